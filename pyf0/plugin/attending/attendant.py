"""The program that watches over long work: it shows the reports that it reads, and sees a stop through.

It writes a line when the user presses Stop or Praat has gone. Work that does not heed that is killed.
"""

from __future__ import annotations

import json
import math
import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from ...runtime.progress import PATIENCE, Report
from .processes import end_family, is_running
from .windows import Shown, open_window
from .work import remove_files, say_stopped

_FRAME = 0.05  # s between two looks at the window
_HEEDING_SECONDS = 3.0  # for the work to stop by itself, which it cannot inside one of Praat's analyses


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def shown_for(report: Report, seconds: float) -> Shown:
    """`seconds` is the time since the command began."""
    title, times = report.title, f"{_clock(seconds)} so far"
    if not report.total:
        return Shown(f"{title}…", None, report.detail, times)
    fraction = report.done / report.total
    count = f"{report.done:.0f} of {report.total:.0f} {report.unit}" if report.unit else f"{fraction:.0%}"
    if report.done:
        times += f", about {_clock(math.ceil(report.seconds * (1 / fraction - 1)))} left of this step"
    return Shown(f"{title}: {count}", fraction, report.detail, times)


class _Reports:
    """The latest report. It stands still while the work is inside a compiled library, but the clock does not."""

    def __init__(self) -> None:
        self.latest = Report(*json.loads(sys.stdin.readline()))
        self.began = time.monotonic() - PATIENCE
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        for line in sys.stdin:
            self.latest = Report(*json.loads(line))


def _force_stop(prefix: Path, work: psutil.Process) -> None:
    with suppress(psutil.Error):
        work.suspend()  # so that it cannot answer meanwhile
        if not Path(f"{prefix}.result").exists():
            say_stopped(prefix)
    end_family(work)


def attend(prefix: Path, work: psutil.Process, praat: psutil.Process, has_window: bool) -> None:
    reports, window = _Reports(), open_window(has_window)
    while is_running(work) and is_running(praat) and not window.is_stop_pressed:
        window.show(shown_for(reports.latest, time.monotonic() - reports.began))
        time.sleep(_FRAME)
    with suppress(OSError):
        print(flush=True)
    deadline = time.monotonic() + _HEEDING_SECONDS
    while is_running(work) and time.monotonic() < deadline:
        window.show(Shown("Stopping…", None, "", ""))
        time.sleep(_FRAME)
    if is_running(work):
        _force_stop(prefix, work)
    if not is_running(praat):
        remove_files(prefix)
    end_family(psutil.Process())


if __name__ == "__main__":
    request, work_id, praat_id, mode = sys.argv[1:]
    attend(Path(request), psutil.Process(int(work_id)), psutil.Process(int(praat_id)), mode == "window")
    os._exit(0)  # the thread that reads would hold up an ordinary exit
