"""Text in figures: the fonts that have its letters, the room that it takes, and breaking it into lines."""

from __future__ import annotations

import logging
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ..core.lists import first_few
from .page import POINT

_FIRST = "DejaVu Sans"  # comes with matplotlib, and has IPA, Greek and Cyrillic
# Tried before all others: upright sans-serif fonts that come with Windows, macOS and Linux.
_PREFERRED = (
    *("Microsoft YaHei", "Microsoft JhengHei", "Yu Gothic", "Malgun Gothic", "Segoe UI", "Nirmala UI"),
    *("Arial Unicode MS", "PingFang SC", "Hiragino Sans GB", "Heiti TC", "Apple SD Gothic Neo"),
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "Noto Sans"),
)
# These give a box for any letter, or hold pictures that matplotlib cannot draw.
_NO_LETTERS = ("lastresort", "coloremoji", "adobeblank")
_TRUETYPE_STARTS = (b"\0\1\0\0", b"true")
_MOST_NAMED = 8
_HINTING = 1.05  # letters widen by up to this much when a user's own savefig snaps them to pixels
# In type sizes, and a little more than in the usual sans-serif fonts.
_LETTER_WIDTHS = {**dict.fromkeys(" .,:;'!|ijlI", 0.34), **dict.fromkeys("()[]-/frt", 0.42)}


class Fonts(NamedTuple):
    """`families` in the order of trying, and the letters that are `missing` from all."""

    families: tuple[str, ...]
    missing: str

    def width(self, text: str, size: float) -> float:
        return _width(text, self.families) * size * POINT * _HINTING

    def notes(self) -> list[str]:
        if not self.missing:
            return []
        named = first_few((f"{letter} (U+{ord(letter):04X})" for letter in self.missing), _MOST_NAMED)
        return [
            f"No font on this computer has {named}, so the figure shows a box instead. Install a font "
            "for that script, such as one of the Noto family."
        ]

    def are_truetype(self) -> bool:
        """Return whether the fonts can be embedded as they are. Publishers prefer that to outlines."""
        for family in self.families:
            with Path(_file_of(family)).open("rb") as file:
                if file.read(4) not in _TRUETYPE_STARTS:
                    return False
        return True


@lru_cache(maxsize=20_000)
def _width(text: str, families: tuple[str, ...]) -> float:
    """Return the width in type sizes."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(family=list(families), size=1)
    return float(text_to_path.get_text_width_height_descent(text, font, False)[0])


def _file_of(family: str) -> str:
    from matplotlib import font_manager

    # It would print a line for each font on our way that has no regular weight.
    log = logging.getLogger(font_manager.__name__)
    was_disabled, log.disabled = log.disabled, True
    try:
        return font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)
    finally:
        log.disabled = was_disabled


def _letters_in(family: str, letters: set[str]) -> set[str]:
    from matplotlib import font_manager

    try:
        font = font_manager.get_font(_file_of(family))
    except (OSError, RuntimeError, ValueError):  # a damaged or removed font
        return set()
    return {letter for letter in letters if font.get_char_index(ord(letter))}


def _families() -> Iterator[str]:
    from matplotlib import font_manager

    yield _FIRST
    # Matplotlib lists the fonts once, and would never see one that was installed on our advice.
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known):
        with suppress(OSError, RuntimeError, ValueError):
            font_manager.fontManager.addfont(path)
    installed = {font.name for font in font_manager.fontManager.ttflist}
    yield from (name for name in _PREFERRED if name in installed)
    for name in sorted(installed, key=lambda name: ("Sans" not in name, name)):
        if not any(word in name.lower().replace(" ", "") for word in _NO_LETTERS):
            yield name


def fonts_for(text: str) -> Fonts:
    missing = {letter for letter in text if not letter.isspace() and unicodedata.category(letter) != "Cf"}
    families: list[str] = []
    for family in _families():
        found = _letters_in(family, missing)
        if found or not families:
            families.append(family)
        missing -= found
        if not missing:
            break
    return Fonts(tuple(families), "".join(sorted(missing)))


# The width in mm of a text at a size in points.
Measure = Callable[[str, float], float]

_LETTER_WIDTHS |= dict.fromkeys("mwMW@%&æœɯɰʍʤʧʦʣжшщюЖШЩЮ—…", 1.05)


def _letter_width(letter: str) -> float:
    if unicodedata.combining(letter):
        return 0.0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return _LETTER_WIDTHS.get(letter, 0.8 if letter.isupper() else 0.65)


def estimated_width(text: str, size: float) -> float:
    """Estimate a text's width in mm, for Praat and browsers, whose fonts are not known beforehand."""
    return sum(map(_letter_width, text)) * size * POINT


def wrapped(text: str, room: float, size: float, measure: Measure) -> list[str]:
    """Break text into lines of at most `room` mm. A longer word, or Chinese, is broken between letters."""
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
