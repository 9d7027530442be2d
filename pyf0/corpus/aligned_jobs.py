"""Giving aligned labels to the recordings of a run that have none: an earlier run's, or new ones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from ..core.aligned import FAILED, WRONG_TEXT, AlignedLabels
from ..core.errors import Pyf0Error, warn
from ..core.lists import first_few
from ..core.options import Option, Settings, pick
from ..fitting.auto_alignment import (
    ONLY_FOR_ALIGNING,
    as_aligned,
    asks_to_align,
    load_or_align,
    nothing_aligned_notes,
)
from ..fitting.inputs import CHANNEL, ENCODING, Recording, as_path, load
from ..fitting.text_labels import are_only_text, kept_beside_aligned
from ..formats.siblings import SOUND_SUFFIXES, annotation_among, annotation_beside, siblings_of
from ..runtime.workers import Workers
from ..segments.alignment.options import PRONUNCIATION_OPTIONS, SENTENCES
from .conditions import CONDITION_OPTIONS, find_conditions
from .corrected_labels import (
    ALIGN,
    AlignedGrid,
    aligned_grids,
    grids_of_channel,
    is_output_of,
    take_in_labels,
)
from .corrections import UNCHECKED
from .job import Job
from .output_folder import OutputFolder
from .plans import identified, last_plan, save_plan
from .record import Record


class _Alignments:
    """What was aligned in one folder."""

    def __init__(self, record: Record, jobs: Sequence[Job], settings: Settings) -> None:
        self.record, self.by_recording = record, defaultdict(list)
        self.jobs, self.settings = jobs, settings
        for grid in aligned_grids(record):
            self.by_recording[grid.of.recording].append(grid)
        self.by_path = {grid.path: grid for own in self.by_recording.values() for grid in own}
        self.errors = {
            failure["made_from"]["recording"]: failure["message"]
            for owner, failure in record["failures"].items()
            if owner.startswith(f"{ALIGN}/")
        }

    def grid_of(self, job: Job) -> AlignedGrid | None:
        # A study that names no channel reads each recording as it was fitted.
        own = grids_of_channel(job, self.by_recording[job.checksum], may_follow="given" in job.settings)
        return max(own, key=lambda grid: grid.of.name == job.name, default=None)

    @cached_property
    def changed(self) -> dict[str, Job]:
        from .changed_texts import changed_since_aligned

        return changed_since_aligned(self.record, [job for job in self.jobs if job.sound], self.settings)

    def offer(self, job: Job, grid: AlignedGrid | None) -> _Offer | None:
        if grid and grid.review != UNCHECKED:
            return _Offer(grid)
        if grid or job.checksum in self.errors:
            return _Offer(grid, self.errors.get(job.checksum, ""), self.changed.get(job.name))
        return None


class _Offer(NamedTuple):
    """What a folder has for a job: a grid or an error. If that is out of date, `again` would align it anew."""

    grid: AlignedGrid | None
    error: str = ""
    again: Job | None = None

    @property
    def rank(self) -> tuple[bool, bool]:
        """The user's work comes before the aligner's, wherever it lies, and the present text before an old one."""
        return self.grid is None or self.grid.review == UNCHECKED, self.again is not None

    def given_to(self, job: Job) -> Job:
        """Return the job with the grid as its labels, or with the reason why it has none."""
        if self.again or self.error or self.grid is None:
            changed = f"{job.recording}: Its text or pronunciations have changed since it was aligned. Align it again."
            return replace(job, aligned=AlignedLabels(FAILED, error=changed if self.again else self.error))
        state = WRONG_TEXT if self.grid.has_wrong_text else self.grid.review
        return replace(
            job,
            labels=(self.grid.path, *_utterance_files(job, self.grid)),
            aligned=AlignedLabels(state, self.grid.aligned_with),
        )


def _has_only_text(job: Job, settings: Settings) -> bool:
    return not job.are_labels_named and are_only_text(job.labels, {**job.settings, **settings})


def _utterance_files(job: Job, grid: AlignedGrid) -> list[Path]:
    """Return the user's file of utterances, whose tiers stay in use, also where the grid lies beside it."""
    if job.are_labels_named or not job.labels:
        return []
    own = annotation_among(
        [path for path in siblings_of(job.source) if path.absolute() != grid.path], job.source
    )
    return kept_beside_aligned(own) if are_only_text(own, {}) else []


