"""The methods paragraph of a run, from the rows of its summary."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.labels import Row
from ..core.options import Settings
from ..fitting.methods import SUPPORTED, Analysis, counted, listed, paragraph
from ..formats.files import write_text
from .corrections import ACCEPTED, REJECTED
from .keeping import careful_writing, withdraw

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


def _analysis(row: Row, settings: Mapping[str, Settings]) -> Analysis:
    model = row.get("model", "") if row.get("model") in settings else ""
    error = math.nan if row.get("rmse_st") in _MISSING else float(row["rmse_st"])
    history = [SUPPORTED] * (row.get("n_firm") not in _MISSING)
    marks = (*str(row.get("edited")).split(), row.get("review"))
    history += [clause for mark, clause in _REVIEWS.items() if mark in marks]
    own = settings.get(model) or next(iter(settings.values()), {})
    return Analysis(
        row["file"], _tracking(row), model, own, None if math.isnan(error) else error, tuple(history)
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


def write_methods(
    path: Path, rows: Iterable[Row], settings: Mapping[str, Settings], more: Iterable[str] = ()
) -> None:
    """`settings` are each model's, or under "" those of a run that fits none."""
    analyses, failed = [], set()
    for row in rows:
        if row["status"] == "ok":
            analyses.append(_analysis(row, settings))
        elif row["status"] == "error":
            failed.add(row["file"])
    if not analyses:
        withdraw(path)
        return
    left_out = [f"{counted(len(failed), 'further recording').capitalize()} could not be analysed."]
    keep_text(path, paragraph(analyses, [*more, *left_out * bool(failed)]))


def keep_text(path: Path, text: str) -> None:
    """A paragraph that the user has reworded is set aside, not lost."""
    with careful_writing() as claim:
        write_text(claim(path), text + "\n")
