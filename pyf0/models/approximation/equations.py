"""The response to a run of targets, and its derivatives.

Within a target, F0 in semitones is the target's straight line plus a transient that dies away:

    line(t) + (c0 + c1 lag + c2 lag^2 + ...) exp(-rate lag),  where lag = t - start.

The polynomial has `order` coefficients, which follow from the state in which the target is entered.
A state is the level and its first derivatives. Targets are rows of an array with the columns below.

So F0 is a weighted sum of *terms*: lag^k exp(-rate lag) for each k, then 1 and t - end for the line. The terms'
weights, and the state in which the target is left, are linear in its *inputs*: its first state, height and slope.
The matrices of both maps are polynomials in the rate, and `Timing` works out their coefficients once.
"""

from __future__ import annotations

from functools import cache, cached_property, lru_cache
from itertools import pairwise, product
from math import comb, factorial

import numpy as np

from ...core.units import SAME_TIME, Array

HEIGHT, SLOPE, LOG_RATE, START, END = range(5)
N_VALUES = 3  # the columns that are always fitted: height, slope and log rate
_BLOCK = 200  # targets that are synthesised at once, which bounds the memory that a long phrase takes


@cache
def _transient_table(order: int) -> Array:
    """Return what the state's distance from the line becomes: the terms' weights, then the distance after a duration.

    The axes are the power of the duration, the power of the rate, the result and the distance. The decay over the
    duration is left out. There is a term for lag^order too, which only derivatives need.
    """
    n_terms = order + 3
    table = np.zeros((order, 2 * order - 1, n_terms + order, order))
    for given in range(order):
        # Leibniz's rule takes the decay out of the state, and leaves the polynomial's derivatives.
        for bare in range(given, order):
            share = comb(bare, given)
            table[0, bare - given, bare, given] = share / factorial(bare)
            # Taylor's series carries those forward in time, and the rule puts the decay back.
            for later, left in product(range(bare + 1), range(order)):
                if later <= left:
                    factor = (-1) ** (left - later) * comb(left, later) / factorial(bare - later)
                    table[bare - later, bare - given + left - later, n_terms + left, given] += share * factor
    return table


def _line_state(since_end: Array, order: int) -> Array:
    """Return, for each target, the map from its inputs to the state of a contour that lies exactly on its line."""
    to_state = np.zeros((since_end.size, order, order + 2))
    to_state[:, 0, order + HEIGHT] = 1
    to_state[:, 0, order + SLOPE] = since_end
    to_state[:, 1:2, order + SLOPE] = 1
    return to_state


def stops_of(targets: Array) -> Array:
    """Return when each target stops: it stays in force through a short gap, until the next one starts."""
    return np.concatenate([targets[1:, START], targets[-1:, END]])


class Timing:
    """All that follows from the times of some targets, and from the times at which F0 is wanted."""

    def __init__(self, targets: Array, times: Array, order: int, stops: Array | None = None) -> None:
        self.order, self.count, self.n_terms = order, len(targets), order + 3
        starts, ends = targets[:, START], targets[:, END]
        stops = stops_of(targets) if stops is None else stops
        self.durations = (stops - starts)[:, None, None]
        self.line_at_stop = _line_state(stops - ends, order)
        self.to_distance = np.eye(order, order + 2) - _line_state(starts - ends, order)

        table = _transient_table(order)
        of_distance = (self.durations[:, 0] ** np.arange(order)).dot(table.reshape(order, -1))
        of_inputs = of_distance.reshape(self.count, -1, order) @ self.to_distance
        of_inputs[:, order + 1, order + HEIGHT] = of_inputs[:, order + 2, order + SLOPE] = 1
        self.exponents = np.arange(table.shape[1], dtype=float)
        self._polynomials = of_inputs.reshape(self.count, self.exponents.size, -1)

        # The number of the target that is in force at each time.
        self.owner = starts[1:].searchsorted(times + SAME_TIME, side="right")
        lag = np.maximum(times - starts[self.owner], 0)
        self._undecayed = np.ones((self.n_terms, times.size))
        for power in range(order):
            self._undecayed[power + 1] = self._undecayed[power] * lag
        self._undecayed[-1] = lag + (starts - ends)[self.owner]
        self._minus_lag = -lag

    def maps(self, powers: Array) -> tuple[Array, Array]:
        """Return, for these powers of each rate, the maps from inputs to weights, and to the undecayed last
        distance.
        """
        both = (powers @ self._polynomials).reshape(len(powers), -1, self.order + 2)
        return both[:, : self.n_terms], both[:, self.n_terms :]

    def terms(self, rates: Array) -> Array:
        """Return a row for each term and a column for each time."""
        terms = self._undecayed.copy()
        terms[:-2] *= np.exp(rates[self.owner] * self._minus_lag)
        return terms

    def unit_responses(self, rates: Array) -> Array:
        """Return a single target's contour for one unit of each input. The axes are rate, input and time."""
        to_weights, _ = self.maps(rates[:, None, None] ** self.exponents)
        return to_weights.transpose(0, 2, 1) @ np.array([self.terms(rate) for rate in rates[:, None]])

    @cached_property
    def frames_by_target(self) -> list[slice]:
        """The frames of each target. The times must be in order."""
        firsts = self.owner.searchsorted(np.arange(self.count + 1)).tolist()
        return [slice(first, last) for first, last in pairwise(firsts)]


