"""All targets of a phrase together, by robust least squares with weak priors.

1. Take the phrase in overlapping windows of targets; each starts in the state that the one before left.
2. Solve for the heights and slopes, in which the contour is linear.
3. Improve them together with the rates and, if they may move, the boundaries.
4. Where the fit is much closer than speech usually allows, trust the frames more and solve again.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...core.units import FRAME_STEP, SAME_TIME, Array
from ...tracking.frames import Frames, frame_numbers
from ..fence import excess
from ..solver import Problem
from .equations import END, HEIGHT, LOG_RATE, N_VALUES, START, Response, Timing, at_rest, run
from .phrase import NOISE_ST, Phrase
from .tails import tail_start

_WINDOW = 20  # targets solved at once; the time of a solution grows much faster than their number
_KEPT = 15  # of these; the rest are solved again in the next window, with what follows them
_ROBUST_ST = 6.0  # an error beyond half an octave is likely the tracker's, so it is not squared
_ONSET_SD = 1.5  # st; width of the prior on the starting level, around the first measured F0
_GAP_SD = 4.0  # st; how loosely the contour is held to a straight line where nothing is voiced
_FENCE_GAIN = 10.0  # times; how much more a stand-in's error counts for the part that is beyond the fence
_NO_FENCE = np.array([[-np.inf], [np.inf]])
_STAND_IN_STEP = 2  # frames between the points that hold it there; so loose a hold needs no more
_SHORTEST_TARGET = 0.02  # s; moved boundaries leave a target two frames
_TOLERANCE = 0.02  # of cost, where a frame that is NOISE_ST off costs 1/2; a smaller gain ends the search
_MOST_STEPS = 200  # ten are usual, but steps are short while slopes and rates press on their limits

_REWEIGHTINGS = 3  # at most; each costs another solution
_NOISE_PER_ERROR = 3  # the noise is taken as this many times the RMS error, which understates it
_LEAST_NOISE_ST = 0.02  # keeps the weights finite when the fit is exact
_FRAMES_PER_TARGET = 8  # with fewer, a close fit says little about the noise
_LEAST_WEIGHT_GAIN = 2  # times; a smaller change of weight is not worth another solution


def fit_jointly(phrase: Phrase, frames: Frames) -> tuple[Array, float]:
    """The targets and the starting level."""
    targets = phrase.targets.copy()
    labelled_starts = phrase.targets[:, START]
    onset = phrase.onset
    state = None
    for first in range(0, len(targets), _KEPT):
        part = slice(first, first + _WINDOW)
        near = frames.between(targets[first, START], targets[part][-1, END] + 2 * SAME_TIME)
        if near.times.size:
            window = _Window(phrase.part(targets, part), near, state, labelled_starts[part])
            targets[part], level = window.solve()
            if state is None:
                onset = level
        if part.stop >= len(targets):
            break
        first_state = at_rest(onset, phrase.order) if state is None else state
        state = run(targets[part], first_state, np.empty(0)).states[_KEPT]
    return targets, onset


def _with_stand_ins(frames: Frames, start: float, end: float) -> tuple[Array, Array, Array]:
    """Times, semitones and trust, with the gaps in voicing bridged at a trust of 0."""
    grid = frame_numbers(start, end)[::_STAND_IN_STEP]
    voiced = np.rint(frames.times / FRAME_STEP)
    unvoiced = grid[voiced.take(np.searchsorted(voiced, grid), mode="clip") != grid]
    times = np.concatenate([frames.times, unvoiced * FRAME_STEP])
    trust = np.append(frames.trust, np.zeros(unvoiced.size))
    in_order = times.argsort()
    return times[in_order], np.interp(times[in_order], frames.times, frames.semitones), trust[in_order]


def _movable_targets(phrase: Phrase) -> Array:
    """The numbers of the targets whose start may move: those that touch the target before."""
    if not phrase.leeway:
        return np.empty(0, int)
    touching = np.abs(phrase.targets[1:, START] - phrase.targets[:-1, END]) < SAME_TIME
    return np.flatnonzero(touching) + 1


def _pack(level: float, values: Array, boundaries: Array) -> Array:
    """The solver's vector: the starting level, each target's three values, and the movable boundaries."""
    return np.concatenate([[level], values.ravel(), boundaries])


class _Window:
    """Targets that are solved at once. `state` is None at a reset, where the starting level is free."""

    def __init__(self, phrase: Phrase, frames: Frames, state: Array | None, labelled_starts: Array) -> None:
        self.phrase, self.frames, self.state = phrase, frames, state
        self.count = len(phrase.targets)
        self.level = phrase.onset if state is None else state[0]
        self.movable = _movable_targets(phrase)
        self.labelled_boundaries = labelled_starts[self.movable]
        # A steep target in a voiceless coda would otherwise carry F0 octaves away, and into the next syllable.
        start, end = phrase.targets[0, START], phrase.targets[-1, END]
        self.times, self.semitones, self.trust = _with_stand_ins(frames, start, end)
        # A voiceless end is not fenced, since the last target can stop before it.
        self.is_fenced = (self.trust == 0) & (self.times <= tail_start(phrase.targets, frames))
        self.floor, self.ceiling = np.where(self.is_fenced, np.array(phrase.fence)[:, None], _NO_FENCE)
        self.timing = Timing(phrase.targets, self.times, phrase.order)

    def solve(self) -> tuple[Array, float]:
        """The targets and the starting level."""
        problem = self._problem()
        targets = self.phrase.targets
        guess = _pack(self.level, targets[:, :N_VALUES], targets[self.movable, START])
        guess = problem.step_in(guess, self._linear_unknowns(problem))
        best = problem.solve(guess, _TOLERANCE, _MOST_STEPS)

        # Where the model explains the frames almost fully, they deserve more say against the priors.
        has_enough_frames = self.frames.times.size >= _FRAMES_PER_TARGET * self.count
        for _ in range(_REWEIGHTINGS):
            error = float(np.sqrt(np.mean(best.residual[self.trust > 0] ** 2)))
            noise = max(_NOISE_PER_ERROR * error, _LEAST_NOISE_ST)
            new_weight = self.frames.trust.max() / noise**2
            if not has_enough_frames or new_weight < _LEAST_WEIGHT_GAIN * problem.weights.max():
                break
            problem.weights = self._weights(noise)
            best = problem.solve(best.x, _TOLERANCE, _MOST_STEPS)
        return self._unpack(best.x), float(best.x[0])

    def _problem(self) -> Problem:
        phrase = self.phrase
        lowest_level = highest_level = self.level
        if self.state is None:
            lowest_level, highest_level = phrase.low[0, HEIGHT], phrase.high[0, HEIGHT]
            if phrase.penalty:
                lowest_level, highest_level = np.clip(phrase.fence, lowest_level, highest_level)
        # No boundary crosses the middle of its labelled syllables, so they stay in order.
        durations = phrase.targets[:, END] - phrase.targets[:, START]
        room = np.clip(durations / 2 - _SHORTEST_TARGET / 2, 0, phrase.leeway)
        earliest = self.labelled_boundaries - room[self.movable - 1]
        latest = self.labelled_boundaries + room[self.movable]
        boundary_sd = np.full(self.movable.size, phrase.leeway)
        return Problem(
            self._predict,
            observed=self.semitones,
            weights=self._weights(NOISE_ST),
            prior_mean=_pack(self.level, phrase.usual, self.labelled_boundaries),
            prior_sd=_pack(_ONSET_SD, np.tile(phrase.prior_sd, self.count), boundary_sd),
            low=_pack(lowest_level, phrase.low, earliest),
            high=_pack(highest_level, phrase.high, latest),
            robust=_ROBUST_ST * (1 + _FENCE_GAIN * self.is_fenced),
        )

    def _weights(self, noise: float) -> Array:
        stand_in_weight = self.phrase.penalty / _GAP_SD**2
        return np.where(self.trust == 0, stand_in_weight, self.trust / noise**2)

    def _linear_unknowns(self, problem: Problem) -> Array:
        """Where the vector holds the level, heights and slopes, unless their bounds fix them."""
        of_targets = np.tile(np.arange(N_VALUES) != LOG_RATE, self.count)
        is_linear = np.concatenate([[True], of_targets, np.zeros(self.movable.size, bool)])
        return np.flatnonzero(is_linear & (problem.low < problem.high))

    def _unpack(self, unknowns: Array) -> Array:
        first_boundary = 1 + N_VALUES * self.count
        targets = self.phrase.targets.copy()
        targets[:, :N_VALUES] = unknowns[1:first_boundary].reshape(self.count, N_VALUES)
        targets[self.movable, START] = targets[self.movable - 1, END] = unknowns[first_boundary:]
        return targets

    def _predict(self, unknowns: Array) -> tuple[Array, Callable[[], Array]]:
        state = at_rest(unknowns[0], self.phrase.order) if self.state is None else self.state
        if self.movable.size:
            response = run(self._unpack(unknowns), state, self.times)
        else:
            response = Response(self.timing, unknowns[1:].reshape(self.count, N_VALUES), state)
        beyond = excess(response.semitones, self.floor, self.ceiling)
        strays = beyond.nonzero()[0]

        def jacobian() -> Array:
            slopes = self._with_boundaries(response) if self.movable.size else response.jacobian()
            if strays.size:
                slopes[strays] *= 1 + _FENCE_GAIN
            return slopes

        return response.semitones + _FENCE_GAIN * beyond if strays.size else response.semitones, jacobian

    def _with_boundaries(self, response: Response) -> Array:
        """The Jacobian, with its columns in the order of the solver's vector."""
        columns = 1 + np.arange(self.count * (N_VALUES + 1)).reshape(self.count, -1)
        # A target's start is the stop of the one before.
        wanted = _pack(0, columns[:, :N_VALUES], columns[self.movable - 1, N_VALUES])
        return response.jacobian(with_stops=True)[:, wanted]
