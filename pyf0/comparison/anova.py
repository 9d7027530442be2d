"""Analyses of variance in which the conditions take part.

Every file has a score for every model. So a file's scores part into their mean, which carries the effects of the
conditions, and the contrasts between the models, which carry the effect of the model and its interactions.
Each sum of squares is then what a regression on the conditions explains of one of the two.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..core.labels import Row
from ..core.units import Array
from ..runtime.progress import steps
from .statistics import TESTED_MEASURES, Scores, averaged, scores_of

Labels = Sequence[object]  # the level or cell of each observation
_NO_VARIANCE = 1e-18  # a smaller sum of squares is rounding error


def _contrasts(n_levels: int) -> Array:
    """Return orthonormal contrasts, a column each."""
    from scipy.linalg import helmert

    return helmert(n_levels).T


def _indicators(labels: Labels) -> Any:
    """Return a column for each level. It is sparse, since the items or speakers may be thousands."""
    from scipy.sparse import csc_matrix

    numbers: dict[object, int] = {}
    columns = [numbers.setdefault(label, len(numbers)) for label in labels]
    return csc_matrix((np.ones(len(labels)), (np.arange(len(labels)), columns)))


def _residuals(values: Array, factors: Sequence[Labels]) -> tuple[Array, int]:
    """Return what the additive effects of up to two factors leave of the values, and their degrees of freedom."""
    if not factors:
        return values, 0
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import splu

    design = sparse.hstack([_indicators(labels) for labels in factors], "csc")
    if len(factors) == 2:
        # Levels that meet in observations form sets, and in each set one level follows from the rest.
        _, sets = connected_components(design.T @ design, directed=False)
        _, redundant = np.unique(sets, return_index=True)
        design = design[:, np.delete(np.arange(sets.size), redundant)]
    weights = splu((design.T @ design).tocsc(), permc_spec="MMD_AT_PLUS_A").solve(design.T @ values)
    return values - design @ weights, design.shape[1]


def _f_test(values: Array, effect: Labels, others: Sequence[Labels], error: float, df2: int) -> Row | None:
    """Return the test of what `effect` explains of the values beyond the `others`; None if the data allow none."""
    from scipy import stats

    without, rank_without = _residuals(values, others)
    with_it, rank_with = _residuals(values, [*others, effect])
    df1 = (rank_with - rank_without) * values.shape[1]
    if not df1 or not df2 or error < _NO_VARIANCE:
        return None
    statistic = float(np.sum((without - with_it) ** 2) / df1 / (error / df2))
    return {"statistic": statistic, "df1": df1, "df2": df2, "p": float(stats.f.sf(statistic, df1, df2))}


def _repeated_test(contrasts: Array, effect: Labels, others: Sequence[Labels]) -> Row | None:
    """Return a test on contrasts within each group, with Greenhouse and Geisser's correction for unequal variances."""
    from scipy import stats

    residuals, rank = _residuals(contrasts, [effect])
    n_groups, n_contrasts = contrasts.shape
    # Both products have the same trace and the same sum of squares, so the smaller serves.
    spread = residuals.T @ residuals if n_contrasts <= n_groups else residuals @ residuals.T
    test = _f_test(contrasts, effect, others, float(np.trace(spread)), (n_groups - rank) * n_contrasts)
    if test is None:
        return None
    epsilon = float(np.trace(spread) ** 2 / (n_contrasts * np.sum(spread**2)))
    p = stats.f.sf(test["statistic"], epsilon * test["df1"], epsilon * test["df2"])
    return test | {"epsilon": epsilon, "p_corrected": float(p), "n": n_groups}


