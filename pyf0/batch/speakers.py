"""Who spoke each recording, or which recordings belong together."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from ..core.errors import UsageError
from ..core.tiers import fold
from ..formats.conditions import read_conditions

HOW = "one, file, folder, prefix, a regular expression whose group picks it from the name, or TABLE:COLUMN"
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")


def assign(
    names: Sequence[str],
    how: str,
    flag: str = "--speakers",
    encoding: str | None = None,
    conditions: str | Path | None = None,
) -> list[str]:
    """The speaker or group of each recording, given the names of their jobs.

    `one` calls them all "", as `folder` does those in no sub-folder. With a table of `conditions`, `how` may be
    the bare name of one of its columns. `flag` is for messages.
    """
    stems = [name.rpartition("/")[2] for name in names]
    simple = {
        "one": [""] * len(names),
        "file": list(names),
        "folder": [name.rpartition("/")[0] for name in names],
        "prefix": [re.split(r"[_\- ]", stem)[0] for stem in stems],
    }
    if how in simple or not names:
        return simple.get(how, [])
    path, _, column = (how, "", "") if _is_table(how) else how.rpartition(":")
    if _is_table(path):
        return _from_table(names, Path(path), column, flag, encoding)
    # A plain word that is no column would be a pattern that gives every file the same speaker.
    if conditions and (_is_plain(how) or fold(how) in map(fold, _columns(conditions, names, encoding))):
        return _from_table(names, Path(conditions), how, flag, encoding)
    return _from_pattern(stems, how, flag)


def _is_table(path: str) -> bool:
    return Path(path).suffix.lower() in _TABLE_SUFFIXES


def _is_plain(how: str) -> bool:
    return re.fullmatch(r"[\w\- ]+", how) is not None


def _columns(path: str | Path, names: Sequence[str], encoding: str | None) -> list[str]:
    return list(read_conditions(Path(path), names[:1], encoding)[names[0]])


def _from_table(names: Sequence[str], path: Path, wanted: str, flag: str, encoding: str | None) -> list[str]:
    rows = read_conditions(path, names, encoding)
    columns = list(rows[names[0]])
    matching = [column for column in columns if not wanted or fold(column) == fold(wanted)]
    if wanted not in columns and len(matching) != 1:
        raise UsageError(
            f"{path}: Name one of its columns, as {flag} {path}:COLUMN. They are: {', '.join(columns)}."
        )
    column = wanted if wanted in columns else matching[0]
    for name in names:
        if not rows[name][column]:
            raise UsageError(f'{path}: Column "{column}" is empty for {name}. Fill it in.')
    return [rows[name][column] for name in names]


def _from_pattern(stems: Sequence[str], pattern: str, flag: str) -> list[str]:
    try:
        matches = [re.search(pattern, stem) for stem in stems]
    except re.error as error:
        raise UsageError(f'{flag} is "{pattern}" ({error}). Give {HOW}.') from None
    if None in matches:
        raise UsageError(f'{flag} "{pattern}" does not match {stems[matches.index(None)]}. Give {HOW}.')
    return [match[min(match.re.groups, 1)] or "" for match in matches if match]
