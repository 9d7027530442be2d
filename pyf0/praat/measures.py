"""What is measured on a sound besides its track: short-term power, a rough pitch, and mel spectra."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.errors import loading
from ..core.power import BANDS, Power
from ..core.samples import blocks, padded
from ..core.units import FRAME_STEP, Array
from ..runtime.threads import side_by_side
from .mono import Mono
from .objects import praat_errors

with loading():
    from parselmouth.praat import call


# Measuring the short-term power of a sound.

_POWER_WINDOW = 0.02  # s
_BAND_WINDOW = 0.03  # s; tapered, so it must be longer to hold two periods of a low voice
_BLOCK = 512  # frames
_SILENCE = 1e-20  # stands in for zero, which has no logarithm


def _decibels(power: Array) -> Array:
    return 10 * np.log10(np.maximum(power, _SILENCE))


def _band_levels(windows: Array, step: float) -> Array:
    """The dB in each band, for each row of samples."""
    width = windows.shape[1]
    bins = np.searchsorted(np.fft.rfftfreq(width, step), BANDS)
    spectra = np.abs(np.fft.rfft(windows * np.hanning(width))[:, : bins.max()]) ** 2
    return _decibels(np.column_stack([spectra[:, low:high].sum(axis=1) for low, high in bins]))


def short_term_power(sound: Mono, frame: float) -> Power:
    """Power in 20 ms windows every 10 ms, in step with the time `frame`."""
    skipped = round((frame - sound.xmin) % FRAME_STEP / sound.dx)
    count = sound.n_samples - skipped
    hop = max(min(round(FRAME_STEP / sound.dx), count), 1)
    width = min(round(_POWER_WINDOW / FRAME_STEP), count // hop)  # in hops
    offset = (sound.overview.sums.sum() - sound.samples[:skipped].sum()) / count
    centres = skipped + (np.arange(count // hop - width + 1) + width / 2) * hop
    half = round(_BAND_WINDOW / 2 / sound.dx)

    def measure(part: slice) -> tuple[Array, Array]:
        middles = centres[part].astype(int)
        start, stop = middles[0] - half, middles[-1] + half
        samples = padded(sound.samples[max(start, 0) : stop] - offset, min(start, 0), stop - max(start, 0))
        hops = samples[skipped + part.start * hop - start :][: (middles.size + width - 1) * hop]
        energies = (hops.reshape(-1, hop) ** 2).mean(axis=1)
        overall = _decibels(np.convolve(energies, np.ones(width) / width, mode="valid"))
        return overall, _band_levels(sliding_window_view(samples, 2 * half)[middles - middles[0]], sound.dx)

    db, band_db = np.empty(centres.size), np.empty((centres.size, len(BANDS)), np.float32)
    parts = blocks(centres.size, _BLOCK)
    for part, levels in zip(parts, side_by_side(measure, parts, "Measuring loudness"), strict=True):
        db[part], band_db[part] = levels
    return Power(sound.xmin + centres * sound.dx, db, band_db)


# A rough track that costs a few milliseconds for each second, for checking other F0 against a sound.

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


# The spectrum of each frame, for comparing two recordings.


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
