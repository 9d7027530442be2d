"""One target after another, as in the paper. For each syllable in turn:

1. Try every rate and slope on a grid, each with the height that suits it best.
2. Keep the trial of least cost, which is its squared error plus its distance from the priors.
   If it passes the fence where nothing is voiced, keep the best that does not.
3. Hand the state in which it ends to the next syllable.
"""

from __future__ import annotations

import numpy as np

from ...core.units import FRAME_STEP, Array
from ...tracking.frames import Frames, frame_numbers
from ..fence import excess
from .equations import END, HEIGHT, LOG_RATE, N_VALUES, SLOPE, START, Response, Timing, at_rest, stops_of
from .phrase import NOISE_ST, Phrase
from .tails import tail_start

_RATE_STEPS = 60  # about 5% apart in the default range
_FENCE_COST = 1000.0  # for a semitone beyond the fence; as much as 200 frames that are a semitone off
_SLOPE_STEPS = 111  # 2 st/s apart in the default range; an odd number, so that level is among them


def fit_left_to_right(phrase: Phrase, frames: Frames) -> tuple[Array, float]:
    """The targets and the starting level."""
    targets = phrase.targets.copy()
    state = at_rest(phrase.onset, phrase.order)
    tail = tail_start(targets, frames)
    for index, stop in enumerate(stops_of(targets)):
        target = targets[index]
        near = frames.between(target[START], target[END])
        # A voiceless end is not fenced, since the last target can stop before it.
        unvoiced = _unvoiced_times(
            frames, target[START], min(stop, tail) if phrase.penalty else target[START]
        )
        target[:N_VALUES] = _best_on_grid(phrase, index, state, near, unvoiced)
        timing = Timing(target[None], np.empty(0), phrase.order, stop[None])
        state = Response(timing, target[None], state).states[-1]
    return targets, phrase.onset


def _unvoiced_times(frames: Frames, start: float, end: float) -> Array:
    voiced = np.rint(frames.between(start, end + FRAME_STEP).times / FRAME_STEP).tolist()
    return FRAME_STEP * np.array(
        [number for number in frame_numbers(start, end).tolist() if number not in voiced]
    )


def _responses(target: Array, log_rates: Array, state: Array, times: Array) -> tuple[Array, Array, Array]:
    """For each rate: the contour if height and slope are 0, and what one unit of each adds to it.

    The contour is linear in height and slope, so these three give every other.
    """
    units = Timing(target[None], times, state.size).unit_responses(np.exp(log_rates))
    return state @ units[:, : state.size], units[:, state.size + HEIGHT], units[:, state.size + SLOPE]


def _best_on_grid(
    phrase: Phrase, index: int, state: Array, frames: Frames, unvoiced: Array
) -> tuple[float, float, float]:
    """One target's height, slope and log rate. The arrays' axes are slope, rate and frame."""
    low, high, usual = phrase.low[index], phrase.high[index], phrase.usual[index]
    precision = 1 / phrase.prior_sd**2
    weights = frames.trust / NOISE_ST**2
    log_rates = np.linspace(low[LOG_RATE], high[LOG_RATE], _RATE_STEPS)
    slopes = np.unique(np.linspace(low[SLOPE], high[SLOPE], _SLOPE_STEPS))[:, None]
    times = np.append(frames.times, unvoiced)
    responses = np.array(_responses(phrase.targets[index], log_rates, state, times))
    (base, per_height, per_slope), in_gaps = np.split(responses, [frames.times.size], axis=-1)

    # The best height has a closed form: weighted least squares on what the slope leaves unexplained.
    unexplained = frames.semitones - base - slopes[..., None] * per_slope
    pull = (unexplained * per_height) @ weights + precision[HEIGHT] * usual[HEIGHT]
    stiffness = per_height**2 @ weights + precision[HEIGHT]
    heights = np.clip(pull / stiffness, low[HEIGHT], high[HEIGHT])

    cost = (unexplained - heights[..., None] * per_height) ** 2 @ weights
    for column, values in ((HEIGHT, heights), (SLOPE, slopes), (LOG_RATE, log_rates)):
        cost = cost + precision[column] * (values - usual[column]) ** 2
    best_slope, best_rate = np.unravel_index(np.argmin(cost), cost.shape)
    best = in_gaps[:, best_rate].T @ [1, heights[best_slope, best_rate], slopes[best_slope, 0]]
    if excess(best, *phrase.fence).any():
        trials = in_gaps[0] + heights[..., None] * in_gaps[1] + slopes[..., None] * in_gaps[2]
        cost = cost + _FENCE_COST * (excess(trials, *phrase.fence) ** 2).max(axis=-1)
        best_slope, best_rate = np.unravel_index(np.argmin(cost), cost.shape)
    return heights[best_slope, best_rate], slopes[best_slope, 0], log_rates[best_rate]
