"""Mandarin from characters, digits or pinyin: a syllable for each character, with its tone."""

from __future__ import annotations

import re
import unicodedata

from ..phone_sets import VOWEL, read_phone
from .phone_strings import RAISED, one_after_another, pairs
from .transcript import Pronunciation, Syllable
from .written_words import HAN

_INITIALS = pairs(
    "b=p p=pʰ m=m f=f d=t t=tʰ n=n l=l g=k k=kʰ h=x j=tɕ q=tɕʰ x=ɕ zh=ʈʂ ch=ʈʂʰ sh=ʂ r=ʐ z=ts c=tsʰ s=s y=j w=w"
)
_FINALS = pairs(
    "a=a o=o e=ɤ ê=ɛ i=i u=u v=y er=ɚ ai=aɪ ei=eɪ ao=aʊ ou=oʊ an=a,n en=ə,n ang=ɑ,ŋ eng=ə,ŋ ong=ʊ,ŋ "
    "ia=j,a io=j,o ie=j,ɛ iao=j,aʊ iou=j,oʊ iu=j,oʊ ian=j,ɛ,n in=i,n iang=j,ɑ,ŋ ing=i,ŋ iong=j,ʊ,ŋ "
    "ua=w,a uo=w,o uai=w,aɪ uei=w,eɪ ui=w,eɪ uan=w,a,n uen=w,ə,n un=w,ə,n uang=w,ɑ,ŋ ueng=w,ə,ŋ "
    "ve=ɥ,ɛ van=ɥ,ɛ,n vn=y,n ii=ɨ iii=ɨ m=m̩ n=n̩ ng=ŋ̩"
)
_SIBILANTS = ("z", "c", "s", "zh", "ch", "sh", "r")
_DIGITS = "零一二三四五六七八九"


def is_mandarin_word(characters: str) -> bool:
    """Whether these characters are read as a whole, which settles those that have several readings."""
    from pypinyin.constants import PHRASES_DICT

    return characters in PHRASES_DICT


def _sounds(pinyin: str) -> list[str]:
    """Return the phones of a syllable without its tone, or none if it is not pinyin."""
    initial = next((each for each in (pinyin[:2], pinyin[:1]) if each in _INITIALS), "")
    if pinyin in _FINALS:
        initial = ""
    final = pinyin[len(initial) :].replace("ü", "v")
    if initial in ("j", "q", "x", "y"):
        final = re.sub("^u", "v", final)
    if initial in ("y", "w"):  # they only spell a final's own glide or vowel
        vowel = "i" if initial == "y" else "u"
        initial, final = "", final if final.startswith((vowel, "v")) else vowel + final
    if final == "i" and initial in _SIBILANTS:
        final = "ii"
    if final not in _FINALS:
        return []
    return [*([_INITIALS[initial]] if initial else []), *_FINALS[final].split(",")]


def pinyin_in_ipa(label: str) -> str:
    """Return an initial, a final or a syllable in IPA."""
    phone = read_phone(label, "pinyin")
    if phone.rank != VOWEL:
        return _INITIALS.get(phone.name, "ŋ")
    return "".join(_sounds(phone.name) or _sounds(phone.name.removesuffix("r"))) or phone.name


def _from_pinyin(syllables: list[str]) -> list[Pronunciation]:
    parts = []
    for syllable in syllables:
        ipa, tone = _sounds(syllable[:-1]), syllable[-1].replace("0", "5")
        if not ipa:
            return []
        phones = [each + tone.translate(RAISED) * (read_phone(each, "IPA").rank == VOWEL) for each in ipa]
        stress = "0" if tone == "5" else "1"
        parts.append(
            Pronunciation(tuple(phones), tuple(ipa), (Syllable(0, len(ipa), syllable, stress, tone),))
        )
    return [one_after_another(parts)] if parts else []


def _cardinal(number: int) -> str:
    for size, name in ((10**8, "亿"), (10**4, "万"), (1000, "千"), (100, "百"), (10, "十")):
        if number >= size:
            count, rest = divmod(number, size)
            return _cardinal(count) + name + ("零" * (rest < size // 10) + _cardinal(rest) if rest else "")
    return _DIGITS[number]


def _in_characters(word: str) -> list[str]:
    """Return a number as an amount, and digit by digit as in a year."""
    found = re.fullmatch(r"([0-9]{1,16})(\.[0-9]+)?(%?)", word.replace(",", ""))
    if not found:
        return []
    one_by_one = str.maketrans("0123456789.", _DIGITS + "点")
    amount = re.sub("^一十", "十", _cardinal(int(found[1]))) + (found[2] or "").translate(one_by_one)
    return ["百分之" + amount] if found[3] else [amount, found[0].translate(one_by_one)]


def mandarin_pronunciations(word: str) -> list[Pronunciation]:
    from pypinyin import Style, lazy_pinyin
    from pypinyin.contrib.tone_convert import to_tone3

    word = unicodedata.normalize("NFKC", word).lower()
    if re.fullmatch("([a-zü]+[0-5]-?)+", word):
        return _from_pinyin(re.findall("[a-zü]+[0-5]", word))
    if re.fullmatch("[a-zü]*[à-ǜ][a-z]*", word):  # one syllable with a tone's accent
        return _from_pinyin([to_tone3(word, neutral_tone_with_five=True)])
    readings = [word] if re.fullmatch(f"{HAN}+", word) else _in_characters(word)
    spoken = (lazy_pinyin(each, Style.TONE3, neutral_tone_with_five=True) for each in readings)
    return [pronunciation for syllables in spoken for pronunciation in _from_pinyin(syllables)]
