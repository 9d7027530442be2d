"""Analysis-by-synthesis: the best times and sizes for a given set of commands.

1. Lay Fb, alpha, beta and the commands out as one vector, with a prior and bounds for each entry.
2. Solve for Fb and the sizes, in which the contour is linear (`sized`).
3. Improve all the entries together by damped Gauss-Newton steps (`Descent`), with analytic derivatives.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np

from ...core.units import Array
from ...runtime.progress import steps
from ...tracking.frames import Frames
from ..solver import MOST_ITERATIONS, Problem, Solution
from .criteria import LARGEST_COMMAND, LEAST_PHRASE_SPACING, Criteria, only_measured
from .equations import ALPHA, BETA, GLOBAL_COUNT, LOG_FB, SETTLED, Columns, Commands, Equation, Slopes, log_f0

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
    """Fit all the times and sizes at once, from sizes that are about right. For long recordings see `by_windows`.

    Polishing is given up once the cost `to_beat` is out of reach.
    """
    start = _as_vector(commands)
    problem = _problem(commands, start, frames, criteria)
    solution = problem.descend(start, tolerance * max(len(commands), 1), to_beat)
    return Polished(_with_values(commands, solution.x, problem.columns), problem, solution)


def polished(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    return polish(sized(commands, frames, criteria), frames, criteria, FINE_TOLERANCE).commands


def sized(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    """Return the commands with their best sizes, at the times that they have."""
    start = _as_vector(commands)
    problem = _problem(commands, start, frames, criteria)
    linear = np.arange(problem.columns.ap.start, start.size)
    if criteria.fb_sd > 0:
        linear = np.append(LOG_FB, linear)
    return _with_values(commands, problem.feasible(problem.step_in(start, linear)), problem.columns)


def polish_measured(
    commands: Commands,
    frames: Frames,
    criteria: Criteria,
    tolerance: float = _USUAL_TOLERANCE,
    to_beat: float = np.inf,
) -> Polished:
    """Polish the commands, and drop those that end up where nothing was measured."""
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
    """Return the priors' means and deviations. Times, alpha and beta are expected to stay where they start."""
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
    """Return the lowest and highest values. What is not fitted is held where it starts."""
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
    """Return the earliest and latest t0. Two neighbours may each come half-way to the least spacing."""
    earliest, latest = np.array([phrases["early"], phrases["late"]]).clip(*room)
    midpoints = (phrases["t0"][:-1] + phrases["t0"][1:]) / 2
    clear_of_previous = np.maximum(earliest[1:], midpoints + LEAST_PHRASE_SPACING / 2)
    earliest[1:] = np.minimum(clear_of_previous, latest[1:])
    clear_of_next = np.minimum(latest[:-1], midpoints - LEAST_PHRASE_SPACING / 2)
    latest[:-1] = np.maximum(clear_of_next, earliest[:-1])
    return earliest, latest


# ------------------------------------------------------------------------------------------------------------
# The solver's damped Gauss-Newton steps, adapted to commands, so that they need half as many.
# A response is linear in a command's time for some 30 ms only, and tone commands often run into each other. So
# times have a damping of their own, and a step that would pass a limit is solved again with that limit held.

# Damping is curvature that is added to an entry's own. These two are scaled up and down together.
_DAMPING_SHARE = 1e-3  # of each entry's curvature
_TIME_DAMPING = 1 / 0.03**2  # 1/s**2; as if a time were known to 30 ms
_DAMPING_RISE = 4.0  # times, after a step that failed
_DAMPING_FALL = 2.0  # times, after a step that gained
_MOST_FAILURES = 5  # in a row; if even so short a step fails, this is the minimum
# A time that turns back has overshot. It gets this share of its curvature, and twice what it had.
_SWING_DAMPING = 0.2
_SWING_FALL = 3.0  # times, after a step that kept its direction

_STIFFNESS = 1e6  # times an entry's curvature; holds it at a limit without taking it out of the equations
_NUDGE = 1e-3  # share of a step; so little passes only the limits that are being pressed on
_SLIGHT = 2e-3  # s, Ap or Aa; a step that passes a limit by less is simply cut off there
_MOST_GAIN_LEFT = 4.0  # times the last step's gain; gains mostly halve with each step


