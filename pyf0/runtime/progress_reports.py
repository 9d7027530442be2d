"""Looking at the stages from a thread, so that there is a sign of life even where the work reports no steps."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from time import monotonic
from typing import NamedTuple

from .progress import Listener, Stage, listening

PROGRESS_VARIABLE = "PYF0_PROGRESS"  # of the environment; "off" shows none
PATIENCE = 2.0  # s of work before anything is shown
TICK = 0.2  # s between two looks
_READABLE = 0.5  # s; the title of a younger stage would only flicker

# A process that is forked while the thread writes or imports would inherit its locks, and hang on them.
reporting_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=reporting_lock.acquire,
        after_in_parent=reporting_lock.release,
        after_in_child=reporting_lock.release,
    )


class Report(NamedTuple):
    """The stage that a bar stands for, the seconds that it has taken, and what goes on around and inside it."""

    title: str
    done: float = 0
    total: float = 0
    unit: str = ""
    seconds: float = 0
    detail: str = ""


def is_progress_wanted() -> bool:
    return os.environ.get(PROGRESS_VARIABLE, "").strip().lower() not in ("off", "0", "no", "false")


def _described(stage: Stage) -> str:
    return f"{stage.title} {min(stage.done / stage.total, 1):.0%}" if stage.total > 1 else stage.title


def report_of(stages: Sequence[Stage], began: float) -> Report:
    """The bar is for the outermost stage that has several steps, or else for the innermost."""
    now = monotonic()
    lasting = [stage for stage in stages if now - stage.began > _READABLE] or stages[:1]
    if not lasting:
        return Report("Working", seconds=now - began)
    main = next((stage for stage in lasting if stage.total > 1), lasting[-1])
    others = [_described(stage) for stage in lasting if stage is not main and stage.total != 1]
    detail = ", ".join(text for text in dict.fromkeys(others) if text != main.title)
    if main.total <= 1:
        return Report(main.title, seconds=now - began, detail=detail)
    return Report(main.title, min(main.done, main.total), main.total, main.unit, now - main.began, detail)


@contextmanager
def reporting(show: Callable[[Report], None], patience: float) -> Iterator[None]:
    """Calls `show` every tick, once the work inside has taken `patience` seconds."""
    listener, began, ended = Listener(), monotonic(), threading.Event()

    def look() -> None:
        pause = patience
        while not ended.wait(pause):
            pause = TICK
            # A terminal that was closed is no reason to give up the work.
            with reporting_lock, suppress(OSError, ValueError):
                if not (listener.is_quiet or ended.is_set()):
                    show(report_of([*listener.stages, *listener.in_worker], began))

    threading.Thread(target=look, daemon=True).start()
    try:
        with listening(listener):
            yield
    finally:
        ended.set()
        with reporting_lock:  # a last call of `show` may be under way
            pass
