"""Aligned TextGrids that the user has corrected or accepted, kept in the output folder's `corrections`.

Every command reads NAME.TextGrid. So a change to that file is saved before a run can replace it, and is put back
afterwards, under whatever name the recording then has.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..core.aligned import WRONG_TEXT
from ..core.errors import Pyf0Error, warn
from ..core.labels import Row
from ..core.lists import first_few
from ..fitting.inputs import read_annotation
from ..formats.files import read_text, write_text
from ..formats.fit_file import format_json
from .apply_corrections import channel_of
from .corrections import (
    ACCEPTED,
    EDITED,
    FOLDER,
    UNCHECKED,
    Identity,
    free_path,
    paths_ending,
    reading_correction,
)
from .job import Job
from .old_records import STATE_FOLDER, rows_file
from .output_folder import OutputFolder, kept_name
from .record import Record
from .runs import Run, Tables

ALIGN = "align"  # the label of its run and its tables
LABELS_VERSION = 1
_FORMAT, _ENDING = "pyf0 checked labels", ".labels.json"


class CheckedLabels(NamedTuple):
    """A whole TextGrid as the user left it. Its `review` is edited or accepted."""

    path: Path
    of: Identity
    review: str
    textgrid: str


class WrittenGrid(NamedTuple):
    """A TextGrid that the command `label` wrote in a folder, and the recording that it is `of`."""

    record: Record
    label: str
    of: Identity
    file: str

    @property
    def path(self) -> Path:
        return self.record.folder / self.file

    @property
    def owner(self) -> str:
        return f"{self.label}/{self.of.name}"

    @property
    def entry(self) -> dict[str, Any]:
        return dict(self.record["files"][self.file])

    @property
    def tables(self) -> Tables:
        return Run(self.record.folder, self.label, []).stored_tables(Job(self.of.name, self.path))

    def warn_unsaved(self, error: Pyf0Error) -> None:
        warn([f"Your changes to {self.file} could not be saved as a correction. {error}"])


_Grid = TypeVar("_Grid", bound=WrittenGrid)


class AlignedGrid(WrittenGrid):
    """One that `align` wrote."""

    @property
    def review(self) -> str:
        return self.entry.get("review", UNCHECKED) if self.record.is_unchanged(self.file) else EDITED

    @property
    def _summary(self) -> Row:
        return self.tables["summary"][0]

    @property
    def confidence(self) -> float:
        return float(self._summary.get("confidence") or 0)

    @property
    def aligned_with(self) -> str:
        return str(self._summary["aligned_with"])

    @property
    def is_flagged(self) -> bool:
        return WRONG_TEXT in self._summary["flags"].split()

    @property
    def has_wrong_text(self) -> bool:
        """Whether the aligner doubts the text, and the user has not settled it."""
        return self.review == UNCHECKED and self.is_flagged


def aligned_grids(record: Record) -> list[AlignedGrid]:
    return written_grids(record, ALIGN, AlignedGrid)


def written_grids(record: Record, command: str, kind: type[_Grid]) -> list[_Grid]:
    grids = []
    for owner, result in record["results"].items():
        label, _, name = owner.partition("/")
        has_rows = label == command and (record.folder / rows_file(label, name)).is_file()
        for file in result["files"] if has_rows else ():
            if file.endswith(".TextGrid") and record.owner_of(file) == owner:
                whose = Identity(result["made_from"]["recording"], result["made_from"]["channel"], name)
                grids.append(kind(record, label, whose, file))
    return grids


def is_same_channel(job: Job, first: int | None, second: int | None) -> bool:
    return first == second or channel_of(job, first) == channel_of(job, second)


def grids_of_channel(job: Job, grids: Sequence[_Grid], may_follow: bool) -> list[_Grid]:
    """Return the grids of the job's channel. If it names none, it `may_follow` the only one that they are of."""
    channel = job.settings.get("channel")
    is_free = may_follow and channel is None and len({grid.of.channel for grid in grids}) == 1
    return [grid for grid in grids if is_free or is_same_channel(job, grid.of.channel, channel)]


def is_output_of(label: str, folder: Path) -> bool:
    """Return whether the run with this label has written to a folder."""
    return (folder / f"{label}.summary.tsv").is_file() and (folder / STATE_FOLDER).is_dir()


