"""Targets as the rows of a fit file, and as the arrays that the equations take."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...core.labels import Row
from ...core.units import Array


def phrases_of(targets: Sequence[Row]) -> list[list[Row]]:
    """The runs of targets between resets, which their `onset` marks."""
    phrases: list[list[Row]] = []
    for target in targets:
        if not phrases or "onset" in target:
            phrases.append([])
        phrases[-1].append(target)
    return phrases


def as_array(targets: Sequence[Row]) -> Array:
    """A target that stops early becomes the same line, carried on to the end of its syllable."""
    return np.array(
        [[height_at_end(row), row["slope"], np.log(row["rate"]), row["start"], row["end"]] for row in targets]
    )


def stop_of(target: Row) -> float:
    """The time at which a target has its `height`."""
    return max(target["end"] - target.get("hold_end", 0.0), target["start"])


def height_at_end(target: Row) -> float:
    return height_at(target, target["end"])


def onset_of(first: Row) -> float:
    """The level at which a phrase starts: on its first target's line, unless it is given."""
    duration = first["end"] - first["start"]
    return first.get("onset", height_at_end(first) - first["slope"] * duration)


def height_at(target: Row, time: float) -> float:
    return target["height"] + target["slope"] * (time - stop_of(target))


def without(target: Row, name: str) -> Row:
    return {key: value for key, value in target.items() if key != name}


def reach_of(targets: Sequence[Row]) -> Array:
    """A target bears on its whole phrase, and on the lines through the pauses on either side."""
    phrases = phrases_of(targets)
    starts = [-np.inf, *(rows[-1]["end"] for rows in phrases[:-1])]
    ends = [*(rows[0]["start"] for rows in phrases[1:]), np.inf]
    return np.repeat(np.column_stack([starts, ends]), [len(rows) for rows in phrases], axis=0)


def rephrased(edited: Sequence[Row], placed: Sequence[int], before: Sequence[Row], pause: float) -> list[Row]:
    """A target that now follows a pause starts a phrase. One whose pause a new target fills no longer does."""
    after_pauses = [row for last, row in pairwise(before) if row["start"] - last["end"] > pause]
    # A fit with a longer `reset_pause` goes on through some pauses, and an edit respects that.
    carried = {(edge, row[edge]) for row in after_pauses if "onset" not in row for edge in ("start", "end")}
    first_starts = {row["start"] for row in (*before[:1], *after_pauses)}
    followers = [index + 1 for index in placed if len(before) < len(edited) > index + 1]
    targets = list(edited)
    for index in {*placed, *followers}:
        target = {"slope": 0.0} | targets[index]
        if index and target["start"] - targets[index - 1]["end"] > pause:
            if carried.isdisjoint((edge, target[edge]) for edge in ("start", "end")):
                target.setdefault("onset", onset_of(target))
        elif index in followers and target["start"] in first_starts:
            target.pop("onset", None)
        targets[index] = target
    return targets
