"""Whose label it is: the interval to which a point on or near a boundary belongs, in every table.

An initial tone belongs to what starts at the boundary, and a final tone or a break index to what ends there.
Any other point stays where it is; right on a boundary it goes to the left, unless a pause lies there.
"""

from __future__ import annotations

import re
from enum import Enum

from .tier_names import BREAK_TIERS, is_called
from .tiers import IntervalTier, PointTier, shown

NEAR_BOUNDARY = 0.03  # s; people miss the boundary by this much when they place an edge tone
_ON_BOUNDARY = 0.0006  # s; times are often rounded to the millisecond
_INSIDE = 0.0002  # s; how far a point is moved off a boundary, to lie on one side of it
_INITIAL = re.compile(r"%[!^¡w]?[HLMr]|aL$")  # %H, %wL, and the start of a French accentual phrase
_FINAL = re.compile(r"(^|[HLMX0*-])[%-]\??$|^[HL]+a$")  # H-, L-L%, L-%, and the end of a Korean one


class Side(Enum):
    INITIAL = "initial"
    FINAL = "final"
    NEITHER = "neither"


def side_of(label: str) -> Side:
    """Return the edge of a phrase that a tone's label marks."""
    label = shown(label)
    if _INITIAL.match(label):
        return Side.INITIAL
    return Side.FINAL if _FINAL.search(label) else Side.NEITHER


def time_in_owner(time: float, side: Side, spoken: IntervalTier) -> float:
    """Return a point's time, moved just inside the interval that owns it. `spoken` has gaps for pauses."""
    reach = _ON_BOUNDARY if side is Side.NEITHER else NEAR_BOUNDARY
    near = spoken.touching(time - 2 * reach, time + 2 * reach)
    after_starts = [part.start + _INSIDE for part in near if abs(part.start - time) <= reach]
    before_ends = [part.end - _INSIDE for part in near if abs(part.end - time) <= reach]
    places = {Side.INITIAL: after_starts, Side.FINAL: before_ends, Side.NEITHER: before_ends or after_starts}
    return min(places[side], key=lambda place: abs(place - time), default=time)


def point_labels(tier: PointTier, start: float, end: float, spoken: IntervalTier) -> list[str]:
    """Return the labels that belong to a span of `spoken`. One such as "L% %H" is parted between two owners."""
    has_breaks = any(is_called(tier.name, name) for name in BREAK_TIERS)
    labels = []
    for time, label in tier.between(start - 2 * NEAR_BOUNDARY, end + 2 * NEAR_BOUNDARY):
        words = shown(label).split()
        own = [
            word
            for word in words
            if start < time_in_owner(time, Side.FINAL if has_breaks else side_of(word), spoken) <= end
        ]
        if own:
            labels.append(label if own == words else " ".join(own))
    return labels
