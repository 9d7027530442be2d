"""The times of two programs' F0, which only the labels or the recording's length can settle."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.contour import Contour
from ...core.tiers import Annotation, IntervalTier, fold
from .frames import F0Table
from .reading import recognise
from .source import F0File
from .trackers import PENN_ENDING, PENN_LAG

_ROUNDING = 0.002  # s; of the times in a table


def _row_label(label: str) -> str:
    return "_".join(fold(label).split())  # Praat's tables have no spaces in labels


def _rows_lie_in(tier: IntervalTier, labels: list[str], times: list[float]) -> bool:
    """Return whether every row lies in an interval with its label."""
    return all(
        any(_row_label(part.label) == label for part in tier.touching(time - _ROUNDING, time + _ROUNDING))
        for label, time in zip(labels, times, strict=True)
    )


def _prosodypro_origin(frames: F0Table, annotation: Annotation | None) -> float | None:
    """Return the time from which the rows are counted, or None if no tier has their labels."""
    labels = [_row_label(str(label)) for label in frames.columns[0]]
    times = frames.numbers(1, are_times=True)
    tiers = [tier for tier in (annotation.tiers if annotation else ()) if isinstance(tier, IntervalTier)]
    for tier in tiers:
        for part in tier.intervals:
            if _row_label(part.label) == labels[0] and _rows_lie_in(tier, labels, list(times + part.start)):
                return part.start
    return 0.0 if any(_rows_lie_in(tier, labels, list(times)) for tier in tiers) else None


def _from_first_label(
    contour: Contour, frames: F0Table, annotation: Annotation | None, notes: list[str]
) -> Contour:
    origin = _prosodypro_origin(frames, annotation)
    counted = "ProsodyPro counts these times from the first labelled interval"
    if origin is None:
        notes.append(f"{counted}, so the F0 may lie too early. Give the TextGrid that ProsodyPro used.")
    if not origin or annotation is None:
        return contour
    notes.append(f"{counted}, so the F0 was moved to start at {origin:.3f} s.")
    return replace(contour.shifted(origin), start=min(annotation.start, origin))


def retimed(
    contour: Contour,
    path: Path,
    encoding: str | None,
    annotation: Annotation | None,
    seconds: float | None,
    notes: list[str],
) -> Contour:
    """Return the F0 of this file at its true times. `seconds` is the recording's length, if that is known."""
    source = F0File(path, encoding)
    head = source.head_text.lower()
    may_be_prosodypro = "rowlabel" in head or source.suffix == ".actutimenormf0"
    if not (may_be_prosodypro or "periodicity" in head or path.name.endswith(PENN_ENDING)):
        return contour
    frames = recognise(source)
    starts_at_zero = bool(np.any(np.abs(contour.times[:1]) < _ROUNDING))
    if frames.program.startswith("ProsodyPro") and len(frames.columns) == 3 and starts_at_zero:
        return _from_first_label(contour, frames, annotation, notes)
    # By default PENN's last window ends with the sound. If it was told to pad, its frames go on to the end.
    if frames.lag == PENN_LAG and seconds is not None and contour.times[-1] > seconds:
        notes.append(
            "PENN's frames cover the whole recording, so they were centred already and were moved back."
        )
        return replace(contour.shifted(-PENN_LAG), start=0.0)
    return contour
