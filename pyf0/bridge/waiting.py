"""The program that `standby` starts: it answers the explorer's jobs as they come."""

from __future__ import annotations

import sys
import time
from pathlib import Path

from . import PROTOCOL, exploring, serve  # noqa: F401  (exploring is loaded now, before the first key)

_IDLE_SECONDS = 120.0  # nobody tells us when the window is closed
_POLL_SECONDS = 0.01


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


if __name__ == "__main__":
    watch(sys.argv[1], _IDLE_SECONDS)
