"""The times of two programs' F0, which only the labels or the recording's length can settle."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.contour import Contour
from ...core.tiers import Annotation, IntervalTier, fold
from .frames import F0Table
from .reading import recognise
from .source import F0File
from .trackers import PENN_ENDING, PENN_LAG

_PROSODYPRO_TIMES = ("actualtime", "sampletime")
_ROUNDING = 0.002  # s; of the times in a table


def _row_label(label: str) -> str:
    return "_".join(fold(label).split())  # Praat's tables have no spaces in labels


def _rows_lie_in(tier: IntervalTier, labels: list[str], times: list[float]) -> bool:
    """Return whether every row lies in an interval with its label."""
    return all(
        any(_row_label(part.label) == label for part in tier.touching(time - _ROUNDING, time + _ROUNDING))
        for label, time in zip(labels, times, strict=True)
    )


def _starts_agree(tier: IntervalTier, labels: list[str], times: list[float]) -> bool:
    """Return whether the rows' label changes, and only ever where an interval starts."""
    starts = np.array([part.start for part in tier.intervals])
    changes = [
        time for time, label, before in zip(times[1:], labels[1:], labels, strict=False) if label != before
    ]
    return bool(changes) and all(abs(starts - time).min() < _ROUNDING for time in changes)


def _column(frames: F0Table, *names: str) -> int | None:
    """Return the column with one of these headings, however it is spaced."""
    headings = ["".join(filter(str.isalpha, heading.lower())) for heading in frames.headings]
    return next((headings.index(name) for name in names if name in headings), None)


def _prosodypro_origin(frames: F0Table, annotation: Annotation | None) -> float | None:
    """Return the time from which the rows are counted, or None if no tier fits them."""
    label_column, time_column = _column(frames, "rowlabel"), _column(frames, *_PROSODYPRO_TIMES)
    if label_column is None or time_column is None or annotation is None:
        return None
    labels = [_row_label(str(label)) for label in frames.columns[label_column]]
    times = frames.numbers(time_column, are_times=True)
    tiers = [tier for tier in annotation.tiers if isinstance(tier, IntervalTier)]
    # The labels may have been respelt since, and then their boundaries decide.
    for fits in (_rows_lie_in, _starts_agree):
        for tier in tiers:
            starts = [part.start for part in tier.intervals if part.label.strip()]
            # A pause mark may come first, which ProsodyPro did not have.
            for origin in (*starts[:2], 0.0):
                if fits(tier, labels, (times + origin).tolist()):
                    return origin
    return None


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
    may_be_prosodypro = re.search("row.?label|actual.?time", head)
    if not (may_be_prosodypro or "periodicity" in head or path.name.endswith(PENN_ENDING)):
        return contour
    frames = recognise(source)
    starts_at_zero = bool(np.any(np.abs(contour.times[:1]) < _ROUNDING))
    if may_be_prosodypro and _column(frames, *_PROSODYPRO_TIMES) is not None and starts_at_zero:
        return _from_first_label(contour, frames, annotation, notes)
    # By default PENN's last window ends with the sound. If it was told to pad, its frames go on to the end.
    if frames.lag == PENN_LAG and seconds is not None and contour.times[-1] > seconds:
        notes.append(
            "PENN's frames cover the whole recording, so they were centred already and were moved back."
        )
        return replace(contour.shifted(-PENN_LAG), start=0.0)
    return contour
