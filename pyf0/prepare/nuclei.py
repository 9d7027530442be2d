"""Syllables from the sound alone: voiced peaks of loudness, parted at the dips between them."""

from __future__ import annotations

import numpy as np

from ..core.contour import Contour
from ..core.power import Power
from ..core.tiers import Interval
from ..core.units import FRAME_STEP
from .extrema import turning_points
from .pauses import voiced_stretches
from .smoothing import gaussian_smoothed

_LEAST_DIP_DB = 2.5
_SMOOTHING_FRAMES = 1.5
_PAUSE = 0.25
_MARGIN = 0.02
_SHORTEST = 0.06


def syllables_from_sound(contour: Contour, power: Power) -> list[Interval]:
    loudness = gaussian_smoothed(power.vowel_db, _SMOOTHING_FRAMES)
    voiced = ~np.isnan(contour.at(power.times))
    edges: list[tuple[float, float]] = []
    for first, last in voiced_stretches(contour.regular().only_voiced().times, _PAUSE):
        part = slice(*np.searchsorted(power.times, [first - FRAME_STEP, last + FRAME_STEP]))
        times, level = power.times[part], loudness[part]
        peaks = [i for i, is_peak in turning_points(level, _LEAST_DIP_DB) if is_peak and voiced[part][i]]
        cuts, end = [max(first - _MARGIN, contour.start)], min(last + _MARGIN, contour.end)
        for left, right in zip(peaks, peaks[1:], strict=False):
            dip = float(times[left + np.argmin(level[left:right])])
            cuts += [dip] * (min(dip - cuts[-1], end - dip) >= _SHORTEST)
        edges += zip(cuts, [*cuts[1:], end], strict=True)
    return [Interval(start, end, str(number)) for number, (start, end) in enumerate(edges, 1)]
