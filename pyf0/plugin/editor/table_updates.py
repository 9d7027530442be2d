"""Keeping a folder's tables up to date while it is checked, without making a key wait."""

from __future__ import annotations

import math
import threading
import warnings
from dataclasses import dataclass, field
from pathlib import Path

from ...annotation import checking as tones
from ...core.errors import Pyf0Error, Pyf0Warning, describe
from ...corpus import checking as fits
from ...corpus.job import Job
from ...runtime.task import Failure
from ...runtime.workers import Workers, run_all

_updating = threading.Lock()  # so that Close waits for the editor's own update, and not as for another run


def update_tables(output: Path) -> list[str]:
    """Bring the tables of fits and of tones up to date. Return what could not be done."""
    problems = fits.update_tables(output)
    try:
        return problems + (tones.update_tables(output) if tones.is_annotated(output) else [])
    except (Pyf0Error, OSError) as error:
        return [*problems, describe(error)]


def _update(job: Job) -> list[str]:
    """Update the folder that is the job's `source`. Return its warnings too, which nobody would see."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", Pyf0Warning)
        problems = update_tables(job.source)
    return [*(str(each.message) for each in caught if each.category is Pyf0Warning), *problems]


@dataclass
class TableUpdates:
    """Whether the tables lack a saved change, and what their last update had to tell."""

    output: Path
    are_behind: bool = False
    problems: list[str] = field(default_factory=list)

    def update_now(self) -> list[str]:
        """Update them while the user waits, and return the problems."""
        with _updating:
            self.problems, self.are_behind = update_tables(self.output), False
        return self.problems

    def update_in_worker(self) -> None:
        """Update them if they are behind. Another process does the work, since a fit here would slow the keys."""
        with _updating:
            if self.are_behind:
                self.are_behind = False  # first, since the user may edit on meanwhile
                (told,) = run_all(_update, [Job("tables", self.output)], Workers(jobs=1, timeout=math.inf))
                self.problems = [told.message] if isinstance(told, Failure) else told
                if self.problems:
                    self.are_behind = True  # by the next pause, the table may be closed in Excel
