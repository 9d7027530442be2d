"""What several models share: the plausible range of F0, the frames to fit, and the name of a fit's method."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ..core.errors import Pyf0Error, blaming
from ..core.labels import Field
from ..core.model import Parameters
from ..core.options import Option, Settings
from ..core.tiers import Interval
from ..core.units import Array
from ..core.utterance import Utterance
from ..tracking.frames import Frames

BEYOND_RANGE_ST = 3.0  # a peak that a voiceless consonant hides may lie this far beyond all measured F0
NO_VOICED_SYLLABLE = "No voiced frame lies inside a syllable. Check that the TextGrid belongs to this sound."
UNVOICED_FLAG = Field("flag", required=False, choices=("unvoiced",))
_Found = TypeVar("_Found")


def plausible_range(frames: Frames) -> tuple[float, float]:
    """Return the semitones between which a fitted contour has to stay where nothing was measured.

    A curve that follows a few steep frames would otherwise carry on for octaves through a voiceless consonant.
    Inside the limits it is left alone, so they do not bias a curve that is plausible already.
    """
    semitones = frames.semitones
    return float(semitones.min()) - BEYOND_RANGE_ST, float(semitones.max()) + BEYOND_RANGE_ST


def excess(semitones: Array, low: Array | float, high: Array | float) -> Array:
    """Return how far each value lies above its upper limit, or (negative) below its lower one."""
    return semitones - np.minimum(np.maximum(semitones, low), high)


def frames_in_syllables(frames: Frames, syllables: Sequence[Interval]) -> Frames:
    inside = frames.inside(syllables)
    if not inside.times.size:
        raise Pyf0Error(NO_VOICED_SYLLABLE)
    return inside


def from_usable(gather: Callable[[Utterance], _Found], utterances: Sequence[Utterance]) -> list[_Found]:
    """Apply `gather` to each utterance, leaving out those that fail. If all fail, raise the first error."""
    found, errors = [], []
    for utterance in utterances:
        try:
            with blaming(utterance.where):
                found.append(gather(utterance))
        except Pyf0Error as error:
            errors.append(error)
    if not found:
        raise errors[0]
    return found


def _method(options: Sequence[Option]) -> Option:
    return next(option for option in options if option.name == "method")


def method_field(options: Sequence[Option]) -> Field:
    return Field("method", required=False, choices=tuple(_method(options).choices))


def method_used(options: Sequence[Option], settings: Settings) -> Parameters:
    """Return the method as a parameter if it is not the default, so that a refit from tiers can use it."""
    return {} if settings["method"] == _method(options).default else {"method": settings["method"]}
