"""The editor's server: a program that answers keys and clicks as they come, and uses the pauses between them."""

from __future__ import annotations

import gc
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from .. import serve
from ..caller import find_caller, is_running
from . import commands
from .server_control import sign_of_life

_IDLE_SECONDS = 600.0  # Praat 7 cannot tell us that the window was closed
_PAUSE_SECONDS = 2.0  # without a key, before the work that can wait is begun
_POLL_SECONDS = 0.004
_BEAT_SECONDS = 0.5
_LAST_ANSWER_SECONDS = 10.0


def _renew(sign: Path) -> None:
    """Change the sign of life, unless it was deleted."""
    with suppress(OSError), sign.open("r+") as file:
        file.write(f"{time.monotonic():20.1f}")


def _beat(sign: Path, done: threading.Event) -> None:
    """Keep changing the sign of life, which tells Praat that a long job is still being worked on."""
    while not done.wait(_BEAT_SECONDS):
        _renew(sign)


def _answer(prefix: str) -> None:
    done = threading.Event()
    threading.Thread(target=_beat, args=(sign_of_life(prefix), done), daemon=True).start()
    answer = serve(prefix)
    done.set()
    if not Path(f"{prefix}.job").exists():  # Praat has read the answer, or has given up on it
        files = answer.files if answer else 0
        for ending in ["result", "failed", *(f"out{number + 1}" for number in range(files))]:
            Path(f"{prefix}.{ending}").unlink(missing_ok=True)


def _remove_if_ended(folder: Path) -> None:
    """Remove an ended editor's folder, which is empty once Praat has deleted the last answer."""
    deadline = time.monotonic() + _LAST_ANSWER_SECONDS
    while time.monotonic() < deadline and any(folder.glob("*.result")):
        time.sleep(_BEAT_SECONDS)
    with suppress(OSError):
        folder.rmdir()


def _end_with_praat(sign: Path) -> None:
    praat = find_caller()
    while praat and is_running(praat):
        time.sleep(_BEAT_SECONDS)
    with suppress(OSError):
        sign.unlink()


def _take(claim: Path) -> bool:
    """Take Praat's job, and return whether there was one."""
    try:
        claim.unlink()
    except OSError:
        return False
    return True


def watch(prefix: str, idle_seconds: float) -> None:
    """Answer jobs until the editor or Praat has ended, or none has come for so long."""
    claim, sign = Path(f"{prefix}.claim"), sign_of_life(prefix)
    _renew(sign)
    threading.Thread(target=_end_with_praat, args=(sign,), daemon=True).start()
    extension, last_job, is_pause_used = commands.open_extension(), time.monotonic(), False
    with ThreadPoolExecutor(max_workers=1) as background:
        while (idle := time.monotonic() - last_job) < idle_seconds and sign.exists():
            if _take(claim):
                _answer(prefix)
                extension = commands.open_extension() or extension
                last_job, is_pause_used = time.monotonic(), False
            elif extension and idle > _PAUSE_SECONDS and not is_pause_used:
                background.submit(extension.when_idle)
                is_pause_used = True
            else:
                time.sleep(_POLL_SECONDS)
        sign.unlink(missing_ok=True)
        if extension:
            background.submit(extension.when_idle)
    _remove_if_ended(sign.parent)


if __name__ == "__main__":
    gc.set_threshold(200_000)  # a long recording's rows are many, and collecting them would delay keys
    commands.prepare(Path(sys.argv[1]).parent)
    watch(sys.argv[1], _IDLE_SECONDS)
