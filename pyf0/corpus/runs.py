"""Doing a plan's jobs in an output folder. A result is used again only if all that it was made from still holds."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ..core.errors import Pyf0Error, blaming, describe
from ..core.labels import Row
from ..core.samples import blocks
from ..core.tiers import fold
from ..core.version import VERSION
from ..fitting.kept_tracks import keeping_tracks
from ..formats.files import check_readable, digest_of, replacing
from ..runtime.progress import steps
from ..runtime.workers import Failure, Workers, run_each
from .job import Job, absolute
from .old_records import STATE_FOLDER, rows_file
from .output_folder import NewFiles, OutputFolder
from .record import Record

TRACKS_FOLDER = f"{STATE_FOLDER}/tracks"
COPY = "copy"  # a status in a summary
_ROWS_A_BLOCK = 1000

# A job's rows, by the name of their table. Those of "corrections" have the `path` of each that was used.
Tables = dict[str, list[Row]]
Work = Callable[[Job, NewFiles], Tables]


def made_from(job: Job, record: Record) -> dict[str, Any]:
    """Return all that a job's result depends on."""
    # How many files a speaker's constants rest on changes no fit.
    speaker = job.speaker and asdict(replace(job.speaker, n_used=0))
    return {
        "version": VERSION,
        "settings": digest_of(job.settings, speaker),
        "names": digest_of(list(map(absolute, job.inputs)), job.taken_models),
        "inputs": [record.checksum(path) for path in (*job.inputs, *job.read_like.values())],
        "corrections": [*sorted(each.checksum for each in job.corrections), *(job.aligned or ())],
        "recording": job.checksum,
        "channel": job.settings.get("channel"),
    }


def is_whole(record: Record, owner: str) -> bool:
    """Return whether a result's files are all there. The user may edit those that pyf0 does not read again."""

    def stands(name: str) -> bool:
        if record.owner_of(name) != owner:
            return False
        is_read_again = name.endswith((".json", ".record"))
        return record.is_unchanged(name) if is_read_again else bool((record.folder / name).stat().st_size)

    return all(map(stands, record["results"][owner]["files"]))


def with_taken_models(jobs: Iterable[Job], record: Record, label: str, models: Sequence[str]) -> list[Job]:
    """Tell each job under which models another command has its files, so that it leaves those alone."""

    def is_taken(job: Job, model: str) -> bool:
        return record.owner_of(f"{job.name}.{model}.json") not in (None, "", f"{label}/{job.name}")

    return [replace(job, taken_models=tuple(filter(partial(is_taken, job), models))) for job in jobs]


def copy_note(job: Job) -> str:
    return f"An exact copy of {job.copy_of}, which counts for both."


def _write_rows(path: Path, tables: Tables) -> None:
    """Write the rows as JSON, a block at a time, so that the text of hours of speech is never held whole."""
    with replacing(path) as new, new.open("w", encoding="ascii") as file:
        file.write('{"tables": {')
        for place, (name, rows) in enumerate(tables.items()):
            file.write(", " * bool(place) + json.dumps(name) + ": [")
            for part in blocks(len(rows), _ROWS_A_BLOCK):
                file.write(", " * bool(part.start) + json.dumps(rows[part])[1:-1])
            file.write("]")
        file.write("}}")


def _seen_from(folder: Path, path: Path) -> str:
    """Return a path for the folder's record, which still holds when the folder is moved."""
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def _in_worker(work: Work, label: str, folder: Path, staging: Path, job: Job) -> tuple[NewFiles, list[str]]:
    """Do a job. Return its files, which are not yet in place, and the corrections that it used."""
    for path in job.inputs:
        with blaming(path):
            check_readable(path)
    with NewFiles(folder, staging).being_written() as files:
        with keeping_tracks(folder / TRACKS_FOLDER, job.known_checksums):
            tables = work(job, files)
        used = [_seen_from(folder, Path(row["path"])) for row in tables.pop("corrections", [])]
        _write_rows(files.path(rows_file(label, job.name)), tables)
    return files, used


def _in_this_process(work: Callable[[Job], Any], jobs: Iterable[Job]) -> Iterator[tuple[Job, Any]]:
    for job in jobs:
        try:
            yield job, work(job)
        except (Pyf0Error, OSError) as error:
            yield job, Failure(describe(error))


