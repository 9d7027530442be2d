"""pyf0 train and pyf0 predict."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..core.errors import Pyf0Error, UsageError
from ..core.options import resolve
from ..core.unused import unused_notes
from ..corpus.discovery import find_jobs
from ..corpus.earlier_work import FITS
from ..corpus.fits import files_of
from ..corpus.job import Job, absolute
from ..corpus.output_folder import NewFiles, OutputFolder
from ..corpus.plans import plan_notes, plan_run, save_plan, with_settings
from ..corpus.run_paragraph import ENDING
from ..corpus.runs import Tables, run_jobs, with_taken_models
from ..corpus.tables import write_run
from ..corpus.tasks import EXPORT, PLOT, RESYNTHESIZE, check_exports, write_job_fit
from ..fitting.inputs import CHANNEL, INPUT_OPTIONS, as_path, read_mono
from ..fitting.objects import parameter_rows, report_lines
from ..fitting.resynthesis_options import DURATIONS
from ..formats.files import check_not_in_use, checksum, digest_of
from ..learn.examples import Range
from ..learn.learners import LEARNERS, get_learner
from ..learn.prediction import (
    PREDICT_OPTIONS,
    RULES,
    format_trained,
    load_trained,
    predict_source,
    target_range,
)
from ..learn.trained import Trained
from ..learn.training import TRAINING_OPTIONS, train_files, training_report
from ..pictures.style import PLOT_STYLE_OPTIONS
from .arguments import Parser, finish, workers_of

_BESIDE_A_MODEL = (
    *(
        f".{table}.{kind}"
        for table in ("weights", "evaluation", "files.evaluation")
        for kind in ("tsv", "xlsx")
    ),
    ENDING,
)


def check_model_path(path: Path) -> None:
    """Before the work, not after it: only an earlier trained model may have the name."""
    if path.suffix.lower() != ".json" or path.is_dir():
        raise UsageError(f"{path}: A trained model is a JSON file. Give a name that ends in .json.")
    for ending in (".json", *_BESIDE_A_MODEL):
        check_not_in_use(path.with_suffix(ending))
    if path.exists() and path.stat().st_size:
        try:
            load_trained(path)
        except Pyf0Error:
            raise UsageError(
                f"{path}: This file exists and is no trained model. Give another name."
            ) from None


def _claim_old_tables(folder: OutputFolder, path: Path) -> None:
    """Give the tables of a model from pyf0 0.2 an owner, so that they are kept together with it."""
    names = [path.stem + ending for ending in _BESIDE_A_MODEL]
    old = {name: folder["files"][name] for name in names if folder.owner_of(name) == ""}
    folder.change(files={name: entry | {"owner": f"train/{path.name}"} for name, entry in old.items()})


def write_trained(trained: Trained, path: Path, inputs: Iterable[Path | None]) -> str:
    """Write the model with its tables, and return the report. Another model of that name is kept, with its own."""
    text, rows = format_trained(trained), trained.evaluation_by_file
    by_file = f"{path.stem}.files.evaluation.tsv"
    owner = f"train/{path.name}/{digest_of(text)}"
    with OutputFolder.locked(path.parent, inputs) as folder, folder.writing(owner) as files:
        _claim_old_tables(folder, path)
        files.outdates([by_file])
        files.text(path.name, text)
        files.table(f"{path.stem}.weights.tsv", trained.table)
        files.table(f"{path.stem}.evaluation.tsv", trained.evaluation)
        if rows:
            files.table(by_file, rows)
        files.text(path.stem + ENDING, trained.methods() + "\n")
    tables = ".weights.tsv, .files.evaluation.tsv" if rows else ".weights.tsv"
    return f"{training_report(trained)}\nWrote {path}, and beside it its {tables} and .evaluation.tsv"


def train_command(arguments: list[str]) -> int:
    if not arguments or arguments[0].startswith("-"):
        chooser = Parser(
            "train", "Learn from a labelled corpus. pyf0 train MODEL --help gives that model's options."
        )
        chooser.add_argument("model", metavar="MODEL", help=", ".join(LEARNERS))
        chooser.parse_args(arguments[:1])
    learner = get_learner(arguments[0])
    parser = Parser(f"train {learner.name}", learner.title + ".")
    parser.over_files("sounds or F0 files with their TextGrids", output="FILE.json")
    parser.with_textgrids()
    for title, declared in (
        ("model", learner.options),
        ("training", (*TRAINING_OPTIONS, FITS)),
        ("input", INPUT_OPTIONS),
    ):
        parser.declare(title, declared)
    parsed, options = parser.read(arguments[1:])
    check_model_path(parsed.output)
    failures: list[str] = []
    trained = train_files(
        learner.name,
        parsed.inputs,
        parsed.textgrid,
        workers_of(parsed),
        options,
        failures,
        [],
        parsed.output.parent,
    )
    report = write_trained(trained, parsed.output, map(as_path, [*parsed.inputs, options.get("conditions")]))
    for message in failures:
        print(f"pyf0: {message}", file=sys.stderr)
    if not parsed.quiet:
        print(report)
    return int(bool(failures))


def _predict_task(trained: Trained, job: Job, files: NewFiles) -> Tables:
    settings, target = job.settings, Range(*job.settings["range"])
    if not job.labels:
        raise Pyf0Error(f"{job.source}: There is no TextGrid of the same name. Give the TextGrid itself.")
    fit = predict_source(trained, list(job.labels), target, settings, [])
    sound = read_mono(job.sound, settings["channel"], []) if job.sound and settings["resynthesize"] else None
    if sound is None:
        fit = replace(fit, notes=(*fit.notes, *unused_notes([CHANNEL], settings, "without a resynthesis")))
    fit = write_job_fit(fit, job, files, sound, settings, "predicted")
    return {
        "summary": [{"model": fit.model, "textgrid": absolute(job.labels[0]), "notes": " ".join(fit.notes)}],
        "parameters": parameter_rows(fit),
        "report": [{"text": "\n".join(report_lines(replace(fit, name=job.name)))}],
    }


def predict_command(arguments: list[str]) -> int:
    parser = Parser("predict", "Predict F0 for TextGrids, and write STEM.MODEL.PitchTier.")
    parser.add_argument(
        "trained", metavar="FILE.json", help=f"a trained model, or {RULES} for the ToBI rules"
    )
    parser.over_files("TextGrids or label files")
    parser.add_argument("--like", metavar="RECORDING", help="predict in the range of this sound or F0 file")
    parser.declare("prediction", PREDICT_OPTIONS)
    parser.declare(
        "output (a resynthesis takes the sound beside the TextGrid)",
        (RESYNTHESIZE, DURATIONS, PLOT, *PLOT_STYLE_OPTIONS, EXPORT, CHANNEL),
    )
    parsed, options = parser.read(arguments)
    settings, trained = resolve(parser.declared, options), load_trained(parsed.trained)
    check_exports(settings, trained.model)
    target = target_range(trained, settings, parsed.like)
    key = settings | {
        "range": target,
        "trained": RULES if parsed.trained == RULES else checksum(Path(parsed.trained)),
    }
    found = with_settings(find_jobs(parsed.inputs, parsed.output, wanted="labels"), key)
    label = f"predicted-{trained.model}"
    with OutputFolder.locked(parsed.output, files_of(found)) as folder:
        jobs = plan_run(folder, label, found, parsed.inputs, mixes=False)
        # A prediction is its labels', whatever sound lies beside them.
        jobs = with_taken_models((replace(job, copy_of="") for job in jobs), folder, label, [trained.model])
        save_plan(folder, label, jobs)
        run = run_jobs(folder, label, partial(_predict_task, trained), jobs, workers_of(parsed), "Predicting")
        write_run(folder, run, ("summary", "parameters"), f"{trained.model}.predicted", with_methods=False)
    run.notes += plan_notes(jobs)
    return finish(run, parsed, f"{trained.model}.predicted.summary.tsv")
