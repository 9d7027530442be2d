"""A sound as a waveform or a spectrogram, at the detail that print can show."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..core.samples import BLOCK, Samples, blocks, padded
from ..core.units import Array

if TYPE_CHECKING:
    from ..praat.mono import Mono

HIGHEST_HZ = 5000.0  # of a spectrogram, as in Praat's editors
_WINDOW = 0.008  # s; a Hann window this long shows formants and not harmonics
_DYNAMIC_RANGE = 50.0  # dB from black to white
_PRE_EMPHASIS = 0.97  # about 6 dB an octave, so that higher formants show


class Signal(NamedTuple):
    """One channel. `first_time` is that of the first sample, in s."""

    samples: Samples
    rate: float
    first_time: float

    @classmethod
    def of(cls, sound: Mono) -> Signal:
        return cls(sound.samples, sound.sampling_frequency, sound.x1)

    def indices(self, start: float, end: float) -> tuple[int, int]:
        """Return the half-open range of the samples between two times."""
        edges = np.ceil((np.array([start, end]) - self.first_time) * self.rate)
        first, last = np.clip(edges, 0, self.samples.size).astype(int).tolist()
        return first, last

    def peak(self, start: float, end: float) -> float:
        first, last = self.indices(start, end)
        parts = (self.samples[first + part.start : first + part.stop] for part in blocks(last - first))
        return float(max((np.abs(part).max() for part in parts), default=0)) or 1.0


def _neighbours(places: Array) -> list[slice]:
    """Divide rising indices into groups that each span few enough samples to be read at once."""
    firsts = np.unique(places // BLOCK, return_index=True)[1].tolist()
    return list(map(slice, firsts, [*firsts[1:], places.size]))


def waveform(signal: Signal, start: float, end: float, columns: int) -> tuple[Array, Array]:
    """Return times and values of a line through the samples or, if they are many, each column's extremes."""
    first, last = signal.indices(start, end)
    if last - first <= 2 * columns:
        return signal.first_time + np.arange(first, last) / signal.rate, signal.samples[first:last]
    edges = first + np.linspace(0, last - first, columns + 1).astype(int)
    extremes = np.empty((columns, 2))
    for group in _neighbours(edges[:-1]):
        part, starts = (
            signal.samples[edges[group.start] : edges[group.stop]],
            edges[group] - edges[group.start],
        )
        extremes[group] = np.column_stack(
            [np.minimum.reduceat(part, starts), np.maximum.reduceat(part, starts)]
        )
    middles = (edges[:-1] + edges[1:] - 1) / 2
    return np.repeat(signal.first_time + middles / signal.rate, 2), extremes.ravel()


def darkness(signal: Signal, start: float, end: float, highest_hz: float, columns: int) -> Array:
    """Return a spectrogram from 0 (white) to 1 (black), with the lowest frequency in the first row."""
    length = max(round(_WINDOW * signal.rate), 4)
    times = start + (np.arange(columns) + 0.5) * (end - start) / columns
    starts = np.round((times - signal.first_time) * signal.rate).astype(int) - length // 2
    frames = np.empty((columns, length + 1))
    for group in _neighbours(starts):
        own = starts[group]
        part = padded(signal.samples, own[0], own[-1] + length + 1)
        frames[group] = part[(own - own[0])[:, None] + np.arange(length + 1)]
    frames = (frames[:, 1:] - _PRE_EMPHASIS * frames[:, :-1]) * np.hanning(length)
    size = 4 * length  # for smooth formants
    power = np.abs(np.fft.rfft(frames, size)[:, : round(highest_hz * size / signal.rate) + 1]) ** 2
    if not power.any():
        return power.T
    decibels = 10 * np.log10(power.T / power.max() + 1e-12)
    return np.clip(1 + decibels / _DYNAMIC_RANGE, 0, 1)
