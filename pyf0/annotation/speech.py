"""What annotation works on: a recording's syllables and F0, its speaker's range, and the tones on it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.options import Settings
from ..core.tiers import Interval, Point, shown
from ..core.unchanging import Unchanging
from ..core.units import Floats, to_semitones
from ..corpus.readings import Reading
from ..learn.transcription import Transcription, read_syllables

ACCENT, END_TONE, INITIAL_TONE, LEXICAL = "accent", "endtone", "initial", "lexical"  # the kinds of tone
USER, AUTOMATIC = "user", "automatic"  # who made a tone or a target
EVEN_CHANCE = 0.5  # a draft with less confidence is more likely wrong than right
_RANGE_PERCENTILES = (5, 50, 95)  # the extremes of a track are mostly errors


class PitchRange(NamedTuple):
    """The bottom, middle and top of a speaker's F0, in semitones re 1 Hz."""

    bottom: float
    middle: float
    top: float

    @classmethod
    def of(cls, tracks: Iterable[Floats]) -> PitchRange:
        """Return the range of these voiced frames in Hz, which is NaN if there are none."""
        hz = np.concatenate([np.empty(0), *tracks])
        return cls(*np.percentile(to_semitones(hz), _RANGE_PERCENTILES).tolist() if hz.size else [np.nan] * 3)


class Syllable(NamedTuple):
    """`vowel` and `is_stressed` are None if the labels do not tell. Without words, `word` is empty."""

    start: float
    end: float
    label: str
    vowel: Interval | None
    is_stressed: bool | None
    word: str
    ends_word: bool
    pause: float  # s until the next syllable; infinite after the last

    @property
    def duration(self) -> float:
        return self.end - self.start


class Tone(NamedTuple):
    """A label on the syllable with this index. `confidence` is the chance that an automatic one is right."""

    kind: str
    time: float
    label: str
    syllable: int
    source: str = USER
    confidence: float | None = None

    @property
    def is_automatic(self) -> bool:
        return self.source == AUTOMATIC

    @property
    def is_doubtful(self) -> bool:
        return self.is_automatic and (self.confidence or 0) < EVEN_CHANCE


@dataclass(frozen=True, eq=False)
class Speech(Unchanging):
    """One recording. `language` is an ISO 639 code, or empty."""

    reading: Reading
    script: Transcription
    voice: PitchRange
    language: str = ""

    @classmethod
    def of(cls, reading: Reading, settings: Settings, voice: PitchRange | None = None) -> Speech:
        """Read the syllables by `TRANSCRIPTION_OPTIONS`. With no `voice`, the range is the recording's own."""
        script = read_syllables(reading.annotation, settings)
        return cls(reading, script, voice or PitchRange.of([reading.contour.hz]), settings["language"] or "")

    def with_voice(self, voice: PitchRange) -> Speech:
        return replace(self, voice=voice)

    @cached_property
    def syllables(self) -> list[Syllable]:
        script = self.script
        next_starts = [*(part.start for part in script.syllables[1:]), np.inf]
        return [
            Syllable(
                part.start,
                part.end,
                shown(part.label),
                script.nuclei[index],
                script.stressed[index] if script.stressed else None,
                shown(script.words.label_at(part.middle)) if script.words else "",
                script.word_final[index],
                next_starts[index] - part.end,
            )
            for index, part in enumerate(script.syllables)
        ]

    def tones_from(self, marks: Sequence[tuple[str, Point]]) -> list[Tone]:
        """Give their syllables to the user's tones, as `split_tones` returns them."""
        return [Tone(kind, time, label, self.script.syllable_of(kind, time)) for kind, (time, label) in marks]
