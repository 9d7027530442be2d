"""F0 from other trackers and from spreadsheets."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.labels import parse_number
from ..core.options import Option, Settings
from ..core.units import FRAME_STEP, Array
from .tables import split_rows

_SEMITONE_REFERENCES = {
    "st1": 1.0,
    "st100": 100.0,
    "st200": 200.0,
    "st440": 440.0,
    "midi": 440 / 2 ** (69 / 12),
}

TABLE_OPTIONS = (
    Option("time_unit", str, None, "unit of the times in an F0 table", choices=("s", "ms")),
    Option(
        "f0_unit",
        str,
        None,
        "unit of F0 in a table; st100 is semitones re 100 Hz, log is the natural logarithm of Hz",
        choices=("hz", *_SEMITONE_REFERENCES, "log"),
    ),
    Option("time_column", str, None, "name or number of the time column in an F0 table"),
    Option("f0_column", str, None, "name or number of the F0 column in an F0 table"),
    Option(
        "frame_step", float, None, "time between the rows of an F0 table without times", "s", low=1e-4, high=1
    ),
)

_UNVOICED = {"", "nan", "na", "n/a", "#n/a", "--undefined--", "undefined", "?", "-", "null", "none", "-inf"}
_TIME_WORDS = {"time", "times", "t", "sec", "seconds", "ms", "msec", "zeit", "temps", "tiempo", "timestamp"}
_F0_WORDS = {"f0", "fo", "pitch", "hz", "frequency", "freq", "semitones", "st"}
_VOICING_WORDS = {"voiced", "voicing", "vuv"}

Rows = list[tuple[int, list[str]]]


def _value(cell: str, line: int, unvoiced_allowed: bool = True) -> float:
    number = parse_number(cell)
    if number is None and not (unvoiced_allowed and cell.lower().lstrip("'") in _UNVOICED):
        hint = "0 or NaN marks unvoiced F0" if unvoiced_allowed else "every row needs a time"
        raise Pyf0Error(f'Line {line}: "{cell[:40]}" is not a number. Mend that line; {hint}.')
    return math.nan if number is None else number


def _words(heading: str) -> set[str]:
    return set(re.split(r"[\W_]+", heading.lower()))


def _is_data(cells: list[str]) -> bool:
    numbers = sum(parse_number(cell) is not None for cell in cells)
    others = sum(cell.lower() not in _UNVOICED for cell in cells) - numbers
    return numbers >= 2 or not others or parse_number(cells[0]) is not None


def _column(header: list[str], width: int, chosen: str | None, words: set[str], flag: str) -> int | None:
    if chosen is not None:
        lowered = [heading.lower() for heading in header]
        if chosen.lower() in lowered:
            return lowered.index(chosen.lower())
        if chosen.isdecimal() and 1 <= int(chosen) <= width:
            return int(chosen) - 1
        raise Pyf0Error(
            f'There is no column "{chosen}" for {flag}. The columns are: {", ".join(header) or width}.'
        )
    found = [index for index, heading in enumerate(header) if _words(heading) & words]
    if len(found) > 1:
        raise Pyf0Error(
            f"Columns {' and '.join(header[i] for i in found)} could both be meant. Name one with {flag}."
        )
    return found[0] if found else None


def _seconds(times: Array, heading: str, unit: str | None) -> Array:
    words = _words(heading)
    if unit is None and words & {"ms", "msec", "milliseconds"}:
        unit = "ms"
    if unit is None and not words & {"s", "sec", "secs", "seconds"}:
        step = float(np.median(np.diff(times))) if times.size > 1 else 0.0
        if step >= 0.5:
            raise Pyf0Error(
                f"The times go up by {step:g}, which may be milliseconds, seconds or frame numbers. "
                "Give --time-unit ms or s, or --frame-step."
            )
    return times / 1000 if unit == "ms" else times


def _hertz(values: Array, heading: str, unit: str | None) -> Array:
    if unit is None:
        present = values[np.isfinite(values) & (values != 0) & (values != -1)]
        words = _words(heading)
        # Semitones re 1 Hz and MIDI notes both overlap with the Hz of a very low voice.
        low = present.size and "hz" not in words and (np.median(present) < 60 or present.max() < 105)
        if low or words & {
            "st",
            "semitones",
            "semitone",
            "mel",
            "erb",
            "bark",
            "log",
            "midi",
            "cents",
            "khz",
        }:
            raise Pyf0Error(
                "The F0 values may not be in Hz. Give --f0-unit hz, st1, st100, st200, st440, midi or log."
            )
    if unit in (None, "hz"):
        return values
    with np.errstate(over="ignore"):
        if unit == "log":
            return np.where(values > 0, np.exp(values), np.nan)
        # Zero is a real pitch only on scales whose reference lies inside the voice's range.
        unvoiced = (values == 0) & (unit in ("st1", "midi"))
        return np.where(unvoiced, np.nan, _SEMITONE_REFERENCES[str(unit)] * np.exp2(values / 12))


def parse_f0_table(text: str, settings: Settings) -> Contour:
    """Time and F0 columns, found by their headings or, with only two columns, by their order."""
    rows = split_rows(text)
    if settings["frame_step"] and all(re.fullmatch(r"\d+(,\d+)?", line) for line in text.split()[1:]):
        rows = (
            [(line, [",".join(cells)]) for line, cells in rows] if "," in text and _one_column(rows) else rows
        )
    first = next((index for index, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        raise Pyf0Error("It holds no rows of numbers. An F0 table has a time and an F0 value on each line.")
    # A damaged first row must not pass for the header, and hide the real one with its units.
    if (
        first > 1
        and any(parse_number(cell) is not None for cell in rows[first - 1][1][1:])
        and any(_words(cell) & _F0_WORDS for cell in rows[first - 2][1][1:])
    ):
        first -= 1
    header, rows = (rows[first - 1][1] if first else []), rows[first:]
    width = max(max((i + 1 for i, cell in enumerate(cells) if cell), default=0) for _, cells in rows)
    # R writes row names without a heading.
    header = [""] + header if len(header) == width - 1 >= 2 else header
    header = header if len(header) >= width or width > 2 else []
    time = _column(header, width, settings["time_column"], _TIME_WORDS, "--time-column")
    f0 = _column(header, width, settings["f0_column"], _F0_WORDS, "--f0-column")
    step = settings["frame_step"]
    if width == 1 and time is None and not step:
        raise Pyf0Error("It has one column and no times. Give the time between rows with --frame-step.")
    if width <= 2:
        f0 = f0 if f0 is not None else (width - 1 if time is None else 1 - time)
        time = time if time is not None else 1 - f0
    if f0 is None or (time is None and not step) or (header and len(header) < width):
        raise Pyf0Error(
            f"It has {width} columns, and it is unclear which hold time and F0. Give --time-column and "
            "--f0-column; with decimal commas, separate the columns by semicolons."
        )

    def column(index: int, unvoiced_allowed: bool = True) -> Array:
        return np.array(
            [_value((cells + [""] * width)[index], line, unvoiced_allowed) for line, cells in rows]
        )

    def heading(index: int) -> str:
        return header[index] if index < len(header) else ""

    hz = _hertz(column(f0), heading(f0), settings["f0_unit"])
    for index, name in enumerate(header):
        flags = (
            [(cells + [""] * width)[index].lower() for _, cells in rows]
            if _words(name) & _VOICING_WORDS
            else []
        )
        if flags and set(flags) <= {"0", "1", "0.0", "1.0", "true", "false"}:
            hz = np.where(np.isin(flags, ["0", "0.0", "false"]), np.nan, hz)
    if step or time is None:
        lines = np.array([line for line, _ in rows])
        # In a lone column an empty line is an unvoiced frame, and still takes its time.
        return Contour.of(step * (lines - lines[0] if width == 1 else np.arange(len(rows))), hz)
    times = _seconds(column(time, unvoiced_allowed=False), heading(time), settings["time_unit"])
    return Contour.of(times, hz, start=0.0 if 0 <= times[0] < 60 else None)


def _one_column(rows: Rows) -> bool:
    """Whether "120,5" is one value with a decimal comma: a frame number before the comma would always rise."""
    firsts = [parse_number(cells[0]) or 0.0 for _, cells in rows[1:]]
    return bool((np.diff(firsts) <= 0).any())


def looks_like_f0_table(head: str) -> bool:
    """Whether a text file met in a folder is a run of frames, not a transcript or a list of speakers."""
    try:
        rows = split_rows(head.rpartition("\n")[0])
    except Pyf0Error:
        return False
    headings = [_words(cell) for _, cells in rows[:3] if not _is_data(cells) for cell in cells]
    if any(words & _TIME_WORDS for words in headings) and any(words & _F0_WORDS for words in headings):
        return True
    numeric = [all(parse_number(c) is not None or c.lower() in _UNVOICED for c in cells) for _, cells in rows]
    return sum(numeric) >= max(5, min(len(rows) - 3, 20)) or _has_frame_times(rows)


def _has_frame_times(rows: Rows) -> bool:
    """Whether some column of the last rows goes up in equal steps, other than a count."""
    for column in zip(*(cells for _, cells in rows[-8:]), strict=False):
        steps = np.diff(np.array(list(map(parse_number, column)), float))
        if steps.size > 4 and steps.min() > 0 and steps[0] != 1 and np.ptp(steps) < 0.01 * steps[0]:
            return True
    return False


def contour_of_arrays(times: Any, f0: Any, settings: Settings) -> Contour:
    """Seconds and Hz, unless the options say otherwise. Masked values are unvoiced."""
    at, unit = np.array(times, dtype=float), settings["time_unit"]
    values = f0.astype(float).filled(np.nan) if hasattr(f0, "filled") else np.array(f0, dtype=float)
    if unit is None and at.ndim == 1 and at.size > 10 and (step := np.median(np.diff(at))) >= 1:
        raise Pyf0Error(
            f'The times go up by {step:g}, which may be milliseconds. Give time_unit="ms" or "s".'
        )
    return Contour.of(at / 1000 if unit == "ms" else at, _hertz(values, "", settings["f0_unit"] or "hz"))


def _frames(text: str) -> Rows:
    rows = [
        (number, re.split(r"[\s;]+", line.strip())) for number, line in enumerate(text.strip().split("\n"), 1)
    ]
    return [(number, cells) for number, cells in rows if not cells[0].startswith("#")]


def _every_10_ms(hz: list[float]) -> Contour:
    return Contour.of(FRAME_STEP * np.arange(len(hz)), hz, 0.0, FRAME_STEP * len(hz))


def _check_width(rows: Rows, widths: tuple[int, ...], expected: str) -> None:
    for line, cells in rows:
        if len(cells) not in widths or not cells[0]:
            raise Pyf0Error(f"Line {line}: expected {expected}. Mend or remove that line.")


def parse_hz(text: str) -> Contour:
    """MOMEL's input: one value every 10 ms from time 0."""
    rows = _frames(text)
    _check_width(rows, (1,), "one F0 value, 0 for unvoiced")
    return _every_10_ms([_value(cells[0], line) for line, cells in rows])


def format_hz(contour: Contour) -> str:
    if contour.start < 0:
        raise Pyf0Error(
            "A .hz file starts at time 0, and this contour starts earlier. Save it as a PitchTier."
        )
    hz = contour.at(FRAME_STEP * np.arange(math.ceil(contour.end / FRAME_STEP - 1e-6)))
    return "".join(f"{value:.2f}\n" for value in np.nan_to_num(hz))


def parse_f0_ascii(text: str) -> Contour:
    """Mixdorff's input: Hz, voicing, energy and voicing every 10 ms. Hz counts only where voicing is 1."""
    rows = _frames(text)
    _check_width(rows, (2, 3, 4), "Hz, voicing (0 or 1), energy and voicing")
    return _every_10_ms([_value(cells[0], line) * (_value(cells[1], line) > 0.5) for line, cells in rows])
