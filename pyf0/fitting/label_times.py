"""Labels whose times are not in seconds, whichever reader they came from."""

from __future__ import annotations

from statistics import median
from typing import Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.findings import Finding
from ..core.tier_names import PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS
from ..core.tiers import Annotation, Interval, IntervalTier, Point, PointTier, Tier

_LONGEST_STEP = (
    20.0  # s; labels this long on every tier are no syllables or words, and 20 ms is a short phone
)
_LEAST_OVERRUN = 100.0  # times the recording's length; in milliseconds it would be about 1000
_USUAL_RATES = (8000, 10000, 11025, 16000, 20000, 22050, 24000, 32000, 44100, 48000, 96000)  # Hz
# The converted labels' end over the recording's. Labels may stop early, and F0 stops at the last voiced frame.
_ROUGHLY = (0.3, 2.0)
_EXACTLY = (0.98, 1.02)  # where the rate has to be guessed, and 44100 must be told from 48000


def _usual_step(tier: Tier) -> float:
    """The median length of a label, or the median time from one point to the next."""
    if isinstance(tier, IntervalTier):
        steps = [interval.duration for interval in tier.intervals if interval.label.strip()]
    else:
        steps = np.diff([0.0, *(point.time for point in tier.points)]).tolist()
    return median(steps) if steps else np.inf


def _finest_step(annotation: Annotation) -> float:
    """0 if nothing is labelled."""
    return min((step for step in map(_usual_step, annotation.tiers) if step < np.inf), default=0.0)


def _divided(annotation: Annotation, per_second: float) -> Annotation:
    def divided(tier: Tier) -> Tier:
        if isinstance(tier, PointTier):
            return PointTier(tier.name, tuple(Point(time / per_second, text) for time, text in tier.points))
        parts = (Interval(start / per_second, end / per_second, text) for start, end, text in tier.intervals)
        return IntervalTier(tier.name, tuple(parts))

    tiers = tuple(map(divided, annotation.tiers))
    return Annotation(tiers, annotation.start / per_second, annotation.end / per_second)


def require_seconds(annotation: Annotation) -> None:
    """Where no recording tells the unit, phones, syllables or words that last for ages are refused."""
    if _finest_step(annotation) <= _LONGEST_STEP:
        return
    for tier in annotation.all_usual(PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS):
        if _usual_step(tier) < np.inf:
            raise Pyf0Error(
                f'The labels of tier "{tier.name}" typically last {_usual_step(tier):.0f} s, so their times look like '
                "milliseconds or samples. Convert them to seconds; in Praat, use Modify times > Scale times by."
            )


def labels_in_seconds(annotation: Annotation | None, signal: Any) -> tuple[Annotation | None, list[Finding]]:
    """The labels of a Contour or a Parselmouth Sound, converted if their times are in another unit.

    The labels of a long recording may come with a short excerpt of it, so their end alone proves nothing.
    """
    if annotation is None:
        return None, []
    end, rate = (
        (signal.end, None) if isinstance(signal, Contour) else (signal.xmax, signal.sampling_frequency)
    )
    if end <= 0 or annotation.end < _LEAST_OVERRUN * end or _finest_step(annotation) <= _LONGEST_STEP:
        return annotation, []
    units = [(1000.0, "milliseconds", _ROUGHLY)]
    if rate:
        units.append((rate, f"samples at {rate:g} Hz", (_ROUGHLY[0], _EXACTLY[1])))
    units += [(usual, f"samples at {usual} Hz", _EXACTLY) for usual in _USUAL_RATES]
    units += [(1e6, "microseconds", _ROUGHLY), (1e7, "units of 100 ns", _ROUGHLY)]
    for per_second, unit, (least, most) in units:
        if least <= annotation.end / per_second / end <= most:
            text = (
                f"The labels run to {annotation.end:.0f} and the recording to {end:.2f} s, so their times were "
                f"read as {unit}. Check them in the picture."
            )
            return _divided(annotation, per_second), [Finding("label_times", text)]
    require_seconds(annotation)
    return annotation, []
