"""Analysis-by-synthesis: the best times and sizes for a given set of commands.

1. Lay Fb, alpha, beta and the commands out as one vector, with a prior and bounds for each entry.
2. Solve for Fb and the sizes, in which the contour is linear.
3. Improve all the entries together by damped Gauss-Newton steps, with analytic derivatives.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from ...prepare.frames import Frames
from ..solver import MOST_ITERATIONS, Problem, Solution
from .criteria import LARGEST_COMMAND, LEAST_PHRASE_SPACING, Criteria
from .equations import Commands, step_response
from .evidence import only_measured

# Polishing stops when a step gains less cost than this.
_USUAL_TOLERANCE = 0.02  # enough to compare sets of commands
FINE_TOLERANCE = 1e-3  # for values that are reported

_ALPHA_RANGE = (0.5, 8.0)  # 1/s; what the option allows
_BETA_RANGE = (8.0, 50.0)  # 1/s; likewise
_ALPHA_SD, _BETA_SD = 1.5, 8.0  # 1/s; about half the usual values, so that the frames decide
_FB_REACH = 0.7  # log F0; an octave either way
_FIXED_SD = 1e-6  # the prior of a value that is not fitted; the solver cannot take 0

_GLOBAL_COUNT = 3
_LOG_FB, _ALPHA, _BETA = range(_GLOBAL_COUNT)


class Polished(NamedTuple):
    commands: Commands
    problem: Problem
    solution: Solution


class Columns:
    """Where each kind of parameter lies in the solver's vector, after log Fb, alpha and beta.

    `edges` holds t1 and t2 of the first accent command, then those of the second, and so on.
    """

    def __init__(self, phrases: int, accents: int) -> None:
        self.t0 = slice(_GLOBAL_COUNT, _GLOBAL_COUNT + phrases)
        self.edges = slice(self.t0.stop, self.t0.stop + 2 * accents)
        self.ap = slice(self.edges.stop, self.edges.stop + phrases)
        self.aa = slice(self.ap.stop, self.ap.stop + accents)


def polish(
    commands: Commands,
    frames: Frames,
    criteria: Criteria,
    tolerance: float = _USUAL_TOLERANCE,
    iterations: int = MOST_ITERATIONS,
) -> Polished:
    """All the commands at once; for a long recording see `by_windows`."""
    columns = Columns(len(commands.phrases), len(commands.accents))
    start = _as_vector(commands)
    problem = _problem(commands, start, columns, frames, criteria)

    linear = np.arange(columns.ap.start, columns.aa.stop)
    if criteria.fb_sd > 0:
        linear = np.append(_LOG_FB, linear)
    with_sizes = problem.step_in(start, linear)

    solution = problem.solve(with_sizes, tolerance, iterations)
    return Polished(_with_values(commands, solution.x, columns), problem, solution)


def polished(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    return polish(commands, frames, criteria, FINE_TOLERANCE).commands


def sized(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    """The commands with their best sizes, at the times that they have."""
    return polish(commands, frames, criteria, iterations=0).commands


def polish_measured(
    commands: Commands, frames: Frames, criteria: Criteria, tolerance: float = _USUAL_TOLERANCE
) -> Polished:
    """Like `polish`, but without the commands that end up where nothing was measured."""
    while True:
        fit = polish(commands, frames, criteria, tolerance)
        commands = only_measured(fit.commands, frames)
        if len(commands) == len(fit.commands):
            return fit


def _by_edge(accents: Array, of_onset: str, of_offset: str) -> Array:
    return np.column_stack([accents[of_onset], accents[of_offset]]).ravel()


def _as_vector(commands: Commands) -> Array:
    phrases, accents = commands.phrases, commands.accents
    overall = [commands.log_fb, commands.alpha, commands.beta]
    edges = _by_edge(accents, "t1", "t2")
    return np.concatenate([overall, phrases["t0"], edges, phrases["ap"], accents["aa"]])


def _with_values(commands: Commands, values: Array, columns: Columns) -> Commands:
    phrases = commands.phrases.copy()
    phrases["t0"] = values[columns.t0]
    phrases["ap"] = values[columns.ap]
    edges = np.maximum.accumulate(values[columns.edges])  # touching commands must not overlap by a last digit
    accents = commands.accents.copy()
    accents["t1"] = edges[::2]
    accents["t2"] = edges[1::2]
    accents["aa"] = values[columns.aa]
    log_fb, alpha, beta = values[:_GLOBAL_COUNT].tolist()
    return Commands(log_fb, alpha, beta, commands.gamma, phrases, accents)


def _problem(
    commands: Commands, start: Array, columns: Columns, frames: Frames, criteria: Criteria
) -> Problem:
    prior_mean, prior_sd = _priors(commands, start, columns, criteria)
    low, high = _bounds(commands, start, columns, criteria)
    # An offset comes at least the least duration after its onset, and the next onset may follow at once.
    least_gaps = np.tile([criteria.least_duration, 0.0], len(commands.accents))[:-1]
    fits_rates = criteria.fit_alpha or criteria.fit_beta
    return Problem(
        predict=lambda values: predict_log_f0(values, frames.times, columns, commands.gamma, fits_rates),
        observed=frames.log_hz,
        weights=frames.trust / criteria.noise**2,
        prior_mean=prior_mean,
        prior_sd=prior_sd,
        low=low,
        high=high,
        robust=criteria.robust,
        chain=np.arange(columns.edges.start, columns.edges.stop),
        gaps=least_gaps,
    )


def _priors(commands: Commands, start: Array, columns: Columns, criteria: Criteria) -> tuple[Array, Array]:
    """Means and standard deviations. Times, alpha and beta are expected to stay where they start."""
    mean = start.copy()
    sd = np.full(start.size, _FIXED_SD)
    if criteria.fb_sd > 0:
        mean[_LOG_FB], sd[_LOG_FB] = criteria.log_fb, criteria.fb_sd
    if criteria.fit_alpha:
        sd[_ALPHA] = _ALPHA_SD
    if criteria.fit_beta:
        sd[_BETA] = _BETA_SD
    sd[columns.t0] = sd[columns.edges] = criteria.time_sd
    mean[columns.ap], sd[columns.ap] = commands.phrases["usual"], criteria.phrase_sd
    mean[columns.aa], sd[columns.aa] = criteria.usual_accent, criteria.accent_sd
    return mean, sd


def _bounds(commands: Commands, start: Array, columns: Columns, criteria: Criteria) -> tuple[Array, Array]:
    """The lowest and highest values. What is not fitted is held where it starts."""
    low, high = start.copy(), start.copy()
    if criteria.fb_sd > 0:
        low[_LOG_FB] = min(criteria.log_fb, commands.log_fb) - _FB_REACH
        high[_LOG_FB] = max(criteria.log_fb, commands.log_fb) + _FB_REACH
    if criteria.fit_alpha:
        low[_ALPHA], high[_ALPHA] = _ALPHA_RANGE
    if criteria.fit_beta:
        low[_BETA], high[_BETA] = _BETA_RANGE
    low[columns.t0], high[columns.t0] = _phrase_limits(commands.phrases, criteria.phrase_room)
    low[columns.edges] = _by_edge(commands.accents, "early1", "early2").clip(*criteria.accent_room)
    high[columns.edges] = _by_edge(commands.accents, "late1", "late2").clip(*criteria.accent_room)
    low[columns.ap], high[columns.ap] = criteria.least_phrase, LARGEST_COMMAND
    low[columns.aa], high[columns.aa] = criteria.least_accent, LARGEST_COMMAND
    return low, high


def _phrase_limits(phrases: Array, room: tuple[float, float]) -> tuple[Array, Array]:
    """The earliest and latest t0. Two neighbours may each come half-way to the least spacing."""
    earliest, latest = np.clip([phrases["early"], phrases["late"]], *room)
    midpoints = (phrases["t0"][:-1] + phrases["t0"][1:]) / 2
    clear_of_previous = np.maximum(earliest[1:], midpoints + LEAST_PHRASE_SPACING / 2)
    earliest[1:] = np.minimum(clear_of_previous, latest[1:])
    clear_of_next = np.minimum(latest[:-1], midpoints - LEAST_PHRASE_SPACING / 2)
    latest[:-1] = np.maximum(clear_of_next, earliest[:-1])
    return earliest, latest


@cache
def _settling(gamma: float) -> float:
    """The time, in units of 1 / beta, after which a step response stays at its ceiling."""
    lags = np.arange(0, 40, 0.25)  # by 40 it is 1 to the last digit
    at_ceiling = step_response(lags, 1.0, gamma) >= gamma - 1e-14
    return float(lags[np.argmax(at_ceiling)])


def predict_log_f0(
    values: Array, times: Array, columns: Columns, gamma: float, rates: bool
) -> tuple[Array, Callable[[], Array]]:
    """Fujisaki's equation, and a function for its derivatives (by alpha and beta only if `rates`).

    Arrays have a row for each command or edge and a column for each frame. Lags are in time constants.
    """
    alpha, beta = values[_ALPHA], values[_BETA]
    ap, aa = values[columns.ap], values[columns.aa]

    # Gp(t) = alpha**2 * t * exp(-alpha * t)
    phrase_lag = np.maximum(times - values[columns.t0, None], 0) * alpha
    phrase_decay = np.exp(-phrase_lag)
    phrase_responses = alpha * phrase_lag * phrase_decay

    # Ga(t) = min(1 - (1 + beta * t) * exp(-beta * t), gamma)
    # It soon meets its ceiling, so it is worked out only for a band of frames just after each edge.
    edges = values[columns.edges, None]
    first, last = np.searchsorted(times, [edges, edges + _settling(gamma) / beta])
    band_width = (last - first).max(initial=0)
    band = np.minimum(first + np.arange(band_width), times.size - 1)
    each_edge = np.arange(edges.size)[:, None]
    edge_lag = np.maximum(times[band] - edges, 0) * beta
    edge_decay = np.exp(-edge_lag)
    rising = np.minimum(1 - (1 + edge_lag) * edge_decay, gamma)
    steps = np.where(times > edges, gamma, 0.0)
    steps[each_edge, band] = rising
    accent_responses = steps[::2] - steps[1::2]

    def jacobian() -> Array:
        slope_by = np.zeros((values.size, times.size))
        slope_by[_LOG_FB] = 1
        slope_by[columns.ap] = phrase_responses
        slope_by[columns.aa] = accent_responses
        by_t0 = (alpha**2 * ap[:, None]) * (phrase_lag - 1) * phrase_decay
        slope_by[columns.t0] = np.where(phrase_lag > 0, by_t0, 0.0)
        step_sizes = np.repeat(aa, 2)
        step_sizes[1::2] *= -1  # an offset is a step down
        steepness = np.where(rising < gamma, edge_lag * edge_decay, 0.0)
        slope_by[columns.edges][each_edge, band] = (-beta * step_sizes[:, None]) * steepness
        if rates:
            slope_by[_ALPHA] = ap @ (phrase_responses * (2 - phrase_lag)) / alpha
            steps_by_beta = np.zeros(steps.shape)
            steps_by_beta[each_edge, band] = steepness * edge_lag / beta
            slope_by[_BETA] = step_sizes @ steps_by_beta
        return slope_by.T

    return values[_LOG_FB] + ap @ phrase_responses + aa @ accent_responses, jacobian
