"""A first F0 and voicing from SwiftF0, Lars Nieradzik's small neural network, which noise hardly disturbs."""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import loading
from ...core.units import Array
from .levels import landmark
from .signals import RATE, Signal, blocks

with loading():
    import soxr

LOWEST_HZ = 46.875  # the network has no output under this
STEP = 0.016  # s between its frames
_HOP = round(STEP * RATE)
_CONTEXT = 12  # frames on each side that bear on one
_BLOCK = 1000  # frames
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


@cache
def _loaded() -> Any:
    """The network, or the error that keeps it from running on this computer."""
    try:
        from swift_f0 import SwiftF0

        # A corpus is spread over processes, and one thread gives the same digits every time.
        return SwiftF0(threads=1, spin=False)
    except Exception as error:  # a runtime that does not suit the system can fail in any way
        return error


def why_unavailable() -> str | None:
    network = _loaded()
    return " ".join(str(network).split())[:200] or repr(network) if isinstance(network, Exception) else None


def add_overtones(signal: Signal) -> None:
    """A trace of distortion. The network takes a pure tone, such as a soft high voice, for no voice at all."""
    for part in blocks(signal.samples.size):
        signal.samples[part] *= 1 + _DISTORTION * np.abs(signal.samples[part])


def version() -> str:
    from swift_f0 import __version__

    return str(__version__)


def guess(signal: Signal, floor: float, top: float, earlier: Guess | None = None) -> Guess:
    """For a signal whose speech peaks near 1. A floor under the network's own is reached by speeding it up.

    An `earlier` guess with a higher top is kept wherever it found no voice above this one.
    """
    speed = max(LOWEST_HZ / floor, 1.0)
    start = landmark(signal, STEP * speed) - STEP * speed
    if speed > 1:
        signal = Signal(soxr.resample(signal.samples, RATE * speed, RATE), signal.first)
    first = round((start - signal.first) / speed * RATE)
    count = (signal.samples.size - first) // _HOP + 2
    hz, voicing = np.empty(count), np.empty(count)
    # It needs room for at least one of its outputs, which are 4% apart.
    low = min(floor * speed, 1900.0)
    high = max(top * speed, 1.05 * low)
    for part in blocks(count, _BLOCK):
        if earlier and not ((earlier.hz[part] > top) & (earlier.voicing[part] > 0.3)).any():
            hz[part], voicing[part] = earlier.hz[part], earlier.voicing[part]
            continue
        before, after = min(part.start, _CONTEXT), min(count - part.stop, _CONTEXT)
        samples = signal.padded(first + (part.start - before) * _HOP, first + (part.stop + after) * _HOP)
        result = _loaded().detect(_PEAK * samples, RATE, low, high)
        own = slice(before, before + part.stop - part.start)
        hz[part], voicing[part] = result.pitch_hz[own] / speed, result.confidence[own]
    times = signal.first + speed * (first / RATE + STEP * np.arange(count))
    return Guess(times, hz, voicing)
