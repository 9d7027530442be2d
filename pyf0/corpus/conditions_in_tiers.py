"""Conditions that the labels of a tier give, to a token or to a whole recording."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..core.errors import Pyf0Error
from ..core.tiers import Annotation, Interval, IntervalTier, Tier, fold, shown
from ..core.units import SAME_TIME
from ..fitting.inputs import read_annotation
from ..segments.pauses import PAUSES
from .discovery import Job

MIXED = "(mixed)"
_MOST_LABELS = 12  # a longer row of labels describes a recording, and is no level that others could share
_PAUSES = frozenset(map(fold, PAUSES.default))


def _level(labels: Sequence[str], most: float = math.inf) -> str:
    labels = [label for label in map(shown, labels) if label]
    # Alone, "sp" or "*" is likelier to be a level than a pause.
    labels = [label for label in labels if fold(label) not in _PAUSES] or labels
    if len(set(labels)) == 1:
        return labels[0]
    return " ".join(labels) if len(labels) <= most else MIXED


def _overlapping(tier: IntervalTier, start: float, end: float) -> list[Interval]:
    """Those that cover half of the span, or lie in it by half. So boundaries need not agree exactly."""
    return [
        part
        for part in tier.touching(start, end)
        if min(end, part.end) - max(start, part.start) > min(end - start, part.duration) / 2 + SAME_TIME
    ]


def level_in(tier: Tier, start: float, end: float) -> str:
    """The tier's label for a span, or "". Labels that differ are joined in order, as in "H* L%"."""
    if isinstance(tier, IntervalTier):
        labels = [part.label for part in _overlapping(tier, start, end)]
        return _level(labels or [tier.label_at((start + end) / 2)])
    # A point on a boundary belongs to what ends there, as a boundary tone does.
    return _level([point.label for point in tier.between(start, end)])


def level_of_file(tier: Tier) -> str:
    labels = [part.label for part in (tier.intervals if isinstance(tier, IntervalTier) else tier.points)]
    return _level(labels, _MOST_LABELS)


def labels_of(job: Job, encoding: str | None) -> Annotation | None:
    """None also if they cannot be read, which the work on that recording will report."""
    if not job.labels:
        return None
    try:
        return read_annotation(list(job.labels), [], encoding, job.source.stem)
    except (Pyf0Error, OSError):
        return None
