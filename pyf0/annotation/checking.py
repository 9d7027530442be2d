"""Checking an annotated folder: the order of its files, saving each change, and bringing the tables up to date."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ..core.errors import Pyf0Error
from ..core.options import Settings
from ..core.tiers import Tier
from ..corpus.aligned_jobs import other_folder
from ..corpus.corrected_labels import WrittenGrid
from ..corpus.corrected_tones import (
    ANNOTATE,
    CheckedTones,
    ToneCorrections,
    Written,
    annotated_grids,
    is_behind,
    save_tones,
    take_in_tones,
)
from ..corpus.job import Job
from ..corpus.output_folder import NewFiles, OutputFolder
from ..corpus.plans import last_plan
from ..corpus.record import Record
from ..corpus.runs import Tables, do_jobs
from .corpus import CHOICES, Marker
from .marking import Drafter, Marked, drafter_of, mark_recording
from .recordings import tones_drafted_in
from .speech import Speech, Tone
from .stored import StoredGrid
from .tables import AnnotatedRun, write_tables
from .target import Target
from .teaching import teacher_for


class Entry(NamedTuple):
    """An annotated file. `least_confidence` is None if it has no automatic label."""

    name: str
    recording: Path
    has_sound: bool
    flags: tuple[str, ...]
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
        counts = (row[name] for name in Entry._fields[4:])
        entries.append(Entry(job.name, job.recording, bool(job.sound), tuple(row["flags"].split()), *counts))
    return sorted(
        entries,
        key=lambda each: (not each.n_automatic, each.least_confidence, -each.n_doubtful_targets, each.name),
    )


def _same_drafts(written: Written, settings: Settings) -> Drafter:
    """Return a drafter that gives what was drafted before, so that nothing has to be learnt again."""
    lexical = settings["labels"]

    def draft(speech: Speech) -> list[Tone]:
        return tones_drafted_in(speech, written.drafts and written.drafts.automatic, settings, lexical) or []

    return drafter_of(draft, lexical, written.drafts.method if written.drafts else "")


def _write_again(folder: OutputFolder, names: Sequence[str]) -> dict[str, str]:
    """Write these files' TextGrids and rows with their present corrections. Return the errors by name."""
    settings, planned = _settings(folder), _planned(folder)
    everyone = [job for job, _ in planned.values()]
    records = [folder, *other_folder(folder, settings["fits"])]
    corrections = [ToneCorrections(record.folder, everyone) for record in records]
    teacher = teacher_for(settings, [])._replace(learnt=frozenset(folder["progress"][CHOICES]["learnt"]))

    def work(job: Job, files: NewFiles) -> Tables:
        grid = planned[job.name][1]
        marker = Marker(folder, settings, corrections, {job.name: StoredGrid(grid).voice})
        tables = marker.mark(teacher._replace(drafter=_same_drafts(Written.of(grid), settings)), job, files)
        # It still rests on the recording and the labels as the last run read them.
        earlier = {name: grid.tables["basis"][0][name] for name in ("labels", "f0", "tracks")}
        return tables | {"basis": [tables["basis"][0] | earlier]}

    jobs = [replace(planned[name][0], pitch=None, labels=()) for name in names]
    return do_jobs(folder, ANNOTATE, work, jobs, None, "Annotating")


@dataclass(frozen=True)
class AnnotatedFile:
    """One state of a file while it is checked. `changed` gives the next, and to undo is to save an earlier one."""

    checked: CheckedTones
    marked: Marked
    _stored: StoredGrid
    _settings: Settings

    @classmethod
    def open(cls, output: Path, name: str) -> AnnotatedFile:
        record = Record(output)
        settings, planned = _settings(record), _planned(record)
        if name not in planned or not (stored := StoredGrid(planned[name][1])).has_reading:
            raise Pyf0Error(f"{output}: {name} is not among the annotated files. Annotate the folder again.")
        drafter = _same_drafts(Written.of(stored.grid), settings)
        return cls(
            stored.checked, mark_recording(stored.heard, stored.checked, drafter, settings), stored, settings
        )

    @property
    def speech(self) -> Speech:
        return self.marked.labelled.speech

    @property
    def tones(self) -> list[Tone]:
        return self.marked.labelled.tones

    @property
    def targets(self) -> list[Target]:
        return self.marked.targets

    @property
    def tones_tier(self) -> Tier:
        """The tier of tones: points or, for lexical tones and some users' own, intervals."""
        assert self.marked.labelled.tier is not None
        return self.marked.labelled.tier

    @property
    def targets_tier(self) -> Tier | None:
        """The tier of targets, which lexical tones lack."""
        return next(iter(self.marked.written.targets), None)

    @property
    def verdict(self) -> str:
        """Accepted, rejected or empty."""
        return self.checked.verdicts.get(self.marked.written.scheme, "")

    def changed(
        self, tones: Tier | None = None, targets: Tier | None = None, verdict: str | None = None
    ) -> AnnotatedFile:
        """Return the file with these in place of `tones_tier`, `targets_tier` or `verdict`. Nothing is written."""
        grid, written = self.marked.grid, self.marked.written
        new = {self.tones_tier: tones, self.targets_tier: targets}
        tiers = tuple(replace(new.get(tier) or tier, name=tier.name) for tier in grid.tiers)
        checked = self.checked.after(written, replace(grid, tiers=tiers), verdict)
        drafter = _same_drafts(written, self._settings)
        return replace(
            self, checked=checked, marked=mark_recording(self._stored.heard, checked, drafter, self._settings)
        )

    def save(self) -> None:
        """Save this state and write its TextGrid. The tables wait for `update_tables`."""
        stored, name = self._stored, self._stored.grid.of.name
        with OutputFolder.locked(stored.grid.record.folder) as folder:
            _, grid = _planned(folder).get(name, (None, None))
            if grid is None or folder.checksum(grid.path) != stored.checksum:
                raise Pyf0Error(
                    f"Not saved: {stored.grid.file} has changed since it was opened. Open it again."
                )
            save_tones(folder, grid, self.checked)
            if errors := _write_again(folder, [name]):
                raise Pyf0Error(errors[name])
            stored.checksum = folder.checksum(grid.path)


def update_tables(output: Path) -> list[str]:
    """Bring the TextGrids and tables up to date with the corrected tones. Return what could not be done."""
    _settings(Record(output))
    with OutputFolder.locked(output) as folder:
        take_in_tones(folder, annotated_grids(folder))
        planned = _planned(folder)
        errors = _write_again(folder, [name for name, (_, grid) in planned.items() if is_behind(grid)])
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
