"""Means and tests over the files of a corpus."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..core.labels import Row
from ..core.units import Array

_MEASURES = ("rmse_st", "heldout_rmse_st", "correlation")


def _by_model(rows: Sequence[Row]) -> dict[str, dict[str, Row]]:
    tables: dict[str, dict[str, Row]] = {}
    for row in rows:
        tables.setdefault(row["model"], {})[row["file"]] = row
    return tables


def _complete(tables: dict[str, dict[str, Row]]) -> list[str]:
    """The files that every model has: means over different files would not be comparable."""
    return [
        file for file in next(iter(tables.values()), {}) if all(file in table for table in tables.values())
    ]


def _values(table: dict[str, Row], files: Sequence[str], measure: str) -> Array:
    return np.array([table[file][measure] for file in files], float)


def means(rows: Sequence[Row], conditions: dict[str, Row]) -> list[Row]:
    tables = _by_model(rows)
    files = _complete(tables)
    groups = {("all", "all"): files} if files else {}
    for column in next(iter(conditions.values()), {}):
        for file in files:
            groups.setdefault((column, conditions[file][column]), []).append(file)
    result = []
    for (column, level), members in groups.items():
        for model, table in tables.items():
            row: Row = {"condition": column, "level": level, "model": model, "n_files": len(members)}
            for measure in (*_MEASURES, "n_parameters"):
                values = _values(table, members, measure)
                row[measure] = float(np.nanmean(values)) if np.isfinite(values).any() else np.nan
            spread = _values(table, members, "rmse_st").std(ddof=1) if len(members) > 1 else np.nan
            result.append(row | {"rmse_st_sd": float(spread)})
    return result


def _holm(p: Array) -> Array:
    order = np.argsort(p)
    adjusted = np.empty(p.size)
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(p.size, 0, -1)), 1)
    return adjusted


def tests(rows: Sequence[Row]) -> list[Row]:
    """The paper's one-way analysis of variance, and Wilcoxon's paired test with Holm's correction."""
    tables = _by_model(rows)
    if len(tables) < 2 or len({row["file"] for row in rows}) < 2:
        return []
    from scipy import stats

    result: list[Row] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for measure in _MEASURES:
            values = np.array([_values(table, _complete(tables), measure) for table in tables.values()])
            values = values[:, np.isfinite(values).all(axis=0)]
            models, files = values.shape
            if files > 1:
                anova = stats.f_oneway(*values)
                result.append(
                    {
                        "measure": measure,
                        "test": "anova",
                        "model_a": "all",
                        "model_b": "all",
                        "n_files": files,
                    }
                    | {
                        "statistic": float(anova.statistic),
                        "df1": models - 1,
                        "df2": models * (files - 1),
                        "p": float(anova.pvalue),
                    }
                )
            pairs = []
            for (first, ours), (second, theirs) in combinations(tables.items(), 2):
                shared = [file for file in ours if file in theirs]
                differences = _values(ours, shared, measure) - _values(theirs, shared, measure)
                differences = differences[np.isfinite(differences)]
                if differences.size > 1:
                    statistic, p = stats.wilcoxon(differences) if differences.any() else (0.0, 1.0)
                    pairs.append(
                        {
                            "measure": measure,
                            "test": "wilcoxon",
                            "model_a": first,
                            "model_b": second,
                            "n_files": differences.size,
                        }
                        | {
                            "statistic": float(statistic),
                            "p": float(p),
                            "mean_difference": float(differences.mean()),
                        }
                    )
            adjusted = _holm(np.array([pair["p"] for pair in pairs])).tolist()
            result += [pair | {"p_holm": p} for pair, p in zip(pairs, adjusted, strict=True)]
    return result
