"""A rough track that costs a few milliseconds for each second, for checking other F0 against a sound."""

from __future__ import annotations

import numpy as np

from ..core.units import FRAME_STEP, Array
from .mono import Mono
from .objects import praat_errors

_FLOOR, _TOP = 55.0, 700.0  # Hz


def quick_pitch(sound: Mono) -> Array:
    """Three rows: the frames' times, their F0 in Hz (NaN where unvoiced) and their level in dB."""
    with praat_errors("The sound cannot be compared with its F0", "Use a longer one."):
        whole = sound.whole()
        pitch = whole.to_pitch_ac(FRAME_STEP, _FLOOR, pitch_ceiling=_TOP)
        intensity = whole.to_intensity(time_step=FRAME_STEP)
    times, hz = pitch.xs(), pitch.selected_array["frequency"]
    return np.array(
        [times, np.where(hz > 0, hz, np.nan), np.interp(times, intensity.xs(), intensity.values[0])]
    )
