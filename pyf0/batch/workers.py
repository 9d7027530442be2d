"""Running a function over jobs so that no failure, crash or hang stops the others."""

from __future__ import annotations

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    TimeoutError,
    as_completed,
    wait,
)
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..core.errors import UsageError, describe
from .discovery import Job

# Far beyond what any model needs: five minutes, and half a minute more for each megabyte.
_BASE_SECONDS, _SECONDS_PER_BYTE = 300.0, 3e-5


@dataclass(frozen=True)
class Failure:
    message: str


@dataclass(frozen=True)
class Workers:
    """How to run: on `executor` if there is one, else in `jobs` processes (all cores by default)."""

    jobs: int | None = None
    executor: Executor | None = None
    timeout: float | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        for name, value in (("jobs", self.jobs), ("timeout", self.timeout)):
            if value is not None and not value > 0:
                raise UsageError(f"--{name} is {value:g}. Give a number above 0.")

    def seconds_for(self, job: Job) -> float:
        size = sum(path.stat().st_size for path in job.inputs if path.is_file())
        return self.timeout or _BASE_SECONDS + _SECONDS_PER_BYTE * size


def _guarded(work: Callable[[Job], Any], job: Job) -> Any:
    try:
        return work(job)
    except Exception as error:
        message = describe(error)
        return Failure(
            message if any(path.stem in message for path in job.inputs) else f"{job.source}: {message}"
        )


def _hung(job: Job, seconds: float) -> Failure:
    return Failure(
        f"{job.source}: No result after {seconds:g} s. Check the file, or give a longer --timeout."
    )


def _end_with_parent() -> None:
    """A killed run must not leave workers that go on writing."""

    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _in_processes(
    work: Callable[[Job], Any], jobs: Sequence[Job], workers: Workers
) -> Iterator[tuple[Job, Any]]:
    from pebble import ProcessPool

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    pool = ProcessPool(min(workers.jobs or cores, len(jobs), 60), initializer=_end_with_parent)
    try:
        futures = {pool.schedule(work, (job,), timeout=workers.seconds_for(job)): job for job in jobs}
        for future in as_completed(futures):
            job, error = futures[future], future.exception()
            if isinstance(error, TimeoutError):
                yield job, _hung(job, workers.seconds_for(job))
            elif error:
                yield (
                    job,
                    Failure(
                        f"{job.source}: The worker crashed ({error}). Check the file, or use fewer --jobs."
                    ),
                )
            else:
                yield job, future.result()
    finally:
        pool.stop()
        pool.join()


def _on_executor(
    work: Callable[[Job], Any], jobs: Sequence[Job], workers: Workers
) -> Iterator[tuple[Job, Any]]:
    assert workers.executor is not None
    pending: dict[Future[Any], Job] = {}
    orphans = []
    for job in jobs:
        try:
            pending[workers.executor.submit(work, job)] = job
        except BrokenExecutor:
            orphans.append(job)
    patience = max(map(workers.seconds_for, jobs))
    while pending:
        done, _ = wait(pending, timeout=patience, return_when=FIRST_COMPLETED)
        if not done:
            # Another's executor cannot be made to kill a worker, so the oldest job is given up.
            oldest = next(iter(pending))
            oldest.cancel()
            job = pending.pop(oldest)
            yield job, _hung(job, patience)
        for future in done:
            job, error = pending.pop(future), future.exception()
            if isinstance(error, BrokenExecutor):
                orphans.append(job)
            else:
                yield (
                    job,
                    Failure(f"{job.source}: The worker failed ({error}). Check the file.")
                    if error
                    else future.result(),
                )
    # One crash breaks a whole ProcessPoolExecutor, and does not say whose it was.
    yield from _in_processes(work, orphans, workers) if orphans else ()


def run_all(work: Callable[[Job], Any], jobs: Sequence[Job], workers: Workers) -> list[Any]:
    """Each job's result or Failure, in the order of the jobs. `work` must be picklable."""
    runner = _on_executor if workers.executor else _in_processes
    finished = runner(partial(_guarded, work), jobs, workers) if jobs else iter(())
    if workers.progress and len(jobs) > 1:
        from tqdm import tqdm

        tqdm.monitor_interval = 0  # its thread would be running when the workers are forked
        finished = tqdm(
            finished, total=len(jobs), unit="file", mininterval=0.2 if sys.stderr.isatty() else 10
        )
    results = dict(finished)
    return [results[job] for job in jobs]