@dataclass(kw_only=True)
class Descent(Problem):
    """`predict` must be an `Equation` with these `columns`, and `chain` their edges."""

    columns: Columns

    def descend(self, start: Array, tolerance: float, to_beat: float) -> Solution:
        """Minimise the cost until a step gains less than `tolerance`, or when the cost `to_beat` is out of reach."""
        best = self.evaluate(self.feasible(start))
        is_time = np.zeros(start.size, bool)
        is_time[self.columns.t0] = is_time[self.columns.edges] = True
        time_damping = _TIME_DAMPING * is_time
        damping, swing, last_step = 1.0, np.zeros(start.size), np.zeros(start.size)
        for _ in range(MOST_ITERATIONS):
            curvature, downhill = self.normal_equations(best)
            own = curvature.diagonal().copy()
            for _ in range(_MOST_FAILURES):
                added = (damping * _DAMPING_SHARE + swing) * own + damping * time_damping
                trial = self.evaluate(self._stepped(best.x, curvature, downhill, added))
                if trial.cost < best.cost:
                    break
                damping = max(damping * _DAMPING_RISE, 1.0)
            else:
                return best
            gain, step, best = best.cost - trial.cost, trial.x - best.x, trial
            if gain < tolerance or best.cost - _MOST_GAIN_LEFT * gain > to_beat:
                break
            damping /= _DAMPING_FALL
            turned_back = is_time & (step * last_step < -(_SLIGHT**2))
            swing = np.where(turned_back, 2 * swing + _SWING_DAMPING, swing / _SWING_FALL)
            last_step = step
        return best

    def normal_equations(self, at: Solution) -> tuple[Array, Array]:
        curvature, downhill = cast(Slopes, at.jacobian).products(self.effective_weights(at), at.residual)
        curvature.ravel()[:: at.x.size + 1] += self._precision
        return curvature, downhill + self._precision * (self.prior_mean - at.x)

    def _stepped(self, x: Array, curvature: Array, downhill: Array, damping: Array) -> Array:
        own = curvature.diagonal()
        held, pull = curvature.copy(), downhill.copy()
        held.ravel()[:: x.size + 1] += damping
        stiffness = _STIFFNESS * own
        self._hold(x, x + _NUDGE * downhill / own, 0.0, held, pull, stiffness)
        goal = x + np.linalg.solve(held.T, pull)
        if self._hold(x, goal, _SLIGHT, held, pull, stiffness):
            goal = x + np.linalg.solve(held.T, pull)
        return self.feasible(goal)

    def _hold(
        self, x: Array, goal: Array, slack: float, curvature: Array, pull: Array, stiffness: Array
    ) -> bool:
        """Add stiff springs that tie `x` to the limits which `goal` passes by over `slack`. Are there any?"""
        flat, stride = curvature.ravel(), x.size + 1
        diagonal = flat[::stride]
        bounded = np.minimum(np.maximum(goal, self.low), self.high)
        is_outside = np.abs(bounded - goal) > slack
        any_outside = np.count_nonzero(is_outside)
        if any_outside:
            springs = stiffness * is_outside
            diagonal += springs
            pull += springs * (bounded - x)

        edges = goal[self.columns.edges]
        is_too_close = edges[1:] - edges[:-1] < self.gaps - slack
        any_too_close = np.count_nonzero(is_too_close)
        if any_too_close:
            first, last = self.columns.edges.start, self.columns.edges.stop - 1
            earlier, later = slice(first, last), slice(first + 1, last + 1)
            springs = (stiffness[earlier] + stiffness[later]) * is_too_close
            diagonal[earlier] += springs
            diagonal[later] += springs
            flat[1::stride][earlier] -= springs  # just above the diagonal
            flat[x.size :: stride][earlier] -= springs  # just below it
            closing = springs * (x[later] - x[earlier] - self.gaps)
            pull[earlier] += closing
            pull[later] -= closing
        return bool(any_outside or any_too_close)


