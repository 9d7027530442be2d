"""A run over a corpus, from its inputs to its tables."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import Any

from ..core.arguments import (
    OptionValue,
)
from ..core.errors import UsageError, warn
from ..core.labels import Row
from ..core.options import Settings, resolve
from ..core.shapes import SummaryRow
from ..core.version import VERSION
from ..fitting.fits import check_settings
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.recordings import TEXTGRID_UNUSED
from ..fitting.several import models_named, options_by_model, set_entries
from ..formats.files import PARTIAL_SUFFIX, write_each, write_text
from ..formats.tables import columns_of, write_table
from ..models import fitting_models, get_model
from ..runtime.progress_bar import showing_progress
from ..runtime.workers import Failure, Workers, run_all
from .conditions import CONDITION_OPTIONS, find_conditions, with_conditions
from .conditions_in_tables import condition_cells, condition_columns, levels_of_row
from .corrections import REVIEW_COLUMNS
from .discovery import Job, find_jobs
from .gathering import follow_renamed, take_in_textgrids
from .keeping import STATE_FOLDER, careful_writing
from .last_runs import forget_runs, remember_run
from .methods import ENDING, speaker_sentences, write_methods
from .pooling import Pooling, with_speakers, write_speakers
from .records import PREDICTED, Outputs, Resumable, Tables
from .rows import TRACKER_COLUMNS, absolute
from .shards import settings_path, shard_of
from .speakers import SPEAKER_OPTIONS, SPEAKERS, Speaker, check_choice
from .tasks import OUTPUT_OPTIONS, check_exports, fit_task, pitch_task
from .turns import wait_for_update

Inputs = str | Path | Sequence[str | Path]
FIT_TABLES = ("summary", "parameters", "contours")
DESIGN_OPTIONS = (SPEAKERS, *CONDITION_OPTIONS)
# Columns that only some runs have. A condition must get the same name in all, or shards could not be merged.
_OCCASIONAL_COLUMNS = (*REVIEW_COLUMNS, "error", "flag", "label", "n_files", "n_used")
_NEWER_COLUMNS = (*TRACKER_COLUMNS, *REVIEW_COLUMNS, "syllable_number")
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
            speaker = {"speaker": job.speaker.name} if job.speaker else {}
            if not isinstance(result, Failure):
                own = {"status": "ok"} if table == "summary" else {}
                rows = self.task.read(job)["tables"].get(table, [])
                yield from ({"file": job.name} | own | speaker | row for row in rows)
            elif table == "summary":
                yield {
                    "file": job.name,
                    "status": "error",
                    **speaker,
                    "f0_source": absolute(job.source),
                    "error": result.message,
                }

    @cached_property
    def condition_columns(self) -> dict[str, str]:
        """Each condition's column, which is the same in all the tables, so that they can be joined."""
        names = list(self.jobs[0].conditions) if self.jobs else []
        if not names:
            return {}
        speakers: list[Speaker] = [job.speaker for job in self.jobs if job.speaker]
        if [speaker.name for speaker in speakers] == [job.conditions.get("speaker") for job in self.jobs]:
            names.remove("speaker")
        rows = chain(*map(self.rows, FIT_TABLES), (speaker.row(0, True) for speaker in speakers))
        return condition_columns(names, {*columns_of(rows), *_OCCASIONAL_COLUMNS})

    def rows_with_conditions(self, table: str) -> Iterator[Row]:
        jobs, columns = {job.name: job for job in self.jobs}, self.condition_columns
        for row in self.rows(table):
            job = jobs[row["file"]]
            own = (
                levels_of_row(row, job.condition_tiers) if job.condition_tiers and table != "summary" else {}
            )
            yield row | condition_cells(job.conditions | own, columns)

    def write(self, table: str, path: Path) -> None:
        good = (row for row in self.rows(table) if row.get("status") != "error")
        last = ["f0_source", "error"] if table == "summary" else []
        first = ["file", "status"] if table == "summary" else ["file"]
        first += ["speaker"] if any(job.speaker for job in self.jobs) else []
        columns = list(dict.fromkeys([*first, *columns_of(good), *last]))
        # These come last, so that scripts which count columns find theirs in place.
        newer = ["flags" if self.task.label == "pitch" else "method", *_NEWER_COLUMNS]
        columns.sort(key=lambda column: column in newer)
        columns += self.condition_columns.values()
        with careful_writing() as claim:
            write_table(claim(path), self.rows_with_conditions(table), columns)

    def write_fit_tables(self, suffix: str) -> None:
        folder, model = self.task.folder, self.task.label
        write_each(
            partial(self.write, table, folder / f"{model}.{table}{suffix}.tsv") for table in FIT_TABLES
        )
        if not suffix:
            _write_methods(self, folder, model, {model: self.task.settings})


def _title_of(label: str) -> str:
    titles = {"pitch": "Tracking", "comparison": "Comparing", "summarize": "Reading"}
    return titles.get(label, "Predicting" if label.startswith(PREDICTED) else "Fitting")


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
    return Run(task, jobs, run_all(task, jobs, workers, _title_of(label)))


def _write_methods(run: Run, folder: Path, label: str, settings: dict[str, Any]) -> None:
    speakers = {job.speaker.name: job.speaker.row(0, job.is_tracked) for job in run.jobs if job.speaker}
    more = speaker_sentences(speakers.values(), f"{label}.speakers.tsv")
    write_methods(folder / f"{label}{ENDING}", run.rows("summary"), settings, more)


