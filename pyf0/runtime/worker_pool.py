"""The processes that do a run's jobs, one job at a time each. One that crashes or hangs is replaced.

Each worker has a thread here, which feeds it and waits for its answers. The thread that asked for the run hands out
the results, keeps the time limits and passes on the progress.
"""

from __future__ import annotations

import pickle
import subprocess
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, Generic, TypeVar

from ..core.errors import Pyf0Error
from ..core.spelling import spelt
from . import worker_process
from .processes import start_piped
from .progress import TICK, Listener, Stage, present_listener
from .task import Failure, Task, timed_out
from .worker_process import GREETING, TIDYING_SECONDS, JobAnswer, JobRequest, Progress, send

_Item = TypeVar("_Item")

_LONGEST_WAIT = 2.0  # s; a wait of one tick that took longer was not spent working: the computer slept
_STARTING_SECONDS = 300.0  # for a worker to start and import its modules, which is no part of a job's time
_MOST_LETTERS = 40  # of a job's name, in the progress line


class Inbox(Generic[_Item]):
    """A queue that is waited on for a tick at a time, since on Windows Ctrl-C cannot break into a wait.

    `seconds` is the time for which the computer has been awake, so a laptop's sleep uses up no time limit.
    """

    def __init__(self) -> None:
        self.seconds = 0.0
        self._last_reading = monotonic()
        self._items: SimpleQueue[_Item] = SimpleQueue()

    def put(self, item: _Item) -> None:
        self._items.put(item)

    def get(self) -> _Item | None:
        """Return the next item, or None if none comes within a tick."""
        try:
            item = self._items.get(timeout=TICK)
        except Empty:
            item = None
        now = monotonic()
        self.seconds += min(now - self._last_reading, _LONGEST_WAIT)
        self._last_reading = now
        return item


class _WorkerHandle:
    """One process, seen from the pool."""

    def __init__(self) -> None:
        try:
            self.process = start_piped(worker_process.__name__)
        except OSError as error:
            raise _cannot_start(str(error)) from error
        assert self.process.stdin and self.process.stdout
        self.requests, self.answers = self.process.stdin, self.process.stdout
        self._has_greeted = False

    def wait_until_started(self) -> None:
        self._has_greeted = self._has_greeted or any(line.endswith(GREETING) for line in self.answers)
        if not self._has_greeted:
            raise _cannot_start(f"it ended with status {self.process.wait()}")

    def end(self) -> None:
        """Close its pipe, at which it tidies up and ends. Kill it if it does not."""
        with suppress(OSError):
            self.requests.close()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(TIDYING_SECONDS)
        self.process.kill()
        self.process.wait()
        self.answers.close()


def _cannot_start(cause: str) -> Pyf0Error:
    return Pyf0Error(
        f"pyf0 cannot start another Python to do the work ({cause}). "
        "Close other programs, or install pyf0 again. In Python, you can also give an executor."
    )


@dataclass(eq=False)
class _Attempt:
    """A job in a worker's hands. `deadline` is on the clock of the pool's inbox."""

    job: Task
    worker: _WorkerHandle
    seconds_allowed: float
    deadline: float
    has_begun: bool = False
    stages: list[Stage] = field(default_factory=list)


