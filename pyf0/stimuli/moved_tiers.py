"""A recording's tiers on the time axis of a stimulus."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.tiers import Annotation, Interval, IntervalTier, Point, PointTier, Tier
from ..core.units import SAME_TIME, Array
from ..fitting.inputs import Recording
from ..models import all_models


def users_tiers(recording: Recording) -> Annotation | None:
    """A model's tiers would give a stimulus the fitted values, which it does not have."""
    annotation, models = recording.utterance.annotation, all_models()
    if annotation is None:
        return None
    tiers = tuple(tier for tier in annotation.tiers if not any(model.owns(tier.name) for model in models))
    return replace(annotation, tiers=tiers) if tiers else None


def _moved_tier(tier: Tier, moved: Callable[[Array], Array], end: float) -> Tier:
    def inside(times: list[float]) -> list[float]:
        return [float(time) for time in np.clip(moved(np.array(times)), 0.0, end)]

    if isinstance(tier, PointTier):
        times = inside([point.time for point in tier.points])
        # Praat keeps one point at a time, and those outside the sound all come to lie on its edge.
        labels = dict(zip(times, (point.label for point in tier.points), strict=True))
        return PointTier(tier.name, tuple(Point(*point) for point in labels.items()))
    starts = inside([interval.start for interval in tier.intervals])
    ends = inside([interval.end for interval in tier.intervals])
    intervals = map(Interval, starts, ends, (interval.label for interval in tier.intervals))
    return IntervalTier(tier.name, tuple(interval for interval in intervals if interval.duration > SAME_TIME))


def moved_tiers(annotation: Annotation, moved: Callable[[Array], Array], end: float) -> Annotation:
    """The tiers from 0 to `end`, with every time sent through `moved`."""
    return Annotation(tuple(_moved_tier(tier, moved, end) for tier in annotation.tiers), 0.0, end)
