"""Which phones of a word are its nuclei, and where the consonants between them are parted."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from enum import Enum, auto

from ..core.tiers import shown
from .phone_sets import CHINESE_SETS, FRICATIVE, GLIDE, LETTER_SETS, LIQUID, MARK, NASAL, STOP, VOWEL, Phone

# Which phones of a word are the nuclei of its syllables.

_HIGH = ("i", "u", "y", "ɪ", "ʊ", "ʏ", "ɯ", "I", "U", "Y")
_LIQUIDS = ("r", "l", "r:", "l:", "rː", "lː")  # those that are syllabic unmarked, as in Czech and Serbian
SHARED_TONE = "tone"  # in join_vowels: vowels that have one written tone between them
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


def share_a_tone(vowels: Sequence[Phone]) -> bool:
    """Whether the vowels have one tone between them, as a diphthong does: u a˥ i."""
    toneless = [vowel.name for vowel in vowels if not vowel.tone]
    is_rest_high = all(name in _HIGH for name in toneless)
    return len(toneless) == len(vowels) - 1 and (
        is_rest_high or vowels[-1].name in _HIGH and bool(vowels[-1].tone)
    )


def vowel_nuclei(
    word: Sequence[Phone], joined: Collection[str], alphabet: str, is_tonal: bool
) -> list[range]:
    """Return the nuclei: single vowels, or two or three joined. `joined` is the option join_vowels."""
    joined = {unicodedata.normalize("NFD", shown(entry)) for entry in joined}
    if alphabet == "ARPAbet":
        joined = {entry.lower() for entry in joined}

    def is_nucleus(vowels: Sequence[Phone]) -> bool:
        if any(vowel.rank != VOWEL for vowel in vowels) or any(vowel.is_first for vowel in vowels[1:]):
            return False
        return _are_one(vowels, joined, alphabet) or (
            is_tonal and SHARED_TONE in joined and share_a_tone(vowels)
        )

    nuclei: list[range] = []
    for index, phone in enumerate(word):
        if phone.rank == VOWEL and not (nuclei and index in nuclei[-1]):
            ends = (end for end in (index + 3, index + 2) if end <= len(word) and is_nucleus(word[index:end]))
            nuclei.append(range(index, next(ends, index + 1)))
    return nuclei


def with_tone_bearers(word: Sequence[Phone]) -> list[Phone]:
    """Add the consonants that bear a tone: to a syllable that has none yet (a n˧˥), else as nuclei (m˨˩)."""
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


def syllabic_in_language(
    word: Sequence[Phone], named: Collection[str], clusters: Collection[str]
) -> list[int]:
    """Consonants that are nuclei by a language's list, which `languages.txt` explains."""
    # Slavic ʋ is a glide by its symbol, but stands where a fricative does: ʋrt.
    word = [phone._replace(rank=FRICATIVE) if phone.name in ("ʋ", "P", "v\\") else phone for phone in word]
    found = [index for index in sonorous_peaks(word) if word[index].name in named]
    if len(word) > 1 and f"#{word[0].name}" in named and STOP <= word[1].rank < GLIDE:
        return found if word[0].name + word[1].name in clusters else [0, *found]
    return found


# How many of the consonants between two nuclei begin the second syllable.


class Onsets(Enum):
    """The kinds of language that differ in their onsets."""

    SINGLE = auto()  # one consonant
    GLIDE = auto()  # one consonant and a glide
    MANDARIN = auto()  # the same, and n goes by the finals that exist
    ENGLISH = auto()  # mi.stake, but val.ue
    GENERAL = auto()  # es.ta, but ca.lien.te


_NO_CLUSTERS = (("t", "l"), ("d", "l"))  # they rise in sonority, yet are parted: at.las
_SIBILANTS = ("z", "s", "ch", "jh")  # these close the syllable before a liquid
_GERMANIC = re.compile("[ɪʊʌɹɚɝIUV]")  # lax vowels and the English r
_NOT_MANDARIN = re.compile("^[bdgɡɓɗrh]|[ː:\u031a]")
_NON_SYLLABIC = re.compile("[\u032f\u0311^]")
_THIRD_TONES = ("˨˩˦", "˨˩", "214", "21", "3", "²¹⁴")


def is_tonal(phones: Sequence[Phone]) -> bool:
    """Whether the phones are marked for tone. Digits up to 2 do not count, as they may be stress."""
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
    rises = first.rank <= FRICATIVE and second.rank >= LIQUID and kind in (Onsets.GENERAL, Onsets.ENGLISH)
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
    if len(consonants) == length or kind == Onsets.GLIDE:
        return length
    first, previous = consonants[-length], consonants[-length - 1]
    if kind == Onsets.GENERAL:  # a.trwa
        return length + (length == 2 and first.rank == LIQUID and _is_cluster(previous, first, kind))
    # An s joins a voiceless stop although sonority falls there: mi.stake, de.stroy.
    return length + (previous.name == "s" and first.name.startswith(("p", "t", "k")))


def _is_closure_of(phone: Phone, release: Phone) -> bool:
    """Whether the two are the closure and the release of one stop, which TIMIT labels apart."""
    return phone.name == {"ch": "t", "jh": "d"}.get(release.name, release.name) + "cl"


def onset_start(
    phones: Sequence[Phone], before: int, after: int, kind: Onsets, clusters: Collection[str]
) -> int:
    """Where the syllable of the nucleus at `after` begins. The nucleus before it ends at `before`."""
    between = range(before + 1, after)
    for index in (*between, after):
        if phones[index].is_first:
            return index
    closures = {index for index in between if _is_closure_of(phones[index], phones[index + 1])}
    places = [index for index in between if index not in closures]
    consonants = [phones[index] for index in places]
    length = _length(phones[before], consonants, phones[after], kind) if places else 0
    if 0 < length < len(consonants) and consonants[-length - 1].name + consonants[-length].name in clusters:
        length += 1
    if phones[after].rank != VOWEL:
        length = min(length, 1)
    start = places[-length] if length else after
    return start - (start - 1 in closures)