@dataclass
class Run:
    """The jobs of a command's tables. `label` is the model or the command, and `errors` are by the jobs' names."""

    folder: Path
    label: str
    jobs: list[Job]
    errors: dict[str, str] = field(default_factory=dict)
    n_resumed: int = 0
    notes: list[str] = field(default_factory=list)

    @property
    def failures(self) -> list[str]:
        return list(self.errors.values())

    def own_part(self) -> Run:
        """Return the run without the recordings that earlier runs left in the tables."""
        jobs = [job for job in self.jobs if not job.is_earlier]
        return replace(
            self, jobs=jobs, errors={j.name: self.errors[j.name] for j in jobs if j.name in self.errors}
        )

    def tables_of(self, job: Job) -> Tables:
        """Return a job's rows. They are read job by job, so that a corpus never has to fit in memory."""
        first = {"file": job.name, "status": "ok"} | ({"speaker": job.speaker.name} if job.speaker else {})
        if job.name in self.errors:
            own = {"status": "error", "f0_source": absolute(job.source), "error": self.errors[job.name]}
            return {"summary": [first | own]}
        if job.copy_of:
            note = copy_note(job)
            return {"summary": [first | {"status": COPY, "notes": note, "f0_source": absolute(job.source)}]}
        without_status = {name: cell for name, cell in first.items() if name != "status"}
        return {
            table: [(first if table == "summary" else without_status) | row for row in rows]
            for table, rows in self.stored_tables(job).items()
        }

    def stored_tables(self, job: Job) -> Tables:
        """Return the rows as the job's work gave them."""
        return dict(json.loads((self.folder / rows_file(self.label, job.name)).read_bytes())["tables"])

    def rows(self, table: str) -> Iterator[Row]:
        for job in self.jobs:
            yield from self.tables_of(job).get(table, [])


def do_jobs(
    folder: OutputFolder, label: str, work: Work, jobs: Sequence[Job], workers: Workers | None, title: str
) -> dict[str, str]:
    """Do the jobs, in this process if there are no `workers`, and publish their files. Return the errors."""
    jobs = [replace(job, known_checksums=folder.known_checksums(job.inputs)) for job in jobs]
    before = {job.name: made_from(job, folder) for job in jobs}
    task = partial(_in_worker, work, label, folder.folder, folder.new_files().staging)
    finished: Any = (
        run_each(task, jobs, workers, title)
        if workers
        else _in_this_process(task, steps(jobs, title, unit="files"))
    )
    errors = {}
    with closing(finished):
        for job, result in finished:
            owner = f"{label}/{job.name}"
            try:
                if isinstance(result, Failure):
                    raise Pyf0Error(result.message)
                if made_from(job, folder) != before[job.name]:
                    raise Pyf0Error(f"{job.source}: Its files changed while they were read. Run again.")
                files, used = result
                # compare only lends its fits the plain names.
                folder.publish(owner, files, replaces=[f"comparison/{job.name}"])
            except Pyf0Error as error:
                errors[job.name] = str(error)
                folder.change(failures={owner: {"made_from": before[job.name], "message": str(error)}})
            else:
                result = {"made_from": before[job.name], "files": list(files.checksums), "used": used}
                folder.change(results={owner: result}, failures={owner: None})
    return errors


def is_done(folder: Record, label: str, job: Job) -> bool:
    """Return whether the job has a result that still holds."""
    owner = f"{label}/{job.name}"
    result = folder["results"].get(owner)
    return bool(result and result["made_from"] == made_from(job, folder) and is_whole(folder, owner))


def run_jobs(
    folder: OutputFolder, label: str, work: Work, jobs: Sequence[Job], workers: Workers | None, title: str
) -> Run:
    """Do those of the jobs whose results do not hold any more."""
    to_do = [job for job in jobs if not is_done(folder, label, job)]
    errors = do_jobs(folder, label, work, to_do, workers, title)
    errors = {job.name: errors[job.name] for job in jobs if job.name in errors}
    n_resumed = sum(not job.is_earlier for job in jobs) - sum(not job.is_earlier for job in to_do)
    return Run(folder.folder, label, list(jobs), errors, n_resumed)


def withdraw_renamed(folder: OutputFolder, run: Run) -> None:
    """Remove the results that a recording of this run had under another name, and those left half replaced."""
    names = {fold(job.name) for job in run.jobs}
    checksums = {job.checksum for job in run.jobs if job.name not in run.errors}
    for owner in {entry["owner"] for entry in folder["files"].values()}:
        label, _, name = owner.partition("/")
        if label != run.label or not name or fold(name) in names:  # with no name, it is the whole run's
            continue
        result = folder["results"].get(owner)
        if result is None or result["made_from"]["recording"] in checksums:
            folder.withdraw(owner)
