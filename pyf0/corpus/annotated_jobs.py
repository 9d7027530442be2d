"""Giving other commands the tones and targets that `annotate` wrote, as long as these still hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from ..core.errors import warn
from ..core.labels import Row
from ..core.lists import first_few
from ..fitting.methods import counted
from .corrected_labels import WrittenGrid, grids_of_channel, is_output_of
from .corrected_tones import ANNOTATE, annotated_grids, correction_path, is_behind
from .corrections import ACCEPTED, REJECTED, Correction, stored_corrections
from .job import Job, absolute
from .old_records import moved_along
from .record import Record


def _tracks(corrections: Sequence[Correction]) -> list[str]:
    return sorted({each.checksum for each in corrections if not each.model})


def basis_of(job: Job, record: Record, correction: Path | None) -> Row:
    """Return what a job's tones rest on, beside its recording."""
    f0 = job.pitch or (None if job.source == job.recording else job.source)
    return {
        "labels": {absolute(path): record.checksum(path) for path in job.labels},
        "f0": {absolute(f0): record.checksum(f0)} if f0 else {},
        "tracks": _tracks([each for each in job.corrections if each.is_exact]),
        "tones": record.checksum(correction) if correction else "",
    }


class _Annotated:
    """What was annotated in one folder."""

    def __init__(self, record: Record) -> None:
        self.record, self.by_recording, self.tracks = record, defaultdict(list), defaultdict(list)
        self.by_name = {grid.of.name: grid for grid in annotated_grids(record)}
        for grid in self.by_name.values():
            self.by_recording[grid.of.recording].append(grid)
        for each in stored_corrections(record) if self.by_name else ():
            self.tracks[each.of.recording].append(each)

    def grid_of(self, job: Job) -> WrittenGrid | None:
        own = grids_of_channel(job, self.by_recording[job.checksum], may_follow=True)
        if not own and job.source in job.labels and job.name in self.by_name:  # labels alone, as in predict
            named = self.by_name[job.name]
            own = [named] * (self.record.checksum(job.source) in named.tables["basis"][0]["labels"].values())
        return max(own, key=lambda grid: grid.of.name == job.name, default=None)

    def _are_unchanged(self, files: dict[str, str]) -> bool:
        then = self.record["plans"][ANNOTATE]["folder"]
        paths = (moved_along(path, then, self.record.folder) for path in files)
        return list(map(self.record.checksum, paths)) == list(files.values())

    def holds(self, grid: WrittenGrid, basis: Row, job: Job) -> bool:
        """Return whether the labels, the F0 and the corrections are still those that the grid was made from."""
        labels = [self.record.checksum(path) for path in job.labels if path.is_file() and path != grid.path]
        are_same = (
            labels == list(basis["labels"].values()) if labels else self._are_unchanged(basis["labels"])
        )
        f0 = [self.record.checksum(job.pitch)] if job.pitch else []
        is_same_f0 = f0 == list(basis["f0"].values()) if f0 else self._are_unchanged(basis["f0"])
        tracks = _tracks(
            [*self.tracks[grid.of.recording], *(each for each in job.corrections if each.is_exact)]
        )
        return are_same and is_same_f0 and set(tracks) <= set(basis["tracks"]) and not is_behind(grid)


def with_tones(jobs: Sequence[Job], records: Sequence[Record]) -> list[Job]:
    """Give each job its NAME.tones.TextGrid as labels, from these folders or the one that its labels were sought in.

    That file has the job's own tiers under their numbers. The jobs are identified, and have their alignments and
    corrections. One whose labels or F0 have changed since stays as it is, and is named in a warning.
    """
    folders = [_Annotated(record) for record in records if ANNOTATE in record["plans"]]

    @cache
    def annotated_in(folder: Path) -> _Annotated | None:
        return _Annotated(Record(folder)) if is_output_of(ANNOTATE, folder) else None

    stale, rejected = [], []

    def given_tones(job: Job) -> Job:
        if job.aligned and (job.aligned.error or job.has_wrong_text):
            return job
        named = job.labels[0].absolute().parents if job.labels and job.are_labels_named else ()
        offers = [
            (each, grid)
            for each in (*filter(None, map(annotated_in, named)), *folders)
            if (grid := each.grid_of(job))
        ]
        # The user's work comes before drafts, wherever it lies.
        offers.sort(
            key=lambda offer: offer[0].record.is_unchanged(offer[1].file) and not correction_path(offer[1])
        )
        for each, grid in offers:
            tables = grid.tables  # read from its file
            basis = tables["basis"][0]
            if basis["review"] == REJECTED:
                rejected.append(job.name)
                return job
            is_accepted = basis["review"] == ACCEPTED and bool(tables["summary"][0]["drafted_by"])
            with_grid = replace(job, has_checked_tones=bool(basis["tones"]), has_accepted_drafts=is_accepted)
            if job.labels and job.labels[0].absolute() == grid.path and not job.is_earlier:
                return with_grid  # the user named that very file
            if each.holds(grid, basis, job):
                return replace(with_grid, labels=(grid.path,), are_labels_named=True)
            if basis["adds_labels"] or not each.record.is_unchanged(grid.file):
                stale.append(job.name)
                # An earlier run may have given it the grid.
                return (
                    replace(job, labels=tuple(map(Path, basis["labels"]))) if grid.path in job.labels else job
                )
        return job

    jobs = list(map(given_tones, jobs))
    if stale:
        warn(
            [
                f"The drafted or corrected tones of {first_few(stale)} were not used, since their labels, F0 or "
                "corrections have changed. Run annotate again, which keeps your corrections."
            ]
        )
    if rejected:
        warn([f"The tones of {first_few(rejected)} were not used, since you rejected them."])
    return jobs


def accepted_drafts_note(jobs: Sequence[Job]) -> list[str]:
    """Say how many recordings' tones count as the user's, but began as drafts."""
    count = sum(job.has_accepted_drafts for job in jobs)
    recordings = counted(count, "recording")
    note = f"In {recordings}, the tone labels were drafted automatically, and then checked and accepted."
    return [note] if count else []
