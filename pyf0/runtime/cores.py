"""How many cores the present work may use, for its threads or its processes."""

from __future__ import annotations

import math
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from ..core.errors import UsageError

if TYPE_CHECKING:
    from ..core.contour import Contour

JOBS_VARIABLE = "PYF0_JOBS"  # of the environment; stands in for --jobs where there is none

_CONTROL_GROUPS, _OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_granted: ContextVar[int | Callable[[], int] | None] = ContextVar("cores", default=None)

_LONG_RECORDING = 20.0  # s; a shorter one is fitted too quickly to be worth the setting of a limit
_limit_lock, _limit = threading.Lock(), ExitStack()
_limit_holders = 0


def usable_cores() -> int:
    """At least one. Ask in the thread that was given the work: a new thread does not know its share."""
    granted = _granted.get()
    if granted is not None:
        return granted() if callable(granted) else granted
    return _wanted_cores() or (1 if _is_in_a_pool() else machine_cores())


@contextmanager
def using_cores(count: int | Callable[[], int]) -> Iterator[None]:
    """`count` is a function where it may change during the work."""
    token = _granted.set(count)
    try:
        yield
    finally:
        _granted.reset(token)


def machine_cores() -> int:
    """Those that this process may run on, or fewer if its container has a quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *map(math.ceil, _quotas())])


def _wanted_cores() -> int | None:
    text = os.environ.get(JOBS_VARIABLE, "").strip()
    if not text:
        return None
    if not (text.isdecimal() and int(text) > 0):
        raise UsageError(
            f'The variable {JOBS_VARIABLE} is "{text}". Give a whole number above 0, or unset it.'
        )
    return min(int(text), machine_cores())


def _is_in_a_pool() -> bool:
    """Whoever runs pyf0 in processes of their own has shared out the cores already."""
    multiprocessing = sys.modules.get("multiprocessing")
    return multiprocessing is not None and multiprocessing.parent_process() is not None


def _quotas() -> Iterator[float]:
    """In cores, of this process's control groups and of those above them. Only Linux has any."""
    try:
        lines = _OWN_GROUPS.read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers:  # version 2
            root, files = _CONTROL_GROUPS, ["cpu.max"]
        elif "cpu" in controllers.split(","):
            root, files = _CONTROL_GROUPS / "cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        group = PurePosixPath(name.lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # no such file, or "max"
                words = " ".join((root / folder / file).read_text(encoding="ascii") for file in files).split()
                quota, period = map(int, words)
                if quota > 0:
                    yield quota / period


def one_thread_if_long(contour: Contour) -> AbstractContextManager[None]:
    """Hold numpy's linear algebra to one thread while a long recording is fitted.

    More threads gain nothing, and would make the last digits of a fit depend on the number of cores.
    """
    return _one_thread() if contour.end - contour.start >= _LONG_RECORDING else nullcontext()


@contextmanager
def _one_thread() -> Iterator[None]:
    """The limit is the whole process's, so it lasts until the last thread that wants it has left."""
    from threadpoolctl import threadpool_limits

    global _limit_holders
    with _limit_lock:
        if not _limit_holders:
            _limit.enter_context(threadpool_limits(1, "blas"))
        _limit_holders += 1
    try:
        yield
    finally:
        with _limit_lock:
            _limit_holders -= 1
            if not _limit_holders:
                _limit.close()
