"""A run over a corpus, from its inputs to its tables, and the merging of shards."""

from __future__ import annotations

import csv
import json
import re
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ..core.arguments import (
    OptionValue,
)
from ..core.errors import Pyf0Error, UsageError
from ..core.labels import Row
from ..core.options import resolve
from ..core.shapes import SummaryRow
from ..core.version import VERSION
from ..fitting.fits import check_settings
from ..fitting.inputs import INPUT_OPTIONS
from ..formats.files import PARTIAL_SUFFIX, replacing, write_text
from ..formats.tables import columns_of, write_table
from ..models import fitting_models, get_model
from .discovery import Job, find_jobs
from .keeping import STATE_FOLDER, careful_writing
from .records import Outputs, Resumable, Tables
from .rows import absolute
from .tasks import OUTPUT_OPTIONS, check_exports, fit_task
from .workers import Failure, Workers, run_all

Inputs = str | Path | Sequence[str | Path]
_ABANDONED_SECONDS = 600


def as_list(inputs: Inputs) -> list[str | Path]:
    return [inputs] if isinstance(inputs, (str, Path)) else list(inputs)


@dataclass(frozen=True)
class Run:
    """The jobs of a finished run, each with its result: a Failure, or whether it had been done before."""

    task: Resumable
    jobs: list[Job]
    results: list[Any]

    @property
    def failures(self) -> list[str]:
        return [result.message for result in self.results if isinstance(result, Failure)]

    def rows(self, table: str) -> Iterator[Row]:
        """Read record by record, so that a corpus never has to fit in memory."""
        for job, result in zip(self.jobs, self.results, strict=True):
            if not isinstance(result, Failure):
                own = {"status": "ok"} if table == "summary" else {}
                yield from (
                    {"file": job.name} | own | row for row in self.task.read(job)["tables"].get(table, [])
                )
            elif table == "summary":
                yield {
                    "file": job.name,
                    "status": "error",
                    "f0_source": absolute(job.source),
                    "error": result.message,
                }

    def write(self, table: str, path: Path) -> None:
        good = (row for row in self.rows(table) if row.get("status") != "error")
        last = ["f0_source", "error"] if table == "summary" else []
        first = ["file", "status"] if table == "summary" else ["file"]
        with careful_writing() as claim:
            write_table(
                claim(path), self.rows(table), list(dict.fromkeys([*first, *columns_of(good), *last]))
            )


def _shard(jobs: list[Job], shard: str | None) -> tuple[list[Job], str]:
    if shard is None:
        return jobs, ""
    match = re.fullmatch(r"(\d+)/(\d+)", shard.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise UsageError(f'--shard is "{shard}". Give K/N with K from 1 to N, such as 2/8.')
    part, count = int(match[1]), int(match[2])
    return sorted(jobs, key=lambda job: job.name)[part - 1 :: count], f".shard-{part}-of-{count}"


def _settings_of(table: Path) -> Path:
    return table.parent / STATE_FOLDER / "shards" / f"{table.stem}.settings"


def run_jobs(
    work: Callable[[Job, Outputs], Tables],
    jobs: list[Job],
    folder: Path,
    label: str,
    settings: dict[str, Any],
    workers: Workers,
) -> Run:
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder}: This is a file. Give a folder as -o.")
    (folder / STATE_FOLDER).mkdir(parents=True, exist_ok=True)
    # What a killed run left half-written. Younger ones may belong to another shard at work.
    for directory in {folder, *((folder / job.name).parent for job in jobs)}:
        for leftover in directory.glob(f".*{PARTIAL_SUFFIX}"):
            try:
                if time.time() - leftover.stat().st_mtime > _ABANDONED_SECONDS:
                    leftover.unlink()
            except FileNotFoundError:
                continue
    task = Resumable(work, folder.absolute(), label, settings)
    return Run(task, jobs, run_all(task, jobs, workers))


def run_fits(
    model: str,
    inputs: Inputs,
    folder: Path,
    textgrid: str | Path | None,
    shard: str | None,
    workers: Workers,
    options: dict[str, Any],
) -> Run:
    chosen = get_model(model)
    if chosen not in fitting_models():
        raise UsageError(
            f'"{model}" is not fitted to recordings. See pyf0 train, pyf0 predict and pyf0 tree.'
        )
    settings = resolve((*chosen.options, *INPUT_OPTIONS, *OUTPUT_OPTIONS), options)
    check_settings(chosen, settings)
    check_exports(settings, model)
    jobs, suffix = _shard(find_jobs(as_list(inputs), folder, textgrid), shard)
    run = run_jobs(partial(fit_task, model, settings), jobs, folder, model, settings, workers)
    for table in ("summary", "parameters", "contours"):
        run.write(table, folder / f"{model}.{table}{suffix}.tsv")
    if suffix:
        write_text(
            _settings_of(folder / f"{model}.summary{suffix}.tsv"),
            json.dumps([VERSION, settings], sort_keys=True),
        )
    return run