def _fit_settings(model: str, options: Settings) -> dict[str, Any]:
    chosen = get_model(model)
    if chosen not in fitting_models():
        raise UsageError(
            f'"{model}" is not fitted to recordings. See pyf0 train, pyf0 predict and pyf0 tree.'
        )
    settings = resolve((*chosen.options, *DESIGN_OPTIONS, *INPUT_OPTIONS, *OUTPUT_OPTIONS), options)
    check_settings(chosen, settings)
    check_exports(settings, model)
    return settings


def run_fits(
    given: Mapping[str, Settings],
    inputs: Inputs,
    folder: Path,
    textgrid: str | Path | None,
    shard: str | None,
    workers: Workers,
) -> Iterator[Run]:
    """A run for each model, with the options that it is `given`. Later ones find the tracks of the first."""
    for model, options in given.items():
        _fit_settings(model, options)  # so that a slip shows before any work
    corpus = find_jobs(as_list(inputs), folder, textgrid)
    for model, options in given.items():
        yield _run_model(model, corpus, folder, shard, workers, options)


def _run_model(
    model: str, corpus: list[Job], folder: Path, shard: str | None, workers: Workers, options: Settings
) -> Run:
    settings = _fit_settings(model, options)
    conditions = find_conditions(corpus, settings, by_token=False)
    choice = {option.name: settings.pop(option.name) for option in DESIGN_OPTIONS}
    corpus = with_conditions(corpus, conditions, choice)
    jobs, suffix = shard_of(corpus, shard)
    given = [name for name, value in options.items() if value is not None]
    jobs, speakers = with_speakers(jobs, corpus, choice, Pooling(model, settings, given, folder), workers)
    wait_for_update(folder)
    forget_runs(folder, model, suffix, settings)
    follow_renamed(folder, model, corpus)
    take_in_textgrids(folder, model, jobs)
    run = run_jobs(partial(fit_task, model, settings), jobs, folder, model, settings, workers)
    remember_run(folder, model, suffix, settings, jobs, run.results)
    writers = [partial(run.write_fit_tables, suffix)]
    speaker_table = folder / f"{model}.speakers{suffix}.tsv"
    has_speakers, columns = choice["speakers"] is not None, run.condition_columns
    write_each([*writers, partial(write_speakers, speakers, speaker_table, has_speakers, columns)])
    if suffix:
        write_text(
            settings_path(folder / f"{model}.summary{suffix}.tsv"),
            json.dumps([VERSION, settings, choice["speakers"], *conditions.names], sort_keys=True),
        )
    return run


def run_tracking(
    inputs: Inputs, folder: Path, textgrid: str | Path | None, workers: Workers, settings: dict[str, Any]
) -> Run:
    choice = {option.name: settings[option.name] for option in SPEAKER_OPTIONS}
    settings = {name: value for name, value in settings.items() if name not in choice}
    check_choice(choice)
    if textgrid and not settings["within"]:
        warn([TEXTGRID_UNUSED])
    jobs = find_jobs(as_list(inputs), folder, textgrid, wanted="sounds")
    jobs, speakers = with_speakers(jobs, jobs, choice, Pooling(None, settings, (), folder), workers)
    run = run_jobs(partial(pitch_task, settings), jobs, folder, "pitch", settings, workers)
    write_each(
        [
            partial(run.write, "summary", folder / "pitch.summary.tsv"),
            partial(_write_methods, run, folder, "pitch", {"": settings}),
            partial(
                write_speakers, speakers, folder / "pitch.speakers.tsv", choice["speakers"] is not None, {}
            ),
        ]
    )
    return run


def fit_corpus(
    model: str | Sequence[str],
    inputs: Inputs,
    output: str | Path,
    *,
    textgrid: str | Path | None = None,
    speakers: str | None = None,
    conditions: str | Path | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    timeout: float | None = None,
    shard: str | None = None,
    progress: bool = False,
    model_options: Mapping[str, Mapping[str, OptionValue]] | None = None,
    **options: OptionValue,
) -> list[SummaryRow]:
    """Fit files and folders as `pyf0 fit` does.

    Parameters
    ----------
    model
        The model's name, as for `fit`, or a list of names. Each sound is tracked once for them all.
    inputs
        A file or folder, or a list of them.
    output
        The folder for the fits and tables. A run that was stopped resumes there.
    textgrid
        A TextGrid or a folder of them, where they do not lie beside the recordings.
    speakers
        Who spoke: "one", "folder", "prefix", the name of a condition, or a pattern on the file name. A
        speaker's files share the model's constants and the pitch range, which `MODEL.speakers.tsv` gives.
    conditions
        A table with a row for each file. Its columns are added to the tables, as are the conditions of
        the options `condition_folders`, `condition_pattern` and `condition_tiers`.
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
    model_options
        Options of single models, as in `{"td": {"split": True}}`.
    **options
        Those of `pyf0 fit MODEL`, written with underscores. Each goes to the models that have it.

    Returns
    -------
    list of dict
        The summary's rows, model after model. A bad file does not raise: its row has the `status` "error"
        and the cause in `error`.

    Examples
    --------
    >>> rows = pyf0.fit_corpus("momel", "examples/speech", "out/corpus", jobs=1)
    >>> [(row["file"], row["status"]) for row in rows]
    [('cold_hearted', 'ok'), ('young_man', 'ok')]
    """
    workers = Workers(jobs, executor, timeout)
    choice = {"speakers": speakers, "conditions": conditions}
    given = options_by_model(models_named(model), {**options, **choice}, set_entries(model_options))
    with showing_progress(progress):
        return [
            SummaryRow(row | {"model": run.task.label} if len(given) > 1 else row)
            for run in run_fits(given, inputs, Path(output), textgrid, shard, workers)
            for row in run.rows_with_conditions("summary")
        ]