class WorkerPool:
    """Does `work(job)` for each job in `size` processes, which share `cores` for their threads."""

    def __init__(
        self,
        work: Callable[[Any], Any],
        jobs: Sequence[Task],
        size: int,
        cores: int,
        seconds_for: Callable[[Task], float],
    ) -> None:
        self._work = pickle.dumps(work, pickle.HIGHEST_PROTOCOL)
        self._waiting, self._n_unfinished = deque(jobs), len(jobs)
        self._size, self._cores, self._seconds_for = size, cores, seconds_for
        self._inbox: Inbox[tuple[Task, JobAnswer] | Exception] = Inbox()
        self._lock = threading.Lock()  # guards the attempts, so that no kill hits a worker's next job
        self._attempts: list[_Attempt] = []  # the oldest first
        self._is_stopped = False

    def results(self) -> Generator[tuple[Task, Any], None, None]:
        """Yield each job with its result or Failure as it finishes. No worker outlives the generator."""
        listener = present_listener() or Listener()
        threads: list[threading.Thread] = []
        try:
            for _ in range(self._size):
                # The context says how the thread's messages spell an option.
                thread = threading.Thread(target=copy_context().run, args=[self._employ_worker], daemon=True)
                thread.start()
                threads.append(thread)
            while self._n_unfinished:
                item = self._inbox.get()
                self._kill_workers(overdue_at=self._inbox.seconds - TIDYING_SECONDS)
                listener.in_worker = self._stages_of_oldest_job()
                if isinstance(item, Exception):
                    raise item
                if item:
                    job, answer = item
                    self._n_unfinished -= 1
                    for text, category in answer.warned:
                        warnings.warn(text, category, stacklevel=1)
                    yield job, answer.result
        finally:
            listener.in_worker = []
            self._stop(threads)

    def _stop(self, threads: list[threading.Thread]) -> None:
        self._is_stopped = True
        deadline = monotonic() + TICK + TIDYING_SECONDS
        for thread in threads:
            thread.join(max(deadline - monotonic(), 0))
        self._kill_workers(overdue_at=float("inf"))
        for thread in threads:
            thread.join(TIDYING_SECONDS)

    def _kill_workers(self, overdue_at: float) -> None:
        """Kill those that are too busy to hear that they should stop, as they are in Praat's analyses."""
        with self._lock:
            for attempt in self._attempts:
                if attempt.deadline < overdue_at:
                    attempt.worker.process.kill()

    def _stages_of_oldest_job(self) -> list[Stage]:
        with self._lock:
            if not (self._attempts and self._attempts[0].stages):
                return []
            job, stages = self._attempts[0].job, self._attempts[0].stages
        return [Stage(job.name[-_MOST_LETTERS:], began=stages[0].began), *stages]

    def _share_of_cores(self) -> int:
        """Each job's share grows as the others end, so a long recording that is left over gets all the cores."""
        return max(self._cores // max(min(self._size, self._n_unfinished), 1), 1)

    def _next_job(self) -> Task | None:
        with self._lock:
            return self._waiting.popleft() if self._waiting and not self._is_stopped else None

    def _employ_worker(self) -> None:
        """In a thread: keep one worker busy until no job is left."""
        worker = None
        try:
            while (job := self._next_job()) is not None:
                if worker is None or worker.process.poll() is not None:
                    worker = _WorkerHandle()
                self._inbox.put((job, self._attempt(job, worker)))
        except Exception as error:
            self._inbox.put(error)
        finally:
            if worker:
                worker.end()

    def _attempt(self, job: Task, worker: _WorkerHandle) -> JobAnswer:
        """Have one job done. Unless that ends well and in time, the worker is ended."""
        attempt = _Attempt(job, worker, self._seconds_for(job), self._inbox.seconds + _STARTING_SECONDS)
        with self._lock:
            self._attempts.append(attempt)
        try:
            answer = self._await_answer(attempt)
        finally:
            with self._lock:
                self._attempts.remove(attempt)
        is_overdue = self._inbox.seconds > attempt.deadline
        if answer is None or is_overdue:
            worker.end()
        if answer is not None:
            return answer
        if is_overdue:
            return JobAnswer(timed_out(job, attempt.seconds_allowed))
        crash = f"The worker crashed (status {worker.process.returncode})."
        return JobAnswer(Failure(f"{job.source}: {crash} Check the file, or use fewer {spelt('jobs')}."))

    def _await_answer(self, attempt: _Attempt) -> JobAnswer | None:
        """Send the job and follow it. Return None if the worker dies, its time runs out or the run is stopped."""
        job, worker = attempt.job, attempt.worker
        request = JobRequest(self._work, pickle.dumps(job), str(job.source), self._share_of_cores())
        worker.wait_until_started()
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            send(worker.requests, request)
            while not self._is_stopped and self._inbox.seconds <= attempt.deadline:
                message: Progress | JobAnswer = pickle.load(worker.answers)
                if isinstance(message, JobAnswer):
                    return message
                attempt.stages = message.stages
                if message.has_begun and not attempt.has_begun:
                    attempt.has_begun = True
                    attempt.deadline = self._inbox.seconds + attempt.seconds_allowed
                send(worker.requests, self._share_of_cores())
        return None
