"""Analysis-by-synthesis: the best times and sizes for a given set of commands.

1. Lay Fb, alpha, beta and the commands out as one vector, with a prior and bounds for each entry.
2. Solve for Fb and the sizes, in which the contour is linear (`sized`).
3. Improve all the entries together by damped Gauss-Newton steps (`descent`), with analytic derivatives (`slopes`).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.units import Array
from ...tracking.frames import Frames
from ..solver import Solution
from .criteria import LARGEST_COMMAND, LEAST_PHRASE_SPACING, Criteria
from .descent import Descent
from .equations import Commands
from .evidence import only_measured
from .slopes import ALPHA, BETA, GLOBAL_COUNT, LOG_FB, Columns, Equation

# Polishing stops when a step gains less cost than this for each command.
_USUAL_TOLERANCE = 0.002  # enough to compare sets of commands
FINE_TOLERANCE = 1e-4  # for values that are reported

_ALPHA_RANGE = (0.5, 8.0)  # 1/s; what the option allows
_BETA_RANGE = (8.0, 50.0)  # 1/s; likewise
_ALPHA_SD, _BETA_SD = 1.5, 8.0  # 1/s; about half the usual values, so that the frames decide
_FB_REACH = 0.7  # log F0; an octave either way
_FIXED_SD = 1e-6  # the prior of a value that is not fitted; the solver cannot take 0


class Polished(NamedTuple):
    commands: Commands
    problem: Descent
    solution: Solution


def polish(
    commands: Commands,
    frames: Frames,
    criteria: Criteria,
    tolerance: float = _USUAL_TOLERANCE,
    to_beat: float = np.inf,
) -> Polished:
    """All the commands at once; for a long recording see `by_windows`. Their sizes must be about right.

    Polishing is given up once the cost `to_beat` is out of reach.
    """
    start = _as_vector(commands)
    problem = _problem(commands, start, frames, criteria)
    solution = problem.descend(start, tolerance * max(len(commands), 1), to_beat)
    return Polished(_with_values(commands, solution.x, problem.columns), problem, solution)


def polished(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    return polish(sized(commands, frames, criteria), frames, criteria, FINE_TOLERANCE).commands


def sized(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    """The commands with their best sizes, at the times that they have."""
    start = _as_vector(commands)
    problem = _problem(commands, start, frames, criteria)
    linear = np.arange(problem.columns.ap.start, start.size)
    if criteria.fb_sd > 0:
        linear = np.append(LOG_FB, linear)
    return _with_values(commands, problem.with_best(start, linear), problem.columns)


def polish_measured(
    commands: Commands,
    frames: Frames,
    criteria: Criteria,
    tolerance: float = _USUAL_TOLERANCE,
    to_beat: float = np.inf,
) -> Polished:
    """Like `polish`, but without the commands that end up where nothing was measured."""
    while True:
        fit = polish(commands, frames, criteria, tolerance, to_beat)
        commands = only_measured(fit.commands, frames)
        if len(commands) == len(fit.commands):
            return fit


def _by_edge(accents: Array, of_onset: str, of_offset: str) -> Array:
    return np.array([accents[of_onset], accents[of_offset]]).T.ravel()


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
    log_fb, alpha, beta = values[:GLOBAL_COUNT].tolist()
    return Commands(log_fb, alpha, beta, commands.gamma, phrases, accents)


def _problem(commands: Commands, start: Array, frames: Frames, criteria: Criteria) -> Descent:
    columns = Columns(len(commands.phrases), len(commands.accents))
    prior_mean, prior_sd = _priors(commands, start, columns, criteria)
    low, high = _bounds(commands, start, columns, criteria)
    # An offset comes at least the least duration after its onset, and the next onset may follow at once.
    least_gaps = np.array([criteria.least_duration, 0.0] * len(commands.accents))[:-1]
    fits_rates = criteria.fit_alpha or criteria.fit_beta
    return Descent(
        predict=Equation(frames.times, columns, commands.gamma, fits_rates),
        observed=frames.log_hz,
        weights=frames.trust / criteria.noise**2,
        prior_mean=prior_mean,
        prior_sd=prior_sd,
        low=low,
        high=high,
        robust=criteria.robust,
        chain=np.arange(columns.edges.start, columns.edges.stop),
        gaps=least_gaps,
        columns=columns,
    )


def _priors(commands: Commands, start: Array, columns: Columns, criteria: Criteria) -> tuple[Array, Array]:
    """Means and standard deviations. Times, alpha and beta are expected to stay where they start."""
    mean = start.copy()
    sd = np.full(start.size, _FIXED_SD)
    if criteria.fb_sd > 0:
        mean[LOG_FB], sd[LOG_FB] = criteria.log_fb, criteria.fb_sd
    if criteria.fit_alpha:
        sd[ALPHA] = _ALPHA_SD
    if criteria.fit_beta:
        sd[BETA] = _BETA_SD
    sd[columns.t0] = sd[columns.edges] = criteria.time_sd
    mean[columns.ap], sd[columns.ap] = commands.phrases["usual"], criteria.phrase_sd
    mean[columns.aa], sd[columns.aa] = criteria.usual_accent, criteria.accent_sd
    return mean, sd


def _bounds(commands: Commands, start: Array, columns: Columns, criteria: Criteria) -> tuple[Array, Array]:
    """The lowest and highest values. What is not fitted is held where it starts."""
    low, high = start.copy(), start.copy()
    if criteria.fb_sd > 0:
        low[LOG_FB] = min(criteria.log_fb, commands.log_fb) - _FB_REACH
        high[LOG_FB] = max(criteria.log_fb, commands.log_fb) + _FB_REACH
    if criteria.fit_alpha:
        low[ALPHA], high[ALPHA] = _ALPHA_RANGE
    if criteria.fit_beta:
        low[BETA], high[BETA] = _BETA_RANGE
    low[columns.t0], high[columns.t0] = _phrase_limits(commands.phrases, criteria.phrase_room)
    low[columns.edges] = _by_edge(commands.accents, "early1", "early2").clip(*criteria.accent_room)
    high[columns.edges] = _by_edge(commands.accents, "late1", "late2").clip(*criteria.accent_room)
    low[columns.ap], high[columns.ap] = criteria.least_phrase, LARGEST_COMMAND
    low[columns.aa], high[columns.aa] = criteria.least_accent, LARGEST_COMMAND
    return low, high


def _phrase_limits(phrases: Array, room: tuple[float, float]) -> tuple[Array, Array]:
    """The earliest and latest t0. Two neighbours may each come half-way to the least spacing."""
    earliest, latest = np.array([phrases["early"], phrases["late"]]).clip(*room)
    midpoints = (phrases["t0"][:-1] + phrases["t0"][1:]) / 2
    clear_of_previous = np.maximum(earliest[1:], midpoints + LEAST_PHRASE_SPACING / 2)
    earliest[1:] = np.minimum(clear_of_previous, latest[1:])
    clear_of_next = np.minimum(latest[:-1], midpoints - LEAST_PHRASE_SPACING / 2)
    latest[:-1] = np.maximum(clear_of_next, earliest[:-1])
    return earliest, latest
