"""A Kalman filter over Fb and the commands' sizes for each of the search's hypotheses.

A filter is one column of an array, so that one array operation moves all of them. Take the state's covariance
matrix with its mean as one more column: a filter holds the upper triangle of that, and then its three doubts.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...core.units import Array
from .criteria import Criteria
from .histories import STEP, UNIFORM_DIVISOR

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
    """The order of rows in which the last two accent commands have changed places."""
    swapped = np.array([_BASE, _DRIVE, _FB, _AP, _LAST_AA, _PAST_AA, _MEAN])
    return np.append(_ROW[swapped[_FIRST], swapped[_SECOND]], [_AP_DOUBT, _LAST_AA_DOUBT, _PAST_AA_DOUBT])


_ACCENTS_SWAPPED = _with_accents_swapped()


@lru_cache(maxsize=8)
def _one_step_later(alpha: float) -> Array:
    """A linear map of the moments. The phrase component moves as a critically damped system does."""
    decay = np.exp(-alpha * STEP)
    later = np.eye(_STATE_SIZE + 1)
    later[_BASE, [_BASE, _DRIVE, _FB]] = decay, decay * STEP, 1 - decay
    later[_DRIVE, _DRIVE] = decay
    unpacking = np.eye(_MOMENT_COUNT)[_ROW]
    of_moments = np.einsum("ri,rj,ijc->rc", later[_FIRST], later[_SECOND], unpacking)
    return of_moments[_MOVING, _MOVERS].copy()


def _phrase_prior(alpha: float, usual_ap: float, sd: float) -> Array:
    """What a new phrase command adds to the moments."""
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
        """The last accent command becomes the one before last."""
        started = self._columns[_ACCENTS_SWAPPED, chosen]
        started[_OF_LAST_AA] = self._accent_prior
        self._columns[:, chosen] = started

    def start_phrases(self, chosen: slice, usual_ap: Array) -> None:
        """`usual_ap` holds indices into `usual_aps`. The last command's size is forgotten, but not its response."""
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
        """Returns how much each filter's doubts have grown. Those of sizes that have left the state are final."""
        columns = self._columns
        spread = np.sqrt(columns.take(_SIZE_VARIANCES, axis=0) + _LEAST_VARIANCE)
        shortfall = np.maximum(
            (self._least_sizes - columns.take(_SIZE_MEANS, axis=0)) / spread + _TAIL_SHIFT, 0.0
        )
        doubts = _TAIL_SCALE * shortfall * shortfall
        growth = doubts - columns[_AP_DOUBT:]
        columns[_AP_DOUBT:] = doubts
        return growth[0] + growth[1] + growth[2]
