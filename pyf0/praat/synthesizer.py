"""Speech from a text, by the eSpeak inside Praat, with any melody."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..core.errors import loading
from ..core.tiers import Interval
from ..core.units import Array

with loading():
    from parselmouth.praat import call

RATE = 16000  # Hz
_PHONES = 4  # the tier of the synthesizer's TextGrid
_LABEL_LAG = 0.03  # s by which, roughly, the synthesizer's boundaries follow those in the spectrogram
_PITCH_RANGE = (60, 300)  # Hz; holds the monotone of every voice


class Spoken(NamedTuple):
    """A text said on one note, with its phones in IPA."""

    manipulation: Any
    phones: list[Interval]

    def with_melody(self, times: Array, hz: Array) -> Array:
        """Return the samples up to the last phone's end with this F0, by overlap-add."""
        end = self.phones[-1].end
        tier = call("Create PitchTier", "melody", 0, end + _LABEL_LAG)
        for time, value in zip(times, hz, strict=True):
            call(tier, "Add point", float(time), float(value))
        call([self.manipulation, tier], "Replace pitch tier")
        return np.array(
            call(self.manipulation, "Get resynthesis (overlap-add)").values[0, : round(end * RATE)]
        )


def _phone(grid: Any, number: int) -> Interval:
    start, end, label = (
        call(grid, f"Get {what} of interval", _PHONES, number) for what in ("start time", "end time", "label")
    )
    return Interval(start - _LABEL_LAG, end - _LABEL_LAG, label)


def speak(text: str, language: str, voice: str, words_per_minute: float) -> Spoken:
    """Say a text. `language` and `voice` are spelt as in Praat's Create SpeechSynthesizer."""
    synthesizer = call("Create SpeechSynthesizer", language, voice)
    word_gap, pitch, pitch_range = 0, 1, 0
    call(synthesizer, "Speech output settings", RATE, word_gap, pitch, pitch_range, words_per_minute, "IPA")
    grid, sound = call(synthesizer, "To Sound", text, "yes")
    numbers = range(1, call(grid, "Get number of intervals", _PHONES) + 1)
    phones = [_phone(grid, number) for number in numbers]
    manipulation = call(sound, "To Manipulation", 0.01, *_PITCH_RANGE)
    return Spoken(manipulation, [phone for phone in phones if phone.label])
