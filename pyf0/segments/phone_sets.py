"""The phone sets that pyf0 knows, and which of them a tier is written in."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from ..core.tiers import shown

# The phone sets that pyf0 knows, and what one label means in each.

# In order of sonority. A MARK is a tone or a length that has an interval of its own.
MARK, STOP, FRICATIVE, NASAL, LIQUID, GLIDE, VOWEL = range(-1, 6)


class Phone(NamedTuple):
    name: str  # the label without stress and tone
    rank: int
    tone: str = ""
    is_known: bool = True  # if not, the rank is a guess
    is_coda: bool = False  # it never begins a syllable
    is_first: bool = False  # a mark of stress or of a boundary says that it begins one


def _ranked(*classes: str) -> dict[str, int]:
    """Return each phone's sonority, given the stops, fricatives, nasals, liquids, glides and vowels."""
    return {name: rank for rank, names in enumerate(classes) for name in names.split()}


_ARPABET = _ranked(
    "p t k b d g ch jh q tq dx pcl tcl kcl bcl dcl gcl epi",
    "f v th dh s z sh zh hh hv",
    "m n ng nx",
    "l r",
    "w y wh",
    "aa ae ah ao aw ax ax-h axr ay eh er ey ih ix iy ow oy uh uw ux el em en eng "
    "aan aen ahn aon awn ayn ehn ern eyn ihn iyn own oyn uhn uwn",  # Buckeye's nasalised vowels
)
_ROMAJI = _ranked(
    "p t k b d g py ty ky by dy gy kw gw ch ts j cl q Q",
    "f v s z sh h hy fy",
    "m n my ny N",
    "r ry",
    "w y",
    "a i u e o A I U E O a: i: u: e: o: aa ii uu ee oo",
)
ROMAJI_CODAS = ("N", "cl", "q", "Q")  # the moraic nasal, and the first half of a long consonant
_FESTIVAL_BRITISH = _ranked(
    "p t k b d g ch jh",
    "f v th dh s z sh zh h",
    "m n ng",
    "l r",
    "w y",
    "uh e a o i u ii uu oo aa @@ ai ei oi au ou e@ i@ u@ @",
)
_FESTIVAL_RUSSIAN = _ranked(
    "p pp t tt k kk b bb d dd g gg c ch",
    "f ff v vv s ss z zz sh sch zh h hh",
    "m mm n nn",
    "l ll r rr",
    "j",
    "a e i y u aa ee ii yy uu oo ae ay ur",
)
_FESTIVAL_SPANISH = _ranked(
    "p t k b d g ch", "f th s x", "m n ny", "l ll r rr", "i0 u0", "a e i o u a1 e1 i1 o1 u1"
)
_IPA = _ranked(
    *map(" ".join, ("pbtdʈɖcɟkgɡqɢʔʡɓɗʄɠʛʘǀǃǂǁʦʣʧʤʨʥȶȡ", "fvθðszʃʒʂʐɕʑxɣχħʕhɦɸβɬɮʝɧʜʢ", "mnŋɲɳɴɱȵ")),
    *map(" ".join, ("lɫɭʎʟrɹɻɾɽɺʀʁʙⱱ", "jwɥɰʋʍ", "aeiouyæɐɑɒɔəǝɘɚɛεɜɝɞɤɨɩɪɯɵɶɷʉʊʌʏøœᵻᵿɿʅʮʯᴀᴇ")),
)
_SAMPA = _ranked(*map(" ".join, ("pbtdckgq?", "fvTDszSZCxXGhBK", "mnNJF", "lL5r4R", "jwHPW")))
_SAMPA |= dict.fromkeys("aeiouyAEIOQUVYM@{}&1236789", VOWEL)
_SAMPA |= {"M\\": GLIDE, "v\\": GLIDE, "J\\": STOP, "G\\": STOP, "j\\": FRICATIVE, "p\\": FRICATIVE}

