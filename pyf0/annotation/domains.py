"""Where each tone's targets may lie: its syllable, its neighbours and its phrase, in frames of the melody."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .melody import melody_of, vowel_onset
from .speech import ACCENT, END_TONE, INITIAL_TONE, LEXICAL, Speech, Tone
from .turns import Span

_PAUSE = 0.2  # s; no tone reaches across a longer silence
_LONGEST_LEAD = 0.3  # s before its syllable in which a leading tone may lie
_LONGEST_TRAIL = 0.8  # s after it; about a foot of four syllables


class Domain(NamedTuple):
    """`room` is all that the tone may use. `voice` is its phrase's first and last measured frame, if it has any."""

    syllable: Span
    vowel: int
    next_end: int  # of the syllable after, or of its own at a phrase's end
    room: Span
    voice: Span | None
    next_accent: str  # its label


def phrases_of(speech: Speech, tones: Sequence[Tone]) -> list[range]:
    """Return the runs of syllables between end tones, initial tones and pauses."""
    ends = {index + 1 for index, syllable in enumerate(speech.syllables) if syllable.pause >= _PAUSE}
    ends |= {tone.syllable + 1 for tone in tones if tone.kind == END_TONE}
    ends |= {tone.syllable for tone in tones if tone.kind == INITIAL_TONE}
    return [range(*pair) for pair in pairwise(sorted({0, *ends}))]


def domains_of(speech: Speech, tones: Sequence[Tone]) -> list[Domain]:
    melody, syllables = melody_of(speech), speech.syllables
    labels = {tone.syllable: tone.label for tone in reversed(tones) if tone.kind == ACCENT}
    accented = sorted(labels)
    phrases = phrases_of(speech, tones)
    starts = [phrase.start for phrase in phrases]
    rising_ends = {tone.syllable for tone in tones if tone.kind == END_TONE and tone.label.endswith("H%")}
    measured = np.flatnonzero(melody.measured).tolist()
    vowels = {index: vowel_onset(speech, index) for index in {tone.syllable for tone in tones}}

    def span(start: float, end: float) -> Span:
        return Span(melody.frame(start), melody.frame(end))

    def domain(tone: Tone) -> Domain:
        index, own = tone.syllable, syllables[tone.syllable]
        phrase = phrases[bisect_right(starts, index) - 1]
        start, end = syllables[phrase[0]].start, syllables[phrase[-1]].end
        whole = span(start, end)
        first, last = bisect_left(measured, whole.first), bisect_right(measured, whole.last) - 1
        voice = Span(measured[first], measured[last]) if first <= last else None
        later = bisect_right(accented, index)
        if tone.kind == LEXICAL:
            start, end = own.start, own.end
        elif tone.kind == ACCENT:
            start = max(syllables[max(index - 1, phrase[0])].start, own.start - _LONGEST_LEAD)
            end = min(end, own.end + _LONGEST_TRAIL)
            if phrase[-1] in rising_ends and phrase[-1] > index + 1:
                end = min(end, vowels[phrase[-1]])  # the rise there is the boundary tone's
            if later < len(accented):
                end = min(end, vowels[accented[later]])
        next_end = min(syllables[min(index + 1, phrase[-1])].end, end)
        vowel = melody.frame(vowels[index])
        next_accent = labels[accented[later]] if later < len(accented) else ""
        room = span(start, end)
        return Domain(span(own.start, own.end), vowel, melody.frame(next_end), room, voice, next_accent)

    return list(map(domain, tones))
