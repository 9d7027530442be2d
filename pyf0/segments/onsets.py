"""How many of the consonants between two nuclei begin the second syllable."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum, auto

from .phone_sets import CHINESE_SETS, FRICATIVE, GLIDE, LETTER_SETS, LIQUID, VOWEL, Phone


class Onsets(Enum):
    """The kinds of language that differ in their onsets."""

    SINGLE = auto()  # one consonant
    MANDARIN = auto()  # one consonant and a glide
    ENGLISH = auto()  # mi.stake, but val.ue
    GENERAL = auto()  # es.ta, but ca.lien.te


_NO_CLUSTERS = (("t", "l"), ("d", "l"))  # they rise in sonority, yet are parted: at.las
_SIBILANTS = ("z", "s", "ch", "jh")  # these close the syllable before a liquid
_GERMANIC = re.compile("[ɪʊʌɹɚɝIUV]")  # lax vowels and the English r
_NOT_MANDARIN = re.compile("^[bdgɡɓɗrh]|[ː:\u031a]")
_NON_SYLLABIC = re.compile("[\u032f\u0311^]")
_THIRD_TONES = ("˨˩˦", "˨˩", "214", "21", "3", "²¹⁴")


def is_tonal(phones: Sequence[Phone]) -> bool:
    """Digits up to 2 may as well be stress."""
    return any(phone.tone not in ("", "0", "1", "2") for phone in phones)


def onsets_of(phones: Sequence[Phone], alphabet: str) -> Onsets:
    if alphabet in (*CHINESE_SETS, "romaji"):
        return Onsets.SINGLE
    if alphabet in ("ARPAbet", "Festival-British"):
        return Onsets.ENGLISH
    if alphabet not in LETTER_SETS:
        return Onsets.GENERAL
    names = {phone.name for phone in phones}
    if is_tonal(phones):
        return Onsets.GENERAL if any(map(_NOT_MANDARIN.search, names)) else Onsets.MANDARIN
    return Onsets.ENGLISH if any(map(_GERMANIC.search, names)) else Onsets.GENERAL


def _is_cluster(first: Phone, second: Phone, kind: Onsets) -> bool:
    if first.is_coda or first.name == second.name:
        return False
    if second.rank == GLIDE and first.rank < GLIDE and (kind != Onsets.ENGLISH or first.name == "s"):
        return True
    rises = first.rank <= FRICATIVE and second.rank >= LIQUID and kind != Onsets.MANDARIN
    return rises and first.name not in _SIBILANTS and (first.name, second.name) not in _NO_CLUSTERS


def _mandarin_n_closes(before: Phone, following: Sequence[Phone]) -> bool:
    """Whether an n ends the syllable before it. `following` are any glide, and the vowel."""
    vowel, glide = following[-1], following[0].name if len(following) > 1 else ""
    if before.name not in ("a", "e", "ɛ", "æ", "ə", "i", "y"):
        return False  # no other vowel is closed by n
    if before.name in ("ə", "æ") and before.tone not in ("", "0", "5"):
        return True  # under a full tone these are never open
    if glide == "w":
        return vowel.name not in ("o", "ɔ", "a")  # nuo and nuan
    return glide == "ɥ" or (vowel.name == "y" and vowel.tone not in _THIRD_TONES)  # nü has the third tone


def _length(before: Phone, consonants: Sequence[Phone], after: Phone, kind: Onsets) -> int:
    last = consonants[-1]
    if last.is_coda or (len(consonants) == 1 and _NON_SYLLABIC.search(last.name)):
        return 0
    if kind == Onsets.SINGLE:
        return 1
    length = 2 if len(consonants) > 1 and _is_cluster(consonants[-2], last, kind) else 1
    if kind == Onsets.MANDARIN:
        is_between_vowels = length == len(consonants) and consonants[0].name == "n"
        return length - (is_between_vowels and _mandarin_n_closes(before, [*consonants[1:], after]))
    if len(consonants) == length:
        return length
    first, previous = consonants[-length], consonants[-length - 1]
    if kind == Onsets.GENERAL:  # a.trwa
        return length + (length == 2 and first.rank == LIQUID and _is_cluster(previous, first, kind))
    # An s joins a voiceless stop although sonority falls there: mi.stake, de.stroy.
    return length + (previous.name == "s" and first.name.startswith(("p", "t", "k")))


def _is_closure_of(phone: Phone, release: Phone) -> bool:
    """TIMIT labels a stop in two parts."""
    return phone.name == {"ch": "t", "jh": "d"}.get(release.name, release.name) + "cl"


def onset_start(phones: Sequence[Phone], before: int, after: int, kind: Onsets) -> int:
    """Where the syllable of the nucleus at `after` begins. The nucleus before it ends at `before`."""
    between = range(before + 1, after)
    for index in (*between, after):
        if phones[index].is_first:
            return index
    closures = {index for index in between if _is_closure_of(phones[index], phones[index + 1])}
    places = [index for index in between if index not in closures]
    consonants = [phones[index] for index in places]
    length = _length(phones[before], consonants, phones[after], kind) if places else 0
    if phones[after].rank != VOWEL:
        length = min(length, 1)
    start = places[-length] if length else after
    return start - (start - 1 in closures)
