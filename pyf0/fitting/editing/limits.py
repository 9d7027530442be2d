"""What an edit may do to a command or target: where it may be put, and the steps and limits of its values."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.errors import Pyf0Error
from ...core.findings import Span
from ...core.fit import Fit
from ...core.labels import Field, Layout, Row
from ...core.units import ST_PER_NEPER

SHORTEST = 0.01  # s, of an interval; one frame
CLOSEST = 0.002  # s, between two points; a TextGrid keeps them apart
TOUCHING = 1e-6  # s; boundaries this close are one boundary
_LEAD = 2.0  # s; a command may lie this far outside the recording, as a first phrase command does
_STEPS_IN_A_SIZE = 50  # for a value that we know nothing about


def span_of(layout: Layout, row: Row) -> Span:
    return row[layout.times[0]], row[layout.times[-1]]


def at_times(layout: Layout, row: Row, start: float, end: float) -> Row:
    return row | {layout.times[-1]: float(end), layout.times[0]: float(start)}


def require_room(fit: Fit, layout: Layout, others: Sequence[Row], start: float, end: float) -> None:
    lead = 0.0 if layout.abutting else _LEAD
    if not (fit.start - _LEAD <= start and end <= fit.end + _LEAD):
        raise Pyf0Error(f"That is outside the recording. Stay between {fit.start:g} and {fit.end:g} s.")
    if len(layout.times) == 2:
        if end - start < SHORTEST - TOUCHING:
            raise Pyf0Error(f"It must end at least {SHORTEST * 1000:g} ms after it starts.")
        if end < fit.start - lead + SHORTEST or start > fit.end + lead - SHORTEST:
            raise Pyf0Error(f"That is outside the recording. Stay between {fit.start:g} and {fit.end:g} s.")
    elif any(abs(row[layout.times[0]] - start) < CLOSEST for row in others):
        raise Pyf0Error(f"There is one at {start:.3f} s already. Choose another time.")


def placed(fit: Fit, layout: Layout, index: int, start: float, end: float) -> dict[int, Row]:
    """Return the rows that change if this one gets these times.

    Abutting neighbours keep the boundary that they share.
    """
    rows = fit.parameters[layout.key]
    require_room(fit, layout, [*rows[:index], *rows[index + 1 :]], start, end)
    changes = {index: at_times(layout, rows[index], start, end)}
    if not layout.abutting:
        return changes
    old_start, old_end = span_of(layout, rows[index])
    spans = {}
    if index > 0 and start != old_start:
        first, last = span_of(layout, rows[index - 1])
        if last > min(start, old_start - TOUCHING):
            spans[index - 1] = first, start
    if index + 1 < len(rows) and end != old_end:
        first, last = span_of(layout, rows[index + 1])
        if first < max(end, old_end + TOUCHING):
            spans[index + 1] = end, last
    for neighbour, (first, last) in spans.items():
        if last - first < SHORTEST - TOUCHING:
            raise Pyf0Error("That leaves no room for its neighbour. Merge the two, or delete one.")
        changes[neighbour] = at_times(layout, rows[neighbour], first, last)
    return changes


def cleared(layout: Layout, rows: Sequence[Row], start: float, end: float) -> dict[int, Row]:
    """Return the abutting rows that must be cut back to make room for a new one."""
    changes = {}
    for index, row in enumerate(rows):
        first, last = span_of(layout, row)
        if last <= start or first >= end:
            continue
        keeps_start, keeps_end = start - first >= SHORTEST, last - end >= SHORTEST
        if keeps_start == keeps_end:
            raise Pyf0Error(
                f"There is one from {first:.2f} to {last:.2f} s already. Split it, or delete it first."
            )
        changes[index] = at_times(layout, row, *((first, start) if keeps_start else (end, last)))
    return changes


class Manner(NamedTuple):
    """`step` is what one key press adds, and `spread` how far a refit expects the value to be off.

    Both are in the value's unit or, for a `ratio`, in its natural logarithm.
    """

    step: float
    spread: float
    ratio: bool = False


TIME = Manner(0.01, 0.1)  # s
_HERTZ = Manner(0.25 / ST_PER_NEPER, 4 / ST_PER_NEPER, ratio=True)
_SEMITONES = Manner(0.25, 4.0)
_COMMAND = Manner(0.02, 0.3)
_RATE = Manner(0.1, 0.5, ratio=True)
_MANNERS = {
    "hz": _HERTZ,
    **dict.fromkeys(("height", "onset", "jump", "bend"), _SEMITONES),
    **dict.fromkeys(("ap", "aa"), _COMMAND),
    **dict.fromkeys(("rate", "alpha", "beta"), _RATE),
    **dict.fromkeys(("hold_start", "hold_end"), TIME),
    "slope": Manner(2.0, 30.0),  # st/s
}
# Choices that have a height, from low to high, so that a step up goes up.
_LADDERS = {"tone": tuple("BLDSMUHT")}


def manner_of(name: str, rows: Sequence[Row]) -> Manner:
    if name in _MANNERS:
        return _MANNERS[name]
    size = float(np.mean([abs(row[name]) for row in rows if name in row] or [0])) or 1.0
    return Manner(float(10 ** np.round(np.log10(size / _STEPS_IN_A_SIZE))), size)


def own_fields(layout: Layout) -> list[Field]:
    """Return the fields that the user may set, the size first. A flag is a verdict, not a value."""
    fields = [field for field in layout.fields if field.name != "flag"]
    return sorted(fields, key=lambda field: not field.required)


def stepped(field: Field, value: float | str, steps: float, rows: Sequence[Row]) -> float | str:
    """Return the value so many steps up or down, but within its limits."""
    if field.choices:
        ladder = _LADDERS.get(field.name, ())
        ladder = ladder if set(ladder) == set(field.choices) else field.choices
        return ladder[int(np.clip(ladder.index(str(value)) + round(steps), 0, len(ladder) - 1))]
    manner = manner_of(field.name, rows)
    change = steps * manner.step
    moved = float(value) * np.exp(change) if manner.ratio else float(value) + change
    return float(np.clip(round(moved, 9), field.low, field.high))
