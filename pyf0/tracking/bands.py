"""The power in a few bands every 10 ms, by which faults of a recording are told."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.contour import Contour, spans_of
from ..core.samples import blocks
from ..core.units import FRAME_STEP, Array
from ..runtime.threads import side_by_side
from .signals import RATE, TrackedSignal, decibels, spectra_of, surroundings

_WIDTH = 512  # samples, 32 ms
_EDGES = (0, 50, 80, 200, 300, 1000, 2000, 3400, 4500, 7500)  # Hz
_NO_FORMANT, _LITTLE_BASS = 40.0, 22.0  # dB under the band of the first formant


class Bands(NamedTuple):
    """`power` has a row for each time, and a column for each band between two of the edges."""

    times: Array
    power: Array

    def between(self, low: int, high: int) -> Array:
        """The mean square between two of the edges."""
        return self.power[:, _EDGES.index(low) : _EDGES.index(high)].sum(axis=1)

    def level(self, low: int, high: int) -> float:
        """Return the whole recording's level in dB between two edges. One loud event counts like the speech."""
        total = self.between(0, 7500) + 1e-30
        usual = max(np.percentile(total, 60), total.max() / 1000)
        return float(decibels(np.mean(self.between(low, high) * np.minimum(usual / total, 1))))

    @property
    def has_formants(self) -> bool:
        """Whether there is energy around the third formant, as there is in speech and not in a tone."""
        return self.level(300, 1000) - self.level(2000, 3400) < _NO_FORMANT

    @property
    def lacks_bass(self) -> bool:
        """Whether this is speech without its lowest harmonics, as on the telephone or in a very high voice."""
        return self.has_formants and self.level(300, 1000) - self.level(80, 200) > _LITTLE_BASS

    def noise_gain(self, hz: Array) -> Array:
        """A filter that turns down the bands in which little but a steady noise goes on."""
        steady = [np.percentile(surroundings(band, 5, 5).mean(axis=1), 20) for band in self.power.T]
        noise_share = steady / (self.power.mean(axis=0) + 1e-30)
        middles = np.add(_EDGES[:-1], _EDGES[1:]) / 2
        return np.interp(hz, middles, np.clip(1 - 1.3 * noise_share, 0.1, 1))

    def confidence(self, contour: Contour) -> Array:
        """The track's confidence at these times; 0 where it is unvoiced."""
        assert contour.confidence is not None
        return np.interp(self.times, contour.times, contour.confidence)

    def spans(self, mask: Array) -> list[tuple[float, float]]:
        return spans_of(self.times, mask)


def measure_bands(signal: TrackedSignal) -> Bands:
    times = signal.first + np.arange(FRAME_STEP / 2, signal.duration, FRAME_STEP)
    taper = np.hanning(_WIDTH).astype(np.float32)
    firsts = np.searchsorted(np.fft.rfftfreq(_WIDTH, 1 / RATE), _EDGES)

    def measure(part: slice) -> Array:
        spectra = np.abs(spectra_of(signal.frames(times[part], _WIDTH) * taper)) ** 2
        return (
            np.add.reduceat(spectra, firsts, axis=1)[:, :-1].astype(float) * 2 / (_WIDTH * np.sum(taper**2))
        )

    power, parts = np.empty((times.size, len(_EDGES) - 1)), blocks(times.size, 1024)
    for part, own in zip(parts, side_by_side(measure, parts, "Measuring levels"), strict=True):
        power[part] = own
    return Bands(times, power)
