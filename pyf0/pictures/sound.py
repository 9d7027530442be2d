"""A sound as a waveform or a spectrogram, at the detail that print can show."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..core.units import Array

HIGHEST_HZ = 5000.0  # of a spectrogram, as in Praat's editors
_WINDOW = 0.008  # s; a Hann window this long shows formants and not harmonics
_DYNAMIC_RANGE = 50.0  # dB from black to white
_PRE_EMPHASIS = 0.97  # about 6 dB an octave, so that higher formants show


class Signal(NamedTuple):
    """One channel. `first_time` is that of the first sample, in s."""

    samples: Array
    rate: float
    first_time: float

    @classmethod
    def of(cls, sound: Any) -> Signal:
        """From a Parselmouth Sound of one channel."""
        return cls(sound.values[0], sound.sampling_frequency, sound.x1)

    def indices(self, start: float, end: float) -> tuple[int, int]:
        """The half-open range of the samples between two times."""
        edges = np.ceil((np.array([start, end]) - self.first_time) * self.rate)
        first, last = np.clip(edges, 0, self.samples.size).astype(int).tolist()
        return first, last

    def peak(self, start: float, end: float) -> float:
        part = self.samples[slice(*self.indices(start, end))]
        return float(max(part.max(initial=0), -part.min(initial=0))) or 1.0


def waveform(signal: Signal, start: float, end: float, columns: int) -> tuple[Array, Array]:
    """Times and values of a line through the samples or, if they are too many, each column's extremes."""
    first, last = signal.indices(start, end)
    part = signal.samples[first:last]
    if part.size <= 2 * columns:
        return signal.first_time + np.arange(first, last) / signal.rate, part
    edges = np.linspace(0, part.size, columns + 1).astype(int)
    extremes = np.column_stack([np.minimum.reduceat(part, edges[:-1]), np.maximum.reduceat(part, edges[:-1])])
    middles = first + (edges[:-1] + edges[1:] - 1) / 2
    return np.repeat(signal.first_time + middles / signal.rate, 2), extremes.ravel()


def darkness(signal: Signal, start: float, end: float, highest_hz: float, columns: int) -> Array:
    """A spectrogram from 0 (white) to 1 (black), with the lowest frequency in the first row."""
    length = max(round(_WINDOW * signal.rate), 4)
    times = start + (np.arange(columns) + 0.5) * (end - start) / columns
    centres = np.round((times - signal.first_time) * signal.rate).astype(int)
    index = centres[:, None] + np.arange(length + 1) - length // 2
    frames = signal.samples.take(index, mode="clip") * ((index >= 0) & (index < signal.samples.size))
    frames = (frames[:, 1:] - _PRE_EMPHASIS * frames[:, :-1]) * np.hanning(length)
    padded = 4 * length  # for smooth formants
    power = np.abs(np.fft.rfft(frames, padded)[:, : round(highest_hz * padded / signal.rate) + 1]) ** 2
    if not power.any():
        return power.T
    decibels = 10 * np.log10(power.T / power.max() + 1e-12)
    return np.clip(1 + decibels / _DYNAMIC_RANGE, 0, 1)
