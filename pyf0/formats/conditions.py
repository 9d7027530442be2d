"""Tables that say who spoke each recording, and in what condition."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from ..core.errors import Pyf0Error, blaming
from ..core.labels import Row
from ..core.tiers import composed, fold
from .files import read_text_and_warn
from .siblings import CORRECTED_SUFFIXES, SOUND_SUFFIXES
from .tables import split_rows


def read_conditions(path: Path, names: Sequence[str], encoding: str | None = None) -> dict[str, Row]:
    """Each recording's row of a table whose `file` column, or first column, names the recordings."""
    with blaming(path):
        rows = split_rows(composed(read_text_and_warn(path, encoding)))
        # A title above the header fills only its first cell.
        while rows and sum(map(bool, rows[0][1])) < 2:
            rows.pop(0)
        if len(rows) < 2:
            raise Pyf0Error(
                "Expected a header and a row for each recording, like file,speaker,focus. Add them."
            )
        header = rows[0][1]
        key = next((index for index, name in enumerate(header) if fold(name) in ("file", "filename")), 0)
        by_name: dict[str, Row] = {}
        for line, cells in rows[1:]:
            if any(cells[len(header) :]):
                raise Pyf0Error(
                    f"Line {line} has more cells than the header. Put cells that hold the delimiter in quotes."
                )
            cells = cells + [""] * len(header)
            name = PurePosixPath(cells[key].replace("\\", "/"))
            known = name.suffix.lower() in (*SOUND_SUFFIXES, *CORRECTED_SUFFIXES, ".textgrid")
            row = {column: cells[index] for index, column in enumerate(header) if index != key and column}
            if by_name.setdefault(fold(str(name.with_suffix("") if known else name)), row) != row:
                raise Pyf0Error(f'Line {line} gives "{cells[key]}" a second, different row. Keep one.')
        found = {
            name: by_name.get(fold(name)) or by_name.get(fold(name.rpartition("/")[2])) for name in names
        }
        missing = [name for name, row in found.items() if row is None]
        if missing:
            raise Pyf0Error(f"It has no row for {', '.join(missing[:5])}. Add a row for each recording.")
    return {name: row for name, row in found.items() if row is not None}
