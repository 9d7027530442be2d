"""Running a function over jobs so that no failure, crash or hang stops the others."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..core.errors import LibraryError, UsageError, describe, loading
from ..core.spelling import Spelling, present_spelling, spelling_as, spelt
from .cores import machine_cores, usable_cores, using_cores
from .progress import reporting_lock, steps
from .task import Failure, Task, timed_out
from .worker_pool import Inbox, WorkerPool

# Far beyond what any model needs: five minutes, and half a minute more for each megabyte.
_BASE_SECONDS, _SECONDS_PER_BYTE = 300.0, 3e-5


@dataclass(frozen=True)
class Workers:
    """How to run: on `executor` if there is one, else in `jobs` processes (all cores by default)."""

    jobs: int | None = None
    executor: Executor | None = None
    timeout: float | None = None

    def __post_init__(self) -> None:
        for name, value in (("jobs", self.jobs), ("timeout", self.timeout)):
            if value is not None and not value > 0:
                raise UsageError(f"Give {spelt(name)} a number above 0, not {value:g}.")

    @property
    def cores(self) -> int:
        return min(self.jobs, machine_cores()) if self.jobs else usable_cores()

    def seconds_for(self, job: Task) -> float:
        size = sum(path.stat().st_size for path in job.inputs if path.is_file())
        return self.timeout or _BASE_SECONDS + _SECONDS_PER_BYTE * size


def _guarded(work: Callable[[Any], Any], spelling: Spelling, job: Task) -> Any:
    """Do a job, and turn any error into a Failure that names its file."""
    try:
        with loading(), spelling_as(spelling):
            return work(job)
    except LibraryError as error:
        return Failure(str(error))
    except Exception as error:
        message = describe(error)
        return Failure(
            message if any(path.stem in message for path in job.inputs) else f"{job.source}: {message}"
        )


def _on_one_core(work: Callable[[Any], Any], job: Task) -> Any:
    with using_cores(1):
        return work(job)


def _in_processes(
    work: Callable[[Any], Any], jobs: Sequence[Task], workers: Workers
) -> Generator[tuple[Task, Any], None, None]:
    size = min(workers.jobs or workers.cores, len(jobs))
    return WorkerPool(work, jobs, size, workers.cores, workers.seconds_for).results()


def _on_executor(
    work: Callable[[Any], Any], jobs: Sequence[Task], workers: Workers
) -> Generator[tuple[Task, Any], None, None]:
    """Run the jobs on the user's executor. Those that it drops by breaking go to our own workers."""
    assert workers.executor is not None
    pending: dict[Future[Any], Task] = {}
    orphans: list[Task] = []
    try:
        for job in jobs:
            try:
                with (
                    reporting_lock
                ):  # a user's executor may fork here, which must not be in the midst of a report
                    pending[workers.executor.submit(_on_one_core, work, job)] = job
            except BrokenExecutor:
                orphans.append(job)
        yield from _collect_from_executor(pending, orphans, max(map(workers.seconds_for, jobs)))
    finally:
        for future in pending:  # after a stop
            future.cancel()
    # One crash breaks a whole ProcessPoolExecutor, and does not say whose it was.
    yield from _in_processes(work, orphans, workers) if orphans else ()


def _collect_from_executor(
    pending: dict[Future[Any], Task], orphans: list[Task], patience: float
) -> Iterator[tuple[Task, Any]]:
    finished, last_news = Inbox[Future[Any]](), 0.0
    for each in pending:
        each.add_done_callback(finished.put)
    while pending:
        future = finished.get()
        if future is not None and future in pending:
            last_news = finished.seconds
            job, error = pending.pop(future), future.exception()
            if isinstance(error, BrokenExecutor):
                orphans.append(job)
            elif error:
                yield job, Failure(f"{job.source}: The worker failed ({error}). Check the file.")
            else:
                yield job, future.result()
        elif finished.seconds - last_news > patience:
            # Another's executor cannot be made to kill a worker, so the oldest job is given up.
            last_news = finished.seconds
            oldest = next(iter(pending))
            oldest.cancel()
            job = pending.pop(oldest)
            yield job, timed_out(job, patience)


def run_each(
    work: Callable[[Any], Any],
    jobs: Sequence[Task],
    workers: Workers,
    title: str = "Reading",
    unit: str = "files",
) -> Generator[tuple[Any, Any], None, None]:
    """Yield each job with its result or Failure as it finishes. Closing the generator stops the workers.

    `work` is a function of a module, or a partial of one. A worker is a fresh Python with the caller's working folder,
    environment and packages, so all else that the work needs must be in `work` or the job.
    """
    if not jobs:
        return
    run = _on_executor if workers.executor else _in_processes
    with closing(run(partial(_guarded, work, present_spelling()), jobs, workers)) as finished:
        yield from steps(finished, title, len(jobs), unit)


def run_all(
    work: Callable[[Any], Any],
    jobs: Sequence[Task],
    workers: Workers,
    title: str = "Reading",
    unit: str = "files",
) -> list[Any]:
    """Return each job's result or Failure, in the order of the jobs."""
    results = dict(run_each(work, jobs, workers, title, unit))
    return [results[job] for job in jobs]
