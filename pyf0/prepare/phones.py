"""What a phone label says: vowel or consonant, how sonorous, and whether stressed."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

STOP, FRICATIVE, NASAL, LIQUID, GLIDE, VOWEL = range(6)  # in order of sonority

_ARPABET = {
    **dict.fromkeys(["P", "T", "K", "B", "D", "G", "CH", "JH", "Q", "DX"], STOP),
    **dict.fromkeys(["F", "V", "TH", "DH", "S", "Z", "SH", "ZH", "HH", "HV"], FRICATIVE),
    **dict.fromkeys(["M", "N", "NG", "NX"], NASAL),
    **dict.fromkeys(["L", "R"], LIQUID),
    **dict.fromkeys(["W", "Y", "WH"], GLIDE),
    **dict.fromkeys(
        ["AA", "AE", "AH", "AO", "AW", "AX", "AXR", "AY", "EH", "ER", "EY", "IH", "IX", "IY"], VOWEL
    ),
    **dict.fromkeys(["OW", "OY", "UH", "UW", "UX", "EL", "EM", "EN"], VOWEL),
}
_LETTERS = {
    "IPA": {
        VOWEL: "aeiouyæɐɑɒɔəɘɚɛɜɝɞɤɨɪɯɵɶʉʊʌʏøœᵻɿʅ",
        GLIDE: "jwɥɰʋ",
        LIQUID: "lɫɭʎʟrɹɻɾɽʀʁ",
        NASAL: "mnŋɲɳɴɱ",
        FRICATIVE: "fvθðszʃʒʂʐɕʑçʝxɣχħʕhɦɸβɬɮ",
    },
    "X-SAMPA": {
        VOWEL: "aeiouyAEIOQUVYM@{}&1236789",
        GLIDE: "jwHP",
        LIQUID: "lL5r4R",
        NASAL: "mnNJF",
        FRICATIVE: "fvTDszSZCxXGhBK",
    },
}
_PINYIN_INITIAL = re.compile(r"[bpmfdtnlgkhjqxrzcsyw]|[zcs]h")
_PINYIN_FINAL = re.compile(r"[aeiouvüê]{1,4}(ng|n)?r?[0-6]?|(ng|n|m)[1-5]")
_TONE_OR_NG = re.compile(r"[1-5]$|ng")  # what tells a pinyin final from a vowel in another alphabet
# Shares of the labels. A tier also holds a few marks for noise and the like, which fit no alphabet.
_MOST_OUTSIDE_ARPABET = 0.05
_LEAST_PINYIN = 0.9

_PREFIXES = "ˈˌ\"'%."  # marks of stress and of a syllable's boundary
_SYLLABIC = re.compile("[\u0329\u030d=]")  # IPA's stroke below or above, X-SAMPA's =
_NON_SYLLABIC_MARK = re.compile("[\u032f\u0311^]")  # IPA's arch below or above, X-SAMPA's _^
_OFF_GLIDE = re.compile(".[\u032f\u0311]|._\\^")  # one letter with that mark; two would be a diphthong

_NEVER_ONSETS = ("ng", "ŋ", "N")
_NO_CLUSTERS = (("t", "l"), ("d", "l"))  # they rise in sonority, yet are parted: at.las
_SIBILANTS = (
    "z",
    "s",
    "ch",
    "jh",
)  # these close the syllable before a liquid or glide, but for s with a glide


def _bare(label: str) -> str:
    """Without Kaldi's marks of position in the word."""
    return re.sub(r"_[BIES]$", "", label.strip())


def _arpabet(label: str) -> int | None:
    return _ARPABET.get(_bare(label).upper().rstrip("012"))


def alphabet_of(labels: Sequence[str]) -> str:
    """The alphabet that a tier's phones are written in: ARPAbet, pinyin, X-SAMPA or IPA."""
    bare = [_bare(label) for label in labels]
    classes = [_arpabet(label) for label in bare]
    if VOWEL in classes and classes.count(None) <= _MOST_OUTSIDE_ARPABET * len(bare):
        return "ARPAbet"
    finals = [label for label in bare if _PINYIN_FINAL.fullmatch(label)]
    initials = [label for label in bare if _PINYIN_INITIAL.fullmatch(label)]
    has_telling_final = any(_TONE_OR_NG.search(final) for final in finals)
    is_mostly_pinyin = len(finals) + len(initials) >= _LEAST_PINYIN * len(bare)
    if has_telling_final and is_mostly_pinyin and len(initials) <= len(finals):
        return "pinyin"
    return "X-SAMPA" if all(label.isascii() for label in bare) else "IPA"


def sonority(label: str, alphabet: str) -> int:
    """From STOP, which an unknown label counts as too, to VOWEL, which is any nucleus of a syllable."""
    if alphabet == "ARPAbet":
        return _arpabet(label) or STOP
    if alphabet == "pinyin":
        return VOWEL if _PINYIN_FINAL.fullmatch(_bare(label)) else STOP
    symbols = unicodedata.normalize("NFD", _bare(label)).lstrip(_PREFIXES)
    if _SYLLABIC.search(symbols):
        return VOWEL
    for rank, letters in _LETTERS[alphabet].items():
        if symbols and symbols[0] in letters:
            return GLIDE if rank == VOWEL and _OFF_GLIDE.fullmatch(symbols) else rank
    return STOP


def is_stressed(label: str, alphabet: str) -> bool:
    if alphabet == "ARPAbet":
        return _bare(label)[-1:] in ("1", "2")
    return alphabet != "pinyin" and any(mark in label for mark in "ˈˌ\"'")


def onset_length(consonants: Sequence[str], alphabet: str) -> int:
    """How many of the consonants between two vowels begin the second syllable: as many as rise in sonority."""
    names = [_bare(label).lower() if alphabet == "ARPAbet" else _bare(label) for label in consonants]
    if not names or names[-1] in _NEVER_ONSETS or _NON_SYLLABIC_MARK.search(names[-1]):
        return 0
    if len(names) == 1 or alphabet == "pinyin":
        return 1
    ranks = [sonority(label, alphabet) for label in consonants]
    length = 2 if _is_cluster(names[-2:], ranks[-2:]) else 1
    # An s joins a voiceless stop although sonority falls there: mi.stake, de.stroy.
    starts_with_voiceless_stop = names[-length].startswith(("p", "t", "k"))
    follows_s = len(names) > length and names[-length - 1] == "s"
    return length + 1 if starts_with_voiceless_stop and follows_s else length


def _is_cluster(names: list[str], ranks: list[int]) -> bool:
    """Whether two consonants begin a syllable together: an obstruent, then a liquid or a glide."""
    first, second = names
    first_rank, second_rank = ranks
    if first == "s" and second_rank == GLIDE:
        return True
    rises = first_rank <= FRICATIVE and second_rank >= LIQUID
    return rises and first not in _SIBILANTS and (first, second) not in _NO_CLUSTERS
