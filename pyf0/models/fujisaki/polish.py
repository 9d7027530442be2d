"""Analysis-by-synthesis: the best times and sizes for a given set of commands, by analytic derivatives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from ...prepare.frames import Frames
from ..solver import Problem, Solution
from .equations import Commands, step_response
from .evidence import only_measured

LEAST_PHRASE_SPACING = 0.3
LARGEST_COMMAND = 2.0
_ALPHA_RANGE, _BETA_RANGE = (0.5, 8.0), (8.0, 50.0)
_GLOBALS = 3


@dataclass(frozen=True)
class Criteria:
    """What makes commands good. Costs are negative log probabilities.

    `noise` is the error in log F0 that one frame may have for a cost of 1/2. The `_sd` values are the widths
    of the priors; `fb_sd` 0 fixes Fb. A negative `least_accent` allows negative commands.
    In a window of a long recording, commands keep to the `_room` that those outside it leave.
    """

    noise: float
    log_fb: float
    fb_sd: float
    least_duration: float
    least_accent: float
    least_phrase: float
    penalty: float = 0.0
    usual_accent: float = 0.3
    accent_sd: float = 0.25
    phrase_sd: float = 0.2
    time_sd: float = 0.1
    robust: float = np.inf
    fit_alpha: bool = False
    fit_beta: bool = False
    phrase_room: tuple[float, float] = (-np.inf, np.inf)
    accent_room: tuple[float, float] = (-np.inf, np.inf)

    @property
    def window(self) -> tuple[float, float]:
        """Where there is room for a new command of either kind."""
        return max(self.phrase_room[0], self.accent_room[0]), min(self.phrase_room[1], self.accent_room[1])


class Polished(NamedTuple):
    commands: Commands
    problem: Problem
    solution: Solution


class Columns:
    """Where each kind of parameter lies in the solver's vector, after log Fb, alpha and beta."""

    def __init__(self, phrases: int, accents: int) -> None:
        self.t0 = slice(_GLOBALS, _GLOBALS + phrases)
        self.edges = slice(self.t0.stop, self.t0.stop + 2 * accents)
        self.ap = slice(self.edges.stop, self.edges.stop + phrases)
        self.aa = slice(self.ap.stop, self.ap.stop + accents)


def _pairs(accents: Array, first: str, second: str) -> Array:
    return np.column_stack([accents[first], accents[second]]).ravel()


@cache
def _settling(gamma: float) -> float:
    """The time, in units of 1 / beta, after which a step response stays at its ceiling."""
    lags = np.arange(0, 40, 0.25)
    return float(lags[np.argmax(step_response(lags, 1.0, gamma) >= gamma - 1e-14)])


def predict_log_f0(
    x: Array, times: Array, at: Columns, gamma: float, rates: bool
) -> tuple[Array, Callable[[], Array]]:
    alpha, beta = x[1], x[2]
    since_phrase = np.maximum(times - x[at.t0, None], 0) * alpha
    phrase_decay = np.exp(-since_phrase)
    phrase = alpha * since_phrase * phrase_decay
    # A step response soon meets its ceiling, so it is worked out only for the frames just after its edge.
    edges = x[at.edges, None]
    first, last = np.searchsorted(times, [edges, edges + _settling(gamma) / beta])
    band = np.minimum(first + np.arange((last - first).max(initial=0)), times.size - 1)
    each_edge = np.arange(edges.size)[:, None]
    since_edge = np.maximum(times[band] - edges, 0) * beta
    edge_decay = np.exp(-since_edge)
    rising = np.minimum(1 - (1 + since_edge) * edge_decay, gamma)
    steps = (times > edges) * gamma
    steps[each_edge, band] = rising
    accent = steps[::2] - steps[1::2]

    def jacobian() -> Array:
        rows = np.zeros((x.size, times.size))
        signed = np.repeat(x[at.aa], 2)
        signed[1::2] *= -1
        rise = since_edge * edge_decay * (rising < gamma)
        rows[0], rows[at.ap], rows[at.aa] = 1, phrase, accent
        rows[at.t0] = (alpha**2 * x[at.ap, None]) * (since_phrase - 1) * phrase_decay * (since_phrase > 0)
        rows[at.edges][each_edge, band] = (-beta * signed[:, None]) * rise
        if rates:
            rows[1] = x[at.ap] @ (phrase * (2 - since_phrase)) / alpha
            by_beta = np.zeros(steps.shape)
            by_beta[each_edge, band] = rise * since_edge / beta
            rows[2] = signed @ by_beta
        return rows.T

    return x[0] + x[at.ap] @ phrase + x[at.aa] @ accent, jacobian


