"""Column means of a table with gaps, as they would be if no row were missing from any column.

They are the column effects of `value = row's level + column`, by least squares. Of the solutions, the one of least
norm is taken, so the levels of comparable rows sum to zero.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..core.units import Array, Floats

_ROUNDING = 1e-13  # of the rows' sums; a smaller residual cannot be told from none
_MOST_STEPS = 1000


def divided(top: Array, bottom: Array) -> Floats:
    """Divide, with NaN where there is nothing to divide by."""
    shape = np.broadcast(top, bottom).shape
    return np.divide(top, bottom, out=np.full(shape, np.nan), where=bottom > 0)


def plain_mean(values: Floats) -> Floats:
    return divided(np.nansum(values, axis=0), np.isfinite(values).sum(axis=0))


def _solved(apply: Callable[[Floats], Floats], right: Floats, tolerance: float) -> Floats:
    """Conjugate gradients, for a system in each column at once. From zero they reach the solution of least norm."""
    solution, residual, direction = np.zeros_like(right), right.copy(), right.copy()
    squares = np.sum(residual**2, axis=0)
    for _ in range(_MOST_STEPS):
        is_open = squares > tolerance**2
        if not is_open.any():
            break
        image = apply(direction)
        step = np.nan_to_num(divided(squares, np.sum(direction * image, axis=0) * is_open))
        solution += step * direction
        residual -= step * image
        earlier, squares = squares, np.sum(residual**2, axis=0)
        direction = residual + np.nan_to_num(divided(squares, earlier * is_open)) * direction
    return solution


class GappedTable(NamedTuple):
    """Two matrices, dense or sparse. Where there is no value, both are 0; elsewhere `present` is 1."""

    values: Any
    present: Any

    @classmethod
    def of(cls, values: Floats) -> GappedTable:
        is_present = np.isfinite(values)
        return cls(np.where(is_present, values, 0.0), is_present.astype(float))

    def levels(self, kept: Floats) -> Floats:
        """Each column of `kept` marks some rows with 1, and gets the levels that those rows have by themselves."""
        ones = np.ones((self.values.shape[1], 1))
        sizes = self.present @ ones
        shares = 1 / np.maximum(self.present.T @ kept, 1)

        def over_columns(row_sums: Floats, column_sums: Floats) -> Floats:
            """Return how far each row lies over the means of its columns, in all."""
            return np.asarray(kept * (row_sums - self.present @ (column_sums * shares)))

        return _solved(
            lambda levels: over_columns(sizes * levels, self.present.T @ levels),
            over_columns(self.values @ ones, self.values.T @ kept),
            _ROUNDING * float(np.linalg.norm(abs(self.values) @ ones)),
        )

    def means(self, kept: Floats) -> Floats:
        """Return a row of means for each column of `kept`."""
        return divided(self.values.T @ kept - self.present.T @ self.levels(kept), self.present.T @ kept).T


def row_levels(values: Floats) -> Floats:
    """Return how far each row lies above the others, as a column."""
    present = np.isfinite(values)
    if (present == present[0]).all():
        return np.nansum(values - plain_mean(values), axis=1, keepdims=True) / max(present[0].sum(), 1)
    return GappedTable.of(values).levels(np.ones((len(values), 1)))


def levelled_mean(values: Floats) -> Floats:
    if len(values) == 1 or np.isfinite(values).all():
        return values.mean(axis=0)
    return plain_mean(values - row_levels(values))
