"""The editor's lower panels: a lane for each kind of command or target, and the user's tiers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.support import FIRM
from ...core.tiers import Interval, IntervalTier, Tier, shown
from ...fitting.editing.items import Shown
from ...pictures.demo_window import ScreenMark
from ...pictures.page import BLACK, Box, Dots, Line, Patch, Text, segment
from .geometry import CHOSEN, GREY, LEFT, LINE, REACH, RIGHT, SILVER, THIN, TimeAxis, shortened, text_width
from .view import View

# The fill and the outline of an item.
USUAL, WEAK, LOCKED = ("#cfe5f5", "#0072b2"), ("#f7dfec", "#cc79a7"), ("#c9c9c9", "#333333")
_CHOSEN = ("#fbd98a", "#a66f00")
_HANDLE = 0.35  # half the width of an edge's handle
_SPILL, _POINT_ROOM = 0.4, 8.0  # how far a label may reach beyond its interval, and to each side of its point
_LABEL_GAP = 0.12  # on each side of a label
_MOST_MARKS = 200  # in one lane or tier; more cannot be told apart
_FINEST = 0.25  # of the sheet's width: three pixels
_FULL_SIZE = 0.3  # a command of this size, or else the largest in sight, fills its lane


class Label(NamedTuple):
    """Text that belongs between two x, which are the same for a point."""

    left: float
    right: float
    text: str


def _written(labels: Sequence[Label], y: float, whole: bool = False) -> list[ScreenMark]:
    """Place labels at their own times, short of their neighbours. They are cut short, unless `whole`."""
    labels = sorted(labels, key=lambda label: label.left + label.right)
    marks: list[ScreenMark] = []
    taken = LEFT
    for (left, right, text), following in zip(labels, [*labels[1:], None], strict=False):
        centre = (left + right) / 2
        spill = _SPILL if right > left else _POINT_ROOM
        if whole:  # at the edge of the panel, all of it lies on one side
            spill = max(spill, text_width(text) + 3 * _LABEL_GAP)
        start, limit = max(taken, left - spill), min(RIGHT, right + spill)
        if following:
            its_start = (following.left + following.right - text_width(following.text)) / 2
            limit = min(limit, max(its_start, right, (right + following.left) / 2))
        fitting = shortened(text, limit - start - 2 * _LABEL_GAP)
        half = text_width(fitting) / 2 + _LABEL_GAP
        centre = min(max(centre, start + half), limit - half)
        is_in_place = left - _LABEL_GAP <= centre + half and centre - half <= right + _LABEL_GAP
        if fitting and is_in_place and (fitting == text or not whole):
            marks.append(Text(centre, y, fitting))
            taken = centre + half
    return marks


def _colours(item: Shown) -> tuple[str, str]:
    if item.locked:
        return LOCKED
    return WEAK if item.support is not None and item.support < FIRM else USUAL


def _size(item: Shown) -> float:
    value = item.values.get(item.size_field)
    return float(value) if isinstance(value, int | float) else 0.0


def _item_text(item: Shown, axis: TimeAxis, room: float) -> str:
    """Return an item's size or tone, and as much else as there is room for."""
    value = item.values.get(item.size_field, "")
    text = value if isinstance(value, str) else f"{value:.2f}" if abs(value) < 10 else f"{value:.0f}"
    if item.end < axis.start:
        text = f"← {text}"
    elif item.start > axis.end:
        text = f"{text} →"
    if item.label and item.label != text and item.start == item.end:
        text = f"{item.label} {text}" if text_width(f"{item.label} {text}") < room else text
    extras = ["locked" if item.locked else "", "" if item.support is None else f"({item.support:.0%})"]
    for extra in filter(None, extras):
        if text_width(f"{text} {extra}") < room - 2 * _LABEL_GAP:
            text += f" {extra}"
    return text


def _bars(bars: Sequence[Box], base: float, colours: tuple[str, str]) -> list[ScreenMark]:
    """Return one outline for all bars, which runs along the base from each to the next."""
    if len(bars) > _MOST_MARKS:  # of those that would cover each other, the highest
        by_height = sorted(bars, key=lambda bar: abs(bar.height))
        bars = sorted({round(bar.left / _FINEST): bar for bar in by_height}.values())
    x = np.array([edge for bar in bars for edge in (bar.left, bar.left, bar.right, bar.right)])
    y = np.array([height for bar in bars for height in (base, bar.top, bar.top, base)])
    stems = [bar for bar in bars if not bar.width] if len(bars) <= _MOST_MARKS else []
    heads = Dots(np.array([bar.left for bar in stems]), np.array([bar.top for bar in stems]), colours[1], 1.8)
    return [Patch(x, y, colours[0]), Line(x, y, colours[1], THIN), heads]