def polish(
    commands: Commands, frames: Frames, criteria: Criteria, tolerance: float = 0.02, iterations: int = 40
) -> Polished:
    """All the commands at once; for a long recording see `by_windows`."""
    phrases, accents = commands.phrases, commands.accents
    at = Columns(len(phrases), len(accents))
    times = np.concatenate([phrases["t0"], _pairs(accents, "t1", "t2")])
    overall = np.array([commands.log_fb, commands.alpha, commands.beta])
    start = np.concatenate([overall, times, phrases["ap"], accents["aa"]])
    free = np.array([criteria.fb_sd > 0, criteria.fit_alpha, criteria.fit_beta])
    fb_range = (min(criteria.log_fb, commands.log_fb) - 0.7, max(criteria.log_fb, commands.log_fb) + 0.7)
    low, high = np.where(free, np.array([fb_range, _ALPHA_RANGE, _BETA_RANGE]).T, overall)
    # Two phrase commands may each come half-way to the least spacing.
    earliest, latest = np.clip([phrases["early"], phrases["late"]], *criteria.phrase_room)
    between = (phrases["t0"][:-1] + phrases["t0"][1:]) / 2
    earliest[1:] = np.minimum(np.maximum(earliest[1:], between + LEAST_PHRASE_SPACING / 2), latest[1:])
    latest[:-1] = np.maximum(np.minimum(latest[:-1], between - LEAST_PHRASE_SPACING / 2), earliest[:-1])

    def each(for_phrases: float | Array, for_accents: float) -> Array:
        return np.concatenate(
            [np.broadcast_to(for_phrases, len(phrases)), np.full(len(accents), for_accents)]
        )

    rates = criteria.fit_alpha or criteria.fit_beta
    problem = Problem(
        predict=lambda x: predict_log_f0(x, frames.times, at, commands.gamma, rates),
        observed=frames.log_hz,
        weights=frames.trust / criteria.noise**2,
        prior_mean=np.concatenate(
            [
                [criteria.log_fb if free[0] else overall[0]],
                overall[1:],
                times,
                each(phrases["usual"], criteria.usual_accent),
            ]
        ),
        prior_sd=np.concatenate(
            [
                np.where(free, [criteria.fb_sd, 1.5, 8.0], 1e-6),
                np.full(times.size, criteria.time_sd),
                each(criteria.phrase_sd, criteria.accent_sd),
            ]
        ),
        low=np.concatenate(
            [
                low,
                earliest,
                _pairs(accents, "early1", "early2").clip(*criteria.accent_room),
                each(criteria.least_phrase, criteria.least_accent),
            ]
        ),
        high=np.concatenate(
            [
                high,
                latest,
                _pairs(accents, "late1", "late2").clip(*criteria.accent_room),
                each(LARGEST_COMMAND, LARGEST_COMMAND),
            ]
        ),
        robust=criteria.robust,
        chain=np.arange(at.edges.start, at.edges.stop),
        gaps=np.tile([criteria.least_duration, 0.0], len(accents))[:-1],
    )
    sizes = np.r_[: int(free[0]), at.ap.start : start.size]
    solution = problem.solve(problem.step_in(start, sizes), tolerance, iterations)
    x = solution.x
    phrases, accents = phrases.copy(), accents.copy()
    phrases["t0"], phrases["ap"] = x[at.t0], x[at.ap]
    edges = np.maximum.accumulate(x[at.edges])
    accents["t1"], accents["t2"], accents["aa"] = edges[::2], edges[1::2], x[at.aa]
    log_fb, alpha, beta = x[:_GLOBALS].tolist()
    return Polished(Commands(log_fb, alpha, beta, commands.gamma, phrases, accents), problem, solution)


def polished(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    return polish(commands, frames, criteria, tolerance=1e-3).commands


def sized(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    """The commands with their best sizes, at the times that they have."""
    return polish(commands, frames, criteria, iterations=0).commands


def polish_measured(
    commands: Commands, frames: Frames, criteria: Criteria, tolerance: float = 0.02
) -> Polished:
    """Like `polish`, but without the commands that end up where nothing was measured."""
    while True:
        fit = polish(commands, frames, criteria, tolerance)
        commands = only_measured(fit.commands, frames)
        if len(commands) == len(fit.commands):
            return fit
