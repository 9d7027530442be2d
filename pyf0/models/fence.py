"""The limits within which a fitted contour has to stay where nothing was measured.

A curve that follows a few steep frames would otherwise carry on for octaves through a voiceless consonant.
Inside the limits it is left alone, so they do not bias a curve that is plausible already.
"""

from __future__ import annotations

import numpy as np

from ..core.units import Array
from ..tracking.frames import Frames

BEYOND_RANGE_ST = 3.0  # a peak that a voiceless consonant hides may lie this far beyond all measured F0


def fence(frames: Frames) -> tuple[float, float]:
    """The lowest and highest plausible semitones."""
    semitones = frames.semitones
    return float(semitones.min()) - BEYOND_RANGE_ST, float(semitones.max()) + BEYOND_RANGE_ST


def excess(semitones: Array, low: Array | float, high: Array | float) -> Array:
    """How far each value lies above its upper limit, or (negative) below its lower one."""
    return semitones - np.minimum(np.maximum(semitones, low), high)
