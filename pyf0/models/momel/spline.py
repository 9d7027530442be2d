"""The quadratic spline: between two targets, two half-parabolas that are flat at the targets."""

from __future__ import annotations

import numpy as np

from ...core.units import Array


def blend(at: Array, times: Array) -> tuple[Array, Array, Array]:
    """For each time: the target before it, its place from -1/2 there to 1/2 at the next, and that one's weight."""
    number = np.interp(times, at, np.arange(at.size, dtype=float))
    before = np.minimum(number, at.size - 2).astype(int)
    place = number - before - 0.5
    return before, place, 0.5 + place * (2.0 - 2.0 * np.abs(place))


def spline(at: Array, hz: Array, times: Array) -> Array:
    """Hz at `times`, for targets of `hz` at the times `at`. Level before the first and after the last."""
    if at.size == 1 or not times.size:
        return np.full(times.size, hz[0])
    before, _, weight = blend(at, times)
    return hz[before] + weight * (hz[1:] - hz[:-1])[before]
