"""The hypotheses that the search keeps alive.

Each belongs to one grid of times and competes only within it. But the grids share their arrays, which have an
entry for each hypothesis, since an array operation costs more to start than to run.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from .criteria import Criteria
from .equations import Commands
from .filters import Filters
from .histories import ONSET, PHRASE_COMMAND, STEP, accent_histories
from .prices import ACCENT_COST_A_SECOND, PHRASE_IN_ACCENT_COST, crowding_cost, touching_cost

_MOST_HYPOTHESES = 300  # for each grid, on average; the search's time grows with this
_BEAM_WIDTH = 24.0  # a hypothesis that costs this and one penalty more than the best is given up
_TIE_BREAK = 1e-10  # cost for each place in the arrays, so that exact ties do not turn on a sum's last digit
_PHRASE_MEMORY = 40  # steps after which the time of the last phrase command no longer tells hypotheses apart
_SAME_PHRASE_AGE = 4  # steps; phrase responses that began so close together are much alike
_CLOSEST_PHRASES = 17  # steps, or 0.51 s; so only one fits into the time before a stretch of speech
_SHORTEST_ACCENT = 3  # steps; shorter commands would mostly fit microprosody
_ACCENT_IN_PAUSE_COST = 20.0  # all but forbids it; finite, since a command that just began cannot end
_FB_BAND = 0.04  # log F0; an Fb this far from the expected one counts as low or high
_FB_CLASSES = 3  # low, middle and high


class Course(NamedTuple):
    """What lies ahead of the search. Each array's first axis is the step, and its last the grid."""

    event_costs: Array  # what the place adds to the cost of each event
    usual_ap: Array
    must_stop: Array  # whether an accent command that is on would run into a pause
    measured: Array  # log F0 and its variance
    is_voiced: Array  # on any of the grids

    def part(self, steps: slice) -> Course:
        return Course(*(values[steps] for values in self))


class _Timings(NamedTuple):
    """A timing is one accent history with one age of the last phrase command. Each has a column."""

    following: Array  # the next timing, in a row for each event
    costs: Array  # of each event, wherever it happens; infinite if it is not allowed
    kinds: Array  # the same number for timings whose futures are so alike that only the best need live on
    active: Array
    shapes: Array


@lru_cache(maxsize=8)
def _timings(beta: float, gamma: float, least_steps: int) -> _Timings:
    table = accent_histories(beta, gamma, least_steps)
    age_count = _PHRASE_MEMORY + 1
    history, age = np.divmod(np.arange(table.active.size * age_count), age_count)
    next_history = table.following[:, history]
    following = next_history * age_count + np.minimum(age + 1, _PHRASE_MEMORY)
    following[PHRASE_COMMAND] = next_history[PHRASE_COMMAND] * age_count + 1

    costs = ACCENT_COST_A_SECOND * STEP * table.active[next_history]
    costs[ONSET] += touching_cost(table.gaps[history])
    costs[PHRASE_COMMAND] += crowding_cost(age * STEP) + PHRASE_IN_ACCENT_COST * table.active[history]
    costs[PHRASE_COMMAND, age < _CLOSEST_PHRASES] = np.inf
    costs[next_history < 0] = np.inf
    kinds = table.last_command[history] * age_count + age // _SAME_PHRASE_AGE
    return _Timings(following, costs, kinds, table.active[history], table.shapes.take(history, axis=1))


