"""Glottal pulses and overlap-add resynthesis."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import loading
from ..core.units import FRAME_STEP, Array
from .objects import from_text, praat_errors

with loading():
    from parselmouth.praat import call, run

_FAILURE = ("The sound cannot be resynthesised", "Use a longer, voiced stretch.")


def _as_pitch(contour: Contour, start: float, end: float) -> Any:
    frames = contour.regular()
    times = (start, end, frames.times.size, FRAME_STEP, frames.times[0])
    matrix = call("Create Matrix", "f0", *times, 1, 1, 1, 1, 1, "0")
    matrix.values[0] = np.nan_to_num(frames.hz)
    return call(matrix, "To Pitch")


def find_pulses(sound: Any, contour: Contour) -> Array:
    """A time in each period of a mono sound whose F0 is `contour`, at the same phase from one to the next."""
    with praat_errors(*_FAILURE):
        pulses = call([sound, _as_pitch(contour, sound.xmin, sound.xmax)], "To PointProcess (cc)")
        if not call(pulses, "Get number of points"):
            return np.empty(0)
        return np.array(call(pulses, "To Matrix").values[0])


def overlap_add(sound: Any, manipulation_text: str) -> Any:
    """A mono sound with the pulses, melody and durations of a Manipulation file that holds no sound."""
    with praat_errors(*_FAILURE):
        manipulation = from_text(manipulation_text)
        call([manipulation, sound], "Replace original sound")
        return call(manipulation, "Get resynthesis (overlap-add)")


@contextmanager
def repeatable_chance() -> Iterator[None]:
    """With new durations, overlap-add cuts voiceless stretches at random. Inside, it does so alike every time."""
    run("random_initializeWithSeedUnsafelyButPredictably (1)")
    try:
        yield
    finally:
        run("random_initializeSafelyAndUnpredictably ()")
