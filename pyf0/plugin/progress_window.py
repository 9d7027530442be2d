"""The program that shows progress and a Stop button while Praat waits, and sees a stop through.

It reads reports from its standard input, and writes a line when the user presses Stop or Praat has gone.
Work that does not heed that is killed. The window is made with Tk, which the plugin's own Python has.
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
from typing import NamedTuple

import psutil

from ..runtime.progress import PATIENCE, Report
from .caller import end_family, is_running
from .progress import remove_files, say_stopped

TITLE = "pyf0: Working"
_WIDTH = 420  # pixels
_FRAME = 0.05  # s between two looks at the window
_HEEDING_SECONDS = 3.0  # for the work to stop by itself, which it cannot inside one of Praat's analyses


class ProgressText(NamedTuple):
    """What the window says. `fraction` is None where it is not known how much remains."""

    title: str
    fraction: float | None
    detail: str
    times: str


class ProgressWindow:
    """A bar and a Stop button. Closing the window counts as Stop."""

    def __init__(self) -> None:
        import tkinter
        from tkinter import ttk

        self.is_stop_pressed = False
        self._root = root = tkinter.Tk()
        root.withdraw()
        root.title(TITLE)
        root.resizable(False, False)
        frame = ttk.Frame(root, padding=14)
        self._labels = {name: ttk.Label(frame, width=1) for name in ("title", "detail", "times")}
        self._bar = ttk.Progressbar(frame, length=_WIDTH)
        title, *others = self._labels.values()
        for part in (title, self._bar, *others):
            part.pack(fill="x", pady=3)
        ttk.Button(frame, text="Stop", command=self._press_stop, takefocus=False).pack(anchor="e")
        frame.pack()
        root.protocol("WM_DELETE_WINDOW", self._press_stop)
        root.bind("<Escape>", self._press_stop)
        root.update_idletasks()
        left = (root.winfo_screenwidth() - root.winfo_reqwidth()) // 2
        root.geometry(f"+{left}+{root.winfo_screenheight() // 3}")
        root.attributes("-topmost", True)
        root.deiconify()

    def _press_stop(self, *_: object) -> None:
        self.is_stop_pressed = True

    def show(self, text: ProgressText) -> None:
        """Draw the window, and take the user's clicks."""
        for name, label in self._labels.items():
            label.configure(text=getattr(text, name))
        if text.fraction is None:
            self._bar.configure(mode="indeterminate")
            self._bar.step(3)
        else:
            self._bar.configure(mode="determinate", value=100 * text.fraction)
        self._root.update()


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def text_for(report: Report, seconds: float) -> ProgressText:
    """Put a report into words, `seconds` after the command began."""
    title, times = report.title, f"{_clock(seconds)} so far"
    if not report.total:
        return ProgressText(f"{title}...", None, report.detail, times)
    fraction = report.done / report.total
    count = f"{report.done:.0f} of {report.total:.0f} {report.unit}" if report.unit else f"{fraction:.0%}"
    if report.done:
        times += f", about {_clock(math.ceil(report.seconds * (1 / fraction - 1)))} left of this step"
    return ProgressText(f"{title}: {count}", fraction, report.detail, times)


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


def watch(prefix: Path, work: psutil.Process, praat: psutil.Process, has_window: bool) -> None:
    """Show the reports until the work ends, and end it if Stop is pressed or Praat has gone."""
    reports, window = _Reports(), None
    if has_window:
        with suppress(Exception):  # without Tk or a screen, the work must still end with Praat
            window = ProgressWindow()
    while is_running(work) and is_running(praat) and not (window and window.is_stop_pressed):
        if window:
            window.show(text_for(reports.latest, time.monotonic() - reports.began))
        time.sleep(_FRAME)
    with suppress(OSError):
        print(flush=True)
    deadline = time.monotonic() + _HEEDING_SECONDS
    while is_running(work) and time.monotonic() < deadline:
        if window:
            window.show(ProgressText("Stopping...", None, "", ""))
        time.sleep(_FRAME)
    if is_running(work):
        _force_stop(prefix, work)
    if not is_running(praat):
        remove_files(prefix)
    end_family(psutil.Process())


if __name__ == "__main__":
    request, work_id, praat_id, mode = sys.argv[1:]
    watch(Path(request), psutil.Process(int(work_id)), psutil.Process(int(praat_id)), mode == "window")
    os._exit(0)  # the thread that reads would hold up an ordinary exit
