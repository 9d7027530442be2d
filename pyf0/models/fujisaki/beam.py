"""The hypotheses of the beam search: their recent commands, their Kalman filters, and which of them live on."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from .criteria import Criteria
from .equations import Commands, step_response
from .priors import ACCENT_COST_A_SECOND, PHRASE_IN_ACCENT_COST, crowding_cost, touching_cost

# ------------------------------------------------------------------------------------------------------------
# The search's steps and events, and a table of what recent accent commands do to F0.
# An accent response settles within a few steps, so the ages of the last four edges say all about its shape.
# There are few such histories. They are numbered once, and the search only looks them up.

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
    """Return the history one step later: after nothing, an offset and an onset. None where that is not allowed."""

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
    """Return all the histories that can arise, and the number of the one that follows each after each event."""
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
    """Return the table for accent commands that last at least `least_steps` steps."""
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


# ------------------------------------------------------------------------------------------------------------
# A Kalman filter over Fb and the commands' sizes for each of the search's hypotheses.
# A filter is one column of an array, so that one array operation moves all of them. Take the state's covariance
# matrix with its mean as one more column: a filter holds the upper triangle of that, and then its three doubts.

_OUTLIER = 6.0  # standard deviations; a larger error counts by its size, not its square
# Minus the log of the normal tail beyond z is roughly _TAIL_SCALE * (z + _TAIL_SHIFT)**2.
_TAIL_SCALE, _TAIL_SHIFT = 0.45, 1.2
_LEAST_VARIANCE = 1e-6  # a command that does not exist yet has none, and we divide by it

# The state: log Fb plus the phrase component, what drives that component, log Fb, and the sizes of the last
# phrase command, the accent command before last, and the last accent command.
_STATE_SIZE = 6
_BASE, _DRIVE, _FB, _AP, _PAST_AA, _LAST_AA, _MEAN = range(_STATE_SIZE + 1)

# A moment is a covariance or a mean. These are the two indices of each, and the row for any two indices.
_FIRST, _SECOND = np.triu_indices(_STATE_SIZE, m=_STATE_SIZE + 1)
_MOMENT_COUNT = _FIRST.size
_ROW = np.zeros((_STATE_SIZE + 1, _STATE_SIZE + 1), int)
_ROW[_FIRST, _SECOND] = _ROW[_SECOND, _FIRST] = np.arange(_MOMENT_COUNT)

# A doubt is the cost of a size that the frames push under its least value. Later frames can lift it.
_FILTER_SIZE = _MOMENT_COUNT + 3
_AP_DOUBT, _PAST_AA_DOUBT, _LAST_AA_DOUBT = range(_MOMENT_COUNT, _FILTER_SIZE)

_SIZES = [_AP, _PAST_AA, _LAST_AA]
_SIZE_MEANS, _SIZE_VARIANCES = _ROW[_SIZES, _MEAN], _ROW[_SIZES, _SIZES]
_ACCENTS = slice(_PAST_AA, _MEAN)
_ACCENT_MEANS = _ROW[_ACCENTS, _MEAN]
_HEARD = _ROW[[_BASE, _PAST_AA, _LAST_AA]]  # the moments of the components that add up to log F0
_OF_AP, _OF_LAST_AA = np.append(_ROW[_AP], _AP_DOUBT), np.append(_ROW[_LAST_AA], _LAST_AA_DOUBT)
# Time changes only the moments of the first two components, and those depend only on the first three's.
_MOVING, _MOVERS = slice(_ROW[_FB, _FB]), slice(_ROW[_AP, _AP])


def _with_accents_swapped() -> Array:
    """Return the order of rows in which the last two accent commands have changed places."""
    swapped = np.array([_BASE, _DRIVE, _FB, _AP, _LAST_AA, _PAST_AA, _MEAN])
    return np.append(_ROW[swapped[_FIRST], swapped[_SECOND]], [_AP_DOUBT, _LAST_AA_DOUBT, _PAST_AA_DOUBT])


_ACCENTS_SWAPPED = _with_accents_swapped()


@lru_cache(maxsize=8)
def _one_step_later(alpha: float) -> Array:
    """Return a linear map of the moments. The phrase component moves as a critically damped system does."""
    decay = np.exp(-alpha * STEP)
    later = np.eye(_STATE_SIZE + 1)
    later[_BASE, [_BASE, _DRIVE, _FB]] = decay, decay * STEP, 1 - decay
    later[_DRIVE, _DRIVE] = decay
    unpacking = np.eye(_MOMENT_COUNT)[_ROW]
    of_moments = np.einsum("ri,rj,ijc->rc", later[_FIRST], later[_SECOND], unpacking)
    return of_moments[_MOVING, _MOVERS].copy()


def _phrase_prior(alpha: float, usual_ap: float, sd: float) -> Array:
    """Return what a new phrase command adds to the moments."""
    impulse = np.zeros(_STATE_SIZE)  # what a command of size 1 adds to the state
    impulse[_DRIVE] = alpha**2
    impulse[_AP] = 1
    moments = np.outer(impulse, np.append(sd**2 * impulse, usual_ap))
    # Phrase commands are tried at every second step. This is how far the response rises in two.
    rise = alpha**2 * usual_ap * 2 * STEP
    moments[_BASE, _BASE] = rise**2 / UNIFORM_DIVISOR
    return moments[_FIRST, _SECOND]


class Filters:
    """At first there are `count` filters without commands. A new phrase command has one of the `usual_aps`."""

    def __init__(self, count: int, alpha: float, usual_aps: Array, criteria: Criteria) -> None:
        self._one_step_later = _one_step_later(alpha)
        priors = [_phrase_prior(alpha, usual_ap, criteria.phrase_sd) for usual_ap in usual_aps.tolist()]
        self._phrase_priors = np.column_stack(priors)
        self._accent_prior = np.zeros((_OF_LAST_AA.size, 1))
        self._accent_prior[[_LAST_AA, _MEAN], 0] = criteria.accent_sd**2, criteria.usual_accent
        self._least_sizes = np.array(
            [[criteria.least_phrase], [criteria.least_accent], [criteria.least_accent]]
        )

        self._columns = np.zeros((_FILTER_SIZE, count))
        self._columns[_ROW[[_BASE, _FB], _MEAN]] = criteria.log_fb
        self._columns[_ROW[[_BASE, _BASE, _FB], [_BASE, _FB, _FB]]] = criteria.fb_sd**2
        self._columns[_SIZE_MEANS] = 1.0  # no command yet, so none that is too small

    @property
    def log_fb(self) -> Array:
        return self._columns[_ROW[_FB, _MEAN]]

    def inherit(self, parents: Array) -> None:
        self._columns = self._columns.take(parents, axis=1, mode="clip")  # which spares checking each index

    def start_accents(self, chosen: slice) -> None:
        """Start an accent command in the chosen filters. Their last one becomes the one before last."""
        started = self._columns[_ACCENTS_SWAPPED, chosen]
        started[_OF_LAST_AA] = self._accent_prior
        self._columns[:, chosen] = started

    def start_phrases(self, chosen: slice, usual_ap: Array) -> None:
        """Start a phrase command in the chosen filters. `usual_ap` holds indices into `usual_aps`.

        The last command's size is forgotten, but not its response.
        """
        self._columns[_OF_AP, chosen] = 0
        self._columns[:_MOMENT_COUNT, chosen] += self._phrase_priors.take(usual_ap, axis=1)

    def advance(self) -> None:
        self._columns[_MOVING] = self._one_step_later.dot(self._columns[_MOVERS])

    def observe(self, log_hz: Array, noise: Array, shapes: Array) -> Array:
        """Update each filter with its F0, whose variance is `noise`, and return what its cost rises by.

        `shapes` has each hypothesis's column of `Histories.shapes`.
        """
        columns = self._columns
        responses, timing_errors = shapes[:3], shapes[3:]

        # Fujisaki's equation is linear in the state. This gives log F0's covariances with the state, and its mean.
        with_f0 = np.einsum("kin,kn->in", columns.take(_HEARD, axis=0), responses)
        error = with_f0[_MEAN]
        error -= log_hz
        # The error's variance comes from the frames' noise, the state and the rounding of times to steps.
        aa = columns.take(_ACCENT_MEANS, axis=0)
        of_accents = responses[1:] * with_f0[_ACCENTS] + timing_errors * aa * aa
        variance = noise + with_f0[_BASE] + of_accents[0] + of_accents[1]

        # Huber's cost: half the square of a small surprise, and only linear in an outlier.
        squared_surprise = error * error / variance
        excess = np.maximum(np.sqrt(squared_surprise) - _OUTLIER, 0.0)
        cost = squared_surprise - excess * excess + np.log(variance)

        # Kalman's update, in which an outlier counts for less.
        gain = with_f0 * (_OUTLIER / (variance * (_OUTLIER + excess)))
        change = gain.take(_FIRST, axis=0)
        change *= with_f0.take(_SECOND, axis=0)
        columns[:_MOMENT_COUNT] -= change
        return 0.5 * cost + self._renew_doubts()

    def _renew_doubts(self) -> Array:
        """Return how much each filter's doubts have grown. Those of sizes that have left the state are final."""
        columns = self._columns
        spread = np.sqrt(columns.take(_SIZE_VARIANCES, axis=0) + _LEAST_VARIANCE)
        shortfall = np.maximum(
            (self._least_sizes - columns.take(_SIZE_MEANS, axis=0)) / spread + _TAIL_SHIFT, 0.0
        )
        doubts = _TAIL_SCALE * shortfall * shortfall
        growth = doubts - columns[_AP_DOUBT:]
        columns[_AP_DOUBT:] = doubts
        return growth[0] + growth[1] + growth[2]


# ------------------------------------------------------------------------------------------------------------
# The hypotheses that the search keeps alive.
# Each belongs to one grid of times and competes only within it. But the grids share their arrays, which have an
# entry for each hypothesis, since an array operation costs more to start than to run.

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
        """Return a row for each event: what each hypothesis would cost after it, beyond the cheapest on its grid."""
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
        """Return the indices, in order, of the cheap candidates that are the best of their kind, and their parents."""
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
