"""What each job has done, kept in the output folder so that a run can go on where it stopped."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from ..core.errors import Pyf0Error, blaming
from ..core.labels import Row
from ..core.samples import blocks
from ..core.version import VERSION
from ..fitting.kept_tracks import keeping_tracks
from ..formats.files import change_file, check_readable, checksum, is_one_of, replacing, write_text
from .corrections import Corrections
from .discovery import Job
from .keeping import STATE_FOLDER, TRACKS_FOLDER, Keeper

PREDICTED = "predicted-"
_ROWS_A_BLOCK = 1000
Tables = dict[str, list[Row]]


class Outputs:
    """Hands out a job's output paths, and sees to it that nothing of the user's is written over.

    `earlier` holds the checksums of what this command, and any that makes the same things, has written for the job.
    """

    def __init__(self, folder: Path, job: Job, earlier: list[dict[str, str]]) -> None:
        self.folder, self.job, self.earlier = folder, job, earlier
        self.names: list[str] = []
        self.keeper = Keeper()

    def is_unchanged(self, name: str) -> bool:
        path = self.folder / name
        return path.is_file() and checksum(path) in [own.get(name) for own in self.earlier]

    def is_input(self, path: Path) -> bool:
        return is_one_of(path, self.job.inputs)

    def path(self, ending: str) -> Path:
        name = self.job.name + ending
        path = self.folder / name
        if path.exists() and not self.is_unchanged(name):
            corrected = path.stem == self.job.source.stem and path.parent.samefile(self.job.source.parent)
            if corrected or self.is_input(path):
                raise Pyf0Error(
                    f"{path}: This is one of your own files, and would be overwritten. Give another -o."
                )
            self.keeper.set_aside(path)
        elif self.is_input(path):
            raise Pyf0Error(f"{path}: This is an input, and would be overwritten. Give another -o.")
        self.names.append(name)
        return path


def _read_record(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError):
        return {}


def _write_record(path: Path, record: dict[str, Any], tables: Tables) -> None:
    """As JSON, with the tables some rows at a time: the text of hours of speech need not be held whole."""
    with replacing(path) as partial, partial.open("w", encoding="ascii") as file:
        file.write(json.dumps(record).removesuffix("}") + ', "tables": {')
        for place, (name, rows) in enumerate(tables.items()):
            file.write(", " * bool(place) + json.dumps(name) + ": [")
            for part in blocks(len(rows), _ROWS_A_BLOCK):
                file.write(", " * bool(part.start) + json.dumps(rows[part])[1:-1])
            file.write("]")
        file.write("}}")


def _record_name(name: str) -> str:
    return hashlib.sha256(name.encode(errors="replace")).hexdigest()[:24] + ".record"


def was_written(folder: Path, job: Job, name: str) -> bool:
    """Whether the output of this name is as some command left it."""
    # Not by glob, which in some Pythons goes through all the records for each job.
    state = folder / STATE_FOLDER
    records = [own / _record_name(job.name) for own in state.iterdir()] if state.is_dir() else []
    return checksum(folder / name) in (_read_record(path).get("outputs", {}).get(name) for path in records)


def recording_as_fitted(folder: Path, name: str, model: str, recording: Path) -> str:
    """The checksum that the recording had, since a correction of the fit belongs to that one."""
    recorded = _read_record(folder / STATE_FOLDER / model / _record_name(name)).get("recording")
    return str(recorded or (checksum(recording) if recording.is_file() else ""))


@dataclass(frozen=True)
class Resumable:
    """A job's work, skipped when its inputs, settings and outputs are as they were."""

    work: Callable[[Job, Outputs], Tables]
    folder: Path
    label: str
    settings: dict[str, Any]

    def record_path(self, job: Job) -> Path:
        return self.folder / STATE_FOLDER / self.label / _record_name(job.name)

    def read(self, job: Job) -> dict[str, Any]:
        return _read_record(self.record_path(job))

    def _written_by_others(self, job: Job) -> dict[str, dict[str, str]]:
        own = self.record_path(job)
        paths = (
            folder / own.name for folder in (self.folder / STATE_FOLDER).iterdir() if folder != own.parent
        )
        return {path.parent.name: _read_record(path).get("outputs", {}) for path in paths}

    def __call__(self, job: Job) -> bool:
        """Whether the work had been done already."""
        for path in job.inputs:
            with blaming(path):
                check_readable(path)
        contents = [(str(path.absolute()), checksum(path)) for path in job.inputs]
        corrections = Corrections(self.folder, job.name).stamp(self.label)
        basis = [VERSION, self.settings, contents, corrections]
        if job.speaker:
            # How many files the constants rest on changes no fit.
            basis.append(asdict(replace(job.speaker, n_used=0)))
        signature = hashlib.sha256(json.dumps(basis, sort_keys=True).encode()).hexdigest()
        record = self.read(job)
        record.pop("tables", None)  # an hour's take as much memory as the work itself
        earlier, others = record.get("outputs", {}), self._written_by_others(job)

        def stands(name: str) -> bool:
            """compare and fit write files of the same name, and one's must not pass for the other's."""
            rivals = {other[name] for other in others.values() if name in other} - {earlier[name]}
            return (self.folder / name).exists() and not (rivals and checksum(self.folder / name) in rivals)

        if record.get("signature") == signature and all(map(stands, earlier)):
            return True
        # Should this run die half-way, the old record must not vouch for a mixture of outputs.
        if record:
            write_text(self.record_path(job), json.dumps({"outputs": earlier}))
        # A prediction has the names of a fit, but must not take its place.
        predicting = self.label.startswith(PREDICTED)
        alike = [own for label, own in others.items() if label.startswith(PREDICTED) == predicting]
        outputs = Outputs(self.folder, job, [earlier, *alike])
        with keeping_tracks(self.folder / TRACKS_FOLDER):
            tables = self.work(job, outputs)
        outputs.keeper.settle()
        for stale in set(earlier).difference(outputs.names, *others.values()):
            if outputs.is_unchanged(stale) and not outputs.is_input(self.folder / stale):
                change_file(self.folder / stale, (self.folder / stale).unlink)
        written = {name: checksum(self.folder / name) for name in outputs.names}
        record = {"signature": signature, "corrections": corrections, "outputs": written}
        record["recording"] = dict(contents)[str(job.recording.absolute())]
        _write_record(self.record_path(job), record, tables)
        return False
