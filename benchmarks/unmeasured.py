"""How far the written contours stray where nothing was measured."""

from pathlib import Path
from typing import Any

import numpy as np
import parselmouth
from accuracy import Rows, sets_in

import pyf0
from pyf0.core.units import to_semitones
from pyf0.fitting.contours import dense_contour

_MODELS = ("fujisaki", "fujisaki-tone", "qta", "td", "am", "momel", "intsint")
_WILD_ST = 4.0


def _beyond_range(fit: pyf0.Fit) -> float:
    assert fit.measured is not None
    written, measured = to_semitones(dense_contour(fit).hz), to_semitones(fit.measured.only_voiced().hz)
    return float(max(written.max() - measured.max(), measured.min() - written.min()))


def wild(data: Path) -> Rows:
    """Files whose PitchTier leaves the measured range by over 4 st, and the furthest that any does."""
    rows = []
    for name, paths in sets_in(data, ("english", "mandarin", "german"), "*.PitchTier").items():
        sounds = [path.with_suffix(".wav") for path in paths if path.with_suffix(".wav").exists()]
        inputs: dict[str, list[tuple[Any, Any]]] = {
            "PitchTier and TextGrid": [(path, None) for path in paths],
            "sound alone": [(parselmouth.Sound(str(path)), False) for path in sounds],
        }
        for model in _MODELS:
            for kind, sources in inputs.items():
                fits = [pyf0.fit(model, source, textgrid=grid) for source, grid in sources]
                if beyond := [_beyond_range(fit) for fit in fits]:
                    rows.append(
                        {"set": name, "input": kind, "model": model, "files": len(fits)}
                        | {"wild": sum(distance > _WILD_ST for distance in beyond), "furthest": max(beyond)}
                        | {"rmse": np.median([fit.metrics.rmse_st for fit in fits])}
                    )
    return rows
