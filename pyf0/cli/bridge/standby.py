"""A Python that stays loaded for the explorer, since starting one takes most of the time that a key may.

Praat cannot talk to a running program, so it writes PREFIX.job and then PREFIX.claim, which this process
watches for. The job holds the whole state: if nobody answers, Praat simply starts Python as usual.
"""

from __future__ import annotations

import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

from . import PROTOCOL, serve

_IDLE_SECONDS = 120.0  # nobody tells us when the window is closed
_POLL_SECONDS = 0.01
_NAME = "pyf0-standby-"


def is_standby(prefix: Path) -> bool:
    return prefix.name.startswith(_NAME)


def start(folder: Path) -> Path:
    """Start one that outlives this process, and return its prefix."""
    prefix = folder / f"{_NAME}{uuid.uuid4().hex}"
    with suppress(OSError):
        subprocess.Popen(
            [sys.executable, "-c", f"from {__name__} import main; main()", str(prefix)],
            cwd=Path(sys.executable).parent,  # -c imports from the working folder, which must not be a user's
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    return prefix


def watch(prefix: str, idle_seconds: float) -> None:
    """Answer jobs until the explorer has ended, or none has come for so long."""
    claim, job, deadline = Path(f"{prefix}.claim"), Path(f"{prefix}.job"), time.monotonic() + idle_seconds
    while time.monotonic() < deadline:
        try:
            claim.unlink()
        except OSError:
            time.sleep(_POLL_SECONDS)
            continue
        answer = serve(prefix, PROTOCOL)
        if not job.exists():  # Praat has read the answer, or has given up on it
            for ending in ["result", *(f"out{number + 1}" for number in range(answer.files))]:
                Path(f"{prefix}.{ending}").unlink(missing_ok=True)
        if any((row["action"], row["text"]) == ("request", "quit") for row in answer.rows):
            return
        deadline = time.monotonic() + idle_seconds


def main() -> None:
    from . import exploring  # noqa: F401  (loaded now, before the first key)

    watch(sys.argv[1], _IDLE_SECONDS)
