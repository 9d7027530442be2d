"""Tab-separated tables for R and spreadsheets, and delimited tables from them."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.errors import Pyf0Error, blaming
from ..core.results import columns_of
from .files import read_text, replacing

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def plain_cell(value: Any, missing: str = "NA") -> str:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return missing
    if isinstance(value, bool):
        return str(int(value))
    return f"{value:.9g}" if isinstance(value, float) else str(value)


def _safe_cell(value: Any) -> str:
    """Format a cell, with an apostrophe before text that a spreadsheet would run as a formula."""
    if type(value) is float and math.isfinite(value):  # most cells of a large table
        return f"{value:.9g}"
    if not isinstance(value, str):
        return plain_cell(value)
    return "'" + value if _FORMULA.match(value) else value


def original_cell(cell: str) -> str:
    """Remove the apostrophe that `write_table` put before a cell. One that belongs to the text stays."""
    return cell[1:] if cell and _safe_cell(cell[1:]) == cell else cell


def write_table(path: Path, rows: Iterable[Mapping[str, Any]], columns: Sequence[str] | None = None) -> None:
    """Write a tab-separated table. With `columns` given, `rows` may be a stream of any length."""
    if columns is None:
        rows = list(rows)
        columns = columns_of(rows)
    with (
        replacing(path) as partial,
        partial.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(map(_safe_cell, columns))
        writer.writerows([_safe_cell(row.get(column)) for column in columns] for row in rows)


def read_rows(path: Path) -> list[dict[str, str]]:
    """Return the rows of a table that pyf0 wrote."""
    with blaming(path):
        rows = csv.DictReader(io.StringIO(read_text(path)), delimiter="\t")
        return [{name: original_cell(cell or "") for name, cell in row.items() if name} for row in rows]


def format_columns(rows: Sequence[Mapping[str, Any]]) -> str:
    """Aligned text for a terminal or Praat's Info window."""

    def cell(value: Any) -> str:
        return f"{value:.3f}" if isinstance(value, float) and math.isfinite(value) else plain_cell(value)

    columns = columns_of(rows)
    lines = [columns, *([cell(row.get(column)) for column in columns] for row in rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


# "#N/A" and "#VALUE!" are a spreadsheet's failed cells, which must be reported instead of skipped.
_COMMENT = re.compile(r"\s*(sep=|#(?!N/A|[A-Z/0]+[!?]))")


def split_rows(text: str) -> list[tuple[int, list[str]]]:
    """The line number and trimmed cells of each row that holds something, whatever the delimiter."""
    lines = ["" if _COMMENT.match(line) else line for line in text.split("\n")]
    filled = [line.strip(" ") for line in lines if line.strip()]
    sample = filled[:: max(len(filled) // 200, 1)]

    def is_usual(mark: str) -> bool:
        return 2 * sum(mark in line for line in sample) > len(sample)

    delimiter = next((mark for mark in "\t;|" if is_usual(mark)), None)
    # "0,01 120,5" has decimal commas, whereas "0.01, 120.5" and "a b,c" are comma-separated.
    spaced_numbers = sum(
        " " in line and ", " not in line and not line.strip("0123456789,- ") for line in sample
    )
    if delimiter is None and is_usual(",") and 4 * spaced_numbers < len(sample):
        delimiter = ","
    if delimiter is None:
        return [(number, line.split()) for number, line in enumerate(lines, 1) if line.strip()]
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise Pyf0Error(f"Line {reader.line_num}: {error}. Save the table again as CSV.") from None
    return [(number, cells) for number, cells in rows if any(cells)]