def _interaction(contrasts: Array, groups: Labels, levels: Labels) -> Row | None:
    """Test whether the differences between the models depend on a condition."""
    cells = list(zip(groups, levels, strict=True))
    firsts, values = averaged(contrasts, cells)
    by_cell = {cells[first]: value for first, value in zip(firsts, values, strict=True)}
    levels_of_group = Counter(group for group, _ in by_cell)
    if len(by_cell) == len(levels_of_group):  # each group has one level, as a speaker has one dialect
        return _repeated_test(values, [level for _, level in by_cell], [[0] * len(values)])
    # Otherwise the levels are compared within each group, which takes the groups that have them all.
    every_level = list(dict.fromkeys(levels))
    complete = [group for group, count in levels_of_group.items() if count == len(every_level)]
    if not complete:
        return None
    tables = np.array([[by_cell[group, level] for level in every_level] for group in complete])
    within = (_contrasts(len(every_level)).T @ tables).reshape(len(complete), -1)
    return _repeated_test(within, [0] * len(complete), [])


def _repeated(scores: Scores, groups: Labels, factors: Mapping[str, Labels]) -> dict[str, Row | None]:
    """Test with repeated measures, with the groups as subjects. The conditions enter one at a time."""
    contrasts = scores.values @ _contrasts(len(scores.models))
    _, by_group = averaged(contrasts, groups)
    effects = {"model": _repeated_test(by_group, [0] * len(by_group), [])}
    return effects | {
        f"model:{name}": _interaction(contrasts, groups, levels) for name, levels in factors.items()
    }


def _factorial(scores: Scores, groups: Labels, factors: Mapping[str, Labels]) -> dict[str, Row | None]:
    """Return the model crossed with all conditions, with sums of squares of type II and the error within the cells.

    An observation is the mean of one group in one cell.
    """
    firsts, values = averaged(scores.values, list(zip(groups, *factors.values(), strict=True)))
    n_observations, n_models = values.shape

    def cells(names: Sequence[str]) -> Labels:
        return [tuple(factors[name][first] for name in names) for first in firsts]

    residuals, n_cells = _residuals(values, [cells(list(factors))])
    error, df2 = float(np.sum(residuals**2)), (n_observations - n_cells) * n_models
    mean = values.sum(axis=1, keepdims=True) / np.sqrt(n_models)  # scaled like an orthonormal contrast
    contrasts = values @ _contrasts(n_models)
    effects = {"model": _f_test(contrasts, cells([]), [], error, df2)}
    for name in factors:
        others = [cells([other for other in factors if other != name])]
        effects[f"condition_{name}" if name == "model" else name] = _f_test(
            mean, cells([name]), others, error, df2
        )
        effects[f"model:{name}"] = _f_test(contrasts, cells([name]), others, error, df2)
    return {effect: test and test | {"n": n_observations} for effect, test in effects.items()}


ANOVA_COLUMNS = ("measure", "design", "effect", "n", "statistic", "df1", "df2", "p", "epsilon", "p_corrected")


def analyses(
    rows: Sequence[Row], groups: Mapping[str, str], factors: Mapping[str, Mapping[str, str]]
) -> tuple[list[Row], list[str]]:
    """Return both designs for each measure, and the effects that could not be tested.

    `groups` gives each file's group, and `factors` each condition's level in each file.
    """
    designs = {"repeated": _repeated, "factorial": _factorial} if factors else {"repeated": _repeated}
    table, untested = [], []
    for measure in steps(TESTED_MEASURES, "Analysis of variance"):
        scores = scores_of(rows, measure)
        if len(scores.models) < 2 or len(scores.files) < 2:
            continue
        own_groups = [groups[file] for file in scores.files]
        levels = {name: [by_file[file] for file in scores.files] for name, by_file in factors.items()}
        for design, analyse in designs.items():
            for effect, test in analyse(scores, own_groups, levels).items():
                if test is None:
                    untested.append(f"{effect} ({design})")
                else:
                    row = {"measure": measure, "design": design, "effect": effect} | test
                    table.append({column: row.get(column) for column in ANOVA_COLUMNS})
    return table, list(dict.fromkeys(untested))
