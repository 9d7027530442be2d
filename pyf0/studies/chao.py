"""Mean contours on Chao's five levels, and the numerals of each tone, such as 214."""

from __future__ import annotations

from collections.abc import Sequence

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
    "Levels 1 and 5 are the lowest and the highest point of all means, in the speakers' standard deviations; "
    "speakers who are drawn apart have their own. A ? stands for a stretch with too little F0, as in creak. "
    "Levels and numerals leave out the first and last tenth of each curve, where consonants disturb F0."
)
_EDGE = 0.1  # of a curve, at each end
_LEAST_MOVE = 0.5  # levels; a smaller one is no contour, even if it crosses from one level to the next
_LONGEST_GAP = 0.15  # of a curve; a longer one can hide a turn


def _core(values: Floats) -> Floats:
    known = values[np.isfinite(values)]
    edge = int(_EDGE * known.size)
    return known[edge : known.size - edge]


def chao_curves(study: Study) -> dict[tuple[str, ...], Curve]:
    """Return each condition's mean on the five levels. There is none if all means are one flat line."""
    conditions = group_by(study.means, lambda row: tuple(str(row[name]) for name in study.by))
    curves = {condition: mean_curve(rows, "z") for condition, rows in conditions.items()}
    places = [place for place, name in enumerate(study.by) if name == "speaker" and len(study.by) > 1]
    voices = group_by(curves, lambda condition: tuple(condition[place] for place in places))
    on_levels: dict[tuple[str, ...], Curve] = {}
    for own in voices.values():
        on_levels |= _on_levels({condition: curves[condition] for condition in own})
    return {condition: on_levels[condition] for condition in curves}


def _on_levels(curves: dict[tuple[str, ...], Curve]) -> dict[tuple[str, ...], Curve]:
    cores = np.concatenate([_core(curve.y) for curve in curves.values()])
    lowest, span = (cores.min(), np.ptp(cores)) if cores.size else (0.0, 0.0)
    step = span / (len(LEVELS) - 1) or np.nan
    return {
        condition: Curve(curve.x, *(LEVELS[0] + (values - lowest) / step for values in curve[1:]))
        for condition, curve in curves.items()
    }


def _targets(levels: Floats) -> list[float]:
    """Return a tone's start, its turning point if it has one (NaN if that is not known), and its end."""
    core = _core(levels)
    if not core.size:
        return []
    start, end = core[0], core[-1]
    if _has_gap(levels):
        return [start, np.nan, end]
    dip, peak = min(start, end) - core.min(), core.max() - max(start, end)
    turn = core.min() if dip > peak else core.max()
    if max(dip, peak) >= _LEAST_MOVE and round(turn) not in (round(start), round(end)):
        return [start, turn, end]
    return [start, end] if abs(end - start) >= _LEAST_MOVE else [core.mean()] * 2


def _has_gap(levels: Floats) -> bool:
    missing = np.diff(np.flatnonzero(np.isfinite(levels))) - 1
    return bool(missing.max(initial=0) > _LONGEST_GAP * levels.size)


def numerals(levels: Floats) -> str:
    """Return a tone's numerals, such as 214, or 2?4 if a gap may hide its turn."""
    return "".join("?" if np.isnan(level) else str(round(level)) for level in _targets(levels))


def numeral_rows(study: Study) -> list[Row]:
    """Return the rows of tone_numerals.tsv."""
    rows = []
    for condition, curve in chao_curves(study).items():
        start, *turn, end = _targets(curve.y) or [np.nan, np.nan]
        own = {"chao_numerals": numerals(curve.y), "chao_start": start}
        own |= {"chao_turn": turn[0] if turn else np.nan, "chao_end": end}
        rows.append(dict(zip(study.by, condition, strict=True)) | own)
    return rows


def numeral_lines(rows: list[Row], by: Sequence[str]) -> list[str]:
    """Return the rows of tone_numerals.tsv as text, with a line for each speaker."""
    names = [name for name in by if name != "speaker"]
    lines = ["Chao's numerals (tone_numerals.tsv):"]
    for speaker, own in group_by(rows, lambda row: row.get("speaker")).items():
        tones = [
            " ".join([*(str(row[name]) for name in names), f"[{row['chao_numerals'] or '?'}]"]) for row in own
        ]
        lines.append(f"  {speaker}: " * bool(speaker) + "  ".join(tones))
    if any("?" in row["chao_numerals"] for row in rows):
        lines.append("  At a ?, there is too little F0, as in creak. Check recordings can mend that.")
    return [*lines, ""]
