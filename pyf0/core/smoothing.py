"""Microprosody removal, interpolation and smoothing (Narusawa et al., sections 4.1.2 to 4.1.4).

Values are log F0 every 10 ms, NaN where unvoiced.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .contour import runs
from .units import FRAME_STEP, Array

_MICROPROSODY_SLOPE = 0.5  # log F0 a second, 9 st/s; a steeper edge of voicing may be a consonant's doing
_MICROPROSODY_FRAMES = 5  # a steep movement that lasts longer belongs to the melody
_CALM_SHARE = 0.5  # of the first slope; below it the consonant's effect is over
_SIDE_FRAMES = 11  # on either side of a gap; the paper's N + 1
_FEWEST_SIDE_FRAMES = 2  # two on either side fix a cubic
_STEEPEST_CUBIC = 3.0  # log F0 a second, 52 st/s; a steeper cubic has swung out in the gap
_PIECE_SECONDS = 0.15  # about a syllable, so that the curve follows accents and not segments
_ROUND_DOWN = 1e-6  # of a piece; exactly half a piece counts the same wherever the times start
_KERNEL_REACH = 4  # standard deviations; a Gaussian is negligible beyond
_CUBIC = 3


def _transition_length(inwards: Array) -> int:
    """Return how many frames at the edge of a voiced run move steeply one way before the slope halves."""
    slopes = np.diff(inwards[: _MICROPROSODY_FRAMES + 2]) / FRAME_STEP
    if not slopes.size or abs(slopes[0]) < _MICROPROSODY_SLOPE:
        return 0
    calm = np.flatnonzero(slopes / slopes[0] < _CALM_SHARE)
    if not calm.size:
        return 0
    under_half_the_run = (inwards.size - 1) // 2
    return min(int(calm[0]), under_half_the_run)


def without_microprosody(values: Array) -> Array:
    """Return the steep frames at both edges of each voiced run become unvoiced."""
    result = values.copy()
    for first, last in runs(~np.isnan(values)):
        voiced_run = values[first:last]
        result[first : first + _transition_length(voiced_run)] = np.nan
        result[last - _transition_length(voiced_run[::-1]) : last] = np.nan
    return result


def bridged(values: Array) -> Array:
    """Return straight lines through every gap, and the nearest value at the ends."""
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(values.size), known, values[known])


def interpolated(values: Array) -> Array:
    """Return each gap filled by the least-squares cubic through the frames beside it, or a line if that is steep."""
    result = bridged(values)
    for first, last in runs(np.isnan(values)):
        near = np.arange(max(first - _SIDE_FRAMES, 0), min(last + _SIDE_FRAMES, values.size))
        beside = near[~np.isnan(values[near])]
        n_before, n_after = (beside < first).sum(), (beside >= last).sum()
        if min(n_before, n_after) < _FEWEST_SIDE_FRAMES:
            continue
        cubic = np.polynomial.Polynomial.fit(beside, values[beside], _CUBIC)
        slopes = cubic.deriv()(np.arange(first - 1, last + 1)) / FRAME_STEP
        if np.abs(slopes).max() <= _STEEPEST_CUBIC:
            result[first:last] = cubic(np.arange(first, last))
    return result


def piecewise_cubic(times: Array, values: Array) -> Any:
    """Return the least-squares curve of cubic pieces, about 150 ms each, joined with a continuous slope."""
    from scipy.interpolate import PPoly, make_lsq_spline

    duration = times[-1] - times[0]
    n_pieces = max(round(duration / _PIECE_SECONDS - _ROUND_DOWN), 1)
    joints = np.linspace(times[0], times[-1], n_pieces + 1)
    # A double knot lets the curvature jump and keeps the slope continuous. The two ends need four knots each.
    knots = np.concatenate([joints[[0, 0]], np.repeat(joints, 2), joints[[-1, -1]]])
    spline = make_lsq_spline(times, values, knots, k=_CUBIC)
    # Each piece as its Taylor series at its start, highest power first.
    coefficients = [spline(joints[:-1], power) / math.factorial(power) for power in range(_CUBIC, -1, -1)]
    return PPoly(np.array(coefficients), joints)


def gaussian_smoothed(values: Array, width: float) -> Array:
    """Return the values smoothed by a Gaussian. `width` is the standard deviation in frames."""
    reach = int(np.ceil(_KERNEL_REACH * width))
    lags = np.arange(-reach, reach + 1)
    kernel = np.exp(-0.5 * (lags / width) ** 2)
    return np.convolve(np.pad(values, reach, mode="edge"), kernel / kernel.sum(), mode="valid")


# Peaks and valleys that stand out. scipy.signal has this, but takes most of a second to import.


def turning_points(values: Array, least_change: float) -> list[tuple[int, bool]]:
    """Return (index, is a peak) in alternation, each at least `least_change` from its neighbours."""
    series = values.tolist()
    found = []
    lowest = highest = 0
    rising: bool | None = None
    for index, value in enumerate(series):
        highest = index if value > series[highest] else highest
        lowest = index if value < series[lowest] else lowest
        if rising is not False and series[highest] - value >= least_change:
            found.append((highest, True))
            rising, lowest = False, index
        elif rising is not True and value - series[lowest] >= least_change:
            found.append((lowest, False))
            rising, highest = True, index
    return found + ([] if rising is None else [(highest if rising else lowest, rising)])
