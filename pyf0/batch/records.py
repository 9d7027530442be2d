"""What each job has done, kept in the output folder so that a run can go on where it stopped."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.errors import Pyf0Error, blaming
from ..core.labels import Row
from ..core.version import VERSION
from ..formats.files import check_readable, write_text
from .discovery import Job

STATE_FOLDER = ".pyf0"
Tables = dict[str, list[Row]]


def checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def keep_aside(path: Path) -> Path:
    number = 1
    while (kept := path.with_name(f"{path.stem}.edited-{number}{path.suffix}")).exists():
        number += 1
    return path.rename(kept)


class Outputs:
    """Hands out a job's output paths, and sees to it that nothing of the user's is written over.

    `earlier` holds the checksums of what each command, not only this one, has written for the job.
    """

    def __init__(self, folder: Path, job: Job, earlier: list[dict[str, str]]) -> None:
        self.folder, self.job, self.earlier = folder, job, earlier
        self.names: list[str] = []
        self.notes: list[str] = []
        self.unknown: list[tuple[Path, Path]] = []

    def is_unchanged(self, name: str) -> bool:
        path = self.folder / name
        return path.is_file() and checksum(path) in [own.get(name) for own in self.earlier]

    def is_input(self, path: Path) -> bool:
        return path.exists() and any(other.exists() and path.samefile(other) for other in self.job.inputs)

    def path(self, ending: str) -> Path:
        name = self.job.name + ending
        path = self.folder / name
        if path.exists() and not self.is_unchanged(name):
            corrected = path.stem == self.job.source.stem and path.parent.samefile(self.job.source.parent)
            if corrected or self.is_input(path):
                raise Pyf0Error(
                    f"{path}: This is one of your own files, and would be overwritten. Give another -o."
                )
            kept = keep_aside(path)
            if any(name in own for own in self.earlier):
                self.notes.append(f"{path.name} had been edited, and was kept as {kept.name}.")
            else:
                self.unknown.append((path, kept))
        elif self.is_input(path):
            raise Pyf0Error(f"{path}: This is an input, and would be overwritten. Give another -o.")
        self.names.append(name)
        return path

    def drop_duplicates(self) -> None:
        """A file that no record knew was only left by a killed run, if it has now been written again alike."""
        for path, kept in self.unknown:
            if checksum(path) == checksum(kept):
                kept.unlink()


def _read_record(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError):
        return {}


@dataclass(frozen=True)
class Resumable:
    """A job's work, skipped when its inputs, settings and outputs are as they were."""

    work: Callable[[Job, Outputs], Tables]
    folder: Path
    label: str
    settings: dict[str, Any]

    def record_path(self, job: Job) -> Path:
        key = hashlib.sha256(job.name.encode(errors="replace")).hexdigest()[:24]
        return self.folder / STATE_FOLDER / self.label / f"{key}.record"

    def read(self, job: Job) -> dict[str, Any]:
        return _read_record(self.record_path(job))

    def _written_by_others(self, job: Job) -> list[dict[str, str]]:
        own = self.record_path(job)
        paths = (
            folder / own.name for folder in (self.folder / STATE_FOLDER).iterdir() if folder != own.parent
        )
        return [_read_record(path).get("outputs", {}) for path in paths]

    def __call__(self, job: Job) -> bool:
        """Whether the work had been done already."""
        for path in job.inputs:
            with blaming(path):
                check_readable(path)
        contents = [(str(path.absolute()), checksum(path)) for path in job.inputs]
        signature = hashlib.sha256(
            json.dumps([VERSION, self.settings, contents], sort_keys=True).encode()
        ).hexdigest()
        record = self.read(job)
        earlier, others = record.get("outputs", {}), self._written_by_others(job)

        def stands(name: str) -> bool:
            """compare and fit write files of the same name, and one's must not pass for the other's."""
            rivals = {other[name] for other in others if name in other} - {earlier[name]}
            return (self.folder / name).exists() and not (rivals and checksum(self.folder / name) in rivals)

        if record.get("signature") == signature and all(map(stands, earlier)):
            return True
        # Should this run die half-way, the old record must not vouch for a mixture of outputs.
        if record:
            write_text(self.record_path(job), json.dumps({"outputs": earlier}))
        outputs = Outputs(self.folder, job, [earlier, *others])
        tables = self.work(job, outputs)
        outputs.drop_duplicates()
        for stale in set(earlier).difference(outputs.names, *others):
            if outputs.is_unchanged(stale) and not outputs.is_input(self.folder / stale):
                (self.folder / stale).unlink()
        written = {name: checksum(self.folder / name) for name in outputs.names}
        write_text(
            self.record_path(job), json.dumps({"signature": signature, "outputs": written, "tables": tables})
        )
        return False
