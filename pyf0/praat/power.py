"""Measuring the short-term power of a sound."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.power import BANDS, Power
from ..core.units import FRAME_STEP, Array

_POWER_WINDOW = 0.02  # s
_BAND_WINDOW = 0.03  # s; tapered, so it must be longer to hold two periods of a low voice
_BLOCK = 512  # frames at a time, so that a long sound needs no copy
_SILENCE = 1e-20  # stands in for zero, which has no logarithm


def _decibels(power: Array) -> Array:
    return 10 * np.log10(np.maximum(power, _SILENCE))


def _band_levels(sound: Any, centres: Array, offset: float) -> Array:
    """The dB in each band, in windows around these samples."""
    samples, half = sound.values[0], round(_BAND_WINDOW / 2 / sound.dx)
    frequencies = np.fft.rfftfreq(2 * half, sound.dx)
    bins = np.searchsorted(frequencies, BANDS)
    levels = np.empty((centres.size, len(BANDS)), np.float32)
    for first in range(0, centres.size, _BLOCK):
        block = centres[first : first + _BLOCK]
        start, stop = block[0] - half, block[-1] + half
        part = np.pad(samples[max(start, 0) : stop] - offset, (max(-start, 0), max(stop - samples.size, 0)))
        windows = sliding_window_view(part, 2 * half)[block - block[0]] * np.hanning(2 * half)
        spectra = np.abs(np.fft.rfft(windows)[:, : bins.max()]) ** 2
        for band, (low, high) in enumerate(bins):
            levels[first : first + _BLOCK, band] = _decibels(spectra[:, low:high].sum(axis=1))
    return levels


def _overall_level(hops: Array, width: int, offset: float) -> Array:
    """The dB in each run of `width` rows of samples."""
    blocks = (hops[first : first + _BLOCK] - offset for first in range(0, len(hops), _BLOCK))
    energies = np.concatenate([(block**2).mean(axis=1) for block in blocks])
    return _decibels(np.convolve(energies, np.ones(width) / width, mode="valid"))


def short_term_power(sound: Any, frame: float) -> Power:
    """Power in 20 ms windows every 10 ms, in step with the time `frame`."""
    skipped = round((frame - sound.xmin) % FRAME_STEP / sound.dx)
    samples = sound.values[0, skipped:]
    hop = max(min(round(FRAME_STEP / sound.dx), samples.size), 1)
    hops = samples[: samples.size // hop * hop].reshape(-1, hop)
    width, offset = min(round(_POWER_WINDOW / FRAME_STEP), len(hops)), samples.mean()
    db = _overall_level(hops, width, offset)
    centres = skipped + (np.arange(db.size) + width / 2) * hop
    band_db = _band_levels(sound, centres.astype(int), offset)
    return Power(sound.xmin + centres * sound.dx, db, band_db)
