"""Keeping the tables up to date while a corpus is checked.

Praat tells nobody when its window is closed, so a process of its own follows each pause in the user's edits.
"""

from __future__ import annotations

import os
import sys
import time
from pathlib import Path

from ..formats.files import write_text
from ..runtime.processes import start_detached
from .keeping import STATE_FOLDER
from .turns import PATIENCE, turn

_QUIET_SECONDS = 2.0  # without an edit, before the tables are written


def _pending(output: Path) -> Path:
    return output / STATE_FOLDER / "update.pending"


def _problems(output: Path) -> Path:
    return output / STATE_FOLDER / "update.problems"


def _update(output: Path, model: str) -> list[str]:
    from .updating import update_tables

    _pending(output).unlink(missing_ok=True)
    problems = update_tables(output, model)
    write_text(_problems(output), "\n".join(problems))
    return problems


def update_now(output: Path, model: str) -> list[str]:
    """Returns what could not be done."""
    _pending(output).unlink(missing_ok=True)  # which ends the other process's wait
    with turn(output, PATIENCE):
        return _update(output, model)


def update_soon(output: Path, model: str) -> None:
    _pending(output).parent.mkdir(exist_ok=True)
    _pending(output).touch()
    with turn(output, 0) as is_free:
        pass
    if is_free:
        start_detached(__name__, str(output), model)


def last_problems(output: Path) -> list[str]:
    path = _problems(output)
    return path.read_text(encoding="utf-8").splitlines() if path.is_file() else []


def _wait_for_quiet(pending: Path) -> bool:
    """Whether an update is still wanted."""
    try:
        while 0 <= time.time() - pending.stat().st_mtime < _QUIET_SECONDS:
            time.sleep(0.1)
    except FileNotFoundError:
        return False
    return True


def follow(output: Path, model: str) -> None:
    # Asked again after each turn, since an edit during it starts no other process.
    while _pending(output).exists():
        with turn(output, 1) as is_ours:
            if not is_ours:
                return
            if _wait_for_quiet(_pending(output)):
                _update(output, model)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)  # the editor's keys come first
    follow(Path(sys.argv[1]), sys.argv[2])
