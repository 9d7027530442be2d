"""Whether the models differ: a one-way analysis of variance, and a paired test for each two of them."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from ..core.labels import Row
from ..core.units import Array
from .scores import TESTED_MEASURES, averaged, scores_of


def holm(p: Array) -> Array:
    """The p values, corrected for their number by Holm's step-down method."""
    order = np.argsort(p)
    tests_left = np.arange(p.size, 0, -1)
    adjusted = np.empty(p.size)
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * tests_left), 1)
    return adjusted


def _one_way(values: Array) -> Row:
    from scipy import stats

    n_groups, n_models = values.shape
    statistic, p = stats.f_oneway(*values.T)
    return {
        "statistic": float(statistic),
        "df1": n_models - 1,
        "df2": n_models * (n_groups - 1),
        "p": float(p),
    }


def _signed_ranks(differences: Array) -> Row:
    from scipy import stats

    statistic, p = stats.wilcoxon(differences) if differences.any() else (0.0, 1.0)
    return {"statistic": float(statistic), "p": float(p), "mean_difference": float(differences.mean())}


def _tests_of(rows: Sequence[Row], measure: str, groups: Mapping[str, str]) -> list[Row]:
    files, models, by_file = scores_of(rows, measure)
    _, values = averaged(by_file, [groups[file] for file in files])
    if len(models) < 2 or len(values) < 2:
        return []

    def row(test: str, first: str, second: str, outcome: Row) -> Row:
        return {
            "measure": measure,
            "test": test,
            "model_a": first,
            "model_b": second,
            "n_files": len(files),
        } | outcome

    by_model = dict(zip(models, values.T, strict=True))
    pairs = [
        row("wilcoxon", first, second, _signed_ranks(by_model[first] - by_model[second]))
        for first, second in combinations(models, 2)
    ]
    for pair, p in zip(pairs, holm(np.array([pair["p"] for pair in pairs])).tolist(), strict=True):
        pair |= {"p_holm": p, "n_groups": len(values)}
    return [row("anova", "all", "all", _one_way(values)) | {"n_groups": len(values)}, *pairs]


TEST_COLUMNS = (
    *("measure", "test", "model_a", "model_b", "n_files", "statistic", "df1", "df2", "p"),
    *("mean_difference", "p_holm", "n_groups"),
)


def tests(rows: Sequence[Row], groups: Mapping[str, str]) -> list[Row]:
    """The tests of each measure. The files of a group are not independent, so their mean is one observation."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scipy warns of ties, and of samples with no variance
        found = [row for measure in TESTED_MEASURES for row in _tests_of(rows, measure, groups)]
    return [{column: row.get(column) for column in TEST_COLUMNS} for row in found]
