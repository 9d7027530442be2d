"""Microprosody removal, interpolation and smoothing (Narusawa et al., sections 4.1.2 to 4.1.4).

Values are log F0 every 10 ms, NaN where unvoiced.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.contour import runs
from ..core.units import FRAME_STEP, Array

_MICROPROSODY_SLOPE = 1.0  # log F0 a second
_MICROPROSODY_FRAMES = 5
_SIDE_FRAMES = 11  # the paper's N + 1
_STEEPEST_CUBIC = 3.0  # log F0 a second
_PIECE_SECONDS = 0.15


def _transition_length(inwards: Array) -> int:
    """How many frames at the edge of a voiced run move steeply one way before the slope halves."""
    slopes = np.diff(inwards[: _MICROPROSODY_FRAMES + 2]) / FRAME_STEP
    if not slopes.size or abs(slopes[0]) < _MICROPROSODY_SLOPE:
        return 0
    calm = np.flatnonzero(slopes / slopes[0] < 0.5)
    return min(int(calm[0]), (inwards.size - 1) // 2) if calm.size else 0


def without_microprosody(values: Array) -> Array:
    result = values.copy()
    for first, last in runs(~np.isnan(values)):
        result[first : first + _transition_length(values[first:last])] = np.nan
        result[last - _transition_length(values[first:last][::-1]) : last] = np.nan
    return result


def bridged(values: Array) -> Array:
    """Straight lines through every gap, and the nearest value at the ends."""
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(values.size), known, values[known])


def interpolated(values: Array) -> Array:
    """Each gap filled by the least-squares cubic through the frames beside it, or a line if that is steep."""
    result = bridged(values)
    for first, last in runs(np.isnan(values)):
        beside = np.r_[max(first - _SIDE_FRAMES, 0) : first, last : min(last + _SIDE_FRAMES, values.size)]
        beside = beside[~np.isnan(values[beside])]
        if min((beside < first).sum(), (beside >= last).sum()) < 2:
            continue
        cubic = np.polynomial.Polynomial.fit(beside, values[beside], 3)
        if np.abs(cubic.deriv()(np.arange(first - 1, last + 1))).max() / FRAME_STEP <= _STEEPEST_CUBIC:
            result[first:last] = cubic(np.arange(first, last))
    return result


def piecewise_cubic(times: Array, values: Array) -> Any:
    """The least-squares curve of cubic pieces, about 150 ms each, joined with a continuous slope."""
    from scipy.interpolate import PPoly, make_lsq_spline

    joints = np.linspace(
        times[0], times[-1], max(round((times[-1] - times[0]) / _PIECE_SECONDS - 1e-6), 1) + 1
    )
    knots = np.concatenate([joints[[0, 0]], np.repeat(joints, 2), joints[[-1, -1]]])
    spline = make_lsq_spline(times, values, knots, k=3)
    powers = [spline(joints[:-1], order) / factorial for order, factorial in ((3, 6), (2, 2), (1, 1), (0, 1))]
    return PPoly(np.array(powers), joints)


def gaussian_smoothed(values: Array, width: float) -> Array:
    """`width` is the standard deviation in frames."""
    reach = int(np.ceil(4 * width))
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return np.convolve(np.pad(values, reach, mode="edge"), kernel / kernel.sum(), mode="valid")
