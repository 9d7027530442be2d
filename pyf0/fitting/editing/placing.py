"""Where a command or target may be put, and how its neighbours give way."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.errors import Pyf0Error
from ...core.findings import Span
from ...core.fit import Fit
from ...core.labels import Layout, Row

SHORTEST = 0.01  # s, of an interval; one frame
CLOSEST = 0.002  # s, between two points; a TextGrid keeps them apart
TOUCHING = 1e-6  # s; boundaries this close are one boundary
_LEAD = 2.0  # s; a command may lie this far outside the recording, as a first phrase command does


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
    """The rows that change if this one gets these times. Abutting neighbours keep the boundary that they share."""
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
    """The abutting rows that must be cut back to make room for a new one."""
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