def fit_corpus(
    model: str,
    inputs: Inputs,
    output: str | Path,
    *,
    textgrid: str | Path | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    timeout: float | None = None,
    shard: str | None = None,
    progress: bool = False,
    **options: OptionValue,
) -> list[SummaryRow]:
    """Fit files and folders as `pyf0 fit` does.

    Call this under `if __name__ == "__main__":`, since Windows and macOS start workers by importing the script.

    Parameters
    ----------
    model
        The model's name, as for `fit`.
    inputs
        A file or folder, or a list of them.
    output
        The folder for the fits and tables. A run that was stopped resumes there.
    textgrid
        A TextGrid or a folder of them, where they do not lie beside the recordings.
    jobs
        How many worker processes to use.
    executor
        Any `concurrent.futures` executor whose workers see the same files.
    timeout
        The longest time for one file, in s.
    shard
        "K/N" fits part K of N; `merge_shards` joins the parts.
    progress
        Show a progress bar.
    **options
        Those of `pyf0 fit MODEL`, written with underscores.

    Returns
    -------
    list of dict
        The summary's rows. A bad file does not raise: its row has the `status` "error" and the cause in
        `error`.

    Examples
    --------
    >>> rows = pyf0.fit_corpus("momel", "examples/speech", "out/corpus", jobs=1)
    >>> [(row["file"], row["status"]) for row in rows]
    [('cold_hearted', 'ok'), ('young_man', 'ok')]
    """
    workers = Workers(jobs, executor, timeout, progress)
    run = run_fits(model, inputs, Path(output), textgrid, shard, workers, options)
    return [SummaryRow(row) for row in run.rows("summary")]


def _merge(shards: list[Path], merged: Path) -> None:
    def rows() -> Iterator[dict[str, str]]:
        for shard in shards:
            with shard.open(encoding="utf-8", newline="") as file:
                yield from csv.DictReader(file, delimiter="\t")

    with replacing(merged) as partial_path, partial_path.open("w", encoding="utf-8", newline="") as file:
        # The cells are safe for spreadsheets already, and are copied as they are.
        writer = csv.DictWriter(
            file, columns_of(rows()) or ["file"], restval="NA", delimiter="\t", lineterminator="\n"
        )
        writer.writeheader()
        writer.writerows(rows())


def merge_shards(folder: str | Path) -> list[Path]:
    """Join the tables that the shards of a run wrote.

    Parameters
    ----------
    folder
        The `output` folder of all the shards.

    Returns
    -------
    list of Path
        The merged tables.

    Examples
    --------
    >>> for shard in ("1/2", "2/2"):
    ...     rows = pyf0.fit_corpus("momel", "examples/speech", "out/shards", shard=shard, jobs=1)
    >>> [table.name for table in pyf0.merge_shards("out/shards")]
    ['momel.contours.tsv', 'momel.parameters.tsv', 'momel.summary.tsv']
    """
    groups: dict[str, dict[tuple[int, int], Path]] = {}
    for path in sorted(Path(folder).glob("*.shard-*-of-*.tsv")):
        if match := re.fullmatch(r"(.+)\.shard-(\d+)-of-(\d+)\.tsv", path.name):
            groups.setdefault(match[1], {})[int(match[3]), int(match[2])] = path
    if not groups:
        raise Pyf0Error(
            f"{folder}: There are no tables of shards here. Give the -o folder of a run with --shard."
        )
    for name, shards in groups.items():
        counts = sorted({count for count, _ in shards})
        if len(counts) > 1:
            raise Pyf0Error(
                f"{folder}: {name} has shards of runs in {counts} parts. Delete the tables of the older run."
            )
        missing = [
            f"{part}/{counts[0]}" for part in range(1, counts[0] + 1) if (counts[0], part) not in shards
        ]
        if missing:
            raise Pyf0Error(
                f"{folder}: {name} lacks shard {', '.join(missing[:20])}. Run it, then merge again."
            )
        if len({path.read_bytes() for path in map(_settings_of, shards.values()) if path.is_file()}) > 1:
            raise Pyf0Error(
                f"{folder}: The shards of {name} were fitted with different settings. Run them all alike."
            )
    with careful_writing() as claim:
        for name, shards in groups.items():
            _merge([shards[key] for key in sorted(shards)], claim(Path(folder) / f"{name}.tsv"))
    return [Path(folder) / f"{name}.tsv" for name in groups]
