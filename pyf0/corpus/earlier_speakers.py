"""Who spoke, as an earlier run of the same recordings was told."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..core.errors import UsageError
from ..core.spelling import spelt
from ..core.tiers import fold
from .job import Job, absolute
from .plans import last_plan
from .record import Record


class EarlierSpeakers(NamedTuple):
    names: list[str]  # one for each job
    note: str


def _speaker_of(job: Job) -> str:
    levels = (level for name, level in job.conditions.items() if fold(name) == "speaker")
    return job.speaker.name if job.speaker else next(levels, "")


def earlier_speakers(jobs: Sequence[Job], records: Sequence[Record]) -> EarlierSpeakers | None:
    """Return the speakers of the newest run that knew those of all these jobs, or None if no run knew any."""
    unknown = None
    for record in records:
        for label in reversed(record["plans"]):
            earlier = [job for job in last_plan(record, label, with_checksums=False) if _speaker_of(job)]
            by_place = {absolute(job.recording): _speaker_of(job) for job in earlier}
            by_bytes = {job.checksum: _speaker_of(job) for job in earlier if job.checksum}
            names = [by_place.get(absolute(job.recording)) or by_bytes.get(job.checksum, "") for job in jobs]
            if all(names):
                note = (
                    f"The {len(set(names))} speaker(s) are those of the earlier {label} run. "
                    f"For others, give {spelt('speakers')}."
                )
                return EarlierSpeakers(names, note)
            if len(set(names) - {""}) > 1:
                unknown = unknown or jobs[names.index("")]
    if unknown:
        raise UsageError(
            f"{unknown.source}: An earlier run knew who spoke the other recordings, but not this one. "
            f"Say who spoke with {spelt('speakers')}."
        )
    return None
