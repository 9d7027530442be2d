"""Dictionaries in the Montreal Forced Aligner's format, and tables from letters to phones, which look the same."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...core.errors import Pyf0Error, blaming
from ...formats.files import read_text_and_warn
from .transcript import Word
from .written_words import is_noise, lookup_form

Entries = dict[str, list[tuple[str, ...]]]  # the phones of each way to say a word, the likeliest first
_NO_PHONES = ("spn", "sil")  # Montreal's names for unknown speech and for silence
_NUMBER = re.compile(r"[01]|\d*[.,]\d+([eE][-+]?\d+)?|\d[eE]-\d+")
_COMMENT = re.compile(r"^\s*(;;;|#).*|\s#\s.*")
_SPREADSHEET_ROW = re.compile(r'"?[^\s,;]+[,;](?!\d+\s)\S[^\t]*|[^\s,;]+[,;]')
_QUOTED = re.compile(r'(?:^|(?<=\t))"([^"\t]*)"(?=\t|$)')
_LAST_CELL = re.compile(r"[,;](?=[^\W\d]+$)")  # the separator before it, in a spreadsheet's row
_IPA_SIGN = re.compile("[ɐ-ʯˈˌː]")
_LINES_JUDGED = 2000  # enough to tell the columns' order, and quick
_SHORTEST_WORD = 3  # plain letters; phones are seldom written with as many


def _fields(line: str) -> list[str]:
    line = _COMMENT.sub("", line).strip()
    if _SPREADSHEET_ROW.fullmatch(line):
        line = line.replace(";" if ";" in line else ",", "\t")
    return _QUOTED.sub(r"\1", line).split() if line.strip(",;\t ") else []


def _check_columns(line: str, number: int) -> None:
    """Refuse a column beside the phones that holds no probability, as it would be taken for more phones."""
    _, *columns = (column.strip('" ') for column in _COMMENT.sub("", line).strip().split("\t"))
    texts = [column for column in columns if not all(map(_NUMBER.fullmatch, lookup_form(column).split()))]
    if len(texts) > 1 and any(" " in text for text in texts):
        raise Pyf0Error(
            f'Line {number} has "{texts[0][:40]}" and "{texts[1][:40]}" after the word. '
            "Keep one column of phones, with nothing but probabilities before it."
        )


def _has_its_word_last(line: str) -> bool:
    """Return whether a line looks like phones and then their word."""
    line = _LAST_CELL.sub("\t", line.strip())
    *phones, word = [field for field in _fields(line) if not _NUMBER.fullmatch(field)] or [""]
    if not (phones and word.isalpha()) or _IPA_SIGN.search(word):
        return False
    first_column, tab, _ = line.partition("\t")
    if tab and len(first_column.split()) == len(phones) > 1:
        return True
    if unicodedata.category(phones[0][0]) == "Lo":  # a Chinese character is shorter than its pinyin
        return False
    if len(phones) == 1 and _IPA_SIGN.search(phones[0]):
        return True
    longest = max(len(phone.rstrip("012")) for phone in phones)
    return len(word) >= _SHORTEST_WORD and len(word) > longest


def _check_order(lines: Sequence[str]) -> None:
    """Refuse reversed columns, with which no word would be found and the language would silently stand in."""
    entries = [line for line in lines if _fields(line)]
    reversed_ones = list(filter(_has_its_word_last, entries))
    if 2 * len(reversed_ones) > len(entries):
        raise Pyf0Error(
            f'The phones seem to come before the words, as in "{" ".join(_fields(reversed_ones[0]))[:60]}". '
            "Write the word, a tab, and its phones with spaces between them."
        )


def read_entries(path: Path, encoding: str | None = None, may_be_silent: bool = False) -> Entries:
    """Read lines of a spelling, any probabilities, and phones. With `may_be_silent` the phones may be missing."""
    with blaming(path):
        rows, lines = [], read_text_and_warn(path, encoding).splitlines()
        for number, line in enumerate(lines, 1):
            if not (fields := _fields(line)):
                continue
            _check_columns(line, number)
            spelling, *phones = fields
            numbers = []
            while phones and _NUMBER.fullmatch(lookup_form(phones[0])):
                numbers.append(float(lookup_form(phones.pop(0)).replace(",", ".")))
            if not (phones or may_be_silent):
                raise Pyf0Error(
                    f'Line {number} has no phones for "{spelling[:40]}". '
                    "Write the word, a tab, and its phones with spaces between them."
                )
            rows.append((numbers[0] if numbers else 1.0, re.sub(r"(?<=.)\(\d+\)$", "", spelling), phones))
        if not may_be_silent:
            _check_order(lines[:_LINES_JUDGED])
        if not rows:
            raise Pyf0Error("It has no entries. Write on each line a spelling, a tab, and its phones.")
    entries: Entries = {}
    for _, spelling, phones in sorted(rows, key=lambda row: -row[0]):
        spoken = tuple(phone for phone in phones if phone not in _NO_PHONES)
        entries.setdefault(lookup_form(spelling), []).append(spoken)
    return entries


def spelt_out(word: str, letters: Entries) -> list[str]:
    """Return a word's phones by the longest spellings in the table, or none if it lacks one of the letters."""
    table = {unicodedata.normalize("NFD", spelling): ways[0] for spelling, ways in letters.items()}
    rest = unicodedata.normalize("NFD", lookup_form(word))
    phones: list[str] = []
    while rest:
        spelling = max(filter(rest.startswith, table), key=len, default="")
        if spelling:
            phones += table[spelling]
        elif unicodedata.combining(rest[0]) and phones:  # an accent that the table leaves out, such as a tone
            phones[-1] = unicodedata.normalize("NFC", phones[-1] + rest[0])
        elif rest[0] not in "-'":
            return []
        rest = rest[len(spelling) or 1 :]
    return phones


def format_dictionary(words: Iterable[Word]) -> str:
    """Return the words as a dictionary that can be corrected and given back. An unknown word has the phone spn."""
    lines = {
        (lookup_form(word.text), " ".join(phones)): None
        for word in words
        if not is_noise(word.text)
        for phones in [each.phones for each in word.pronunciations] or [_NO_PHONES[:1]]
    }
    return "".join(f"{spelling}\t{phones}\n" for spelling, phones in sorted(lines, key=lambda line: line[0]))
