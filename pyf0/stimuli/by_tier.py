"""The moments of two recordings that their labels pair, and where the labels differ."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.tiers import Interval, IntervalTier, Tier, fold, shown
from ..core.units import Array
from ..segments.pauses import spoken

_CONTEXT = 3  # labels shown on each side of a difference
_PUNCTUATION = ".,;:!?¿¡…。，！？"  # two tunes of one text are often written with different marks


def units_of(tier: Tier, pauses: Sequence[str]) -> list[Interval]:
    """What is paired: the intervals that are no pauses, or all points."""
    if isinstance(tier, IntervalTier):
        return spoken(tier, pauses)
    return [Interval(point.time, point.time, point.label) for point in tier.points]


def _same_label(one: Interval, other: Interval) -> bool:
    return fold(one.label).strip(_PUNCTUATION) == fold(other.label).strip(_PUNCTUATION)


def first_difference(source: Sequence[Interval], target: Sequence[Interval]) -> int | None:
    for index, pair in enumerate(zip(source, target, strict=False)):
        if not _same_label(*pair):
            return index
    return None if len(source) == len(target) else min(len(source), len(target))


def excerpt(units: Sequence[Interval], index: int) -> str:
    """The labels around one, such as: you like [John] (at 0.52 s; 3 labels in all)."""
    labels = [" ".join(shown(unit.label).split()) for unit in units]
    before, after = labels[max(index - _CONTEXT, 0) : index], labels[index + 1 : index + 1 + _CONTEXT]
    if index < len(units):
        marked, place = f"[{labels[index]}]", f"at {units[index].start:.3f} s"
    else:
        marked, place = "[nothing more]", f"after {units[-1].end:.3f} s"
    return f"{' '.join([*before, marked, *after])} ({place}; {len(units)} in all)"


def edges_of(units: Sequence[Interval]) -> Array:
    return np.array([edge for unit in units for edge in (unit.start, unit.end)])
