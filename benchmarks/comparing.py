"""Whether extra parameters can win a comparison."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import pyf0
from pyf0.core.labels import Row
from pyf0.core.tiers import Point, PointTier

_SPACINGS = (0.16, 0.08, 0.04, 0.02, 0.01)  # s between the targets of a linear am
_MEASURES = (
    "n_parameters",
    "rmse_st",
    "stylize_rmse_st",
    "heldout_rmse_st",
    "lines_heldout_rmse_st",
    "bits_per_second",
)


def _rows(path: Path) -> list[Row]:
    comparison = pyf0.compare(path)
    rows: list[Row] = [dict(row) for row in comparison.table]
    annotation = comparison.fits["td"].annotation
    assert annotation is not None
    for spacing in _SPACINGS:
        points = PointTier(
            "targets", tuple(map(Point, np.arange(annotation.start, annotation.end, spacing).tolist()))
        )
        dense = pyf0.compare(
            path,
            textgrid=replace(annotation, tiers=(*annotation.tiers, points)),
            models=["am", "td"],  # td confines the scores to the syllables, as in the other rows
            model_options={"am": {"interpolation": "linear"}, "td": {"method": "left-to-right"}},
        )
        rows.append({**dense.table[0], "model": f"linear am, {1000 * spacing:.0f} ms"})
    return rows


def measures(data: Path) -> list[Row]:
    """Means of pyf0 compare on the English sentences, and of a linear am with ever more targets."""
    rows = [row for path in sorted((data / "english").glob("*.PitchTier")) for row in _rows(path)]
    return [
        {"model": model}
        | {name: np.mean([row[name] for row in rows if row["model"] == model]) for name in _MEASURES}
        for model in dict.fromkeys(row["model"] for row in rows)
    ]
