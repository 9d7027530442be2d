"""Drafting accents and edge tones by rule, with no training."""

from __future__ import annotations

from ..learn.tones import Inventory
from .function_words import is_function_word
from .phrases import phrases_of
from .speech import ACCENT, AUTOMATIC, END_TONE, Speech, Tone
from .tone_marks import check_shapes, label_of


def draft_tones(speech: Speech, inventory: Inventory) -> list[Tone]:
    """Return the tones in order of time. A phrase with no F0 gets none."""
    check_shapes(inventory)
    tones = []
    for phrase in phrases_of(speech):
        if not phrase.st:
            continue
        for index, syllable in enumerate(phrase.syllables, phrase.first):
            st = phrase.between(syllable.start - 0.05, syllable.end + 0.05)
            is_weak = syllable.is_stressed is False or is_function_word(syllable.word, speech.language)
            if not is_weak and max(st) - min(st) > 3:
                label = label_of(inventory, ACCENT, "high") or ""
                tones.append(Tone(ACCENT, speech.script.vowels[index], label, index, AUTOMATIC, 0.5))
        tail = phrase.between(phrase.offset - 0.3, phrase.offset)
        label = label_of(inventory, END_TONE, "rise" if tail[-1] - min(tail) > 3 else "low") or ""
        tones.append(Tone(END_TONE, syllable.end, label, index, AUTOMATIC, 0.7))
    return tones
