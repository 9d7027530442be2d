"""Comparing models over files and folders."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..batch.corpus import Inputs, Run, as_list, run_jobs
from ..batch.discovery import Job, find_jobs
from ..batch.keeping import careful_writing, checksum
from ..batch.records import Outputs, Tables
from ..batch.tasks import load_job, sources, voice_of_job, write_job_fit
from ..batch.workers import Workers
from ..core.errors import blaming
from ..core.labels import Row
from ..core.options import Option, Settings, resolve
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.resynthesis import plan_resynthesis, run_resynthesis
from ..formats.conditions import read_conditions
from ..formats.files import write_text
from ..formats.tables import columns_of, write_table
from ..pictures.figure import plot
from . import report, statistics
from .single import COMPARE_OPTIONS, compare_utterance, model_settings

CORPUS_OPTIONS = (
    Option(
        "conditions", str, None, "table with a row for each recording; means are given by each of its columns"
    ),
    Option("report_files", int, 20, "how many recordings the page shows in full", low=0),
    Option("resynthesize", bool, False, "write each model's sound too, besides putting it in the page"),
)
_LONGEST_PLAYER = 60.0


def _compare_task(settings: Settings, shown: frozenset[str], job: Job, outputs: Outputs) -> Tables:
    from ..praat.sounds import to_mono

    recording = load_job(job, settings)
    comparison = compare_utterance(recording.utterance, settings)
    is_heard = settings["resynthesize"] or job.name in shown
    voice = voice_of_job(job, recording, settings) if is_heard else None
    for name, fit in comparison.fits.items():
        if name == fit.model:
            write_job_fit(fit, outputs, voice if settings["resynthesize"] else None, settings)
    plot(comparison, outputs.path(".comparison.png"))
    sounds = {}
    if job.name in shown and voice is not None and voice.sound.duration <= _LONGEST_PLAYER:
        sound = voice.sound
        small = to_mono(sound.resample(16000) if sound.sampling_frequency > 24000 else sound, None, [])
        voice = replace(voice, sound=small)
        with blaming(job.source):
            sounds = {
                name: run_resynthesis(small, plan_resynthesis(fit, voice))
                for name, fit in comparison.fits.items()
            }
        sounds["measured"] = small
    comparison = replace(comparison, notes=(*comparison.notes, *outputs.keeper.settle()))
    left_out = [
        {"model": name, "status": "left out", "error": why} for name, why in comparison.left_out.items()
    ]
    return {
        "summary": [row | sources(job, recording) for row in comparison.table] + left_out,
        "report": [{"text": f"{job.name}\n{comparison}"}],
        "page": [{"html": report.file_section(job.name, comparison, sounds)}] if job.name in shown else [],
    }


def run_comparison(
    inputs: Inputs, folder: Path, textgrid: Any, workers: Workers, options: dict[str, Any]
) -> tuple[Run, list[Row]]:
    """Write comparison.tsv, the means, the tests and report.html. Returns the run and the means."""
    settings = resolve((*COMPARE_OPTIONS, *CORPUS_OPTIONS, *INPUT_OPTIONS), options)
    model_settings(settings)
    jobs = find_jobs(as_list(inputs), folder, textgrid)
    names, table = [job.name for job in jobs], settings.pop("conditions")
    conditions = read_conditions(Path(table), names, settings["encoding"]) if table else {}
    for path in settings["trained"] or []:
        from ..learn.prediction import load_trained

        load_trained(path)
    shown = names[: settings["report_files"]]
    key = settings | {"trained": [(path, checksum(Path(path))) for path in settings["trained"] or []]}
    run = run_jobs(
        partial(_compare_task, settings, frozenset(shown)), jobs, folder, "comparison", key, workers
    )
    rows = list(run.rows("summary"))
    scored = [row for row in rows if row["status"] == "ok"]
    taken = set(columns_of(rows))
    extra = {
        name: {f"condition_{k}" if k in taken else k: v for k, v in row.items()}
        for name, row in conditions.items()
    }
    labelled = [row | extra.get(row["file"], {}) for row in rows]
    means, tests = statistics.means(scored, conditions), statistics.tests(scored)
    sections = [row["html"] for row in run.rows("page")]
    remarks = [
        *run.failures,
        *[f"{len(sections)} of {len(jobs)} recordings are shown below."] * (len(sections) < len(jobs)),
    ]
    tables = (
        {"Means over the recordings that all models fitted": means, "Tests": tests} if len(jobs) > 1 else {}
    )
    columns = list(dict.fromkeys(columns_of([*scored, *labelled]) + ["error"]))
    with careful_writing() as claim:
        write_table(claim(folder / "comparison.tsv"), labelled, columns)
        write_table(claim(folder / "comparison.means.tsv"), means)
        write_table(claim(folder / "comparison.tests.tsv"), tests)
        write_text(claim(folder / "report.html"), report.page(sections, tables, remarks))
    return run, means