def _handles(item: Shown, view: View, axis: TimeAxis, box: Box) -> list[ScreenMark]:
    """Return grips on the chosen item's edges. One that is picked up is black."""
    marks: list[ScreenMark] = []
    for edge, time in (("start", item.start), ("end", item.end)):
        if axis.shows(time):
            x, colour = axis.place(time), BLACK if view.edge in (edge, "whole") else CHOSEN
            grip = Box(x - _HANDLE, x + _HANDLE, box.middle - 1.2, box.middle + 1.2)
            marks += [segment((x, box.bottom), (x, box.top), colour, 2), grip.filled(colour)]
    return marks


def lane_marks(
    items: Sequence[Shown], view: View, axis: TimeAxis, box: Box, to_scale: bool
) -> list[ScreenMark]:
    """Return bars and stems under their values. With `to_scale` they are as high as they are large."""
    field = box._replace(top=box.top - LINE)
    sizes = [_size(item) if to_scale else 1.0 for item in items]
    low, high = min([0.0, *sizes]), max([_FULL_SIZE, *sizes])
    scale = field.height / (high - low)
    base = field.bottom - low * scale
    bars = [
        Box(axis.place(item.start), axis.place(item.end), base, base + size * scale)
        for item, size in zip(items, sizes, strict=True)
    ]
    marks: list[ScreenMark] = []
    for colours in (USUAL, WEAK, LOCKED):
        alike = [bar for item, bar in zip(items, bars, strict=True) if _colours(item) == colours]
        marks += _bars(alike, base, colours)
    marks.append(segment((LEFT, base), (RIGHT, base), SILVER, 2))
    for item, bar in zip(items, bars, strict=True):
        if item.item == view.chosen:
            fill, outline = LOCKED if item.locked else _CHOSEN
            marks += [bar.filled(fill), bar.framed(outline, 2), *_handles(item, view, axis, field)]
    if len(items) > _MOST_MARKS:
        return marks
    centres = [bar.centre for bar in bars]
    gaps = np.diff([-np.inf, *centres, np.inf])
    rooms = np.minimum(gaps[:-1], gaps[1:]).tolist()
    labels = [
        Label(x, x, _item_text(item, axis, room)) for item, x, room in zip(items, centres, rooms, strict=True)
    ]
    return marks + _written(labels, box.top - LINE / 2, whole=True)  # half a number would be misread


def item_at(items: Sequence[Shown], view: View, axis: TimeAxis, x: float) -> tuple[Shown | None, str]:
    """Return the item under a click, and which edge if it is the chosen one's. Of two that overlap, the shorter."""

    def distance(item: Shown) -> float:
        return max(axis.place(item.start) - x, x - axis.place(item.end), 0.0)

    for item in items:
        if item.item == view.chosen and item.end > item.start:
            left, right = axis.place(item.start), axis.place(item.end)
            inward = min(REACH, (right - left) / 3)  # a narrow item keeps a middle to click
            if axis.shows(item.start) and -REACH <= x - left <= inward:
                return item, "start"
            if axis.shows(item.end) and -inward <= x - right <= REACH:
                return item, "end"
    near = [item for item in items if distance(item) <= REACH * (1 if item.end > item.start else 2)]
    return min(near, key=lambda item: (distance(item), item.end - item.start), default=None), ""


def _parts_in(tier: Tier, axis: TimeAxis) -> list[Interval]:
    if isinstance(tier, IntervalTier):
        return [part for part in tier.intervals if part.end > axis.start and part.start < axis.end]
    return [Interval(time, time, label) for time, label in tier.points if axis.shows(time)]


def tier_marks(tier: Tier, axis: TimeAxis, box: Box) -> list[ScreenMark]:
    parts = _parts_in(tier, axis)
    advice: list[ScreenMark] = [Text(box.centre, box.middle, "Zoom in to read this tier.", colour=GREY)]
    if len(parts) > _MOST_MARKS:
        return advice
    edges = sorted({axis.place(time) for part in parts for time in part[:2]})
    top = box.top if isinstance(tier, IntervalTier) else box.bottom + box.height / 4
    comb = Line(np.repeat(edges, 3), np.tile([box.bottom, top, box.bottom], len(edges)), SILVER, THIN)
    labels = [Label(axis.place(start), axis.place(end), shown(label)) for start, end, label in parts]
    labels = [label for label in labels if label.text]
    texts = _written(labels, box.middle)
    return advice if len(labels) > 10 and not texts else [comb, *texts]


def interval_at(tier: Tier, time: float, view: View) -> Interval | None:
    """Return the interval at a time, be it a gap; on a point tier a point that is near, without length."""
    if isinstance(tier, IntervalTier):
        return next((part for part in tier.filled(*view.domain) if part.start <= time <= part.end), None)
    point = min(tier.points, key=lambda point: abs(point.time - time), default=None)
    if point is None or abs(point.time - time) > 2 * REACH * view.duration / (RIGHT - LEFT):
        return None
    return Interval(point.time, point.time, point.label)
