"""The hypotheses that the search keeps alive, each with a Kalman filter over Fb and the commands' sizes.

Every array has a column for each hypothesis, so that one array operation moves all of them.
"""

from __future__ import annotations

import math

import numpy as np

from ...core.units import Array
from .criteria import Criteria
from .equations import Commands
from .histories import EVENT_COUNT, ONSET, PHRASE_COMMAND, STEP, accent_histories
from .prices import ACCENT_COST_A_SECOND, PHRASE_IN_ACCENT_COST, crowding_cost, touching_cost

COST_DECIMALS = 6  # costs are rounded to be ranked, so that exact ties do not turn on a sum's last digit

_MOST_HYPOTHESES = 300  # the search's time grows with this
_BEAM_WIDTH = 16.0  # a hypothesis that costs this and one penalty more than the best is given up
_PHRASE_MEMORY = 40  # steps after which the time of the last phrase command no longer tells hypotheses apart
_CLOSEST_PHRASES = 17  # steps, or 0.51 s; so only one fits into the time before a stretch of speech
_SHORTEST_ACCENT = 3  # steps; shorter commands would mostly fit microprosody
_ACCENT_IN_PAUSE_COST = 20.0  # all but forbids it; finite, since a command that just began cannot end
_OUTLIER = 6.0  # standard deviations; a larger error counts by its size, not its square
_FB_BAND = 0.04  # log F0; an Fb this far from the expected one counts as low or high
_FB_CLASSES = 3  # low, middle and high
_UNIFORM_DIVISOR = 12  # an error spread evenly over a width w has the variance w**2 / 12

# Minus the log of the normal tail beyond z is roughly _TAIL_SCALE * (z + _TAIL_SHIFT)**2.
_TAIL_SCALE, _TAIL_SHIFT = 0.45, 1.2
_LEAST_VARIANCE = 1e-6  # a command that does not exist yet has none, and we divide by it

# A filter's state: log Fb, the phrase component and what drives it, and the sizes of the last phrase
# command, the accent command before last, and the last accent command.
_STATE_SIZE = 6
_FB, _LEVEL, _DRIVE, _AP, _PAST_AA, _LAST_AA = range(_STATE_SIZE)
# A filter is one column: the state's mean, then its covariance matrix, row after row.
_FILTER_SIZE = _STATE_SIZE + _STATE_SIZE**2
# The rows of `doubts`, for the same three sizes.
_AP_DOUBT, _PAST_AA_DOUBT, _LAST_AA_DOUBT = range(3)


def _variance(component: int) -> int:
    """The row in which a filter holds this component's variance."""
    return _STATE_SIZE + component * (_STATE_SIZE + 1)


_SIZE_VARIANCES = slice(_variance(_AP), None, _STATE_SIZE + 1)


def _on_filters(matrix: Array) -> Array:
    """A linear map of the state, as a map of whole filters."""
    stacked = np.zeros((_FILTER_SIZE, _FILTER_SIZE))
    stacked[:_STATE_SIZE, :_STATE_SIZE] = matrix
    stacked[_STATE_SIZE:, _STATE_SIZE:] = np.kron(matrix, matrix)
    return stacked


def _one_step_later(alpha: float) -> Array:
    """The phrase component moves as a critically damped system does. All else stays."""
    matrix = np.eye(_STATE_SIZE)
    phrase = slice(_LEVEL, _DRIVE + 1)
    matrix[phrase, phrase] = np.exp(-alpha * STEP) * np.array([[1, STEP], [0, 1]])
    return _on_filters(matrix)


def _making_room_for_accent() -> Array:
    """The last accent command becomes the one before last."""
    matrix = np.eye(_STATE_SIZE)
    matrix[_PAST_AA] = matrix[_LAST_AA]
    matrix[_LAST_AA] = 0
    return _on_filters(matrix)


def _making_room_for_phrase() -> Array:
    """The last phrase command's size is forgotten. Its response lives on in the phrase component."""
    matrix = np.eye(_STATE_SIZE)
    matrix[_AP] = 0
    return _on_filters(matrix)


def _doubts(sizes: Array, variances: Array, least: Array) -> Array:
    """The cost of sizes that the frames push under their least values."""
    shortfall = (least - sizes) / np.sqrt(variances + _LEAST_VARIANCE)
    return _TAIL_SCALE * np.maximum(shortfall + _TAIL_SHIFT, 0) ** 2


def _for_each_event(values: Array) -> Array:
    return values[None].repeat(EVENT_COUNT, axis=0)


