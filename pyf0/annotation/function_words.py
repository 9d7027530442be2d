"""The words of each language that are seldom accented."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

_AROUND_A_WORD = re.compile(r"^\W+|\W+$")


@cache
def _function_words(code: str) -> frozenset[str]:
    text = Path(__file__).with_name("function_words.txt").read_text(encoding="utf-8")
    lines = [line.split() for line in text.casefold().splitlines()]
    return frozenset(word for line in lines if line[:1] == [code] for word in line[1:])


def is_function_word(word: str, language: str) -> bool | None:
    """Return None if there is no word, or no list for this ISO 639 code."""
    known = _function_words(language.partition("-")[0])
    if not known or not word:
        return None
    return _AROUND_A_WORD.sub("", word.casefold().replace("’", "'")) in known
