"""Frequency scales, and the limits of what pyf0 takes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]

FRAME_STEP = 0.01
ST_PER_NEPER = 12 / math.log(2)
# Times closer than this are the same time, so that rounding never moves a frame across a boundary.
SAME_TIME = 1e-7
SAME_LENGTH = 0.006  # s; aligners round the length of a recording to 10 ms

LONGEST_SECONDS = 12 * 3600.0
LOWEST_HZ = 10.0
HIGHEST_HZ = 5000.0


def to_semitones(hz: ArrayLike) -> Array:
    """Return semitones re 1 Hz."""
    return 12 * np.log2(np.asarray(hz, dtype=float))


def to_hertz(semitones: ArrayLike) -> Array:
    """Return Hz from semitones re 1 Hz."""
    return np.exp2(np.asarray(semitones, dtype=float) / 12)
