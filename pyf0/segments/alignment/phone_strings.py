"""Phones as people and programs write them, made into a pronunciation with IPA and syllables."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence

from ...core.tiers import Interval
from ..phone_sets import MARK, VOWEL, read_phone
from ..syllabify import Syllabifier
from .transcript import Pronunciation, Syllable

RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_TIES = "\u0361\u035c"
_NASAL = "\u0303"
_OPENING = "ˈˌ."  # marks that stand before a phone
_ONLY_IN_IPA = re.compile(f"[ɐ-ʯˈˌː˥-˩ʰ{_TIES}]")


def pairs(listing: str) -> dict[str, str]:
    """Return the table that a text such as "a=b c=d" gives."""
    return dict(pair.split("=") for pair in listing.split())


_ARPABET = pairs(
    "aa=ɑ ae=æ ah=ʌ ao=ɔ aw=aʊ ax=ə ax-h=ə axr=ɚ ay=aɪ eh=ɛ er=ɝ ey=eɪ ih=ɪ ix=ɨ iy=i ow=oʊ oy=ɔɪ uh=ʊ uw=u ux=ʉ "
    "el=l̩ em=m̩ en=n̩ eng=ŋ̩ ch=tʃ jh=dʒ dh=ð th=θ sh=ʃ zh=ʒ hh=h hv=ɦ ng=ŋ nx=n dx=ɾ q=ʔ r=ɹ y=j wh=ʍ g=ɡ ah0=ə er0=ɚ"
)
_SAMPA = str.maketrans("IUYEO@6AQV{}9213M7&NJSZTDCGXRBHL45?:~", "ɪʊʏɛɔəɐɑɒʌæʉœøɨɜɯɤɶŋɲʃʒθðçɣχʁβɥʎɾɫʔː\u0303")


def looks_like_ipa(text: str) -> bool:
    """Whether a text stands between slashes, or has signs of the IPA and no capitals."""
    return bool(re.fullmatch(r"\s*/.+/\s*", text) or (_ONLY_IN_IPA.search(text) and text == text.lower()))


def _goes_on(phone: str, letter: str, joined: Collection[str]) -> bool:
    return phone[-1] in _TIES or phone.strip(_OPENING + _NASAL) + letter in joined


def split_ipa(word: str, joined: Collection[str] = ()) -> list[str]:
    """Cut IPA into phones: a letter with its diacritics, and what is tied to it or is one of the `joined` pairs."""
    phones: list[str] = []
    opening = ""
    for sign in unicodedata.normalize("NFD", word):
        is_letter = unicodedata.category(sign) in ("Ll", "Lu", "Lo")
        if sign in _OPENING:
            opening = sign if sign != "." else opening or sign
        elif not is_letter and sign in "-‿ ":
            continue
        elif not is_letter and phones and not opening:
            phones[-1] += sign
        elif not is_letter:
            opening += sign  # as the raised n of ⁿd
        elif phones and not opening and _goes_on(phones[-1], sign, joined):
            phones[-1] += sign
        else:
            phones.append(opening + sign)
            opening = ""
    return [unicodedata.normalize("NFC", phone) for phone in phones]


def is_arpabet(labels: Sequence[str]) -> bool:
    phones = [read_phone(label, "ARPAbet") for label in labels]
    is_telling = any(phone.rank == VOWEL for phone in phones) or all(label.isupper() for label in labels)
    return is_telling and all(phone.is_known for phone in phones)


def with_marks_attached(labels: Sequence[str]) -> list[str]:
    """Join the marks of stress, tone and length that stand alone to their phones, since they take no time."""
    phones: list[str] = []
    opening = ""
    for label in labels:
        if not label.strip(_OPENING):
            opening += label
        elif phones and not label.isascii() and read_phone(label, "IPA").rank == MARK:
            phones[-1] += label
        else:
            phones.append(opening + label)
            opening = ""
    return phones


def ipa_of(label: str, alphabet: str) -> str:
    """Return a phone in IPA, without its stress and tone."""
    name = read_phone(label, alphabet).name
    if alphabet == "ARPAbet":
        return _ARPABET.get(label.lower()) or _ARPABET.get(name, name)
    if alphabet == "X-SAMPA":
        return (
            re.sub(r"_.|[\\`'=]", "", name.replace("_h", "ʰ").replace("r\\", "ɹ")).translate(_SAMPA) or label
        )
    return unicodedata.normalize("NFC", name) or label


def _stress(labels: Sequence[str], alphabet: str) -> str:
    marks = {"ARPAbet": "12", "X-SAMPA": '"%'}.get(alphabet, "ˈˌ")
    return next((level for level, mark in zip("12", marks, strict=True) if mark in "".join(labels)), "0")


def pronounced(
    labels: Sequence[str], alphabet: str, language: str | None, tells_stress: bool = False
) -> Pronunciation:
    """Return the pronunciation that has these phones. With `tells_stress`, a word without a mark is unstressed."""
    sounds = [Interval(place, place + 1, label) for place, label in enumerate(labels)]
    settings = {"phone_set": alphabet.lower(), "language": language}
    built = Syllabifier("phones", sounds, None, settings).build()
    has_digits = alphabet == "ARPAbet" and any(label[-1].isdigit() for label in labels)
    tells_stress = tells_stress or has_digits or _stress(labels, alphabet) != "0"
    syllables = []
    # A word with no nucleus, such as the Russian v, still gets an interval.
    for interval in built or [Interval(0, len(labels), " ".join(labels))]:
        first, stop = round(interval.start), round(interval.end)
        own = labels[first:stop]
        tone = unicodedata.normalize("NFKC", "".join(read_phone(label, alphabet).tone for label in own))
        syllables.append(Syllable(first, stop, interval.label, _stress(own, alphabet) * tells_stress, tone))
    return Pronunciation(tuple(labels), tuple(ipa_of(label, alphabet) for label in labels), tuple(syllables))


def one_after_another(parts: Sequence[Pronunciation]) -> Pronunciation:
    whole = Pronunciation((), (), ())
    for part in parts:
        before = len(whole.phones)
        moved = (each._replace(first=each.first + before, stop=each.stop + before) for each in part.syllables)
        whole = Pronunciation(whole.phones + part.phones, whole.ipa + part.ipa, (*whole.syllables, *moved))
    return whole
