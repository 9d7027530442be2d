"""Which recordings a command's tables hold, under which names, and with which settings.

A run on a part of a corpus leaves the rest in the tables. So its plan is the recordings that it was given,
together with those of the last plan that are still there.
"""

from __future__ import annotations

import json
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any

from ..core.aligned import FAILED, WRONG_TEXT, AlignedLabels
from ..core.lists import first_few
from ..core.options import Settings
from ..core.spelling import spelt
from ..core.tiers import fold
from ..formats.labels import is_collection
from ..formats.siblings import annotation_beside
from ..runtime.progress import steps
from .job import Job
from .old_records import moved_along
from .record import Record, checksum_if_readable
from .speakers import Speaker

_PATHS = ("source", "pitch", "sound")
_PLAIN = ("name", "own_name", "are_labels_named", "conditions", "condition_tiers", "design", "copy_of")


def _place(path: Path) -> str:
    return os.path.abspath(path)  # noqa: PTH100  (unlike resolve, it asks the disk nothing)


def save_plan(folder: Record, label: str, jobs: Sequence[Job], n_shards: int = 0) -> None:
    settings = list({id(job.settings): job.settings for job in jobs}.values())
    places = {id(each): place for place, each in enumerate(settings)}

    def stored(job: Job) -> dict[str, Any]:
        entry = {name: getattr(job, name) for name in _PLAIN}
        entry |= {name: getattr(job, name) and _place(getattr(job, name)) for name in _PATHS}
        entry |= {"labels": list(map(_place, job.labels)), "settings": places[id(job.settings)]}
        entry |= {"aligned": job.aligned} if job.aligned else {}
        return entry | {"speaker": job.speaker and asdict(job.speaker)}

    plan = {"folder": str(folder.folder), "settings": settings, "jobs": list(map(stored, jobs))}
    folder.change(plans={label: plan | {"shards": n_shards}})


def last_plan(record: Record, label: str, with_checksums: bool = True) -> list[Job]:
    """Return the jobs of the last run.

    Each has its recording's present checksum if that is asked for and can be read, or else that of its result.
    """
    plan = record["plans"].get(label, {"jobs": []})

    def job_of(entry: dict[str, Any]) -> Job:
        def found(path: str | None) -> Any:
            return path and moved_along(path, plan["folder"], record.folder)

        job = Job(
            **{name: entry[name] for name in _PLAIN if name in entry},
            **{name: found(entry[name]) for name in _PATHS},
            labels=tuple(map(found, entry["labels"])),
            settings=plan["settings"][entry["settings"]],
            speaker=entry["speaker"] and Speaker.of(entry["speaker"]),
            aligned=AlignedLabels(*entry["aligned"]) if "aligned" in entry else None,
        )
        result = record["results"].get(f"{label}/{job.name}")
        had = result["made_from"]["recording"] if result else ""
        return replace(job, checksum=(record.checksum(job.recording) if with_checksums else had) or had)

    return list(map(job_of, plan["jobs"]))


def identified(jobs: Sequence[Job], record: Record | None) -> list[Job]:
    """Give each job its recording's checksum, and mark those that are copies of another."""
    checksum = record.checksum if record else cache(checksum_if_readable)
    return with_copies_marked(_with_checksums(jobs, checksum), checksum)


def _with_checksums(jobs: Sequence[Job], checksum: Callable[[Path], str]) -> list[Job]:
    return [replace(job, checksum=checksum(job.recording)) for job in steps(jobs, "Reading", unit="files")]


def with_copies_marked(jobs: Sequence[Job], checksum: Callable[[Path], str]) -> list[Job]:
    """Mark those that have another's bytes, and the same labels or none. The original has the plainest name."""

    def labels(job: Job) -> tuple[str, ...]:
        return tuple(checksum(path) + job.source.stem * is_collection(path) for path in job.labels)

    alike, originals = defaultdict(list), {}
    for job in jobs:
        if job.recording.is_file() and job.recording.stat().st_size and job.checksum:
            alike[job.checksum, checksum(job.source), job.settings.get("channel")].append(job)
    for twins in (twins for twins in alike.values() if len(twins) > 1):
        twins.sort(
            key=lambda job: (not job.labels, not job.pitch, job.name.count("/"), len(job.name), job.name)
        )
        by_labels: dict[tuple[str, ...], Job] = {(): twins[0]}
        for job in twins:
            original = by_labels.setdefault(labels(job), job)
            originals[job.name] = "" if original is job else original.name
    return [replace(job, copy_of=originals.get(job.name, "")) for job in jobs]


def with_settings(jobs: Iterable[Job], settings: Settings, design: str = "") -> list[Job]:
    """Give the jobs their settings, as the record will give them back, so that the two can be compared."""
    plain = json.loads(json.dumps(settings))
    return [replace(job, settings=plain, design=design) for job in jobs]


