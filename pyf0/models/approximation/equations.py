"""The response to a run of targets, and its derivatives.

Targets are rows of an array with the columns below. A state is the level and its first derivatives.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ...core.units import SAME_TIME, Array

HEIGHT, SLOPE, LOG_RATE, START, END = range(5)
_NUDGE = 1e-6


@cache
def _tables(order: int) -> tuple[Array, Array, Array, Array]:
    index = np.arange(order)
    factorial = np.array([math.factorial(k) for k in index], float)
    below = np.maximum(index[:, None] - index, 0)
    binomial = np.array([[math.comb(k, j) for j in index] for k in index], float)
    return below, binomial, (index[:, None] <= index) / factorial[below.T], factorial


def _line_state(targets: Array, times: Array, order: int) -> Array:
    state = np.zeros((*targets.shape[:-1], order))
    state[..., 0] = targets[..., HEIGHT] + targets[..., SLOPE] * (times - targets[..., END])
    state[..., 1:2] = targets[..., SLOPE, None]
    return state


def _maps(targets: Array, stops: Array, order: int) -> tuple[Array, Array]:
    """What takes the distance from the target at its start to the polynomial's coefficients, and to `stops`."""
    below, binomial, taylor, factorial = _tables(order)
    rate, duration = (
        np.exp(targets[..., LOG_RATE, None, None]),
        (stops - targets[..., START])[..., None, None],
    )
    undamped = binomial * rate**below
    onwards = (
        (undamped * (1 - 2 * (below % 2)))
        @ (taylor * duration**below.T)
        @ undamped
        * np.exp(-rate * duration)
    )
    return undamped / factorial[:, None], onwards


def _values(targets: Array, coefficients: Array, times: Array, owner: Array) -> Array:
    own, own_coefficients = targets.take(owner, axis=-2), coefficients.take(owner, axis=-2)
    lag = np.maximum(times - own[..., START], 0)
    polynomial = own_coefficients[..., -1]
    for power in reversed(range(coefficients.shape[-1] - 1)):
        polynomial = polynomial * lag + own_coefficients[..., power]
    line = own[..., HEIGHT] + own[..., SLOPE] * (lag + own[..., START] - own[..., END])
    return line + polynomial * np.exp(-np.exp(own[..., LOG_RATE]) * lag)


def respond(targets: Array, states: Array, stops: Array, times: Array, owner: Array) -> tuple[Array, Array]:
    """Each target from its own starting state: the values at `times`, and the states at `stops`.

    Leading axes are batches, which is how many alternatives are tried in one call.
    """
    order = states.shape[-1]
    to_coefficients, onwards = _maps(targets, stops, order)
    distance = (states - _line_state(targets, targets[..., START], order))[..., None]
    values = _values(targets, (to_coefficients @ distance)[..., 0], times, owner)
    return values, (onwards @ distance)[..., 0] + _line_state(targets, stops, order)


def stops_of(targets: Array) -> Array:
    """A target stays in force through a short gap, until the next one starts."""
    return np.append(targets[1:, START], targets[-1, END])


def owners_of(targets: Array, times: Array) -> Array:
    return np.maximum(np.searchsorted(targets[:, START], times + SAME_TIME, side="right") - 1, 0)


def run(targets: Array, first_state: Array, times: Array) -> tuple[Array, Array, Callable[[bool], Array]]:
    """The contour at `times`, the state entering each target and leaving the last, and the Jacobian.

    The Jacobian has a column for the first level, then for each target its height, slope and log rate, and,
    if asked for, its start and end.
    """
    order, count, stops, owner = first_state.size, len(targets), stops_of(targets), owners_of(targets, times)
    to_coefficients, onwards = _maps(targets, stops, order)
    entering, leaving = _line_state(targets, targets[:, START], order), _line_state(targets, stops, order)
    states = np.empty((count + 1, order))
    states[0] = first_state
    for index in range(count):
        states[index + 1] = onwards[index] @ (states[index] - entering[index]) + leaving[index]
    values = _values(targets, (to_coefficients @ (states[:-1] - entering)[..., None])[..., 0], times, owner)

    def jacobian(with_times: bool) -> Array:
        # Within a target, by nudging all targets at once; from one to the next, by the chain rule.
        width = 5 if with_times else 3
        nudges = _NUDGE * np.eye(width + order + with_times)[:, None]
        nudged = targets + np.pad(nudges[..., :width], ((0, 0), (0, 0), (0, 5 - width)))
        later = stops + (nudges[..., -1] if with_times else 0.0)
        moved, ends = respond(nudged, states[:-1] + nudges[..., width : width + order], later, times, owner)
        local, carried = (moved - values) / _NUDGE, (ends - states[1:]) / _NUDGE
        sensitivity = np.zeros((count, order, 1 + width * count))
        sensitivity[0, 0, 0] = 1
        for index in range(count - 1):
            column = 1 + width * index
            sensitivity[index + 1] = onwards[index] @ sensitivity[index]
            sensitivity[index + 1, :, column : column + width] = carried[:width, index].T
            if with_times:
                sensitivity[index + 1, :, column + width + START] = carried[-1, index]
        result = (local[width : width + order].T[:, None] @ sensitivity[owner])[:, 0]
        result[np.arange(times.size)[:, None], 1 + width * owner[:, None] + np.arange(width)] += local[
            :width
        ].T
        return result

    return values, states, jacobian


def at_rest(level: float, order: int) -> Array:
    return np.array([level, *[0.0] * (order - 1)])
