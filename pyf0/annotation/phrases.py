"""A recording cut into phrases, each with the stretch of melody that the rules look at."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..core.units import FRAME_STEP
from .melody import Melody, melody_of
from .speech import Speech, Syllable

_PHRASE_PAUSE = 0.2  # s; a shorter gap may be a stop's closure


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

    def between(self, start: float, end: float) -> list[float]:
        """Return the semitones from `start` to `end`, or else the nearest frame's."""
        last = len(self.st) - 1
        low = min(max(round((start - self.onset) / FRAME_STEP), 0), last)
        high = min(max(round((end - self.onset) / FRAME_STEP), low), last)
        return self.st[low : high + 1]


def phrases_of(speech: Speech) -> list[Phrase]:
    """Cut at pauses between words."""
    melody, syllables = melody_of(speech), speech.syllables
    ends = [
        index + 1
        for index, syllable in enumerate(syllables)
        if syllable.pause >= _PHRASE_PAUSE and (syllable.ends_word or not syllable.word)
    ]
    return [_phrase(melody, syllables[first:end], first) for first, end in pairwise([0, *ends])]


def _phrase(melody: Melody, syllables: Sequence[Syllable], first: int) -> Phrase:
    low, high = np.searchsorted(melody.times, [syllables[0].start, syllables[-1].end])
    measured = low + np.flatnonzero(melody.measured[low:high])
    if not measured.size:
        return Phrase(first, syllables, syllables[0].start, [])
    st = melody.st[measured[0] : measured[-1] + 1]
    return Phrase(first, syllables, float(melody.times[measured[0]]), st.tolist())