def _without_aligned(job: Job) -> Job:
    """Forget the aligned labels of an earlier plan, since the user may have made their own since."""
    if not job.aligned or job.are_labels_named:
        return job
    return replace(job, aligned=None, labels=tuple(annotation_beside(job.source)))


def _offers(jobs: Sequence[Job], records: Sequence[Record], settings: Settings) -> dict[str, _Offer]:
    """Return the best offer for each job that has no labels, only utterances, or labels that `align` wrote."""
    folders = [_Alignments(record, jobs, settings) for record in records]

    @cache
    def alignments_in(folder: Path) -> _Alignments | None:
        return _Alignments(Record(folder), jobs, settings) if is_output_of(ALIGN, folder) else None

    def best(job: Job) -> _Offer | None:
        offers = list(filter(None, (each.offer(job, each.grid_of(job)) for each in folders)))
        if job.labels:
            path = job.labels[0].absolute()
            around = filter(None, map(alignments_in, path.parents))
            own = next((each.offer(job, each.by_path[path]) for each in around if path in each.by_path), None)
            if own and own.again:
                offers.insert(0, own)
            elif own or not (offers and _has_only_text(job, settings)):
                return own
        return min(offers, key=lambda offer: offer.rank, default=None)

    return {job.name: offer for job in jobs if (offer := best(job))}


def with_earlier_alignments(jobs: Sequence[Job], records: Sequence[Record]) -> list[Job]:
    """Give the jobs without labels those aligned in these folders, and mark labels that `align` wrote.

    No job gets unchecked labels of a text that has changed since.
    """
    jobs = list(map(_without_aligned, jobs))
    offers = _offers(jobs, records, {})
    return [offers[job.name].given_to(job) if job.name in offers else job for job in jobs]


def _align_texts(
    lacking: Sequence[Job],
    again: Mapping[str, Job],
    folder: OutputFolder,
    settings: Settings,
    workers: Workers,
) -> None:
    """Align those that have a text. Unless this run asks for something else, it goes on as they were aligned.

    Those with a changed text are among the `lacking`, and `again` says how they were aligned.
    """
    from ..segments.alignment.pronunciations import Lexicon
    from .aligning import TEXT_OPTIONS, align_jobs
    from .changed_texts import with_full_paths, with_present_conditions
    from .texts import find_texts, tells_text

    def agree(first: Settings, second: Settings) -> bool:
        return all(second.get(name) == value for name, value in first.items())

    options, settings = (*TEXT_OPTIONS, CHANNEL, ENCODING), with_full_paths(settings)
    asked = {name: value for name, value in pick(options, settings).items() if value}
    if not asks_to_align(settings):
        asked = {}
    elif "given" not in lacking[0].settings:  # unlike a study, a fit takes no channel from earlier work
        asked[CHANNEL.name] = settings[CHANNEL.name]
    earlier = [job for job in last_plan(folder, ALIGN, with_checksums=False) if job.source.is_file()]
    own = next((job.settings for job in (*again.values(), *earlier[:1]) if agree(asked, job.settings)), None)
    own = own or pick(options, settings)
    if not (asked or again):
        return
    pronouncing = {"language": own["language"]} | asked
    earlier = [job for job in earlier if agree(pronouncing, job.settings)]
    conditions = find_conditions(lacking, {**settings, "condition_tiers": None}).of_files
    if any(map(tells_text, conditions.values())):
        own = {**own, **pick(CONDITION_OPTIONS, settings)}
        jobs = {job.name: job for job in earlier}
    else:
        jobs = {job.name: job for job in with_present_conditions(earlier, own)}
    for job in lacking:
        last = again.get(job.name) or jobs.get(job.name)
        if last is None or last.source.absolute() != job.recording.absolute():
            last = Job(job.name, job.recording, sound=job.recording)
        if asked or agree(pick(options, last.settings or own), own):
            jobs[job.name] = replace(last, conditions=last.conditions | conditions[job.name])
    texts = find_texts(list(jobs.values()), own)
    if any(job.name in texts for job in lacking):
        with_texts = [replace(job, settings=own) for job in jobs.values() if job.name in texts]
        Lexicon.of(own)  # so that a wrong dictionary leaves the last plan as it is
        save_plan(folder, ALIGN, with_texts)
        warn(align_jobs(folder, with_texts, own, workers, texts).notes)


