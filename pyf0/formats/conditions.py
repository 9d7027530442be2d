"""Tables that say who spoke each recording, and in what condition.

People put titles, units, totals and other sheets around such a table. The recordings' names are known, so the
table is found from them: its delimiter or sheet, its column of names, and the header above that.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from ..core.errors import Pyf0Error, blaming, warn
from ..core.labels import Row, parse_number
from ..core.lists import first_few
from ..core.tiers import fold
from .labels import DOCUMENT_SUFFIXES, TIER_SUFFIXES
from .sheets import Sheet, SheetLine, readings_of
from .siblings import CORRECTED_SUFFIXES, SOUND_SUFFIXES, TABLE_SUFFIXES, TRACK_SUFFIXES

# Which recording a table means by `007`, `007.wav`, `C:\study\007.wav` or, after Excel, `7`.

_ENDINGS = {
    *SOUND_SUFFIXES,
    *CORRECTED_SUFFIXES,
    *TRACK_SUFFIXES,
    *TABLE_SUFFIXES,
    *TIER_SUFFIXES,
    *DOCUMENT_SUFFIXES,
    ".textgrid",
}
# EMU, Sonic Annotator and PENN add to the stem as well.
_ANY_ENDINGS = re.compile(r"(_annot\.json|_vamp_.*|-pitch(\.pt)?|(\.[a-z]\w{1,9}){1,3})$")
_WHOLE_NUMBER = re.compile(r"(\d+)(?:[.,]0+)?")
_LONGEST_PATH = 1000  # characters; a longer cell is prose


class NameMatch(IntEnum):
    """How well a cell names a recording, from best to worst."""

    WHOLE = 0
    WITHOUT_ENDING = 1
    LONGER_PATH = 2
    SHORTER_PATH = 3
    GUESSED = 4


def _without_ending(name: str) -> str:
    stem, dot, ending = name.rpartition(".")
    return stem if dot + ending in _ENDINGS else name


def _tails(path: str) -> list[str]:
    """a/b/c gives b/c and c."""
    return [path[index + 1 :] for index, character in enumerate(path) if character == "/"]


def _loose(path: str) -> str:
    """What is left of a name that has lost its zeros, or gained an apostrophe or any ending."""
    folder, slash, name = path.removeprefix("'").rpartition("/")
    name = _ANY_ENDINGS.sub("", name)
    number = _WHOLE_NUMBER.fullmatch(name)
    return folder + slash + (number[1].lstrip("0") or "0" if number else name)


class RecordingNames:
    def __init__(self, names: Sequence[str]) -> None:
        self._whole: dict[str, list[str]] = {}
        self._by_tail: dict[str, list[str]] = {}
        self._by_loose: dict[str, list[str]] = {}
        stems = {name: fold(name).rpartition("/")[2] for name in names}
        n_alike = Counter(map(_loose, set(stems.values())))
        for name, stem in stems.items():
            self._whole.setdefault(fold(name), []).append(name)
            tails = _tails(fold(name))
            for tail in tails:
                self._by_tail.setdefault(tail, []).append(name)
            if n_alike[_loose(stem)] == 1:  # "7" cannot choose between 07 and 007
                for spelling in (fold(name), *tails):
                    self._by_loose.setdefault(_loose(spelling), []).append(name)

    def meant_by(self, cell: str) -> dict[str, NameMatch]:
        if not 0 < len(cell) <= _LONGEST_PATH:
            return {}
        typed = fold(cell).replace("\\", "/")
        # Recordings that differ only in their endings are called a_wav and a_mp3.
        whole = [typed, "_".join(typed.rsplit(".", 1))] if _without_ending(typed) != typed else [typed]
        bare = typed if typed in self._whole else _without_ending(typed)
        searches = (
            (NameMatch.WHOLE, self._whole, whole),
            (NameMatch.WITHOUT_ENDING, self._whole, [bare]),
            (NameMatch.LONGER_PATH, self._whole, [*_tails(typed), *_tails(bare)]),
            (NameMatch.SHORTER_PATH, self._by_tail, [typed, bare]),
        )
        found: dict[str, NameMatch] = {}
        for match, index, spellings in searches:
            for name in (name for spelling in spellings for name in index.get(spelling, ())):
                found.setdefault(name, match)
        return found or dict.fromkeys(self._by_loose.get(_loose(typed), ()), NameMatch.GUESSED)


_FILE_HEADINGS = {"file", "filename"}
_NAME_HEADINGS = _FILE_HEADINGS | {
    *(
        "files",
        "fileid",
        "name",
        "id",
        "recording",
        "sound",
        "soundfile",
        "audio",
        "audiofile",
        "wav",
        "wavfile",
    ),
    *("path", "stem", "basename", "utterance", "utt", "token", "item", "stimulus"),
    *("datei", "dateiname", "fichier", "archivo", "arquivo", "bestand", "файл", "文件", "文件名", "ファイル"),
}
_FAILED_CELL = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_EXAMPLE = "like file,speaker,focus"


class _Table(NamedTuple):
    """`key` is the column of names, and `named` has each recording's candidates for its line."""

    sheet: Sheet
    key: int
    named: dict[str, list[tuple[NameMatch, SheetLine]]]

    @property
    def lines(self) -> list[SheetLine]:
        return [line for found in self.named.values() for _, line in found]

    @property
    def above(self) -> list[SheetLine]:
        """The lines where the header may be. It could itself seem to name a recording, such as recording.wav."""
        first = min(line.number for line in self.lines)
        return [
            line
            for line in self.sheet.lines
            if line.number < first or (line.number == first and _bare(line.cell(self.key)) in _NAME_HEADINGS)
        ]

    def is_headed(self, headings: set[str]) -> bool:
        return any(_bare(line.cell(self.key)) in headings for line in self.above)

    @property
    def merit(self) -> tuple[int, ...]:
        n_sure = sum(min(found)[0] < NameMatch.GUESSED for found in self.named.values())
        return self.is_headed(_FILE_HEADINGS), len(self.named), n_sure, self.is_headed(_NAME_HEADINGS)


