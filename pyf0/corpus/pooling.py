"""Finding the speakers' constants before a run over a corpus, and keeping them for the next run."""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path

from ..core.errors import Pyf0Error, UsageError, warn
from ..core.labels import Row
from ..core.options import Settings, pick
from ..core.utterance import Utterance
from ..core.version import VERSION
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.kept_tracks import keeping_tracks
from ..formats.files import checksum, write_text
from ..formats.tables import write_table
from ..models import get_model
from ..runtime.workers import Failure, Workers, run_all
from .conditions import Conditions, groups_of
from .conditions_in_tables import condition_cells, shared_levels
from .constants import estimate, excerpts, sample
from .discovery import Job
from .keeping import STATE_FOLDER, TRACKS_FOLDER, careful_writing, withdraw
from .speakers import Speaker
from .tasks import load_job

_SPEAKERS_AT_ONCE = 32  # whose F0 is held in memory together


@dataclass(frozen=True)
class _SpeakerJob(Job):
    """All that a worker needs to estimate one speaker's constants."""

    files: list[list[Utterance]] = field(default_factory=list, compare=False)


@dataclass(frozen=True)
class Pooling:
    """What the constants depend on besides the recordings. Without a `model` there is only the pitch range."""

    model: str | None
    settings: Settings
    given: Collection[str]
    folder: Path

    def record_path(self, name: str, jobs: Sequence[Job]) -> Path:
        """Named after all that goes into the estimate, so that a record is never stale."""
        own = get_model(self.model).options if self.model else ()
        settings = pick((*own, *INPUT_OPTIONS), self.settings)
        given = sorted(option.name for option in own if option.name in self.given)
        contents = [[job.name, *map(_checksum_if_readable, job.inputs)] for job in jobs]
        text = json.dumps([VERSION, self.model, name, settings, given, contents], sort_keys=True)
        return self.folder / STATE_FOLDER / "speakers" / f"{hashlib.sha256(text.encode()).hexdigest()}.record"

    def read_excerpts(self, sample_sizes: dict[str, int], job: Job) -> list[Utterance]:
        within = self.settings["within"]
        try:
            with keeping_tracks(self.folder / TRACKS_FOLDER):
                recording = load_job(job if self.model or within else replace(job, labels=()), self.settings)
            return excerpts(recording.utterance, sample_sizes[job.name], within)
        except Pyf0Error:
            return []  # its own row will give the cause

    def estimate(self, job: Job) -> Speaker:
        assert isinstance(job, _SpeakerJob)
        model = get_model(self.model) if self.model else None
        return estimate(job.name, job.files, model, self.settings, self.given)


def _checksum_if_readable(path: Path) -> str:
    try:
        return checksum(path) if path.is_file() else ""
    except OSError:
        return ""  # its own row will give the cause


def _recorded(path: Path) -> Speaker | None:
    try:
        values = json.loads(path.read_bytes())
        return Speaker(**values | {"notes": tuple(values["notes"])})
    except (OSError, ValueError, TypeError, KeyError):
        return None


def _estimated(
    samples: dict[str, list[Job]], records: dict[str, Path], pooling: Pooling, workers: Workers
) -> dict[str, Speaker]:
    jobs = [job for own in samples.values() for job in own]
    sizes = {job.name: len(own) for own in samples.values() for job in own}
    read = dict(zip(jobs, run_all(partial(pooling.read_excerpts, sizes), jobs, workers), strict=True))
    speakers, waiting = {}, []
    for name, own in samples.items():
        files = [read[job] for job in own if read[job] and not isinstance(read[job], Failure)]
        waiting.append(_SpeakerJob(name, own[0].source, files=files))
    seconds = max(sum(map(workers.seconds_for, own)) for own in samples.values())
    results = run_all(
        pooling.estimate, waiting, replace(workers, timeout=seconds), "Estimating constants", "speakers"
    )
    for job, result in zip(waiting, results, strict=True):
        name = job.name
        speakers[name] = Speaker(name, error=result.message) if isinstance(result, Failure) else result
        # A worker that crashed or hung may do better in the next run.
        is_final = not any(isinstance(read[each], Failure) for each in samples[name])
        if is_final and not speakers[name].error:
            # Another shard may have finished first, on a computer that rounds differently.
            speakers[name] = _recorded(records[name]) or speakers[name]
            write_text(records[name], json.dumps(asdict(speakers[name])))
    return speakers


def with_speakers(
    jobs: list[Job], corpus: list[Job], choice: Settings, pooling: Pooling, workers: Workers
) -> tuple[list[Job], list[Row]]:
    """The jobs, each with its speaker, and the rows of the speakers' table.

    `jobs` may be one shard of the `corpus`. `choice` holds the values of SPEAKER_OPTIONS. A row ends with
    the speaker's `conditions`, those that vary within no speaker.
    """
    if choice["speakers"] is None:
        return jobs, []
    if pooling.folder.exists() and not pooling.folder.is_dir():
        raise UsageError(f"{pooling.folder}: This is a file. Give a folder as -o.")
    conditions = Conditions({job.name: job.conditions for job in corpus})
    where = {**choice, "encoding": pooling.settings["encoding"]}
    names = groups_of(corpus, choice["speakers"], "--speakers", where, conditions)
    name_of, members = dict(zip(corpus, names, strict=True)), defaultdict(list)
    for job, name in name_of.items():
        members[name].append(job)
    needed = sorted({name_of[job] for job in jobs})
    samples = {
        name: [members[name][place] for place in sample([job.name for job in members[name]])]
        for name in needed
    }
    records = {name: pooling.record_path(name, samples[name]) for name in needed}
    speakers = {name: speaker for name in needed if (speaker := _recorded(records[name]))}
    unknown = [name for name in needed if name not in speakers]
    for first in range(0, len(unknown), _SPEAKERS_AT_ONCE):
        some = {name: samples[name] for name in unknown[first : first + _SPEAKERS_AT_ONCE]}
        speakers |= _estimated(some, records, pooling, workers)
    for name in needed:
        warn(speakers[name].notes, name)
    tracked = {name for job, name in name_of.items() if job.is_tracked}
    shared = shared_levels(names, [job.conditions for job in corpus])
    rows = [
        speakers[name].row(len(members[name]), name in tracked) | {"conditions": shared[name]}
        for name in needed
    ]
    return [replace(job, speaker=speakers[name_of[job]]) for job in jobs], rows


def write_speakers(rows: Sequence[Row], path: Path, wanted: bool, columns: Mapping[str, str]) -> None:
    """A table that an earlier run left must not pass for the constants of a run without speakers."""
    if not wanted:
        withdraw(path)
        return
    rows = [
        {name: cell for name, cell in row.items() if name != "conditions"}
        | condition_cells(row["conditions"], columns)
        for row in rows
    ]
    with careful_writing() as claim:
        write_table(claim(path), rows, None if rows else ["speaker"])
