"""The best of two analyses: find the stretches where they differ, and in each keep the one that costs less."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.units import Array
from ...tracking.frames import Frames
from .criteria import Criteria
from .equations import Commands
from .polish import polish, sized

Span = tuple[float, float]

_SAME_PHRASE = 0.1  # s; two searches' grids alone can put one phrase command this far apart
_SAME_EDGE = 0.07  # s; likewise for an accent command's onset or offset
_PHRASE_SPAN = 0.3  # s; a disputed phrase command takes in its response's rise, which an accent can mimic
_SAME_DISPUTE = 0.15  # s; closer disputes bear on each other, and are settled as one
_PHRASE_REACH = 1.0  # s; a command further before the frames is not theirs to judge
_TIME_SLACK = 1e-6  # s; a command that starts a span lies in it, however the last digit falls
_ROUGH_TOLERANCE = 0.02  # cost for each command; enough to choose between two analyses


def borrow(
    commands: Commands,
    rival: Commands,
    frames: Frames,
    criteria: Criteria,
    price: Callable[[Commands], float],
) -> Commands:
    """Take over a rival analysis in each disputed stretch where it does better. The result has its sizes."""

    rival = _starting_between(rival, frames.times[0] - _PHRASE_REACH, frames.times[-1])
    earliest, latest = criteria.window
    disputes = _joined(_unmatched(commands, rival) + _unmatched(rival, commands))
    disputes = [(start, end) for start, end in disputes if earliest <= start and end <= latest]
    if not disputes:
        return sized(commands, frames, criteria)
    fit = polish(sized(commands, frames, criteria), frames, criteria, _ROUGH_TOLERANCE)
    least_cost = fit.solution.cost + price(commands)
    for span in disputes:
        # The disputes are between the times as given. But outside the span, polishing goes on where it stopped.
        as_given, start = (_spliced(ours, commands, rival, span) for ours in (commands, fit.commands))
        asked = price(as_given)
        trial = polish(start, frames, criteria, _ROUGH_TOLERANCE, to_beat=least_cost - asked)
        if trial.solution.cost + asked < least_cost:
            commands, fit, least_cost = as_given, trial, trial.solution.cost + asked
    return fit.commands


def _starting_between(commands: Commands, start: float, end: float) -> Commands:
    t0, t1 = commands.phrases["t0"], commands.accents["t1"]
    phrases = commands.phrases[(t0 > start) & (t0 < end)]
    accents = commands.accents[(t1 > start) & (t1 < end)]
    return commands.having(phrases, accents)


def _unmatched(commands: Commands, other: Commands) -> list[Span]:
    """The spans of the commands that the other analysis lacks."""
    t0 = commands.phrases["t0"]
    same_phrase = np.abs(t0[:, None] - other.phrases["t0"]) < _SAME_PHRASE
    lone_phrases = t0[~same_phrase.any(axis=1)]

    t1, t2 = commands.accents["t1"], commands.accents["t2"]
    same_onset = np.abs(t1[:, None] - other.accents["t1"]) < _SAME_EDGE
    same_offset = np.abs(t2[:, None] - other.accents["t2"]) < _SAME_EDGE
    is_lone = ~(same_onset & same_offset).any(axis=1)

    phrase_spans = zip(lone_phrases, lone_phrases + _PHRASE_SPAN, strict=True)
    accent_spans = zip(t1[is_lone], t2[is_lone], strict=True)
    return [*phrase_spans, *accent_spans]


def _joined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start < joined[-1][1] + _SAME_DISPUTE:
            start, earlier_end = joined.pop()
            end = max(end, earlier_end)
        joined.append((start, end))
    return joined


def _spliced(ours: Commands, unpolished: Commands, theirs: Commands, span: Span) -> Commands:
    """Their commands that start in the span, and ours that, `unpolished`, start outside it."""
    start, end = span

    def rows(ours: Array, unpolished: Array, theirs: Array, time: str) -> Array:
        first, last = unpolished[time].searchsorted((start - _TIME_SLACK, end - _TIME_SLACK))
        inside = slice(*theirs[time].searchsorted((start - _TIME_SLACK, end - _TIME_SLACK)))
        return np.concatenate([ours[:first], theirs[inside], ours[last:]])

    return replace(
        ours,
        phrases=rows(ours.phrases, unpolished.phrases, theirs.phrases, "t0"),
        accents=rows(ours.accents, unpolished.accents, theirs.accents, "t1"),
    )
