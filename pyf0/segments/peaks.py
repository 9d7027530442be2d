"""Which phones of a word are the nuclei of its syllables."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence

from ..core.tiers import shown
from .phone_sets import GLIDE, MARK, NASAL, STOP, VOWEL, Phone

_HIGH = ("i", "u", "y", "ɪ", "ʊ", "ʏ", "ɯ", "I", "U", "Y")
_LIQUIDS = ("r", "l", "r:", "l:", "rː", "lː")  # those that are syllabic unmarked, as in Czech and Serbian
_JAPANESE_NUCLEI = ("long", "ai", "oi", "ui", "ei", "ou")
_ARPABET_SIMPLE = ("aa", "ae", "ah", "ao", "ax", "eh", "ih", "ix", "iy", "uh", "uw", "ux")
_EDGE = Phone("", STOP)


def _is_simple(vowel: Phone) -> bool:
    """Whether a vowel could be half of a nucleus: it is neither long nor a diphthong."""
    letters = [letter for letter in vowel.name if not unicodedata.combining(letter) and letter != "~"]
    return len(letters) == 1 and not re.search("[ɚɝ\u0329\u030d]", vowel.name)


def may_be_one(first: Phone, second: Phone) -> bool:
    """Whether two vowels of IPA or SAMPA could be one nucleus. German's vocalised r follows long ones too."""
    if second.name in ("6", "ɐ"):
        first = first._replace(name=first.name.rstrip(":ː"))
    return _is_simple(first) and _is_simple(second)


def _are_one(vowels: Sequence[Phone], joined: Collection[str], alphabet: str) -> bool:
    names = [vowel.name for vowel in vowels]
    if "".join(names) in joined or " ".join(names) in joined:
        return True
    if len(vowels) > 2:
        return False
    if not (set(names) <= set(_ARPABET_SIMPLE) if alphabet == "ARPAbet" else may_be_one(*vowels)):
        return False
    is_long = names[0] == names[1]
    return "all" in joined or ("long" in joined and is_long) or ("closing" in joined and names[1] in _HIGH)


def _share_a_tone(vowels: Sequence[Phone]) -> bool:
    """One tone is written for a whole diphthong: u a˥ i."""
    toneless = [vowel.name for vowel in vowels if not vowel.tone]
    is_rest_high = all(name in _HIGH for name in toneless)
    return len(toneless) == len(vowels) - 1 and (
        is_rest_high or vowels[-1].name in _HIGH and bool(vowels[-1].tone)
    )


def vowel_nuclei(
    word: Sequence[Phone], joined: Collection[str] | None, alphabet: str, is_tonal: bool
) -> list[range]:
    """Each vowel, or each two or three that are one nucleus. `joined` is the option join_vowels."""
    if joined is None:
        joined = _JAPANESE_NUCLEI if alphabet == "romaji" else ()
    joined = {unicodedata.normalize("NFD", shown(entry)) for entry in joined}
    if alphabet == "ARPAbet":
        joined = {entry.lower() for entry in joined}

    def is_nucleus(vowels: Sequence[Phone]) -> bool:
        if any(vowel.rank != VOWEL for vowel in vowels) or any(vowel.is_first for vowel in vowels[1:]):
            return False
        return _are_one(vowels, joined, alphabet) or (is_tonal and _share_a_tone(vowels))

    nuclei: list[range] = []
    for index, phone in enumerate(word):
        if phone.rank == VOWEL and not (nuclei and index in nuclei[-1]):
            ends = (end for end in (index + 3, index + 2) if end <= len(word) and is_nucleus(word[index:end]))
            nuclei.append(range(index, next(ends, index + 1)))
    return nuclei


def with_tone_bearers(word: Sequence[Phone]) -> list[Phone]:
    """A consonant with a tone closes a syllable that has none yet (a n˧˥). Else it is a nucleus (m˨˩)."""
    read, lacks_tone = [], False
    for phone in word:
        if phone.tone and phone.rank not in (VOWEL, MARK):
            read.append(phone._replace(is_coda=True) if lacks_tone else phone._replace(rank=VOWEL))
        else:
            read.append(phone)
        lacks_tone = not phone.tone and (lacks_tone or phone.rank == VOWEL)
    return read


def sonorous_peaks(word: Sequence[Phone]) -> list[int]:
    """The nasals and liquids that follow a less sonorous consonant, and that nothing more sonorous follows."""
    padded = [*word, _EDGE]
    return [
        index
        for index in range(1, len(word))
        if NASAL <= word[index].rank < GLIDE
        and STOP <= word[index - 1].rank < word[index].rank
        and STOP <= padded[index + 1].rank <= word[index].rank
    ]


def syllabic_consonants(word: Sequence[Phone], named: Collection[str] | None) -> list[int]:
    """Consonants that are nuclei with no mark: those named, else r and l between consonants."""
    if named is None:
        return [i for i in sonorous_peaks(word) if word[i].name in _LIQUIDS and i < len(word) - 1]
    found: list[int] = []
    for index, phone in enumerate(word):
        neighbours = word[max(index - 1, 0) : index + 2]
        is_alone = all(other.rank != VOWEL for other in neighbours) and index - 1 not in found
        if phone.name in named and is_alone and len(word) > 1:
            found.append(index)
    return found
