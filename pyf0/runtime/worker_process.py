"""The program that a worker runs, and the messages that it exchanges with its pool (`worker_pool.py`).

The pool sends a `JobRequest` for each job. The worker sends `Progress` at every tick and then a `JobAnswer`, and the
pool replies to each `Progress` with the worker's share of the cores. When the pipe closes, because the run was stopped,
has ended or was killed, the worker tidies up and ends.
"""

from __future__ import annotations

import os
import pickle
import sys
import threading
import time
import warnings
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from typing import IO, Any, NamedTuple

from ..core.errors import describe
from .cores import using_cores
from .progress import TICK, Listener, Stage, listening
from .stopping import ask_to_stop, stoppable
from .task import Failure

GREETING = b"pyf0 worker\n"  # whatever comes before it was printed by a site's start-up code
TIDYING_SECONDS = 1.0  # for a worker to remove what it has half written; then it is killed


class JobRequest(NamedTuple):
    """The work and the job are pickled apart, so that a failure to load them leaves the pipe in order."""

    work: bytes
    job: bytes
    source: str
    cores: int


class Progress(NamedTuple):
    """The stages under way. The work `has_begun` once its modules are imported."""

    has_begun: bool
    stages: list[Stage]


class JobAnswer(NamedTuple):
    """A job's result or Failure, with the text and category of each warning."""

    result: Any
    warned: tuple[tuple[str, type[Warning]], ...] = ()


def send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


class _Worker:
    """The main thread does the jobs. One more reads the pool's messages, and another reports progress."""

    def __init__(self) -> None:
        # With pipes of its own, a model may print, and Windows can load a library while a thread waits for input.
        self._from_pool, self._to_pool = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._sending = threading.Lock()
        self._requests: SimpleQueue[JobRequest] = SimpleQueue()
        self._listener: Listener | None = None  # of the job in hand
        self._cores = 1

    def run(self) -> None:
        self._to_pool.write(GREETING)
        self._to_pool.flush()
        threading.Thread(target=self._listen, daemon=True).start()
        threading.Thread(target=self._report, daemon=True).start()
        while True:
            request = self._requests.get()
            try:
                self._send(self._answer(request))
            except Exception as error:  # the work cannot be loaded, or its result cannot be sent
                self._send(JobAnswer(Failure(f"{request.source}: {describe(error)}")))

    def _answer(self, request: JobRequest) -> JobAnswer:
        work, job = pickle.loads(request.work), pickle.loads(request.job)
        self._listener = Listener()
        try:
            self._send(Progress(has_begun=True, stages=[]))  # now, since the work may leave no thread a turn
            with (
                stoppable(),
                listening(self._listener),
                using_cores(lambda: self._cores),
                warnings.catch_warnings(record=True) as caught,
            ):
                result = work(job)
        finally:
            self._listener = None
            sys.stdout.flush()
        return JobAnswer(result, tuple((str(each.message), each.category) for each in caught))

    def _send(self, message: Progress | JobAnswer) -> None:
        with self._sending:
            send(self._to_pool, message)

    def _listen(self) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            while True:
                message = pickle.load(self._from_pool)
                if isinstance(message, JobRequest):
                    self._cores = message.cores
                    self._requests.put(message)
                else:
                    self._cores = message
        if self._listener:
            ask_to_stop()
            time.sleep(TIDYING_SECONDS)
        os._exit(0)

    def _report(self) -> None:
        with suppress(OSError):
            while True:
                time.sleep(TICK)
                with self._sending:  # so that one job's progress never follows its answer
                    listener = self._listener
                    stages = [replace(each, listener=None) for each in listener.stages[:]] if listener else []
                    send(self._to_pool, Progress(listener is not None, stages))


def serve() -> None:
    """Do the pool's jobs, and end without a traceback when stopped or left alone."""
    with suppress(KeyboardInterrupt, BrokenPipeError):
        _Worker().run()
    os._exit(1)
