"""Drafting accents and edge tones by rule, with no training.

1. Cut the speech into phrases (`phrases`).
2. Find each phrase's accented syllables (`prominence`).
3. Name the shape of each accent and edge (`shapes`), and look its label up in the inventory (`tone_marks`).
"""

from __future__ import annotations

from collections.abc import Iterator

from ..learn.tones import Inventory
from .phrases import Phrase, phrases_of
from .prominence import accented
from .shapes import Shape, accent_shapes, end_shape, minor_breaks, start_shape
from .speech import ACCENT, AUTOMATIC, END_TONE, INITIAL_TONE, Speech, Tone
from .tone_marks import check_shapes, label_of


def draft_tones(speech: Speech, inventory: Inventory) -> list[Tone]:
    """Return the tones in order of time. A phrase with no F0 gets none."""
    check_shapes(inventory)
    tones = []
    for phrase in phrases_of(speech):
        for kind, index, shape in _shapes(speech, phrase) if phrase.st else ():
            label = label_of(inventory, ACCENT if kind == ACCENT else END_TONE, shape.name)
            if label:
                index += phrase.first
                tones.append(
                    Tone(kind, _time(speech, kind, index), label, index, AUTOMATIC, round(shape.chance, 2))
                )
    return sorted(tones, key=lambda tone: tone.time)


def _shapes(speech: Speech, phrase: Phrase) -> Iterator[tuple[str, int, Shape]]:
    """Yield each tone's kind, its syllable's index in the phrase, and its shape."""
    chances = accented(speech, phrase)
    accents = list(chances)
    yield INITIAL_TONE, 0, start_shape(phrase, accents[0], speech.voice)
    for index, shape in zip(accents, accent_shapes(phrase, accents), strict=True):
        # The label is right only if there is an accent, and of this shape.
        yield ACCENT, index, shape._replace(chance=chances[index] * shape.chance)
    for index, shape in minor_breaks(phrase, accents).items():
        yield END_TONE, index, shape
    yield END_TONE, len(phrase.syllables) - 1, end_shape(phrase, accents[-1], speech.voice)


def _time(speech: Speech, kind: str, index: int) -> float:
    syllable = speech.syllables[index]
    return {INITIAL_TONE: syllable.start, ACCENT: speech.script.vowels[index], END_TONE: syllable.end}[kind]
