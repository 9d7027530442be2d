"""Aligning two recordings by their sound, whatever their melodies, voices and background.

This is dynamic time warping of cepstra. The libraries that have wheels everywhere fill the whole matrix, which takes
29 GB for two ten-minute recordings. Here a long pair is first warped at a coarser step, and then only near that
path (Salvador and Chan 2007).
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..core.units import Array

_MOST_CELLS = 4_000_000  # of a matrix that is searched whole: 20 s against 20 s
_COARSER = 2  # frames that become one
_RADIUS = 100  # frames on each side of the coarser path
_BOTH, _ROW, _COLUMN = range(3)  # what a step advances

_TOP_HZ = 7000.0
_CEPSTRA = 7  # few enough that the harmonics of a high voice leave no trace
_FLOOR = 1e-3  # of the speech's mean power in a band; anything fainter is silence
_QUIETEST = 0.1  # share of the frames that shows the background
_CHANGE_WEIGHT = 2.0  # of a frame's difference from its neighbours, beside its own spectrum
_PENALTY = 0.4  # for a step in one recording alone; frames of speech lie 1 from their mean
_TRACT_RATIOS = (1.0, 1.17, 1 / 1.17)  # a woman's formants lie about a sixth above a man's
_MOST_COMPARED = 400  # frames of each recording, from which the distance by chance is taken
_SMOOTHED_STEPS = 5  # of the path, whose stairs would otherwise be heard in the durations


def _coarser(frames: Array) -> Array:
    return np.add.reduceat(frames, np.arange(0, len(frames), _COARSER)) / _COARSER


def _corridor(rows: Array, columns: Array, penalty: float) -> tuple[Array, Array]:
    """Return, for each row the first column to search, and the one after the last."""
    if len(rows) * len(columns) <= _MOST_CELLS:
        return np.zeros(len(rows), int), np.full(len(rows), len(columns))
    path = _COARSER * warp(_coarser(rows), _coarser(columns), penalty)
    each = np.arange(len(rows))
    earlier = np.searchsorted(path[:, 0], each - _RADIUS)
    later = np.searchsorted(path[:, 0], each + _RADIUS, side="right") - 1
    return np.maximum(path[earlier, 1] - _RADIUS, 0), np.minimum(path[later, 1] + _RADIUS, len(columns))


def _cheapest_steps(rows: Array, columns: Array, firsts: Array, ends: Array, penalty: float) -> list[Array]:
    """Return, for each row, the step by which each cell of its corridor is reached most cheaply."""
    above = np.full(len(columns) + 1, np.inf)  # totals of the row above, after a column that stands for none
    steps, previous_first = [], 0
    for number, (first, end) in enumerate(zip(firsts.tolist(), ends.tolist(), strict=True)):
        distance = np.linalg.norm(columns[first:end] - rows[number], axis=1)
        by_both = above[first:end] + 2 * distance
        by_row = above[first + 1 : end + 1] + distance + penalty
        if number == 0:
            by_both[0] = distance[0]
        # A run of steps along the row costs a difference of running sums, so one running minimum finds the best.
        run = np.cumsum(distance + penalty)
        entry = np.minimum(by_both, by_row) - run
        best_entry = np.minimum.accumulate(entry)
        step = np.where(best_entry < entry, _COLUMN, np.where(by_both <= by_row, _BOTH, _ROW))
        steps.append(step.astype(np.int8))
        above[previous_first : first + 1] = np.inf
        above[first + 1 : end + 1] = best_entry + run
        previous_first = first
    return steps


def warp(rows: Array, columns: Array, penalty: float = 0.0) -> Array:
    """Return the cheapest path of (row, column) pairs, from the first frames of two series of vectors to their last.

    A step in both costs twice the Euclidean distance. A step in one costs it once, and `penalty` besides.
    """
    firsts, ends = _corridor(rows, columns, penalty)
    steps = _cheapest_steps(rows, columns, firsts, ends, penalty)
    row, column = len(rows) - 1, len(columns) - 1
    path = [(row, column)]
    while row or column:
        step = int(steps[row][column - firsts[row]])
        row -= step != _COLUMN
        column -= step != _ROW
        path.append((row, column))
    return np.array(path[::-1])


class SoundMatch(NamedTuple):
    """Times that never fall. `distance` is 0 for a copy, and about 1 for frames that are paired by chance."""

    source_times: Array
    target_times: Array
    distance: float


class _Cepstra(NamedTuple):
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


def _cepstra(power: Array, band_hz: Array, ratio: float) -> _Cepstra:
    """Return cepstra and their changes, as if the vocal tract were longer by `ratio`."""
    is_speech = _speech_in(power)
    moved = power @ np.array([np.interp(band_hz * ratio, band_hz, band) for band in np.eye(band_hz.size)])
    levels = np.log(moved + _FLOOR * moved[is_speech].mean() + np.finfo(float).tiny)
    places = (np.arange(band_hz.size) + 0.5) / band_hz.size
    cepstra = levels @ np.cos(np.pi * np.outer(places, np.arange(_CEPSTRA)))
    cepstra -= cepstra[is_speech].mean(axis=0)  # the microphone and the speaker
    cepstra /= np.sqrt(cepstra[is_speech].std(axis=0) + 1e-9)  # halfway to equal weights
    cepstra /= np.sqrt(np.mean(np.sum(cepstra[is_speech] ** 2, axis=1))) + 1e-9
    changes = np.gradient(_smoothed(cepstra, 3), axis=0) if len(cepstra) > 1 else 0 * cepstra
    return _Cepstra(np.hstack([cepstra, _CHANGE_WEIGHT * changes]), is_speech)


def _warped(source: _Cepstra, target: _Cepstra) -> tuple[float, Array]:
    """Return the mean cost of a step through the speech, as a share of the distance by chance, and the path."""
    path = warp(source.values, target.values, _PENALTY)
    rows, columns = path.T
    is_one_sided = np.r_[False, np.diff(path, axis=0).sum(axis=1) == 1]
    costs = np.linalg.norm(source.values[rows] - target.values[columns], axis=1) + _PENALTY * is_one_sided
    by_chance = np.linalg.norm(source.sample()[:, None] - target.sample(), axis=2).mean()
    return float(costs[source.is_speech[rows] | target.is_speech[columns]].mean() / (by_chance + 1e-9)), path


def match_sounds(source: Any, target: Any) -> SoundMatch:
    """Pair the times of two sounds by dynamic time warping."""
    from ..praat.measures import mel_power

    top_hz = min(_TOP_HZ, source.sampling_frequency / 2, target.sampling_frequency / 2)
    source_times, band_hz, source_power = mel_power(source, top_hz)
    target_times, _, target_power = mel_power(target, top_hz)
    tries = (
        _warped(_cepstra(source_power, band_hz, ratio**0.5), _cepstra(target_power, band_hz, ratio**-0.5))
        for ratio in _TRACT_RATIOS
    )
    distance, path = min(tries, key=lambda tried: tried[0])
    times = _smoothed(np.column_stack([source_times[path[:, 0]], target_times[path[:, 1]]]), _SMOOTHED_STEPS)
    return SoundMatch(times[:, 0], times[:, 1], distance)
