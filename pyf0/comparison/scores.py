"""A corpus's scores, on the same files for every model, and their means."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..core.labels import Row
from ..core.units import Array
from ..runtime.progress import steps

TESTED_MEASURES = ("rmse_st", "heldout_rmse_st", "correlation", "bits_per_second")


class Scores(NamedTuple):
    """One measure's `values`, with a row for each of the `files` and a column for each of the `models`."""

    files: list[str]
    models: list[str]
    values: Array


def scores_of(rows: Sequence[Row], measure: str) -> Scores:
    """The files where every model was fitted and has this measure. A model that never has it is left out."""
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
    """The mean of the rows that share each label, and the number of each label's first row."""
    members: dict[object, list[int]] = {}
    for number, label in enumerate(labels):
        members.setdefault(label, []).append(number)
    return [own[0] for own in members.values()], np.array(
        [values[own].mean(axis=0) for own in members.values()]
    )


def _values(scores: Scores, row_of: Mapping[str, int], files: Iterable[str], model: str) -> Array:
    if model not in scores.models:
        return np.empty(0)
    return scores.values[[row_of[file] for file in files if file in row_of], scores.models.index(model)]


def _mean(values: Array) -> float:
    return float(values.mean()) if values.size else np.nan


def means(rows: Sequence[Row], conditions: Mapping[str, Row]) -> list[Row]:
    """Each model's means over all files, and over those of each level of each condition."""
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
