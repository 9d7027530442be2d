"""The copy of a sound that is analysed, and the small operations on series that the steps share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.errors import loading
from ..core.samples import BLOCK, OnDemand, Samples, blocks, derived, padded
from ..core.units import FRAME_STEP, Array
from ..praat.mono import Mono
from ..praat.scratch import stored
from ..runtime.threads import side_by_side

with loading():
    import soxr


RATE = 16000  # Hz; what SwiftF0 was trained on, and ample for F0
_FILTER_BLOCK = 1 << 16  # samples
_FILTER_MARGIN = 4096  # samples; longer than any of the filters rings


def resampled(samples: Samples, rate: float) -> Samples:
    """Resample single-precision samples from this rate to 16 kHz."""
    stream = soxr.ResampleStream(rate, RATE, 1, dtype="float32")

    def converted() -> Iterator[Array]:
        parts = blocks(samples.size)
        for part, block in zip(parts, side_by_side(samples.__getitem__, parts, "Reading"), strict=True):
            yield stream.resample_chunk(block, last=part.stop == samples.size)

    return stored(converted())


@dataclass(frozen=True, eq=False)
class TrackedSignal:
    """Samples at 16 kHz in single precision. `first` is the time of the first one."""

    samples: Samples
    first: float

    @classmethod
    def of(cls, sound: Mono) -> TrackedSignal:
        """A copy of the sound, resampled and without its offset from zero."""
        offset = sound.mean
        centred = OnDemand(sound.n_samples, lambda a, b: (sound.samples[a:b] - offset).astype(np.float32))
        return cls(resampled(centred, sound.sampling_frequency), sound.x1)

    @property
    def duration(self) -> float:
        return self.samples.size / RATE

    def at(self, times: Array) -> Array:
        """The signal at times that lie close together, in an array of any shape. It is zero outside the sound."""
        place, last = (times - self.first) * RATE, self.samples.size - 1
        lowest, highest = place.min(), place.max()
        start, stop = (min(max(int(edge), 0), last - 1) for edge in (lowest, highest))
        near, before = self.samples[start : stop + 2], place.astype(np.intp)
        sticks_out = lowest < 0 or highest >= last
        if sticks_out:
            before = np.clip(before, start, stop)
        way = (place - before).astype(np.float32)
        before -= start
        values = near.take(before) + way * np.diff(near).take(before)
        return values * ((place >= 0) & (place <= last)) if sticks_out else values

    def padded(self, start: int, stop: int) -> Array:
        return padded(self.samples, start, stop)

    def frames(self, times: Array, width: int) -> Array:
        """A row of samples around each of these rising times."""
        starts = np.rint((times - self.first) * RATE).astype(int) - width // 2
        stretch = self.padded(starts[0], starts[-1] + width)
        return sliding_window_view(stretch, width)[starts - starts[0]]

    def changed(self, change: Callable[[Array, int], Array]) -> TrackedSignal:
        """Return a copy with each sample changed by itself. `change` gets a range of them, and the first's index."""
        return TrackedSignal(
            derived(self.samples.size, lambda a, b: change(self.samples[a:b], a)), self.first
        )

    def filtered(self, gain: Callable[[Array], Array]) -> TrackedSignal:
        """Return a copy filtered with this gain at each frequency in Hz, and no delay."""
        size = min(_FILTER_BLOCK, 1 << (self.samples.size + 2 * _FILTER_MARGIN).bit_length())
        gains = gain(np.fft.rfftfreq(size, 1 / RATE)).astype(np.float32)

        def of_block(part: slice) -> Array:
            start = part.start - _FILTER_MARGIN
            block = np.fft.irfft(np.fft.rfft(self.padded(start, start + size)) * gains)
            return block[_FILTER_MARGIN:][: part.stop - part.start]

        parts = blocks(self.samples.size, size - 2 * _FILTER_MARGIN)
        return TrackedSignal(stored(side_by_side(of_block, parts, "Filtering")), self.first)


