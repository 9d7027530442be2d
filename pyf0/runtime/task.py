"""What the workers need to know of a job, and what a job gives in place of a result."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from ..core.spelling import spelt


class Task(Protocol):
    """The `name` is shown, messages name the `source`, and the size of the `inputs` sets the time limit."""

    @property
    def name(self) -> str: ...
    @property
    def source(self) -> Path: ...
    @property
    def inputs(self) -> list[Path]: ...


@dataclass(frozen=True)
class Failure:
    """Why a job has no result. The message names the file."""

    message: str


def timed_out(job: Task, seconds: float) -> Failure:
    return Failure(
        f"{job.source}: No result after {seconds:g} s. Check the file, or give a longer {spelt('timeout')}."
    )
