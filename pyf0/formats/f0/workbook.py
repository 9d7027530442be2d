"""A table of F0 that was saved in an Excel workbook."""

from __future__ import annotations

import csv
import io
from pathlib import Path

from ...core.errors import Pyf0Error
from ..sheets import workbook_sheets


def as_text(path: Path) -> str:
    """Its one sheet, tab-separated and with each row on the line of its number, for the messages."""
    sheets = [sheet for sheet in workbook_sheets(path) if sheet.lines]
    if len(sheets) > 1:
        names = ", ".join(f'"{sheet.name}"' for sheet in sheets[:3])
        raise Pyf0Error(f"It has {len(sheets)} sheets ({names}). Save the one with the F0 as CSV.")
    cells = {line.number: line.cells for sheet in sheets for line in sheet.lines}
    text = io.StringIO()
    rows = (cells.get(number, []) for number in range(1, max(cells, default=0) + 1))
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()
