"""The quadratic spline: between two targets, two half-parabolas that are flat at the targets."""

from __future__ import annotations

import numpy as np

from ...core.units import Array

_LEAST_SPAN = 1e-9  # s; two targets at the same time must not divide by zero


def span_after(at: Array, before: Array) -> Array:
    """The seconds from each of the targets numbered `before` to the next."""
    return np.maximum(at[before + 1] - at[before], _LEAST_SPAN)


def blend(at: Array, times: Array) -> tuple[Array, Array, Array]:
    """For each time: the target before it, how far it lies towards the next, and the weight of that next one."""
    before = np.clip(np.searchsorted(at, times, side="right") - 1, 0, at.size - 2)
    position = np.clip((times - at[before]) / span_after(at, before), 0, 1)
    leaving = 2 * position**2
    arriving = 1 - 2 * (1 - position) ** 2
    return before, position, np.where(position < 0.5, leaving, arriving)


def spline(at: Array, hz: Array, times: Array) -> Array:
    """Hz at `times`, for targets of `hz` at the times `at`. Level before the first and after the last."""
    if at.size == 1:
        return np.full(times.size, hz[0])
    before, _, weight = blend(at, times)
    return hz[before] + weight * (hz[before + 1] - hz[before])
