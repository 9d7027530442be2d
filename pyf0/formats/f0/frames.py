"""What every reader hands on: columns as the file has them, and what its format says about them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ...core.units import Array

UNVOICED_MARKS = {
    "",
    "nan",
    "na",
    "n/a",
    "#n/a",
    "--undefined--",
    "undefined",
    "?",
    "-",
    "null",
    "none",
    "-inf",
}
CUT_SHORT = "The file is damaged or cut short. Copy or save it again."
# pandas writes a span of time as "0 days 00:00:01.250000".
CLOCK = re.compile(r"(?:0 days )?(\d{1,2}):(\d\d):(\d\d(?:\.\d{1,12})?)")

Column = Sequence[str] | Array


@dataclass(frozen=True)
class F0Table:
    """Unchecked columns of text or numbers. Whatever is None is found from the headings, or asked for."""

    headings: Sequence[str]
    columns: Sequence[Column]
    program: str = ""  # what was recognised, for the note
    caution: str = ""  # a further note
    lines: Sequence[int] = ()  # of each row, in a text file
    units: Sequence[str] = ()  # a row under the headings
    time: int | None = None
    f0: int | None = None
    time_unit: str | None = None
    f0_unit: str | None = None
    step: float | None = None  # s between rows without times
    step_is_assumed: bool = False  # the program's usual step, which the file does not state
    first_time: float = 0.0  # s, of rows without times
    lag: float = 0.0  # s from the time that the program gives a frame to the middle of its window
    min_confidence: float = 0.5
    domain: tuple[float, float] | None = None  # in the unit of the times
    may_be_targets: bool = False  # points of a stylisation may lie seconds apart
    repeats_borders: bool = False  # measured for each segment, so that neighbours share a frame

    def heading(self, index: int) -> str:
        """With its unit, if that stands in a row of its own."""
        return " ".join([*self.headings[index : index + 1], *self.units[index : index + 1]]).strip()

    def name(self, index: int) -> str:
        return f'"{self.headings[index]}"' if self.headings[index] else str(index + 1)

    def find(self, *names: str) -> int | None:
        """The column with the first of these headings that there is, in any case."""
        lowered = [heading.lower() for heading in self.headings]
        return next((lowered.index(name.lower()) for name in names if name.lower() in lowered), None)

    def has(self, *names: str) -> bool:
        return all(self.find(name) is not None for name in names)

    def numbers(self, index: int, are_times: bool = False) -> Array:
        """NaN where a cell marks an unvoiced frame. Other text is an error."""
        column = self.columns[index]
        if isinstance(column, np.ndarray):
            with np.errstate(invalid="ignore"):
                return column.astype(float)
        read = _time if are_times else _value
        return np.array(
            [read(cell, line) for cell, line in zip(column, self.lines, strict=True)], dtype=float
        )

    def numbers_if_any(self, index: int) -> Array | None:
        try:
            return self.numbers(index)
        except Pyf0Error:
            return None


def _not_a_number(cell: str, line: int, hint: str) -> Pyf0Error:
    return Pyf0Error(f'Line {line}: "{cell[:40]}" is not a number. Mend that line; {hint}.')


def _value(cell: str, line: int) -> float:
    number = parse_number(cell)
    if number is None and cell.lower().lstrip("'") not in UNVOICED_MARKS:
        raise _not_a_number(cell, line, "0 or NaN marks unvoiced F0")
    return math.nan if number is None else number


def _time(cell: str, line: int) -> float:
    number = parse_number(cell)
    if number is not None:
        return number
    if clock := CLOCK.fullmatch(cell):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    raise _not_a_number(cell, line, "every row needs a time")


def frames_of_rows(headings: Sequence[str], rows: Sequence[tuple[int, list[str]]]) -> F0Table:
    """From numbered rows of cells. A short row ends in empty cells."""
    if not rows:
        raise Pyf0Error("It holds no rows of numbers. An F0 table has a time and an F0 value on each line.")
    if len(headings) * len(rows) > 10 * sum(len(cells) for _, cells in rows):
        raise Pyf0Error(
            f"It has {len(headings)} columns, but most rows are far shorter. Mend the longest line."
        )
    columns = [
        [cells[index] if index < len(cells) else "" for _, cells in rows] for index in range(len(headings))
    ]
    return F0Table(headings, columns, lines=[line for line, _ in rows])


def records(data: bytes, kind: str, width: int = 1) -> Array:
    """Binary numbers of NumPy's type `kind`, as `width` columns."""
    if not data or not 0 < width <= len(data) or len(data) % (np.dtype(kind).itemsize * width):
        raise Pyf0Error(CUT_SHORT)
    with np.errstate(invalid="ignore"):
        return np.frombuffer(data, kind).astype(float).reshape(-1, width).T
