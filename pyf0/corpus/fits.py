"""Fitting and tracking a corpus, from its inputs to its tables, whole or in shards."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..core.errors import Pyf0Error, UsageError, warn
from ..core.options import Option, Settings, resolve
from ..core.spelling import spelt
from ..fitting.auto_alignment import aligning_beyond, with_aligning
from ..fitting.fits import check_settings
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.model_options import options_of
from ..fitting.recordings import textgrid_unused_note
from ..formats.files import digest_of
from ..models import fitting_models, get_model, model_names
from ..runtime.workers import Workers
from ..segments.alignment.options import SENTENCES
from .aligned_jobs import with_alignments, with_earlier_alignments
from .annotated_jobs import with_tones
from .conditions import CONDITION_OPTIONS, find_conditions, with_conditions
from .corrections import corrections_sentence
from .discovery import find_jobs
from .earlier_work import unclaimed_note, with_corrections
from .job import Job
from .output_folder import OutputFolder
from .plans import last_plan, plan_notes, plan_run, save_plan, with_copies_marked, with_settings
from .recent_folders import remember_output
from .record import Record
from .runs import Run, do_jobs, is_whole, made_from, run_jobs
from .speaker_estimation import SpeakerEstimation, with_speakers
from .speakers import SPEAKER_OPTIONS, SPEAKERS, check_choice
from .tables import FIT_TABLES, RunTables, write_run
from .tasks import OUTPUT_OPTIONS, check_exports, fit_task, pitch_task

PITCH = "pitch"  # the label of a run that only tracks
Inputs = str | Path | Sequence[str | Path]
DESIGN_OPTIONS = (SPEAKERS, *CONDITION_OPTIONS)


def as_list(inputs: Inputs) -> list[str | Path]:
    return [inputs] if isinstance(inputs, (str, Path)) else list(inputs)


def find_recordings(
    inputs: Inputs, output: Path | None, textgrid: str | Path | None, settings: Settings
) -> list[Job]:
    """Return a job for each recording, with the Pitch beside it unless the settings pass over that."""
    return find_jobs(as_list(inputs), output, textgrid, "sounds" if settings["track_afresh"] else "f0")


def files_of(jobs: Sequence[Job]) -> list[Path]:
    return [path for job in jobs for path in job.inputs]


def _fit_settings(model: str, options: Settings) -> dict[str, Any]:
    chosen = get_model(model)
    if chosen not in fitting_models():
        raise UsageError(
            f'"{model}" is not fitted to recordings. See pyf0 train, pyf0 predict and pyf0 tree.'
        )
    settings = resolve(
        (*with_aligning(chosen.options), SENTENCES, *DESIGN_OPTIONS, *INPUT_OPTIONS, *OUTPUT_OPTIONS), options
    )
    check_settings(chosen, settings)
    check_exports(settings, model)
    return settings


def _shard_numbers(shard: str | None) -> tuple[int, int]:
    """Return K and N of "K/N", or 0 and 0 for a whole run."""
    if shard is None:
        return 0, 0
    match = re.fullmatch(r"(\d+)/(\d+)", shard.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise UsageError(f'{spelt("shard")} is "{shard}". Give K/N with K from 1 to N, such as 2/8.')
    return int(match[1]), int(match[2])


def _part(jobs: Sequence[Job], part: int, n_parts: int) -> list[Job]:
    return sorted(jobs, key=lambda job: job.name)[part - 1 :: n_parts]


def _plan(
    folder: OutputFolder,
    estimation: SpeakerEstimation,
    choice: Settings,
    found: list[Job],
    inputs: Inputs,
    workers: Workers,
    for_aligning: Sequence[Option] = (),
) -> list[Job]:
    """Return the jobs of the tables. Those with this run's options get their conditions and speakers together."""
    design = digest_of(choice, sorted(estimation.given) if choice["speakers"] else None)
    found = with_settings(found, estimation.settings, design)
    jobs = plan_run(folder, estimation.model or PITCH, found, as_list(inputs))
    if estimation.model:
        jobs = with_alignments(jobs, folder, {**estimation.settings, **choice}, workers, (), for_aligning)
    alike = [
        job for job in jobs if (job.settings, job.design) == (found[0].settings, design) and not job.copy_of
    ]
    if not alike:
        return jobs
    if estimation.model:
        settings = {**estimation.settings, **choice}
        alike = with_conditions(alike, find_conditions(alike, settings, by_token=False), choice)
    if choice["speakers"]:  # their constants rest on the corrected tracks
        alike = with_corrections(alike, [folder], "")
    described = {job.name: job for job in with_speakers(alike, choice, estimation, folder, workers)}
    speakers = {name: job.speaker for name, job in described.items()}
    return [
        described.get(job.name) or replace(job, speaker=speakers.get(job.copy_of, job.speaker))
        for job in jobs
    ]


