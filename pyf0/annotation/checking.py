"""Checking an annotated folder: the order of its files, saving each change, and bringing the tables up to date."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ..core.errors import Pyf0Error
from ..core.options import Settings
from ..corpus.aligned_jobs import other_folder
from ..corpus.annotated_jobs import basis_of
from ..corpus.corrected_labels import WrittenGrid
from ..corpus.corrected_tones import (
    ANNOTATE,
    StoredTones,
    ToneCorrections,
    Written,
    annotated_grids,
    correction_path,
    is_behind,
    path_for_saving,
    save_tones,
    take_in_tones,
    write_checked_tones,
)
from ..corpus.earlier_work import with_study_work
from ..corpus.job import Job
from ..corpus.output_folder import NewFiles, OutputFolder
from ..corpus.plans import last_plan
from ..corpus.readings import READINGS
from ..corpus.record import Record, checksum_if_readable
from ..corpus.runs import Run, Tables, do_jobs
from .corpus import CHOICES, Marker
from .editing import ToneWork, same_drafts
from .reading import read_task, speaker_ranges
from .stored import StoredGrid
from .tables import AnnotatedRun, write_tables
from .teaching import teacher_for


class Entry(NamedTuple):
    """An annotated file. `least_confidence` is None if it has no automatic label."""

    name: str
    review: str
    n_automatic: int
    least_confidence: float | None
    n_doubtful_targets: int


def _settings(record: Record) -> Settings:
    if CHOICES not in record["progress"]:
        raise Pyf0Error(
            f"{record.folder}: Nothing was annotated here. Give the output folder of Find accents and tones."
        )
    return dict(record["progress"][CHOICES]["settings"])


def _planned(record: Record) -> dict[str, tuple[Job, WrittenGrid]]:
    """Return the files of the last run's tables that have a TextGrid, by name."""
    grids = {grid.of.name: grid for grid in annotated_grids(record)}
    jobs = last_plan(record, ANNOTATE, with_checksums=False)
    return {job.name: (job, grids[job.name]) for job in jobs if job.name in grids and not job.copy_of}


def annotated_files(output: Path) -> list[Entry]:
    """Return a folder's annotated files: first that with the least sure label, and then by their doubtful targets."""
    record, entries = Record(output), []
    _settings(record)
    for job, grid in _planned(record).values():
        row = grid.tables["summary"][0]
        entries.append(Entry(job.name, *(row[name] for name in Entry._fields[1:])))
    return sorted(
        entries,
        key=lambda each: (not each.n_automatic, each.least_confidence, -each.n_doubtful_targets, each.name),
    )


def _read_again(folder: OutputFolder) -> tuple[dict[str, Job], dict[str, str]]:
    """Read the recordings whose track or fit was corrected since. Return their jobs and the errors, by name."""
    planned = _planned(folder)
    jobs = with_study_work([job for job, _ in planned.values()], folder, _settings(folder)["fits"])

    def is_corrected(job: Job) -> bool:
        result = folder["results"].get(f"{READINGS}/{job.name}")
        corrections = [*sorted(each.checksum for each in job.corrections), *(job.aligned or ())]
        return bool(result and result["made_from"]["corrections"] != corrections)

    corrected, errors = {}, {}
    for job in filter(is_corrected, jobs):
        then, now = planned[job.name][1].tables["basis"][0], basis_of(job, folder, None)
        is_same = all([*then[name].values()] == [*now[name].values()] for name in ("labels", "f0"))
        if is_same and folder.checksum(job.recording) == job.checksum:
            corrected[job.name] = job
        else:
            errors[job.name] = (
                f"{job.source}: It or its labels have changed or gone. Annotate the folder again."
            )
    plain = [replace(job, speaker=None) for job in corrected.values()]
    errors |= do_jobs(folder, READINGS, read_task, plain, None, "Reading")
    return {name: job for name, job in corrected.items() if name not in errors}, errors


