"""Letting one process at a time update an output folder."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from time import monotonic

from .keeping import STATE_FOLDER

PATIENCE = 600.0  # s; far longer than writing the tables of a large corpus takes
_STEP = 0.2  # s; SQLite's wait is deaf to Ctrl-C


def _lock_path(output: Path) -> Path:
    return output / STATE_FOLDER / "updating.lock"


@contextmanager
def turn(output: Path, patience: float) -> Iterator[bool]:
    """Whether the turn came within so many seconds.

    SQLite's lock serves, since it works on every system and ends with a process that is killed.
    """
    import sqlite3

    _lock_path(output).parent.mkdir(exist_ok=True)
    deadline, step = monotonic() + patience, min(patience, _STEP)
    with closing(sqlite3.connect(_lock_path(output), timeout=step, isolation_level=None)) as lock:
        while True:
            try:
                lock.execute("BEGIN EXCLUSIVE")
                is_ours = True
            except sqlite3.OperationalError as error:
                is_ours = "locked" not in str(error)  # some network drives have no locks
            if is_ours or monotonic() >= deadline:
                break
        yield is_ours


def wait_for_update(output: Path) -> None:
    if _lock_path(output).is_file():
        with turn(output, PATIENCE):
            pass
