"""A page's marks as the Table that `screen.proc` draws in Praat's Demo window.

The page is 100 by 100 there. Lines are solid and their widths are in pixels, dots are filled, and all text has
one size, which follows the window. Praat draws each mark with one command, which is what keeps a key fast.
"""

from __future__ import annotations

import struct
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..core.labels import Row
from ..core.units import Array
from ..formats.praat_picture import praat_text
from ..formats.praat_text import format_table
from .page import BLACK, Box, Dots, Line, Patch, Text


class Image(NamedTuple):
    """Greys from 0 (white) to 1 (black) that fill a box. The first row is the lowest."""

    box: Box
    greys: Array


ScreenMark = Line | Dots | Patch | Text | Image


def matrix_file(image: Image) -> bytes:
    """Return the greys as a Matrix in Praat's binary format, which it reads far faster than text."""
    axes = (struct.pack(">ddidd", 0, count, count, 1, 0.5) for count in image.greys.shape[::-1])
    return b"ooBinaryFile\x08Matrix 2" + b"".join(axes) + image.greys.astype(">f8").tobytes()


def _row(kind: str, colour: str, place: Iterable[float], size: float = 1.0, text: str = "") -> Row:
    """Return a row of the Table. `place` is x, x2, y and y2."""
    rgb = ",".join(f"{part / 255:.3f}" for part in bytes.fromhex(colour[1:]))
    row: Row = {"kind": kind, "colour": f"{{{rgb}}}", "size": f"{size:.2f}", "text": text}
    return row | {name: f"{value:.2f}" for name, value in zip(("x", "x2", "y", "y2"), place, strict=True)}


def _polygon(mark: Line | Dots | Patch) -> str:
    """Return the points in hundredths. Praat's Polygon needs three, none the same as the one before."""
    points = np.rint(np.column_stack([mark.x, mark.y]) * 100).astype(int)
    points = points[np.diff(points, axis=0, prepend=-1).any(axis=1)]
    if len(points) < 3 or (points[0] == points[-1]).all():
        points = np.vstack([points, points[-1] + (1, 0), points[-1] + (1, 1)])
    return " ".join(map(str, points.ravel().tolist()))


def _box_of(mark: Line | Patch) -> Box | None:
    """Return the box that the mark frames or fills, if any. Praat draws that faster than a Polygon."""
    if mark.x.size not in (4, 5):
        return None
    box = Box(mark.x[0], mark.x[2], mark.y[0], mark.y[2])
    same = box.framed() if isinstance(mark, Line) else box.filled(mark.colour)
    return box if np.array_equal(mark[:2], same[:2]) else None


def _row_of(mark: ScreenMark) -> Row:
    nowhere = (0, 0, 0, 0)
    if isinstance(mark, Text):
        return _row(mark.align, mark.colour, (mark.x, 0, mark.y, 0), text=praat_text(mark.text))
    if isinstance(mark, Image):
        return _row("image", BLACK, mark.box)
    if isinstance(mark, Dots):
        return _row("dots", mark.colour, nowhere, mark.diameter, _polygon(mark))
    box = _box_of(mark)
    if isinstance(mark, Patch):
        if box:
            return _row("box", mark.colour, box)
        return _row("shape", mark.colour, nowhere, text=_polygon(mark))
    if box:
        return _row("frame", mark.colour, box, mark.width)
    if mark.x.size == 2:
        return _row("line", mark.colour, (*mark.x, *mark.y), mark.width)
    return _row("path", mark.colour, nowhere, mark.width, _polygon(mark))


def _shows(mark: ScreenMark) -> bool:
    return isinstance(mark, Image) or bool(mark.text if isinstance(mark, Text) else mark.x.size)


def screen_table(marks: Iterable[ScreenMark]) -> str:
    return format_table([_row_of(mark) for mark in marks if _shows(mark)])
