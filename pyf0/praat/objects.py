"""Praat objects to and from pyf0's data."""

from __future__ import annotations

import codecs
import shutil
import sys
import tempfile
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..core.contour import Contour
from ..core.errors import Pyf0Error, loading
from ..core.praat_spelling import encode_for_praat, praat_spelling

with loading():
    import parselmouth

PRAAT_VERSION = str(parselmouth.PRAAT_VERSION)  # of the Praat that Parselmouth embeds

_PRAAT_RESPELLS_NAMES = sys.platform == "win32"


@contextmanager
def praat_errors(problem: str, remedy: str) -> Iterator[None]:
    """Turn Praat's errors, and its warnings that it made up missing data, into one message."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", parselmouth.PraatWarning)
        try:
            yield
        except (parselmouth.PraatError, parselmouth.PraatWarning, parselmouth.PraatFatal) as error:
            if "out of memory" in str(error).lower():
                raise MemoryError from None
            cause = str(error).strip().split("\n")[0].rstrip(".")
            raise Pyf0Error(f"{problem} (Praat says: {cause}). {remedy}") from None


@contextmanager
def name_for_praat(path: Path) -> Iterator[str]:
    """Give a name by which Praat finds this file. It spells names in UTF-8, whatever the locale."""
    # On Windows Praat composes the accents of a name, and so misses a file that came from a Mac.
    if _PRAAT_RESPELLS_NAMES and not unicodedata.is_normalized("NFKC", str(path.absolute())):
        with _plain_copy(path) as copy:
            yield copy
        return
    if name := praat_spelling(path):
        yield name
        return
    with tempfile.TemporaryDirectory() as folder:
        link = Path(folder) / f"link{path.suffix}"
        link.symlink_to(path.absolute())
        yield praat_spelling(link) or str(link)


@contextmanager
def _plain_copy(path: Path) -> Iterator[str]:
    """Give the name of a temporary copy, as Windows lets few users make links. A new file is copied back."""
    with tempfile.TemporaryDirectory() as folder:
        copy, is_new = Path(folder) / f"copy{path.suffix}", not path.exists()
        if not is_new:
            shutil.copyfile(path, copy)
        yield str(copy)
        if is_new:
            shutil.copyfile(copy, path)


@contextmanager
def saving_in_praat(path: Path) -> Iterator[str]:
    """Give the name under which Praat is to save a file, and a plain message if it cannot."""
    with (
        praat_errors(
            f"Nothing could be written to {path.parent}", "Check its permissions and the free space."
        ),
        name_for_praat(path) as name,
    ):
        yield name


def read_object(path: Path) -> Any:
    if any("\ud800" <= letter <= "\udfff" for letter in str(path)):
        raise Pyf0Error("Its name or folder is not in Unicode, so Praat cannot open it. Rename it.")
    with (
        praat_errors("The file is damaged, cut short or of an unknown kind", "Copy or save it again."),
        name_for_praat(path) as name,
    ):
        return parselmouth.read(name)


def as_text(thing: Any) -> bytes:
    """An object as Praat writes it, which is the quickest way to get at all of a tier."""
    data = _saved(thing)
    if not data.isascii() and not data.startswith(codecs.BOM_UTF16_BE) and _praat_writes_latin_1():
        return data.decode("latin-1").encode("utf-8")
    return data


def _praat_writes_latin_1() -> bool:
    """Whether Praat's preference is to save text as Latin-1. It offers no way to ask for that."""
    return b'"\xe9"' in _saved(parselmouth.TextGrid(0, 1, "é", ""))


def _saved(thing: Any) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "object"
        with saving_in_praat(path) as name:
            thing.save_as_short_text_file(name)
        return path.read_bytes()


def from_text(text: str, name: str = "") -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "object"
        path.write_bytes(encode_for_praat(text))
        with name_for_praat(path) as file_name:
            thing = parselmouth.read(file_name)
    thing.name = name or "untitled"
    return thing


def contour_of_pitch(pitch: Any) -> Contour:
    hz = pitch.selected_array["frequency"]
    # Praat treats a winning candidate at or above the ceiling as unvoiced.
    return Contour.of(pitch.xs(), hz * (hz < pitch.ceiling), pitch.xmin, pitch.xmax)
