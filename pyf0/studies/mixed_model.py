"""A linear mixed model with crossed random effects, fitted by REML to each column of a matrix by itself.

Henderson's equations are solved for many columns at once, and the variances are found by average information
(Gilmour, Thompson and Cullis, 1995). The effects of the larger sample, speakers or items, are eliminated member by
member, so that time grows in step with its size.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.units import Array, Floats
from ..runtime.progress import steps
from .design import crossed, divided, firsts

OUTSIDE = -1  # in place of a level, for a row to which a random term adds nothing
_LEAST = 1e-9  # a variance so small, beside the residual's, stands for none
_LEAST_RESIDUAL = 1e-6  # of the data's variance; with less, rounding can spoil the equations
_MOST = 1e3  # times the data's variance; where the data say nothing of a term, Newton's step has no bound
_SAFE_STEPS = 2  # slow ones, which bring the variances near enough for Newton's
_FULL_STEPS = 12  # after these the steps are halved, in case they swing
_MOST_STEPS = 40
_CLOSE = 1e-4  # a smaller gain in log likelihood ends the search
_ROUNDING = 1e-9
_NUMBERS_AT_ONCE = 2_000_000  # in the largest array, which bounds the memory


class Fit(NamedTuple):
    """The first axis of each array is the data's column. Fixed effects that the data leave open are NaN.

    `variances` has one for each random term, and last the residual's. `uncertainty` is their covariance, and
    `slopes` say how the fixed effects' `covariance` changes with each.
    """

    effects: Floats
    covariance: Floats
    variances: Floats
    uncertainty: Floats
    slopes: Floats


def _turned(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


def _products(left: Any, right: Any, width: int) -> Any:
    """Return the sparse map from weights of rows to `left.T @ weights @ right`, flattened.

    The columns of `right` are counted within blocks of `width`.
    """
    from scipy.sparse import csr_matrix

    entries = left.tocoo()
    pairs = right[entries.row].tocoo()
    places = entries.col[pairs.row].astype(np.int64) * width + pairs.col % width
    values = entries.data[pairs.row] * pairs.data
    return csr_matrix((values, (places, entries.row[pairs.row])), (left.shape[1] * width, left.shape[0]))


def _marks(columns: Sequence[Array], n_rows: int, width: int) -> Any:
    """Return a sparse matrix with a 1 in each row for each of the `columns`, unless that is OUTSIDE."""
    from scipy.sparse import csr_matrix

    rows, places = np.tile(np.arange(n_rows), len(columns)), np.array(columns, int).ravel()
    is_inside = places != OUTSIDE
    return csr_matrix((np.ones(is_inside.sum()), (rows[is_inside], places[is_inside])), (n_rows, width))


def n_effects(sample: Sequence[Array]) -> int:
    return sum(int(term.max()) + 1 for term in sample)


class _Layout:
    """The model's matrix. Its columns are a block for each member of one sample, the other's terms, and the fixed."""

    def __init__(self, fixed: Floats, samples: Sequence[Sequence[Array]]) -> None:
        from scipy.sparse import csr_matrix, hstack

        n_rows, self.n_fixed = fixed.shape
        terms = [term for sample in samples for term in sample]
        larger = max(samples, key=n_effects, default=[])
        members = crossed(larger[0]) if larger else np.zeros(n_rows, int)
        in_block, in_rest = [-1] * (not larger), list[int]()
        block_columns, rest_columns = [], []
        for number, term in enumerate(terms):
            if any(term is own for own in larger):
                levels = crossed(members, crossed(term))
                local = levels - np.searchsorted(members[firsts(levels)], members)
                block_columns.append((term, len(in_block) + local))
                in_block += [number] * (local.max() + 1)
            else:
                rest_columns.append(np.where(term == OUTSIDE, OUTSIDE, len(in_rest) + term))
                in_rest += [number] * (term.max() + 1)
        self.n_blocks, self.width = members.max() + 1, len(in_block)
        self.split, self.n_rest = self.n_blocks * self.width, len(in_rest) + self.n_fixed
        places = [
            np.where(term == OUTSIDE, OUTSIDE, members * self.width + own) for term, own in block_columns
        ]
        blocks = _marks(places, n_rows, self.split)
        rest = hstack([_marks(rest_columns, n_rows, len(in_rest)), csr_matrix(fixed)], format="csr")
        self.matrix = hstack([blocks, rest], format="csr")
        term_of = np.array(in_block * self.n_blocks + in_rest + [-1] * self.n_fixed)
        self.in_term = (term_of[:, np.newaxis] == np.arange(len(terms))).astype(float)
        self.idle = np.zeros(term_of.size)
        self.idle[0] = not larger  # a model with no random term has one empty block
        self.products = (
            _products(blocks, blocks, self.width),
            _products(blocks, rest, self.n_rest),
            _products(rest, rest, self.n_rest),
        )

    def times(self, effects: Floats) -> Floats:
        return self._applied(self.matrix, effects)

    def summed(self, values: Floats) -> Floats:
        return self._applied(self.matrix.T, values)

    @staticmethod
    def _applied(matrix: Any, stack: Floats) -> Floats:
        flat = matrix @ stack.swapaxes(0, 1).reshape(stack.shape[1], -1)
        return np.asarray(flat).reshape(matrix.shape[0], len(stack), -1).swapaxes(0, 1)


class _Equations:
    """Henderson's equations for some columns, given each term's variance as a multiple of the residual's."""

    def __init__(self, layout: _Layout, products: Sequence[Floats], ratios: Floats) -> None:
        blocks, self.between, rest = products
        self.layout, n, split = layout, len(ratios), layout.split
        penalty = (1 / ratios) @ layout.in_term.T + layout.idle
        in_blocks = penalty[:, :split].reshape(n, -1, layout.width, 1)
        self.blocks = np.linalg.inv(blocks + in_blocks * np.eye(layout.width))
        self.carried = self._through_blocks(self.between)
        rest = rest + penalty[:, split:, np.newaxis] * np.eye(layout.n_rest)
        self.rest = np.linalg.inv(rest - _turned(self.between) @ self.carried)

    def _through_blocks(self, right: Floats) -> Floats:
        return (self.blocks @ right.reshape(*self.blocks.shape[:3], -1)).reshape(right.shape)

    def solved(self, right: Floats) -> Floats:
        upper, lower = np.split(right, [self.layout.split], axis=1)
        rest = self.rest @ (lower - _turned(self.carried) @ upper)
        return np.concatenate([self._through_blocks(upper) - self.carried @ rest, rest], axis=1)

    def inverse_diagonal(self) -> Floats:
        upper = np.einsum("nbii->nbi", self.blocks).reshape(len(self.rest), -1)
        upper = upper + np.einsum("nij,nij->ni", self.carried @ self.rest, self.carried)
        return np.hstack([upper, np.einsum("nii->ni", self.rest)])


