"""The program that `standby` starts: it answers the editor's jobs as they come."""

from __future__ import annotations

import gc
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from . import PROTOCOL, serve
from .attending.processes import find_caller, is_running
from .standby import sign_of_life

_IDLE_SECONDS = 600.0  # Praat 7 cannot tell us that the window was closed
_POLL_SECONDS = 0.004
_BEAT_SECONDS = 0.5
_LAST_ANSWER_SECONDS = 10.0


def _renew(sign: Path) -> None:
    """One that was deleted stays so."""
    with suppress(OSError), sign.open("r+") as file:
        file.write(f"{time.monotonic():20.1f}")


def _beat(sign: Path, done: threading.Event) -> None:
    """A sign that keeps changing tells Praat that a long job, such as a fit, is still being worked on."""
    while not done.wait(_BEAT_SECONDS):
        _renew(sign)


def _answer(prefix: str) -> None:
    done = threading.Event()
    threading.Thread(target=_beat, args=(sign_of_life(prefix), done), daemon=True).start()
    answer = serve(prefix, PROTOCOL)
    done.set()
    if not Path(f"{prefix}.job").exists():  # Praat has read the answer, or has given up on it
        files = answer.files if answer else 0
        for ending in ["result", "failed", *(f"out{number + 1}" for number in range(files))]:
            Path(f"{prefix}.{ending}").unlink(missing_ok=True)


def _remove_if_ended(folder: Path) -> None:
    """An ended editor's folder is empty as soon as Praat has deleted the last answer."""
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


def watch(prefix: str, idle_seconds: float) -> None:
    """Answer jobs until the editor or Praat has ended, or none has come for so long."""
    claim, sign = Path(f"{prefix}.claim"), sign_of_life(prefix)
    _renew(sign)
    deadline = time.monotonic() + idle_seconds
    threading.Thread(target=_end_with_praat, args=(sign,), daemon=True).start()
    while time.monotonic() < deadline and sign.exists():
        try:
            claim.unlink()
        except OSError:
            time.sleep(_POLL_SECONDS)
            continue
        _answer(prefix)
        deadline = time.monotonic() + idle_seconds
    sign.unlink(missing_ok=True)
    _remove_if_ended(sign.parent)


if __name__ == "__main__":
    gc.set_threshold(200_000)  # a long recording's rows are many, and collecting them would delay keys
    import_module(".editor.commands", __package__).prepare(Path(sys.argv[1]).parent)
    watch(sys.argv[1], _IDLE_SECONDS)
