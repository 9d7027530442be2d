"""Measuring the short-term power of a sound."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.power import BANDS, Power
from ..core.samples import blocks, padded
from ..core.units import FRAME_STEP, Array
from ..runtime.threads import side_by_side
from .mono import Mono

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
