"""Labelled recordings as one table for learning, with a row for each syllable that a person has judged."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.errors import Pyf0Error
from ..core.lists import first_few, group_by
from ..core.units import Array
from ..learn.repetitions import without_slips
from .features import Cues, cues_of
from .speech import ACCENT, END_TONE, INITIAL_TONE, LEXICAL, Speech, Tone

NAMES = {ACCENT: "accents", END_TONE: "end tones", INITIAL_TONE: "initial tones", LEXICAL: "lexical tones"}
_MOST_LABELS = 80  # of one kind; more are words or phones, and memory grows with their square
_PARTS = 5  # of a lone recording, which stand in for sentences


class Lesson(NamedTuple):
    """`known` has the syllables whose labels, or lack of one, a person gave; None is all.

    `sentence` is the same for repetitions, and empty if nothing tells. `unchecked` has, with their syllables, the
    kinds of tone that are still mere drafts there.
    """

    name: str
    speaker: str
    sentence: str
    speech: Speech
    tones: Sequence[Tone]
    known: frozenset[int] | None = None
    unchecked: frozenset[tuple[str, int]] = frozenset()

    @property
    def judged(self) -> list[int]:
        return list(range(len(self.speech.syllables))) if self.known is None else sorted(self.known)

    def labels(self, kind: str) -> list[str]:
        """Return the label of each judged syllable: "" for none, and several with spaces between."""
        tones = group_by((tone for tone in self.tones if tone.kind == kind), lambda tone: tone.syllable)
        return [" ".join(tone.label.strip() for tone in tones.get(index, ())) for index in self.judged]


def has_f0(speech: Speech) -> bool:
    return bool(speech.reading.contour.times.size)


def _numbered(keys: Iterable[Hashable]) -> Array:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _content(lesson: Lesson) -> tuple[list[float], bytes]:
    """Return a sort key that owes nothing to names, so that renaming files changes no result."""
    return [own.end for own in lesson.speech.syllables], lesson.speech.reading.contour.hz.tobytes()


def _stacked(lessons: Sequence[Lesson], lexical: bool) -> Cues:
    each = [cues_of(lesson.speech, lexical) for lesson in lessons]
    widths = {source: own.shape[1] for cues in each for source, own in cues.items()}
    return {
        source: np.vstack(
            [
                cues[source][lesson.judged]
                if source in cues
                else np.full((len(lesson.judged), width), np.nan)
                for lesson, cues in zip(lessons, each, strict=True)
            ]
        )
        for source, width in widths.items()
    }


@dataclass(frozen=True)
class Material:
    """Each array has a row for each syllable. Cues are NaN where its recording lacks their source.

    `labels` has the kinds of tone that occur, and `is_given` says which of them a person gave.
    `lesson`, `speaker` and `sentence` are numbers from 0.
    """

    lessons: Sequence[Lesson]
    cues: Cues
    labels: dict[str, Array]
    is_given: dict[str, Array]
    lesson: Array
    syllable: Array
    speaker: Array
    sentence: Array
    notes: list[str]

    @classmethod
    def of(cls, lessons: Sequence[Lesson], lexical: bool) -> Material:
        silent = [lesson.name for lesson in lessons if not has_f0(lesson.speech)]
        notes = [f"Nothing was learnt from {first_few(silent)}, where there is no F0."] if silent else []
        lessons = sorted((own for own in lessons if has_f0(own.speech) and own.judged), key=_content)
        kinds = [LEXICAL] if lexical else [INITIAL_TONE, ACCENT, END_TONE]
        labels = {kind: [label for own in lessons for label in own.labels(kind)] for kind in kinds}
        if not any(map(any, labels.values())):
            raise Pyf0Error(
                "There is nothing to learn from: no recording has both F0 and labelled syllables. "
                "Label a few dozen recordings first."
            )
        for kind, own in labels.items():
            if len(different := sorted(set(own) - {""})) > _MOST_LABELS:
                raise Pyf0Error(
                    f"The {NAMES[kind]} have {len(different)} different labels ({first_few(different)}), and at "
                    f"most {_MOST_LABELS} can be learnt. Use a tier that holds the tones alone."
                )
        lesson = np.repeat(np.arange(len(lessons)), [len(own.judged) for own in lessons])
        sentences = without_slips([own.sentence for own in lessons])
        return cls(
            lessons,
            _stacked(lessons, lexical),
            {kind: np.array(own) for kind, own in labels.items() if any(own)},
            {
                kind: np.array([(kind, at) not in own.unchecked for own in lessons for at in own.judged])
                for kind in kinds
            },
            lesson,
            np.concatenate([own.judged for own in lessons]),
            _numbered(own.speaker for own in lessons)[lesson],
            _numbered(sentence or number for number, sentence in enumerate(sentences))[lesson],
            notes,
        )

    def finest_groups(self) -> tuple[str, Array]:
        """Return the sentences, or else the next best thing to hold out, with its name."""
        if self.sentence.any():
            return "sentences", self.sentence
        if self.lesson.any():
            return "recordings", self.lesson
        return "parts of the recording", np.arange(self.lesson.size) * _PARTS // self.lesson.size
