"""Glottal pulses and overlap-add resynthesis."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import loading
from ..core.samples import is_long
from ..core.units import FRAME_STEP, Array
from ..runtime.progress import steps
from .mono import Mono
from .objects import from_text, praat_errors

with loading():
    from parselmouth.praat import call, run

_FAILURE = ("The sound cannot be resynthesised", "Use a longer, voiced stretch.")
_PIECE = 30.0  # s of a long sound, at least, that Praat is given at once
_CLEARANCE = 0.1  # s from a cut to the nearest voice; several of the longest periods


def pieces(sound: Mono, voiced: Array) -> list[tuple[float, float]]:
    """Return the start and end of each piece to resynthesise. A long sound is cut well away from `voiced` times."""
    cuts = [sound.xmin]
    if is_long(sound.n_samples):
        times = np.arange(sound.xmin, sound.xmax - _CLEARANCE, _CLEARANCE / 2)
        clear = times[
            np.searchsorted(voiced, times - _CLEARANCE) == np.searchsorted(voiced, times + _CLEARANCE)
        ]
        while (following := np.searchsorted(clear, cuts[-1] + _PIECE)) < clear.size:
            cuts.append(float(clear[following]))
    return list(zip(cuts, [*cuts[1:], sound.xmax], strict=True))


def _pulses(sound: Any, times: Array, hz: Array) -> Array:
    with praat_errors(*_FAILURE):
        frames = (sound.xmin, sound.xmax, times.size, FRAME_STEP, times[0])
        matrix = call("Create Matrix", "f0", *frames, 1, 1, 1, 1, 1, "0")
        matrix.values[0] = np.nan_to_num(hz)
        pulses = call([sound, call(matrix, "To Pitch")], "To PointProcess (cc)")
        if not call(pulses, "Get number of points"):
            return np.empty(0)
        return np.array(call(pulses, "To Matrix").values[0])


def find_pulses(sound: Mono, contour: Contour) -> Array:
    """A time in each period of a sound whose F0 is `contour`, at the same phase from one to the next."""
    frames = contour.regular()
    spans = pieces(sound, frames.times[frames.voiced])
    if len(spans) == 1:
        return _pulses(sound.whole(), frames.times, frames.hz)
    found = [np.empty(0)]
    for start, end in steps(spans, "Finding pulses"):
        own = slice(*np.searchsorted(frames.times, [start, end]))
        if np.isnan(frames.hz[own]).all():
            continue
        piece = sound.part(start, end).whole()
        # Praat judges a pulse against the sound's peak, so the whole sound's is put at a cut, where no voice is.
        piece.values[0, -1 if start == sound.xmin else 0] = sound.peak
        found.append(_pulses(piece, frames.times[own], frames.hz[own]))
    return np.concatenate(found)


def overlap_add(sound: Mono, manipulation_text: str) -> Any:
    """A Parselmouth Sound with the pulses, melody and durations of a Manipulation file that holds no sound.

    It is not marked yet, since scaling or cutting would undo that.
    """
    with praat_errors(*_FAILURE):
        manipulation = from_text(manipulation_text)
        call([manipulation, sound.whole()], "Replace original sound")
        return call(manipulation, "Get resynthesis (overlap-add)")


@contextmanager
def repeatable_chance() -> Iterator[None]:
    """Seed Praat's random numbers, by which overlap-add cuts voiceless stretches for new durations."""
    run("random_initializeWithSeedUnsafelyButPredictably (1)")
    try:
        yield
    finally:
        run("random_initializeSafelyAndUnpredictably ()")
