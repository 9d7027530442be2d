"""The methods paragraph of a run, from the rows of its summary."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from ..core.aligned import WRONG_TEXT, AlignedLabels
from ..core.hand_work import DRAWN_SHARE, PULSES_SHARE
from ..core.labels import Row
from ..core.options import Settings
from ..core.used_drafts import AUTOMATIC_TARGETS, THROUGH_TARGETS
from ..fitting.methods import SUPPORTED, Analysis, counted, listed, paragraph
from ..models import model_names
from .corrections import ACCEPTED, REJECTED

ENDING = ".methods.txt"
_NO_CONSTANTS = ("speaker", "n_files", "n_used", "notes", "error")
_REVIEWS = {
    "track": "rested on F0 that was corrected by hand",
    "fit": "was edited by hand",
    ACCEPTED: "was accepted on inspection",
    REJECTED: "was rejected on inspection (and counted in the error that follows)",
}
_MISSING = (None, "", "NA")


def _tracking(row: Row) -> dict[str, Any]:
    if row.get("tracker") in _MISSING:
        return {}
    tracking: dict[str, Any] = {"tracker": row["tracker"]}
    for entry in row["tracker_settings"].split():
        name, _, value = entry.partition("=")
        tracking[name] = value
        if name != "version":
            with suppress(ValueError):
                tracking[name] = float(value)
    return tracking


def _analysis(row: Row, settings: Settings) -> Analysis:
    model = row["model"] if row.get("model") in model_names() else ""
    error = math.nan if row.get("rmse_st") in _MISSING else float(row["rmse_st"])
    history = [SUPPORTED] * (row.get("n_firm") not in _MISSING)
    history += [THROUGH_TARGETS] * (AUTOMATIC_TARGETS in str(row.get("notes")))
    marks = (*str(row.get("edited")).split(), row.get("review"))
    history += [clause for mark, clause in _REVIEWS.items() if mark in marks]
    aligned = (
        None if row.get("alignment") in _MISSING else AlignedLabels(row["alignment"], row["aligned_with"])
    )
    known_error = None if math.isnan(error) else error
    by_hand = {
        name: float(row[name]) for name in (DRAWN_SHARE, PULSES_SHARE) if row.get(name) not in _MISSING
    }
    return Analysis(
        row["file"],
        _tracking(row),
        model,
        settings,
        known_error,
        tuple(history),
        aligned=aligned,
        by_hand=by_hand,
    )


def speaker_sentences(rows: Iterable[Row], table: str) -> list[str]:
    """From the rows of the speakers' table."""
    speakers = [
        [name for name, value in row.items() if name not in _NO_CONSTANTS and value not in _MISSING]
        for row in rows
    ]
    shared = [name.replace("_", " ") for names in speakers for name in names]
    if not shared:
        return []
    return [
        f"The recordings of each speaker ({counted(len(speakers), 'speaker')} in all) shared one "
        f"{listed(shared)}; these values, which take the place of any above, are in {table}."
    ]


def run_paragraph(
    rows: Iterable[Row], settings_of: Callable[[Row], Settings], more: Iterable[str] = ()
) -> str:
    """Return the paragraph for the rows of a summary, or "" if all of them failed."""
    analyses, failed, wrong = [], set(), set()
    for row in rows:
        if row["status"] == "ok":
            analyses.append(_analysis(row, settings_of(row)))
        elif row["status"] == "error":
            failed.add(row["file"])
        elif row["status"] == WRONG_TEXT:
            wrong.add(row["file"])
    if wrong:
        more = [*more, f"The aligner found {counted(len(wrong), 'further recording')} not to match the text."]
    left_out = [f"{counted(len(failed), 'further recording').capitalize()} could not be analysed."]
    return paragraph(analyses, [*more, *left_out * bool(failed)]) if analyses else ""
