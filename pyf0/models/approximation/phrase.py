"""What both fitters start from: a phrase's first guesses, with the bounds and priors of its targets."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.labels import Row
from ...core.options import Settings
from ...core.units import FRAME_STEP, Array
from ...tracking.frames import Frames
from ..common import excess
from .equations import END, HEIGHT, N_VALUES, SLOPE, START, at_rest, contour
from .targets import as_array

RATE_PER_ORDER = 15.0  # 1/s; the usual rate grows with the order, so that an approach takes about as long
NOISE_ST = 0.45  # how far a frame is expected to lie from the model, by microprosody and tracking error
# Widths of the priors on height (st, around the syllable's own F0), slope (st/s, around 0) and log rate.
_PRIOR_SD = np.array([4.0, 40.0, 0.5])
_LEAST_PENALTY = 1e-8  # stands for a penalty of 0, so that the priors' widths stay finite
_HEIGHT_MARGIN = 12.0  # st; a target that is never reached may lie well outside the measured F0
_LEAST_MOVING_SLOPE = 1.0  # st/s; keeps a target that is labelled rising or falling from being level
_LATER_HALF = np.linspace(0.5, 1, 5)  # shares of a syllable; F0 is nearest to its target there


@dataclass(frozen=True, eq=False)
class Phrase:
    """Targets between two resets, with the bounds and prior means of their height, slope and log rate."""

    targets: Array
    low: Array
    high: Array
    usual: Array
    onset: float  # st; the level at which the phrase starts
    limits: tuple[float, float]  # st; the contour stays between these where nothing is voiced
    order: int
    penalty: float  # the strength of the priors
    leeway: float = 0.0  # s that a boundary may move

    @property
    def prior_sd(self) -> Array:
        return _PRIOR_SD / np.sqrt(max(self.penalty, _LEAST_PENALTY))

    def part(self, targets: Array, index: slice) -> Phrase:
        return replace(
            self, targets=targets[index], low=self.low[index], high=self.high[index], usual=self.usual[index]
        )


def height_range(frames: Frames, settings: Settings) -> tuple[float, float]:
    """Return the user's limits. One that is not given lies an octave beyond the F0, and never crosses the other."""
    semitones = frames.semitones
    lowest, highest = settings["min_height"], settings["max_height"]
    if not lowest:
        lowest = min(semitones.min() - _HEIGHT_MARGIN, highest or np.inf)
    if not highest:
        highest = max(semitones.max() + _HEIGHT_MARGIN, lowest)
    return lowest, highest


def _slope_range(shape: str | None, settings: Settings) -> tuple[float, float]:
    """Return the least and greatest slope for a shape. Task dynamics has only level targets."""
    least, most = settings.get("min_slope", 0.0), settings.get("max_slope", 0.0)
    if shape == "level":
        return 0.0, 0.0
    if shape == "rising":
        return max(_LEAST_MOVING_SLOPE, least), max(_LEAST_MOVING_SLOPE, most)
    if shape == "falling":
        return min(-_LEAST_MOVING_SLOPE, least), min(-_LEAST_MOVING_SLOPE, most)
    return least, most


def first_guess(
    rows: list[Row],
    edges: Array,
    frames: Frames,
    heights: tuple[float, float],
    limits: tuple[float, float],
    order: int,
    settings: Settings,
) -> Phrase:
    """Return level targets at the F0 of each syllable's later half, unless the rows have values already.

    `edges` holds each row's start and end on the frames' time axis.
    """
    log_rates = np.log([settings["min_rate"], settings["max_rate"]])
    ranges = np.array([[heights, _slope_range(row.get("shape"), settings), log_rates] for row in rows])
    low, high = ranges[..., 0], ranges[..., 1]

    usual = np.tile([0.0, 0.0, np.log(RATE_PER_ORDER * order)], (len(rows), 1))
    late_times = edges[:, :1] + np.diff(edges) * _LATER_HALF
    usual[:, HEIGHT] = np.interp(late_times, frames.times, frames.semitones).mean(axis=1)

    values = as_array(rows)[:, :N_VALUES] if "height" in rows[0] else usual
    targets = np.hstack([np.clip(values, low, high), edges])
    onset = float(np.interp(edges[0, 0], frames.times, frames.semitones))
    return Phrase(
        targets, low, high, usual, onset, limits, order, settings["penalty"], settings["move_boundaries"]
    )


# ------------------------------------------------------------------------------------------------------------
# The voiceless end of a phrase, through which a steep last target would carry F0 out of the speaker's range.
# Flattening that target would falsify the slope that was measured. So it stops at the last frame instead:
# `hold_end` gives the seconds that are left of its syllable, in which F0 stays level, and `height` is its value
# where it stops.

_HOLD_DECIMALS = 4  # of a second, as on a tier


def tail_start(targets: Array, frames: Frames) -> float:
    """Return the time from which the last target could be held level: the last frame, if that lies well inside it."""
    start, end = targets[-1, [START, END]]
    has_frames = frames.times.size and frames.times[-1] >= start + FRAME_STEP
    return float(min(frames.times[-1], end) if has_frames else end)


def stopped_early(phrase: Phrase, targets: Array, onset: float, frames: Frames) -> Row:
    """Return the values that change in the last target, if it has to stop before its syllable ends."""
    last = targets[-1]
    hold = round(float(last[END] - tail_start(targets, frames)), _HOLD_DECIMALS)
    if not hold or not phrase.penalty:
        return {}
    times = np.arange(last[END], last[END] - hold, -FRAME_STEP)[::-1]
    semitones = contour(targets, at_rest(onset, phrase.order), times)
    height = float(last[HEIGHT] - last[SLOPE] * hold)
    is_allowed = phrase.low[-1, HEIGHT] <= height <= phrase.high[-1, HEIGHT]
    runs_off = excess(semitones, *phrase.limits).any()
    return {"height": height, "hold_end": hold} if runs_off and is_allowed else {}