def _write_fit_tables(folder: OutputFolder, run: Run) -> RunTables:
    tables = write_run(folder, run, FIT_TABLES, run.label)
    folder.change(progress={f"{run.label} tables": _state_of_tables(folder, run)})
    return tables


def _state_of_tables(folder: Record, run: Run) -> str:
    results = [folder["results"].get(f"{run.label}/{job.name}") for job in run.jobs]
    return digest_of(results, run.errors, folder["plans"][run.label], [job.copy_of for job in run.jobs])


def run_fits(
    given: Mapping[str, Settings],
    inputs: Inputs,
    output: Path,
    textgrid: str | Path | None,
    shard: str | None,
    workers: Workers,
) -> Iterator[tuple[Run, RunTables]]:
    """Yield a run for each model, with the options that it is `given`. Later ones find the tracks of the first."""
    # Models that have no use for a language themselves get the same aligned labels as the others.
    language = next((own["language"] for own in given.values() if own.get("language")), None)
    settings = {model: _fit_settings(model, {"language": language, **own}) for model, own in given.items()}
    for_aligning = [*aligning_beyond(options_of([get_model(model) for model in given])), SENTENCES]
    part, n_parts = _shard_numbers(shard)
    found = find_recordings(inputs, output, textgrid, next(iter(settings.values())))
    as_shard = (digest_of(settings, n_parts, [job.name for job in found]), part) if shard else None
    with OutputFolder.locked(output, files_of(found), as_shard) as folder:
        remember_output(output, as_list(inputs))
        plans = {}
        for model, own in settings.items():
            choice = {option.name: own.pop(option.name) for option in DESIGN_OPTIONS}
            named = [
                option.name
                for option in get_model(model).options
                if given[model].get(option.name) is not None
            ]
            estimation = SpeakerEstimation(model, own, named, folder.folder)
            jobs = _plan(folder, estimation, choice, found, inputs, workers, for_aligning)
            jobs = with_corrections(jobs, [folder], model)
            if "targets" in own and own["targets"] in (None, "points"):  # it can go through those of annotate
                jobs = with_tones(jobs, [folder])
            plans[model] = jobs
            save_plan(folder, model, jobs, n_parts)
        if shard:
            folder.let_others_in()
        for model, jobs in plans.items():
            to_run = _part(jobs, part, n_parts) if shard else jobs
            run = run_jobs(folder, model, partial(fit_task, model), to_run, workers, "Fitting")
            tables = RunTables(run, ["summary"]) if shard else _write_fit_tables(folder, run)
            run.notes = [
                *plan_notes(jobs),
                corrections_sentence(tables.summary),
                *unclaimed_note(folder, jobs),
            ]
            yield run, tables


def run_tracking(
    inputs: Inputs, output: Path, textgrid: str | Path | None, workers: Workers, settings: dict[str, Any]
) -> Run:
    choice = {option.name: settings[option.name] for option in SPEAKER_OPTIONS}
    settings = {name: value for name, value in settings.items() if name not in choice}
    check_choice(choice)
    if textgrid and not settings["within"]:
        warn([textgrid_unused_note()])
    found = find_jobs(as_list(inputs), output, textgrid, wanted="sounds")
    # A PitchTier beside its sound is the user's corrected F0, unless it is just as it was written.
    record, beside = Record(output), [job.source.with_suffix(".PitchTier") for job in found]
    written = {record.folder / name for name in record["files"] if record.is_unchanged(name)}
    corrected = [path for path in beside if path.absolute() not in written]
    with OutputFolder.locked(output, [*files_of(found), *corrected]) as folder:
        remember_output(output, as_list(inputs))
        jobs = _plan(
            folder, SpeakerEstimation(None, settings, (), folder.folder), choice, found, inputs, workers
        )
        save_plan(folder, PITCH, jobs)
        run = _track(folder, with_corrections(jobs, [folder]), workers)
    return replace(run, notes=plan_notes(jobs))


