"""Which syllables of a phrase are accented: each cue gives points, and the points give a chance."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from math import exp, log2
from typing import NamedTuple

import numpy as np

from .function_words import is_function_word
from .phrases import Phrase, largest_fall, largest_rise, rhyme_start
from .speech import Speech, Syllable


class Cues(NamedTuple):
    """What speaks for or against an accent on a syllable. Movements are shares of the phrase's span."""

    rise: float  # into and within the syllable
    step_up: float  # from the syllable before
    step_down: float
    late_rise: float  # to the next syllable, as after a low accent
    fall: float  # from its vowel on
    own_fall: float  # within its rhyme, from a top; after a voiceless onset, that is all there is of a peak
    peak: float  # how far it tops all that soon follows; negative if something tops it
    aftermath: float  # movement just before it, which is another accent's
    softness: float  # under the loudest syllable near it, in tens of dB
    length: float  # doublings of a usual syllable's duration
    first: float  # it opens the phrase, so no rise into it can be seen
    function_word: float
    long_word: float  # of several syllables
    unstressed: float  # in a word with no stress at all


POINTS = Cues(
    rise=2.0,
    step_up=2.5,
    step_down=1.8,
    late_rise=1.0,
    fall=0.4,
    own_fall=0.7,
    peak=1.1,
    aftermath=-1.0,
    softness=-1.4,
    length=0.2,
    first=0.6,
    function_word=-0.7,
    long_word=0.8,
    unstressed=-0.8,
)
RIVALRY = 0.45  # the share of its lag behind the strongest syllable near it that a syllable loses as well
EVEN_ODDS = 0.2  # the points at which an accent is as likely as none
_LEAST_CHANCE = (
    0.4  # under a half, since a wrong accent is sooner seen and deleted than a missing one is added
)
_NEAR = 1.5  # s; about as far as a listener compares syllables
_USUAL_SYLLABLE = 0.2  # s
_SOFTEST = 15.0  # dB; softer still tells no more
# How far beyond a syllable's edges its movements are sought, in s.
_RISE_LEAD, _FALL_LAG, _PEAK_LAG, _AFTERMATH = 0.05, 0.15, 0.1, 0.3


def accented(speech: Speech, phrase: Phrase) -> dict[int, float]:
    """Return the chance of each likely accent, by its syllable's index in the phrase. There is at least one."""
    chances = accent_chances(speech, phrase)
    least = min(_LEAST_CHANCE, max(chances.values()))
    return {index: chance for index, chance in chances.items() if chance >= least}


def accent_chances(speech: Speech, phrase: Phrase) -> dict[int, float]:
    points = (np.array(cues_of(speech, phrase)) @ POINTS).tolist()
    candidates = _candidates(phrase, points)
    of_candidates = np.full(len(points), -np.inf)
    of_candidates[candidates] = [points[index] for index in candidates]
    best = _greatest_near(phrase, of_candidates.tolist())
    return {
        index: logistic(points[index] - RIVALRY * (best[index] - points[index]) - EVEN_ODDS)
        for index in candidates
    }


def logistic(points: float) -> float:
    return 1 / (1 + exp(-points))


def cues_of(speech: Speech, phrase: Phrase) -> list[Cues]:
    def share(semitones: float, least: float = 0.0) -> float:
        return min(max(semitones / phrase.span, least), 1.0)

    syllables, heights = phrase.syllables, phrase.heights
    levels = _levels(speech, phrase)
    loudest = _greatest_near(phrase, levels)
    cues = []
    for index, syllable in enumerate(syllables):
        start, vowel, end = syllable.start, rhyme_start(syllable), syllable.end
        step = heights[index] - heights[max(index - 1, 0)]
        rhyme = phrase.between(vowel, end)
        before = phrase.between(start - _AFTERMATH, start)
        later = phrase.between(end + _PEAK_LAG, end + _NEAR)
        is_whole_word = syllable.ends_word and (index == 0 or syllables[index - 1].ends_word)
        cues.append(
            Cues(
                rise=share(largest_rise(phrase.between(start - _RISE_LEAD, end))),
                step_up=share(step),
                step_down=share(-step),
                late_rise=share(heights[min(index + 1, len(heights) - 1)] - heights[index]),
                fall=share(largest_fall(phrase.between(vowel, end + _FALL_LAG))),
                own_fall=share(largest_fall(rhyme)) if max(rhyme) >= max(before) else 0.0,
                peak=share(max(rhyme) - max(later), least=-1.0),
                aftermath=share(max(before) - min(before)),
                softness=min(loudest[index] - levels[index], _SOFTEST) / 10,
                length=log2(min(max(syllable.duration / _USUAL_SYLLABLE, 0.5), 2.0)),
                first=index == 0,
                function_word=bool(is_function_word(syllable.word, speech.language)),
                long_word=bool(syllable.word) and not is_whole_word,
                unstressed=syllable.is_stressed is False,
            )
        )
    return cues


def _levels(speech: Speech, phrase: Phrase) -> list[float]:
    """Return each syllable's highest level in dB. With no sound, all are alike."""
    times, db = speech.reading.db_times, speech.reading.db
    if not db.size:
        return [0.0] * len(phrase.syllables)
    edges = np.searchsorted(times, [(syllable.start, syllable.end) for syllable in phrase.syllables])
    return [float(db[start : end + 1].max()) for start, end in edges.clip(max=db.size - 1)]


def _greatest_near(phrase: Phrase, values: list[float]) -> list[float]:
    starts = [syllable.start for syllable in phrase.syllables]
    return [
        max(values[bisect_left(starts, start - _NEAR) : bisect_left(starts, start + _NEAR)])
        for start in starts
    ]


def _has_words(phrase: Phrase) -> bool:
    return any(syllable.word for syllable in phrase.syllables)


def _candidates(phrase: Phrase, points: list[float]) -> list[int]:
    """Return the syllables that could bear an accent: one in each word, and a stressed one if it has any.

    With no words they are the stressed ones, and with no stresses either, those that beat their neighbours.
    """
    syllables, everyone = phrase.syllables, range(len(points))
    if _has_words(phrase):
        return [
            max(word, key=lambda index: (bool(syllables[index].is_stressed), points[index]))
            for word in _words(phrase.syllables)
        ]
    stressed = [index for index in everyone if syllables[index].is_stressed]
    return stressed or [
        index for index in everyone if points[index] == max(points[max(index - 1, 0) : index + 2])
    ]


def _words(syllables: Sequence[Syllable]) -> list[range]:
    ends = [index + 1 for index, syllable in enumerate(syllables[:-1]) if syllable.ends_word]
    return [range(start, end) for start, end in pairwise([0, *ends, len(syllables)])]
