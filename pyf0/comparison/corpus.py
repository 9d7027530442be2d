"""Comparing models over files and folders."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.aligned import WRONG_TEXT
from ..core.errors import blaming, warn
from ..core.fit import Fit
from ..core.labels import Row
from ..core.options import Option, Settings, pick, resolve
from ..core.results import columns_of
from ..core.spelling import spelt
from ..corpus.aligned_jobs import other_folder, with_alignments
from ..corpus.apply_corrections import chosen_fit, corrections_for
from ..corpus.conditions import CONDITION_OPTIONS, find_conditions, groups_of, known_speakers
from ..corpus.corrections import REJECTED, corrections_sentence
from ..corpus.earlier_work import FITS, given_names, settings_as_fitted, with_study_work
from ..corpus.figures import picture_for, write_figure
from ..corpus.fits import Inputs, as_list, files_of, find_recordings
from ..corpus.job import Job
from ..corpus.output_folder import NewFiles, OutputFolder
from ..corpus.plans import plan_notes, plan_run, save_plan, with_settings
from ..corpus.recent_folders import remember_output
from ..corpus.run_paragraph import ENDING, run_paragraph
from ..corpus.runs import Run, Tables, run_jobs, with_taken_models, withdraw_renamed
from ..corpus.speakers import HOW
from ..corpus.tables import condition_cells, condition_columns
from ..corpus.tasks import (
    corrected_recording,
    job_stem,
    load_job,
    sources,
    voice_of_job,
    write_job_fit,
    wrong_text_row,
)
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.resynthesis import plan_resynthesis, run_resynthesis
from ..fitting.voice import Voice
from ..formats.files import checksum, digest_of, replacing
from ..formats.paths import link_to
from ..models import model_names
from ..pictures.layout import Picture
from ..pictures.style import PLOT_STYLE_OPTIONS, plot_style_of
from ..runtime.workers import Workers
from ..segments.alignment.options import SENTENCES
from . import report
from .anova import ANOVA_COLUMNS
from .settings import COMPARE_OPTIONS, how_compared, model_settings
from .single import Comparison, compare_utterance
from .statistics import TEST_COLUMNS
from .summary import Design, Summary, design_of, summarize

CORPUS_OPTIONS = (
    *CONDITION_OPTIONS,
    Option(
        "speakers",
        str,
        None,
        f"who speaks in each file, which the tests allow for: a condition's name, {HOW}",
    ),
    Option("groups", str, None, f"what is one observation in the tests, if not a speaker: {HOW}"),
    Option("factors", list, None, "the conditions that enter the analysis of variance; all by default"),
    FITS,
    SENTENCES,
    Option("report_files", int, 20, "how many recordings the page shows in full", low=0),
    Option("resynthesize", bool, False, "write each model's sound, which the page then plays"),
    Option("figures", bool, True, "write a figure of each recording, besides those in the page"),
    *PLOT_STYLE_OPTIONS,
)
_LABEL = "comparison"
_DESIGN_NAMES = (*(option.name for option in CONDITION_OPTIONS), "speakers", "groups", "factors")
_LONGEST_FIGURE = 60.0  # s; nobody asked for the figure, and an hour would give hundreds of pages


def _sound_name(job: Job, trace: str) -> str:
    """Return the name of a recording's resynthesis by this model or trained model."""
    return job_stem(job, trace.replace(" ", "-", 1), _LABEL) + ".wav"


def _write_prediction_sound(fit: Fit, voice: Voice, path: Path) -> None:
    from ..praat.sounds import write_wav

    with replacing(path) as partial:
        write_wav(run_resynthesis(voice.sound, plan_resynthesis(fit, voice)), partial)


def _section(job: Job, content: Row, folder: Path) -> str:
    """Return a recording's part of the page, which links to its sounds where they lie now."""
    sounds = {"measured": job.sound} if job.sound else {}
    sounds |= {trace: folder / _sound_name(job, trace) for trace in content["heard"]}
    links = {trace: link_to(path, folder) for trace, path in sounds.items()}
    return report.file_section(job.name, content, links)


