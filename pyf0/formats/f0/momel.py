"""The targets of a .momel file, as F0."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from .contours import frames_of_points
from .frames import Frames
from .source import Source


def content_lines(text: str) -> list[tuple[int, str]]:
    lines = ((number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    return [(number, line) for number, line in lines if line and not line.startswith((";", "#"))]


def momel_frames(text: str) -> Frames:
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


def read(source: Source) -> Frames | None:
    return momel_frames(source.text) if source.suffix == ".momel" else None
