"""Progress as text: one line that renews and erases itself in a terminal or notebook, and few lines in a log."""

from __future__ import annotations

import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any, ParamSpec, TextIO, TypeVar

from .progress import PATIENCE, TICK, Report, is_progress_wanted, present_listener, reporting, reporting_lock

_LOG_PAUSES = (10.0, 60.0)  # s between lines: a fifth of the time so far, within these bounds
_USUAL_COLUMNS = 100
_ECHO = "^C"  # which a terminal puts after the line

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def text_of(report: Report, columns: int | None = None, is_ascii: bool = True) -> str:
    """Return a report as one line, with a bar if there are `columns` to fill."""
    from tqdm import tqdm

    if report.total:
        bar = "|{bar}|" if columns else ""
        count = " {n:.0f}/{total:.0f} {unit}" if report.unit else ""
        left = ", {remaining} left" if report.done else ""
        layout = "{desc}: {percentage:.0f}%" + bar + count + " [{elapsed}" + left + "]{postfix}"
    else:
        layout = "{desc} [{elapsed}]{postfix}"
    numbers = report.done, report.total or None, report.seconds
    words = {"prefix": report.title, "unit": report.unit, "postfix": report.detail}
    return str(tqdm.format_meter(*numbers, ncols=columns, ascii=is_ascii, bar_format=layout, **words))


class Log:
    """Shows progress in a file, as a new line now and then."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._began, self._due = stream, monotonic(), 0.0

    def show(self, report: Report) -> None:
        seconds = monotonic() - self._began
        if seconds >= self._due:
            self._due = seconds + min(max(seconds / 5, _LOG_PAUSES[0]), _LOG_PAUSES[1])
            self._stream.write(text_of(report) + "\n")
            self._stream.flush()

    def close(self) -> None:
        pass


class _MakingWay:
    """Stands in for standard output or error, and takes the line away before anything else is printed."""

    def __init__(self, stream: TextIO, line: ProgressLine) -> None:
        self.stream, self._line = stream, line

    def write(self, text: str) -> int:
        with reporting_lock:
            if text:
                self._line.erase()
                self._line.is_taken = not text.endswith("\n")
            return self.stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


class ProgressLine:
    """Shows progress in a terminal or notebook, as one line that is written over."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._overwrite: Callable[[str], None] | None = None  # while the line is on the screen
        self._stand_ins: dict[str, _MakingWay] = {}
        self.is_taken = False  # by someone else's unfinished line

    def show(self, report: Report) -> None:
        from tqdm import tqdm

        for name in ("stdout", "stderr"):
            if name not in self._stand_ins and is_watched(getattr(sys, name)):
                self._stand_ins[name] = _MakingWay(getattr(sys, name), self)
                setattr(sys, name, self._stand_ins[name])
        if self.is_taken:
            return
        is_ascii = "utf" not in (self._stream.encoding or "").lower()
        text = text_of(report, self._columns() - len(_ECHO) - 1, is_ascii)
        self._overwrite = self._overwrite or tqdm.status_printer(self._stream)
        self._overwrite(text)

    def _columns(self) -> int:
        with suppress(OSError, ValueError):
            return min(os.get_terminal_size(self._stream.fileno()).columns or _USUAL_COLUMNS, _USUAL_COLUMNS)
        return _USUAL_COLUMNS

    def erase(self) -> None:
        if self._overwrite:
            with suppress(OSError, ValueError):
                self._overwrite("")
                self._stream.write(" " * len(_ECHO) + "\r")
                self._stream.flush()
        self._overwrite = None

    def close(self) -> None:
        self.erase()
        for name, stand_in in self._stand_ins.items():
            if getattr(sys, name) is stand_in:
                setattr(sys, name, stand_in.stream)


def is_watched(stream: Any) -> bool:
    """Whether this is a terminal or a notebook's cell, where a line can be written over."""
    with suppress(AttributeError, ValueError):  # there is none, or it is closed
        return type(stream).__module__.startswith("ipykernel") or bool(stream.isatty())
    return False


@contextmanager
def showing_progress(is_asked_for: bool | None = None) -> Iterator[None]:
    """On standard error: at once if it `is_asked_for`, never if that is False, and else for long work."""
    is_wanted = is_progress_wanted() if is_asked_for is None else is_asked_for
    if not is_wanted or present_listener() or sys.stderr is None:
        yield
        return
    display = ProgressLine(sys.stderr) if is_watched(sys.stderr) else Log(sys.stderr)
    try:
        with reporting(display.show, TICK / 2 if is_asked_for else PATIENCE):
            yield
    finally:
        display.close()


def _is_in_the_foreground() -> bool:
    """Calls in a user's own threads or processes would all write on the same line."""
    multiprocessing = sys.modules.get("multiprocessing")
    is_in_a_pool = multiprocessing is not None and multiprocessing.parent_process() is not None
    return threading.current_thread() is threading.main_thread() and not is_in_a_pool


def shows_progress(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For public functions that can take long. Only a person is shown anything, never a log."""

    @functools.wraps(function)
    def shown(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with showing_progress(None if is_watched(sys.stderr) and _is_in_the_foreground() else False):
            return function(*arguments, **keywords)

    return shown
