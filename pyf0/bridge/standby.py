"""Starting a Python that stays loaded for the explorer, since starting one takes most of the time that a key may.

Praat cannot talk to a running program, so it writes PREFIX.job and then PREFIX.claim, which that process
watches for. The job holds the whole state: if nobody answers, Praat simply starts Python as usual.
"""

from __future__ import annotations

import subprocess
import sys
import uuid
from contextlib import suppress
from pathlib import Path

_NAME = "pyf0-standby-"


def is_standby(prefix: Path) -> bool:
    return prefix.name.startswith(_NAME)


def start(folder: Path) -> Path:
    """Start one that outlives this process, and return its prefix."""
    prefix = folder / f"{_NAME}{uuid.uuid4().hex}"
    with suppress(OSError):
        subprocess.Popen(
            [sys.executable, "-m", f"{__package__}.waiting", str(prefix)],
            cwd=Path(sys.executable).parent,  # -m imports from the working folder, which must not be a user's
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    return prefix
