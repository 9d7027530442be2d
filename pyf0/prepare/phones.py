"""What a phone label says: vowel or consonant, how sonorous, and whether stressed."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

STOP, FRICATIVE, NASAL, LIQUID, GLIDE, VOWEL = range(6)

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


def _bare(label: str) -> str:
    """Without Kaldi's marks of position in the word."""
    return re.sub(r"_[BIES]$", "", label.strip())


def _arpabet(label: str) -> int | None:
    return _ARPABET.get(_bare(label).upper().rstrip("012"))


def alphabet_of(labels: Sequence[str]) -> str:
    bare = [_bare(label) for label in labels]
    finals = [label for label in bare if _PINYIN_FINAL.fullmatch(label)]
    initials = [label for label in bare if _PINYIN_INITIAL.fullmatch(label)]
    classes = [_arpabet(label) for label in bare]
    if VOWEL in classes and classes.count(None) <= 0.05 * len(bare):
        return "ARPAbet"
    marked = any(re.search(r"[1-5]$|ng", final) for final in finals)
    if marked and len(finals) + len(initials) >= 0.9 * len(bare) and len(initials) <= len(finals):
        return "pinyin"
    return "X-SAMPA" if all(label.isascii() for label in bare) else "IPA"


def sonority(label: str, alphabet: str) -> int:
    if alphabet == "ARPAbet":
        return _arpabet(label) or STOP
    if alphabet == "pinyin":
        return VOWEL if _PINYIN_FINAL.fullmatch(_bare(label)) else STOP
    symbols = unicodedata.normalize("NFD", _bare(label)).lstrip("ˈˌ\"'%.")
    if re.search("[\u0329\u030d=]", symbols):
        return VOWEL
    found = next(
        (rank for rank, letters in _LETTERS[alphabet].items() if symbols[:1] in tuple(letters)), STOP
    )
    off_glide = re.fullmatch(".[\u032f\u0311]|._\\^", symbols)
    return GLIDE if found == VOWEL and off_glide else found


def is_stressed(label: str, alphabet: str) -> bool:
    if alphabet == "ARPAbet":
        return _bare(label)[-1:] in ("1", "2")
    return alphabet != "pinyin" and any(mark in label for mark in "ˈˌ\"'")


def onset_length(consonants: Sequence[str], alphabet: str) -> int:
    """How many of the consonants between two vowels begin the second syllable: as many as rise in sonority."""
    names = [_bare(label).lower() if alphabet == "ARPAbet" else _bare(label) for label in consonants]
    if not names or names[-1] in ("ng", "ŋ", "N") or re.search("[\u032f\u0311^]", names[-1]):
        return 0
    ranks = [sonority(label, alphabet) for label in consonants]
    length = 1
    if len(names) > 1 and alphabet != "pinyin":
        before, last = ranks[-2:]
        cluster = (
            before <= FRICATIVE and last >= LIQUID and (names[-2], names[-1]) not in (("t", "l"), ("d", "l"))
        )
        length += cluster and names[-2] not in ("z", "s", "ch", "jh") or (names[-2] == "s" and last == GLIDE)
        length += len(names) > length and names[-length - 1] == "s" and names[-length][:1] in ("p", "t", "k")
    return length
