"""Comparing models over files and folders."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..core.errors import blaming, warn
from ..core.fit import Fit
from ..core.labels import Row
from ..core.options import Option, Settings, resolve
from ..core.shapes import ComparisonRow
from ..corpus.conditions import CONDITION_OPTIONS, find_conditions, levels_named
from ..corpus.conditions_in_tables import condition_cells, condition_columns
from ..corpus.corpus import Inputs, Run, as_list, run_jobs
from ..corpus.corrected import corrections_for, held_fit
from ..corpus.discovery import Job, find_jobs
from ..corpus.figures import picture_for, write_figure
from ..corpus.gathering import follow_renamed, take_in_textgrids
from ..corpus.keeping import careful_writing, keep_table
from ..corpus.methods import ENDING, write_methods
from ..corpus.records import Outputs, Tables
from ..corpus.rows import TRACKER_COLUMNS
from ..corpus.speakers import HOW, assign_jobs
from ..corpus.tasks import load_job, sources, voice_of_job, with_corrections, write_job_fit
from ..corpus.turns import wait_for_update
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.resynthesis import plan_resynthesis, run_resynthesis
from ..fitting.voice import Voice
from ..formats.files import checksum, replacing, write_each, write_text
from ..formats.links import link_to
from ..formats.tables import columns_of
from ..models import fitting_models
from ..pictures.layout import Picture
from ..pictures.style import PLOT_STYLE_OPTIONS, plot_style_of
from ..runtime.workers import Workers
from . import report
from .anova import ANOVA_COLUMNS
from .settings import COMPARE_OPTIONS, how_compared, model_settings
from .single import Comparison, compare_utterance
from .statistics import TEST_COLUMNS
from .summary import Design, Summary, design_of, summarize

CORPUS_OPTIONS = (
    *CONDITION_OPTIONS,
    Option("groups", str, "file", f"what is one observation in the tests: {HOW}"),
    Option("factors", list, None, "the conditions that enter the analysis of variance; all by default"),
    Option("report_files", int, 20, "how many recordings the page shows in full", low=0),
    Option("resynthesize", bool, False, "write each model's sound, which the page then plays"),
    Option("figures", bool, True, "write a figure of each recording, besides those in the page"),
    *PLOT_STYLE_OPTIONS,
)
_LONGEST_FIGURE = 60.0  # s; nobody asked for the figure, and an hour would give hundreds of pages
# These follow all the others, so that scripts which count the columns of comparison.tsv find theirs in place.
_LAST_COLUMNS = ("bits_per_second", "stylize_rmse_st", "lines_heldout_rmse_st", *TRACKER_COLUMNS)


def _sound_ending(trace: str) -> str:
    """What follows a recording's name in that of its resynthesis by this model or trained model."""
    return f".{trace.replace(' ', '-', 1)}.wav"


def _write_prediction_sound(fit: Fit, voice: Voice, path: Path) -> None:
    from ..praat.sounds import write_wav

    with replacing(path) as partial:
        write_wav(run_resynthesis(voice.sound, plan_resynthesis(fit, voice)), partial)


def _section(job: Job, content: Row, folder: Path) -> str:
    """A recording's part of the page, which links to its sounds where they lie now."""
    sounds = {"measured": job.sound} if job.sound else {}
    sounds |= {trace: folder / (job.name + _sound_ending(trace)) for trace in content["heard"]}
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
    note = f"The figure ends at {end:g} s. Give --plot-end for more."
    return picture if isinstance(picture, str) else replace(picture, notes=(*picture.notes, note))


def _compare_task(settings: Settings, shown: frozenset[str], job: Job, outputs: Outputs) -> Tables:
    recording, _ = with_corrections(outputs.folder, job, load_job(job, settings))
    comparison = compare_utterance(recording.utterance, settings)
    voice = voice_of_job(job, recording, settings) if settings["resynthesize"] else None
    for name, fit in comparison.fits.items():
        if name == fit.model:  # a trained model's prediction would overwrite the fit of its kind
            check = corrections_for(outputs.folder, job, recording.utterance.contour, name).check
            if check and check.holds_fit:
                fit = held_fit(check, recording.utterance, {})
                note = f"The {name} files hold your checked fit; the comparison is of the automatic one."
                comparison = replace(comparison, notes=(*comparison.notes, note))
            write_job_fit(fit, outputs, voice, settings)
        elif voice is not None:
            with blaming(job.source):
                _write_prediction_sound(fit, voice, outputs.path(_sound_ending(name)))
    is_shown, of_figure = job.name in shown, []
    picture = _picture(comparison, job, settings) if settings["figures"] or is_shown else None
    if picture is not None and (settings["figures"] or isinstance(picture, str)):
        of_figure = write_figure(picture, lambda ending: outputs.path(f".comparison{ending}"), settings)
    notes = [*comparison.notes, *of_figure, *outputs.keeper.settle()]
    if settings["resynthesize"] and voice is None:
        notes.append("--resynthesize had no effect, since no sound of the same name lies beside the F0.")
    comparison = replace(comparison, notes=tuple(notes))
    left_out = [
        {"model": name, "status": "left out", "error": why} for name, why in comparison.left_out.items()
    ]
    figure = (
        report.figure(picture, plot_style_of(settings)) if is_shown and isinstance(picture, Picture) else ""
    )
    heard = list(comparison.fits) if voice else []
    return {
        "summary": [row | sources(job, recording) for row in comparison.table] + left_out,
        "report": [{"text": f"{job.name}\n{comparison}"}],
        "page": [report.content_of(comparison, figure) | {"heard": heard}] if is_shown else [],
    }


