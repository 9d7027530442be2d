"""A command's reach is short, so a long recording is improved in overlapping windows, left to right."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.units import Array
from ...prepare.frames import Frames
from .criteria import LEAST_PHRASE_SPACING, Criteria
from .equations import Commands, log_f0
from .polish import polished, sized

Improver = Callable[[Commands, Frames, Criteria], Commands]

_WHOLE_SECONDS = 12.0  # up to this length, all the commands are improved at once
_HOP = 6.0  # s from one window to the next
_REACH = 1.5  # s in which a phrase response falls to a tenth; windows overlap by this much
_SETTLED = 26.0  # time constants after which a response is within 1e-9 of its end
_MOST_TRIALS = 20  # windows from which alpha and beta are estimated


def _room(before: Array, after: Array, start: float, end: float) -> tuple[float, float]:
    """From `start` to `end`, or less where the commands outside the window need it."""
    return float(before.max(initial=start)), float(after.min(initial=end))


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
    t0, t1, t2 = phrases["t0"], accents["t1"], accents["t2"]
    own_phrases, own_accents = (t0 >= start) & (t0 < end), (t1 >= start) & (t1 < end)
    if not near.times.size or not (own_phrases.any() or own_accents.any()):
        return commands

    since, until = near.times[0] - _SETTLED / commands.alpha, near.times[-1]
    neighbours = commands.having(
        phrases[~own_phrases & (t0 > since) & (t0 < until)],
        accents[~own_accents & (t2 > since) & (t1 < until)],
    )
    explained = log_f0(neighbours.parameters(), near.times) - commands.log_fb
    limits = (start - _REACH, end + _REACH)
    local = replace(
        criteria,
        phrase_room=_room(
            t0[t0 < start] + LEAST_PHRASE_SPACING, t0[t0 >= end] - LEAST_PHRASE_SPACING, *limits
        ),
        accent_room=_room(
            t2[t1 < start], t1[t1 >= end], limits[0], t2[own_accents].max(initial=end) + _REACH
        ),
    )
    own = commands.having(phrases[own_phrases], accents[own_accents])
    better = improve(own, replace(near, log_hz=near.log_hz - explained), local)
    return better.having(
        np.append(phrases[~own_phrases], better.phrases), np.append(accents[~own_accents], better.accents)
    )


def _with_rates(commands: Commands, frames: Frames, criteria: Criteria, starts: Array) -> Commands:
    """The commands with the median alpha and beta of some of the windows."""
    some = starts[:: starts.size // _MOST_TRIALS + 1]
    trials = (_improve_window(commands, frames, criteria, polished, start) for start in some)
    rates = [(trial.alpha, trial.beta) for trial in trials if trial is not commands]
    alpha, beta = np.median(rates or [(commands.alpha, commands.beta)], axis=0).tolist()
    return replace(commands, alpha=alpha, beta=beta)


def by_windows(commands: Commands, frames: Frames, criteria: Criteria, improve: Improver) -> Commands:
    """Improve all the commands. In a long recording Fb stays as it is, since no one window can judge it."""
    if frames.times[-1] - frames.times[0] <= _WHOLE_SECONDS:
        return improve(commands, frames, criteria)
    first = np.concatenate([frames.times[:1] - 1.0, commands.phrases["t0"], commands.accents["t1"]]).min()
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
