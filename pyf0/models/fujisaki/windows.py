"""A command's reach is short, so a long recording is improved in overlapping windows, left to right.

A window's own commands are those that begin in it. The responses of all the others are taken off its frames.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.units import Array
from ...prepare.frames import Frames
from .criteria import LEAST_PHRASE_SPACING, Criteria
from .equations import SETTLED, Commands, log_f0
from .polish import polished, sized

Improver = Callable[[Commands, Frames, Criteria], Commands]

_WHOLE_SECONDS = 12.0  # up to this length, all the commands are improved at once
_HOP = 6.0  # s from one window to the next; the solver slows quickly with more commands
_REACH = 1.5  # s in which a phrase response falls to a tenth; windows overlap by this much
_LEAD_IN = 1.0  # s before the first frame; the first window starts here, to leave room for a new command
_MOST_TRIALS = 20  # windows from which alpha and beta are estimated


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
        phrase_room=(float(earliest_phrase), float(latest_phrase)),
        accent_room=(float(earliest_onset), float(latest_offset)),
    )


def _improve_window(
    commands: Commands,
    frames: Frames,
    criteria: Criteria,
    improve: Improver,
    start: float,
    ahead: float = _REACH,
) -> Commands:
    """Improve the commands that begin in one window, on its frames and those up to `ahead` seconds later."""
    end = start + _HOP + _REACH
    near = frames.between(start - _REACH, end + ahead)
    phrases, accents = commands.phrases, commands.accents
    own_phrases = (phrases["t0"] >= start) & (phrases["t0"] < end)
    own_accents = (accents["t1"] >= start) & (accents["t1"] < end)
    if not near.times.size or not (own_phrases.any() or own_accents.any()):
        return commands

    own = commands.having(phrases[own_phrases], accents[own_accents])
    other_phrases, other_accents = phrases[~own_phrases], accents[~own_accents]

    since = near.times[0] - SETTLED / commands.alpha
    until = near.times[-1]
    neighbours = commands.having(
        other_phrases[(other_phrases["t0"] > since) & (other_phrases["t0"] < until)],
        other_accents[(other_accents["t2"] > since) & (other_accents["t1"] < until)],
    )
    better = improve(own, unexplained(near, neighbours), _with_room(criteria, commands, own, start, end))
    return better.having(np.append(other_phrases, better.phrases), np.append(other_accents, better.accents))


def _with_rates(commands: Commands, frames: Frames, criteria: Criteria, starts: Array) -> Commands:
    """The commands with the median alpha and beta of some of the windows."""
    stride = starts.size // _MOST_TRIALS + 1
    trials = (_improve_window(commands, frames, criteria, polished, start) for start in starts[::stride])
    rates = [(trial.alpha, trial.beta) for trial in trials if trial is not commands]  # not empty windows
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
    for start in starts:
        commands = _improve_window(commands, frames, local, sized, start, ahead=0.0)
    if criteria.fit_alpha or criteria.fit_beta:
        commands = _with_rates(commands, frames, criteria, starts)
    for start in starts:
        commands = _improve_window(commands, frames, local, improve, start)
    return commands