class Response:
    """The contour for each target's height, slope and log rate, and the states entering each and leaving the last."""

    def __init__(self, timing: Timing, values: Array, first_state: Array) -> None:
        order = timing.order
        self._timing, self._slopes = timing, values[:, SLOPE]
        self._rates = np.exp(values[:, LOG_RATE])
        rates = self._rates[:, None, None]
        self._powers = rates**timing.exponents
        self._to_weights, self._to_distance = timing.maps(self._powers)
        self._elapsed = rates * timing.durations
        self._decays = np.exp(-self._elapsed)
        self._to_stop = self._to_distance * self._decays + timing.line_at_stop

        inputs = np.empty((timing.count + 1, order + 2))
        inputs[:-1, order:] = values[:, :LOG_RATE]
        self.states = inputs[:, :order]
        self.states[0] = first_state
        _carry_forward(self._to_stop, inputs, self.states)
        self._inputs = inputs[:-1, :, None]

        self._weights = self._to_weights @ self._inputs
        self._terms = timing.terms(self._rates)
        self.semitones: Array = np.einsum(
            "ij,ji->i", self._weights[..., 0].take(timing.owner, 0), self._terms
        )

    def jacobian(self, with_stops: bool = False) -> Array:
        """Return a column for the first level, then for each target its height, slope and log rate.

        `with_stops` adds a fourth: for the time at which the target ends and the next one starts.
        """
        timing, order = self._timing, self._timing.order
        weights_by_rate, state_by_rate = self._by_log_rate()
        of_weights, of_state = [self._to_weights, weights_by_rate], [self._to_stop, state_by_rate]
        if with_stops:
            weights_by_stop, state_by_stop = self._by_stop()
            of_weights.append(weights_by_stop)
            of_state.append(state_by_stop)

        # The chain rule gives how each first state depends on all that came before it.
        sensitivity = _own_sensitivity(timing.count, order, N_VALUES + with_stops).copy()
        _carry_forward(np.concatenate(of_state, axis=2), sensitivity, sensitivity[:, :order])
        weights = np.concatenate(of_weights, axis=2) @ sensitivity
        derivatives = np.empty((self.semitones.size, weights.shape[2]))
        terms = self._terms.T
        for frames, own_weights in zip(timing.frames_by_target, weights, strict=True):
            terms[frames].dot(own_weights, derivatives[frames])
        return derivatives

    def _by_log_rate(self) -> tuple[Array, Array]:
        """Return the derivatives of each target's weights and last state by its own log rate."""
        timing, order = self._timing, self._timing.order
        to_weights, to_distance = timing.maps(self._powers * timing.exponents)
        of_weights = to_weights @ self._inputs
        # A faster decay turns each term of the transient into the next.
        of_weights[:, 1 : order + 1] -= self._rates[:, None, None] * self._weights[:, :order]
        to_state = (to_distance - self._elapsed * self._to_distance) * self._decays
        return of_weights, to_state @ self._inputs

    def _by_stop(self) -> tuple[Array, Array]:
        """Return each target's derivatives by the time at which the target gives way to the next."""
        timing, order = self._timing, self._timing.order
        # A line that has its height at a later time lies lower by its slope.
        slopes, height = self._slopes[:, None, None], [order + HEIGHT]
        of_weights, of_state = -slopes * self._to_weights[..., height], -slopes * self._to_stop[..., height]
        # The state's last derivative goes on changing as this target drives it, and not as the next does.
        at_stop = self.states[1:] - (timing.line_at_stop @ self._inputs)[..., 0]
        at_start = (timing.to_distance @ self._inputs)[..., 0]
        of_state[:-1, -1, 0] += self._drive(at_stop)[:-1] - self._drive(at_start)[1:]
        return of_weights, of_state

    def _drive(self, distances: Array) -> Array:
        """Return how fast the state's last derivative changes, this far from each line."""
        order = self._timing.order
        pulls = [comb(order, k) * self._rates ** (order - k) * distances[:, k] for k in range(order)]
        return self._slopes * (order == 1) - np.sum(pulls, axis=0)


def _carry_forward(maps: Array, inputs: Array, states: Array) -> None:
    """Fill in each state after the first from the inputs before it. `states` is a part of `inputs`."""
    for to_next, own, following in zip(maps, inputs, states[1:], strict=False):
        to_next.dot(own, following)


@lru_cache(maxsize=32)
def _own_sensitivity(count: int, order: int, width: int) -> Array:
    """Return how each target's state and `width` values depend on the Jacobian's columns, before any is carried on."""
    sensitivity = np.zeros((count, order + width, 1 + width * count))
    sensitivity[0, 0, 0] = 1
    sensitivity[:, order:, 1:] = np.eye(width * count).reshape(count, width, -1)
    return sensitivity


def run(targets: Array, first_state: Array, times: Array) -> Response:
    return Response(Timing(targets, times, first_state.size), targets, first_state)


def contour(targets: Array, first_state: Array, times: Array) -> Array:
    """Return the semitones alone, for any number of targets and for times that are in order."""
    semitones, state, stops = np.empty(times.size), first_state, stops_of(targets)
    cuts = (times + SAME_TIME).searchsorted(targets[_BLOCK::_BLOCK, START]).tolist()
    for number, (first, last) in enumerate(pairwise([0, *cuts, times.size])):
        block = slice(number * _BLOCK, (number + 1) * _BLOCK)
        timing = Timing(targets[block], times[first:last], state.size, stops[block])
        response = Response(timing, targets[block], state)
        semitones[first:last], state = response.semitones, response.states[-1]
    return semitones


def at_rest(level: float, order: int) -> Array:
    """Return the state of a contour that is not moving."""
    state = np.zeros(order)
    state[0] = level
    return state
