"""Delimited text: where its numbers begin, and its headings and units."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ..tables import split_rows
from .columns import F0_WORDS, TIME_WORDS
from .frames import CLOCK, UNVOICED_MARKS, F0Table, frames_of_rows
from .units import f0_unit_in, time_unit_in, words_of

Rows = list[tuple[int, list[str]]]


def _is_data(cells: list[str]) -> bool:
    numbers = sum(parse_number(cell) is not None for cell in cells)
    others = sum(cell.lower() not in UNVOICED_MARKS for cell in cells) - numbers
    starts_with_time = parse_number(cells[0]) is not None or bool(CLOCK.fullmatch(cells[0]))
    return numbers >= 2 or not others or starts_with_time


def _names_f0(cells: list[str]) -> bool:
    return any(words_of(cell) & F0_WORDS or "f0" in cell.lower() for cell in cells)


def _is_units(cells: list[str], above: list[str]) -> bool:
    """Whether a row gives the units of the headings above it."""
    has_unit = any(time_unit_in(cell) or f0_unit_in(cell) for cell in cells)
    names_a_quantity = any(words_of(cell) & {"time", "f0", "pitch", "frequency"} for cell in cells)
    is_header = _names_f0(above) or any(words_of(cell) & TIME_WORDS for cell in above)
    return has_unit and not names_a_quantity and is_header and sum(map(bool, above)) >= min(len(cells), 2)


def _has_decimal_commas_only(text: str, rows: Rows) -> bool:
    """Whether "120,5" is one value: a frame number before the comma would rise."""
    if "," not in text or not all(re.fullmatch(r"\d+(,\d+)?", line) for line in text.split()[1:]):
        return False
    firsts = [parse_number(cells[0]) or 0.0 for _, cells in rows[1:]]
    return bool((np.diff(firsts) <= 0).sum() > 0.05 * len(firsts))


def _commented_header(text: str, first_line: int, width: int) -> list[str]:
    """Return the headings in a comment above the numbers, where NumPy's savetxt puts them."""
    above = text.split("\n", first_line)[first_line - 2].strip() if first_line > 1 else ""
    cells = [cell.strip() for cell in re.split(r"[,;\t]", above.lstrip("# "))]
    cells = cells if len(cells) > 1 else cells[0].split()
    return cells if above.startswith("#") and len(cells) == width and _names_f0(cells) else []


def _with_empty_lines(rows: Rows, text: str) -> Rows:
    """Put back the empty lines of a lone column, which are unvoiced frames and take their time."""
    filled, lines = dict(rows), text.split("\n")
    numbers = range(rows[0][0], rows[-1][0] + 1)
    return [
        (n, filled.get(n, [""])) for n in numbers if n in filled or not lines[n - 1].lstrip().startswith("#")
    ]


def parse_table(text: str) -> F0Table:
    rows = split_rows(text)
    if _has_decimal_commas_only(text, rows):
        rows = [(line, [",".join(cells)]) for line, cells in rows]
    first = next((index for index, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        return frames_of_rows([], [])
    # A damaged first row must not pass for the header, and hide the real one with its units.
    if (
        first > 1
        and any(parse_number(cell) is not None for cell in rows[first - 1][1][1:])
        and _names_f0(rows[first - 2][1][1:])
        and not _is_units(rows[first - 1][1], rows[first - 2][1])
    ):
        first -= 1
    above, rows = [cells for _, cells in rows[:first]], rows[first:]
    if above and len(rows) > 1 and len(rows[0][1]) > 1 and set(rows[0][1]) <= {"", "-"}:
        rows = rows[1:]  # a row of units that names none
    units = above.pop() if len(above) > 1 and _is_units(above[-1], above[-2]) else []
    width = max(max((i + 1 for i, cell in enumerate(cells) if cell), default=1) for _, cells in rows)
    header = above[-1] if above else _commented_header(text, rows[0][0], width)
    if len(header) == width - 1 >= 2:  # R writes row names without a heading
        header = ["", *header]
    if len(header) < width and width <= 2:  # a title
        header = []
    if header and len(header) < width:
        raise Pyf0Error(
            f"It has {width} columns under {len(header)} headings. Give each column a heading; with decimal "
            "commas, separate the columns by semicolons."
        )
    if len(units) < width:  # parted by spaces, so that a missing unit has shifted the rest
        units = [" ".join(units)] * width
    rows = _with_empty_lines(rows, text) if width == 1 else rows
    while len(header) > width and not header[-1]:
        header = header[:-1]
    return replace(frames_of_rows(header[:width] or [""] * width, rows), units=units)


def looks_like_f0_table(head: str) -> bool:
    """Whether a text file met in a folder is a run of frames, not a transcript or a list of speakers."""
    try:
        rows = split_rows(head.rpartition("\n")[0])
    except Pyf0Error:
        return False
    headings = [cell for _, cells in rows[:3] if not _is_data(cells) for cell in cells if len(cell) < 60]
    # openSMILE calls its times "start", and ends its other headings in "_sma".
    if any(words_of(heading) & {*TIME_WORDS, "sma", "sma3nz"} for heading in headings) and _names_f0(
        headings
    ):
        return True
    numeric = [
        all(parse_number(c) is not None or c.lower() in UNVOICED_MARKS for c in cells) for _, cells in rows
    ]
    return sum(numeric) >= max(5, min(len(rows) - 3, 20)) or _has_frame_times(rows)


def _has_frame_times(rows: Rows) -> bool:
    """Whether some column of the last rows goes up in equal steps, other than a count."""
    for column in zip(*(cells for _, cells in rows[-8:]), strict=False):
        steps = np.diff(np.array(list(map(parse_number, column)), float))
        if steps.size > 4 and steps.min() > 0 and steps[0] != 1 and np.ptp(steps) < 0.01 * steps[0]:
            return True
    return False


# Three columns without headings, where the numbers leave no doubt.


def with_guessed_headings(table: F0Table) -> F0Table:
    """Rising times, then F0 and a column from 0 to 1 in either order."""
    if any(table.headings) or len(table.columns) != 3:
        return table
    times, second, third = (table.numbers_if_any(index) for index in range(3))
    if times is None or second is None or third is None or not (np.diff(times) > 0).all():
        return table
    for f0, score, headings in (
        (second, third, ("time", "F0", "confidence")),
        (third, second, ("time", "confidence", "F0")),
    ):
        # A score that only rises is more likely the time, after a row number.
        if ((score >= 0) & (score <= 1)).all() and (np.diff(score) <= 0).any() and (f0 > 1).any():
            return replace(table, headings=headings, program=f"columns of {', '.join(headings)}")
    return table
