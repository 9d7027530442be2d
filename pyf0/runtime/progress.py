"""How far long work has come. The work says so here, and whoever listens shows it.

    for block in steps(blocks, "Tracking"):
        ...
    with stage("Reading", total=n_samples) as reading:
        reading.advance(block.size)

Stages nest, and cost next to nothing. A thread looks at them (`reporting`), so there is a sign of life even where the
work takes no steps. A stop is a KeyboardInterrupt, from a shell, a notebook and Praat alike.
It can come at any line, so clean up in `finally` or `with`.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from time import monotonic
from typing import NamedTuple, TypeVar

_Item = TypeVar("_Item")

PROGRESS_VARIABLE = "PYF0_PROGRESS"  # of the environment; "off" shows none
PATIENCE = 2.0  # s of work before anything is shown
TICK = 0.2  # s between two looks
_READABLE = 0.5  # s; the title of a younger stage would only flicker

reporting_lock = threading.RLock()  # held while a report is shown


@dataclass(eq=False)
class Stage:
    """One piece of work. `total` is 0 where it is not known. `unit` is given if users care for the count."""

    title: str
    total: float = 0
    unit: str = ""
    done: float = 0
    began: float = field(default_factory=monotonic)
    listener: Listener | None = field(default=None, repr=False)

    def advance(self, amount: float = 1) -> None:
        self.done += amount
        if self.listener:
            self.listener.on_step()


@dataclass
class Listener:
    """The stages under way, outermost first: in this process, and in the worker that it has waited for longest.

    `on_step` is called after each step, and may raise a stop.
    """

    on_step: Callable[[], None] = lambda: None
    stages: list[Stage] = field(default_factory=list)
    in_worker: list[Stage] = field(default_factory=list)
    is_quiet: bool = False


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def present_listener() -> Listener | None:
    return _listener.get()


def keep_quiet() -> None:
    if listener := _listener.get():
        listener.is_quiet = True


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(title: str, total: float = 0, unit: str = "") -> Iterator[Stage]:
    """The title is a word or two for users, such as "Tracking". A unit is a plural, such as "files"."""
    listener = _listener.get()
    current = Stage(title, total, unit, listener=listener)
    stages = listener.stages if listener else []
    stages.append(current)
    try:
        yield current
    finally:
        stages.remove(current)


def steps(items: Iterable[_Item], title: str, total: float = 0, unit: str = "") -> Iterator[_Item]:
    """The items, as a stage with a step for each. Give `total` if they have no length."""
    with stage(title, total or (len(items) if isinstance(items, Sized) else 0), unit) as current:
        for item in items:
            yield item
            current.advance()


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
