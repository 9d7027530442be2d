"""Adapt the phone models to the user's recordings, and align each of them."""

from __future__ import annotations

from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from .features import STEP, Features
from .phone_models import Counts, PhoneModels
from .search import Alignment, Span, search
from .transcript import Word

ROUNDS = 4
TRAINING_FRAMES = 30_000  # more speech than this teaches little more
LONGEST_LESSON = 9_000  # frames; of a longer utterance, only the start trains


class Utterance(NamedTuple):
    """Words, and the recording in which they are said."""

    features: Features
    words: Sequence[Word]
    speaker: str = ""
    span: Span | None = None  # s; where they are said, if not in the whole recording


def align_together(utterances: Sequence[Utterance]) -> list[Alignment]:
    """Align each utterance, with models that are adapted to them all."""
    models = train(utterances)
    return [search(one.features, one.words, models, one.span) for one in utterances]


def train(utterances: Sequence[Utterance]) -> PhoneModels:
    """Adapt the starting models to a sample of the utterances, leaving out those with a wrong text."""
    models = PhoneModels.starting()
    lessons = _sample(utterances, models)
    for _ in range(ROUNDS):
        alignments = (search(lesson.features, lesson.words, models) for lesson in lessons)
        models = models.adapted(sum((one.counts for one in alignments if not one.wrong_text), Counts()))
    return models


def _sample(utterances: Sequence[Utterance], models: PhoneModels) -> list[Utterance]:
    """Choose and order utterances by their content, so that the order and names of files do not matter."""
    lessons, total = [], 0
    for lesson in sorted(map(_cut_to_span, utterances), key=_fingerprint):
        if total >= TRAINING_FRAMES:
            break
        lessons.append(_start_of(lesson, models) if lesson.features.times.size > LONGEST_LESSON else lesson)
        total += lessons[-1].features.times.size
    return [lesson for lesson in lessons if lesson.features.times.size]


def _cut_to_span(utterance: Utterance) -> Utterance:
    start, stop = np.searchsorted(utterance.features.times, utterance.span or (-np.inf, np.inf))
    return Utterance(Features(*(column[start:stop] for column in utterance.features)), utterance.words)


def _fingerprint(utterance: Utterance) -> tuple[bytes, list[str]]:
    return sha256(utterance.features.values.tobytes()).digest(), [word.text for word in utterance.words]


def _start_of(utterance: Utterance, models: PhoneModels) -> Utterance:
    """The start of a long utterance, with the words that are said in it."""
    start = float(utterance.features.times[0])
    cut = _cut_to_span(utterance._replace(span=(start, start + STEP * LONGEST_LESSON)))
    words = search(cut.features, cut.words, models).words
    said = max((count for count, word in enumerate(words, 1) if word.pronunciation), default=0)
    return cut._replace(words=cut.words[:said])
