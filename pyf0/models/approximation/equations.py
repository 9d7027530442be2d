"""The response to a run of targets, and its derivatives.

Within a target, F0 in semitones is the target's straight line plus a transient that dies away:

    line(t) + (c0 + c1 lag + c2 lag^2 + ...) exp(-rate lag),  where lag = t - start.

The polynomial has `order` coefficients, which follow from the state in which the target is entered.
A state is the level and its first derivatives. Targets are rows of an array with the columns below.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...core.units import SAME_TIME, Array

HEIGHT, SLOPE, LOG_RATE, START, END = range(5)
N_VALUES = 3  # the columns that are always fitted: height, slope and log rate
N_COLUMNS = 5
_NUDGE = 1e-6  # in each value's own unit; small for a derivative, yet far above rounding error


class _Tables(NamedTuple):
    """The constants in the derivatives of a polynomial times an exponential. Row k is the k-th derivative."""

    power: Array  # of the rate, in Leibniz's rule
    binomial: Array
    sign: Array  # -1 where the power is odd
    taylor: Array  # 1 / n! in the series that carries a polynomial's derivatives forward in time
    factorial: Array


@cache
def _tables(order: int) -> _Tables:
    index = np.arange(order)
    factorial = np.array([math.factorial(k) for k in index], float)
    power = np.maximum(index[:, None] - index, 0)
    binomial = np.array([[math.comb(k, j) for j in index] for k in index], float)
    sign = np.where(power % 2, -1, 1)
    taylor = np.triu(1 / factorial[power.T])
    return _Tables(power, binomial, sign, taylor, factorial)


def _line_state(targets: Array, times: Array, order: int) -> Array:
    """The state of a contour that lies exactly on each target's line."""
    state = np.zeros((*targets.shape[:-1], order))
    state[..., 0] = targets[..., HEIGHT] + targets[..., SLOPE] * (times - targets[..., END])
    state[..., 1:2] = targets[..., SLOPE, None]
    return state


def _transitions(targets: Array, stops: Array, order: int) -> tuple[Array, Array]:
    """Two matrices a target, which act on the state's distance from the line at the target's start.

    The first gives the polynomial's coefficients, and the second the distance that is left at `stops`.
    """
    tables = _tables(order)
    rate = np.exp(targets[..., LOG_RATE, None, None])
    duration = (stops - targets[..., START])[..., None, None]
    remove_decay = tables.binomial * rate**tables.power
    advance = tables.taylor * duration**tables.power.T
    restore_decay = remove_decay * tables.sign
    to_coefficients = remove_decay / tables.factorial[:, None]
    to_stop = (restore_decay @ advance @ remove_decay) * np.exp(-rate * duration)
    return to_coefficients, to_stop


def _semitones(targets: Array, coefficients: Array, times: Array, owner: Array) -> Array:
    """The equation at the top of this file. `owner` numbers the target that is in force at each time."""
    target = targets.take(owner, axis=-2)
    own_coefficients = coefficients.take(owner, axis=-2)
    lag = np.maximum(times - target[..., START], 0)
    polynomial = own_coefficients[..., -1]
    for power in reversed(range(coefficients.shape[-1] - 1)):
        polynomial = polynomial * lag + own_coefficients[..., power]
    line = target[..., HEIGHT] + target[..., SLOPE] * (lag + target[..., START] - target[..., END])
    rate = np.exp(target[..., LOG_RATE])
    return line + polynomial * np.exp(-rate * lag)


def respond(targets: Array, states: Array, stops: Array, times: Array, owner: Array) -> tuple[Array, Array]:
    """Each target from its own starting state: the semitones at `times`, and the states at `stops`.

    Leading axes are batches, which is how many alternatives are tried in one call.
    """
    order = states.shape[-1]
    to_coefficients, to_stop = _transitions(targets, stops, order)
    distance = (states - _line_state(targets, targets[..., START], order))[..., None]
    coefficients = (to_coefficients @ distance)[..., 0]
    final_states = (to_stop @ distance)[..., 0] + _line_state(targets, stops, order)
    return _semitones(targets, coefficients, times, owner), final_states


def stops_of(targets: Array) -> Array:
    """A target stays in force through a short gap, until the next one starts."""
    return np.append(targets[1:, START], targets[-1, END])


def owners_of(targets: Array, times: Array) -> Array:
    """The number of the target that is in force at each time."""
    started = np.searchsorted(targets[:, START], times + SAME_TIME, side="right")
    return np.maximum(started - 1, 0)


def run(targets: Array, first_state: Array, times: Array) -> tuple[Array, Array, Callable[[bool], Array]]:
    """The contour at `times`, the state entering each target and leaving the last, and the Jacobian.

    The Jacobian has a column for the first level, then for each target its height, slope and log rate, and,
    if asked for, its start and end.
    """
    order, count = first_state.size, len(targets)
    stops = stops_of(targets)
    owner = owners_of(targets, times)
    to_coefficients, to_stop = _transitions(targets, stops, order)
    line_at_start = _line_state(targets, targets[:, START], order)
    line_at_stop = _line_state(targets, stops, order)

    states = np.empty((count + 1, order))
    states[0] = first_state
    for index in range(count):
        states[index + 1] = to_stop[index] @ (states[index] - line_at_start[index]) + line_at_stop[index]
    distances = (states[:-1] - line_at_start)[..., None]
    semitones = _semitones(targets, (to_coefficients @ distances)[..., 0], times, owner)

    def jacobian(with_times: bool) -> Array:
        width = N_COLUMNS if with_times else N_VALUES
        # Within a target: nudge each of its columns, each part of its first state and, with times, its stop.
        of_state = slice(width, width + order)
        n_nudges = of_state.stop + 1 if with_times else of_state.stop
        nudges = _NUDGE * np.eye(n_nudges)[:, None]
        nudged_targets = np.repeat(targets[None], n_nudges, axis=0)
        nudged_targets[..., :width] += nudges[..., :width]
        nudged_states = states[:-1] + nudges[..., of_state]
        nudged_stops = stops + nudges[..., -1] if with_times else stops
        new_semitones, new_states = respond(nudged_targets, nudged_states, nudged_stops, times, owner)
        on_contour = (new_semitones - semitones) / _NUDGE
        on_next_state = (new_states - states[1:]) / _NUDGE

        # From one target to the next: the chain rule gives how each first state depends on all before it.
        sensitivity = np.zeros((count, order, 1 + width * count))
        sensitivity[0, 0, 0] = 1
        for index in range(count - 1):
            column = 1 + width * index
            sensitivity[index + 1] = to_stop[index] @ sensitivity[index]
            sensitivity[index + 1, :, column : column + width] = on_next_state[:width, index].T
            if with_times:  # a target stops where the next one starts
                sensitivity[index + 1, :, column + width + START] = on_next_state[-1, index]

        # A frame depends on earlier targets through its target's first state, and on its own directly.
        derivatives = (on_contour[of_state].T[:, None] @ sensitivity[owner])[:, 0]
        frame = np.arange(times.size)[:, None]
        own_columns = 1 + width * owner[:, None] + np.arange(width)
        derivatives[frame, own_columns] += on_contour[:width].T
        return derivatives

    return semitones, states, jacobian


def at_rest(level: float, order: int) -> Array:
    """The state of a contour that is not moving."""
    state = np.zeros(order)
    state[0] = level
    return state