class Beam:
    def __init__(self, start: Commands, criteria: Criteria, course: Course) -> None:
        self._course = course
        self._grid_count = course.usual_ap.shape[1]
        self._meets_pause = np.asarray(course.must_stop.any(axis=1))
        least_steps = max(math.ceil(criteria.least_duration / STEP), _SHORTEST_ACCENT)
        self._table = _timings(start.beta, start.gamma, least_steps)
        self._width = _BEAM_WIDTH + criteria.penalty
        self._fb_limits = criteria.log_fb - _FB_BAND, criteria.log_fb + _FB_BAND
        variant_count = self._grid_count * _FB_CLASSES
        self._kinds = self._table.kinds * variant_count
        self._best_rank = np.empty(self._kinds.max() + variant_count)  # scratch space
        usual_aps = np.unique(course.usual_ap)
        self._usual_ap = usual_aps.searchsorted(course.usual_ap)

        # At first each grid has one hypothesis, without commands.
        self.filters = Filters(self._grid_count, start.alpha, usual_aps, criteria)
        self.grid = np.arange(self._grid_count)
        self._timing = np.full(self._grid_count, _PHRASE_MEMORY)
        self._cost = np.zeros(self._grid_count)

    def best(self, grid: int) -> int:
        return int(
            np.argmin(
                np.where(self.grid == grid, self._cost + _TIE_BREAK * np.arange(self._cost.size), np.inf)
            )
        )

    def take_step(self, step: int) -> Array:
        """Let every hypothesis take every allowed event, and charge the survivors for their error at the next step.

        Returns each survivor's event times the former number of hypotheses, plus its parent.
        """
        count = self._cost.size
        following = self._table.following.take(self._timing, axis=1)
        costs = self._costs_of_events(step, following).ravel()
        alive, parents = self._survivors(costs, following.ravel())
        self._cost = costs[alive]
        self._timing = following.take(alive)
        self.grid = self.grid[parents]

        first_onset, first_phrase = alive.searchsorted((ONSET * count, PHRASE_COMMAND * count)).tolist()
        self.filters.inherit(parents)
        if first_onset < first_phrase:
            self.filters.start_accents(slice(first_onset, first_phrase))
        if first_phrase < alive.size:
            self.filters.start_phrases(
                slice(first_phrase, None), self._usual_ap[step][self.grid[first_phrase:]]
            )
        self.filters.advance()
        if self._course.is_voiced[step + 1]:
            measured = self._course.measured[step + 1].take(self.grid, axis=1)
            shapes = self._table.shapes.take(self._timing, axis=1)
            self._cost += self.filters.observe(measured[0], measured[1], shapes)
        return alive

    def _costs_of_events(self, step: int, following: Array) -> Array:
        """A row for each event: what each hypothesis would cost after it, beyond the cheapest on its grid."""
        costs = self._table.costs.take(self._timing, axis=1)
        costs += self._course.event_costs[step].take(self.grid, axis=1)
        costs += self._cost
        if self._meets_pause[step]:
            in_pause = self._course.must_stop[step][self.grid]
            costs += _ACCENT_IN_PAUSE_COST * (self._table.active[following] & in_pause)
        cheapest = np.full(self._grid_count, np.inf)
        np.minimum.at(cheapest, self.grid, costs.min(axis=0))
        costs -= cheapest[self.grid]
        return costs

    def _survivors(self, costs: Array, timings: Array) -> tuple[Array, Array]:
        """The indices, in order, of the cheap candidates that are the best of their kind, and their parents."""
        cheap = (costs < self._width).nonzero()[0]
        parents = cheap - cheap // self.grid.size * self.grid.size  # far quicker than a remainder
        ranks = costs[cheap] + _TIE_BREAK * cheap

        # Each kind of timing has a variant for each grid and each class of Fb.
        # Only later speech shows which Fb is right, so a low, a middle and a high one are kept apart.
        log_fb, (low, high) = self.filters.log_fb, self._fb_limits
        variants = self.grid * _FB_CLASSES + (log_fb > low) + (log_fb > high)
        kinds = self._kinds[timings[cheap]] + variants[parents]
        self._best_rank[kinds] = np.inf
        np.minimum.at(self._best_rank, kinds, ranks)
        kept = (self._best_rank[kinds] == ranks).nonzero()[0]

        most = _MOST_HYPOTHESES * self._grid_count
        if kept.size > most:
            ranks = ranks[kept]
            kept = kept[ranks < np.partition(ranks, most)[most]]
        return cheap[kept], parents[kept]
