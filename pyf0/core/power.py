"""The loudness of a sound over time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .units import Array

# Hz: the lowest harmonics, the first formant, the second of back vowels, and the formants above it.
# All lie within a telephone's band, or nearly, and above most of a hum.
BANDS = ((200.0, 350.0), (500.0, 1000.0), (1000.0, 1900.0), (1900.0, 3400.0))


@dataclass(frozen=True, eq=False)
class Power:
    """Short-term power in dB against an arbitrary reference: in all, and with a column for each of `BANDS`."""

    times: Array
    db: Array
    band_db: Array

    def at(self, times: Array) -> Array:
        return np.interp(times, self.times, self.db)