def spectra_of(frames: Array) -> Array:
    """As `rfft`, but several times as fast: numpy keeps to single precision only where it has to scale."""
    return np.fft.rfft(frames, norm="forward") * frames.shape[-1]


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


# How loud the speech is from moment to moment, in a way that a knock or a laugh does not upset.

_HOP = round(FRAME_STEP * RATE)
_BURST = 6  # frames; a knock or click is shorter than this, and a vowel longer
_NEARBY = 100  # frames on each side within which speech is taken to be equally loud
_MOST_GAIN = 10 ** (25 / 20)  # a pause is raised no further, or its background would pass for speech
_TITLE = "Measuring levels"
_HEADROOM = 1.5  # how far a vowel's strongest pulse may stand over its usual ones


def _of_hops(signal: TrackedSignal, measure: Callable[[Array], Array]) -> Array:
    """A value for each 10 ms. `measure` gets their samples in rows."""
    parts = blocks(signal.samples.size // _HOP * _HOP, BLOCK // _HOP * _HOP)
    values = side_by_side(lambda part: measure(signal.samples[part].reshape(-1, _HOP)), parts, _TITLE)
    return np.concatenate(list(values))


def _held(values: Array) -> Array:
    """Smooth levels so that they lose their bursts, and the gaps between the pulses of a low voice."""
    return running_median(surroundings(values, 0, 1).max(axis=1).astype(float), _BURST)


def loud_power(signal: TrackedSignal) -> float:
    """The mean square of the loudest lasting sound."""
    power = _of_hops(signal, lambda hops: np.einsum("ij,ij->i", hops, hops) / _HOP)
    return float(running_median(surroundings(power, 0, 1).mean(axis=1), _BURST).max())


def evened_out(signal: TrackedSignal) -> TrackedSignal:
    """Return a copy scaled so that the speech peaks near 1 throughout, and nothing far above that."""
    peaks = _of_hops(signal, lambda hops: np.abs(hops).max(axis=1))
    lasting = _held(peaks)
    nearby = surroundings(lasting, _NEARBY, _NEARBY).max(axis=1)
    nearby = np.maximum(nearby, np.percentile(nearby, 90) / _MOST_GAIN)
    nearby = surroundings(nearby, _NEARBY // 4, _NEARBY // 4).mean(axis=1)
    bursts = surroundings(peaks, 1, 1).max(axis=1) / _HEADROOM
    gain = 1 / np.maximum(np.maximum(nearby, bursts), 1e-12)
    middles = (np.arange(gain.size) + 0.5) * _HOP

    def scaled(samples: Array, first: int) -> Array:
        return (samples * np.interp(np.arange(first, first + samples.size), middles, gain)).astype(np.float32)

    return signal.changed(scaled)


def landmarks(signal: TrackedSignal, *steps: float) -> list[float]:
    """For each step, a time tied to the strongest glottal pulses, for frames so far apart to pass through.

    Frames counted from the start of the sound would fall elsewhere in the speech, and tip close decisions in a
    fit, whenever a recording is cut a few milliseconds differently.
    """
    parts = blocks(signal.samples.size, BLOCK // 4)
    peak = max(1e-12, *side_by_side(lambda part: np.abs(signal.samples[part]).max(), parts, _TITLE))

    def turns_of(part: slice) -> Array:
        size = np.abs(signal.samples[part]) / peak
        strong = np.flatnonzero(size > 1 / 3)
        weights, phases = size[strong] ** 8, 2j * np.pi * (part.start + strong) / RATE
        return np.array([np.sum(weights * np.exp(phases / step)) for step in steps])

    turns = np.sum(list(side_by_side(turns_of, parts, _TITLE)), axis=0)
    return (signal.first + np.angle(turns) / (2 * np.pi) % 1 * steps).tolist()
