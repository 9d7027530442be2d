"""The one model behind a study's means, differences and effects, with 95% intervals.

Values come as a matrix with a row for each token, and NaN where nothing was measured. Each column gets a linear
mixed model of its own. Repetitions are averaged first. The cells and the other conditions are fixed, speakers and
items are random, and degrees of freedom are Satterthwaite's. Cells that scatter far more than the rest get further
variances (`uneven_spread.py`).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.units import Array, Floats
from .design import Design, crossed, divided, firsts, group_means, group_sums
from .uneven_spread import fit_with_uneven_spread

_CONFIDENCE = 0.95
_FEWEST_FREEDOM = 0.99  # under one degree of freedom, the data say nothing of the spread
NOT_MEASURED = "not measured in every condition"
TOO_FEW = "too few observations"
ONE_ITEM = "a condition has only one item"
ONE_SPEAKER = "a condition has only one speaker"
NO_SPREAD = "the values do not vary"


@dataclass(frozen=True, eq=False)
class Statistic:
    """A value for each column, with its standard error and degrees of freedom, or the reason why it has none."""

    value: Floats
    error: Floats
    freedom: Floats
    reason: Array

    @property
    def limits(self) -> tuple[Floats, Floats]:
        from scipy.special import stdtrit

        half = stdtrit(self.freedom, (1 + _CONFIDENCE) / 2) * self.error
        return self.value - half, self.value + half


def _sum_coded(levels: Array) -> Floats:
    """Return columns by which the levels' effects sum to zero, so that a cell's mean weighs them equally."""
    marks = np.eye(levels.max() + 1)[levels]
    return marks[:, 1:] - marks[:, :1]


class Estimates:
    """The model of each column of `values`. Arrays of counts have a row for each cell."""

    def __init__(self, values: Floats, design: Design) -> None:
        self.design, self.values = design, design.counted(values)
        repetitions = design.repetitions
        rows, means = firsts(repetitions), group_means(self.values, repetitions)
        n_cells = len(design.conditions)
        others = (_sum_coded(levels)[rows] for levels in design.others.values())
        fixed = np.hstack([np.eye(n_cells)[design.cells[rows]], *others])
        centre = np.nan_to_num(group_means(means, np.zeros(rows.size, int)))
        self.fit = fit_with_uneven_spread(means - centre, fixed, design)
        self.means = self.fit.effects[:, :n_cells].T + centre

        self.n_measured = group_sums(np.isfinite(self.values), design.cells).astype(int)
        self.n_speakers, self._n_units = self._count(design.speakers), self._count(design.units)
        self._voices = design.speakers[firsts(design.cells)]
        self._has_one_item = np.zeros(self.means.shape, bool)
        if design.items is not None:
            self._has_one_item = self._count(design.items) < 2

    def _count(self, members: Array) -> Array:
        """Return how many of the speakers, or other members, were measured in each cell."""
        parts = crossed(self.design.cells, members)
        is_measured = group_sums(np.isfinite(self.values), parts) > 0
        return group_sums(is_measured, self.design.cells[firsts(parts)]).astype(int)

    def plain_means(self) -> Floats:
        """Return each cell's plain mean of the speakers' plain means."""
        parts = crossed(self.design.cells, self.design.speakers)
        return group_means(group_means(self.values, parts), self.design.cells[firsts(parts)])

    def pairing(self, first: int, second: int) -> tuple[bool, Array]:
        """Say whether two cells are compared within speakers, and count those who have both, or else either."""
        design = self.design
        people = design.units if design.over == "speakers" else design.speakers
        has_first, has_second = (
            group_sums(np.isfinite(self.values[is_own]), people[is_own], people.max() + 1) > 0
            for is_own in (design.cells == first, design.cells == second)
        )
        is_paired = bool((has_first.any(axis=1) & has_second.any(axis=1)).any())
        return is_paired, (has_first & has_second if is_paired else has_first | has_second).sum(axis=0)

    def _reason(self, cells: Array) -> Array:
        """Return for each column why these cells give no interval, or ""."""
        design, has_few = self.design, (self._n_units[cells] < 2).any(axis=0)
        has_one_voice = has_few
        if design.over != "speakers":
            # One voice's recordings say nothing about how voices differ.
            are_different = np.unique(self._voices[cells]).size > 1 and "speaker" not in design.factors
            has_one_voice = np.full(has_few.size, are_different)
        reasons = {
            NOT_MEASURED: np.isnan(self.means[cells]).any(axis=0),
            ONE_SPEAKER: has_one_voice,
            TOO_FEW: has_few,
            ONE_ITEM: self._has_one_item[cells].any(axis=0),
        }
        return np.select(list(reasons.values()), list(reasons), "")

    def _spread(self, cells: Array, weights: Floats) -> tuple[Floats, Floats]:
        """Return the variance and degrees of freedom of a weighted sum of cells, with weights for each column."""
        fit, block = self.fit, (..., cells[:, np.newaxis], cells)
        variance = np.einsum("ni,nij,nj->n", weights, fit.covariance[block], weights)
        slopes = np.einsum("ni,nkij,nj->nk", weights, fit.slopes[block], weights)
        return variance, divided(2 * variance**2, np.einsum("nk,nkl,nl->n", slopes, fit.uncertainty, slopes))

    def _statistic(self, cells: Array, weights: Floats) -> Statistic:
        variance, freedom = self._spread(cells, np.tile(weights, (self.means.shape[1], 1)))
        freedom = np.where(variance == 0, 1, freedom)  # equal values have an interval of no width
        reason = _or_freedom(self._reason(cells), freedom)
        error, freedom = (np.where(reason == "", own, np.nan) for own in (np.sqrt(abs(variance)), freedom))
        return Statistic(weights @ self.means[cells], error, freedom, reason)

    def mean(self, cell: int) -> Statistic:
        return self._statistic(np.array([cell]), np.ones(1))

    def difference(self, first: int, second: int) -> Statistic:
        """Return the first cell's mean less the second's."""
        return self._statistic(np.array([first, second]), np.array([1.0, -1.0]))

    def f_test(self, contrasts: Floats) -> tuple[Floats, Floats, Array]:
        """Test that all these contrasts of the cells are zero, as lmerTest does.

        Return F, its denominator's degrees of freedom, and the reason where there is no test.
        """
        cells, n = np.arange(len(self.means)), len(contrasts)
        covariance = (
            contrasts @ np.nan_to_num(self.fit.covariance[:, : cells.size, : cells.size]) @ contrasts.T
        )
        independent = np.linalg.eigh(covariance)[1].transpose(2, 0, 1) @ contrasts
        variances, freedoms = np.array([self._spread(cells, own) for own in independent]).swapaxes(0, 1)
        f = divided(np.einsum("kni,in->kn", independent, self.means) ** 2, variances).mean(axis=0)
        expected = divided(freedoms, freedoms - 2).sum(axis=0)
        freedom = np.where(
            (freedoms > 2).all(axis=0), divided(2 * expected, expected - n), freedoms.min(axis=0)
        )
        reason = _or_freedom(self._reason(cells), freedom)
        reason = np.where((reason == TOO_FEW) & (variances == 0).all(axis=0), NO_SPREAD, reason)
        return np.where(reason == "", f, np.nan), np.where(reason == "", freedom, np.nan), reason


def _or_freedom(reason: Array, freedom: Floats) -> Array:
    """Add the reason that only the fitted model shows."""
    return np.select([reason != "", freedom > _FEWEST_FREEDOM], [reason, ""], TOO_FEW)