def _track(folder: OutputFolder, jobs: Sequence[Job], workers: Workers | None) -> Run:
    run = run_jobs(folder, PITCH, pitch_task, jobs, workers, "Tracking")
    write_run(folder, run, ["summary"], PITCH)
    return run


def bring_tracks_up_to_date(folder: OutputFolder) -> list[str]:
    """Write the tracks and their summary again if a correction has changed. Return the problems."""
    jobs = with_corrections(last_plan(folder, PITCH), [folder])
    results = ((job, folder["results"].get(f"{PITCH}/{job.name}")) for job in jobs)
    behind = [
        job
        for job, result in results
        if result and result["made_from"]["corrections"] != made_from(job, folder)["corrections"]
    ]
    if not behind:
        return []
    if missing := [path for job in jobs for path in job.inputs if not path.is_file()]:
        return [f"The tracks lack your corrections. {missing[0]}: No such file."]
    errors = _track(folder, jobs, None).errors
    return [errors[job.name] for job in behind if job.name in errors]


def _last_outcome(folder: Record, model: str, job: Job) -> dict[str, Any] | None:
    """Return the failure or the result of a job, if it was tried with the settings that it has in the plan."""
    owner, settings = f"{model}/{job.name}", made_from(job, folder)["settings"]
    outcomes = (folder[section].get(owner) for section in ("failures", "results"))
    return next((each for each in outcomes if each and each["made_from"].get("settings") == settings), None)


def _unfinished(folder: Record, model: str, jobs: Sequence[Job]) -> str:
    """Return what must be run before the tables of this plan can be written, or ""."""
    lacking = {job.name for job in jobs if _last_outcome(folder, model, job) is None}
    n_parts = folder["plans"][model].get("shards")
    if not lacking:
        return ""
    if not n_parts:
        return f"The last {model} run was stopped. Run it again, and the tables will follow."
    parts = [k for k in range(1, n_parts + 1) if lacking & {job.name for job in _part(jobs, k, n_parts)}]
    listed = ", ".join(f"{k}/{n_parts}" for k in parts[:20])
    return f"{model} lacks shard {listed}, or has it with different settings or files. Run it, then merge."


def bring_up_to_date(folder: OutputFolder, model: str) -> list[str]:
    """Make again the fits whose corrections or inputs have changed, and then the tables. Return the problems."""
    jobs = with_copies_marked(last_plan(folder, model), folder.checksum)
    realigned = {job.name: job for job in with_earlier_alignments([j for j in jobs if j.aligned], [folder])}
    jobs = with_corrections([realigned.get(job.name, job) for job in jobs], [folder], model)
    if lacking := _unfinished(folder, model, jobs):
        return [lacking]
    to_do, errors, problems = [], {}, []
    for job in jobs:
        outcome, now = _last_outcome(folder, model, job) or {}, made_from(job, folder)
        changed = {key for key in ("inputs", "corrections") if outcome["made_from"][key] != now[key]}
        missing = [path for path in job.inputs if not path.is_file()]
        if missing and "corrections" in changed:
            problems.append(
                f"The {model} tables lack the corrections of {job.name}. {missing[0]}: No such file."
            )
        is_damaged = "files" in outcome and not is_whole(folder, f"{model}/{job.name}")
        if (changed and not missing) or is_damaged:
            to_do.append(job)
        elif "message" in outcome:
            errors[job.name] = outcome["message"]
    failed = do_jobs(folder, model, partial(fit_task, model), to_do, None, "Fitting")
    run = Run(folder.folder, model, jobs, errors | failed)
    are_there = all(folder.is_unchanged(f"{model}.{table}.tsv") for table in FIT_TABLES)
    if not are_there or folder["progress"].get(f"{model} tables") != _state_of_tables(folder, run):
        _write_fit_tables(folder, run)
    return [*problems, *failed.values()]


def merge_tables(folder: str | Path) -> list[Path]:
    """Write the tables of a run whose shards have all finished, and return their paths."""
    path = Path(folder)
    models = [label for label in Record(path)["plans"] if label in model_names()]
    if not models:
        raise Pyf0Error(
            f"{path}: No shards were run here. Give the output folder of a run in shards, or run them all."
        )
    with OutputFolder.locked(path) as output:
        for model in models:
            if lacking := _unfinished(output, model, last_plan(output, model)):
                raise Pyf0Error(f"{path}: {lacking}")
        for model in models:
            warn(bring_up_to_date(output, model))
        return [
            path / name
            for model in models
            for name in output.files_of(f"{model} tables")
            if name.endswith(".tsv")
        ]
