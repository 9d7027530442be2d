"""A file whose format is being sought, read and split no more than once."""

from __future__ import annotations

import csv
import io
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...core.errors import Pyf0Error
from ...core.lists import first_few
from ..files import decode, head_of, read_bytes
from ..sheets import WORKBOOK_SUFFIXES, is_workbook, workbook_sheets
from .frames import F0Table
from .text_table import parse_table

_HEAD_BYTES = 16384


@dataclass
class F0File:
    path: Path
    encoding: str | None = None

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @cached_property
    def head(self) -> bytes:
        with self.path.open("rb") as file:
            return file.read(_HEAD_BYTES)

    @cached_property
    def head_text(self) -> str:
        return head_of(self.path).lstrip(" \n")

    @property
    def is_text(self) -> bool:
        """Whether the file starts as text with digits in it. Runs of binary zeros can pass for UTF-16."""
        start = self.head_text.rstrip("\0\x1a")
        has_controls = any(letter < "\t" for letter in start)
        return not has_controls and any(digit in start for digit in "0123456789")

    @cached_property
    def data(self) -> bytes:
        return read_bytes(self.path)

    @cached_property
    def text(self) -> str:
        if self.suffix in WORKBOOK_SUFFIXES and is_workbook(self.path):
            return _workbook_text(self.path)
        return decode(self.data, self.encoding)

    @cached_property
    def table(self) -> F0Table:
        return parse_table(self.text)


# A table of F0 that was saved in an Excel workbook.


def _workbook_text(path: Path) -> str:
    """Its one sheet, tab-separated and with each row on the line of its number, for the messages."""
    sheets = [sheet for sheet in workbook_sheets(path) if sheet.lines]
    if len(sheets) > 1:
        names = first_few((f'"{sheet.name}"' for sheet in sheets), 3)
        raise Pyf0Error(f"It has {len(sheets)} sheets ({names}). Save the one with the F0 as CSV.")
    cells = {line.number: line.cells for sheet in sheets for line in sheet.lines}
    text = io.StringIO()
    rows = (cells.get(number, []) for number in range(1, max(cells, default=0) + 1))
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()
