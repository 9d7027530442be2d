"""Dealing out parts between this process and its workers.

This process starts on the parts at once, and a worker is started only when the pace shows that enough will be
left for it. Whatever a worker fails to do is done here, so an error is raised as if there were no workers.
"""

from __future__ import annotations

import threading
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from ..progress import Stage, stage
from .worker import Outcome, Worker, can_start

_MOST_WORKERS = 7  # each takes some 35 MB, and an hour's fit has 500 MB in all
_WORTH_A_WORKER = 0.5  # s of work left for each; about twice the time that one takes to start
_BATCH_SECONDS = 0.2  # of work sent at once; long against the pipe's delay, and short against the whole
_GLANCE = 0.05  # s between looks at the pace, and between reports of progress while waiting


class _Round:
    """The parts of one loop. They are claimed in their order."""

    def __init__(self, work: Callable[..., Any], parts: Sequence[tuple[Any, ...]]) -> None:
        self.work, self.parts = work, parts
        self.unclaimed = range(len(parts))
        self.outcomes: dict[int, Outcome] = {}
        self.n_away = 0  # batches that workers have
        self.n_begun_here = 0
        self._began = time.monotonic()

    def claim(self, count: int) -> range:
        claimed, self.unclaimed = self.unclaimed[:count], self.unclaimed[count:]
        return claimed

    @property
    def seconds_left(self) -> float:
        """For one process, at this one's pace so far."""
        elapsed = time.monotonic() - self._began
        return len(self.unclaimed) * elapsed / max(self.n_begun_here, 1) if elapsed > _GLANCE else 0.0

    def batch_size(self, n_processes: int) -> int:
        """Batches shrink towards the end, so that all finish together."""
        share = min(_BATCH_SECONDS / max(self.seconds_left, _BATCH_SECONDS), 1 / (2 * n_processes))
        return max(int(share * len(self.unclaimed)), 1)


class Dealer:
    """Up to `size` workers, each kept busy by a thread of this process."""

    def __init__(self, size: int) -> None:
        self.size = min(size, _MOST_WORKERS) if can_start() else 0
        self._news = threading.Condition()  # guards all that follows, and the rounds
        self._rounds: list[_Round] = []  # a part that is done here may have parts of its own
        self._threads: list[threading.Thread] = []
        self._workers: list[Worker] = []
        self._is_dismissed = False
        self._warned: dict[Any, Any] = {}

    def __enter__(self) -> Dealer:
        return self

    def __exit__(self, *_: object) -> None:
        with self._news:
            self._is_dismissed = True
            for worker in self._workers:
                worker.kill()
            self._news.notify_all()
        for thread in self._threads:
            thread.join()

    def run(self, work: Callable[..., Any], parts: Sequence[tuple[Any, ...]], title: str) -> list[Any]:
        current = _Round(work, parts)
        try:
            self._open(current)
            with stage(title, len(parts)) as progress:
                self._do_own_share(current, progress)
                self._await_workers(current, progress)
                return [self._value(current, index, progress) for index in range(len(parts))]
        finally:
            with self._news:
                self._rounds = [other for other in self._rounds if other is not current]

    def _open(self, current: _Round) -> None:
        with self._news:
            self._rounds.append(current)
            self._news.notify_all()
        with suppress(RuntimeError):  # the system allows no more threads
            while len(self._threads) < self.size:
                thread = threading.Thread(target=self._employ, args=(len(self._threads) + 1,), daemon=True)
                thread.start()
                self._threads.append(thread)

    def _do_own_share(self, current: _Round, progress: Stage) -> None:
        while True:
            with self._news:
                claimed = current.claim(1)
                current.n_begun_here += 1
            if not claimed:
                return
            try:
                current.outcomes[claimed[0]] = Outcome(current.work(*current.parts[claimed[0]]))
            except Exception:
                # An earlier part may fail too, and its error comes first.
                with self._news:
                    current.claim(len(current.parts))
                self._await_workers(current, progress)
                for earlier in range(claimed[0]):
                    self._value(current, earlier, progress)
                raise
            _report(current, progress)

    def _await_workers(self, current: _Round, progress: Stage) -> None:
        are_back = False
        while not are_back:
            with self._news:
                are_back = self._news.wait_for(lambda: not current.n_away, _GLANCE)
            _report(current, progress)

    def _value(self, current: _Round, index: int, progress: Stage) -> Any:
        if index not in current.outcomes:
            current.outcomes[index] = Outcome(current.work(*current.parts[index]))
            _report(current, progress)
        value, warned = current.outcomes[index]
        for text, category, file, line in warned:
            warnings.warn_explicit(text, category, file, line, registry=self._warned)
        return value

    def _employ(self, number: int) -> None:
        """The life of the worker with this number. If it cannot start, or dies, the others do its share."""
        with suppress(Exception):
            worker = self._start_when_needed(number)
            if worker is None:
                return
            try:
                worker.wait_until_ready()
                while self._do_batch(worker):
                    pass
            finally:
                worker.close()

    def _start_when_needed(self, number: int) -> Worker | None:
        with self._news:
            while not self._is_dismissed:
                n_left = sum(len(each.unclaimed) for each in self._rounds)
                seconds_left = sum(each.seconds_left for each in self._rounds)
                if n_left >= number and seconds_left >= number * _WORTH_A_WORKER:
                    self._workers.append(Worker())
                    return self._workers[-1]
                self._news.wait(_GLANCE)
        return None

    def _do_batch(self, worker: Worker) -> bool:
        """Waits for one. Returns whether there may be more."""
        with self._news:
            self._news.wait_for(lambda: self._is_dismissed or any(each.unclaimed for each in self._rounds))
            if self._is_dismissed:
                return False
            current = next(each for each in self._rounds if each.unclaimed)
            batch = current.claim(current.batch_size(self.size + 1))
            current.n_away += 1
        try:
            outcomes = worker.do(current.work, [current.parts[index] for index in batch])
            current.outcomes.update(zip(batch, outcomes, strict=False))
        finally:
            with self._news:
                current.n_away -= 1
                self._news.notify_all()
        return True


def _report(current: _Round, progress: Stage) -> None:
    progress.advance(len(current.outcomes) - progress.done)
