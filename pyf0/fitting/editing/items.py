"""Choosing and changing the commands or targets of any model.

Each edit returns the new Work and the item's new place, or raises Pyf0Error with a line for the user.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.errors import Pyf0Error, suggest
from ...core.labels import Field, Layout, Row
from ...core.units import to_semitones
from ..contours import contour_at
from .limits import (
    SHORTEST,
    TIME,
    TOUCHING,
    at_times,
    cleared,
    own_fields,
    placed,
    require_room,
    span_of,
    stepped,
)
from .refitting import sized
from .revision import bearing_on, layout_of, part_of, reaches_of, revised, row_of
from .work import Item, Work, items_within

Edit = tuple[Work, Item | None]

_NEW_LENGTH = 0.2  # s, of an interval that is added at a cursor; about a syllable
_NEW_COMMAND = 0.3  # Ap or Aa, until the F0 says otherwise
_TWIN_GAP = 0.05  # s between the two points that a split makes, unless a time is chosen


class Shown(NamedTuple):
    """A point has `start` == `end`. `values` are the fields that can be changed, `size_field` first."""

    item: Item
    start: float
    end: float
    label: str
    size_field: str
    values: dict[str, float | str]
    support: float | None
    locked: bool


def shown(work: Work, item: Item) -> Shown:
    layout, row = layout_of(work.model, item.key), row_of(work, item)
    values = {field.name: row[field.name] for field in own_fields(layout) if field.name in row}
    label = str(row.get("label") or row.get("syllable") or row.get("tone") or "")
    size = next(iter(values), "")
    return Shown(item, *span_of(layout, row), label, size, values, row.get("support"), item in work.locked)


def items_in(work: Work, start: float, end: float) -> list[Shown]:
    """Return the items that lie in the stretch, wholly or partly, in order of time."""
    if work.fit is None:
        return []
    return sorted((shown(work, item) for item in items_within(work, start, end)), key=lambda one: one.start)


def _changed(work: Work, item: Item, changes: dict[int, Row]) -> Edit:
    if changes[item.index] == row_of(work, item):
        return work, item
    work, places = revised(work, item.key, changes)
    return work, places[item.index]


def _put(work: Work, item: Item, start: float, end: float) -> Edit:
    layout = layout_of(work.model, item.key)
    return _changed(work, item, placed(work.require_fit(), layout, item.index, start, end))


def moved(work: Work, item: Item, seconds: float) -> Edit:
    now = shown(work, item)
    return _put(work, item, now.start + seconds, now.end + seconds)


def edge_moved(work: Work, item: Item, edge: str, to_time: float) -> Edit:
    """Move an item's "start" or "end" to a time. A point moves as a whole."""
    now = shown(work, item)
    if now.start == now.end:
        return _put(work, item, to_time, to_time)
    return _put(work, item, *((to_time, now.end) if edge == "start" else (now.start, to_time)))


def _edge_called(layout: Layout, name: str) -> str | None:
    if name in (layout.times[0], "start"):
        return "start"
    return "end" if name in (layout.times[-1], "end") else None


def _field_called(layout: Layout, name: str) -> Field:
    fields = {field.name: field for field in own_fields(layout)}
    if not name and fields:
        return next(iter(fields.values()))
    if name not in fields:
        raise Pyf0Error(
            f'"{name}" is no value of the {layout.noun}. {suggest(name, [*layout.times, *fields])}'
        )
    return fields[name]


def nudged(work: Work, item: Item, field: str, steps: float) -> Edit:
    """Change the value or time that `field` names by so many steps; "" names the size."""
    layout, row = layout_of(work.model, item.key), row_of(work, item)
    if edge := _edge_called(layout, field):
        return edge_moved(work, item, edge, getattr(shown(work, item), edge) + steps * TIME.step)
    chosen = _field_called(layout, field)
    value = row.get(chosen.name, work.parameters.get(chosen.name))
    if value is None:
        raise Pyf0Error(f"This one has no {chosen.name} yet. Type a value.")

    def after(count: float) -> Edit:
        new = stepped(chosen, value, count, work.parameters[item.key])
        return _changed(work, item, {item.index: row | {chosen.name: new}})

    try:
        return after(steps)
    except Pyf0Error:
        if not chosen.choices:
            raise
        return after(steps + np.sign(steps))  # past a choice that this fit does not have