_PREFIXES = "ˈˌ\"'%."  # marks of stress and of a syllable's boundary
_SYLLABIC = re.compile("[\u0329\u030d=]")  # IPA's stroke below or above, X-SAMPA's =
_NON_SYLLABIC = re.compile("[\u032f\u0311^]")  # IPA's arch below or above, X-SAMPA's _^
_UNRELEASED = re.compile("\u031a|_}")
_IPA_TONE = re.compile("[˥-˩꜀-꜖⁰¹²³⁴-⁹0-9]+")
_SAMPA_TONE = re.compile(r"(?:_[1-6TLHMBRF])+$|(?<=[A-Za-z@{}:=`~])(?:[1-5]{1,3}|0)$")
_SAMPA_DIACRITICS = re.compile(r"_[^sSzZ]|[_:`'~=/\"%-]")
_IPA_DIACRITICS = ("Mn", "Lm", "Sk")  # Unicode's categories of combining marks and raised letters
_DOUBLE_CONSONANTS = ("kp", "gb", "ɡb", "ŋm", "mb", "nd", "ŋɡ", "ŋg", "cc")
_CODAS = ("ŋ", "ɴ", "ɰ̃", "N", "N\\", "ng")

_PINYIN = r"[zcs]h|[bpmfdtnlgkhjqxrzcsyw]", r"[aeiouvüê]{1,4}(?:ng|n)?r?"
_JYUTPING = r"ng|[gk]w|[bpmfdtnlgkhwzcsj]", r"(?:yu|[aeiou]{1,3})(?:ng|[nmptk])?"
_TONE_ACCENTS = re.compile("[\u0304\u0301\u030c\u0300]")  # pinyin's four tones over a vowel


def _listed(table: dict[str, int], codas: tuple[str, ...], label: str) -> Phone:
    if label in table:
        return Phone(label, table[label], is_coda=label in codas)
    return Phone(label, VOWEL if label.startswith(tuple("aeiou@")) else STOP, is_known=False)


def _arpabet(label: str) -> Phone:
    return _listed(_ARPABET, ("ng",), label.lower().rstrip("012"))


def _skeleton(label: str) -> Phone:
    """Read a label that gives only a phone's class, and perhaps its number: C1, V1."""
    found = re.fullmatch(r"([CNLGV])\1?[:ː]?[ _-]?\d*", label.upper())
    ranks = {"C": STOP, "N": NASAL, "L": LIQUID, "G": GLIDE, "V": VOWEL}
    return Phone(label, ranks[found[1]]) if found else Phone(label, STOP, is_known=False)


def _chinese(initial: str, final: str, label: str) -> Phone:
    """Read a label that is a Chinese initial, a final or a whole syllable."""
    letters = unicodedata.normalize("NFD", label.lower())
    tone = "".join(re.findall(r"[0-6]$", letters) or _TONE_ACCENTS.findall(letters))
    name = unicodedata.normalize("NFC", _TONE_ACCENTS.sub("", letters.removesuffix(tone)))
    if re.fullmatch(final, name) or (tone and name in ("m", "n", "ng")):
        return Phone(name, VOWEL, tone)
    if tone and re.fullmatch(f"(?:{initial})(?:{final})", name):
        return Phone(name, VOWEL, tone, is_first=True)
    is_initial = not tone and bool(re.fullmatch(initial, name))
    return Phone(name, STOP, is_known=is_initial or name == "ng", is_coda=not is_initial and name == "ng")


def _is_one_sound(letters: list[str], ranks: list[int]) -> bool:
    """Whether these letters can be one phone: a vowel with its glides, an affricate or a long consonant."""
    if VOWEL in ranks:
        return len(ranks) <= 3 and min(ranks) >= NASAL and ranks[0] >= GLIDE
    if len(letters) > 1 and letters[0] == letters[1]:
        letters, ranks = letters[1:], ranks[1:]
    is_affricate = ranks == [STOP, FRICATIVE] and letters[1] != "h"
    return len(letters) == 1 or is_affricate or "".join(letters) in _DOUBLE_CONSONANTS


def _spelt(label: str, name: str, tone: str, letters: list[str], table: dict[str, int]) -> Phone:
    """Read a phone that is made up of letters and diacritics."""
    if not letters:
        opens = bool(label) and not label.strip(_PREFIXES)
        return Phone(name, MARK, tone, is_coda=not opens, is_first=opens)
    ranks = [table.get(letter, table.get(letter[0], STOP)) for letter in letters]
    is_known = all(letter[0] in table for letter in letters) and _is_one_sound(letters, ranks)
    rank = VOWEL if _SYLLABIC.search(name) or (is_known and VOWEL in ranks) else ranks[0]
    if len(letters) == 1 and rank == VOWEL and _NON_SYLLABIC.search(name):
        rank = GLIDE
    is_coda = name in _CODAS or bool(_UNRELEASED.search(name))
    # A stress mark on a vowel may stand after the onset, so it tells no boundary.
    is_first = label[0] == "." or (label[0] in _PREFIXES and rank != VOWEL)
    return Phone(name, rank, tone, is_known, is_coda, is_first)