# ------------------------------------------------------------------------------------------------------------
# A command's reach is short, so a long recording is improved in overlapping windows, left to right.
# A window's own commands are those that begin in it. The responses of all the others are taken off its frames.
# In a very long recording, sections of several windows are improved each by itself, and then the windows between them.

Improver = Callable[[Commands, Frames, Criteria], Commands]

_WHOLE_SECONDS = 12.0  # up to this length, all the commands are improved at once
_HOP = 6.0  # s from one window to the next; the solver slows quickly with more commands
_WINDOW_OVERLAP = 1.5  # s in which a phrase response falls to a tenth; windows overlap by this much
_LEAD_IN = 1.0  # s before the first frame; the first window starts here, to leave room for a new command
_MOST_TRIALS = 20  # windows from which alpha and beta are estimated
_SECTION = 8  # windows that are improved in turn, apart from the rest of the recording


class _Task(NamedTuple):
    """Some of the commands, with all that is needed to improve them apart from the rest."""

    commands: Commands
    frames: Frames
    criteria: Criteria


def unexplained(frames: Frames, commands: Commands) -> Frames:
    """Return the frames less these commands' responses. Fb stays in them."""
    responses = log_f0(commands.parameters(), frames.times) - commands.log_fb
    return replace(frames, log_hz=frames.log_hz - responses)


def _with_room(criteria: Criteria, commands: Commands, own: Commands, start: float, end: float) -> Criteria:
    """Return the criteria with the room that the commands outside a window leave to its own."""
    t0 = commands.phrases["t0"]
    earliest_phrase = (t0[t0 < start] + LEAST_PHRASE_SPACING).max(initial=start - _WINDOW_OVERLAP)
    latest_phrase = (t0[t0 >= end] - LEAST_PHRASE_SPACING).min(initial=end + _WINDOW_OVERLAP)
    t1, t2 = commands.accents["t1"], commands.accents["t2"]
    last_own_offset = own.accents["t2"].max(initial=end)
    earliest_onset = t2[t1 < start].max(initial=start - _WINDOW_OVERLAP)
    latest_offset = t1[t1 >= end].min(initial=last_own_offset + _WINDOW_OVERLAP)
    return replace(
        criteria,
        phrase_room=_common(criteria.phrase_room, earliest_phrase, latest_phrase),
        accent_room=_common(criteria.accent_room, earliest_onset, latest_offset),
    )


def _common(room: tuple[float, float], earliest: float, latest: float) -> tuple[float, float]:
    return float(max(room[0], earliest)), float(min(room[1], latest))


def _task(
    commands: Commands, frames: Frames, criteria: Criteria, starts: Array, ahead: float
) -> _Task | None:
    """Return the commands that begin in these windows, with their frames and those up to `ahead` seconds later."""
    start, end = starts[0], starts[-1] + _HOP + _WINDOW_OVERLAP
    near = frames.between(start - _WINDOW_OVERLAP, end + ahead)
    phrases, accents = commands.phrases, commands.accents
    own_phrases, own_accents = _begin_in(commands, starts)
    if not near.times.size or not (own_phrases.any() or own_accents.any()):
        return None

    own = commands.having(phrases[own_phrases], accents[own_accents])
    since = near.times[0] - SETTLED / commands.alpha
    until = near.times[-1]
    neighbours = commands.having(
        phrases[~own_phrases & (phrases["t0"] > since) & (phrases["t0"] < until)],
        accents[~own_accents & (accents["t2"] > since) & (accents["t1"] < until)],
    )
    return _Task(own, unexplained(near, neighbours), _with_room(criteria, commands, own, start, end))


def _begin_in(commands: Commands, starts: Array) -> tuple[Array, Array]:
    """Return which phrase commands, and which accent commands, begin in these windows."""
    start, end = starts[0], starts[-1] + _HOP + _WINDOW_OVERLAP
    t0, t1 = commands.phrases["t0"], commands.accents["t1"]
    return (t0 >= start) & (t0 < end), (t1 >= start) & (t1 < end)


