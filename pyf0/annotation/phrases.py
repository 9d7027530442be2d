"""A recording cut into phrases, each with the stretch of melody that the rules look at."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import fmean

import numpy as np

from ..core.units import FRAME_STEP, to_semitones
from .function_words import is_function_word
from .melody import Melody, melody_of
from .speech import Speech, Syllable

_PHRASE_PAUSE = 0.2  # s; a shorter gap may be a stop's closure
_HESITATION = 0.5  # s; a shorter pause after a function word is a search for the next word
_ONSET_SHARE = 0.3  # of a syllable; the usual length of its onset, for where no vowel is labelled
_LEAST_RUN_ON = 5  # frames; a consonant perturbs fewer
_LEAST_SPAN = 3.0  # st; in a flatter phrase, jitter would count as movement


@dataclass(frozen=True)
class Phrase:
    """`first` is the index of its first syllable in the recording.

    `st` runs from its first measured frame, at `onset`, to its last. It is empty if there is none.
    """

    first: int
    syllables: Sequence[Syllable]
    onset: float
    st: list[float]

    @property
    def offset(self) -> float:
        return self.onset + FRAME_STEP * (len(self.st) - 1)

    @cached_property
    def bottom(self) -> float:
        """The lowest point, but for a twentieth of the frames, which may be errors."""
        return sorted(self.st)[len(self.st) // 20]

    @cached_property
    def span(self) -> float:
        """The semitones from the bottom to the top, which is found likewise."""
        return max(sorted(self.st)[-1 - len(self.st) // 20] - self.bottom, _LEAST_SPAN)

    @cached_property
    def heights(self) -> list[float]:
        """The mean of each syllable's rhyme."""
        return [fmean(self.between(rhyme_start(syllable), syllable.end)) for syllable in self.syllables]

    def between(self, start: float, end: float) -> list[float]:
        """Return the semitones from `start` to `end`, or else the nearest frame's."""
        last = len(self.st) - 1
        low = min(max(round((start - self.onset) / FRAME_STEP), 0), last)
        high = min(max(round((end - self.onset) / FRAME_STEP), low), last)
        return self.st[low : high + 1]


def rhyme_start(syllable: Syllable) -> float:
    return syllable.vowel.start if syllable.vowel else syllable.start + _ONSET_SHARE * syllable.duration


def largest_rise(st: Sequence[float]) -> float:
    rise, lowest = 0.0, st[0]
    for value in st:
        if value < lowest:
            lowest = value
        elif value - lowest > rise:
            rise = value - lowest
    return rise


def largest_fall(st: Sequence[float]) -> float:
    return largest_rise(st[::-1])


def phrases_of(speech: Speech) -> list[Phrase]:
    """Cut at the pauses between words."""
    melody, syllables = melody_of(speech), speech.syllables
    ends = [index + 1 for index, syllable in enumerate(syllables) if _ends_phrase(syllable, speech.language)]
    return [_phrase(speech, melody, syllables[first:end], first) for first, end in pairwise([0, *ends])]


def _ends_phrase(syllable: Syllable, language: str) -> bool:
    if syllable.pause < _PHRASE_PAUSE or (syllable.word and not syllable.ends_word):
        return False
    return syllable.pause >= _HESITATION or not is_function_word(syllable.word, language)


def _phrase(speech: Speech, melody: Melody, syllables: Sequence[Syllable], first: int) -> Phrase:
    low, high = np.searchsorted(melody.times, [syllables[0].start, syllables[-1].end])
    measured = low + np.flatnonzero(melody.measured[low:high])
    if not measured.size:
        return Phrase(first, syllables, syllables[0].start, [])
    st = melody.st[measured[0] : measured[-1] + 1].tolist()
    return Phrase(
        first, syllables, float(melody.times[measured[0]]), st + _run_on(speech, melody, measured[-1], high)
    )


def _run_on(speech: Speech, melody: Melody, last: int, end: int) -> list[float]:
    """Return the voice from after frame `last` to `end`, if there is more than a consonant would perturb.

    Labels often start a final consonant too early, and the end of a rise would be lost with it.
    """
    after = slice(last + 1, end)
    voiced = melody.times[after][melody.voiced[after]]
    if voiced.size < _LEAST_RUN_ON:
        return []
    times = melody.times[after][melody.times[after] < voiced[-1]]
    return np.interp(times, voiced, to_semitones(speech.reading.contour.at(voiced))).tolist()
