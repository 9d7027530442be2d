"""The cells of a table that someone keeps in a spreadsheet, saved as text or as a workbook."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..core.errors import Pyf0Error
from ..core.tiers import composed
from .files import check_readable, read_text
from .workbooks import SAVE_AGAIN, read_workbook

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".dat", *WORKBOOK_SUFFIXES)
_ZIP_MARK, _OLD_OFFICE_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DELIMITERS = "\t;,| "
_END = "END"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))  # they come along when text is pasted
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # ="007" keeps Excel from dropping the zeros


class SheetLine(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def n_filled(self) -> int:
        return sum(map(bool, self.cells))


class Sheet(NamedTuple):
    """The lines that hold something. Only a workbook's sheet has a `name`. `fault` forbids its use."""

    lines: list[SheetLine]
    name: str = ""
    fault: str = ""


def _tidy(cell: str) -> str:
    cell = composed(cell).translate(_INVISIBLE).replace("\xa0", " ").strip()
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return kept[1] if kept else cell


def _lines(rows: list[tuple[int, list[str]]]) -> list[SheetLine]:
    lines = (SheetLine(number, list(map(_tidy, cells))) for number, cells in rows)
    return [line for line in lines if line.n_filled]


def _split(text: str, delimiter: str) -> Sheet:
    # A quote that is never closed swallows all that follows, and so this last line too.
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    rows = [(reader.line_num, cells) for cells in reader]
    if rows[-1][1] == [_END]:
        return Sheet(_lines(rows[:-1]))
    opened = rows[-2][0] + 1 if len(rows) > 1 else 1
    return Sheet(_lines(rows), fault=f"Line {opened} opens a quote that is never closed. Close or delete it.")


def _splits(text: str) -> Iterator[Sheet]:
    for delimiter in _DELIMITERS:
        if delimiter in text:
            with suppress(csv.Error):  # a cell of absurd length, so this is not the delimiter
                yield _split(text, delimiter)


def _mark_of(path: Path) -> bytes:
    check_readable(path)
    with path.open("rb") as file:
        return file.read(4)


def workbook_sheets(path: Path) -> list[Sheet]:
    if _mark_of(path) == _OLD_OFFICE_MARK:
        raise Pyf0Error(f"This is an old Excel workbook (.xls), or one with a password. {SAVE_AGAIN}")
    return [Sheet(_lines(rows), name) for name, rows in read_workbook(path).items()]


def is_workbook(path: Path) -> bool:
    """Whether a file is a workbook, by its contents, since programs also give Excel's endings to text."""
    return _mark_of(path) in (_ZIP_MARK, _OLD_OFFICE_MARK)


def readings_of(path: Path, encoding: str | None, notes: list[str]) -> Iterator[Sheet]:
    """Each sheet of a workbook, or a text split at each delimiter. The caller knows what the right one holds."""
    sheets = workbook_sheets(path) if is_workbook(path) else list(_splits(read_text(path, encoding, notes)))
    for sheet in sheets:
        yield sheet
        # Excel puts a CSV with another country's delimiter into one column, and saves it so.
        if (sheet.name or sheet is sheets[0]) and all(line.n_filled == 1 for line in sheet.lines):
            joined = "\n".join("".join(line.cells) for line in sheet.lines)
            yield from (split._replace(name=sheet.name) for split in _splits(joined))
