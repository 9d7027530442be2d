"""The narrow-band spectrogram behind the F0, on the F0's own logarithmic axis."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...core.units import Array
from ...pictures.demo_window import Image
from .audio import Audio
from .curves import LONGEST_LINE
from .geometry import PitchAxis, TimeAxis

_WINDOW = 0.06  # s; a Hann window this long parts the harmonics of a voice of 50 Hz
_FINEST_STEP = 0.004  # s between columns; Praat smooths between them
_MOST_COLUMNS, _ROWS = 500, 90
_OVERSAMPLING = 8  # times the highest frequency shown, so that plain averaging lets little fold back
_DYNAMIC_RANGE = 40.0  # dB from the darkest to white
_LIFT = 0.5  # of the dB by which a column is under the loudest, since creak and final falls are faint
_CONTRAST = 2.5  # an exponent, which narrows each band to its ridge
_DARKEST = 0.45  # of black, so that the dots and lines stand out


@lru_cache(maxsize=8)
def darkness(audio: Audio, start: float, end: float, low: float, high: float) -> Array:
    """Return the spectrogram from 0 (white) to 1 (darkest). Its rows rise from `low` to `high` in equal ratios."""
    samples, begins = audio.samples(start - _WINDOW, end + _WINDOW)
    size = max(int(audio.rate / (_OVERSAMPLING * high)), 1)
    thinned, rate = samples[: samples.size // size * size].reshape(-1, size).mean(axis=1), audio.rate / size
    columns = min(round((end - start) / _FINEST_STEP), _MOST_COLUMNS)
    times = start + (np.arange(columns) + 0.5) * (end - start) / columns
    offsets = np.arange(-round(_WINDOW * rate / 2), round(_WINDOW * rate / 2) + 1)
    # Beyond the sound, a frame reads the zeros that are added at either end.
    places = ((times - begins) * rate).astype(int)[:, None] + offsets + 1
    frames = np.pad(thinned, 1).take(places, mode="clip")
    frames = (frames - frames.mean(axis=1, keepdims=True)) * np.hanning(offsets.size)
    hz = low * (high / low) ** ((np.arange(_ROWS) + 0.5) / _ROWS)
    phases = 2 * np.pi * np.outer(hz, offsets / rate)
    power = (np.cos(phases) @ frames.T) ** 2 + (np.sin(phases) @ frames.T) ** 2
    decibels = 10 * np.log10(power / (power.max() or 1.0) + 1e-12)
    decibels -= _LIFT * decibels.max(axis=0)
    return np.asarray(np.clip(1 + decibels / _DYNAMIC_RANGE, 0, 1) ** _CONTRAST)


def spectrogram_marks(audio: Audio | None, axis: TimeAxis, pitch: PitchAxis) -> list[Image]:
    """Return the spectrogram, or nothing in a view so long that a syllable would have no column."""
    if audio is None or axis.end - axis.start > LONGEST_LINE or not audio.overlaps(axis.start, axis.end):
        return []
    return [Image(pitch.box, _DARKEST * darkness(audio, axis.start, axis.end, pitch.low, pitch.high))]
