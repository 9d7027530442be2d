"""Finding the targets of a recording.

1. Keep the frames that lie inside the syllables.
2. For each phrase, make a first guess, with bounds and priors (`phrase`).
3. Fit its targets all together, or one after another as in the paper.
4. Stop a last target early where it would run off in a voiceless coda.
5. Flag the targets that are too short, or too little voiced, to be interpreted.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...core.labels import Row
from ...core.options import Settings
from ...core.tiers import Interval
from ...core.units import FRAME_STEP, SAME_TIME, Array
from ...runtime.progress import steps
from ...tracking.frames import Frames, frame_numbers
from ..common import excess, frames_in_syllables, plausible_range
from ..solver import Problem
from .equations import END, HEIGHT, LOG_RATE, N_VALUES, SLOPE, START, Response, Timing, at_rest, run, stops_of
from .phrase import NOISE_ST, Phrase, first_guess, height_range, stopped_early, tail_start

_SHORT = 0.05  # s; in less, F0 has hardly begun to approach its target
_FEWEST_FRAMES = 4  # a target's three values fit any three frames


def fit_targets(frames: Frames, phrases: list[list[Row]], order: int, settings: Settings) -> list[Row]:
    """Return a fitted target for each row of `phrases`."""
    frames = frames_in_syllables(
        frames, [Interval(row["start"], row["end"]) for rows in phrases for row in rows]
    )
    heights = height_range(frames, settings)
    limits = plausible_range(frames)
    parts = []
    for rows in phrases:
        edges = frames.local(np.array([[row["start"], row["end"]] for row in rows]))
        near = frames.between(edges[0, 0], edges[-1, 1] + 2 * SAME_TIME)
        # A phrase with no voicing takes its first guess from the phrases around it.
        guide = near if near.times.size else frames
        parts.append((rows, edges, first_guess(rows, edges, guide, heights, limits, order, settings), near))
    return [target for part in steps(parts, "Fitting") for target in _fit_phrase(settings, *part)]


def _fit_phrase(settings: Settings, rows: list[Row], edges: Array, phrase: Phrase, near: Frames) -> list[Row]:
    fit_phrase = fit_jointly if settings["method"] == "joint" else fit_left_to_right
    found, onset = fit_phrase(phrase, near)
    fitted = _as_rows(found, rows, edges, settings)
    fitted[0]["onset"] = onset
    fitted[-1] |= stopped_early(phrase, found, onset, near)
    _flag_doubtful(fitted, found[:, START:], near)
    return fitted


def _as_rows(found: Array, rows: list[Row], edges: Array, settings: Settings) -> list[Row]:
    """Return the fitted targets as rows. A boundary that did not move keeps every digit."""
    fitted = []
    for row, target, (old_start, old_end) in zip(rows, found.tolist(), edges.tolist(), strict=True):
        height, slope, log_rate, start, end = target
        rate = float(np.exp(log_rate))
        fitted.append(
            {
                "start": row["start"] + (start - old_start),
                "end": row["end"] + (end - old_end),
                "label": row["label"],
                "height": height,
                "slope": slope,
                "rate": min(max(rate, settings["min_rate"]), settings["max_rate"]),
            }
        )
    return fitted


def doubt_about(start: float, end: float, voiced: Array) -> str:
    """Return the flag of a target from `start` to `end`, or "". `voiced` holds the times of the frames."""
    if end - start < _SHORT - SAME_TIME:
        return "short"
    first, last = np.searchsorted(voiced, [start - SAME_TIME, end - SAME_TIME])
    return "unvoiced" if last - first < _FEWEST_FRAMES else ""


def _flag_doubtful(targets: list[Row], edges: Array, frames: Frames) -> None:
    for target, (start, end) in zip(targets, edges, strict=True):
        if flag := doubt_about(start, end, frames.times):
            target["flag"] = flag


# ------------------------------------------------------------------------------------------------------------
# All targets of a phrase together, by robust least squares with weak priors.
# 1. Take the phrase in overlapping windows of targets; each starts in the state that the one before left.
# 2. Solve for the heights and slopes, in which the contour is linear.
# 3. Improve them together with the rates and, if they may move, the boundaries.
# 4. Where the fit is much closer than speech usually allows, trust the frames more and solve again.

_WINDOW = 20  # targets solved at once; the time of a solution grows much faster than their number
_KEPT = 15  # of these; the rest are solved again in the next window, with what follows them
_ROBUST_ST = 6.0  # an error beyond half an octave is likely the tracker's, so it is not squared
_ONSET_SD = 1.5  # st; width of the prior on the starting level, around the first measured F0
_GAP_SD = 4.0  # st; how loosely the contour is held to a straight line where nothing is voiced
# Times; how much more a stand-in's error counts for the part that is beyond the limit.
_BEYOND_LIMIT_GAIN = 10.0
_NO_LIMITS = np.array([[-np.inf], [np.inf]])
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
    """Return the targets and the starting level."""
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
    """Return times, semitones and trust, with the gaps in voicing bridged at a trust of 0."""
    grid = frame_numbers(start, end)[::_STAND_IN_STEP]
    voiced = np.rint(frames.times / FRAME_STEP)
    unvoiced = grid[voiced.take(np.searchsorted(voiced, grid), mode="clip") != grid]
    times = np.concatenate([frames.times, unvoiced * FRAME_STEP])
    trust = np.append(frames.trust, np.zeros(unvoiced.size))
    in_order = times.argsort()
    return times[in_order], np.interp(times[in_order], frames.times, frames.semitones), trust[in_order]


def _movable_targets(phrase: Phrase) -> Array:
    """Return the numbers of the targets whose start may move: those that touch the target before."""
    if not phrase.leeway:
        return np.empty(0, int)
    touching = np.abs(phrase.targets[1:, START] - phrase.targets[:-1, END]) < SAME_TIME
    return np.flatnonzero(touching) + 1


def _pack(level: float, values: Array, boundaries: Array) -> Array:
    """Return the solver's vector: the starting level, each target's three values, and the movable boundaries."""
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
        # A voiceless end is not limited, since the last target can stop before it.
        self.is_limited = (self.trust == 0) & (self.times <= tail_start(phrase.targets, frames))
        self.floor, self.ceiling = np.where(self.is_limited, np.array(phrase.limits)[:, None], _NO_LIMITS)
        self.timing = Timing(phrase.targets, self.times, phrase.order)

    def solve(self) -> tuple[Array, float]:
        """Return the targets and the starting level."""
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
                lowest_level, highest_level = np.clip(phrase.limits, lowest_level, highest_level)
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
            robust=_ROBUST_ST * (1 + _BEYOND_LIMIT_GAIN * self.is_limited),
        )

    def _weights(self, noise: float) -> Array:
        stand_in_weight = self.phrase.penalty / _GAP_SD**2
        return np.where(self.trust == 0, stand_in_weight, self.trust / noise**2)

    def _linear_unknowns(self, problem: Problem) -> Array:
        """Return where the vector holds the level, heights and slopes, unless their bounds fix them."""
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
                slopes[strays] *= 1 + _BEYOND_LIMIT_GAIN
            return slopes

        return (
            response.semitones + _BEYOND_LIMIT_GAIN * beyond if strays.size else response.semitones,
            jacobian,
        )

    def _with_boundaries(self, response: Response) -> Array:
        """Return the Jacobian, with its columns in the order of the solver's vector."""
        columns = 1 + np.arange(self.count * (N_VALUES + 1)).reshape(self.count, -1)
        # A target's start is the stop of the one before.
        wanted = _pack(0, columns[:, :N_VALUES], columns[self.movable - 1, N_VALUES])
        return response.jacobian(with_stops=True)[:, wanted]


