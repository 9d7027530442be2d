"""A recording's F0 as the melody that was meant: a value every 10 ms, with how far each can be trusted."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.units import FRAME_STEP, Array, Floats, to_semitones
from .speech import Speech


class Melody(NamedTuple):
    """`st` is in semitones re 1 Hz, and has no NaN unless nothing is voiced. It is bridged where not `measured`."""

    times: Floats
    st: Floats
    measured: Array
    creaky: Array

    def at(self, times: Floats) -> Floats:
        return np.interp(times, self.times, self.st)


def melody_of(speech: Speech) -> Melody:
    contour = speech.reading.contour
    first = contour.times[0] if contour.times.size else contour.start
    before, after = (int(span / FRAME_STEP) for span in (first - contour.start, contour.end - first))
    times = first + FRAME_STEP * np.arange(-before, after + 1)
    st = np.interp(times, contour.times, to_semitones(contour.hz)) if contour.times.size else times * np.nan
    return Melody(times, st, np.isfinite(contour.at(times)), speech.reading.creak.holds(times))
