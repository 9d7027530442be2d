"""A tier's labels, each at its own time, on as many lines as it takes to keep them apart."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.tiers import Interval, IntervalTier, Tier
from .fonts import Measure, wrapped
from .page import Frame, Line, Mark, Text, line_height

LABEL_GAP = 0.8  # mm between neighbours that a boundary parts
_WORD_GAP = 1.8  # mm between others, which must not read as one label
_MARGIN = 0.7  # mm above and below the labels, where a boundary always shows
_MOST_LINES = 3  # a label that would need more spreads beyond its interval
_LONGEST_WORD = 35.0  # mm
_BOUNDARY_COLOUR = "#777777"


class Placed(NamedTuple):
    """One line of a label. Lane 0 is the top line of the tier."""

    lane: int
    left: float
    right: float
    text: str


def labels_between(tier: Tier, start: float, end: float) -> list[Interval]:
    """Return the labels that show in this time, cut to it. A point is an interval of no length."""
    if not isinstance(tier, IntervalTier):
        return [Interval(time, time, label) for time, label in tier.points if start <= time <= end]
    first = bisect_right(tier.intervals, start, key=lambda part: part.end)
    last = bisect_left(tier.intervals, end, key=lambda part: part.start)
    return [
        Interval(max(part.start, start), min(part.end, end), part.label)
        for part in tier.intervals[first:last]
    ]


def _lines(label: str, own_room: float, most_room: float, size: float, measure: Measure) -> list[str]:
    """Break a label into lines that stay inside its interval. A word is broken only if it is very long."""
    longest_word = max((measure(word, size) for word in label.split()), default=0.0)
    room = max(own_room, min(longest_word, _LONGEST_WORD), measure(label, size) / (_MOST_LINES - 0.5))
    return wrapped(label, min(room, most_room), size, measure)


def place_labels(
    labels: Sequence[Interval], frame: Frame, right_edge: float, size: float, measure: Measure
) -> list[Placed]:
    """Give each label the highest lanes in which its middle can stay inside its interval."""
    placed: list[Placed] = []
    taken_until: dict[int, float] = {}
    lowest, highest = frame.box.left + LABEL_GAP / 2, right_edge - LABEL_GAP / 2
    for label in labels:
        first, last = frame.across(np.array(label[:2])).tolist()
        lines = _lines(label.label, last - first - LABEL_GAP, highest - lowest, size, measure)
        if not lines:
            continue
        half = max(measure(line, size) for line in lines) / 2
        wanted = min(max((first + last) / 2, lowest + half), highest - half)
        latest = max(wanted, min(last - (last - first) / 4, highest - half))
        lane = -1
        middle = np.inf
        while middle > latest:
            lane += 1
            free_from = max(taken_until.get(lane + below, -np.inf) for below in range(len(lines)))
            is_parted = free_from < first - 0.1 and first + 0.1 < wanted - half
            middle = max(wanted, free_from + (LABEL_GAP if is_parted else _WORD_GAP) + half)
        for own, line in enumerate(lines, lane):
            taken_until[own] = middle + half
            placed.append(Placed(own, middle - half, middle + half, line))
    return placed


def tier_height(n_lanes: int, size: float) -> float:
    return n_lanes * line_height(size) + 2 * _MARGIN


def tier_marks(
    tier: Tier, labels: Sequence[Interval], placed: Sequence[Placed], frame: Frame, size: float
) -> list[Mark]:
    """Return the labels, and the boundaries wherever they strike through none. A point gets a tick at each side."""
    top, bottom, pitch = frame.box.top - _MARGIN, frame.box.bottom + _MARGIN, line_height(size)
    pieces = []
    for x in frame.across(np.unique([label[:2] for label in labels])).tolist():
        pieces += [(x, frame.box.top, top), (x, bottom, frame.box.bottom)]
        if isinstance(tier, IntervalTier):
            struck = {line.lane for line in placed if line.left - 0.1 < x < line.right + 0.1}
            free = set(range(round((top - bottom) / pitch))) - struck
            pieces += [(x, top - lane * pitch, top - (lane + 1) * pitch) for lane in sorted(free)]
    points = [point for x, high, low in pieces for point in ((x, high), (x, low), (np.nan, np.nan))]
    xs, ys = np.array(points).reshape(-1, 2).T
    texts = [
        Text((line.left + line.right) / 2, top - (line.lane + 0.5) * pitch, line.text, size)
        for line in placed
    ]
    return [Line(xs, ys, _BOUNDARY_COLOUR), *texts] if points else []
