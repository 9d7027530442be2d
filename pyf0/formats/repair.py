"""Mending untidy tiers, with a note for every repair."""

from __future__ import annotations

import math
from dataclasses import replace

from ..core.errors import Pyf0Error
from ..core.lists import first_few
from ..core.tiers import Annotation, Interval, IntervalTier, Point, PointTier, Tier
from ..core.units import LONGEST_SECONDS, SAME_TIME

# Rounding to frames or milliseconds leaves gaps and overlaps up to these sizes; larger ones mean something.
TINY_GAP = 0.002
TINY_OVERLAP = 0.0101


def _report(notes: list[str], tier: Tier, what: str, times: list[float]) -> None:
    if times:
        shown = first_few(f"{time:.3f}" for time in times)
        notes.append(f'Tier "{tier.name}": {what} at {shown} s.')


def _intervals(tier: IntervalTier, notes: list[str]) -> IntervalTier:
    for interval in tier.intervals:
        if interval.duration < -TINY_GAP:
            raise Pyf0Error(
                f'Tier "{tier.name}": the interval at {interval.start:g} s ends before it starts. Mend it.'
            )
    empty = [interval for interval in tier.intervals if interval.duration <= SAME_TIME]
    labels = ", ".join(sorted({f'"{interval.label}"' for interval in empty}))
    _report(notes, tier, f"dropped zero-length intervals ({labels})", [interval.start for interval in empty])
    real = [interval for interval in tier.intervals if interval.duration > SAME_TIME]
    if real != sorted(real):
        notes.append(f'Tier "{tier.name}": the intervals were put in order.')
    mended: list[Interval] = []
    closed = []
    for interval in sorted(real):
        gap = interval.start - mended[-1].end if mended else math.inf
        if gap < -TINY_OVERLAP or (mended and interval.end <= mended[-1].end):
            raise Pyf0Error(
                f'Tier "{tier.name}": two intervals overlap by {-gap:.3f} s at {interval.start:.3f} s. '
                "Move one boundary, or put them on separate tiers."
            )
        if gap and gap <= TINY_GAP:
            closed += [interval.start] * (abs(gap) > SAME_TIME)
            interval = Interval(mended[-1].end, interval.end, interval.label)
        mended.append(interval)
    _report(notes, tier, "closed tiny gaps or overlaps", closed)
    return IntervalTier(tier.name, tuple(mended))


def _points(tier: PointTier, notes: list[str]) -> PointTier:
    points: list[Point] = []
    moved = []
    for point in sorted(tier.points, key=lambda point: point.time):
        # Praat keeps only one of two points at the same time.
        if points and point.time <= points[-1].time:
            moved.append(point.time)
            point = point._replace(time=points[-1].time + 1e-5)
        points.append(point)
    _report(notes, tier, "parted points with the same time by 0.01 ms", moved)
    return PointTier(tier.name, tuple(points))


def _mended(tier: Tier, notes: list[str], file_name: str) -> Tier:
    """Return the tier repaired or, if it is beyond repair, empty and with its fault."""
    if isinstance(tier, PointTier):
        return _points(tier, notes)
    fault = tier.fault
    if not fault:
        repairs: list[str] = []
        try:
            tier = _intervals(tier, repairs)
        except Pyf0Error as error:
            fault = str(error)
        else:
            notes += repairs
            return tier
    fault = f"{file_name}: {fault}" if file_name else fault
    notes.append(f"{fault} Until then it counts as empty, and cannot be used.")
    return replace(tier, intervals=(), fault=fault)


def repair(annotation: Annotation, notes: list[str], file_name: str = "") -> Annotation:
    """Return sound tiers. A fault that cannot be mended stops only what uses its tier, unless all have one."""
    tiers = tuple(_mended(tier, notes, file_name) for tier in annotation.tiers)
    if tiers and all(tier.fault for tier in tiers):
        raise Pyf0Error(tiers[0].fault)
    times = [annotation.start, annotation.end]
    for tier in tiers:
        marks = tier.intervals if isinstance(tier, IntervalTier) else tier.points
        times += [marks[0][0], marks[-1][-2]] if marks else []
    start, end = min(times), max(times)
    if not 0 < end - start <= LONGEST_SECONDS:
        raise Pyf0Error(
            f"The labels run from {start:g} to {end:g} s; pyf0 takes up to {LONGEST_SECONDS / 3600:g} hours. "
            "Check that the times are in seconds."
        )
    if start < annotation.start - TINY_GAP or end > annotation.end + TINY_GAP:
        notes.append(f"The TextGrid's domain was widened to hold all its labels: {start:.3f} to {end:.3f} s.")
    return Annotation(tiers, start, end)
