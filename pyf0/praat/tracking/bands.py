"""The power in a few bands every 10 ms, by which faults of a recording are told."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.contour import Contour, spans_of
from ...core.units import FRAME_STEP, Array
from .signals import RATE, Signal, blocks

_WIDTH = 512  # samples, 32 ms
_EDGES = (0, 50, 80, 200, 300, 1000, 2000, 3400, 4500, 7500)  # Hz


class Bands(NamedTuple):
    """`power` has a row for each time, and a column for each band between two of the edges."""

    times: Array
    power: Array

    def between(self, low: int, high: int) -> Array:
        """The mean square between two of the edges."""
        return self.power[:, _EDGES.index(low) : _EDGES.index(high)].sum(axis=1)

    def confidence(self, contour: Contour) -> Array:
        """The track's confidence at these times; 0 where it is unvoiced."""
        assert contour.confidence is not None
        return np.interp(self.times, contour.times, contour.confidence)

    def spans(self, mask: Array) -> list[tuple[float, float]]:
        return spans_of(self.times, mask)


def measure_bands(signal: Signal) -> Bands:
    times = signal.first + np.arange(FRAME_STEP / 2, signal.duration, FRAME_STEP)
    taper = np.hanning(_WIDTH).astype(np.float32)
    firsts = np.searchsorted(np.fft.rfftfreq(_WIDTH, 1 / RATE), _EDGES)
    power = np.empty((times.size, len(_EDGES) - 1))
    for part in blocks(times.size, 1024):
        spectra = np.abs(np.fft.rfft(signal.frames(times[part], _WIDTH) * taper)) ** 2
        power[part] = np.add.reduceat(spectra, firsts, axis=1)[:, :-1]
    return Bands(times, power * 2 / (_WIDTH * np.sum(taper**2)))
