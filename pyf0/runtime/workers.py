"""Running a function over jobs so that no failure, crash or hang stops the others."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing
from ctypes import c_int
from dataclasses import dataclass
from functools import partial
from itertools import islice
from multiprocessing import RawValue
from typing import Any

from ..core.errors import LibraryError, UsageError, describe, loading
from .cores import machine_cores, usable_cores, using_cores
from .crew import Crew, as_crew
from .processes import ignoring_working_folder
from .progress import steps
from .spare_cores import join_with_share, on_own_share, share_of_each
from .task import Task
from .waiting import Watch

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

    def __post_init__(self) -> None:
        for name, value in (("jobs", self.jobs), ("timeout", self.timeout)):
            if value is not None and not value > 0:
                raise UsageError(f"--{name} is {value:g}. Give a number above 0.")

    @property
    def cores(self) -> int:
        return min(self.jobs, machine_cores()) if self.jobs else usable_cores()

    def seconds_for(self, job: Task) -> float:
        size = sum(path.stat().st_size for path in job.inputs if path.is_file())
        return self.timeout or _BASE_SECONDS + _SECONDS_PER_BYTE * size


def _guarded(work: Callable[[Any], Any], job: Task) -> Any:
    try:
        with loading():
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


def _hung(job: Task, seconds: float) -> Failure:
    return Failure(
        f"{job.source}: No result after {seconds:g} s. Check the file, or give a longer --timeout."
    )


def _in_processes(
    work: Callable[[Any], Any], jobs: Sequence[Task], workers: Workers
) -> Iterator[tuple[Task, Any]]:
    from pebble import ProcessPool

    size = min(workers.jobs or workers.cores, len(jobs), 60)
    cores, work = workers.cores, partial(on_own_share, work)
    share = RawValue(c_int, share_of_each(cores, size, len(jobs)))
    with ignoring_working_folder(), closing(Crew()) as crew:
        pool = ProcessPool(size, initializer=join_with_share, initargs=(share, *crew.ends))
        try:
            pending = {pool.schedule(as_crew, (work, job)): job for job in jobs}
            # The pool's own time limit is not used, since it runs on while a laptop sleeps.
            for finished in _collect(pending, size, workers, crew.follow):
                share.value = share_of_each(cores, size, len(pending))
                yield finished
        except BaseException:
            pool.stop()  # first, or it would replace the workers that end
            crew.stop()
            raise
        finally:
            pool.stop()
            pool.join()


def _collect(
    pending: dict[Future[Any], Task],
    size: int,
    workers: Workers,
    follow: Callable[[Task], None] = lambda job: None,
) -> Iterator[tuple[Task, Any]]:
    """The results of a pool of `size` processes, in which cancelling a future ends its worker."""
    watch = Watch(pending)
    deadlines: dict[Future[Any], float] = {}
    while pending:
        follow(next(iter(pending.values())))
        finished = watch.step()
        if finished is not None and finished in pending:
            job, error = pending.pop(finished), finished.exception()
            crash = f"{job.source}: The worker crashed ({error}). Check the file, or use fewer --jobs."
            yield job, Failure(crash) if error else finished.result()
        # Jobs start in their order, so those at work are the first.
        for future, job in list(islice(pending.items(), size)):
            if future.running() and future not in deadlines:
                deadlines[future] = watch.seconds + workers.seconds_for(job)
            if watch.seconds > deadlines.get(future, watch.seconds) and future.cancel():
                del pending[future]
                yield job, _hung(job, workers.seconds_for(job))


def _on_executor(
    work: Callable[[Any], Any], jobs: Sequence[Task], workers: Workers
) -> Iterator[tuple[Task, Any]]:
    assert workers.executor is not None
    pending: dict[Future[Any], Task] = {}
    orphans: list[Task] = []
    try:
        for job in jobs:
            try:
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
    watch, last_news = Watch(pending), 0.0
    while pending:
        future = watch.step()
        if future is not None and future in pending:
            last_news = watch.seconds
            job, error = pending.pop(future), future.exception()
            if isinstance(error, BrokenExecutor):
                orphans.append(job)
            elif error:
                yield job, Failure(f"{job.source}: The worker failed ({error}). Check the file.")
            else:
                yield job, future.result()
        elif watch.seconds - last_news > patience:
            # Another's executor cannot be made to kill a worker, so the oldest job is given up.
            last_news = watch.seconds
            oldest = next(iter(pending))
            oldest.cancel()
            job = pending.pop(oldest)
            yield job, _hung(job, patience)


def _finished(
    work: Callable[[Any], Any], jobs: Sequence[Task], workers: Workers
) -> Generator[tuple[Task, Any], None, None]:
    runner = _on_executor if workers.executor else _in_processes
    yield from runner(partial(_guarded, work), jobs, workers) if jobs else ()


def run_each(
    work: Callable[[Any], Any],
    jobs: Sequence[Task],
    workers: Workers,
    title: str = "Reading",
    unit: str = "files",
) -> Generator[tuple[Any, Any], None, None]:
    """Yield each job with its result or Failure as it finishes. Closing the generator stops the workers."""
    with closing(_finished(work, jobs, workers)) as finished:
        yield from steps(finished, title, len(jobs), unit)


def run_all(
    work: Callable[[Any], Any],
    jobs: Sequence[Task],
    workers: Workers,
    title: str = "Reading",
    unit: str = "files",
) -> list[Any]:
    """Each job's result or Failure, in the order of the jobs. `work` must be picklable."""
    results = dict(run_each(work, jobs, workers, title, unit))
    return [results[job] for job in jobs]
