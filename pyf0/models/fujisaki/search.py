"""A beam search over all sequences of commands, left to right.

Once their times are chosen, the contour is linear in Fb and the commands' sizes. So each hypothesis
carries a Kalman filter over those, and its cost is the negative log probability of the frames so far with
the sizes integrated out. Of hypotheses that agree on the commands still sounding, only the best lives on.
That weighs a phrase command against a long accent command and a higher Fb on all the evidence, which a
greedy search cannot, and its time grows only in step with the recording.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from ...prepare.frames import Frames
from .equations import Commands, step_response
from .guide import PHRASE_LEAD, Guide
from .polish import Criteria

STEP = 0.03
_BEAM = 300
_BEAM_COST = 16.0
_PHRASE_MEMORY = 40  # steps after which the time of the last phrase command no longer tells hypotheses apart
_CLOSEST_PHRASES = 14  # steps
_USUAL_PHRASE_SPACING = 1.0
_CROWDING_COST = 4.0
_MEDIAL_PHRASE_COST = -0.5
_INITIAL_PHRASE_BONUS = 3.0
_PHRASE_IN_ACCENT_COST = 4.0
_ACCENT_COST_A_SECOND = 4.0
_TOUCHING_COST = 3.0
_OUTLIER = 6.0
_FB_BAND = 0.04

# The filter's state: log Fb, the phrase component and its drive, and the sizes of the last phrase command,
# the accent command before last, and the last accent command.
_FB, _LEVEL, _DRIVE, _AP, _BEFORE, _LAST = range(6)
_SIZE = 6
_NOTHING, _OFFSET, _ONSET, _PHRASE = range(4)


class _Accents(NamedTuple):
    """Every distinguishable recent history of accent commands, as a table."""

    following: Array  # by event and history; -1 where the event is not allowed
    active: Array
    responses: Array  # of the command before last and the last, at unit size
    slopes: Array  # squared, for the error that rounding their times to steps makes


@lru_cache(maxsize=8)
def _accent_histories(beta: float, gamma: float, least_steps: int) -> _Accents:
    rise = step_response(STEP * np.arange(13), beta, gamma)
    settled = max(int(np.argmax(rise >= 0.97 * rise[-1])), 1)
    oldest = max(settled, least_steps)

    def older(age: int, limit: int = settled) -> int:
        return min(age + 1, limit)

    # The ages of the last onset and offset (0 while it is on), and of the offset and onset before them.
    histories = [(oldest, settled, settled, settled)]
    index = {histories[0]: 0}
    following = []
    for onset, offset, past_offset, past_onset in histories:
        past = (older(past_offset), older(past_onset))
        may_end = onset >= least_steps
        moves = [
            (older(onset, oldest), older(offset) if offset else 0, *past),
            (older(onset, oldest), 1, *past) if may_end and not offset else None,
            (1, 0, older(offset), older(onset)) if may_end else None,
        ]
        for move in moves:
            if move and move not in index:
                index[move] = len(histories)
                histories.append(move)
        following.append([index[move] if move else -1 for move in moves])
    ages = np.minimum(np.array(histories).T, settled)
    value = np.append(rise[:settled], rise[-1])[ages]
    slope = (np.append(np.gradient(rise, STEP)[:settled], 0) * (np.arange(settled + 1) > 0))[ages] ** 2
    table = np.array(following).T
    return _Accents(
        np.vstack([table, table[_NOTHING]]),
        ages[1] == 0,
        np.array([value[3] - value[2], value[0] - value[1]]),
        np.array([slope[3] + slope[2], slope[0] + slope[1]]),
    )


def _on_filters(matrix: Array) -> Array:
    """A linear map of the state, as a map of its mean and flattened covariance stacked together."""
    stacked = np.zeros((_SIZE + _SIZE**2,) * 2)
    stacked[:_SIZE, :_SIZE], stacked[_SIZE:, _SIZE:] = matrix, np.kron(matrix, matrix)
    return stacked


def _variance(component: int) -> int:
    return _SIZE + component * (_SIZE + 1)


def _too_small(size: Array, variance: Array, least: Array) -> Array:
    """The cost of a size that the frames push under its least value: roughly minus log of the normal tail."""
    shortfall = np.maximum((least - size) / np.sqrt(variance + 1e-6) + 1.2, 0)
    return 0.45 * shortfall**2


def _blocks(frames: Frames, times: Array) -> tuple[Array, Array]:
    """The frames gathered to the steps: their weighted mean and their weight."""
    step = np.rint((frames.times - times[0]) / STEP).astype(int)
    weight = np.bincount(step, frames.trust, times.size)
    return np.bincount(step, frames.trust * frames.log_hz, times.size) / np.maximum(weight, 1e-9), weight


def phrase_costs(guide: Guide, times: Array, penalty: float) -> Array:
    """What a phrase command costs at each time: least where speech is about to resume."""
    initial = ((guide.lead(times) - PHRASE_LEAD) / 0.15) ** 2 / 2 - _INITIAL_PHRASE_BONUS - penalty
    costs = penalty + np.where(guide.is_initial(times), initial, _MEDIAL_PHRASE_COST)
    return np.where(guide.allows_phrase(times), costs, np.inf)


def crowding_cost(spacing: Array) -> Array:
    return _CROWDING_COST * np.maximum(1 - spacing / _USUAL_PHRASE_SPACING, 0)


def standing_cost(commands: Commands, guide: Guide, penalty: float) -> float:
    """What the search charges for these commands, apart from their fit and their sizes."""
    t0, t1, t2 = commands.phrases["t0"], commands.accents["t1"], commands.accents["t2"]
    inside = ((t0[:, None] > t1) & (t0[:, None] < t2)).sum()
    return float(
        np.minimum(phrase_costs(guide, t0, penalty), penalty + 2).sum()
        + crowding_cost(np.diff(t0)).sum()
        + _PHRASE_IN_ACCENT_COST * inside
        + penalty * t1.size
        + _TOUCHING_COST * np.maximum(1 - (t1[1:] - t2[:-1]) / STEP, 0).sum()
        + _ACCENT_COST_A_SECOND * (t2 - t1).sum()
    )


class _Beam:
    def __init__(self, start: Commands, criteria: Criteria) -> None:
        self.criteria, self.alpha = criteria, start.alpha
        self.table = _accent_histories(
            start.beta, start.gamma, max(math.ceil(criteria.least_duration / STEP), 3)
        )
        decay = np.eye(_SIZE)
        decay[_LEVEL : _DRIVE + 1, _LEVEL : _DRIVE + 1] = np.exp(-start.alpha * STEP) * np.array(
            [[1, STEP], [0, 1]]
        )
        shift, forget = np.eye(_SIZE), np.eye(_SIZE)
        shift[_BEFORE], shift[_LAST], forget[_AP] = np.eye(_SIZE)[_LAST], 0, 0
        self.decay, self.shift, self.forget = map(_on_filters, (decay, shift, forget))
        self.filters = np.zeros((_SIZE + _SIZE**2, 1))
        self.filters[[_FB, _variance(_FB)], 0] = criteria.log_fb, criteria.fb_sd**2
        self.filters[[_AP, _BEFORE, _LAST]] = 1.0  # no command yet, so none that is too small
        self.cost, self.history = np.zeros(1), np.zeros(1, int)
        self.phrase_age = np.full(1, _PHRASE_MEMORY)
        self.doubts = np.zeros((3, 1))
        self.least = np.array([[criteria.least_phrase], [criteria.least_accent], [criteria.least_accent]])
        self.best_rank = np.empty(self.table.active.size * (_PHRASE_MEMORY + 1) * 3, int)

    def branch(self, phrase_cost: float, may_start: bool, must_stop: bool) -> tuple[Array, Array]:
        """Let every hypothesis take every allowed event. Returns the survivors' parents and events."""
        active = self.table.active[self.history]
        costs = (self.cost + self.doubts.sum(axis=0))[None].repeat(4, axis=0)
        costs[_ONSET] += self.criteria.penalty + _TOUCHING_COST * active if may_start else np.inf
        costs[_PHRASE] += (
            phrase_cost + crowding_cost(self.phrase_age * STEP) + _PHRASE_IN_ACCENT_COST * active
        )
        costs[_PHRASE, self.phrase_age < _CLOSEST_PHRASES] = np.inf
        following = self.table.following[:, self.history]
        costs[following < 0] = np.inf
        costs += self.table.active[following] * (_ACCENT_COST_A_SECOND * STEP + 20.0 * must_stop)
        ages = np.minimum(self.phrase_age + 1, _PHRASE_MEMORY)[None].repeat(4, axis=0)
        ages[_PHRASE] = 1
        costs, following, ages = costs.ravel(), following.ravel(), ages.ravel()
        alive = np.flatnonzero(costs < costs.min() + _BEAM_COST + self.criteria.penalty)
        # Rounded, so that exact ties do not turn on the last digit of a sum.
        alive = alive[np.argsort(np.rint(costs[alive] * 1e6) * costs.size + alive)]
        # Only later speech shows which Fb is right, so a low, a middle and a high one are kept apart.
        level = np.digitize(self.filters[_FB] - self.criteria.log_fb, (-_FB_BAND, _FB_BAND))
        keys = (following[alive] * (_PHRASE_MEMORY + 1) + ages[alive]) * 3 + level[alive % level.size]
        ranks = np.arange(alive.size)
        self.best_rank[keys] = alive.size
        np.minimum.at(self.best_rank, keys, ranks)
        alive = np.sort(alive[self.best_rank[keys] == ranks][:_BEAM])
        events, parents = np.divmod(alive, self.cost.size)
        self.history, self.phrase_age = following[alive], ages[alive]
        self.filters, self.doubts = self.filters.take(parents, axis=1), self.doubts.take(parents, axis=1)
        self.cost = costs[alive] - costs.min() - self.doubts.sum(axis=0)
        return parents, events

    def advance(self, events: Array, usual_phrase: float) -> None:
        """Give the new commands their priors, and move on by one step. `events` are in order."""
        first_onset, first_phrase = np.searchsorted(events, [_ONSET, _PHRASE])
        onsets, phrases = slice(first_onset, first_phrase), slice(first_phrase, None)
        filters = self.filters
        if first_onset < first_phrase:
            filters[:, onsets] = self.shift @ filters[:, onsets]
            filters[_LAST, onsets] = self.criteria.usual_accent
            filters[_variance(_LAST), onsets] = self.criteria.accent_sd**2
            self.cost[onsets] += self.doubts[1, onsets]
            self.doubts[1, onsets], self.doubts[2, onsets] = self.doubts[2, onsets], 0
        if first_phrase < events.size:
            kick = np.zeros(_SIZE)
            kick[[_DRIVE, _AP]] = self.alpha**2, 1
            prior = np.concatenate(
                [usual_phrase * kick, self.criteria.phrase_sd**2 * np.outer(kick, kick).ravel()]
            )
            prior[_variance(_LEVEL)] = (self.alpha**2 * usual_phrase * 2 * STEP) ** 2 / 12
            filters[:, phrases] = self.forget @ filters[:, phrases] + prior[:, None]
            self.cost[phrases] += self.doubts[0, phrases]
            self.doubts[0, phrases] = 0
        self.filters = self.decay @ filters

    def observe(self, value: float, weight: float) -> None:
        mean, covariance = self.filters[:_SIZE], self.filters[_SIZE:].reshape(_SIZE, _SIZE, -1)
        before, last = self.table.responses.take(self.history, axis=1)

        def seen(state: Array) -> Array:
            return state[_FB] + state[_LEVEL] + before * state[_BEFORE] + last * state[_LAST]

        spread = seen(covariance)
        rounding = (
            (self.table.slopes.take(self.history, axis=1) * mean[_BEFORE:] ** 2).sum(axis=0) * STEP**2 / 12
        )
        variance = seen(spread) + self.criteria.noise**2 / weight + rounding
        error = value - seen(mean)
        surprise = np.abs(error) / np.sqrt(variance)
        capped = np.minimum(surprise, _OUTLIER)
        self.cost += capped * (surprise - capped / 2) + np.log(variance) / 2
        gain = spread / (variance * np.maximum(surprise / _OUTLIER, 1))
        mean += gain * error
        covariance -= gain[:, None] * spread
        self.doubts = _too_small(mean[_AP:], self.filters[_variance(_AP) :: _SIZE + 1], self.least)


