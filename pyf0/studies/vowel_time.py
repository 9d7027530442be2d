"""Contours in real time, lined up on the onset of each token's vowel."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..annotation.melody import vowel_onset
from ..annotation.speech import ACCENT, Speech, Syllable
from ..core.options import Option
from ..core.units import Floats
from .accents import TARGETS, PlacedTone
from .measures import inside
from .study import Study, Token, Vowel

FROM_VOWEL = Option(
    "from_vowel",
    bool,
    False,
    "line the contours up on the onset of the accented or stressed vowel, in real time (ms)",
    label="Line up on the vowel (ms)",
)
NO_VOWEL = "no vowel to line up on"
_PAUSE = 0.2  # s; longer than a stop's closure, so what lies beyond is another phrase's melody
_FURTHEST = 2.0  # s beyond a token; no window that suits the other tokens reaches further
_BEYOND_TARGET = 0.05  # s; so that a peak shows as one
_COVERED = 90  # % of the tokens lie within the window on either side
_STEP_MS = 10
_MOST_STEPS = 200  # each position gets a mixed model


def _has_main_stress(syllable: Syllable) -> bool:
    vowel = syllable.vowel.label.strip() if syllable.vowel else ""
    return vowel.endswith("1") or "ˈ" in vowel + syllable.label


def _chosen(speech: Speech, held: Sequence[int], tones: Sequence[PlacedTone]) -> int:
    """Return the syllable of the last accent, else the one with the main stress, a stressed one or the first."""
    if accented := [each.tone.syllable for each in tones if each.tone.kind == ACCENT]:
        return accented[-1]
    syllables = speech.syllables
    return max(held, key=lambda n: (_has_main_stress(syllables[n]), bool(syllables[n].is_stressed)))


def _unbroken(syllables: Sequence[Syllable], index: int, start: float, end: float) -> tuple[float, float]:
    """Return the span of a token and of the speech that joins it with no pause. It holds this syllable."""
    first = last = index
    while first > 0 and syllables[first].start > start - _FURTHEST:
        if syllables[first - 1].pause >= _PAUSE and syllables[first - 1].end <= start:
            break
        first -= 1
    while last < len(syllables) - 1 and syllables[last].end < end + _FURTHEST:
        if syllables[last].pause >= _PAUSE and syllables[last + 1].start >= end:
            break
        last += 1
    return syllables[first].start, syllables[last].end


def vowel_of(
    token: Token, speech: Speech, held: Sequence[int], tones: Sequence[PlacedTone], around: float
) -> Vowel | None:
    """Return the vowel that a token with these syllables and tones is lined up on, or None if it has none."""
    if not held:
        return None
    index = _chosen(speech, held, tones)
    syllable, contour = speech.syllables[index], speech.reading.contour
    own = (syllable.start, syllable.end) if token.is_around_point else (token.start, token.end)
    reach = around if token.is_around_point else 0.0
    onset = vowel_onset(speech, index)
    targets = np.array([each.row[f"{letter}_time"] for each in tones for letter in TARGETS], float)
    shown = [onset, own[0] - reach, own[1] + reach, *(targets - _BEYOND_TARGET), *(targets + _BEYOND_TARGET)]
    frames = contour.only(inside(contour.times, *_unbroken(speech.syllables, index, *own)))
    return Vowel(onset, np.nanmin(shown), np.nanmax(shown), frames.times, frames.hz, syllable.vowel is None)


def positions_in_ms(vowels: Sequence[Vowel]) -> Floats:
    """Return evenly spaced times from the vowel's onset, 0 among them, that cover most of the tokens."""
    before = 1000 * np.percentile([vowel.onset - vowel.start for vowel in vowels], _COVERED)
    after = 1000 * np.percentile([vowel.end - vowel.onset for vowel in vowels], _COVERED)
    step = _STEP_MS * max(math.ceil((before + after) / _STEP_MS / _MOST_STEPS), 1)
    return step * np.arange(-round(before / step), max(round(after / step), 1) + 1, dtype=float)


def vowel_notes(study: Study) -> list[str]:
    estimated = sum(token.vowel.is_estimated for token in study.tokens if token.vowel)
    note = (
        f"In {estimated} of {len(study.tokens)} token(s) no label gives the vowel's onset, so it was estimated "
        "from the level and the voicing."
    )
    return [note] if estimated else []
