"""Letting one process at a time update an output folder."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from .keeping import STATE_FOLDER

PATIENCE = 600.0  # s; far longer than writing the tables of a large corpus takes


def _lock_path(output: Path) -> Path:
    return output / STATE_FOLDER / "updating.lock"


@contextmanager
def turn(output: Path, patience: float) -> Iterator[bool]:
    """Whether the turn came within so many seconds.

    SQLite's lock serves, since it works on every system and ends with a process that is killed.
    """
    import sqlite3

    _lock_path(output).parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(_lock_path(output), timeout=patience, isolation_level=None)) as lock:
        try:
            lock.execute("BEGIN EXCLUSIVE")
            is_ours = True
        except sqlite3.OperationalError as error:
            is_ours = "locked" not in str(error)  # some network drives have no locks
        yield is_ours


def wait_for_update(output: Path) -> None:
    if _lock_path(output).is_file():
        with turn(output, PATIENCE):
            pass