def _lacking(jobs: Sequence[Job], folder: Record, others: Sequence[Record], settings: Settings) -> list[Job]:
    """Return the jobs that only an alignment in `folder` gives labels, also if that lies beside their sounds."""
    here = {grid.path for grid in aligned_grids(folder)}
    unlabelled = [
        replace(job, labels=())
        for job in jobs
        if job.sound
        and not job.are_labels_named
        and (all(path.absolute() in here for path in job.labels) or _has_only_text(job, settings))
    ]
    offers = _offers(unlabelled, others, settings)
    return [job for job in unlabelled if job.name not in offers or offers[job.name].again]


def with_alignments(
    jobs: Sequence[Job],
    folder: OutputFolder,
    settings: Settings,
    workers: Workers,
    others: Sequence[Record] = (),
    for_aligning: Sequence[Option] = (*ONLY_FOR_ALIGNING, SENTENCES),
) -> list[Job]:
    """Give labels to the identified jobs that have none. `others` are folders whose alignments come first.

    With a language or a dictionary, those that have a text are aligned in `folder`. So are those whose text has
    changed since they were aligned, here or elsewhere. Options `for_aligning` have no other use in the run.
    """
    if ALIGN in folder["plans"]:
        take_in_labels(folder)
    jobs = list(map(_without_aligned, jobs))
    offers = _offers(jobs, [*others, folder], settings)
    again = {name: offer.again for name, offer in offers.items() if offer.again}
    if again or asks_to_align(settings):
        names = {*again, *(job.name for job in _lacking(jobs, folder, others, settings))}
        if lacking := [job for job in jobs if job.name in names and not job.copy_of]:
            _align_texts(lacking, again, folder, settings, workers)
            offers = _offers(jobs, [*others, folder], settings)
        if again:
            warn(
                [
                    f"These were aligned again, as their text or pronunciations had changed: {first_few(list(again))}."
                ]
            )
    jobs = [offers[job.name].given_to(job) if job.name in offers else job for job in jobs]
    if not any(job.aligned for job in jobs):
        warn(nothing_aligned_notes(for_aligning, settings))
    return jobs


def other_folder(folder: Record | None, fits: str | None) -> list[Record]:
    """Return the folder that `fits` names, unless that is the run's own."""
    is_other = fits and not (folder and Path(fits).resolve() == folder.folder.resolve())
    return [Record(Path(fits))] if fits and is_other else []


@contextmanager
def scratch_folder() -> Iterator[OutputFolder]:
    """Give a folder to align in, for a command that keeps no TextGrids."""
    with TemporaryDirectory() as path, OutputFolder.locked(Path(path)) as folder:
        yield folder


def load_in_study(
    source: Any,
    textgrid: Any,
    pitch: Any,
    settings: Settings,
    folder: Path | None,
    for_aligning: Sequence[Option] = PRONUNCIATION_OPTIONS,
) -> Recording:
    """Read one recording. If it has no labels, it gets those aligned in `folder` before, or else new ones."""
    path, named = as_path(source), as_path(textgrid)
    records = [Record(folder)] if folder else []
    if path and path.suffix.lower() in SOUND_SUFFIXES and (named or textgrid is None):
        labels = (named,) if named else tuple(annotation_beside(path))
        job = Job(
            path.stem, path, sound=path, labels=labels, are_labels_named=bool(named), settings=dict(settings)
        )
        job = identified([job], None)[0]
        offer = _offers([job], records, settings).get(job.name)
        with ExitStack() as stack:
            if offer and offer.again:
                job = with_alignments(
                    [job], stack.enter_context(scratch_folder()), settings, Workers(1), records
                )[0]
            elif offer:
                job = offer.given_to(job)
            if job.aligned and job.labels:
                if job.aligned.error:
                    raise Pyf0Error(job.aligned.error)
                if labels or not job.has_wrong_text:
                    return as_aligned(load(source, job.label_sources, pitch, settings), job.aligned)
        if job.aligned and not asks_to_align(settings):
            warn([f"It has no labels, since its text could not be aligned ({job.aligned.state})."], path)
    return load_or_align(source, textgrid, pitch, settings, for_aligning)
