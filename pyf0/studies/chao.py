"""Mean contours on Chao's five levels, and the numerals of each tone, such as 214."""

from __future__ import annotations

import numpy as np

from ..core.labels import Row
from ..core.lists import group_by
from ..core.units import Floats
from .drawn_curves import Curve, mean_curve
from .study import Study

CHAO = "chao"
CHAO_TITLE = "F0 (Chao's five levels)"
LEVELS = (1.0, 2.0, 3.0, 4.0, 5.0)
ABOUT_LEVELS = (
    "Levels 1 and 5 are the lowest and the highest point of all means, in the speakers' standard deviations. "
    "Levels and numerals leave out the first and last tenth of each curve, where consonants disturb F0."
)
_EDGE = 0.1  # of a curve, at each end
_LEAST_MOVE = 0.5  # levels; a smaller one is no contour, even if it crosses from one level to the next


def _core(values: Floats) -> Floats:
    known = values[np.isfinite(values)]
    edge = int(_EDGE * known.size)
    return known[edge : known.size - edge]


def chao_curves(study: Study) -> dict[tuple[str, ...], Curve]:
    """Return each condition's mean on the five levels. There is none if all means are one flat line."""
    conditions = group_by(study.means, lambda row: tuple(str(row[name]) for name in study.by))
    curves = {condition: mean_curve(rows, "z") for condition, rows in conditions.items()}
    cores = np.concatenate([_core(curve.y) for curve in curves.values()])
    lowest, span = (cores.min(), np.ptp(cores)) if cores.size else (0.0, 0.0)
    step = span / (len(LEVELS) - 1) or np.nan
    return {
        condition: Curve(curve.x, *(LEVELS[0] + (values - lowest) / step for values in curve[1:]))
        for condition, curve in curves.items()
    }


def _targets(levels: Floats) -> list[float]:
    """Return a tone's start, its turning point if it has one, and its end."""
    core = _core(levels)
    if not core.size:
        return []
    start, end = core[0], core[-1]
    dip, peak = min(start, end) - core.min(), core.max() - max(start, end)
    turn = core.min() if dip > peak else core.max()
    if max(dip, peak) >= _LEAST_MOVE and round(turn) not in (round(start), round(end)):
        return [start, turn, end]
    return [start, end] if abs(end - start) >= _LEAST_MOVE else [core.mean()] * 2


def numerals(levels: Floats) -> str:
    return "".join(str(round(level)) for level in _targets(levels))


def numeral_rows(study: Study) -> list[Row]:
    """Return the rows of tone_numerals.tsv."""
    rows = []
    for condition, curve in chao_curves(study).items():
        start, *turn, end = _targets(curve.y) or [np.nan, np.nan]
        own = {"chao_numerals": numerals(curve.y), "chao_start": start}
        own |= {"chao_turn": turn[0] if turn else np.nan, "chao_end": end}
        rows.append(dict(zip(study.by, condition, strict=True)) | own)
    return rows
