"""Finding the speakers' constants before a run over a corpus, and keeping them for the next run."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path

from ..core.errors import Pyf0Error, warn
from ..core.lists import group_by
from ..core.options import Settings, pick
from ..core.utterance import Utterance
from ..core.version import VERSION
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.kept_tracks import keeping_tracks
from ..formats.files import digest_of
from ..models import get_model
from ..runtime.workers import Failure, Workers, run_all
from .apply_corrections import corrections_for
from .conditions import Conditions, speakers_of
from .job import Job
from .record import Record
from .runs import TRACKS_FOLDER
from .speakers import Speaker, estimate, excerpts, sample
from .tasks import load_job

_SPEAKERS_AT_ONCE = 32  # whose F0 is held in memory together


def _corrected_tracks(job: Job) -> list[str]:
    return [each.checksum for each in job.corrections if not each.model]


@dataclass(frozen=True)
class _SpeakerJob(Job):
    """All that a worker needs to estimate one speaker's constants."""

    files: list[list[Utterance]] = field(default_factory=list, compare=False)


@dataclass(frozen=True)
class SpeakerEstimation:
    """What the constants depend on besides the recordings. Without a `model` there is only the pitch range."""

    model: str | None
    settings: Settings
    given: Collection[str]
    folder: Path

    def key(self, name: str, jobs: Sequence[Job], record: Record) -> str:
        """Return a digest of all that goes into a speaker's estimate."""
        own = get_model(self.model).options if self.model else ()
        given = sorted(option.name for option in own if option.name in self.given)
        contents = [[job.name, *map(record.checksum, job.inputs), *_corrected_tracks(job)] for job in jobs]
        return digest_of(
            VERSION, self.model, name, pick((*own, *INPUT_OPTIONS), self.settings), given, contents
        )

    def read_excerpts(self, sample_sizes: dict[str, int], job: Job) -> list[Utterance]:
        within = self.settings["within"]
        if job.has_wrong_text:
            return []
        try:
            with keeping_tracks(self.folder / TRACKS_FOLDER, job.known_checksums):
                recording = load_job(job if self.model or within else replace(job, labels=()), self.settings)
            corrected = corrections_for(job, self.settings["channel"], recording.utterance.contour)
            return excerpts(corrected.applied(recording.utterance), sample_sizes[job.name], within)
        except Pyf0Error:
            return []  # its own row will give the cause

    def estimate(self, job: Job) -> Speaker:
        assert isinstance(job, _SpeakerJob)
        model = get_model(self.model) if self.model else None
        return estimate(job.name, job.files, model, self.settings, self.given)


def _estimated(
    samples: dict[str, list[Job]],
    keys: dict[str, str],
    estimation: SpeakerEstimation,
    folder: Record,
    workers: Workers,
) -> dict[str, Speaker]:
    jobs = [job for own in samples.values() for job in own]
    jobs = [replace(job, known_checksums=folder.known_checksums(job.inputs)) for job in jobs]
    sizes = {job.name: len(own) for own in samples.values() for job in own}
    read = dict(zip(jobs, run_all(partial(estimation.read_excerpts, sizes), jobs, workers), strict=True))
    speakers, waiting = {}, []
    for name, own in samples.items():
        files = [read[job] for job in own if read[job] and not isinstance(read[job], Failure)]
        waiting.append(_SpeakerJob(name, own[0].source, files=files))
    seconds = max(sum(map(workers.seconds_for, own)) for own in samples.values())
    results = run_all(
        estimation.estimate, waiting, replace(workers, timeout=seconds), "Estimating constants", "speakers"
    )
    for job, result in zip(waiting, results, strict=True):
        name = job.name
        speakers[name] = Speaker(name, error=result.message) if isinstance(result, Failure) else result
        # A worker that crashed or hung may do better in the next run.
        is_final = not any(isinstance(read[each], Failure) for each in samples[name])
        if is_final and not speakers[name].error:
            folder.change(speakers={keys[name]: asdict(speakers[name])})
    return speakers


def with_speakers(
    jobs: list[Job], choice: Settings, estimation: SpeakerEstimation, folder: Record, workers: Workers
) -> list[Job]:
    """Give each job its speaker, with the constants. `choice` holds the values of SPEAKER_OPTIONS."""
    if choice["speakers"] is None:
        return jobs
    conditions = Conditions({job.name: job.conditions for job in jobs})
    where = {**choice, "encoding": estimation.settings["encoding"]}
    names = speakers_of(jobs, choice["speakers"], where, conditions)
    name_of = {job.name: name for job, name in zip(jobs, names, strict=True)}
    members = group_by(jobs, lambda job: name_of[job.name])
    samples = {
        name: [own[place] for place in sample([job.name for job in own])] for name, own in members.items()
    }
    keys = {name: estimation.key(name, samples[name], folder) for name in sorted(samples)}
    known = folder["speakers"]
    speakers = {name: Speaker.of(known[key]) for name, key in keys.items() if key in known}
    unknown = [name for name in keys if name not in speakers]
    for first in range(0, len(unknown), _SPEAKERS_AT_ONCE):
        some = {name: samples[name] for name in unknown[first : first + _SPEAKERS_AT_ONCE]}
        speakers |= _estimated(some, keys, estimation, folder, workers)
    for name in keys:
        warn(speakers[name].notes, name)
    return [replace(job, speaker=speakers[name_of[job.name]]) for job in jobs]
