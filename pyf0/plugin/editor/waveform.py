"""A sound's outline, which is as quick to draw for ten minutes as for a second."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.samples import BLOCK, Samples, blocks
from ...core.units import Array

_BLOCK = 0.001  # s; short enough to show the periods of a voice


@dataclass(frozen=True)
class Waveform:
    """The lowest and highest sample of each block of `step` seconds from `start`."""

    start: float
    step: float
    lows: Array
    highs: Array

    @classmethod
    def of(cls, samples: Samples, start: float, sampling_rate: float) -> Waveform:
        size = max(1, round(_BLOCK * sampling_rate))
        lows, highs = np.empty((2, -(-samples.size // size)), np.float32)
        for part in blocks(lows.size, max(BLOCK // size, 1)):
            block = samples[part.start * size : part.stop * size]
            firsts = np.arange(0, block.size, size)
            lows[part], highs[part] = np.minimum.reduceat(block, firsts), np.maximum.reduceat(block, firsts)
        return cls(start, size / sampling_rate, lows, highs)

    def outline(self, start: float, end: float, columns: int) -> tuple[Array, Array, Array]:
        """The times, lows and highs of at most so many columns. No peak is lost between them."""
        first = max(0, int(np.ceil((start - self.start) / self.step)))
        last = min(self.lows.size, int((end - self.start) / self.step))
        if last <= first:
            return np.empty(0), np.empty(0), np.empty(0)
        edges = np.unique(np.linspace(0, last - first, columns + 1).astype(int))
        times = self.start + (first + (edges[:-1] + edges[1:]) / 2) * self.step
        lows = np.minimum.reduceat(self.lows[first:last], edges[:-1])
        return times, lows, np.maximum.reduceat(self.highs[first:last], edges[:-1])
