"""How a phone is made, read from its IPA: the manner, place and tongue position of its start, middle and end."""

from __future__ import annotations

import unicodedata
from functools import lru_cache
from typing import NamedTuple


class Gesture(NamedTuple):
    """One steady part of a phone. `formants` are F1 to F3 in Hz, in a voice between a man's and a woman's."""

    manner: str
    voiced: bool = True
    place: str = ""
    formants: tuple[float, float, float] | None = None
    nasalised: bool = False


_VOWELS = {
    "i": (310, 2400, 3100), "y": (310, 1950, 2450), "ɨᵻɿʅ": (370, 1650, 2700), "ʉᵿ": (350, 1500, 2450),
    "ɯ": (360, 1350, 2700), "u": (350, 950, 2550), "ɪ": (430, 2050, 2750), "ʏ": (410, 1700, 2450),
    "ʊ": (450, 1100, 2550), "e": (450, 2150, 2800), "ø": (440, 1650, 2450), "ɘəɵ": (510, 1500, 2650),
    "ɤ": (500, 1250, 2650), "o": (480, 950, 2600), "ɛ": (600, 1850, 2700), "œ": (570, 1550, 2500),
    "ɜɞ": (570, 1450, 2600), "ʌ": (660, 1300, 2650), "ɔ": (610, 1000, 2650), "æ": (720, 1750, 2600),
    "ɐ": (680, 1450, 2650), "aɶ": (790, 1450, 2650), "ɑ": (760, 1220, 2650), "ɒ": (690, 1050, 2650),
    "ɚɝ": (490, 1400, 1850),
}  # fmt: skip
_APPROXIMANTS = {
    "j": ("glide", "palatal", (290, 2300, 3100)),
    "ɥ": ("glide", "palatal", (290, 1950, 2450)),
    "w": ("glide", "labial", (350, 750, 2450)),
    "ɰ": ("glide", "velar", (330, 1300, 2600)),
    "ʋ": ("glide", "labial", (330, 1200, 2450)),
    "ɹɻ": ("liquid", "postalveolar", (420, 1200, 1750)),
    "lɭ": ("liquid", "alveolar", (380, 1300, 2850)),
    "ɫʟ": ("liquid", "velar", (450, 950, 2800)),
    "ʎ": ("liquid", "palatal", (320, 2000, 2900)),
}
_PLACES = ("labial", "alveolar", "postalveolar", "palatal", "velar", "glottal")
# The letters at each of _PLACES. Dentals count as alveolar, retroflexes as postalveolar and uvulars as velar.
_CONSONANTS = {
    ("closure", False): "pʘ tǀǁ ʈǃ cǂ kq ʔʡ",
    ("closure", True): "bɓ dɗ ɖᶑ ɟʄ ɡgɢɠʛ -",
    ("sibilant", False): "- s ʃʂɧ ɕ - -",
    ("sibilant", True): "- z ʒʐ ʑ - -",
    ("fricative", False): "fɸ θɬ - ç xχ -",
    ("fricative", True): "vβ ðɮ - ʝ ɣʁ ʕʢ",
    ("breath", False): "ʍ - - - - hħʜ",
    ("breath", True): "- - - - - ɦ",
    ("nasal", True): "mɱ n ɳ ɲȵ ŋɴ -",
    ("tap", True): "ʙⱱ ɾrɺ ɽ - ʀ -",
}
_GESTURES = (
    {
        letter: Gesture("vowel", formants=formants)
        for letters, formants in _VOWELS.items()
        for letter in letters
    }
    | {
        letter: Gesture(manner, True, place, formants)
        for letters, (manner, place, formants) in _APPROXIMANTS.items()
        for letter in letters
    }
    | {
        letter: Gesture(manner, voiced, place)
        for (manner, voiced), row in _CONSONANTS.items()
        for place, letters in zip(_PLACES, row.split(), strict=True)
        for letter in letters.strip("-")
    }
)
_SPELT_OUT = str.maketrans(
    {"ʦ": "ts", "ʣ": "dz", "ʧ": "tʃ", "ʤ": "dʒ", "ʨ": "tɕ", "ʥ": "dʑ", "ᵐ": "m", "ⁿ": "n", "ᵑ": "ŋ", "ᶮ": "ɲ"}
)
_TILDE, _RINGS, _VOICED, _CEDILLA, _UNRELEASED = "\u0303", "\u0325\u030a", "\u032c", "\u0327", "\u031a"
UNKNOWN = Gesture("unknown")


@lru_cache(maxsize=4096)
def gestures_of(ipa: str) -> tuple[Gesture, Gesture, Gesture]:
    """The start, middle and end of a phone, diphthong or affricate. With no IPA letter, they are UNKNOWN."""
    parts = _letters(ipa) or [UNKNOWN]
    first, last = parts[0], parts[-1]
    aspirated = "ʰ" in ipa[1:] or "ʱ" in ipa
    breath = Gesture("breath", last.voiced, "glottal")
    if last.manner == "closure" and _UNRELEASED not in ipa and last.place != "glottal":
        burst = last._replace(manner="burst")
        return (first, burst, breath) if aspirated else (first, last, burst)
    if aspirated:
        return first, last, breath
    if first.manner == "closure":
        return first, parts[len(parts) // 2], last
    return first, parts[(len(parts) - 1) // 2], last


def _letters(ipa: str) -> list[Gesture]:
    """A gesture for each letter, changed by its diacritics. Those that change the spectrum little are passed over."""
    parts: list[Gesture] = []
    for sign in unicodedata.normalize("NFD", ipa.translate(_SPELT_OUT)).replace("c" + _CEDILLA, "ç"):
        if gesture := _GESTURES.get(sign) or _GESTURES.get(sign.lower()):
            parts.append(gesture)
        elif parts:
            parts[-1] = _marked(parts[-1], sign)
    return parts


def _marked(gesture: Gesture, sign: str) -> Gesture:
    if sign == _TILDE:
        return gesture._replace(nasalised=True)
    if sign in _RINGS:
        is_obstruent = gesture.manner in ("closure", "sibilant", "fricative")
        return gesture._replace(voiced=False, manner=gesture.manner if is_obstruent else "breath")
    if sign == _VOICED:
        return gesture._replace(voiced=True)
    if sign == "˞" and gesture.formants:
        return gesture._replace(formants=(*gesture.formants[:2], 1900))
    return gesture
