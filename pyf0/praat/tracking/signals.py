"""The copy of a sound that is analysed, and the small operations on series that the steps share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.errors import loading
from ...core.units import Array

with loading():
    import soxr

RATE = 16000  # Hz; what SwiftF0 was trained on, and ample for F0
_BLOCK = 1 << 16  # samples worked on at once, so that an hour needs little memory beside its own
_FILTER_MARGIN = 4096  # samples; longer than any of the filters rings


@dataclass(frozen=True, eq=False)
class Signal:
    """Samples at 16 kHz in single precision. `first` is the time of the first one."""

    samples: Array
    first: float

    @classmethod
    def of(cls, sound: Any) -> Signal:
        """A mono Parselmouth Sound, resampled and without its offset from zero."""
        original = sound.values[0]
        offset = original.mean()
        stream = soxr.ResampleStream(sound.sampling_frequency, RATE, 1, dtype="float32")
        samples = np.zeros(int(original.size * RATE / sound.sampling_frequency) + 2, np.float32)
        done = 0
        for part in blocks(original.size):
            centred = (original[part] - offset).astype(np.float32)
            block = stream.resample_chunk(centred, last=part.stop == original.size)
            samples[done : done + block.size] = block
            done += block.size
        return cls(samples[:done], sound.x1)

    @property
    def duration(self) -> float:
        return self.samples.size / RATE

    def at(self, times: Array) -> Array:
        """The signal at any times, in an array of any shape. It is zero outside the sound."""
        place = (times - self.first) * RATE
        before = np.clip(place.astype(np.intp), 0, self.samples.size - 2)
        left, right = self.samples[before], self.samples[before + 1]
        inside = (place >= 0) & (place <= self.samples.size - 1)
        return inside * (left + (place - before).astype(np.float32) * (right - left))

    def padded(self, start: int, stop: int) -> Array:
        """The samples of a range that may stick out of the sound."""
        inside = self.samples[max(start, 0) : max(stop, 0)]
        before = min(max(-start, 0), stop - start)
        return np.pad(inside, (before, stop - start - before - inside.size))

    def frames(self, times: Array, width: int) -> Array:
        """A row of samples around each of these rising times."""
        starts = np.rint((times - self.first) * RATE).astype(int) - width // 2
        stretch = self.padded(starts[0], starts[-1] + width)
        return sliding_window_view(stretch, width)[starts - starts[0]]

    def filtered(self, gain: Callable[[Array], Array]) -> Signal:
        """With this gain at each frequency in Hz, and no delay."""
        result = np.empty_like(self.samples)
        size = min(_BLOCK, 1 << (self.samples.size + 2 * _FILTER_MARGIN).bit_length())
        gains = gain(np.fft.rfftfreq(size, 1 / RATE)).astype(np.float32)
        for part in blocks(result.size, size - 2 * _FILTER_MARGIN):
            start = part.start - _FILTER_MARGIN
            block = np.fft.irfft(np.fft.rfft(self.padded(start, start + size)) * gains)
            result[part] = block[_FILTER_MARGIN:][: part.stop - part.start]
        return Signal(result, self.first)


def blocks(count: int, size: int = _BLOCK) -> Iterator[slice]:
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))


def decibels(power: Array | float) -> Array:
    return 10 * np.log10(np.maximum(power, 1e-30))


def shifted(values: Array, frames: int) -> Array:
    """What the series was so many frames earlier. Its ends are held."""
    return values[np.clip(np.arange(values.size) - frames, 0, values.size - 1)]


def surroundings(values: Array, before: int, after: int) -> Array:
    """A row for each frame with the frames around it, for a running maximum, minimum or mean."""
    padded = np.pad(values, (before, after), mode="edge")
    return sliding_window_view(padded, before + after + 1)


def running_median(values: Array, reach: int) -> Array:
    """The median of the values within `reach` frames that are not NaN; NaN where there are none."""
    windows = sliding_window_view(np.pad(values, reach, constant_values=np.nan), 2 * reach + 1)
    medians = np.empty(values.size)
    for part in blocks(values.size, 4096):
        ordered = np.sort(windows[part])  # NaN sorts last
        known = np.count_nonzero(~np.isnan(ordered), axis=1)
        rows = np.arange(known.size)
        medians[part] = (ordered[rows, np.maximum(known - 1, 0) // 2] + ordered[rows, known // 2]) / 2
    return medians
