"""Adapt the phone models to the user's recordings, and align each of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from .features import Features
from .phone_models import Counts, PhoneModels
from .search import Alignment, Span, heard_if_all_read, heard_in, search
from .transcript import Word

ROUNDS = 3
ROUNDS_BEFORE_JUDGING = 2
TRAINING_FRAMES = 30_000  # more speech than this teaches little more
LONGEST_LESSON = 6_000  # frames; of a longer utterance, only the start trains
CAUTION_IF_CUT = 2.0  # models that fit the start too closely lose their place when the voice changes
FOLDS = 5
ENOUGH_FRAMES = 1500  # models that heard so many know the channel, and cannot learn a wrong text by heart
CHANNEL_ROUNDS = 2


class Utterance(NamedTuple):
    """Words, and the recording in which they are said."""

    features: Features
    words: Sequence[Word]
    speaker: str = ""
    span: Span | None = None  # s; where they are said, if not in the whole recording


class _Lesson(NamedTuple):
    """What the models learn from: the frames of an utterance, or of its start."""

    features: Features
    words: Sequence[Word]
    is_cut: bool


def align_together(utterances: Sequence[Utterance]) -> list[Alignment]:
    """Align each utterance, with models that are adapted to them all."""
    models = train(utterances)
    return [search(one.features, one.words, models, one.span) for one in utterances]


def train(utterances: Sequence[Utterance]) -> PhoneModels:
    """Adapt the starting models to a sample of the utterances, leaving out those with a wrong text."""
    lessons = _sample(utterances)
    start = _of_channel(lessons)
    if _frames(lessons) < ENOUGH_FRAMES:
        models, right = start, [lesson for lesson in lessons if _fits(lesson, start)]
    else:
        # Adapted models judge better, so all texts are trusted at first.
        models, counts = _learnt(lessons, start, ROUNDS_BEFORE_JUDGING)
        right = _with_right_text(lessons, counts, models, start)
    if not right:
        return start
    if len(right) < len(lessons):
        return _learnt(right, _of_channel(right), ROUNDS)[0]
    return _learnt(lessons, models, ROUNDS - ROUNDS_BEFORE_JUDGING)[0]


def _frames(lessons: Iterable[_Lesson]) -> int:
    return sum(lesson.features.times.size for lesson in lessons)


def _of_channel(lessons: Sequence[_Lesson]) -> PhoneModels:
    """Fit the starting models to the noise and the microphone of the first few lessons."""
    totals = np.cumsum([lesson.features.times.size for lesson in lessons])
    few = lessons[: int(np.searchsorted(totals, ENOUGH_FRAMES)) + 1]
    models = PhoneModels.starting()
    for _ in range(CHANNEL_ROUNDS):
        counts = (heard_if_all_read(lesson.features, lesson.words, models) for lesson in few)
        models = PhoneModels.of_channel(sum(counts, Counts()))
    return models


def _learnt(lessons: Sequence[_Lesson], models: PhoneModels, rounds: int) -> tuple[PhoneModels, list[Counts]]:
    """Align and adapt in turn. Return the models, and what each lesson last taught them."""
    caution = CAUTION_IF_CUT if any(lesson.is_cut for lesson in lessons) else 1.0
    counts = []
    for _ in range(rounds):
        counts = [heard_in(lesson.features, lesson.words, models) for lesson in lessons]
        models = models.adapted(sum(counts, Counts()), caution)
    return models, counts


def _with_right_text(
    lessons: Sequence[_Lesson], counts: Sequence[Counts], models: PhoneModels, start: PhoneModels
) -> list[_Lesson]:
    """Keep the lessons whose text fits. Each is judged by what the others taught, since models fit what they learnt."""
    is_right = {}
    for fold in range(min(FOLDS, len(lessons))):
        others = [index for index in range(len(lessons)) if index % FOLDS != fold]
        judge = start
        if _frames(lessons[index] for index in others) >= ENOUGH_FRAMES:
            judge = start.adapted(sum((counts[index] for index in others), Counts()))
        for index in range(fold, len(lessons), FOLDS):
            is_long = lessons[index].features.times.size >= ENOUGH_FRAMES
            is_right[index] = _fits(lessons[index], models if is_long else judge)
    return [lesson for index, lesson in enumerate(lessons) if is_right[index]]


def _fits(lesson: _Lesson, judge: PhoneModels) -> bool:
    features, words, is_cut = lesson
    found = search(features, words, judge, is_rough=True)
    if is_cut:
        read = max(
            (count for count, word in enumerate(found.words, 1) if word.pronunciation), default=len(words)
        )
        found = search(features, words[:read], judge, is_rough=True)
    return not found.wrong_text


def _sample(utterances: Sequence[Utterance]) -> list[_Lesson]:
    """Choose and order lessons by their content, so that the order and names of files do not matter."""
    lessons, total = [], 0
    for lesson in sorted(map(_lesson_of, utterances), key=_fingerprint):
        if lesson.features.times.size and total < TRAINING_FRAMES:
            lessons.append(lesson)
            total += lesson.features.times.size
    return lessons


def _lesson_of(utterance: Utterance) -> _Lesson:
    start, end = np.searchsorted(utterance.features.times, utterance.span or (-np.inf, np.inf))
    stop = min(end, start + LONGEST_LESSON)
    return _Lesson(
        Features(*(column[start:stop] for column in utterance.features)), utterance.words, stop < end
    )


def _fingerprint(lesson: _Lesson) -> tuple[bytes, list[str]]:
    return sha256(lesson.features.values.tobytes()).digest(), [word.text for word in lesson.words]
