"""Checking recordings that have no fit, as a command without a model has read them: their F0 and a verdict."""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from ..core.errors import Pyf0Error
from ..core.findings import OFF_REGISTER
from ..core.tiers import Interval
from ..fitting.editing.work import Work
from ..fitting.inputs import Recording
from ..fitting.kept_tracks import keeping_tracks
from .checking import CheckedFile, Entry, worst_first
from .corrected_tones import ANNOTATE
from .corrections import ACCEPTED, RECORDING, REJECTED, Identity, review_cells
from .earlier_work import settings_as_fitted, with_corrections, with_study_work
from .fits import PITCH
from .job import Job
from .plans import last_plan
from .readings import READINGS, SUMMARIZE, Reading
from .record import Record
from .runs import TRACKS_FOLDER, Run, is_whole
from .tasks import corrected_recording, load_as_speaker, load_job

WITHOUT_MODEL = (SUMMARIZE, ANNOTATE, PITCH, "comparison")  # the labels of such commands' runs


def _jobs(record: Record, label: str, present: str = "") -> list[Job]:
    """Return a run's jobs with their corrections. The one named `present` is taken as its file is now."""
    jobs = [
        replace(job, checksum=record.checksum(job.recording)) if job.name == present else job
        for job in last_plan(record, label, with_checksums=False)
        if not job.copy_of
    ]
    if label == PITCH or not jobs:
        return with_corrections(jobs, [record])
    return with_study_work(jobs, record, jobs[0].settings.get("fits"))


def _present_review(job: Job) -> dict[str, str]:
    """Return what the tables will say. Those of a study are written only when it is run again."""
    own = [each for each in job.corrections if each.is_exact]
    verdicts = {each.verdict() for each in own if each.model}
    verdict = next((each for each in (REJECTED, ACCEPTED) if each in verdicts), "")
    return review_cells(verdict, ["track"] * any(not each.model for each in own))


def _entry(job: Job, run: Run, is_off_register: bool) -> Entry | None:
    """Return None for a recording that was not read. Its error is the share of its frames that were set aside."""
    tables = run.stored_tables(job)
    if "summary" not in tables or job.has_wrong_text:
        return None
    row, cells = tables["summary"][0], _present_review(job)
    error, creak = 0.0, row.get("creak_share") or 0.0
    if "frames" in tables:
        reading = Reading.of(tables)
        track, n_aside = reading.contour, reading.set_aside.size
        error = n_aside / max(n_aside + track.times.size, 1)
        creak = reading.creak.share_of_voice([Interval(track.start, track.end)], track, reading.step) or 0.0
    flags, edited = tuple((row.get("flags") or "").split()), tuple(cells["edited"].split())
    flags += (OFF_REGISTER,) * is_off_register
    return Entry(job.name, job.recording, bool(job.sound), flags, error, cells["review"], edited, creak)


def tracked_files(output: Path, label: str) -> tuple[list[Entry], int]:
    """Return the recordings of a run from worst to best, and how many could not be read."""
    record = Record(output)
    run = Run(record.folder, READINGS if label == ANNOTATE else label, _jobs(record, label))
    owners = {job.name: f"{run.label}/{job.name}" for job in run.jobs}
    read = [job for job in run.jobs if owners[job.name] in record["results"]]
    far = set(record["progress"].get(OFF_REGISTER, ()))
    found = (_entry(job, run, job.name in far) for job in read if is_whole(record, owners[job.name]))
    entries = [entry for entry in found if entry]
    if not entries:
        raise Pyf0Error(
            f"{output}: No recording was read here. Run the command again, and see what it reports."
        )
    return worst_first(entries), len(run.jobs) - len(entries)


def open_track(output: Path, name: str, label: str) -> tuple[CheckedFile, Recording]:
    """Return a recording as the run's command reads it now, with its corrections."""
    record = Record(output)
    job = next((job for job in _jobs(record, label, name) if job.name == name), None)
    if job is None:
        raise Pyf0Error(f"{name} is no longer among the recordings of {output}.")
    others = job.settings.get("fits")
    with (
        keeping_tracks(output / TRACKS_FOLDER, record.known_checksums(job.inputs)),
        keeping_tracks(Path(others) / TRACKS_FOLDER) if others else nullcontext(),
    ):
        if label == PITCH:
            recording, settings = load_as_speaker(job, job.settings)
        else:
            settings = settings_as_fitted(job, job.settings["given"])
            recording = load_job(job, settings)
    recording, corrected = corrected_recording(job, recording, settings)
    utterance = recording.utterance
    is_fit_rejected = corrected.check is not None and corrected.check.verdict == REJECTED
    file = CheckedFile(
        output,
        Identity(job.checksum, settings.get("channel"), name, str(job.recording.absolute())),
        RECORDING,
        replace(Work.of(None, utterance.contour), track_edited=corrected.track is not None),
        corrected.verdict,
        {each.model: each.path for each in corrected.used},
        corrected.track,
        stretches=tuple((part.start, part.end) for part in utterance.stretches),
        rejected_fit=corrected.check.fit.model if corrected.check and is_fit_rejected else "",
    )
    return file, recording