def _picture(comparison: Comparison, job: Job, settings: Settings) -> Picture | str:
    first = next(iter(comparison.fits.values()))
    start = settings["plot_start"]
    if start is None:
        start = first.stretches[0].start if first.stretches else first.start
    if settings["plot_end"] is not None or first.end <= start + _LONGEST_FIGURE:
        return picture_for(comparison.fits, job.sound, settings)
    end = start + _LONGEST_FIGURE
    picture = picture_for(comparison.fits, job.sound, {**settings, "plot_start": start, "plot_end": end})
    note = f"The figure ends at {end:g} s. Give {spelt('plot_end')} for more."
    return picture if isinstance(picture, str) else replace(picture, notes=(*picture.notes, note))


def _compare_task(job: Job, files: NewFiles) -> Tables:
    if job.has_wrong_text:
        return {"summary": [wrong_text_row(job)]}
    settings = settings_as_fitted(job, job.settings["given"])
    recording, corrected = corrected_recording(job, load_job(job, settings), settings)
    if corrected.verdict == REJECTED:
        row = {"status": REJECTED} | sources(job, recording) | corrected.cells
        return {"summary": [row], "corrections": corrected.used_rows}
    comparison = compare_utterance(recording.utterance, settings)
    voice = voice_of_job(job, recording, settings) if settings["resynthesize"] else None
    for name, fit in comparison.fits.items():
        if name == fit.model:  # a trained model's prediction would overwrite the fit of its kind
            own = corrections_for(job, settings["channel"], recording.utterance.contour, name)
            if name not in job.taken_models and (checked := chosen_fit(own, recording.utterance, {})):
                fit = checked
                note = f"The {name} files hold your checked fit; the comparison is of the automatic one."
                comparison = replace(comparison, notes=(*comparison.notes, note))
            write_job_fit(fit, job, files, voice, settings, _LABEL)
        elif voice is not None:
            with blaming(job.source):
                _write_prediction_sound(fit, voice, files.path(_sound_name(job, name)))
    is_shown, of_figure = settings["is_shown"], []
    picture = _picture(comparison, job, settings) if settings["figures"] or is_shown else None
    if picture is not None and (settings["figures"] or isinstance(picture, str)):
        of_figure = write_figure(
            picture, lambda ending: files.path(f"{job.name}.comparison{ending}"), settings
        )
    notes = [*comparison.notes, *of_figure]
    if settings["resynthesize"] and voice is None:
        notes.append(
            f"{spelt('resynthesize')} had no effect, since no sound of the same name lies beside the F0."
        )
    comparison = replace(comparison, notes=tuple(notes))
    left_out = [
        {"model": name, "status": "left out", "error": why} for name, why in comparison.left_out.items()
    ]
    figure = (
        report.figure(picture, plot_style_of(settings)) if is_shown and isinstance(picture, Picture) else ""
    )
    heard = list(comparison.fits) if voice else []
    return {
        "summary": [row | sources(job, recording) | corrected.cells for row in comparison.table] + left_out,
        "corrections": corrected.used_rows,
        "report": [{"text": f"{job.name}\n{comparison}"}],
        "page": [report.content_of(comparison, figure) | {"heard": heard}] if is_shown else [],
    }


def _design(jobs: list[Job], settings: Settings) -> Design:
    names = [job.name for job in jobs]
    conditions = find_conditions(jobs, settings, by_token=False)
    how, factors = settings["groups"], settings["factors"]
    for option in ("speakers", "groups"):
        if len(jobs) == 1 and settings[option] is not None:
            warn([f"{spelt(option)} had no effect on one recording, which gives no tests."])
    if how:
        groups, unit = groups_of(jobs, how, "groups", settings, conditions), f'group(s) by "{how}"'
    else:
        groups, unit = known_speakers(jobs, settings, conditions) or names, "speaker(s)"
    design = design_of(conditions.of_files, dict(zip(names, groups, strict=True)), factors)
    return design._replace(unit=unit)


def _with_conditions(rows: list[Row], conditions: Mapping[str, Row]) -> list[Row]:
    columns = condition_columns(next(iter(conditions.values())), {*columns_of(rows), "error"})
    return [row | condition_cells(conditions.get(row["file"], {}), columns) for row in rows]


