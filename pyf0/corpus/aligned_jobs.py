"""Giving aligned labels to the recordings of a run that have none: an earlier run's, or new ones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from ..core.aligned import FAILED, WRONG_TEXT, AlignedLabels
from ..core.errors import warn
from ..core.options import Option, Settings, pick
from ..fitting.auto_alignment import (
    ONLY_FOR_ALIGNING,
    as_aligned,
    asks_to_align,
    load_or_align,
    nothing_aligned_notes,
)
from ..fitting.inputs import CHANNEL, ENCODING, Recording, as_path, load
from ..formats.siblings import annotation_beside
from ..runtime.workers import Workers
from ..segments.alignment.options import PRONUNCIATION_OPTIONS, SENTENCES
from .conditions import find_conditions
from .corrected_labels import ALIGN, AlignedGrid, aligned_grids, is_same_channel, take_in_labels
from .corrections import UNCHECKED
from .job import Job
from .old_records import STATE_FOLDER
from .output_folder import OutputFolder
from .plans import identified, last_plan, save_plan
from .record import Record


class _Alignments:
    """What was aligned in one folder."""

    def __init__(self, record: Record) -> None:
        self.record, self.by_recording = record, defaultdict(list)
        for grid in aligned_grids(record):
            self.by_recording[grid.of.recording].append(grid)
        self.by_path = {grid.path: grid for own in self.by_recording.values() for grid in own}
        self.errors = {
            failure["made_from"]["recording"]: failure["message"]
            for owner, failure in record["failures"].items()
            if owner.startswith(f"{ALIGN}/")
        }

    def grid_of(self, job: Job) -> AlignedGrid | None:
        channel = job.settings.get("channel")
        own = self.by_recording[job.checksum]
        # A study that names no channel reads each recording as it was fitted.
        is_free = channel is None and "given" in job.settings and len({grid.of.channel for grid in own}) == 1
        own = [grid for grid in own if is_free or is_same_channel(job, grid.of.channel, channel)]
        return max(own, key=lambda grid: grid.of.name == job.name, default=None)

    def given_to(self, job: Job, grid: AlignedGrid | None) -> Job:
        """Return the job with the grid as its labels, or with the reason why it has none."""
        if job.checksum in self.errors and not (grid and grid.review != UNCHECKED):
            return replace(job, aligned=AlignedLabels(FAILED, error=self.errors[job.checksum]))
        if grid is None:
            return job
        state = WRONG_TEXT if grid.has_wrong_text else grid.review
        aligned = AlignedLabels(state, grid.aligned_with)
        return replace(job, labels=(grid.path,), aligned=aligned)


def _without_aligned(job: Job) -> Job:
    """Forget the aligned labels of an earlier plan, since the user may have made their own since."""
    if not job.aligned or job.are_labels_named:
        return job
    return replace(job, aligned=None, labels=tuple(annotation_beside(job.source)))


def with_earlier_alignments(jobs: Sequence[Job], records: Sequence[Record]) -> list[Job]:
    """Give the jobs without labels those aligned in these folders, and mark labels that `align` wrote."""
    folders = [_Alignments(record) for record in records]

    @cache
    def around(folder: Path) -> list[_Alignments]:
        above = (each for each in (folder, *folder.parents) if (each / f"{ALIGN}.summary.tsv").is_file())
        return [_Alignments(Record(each)) for each in above if (each / STATE_FOLDER).is_dir()]

    def with_labels(job: Job) -> Job:
        if job.labels:
            path = job.labels[0].absolute()
            own = next((each for each in around(path.parent) if path in each.by_path), None)
            return own.given_to(job, own.by_path[path]) if own else job
        found = [(each, each.grid_of(job)) for each in folders]
        found = [(each, grid) for each, grid in found if grid or job.checksum in each.errors]
        # The user's work comes before the aligner's, wherever it lies.
        found.sort(key=lambda pair: pair[1] is None or pair[1].review == UNCHECKED)
        return found[0][0].given_to(job, found[0][1]) if found else job

    return [with_labels(_without_aligned(job)) for job in jobs]


def _align_texts(lacking: Sequence[Job], folder: OutputFolder, settings: Settings, workers: Workers) -> None:
    """Align those that have a text. Unless this run asks for something else, it goes on with the folder's last."""
    from ..segments.alignment.pronunciations import Lexicon
    from .aligning import TEXT_OPTIONS, align_jobs
    from .texts import find_texts

    options = (*TEXT_OPTIONS, CHANNEL, ENCODING)
    asked = {name: value for name, value in pick(options, settings).items() if value}
    earlier = [job for job in last_plan(folder, ALIGN, with_checksums=False) if job.source.is_file()]
    if not asks_to_align(settings):
        asked = {}
    elif "given" not in lacking[0].settings:  # unlike a study, a fit takes no channel from earlier work
        asked[CHANNEL.name] = settings[CHANNEL.name]
    if earlier and any(earlier[0].settings.get(name) != value for name, value in asked.items()):
        earlier = []
    if not (earlier or asked):
        return
    own = earlier[0].settings if earlier else pick(options, settings)
    conditions = find_conditions(lacking, {**settings, "condition_tiers": None}).of_files
    jobs = {job.name: job for job in earlier}
    for job in lacking:
        last = jobs.get(job.name)
        if last is None or last.source != job.recording.absolute():
            last = Job(job.name, job.recording, sound=job.recording, settings=own)
        jobs[job.name] = replace(last, conditions=last.conditions | conditions[job.name])
    texts = find_texts(list(jobs.values()), own)
    if any(job.name in texts for job in lacking):
        with_texts = [job for job in jobs.values() if job.name in texts]
        Lexicon.of(own)  # so that a wrong dictionary leaves the last plan as it is
        save_plan(folder, ALIGN, with_texts)
        warn(align_jobs(folder, with_texts, own, workers, texts).notes)


