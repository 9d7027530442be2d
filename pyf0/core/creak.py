"""What follows from the stretches of the flag `creak`: a tier, and each interval's share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from .contour import Contour
from .findings import CREAK, Finding, joined_spans
from .tiers import Annotation, Interval, IntervalTier, Tier, index_within
from .units import Array

SPARE_TIER = "pyf0-creak"  # where the user has a tier `creak` of their own
CREAKY = 0.25  # of the voice; with less, a token or a file only has some creaky frames


class Creak:
    """A recording's creaky stretches, from its findings."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.spans = joined_spans(span for own in findings if own.flag == CREAK for span in own.spans)
        self._edges = np.array(self.spans).reshape(-1, 2)

    def holds(self, times: Array) -> Array:
        """Return which of these times lie in creak."""
        return index_within(self._edges.tolist(), times) >= 0

    def _inside(self, part: Interval) -> Array:
        edges = np.clip(self._edges, part.start, part.end)
        return edges[edges[:, 1] > edges[:, 0]]

    def share_of(self, part: Interval) -> float:
        """Return the creaky share of an interval's duration."""
        return round(float(np.diff(self._inside(part)).sum()) / part.duration, 6) if part.duration else 0.0

    def share_of_voice(self, parts: Sequence[Interval], contour: Contour, step: float) -> float:
        """Return the creaky share of the time that is creaky or voiced, in intervals with these frames."""
        edges = np.vstack([self._inside(part) for part in parts])
        creaky, voiced = float(np.diff(edges).sum()), contour.times[contour.voiced]
        modal = step * int(np.sum(index_within(edges.tolist(), voiced) < 0))
        return round(creaky / (creaky + modal), 6) if creaky else 0.0

    def tier(self, start: float, end: float) -> IntervalTier:
        """Return the tier `creak` for a TextGrid with this domain."""
        spans = self._inside(Interval(start, end)).tolist()
        return IntervalTier(CREAK, tuple(Interval(first, last, CREAK) for first, last in spans))

    def added_to(self, annotation: Annotation) -> Annotation:
        """Return the tiers with that of the creak last, if there is any. A user's tier of that name is kept."""
        own = self.tier(annotation.start, annotation.end)
        if not own.intervals:
            return annotation
        # An earlier fit's TextGrid brings the very tier, or the spare one.
        kept = [tier for tier in annotation.tiers if _marked(tier) != own and tier.name != SPARE_TIER]
        others = replace(annotation, tiers=tuple(kept))
        return others.adding([replace(own, name=SPARE_TIER) if others.has(CREAK) else own])


def _marked(tier: Tier) -> Tier:
    """Return a tier without the empty intervals that a TextGrid has in its gaps."""
    if not isinstance(tier, IntervalTier):
        return tier
    return replace(tier, intervals=tuple(part for part in tier.intervals if part.label))
