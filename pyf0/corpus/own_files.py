"""Which files among a user's recordings pyf0 itself wrote. Only evidence counts, never a name alone."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import cache
from pathlib import Path

from ..fitting.earlier_f0 import f0_in
from ..fitting.given_f0 import is_own_contour, starts_as_own_contour
from ..formats.files import head_of
from ..praat.mark import is_marked_file
from .record import outputs_in

EXAMPLES = "examples"  # the owner of the files of `pyf0 examples`, which stand for a user's own
_TRACKING = "pitch/"  # how the owners of the files of `pyf0 pitch` begin
_FIT_HEAD = re.compile(r'\{\s*"format": "pyf0 fit",.*?"model": "(.+?)",\s*"name": "(.*?)",', re.DOTALL)
# Each of our tables that could pass for F0 has one of these sets of columns.
_OWN_COLUMNS = (
    {"file", "f0_source"},
    {"file", "review", "edited"},
    {"measured_hz", "model_hz"},
    {"intended_hz", "realised_hz"},
    {"stimulus", "realised_mean_hz"},
)
_TRANSFER_COLUMNS = {"stimulus", "source", "target", "aligned_by"}


def _head(path: Path) -> str:
    with suppress(OSError):
        return head_of(path) if path.is_file() else ""
    return ""


def _is_written_fit(path: Path) -> bool:
    """Return whether this is a fit file as pyf0 names them. One that the user saved as RECORDING.json is not."""
    found = _FIT_HEAD.match(_head(path))
    return bool(found and path.stem.endswith(f".{found[1]}") and path.stem != found[2])


def _columns(path: Path) -> set[str]:
    return set(_head(path).lstrip("\ufeff").partition("\n")[0].split("\t"))


def _is_own_table(path: Path) -> bool:
    columns = _columns(path)
    return any(own <= columns for own in _OWN_COLUMNS)


def is_model_contour(path: Path) -> bool:
    """Return whether the file holds a model's contour. Most others are told by their first points."""
    contour = f0_in(path) if starts_as_own_contour(_head(path)) else None
    return contour is not None and is_own_contour(contour)


class OwnFiles:
    """Answers for one search, in which each output folder's record is read once."""

    def __init__(self) -> None:
        self._outputs_in = cache(outputs_in)
        self._is_written_fit = cache(_is_written_fit)
        self._records = cache(self._records_above)

    def _records_above(self, folder: Path) -> tuple[Path, list[Path]]:
        """Return the folder's real path, and the output folders that it is or lies in."""
        real = folder.resolve()
        return real, [above for above in (real, *real.parents) if self._outputs_in(above)]

    def _written(self, path: Path) -> tuple[Path | None, str]:
        """Return the output folder whose record lists the file, and the file's owner there."""
        real, folders = self._records(path.parent)
        for folder in folders:
            owner = self._outputs_in(folder).get(real / path.name)
            if owner is not None and owner != EXAMPLES:
                return folder, owner
        return None, ""

    def tracked_into(self, path: Path) -> Path | None:
        """Return the output folder, if `pyf0 pitch` wrote this file."""
        folder, owner = self._written(path)
        return folder if owner.startswith(_TRACKING) else None

    def is_result(self, path: Path) -> bool:
        """Whether a record, a fit file beside it or its header shows it to be an output. Tracks are not meant."""
        folder, owner = self._written(path)
        if folder:
            return not owner.startswith(_TRACKING) or path.suffix in (".tsv", ".txt")
        parts = path.name.split(".")
        fits = (path.with_name(".".join([*parts[:count], "json"])) for count in range(2, len(parts)))
        return any(map(self._is_written_fit, fits)) or (path.suffix == ".tsv" and _is_own_table(path))

    def is_own_sound(self, path: Path) -> bool:
        # The transfers of 0.2.0 have neither a mark nor a record, but each has its table.
        is_transfer = _columns(path.with_suffix(".tsv")) >= _TRANSFER_COLUMNS
        return is_transfer or self.is_result(path) or is_marked_file(path)
