"""Where the editor's panels lie, and how times and pitches map onto them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.labels import Layout
from ...core.tiers import Tier
from ...core.units import Array
from .sheet import Box

LEFT, RIGHT = 6.5, 84.0  # of the time axis
LINE = 2.7  # the height of a line of text
_TOP = 93.0  # under the title and the selection's times
_WAVE, _SCROLL_BAR, _TIER = 10.0, 1.8, 3.6  # heights
_COMMAND_LANE, _TARGET_LANE = 8.0, 6.0  # heights; a command's size is drawn, and a target's only written
_LEAST_F0 = 27.0  # height; tiers that would leave less are not shown


@dataclass(frozen=True)
class TimeAxis:
    start: float
    end: float

    def x(self, times: ArrayLike) -> Array:
        return LEFT + (RIGHT - LEFT) * (np.asarray(times) - self.start) / (self.end - self.start)

    def place(self, time: float) -> float:
        """The x of a time, or the edge beyond which it lies."""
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
        """What is out of range lies on the edge."""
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


def arrange(floor: float, layouts: Sequence[Layout], has_commands: bool, tiers: Sequence[Tier]) -> Panels:
    """Fill the window from the buttons, which end at `floor`, upwards. The F0 gets what is left."""
    hint = floor + 1.5 * LINE + 0.3
    scroll_bar = Box(LEFT, RIGHT, hint + 0.7 * LINE, hint + 0.7 * LINE + _SCROLL_BAR)
    foot = scroll_bar.top + LINE + 0.6
    wave = Box(LEFT, RIGHT, _TOP - _WAVE, _TOP)
    lane_height = _COMMAND_LANE if has_commands else _TARGET_LANE
    room = wave.bottom - foot - lane_height * len(layouts)
    tiers = tiers[: max(1, int((room - _LEAST_F0) / _TIER))]
    f0 = Box(LEFT, RIGHT, wave.bottom - room + _TIER * len(tiers), wave.bottom)

    def stacked(top: float, height: float, count: int) -> list[Box]:
        return [Box(LEFT, RIGHT, top - height * (n + 1), top - height * n) for n in range(count)]

    return Panels(
        wave,
        f0,
        list(zip(layouts, stacked(f0.bottom, lane_height, len(layouts)), strict=True)),
        list(zip(tiers, stacked(foot + _TIER * len(tiers), _TIER, len(tiers)), strict=True)),
        scroll_bar,
        Box(RIGHT + 1, 99.4, scroll_bar.top, _TOP),
        foot,
        hint,
    )


def round_values(low: float, high: float, wanted: int) -> list[float]:
    """About so many round values in a range."""
    rough = (high - low) / wanted
    power = 10.0 ** math.floor(math.log10(rough))
    step = min((power * factor for factor in (1, 2, 5, 10)), key=lambda step: abs(math.log(step / rough)))
    return [round(n * step, 10) + 0.0 for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
