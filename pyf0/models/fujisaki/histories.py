"""The search's steps and events, and a table of what recent accent commands do to F0.

An accent response settles within a few steps, so the ages of the last four edges say all about its shape.
There are few such histories. They are numbered once, and the search only looks them up.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from .equations import step_response

STEP = 0.03  # s; shorter than an accent response's rise, and polishing frees the times afterwards
UNIFORM_DIVISOR = 12  # an error spread evenly over a width w has the variance w**2 / 12

# What can happen at one step. An onset also ends the accent command that is on.
EVENT_COUNT = 4
NOTHING, OFFSET, ONSET, PHRASE_COMMAND = range(EVENT_COUNT)

_NOT_ALLOWED = -1
_LONGEST_RISE = 12  # steps; older edges are not told apart, which keeps the table small
_SETTLED_SHARE = 0.97  # of its last value; what is left of a rise is lost in the frames' noise


class _Ages(NamedTuple):
    """Steps since the edges of the last two accent commands. `offset` is 0 while the last one is on."""

    onset: int
    offset: int
    past_offset: int
    past_onset: int


class Histories(NamedTuple):
    """Each array has a column for each history. History 0 has no recent command."""

    following: Array  # the next history, in a row for each event; negative where the event is not allowed
    active: Array  # whether an accent command is on
    last_command: Array  # a number that is the same for histories that differ only in the command before last
    gaps: Array  # s since the last command ended; 0 while it is on, and infinite once it has died away
    # Five rows. What the base, the command before last and the last add to log F0 at unit size; then the
    # variance that rounding those two commands' times to steps adds.
    shapes: Array


def _successors(ages: _Ages, settled: int, least_steps: int) -> list[_Ages | None]:
    """The history one step later: after nothing, an offset and an onset. None where that is not allowed."""

    def older(age: int) -> int:
        return min(age + 1, settled)

    is_on = ages.offset == 0
    may_end = ages.onset >= least_steps
    after_nothing = _Ages(
        onset=min(ages.onset + 1, max(settled, least_steps)),
        offset=0 if is_on else older(ages.offset),
        past_offset=older(ages.past_offset),
        past_onset=older(ages.past_onset),
    )
    after_offset = after_nothing._replace(offset=1)
    after_onset = _Ages(onset=1, offset=0, past_offset=older(ages.offset), past_onset=older(ages.onset))
    return [after_nothing, after_offset if may_end and is_on else None, after_onset if may_end else None]


def _reachable(settled: int, least_steps: int) -> tuple[list[_Ages], Array]:
    """All the histories that can arise, and the number of the one that follows each after each event."""
    long_ago = _Ages(max(settled, least_steps), settled, settled, settled)
    histories = [long_ago]
    numbers = {long_ago: 0}
    following = []
    for ages in histories:  # the list grows as new histories are met
        successors = _successors(ages, settled, least_steps)
        for successor in successors:
            if successor and successor not in numbers:
                numbers[successor] = len(histories)
                histories.append(successor)
        following.append([numbers[successor] if successor else _NOT_ALLOWED for successor in successors])
    by_event = np.array(following).T
    # To the accent commands, a phrase command is the same as nothing.
    return histories, np.vstack([by_event, by_event[NOTHING]])


@lru_cache(maxsize=8)
def accent_histories(beta: float, gamma: float, least_steps: int) -> Histories:
    """The table for accent commands that last at least `least_steps` steps."""
    rise = step_response(STEP * np.arange(_LONGEST_RISE + 1), beta, gamma)
    has_settled = rise >= _SETTLED_SHARE * rise[-1]
    settled = max(int(np.argmax(has_settled)), 1)

    # An edge's response and the variance that comes of rounding its time, by age.
    response = np.append(rise[:settled], rise[-1])
    timing_error = np.zeros(settled + 1)
    timing_error[1:settled] = np.gradient(rise)[1:settled] ** 2 / UNIFORM_DIVISOR

    histories, following = _reachable(settled, least_steps)
    onset, offset, past_offset, past_onset = np.minimum(np.array(histories).T, settled)
    past_response = response[past_onset] - response[past_offset]
    last_response = response[onset] - response[offset]
    past_error = timing_error[past_onset] + timing_error[past_offset]
    last_error = timing_error[onset] + timing_error[offset]
    return Histories(
        following,
        active=offset == 0,
        last_command=onset * (settled + 1) + offset,
        gaps=np.where(offset < settled, offset * STEP, np.inf),
        shapes=np.array([np.ones(onset.size), past_response, last_response, past_error, last_error]),
    )
