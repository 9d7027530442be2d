"""The room that text takes, and breaking it into lines."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable

from .page import POINT

# The width in mm of a text at a size in points.
Measure = Callable[[str, float], float]

# In type sizes, and a little more than in the usual sans-serif fonts.
_LETTER_WIDTHS = {**dict.fromkeys(" .,:;'!|ijlI", 0.34), **dict.fromkeys("()[]-/frt", 0.42)}
_LETTER_WIDTHS |= dict.fromkeys("mwMW@%&æœɯɰʍʤʧʦʣжшщюЖШЩЮ—…", 1.05)


def _letter_width(letter: str) -> float:
    if unicodedata.combining(letter):
        return 0.0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return _LETTER_WIDTHS.get(letter, 0.8 if letter.isupper() else 0.65)


def estimated_width(text: str, size: float) -> float:
    """For Praat and browsers, whose fonts are not known beforehand."""
    return sum(map(_letter_width, text)) * size * POINT


def wrapped(text: str, room: float, size: float, measure: Measure) -> list[str]:
    """Lines no wider than `room` mm. A longer word, or Chinese, is broken between letters."""
    lines: list[str] = []
    for word in text.split():
        if lines and measure(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        elif measure(word, size) <= room:
            lines.append(word)
        else:
            lines.append(word[0])
            for letter in word[1:]:
                is_diacritic = unicodedata.category(letter).startswith("M")
                if is_diacritic or measure(lines[-1] + letter, size) <= room:
                    lines[-1] += letter
                else:
                    lines.append(letter)
    return lines
