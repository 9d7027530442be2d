"""The loudness of a sound over time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .units import Array


@dataclass(frozen=True, eq=False)
class Power:
    """Short-term power in dB against an arbitrary reference: in all, and in the band of the vowel formants."""

    times: Array
    db: Array
    vowel_db: Array

    def at(self, times: Array) -> Array:
        return np.interp(times, self.times, self.db)
