"""Where the speech is: from the labels of a tier, or from the gaps in voicing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.options import Option
from ..core.tiers import Interval, IntervalTier, fold
from ..core.units import SAME_TIME, Array

PAUSES = Option(
    "pauses",
    list,
    [
        *(
            "sil",
            "sp",
            "spn",
            "sp1",
            "pau",
            "pause",
            "silence",
            "silb",
            "sile",
            "ssil",
            "h#",
            "#",
            "_",
            "*",
            "xxx",
        ),
        *(
            "<p:>",
            "<p>",
            "<sil>",
            "<s>",
            "</s>",
            "<eps>",
            "<usb>",
            "<nib>",
            "[sil]",
            "{sl}",
            "{br}",
            "(...)",
            "...",
        ),
    ],
    "labels that mark a pause, besides empty ones",
)


def spoken(tier: IntervalTier, pauses: Sequence[str]) -> list[Interval]:
    marks = {"", *map(fold, pauses)}
    return [interval for interval in tier.intervals if fold(interval.label) not in marks]


def grouped(intervals: Sequence[Interval], least_pause: float) -> list[list[Interval]]:
    """Runs of intervals that no pause of this length parts."""
    groups: list[list[Interval]] = []
    for interval in intervals:
        if not groups or interval.start - groups[-1][-1].end > max(least_pause - SAME_TIME, SAME_TIME):
            groups.append([])
        groups[-1].append(interval)
    return groups


def voiced_stretches(times: Array, least_pause: float) -> list[tuple[float, float]]:
    """First and last time of each run of voiced frames that no gap of this length parts."""
    breaks = np.flatnonzero(np.diff(times) > least_pause + SAME_TIME)
    firsts, lasts = times[np.r_[0, breaks + 1]], times[np.r_[breaks, -1]]
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))
