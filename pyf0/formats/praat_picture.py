"""Praat's picture files, which hold the Picture window's drawing as a list of steps.

After a name of 16 bytes and a count come the steps: a code, the number of its values, and those values, all
as big-endian 32-bit floats. Text is the exception, and stands as raw bytes, eight to a value.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import Pyf0Error

_NAME = re.compile(rb"PraatPicture(File|\d{4})")
_OLD_HEIGHT = 12  # inches; newer Praats put the height of their sheet in the name
_LARGEST_PLAIN_COUNT = 0xFFFFFF  # a float holds no more exactly


class Code(IntEnum):
    """Those that pyf0 writes or looks for."""

    VIEWPORT = 101
    AXES = 104
    TEXT = 105
    POLYLINE = 106
    FILLED_AREA = 109
    FONT = 119
    FONT_SIZE = 120
    FONT_STYLE = 121
    ALIGNMENT = 122
    ROTATION = 123
    LINE_TYPE = 124
    LINE_WIDTH = 125
    GROUP = 128  # starts what one command drew, which Undo takes back as a whole
    CIRCLE = 131
    DISC = 132
    IMAGE = 154
    COLOUR = 159
    IMAGE_FILE = 160
    SPECKLE_SIZE = 165


# Steps that set the pen, the font or the place, and leave no ink.
_SETTINGS = frozenset([*range(101, 105), *range(119, 129), *range(139, 148), 157, 159, 164, 165])
_NUMBERS_BEFORE_TEXT = {Code.TEXT: 3, Code.IMAGE_FILE: 5}


class Step(NamedTuple):
    """`data` holds `size` values as the file does, so that a step is written back as it was read."""

    code: int
    size: int
    data: bytes

    @classmethod
    def of(cls, code: Code, values: ArrayLike = ()) -> Step:
        numbers = np.asarray(values, ">f4")
        return cls(code, numbers.size, numbers.tobytes())

    @classmethod
    def text(cls, x: float, y: float, text: str) -> Step:
        raw = text.encode(errors="replace")
        length = len(raw) // 8 + 1  # with room for the closing zero
        return cls(Code.TEXT, 3 + length, struct.pack(">3f", x, y, length) + raw.ljust(8 * length, b"\0"))

    @property
    def values(self) -> list[float]:
        return list(np.frombuffer(self.data, ">f4").tolist())

    @property
    def leaves_ink(self) -> bool:
        return self.code not in _SETTINGS


class PictureFile(NamedTuple):
    name: bytes
    steps: Sequence[Step]

    @property
    def height(self) -> int:
        """Of the sheet, in inches. Viewports are measured up from its bottom."""
        return int(self.name[-4:]) if self.name[-4:].isdigit() else _OLD_HEIGHT


def praat_text(text: str) -> str:
    """Return text on one line, with the characters that start a style in Praat spelt as its trigraphs."""
    return re.sub(r"[%#^_$]", r"\\\g<0> ", " ".join(text.split()).replace("\\", "\\bs"))


def parse_drawing(content: bytes) -> PictureFile:
    unknown = Pyf0Error("This Praat keeps its Picture window in a form that pyf0 does not know. Update pyf0.")
    if not _NAME.match(content):
        raise unknown
    steps, place = [], 20
    try:
        while place < len(content):
            code, size = map(int, struct.unpack_from(">2f", content, place))
            place += 8
            if size == -1:
                (size,) = struct.unpack_from(">i", content, place)
                place += 4
            numbers = next((n for known, n in _NUMBERS_BEFORE_TEXT.items() if known == code), size)
            end = place + 4 * numbers + 8 * (size - numbers)
            if not 0 <= numbers <= size or end > len(content):
                raise unknown
            steps.append(Step(code, size, content[place:end]))
            place = end
    except (struct.error, ValueError, OverflowError):
        raise unknown from None
    # Steps that were misread would be written back as something else, and the user's drawing with them.
    if steps and struct.unpack_from(">i", content, 16)[0] != _count(steps):
        raise unknown
    return PictureFile(content[:16], steps)


def _count(steps: Sequence[Step]) -> int:
    return sum(2 + step.size for step in steps)


def format_drawing(drawing: PictureFile) -> bytes:
    parts = [drawing.name, struct.pack(">i", _count(drawing.steps))]
    for code, size, data in drawing.steps:
        is_large = size > _LARGEST_PLAIN_COUNT
        parts += [struct.pack(">2fi", code, -1, size) if is_large else struct.pack(">2f", code, size), data]
    return b"".join(parts)
