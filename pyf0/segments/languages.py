"""The option `language`, and what `languages.txt` says of each language's syllables."""

from __future__ import annotations

import csv
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..core.errors import UsageError, suggest
from ..core.options import Option
from ..core.spelling import spelt
from ..core.tiers import fold


class Language(NamedTuple):
    """One row of `languages.txt`, which explains the fields."""

    codes: tuple[str, ...]
    names: tuple[str, ...]
    onsets: str
    join_vowels: tuple[str, ...]
    syllabic: tuple[str, ...]
    cross_words: bool
    velar_nasal: str
    clusters: tuple[str, ...]


def _language(row: dict[str, str]) -> Language:
    def entries(column: str) -> tuple[str, ...]:
        return tuple(filter(None, row[column].split(",")))

    return Language(
        entries("codes"),
        entries("names"),
        row["onsets"],
        entries("join_vowels"),
        entries("syllabic"),
        row["cross_words"] == "yes",
        row["velar_nasal"],
        entries("clusters"),
    )


@cache
def languages() -> tuple[Language, ...]:
    lines = Path(__file__).with_name("languages.txt").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader((line for line in lines if not line.startswith(";")), delimiter="|")
    return tuple(map(_language, rows))


def find_language(name: str) -> Language:
    """Return the language of an ISO 639 code or an English name. A region, as in pt-BR, is passed over."""
    for wanted in (fold(name), re.split("[-_]", fold(name))[0]):
        for language in languages():
            if wanted in language.codes or wanted in map(fold, language.names):
                return language
    raise UsageError(
        f'{spelt("language")} is "{name}", which pyf0 does not know. Give an ISO 639 code or an English name, or '
        f"leave it out and use {spelt('join_vowels')} and {spelt('syllabic')} for syllables, "
        f"and {spelt('dictionary')} or {spelt('letters')} to align a text. "
        + suggest(name, sorted(language.names[0] for language in languages()))
    )


class _LanguageOption(Option[None]):
    """Refuses an unknown language before any file is read, and keeps one code for all of a language's names.

    A region stays, as in pt-br, since it chooses among pronunciations.
    """

    def check(self, value: object) -> str | None:
        if not value:
            return None
        codes = find_language(str(value)).codes
        code, *region = re.split("[-_]", fold(str(value)), maxsplit=1)
        return "-".join([codes[0], *region]) if code in codes else codes[0]


LANGUAGE: Option[None] = _LanguageOption(
    "language",
    str,
    None,
    "language of the speech, for pronunciations and syllables, such as en, pt-BR or Yoruba",
)