class Beam:
    """At each step, call `branch`, then `advance`, then `observe` if F0 was measured."""

    def __init__(self, start: Commands, criteria: Criteria) -> None:
        self.criteria = criteria
        self.alpha = start.alpha
        least_steps = max(math.ceil(criteria.least_duration / STEP), _SHORTEST_ACCENT)
        self.table = accent_histories(start.beta, start.gamma, least_steps)
        self.touching_costs = touching_cost(self.table.gaps)
        self.one_step_later = _one_step_later(start.alpha)
        self.room_for_accent = _making_room_for_accent()
        self.room_for_phrase = _making_room_for_phrase()
        self.least_sizes = np.array(
            [[criteria.least_phrase], [criteria.least_accent], [criteria.least_accent]]
        )
        kind_count = self.table.active.size * (_PHRASE_MEMORY + 1) * _FB_CLASSES
        self.best_rank = np.empty(kind_count, int)  # scratch space for `_survivors`

        # At first there is one hypothesis, without commands.
        self.filters = np.zeros((_FILTER_SIZE, 1))
        self.filters[_FB] = criteria.log_fb
        self.filters[_variance(_FB)] = criteria.fb_sd**2
        self.filters[[_AP, _PAST_AA, _LAST_AA]] = 1.0  # no command yet, so none that is too small
        self.history = np.zeros(1, int)
        self.phrase_age = np.full(1, _PHRASE_MEMORY)
        self.cost = np.zeros(1)
        # Later frames can lift the doubt about a size, so it joins `cost` only when the size leaves the state.
        self.doubts = np.zeros((3, 1))

    def total_costs(self) -> Array:
        return self.cost + self.doubts.sum(axis=0)

    def log_fb(self, hypothesis: int) -> float:
        return float(self.filters[_FB, hypothesis])

    def branch(self, phrase_cost: float, onset_cost: float, must_stop: bool) -> tuple[Array, Array]:
        """Let every hypothesis take every allowed event. Returns the survivors' parents and events."""
        histories = self.table.following[:, self.history]
        costs = self._costs_of_events(histories, phrase_cost, onset_cost, must_stop)
        phrase_ages = _for_each_event(np.minimum(self.phrase_age + 1, _PHRASE_MEMORY))
        phrase_ages[PHRASE_COMMAND] = 1

        costs, histories, phrase_ages = costs.ravel(), histories.ravel(), phrase_ages.ravel()
        alive = self._survivors(costs, histories, phrase_ages)
        events, parents = np.divmod(alive, self.cost.size)
        self.history = histories[alive]
        self.phrase_age = phrase_ages[alive]
        self.filters = self.filters.take(parents, axis=1)
        self.doubts = self.doubts.take(parents, axis=1)
        self.cost = costs[alive] - costs.min() - self.doubts.sum(axis=0)
        return parents, events

    def _costs_of_events(
        self, histories: Array, phrase_cost: float, onset_cost: float, must_stop: bool
    ) -> Array:
        """What each hypothesis would cost after each event, which leads it to one of the `histories`."""
        was_on = self.table.active[self.history]
        costs = _for_each_event(self.total_costs())
        costs[ONSET] += onset_cost + self.touching_costs[self.history]
        crowding = crowding_cost(self.phrase_age * STEP)
        costs[PHRASE_COMMAND] += phrase_cost + crowding + np.where(was_on, PHRASE_IN_ACCENT_COST, 0.0)
        costs[PHRASE_COMMAND, self.phrase_age < _CLOSEST_PHRASES] = np.inf
        costs[histories < 0] = np.inf

        cost_of_being_on = ACCENT_COST_A_SECOND * STEP
        if must_stop:
            cost_of_being_on += _ACCENT_IN_PAUSE_COST
        costs += np.where(self.table.active[histories], cost_of_being_on, 0.0)
        return costs

    def _survivors(self, costs: Array, histories: Array, phrase_ages: Array) -> Array:
        """The indices, in order, of the cheap candidates that are the best of their kind."""
        cheap = np.flatnonzero(costs < costs.min() + _BEAM_WIDTH + self.criteria.penalty)
        rounded = np.rint(costs[cheap] * 10.0**COST_DECIMALS)
        ranked = cheap[np.argsort(rounded * costs.size + cheap)]  # by cost, then by index

        # A kind is one accent history, one age of the last phrase command and one class of Fb.
        # Only later speech shows which Fb is right, so a low, a middle and a high one are kept apart.
        fb_classes = np.digitize(self.filters[_FB] - self.criteria.log_fb, (-_FB_BAND, _FB_BAND))
        parents = ranked % fb_classes.size
        timings = histories[ranked] * (_PHRASE_MEMORY + 1) + phrase_ages[ranked]
        kinds = timings * _FB_CLASSES + fb_classes[parents]

        ranks = np.arange(ranked.size)
        self.best_rank[kinds] = ranked.size
        np.minimum.at(self.best_rank, kinds, ranks)
        best_of_kind = ranked[self.best_rank[kinds] == ranks]
        return np.sort(best_of_kind[:_MOST_HYPOTHESES])

    def advance(self, events: Array, usual_ap: float) -> None:
        """Give the new commands their priors, and move on by one step. `events` are in order."""
        first_onset, first_phrase = np.searchsorted(events, [ONSET, PHRASE_COMMAND])
        if first_onset < first_phrase:
            self._start_accent(slice(first_onset, first_phrase))
        if first_phrase < events.size:
            self._start_phrase(slice(first_phrase, None), usual_ap)
        self.filters = self.one_step_later @ self.filters

    def _start_accent(self, chosen: slice) -> None:
        self.filters[:, chosen] = self.room_for_accent @ self.filters[:, chosen]
        self.filters[_LAST_AA, chosen] = self.criteria.usual_accent
        self.filters[_variance(_LAST_AA), chosen] = self.criteria.accent_sd**2
        self.cost[chosen] += self.doubts[_PAST_AA_DOUBT, chosen]
        self.doubts[_PAST_AA_DOUBT, chosen] = self.doubts[_LAST_AA_DOUBT, chosen]
        self.doubts[_LAST_AA_DOUBT, chosen] = 0

    def _start_phrase(self, chosen: slice, usual_ap: float) -> None:
        impulse = np.zeros(_STATE_SIZE)  # what a command of size 1 adds to the state
        impulse[_DRIVE] = self.alpha**2
        impulse[_AP] = 1
        covariance = self.criteria.phrase_sd**2 * np.outer(impulse, impulse)
        # Phrase commands are tried at every second step. This is how far the response rises in two.
        rise = self.alpha**2 * usual_ap * 2 * STEP
        covariance[_LEVEL, _LEVEL] = rise**2 / _UNIFORM_DIVISOR
        prior = np.concatenate([usual_ap * impulse, covariance.ravel()])
        self.filters[:, chosen] = self.room_for_phrase @ self.filters[:, chosen] + prior[:, None]
        self.cost[chosen] += self.doubts[_AP_DOUBT, chosen]
        self.doubts[_AP_DOUBT, chosen] = 0

    def observe(self, log_hz: float, weight: float) -> None:
        """Charge each hypothesis for its error at this step, and update its filter."""
        mean = self.filters[:_STATE_SIZE]
        covariance = self.filters[_STATE_SIZE:].reshape(_STATE_SIZE, _STATE_SIZE, -1)
        past_response, last_response = self.table.responses.take(self.history, axis=1)

        def log_f0(state: Array) -> Array:
            """Fujisaki's equation, which is linear in the state."""
            return (
                state[_FB] + state[_LEVEL] + past_response * state[_PAST_AA] + last_response * state[_LAST_AA]
            )

        # The error's variance comes from the state, the frames' noise and the rounding of times to steps.
        covariance_with_f0 = log_f0(covariance)
        squared_slopes = self.table.squared_slopes.take(self.history, axis=1) * mean[_PAST_AA:] ** 2
        rounding = squared_slopes.sum(axis=0) * STEP**2 / _UNIFORM_DIVISOR
        variance = log_f0(covariance_with_f0) + self.criteria.noise**2 / weight + rounding

        # Huber's cost: half the square of a small surprise, and only linear in an outlier.
        error = log_hz - log_f0(mean)
        surprise = np.abs(error) / np.sqrt(variance)
        capped = np.minimum(surprise, _OUTLIER)
        self.cost += capped * (surprise - capped / 2) + np.log(variance) / 2

        # Kalman's update, in which an outlier counts for less. `mean` and `covariance` are views of the filters.
        discount = np.maximum(surprise / _OUTLIER, 1)
        gain = covariance_with_f0 / (variance * discount)
        mean += gain * error
        covariance -= gain[:, None] * covariance_with_f0
        self.doubts = _doubts(mean[_AP:], self.filters[_SIZE_VARIANCES], self.least_sizes)
