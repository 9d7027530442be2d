"""English statements and questions, whose last peak lies later in the questions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.units import FRAME_STEP, Array
from ..praat.synthesizer import Spoken, speak
from .voices import VOICES, Voice, recorded, smooth_line

PEAK_DELAYS = {"statement": 0.08, "question": 0.14}  # s from the start of the last stressed vowel
_DELAY_SPREAD = 0.008  # s; the standard deviation between recordings
_HEIGHT_SPREAD = 0.3  # st; the same for each target
_WORDS_PER_MINUTE = 135
_VOWELS = "aeiouæɐɑɒɔəɚɛɜɪʊʌᵻ"


class Sentence(NamedTuple):
    """Two syllables follow the last accent, which leaves room for a fall and a rise."""

    text: str
    first_accent: int  # which vowel has it, from 0
    last_accent: int = -3


SENTENCES = {
    "1": Sentence("Molly knew the melody", 0),
    "2": Sentence("Lenny will marry Melanie", 0),
    "3": Sentence("Maria ran a marathon", 1),
    "4": Sentence("Nora may be in Normandy", 0),
}


def _targets(
    spoken: Spoken, sentence: Sentence, kind: str, voice: Voice, random: np.random.Generator
) -> list[tuple[float, float]]:
    """Return the melody's turning points, in seconds and semitones."""
    vowels = [phone.start for phone in spoken.phones if phone.label[0] in _VOWELS]
    first, last, end = vowels[sentence.first_accent], vowels[sentence.last_accent], spoken.phones[-1].end
    peak = last + PEAK_DELAYS[kind] + voice.lateness + random.normal(0, _DELAY_SPREAD)
    accents = [(first - 0.07, 3.5), (first + 0.11, 7.5), (last - 0.09, 2.5), (peak, 8.0)]
    valley = min(peak + 0.2, (peak + end) / 2)
    ending = [(valley, 3.0), (end - 0.02, 10.0)] if kind == "question" else [(valley, 1.5), (end, 0.0)]
    return [(time, height + random.normal(0, _HEIGHT_SPREAD)) for time, height in accents + ending]


def recordings() -> Iterator[tuple[str, Array]]:
    """Yield the name and the samples of each recording."""
    random = np.random.default_rng(1)
    for voice in VOICES:
        for item, sentence in SENTENCES.items():
            for kind in PEAK_DELAYS:
                tempo = voice.tempo * random.uniform(0.96, 1.04)
                spoken = speak(sentence.text, "English (America)", voice.variant, _WORDS_PER_MINUTE * tempo)
                times = np.arange(0, spoken.phones[-1].end, FRAME_STEP)
                semitones = smooth_line(times, _targets(spoken, sentence, kind, voice, random))
                speech = spoken.with_melody(times, voice.hz(semitones))
                yield f"{voice.speaker}_{item}_{kind}", recorded(speech, random)