def _bare(heading: str) -> str:
    return re.sub(r"[\s_.#-]", "", fold(heading))


def _tables_in(sheet: Sheet, recordings: RecordingNames) -> list[_Table]:
    """Return a candidate table for each column that names recordings."""
    tables: dict[int, _Table] = {}
    for line in sheet.lines:
        for column, cell in enumerate(line.cells):
            for name, match in recordings.meant_by(cell).items():
                table = tables.setdefault(column, _Table(sheet, column, {}))
                table.named.setdefault(name, []).append((match, line))
    if all(line.n_filled < 2 for table in tables.values() for line in (*table.lines, *table.above)):
        return []
    first = min(next(index for index, cell in enumerate(line.cells) if cell) for line in sheet.lines)
    # Any column of small numbers would seem to name 001 and 002.
    return [
        table
        for column, table in sorted(tables.items())
        if column == first
        or table.is_headed(_NAME_HEADINGS)
        or not any(line.cell(column).isdecimal() and len(line.cell(column)) < 3 for line in table.lines)
    ]


def _find_table(path: Path, names: Sequence[str], encoding: str | None, notes: list[str]) -> _Table:
    recordings = RecordingNames(names)
    tables = [
        table for sheet in readings_of(path, encoding, notes) for table in _tables_in(sheet, recordings)
    ]
    if not tables:
        raise Pyf0Error(
            f"It has no row for {first_few(names)}. Give it a header and a row for each recording, {_EXAMPLE}."
        )
    best = max(tables, key=lambda table: table.merit)
    if best.sheet.fault:
        raise Pyf0Error(best.sheet.fault)
    others = dict.fromkeys(table.sheet.name for table in tables if table.sheet.name != best.sheet.name)
    if others:
        notes.append(f'Sheet "{best.sheet.name}" was read, and not {first_few(others)}.')
    return best


def _shape(name: str) -> str:
    """Return the pattern of a name's letters and digits: s01_a and s12_b are both a0_a."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", name))


def _header(table: _Table) -> SheetLine:
    above = [line for line in table.above if line.n_filled > 1 or not line.cell(table.key)]
    for headings in (_FILE_HEADINGS, _NAME_HEADINGS):
        headed = [line for line in above if _bare(line.cell(table.key)) in headings]
        if headed:
            return max(reversed(headed), key=lambda line: line.n_filled)
    # Else it stands above the first line that is like a recording's, and is not narrower, as a title is.
    shapes = {shape for line in table.lines if "0" in (shape := _shape(line.cell(table.key)))}
    n_before = next((n for n, line in enumerate(above) if _shape(line.cell(table.key)) in shapes), len(above))
    above = above[:n_before]
    if not above:
        raise Pyf0Error(f"There is no header above the recordings. Add one, {_EXAMPLE}.")
    numbers = {line.number for line in table.sheet.lines}

    def merit(line: SheetLine) -> tuple[int, ...]:
        n_headings = line.n_filled - bool(line.cell(table.key))
        is_units = all(not cell or cell[0] in "([" for cell in line.cells[table.key + 1 :])
        is_remark = line.cells[0].startswith("#") or line.cells[0].endswith(":")
        is_set_apart = line.number + 1 not in numbers
        # Without digits to go by, a later line may be that of a recording which is not in this run.
        place = line.number if shapes else -line.number
        return not is_remark, n_headings, not is_units, bool(line.cell(table.key)), not is_set_apart, place

    return max(above, key=merit)


def _aligned(table: _Table) -> _Table:
    """Shift the header to its columns: R gives row numbers no heading, and a leading # is no heading."""
    lines, width = table.sheet.lines, len(table.lines[0].cells)
    first = lines[0].cells
    if (
        table.key
        and len(first) == width - 1
        and _bare(first[min(table.key, len(first)) - 1]) in _NAME_HEADINGS
    ):
        if all(len(line.cells) == width for line in lines[1:]):
            first = ["", *first]
    elif first[0] == "#" and len(first) == width + 1:
        first = first[1:]
    return table._replace(sheet=table.sheet._replace(lines=[SheetLine(lines[0].number, first), *lines[1:]]))


