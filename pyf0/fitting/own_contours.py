"""Telling a model's PitchTier from measured F0, and what is said of such F0 and of a sound that pyf0 made.

A model's contour is fitted almost perfectly, so an error on it says nothing about the speech. A PitchTier has no
room for a label, and objects and files get renamed. But every pyf0 has written its contours alike, and no tracker
does the same: a point every 5 ms through silence and all, each with ten digits.
"""

from __future__ import annotations

import re

import numpy as np

from ..core.contour import Contour
from ..core.findings import Finding
from .contours import TIER_STEP

_DIGITS = 10  # as in format_pitch_tier
_MOST_EDITED = 0.3  # share of a contour that the user may have moved or removed since
_FEWEST_POINTS = 20
_SAMPLE = 200  # values whose digits are looked at

OWN_CONTOUR = Finding(
    "model_contour",
    "This F0 is a model's contour that pyf0 wrote, not a measurement, so the error says nothing about the "
    "speech. Fit the sound or its measured pitch instead.",
)
OWN_SOUND = Finding(
    "own_sound",
    "pyf0 made this sound, as a resynthesis, stimulus or clip. It is no recording, so results on it say nothing "
    "new about the speech.",
)
OWN_CONTOUR_IGNORED = (
    "The PitchTier is a model's contour that pyf0 wrote, not a measurement, so the sound was tracked instead."
)


def _has_digits(value: float, digits: int) -> bool:
    return float(f"{value:.{digits}g}") == value


def is_untouched(contour: Contour) -> bool:
    """Whether this is a model's contour in which no point has been moved, added or removed."""
    voiced = contour.only_voiced()
    is_even = np.allclose(np.diff(voiced.times)[:-1], TIER_STEP, rtol=0, atol=1e-6)
    as_written = all(_has_digits(hz, _DIGITS) for hz in voiced.hz.tolist())
    return bool(is_own_contour(contour) and is_even and as_written)


def starts_as_own_contour(head: str) -> bool:
    """Whether the start of a file may be that of a model's contour, so that the rest is worth reading."""
    if "PitchTier" not in head:
        return False
    # After the domain and the count come a time and a value for each point.
    numbers = re.findall(r"(?:^|= )(-?\d+\.?\d*(?:e-?\d+)?) *\n", head, re.MULTILINE)
    times, values = np.array(numbers[3::2], float), [float(hz) for hz in numbers[4::2]]
    if len(values) < _FEWEST_POINTS:
        return head.startswith("ooBinary")
    return bool(np.isclose(np.median(np.diff(times)), TIER_STEP)) and any(
        _has_digits(hz, _DIGITS) for hz in values
    )


def is_unbroken(contour: Contour) -> bool:
    """Whether it runs through its whole domain in small steps, as the melody that a stimulus was given does."""
    times = np.concatenate([[contour.start], contour.times[contour.voiced], [contour.end]])
    return bool(np.diff(times).max() < 1.001 * TIER_STEP)


def is_own_contour(contour: Contour) -> bool:
    voiced = contour.only_voiced()
    if contour.confidence is not None or voiced.times.size < _FEWEST_POINTS:
        return False
    steps = np.diff(voiced.times)
    unbroken = steps[steps < 1.001 * TIER_STEP].sum() / (contour.end - contour.start)
    if unbroken < 1 - _MOST_EDITED:
        return False
    reaches_an_end = np.isclose(voiced.times[[0, -1]], [contour.start, contour.end], rtol=0, atol=1e-6).any()
    if not reaches_an_end or not np.isclose(np.median(steps), TIER_STEP):
        return False
    values = np.unique(voiced.hz)
    sample = values[:: max(values.size // _SAMPLE, 1)].tolist()
    # One value in a hundred ends in two zeros.
    as_written = [_has_digits(hz, _DIGITS) and not _has_digits(hz, _DIGITS - 2) for hz in sample]
    return bool(np.mean(as_written) >= 1 - _MOST_EDITED)
