"""Waiting for workers in short steps.

On Windows Ctrl-C cannot break into a wait, only in between two. The steps also show when the computer slept.
"""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Future
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

_STEP = 0.2  # s; Ctrl-C takes effect within this time
_LONGEST_STEP = 2.0  # s; a step that took longer was not spent working: the computer slept


class Watch:
    """Hands out futures as they finish. `seconds` is the time that the computer has been awake meanwhile."""

    def __init__(self, futures: Iterable[Future[Any]]) -> None:
        self.seconds = 0.0
        self._last_reading = monotonic()
        self._finished: SimpleQueue[Future[Any]] = SimpleQueue()
        for future in futures:
            future.add_done_callback(self._finished.put)

    def step(self) -> Future[Any] | None:
        """The next future to finish, if one does so within a moment."""
        try:
            future = self._finished.get(timeout=_STEP)
        except Empty:
            future = None
        now = monotonic()
        self.seconds += min(now - self._last_reading, _LONGEST_STEP)
        self._last_reading = now
        return future