def with_value(work: Work, item: Item, field: str, text: str) -> Edit:
    """Set a field to what the user typed: a value, or NAME=VALUE for another field or a time."""
    layout, row = layout_of(work.model, item.key), row_of(work, item)
    name, equals, text = text.rpartition("=")
    field = name.strip().lower() if equals else field
    if edge := _edge_called(layout, field):
        return edge_moved(work, item, edge, float(Field(field).check(text)))
    if field == "label" and layout.labelled:
        return _changed(work, item, {item.index: row | {"label": text.strip()}})
    chosen = _field_called(layout, field)
    return _changed(work, item, {item.index: row | {chosen.name: chosen.check(text.strip())}})


def _new_row(work: Work, layout: Layout, start: float, end: float) -> Row:
    """Return a row that lies on the present contour where we know how, and is otherwise like the nearest."""
    model, parameters = work.model, work.parameters
    part = part_of(parameters, bearing_on(reaches_of(model, parameters), (end, end)))
    hz = float(contour_at(model, part, np.array([end]))[0])
    known = {
        "hz": hz,
        "height": float(to_semitones(hz)),
        "slope": 0.0,
        "ap": _NEW_COMMAND,
        "aa": _NEW_COMMAND,
    }
    nearest: Row = min(parameters[layout.key], key=lambda row: abs(row[layout.times[0]] - start), default={})
    row: Row = {"label": ""} if layout.labelled else {}
    for field in layout.fields:
        if field.required and field.choices:
            row[field.name] = nearest.get(field.name, field.choices[0])
        elif field.required:
            value = (nearest | known).get(field.name, 0.0)
            row[field.name] = float(np.clip(value, field.low, field.high))
    return at_times(layout, row, start, end)


def added(work: Work, key: str, start: float, end: float) -> Edit:
    """Add an item of the size that suits the measured F0. A point goes in the middle of a selection."""
    layout = layout_of(work.model, key)
    rows = work.parameters[key]
    start, end = sorted((start, end))
    if len(layout.times) == 1:
        start = end = (start + end) / 2
    elif end - start < SHORTEST:
        start, end = start - _NEW_LENGTH / 2, start + _NEW_LENGTH / 2
    require_room(work.require_fit(), layout, rows, start, end)
    changes = cleared(layout, rows, start, end) if layout.abutting else {}
    work, places = revised(work, key, changes, [_new_row(work, layout, start, end)])
    return sized(work, places[len(rows)]), places[len(rows)]


def deleted(work: Work, item: Item) -> Edit:
    row_of(work, item)
    return revised(work, item.key, {item.index: None})[0], None


def split(work: Work, item: Item, time: float) -> Edit:
    """Split an item and choose the later part. An interval is cut at `time`, or else in its middle.

    A point gets a twin at `time`, or just after itself if that lies beyond its neighbours.
    """
    layout, row = layout_of(work.model, item.key), row_of(work, item)
    rows = work.parameters[item.key]
    start, end = span_of(layout, row)
    if start == end:
        times = [-np.inf, *(other[layout.times[0]] for other in rows), np.inf]
        earlier, later = times[item.index], times[item.index + 2]
        if abs(time - start) < SHORTEST or not earlier < time < later:
            time = min(start + _TWIN_GAP, (start + later) / 2)
        require_room(work.require_fit(), layout, rows, time, time)
    else:
        time = time if start + SHORTEST <= time <= end - SHORTEST else (start + end) / 2
        if time - start < SHORTEST - TOUCHING:
            raise Pyf0Error("It is too short to split. Lengthen it first.")
    first, second = work.model.parted(layout, row, float(time))
    work, places = revised(work, item.key, {item.index: first}, [second])
    return work, places[len(rows)]


def merged(work: Work, item: Item) -> Edit:
    """Merge an item with the next of its kind."""
    layout, row = layout_of(work.model, item.key), row_of(work, item)
    rows = work.parameters[item.key]
    if item.index + 1 == len(rows):
        raise Pyf0Error(f"This is the last of the {layout.noun}. Choose the earlier of the two to merge.")
    both = work.model.joined(layout, row, rows[item.index + 1])
    work, places = revised(work, item.key, {item.index: both, item.index + 1: None})
    return work, places[item.index]


def lock_toggled(work: Work, item: Item) -> Edit:
    """Lock or unlock an item. A locked one keeps its values, in a refit and under stray keys alike."""
    row_of(work, item)
    return replace(work, locked=work.locked ^ {item}), item