def _page(run: Run, summary: Summary, folder: Path) -> str:
    job_named = {job.name: job for job in run.jobs}
    sections = [_section(job_named[row["file"]], row, folder) for row in run.rows("page")]
    remarks = [*run.failures, *summary.remarks, *run.notes]
    if len(sections) < len(run.jobs):
        remarks.append(f"{len(sections)} of {len(run.jobs)} recordings are shown below.")
    tables = {
        "Means over the recordings that all models fitted": summary.means,
        "Analysis of variance": summary.anova,
        "Tests": summary.tests,
    }
    return report.page(sections, tables if len(run.jobs) > 1 else {}, remarks)


def _write_tables(files: NewFiles, run: Run, design: Design, settings: Settings) -> Summary:
    rows = list(run.rows("summary"))
    scored = [row for row in rows if row["status"] == "ok"]
    counted = {row["file"] for row in rows if row["status"] not in (REJECTED, WRONG_TEXT)}
    groups = {name: group for name, group in design.groups.items() if name in counted}
    conditions = {name: levels for name, levels in design.conditions.items() if name in counted}
    summary = summarize(scored, design._replace(conditions=conditions, groups=groups))
    run.notes.append(corrections_sentence(rows))
    if any(row["status"] == REJECTED for row in rows):
        run.notes.append("Rejected recordings are in no mean or test.")
    labelled = _with_conditions(rows, design.conditions)
    files.table("comparison.tsv", labelled, list(dict.fromkeys([*columns_of([*scored, *labelled]), "error"])))
    files.table("comparison.means.tsv", summary.means)
    files.table("comparison.tests.tsv", summary.tests, TEST_COLUMNS)
    files.table("comparison.anova.tsv", summary.anova, ANOVA_COLUMNS)
    files.text("report.html", _page(run, summary, files.folder))
    of_models, jobs = model_settings(settings), {job.name: job for job in run.jobs}

    def settings_of(row: Row) -> Settings:
        job = jobs[row["file"]]
        inputs = pick(INPUT_OPTIONS, settings_as_fitted(job, job.settings["given"]))
        return {**of_models.get(row["model"], {}), **inputs}

    files.outdates([_LABEL + ENDING])
    if text := run_paragraph(
        rows, settings_of, [*how_compared(settings), *filter(None, [summary.observations])]
    ):
        files.text(_LABEL + ENDING, text + "\n")
    return summary


def _trained_checksums(paths: Sequence[str]) -> list[str]:
    """Return the checksums of trained models. They are loaded, so that a bad one shows before any work."""
    for path in paths:
        from ..learn.prediction import load_trained

        load_trained(path)
    return [checksum(Path(path)) for path in paths]


def run_comparison(
    inputs: Inputs, output: Path, textgrid: Any, workers: Workers, options: dict[str, Any]
) -> tuple[Run, Summary]:
    """Write comparison.tsv, the means, the tests and report.html."""
    settings = resolve((*COMPARE_OPTIONS, *CORPUS_OPTIONS, *INPUT_OPTIONS), options)
    model_settings(settings)
    plot_style_of(settings)
    # Other conditions or groups call for no new fits.
    of_fits = {name: value for name, value in settings.items() if name not in _DESIGN_NAMES}
    of_fits |= {"given": given_names(options), "checksums": _trained_checksums(settings["trained"] or [])}
    found = find_recordings(inputs, output, textgrid, settings)
    found = with_settings(found, of_fits, digest_of([settings[name] for name in _DESIGN_NAMES]))
    with OutputFolder.locked(output, files_of(found)) as folder:
        remember_output(output, as_list(inputs))
        jobs = plan_run(folder, _LABEL, found, as_list(inputs), mixes=False)
        jobs = with_alignments(jobs, folder, settings, workers, other_folder(folder, settings["fits"]))
        design = _design([job for job in jobs if not job.copy_of], settings)
        save_plan(folder, _LABEL, jobs)
        notes = plan_notes(jobs)
        jobs = with_taken_models(
            with_study_work(jobs, folder, settings["fits"]), folder, _LABEL, model_names()
        )
        jobs = [
            replace(job, settings=job.settings | {"is_shown": place < settings["report_files"]})
            for place, job in enumerate(jobs)
        ]
        run = run_jobs(folder, _LABEL, _compare_task, jobs, workers, "Comparing")
        run.notes += notes
        with folder.writing(f"{_LABEL} tables") as files:
            summary = _write_tables(files, run, design, settings)
        withdraw_renamed(folder, run)
    return run, summary
