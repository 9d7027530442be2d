"""Reading and writing Excel's workbooks."""

from __future__ import annotations

import csv
import math
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from contextlib import closing
from datetime import datetime, time
from pathlib import Path
from typing import Any, BinaryIO

from ..core.errors import Pyf0Error, loading
from .files import replacing
from .tables import original_cell

# Excel's workbooks, read as the text that their cells show.

SAVE_AGAIN = "Save the table as .xlsx or CSV."
_LARGEST_UNPACKED_BYTES = 100_000_000  # a small archive can unpack to gigabytes
_MOST_CELLS = 5_000_000  # empty ones included; Excel's million rows fit if they are empty
_TOO_LARGE = "The workbook is too large. Copy the table to a new one, or save it as CSV."
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')

Rows = list[tuple[int, list[str]]]


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if not isinstance(value, (int, float)):
        return str(value)
    # The format 000 shows 7 as 007. Excel keeps 15 digits.
    is_padded = set(cell.number_format) == {"0"} and value % 1 == 0
    return f"{value:.15g}".zfill(len(cell.number_format) if is_padded else 0)


def _rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs declare a wrong size
    rows, n_cells = [], 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        n_cells += len(cells) + 1
        if n_cells > _MOST_CELLS:
            raise Pyf0Error(_TOO_LARGE)
        if any(texts := list(map(_shown, cells))):
            rows.append((number, texts))
    return rows


def _fill_merged(sheet: Any, rows: Rows) -> None:
    """Copy a cell that is merged down several rows into each of them."""
    from openpyxl.utils import range_boundaries

    # openpyxl lists merged cells only in the mode that builds every cell of a range, however large.
    with sheet._get_source() as source:
        ranges = _MERGED.findall(source.read())
    numbers, n_filled = [number for number, _ in rows], 0
    for merged in ranges:
        left, top, _, bottom = range_boundaries(merged.decode())
        spanned = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if not spanned or spanned[0][0] != top or len(spanned[0][1]) < left:
            continue
        n_filled += left * len(spanned)
        if n_filled > _MOST_CELLS:
            raise Pyf0Error(_TOO_LARGE)
        for _, cells in spanned[1:]:
            cells += [""] * (left - len(cells))
            cells[left - 1] = spanned[0][1][left - 1]


def _check_archive(file: BinaryIO) -> None:
    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
    if not any(member.filename.startswith("xl/") and "workbook" in member.filename for member in members):
        raise Pyf0Error(f"This is a file of LibreOffice (.ods), Numbers or another program. {SAVE_AGAIN}")
    if sum(member.file_size for member in members) > _LARGEST_UNPACKED_BYTES:
        raise Pyf0Error(_TOO_LARGE)


def read_workbook(path: Path) -> dict[str, Rows]:
    """The numbered rows of each visible sheet. A formula gives the value that was saved with it."""
    with loading():
        from openpyxl import load_workbook

    sheets = {}
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and drop-down lists, which do not matter here
        try:
            _check_archive(file)
            with closing(load_workbook(file, read_only=True, data_only=True, keep_links=False)) as book:
                for sheet in book.worksheets:
                    if sheet.sheet_state == "visible":
                        sheets[sheet.title] = _rows(sheet)
                        _fill_merged(sheet, sheets[sheet.title])
        except (Pyf0Error, MemoryError):
            raise
        except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
            raise Pyf0Error(f"The workbook cannot be read ({str(error)[:80]}). {SAVE_AGAIN}") from None
    return sheets


# A table's twin for Excel.
# Excel reads a text file as UTF-8 only if it starts with a byte order mark, and that mark would rename the
# first column for scripts that read plain UTF-8. So the table stays as it is, and Excel gets a file of its own.

MOST_ROWS = 200_000  # a longer workbook would add minutes to every run
_CREATED = datetime(2000, 1, 1)  # fixed, so that the same table gives the same bytes


def rows_for_workbook(table: Path) -> int:
    """The number of lines of a table that Excel would garble, and 0 for one in plain ASCII."""
    count, is_plain = 0, True
    with table.open("rb") as file:
        for line in file:
            count += 1
            is_plain = is_plain and line.isascii()
    return 0 if is_plain else count


def _number(cell: str) -> float | None:
    """Return a cell's number if pyf0 would itself write it so. A file 007 or a label 1e3 stays text."""
    try:
        value = float(cell)
    except ValueError:
        return None
    return value if math.isfinite(value) and f"{value:.9g}" == cell else None


def write_workbook(table: Path, path: Path) -> None:
    from xlsxwriter import Workbook

    with (
        table.open(encoding="utf-8", newline="") as source,
        replacing(path) as partial,
        partial.open("wb") as file,
        Workbook(file, {"constant_memory": True}) as book,
    ):
        book.set_properties({"created": _CREATED})
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        for row, cells in enumerate(csv.reader(source, delimiter="\t")):
            for column, cell in enumerate(cells):
                if (number := _number(cell)) is not None:
                    sheet.write_number(row, column, number)
                elif cell:
                    sheet.write_string(row, column, original_cell(cell))
