"""A command's reach is short, so a long recording is improved in overlapping windows, left to right.

A window's own commands are those that begin in it. The responses of all the others are taken off its frames.
In a very long recording, sections of several windows are improved side by side, and then the windows between them.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from ...runtime.progress import steps
from ...tracking.frames import Frames
from .criteria import LEAST_PHRASE_SPACING, Criteria
from .equations import SETTLED, Commands, log_f0
from .polish import polished, sized

Improver = Callable[[Commands, Frames, Criteria], Commands]

_WHOLE_SECONDS = 12.0  # up to this length, all the commands are improved at once
_HOP = 6.0  # s from one window to the next; the solver slows quickly with more commands
_REACH = 1.5  # s in which a phrase response falls to a tenth; windows overlap by this much
_LEAD_IN = 1.0  # s before the first frame; the first window starts here, to leave room for a new command
_MOST_TRIALS = 20  # windows from which alpha and beta are estimated
_SECTION = 8  # windows that are improved in turn, apart from the rest of the recording


class _Task(NamedTuple):
    """Some of the commands, with all that is needed to improve them apart from the rest."""

    commands: Commands
    frames: Frames
    criteria: Criteria


def unexplained(frames: Frames, commands: Commands) -> Frames:
    """The frames less these commands' responses. Fb stays in them."""
    responses = log_f0(commands.parameters(), frames.times) - commands.log_fb
    return replace(frames, log_hz=frames.log_hz - responses)


def _with_room(criteria: Criteria, commands: Commands, own: Commands, start: float, end: float) -> Criteria:
    """A window's commands may move a little way out of it, as far as the commands outside leave room."""
    t0 = commands.phrases["t0"]
    earliest_phrase = (t0[t0 < start] + LEAST_PHRASE_SPACING).max(initial=start - _REACH)
    latest_phrase = (t0[t0 >= end] - LEAST_PHRASE_SPACING).min(initial=end + _REACH)
    t1, t2 = commands.accents["t1"], commands.accents["t2"]
    last_own_offset = own.accents["t2"].max(initial=end)
    earliest_onset = t2[t1 < start].max(initial=start - _REACH)
    latest_offset = t1[t1 >= end].min(initial=last_own_offset + _REACH)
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
    """The commands that begin in these windows, with their frames and those up to `ahead` seconds later."""
    start, end = starts[0], starts[-1] + _HOP + _REACH
    near = frames.between(start - _REACH, end + ahead)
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
    """Which phrase commands, and which accent commands, begin in these windows."""
    start, end = starts[0], starts[-1] + _HOP + _REACH
    t0, t1 = commands.phrases["t0"], commands.accents["t1"]
    return (t0 >= start) & (t0 < end), (t1 >= start) & (t1 < end)


def _replaced(commands: Commands, runs: list[Array], better: list[Commands]) -> Commands:
    """With the `better` commands for those that begin in each run of windows."""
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


def _side_by_side(
    work: Callable[..., Commands], runs: list[Array], whole: _Task, ahead: float, title: str
) -> Commands:
    """Runs of windows with at least one window between them."""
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
    commands = _side_by_side(work, [*(section[:-1] for section in sections), last], whole, ahead, title)
    seams = [section[-1:] for section in sections]
    return _side_by_side(work, seams, whole._replace(commands=commands), ahead, "Joining")


def _with_rates(commands: Commands, frames: Frames, criteria: Criteria, starts: Array) -> Commands:
    """The commands with the median alpha and beta of some of the windows."""
    stride = starts.size // _MOST_TRIALS + 1
    tasks = [_task(commands, frames, criteria, window, _REACH) for window in starts[::stride, None]]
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
    starts = np.arange(first, frames.times[-1] + _REACH, _HOP)
    local = replace(criteria, fb_sd=0.0, fit_alpha=False, fit_beta=False)
    # A window takes the commands after it as they are, so they must have their sizes first.
    commands = _in_sections(sized, 0.0, starts, _Task(commands, frames, local), "Sizing")
    if criteria.fit_alpha or criteria.fit_beta:
        commands = _with_rates(commands, frames, criteria, starts)
    return _in_sections(improve, _REACH, starts, _Task(commands, frames, local), "Fitting")