def read_checked_labels(path: Path) -> CheckedLabels:
    with reading_correction(path, _FORMAT, LABELS_VERSION) as content:
        whose = Identity.stored_in(content)
        return CheckedLabels(path, whose, EDITED if content["edited"] else ACCEPTED, content["textgrid"] + "")


class StoredLabels:
    """A folder's checked labels, by the checksum of their recording."""

    def __init__(self, folder: OutputFolder) -> None:
        self.folder = folder
        self.by_recording: dict[str, list[CheckedLabels]] = defaultdict(list)
        for path in paths_ending(folder.folder, _ENDING):
            checked = read_checked_labels(path)
            self.by_recording[checked.of.recording].append(checked)

    def of(self, grid: AlignedGrid, job: Job | None = None) -> CheckedLabels | None:
        """Return those of the grid's recording and channel. Its `job` tells which channel an option comes to."""
        channel = grid.of.channel
        own = [
            each
            for each in self.by_recording[grid.of.recording]
            if (is_same_channel(job, each.of.channel, channel) if job else each.of.channel == channel)
        ]
        return max(own, key=lambda each: each.path.stat().st_mtime, default=None)

    def save(self, grid: AlignedGrid, review: str, textgrid: str) -> None:
        """Save the labels, and only then put them in the grid's file."""
        earlier = self.of(grid)
        path = earlier.path if earlier else free_path(self.folder.folder, grid.of.name, ending=_ENDING)
        if earlier and "review" not in grid.entry:  # these labels do not build on the earlier ones
            write_text(kept_name(path), read_text(path))
        content = grid.of.content() | {"edited": review == EDITED, "textgrid": textgrid}
        write_text(path, format_json(_FORMAT, LABELS_VERSION, content))
        checked = CheckedLabels(path, grid.of, review, textgrid)
        others = [each for each in self.by_recording[grid.of.recording] if each.path != path]
        self.by_recording[grid.of.recording] = [*others, checked]
        self.put_back(grid, checked)

    def put_back(self, grid: AlignedGrid, checked: CheckedLabels) -> None:
        if read_text(grid.path) != checked.textgrid:
            write_text(grid.path, checked.textgrid)
        entry = {"checksums": [self.folder.checksum(grid.path)], "review": checked.review}
        if grid.entry | entry != grid.entry:
            self.folder.change(files={grid.file: grid.entry | entry})


def take_in_labels(folder: OutputFolder) -> StoredLabels:
    """Save the changes to aligned TextGrids, and withdraw those whose correction the user has deleted."""
    stored = StoredLabels(folder)
    for grid in aligned_grids(folder):
        if not folder.is_unchanged(grid.file):
            try:
                read_annotation(grid.path, [])
            except Pyf0Error as error:
                grid.warn_unsaved(error)
            else:
                stored.save(grid, EDITED, read_text(grid.path))
        elif "review" in grid.entry and not stored.by_recording[grid.of.recording]:
            # With no checksum it is kept under another name, for it may be the last copy.
            folder.change(files={grid.file: {"owner": grid.owner, "checksums": []}})
            folder.withdraw(grid.owner)
    return stored


@contextmanager
def keeping_checked_labels(folder: OutputFolder, jobs: list[Job]) -> Iterator[None]:
    """Save the user's changes before these jobs are aligned, and put them back afterwards, even after a stop."""
    stored, by_name = take_in_labels(folder), {job.name: job for job in jobs}
    try:
        yield
    finally:
        for grid in aligned_grids(folder):
            checked = stored.of(grid, by_name.get(grid.of.name))
            if checked and folder.is_unchanged(grid.file):
                stored.put_back(grid, checked)


def checked_labels_notes(folder: OutputFolder) -> list[str]:
    """Name the TextGrids that are the user's and not the aligner's, and the corrections of no recording here."""
    grids, notes = aligned_grids(folder), []
    if checked := [grid.of.name for grid in grids if grid.review != UNCHECKED]:
        notes.append(
            f"{len(checked)} TextGrid(s) stay as you corrected or accepted them, whatever the text and options: "
            f'{first_few(checked)}. To have one aligned anew, delete its {_ENDING} file in "{FOLDER}".'
        )
    present, stored = {grid.of.recording for grid in grids}, StoredLabels(folder).by_recording
    if unused := [own[0].of.name for recording, own in stored.items() if recording not in present]:
        notes.append(
            f"The corrected labels of {first_few(unused)} are of other recordings or takes. "
            f'They stay in "{FOLDER}", unused.'
        )
    return notes
