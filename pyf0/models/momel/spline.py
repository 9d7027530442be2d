"""The quadratic spline: between two targets, two half-parabolas that are flat at the targets."""

from __future__ import annotations

import numpy as np

from ...core.units import Array


def blend(at: Array, times: Array) -> tuple[Array, Array, Array]:
    """For each time: the target before it, how far it lies towards the next, and the weight of that next one."""
    before = np.clip(np.searchsorted(at, times, side="right") - 1, 0, at.size - 2)
    position = np.clip((times - at[before]) / np.maximum(at[before + 1] - at[before], 1e-9), 0, 1)
    return before, position, np.where(position < 0.5, 2 * position**2, 1 - 2 * (1 - position) ** 2)


def spline(at: Array, hz: Array, times: Array) -> Array:
    if at.size == 1:
        return np.full(times.size, hz[0])
    before, _, weight = blend(at, times)
    return hz[before] + weight * (hz[before + 1] - hz[before])