def search(start: Commands, frames: Frames, guide: Guide, criteria: Criteria, phase: float = 0.0) -> Commands:
    """The most probable commands, with their times on a grid of 30 ms and rough sizes."""
    first = min(frames.times[0], guide.starts[0])
    times = (
        frames.times[0]
        + phase
        + STEP
        * np.arange(
            -math.ceil((frames.times[0] - first + 0.45) / STEP - 1e-6),
            round((frames.times[-1] - frames.times[0]) / STEP) + 2,
        )
    )
    values, weights = _blocks(frames, times)
    costs = phrase_costs(guide, times, criteria.penalty)
    costs[1::2] = np.inf  # the phrase response is slow, and the filter allows for the rounding
    usual = guide.phrases(times, times)["usual"]
    may_start, must_stop = guide.allows_onset(times), guide.must_be_off(times)
    beam = _Beam(start, criteria)
    trail = []
    for step in range(times.size - 1):
        parents, events = beam.branch(costs[step], may_start[step], must_stop[step])
        beam.advance(events, usual[step])
        if weights[step + 1]:
            beam.observe(values[step + 1], weights[step + 1])
        trail.append((parents * 4 + events).astype(np.int16))
    best = int(np.argmin(np.round(beam.cost + beam.doubts.sum(axis=0), 6)))
    log_fb = float(beam.filters[_FB, best])
    path = np.zeros(times.size, int)
    for step in reversed(range(times.size - 1)):
        best, path[step] = divmod(int(trail[step][best]), 4)
    onsets, stops = np.flatnonzero(path == _ONSET), np.flatnonzero((path == _ONSET) | (path == _OFFSET))
    t2 = np.append(times[stops], times[-1] + STEP)[np.searchsorted(stops, onsets, side="right")]
    phrases = guide.phrases(times[path == _PHRASE], usual[path == _PHRASE])
    accents = guide.accents(times[onsets], t2, np.full(onsets.size, criteria.usual_accent))
    return Commands(log_fb, start.alpha, start.beta, start.gamma, phrases, accents)