def _likelihood(
    equations: _Equations, values: Floats, measured: Array, variances: Floats, freedom: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return for each variance the squares found and those expected, which agree at the best, and the information."""
    layout, residual = equations.layout, variances[:, -1:]
    effects = equations.solved(layout.summed(values[..., np.newaxis]))
    errors = values[..., np.newaxis] - layout.times(effects)
    parts = np.concatenate([layout.times(effects * layout.in_term), errors], axis=2)
    parts = parts * measured[..., np.newaxis] / variances[:, np.newaxis]
    sums = layout.summed(parts)
    information = (_turned(parts) @ parts - _turned(sums) @ equations.solved(sums)) / (
        2 * residual[..., None]
    )

    used = (
        layout.in_term.sum(axis=0)
        - equations.inverse_diagonal() @ layout.in_term * residual / variances[:, :-1]
    )
    expected = np.column_stack([used, freedom - used.sum(axis=1)]) / variances
    found = np.column_stack(
        [effects[..., 0] ** 2 @ layout.in_term, (errors[..., 0] ** 2 * measured).sum(axis=1)]
    )
    return found / variances**2, expected, information


def _inverse(information: Floats, is_free: Array) -> Floats:
    """Return the covariance of the free variances. Those that cannot be told apart share their uncertainty."""
    scale = np.nan_to_num(divided(is_free, np.sqrt(np.abs(np.einsum("nii->ni", information)))))
    scales = scale[:, :, np.newaxis] * scale[:, np.newaxis]
    return np.asarray(np.linalg.pinv(information * scales, 1e-8, hermitian=True) * scales)


def _floors(variances: Floats) -> Floats:
    floors = np.full(variances.shape, _LEAST)
    floors[:, :-1] *= variances[:, -1:]
    floors[:, -1] = _LEAST_RESIDUAL
    return floors


def _newton_step(variances: Floats, score: Floats, information: Floats) -> Floats:
    """Return the step towards the best variances. One that would fall below nothing stops there."""
    lowest = _floors(variances) - variances
    lowest[:, -1] = np.maximum(lowest[:, -1], -0.9 * variances[:, -1])
    is_free = (variances > 2 * _floors(variances)) | (score > 0)
    for _ in range(variances.shape[1]):
        held = np.where(is_free, 0.0, lowest)
        pull = score - np.einsum("nij,nj->ni", information, held)
        step = held + np.einsum("nij,nj->ni", _inverse(information, is_free), pull)
        is_too_low = is_free & (step < lowest)
        if not is_too_low.any():
            break
        # Only the one that gets there first is held, since the others may then stay above.
        reach = np.where(is_too_low, np.nan_to_num(divided(-lowest, -step)), np.inf)
        is_free &= ~(is_too_low & (reach == reach.min(axis=1, keepdims=True)))
    return np.maximum(step, lowest)


def _fitted(layout: _Layout, values: Floats, measured: Array) -> Fit:
    """Fit columns of about unit variance, which are rows here, and 0 where not measured."""
    n, fixed = len(values), slice(-layout.n_fixed, None)
    shapes = ((layout.n_blocks, layout.width, -1), (layout.split, -1), (layout.n_rest, -1))
    products = [
        np.ascontiguousarray((own @ measured.T).T).reshape(n, *shape)
        for own, shape in zip(layout.products, shapes, strict=True)
    ]
    # Fixed effects that the measured rows leave open are held at zero, so that the others can be found.
    sizes, directions = np.linalg.eigh(products[2][:, fixed, fixed])
    is_open = sizes <= _ROUNDING * sizes[:, -1:]
    unknown = (directions * is_open[:, np.newaxis]) @ _turned(directions)
    products[2][:, fixed, fixed] += unknown
    freedom = measured.sum(axis=1) - (~is_open).sum(axis=1)

    n_variances = layout.in_term.shape[1] + 1
    variances = np.full((n, n_variances), 1 / n_variances)
    information = np.zeros((n, n_variances, n_variances))
    going = np.flatnonzero(freedom > 0)
    for number in range(_MOST_STEPS):
        if not going.size:
            break
        now = variances[going]
        equations = _Equations(layout, [own[going] for own in products], now[:, :-1] / now[:, -1:])
        found, expected, information[going] = _likelihood(
            equations, values[going], measured[going], now, freedom[going]
        )
        if number < _SAFE_STEPS:
            step, gain = now * (found / np.maximum(expected, _ROUNDING) - 1), np.ones(going.size)
        else:
            score = np.where(expected > _ROUNDING, (found - expected) / 2, -_ROUNDING)
            step = _newton_step(now, score, information[going]) * (1 if number < _FULL_STEPS else 0.5)
            gain = np.abs(step * score).sum(axis=1)
        variances[going] = np.clip(now + step, _floors(np.clip(now + step, _LEAST_RESIDUAL, _MOST)), _MOST)
        going = going[gain > _CLOSE]

    residual = variances[:, -1:]
    ratios = variances[:, :-1] / residual
    equations = _Equations(layout, products, ratios)
    effects = equations.solved(layout.summed(values[..., np.newaxis]))[:, fixed, 0]
    inverse = np.concatenate([-equations.carried @ equations.rest[..., fixed], equations.rest[..., fixed]], 1)
    slopes = np.zeros((n, n_variances, layout.n_fixed, layout.n_fixed))
    for term, is_own in enumerate(layout.in_term.T > 0):
        weights = inverse[:, is_own] / ratios[:, term, np.newaxis, np.newaxis]
        slopes[:, term] = _turned(weights) @ weights
    slopes[:, -1] = inverse[:, fixed] - np.einsum("nk,nkij->nij", ratios, slopes[:, :-1])
    is_free = variances > 2 * _floors(variances)
    # A perfect fit shows no information on the residual, so the expected one stands in.
    is_perfect = ~is_free[:, -1]
    information[is_perfect, -1, -1] = (freedom / (2 * residual[:, 0] ** 2))[is_perfect]
    is_free[:, -1] = True
    return Fit(
        np.where(np.einsum("nii->ni", unknown) > _ROUNDING, np.nan, effects),
        inverse[:, fixed] * np.where(freedom > 0, residual[:, 0], np.nan)[:, np.newaxis, np.newaxis],
        variances,
        _inverse(information, is_free),
        slopes,
    )


def fit_mixed_model(values: Floats, fixed: Floats, samples: Sequence[Sequence[Array]]) -> Fit:
    """Fit each column of `values`, leaving out its NaN. `fixed` is the matrix of the fixed effects.

    A sample, such as the speakers, is a list of random terms, each with every row's level as a number from 0,
    or OUTSIDE. The first term has the members, and the others divide them further.
    """
    layout = _Layout(fixed, [sample for sample in samples if sample])
    measured = np.isfinite(values.T)
    known = np.where(measured, values.T, 0.0)
    spread = np.sqrt((known**2).sum(axis=1) / np.maximum(measured.sum(axis=1), 1))[:, np.newaxis]
    scaled = known / np.where(spread > 0, spread, 1)
    size = max((layout.split + layout.n_rest) * layout.n_rest, len(values) * (layout.in_term.shape[1] + 1))
    at_once = max(_NUMBERS_AT_ONCE // size, 1)
    batches = [slice(start, start + at_once) for start in range(0, len(known), at_once)]
    fits = [_fitted(layout, scaled[own], measured[own].astype(float)) for own in steps(batches, "Intervals")]
    fit = Fit(*map(np.concatenate, zip(*fits, strict=True)))
    square = spread[..., np.newaxis] ** 2
    return Fit(
        fit.effects * spread,
        fit.covariance * square,
        fit.variances * spread**2,
        fit.uncertainty * square**2,
        fit.slopes,
    )
