"""Tracks with a line every 10 ms from time 0: MOMEL's .hz and Mixdorff's .f0_ascii."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.units import FRAME_STEP
from .frames import Frames, frames_of_rows
from .source import Source


def _frames(text: str, headings: tuple[str, ...], widths: tuple[int, ...], expected: str) -> Frames:
    lines = enumerate(text.strip().split("\n"), 1)
    rows = [(number, re.split(r"[\s;]+", line.strip())) for number, line in lines if line.strip()[:1] != "#"]
    for line, cells in rows:
        if len(cells) not in widths or not cells[0]:
            raise Pyf0Error(f"Line {line}: expected {expected}. Mend or remove that line.")
    return replace(frames_of_rows(headings, rows), f0=0, f0_unit="hz", step=FRAME_STEP)


def parse_hz(text: str) -> Frames:
    return _frames(text, ("F0",), (1,), "one F0 value, 0 for unvoiced")


def parse_f0_ascii(text: str) -> Frames:
    """Hz counts only where voicing is 1."""
    table = _frames(text, ("F0", "voicing"), (2, 3, 4), "Hz, voicing (0 or 1), energy and voicing")
    return replace(table, headings=("F0",), columns=[table.numbers(0) * (table.numbers(1) > 0.5)])


def read(source: Source) -> Frames | None:
    parse = {".hz": parse_hz, ".f0_ascii": parse_f0_ascii}.get(source.suffix)
    return parse(source.text) if parse else None


def format_hz(contour: Contour) -> str:
    if contour.start < 0:
        raise Pyf0Error(
            "A .hz file starts at time 0, and this contour starts earlier. Save it as a PitchTier."
        )
    hz = contour.at(FRAME_STEP * np.arange(math.ceil(contour.end / FRAME_STEP - 1e-6)))
    return "".join(f"{value:.2f}\n" for value in np.nan_to_num(hz))
