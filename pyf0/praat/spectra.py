"""The spectrum of each frame, for comparing two recordings."""

from __future__ import annotations

import numpy as np

from ..core.errors import loading
from ..core.units import FRAME_STEP, Array
from .mono import Mono
from .objects import praat_errors

with loading():
    from parselmouth.praat import call

_WINDOW = 0.015  # s; Praat's usual one for cepstra
_BAND = 100.0  # mel from one band to the next


def mel_power(sound: Mono, top_hz: float) -> tuple[Array, Array, Array]:
    """A sound's frame times, the centres of its mel bands in Hz, and their power with a row for each frame."""
    top_mel = 2595 * np.log10(1 + top_hz / 700)
    with praat_errors("The sound is too short to be aligned", "Give a whole utterance."):
        bands = call(sound.whole(), "To MelSpectrogram", _WINDOW, FRAME_STEP, _BAND, _BAND, top_mel)
        matrix = call(bands, "To Matrix", "no")
    centres = 700 * (10 ** (np.array(matrix.ys()) / 2595) - 1)
    return np.array(matrix.xs()), centres, np.array(matrix.values.T)
