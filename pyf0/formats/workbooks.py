"""A table's twin for Excel.

Excel reads a text file as UTF-8 only if it starts with a byte order mark, and that mark would rename the
first column for scripts that read plain UTF-8. So the table stays as it is, and Excel gets a file of its own.
"""

from __future__ import annotations

import csv
import math
from datetime import datetime
from pathlib import Path

from .files import replacing
from .tables import typed_text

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
    """Only what pyf0 would itself write so is a number, so that a file "007" or a label "1e3" stays text."""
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
                    sheet.write_string(row, column, typed_text(cell))
