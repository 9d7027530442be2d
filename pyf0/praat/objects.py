"""Praat objects to and from pyf0's data."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import parselmouth

from ..core.contour import Contour
from ..core.errors import Pyf0Error


@contextmanager
def praat_errors(problem: str, remedy: str) -> Iterator[None]:
    """Turn Praat's errors, and its warnings that it made up missing data, into one message."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", parselmouth.PraatWarning)
        try:
            yield
        except (parselmouth.PraatError, parselmouth.PraatWarning, parselmouth.PraatFatal) as error:
            cause = str(error).strip().split("\n")[0].rstrip(".")
            raise Pyf0Error(f"{problem} (Praat says: {cause}). {remedy}") from None


def read_object(path: Path) -> Any:
    if any("\ud800" <= letter <= "\udfff" for letter in str(path)):
        raise Pyf0Error("Its name or folder is not in Unicode, so Praat cannot open it. Rename it.")
    with praat_errors("The file is damaged, cut short or of an unknown kind", "Copy or save it again."):
        return parselmouth.read(str(path))


def as_text(thing: Any) -> bytes:
    """An object as Praat writes it, which is the quickest way to get at all of a tier."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "object"
        thing.save_as_short_text_file(str(path))
        return path.read_bytes()


def from_text(text: str, name: str = "") -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "object"
        path.write_bytes(text.encode("utf-8", errors="replace"))
        thing = parselmouth.read(str(path))
    thing.name = name or "untitled"
    return thing


def contour_of_pitch(pitch: Any) -> Contour:
    hz = pitch.selected_array["frequency"]
    # Praat treats a winning candidate at or above the ceiling as unvoiced.
    return Contour.of(pitch.xs(), hz * (hz < pitch.ceiling), pitch.xmin, pitch.xmax)