def with_alignments(
    jobs: Sequence[Job],
    folder: OutputFolder,
    settings: Settings,
    workers: Workers,
    others: Sequence[Record] = (),
    for_aligning: Sequence[Option] = (*ONLY_FOR_ALIGNING, SENTENCES),
) -> list[Job]:
    """Give labels to the identified jobs that have none. `others` are folders whose alignments come first.

    With a language or a dictionary, those that have a text are aligned in `folder`. Options `for_aligning` have
    no other use in the run.
    """
    if ALIGN in folder["plans"]:
        take_in_labels(folder)
    if asks_to_align(settings) or any(grid.is_older_than_its_text for grid in aligned_grids(folder)):
        # Labels that were aligned here are brought up to date, also if they lie beside their sounds.
        here = {grid.path for grid in aligned_grids(folder)}
        unlabelled = [
            replace(job, labels=(), aligned=None)
            for job in map(_without_aligned, jobs)
            if job.sound and not job.are_labels_named and all(path.absolute() in here for path in job.labels)
        ]
        lacking = [
            job for job in with_earlier_alignments(unlabelled, others) if not job.aligned and not job.copy_of
        ]
        if lacking:
            _align_texts(lacking, folder, settings, workers)
    jobs = with_earlier_alignments(jobs, [*others, folder])
    if not any(job.aligned for job in jobs):
        warn(nothing_aligned_notes(for_aligning, settings))
    return jobs


def other_folder(folder: Record | None, fits: str | None) -> list[Record]:
    """Return the folder that `fits` names, unless that is the run's own."""
    is_other = fits and not (folder and Path(fits).resolve() == folder.folder.resolve())
    return [Record(Path(fits))] if fits and is_other else []


def load_in_study(source: Any, textgrid: Any, pitch: Any, settings: Settings, folder: Path) -> Recording:
    """Read one recording. If it has no labels, it gets those aligned in `folder` before, or else new ones."""
    path, record = as_path(source), Record(folder)
    if textgrid is None and path and ALIGN in record["plans"] and not annotation_beside(path):
        jobs = identified([Job(path.stem, path, sound=path, settings=dict(settings))], record)
        job = with_earlier_alignments(jobs, [record])[0]
        if job.aligned and job.labels and job.aligned.state not in (FAILED, WRONG_TEXT):
            return as_aligned(load(source, list(job.labels), pitch, settings), job.aligned)
    return load_or_align(source, textgrid, pitch, settings, PRONUNCIATION_OPTIONS)