def _columns(table: _Table, header: SheetLine, notes: list[str]) -> dict[str, int]:
    headings = [" ".join(heading.split()) for heading in header.cells]
    headings[0] = headings[0].lstrip("# ") or headings[0]
    used = {index for line in table.lines for index, cell in enumerate(line.cells) if cell}
    for heading, count in Counter(filter(None, headings)).items():
        if count > 1:
            raise Pyf0Error(
                f'Line {header.number}: the heading "{heading}" is repeated. Rename or delete one.'
            )
    for line in table.lines:
        if any(line.cells[len(headings) :]) and not table.sheet.name:
            raise Pyf0Error(
                f"Line {line.number} has more cells than the header. Put cells that hold the delimiter in quotes."
            )
    # R and pandas put row numbers first, under no heading.
    unheaded = [str(index + 1) for index in sorted(used - {0, table.key}) if not header.cell(index)]
    if unheaded:
        notes.append(f"Column {first_few(unheaded)} has no heading, and was left out.")
    if _bare(header.cell(table.key)) not in _FILE_HEADINGS:
        if any(line.n_filled > 1 and line.number < header.number for line in table.sheet.lines):
            notes.append(f"Line {header.number} was taken as the header.")
        if table.key > min(used):
            notes.append(f'The recordings were found in column {table.key + 1}, "{header.cell(table.key)}".')
    return {heading: index for index, heading in enumerate(headings) if heading and index != table.key}


def _rows(table: _Table, names: Sequence[str], notes: list[str]) -> dict[str, Row]:
    header = _header(table)
    columns = _columns(table, header, notes)
    rows, guesses = {}, []
    for name in names:
        found = [(match, line) for match, line in table.named.get(name, ()) if line.number > header.number]
        if not found:
            continue
        best, first = min(found)
        rows[name] = {heading: first.cell(index) for heading, index in columns.items()}
        for match, line in found:
            is_rival = match <= max(best, NameMatch.WITHOUT_ENDING)
            if is_rival and any(line.cell(index) != first.cell(index) for index in columns.values()):
                earlier, later = sorted((first.number, line.number))
                raise Pyf0Error(
                    f'Line {later} gives "{name}" a second, different row after line {earlier}. Keep one.'
                )
        if best == NameMatch.GUESSED:
            guesses.append(f'"{first.cell(table.key)}" as {name}')
    missing = [name for name in names if name not in rows]
    if missing:
        is_numeric = any(re.fullmatch(r"[\d.,eE/-]+", name) for name in missing)
        hint = " A spreadsheet drops zeros and makes dates of such names, unless their column is formatted as text."
        raise Pyf0Error(
            f"It has no row for {first_few(missing)}. Add a row for each recording.{hint * is_numeric}"
        )
    if guesses:
        notes.append(f"Names were matched without their leading zeros or endings: {first_few(guesses)}.")
    return rows


def _sense(level: str) -> float | str:
    """Return a key that is the same for Narrow and narrow, or for 1 and 1.0."""
    plain = " ".join(fold(unicodedata.normalize("NFKC", level)).split())
    number = parse_number(plain)
    return plain if number is None else number


def slips_in(rows: dict[str, Row]) -> Iterable[str]:
    """Notes on slips that would quietly become levels of a condition."""
    for column in next(iter(rows.values()), {}):
        levels = dict.fromkeys(row[column] for row in rows.values())
        empty = [name for name, row in rows.items() if not row[column]]
        if empty and len(levels) > 1:
            yield f'Column "{column}" is empty for {first_few(empty)}, which counts as a level of its own.'
        if failed := list(filter(_FAILED_CELL.fullmatch, levels)):
            yield f'Column "{column}" holds {first_few(failed)} from a failed formula, which counts as a level.'
        n_spellings = Counter(map(_sense, levels))
        if alike := [level for level in levels if n_spellings[_sense(level)] > 1]:
            yield f'Column "{column}" spells a level in two ways, which were kept apart: {first_few(alike)}.'


def read_conditions(path: Path, names: Sequence[str], encoding: str | None = None) -> dict[str, Row]:
    """Each recording's row of a table, in text or in a workbook, that has a column of their names."""
    if not names:
        return {}
    notes: list[str] = []
    try:
        with blaming(path):
            return _rows(_aligned(_find_table(path, names, encoding, notes)), names, notes)
    finally:
        warn(notes, path)  # a guessed code page may be why a name was not found