def _write_again(folder: OutputFolder, read: Mapping[str, Job]) -> dict[str, str]:
    """Write the TextGrids and rows that lack a correction, or that were `read` again. Return the errors by name."""
    settings, planned = _settings(folder), _planned(folder)
    everyone = [job for job, _ in planned.values()]
    records = [folder, *other_folder(folder, settings["fits"])]
    corrections = [ToneCorrections(record.folder, everyone) for record in records]
    teacher = teacher_for(settings, [])._replace(learnt=frozenset(folder["progress"][CHOICES]["learnt"]))
    # A corrected track moves its speaker's range, in which all their recordings are measured.
    speakers = {job.speaker.name for job in read.values() if job.speaker}
    theirs = [job for job in everyone if job.speaker and job.speaker.name in speakers]
    ranges = speaker_ranges(Run(folder.folder, READINGS, []), theirs)

    def work(job: Job, files: NewFiles) -> Tables:
        grid = planned[job.name][1]
        voices = ranges if job.name in ranges or job.name in read else {job.name: StoredGrid(grid).voice}
        drafter = same_drafts(Written.of(grid).drafts, settings)
        tables = Marker(folder, settings, corrections, voices).mark(
            teacher._replace(drafter=drafter), job, files
        )
        # It still rests on the recording and the labels as they were last read.
        basis = basis_of(read[job.name], folder, None) if job.name in read else grid.tables["basis"][0]
        return tables | {
            "basis": [tables["basis"][0] | {name: basis[name] for name in ("labels", "f0", "tracks")}]
        }

    jobs = [
        replace(job, pitch=None, labels=())
        for name, (job, grid) in planned.items()
        if name in read or is_behind(grid) or (name in ranges and ranges[name] != StoredGrid(grid).voice)
    ]
    return do_jobs(folder, ANNOTATE, work, jobs, None, "Annotating")


@dataclass
class AnnotatedFile:
    """One file while it is checked. `stored` is its correction as last saved, and `checksum` that of its file."""

    output: Path
    grid_file: str
    stored: StoredTones
    checksum: str
    hides_another: bool
    scheme: str

    @property
    def verdict(self) -> str:
        return self.stored.checked.verdicts.get(self.scheme, "")

    @property
    def is_edited(self) -> bool:
        return self.stored.checked.has_edits(self.scheme)

    @classmethod
    def open(cls, output: Path, name: str) -> tuple[AnnotatedFile, ToneWork]:
        record = Record(output)
        settings, planned = _settings(record), _planned(record)
        if name not in planned or not (stored := StoredGrid(planned[name][1])).has_reading:
            raise Pyf0Error(f"{output}: {name} is not among the annotated files. Annotate the folder again.")
        grid, learnt = stored.grid, record["progress"][CHOICES]["learnt"]
        if not record.is_unchanged(grid.file):
            with OutputFolder.locked(output) as folder:
                save_tones(folder, grid, stored.checked)
            return cls.open(output, name)
        written, path = Written.of(grid), path_for_saving(grid)
        work = ToneWork.of(stored.heard, stored.checked, written.drafts, settings, learnt)
        saved = StoredTones(path, grid.of, written.melody, stored.checked)
        is_elsewhere = correction_path(grid) not in (None, path)
        return cls(output, grid.file, saved, checksum_if_readable(path), is_elsewhere, written.scheme), work

    def save(self, work: ToneWork) -> None:
        """Save the corrections. It takes no lock, so no click waits; the TextGrid and tables need `update_tables`."""
        if work.checked == self.stored.checked:
            return
        if checksum_if_readable(self.stored.path) != self.checksum:
            raise Pyf0Error(f"Not saved: {self.grid_file} has changed since it was opened. Open it again.")
        stored = self.stored._replace(checked=work.checked)
        write_checked_tones(stored, self.hides_another)
        self.stored, self.checksum = stored, checksum_if_readable(stored.path)


def is_annotated(output: Path) -> bool:
    return CHOICES in Record(output)["progress"]


def update_tables(output: Path) -> list[str]:
    """Bring the TextGrids and tables up to date with the corrected tones and tracks. Return what could not be done."""
    _settings(Record(output))
    with OutputFolder.locked(output) as folder:
        take_in_tones(folder, annotated_grids(folder))
        planned, (read, errors) = _planned(folder), _read_again(folder)
        errors |= _write_again(folder, read)
        choices = folder["progress"][CHOICES]
        jobs = last_plan(folder, ANNOTATE, with_checksums=False)
        failed = {
            job.name: choices["errors"].get(job.name, "Its TextGrid is missing. Annotate the folder again.")
            for job in jobs
            if not (job.name in planned or job.copy_of or job.has_wrong_text)
        }
        run = AnnotatedRun(folder.folder, ANNOTATE, jobs, failed | errors)
        write_tables(folder, run, choices["settings"])
    return list(errors.values())
