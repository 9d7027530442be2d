"""Finding the targets of a phrase: all together, or one after another as in the paper."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...core.units import FRAME_STEP, SAME_TIME, Array
from ...prepare.frames import Frames
from ..solver import Problem
from .equations import END, HEIGHT, LOG_RATE, SLOPE, START, at_rest, respond, run, stops_of

_WINDOW, _KEPT = 20, 15
_NOISE_ST, _LEAST_NOISE_ST = 0.45, 0.02
_ROBUST_ST = 6.0
# Widths of the priors on height (around the syllable's own F0), slope and log rate.
_PRIOR_SD = np.array([4.0, 40.0, 0.5])
_ONSET_SD, _GAP_SD = 1.5, 4.0
_SHORTEST_TARGET = 0.02
_RATE_STEPS, _SLOPE_STEPS = 60, 111


@dataclass(frozen=True, eq=False)
class Phrase:
    """Targets between two resets, with the bounds and prior means of their height, slope and log rate."""

    targets: Array
    low: Array
    high: Array
    usual: Array
    onset: float
    order: int
    penalty: float
    leeway: float = 0.0

    @property
    def prior_sd(self) -> Array:
        return _PRIOR_SD / np.sqrt(max(self.penalty, 1e-8))

    def part(self, targets: Array, index: slice) -> Phrase:
        return replace(
            self, targets=targets[index], low=self.low[index], high=self.high[index], usual=self.usual[index]
        )


def _with_stand_ins(frames: Frames, start: float, end: float) -> tuple[Array, Array, Array]:
    """Times, semitones and trust, with the gaps in voicing bridged at a trust of 0."""
    first, last = np.ceil(start / FRAME_STEP - 1e-5), np.floor(end / FRAME_STEP + 1e-5)
    gaps = np.setdiff1d(np.arange(first, last + 1, 2), np.rint(frames.times / FRAME_STEP)) * FRAME_STEP
    times = np.concatenate([frames.times, gaps])
    return times, np.interp(times, frames.times, frames.semitones), np.pad(frames.trust, (0, gaps.size))


def _solve_window(phrase: Phrase, frames: Frames, state: Array | None, home: Array) -> tuple[Array, float]:
    """`state` is None at a reset, where the starting level is free. `home` holds the labelled start times."""
    targets, count = phrase.targets, len(phrase.targets)
    shared = np.abs(targets[1:, START] - targets[:-1, END]) < SAME_TIME
    movable = np.flatnonzero(shared) + 1 if phrase.leeway else np.empty(0, int)
    durations = targets[:, END] - targets[:, START]
    # No boundary crosses the middle of its labelled syllables, so they stay in order.
    before, after = (
        np.clip(durations[i] / 2 - _SHORTEST_TARGET / 2, 0, phrase.leeway) for i in (movable - 1, movable)
    )
    level = phrase.onset if state is None else state[0]
    level_range = (phrase.low[0, HEIGHT], phrase.high[0, HEIGHT]) if state is None else (level, level)

    # A steep target in a voiceless coda would otherwise carry F0 octaves away, and into the next syllable.
    times, semitones, trust = _with_stand_ins(frames, targets[0, START], targets[-1, END])
    held = (trust == 0) * phrase.penalty / _GAP_SD**2

    def unpack(x: Array) -> Array:
        trial = targets.copy()
        trial[:, :3] = x[1 : 1 + 3 * count].reshape(count, 3)
        trial[movable, START] = trial[movable - 1, END] = x[1 + 3 * count :]
        return trial

    def predict(x: Array) -> tuple[Array, Callable[[], Array]]:
        values, _, derivatives = run(
            unpack(x), at_rest(x[0], phrase.order) if state is None else state, times
        )

        def jacobian() -> Array:
            if not movable.size:
                return derivatives(False)
            full = derivatives(True)
            each = full[:, 1:].reshape(-1, count, 5)
            boundaries = each[:, movable, START] + each[:, movable - 1, END]
            return np.hstack([full[:, :1], each[:, :, :3].reshape(-1, 3 * count), boundaries])

        return values, jacobian

    problem = Problem(
        predict,
        observed=semitones,
        weights=trust / _NOISE_ST**2 + held,
        prior_mean=np.concatenate([[level], phrase.usual.ravel(), home[movable]]),
        prior_sd=np.concatenate(
            [[_ONSET_SD], np.tile(phrase.prior_sd, count), np.full(movable.size, phrase.leeway)]
        ),
        low=np.concatenate([level_range[:1], phrase.low.ravel(), home[movable] - before]),
        high=np.concatenate([level_range[1:], phrase.high.ravel(), home[movable] + after]),
        robust=_ROBUST_ST,
    )
    start = np.concatenate([[level], targets[:, :3].ravel(), targets[movable, START]])
    linear = (problem.low < problem.high) & np.concatenate(
        [[True], np.tile([True, True, False], count), movable < 0]
    )
    best = problem.solve(problem.step_in(start, np.flatnonzero(linear)), tolerance=0.02)
    # Where the model explains the frames almost fully, they deserve more say against the priors.
    for _ in range(3):
        noise = max(3 * float(np.sqrt(np.mean(best.residual[trust > 0] ** 2))), _LEAST_NOISE_ST)
        if frames.times.size < 8 * count or frames.trust.max() / noise**2 < 2 * problem.weights.max():
            break
        problem.weights = trust / noise**2 + held
        best = problem.solve(best.x, tolerance=0.02)
    return unpack(best.x), float(best.x[0])


def fit_jointly(phrase: Phrase, frames: Frames) -> tuple[Array, float]:
    """The targets and the starting level. A long phrase is solved in overlapping windows."""
    targets, onset, home = phrase.targets.copy(), phrase.onset, phrase.targets[:, START]
    state = None
    for first in range(0, len(targets), _KEPT):
        window = slice(first, first + _WINDOW)
        near = frames.between(targets[first, START], targets[window][-1, END] + 2 * SAME_TIME)
        if near.times.size:
            targets[window], level = _solve_window(phrase.part(targets, window), near, state, home[window])
            onset = level if state is None else onset
        if window.stop >= len(targets):
            break
        state = run(targets[window], at_rest(onset, phrase.order) if state is None else state, np.empty(0))[
            1
        ][_KEPT]
    return targets, onset


def fit_left_to_right(phrase: Phrase, frames: Frames) -> tuple[Array, float]:
    """For each syllable in turn, try every rate and slope on a grid, each with its best height."""
    targets, state = phrase.targets.copy(), at_rest(phrase.onset, phrase.order)
    precision = 1 / phrase.prior_sd**2
    for target, stop, low, high, usual in zip(
        targets, stops_of(targets), phrase.low, phrase.high, phrase.usual, strict=True
    ):
        near = frames.between(target[START], target[END])
        rates = np.linspace(low[LOG_RATE], high[LOG_RATE], _RATE_STEPS)
        slopes = np.unique(np.linspace(low[SLOPE], high[SLOPE], _SLOPE_STEPS))[:, None]
        # The contour is linear in height and slope, so three responses for each rate give them all.
        trials = np.tile(target, (3, rates.size, 1, 1))
        trials[..., :2], trials[..., 0, LOG_RATE] = np.array([[0, 0], [1, 0], [0, 1]])[:, None, None], rates
        free, by_height, by_slope = respond(trials, state, stop, near.times, np.zeros(near.times.size, int))[
            0
        ]
        by_height, rest = by_height - free, near.semitones - free - slopes[..., None] * (by_slope - free)
        weights = near.trust / _NOISE_ST**2
        pull = (rest * by_height) @ weights + precision[HEIGHT] * usual[HEIGHT]
        heights = np.clip(pull / (by_height**2 @ weights + precision[HEIGHT]), low[HEIGHT], high[HEIGHT])
        cost = (rest - heights[..., None] * by_height) ** 2 @ weights
        for column, values in ((HEIGHT, heights), (SLOPE, slopes), (LOG_RATE, rates)):
            cost = cost + precision[column] * (values - usual[column]) ** 2
        slope, rate = np.unravel_index(np.argmin(cost), cost.shape)
        target[:3] = heights[slope, rate], slopes[slope, 0], rates[rate]
        state = respond(target[None], state, stop, np.empty(0), np.empty(0, int))[1][0]
    return targets, phrase.onset
