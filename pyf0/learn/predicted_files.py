"""Predicting F0 for many TextGrids, into an output folder."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..core.errors import Pyf0Error
from ..core.options import Settings
from ..core.unused import unused_notes
from ..core.used_drafts import trained_on_drafts
from ..corpus.aligned_jobs import other_folder
from ..corpus.annotated_jobs import with_tones
from ..corpus.corrected_tones import ANNOTATE, annotated_grids
from ..corpus.corrections import REJECTED
from ..corpus.discovery import Job, find_jobs
from ..corpus.earlier_work import FITS
from ..corpus.fits import Inputs, as_list, files_of
from ..corpus.job import absolute
from ..corpus.output_folder import NewFiles, OutputFolder
from ..corpus.plans import named_apart, plan_notes, plan_run, save_plan, with_settings
from ..corpus.record import Record
from ..corpus.runs import Run, Tables, run_jobs, with_taken_models
from ..corpus.tables import write_run
from ..corpus.tasks import check_exports, write_job_fit
from ..fitting.inputs import CHANNEL, read_mono
from ..fitting.objects import parameter_rows, report_lines
from ..formats.files import checksum
from ..runtime.workers import Workers
from .examples import Range
from .prediction import RULES, load_trained, predict_source, target_range
from .trained import Trained


def _predict_task(trained: Trained, job: Job, files: NewFiles) -> Tables:
    settings, target = job.settings, Range(*job.settings["range"])
    if not job.labels:
        raise Pyf0Error(f"{job.source}: There is no TextGrid of the same name. Give the TextGrid itself.")
    fit = predict_source(trained, list(job.labels), target, settings, [])
    sound = (
        read_mono(job.sound, settings["channel"], [], may_mix_speakers=False, like=fit)
        if job.sound and settings["resynthesize"]
        else None
    )
    if sound is None:
        fit = replace(fit, notes=(*fit.notes, *unused_notes([CHANNEL], settings, "without a resynthesis")))
    fit = write_job_fit(fit, job, files, sound, settings, "predicted")
    return {
        "summary": [{"model": fit.model, "textgrid": absolute(job.labels[0]), "notes": " ".join(fit.notes)}],
        "parameters": parameter_rows(fit),
        "report": [{"text": "\n".join(report_lines(replace(fit, name=job.name)))}],
    }


def _find_labels(inputs: Sequence[str | Path], output: Path) -> list[Job]:
    """Return a job for each file of labels. An output folder of `annotate` stands for the TextGrids that it wrote."""
    annotated = [each for each in inputs if (Path(each) / f"{ANNOTATE}.summary.tsv").is_file()]
    drafted = [
        Job(grid.of.name, grid.path, labels=(grid.path,), are_labels_named=True)
        for folder in annotated
        for grid in annotated_grids(Record(Path(folder)))
        if grid.tables["basis"][0]["review"] != REJECTED
    ]
    if not drafted:
        return find_jobs(inputs, output, wanted="labels")
    others = [each for each in inputs if each not in annotated]
    return named_apart([*drafted, *(find_jobs(others, output, wanted="labels") if others else ())])


def run_prediction(
    model_file: str, inputs: Inputs, output: Path, like: Any, workers: Workers, settings: Settings
) -> tuple[Run, Path]:
    """Write a prediction for each TextGrid, in the range of the recording `like`. Return the run and its summary."""
    trained = load_trained(model_file)
    check_exports(settings, trained.model)
    key = {
        **settings,
        "range": target_range(trained, settings, like),
        "trained": RULES if model_file == RULES else checksum(Path(model_file)),
    }
    found = with_settings(_find_labels(as_list(inputs), output), key)
    label = f"predicted-{trained.model}"
    with OutputFolder.locked(output, files_of(found)) as folder:
        jobs = plan_run(folder, label, found, as_list(inputs), mixes=False)
        # A prediction is its labels', whatever sound lies beside them.
        jobs = with_taken_models((replace(job, copy_of="") for job in jobs), folder, label, [trained.model])
        save_plan(folder, label, jobs)
        plain, jobs = jobs, with_tones(jobs, [*other_folder(folder, settings["fits"]), folder])
        run = run_jobs(folder, label, partial(_predict_task, trained), jobs, workers, "Predicting")
        write_run(folder, run, ("summary", "parameters"), f"{trained.model}.predicted", with_methods=False)
    run.notes += [*trained_on_drafts(trained.notes), *plan_notes(jobs)]
    if jobs == plain:
        run.notes += unused_notes([FITS], settings, "since it holds no tones for these labels")
    return run, output / f"{trained.model}.predicted.summary.tsv"
