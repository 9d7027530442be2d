"""What learners work on: the labels of an utterance, its F0, and the range of its speaker."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.boundary_points import point_labels
from ..core.errors import Pyf0Error
from ..core.model import Parameters
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..core.tiers import Annotation, Interval, IntervalTier, Tier, shown
from ..core.tone_tiers import drafted_or_named
from ..core.units import SAME_TIME, ST_PER_NEPER, Array

LABELS = Option("labels", list, None, "tiers whose labels to learn from, the most important first")
LONGEST_DECLINATION = 4.0  # s; after this F0 sinks no further, or a long phrase would leave the range
_LEAST_SD = 1e-3  # Hz; z-scores divide by it, even for a monotone


class Range(NamedTuple):
    """A speaker's mean F0 and its standard deviation, in Hz."""

    mean: float
    sd: float

    @classmethod
    def of(cls, hz: Array) -> Range:
        return cls(float(hz.mean()), max(float(hz.std()), _LEAST_SD))

    @property
    def in_semitones(self) -> tuple[float, float]:
        """The same two figures in semitones re 1 Hz, taking F0 to be log-normal."""
        log_variance = math.log1p((self.sd / self.mean) ** 2)
        log_mean = math.log(self.mean) - log_variance / 2
        return ST_PER_NEPER * log_mean, ST_PER_NEPER * math.sqrt(log_variance)

    def hertz_to(self, other: Range, hz: Array) -> Array:
        """Return the values with the same z-scores in another range."""
        return other.mean + (hz - self.mean) * other.sd / self.sd

    def semitone_map(self, other: Range) -> tuple[float, float]:
        """Return scale and shift that do the same for semitones."""
        mean, sd = self.in_semitones
        other_mean, other_sd = other.in_semitones
        scale = other_sd / sd
        shift = other_mean - mean * other_sd / sd
        return scale, shift


@dataclass(eq=False)
class Script:
    """An utterance's syllables, each with its labels on the chosen tiers."""

    syllables: list[Interval]
    labels: list[tuple[str, ...]]
    made: tuple[IntervalTier, ...] = ()
    notes: list[str] = field(default_factory=list)

    def marks(self) -> list[str]:
        """Return what a model must have seen to predict this: each label of the first tier, of the first two, ..."""
        named = [[label or "(none)" for label in labels] for labels in self.labels]
        return ["+".join(labels[: depth + 1]) for labels in named for depth in range(len(labels))]


@dataclass(eq=False)
class Example:
    """A script with its measured frames inside syllables. `clean` marks those that are no tracking errors."""

    name: str
    script: Any
    times: Array
    hz: Array
    clean: Array
    speaker: str = ""
    group: str = ""
    source: Path = Path()
    text: str = ""


def _label_of(syllable: Interval, tier: Tier, syllables: IntervalTier) -> str:
    if isinstance(tier, IntervalTier):
        return tier.label_at(syllable.middle).strip()
    return " ".join(map(shown, point_labels(tier, syllable.start, syllable.end, syllables)))


def syllable_labels(
    annotation: Annotation, syllables: Sequence[Interval], names: Sequence[str]
) -> list[tuple[str, ...]]:
    """Return each syllable's labels: an interval tier's at its middle, a point tier's inside it."""
    tiers = [drafted_or_named(annotation, name) for name in names]
    spoken = IntervalTier("", tuple(syllables))
    return [tuple(shown(_label_of(syllable, tier, spoken)) for tier in tiers) for syllable in syllables]


def frames_of(syllables: Sequence[Interval], times: Array) -> slice:
    """Return the times from the first syllable's start to the last one's end."""
    first, stop = np.searchsorted(times, [syllables[0].start - SAME_TIME, syllables[-1].end + SAME_TIME])
    return slice(first, stop)


def no_syllables(annotation: Annotation) -> Pyf0Error:
    return Pyf0Error(
        f"No tier is named like syllables or phones ({annotation.listing()}). Name one with {spelt('tier')}."
    )


class Learner(ABC):
    """A model that is trained on a corpus. Its parameters hold for a speaker of the range `home`."""

    name: str
    title: str
    credit: str  # for a methods paragraph: words that go on from "The data were used to train"
    works: tuple[str, ...]  # that those words cite
    options: tuple[Option, ...]

    def settle(self, annotations: Sequence[Annotation], settings: Settings) -> Settings:
        """Return the settings, with what has to be decided once for the whole corpus."""
        return settings

    @abstractmethod
    def read(self, annotation: Annotation, settings: Settings) -> Script: ...

    @abstractmethod
    def train(
        self, examples: Sequence[Example], ranges: dict[str, Range], home: Range, settings: Settings
    ) -> Parameters: ...

    @abstractmethod
    def predict(
        self, parameters: Parameters, script: Any, home: Range, target: Range, notes: list[str]
    ) -> Parameters:
        """Return parameters of the model of the same name, for a speaker of the range `target`."""

    @abstractmethod
    def table(self, parameters: Parameters, settings: Settings) -> list[dict[str, Any]]:
        """Return what was learnt, for people to read."""

    def baselines(
        self, parameters: Parameters, example: Example, home: Range, target: Range
    ) -> dict[str, tuple[Array, Array]]:
        """Return further rows of the evaluation: by name, the observed and the predicted Hz."""
        return {}

    def remarks(self, parameters: Parameters, settings: Settings) -> list[str]:
        return []


def speaker_ranges(examples: Sequence[Example]) -> tuple[dict[str, Range], Range]:
    """Return each speaker's range, and their average."""
    frames: dict[str, list[Array]] = {}
    for example in examples:
        frames.setdefault(example.speaker, []).append(example.hz[example.clean])
    ranges = {speaker: Range.of(np.concatenate(hz)) for speaker, hz in frames.items()}
    return ranges, Range(*np.mean(list(ranges.values()), axis=0).tolist())
