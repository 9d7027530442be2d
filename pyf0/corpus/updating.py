"""Bringing an output folder's files and tables up to date with its corrections, without fitting the rest."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from ..core.errors import Pyf0Error, describe
from ..formats.files import write_each
from ..runtime.workers import Failure
from .corpus import FIT_TABLES, Run
from .corrections import Corrections
from .gathering import take_in_textgrids
from .last_runs import LastRun, last_runs
from .records import Resumable
from .shards import describe_merged, merge_tables, settings_path
from .tasks import fit_task


def _update(output: Path, last: LastRun, problems: list[str]) -> bool:
    """Whether the run's tables were behind."""
    task = Resumable(partial(fit_task, last.model, last.settings), output, last.model, last.settings)
    summary = output / f"{last.model}.summary{last.suffix}.tsv"
    take_in_textgrids(output, last.model, last.jobs)
    results: list[Any] = []
    is_behind = not summary.is_file()
    for job in last.jobs:
        if job.name in last.failures:
            results.append(Failure(last.failures[job.name]))
            continue
        result = None
        if task.read(job).get("corrections") != Corrections(output, job.name).stamp(last.model):
            is_behind = True
            try:
                task(job)
            except (Pyf0Error, OSError) as error:
                problems.append(
                    f"The {last.model} tables lack the corrections of {job.name}. {describe(error)}"
                )
                result = None if "tables" in task.read(job) else Failure(describe(error))
        else:
            # An earlier update may have been stopped, or have found a table open in Excel.
            is_behind |= any(
                not table.is_file() or task.record_path(job).stat().st_mtime > table.stat().st_mtime
                for table in (output / f"{last.model}.{name}{last.suffix}.tsv" for name in FIT_TABLES)
            )
        results.append(result)
    if is_behind:
        Run(task, last.jobs, results).write_fit_tables(last.suffix)
    return is_behind


def _update_model(output: Path, runs: list[LastRun], problems: list[str]) -> None:
    were_behind = [_update(output, last, problems) for last in runs]
    model, n_shards = runs[0].model, runs[0].suffix.partition("-of-")[2]
    if any(were_behind) and n_shards not in ("", str(len(runs))):
        problems.append(f"Corrections enter the merged {model} tables once all shards are run and merged.")
    if any(were_behind) and n_shards == str(len(runs)):
        runs = sorted(runs, key=lambda last: int(last.suffix.split("-")[1]))
        write_each(
            partial(
                merge_tables,
                [output / f"{model}.{table}{last.suffix}.tsv" for last in runs],
                output / f"{model}.{table}.tsv",
            )
            for table in FIT_TABLES
        )
        describe_merged(output, model, settings_path(output / f"{model}.summary{runs[0].suffix}.tsv"))


def update_tables(output: Path, model: str) -> list[str]:
    """Update the results of `model`, and of the others, which share the tracks. Returns what could not be done."""
    output, problems = output.absolute(), list[str]()
    runs = last_runs(output)
    if model not in runs:
        problems.append(
            f"Corrections are saved, and enter the tables when you fit {model} to this folder again."
        )
    for name in sorted(runs, key=lambda name: name != model):
        try:
            _update_model(output, runs[name], problems)
        except (Pyf0Error, OSError) as error:
            problems.append(describe(error))
    return problems