def _take_design(jobs: list[Job], settings: dict[str, Any]) -> Design:
    """The design's options leave the settings, since a change in them calls for no new fits."""
    names = [job.name for job in jobs]
    conditions = find_conditions(jobs, settings, by_token=False)
    table, *_ = [settings.pop(option.name) for option in CONDITION_OPTIONS]
    how, factors = settings.pop("groups"), settings.pop("factors")
    if len(jobs) == 1 and how != "file":
        warn(["--groups had no effect on one recording, which gives no tests."])
    groups = levels_named(jobs, how, conditions) or assign_jobs(
        jobs, how, "--groups", settings["encoding"], table
    )
    return design_of(conditions.of_files, dict(zip(names, groups, strict=True)), factors)


def _with_conditions(rows: list[Row], conditions: Mapping[str, Row]) -> list[Row]:
    columns = condition_columns(next(iter(conditions.values())), {*columns_of(rows), "error"})
    return [row | condition_cells(conditions[row["file"]], columns) for row in rows]


def _page(run: Run, summary: Summary, folder: Path) -> str:
    job_named = {job.name: job for job in run.jobs}
    sections = [_section(job_named[row["file"]], row, folder) for row in run.rows("page")]
    remarks = [*run.failures, *summary.remarks]
    if len(sections) < len(run.jobs):
        remarks.append(f"{len(sections)} of {len(run.jobs)} recordings are shown below.")
    tables = {
        "Means over the recordings that all models fitted": summary.means,
        "Analysis of variance": summary.anova,
        "Tests": summary.tests,
    }
    return report.page(sections, tables if len(run.jobs) > 1 else {}, remarks)


def run_comparison(
    inputs: Inputs, folder: Path, textgrid: Any, workers: Workers, options: dict[str, Any]
) -> tuple[Run, Summary]:
    """Write comparison.tsv, the means, the tests and report.html."""
    settings = resolve((*COMPARE_OPTIONS, *CORPUS_OPTIONS, *INPUT_OPTIONS), options)
    model_settings(settings)
    plot_style_of(settings)
    jobs = find_jobs(as_list(inputs), folder, textgrid)
    names = [job.name for job in jobs]
    design = _take_design(jobs, settings)
    for path in settings["trained"] or []:
        from ..learn.prediction import load_trained

        load_trained(path)
    trained = [(path, checksum(Path(path))) for path in settings["trained"] or []]
    # Records of a run that had other measures must not be resumed.
    key = settings | {"trained": trained, "measures": list(ComparisonRow.__annotations__), "page": "links"}
    task = partial(_compare_task, settings, frozenset(names[: settings["report_files"]]))
    wait_for_update(folder)
    for model in fitting_models():
        follow_renamed(folder, model.name, jobs)
        take_in_textgrids(folder, model.name, jobs)
    run = run_jobs(task, jobs, folder, "comparison", key, workers)

    rows = list(run.rows("summary"))
    scored = [row for row in rows if row["status"] == "ok"]
    summary = summarize(scored, design)
    labelled = _with_conditions(rows, design.conditions)
    columns = list(dict.fromkeys([*columns_of([*scored, *labelled]), "error"]))
    columns.sort(key=lambda column: column in _LAST_COLUMNS)

    def write_page() -> None:
        with careful_writing() as claim:
            write_text(claim(folder / "report.html"), _page(run, summary, folder))

    write_each(
        [
            partial(keep_table, folder / "comparison.tsv", labelled, columns),
            partial(keep_table, folder / "comparison.means.tsv", summary.means),
            partial(keep_table, folder / "comparison.tests.tsv", summary.tests, TEST_COLUMNS),
            partial(keep_table, folder / "comparison.anova.tsv", summary.anova, ANOVA_COLUMNS),
            write_page,
            partial(
                write_methods,
                folder / f"comparison{ENDING}",
                rows,
                model_settings(settings),
                how_compared(settings),
            ),
        ]
    )
    return run, summary
