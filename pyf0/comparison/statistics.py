"""A corpus's scores on the same files for every model: their means, a one-way test and paired tests."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..core.labels import Row
from ..core.lists import group_by
from ..core.units import Array
from ..runtime.progress import steps

TESTED_MEASURES = ("rmse_st", "heldout_rmse_st", "correlation", "bits_per_second")


class Scores(NamedTuple):
    """One measure's `values`, with a row for each of the `files` and a column for each of the `models`."""

    files: list[str]
    models: list[str]
    values: Array


def scores_of(rows: Sequence[Row], measure: str) -> Scores:
    """Return the files where every model was fitted and has this measure. A model that never has it is left out."""
    models = list(dict.fromkeys(row["model"] for row in rows))
    by_file: dict[str, dict[str, float]] = {}
    for row in rows:
        by_file.setdefault(row["file"], {})[row["model"]] = row[measure]
    fitted = {file: own for file, own in by_file.items() if len(own) == len(models)}
    models = [model for model in models if any(np.isfinite(own[model]) for own in fitted.values())]
    table = {file: [own[model] for model in models] for file, own in fitted.items()}
    files = [file for file, values in table.items() if models and np.isfinite(values).all()]
    return Scores(files, models, np.array([table[file] for file in files]).reshape(len(files), len(models)))


def averaged(values: Array, labels: Sequence[object]) -> tuple[list[int], Array]:
    """Return the mean of the rows that share each label, and the number of each label's first row."""
    members = group_by(range(len(labels)), labels.__getitem__).values()
    return [own[0] for own in members], np.array([values[own].mean(axis=0) for own in members])


def _values(scores: Scores, row_of: Mapping[str, int], files: Iterable[str], model: str) -> Array:
    if model not in scores.models:
        return np.empty(0)
    return scores.values[[row_of[file] for file in files if file in row_of], scores.models.index(model)]


def _mean(values: Array) -> float:
    return float(values.mean()) if values.size else np.nan


def means(rows: Sequence[Row], conditions: Mapping[str, Row]) -> list[Row]:
    """Return each model's means over all files, and over those of each level of each condition."""
    baseline = "lines_heldout_rmse_st"
    measures = (*TESTED_MEASURES, "n_parameters", "stylize_rmse_st", baseline)
    scores = {measure: scores_of(rows, measure) for measure in measures}
    files = scores["rmse_st"].files
    row_of = {measure: {file: row for row, file in enumerate(own.files)} for measure, own in scores.items()}
    levels: dict[tuple[str, str], dict[str, None]] = {("all", "all"): dict.fromkeys(files)}
    for column in next(iter(conditions.values()), {}):
        for file in files:
            levels.setdefault((column, conditions[file][column]), {})[file] = None
    result = []
    for (column, level), members in steps(levels.items(), "Means"):
        # The baseline stands beside the held-out error, so it is taken over the same files.
        with_heldout = [file for file in members if file in row_of["heldout_rmse_st"]]
        for model in scores["rmse_st"].models:
            own = {measure: _values(scores[measure], row_of[measure], members, model) for measure in measures}
            lines = _values(scores[baseline], row_of[baseline], with_heldout, model)
            result.append(
                {
                    "condition": column,
                    "level": level,
                    "model": model,
                    "n_files": len(members),
                    "rmse_st": _mean(own["rmse_st"]),
                    "heldout_rmse_st": _mean(own["heldout_rmse_st"]),
                    "correlation": _mean(own["correlation"]),
                    "n_parameters": _mean(own["n_parameters"]),
                    "rmse_st_sd": float(own["rmse_st"].std(ddof=1)) if len(members) > 1 else np.nan,
                    "bits_per_second": _mean(own["bits_per_second"]),
                    "stylize_rmse_st": _mean(own["stylize_rmse_st"]),
                    "lines_heldout_rmse_st": _mean(lines),
                    "n_files_heldout": own["heldout_rmse_st"].size,
                    "n_files_correlation": own["correlation"].size,
                }
            )
    return result


def holm(p: Array) -> Array:
    """Return the p values, corrected for their number by Holm's step-down method."""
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
        counts = {"n_files": len(files), "n_groups": len(values)}
        return {"measure": measure, "test": test, "model_a": first, "model_b": second} | counts | outcome

    by_model = dict(zip(models, values.T, strict=True))
    pairs = [
        row("wilcoxon", first, second, _signed_ranks(by_model[first] - by_model[second]))
        for first, second in combinations(models, 2)
    ]
    for pair, p in zip(pairs, holm(np.array([pair["p"] for pair in pairs])).tolist(), strict=True):
        pair["p_holm"] = p
    return [row("anova", "all", "all", _one_way(values)), *pairs]


TEST_COLUMNS = (
    *("measure", "test", "model_a", "model_b", "n_files", "statistic", "df1", "df2", "p"),
    *("mean_difference", "p_holm", "n_groups"),
)


def tests(rows: Sequence[Row], groups: Mapping[str, str]) -> list[Row]:
    """Return the tests of each measure. The files of a group are not independent, so their mean is one observation."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scipy warns of ties, and of samples with no variance
        found = [row for measure in TESTED_MEASURES for row in _tests_of(rows, measure, groups)]
    return [{column: row.get(column) for column in TEST_COLUMNS} for row in found]
