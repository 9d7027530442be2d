"""Progress and a Stop button while Praat waits for Python.

Praat has no window for this. A script can neither resize nor close the Demo window, which may be the user's, and
looking there for a click lets the user remove objects under a running script. So Praat just waits, and work that
lasts starts a second Python, `progress_window`. A quick click pays only for one sleeping thread.
"""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from ..runtime.progress import PATIENCE, Report, is_progress_wanted, reporting
from ..runtime.progress_bar import ProgressLine
from ..runtime.stopping import ask_to_stop, finish_regardless, stoppable
from .caller import end_family, find_caller, has_windows

STOPPED = "Stopped. Your objects are as they were, and files that were finished are kept."
_HEAD_START = 0.3  # s that the progress window takes to open


def say_stopped(prefix: Path) -> None:
    """Tell Praat that the work was stopped, using no module that the stop may have left half loaded."""
    partial = Path(f"{prefix}.failing")
    partial.write_text(STOPPED, encoding="utf-16")
    partial.replace(f"{prefix}.failed")


def remove_files(prefix: Path) -> None:
    """Delete a request's files for a Praat that has gone."""
    for path in prefix.parent.glob(f"{prefix.name}.*"):
        with suppress(OSError):
            path.unlink()


class _WindowLink:
    """Starts the progress window with the first report, and passes each report on to it."""

    def __init__(self, prefix: Path) -> None:
        self._prefix, self._undo = prefix, ExitStack()
        self._has_begun = self.was_stopped = False
        self._window: Any = None
        self._line: ProgressLine | None = None

    def show(self, report: Report) -> None:
        import json

        if not self._has_begun:
            self._has_begun = True
            self._begin()
        if self._line:
            self._line.show(report)
        if self._window:
            self._window.stdin.write(json.dumps(report).encode() + b"\n")

    def _begin(self) -> None:
        import subprocess

        import psutil

        caller = find_caller()
        if caller is None:
            ask_to_stop()
            return
        is_window = has_windows(caller) and is_progress_wanted()
        arguments = [self._prefix, os.getpid(), caller.pid, "window" if is_window else "unseen"]
        self._window = psutil.Popen(
            [sys.executable, "-m", f"{__package__}.progress_window", *map(str, arguments)],
            cwd=Path(sys.executable).parent,  # -m imports from the working folder, which must not be a user's
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        threading.Thread(target=self._await_stop, daemon=True).start()
        if is_progress_wanted() and not is_window and _has_the_terminal():
            path = Path("CONOUT$" if sys.platform == "win32" else "/dev/tty")
            terminal = self._undo.enter_context(path.open("w", encoding="utf-8", errors="replace"))
            self._line = self._undo.enter_context(closing(ProgressLine(terminal)))

    def _await_stop(self) -> None:
        with self._window.stdout as said:
            if said.read(1) and self._has_begun:
                ask_to_stop()

    def close(self) -> None:
        self._undo.close()
        if (self._has_begun or self.was_stopped) and find_caller() is None:
            remove_files(self._prefix)
        self._has_begun = False
        if self._window:
            end_family(self._window)
            self._window.stdin.close()
            self._window.wait()


def _has_the_terminal() -> bool:
    """Return whether we may write straight to the terminal. Newer Praats keep standard error to themselves."""
    if sys.platform == "win32":
        return sys.stderr is not None and sys.stderr.isatty()
    with suppress(OSError), Path("/dev/tty").open("rb") as terminal:
        return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    return False


def _seconds_in_praat(prefix: Path) -> float:
    """Return how long Praat took to write the request's objects."""
    with suppress(OSError):
        return max(Path(f"{prefix}.job").stat().st_mtime - Path(f"{prefix}.claim").stat().st_mtime, 0)
    return 0


@contextmanager
def attended(prefix: Path) -> Iterator[None]:
    """Show the progress of the enclosed work, let the user stop it, and tell Praat if they do."""
    patience = max(PATIENCE - _HEAD_START - _seconds_in_praat(prefix), _HEAD_START)
    with stoppable(), closing(_WindowLink(prefix)) as link, reporting(link.show, patience):
        try:
            yield
        except KeyboardInterrupt:
            finish_regardless()
            link.was_stopped = True
            say_stopped(prefix)
