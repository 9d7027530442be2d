"""The blocks of a sound on all cores. numpy, libsndfile and the network let other threads run while they work."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from .cores import usable_cores, using_cores
from .progress import steps

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_MOST_THREADS = 8  # each takes up to 30 MB, and more would mostly wait for Python's lock
_LEAST_ITEMS = 3  # for each thread, or it is not worth starting


def side_by_side(work: Callable[[_Item], _Result], items: Sequence[_Item], title: str) -> Iterator[_Result]:
    """The result for each item, in their order, as a stage of progress. `work` must not call Praat."""
    threads = min(len(items) // _LEAST_ITEMS, _MOST_THREADS)
    if threads > 1:
        threads = min(threads, usable_cores())
    return steps(_in_threads(work, items, threads) if threads > 1 else map(work, items), title, len(items))


def _in_threads(work: Callable[[_Item], _Result], items: Sequence[_Item], threads: int) -> Iterator[_Result]:
    from concurrent.futures import Future, ThreadPoolExecutor

    def alone(item: _Item) -> _Result:
        with using_cores(1):
            return work(item)

    pool, begun = ThreadPoolExecutor(threads), deque[Future[_Result]]()
    try:
        for item in items:
            begun.append(pool.submit(alone, item))
            # Only a few run ahead, so that results do not pile up and a stop comes soon.
            if len(begun) > 2 * threads:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
