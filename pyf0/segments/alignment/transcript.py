"""A text as the aligner sees it: words, and the ways in which each may be said."""

from __future__ import annotations

from typing import NamedTuple


class Syllable(NamedTuple):
    first: int  # the place of its first phone in the word
    stop: int  # the place after its last
    label: str
    stress: str = ""  # "1", "2" or "0"; empty where the source does not tell
    tone: str = ""


class Pronunciation(NamedTuple):
    phones: tuple[str, ...]  # as they are to be labelled
    ipa: tuple[str, ...]  # one for each phone, without stress and tone, for the acoustics
    syllables: tuple[Syllable, ...]


class Word(NamedTuple):
    text: str  # its spelling
    pronunciations: tuple[Pronunciation, ...]  # none for an unknown word or a noise mark
