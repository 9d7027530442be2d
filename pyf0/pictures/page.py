"""The page model: lines, dots, patches and text, which matplotlib, Praat and SVG each draw as they stand.

Places are in mm from the bottom left corner. Line widths and type sizes are in points. Nothing is
transparent and nothing needs clipping, since EPS and Praat can do neither.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.units import Array
from .sound import Signal

POINT = 25.4 / 72  # mm
BLACK = "#000000"
RULE = 0.5  # pt; of frames and ticks. Journals ask for no less than 0.3
TICK, TICK_GAP = 0.9, 0.6  # mm; a tick's length, and the space between it and its number
_LINE_PITCH = 1.45  # type sizes; leaves room for stacked diacritics
BASELINE = 0.33  # type sizes from the middle of a line of text down to its baseline

Place = tuple[float, float]


def line_height(size: float) -> float:
    """Return the mm that a line of text takes."""
    return size * POINT * _LINE_PITCH


def ticks(low: float, high: float, wanted: float = 5) -> list[float]:
    """Return about so many round values in a range."""
    rough = (high - low) / wanted
    step = min(
        (10 ** np.floor(np.log10(rough)) * f for f in (1, 2, 5, 10)), key=lambda s: abs(np.log(s / rough))
    )
    return [
        round(float(k * step), 10) + 0.0 for k in np.arange(np.ceil(low / step), np.floor(high / step) + 1)
    ]


class Line(NamedTuple):
    """NaN lifts the pen. `group` names the trace that a mark belongs to."""

    x: Array
    y: Array
    colour: str = BLACK
    width: float = RULE
    dashed: bool = False
    group: str = ""


class Dots(NamedTuple):
    x: Array
    y: Array
    colour: str
    diameter: float  # mm
    filled: bool = True
    group: str = ""


class Patch(NamedTuple):
    """A filled shape without an outline."""

    x: Array
    y: Array
    colour: str


class Text(NamedTuple):
    """One line of plain text. `y` is its middle; an `upright` one reads upwards and is centred on `x`."""

    x: float
    y: float
    text: str
    size: float = 10.0
    align: str = "centre"  # or left or right
    upright: bool = False
    colour: str = BLACK


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    @property
    def middle(self) -> float:
        return (self.bottom + self.top) / 2

    def holds(self, x: float, y: float) -> bool:
        return self.left <= x <= self.right and self.bottom <= y <= self.top

    def filled(self, colour: str) -> Patch:
        left, right, bottom, top = self
        return Patch(np.array([left, right, right, left]), np.array([bottom, bottom, top, top]), colour)

    def framed(self, colour: str = BLACK, width: float = RULE) -> Line:
        left, right, bottom, top = self
        x, y = np.array([left, right, right, left, left]), np.array([bottom, bottom, top, top, bottom])
        return Line(x, y, colour, width)


def segment(start: Place, end: Place, colour: str = BLACK, width: float = RULE) -> Line:
    """Return a straight line between two places."""
    return Line(np.array([start[0], end[0]]), np.array([start[1], end[1]]), colour, width)


class Spectrogram(NamedTuple):
    """The place for `signal` from `start` to `end` in s, and from 0 to `highest_hz`."""

    box: Box
    signal: Signal
    start: float
    end: float
    highest_hz: float


Mark = Line | Dots | Patch | Text | Spectrogram


@dataclass(frozen=True)
class Frame:
    """A panel's place and axes. Ticks are values with their texts, and `marks` is what the panel shows."""

    box: Box
    start: float
    end: float
    size: float
    low: float = 0.0
    high: float = 1.0
    is_log: bool = False
    value_ticks: tuple[tuple[float, str], ...] = ()
    time_ticks: tuple[tuple[float, str], ...] = ()
    value_title: Text | None = None
    time_title: Text | None = None
    marks: tuple[Mark, ...] = ()
    title: str = ""  # its text is among the marks

    def across(self, times: Array | float) -> Array:
        share = (np.asarray(times, float) - self.start) / (self.end - self.start)
        return self.box.left + share * (self.box.right - self.box.left)

    def up(self, values: Array | float) -> Array:
        scale = np.log if self.is_log else np.asarray
        share = (scale(values) - scale(self.low)) / (scale(self.high) - scale(self.low))
        return self.box.bottom + share * (self.box.top - self.box.bottom)

    def border(self) -> Iterator[Mark]:
        """Yield the outline, the ticks with their numbers, and the titles of the axes."""
        left, bottom = self.box.left, self.box.bottom
        yield self.box.framed()
        for value, text in self.value_ticks:
            y = float(self.up(value))
            yield segment((left - TICK, y), (left, y))
            yield Text(left - TICK - TICK_GAP, y, text, self.size, "right")
        for time, text in self.time_ticks:
            x = float(self.across(time))
            yield segment((x, bottom - TICK), (x, bottom))
            if text:
                yield Text(x, bottom - TICK - line_height(self.size) / 2, text, self.size)
        yield from filter(None, (self.value_title, self.time_title))


@dataclass(frozen=True)
class Page:
    """`heading` holds the title and the legend."""

    width: float
    height: float
    heading: tuple[Mark, ...]
    frames: tuple[Frame, ...]

    def marks(self) -> Iterator[Mark]:
        """Yield everything on the page, in the order of painting."""
        yield from self.heading
        for frame in self.frames:
            yield from frame.marks
            yield from frame.border()
