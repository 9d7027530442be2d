"""Which phone set a tier is written in, and so what its labels say."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from ..core.tiers import shown
from .phone_sets import CHINESE_SETS, LETTER_SETS, PHONE_SETS, ROMAJI_CODAS, STOP, VOWEL, Phone

__all__ = [
    "SET_NAMES",
    "VOWEL",
    "alphabet_of",
    "bare",
    "is_stressed",
    "read_phone",
    "read_phones",
    "sonority",
]

SET_NAMES = {name.lower(): name for name in PHONE_SETS}  # by their spelling in the option

# Plain letters fit most sets, so one of these must occur before a tier is taken for a single language's.
_TELLING = {
    "Festival-Spanish": re.compile(r"[aeiou]1|[iu]0"),
    "romaji": re.compile(r"N|cl|[AIUEO]|[sc]h|[a-z]?y"),
    "Festival-Russian": re.compile(r"ay|ur|ae|[sczh]h|sch"),
    "Festival-British": re.compile(r"[uctdszj]h|ng|@@"),
}
_LEAST_OPEN = 0.9  # share of the consonants that a vowel follows in Japanese, where a few vowels are dropped
_VOICELESS = ("p", "t", "k", "f", "s", "h", "c")  # first letters of what a devoiced Japanese vowel follows


@lru_cache(maxsize=4096)
def bare(label: str) -> str:
    """As Praat shows it, and without Kaldi's marks of position in the word."""
    return re.sub(r"_[BIES]$", "", shown(label))


@lru_cache(maxsize=4096)
def read_phone(label: str, alphabet: str) -> Phone:
    return PHONE_SETS[alphabet](bare(label))


def read_phones(labels: Sequence[str], alphabet: str) -> list[Phone]:
    phones = [read_phone(label, alphabet) for label in labels]
    if alphabet == "X-SAMPA":
        # German SAMPA may write the glottal stop as Q, which in English is a vowel that no vowel follows.
        after_q = [after for phone, after in pairwise([*phones, Phone("", STOP)]) if phone.name == "Q"]
        if all(phone.rank == VOWEL for phone in after_q):
            return [phone._replace(rank=STOP) if phone.name == "Q" else phone for phone in phones]
    return phones


def _looks_japanese(phones: list[Phone]) -> bool:
    opens = []
    for phone, after in pairwise([*phones, Phone("", STOP)]):
        if after.name in ("I", "U") and not phone.name.startswith(_VOICELESS):
            return False
        if phone.name in ("I", "U") and after.name == "N":
            return False
        if phone.name == "y" and after.name not in ("a", "u", "o", "e", "a:", "u:", "o:"):
            return False
        if phone.is_known and phone.rank != VOWEL and phone.name not in ROMAJI_CODAS:
            opens.append(after.rank == VOWEL or after.name.startswith(phone.name))  # or it is doubled
    has_sampa_vowel = any(phone.name in ("A", "E", "O") for phone in phones)
    has_own_symbol = any(phone.name in ("cl", "sh", "ch", "ky", "ry") for phone in phones)
    return sum(opens) >= _LEAST_OPEN * len(opens) and (has_own_symbol or not has_sampa_vowel)


def _looks_chinese(phones: list[Phone]) -> bool:
    finals = [phone for phone in phones if phone.rank == VOWEL]
    initials = [phone for phone in phones if phone.is_known and phone.rank != VOWEL]
    codas = [phone for phone in initials if phone.name in ("n", "ng", "r")]
    is_telling = any(
        (final.tone.isdigit() and final.tone != "0") or re.search("[aeiou]ng?$", final.name)
        for final in finals
    )
    return is_telling and len(initials) - len(codas) <= len(finals)


def _is_plausible(labels: Sequence[str], alphabet: str) -> bool:
    if alphabet == "IPA":
        return True
    if alphabet == "X-SAMPA":
        return all(bare(label).isascii() or not read_phone(label, "IPA").is_known for label in set(labels))
    if alphabet in _TELLING and not any(_TELLING[alphabet].fullmatch(bare(label)) for label in set(labels)):
        return False
    phones = read_phones(labels, alphabet)
    if alphabet in CHINESE_SETS:
        return _looks_chinese(phones)
    if alphabet == "romaji":
        return _looks_japanese(phones)
    return any(phone.rank == VOWEL for phone in phones)


def alphabet_of(labels: Sequence[str], chosen: str | None = None) -> str:
    """The phone set that was chosen, else the one that leaves the fewest of a tier's labels unexplained."""
    if chosen:
        return SET_NAMES[chosen]
    counts = Counter(labels)

    def unknown(alphabet: str) -> int:
        return sum(count for label, count in counts.items() if not read_phone(label, alphabet).is_known)

    return next(alphabet for alphabet in sorted(PHONE_SETS, key=unknown) if _is_plausible(labels, alphabet))


def sonority(label: str, alphabet: str) -> int:
    """Up to VOWEL, which is any phone that is always a nucleus."""
    return read_phone(label, alphabet).rank


def is_stressed(label: str, alphabet: str) -> bool:
    name = bare(label)
    if alphabet in ("ARPAbet", "Festival-Spanish"):
        return name[-1:] in ("1", "2")
    if alphabet == "Festival-Russian":
        return sonority(label, alphabet) == VOWEL and name == name[0] * 2
    # In X-SAMPA an apostrophe after a consonant makes it palatal.
    is_marked = any(mark in name for mark in 'ˈˌ"') or name.startswith("'")
    return alphabet in LETTER_SETS and (is_marked or ("'" in name and sonority(label, alphabet) == VOWEL))
