"""TextGrid objects of the tgt and textgrid packages, and ELAN files through tgt."""

from __future__ import annotations

import re
from html import escape
from typing import Any

from ..core.tiers import Annotation, Interval, IntervalTier, Point, PointTier, Tier


def from_tgt(grid: Any) -> Annotation:
    tiers: list[Tier] = [
        IntervalTier(tier.name, tuple(Interval(float(i.start_time), float(i.end_time), i.text) for i in tier))
        if tier.tier_type() == "IntervalTier"
        else PointTier(tier.name, tuple(Point(float(point.time), point.text) for point in tier))
        for tier in grid.tiers
    ]
    return Annotation(
        tuple(tiers), *((float(grid.start_time), float(grid.end_time)) if tiers else (0.0, 0.0))
    )


def from_textgrid(grid: Any) -> Annotation:
    tiers: list[Tier] = [
        IntervalTier(
            tier.name, tuple(Interval(float(i.minTime), float(i.maxTime), i.mark or "") for i in tier)
        )
        if hasattr(tier, "intervals")
        else PointTier(tier.name, tuple(Point(float(point.time), point.mark or "") for point in tier))
        for tier in grid.tiers
    ]
    return Annotation(tuple(tiers), float(grid.minTime), float(grid.maxTime or grid.minTime))


def to_tgt(annotation: Annotation) -> Any:
    import tgt

    grid = tgt.TextGrid()
    for tier in annotation.tiers:
        if isinstance(tier, IntervalTier):
            kind, marks = tgt.IntervalTier, [tgt.Interval(*mark) for mark in tier.intervals if mark.label]
        else:
            kind, marks = tgt.PointTier, [tgt.Point(*mark) for mark in tier.points]
        made = kind(annotation.start, annotation.end, tier.name)
        # tgt takes times 0.1 ms apart for equal and would refuse the second of two such points.
        made._objects = marks
        grid.add_tier(made)
    return grid


def to_textgrid_package(annotation: Annotation) -> Any:
    import textgrid

    grid = textgrid.TextGrid(minTime=annotation.start, maxTime=annotation.end)
    for tier in annotation.tiers:
        kind = textgrid.IntervalTier if isinstance(tier, IntervalTier) else textgrid.PointTier
        made = kind(tier.name, annotation.start, annotation.end)
        for mark in (
            tier.filled(annotation.start, annotation.end) if isinstance(tier, IntervalTier) else tier.points
        ):
            made.add(*mark)
        grid.append(made)
    return grid


def format_eaf(annotation: Annotation) -> str:
    """Format tiers as an ELAN file. Points become intervals of 1 ms, and repeated tier names are numbered."""
    import tgt

    def xml(text: str) -> str:
        return escape(re.sub(r"[\x00-\x08\x0b-\x1f]", " ", text))

    def whole_ms(time: float) -> float:
        # tgt truncates to milliseconds.
        return (round(max(time, 0.0) * 1000) + 0.25) / 1000

    tiers: list[Tier] = []
    for number, tier in enumerate(annotation.tiers, 1):
        marks = (
            tier.intervals
            if isinstance(tier, IntervalTier)
            else [Interval(point.time, point.time + 0.001, point.label) for point in tier.points]
        )
        name = xml(tier.name) + f"-{number}" * any(other.name == xml(tier.name) for other in tiers)
        intervals = (Interval(whole_ms(mark.start), whole_ms(mark.end), xml(mark.label)) for mark in marks)
        tiers.append(IntervalTier(name, tuple(intervals)))
    return str(tgt.io.export_to_elan(to_tgt(Annotation(tuple(tiers), 0.0, annotation.end + 0.002))))
