"""Starting and ending the editor's server, a Python that stays loaded so that keys are answered at once.

Praat cannot talk to a running program, so it writes PREFIX.job and then PREFIX.claim, which that process
watches for. PREFIX.alive exists while it does. If it has gone, Praat simply starts Python as usual.
"""

from __future__ import annotations

import uuid
from contextlib import suppress
from pathlib import Path

from ...runtime.processes import start_detached
from ..caller import CALLER_VARIABLE, find_caller

_NAME = "pyf0-server-"


def is_server_file(prefix: Path) -> bool:
    return prefix.name.startswith(_NAME)


def sign_of_life(prefix: Path | str) -> Path:
    return Path(f"{prefix}.alive")


def dismiss(folder: Path) -> None:
    """End the servers that watch this folder, by deleting their signs of life."""
    for sign in folder.glob(sign_of_life(f"{_NAME}*").name):
        with suppress(OSError):
            sign.unlink()


def start(folder: Path) -> Path:
    """Start a server that outlives this process and replaces any other in the folder, and return its prefix."""
    dismiss(folder)
    prefix = folder / f"{_NAME}{uuid.uuid4().hex}"
    caller = find_caller()
    if caller is None:
        return prefix
    with suppress(OSError):
        sign_of_life(prefix).write_text("starting")  # Praat then waits longer for it
        start_detached(f"{__package__}.server", str(prefix), variables={CALLER_VARIABLE: str(caller.pid)})
    return prefix
