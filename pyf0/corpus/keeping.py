"""Seeing to it that a file which pyf0 did not write, or which was edited since, is never written over."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ..core.errors import warn
from ..formats.files import change_file, checksum, write_each, write_text
from ..formats.tables import write_table
from ..formats.workbooks import MOST_ROWS, rows_for_workbook, write_workbook

STATE_FOLDER = ".pyf0"
TRACKS_FOLDER = f"{STATE_FOLDER}/tracks"


class Keeper:
    """Moves files out of the way of new ones."""

    def __init__(self) -> None:
        self._moved: list[tuple[Path, Path]] = []
        self._notes: list[str] = []

    def set_aside(self, path: Path) -> None:
        number = 1
        while (kept := path.with_name(f"{path.stem}.kept-{number}{path.suffix}")).exists():
            number += 1
        change_file(path, lambda: path.rename(kept))
        self._moved.append((path, kept))

    def settle(self) -> list[str]:
        """Once the new files are there: drop the copies that equal them, and say which have been kept so far."""
        for path, kept in self._moved:
            if path.is_file() and kept.is_file() and checksum(path) == checksum(kept):
                kept.unlink()
            else:
                self._notes.append(f"The {path.name} that was there was kept as {kept.name}.")
        self._moved.clear()
        return self._notes


def stamp_of(path: Path) -> Path:
    return path.parent / STATE_FOLDER / "checksums" / f"{path.name}.sha256"


def written_in(folder: Path) -> list[Path]:
    """The files that careful writing has put into a folder, and that are still there."""
    stamps = stamp_of(folder / "any").parent.glob("*.sha256")
    return sorted(path for stamp in stamps if (path := folder / stamp.stem).is_file())


def is_unchanged(path: Path) -> bool:
    """Whether this file is as careful writing left it."""
    stamp = stamp_of(path)
    return stamp.is_file() and stamp.read_bytes() == checksum(path).encode()


def withdraw(path: Path) -> None:
    """Remove an output of an earlier run that no longer holds. One that was edited is set aside."""
    if stamp_of(path).is_file():
        with careful_writing() as claim:
            change_file(claim(path), lambda: path.unlink(missing_ok=True))
        stamp_of(path).unlink(missing_ok=True)


def _update_workbook(table: Path) -> None:
    """Excel's twin of a table must never show an earlier run's numbers."""
    workbook = table.with_suffix(".xlsx")
    n_rows = rows_for_workbook(table) if table.is_file() else 0
    if 0 < n_rows <= MOST_ROWS:
        with careful_writing() as claim:
            write_workbook(table, claim(workbook))
        return
    withdraw(workbook)
    if n_rows:
        warn(
            ["It is too long for an .xlsx copy. In Excel, open it by Data > From Text/CSV, as UTF-8."], table
        )


def keep_table(
    path: Path, rows: Sequence[Mapping[str, object]], columns: Sequence[str] | None = None
) -> None:
    with careful_writing() as claim:
        write_table(claim(path), rows, columns)


@contextmanager
def careful_writing() -> Iterator[Callable[[Path], Path]]:
    """For outputs that belong to no job's record. Pass each path through the function before writing it."""
    keeper, stamps = Keeper(), {}

    def claim(path: Path) -> Path:
        if path not in stamps:
            if path.is_file() and not is_unchanged(path):
                keeper.set_aside(path)
            # Only now: an edited file that could not be moved must not be stamped as ours.
            stamps[path] = stamp_of(path)
        return path

    try:
        yield claim
    finally:
        for path, stamp in stamps.items():
            if path.is_file():
                write_text(stamp, checksum(path))
        warn(keeper.settle())
    tables = [path for path in stamps if path.suffix == ".tsv" and ".shard-" not in path.name]
    write_each(partial(_update_workbook, table) for table in tables)
