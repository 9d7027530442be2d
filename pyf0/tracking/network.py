"""A first F0 and voicing from SwiftF0, Lars Nieradzik's small neural network, which noise hardly disturbs."""

from __future__ import annotations

import os
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..core.samples import blocks, is_long, padded
from ..core.units import Array
from ..runtime.threads import side_by_side
from .signals import RATE, TrackedSignal, resampled

LOWEST_HZ = 46.875  # the network has no output under this
STEP = 0.016  # s between its frames
_HOP = round(STEP * RATE)
_CONTEXT = 12  # frames on each side that bear on one
_BLOCK = 250  # frames; more take more memory and, outgrowing the cache, more time
_PEAK = 0.4  # where the speech is put; it was trained on ordinary levels
_DISTORTION = 0.1
_FAR_APART = 0.2  # in log F0; between two such frames the pitch has jumped, not glided


class Guess(NamedTuple):
    """The network's frames: an F0 for each, even in silence, and the probability that it is voiced."""

    times: Array
    hz: Array
    voicing: Array

    def hz_at(self, times: Array) -> Array:
        before = np.clip(np.searchsorted(self.times, times) - 1, 0, self.times.size - 2)
        after = before + 1
        way = np.clip((times - self.times[before]) / (self.times[after] - self.times[before]), 0, 1)
        change = np.log(self.hz[after] / self.hz[before])
        after_is_surer = way * self.voicing[after] > (1 - way) * self.voicing[before]
        return self.hz[before] * np.exp(change * np.where(np.abs(change) < _FAR_APART, way, after_is_surer))


def swift_f0() -> Any:
    """Import SwiftF0 with the telemetry of its runtime turned off. Nothing else in pyf0 may import either.

    onnxruntime would store a device id, and send Microsoft an event with the path of the user's Python.
    """
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # for Linux and macOS, where it is read during the import
    import onnxruntime

    onnxruntime.disable_telemetry_events()  # for Windows
    import swift_f0

    return swift_f0


@cache
def _loaded() -> Any:
    """The network, or the error that keeps it from running on this computer."""
    try:
        # A corpus is spread over processes, and one thread gives the same digits every time.
        return swift_f0().SwiftF0(threads=1, spin=False)
    except Exception as error:  # a runtime that does not suit the system can fail in any way
        return error


def why_unavailable() -> str | None:
    network = _loaded()
    return " ".join(str(network).split())[:200] or repr(network) if isinstance(network, Exception) else None


def with_overtones(signal: TrackedSignal) -> TrackedSignal:
    """Add a trace of distortion, as the network takes a pure tone, such as a soft high voice, for no voice."""
    return signal.changed(lambda samples, _: samples * (1 + _DISTORTION * np.abs(samples)))


def version() -> str:
    return str(swift_f0().__version__)


def _speed(floor: float) -> float:
    """Return the factor by which to speed the signal up, to reach a floor under the network's own."""
    return max(LOWEST_HZ / floor, 1.0)


def frame_step(floor: float) -> float:
    return STEP * _speed(floor)


class Network:
    """The network on one signal, whose speech peaks near 1. One of its frames is at the time `landmark`."""

    def __init__(self, signal: TrackedSignal, floor: float, landmark: float) -> None:
        self._floor, self._speed = floor, _speed(floor)
        self._samples = resampled(signal.samples, RATE * self._speed) if self._speed > 1 else signal.samples
        self._first = round((landmark - frame_step(floor) - signal.first) / self._speed * RATE)
        count = (self._samples.size - self._first) // _HOP + 2
        self._times = signal.first + self._speed * (self._first / RATE + STEP * np.arange(count))

    def guess(self, top: float) -> Guess:
        count = self._times.size
        return self._filled(Guess(self._times, np.empty(count), np.empty(count)), blocks(count, _BLOCK), top)

    def lowered(self, earlier: Guess, top: float) -> Guess:
        """Guess again under a lower top, keeping the earlier guess wherever it found no voice above that."""
        above = np.flatnonzero((earlier.hz > top) & (earlier.voicing > 0.3))
        # Frames that would share their context are taken together.
        apart = (np.diff(above) > 2 * _CONTEXT) | (np.diff(above // _BLOCK) > 0)
        runs = np.split(above, np.flatnonzero(apart) + 1)
        parts = [slice(run[0], run[-1] + 1) for run in runs if run.size]
        return self._filled(Guess(self._times, earlier.hz.copy(), earlier.voicing.copy()), parts, top)

    def _filled(self, guess: Guess, parts: list[slice], top: float) -> Guess:
        # It needs room for at least one of its outputs, which are 4% apart.
        low = min(self._floor * self._speed, 1900.0)
        high = max(top * self._speed, 1.05 * low)
        network = _loaded()

        def listen(part: slice) -> tuple[Array, Array]:
            first, last = max(part.start - _CONTEXT, 0), min(part.stop + _CONTEXT, self._times.size)
            samples = padded(self._samples, self._first + first * _HOP, self._first + last * _HOP)
            result = network.detect(_PEAK * samples, RATE, low, high)
            own = slice(part.start - first, part.stop - first)
            return result.pitch_hz[own] / self._speed, result.confidence[own]

        for part, heard in zip(parts, side_by_side(listen, parts, "Tracking"), strict=True):
            guess.hz[part], guess.voicing[part] = heard
        if is_long(self._samples.size):
            _loaded.cache_clear()  # the runtime keeps the memory of every thread, which the fit may need
        return guess