def _still_there(earlier: Sequence[Job], found: Sequence[Job], inputs: Sequence[str | Path]) -> list[Job]:
    """Return the earlier jobs that this run neither takes over nor has looked for in vain."""
    searched = tuple(os.path.join(_place(Path(each)), "") for each in inputs if Path(each).is_dir())  # noqa: PTH118
    taken = {_place(path) for job in found for path in (job.source, job.pitch, job.sound) if path}
    known = {_place(job.source) for job in earlier}
    moved = {(job.name, job.checksum) for job in found if _place(job.source) not in known}
    others = [
        job
        for job in earlier
        if _place(job.source) not in taken
        and not _place(job.source).startswith(searched)
        and (job.own_name or job.name, job.checksum) not in moved
        and job.source.is_file()
    ]
    return list(map(_with_present_files, others))


def _with_present_files(job: Job) -> Job:
    pitch = job.pitch if job.pitch and job.pitch.is_file() else None
    are_there = job.are_labels_named or (job.labels and all(path.is_file() for path in job.labels))
    return replace(job, pitch=pitch, labels=job.labels if are_there else tuple(annotation_beside(job.source)))


def named_apart(jobs: Sequence[Job]) -> list[Job]:
    """Give the jobs distinct names. A later namesake gets its folders in front, or else a number behind."""
    taken, named = set(), []
    for job in jobs:
        name = wanted = job.own_name or job.name
        folders = list(Path(_place(job.source)).parent.parts[1:])[: -wanted.count("/") or None]
        while fold(name) in taken:
            name = f"{folders.pop()}/{name}" if folders else f"{name}_2"
        taken.add(fold(name))
        named.append(replace(job, name=name, own_name=wanted))
    return named


def plan_run(
    folder: Record, label: str, found: Sequence[Job], inputs: Sequence[str | Path], mixes: bool = True
) -> list[Job]:
    """Return the jobs that were `found` in the inputs, with the earlier ones that stay in the tables.

    Earlier jobs with other settings stay only if the tables may mix them.
    """
    found, earlier = _with_checksums(found, folder.checksum), last_plan(folder, label)
    others = [
        replace(job, is_earlier=True)
        for job in _still_there(earlier, found, inputs)
        if mixes or (job.settings, job.design) == (found[0].settings, found[0].design)
    ]
    if not others:
        return with_copies_marked(found, folder.checksum)
    names = {_place(job.source): job.own_name or job.name for job in earlier}
    found = [replace(job, own_name=names.get(_place(job.source), job.name)) for job in found]
    order = {source: place for place, source in enumerate(names)}
    jobs = sorted(named_apart([*found, *others]), key=lambda job: order.get(_place(job.source), len(order)))
    return with_copies_marked(jobs, folder.checksum)


def _alignment_notes(jobs: Sequence[Job]) -> list[str]:
    """Say whose labels were aligned, and who is left out for a wrong text."""
    jobs, notes = [job for job in jobs if not job.copy_of], []
    if aligned := [job for job in jobs if job.aligned and job.aligned.state not in (FAILED, WRONG_TEXT)]:
        notes.append(
            f"{len(aligned)} recording(s) have labels that pyf0 aligned to their text. "
            "In Praat, Check alignments shows the most doubtful first."
        )
        if lacking := [job.name for job in jobs if not job.aligned and not job.labels]:
            notes.append(
                f"{len(lacking)} recording(s) have neither labels nor an aligned text: {first_few(lacking)}."
            )
    if wrong := [job.name for job in jobs if job.has_wrong_text]:
        notes.append(
            f"{len(wrong)} recording(s) do not seem to say their text ({WRONG_TEXT}), and enter no fit, mean, test "
            f"or training: {first_few(wrong, 10)}. Mend the text, or accept them in Check alignments."
        )
    return notes


def plan_notes(jobs: Sequence[Job]) -> list[str]:
    """Say what the tables hold that the user may not expect."""
    notes = _alignment_notes(jobs)
    if copies := [f"{job.name} (of {job.copy_of})" for job in jobs if job.copy_of]:
        notes.append(f"These are exact copies, and each recording counts once: {first_few(copies, 10)}.")
    if earlier := [job for job in jobs if job.is_earlier]:
        own = next(job.settings for job in jobs if not job.is_earlier) if len(earlier) < len(jobs) else {}
        differing = sorted(
            {name for job in earlier for name in own if job.settings.get(name, own[name]) != own[name]}
        )
        how = f", made with other options ({', '.join(map(spelt, differing))})" if differing else ""
        notes.append(f"The tables also hold {len(earlier)} recording(s) of earlier runs{how}.")
    return notes
