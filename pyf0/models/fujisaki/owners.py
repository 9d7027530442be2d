"""Which syllable each tone command belongs to.

A command leads its syllable and may lie mostly outside it, so its times do not tell. It carries a
`syllable_number` instead, which counts the fit's `spans` from 1. On tiers, the spans have a tier of their
own, with labels such as `3 ma`, and a command's label starts with `syllable 3 |`.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...core.labels import Row
from ...core.model import Parameters
from ...core.tiers import Interval, IntervalTier

LEAD = 0.04  # s; F0 follows a command with a delay of about 1 / beta
MOST_LEEWAY = 0.3  # s; a command that lies further from its syllable was moved to another by hand
_TIME_DECIMALS = 6  # of a second; a command that a refit left alone keeps these
_NUMBERED = re.compile(r"\s*(\d{1,9}) ?(.*)", re.DOTALL)
_OWNER = re.compile(r"\s*syllable (\d{1,9})\s*")


def syllables_in(parameters: Parameters) -> list[Interval]:
    """The fit's syllables. One that has no command has no label."""
    labels = {row.get("syllable_number"): row.get("syllable", "") for row in parameters["accent_commands"]}
    spans = enumerate(parameters.get("spans", ()), 1)
    return [Interval(start, end, labels.get(number, "")) for number, (start, end) in spans]


def owner_of(command: Row, syllables: Sequence[Interval]) -> int | None:
    """The index of the command's syllable: the one that it names, else the one in which it has most effect."""
    number = command.get("syllable_number")
    if isinstance(number, int) and 0 < number <= len(syllables) and _is_near(command, syllables[number - 1]):
        return number - 1
    near = [index for index, syllable in enumerate(syllables) if _is_near(command, syllable)]
    named = [index for index in near if syllables[index].label == command.get("syllable")]

    def overlap(index: int) -> float:
        start, end, _ = syllables[index]
        return min(end, command["t2"] + LEAD) - max(start, command["t1"] + LEAD)

    return max(named or near, key=overlap, default=None)


def _is_near(command: Row, syllable: Interval) -> bool:
    return command["t2"] > syllable.start - MOST_LEEWAY and command["t1"] < syllable.end + MOST_LEEWAY


def owned(command: Row, owner: int | None, syllables: Sequence[Interval]) -> Row:
    """The command with its syllable's label and number."""
    if owner is None:
        return command
    label = syllables[owner].label or command.get("syllable", "")
    return command | {"syllable": label, "syllable_number": owner + 1}


def with_new_owners(parameters: Parameters, placed: Sequence[int]) -> Parameters:
    """The parameters with a syllable for each of these commands that is new or has left its own."""
    syllables, commands = syllables_in(parameters), list(parameters["accent_commands"])
    for index in placed:
        command = commands[index]
        number = command.get("syllable_number", 0)
        home = syllables[number - 1] if 0 < number <= len(syllables) else None
        if home is None or command["t2"] + LEAD <= home.start or command["t1"] >= home.end:
            bare = {name: value for name, value in command.items() if not name.startswith("syllable")}
            commands[index] = owned(bare, owner_of(bare, syllables), syllables)
    return parameters | {"accent_commands": commands}


def in_order_of(before: Sequence[Row], after: Sequence[Row]) -> list[int]:
    """For each refitted command, its index before. Those that moved kept their order, but may pass the others."""

    def place(row: Row) -> tuple[float, float, float]:
        return row["aa"], *np.round([row["t1"], row["t2"]], _TIME_DECIMALS)

    unmoved = {place(row): index for index, row in enumerate(before)}
    found = [unmoved.pop(place(row), None) for row in after]
    moved = iter(sorted(set(range(len(before))).difference(found)))
    return [next(moved) if index is None else index for index in found]


def spans_tier(name: str, parameters: Parameters, start: float, end: float) -> IntervalTier:
    intervals = [
        Interval(max(part.start, start), min(part.end, end), f"{number} {part.label}".rstrip())
        for number, part in enumerate(syllables_in(parameters), 1)
        if part.end > start and part.start < end
    ]
    return IntervalTier(name, tuple(intervals))


def with_owner_labels(parameters: Parameters) -> Parameters:
    """The parameters with the text that starts each tone command's label."""
    commands = [
        row | {"label": f"syllable {row['syllable_number']}" if "syllable_number" in row else ""}
        for row in parameters["accent_commands"]
    ]
    return parameters | {"accent_commands": commands}


def with_spans_from(tier: IntervalTier, parameters: Parameters, labels: Sequence[str]) -> Parameters:
    """The parameters with the syllables of an (edited) tier. `labels` holds the text that starts each command's."""
    syllables, place_of = [], {}
    for place, part in enumerate((part for part in tier.intervals if part.label.strip()), 1):
        if numbered := _NUMBERED.fullmatch(part.label):
            place_of[int(numbered[1])] = place
        syllables.append(part._replace(label=numbered[2]) if numbered else part)
    if not syllables:
        return parameters
    commands = []
    for row, label in zip(parameters["accent_commands"], labels, strict=True):
        named = _OWNER.fullmatch(label)
        claim = {"syllable_number": place_of.get(int(named[1]))} if named else {}
        commands.append(owned(row, owner_of(row | claim, syllables), syllables))
    return parameters | {"accent_commands": commands, "spans": [[part.start, part.end] for part in syllables]}
