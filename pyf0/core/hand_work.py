"""Where a track's F0 is the user's own: drawn by hand, or taken from pulses that they marked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .findings import Span
from .tiers import Annotation, Interval, IntervalTier, index_within
from .units import Array

DRAWN_SHARE, PULSES_SHARE = "drawn_share", "pulses_share"
TIER = "pyf0-by-hand"  # a PitchTier cannot hold the stretches, so a TextGrid does
_LABELS = ("drawn", "pulses")
_DECIMALS = 6  # of a second; finer than a sample


def _joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    """Return the spans in order, with those that touch made one. Unlike a flag's, they keep their digits."""
    joined: list[Span] = []
    for start, end in np.round(sorted(spans), _DECIMALS).tolist():
        if joined and start <= joined[-1][1]:
            start, earlier_end = joined.pop()
            end = max(end, earlier_end)
        joined.append((start, end))
    return tuple(joined)


def spans_outside(spans: Iterable[Span], holes: Iterable[Span]) -> tuple[Span, ...]:
    """Return what is left of the spans when the holes are cut out."""
    left = np.array(list(spans), float).reshape(-1, 2)
    for first, last in np.round(list(holes), _DECIMALS):
        pieces = np.vstack([np.minimum(left, first), np.maximum(left, last)])
        left = pieces[pieces[:, 1] > pieces[:, 0] + 2 * 10**-_DECIMALS]
    return _joined(map(tuple, left.tolist()))


class HandWork(NamedTuple):
    """The stretches in which F0 was `drawn` or bridged, and those in which it is `from_pulses`. All are in s.

    In the `marked` stretches the editor shows these `pulses`, and elsewhere those that follow from the F0.
    """

    drawn: tuple[Span, ...] = ()
    from_pulses: tuple[Span, ...] = ()
    marked: tuple[Span, ...] = ()
    pulses: tuple[float, ...] = ()

    @classmethod
    def of(cls, content: Mapping[str, Any]) -> HandWork:
        """Read the entries that `content` wrote. They may be missing."""
        own = content.get("by_hand") or {}
        drawn, from_pulses, marked = (
            _joined((float(start), float(end)) for start, end in own.get(name, ()))
            for name in ("drawn", "from_pulses", "marked")
        )
        return cls(drawn, from_pulses, marked, tuple(sorted(set(map(float, own.get("pulses", ()))))))

    @property
    def content(self) -> dict[str, Any]:
        """The entry for a JSON file, or none if nothing was done by hand."""
        return {"by_hand": self._asdict()} if any(self) else {}

    @classmethod
    def in_tiers(cls, annotation: Annotation | None) -> HandWork:
        """Read the tier that `added_to` wrote, if there is one."""
        tiers = [tier for tier in (annotation.tiers if annotation else ()) if tier.name == TIER]
        parts = [part for tier in tiers if isinstance(tier, IntervalTier) for part in tier.intervals]
        drawn, from_pulses = (
            _joined((part.start, part.end) for part in parts if part.label.strip() == label)
            for label in _LABELS
        )
        return cls(drawn, from_pulses)

    def added_to(self, annotation: Annotation) -> Annotation:
        """Return the tiers with one for these stretches, in place of an earlier one. It is left out if empty."""
        others = replace(annotation, tiers=tuple(tier for tier in annotation.tiers if tier.name != TIER))
        outside = ((-np.inf, annotation.start), (annotation.end, np.inf))
        parts = [
            Interval(start, end, label)
            for label, spans in zip(_LABELS, (self.drawn, self.from_pulses), strict=True)
            for start, end in spans_outside(spans, outside)
        ]
        return others.adding([IntervalTier(TIER, tuple(sorted(parts)))]) if parts else others

    def is_drawn(self, times: Array) -> Array:
        return index_within(self.drawn, times) >= 0

    def is_from_pulses(self, times: Array) -> Array:
        return index_within(self.from_pulses, times) >= 0

    def holds(self, times: Array) -> Array:
        """Return at which of these times F0 is the user's own, in either way."""
        return self.is_drawn(times) | self.is_from_pulses(times)

    def shares(self, times: Array) -> dict[str, float]:
        """Return the tables' cells for the voiced frames at these times."""
        kinds = {DRAWN_SHARE: self.is_drawn(times), PULSES_SHARE: self.is_from_pulses(times)}
        return {name: round(float(own.mean()), 6) if own.size else 0.0 for name, own in kinds.items()}

    def without(self, stretches: Sequence[Span]) -> HandWork:
        """Return what lies outside these ordered stretches."""
        pulses = np.array(self.pulses)
        return HandWork(
            spans_outside(self.drawn, stretches),
            spans_outside(self.from_pulses, stretches),
            spans_outside(self.marked, stretches),
            tuple(pulses[index_within(stretches, pulses) < 0].tolist()),
        )

    def adding(self, other: HandWork) -> HandWork:
        """Return both together. Where both say something, the other holds."""
        pulses = np.array(self.pulses)
        kept = pulses[index_within(_joined(other.marked), pulses) < 0].tolist()
        return HandWork(
            _joined((*spans_outside(self.drawn, other.from_pulses), *other.drawn)),
            _joined((*spans_outside(self.from_pulses, other.drawn), *other.from_pulses)),
            _joined((*self.marked, *other.marked)),
            tuple(np.unique(np.round([*kept, *other.pulses], _DECIMALS)).tolist()),
        )

    def shifted(self, seconds: float) -> HandWork:
        drawn, from_pulses, marked = (
            tuple((start + seconds, end + seconds) for start, end in spans)
            for spans in (self.drawn, self.from_pulses, self.marked)
        )
        return HandWork(drawn, from_pulses, marked, tuple(time + seconds for time in self.pulses))
