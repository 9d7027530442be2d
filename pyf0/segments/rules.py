"""The rules for one tier of phones: the user's options, else the language's, else what the labels show."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ..core.options import Settings
from .languages import Language, find_language
from .phone_sets import CHINESE_SETS, GLIDE, LETTER_SETS, STOP, VOWEL, Phone
from .phonotactics import SHARED_TONE, Onsets, is_tonal, onsets_of

_JAPANESE_NUCLEI = ("long", "ai", "oi", "ui", "ei", "ou")
_TO_SAMPA = str.maketrans("ɪʊʏɛɔəɐɑʌæœøɯɨʉŋɡʃʒɲɫː", "IUYEO@6AV{92M1}NgSZJ5:")
_LAX = re.compile("[ɪʊʏʌɛæɔɒɑœɐIUYVE{OQA9]")  # the vowels that ŋ follows in English and German
_ONLY_MANDARIN = re.compile("[ʂʐɻɥ]|^ɕ|[sz]`")
_TONE_ACCENT = re.compile("[\u0300\u0301\u0302\u0304\u030c]")
_TONED_NASAL = re.compile("[mnŋɲɱ][\u0300\u0301\u0302\u0304]")  # no caron: ň is a Czech consonant
_N_ACUTE, _O_ACUTE = "n\u0301", "o\u0301"  # letters of Polish, or tones
_MOST_NEUTRAL = 1 / 3  # share of Mandarin's syllables that have no tone


class Rules(NamedTuple):
    """`joined` is as the option join_vowels. `is_hiatus_known` tells that vowels which it leaves apart are two."""

    language: Language | None
    onsets: Onsets
    clusters: tuple[str, ...]
    joined: tuple[str, ...]
    is_hiatus_known: bool
    is_shared_tone_doubtful: bool
    syllabic: tuple[str, ...]  # the language's
    cross_words: bool


def _toneless_share(phones: Sequence[Phone]) -> float:
    """The share of the runs of vowels that have no tone. It is high where tones mark a word's accent."""
    runs = [list(run) for is_vowel, run in groupby(phones, lambda phone: phone.rank == VOWEL) if is_vowel]
    return max(len(runs) - sum(bool(phone.tone) for phone in phones), 0) / max(len(runs), 1)


def rules_for(phones: Sequence[Phone], alphabet: str, settings: Settings) -> Rules:
    language = find_language(settings["language"]) if settings["language"] else None

    def written(entries: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(entry.translate(_TO_SAMPA) for entry in entries) if alphabet == "X-SAMPA" else entries

    onsets = onsets_of(phones, alphabet)
    if language and alphabet not in CHINESE_SETS:
        onsets = Onsets[language.onsets.upper()]
    toneless = _toneless_share(phones)
    if language:
        joined = written(language.join_vowels)
        is_known = bool(joined) and (SHARED_TONE not in joined or is_tonal(phones))
    else:
        marks_accents = toneless > 0.5 and onsets != Onsets.MANDARIN
        joined = _JAPANESE_NUCLEI if alphabet == "romaji" else () if marks_accents else (SHARED_TONE,)
        is_known = False
    if (given := settings["join_vowels"]) is not None:
        keeps_tone = SHARED_TONE in joined and "none" not in given
        joined, is_known = (*given, *[SHARED_TONE] * keeps_tone), True
    is_doubtful = toneless > (_MOST_NEUTRAL if onsets == Onsets.MANDARIN else 0)
    crosses = settings["cross_words"]
    return Rules(
        language,
        onsets,
        written(language.clusters) if language else (),
        joined,
        is_known,
        is_doubtful and not language and given is None,
        written(language.syllabic) if language else (),
        bool(language and language.cross_words) if crosses is None else crosses,
    )


def _is_velar_nasal(phone: Phone, alphabet: str, language: Language | None) -> bool:
    # Any language with open syllables can look like romaji, but only Japanese means its moraic nasal by N.
    is_sampa = alphabet == "X-SAMPA" or (language is not None and "ja" not in language.codes)
    return phone.name in ("ŋ", "ng") or (phone.name == "N" and is_sampa)


def velar_onsets(
    phones: Sequence[Phone], words: Sequence[range], alphabet: str, rules: Rules
) -> tuple[list[int], list[int]]:
    """Return the places at which ŋ may begin a syllable, and those between vowels where that is a guess."""
    initial, after_coda, between = [], [], []
    for word in words:
        for index, following in pairwise(word):
            if not _is_velar_nasal(phones[index], alphabet, rules.language) or phones[following].rank < GLIDE:
                continue
            before = phones[index - 1].rank
            if index == word.start:
                initial.append(index)
            elif STOP <= before < GLIDE or (before == GLIDE and rules.onsets != Onsets.ENGLISH):
                after_coda.append(index)
            elif phones[following].rank == VOWEL:
                between.append(index)
    if rules.language:
        return after_coda + (between if rules.language.velar_nasal == "onset" else []), []
    if alphabet in CHINESE_SETS or alphabet == "ARPAbet":
        return after_coda, []
    if initial or after_coda:  # so the language has it as an onset; but in a tone language it is often a coda
        return after_coda + between, between if is_tonal(phones) else []
    if rules.onsets == Onsets.MANDARIN and any(_ONLY_MANDARIN.search(phone.name) for phone in phones):
        return [], []
    if rules.onsets == Onsets.ENGLISH and alphabet in LETTER_SETS:
        between = [index for index in between if not _LAX.match(phones[index - 1].name)]
    return [], between


def toned_nasals(
    phones: Sequence[Phone], words: Sequence[range], rules: Rules
) -> tuple[list[int], list[int]]:
    """Return the places of nasals whose accent is a tone, as in Yoruba, and those of ń where it may be one."""
    has_tones = any(
        _TONE_ACCENT.search(phone.name) if phone.rank == VOWEL else _TONED_NASAL.fullmatch(phone.name)
        for phone in phones
        if phone.name not in (_N_ACUTE, _O_ACUTE)
    )
    toned, doubtful = [], []
    for word in words:
        for index in word:
            if not _TONED_NASAL.fullmatch(phones[index].name):
                continue
            is_last = index == word[-1]
            if rules.language:
                is_toned = "toned" in rules.syllabic
            elif not is_last and phones[index + 1].rank == VOWEL:
                is_toned = False
            else:
                is_toned = has_tones or index == word.start
                if not (is_toned or is_last):
                    doubtful.append(index)
            if is_toned:
                toned.append(index)
    return toned, doubtful
