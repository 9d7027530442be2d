"""The moments of two recordings that sound alike."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.units import Array
from .warping import warp

_TOP_HZ = 7000.0
_CEPSTRA = 10
_PENALTY = 0.5


def _features(power: Array) -> Array:
    levels = np.log(power + 1e-4 * power.mean() + 1e-30)
    bands = (np.arange(levels.shape[1]) + 0.5) / levels.shape[1]
    cepstra = levels @ np.cos(np.pi * np.outer(bands, np.arange(_CEPSTRA)))
    return (cepstra - cepstra.mean(axis=0)) / (cepstra.std(axis=0) + 1e-9)


def matching_times(source: Any, target: Any) -> tuple[Array, Array]:
    """Rising times in two mono sounds."""
    from ...praat.spectra import mel_power

    top_hz = min(_TOP_HZ, source.sampling_frequency / 2, target.sampling_frequency / 2)
    (source_times, source_power), (target_times, target_power) = (
        mel_power(s, top_hz) for s in (source, target)
    )
    path = warp(_features(source_power), _features(target_power), _PENALTY)
    return source_times[path[:, 0]], target_times[path[:, 1]]
