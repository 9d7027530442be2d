"""Where things lie in the editor's window: its panels, their axes, and the room that text takes.

The window is a page of 100 by 100 units, with y running upwards.
"""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.labels import Layout
from ...core.tiers import Tier
from ...core.units import Array
from ...pictures.page import Box

WHITE, GREY, SILVER = "#ffffff", "#666666", "#b0b0b0"
CHOSEN, CHOSEN_LIGHT, ALERT, KEY = "#e69f00", "#fdf0d5", "#c00000", "#0060a0"

THIN = 1.0  # pixels; the width of most lines

REACH = 0.8  # of the sheet's width: how far from a point or an edge a click still means it
_ASPECT = 0.58  # the Demo window's height over its width, as it opens
_EM = 1.04  # of the sheet's width: the size of the letters in the Demo window as it opens
_LETTERS_BY_WIDTH = {  # in ems, of Helvetica and Arial
    0.23: "ijl'|",
    0.28: " .,:;!/[]ftI",
    0.34: "()-r",
    0.5: "cksvxyzJ",
    0.56: "abdeghnopquL0123456789_?",
    0.62: "FTZ",
    0.73: "wABCDEHKNPRSUVXY",
    0.84: "mGMOQ",
    1.0: "W%@…←→",
}
_WIDTHS = {letter: width * _EM for width, letters in _LETTERS_BY_WIDTH.items() for letter in letters}
LEFT, RIGHT = 6.5, 84.0  # of the time axis
LINE = 2.7  # the height of a line of text
_TOP = 93.0  # under the title and the selection's times
_WAVE, _SCROLL_BAR, _TIER = 10.0, 1.8, 3.6  # heights
_TALL_WAVE = 20.0  # height, while pulses are marked
_COMMAND_LANE, _TARGET_LANE = 8.0, 6.0  # heights; a command's size is drawn, and a target's only written
_TONE_LANE = 6.6  # height; a label over its confidence
_LEAST_F0 = 27.0  # height; tiers that would leave less are not shown


def distance(across: ArrayLike, up: ArrayLike) -> Array:
    """Return a distance as it looks on the screen, in units of the window's width."""
    return np.hypot(across, np.multiply(up, _ASPECT))


def _letter_width(letter: str) -> float:
    if letter in _WIDTHS:
        return _WIDTHS[letter]
    if unicodedata.combining(letter):
        return 0.0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05 * _EM
    return _EM * (0.8 if letter.isupper() else 0.65)


def text_width(text: str) -> float:
    return sum(map(_letter_width, text))


def shortened(text: str, room: float) -> str:
    """Return the text on one line, cut short with dots where it is wider than `room`."""
    text = " ".join(text.split())
    if text_width(text) <= room:
        return text
    room -= _letter_width("…")
    for index, letter in enumerate(text):
        room -= _letter_width(letter)
        if room < 0:
            return text[:index] + "…" if index else ""
    return text


def wrapped(text: str, room: float, most_lines: int) -> list[str]:
    lines = [""]
    for word in text.split():
        if lines[-1] and len(lines) < most_lines and text_width(f"{lines[-1]} {word}") > room:
            lines.append("")
        lines[-1] += f" {word}"
    return [shortened(line, room) for line in lines]


@dataclass(frozen=True)
class TimeAxis:
    start: float
    end: float

    def x(self, times: ArrayLike) -> Array:
        return LEFT + (RIGHT - LEFT) * (np.asarray(times) - self.start) / (self.end - self.start)

    def place(self, time: float) -> float:
        """Return the x of a time, or the edge beyond which it lies."""
        share = (time - self.start) / (self.end - self.start)
        return LEFT + (RIGHT - LEFT) * min(max(share, 0.0), 1.0)

    def time(self, x: float) -> float:
        return self.start + (self.end - self.start) * (x - LEFT) / (RIGHT - LEFT)

    def shows(self, time: float) -> bool:
        return self.start <= time <= self.end


@dataclass(frozen=True)
class PitchAxis:
    """Logarithmic, so that an octave error is the same step everywhere."""

    low: float
    high: float
    box: Box

    def y(self, hz: ArrayLike) -> Array:
        """Return the height of an F0. What is out of range lies on the edge."""
        share = np.log(np.clip(hz, self.low, self.high) / self.low) / math.log(self.high / self.low)
        return np.asarray(self.box.bottom + self.box.height * share)

    def hz(self, y: float) -> float:
        return float(self.low * (self.high / self.low) ** ((y - self.box.bottom) / self.box.height))


@dataclass(frozen=True)
class Panels:
    wave: Box
    f0: Box
    lanes: list[tuple[Layout, Box]]
    tiers: list[tuple[Tier, Box]]
    scroll_bar: Box
    side: Box
    foot: float  # of the lowest panel on the time axis
    hint: float  # the middle of the upper of two lines
    tones: Box  # without height if there are none


def arrange(
    floor: float,
    layouts: Sequence[Layout],
    has_commands: bool,
    tiers: Sequence[Tier],
    has_tones: bool,
    has_tall_wave: bool,
) -> Panels:
    """Fill the window from the buttons, which end at `floor`, upwards. The F0 gets what is left."""
    hint = floor + 1.5 * LINE + 0.3
    scroll_bar = Box(LEFT, RIGHT, hint + 0.7 * LINE, hint + 0.7 * LINE + _SCROLL_BAR)
    foot = scroll_bar.top + LINE + 0.6
    wave = Box(LEFT, RIGHT, _TOP - (_TALL_WAVE if has_tall_wave else _WAVE), _TOP)
    lane_height = _COMMAND_LANE if has_commands else _TARGET_LANE
    room = wave.bottom - foot - lane_height * len(layouts) - _TONE_LANE * has_tones
    tiers = tiers[: max(1, int((room - _LEAST_F0) / _TIER))]
    f0 = Box(LEFT, RIGHT, wave.bottom - room + _TIER * len(tiers), wave.bottom)
    tones = Box(LEFT, RIGHT, f0.bottom - _TONE_LANE * has_tones, f0.bottom)

    def stacked(top: float, height: float, count: int) -> list[Box]:
        return [Box(LEFT, RIGHT, top - height * (n + 1), top - height * n) for n in range(count)]

    return Panels(
        wave,
        f0,
        list(zip(layouts, stacked(tones.bottom, lane_height, len(layouts)), strict=True)),
        list(zip(tiers, stacked(foot + _TIER * len(tiers), _TIER, len(tiers)), strict=True)),
        scroll_bar,
        Box(RIGHT + 1, 99.4, scroll_bar.top, _TOP),
        foot,
        hint,
        tones,
    )
