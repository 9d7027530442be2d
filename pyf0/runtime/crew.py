"""What passes between a run and its workers besides jobs and results: how far they are, and the call to stop."""

from __future__ import annotations

import multiprocessing
import multiprocessing.connection
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .processes import end_with_parent
from .progress import Listener, Stage, listening, present_listener
from .progress_reports import TICK, reporting_lock
from .stopping import ask_to_stop, stoppable
from .task import Task

_TIDYING_SECONDS = 1.0  # for a worker to remove what it has half written; then it is killed
# A message stays under the 512 bytes that every system writes in one piece, so the workers need no lock,
# which a killed one would leave locked.
_MOST_STAGES, _MOST_LETTERS = 3, 40

# In a worker: the short name of the job in hand, with its stages.
_in_hand: dict[str, Listener] = {}


def _short_name(job: Task) -> str:
    return job.name[-_MOST_LETTERS:]


def _keep_in_touch(news: Any, stop: Any) -> None:
    with suppress(OSError, EOFError):
        while not stop.poll():
            time.sleep(TICK)
            for name, listener in _in_hand.copy().items():
                stages = [
                    (each.title[:_MOST_LETTERS], float(each.total), each.unit, float(each.done), each.began)
                    for each in listener.stages[:_MOST_STAGES]
                ]
                with reporting_lock:
                    news.send((os.getpid(), name, stages))
    if _in_hand:
        ask_to_stop()
    else:
        os._exit(1)


def join_crew(news: Any, stop: Any) -> None:
    """The first thing that a worker does."""
    end_with_parent()
    news.send((os.getpid(), "", []))
    threading.Thread(target=_keep_in_touch, args=(news, stop), daemon=True).start()


def as_crew(work: Callable[[Any], Any], job: Task) -> Any:
    """In a worker: do a job, and if it is stopped, tidy up and end."""
    listener = Listener()
    try:
        with stoppable(), listening(listener):
            _in_hand[_short_name(job)] = listener
            return work(job)
    except KeyboardInterrupt:
        os._exit(1)
    finally:
        _in_hand.clear()


class Crew:
    """The run's side. `join_crew` takes `ends`."""

    def __init__(self) -> None:
        self._news, news_end = multiprocessing.Pipe(duplex=False)
        stop_end, self._stop = multiprocessing.Pipe(duplex=False)
        self.ends = news_end, stop_end
        self._latest: dict[int, tuple[str, list[Stage]]] = {}  # by process
        self._listener = present_listener() or Listener()

    def follow(self, job: Task) -> None:
        """Pass on how far this job has come."""
        while self._news.poll():
            process, name, stages = self._news.recv()
            self._latest[process] = name, [Stage(*each) for each in stages]
        stages = dict(self._latest.values()).get(_short_name(job))
        self._listener.in_worker = [Stage(_short_name(job), began=stages[0].began), *stages] if stages else []

    def stop(self) -> None:
        """End the workers, giving them a moment to tidy up."""
        self._stop.send(True)
        deadline = time.monotonic() + _TIDYING_SECONDS
        for worker in multiprocessing.active_children():
            if worker.pid in self._latest:
                multiprocessing.connection.wait([worker.sentinel], max(deadline - time.monotonic(), 0))
                worker.kill()

    def close(self) -> None:
        self._listener.in_worker = []
        for end in (self._news, self._stop, *self.ends):
            end.close()
