"""A text cut into its words, without the punctuation."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator

HAN = "[\u3007\u3400-\u9fff\uf900-\ufaff\U00020000-\U000323af]"
_NOISE = re.compile(
    r"(\[[^\[\]\n]*\]|<[^<>\n]*>|\{[^{}\n]*\}|\(\([^()\n]*\)\)|【[^【】\n]*】"
    r"|[(*](?i:laugh|cough|noise|sigh|breath|inaudible|unintelligible|music|applause)\w*[)*])"
)
_BETWEEN_WORDS = re.compile(r"--+|\.\.+|(?<!\d)[,/]|[,/](?!\d)|[|‖\u200b]")
_INSIDE_WORDS = "-‐‑'’‘.,:/·%&"
_EDGES = "-‐‑.,/·"
_QUOTES = "'’‘:`´"  # at a word's edge they are letters in some spellings
_PLAIN = str.maketrans("’‘‐‑", "''--", "\u00ad\ufeff\u200e\u200f")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # Chinese keyboards type wide letters
_LONGEST_HAN_WORD = 8  # characters
_LONGEST_SPACED_WORD = 4  # a longer run between spaces is a phrase


def lookup_form(word: str) -> str:
    """Return a word without the differences of case, Unicode form and typography."""
    return unicodedata.normalize("NFC", word.replace("İ", "i").lower()).translate(_PLAIN).translate(_NARROW)


def is_noise(word: str) -> bool:
    return bool(_NOISE.fullmatch(word))


def _parts_words(character: str) -> bool:
    category = unicodedata.category(character)
    return (category[0] == "P" or category in ("Cc", "So")) and character not in _INSIDE_WORDS


def _han_words(run: str, is_listed: Callable[[str], bool]) -> Iterator[str]:
    """Cut characters into the longest words that are listed, and else into single ones."""
    while run:
        length = next((n for n in range(min(len(run), _LONGEST_HAN_WORD), 1, -1) if is_listed(run[:n])), 1)
        yield run[:length]
        run = run[length:]


def _trimmed(token: str, is_listed: Callable[[str], bool]) -> str:
    word = token.strip(_EDGES + _QUOTES)
    return next((kept for kept in (token, token.strip(_EDGES)) if is_listed(kept)), word)


def written_words(text: str, is_listed: Callable[[str], bool]) -> Iterator[str]:
    """Yield a text's words and noise marks. `is_listed` tells the words that a source has as they stand."""
    is_spaced = bool(re.search(f"{HAN} +{HAN}", text))
    for place, stretch in enumerate(_NOISE.split(text)):
        if place % 2:
            yield stretch
            continue
        plain = "".join(" " if _parts_words(character) else character for character in stretch)
        for token in re.findall(rf"{HAN}+|(?:(?!{HAN})\S)+", _BETWEEN_WORDS.sub(" ", plain)):
            if re.match(HAN, token) and not (is_spaced and len(token) <= _LONGEST_SPACED_WORD):
                yield from _han_words(token, is_listed)
            elif any(character.isalnum() or character in "%&" for character in token):
                yield _trimmed(token, is_listed)
