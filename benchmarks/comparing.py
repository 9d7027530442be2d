"""Whether extra parameters can win a comparison."""

from pathlib import Path

import numpy as np

import pyf0
from pyf0.core.labels import Row
from pyf0.core.tiers import Annotation, Point, PointTier

_SPACINGS = (0.16, 0.08, 0.04, 0.02, 0.01)  # s between the targets of a linear am
_MEASURES = ("n_parameters", "rmse_st", "stylize_rmse_st", "bits_per_second")
_HELD_OUT = ("heldout_rmse_st", "lines_heldout_rmse_st")
_CROSS_VALIDATED = 4  # sentences; each takes six times as long


def _rows(path: Path, folds: int) -> list[Row]:
    comparison = pyf0.compare(path, folds=folds)
    rows: list[Row] = [dict(row) for row in comparison.table]
    whole = comparison.fits["am"]
    first, *_, last = (target["time"] for target in whole.parameters["targets"])
    for spacing in _SPACINGS:
        times = np.linspace(first, last, round((last - first) / spacing) + 1)
        targets = PointTier("targets", tuple(map(Point, times.tolist())))
        dense = pyf0.compare(
            path,
            textgrid=Annotation((targets,), whole.start, whole.end),
            models=["am"],
            model_options={"am": {"interpolation": "linear"}},
            folds=folds,
        )
        rows.append({**dense.table[0], "model": f"linear am, {1000 * spacing:.0f} ms"})
    return rows


def measures(data: Path) -> list[Row]:
    """Means of pyf0 compare on the English sentences, and of a linear am with ever more targets."""
    by_model: dict[str, list[Row]] = {}
    for number, path in enumerate(sorted((data / "english").glob("*.PitchTier"))):
        for row in _rows(path, folds=5 if number < _CROSS_VALIDATED else 0):
            by_model.setdefault(row["model"], []).append(row)
    return [
        {"model": model}
        | {name: np.mean([row[name] for row in rows]) for name in _MEASURES}
        | {name: np.mean([row[name] for row in rows[:_CROSS_VALIDATED]]) for name in _HELD_OUT}
        for model, rows in by_model.items()
    ]