def _replaced(commands: Commands, runs: list[Array], better: list[Commands]) -> Commands:
    """Return the commands with the `better` commands for those that begin in each run of windows."""
    old_phrases, old_accents = zip(*(_begin_in(commands, starts) for starts in runs), strict=True)
    phrases = [commands.phrases[~np.any(old_phrases, axis=0)], *(own.phrases for own in better)]
    accents = [commands.accents[~np.any(old_accents, axis=0)], *(own.accents for own in better)]
    return better[0].having(np.concatenate(phrases), np.concatenate(accents))


def _in_turn(
    improve: Improver, ahead: float, starts: Array, commands: Commands, frames: Frames, criteria: Criteria
) -> Commands:
    for window in starts[:, None]:
        if task := _task(commands, frames, criteria, window, ahead):
            commands = _replaced(commands, [window], [improve(*task)])
    return commands


def _each_apart(
    work: Callable[..., Commands], runs: list[Array], whole: _Task, ahead: float, title: str
) -> Commands:
    """Improve each run of windows by itself. At least one window lies between two runs."""
    found = [(starts, task) for starts in runs if (task := _task(*whole, starts, ahead))]
    if not found:
        return whole.commands
    runs, tasks = [starts for starts, _ in found], [task for _, task in found]
    for index, (task, following) in enumerate(pairwise(tasks.copy())):
        # A very long accent command could otherwise grow into one of the next run.
        room = _common(task.criteria.accent_room, -np.inf, following.criteria.accent_room[0])
        tasks[index] = task._replace(criteria=replace(task.criteria, accent_room=room))
    better = [work(starts, *task) for starts, task in zip(runs, steps(tasks, title), strict=True)]
    return _replaced(whole.commands, runs, better)


def _in_sections(improve: Improver, ahead: float, starts: Array, whole: _Task, title: str) -> Commands:
    work = partial(_in_turn, improve, ahead)
    n_sections = round(starts.size / _SECTION)
    if n_sections < 2:
        return work(starts, *whole)
    *sections, last = np.array_split(starts, n_sections)
    commands = _each_apart(work, [*(section[:-1] for section in sections), last], whole, ahead, title)
    seams = [section[-1:] for section in sections]
    return _each_apart(work, seams, whole._replace(commands=commands), ahead, "Joining")


def _with_rates(commands: Commands, frames: Frames, criteria: Criteria, starts: Array) -> Commands:
    """Return the commands with the median alpha and beta of some of the windows."""
    stride = starts.size // _MOST_TRIALS + 1
    tasks = [_task(commands, frames, criteria, window, _WINDOW_OVERLAP) for window in starts[::stride, None]]
    trials = [polished(*task) for task in steps(tasks, "Fitting the rates") if task]
    rates = [(trial.alpha, trial.beta) for trial in trials]
    alpha, beta = np.median(rates or [(commands.alpha, commands.beta)], axis=0).tolist()
    return replace(commands, alpha=alpha, beta=beta)


def by_windows(commands: Commands, frames: Frames, criteria: Criteria, improve: Improver) -> Commands:
    """Improve all the commands. In a long recording Fb stays as it is, since no one window can judge it."""
    if frames.times[-1] - frames.times[0] <= _WHOLE_SECONDS:
        return improve(commands, frames, criteria)
    first = np.concatenate(
        [frames.times[:1] - _LEAD_IN, commands.phrases["t0"], commands.accents["t1"]]
    ).min()
    starts = np.arange(first, frames.times[-1] + _WINDOW_OVERLAP, _HOP)
    local = replace(criteria, fb_sd=0.0, fit_alpha=False, fit_beta=False)
    # A window takes the commands after it as they are, so they must have their sizes first.
    commands = _in_sections(sized, 0.0, starts, _Task(commands, frames, local), "Sizing")
    if criteria.fit_alpha or criteria.fit_beta:
        commands = _with_rates(commands, frames, criteria, starts)
    return _in_sections(improve, _WINDOW_OVERLAP, starts, _Task(commands, frames, local), "Fitting")