# ------------------------------------------------------------------------------------------------------------
# One target after another, as in the paper. For each syllable in turn:
# 1. Try every rate and slope on a grid, each with the height that suits it best.
# 2. Keep the trial of least cost, which is its squared error plus its distance from the priors.
#    If it leaves the plausible range where nothing is voiced, keep the best that does not.
# 3. Hand the state in which it ends to the next syllable.

_RATE_STEPS = 60  # about 5% apart in the default range
_BEYOND_LIMIT_COST = 1000.0  # for a semitone beyond the limit; as much as 200 frames that are a semitone off
_SLOPE_STEPS = 111  # 2 st/s apart in the default range; an odd number, so that level is among them


def fit_left_to_right(phrase: Phrase, frames: Frames) -> tuple[Array, float]:
    """Return the targets and the starting level."""
    targets = phrase.targets.copy()
    state = at_rest(phrase.onset, phrase.order)
    tail = tail_start(targets, frames)
    for index, stop in enumerate(stops_of(targets)):
        target = targets[index]
        near = frames.between(target[START], target[END])
        # A voiceless end is not limited, since the last target can stop before it.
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
    """Return, for each rate, the contour if height and slope are 0, and what one unit of each adds to it.

    The contour is linear in height and slope, so these three give every other.
    """
    units = Timing(target[None], times, state.size).unit_responses(np.exp(log_rates))
    return state @ units[:, : state.size], units[:, state.size + HEIGHT], units[:, state.size + SLOPE]


def _best_on_grid(
    phrase: Phrase, index: int, state: Array, frames: Frames, unvoiced: Array
) -> tuple[float, float, float]:
    """Return one target's height, slope and log rate. The arrays' axes are slope, rate and frame."""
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
    if excess(best, *phrase.limits).any():
        trials = in_gaps[0] + heights[..., None] * in_gaps[1] + slopes[..., None] * in_gaps[2]
        cost = cost + _BEYOND_LIMIT_COST * (excess(trials, *phrase.limits) ** 2).max(axis=-1)
        best_slope, best_rate = np.unravel_index(np.argmin(cost), cost.shape)
    return heights[best_slope, best_rate], slopes[best_slope, 0], log_rates[best_rate]