def _ipa(label: str) -> Phone:
    symbols = unicodedata.normalize("NFD", label).lstrip(_PREFIXES)
    name = _IPA_TONE.sub("", symbols)
    letters = [
        letter
        for letter in name.replace("c\u0327", "x")  # ç, which would else be the stop c with a diacritic
        if unicodedata.category(letter) not in _IPA_DIACRITICS and letter not in ":'’‿↗↘↑↓"
    ]
    return _spelt(label, name, "".join(_IPA_TONE.findall(symbols)), letters, _IPA)


def _sampa(label: str) -> Phone:
    symbols = label.lstrip(_PREFIXES)
    name = _SAMPA_TONE.sub("", symbols)
    letters = re.findall(r".\\?", _SAMPA_DIACRITICS.sub("", name))
    return _spelt(label, name, symbols[len(name) :], letters, _SAMPA)


# Where two sets explain a tier equally well, the earlier is taken.
PHONE_SETS: dict[str, Callable[[str], Phone]] = {
    "ARPAbet": _arpabet,
    "CV": _skeleton,
    "Festival-Spanish": partial(_listed, _FESTIVAL_SPANISH, ()),
    "pinyin": partial(_chinese, *_PINYIN),
    "Jyutping": partial(_chinese, *_JYUTPING),
    "romaji": partial(_listed, _ROMAJI, ROMAJI_CODAS),
    "Festival-Russian": partial(_listed, _FESTIVAL_RUSSIAN, ()),
    "Festival-British": partial(_listed, _FESTIVAL_BRITISH, ("ng",)),
    "X-SAMPA": _sampa,
    "IPA": _ipa,
}
CHINESE_SETS = ("pinyin", "Jyutping")
LETTER_SETS = ("X-SAMPA", "IPA")  # these serve any language


# Which phone set a tier is written in, and so what its labels say.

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
    "CV": re.compile(r"[Cc][ _-]?\d*"),
    "Festival-Spanish": re.compile(r"[aeiou]1|[iu]0"),
    "romaji": re.compile(r"N|cl|[AIUEO]|[sc]h|[a-z]?y"),
    "Festival-Russian": re.compile(r"ay|ur|ae|[sczh]h|sch"),
    "Festival-British": re.compile(r"[uctdszj]h|ng|@@"),
}
_LEAST_OPEN = 0.9  # share of the consonants that a vowel follows in Japanese, where a few vowels are dropped
_VOICELESS = ("p", "t", "k", "f", "s", "h", "c")  # first letters of what a devoiced Japanese vowel follows


@lru_cache(maxsize=4096)
def bare(label: str) -> str:
    """Return a label as Praat shows it, without Kaldi's marks of position in the word."""
    return re.sub(r"_[BIES]$", "", shown(label))


@lru_cache(maxsize=4096)
def read_phone(label: str, alphabet: str) -> Phone:
    return PHONE_SETS[alphabet](bare(label))


def _without_numbered(phones: list[Phone]) -> list[Phone]:
    """Mark as unknown the labels that only look like X-SAMPA: 1, 2, 3, or s1, s2, whose digits are no tones."""
    if all(phone.name.isdigit() for phone in phones):
        return [Phone(phone.name, STOP, is_known=False) for phone in phones]
    read, lacks_tone = [], False
    for phone in phones:
        is_mute = phone.rank in (STOP, FRICATIVE) and not phone.name.startswith(("z", "Z", "v"))
        is_numbered = is_mute and phone.tone.isdigit() and not lacks_tone
        read.append(phone._replace(tone="", is_known=False) if is_numbered else phone)
        lacks_tone = not phone.tone and (lacks_tone or phone.rank == VOWEL)
    return read


def read_phones(labels: Sequence[str], alphabet: str) -> list[Phone]:
    phones = [read_phone(label, alphabet) for label in labels]
    if alphabet == "X-SAMPA":
        phones = _without_numbered(phones)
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
    """Return a phone's sonority. The highest, VOWEL, is for any phone that is always a nucleus."""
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
