"""Each job's share of a run's cores. It grows as the other jobs end, so a long recording left over gets them all."""

from __future__ import annotations

from collections.abc import Callable
from ctypes import c_int
from typing import Any

from .cores import using_cores
from .crew import join_crew
from .task import Task

_shares: list[c_int] = []  # in a worker: the number of cores, in memory that the run keeps up to date


def share_of_each(cores: int, n_workers: int, n_unfinished: int) -> int:
    return max(cores // max(min(n_workers, n_unfinished), 1), 1)


def join_with_share(share: c_int, *ends: Any) -> None:
    _shares[:] = [share]
    join_crew(*ends)


def on_own_share(work: Callable[[Any], Any], job: Task) -> Any:
    with using_cores(lambda: _shares[0].value):
        return work(job)
