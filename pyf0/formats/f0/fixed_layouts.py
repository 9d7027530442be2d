"""F0 in lines of a fixed layout, known by the file's ending: .hz, .f0_ascii and .momel."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ...core.units import FRAME_STEP
from .contours import frames_of_points
from .frames import F0Table, frames_of_rows
from .source import F0File

# Tracks with a line every 10 ms from time 0: MOMEL's .hz and Mixdorff's .f0_ascii.


def _frames(text: str, headings: tuple[str, ...], widths: tuple[int, ...], expected: str) -> F0Table:
    lines = enumerate(text.strip().split("\n"), 1)
    rows = [(number, re.split(r"[\s;]+", line.strip())) for number, line in lines if line.strip()[:1] != "#"]
    for line, cells in rows:
        if len(cells) not in widths or not cells[0]:
            raise Pyf0Error(f"Line {line}: expected {expected}. Mend or remove that line.")
    return replace(frames_of_rows(headings, rows), f0=0, f0_unit="hz", step=FRAME_STEP)


def parse_hz(text: str) -> F0Table:
    return _frames(text, ("F0",), (1,), "one F0 value, 0 for unvoiced")


def parse_f0_ascii(text: str) -> F0Table:
    """Hz counts only where voicing is 1."""
    table = _frames(text, ("F0", "voicing"), (2, 3, 4), "Hz, voicing (0 or 1), energy and voicing")
    return replace(table, headings=("F0",), columns=[table.numbers(0) * (table.numbers(1) > 0.5)])


def read_ten_ms(source: F0File) -> F0Table | None:
    parse = {".hz": parse_hz, ".f0_ascii": parse_f0_ascii}.get(source.suffix)
    return parse(source.text) if parse else None


def format_hz(contour: Contour) -> str:
    if contour.start < 0:
        raise Pyf0Error(
            "A .hz file starts at time 0, and this contour starts earlier. Save it as a PitchTier."
        )
    hz = contour.at(FRAME_STEP * np.arange(math.ceil(contour.end / FRAME_STEP - 1e-6)))
    return "".join(f"{value:.2f}\n" for value in np.nan_to_num(hz))


# The targets of a .momel file, as F0.


def content_lines(text: str) -> list[tuple[int, str]]:
    lines = ((number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    return [(number, line) for number, line in lines if line and not line.startswith((";", "#"))]


def momel_frames(text: str) -> F0Table:
    """Targets as milliseconds and Hz."""
    targets = []
    for number, line in content_lines(text):
        values = [parse_number(cell) for cell in re.split(r"[\s;]+", line)]
        if len(values) != 2 or values[0] is None or values[1] is None or values[1] <= 0:
            raise Pyf0Error(
                f"Line {number}: expected a time in ms and F0 in Hz, like 392.4 254.5. Mend that line."
            )
        targets.append((values[0], values[1]))
    if not targets:
        raise Pyf0Error("It holds no targets. Write a time in ms and F0 in Hz on each line.")
    times, hz = np.array(sorted(targets)).T
    return replace(frames_of_points(times, hz, (0.0, float(times[-1]))), time_unit="ms")


def read_momel(source: F0File) -> F0Table | None:
    return momel_frames(source.text) if source.suffix == ".momel" else None
