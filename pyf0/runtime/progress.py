"""How far long work has come. The work says so here, and whoever listens shows it.

    for block in steps(blocks, "Tracking"):
        ...
    with stage("Reading", total=n_samples) as reading:
        reading.advance(block.size)

Stages nest, and cost next to nothing. A stop is a KeyboardInterrupt, from a shell, a notebook and Praat alike.
It can come at any line, so clean up in `finally` or `with`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from time import monotonic
from typing import TypeVar

_Item = TypeVar("_Item")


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
