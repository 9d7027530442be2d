"""Further variances for the cells that scatter far more than the rest, as a tone does where it creaks.

With one variance for all, such a cell would widen every other cell's interval, and its own would be too narrow.
"""

from __future__ import annotations

import numpy as np

from ..core.lists import group_by
from ..core.units import Array, Floats
from .design import Design, crossed, divided, firsts, group_means, group_sums
from .mixed_model import OUTSIDE, Fit, fit_mixed_model, n_effects

_FAR_MORE = 4.0  # times the usual cell's variance; a smaller excess hardly moves an interval
_CHANCE = 0.001  # low, since every cell is tested at every position
_SWEEPS = 3  # of taking out one kind of effect after another; gaps in a cell call for more than one
ABOUT_UNEVEN_SPREAD = (
    f"Where a condition's residual variance was over {_FAR_MORE:g} times the usual one's (F test, p < {_CHANCE:g}), "
    "it got further variance components."
)


def _group_medians(values: Floats, groups: Array) -> Floats:
    """Return the median of each group's rows, over what was measured."""
    order = np.lexsort((values, np.broadcast_to(groups[:, np.newaxis], values.shape)), axis=0)
    ordered, sizes = np.take_along_axis(values, order, 0), np.bincount(groups)
    starts = (np.cumsum(sizes) - sizes)[:, np.newaxis]
    last = np.maximum(group_sums(np.isfinite(values), groups).astype(int) - 1, 0)
    lower, upper = (np.take_along_axis(ordered, starts + own, 0) for own in (last // 2, (last + 1) // 2))
    return (lower + upper) / 2


def _scattered(values: Floats, design: Design, rows: Array) -> Array:
    """Say for each cell and column whether it scatters far more than the usual cell."""
    from scipy.special import fdtrc

    cells = design.cells[rows]
    effects = [design.units, *design.others.values(), *([] if design.items is None else [design.items])]
    effects = [crossed(own[rows]) for own in effects]
    for _ in range(_SWEEPS):
        # Medians, or one cell's scatter would pass into the others' residuals.
        for groups in (cells, *(own for own in effects if np.median(np.bincount(own)) > 1)):
            values = values - _group_medians(values, groups)[groups]
    values = values - group_means(values, cells)[cells]
    freedom = group_sums(np.isfinite(values), cells) - 1
    variances = divided(group_sums(np.nan_to_num(values) ** 2, cells), freedom)
    middle = np.maximum(np.isfinite(variances).sum(axis=0, keepdims=True) - 1, 0) // 2
    usual = np.argsort(variances, axis=0)[middle, np.arange(values.shape[1])]
    ratios = divided(variances, np.take_along_axis(variances, usual, 0))
    chances = fdtrc(np.maximum(freedom, 1), np.maximum(np.take_along_axis(freedom, usual, 0), 1), ratios)
    return np.asarray((ratios > _FAR_MORE) & (chances < _CHANCE))


def _only(levels: Array, is_inside: Array) -> Array:
    term = np.full(levels.size, OUTSIDE)
    term[is_inside] = crossed(levels[is_inside])
    return term


def _samples(design: Design, rows: Array, is_scattered: Array) -> list[list[Array]]:
    """Return the random terms, with one for the units and one for the rows in the cells that scatter."""
    of_units, of_items = (list(terms.values()) for terms in design.random_terms())
    is_inside = is_scattered[design.cells[rows]]
    if is_inside.any():
        by_unit = _only(crossed(design.units[rows], design.cells[rows]), is_inside)
        if by_unit.max() + 1 < is_inside.sum():
            of_units.append(by_unit)
        # Rows divide either sample, and cost least in the larger.
        max(of_units, of_items, key=n_effects).append(_only(rows, is_inside))
    return [of_units, of_items]


def _padded(fit: Fit, n_variances: int) -> Fit:
    """Return the fit with further variances that are known to be none."""
    none, more = (0, 0), (n_variances - fit.variances.shape[1], 0)
    return fit._replace(
        variances=np.pad(fit.variances, (none, more)),
        uncertainty=np.pad(fit.uncertainty, (none, more, more)),
        slopes=np.pad(fit.slopes, (none, more, none, none)),
    )


def fit_with_uneven_spread(values: Floats, fixed: Floats, design: Design) -> Fit:
    """Fit each column of `values`, which has a row for each set of repetitions."""
    rows = firsts(design.repetitions)
    scattered = _scattered(values, design, rows).T
    alike = list(group_by(range(len(scattered)), lambda column: scattered[column].tobytes()).values())
    fits = [
        fit_mixed_model(values[:, own], fixed, _samples(design, rows, scattered[own[0]])) for own in alike
    ]
    n_variances = max(fit.variances.shape[1] for fit in fits)
    order = np.argsort(np.concatenate(alike))
    fields = zip(*(_padded(fit, n_variances) for fit in fits), strict=True)
    return Fit(*(np.concatenate(own)[order] for own in fields))
