"""Which aligned recordings have another text, dictionary or table of letters by now."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.options import Settings
from ..formats.files import digest_of
from .conditions import find_conditions
from .corrected_labels import ALIGN
from .job import Job, absolute
from .plans import last_plan, save_plan
from .record import Record, checksum_if_readable
from .texts import Text, find_texts

# The label of a plan with every recording that was ever aligned in a folder. A job's `design` is its text's digest.
_AS_ALIGNED = "aligned texts"
_LEXICON_FILES = ("dictionary", "letters")
GIVEN_FILES = (*_LEXICON_FILES, "sentences", "conditions")


def with_full_paths(settings: Settings) -> dict[str, Any]:
    """Return the settings as a run that starts in another folder can use them."""
    paths = {name: absolute(Path(settings[name]).expanduser()) for name in GIVEN_FILES if settings.get(name)}
    return {**settings, **paths}


def _digest(text: Text | None) -> str:
    return digest_of(text and (text.passages, text.fault))


def _lexicon_checksums(settings: Settings) -> dict[str, str]:
    return {name: checksum_if_readable(Path(settings[name])) for name in _LEXICON_FILES if settings.get(name)}


def remember_texts(
    folder: Record, jobs: Sequence[Job], texts: Mapping[str, Text], settings: Settings
) -> None:
    """Record what these jobs were aligned from."""
    own = {**settings, "checksums": _lexicon_checksums(settings)}
    known = {job.name: job for job in last_plan(folder, _AS_ALIGNED, with_checksums=False)}
    known |= {job.name: replace(job, settings=own, design=_digest(texts.get(job.name))) for job in jobs}
    save_plan(folder, _AS_ALIGNED, list(known.values()))


def with_present_conditions(jobs: Sequence[Job], settings: Settings) -> list[Job]:
    """Read the table of conditions again, since it may hold the texts."""
    if not (jobs and settings.get("conditions") and Path(settings["conditions"]).is_file()):
        return list(jobs)
    conditions = find_conditions(jobs, {**settings, "condition_tiers": None}).of_files
    return [replace(job, conditions=job.conditions | conditions[job.name]) for job in jobs]


def _changed_among(pairs: Sequence[tuple[Job, Job]], asked: Settings) -> dict[str, Job]:
    """Each pair is a job and its alignment, and all these had the same settings. What is gone has not changed."""
    settings = {**pairs[0][1].settings, **asked}
    before = settings.pop("checksums")
    is_lexicon_new = any(
        now not in ("", before.get(name)) for name, now in _lexicon_checksums(settings).items()
    )
    aligned = with_present_conditions(list({last.name: last for _, last in pairs}.values()), settings)
    conditions = {last.name: last.conditions for last in aligned}
    jobs = [
        replace(
            last,
            name=job.name,
            source=job.recording,
            sound=job.recording,
            conditions=conditions[last.name],
            settings=settings,
        )
        for job, last in pairs
    ]
    if settings.get("sentences") and not Path(settings["sentences"]).is_file():
        return {}
    texts = find_texts(jobs, settings)
    return {
        job.name: job
        for job in jobs
        if job.name in texts and (is_lexicon_new or _digest(texts[job.name]) != job.design)
    }


def changed_since_aligned(record: Record, jobs: Sequence[Job], settings: Settings) -> dict[str, Job]:
    """Return, by name, the work that would align these jobs again where the folder's alignment is out of date.

    A list of sentences, a dictionary or letters in `settings` take the place of those that were used.
    """
    by_recording, alike = defaultdict(list), defaultdict(list)
    for last in last_plan(record, _AS_ALIGNED, with_checksums=False):
        owner = f"{ALIGN}/{last.name}"
        if outcome := record["failures"].get(owner) or record["results"].get(owner):
            by_recording[outcome["made_from"]["recording"]].append(last)
    for job in jobs:
        if own := by_recording[job.checksum]:
            last = max(own, key=lambda each: each.name == job.name)
            alike[digest_of(last.settings)].append((job, last))
    asked = with_full_paths(
        {name: settings[name] for name in (*_LEXICON_FILES, "sentences") if settings.get(name)}
    )
    return {name: job for pairs in alike.values() for name, job in _changed_among(pairs, asked).items()}
