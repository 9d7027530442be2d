"""A cluster permutation test of curves, which holds its error over all positions and all comparisons.

Neighbouring positions whose t passes the usual limit form a cluster, and its mass is the sum of their t in units of
that limit (Maris and Oostenveld, 2007). A cluster's p is how often shuffled data give as large a mass anywhere in
any comparison. Comparisons with a finding then leave, and the rest are judged again (Westfall and Young's step-down).
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.contour import runs
from ..core.units import Array, Floats

ALPHA = 0.05
_EXACT_UNITS = 12  # up to so many units, every pattern of signs is tried once
N_SHUFFLES = 2 ** (_EXACT_UNITS - 1)
_FEWEST_AT_POSITION = 3  # units on each side
_LEAST_VARIANCE = 1e-6  # st²; made-up data may have none, and rounding errors are no finding
_TIE = 1 - 1e-9  # masses this close are equal


class Shuffles:
    """The same shuffles of the units for all comparisons, so that they keep their dependence. The first is none."""

    def __init__(self) -> None:
        self._random = np.random.default_rng(0)
        self._flips: dict[Hashable, Array] = {}
        self._lots: dict[Hashable, Array] = {}

    def signs(self, units: Sequence[Hashable]) -> Floats:
        for unit in units:
            if unit not in self._flips:
                # The first units are the binary digits of the shuffle's number, which counts through all patterns.
                digit, numbers = len(self._flips), np.arange(N_SHUFFLES)
                is_exact = digit < _EXACT_UNITS
                self._flips[unit] = (numbers >> digit) % 2 == 1 if is_exact else self._draw() < 0.5
        signs = np.where(np.column_stack([self._flips[unit] for unit in units]), -1.0, 1.0)
        signs[0] = 1
        return signs

    def sides(self, units: Sequence[Hashable], n_first: int) -> Floats:
        """Return 1 for the units that each shuffle puts on the first side."""
        self._lots |= {unit: self._draw() for unit in units if unit not in self._lots}
        lots = np.column_stack([self._lots[unit] for unit in units])
        sides = np.zeros(lots.shape)
        np.put_along_axis(sides, np.argpartition(lots, n_first - 1)[:, :n_first], 1, axis=1)
        sides[0] = np.arange(len(units)) < n_first
        return sides

    def _draw(self) -> Array:
        return self._random.random(N_SHUFFLES, np.float32)


class Shuffled(NamedTuple):
    """A difference and its variance, for each shuffle and position. `freedom` is for each position."""

    difference: Floats
    variance: Floats
    freedom: Floats


def _mean_and_variance(n: Floats, sums: Floats, squares: Floats) -> tuple[Floats, Floats]:
    n = np.where(n >= _FEWEST_AT_POSITION, n, np.nan)
    return sums / n, np.maximum((squares - sums**2 / n) / (n * (n - 1)), _LEAST_VARIANCE)


@dataclass(frozen=True, eq=False)
class Paired:
    """Each unit's difference between two conditions, with NaN in its gaps. A shuffle flips signs."""

    units: Sequence[Hashable]
    curves: Floats

    @property
    def least_p(self) -> float:
        return min(math.ldexp(2, -len(self.units)), 1.0)

    def shuffled(self, shuffles: Shuffles) -> Shuffled:
        n, values = np.isfinite(self.curves).sum(axis=0), np.nan_to_num(self.curves)
        sums = shuffles.signs(self.units) @ values
        return Shuffled(*_mean_and_variance(n, sums, (values**2).sum(axis=0)), n - 1.0)


@dataclass(frozen=True, eq=False)
class Grouped:
    """Each unit's curve, of which `n_first` are in the first condition. A shuffle deals out the conditions anew."""

    units: Sequence[Hashable]
    curves: Floats
    n_first: int

    @property
    def least_p(self) -> float:
        n = len(self.units)
        if min(self.n_first, n - self.n_first) < _FEWEST_AT_POSITION:
            return 1.0
        return (1 + (2 * self.n_first == n)) / math.comb(n, self.n_first)

    def shuffled(self, shuffles: Shuffles) -> Shuffled:
        sides, values = shuffles.sides(self.units, self.n_first), np.nan_to_num(self.curves)
        powers = (np.isfinite(self.curves).astype(float), values, values**2)
        first = [sides @ power for power in powers]
        second = [power.sum(axis=0) - own for power, own in zip(powers, first, strict=True)]
        (mean, variance), (other, other_variance) = _mean_and_variance(*first), _mean_and_variance(*second)
        return Shuffled(mean - other, variance + other_variance, powers[0].sum(axis=0) - 2)


Sample = Paired | Grouped


class Cluster(NamedTuple):
    """The positions from `first` to before `last`."""

    first: int
    last: int
    p: float


def can_reach_alpha(sample: Sample) -> bool:
    return sample.least_p < ALPHA


def _excess(difference: Floats, variance: Floats, freedom: Floats) -> Floats:
    """Return t in units of its limit where it passes that, and else 0."""
    from scipy.special import stdtrit

    ratio = difference / np.sqrt(variance) / stdtrit(np.maximum(freedom, 1), 1 - ALPHA / 2)
    return np.where(np.abs(ratio) > 1, ratio, 0.0)


def _largest_masses(excess: Floats) -> Floats:
    mass, largest = np.zeros(len(excess)), np.zeros(len(excess))
    for column in excess.T:
        mass = column + np.where(mass * column > 0, mass, 0)
        largest = np.maximum(largest, np.abs(mass))
    return largest


def _masses(samples: Sequence[Sample], shuffles: Shuffles) -> tuple[dict[tuple[int, int], float], Floats]:
    """Return the mass of each cluster of one comparison, and the largest mass in each shuffle."""
    each = [sample.shuffled(shuffles) for sample in samples]
    # With speakers and items, what each adds to the difference by chance is summed, and so are their errors.
    excess = _excess(
        np.sum([own.difference for own in each], axis=0),
        np.sum([own.variance for own in each], axis=0),
        np.min([own.freedom for own in each], axis=0),
    )
    found = excess[0]
    spans = sorted([*runs(found > 0), *runs(found < 0)])
    masses = {(first, last): abs(float(found[first:last].sum())) for first, last in spans}
    return masses, _largest_masses(excess)


def significant_clusters(comparisons: Sequence[Sequence[Sample]]) -> list[list[Cluster]]:
    """Return each comparison's clusters with p under 5%.

    A comparison has a sample for each kind of unit, and its difference is the sum of theirs.
    """
    if not comparisons:
        return []
    shuffles = Shuffles()
    tested = [_masses(samples, shuffles) for samples in comparisons]
    order = sorted(range(len(tested)), key=lambda place: -max(tested[place][0].values(), default=0))
    # For each step, the largest masses of its comparison and of those that come after it.
    by_chance = np.maximum.accumulate([tested[place][1] for place in reversed(order)])[::-1]
    clusters: list[list[Cluster]] = [[] for _ in tested]
    least = 0.0
    for place, chance in zip(order, by_chance, strict=True):
        for span, mass in tested[place][0].items():
            p = max(float(np.mean(chance >= mass * _TIE)), least, 1 / N_SHUFFLES)
            if p < ALPHA:
                clusters[place].append(Cluster(*span, p))
        if not clusters[place]:
            break
        least = min(cluster.p for cluster in clusters[place])
    return clusters
