"""What Poser's files share: a statement on each line, quoted names, and comments from an unescaped #."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..core.errors import Pyf0Error
from ..core.labels import parse_number

_WORD = re.compile(
    r'["“](?P<quoted>[^"”]*)["”]|(?P<mark>[(),])|(?P<bare>(?:[^\s"“”(),]|(?<=\d),(?=\d))+)|(?P<stray>["“”])'
)


class Word(NamedTuple):
    text: str
    is_mark: bool = False


class Statement(NamedTuple):
    """One line without its comment. `source` names the file in messages."""

    source: str
    line: int
    text: str

    def error(self, cause: str) -> Pyf0Error:
        error = Pyf0Error(f"{self.source}, line {self.line}: {cause}")
        error.__dict__["blamed"] = True
        return error

    @property
    def marked_words(self) -> list[Word]:
        """Words, and the brackets and commas of a list of daughters."""
        words: list[Word] = []
        is_list_open = False
        for match in _WORD.finditer(self.text):
            if match.lastgroup == "stray":
                raise self.error("A quote is not closed. Close it on the same line.")
            is_list_open = is_list_open or match["mark"] == "("
            in_list = is_list_open and match.lastgroup == "bare"
            # Among daughters "m1,2b" is two names; elsewhere "0,9" is one number.
            pieces = match[0].split(",") if in_list else [match[match.lastgroup or 0]]
            words += [Word(piece, match.lastgroup == "mark") for piece in pieces]
        return words

    @property
    def words(self) -> list[str]:
        """Words parted by white space alone, as paths and numbers are."""
        if len(re.findall('["“”]', self.text)) % 2:
            raise self.error("A quote is not closed. Close it on the same line.")
        return [quoted or bare for quoted, bare in re.findall(r'["“]([^"”]*)["”]|(\S+)', self.text)]

    def expect(self, form: str) -> list[str]:
        """Return the words after the keyword, if they are as many as in `form`."""
        if len(self.words) != len(form.split()):
            raise self.error(f"Expected {len(form.split())} words and found {len(self.words)}. Write: {form}")
        return self.words[1:]

    def number(self, word: str) -> float:
        value = parse_number(word)
        if value is None:
            raise self.error(f'"{word[:40]}" is not a number. Write it like 0.9 or 120.')
        return value


def statements(text: str, source: str) -> list[Statement]:
    lines = (
        re.split(r"(?<!\\)#", line, maxsplit=1)[0].replace("\\#", "#").strip() for line in text.split("\n")
    )
    return [Statement(source, number, line) for number, line in enumerate(lines, 1) if line]


def quoted(name: str) -> str:
    return (
        name
        if re.fullmatch(r"[\w.+*!%-]+", name)
        else '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'
    )
