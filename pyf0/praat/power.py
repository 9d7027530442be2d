"""Measuring the short-term power of a sound."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.power import Power
from ..core.units import FRAME_STEP

_POWER_WINDOW = 0.02
_VOWEL_BAND = (450.0, 2500.0)


def short_term_power(sound: Any, frame: float) -> Power:
    """Power in 20 ms windows every 10 ms, in step with the time `frame`."""
    skipped = round((frame - sound.xmin) % FRAME_STEP / sound.dx)
    samples = sound.values[0, skipped:]
    hop = max(min(round(FRAME_STEP / sound.dx), samples.size), 1)
    blocks = samples[: samples.size // hop * hop].reshape(-1, hop)
    frequencies = np.fft.rfftfreq(hop, sound.dx)
    band = (frequencies >= _VOWEL_BAND[0]) & (frequencies <= _VOWEL_BAND[1])
    offset, energies = samples.mean(), []
    for first in range(0, len(blocks), 4096):
        part = blocks[first : first + 4096] - offset
        spectrum = np.fft.rfft(part * np.hanning(hop))[:, band]
        energies.append([(part**2).mean(axis=1), (np.abs(spectrum) ** 2).sum(axis=1)])
    width = min(round(_POWER_WINDOW / FRAME_STEP), len(blocks))
    whole, vowel = (
        np.convolve(e, np.ones(width) / width, mode="valid") for e in np.concatenate(energies, axis=1)
    )
    times = sound.xmin + (skipped + (np.arange(whole.size) + width / 2) * hop) * sound.dx
    return Power(times, 10 * np.log10(np.maximum(whole, 1e-20)), 10 * np.log10(np.maximum(vowel, 1e-20)))
