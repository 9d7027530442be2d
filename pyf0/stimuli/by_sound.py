"""The moments of two recordings that sound alike, whatever their melodies, voices and background."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..core.units import Array
from .warping import warp

_TOP_HZ = 7000.0
_CEPSTRA = 7  # few enough that the harmonics of a high voice leave no trace
_FLOOR = 1e-3  # of the speech's mean power in a band; anything fainter is silence
_QUIETEST = 0.1  # share of the frames that shows the background
_CHANGE_WEIGHT = 2.0  # of a frame's difference from its neighbours, beside its own spectrum
_PENALTY = 0.4  # for a step in one recording alone; frames of speech lie 1 from their mean
_TRACT_RATIOS = (1.0, 1.17, 1 / 1.17)  # a woman's formants lie about a sixth above a man's
_MOST_COMPARED = 400  # frames of each recording, from which the distance by chance is taken
_SMOOTHED_STEPS = 5  # of the path, whose stairs would otherwise be heard in the durations


class Match(NamedTuple):
    """Times that never fall. `distance` is 0 for a copy, and about 1 for frames that are paired by chance."""

    source_times: Array
    target_times: Array
    distance: float


class _Frames(NamedTuple):
    values: Array
    is_speech: Array

    def sample(self) -> Array:
        speech = self.values[self.is_speech]
        return speech[:: 1 + len(speech) // _MOST_COMPARED]


def _smoothed(rows: Array, size: int) -> Array:
    padded = np.pad(rows, [(size // 2, size // 2), (0, 0)], mode="edge")
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, size, axis=0).mean(axis=-1))


def _speech_in(power: Array) -> Array:
    """The frames that are 3 dB over the background and within 30 dB of the loudest, or else within 10 dB of it."""
    total = _smoothed(power, 5).sum(axis=1)
    over_background = min(2 * np.quantile(total, _QUIETEST), total.max() / 10)
    return np.asarray(total >= max(over_background, total.max() / 1000))


def _frames(power: Array, band_hz: Array, ratio: float) -> _Frames:
    """Cepstra and their changes, as if the vocal tract were longer by `ratio`."""
    is_speech = _speech_in(power)
    moved = power @ np.array([np.interp(band_hz * ratio, band_hz, band) for band in np.eye(band_hz.size)])
    levels = np.log(moved + _FLOOR * moved[is_speech].mean() + np.finfo(float).tiny)
    places = (np.arange(band_hz.size) + 0.5) / band_hz.size
    cepstra = levels @ np.cos(np.pi * np.outer(places, np.arange(_CEPSTRA)))
    cepstra -= cepstra[is_speech].mean(axis=0)  # the microphone and the speaker
    cepstra /= np.sqrt(cepstra[is_speech].std(axis=0) + 1e-9)  # halfway to equal weights
    cepstra /= np.sqrt(np.mean(np.sum(cepstra[is_speech] ** 2, axis=1))) + 1e-9
    changes = np.gradient(_smoothed(cepstra, 3), axis=0) if len(cepstra) > 1 else 0 * cepstra
    return _Frames(np.hstack([cepstra, _CHANGE_WEIGHT * changes]), is_speech)


def _warped(source: _Frames, target: _Frames) -> tuple[float, Array]:
    """The mean cost of a step through the speech, as a share of the distance by chance, and the path."""
    path = warp(source.values, target.values, _PENALTY)
    rows, columns = path.T
    is_one_sided = np.r_[False, np.diff(path, axis=0).sum(axis=1) == 1]
    costs = np.linalg.norm(source.values[rows] - target.values[columns], axis=1) + _PENALTY * is_one_sided
    by_chance = np.linalg.norm(source.sample()[:, None] - target.sample(), axis=2).mean()
    return float(costs[source.is_speech[rows] | target.is_speech[columns]].mean() / (by_chance + 1e-9)), path


def match_sounds(source: Any, target: Any) -> Match:
    """Dynamic time warping of two sounds."""
    from ..praat.spectra import mel_power

    top_hz = min(_TOP_HZ, source.sampling_frequency / 2, target.sampling_frequency / 2)
    source_times, band_hz, source_power = mel_power(source, top_hz)
    target_times, _, target_power = mel_power(target, top_hz)
    tries = (
        _warped(_frames(source_power, band_hz, ratio**0.5), _frames(target_power, band_hz, ratio**-0.5))
        for ratio in _TRACT_RATIOS
    )
    distance, path = min(tries, key=lambda tried: tried[0])
    times = _smoothed(np.column_stack([source_times[path[:, 0]], target_times[path[:, 1]]]), _SMOOTHED_STEPS)
    return Match(times[:, 0], times[:, 1], distance)
