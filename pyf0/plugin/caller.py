"""Finding the Praat that waits for an answer, and ending processes. psutil loads only for long work."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from psutil import Process

CALLER_VARIABLE = "PYF0_CALLER"  # of the environment; tells a Python that outlives its parent whom it serves
_FIRST_PARENT = os.getppid()  # 0 if it is outside our container
_STARTER = "bridge.py"


def is_running(process: Process) -> bool:
    import psutil

    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def find_caller() -> Process | None:
    """Return the Praat that waits for us, or None if it has gone. This process stands in for a hidden one."""
    import psutil

    try:
        process = psutil.Process(int(os.environ.get(CALLER_VARIABLE) or _FIRST_PARENT or os.getpid()))
        # On Windows, cmd and Python's launcher stand in between.
        while process and any(_STARTER in word for word in _command_of(process)):
            process = process.parent()
        return process if process and is_running(process) else None
    except psutil.NoSuchProcess:
        return None
    except psutil.AccessDenied:
        return psutil.Process()


def _command_of(process: Process) -> list[str]:
    import psutil

    with suppress(psutil.Error):
        return list(process.cmdline())
    return []


def has_windows(caller: Process) -> bool:
    """Return whether this Praat shows windows, which `praat --run` and Parselmouth's do not."""
    command = _command_of(caller)
    program = Path(command[0]).name.lower() if command else ""
    is_praat = "praat" in " ".join(command).lower() and not program.startswith("python")
    has_screen = sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    return is_praat and "--run" not in command and bool(has_screen)


def end_family(process: Process) -> None:
    """Kill a process and all that it started, save this one."""
    import psutil

    with suppress(psutil.Error):
        for member in [*process.children(recursive=True), process]:
            # On Windows this Python may be the child of a launcher, with which it would end.
            is_ours = member.pid == os.getpid() or (member.pid == os.getppid() and member != process)
            with suppress(psutil.Error):
                if not is_ours:
                    member.kill()
