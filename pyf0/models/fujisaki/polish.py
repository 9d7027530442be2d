"""Analysis-by-synthesis: the best times and sizes for a given set of commands, by analytic derivatives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from ...prepare.frames import Frames
from ..solver import Problem, Solution
from .equations import Commands, log_f0, step_response

LEAST_PHRASE_SPACING = 0.3
LARGEST_COMMAND = 2.0
_ALPHA_RANGE, _BETA_RANGE = (0.5, 8.0), (8.0, 50.0)
_WHOLE_SECONDS = 12.0
_WINDOW_SECONDS = 6.0
_GLOBALS = 3


@dataclass(frozen=True)
class Criteria:
    """What makes commands good. Costs are negative log probabilities.

    `noise` is the error in log F0 that one frame may have for a cost of 1/2. The `_sd` values are the widths
    of the priors; `fb_sd` 0 fixes Fb. A negative `least_accent` allows negative commands.
    New commands must lie inside `window`.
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
    window: tuple[float, float] = (-np.inf, np.inf)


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


def polish(commands: Commands, frames: Frames, criteria: Criteria, tolerance: float = 0.02) -> Polished:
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
    earliest, latest = phrases["early"].copy(), phrases["late"].copy()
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
                _pairs(accents, "early1", "early2"),
                each(criteria.least_phrase, criteria.least_accent),
            ]
        ),
        high=np.concatenate(
            [high, latest, _pairs(accents, "late1", "late2"), each(LARGEST_COMMAND, LARGEST_COMMAND)]
        ),
        robust=criteria.robust,
        chain=np.arange(at.edges.start, at.edges.stop),
        gaps=np.tile([criteria.least_duration, 0.0], len(accents))[:-1],
    )
    sizes = np.r_[: int(free[0]), at.ap.start : start.size]
    solution = problem.solve(problem.step_in(start, sizes), tolerance)
    x = solution.x
    phrases, accents = phrases.copy(), accents.copy()
    phrases["t0"], phrases["ap"] = x[at.t0], x[at.ap]
    edges = np.maximum.accumulate(x[at.edges])
    accents["t1"], accents["t2"], accents["aa"] = edges[::2], edges[1::2], x[at.aa]
    log_fb, alpha, beta = x[:_GLOBALS].tolist()
    return Polished(Commands(log_fb, alpha, beta, commands.gamma, phrases, accents), problem, solution)


Improver = Callable[[Commands, Frames, Criteria], Commands]


def polished(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    return polish(commands, frames, criteria, tolerance=1e-3).commands


def _improve_window(
    commands: Commands, frames: Frames, criteria: Criteria, improve: Improver, start: float
) -> Commands:
    """Improve the commands that begin in one window, against what the others leave of the frames."""
    end = start + _WINDOW_SECONDS + 1.5
    phrases, accents = commands.phrases, commands.accents
    p0, p1, p2, p3 = np.searchsorted(phrases["t0"], [start - 26 / commands.alpha, start, end, end + 2])
    a0, a1, a2, a3 = np.searchsorted(accents["t1"], [start - 10, start, end, end + 2])
    near = frames.between(start, end + 1.5)
    if not near.times.size or (p1 == p2 and a1 == a2):
        return commands
    others = replace(
        commands, log_fb=0.0, phrases=phrases[np.r_[p0:p1, p2:p3]], accents=accents[np.r_[a0:a1, a2:a3]]
    )
    rest = replace(near, log_hz=near.log_hz - log_f0(others.parameters(), near.times))
    inner_phrases, inner_accents = phrases[p1:p2].copy(), accents[a1:a2].copy()
    if a1 > 0:
        inner_accents["early1"] = np.maximum(inner_accents["early1"], accents["t2"][a1 - 1])
    if a2 < len(accents):
        inner_accents["late2"] = np.minimum(inner_accents["late2"], accents["t1"][a2])
    window = (max([start, *accents["t2"][a0:a1], *(phrases["t0"][p0:p1] + LEAST_PHRASE_SPACING)]), end)
    inner = replace(commands, phrases=inner_phrases, accents=inner_accents)
    better = improve(inner, rest, replace(criteria, window=window))
    fixed = np.concatenate([phrases[p0:p1], phrases[p2:p3]])["t0"]
    crowded = np.abs(better.phrases["t0"][:, None] - fixed) < LEAST_PHRASE_SPACING / 2
    better = better.having(
        np.concatenate([phrases[:p1], better.phrases, phrases[p2:]]),
        np.concatenate([accents[:a1], better.accents, accents[a2:]]),
    )
    overlapping = better.accents["t2"][:-1] > better.accents["t1"][1:] + 1e-9
    return commands if crowded.any() or overlapping.any() else better


def by_windows(commands: Commands, frames: Frames, criteria: Criteria, improve: Improver) -> Commands:
    """A command's reach is short, so a long recording is improved in overlapping windows, left to right."""
    if frames.times[-1] - frames.times[0] <= _WHOLE_SECONDS:
        return improve(commands, frames, criteria)
    starts = np.arange(frames.times[0] - 1.0, frames.times[-1], _WINDOW_SECONDS)
    if criteria.fit_alpha or criteria.fit_beta:
        trials = [
            _improve_window(commands, frames, criteria, polished, s) for s in starts[:: starts.size // 20 + 1]
        ]
        alpha, beta = np.median(
            [(t.alpha, t.beta) for t in trials if t is not commands] or [(3, 20)], axis=0
        ).tolist()
        commands = replace(commands, alpha=alpha, beta=beta)
    local = replace(criteria, fb_sd=0.0, fit_alpha=False, fit_beta=False)
    for start in starts:
        commands = _improve_window(commands, frames, local, improve, start)
    return commands
