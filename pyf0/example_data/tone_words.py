"""A Mandarin wordlist: three syllables in four tones, with creak in most third tones."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core.units import Array
from ..praat.synthesizer import RATE, speak
from .voices import VOICES, Voice, recorded, smooth_line

WORDS = {"ma": "妈麻马骂", "mi": "咪迷米密", "wu": "屋无五雾"}  # in the tones 1 to 4
# Each tone's targets: the share of the vowel, and Chao's level from 1 to 5.
SHAPES = {
    1: [(-0.3, 4.8), (1, 5)],
    2: [(-0.3, 3.1), (0.2, 2.8), (1, 5)],
    3: [(-0.3, 2.1), (0.45, 1), (1, 3.7)],
    4: [(-0.3, 4.8), (0, 5.1), (0.9, 1)],
}
CREAKY_WORDS = {
    "s1": ("ma", "mi", "wu"),
    "s2": ("ma", "wu"),
    "s3": ("ma", "mi"),
    "s4": ("ma",),
    "s5": ("mi", "wu"),
    "s6": ("ma", "wu"),
}
CREAK = (0.22, 0.68)  # shares of the vowel
_LEVEL = 2.5  # st from one of Chao's levels to the next
_LEVEL_SPREAD = 0.1  # levels; the standard deviation of each target
_WORDS_PER_MINUTE = 85  # a word in a list is said slowly
_STEP = 0.002  # s between the melody's points; each creaky period needs its own
# s; long and short periods take turns. Overlap-add takes one of over 20 ms for silence.
_CREAK_PERIODS = ((0.016, 0.0195), (0.009, 0.014))
_CREAK_LOUDNESS = (0.35, 0.8)  # of the modal voice's amplitude


def _creak(times: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """Return the F0 and the loudness at these times, for pulses that are slow and uneven."""
    periods = np.array([random.uniform(*_CREAK_PERIODS[number % 2]) for number in range(times.size)])
    pulse = np.searchsorted(np.cumsum(periods), times - times[0])
    return 1 / periods[pulse], random.uniform(*_CREAK_LOUDNESS, periods.size)[pulse]


def _word(syllable: str, tone: int, voice: Voice, random: np.random.Generator) -> Array:
    # eSpeak's third tone has a break in it, so all are made from its first.
    tempo = voice.tempo * random.uniform(0.96, 1.04)
    spoken = speak(f"{syllable}1", "Chinese (Mandarin)", voice.variant, _WORDS_PER_MINUTE * tempo)
    vowel = spoken.phones[-1]
    times = np.arange(0, vowel.end, _STEP)
    shares = (times - vowel.start) / (vowel.end - vowel.start)
    targets = [(share, level + random.normal(0, _LEVEL_SPREAD)) for share, level in SHAPES[tone]]
    hz = voice.hz(_LEVEL * (smooth_line(shares, targets) - 1))
    loudness = np.ones(times.size)
    if tone == 3 and syllable in CREAKY_WORDS[voice.speaker]:
        creaky = (shares > CREAK[0]) & (shares < CREAK[1])
        hz[creaky], loudness[creaky] = _creak(times[creaky], random)
    speech = spoken.with_melody(times, hz)
    return speech * np.interp(np.arange(speech.size) / RATE, times, loudness)


def texts() -> dict[str, str]:
    """Return each word's character, by the part of the file names that tells it."""
    return {f"{syllable}_tone{tone}": WORDS[syllable][tone - 1] for syllable in WORDS for tone in SHAPES}


def recordings() -> Iterator[tuple[str, Array]]:
    """Yield the name and the samples of each recording."""
    random = np.random.default_rng(2)
    for voice in VOICES:
        for syllable in WORDS:
            for tone in SHAPES:
                speech = _word(syllable, tone, voice, random)
                yield f"{voice.speaker}_{syllable}_tone{tone}", recorded(speech, random)
