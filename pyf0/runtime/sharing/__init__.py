"""Letting other processes do some of the independent parts of the work on one long recording.

    with sharing(utterance.contour):
        results = shared(fit_phrase, phrases, "Fitting")

The parts must not depend on the number of cores, so that the result does not. They should hold only their
own stretch of the recording. The work must be a function of a module, or a partial of one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeVar

from ...core.contour import Contour
from ..cores import usable_cores
from ..progress import steps

if TYPE_CHECKING:
    from .dealer import Dealer

_Result = TypeVar("_Result")

_SHORTEST_SHARED = 20.0  # s of recording; the work on less is over before another Python has started
_LONGEST_SENT_WHOLE = 300.0  # s of recording; a worker that fitted more would no longer be small

_current: ContextVar[tuple[Dealer, float] | None] = ContextVar("dealer", default=None)


@contextmanager
def sharing(contour: Contour) -> Iterator[None]:
    """Around all the work on the recording that has this F0. No worker outlives it."""
    seconds = contour.end - contour.start
    if seconds < _SHORTEST_SHARED or _current.get():
        yield
        return
    from .dealer import Dealer
    from .one_thread import one_thread

    with one_thread(), Dealer(usable_cores() - 1) as dealer:
        token = _current.set((dealer, seconds))
        try:
            yield
        finally:
            _current.reset(token)


def shared(work: Callable[..., _Result], parts: Sequence[tuple[Any, ...]], title: str) -> list[_Result]:
    """`work(*part)` for each part, as a loop would give them or fail. `title` names the stage of progress."""
    current = _current.get()
    if current and current[0].size and len(parts) > 1:
        return current[0].run(work, parts, title)
    return _in_turn(work, parts, title)


def shared_fits(work: Callable[..., _Result], parts: Sequence[tuple[Any, ...]], title: str) -> list[_Result]:
    """For parts that each fit the whole recording. Fits of a very long one share their own parts instead."""
    current = _current.get()
    if current and current[1] > _LONGEST_SENT_WHOLE:
        return _in_turn(work, parts, title)
    return shared(work, parts, title)


def _in_turn(work: Callable[..., _Result], parts: Sequence[tuple[Any, ...]], title: str) -> list[_Result]:
    return [work(*part) for part in steps(parts, title)]
