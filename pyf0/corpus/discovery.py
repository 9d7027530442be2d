"""From files and folders to one job for each recording."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from ..core.errors import Pyf0Error, UsageError, warn
from ..core.lists import first_few
from ..core.spelling import spelt
from ..core.tiers import composed, fold
from ..formats.f0.reading import looks_like_f0
from ..formats.files import PARTIAL_SUFFIX
from ..formats.labels import TIER_SUFFIXES, is_collection
from ..formats.paths import files_meant
from ..formats.siblings import (
    CORRECTED_SUFFIXES,
    PHONE_AND_VIDEO_SUFFIXES,
    SOUND_SUFFIXES,
    TABLE_SUFFIXES,
    TRACK_SUFFIXES,
    Siblings,
    annotation_among,
    are_rivals,
    holds_all_tiers,
    labelled_stem,
    shorter_stems,
    stem_key,
    with_suffixes,
)
from ..formats.texts import holds_sentences
from ..praat.sound_files.kinds import UNREADABLE_SOUND_SUFFIXES, kind_of_sound
from .job import Job
from .own_files import OwnFiles, is_model_contour

_MADE_BY_PYF0 = (
    "pyf0 made them, so they are no recordings. To measure them, give them alone; to use a track, put it beside "
    "its sound"
)
_TWICE = "A sound of the same name lies beside it. If they are one recording, it counts twice."


def _is_table(path: Path) -> bool:
    try:
        return (
            looks_like_f0(path) and not holds_all_tiers(path)
            if path.is_file()
            else path.suffix.lower() == ".f0"
        )
    except OSError:
        return True  # so that it gets a row with the cause


def _starts_as_sound(path: Path) -> bool:
    """Return whether a file with no ending, or with a corpus's own, has a sound's header."""
    if path.suffix.lower() in (PARTIAL_SUFFIX, ".textgrid", ".json", *CORRECTED_SUFFIXES, *TABLE_SUFFIXES):
        return False
    try:
        # AAC has a mark of two bytes, which any large corpus of binary files holds by chance.
        return path.is_file() and kind_of_sound(path) not in (None, "AAC")
    except OSError:
        return False


def _sounds_among(files: list[Path]) -> list[Path]:
    return with_suffixes(files, SOUND_SUFFIXES) or list(filter(_starts_as_sound, files))


def _is_second_form(sound: Path, sounds: list[Path]) -> bool:
    """Return whether this is, say, the video beside a WAV, which then keeps the plain name."""
    return sound != sounds[0] and sound.suffix.lower() in PHONE_AND_VIDEO_SUFFIXES


def _pitch_among(files: list[Path], own: OwnFiles) -> Path | None:
    """Return the corrected F0 among the files of a sound's name."""
    return next((path for path in with_suffixes(files, CORRECTED_SUFFIXES) if not own.is_result(path)), None)


def _jobs_of_stem(files: list[Path], place: Path, wanted: str, own: OwnFiles) -> list[Job]:
    def name(source: Path) -> str:
        return (place / labelled_stem(source)).as_posix()

    if wanted == "labels":
        labels = annotation_among(files)
        sounds = _sounds_among(files)
        choices = [[path] for path in labels] if are_rivals(labels) else [labels] if labels else []
        return [
            Job(name(some[0]), some[0], sound=next(iter(sounds), None), labels=tuple(some))
            for some in choices
        ]
    if sounds := _sounds_among(files):
        pitch = _pitch_among(files, own) if wanted == "f0" else None
        return [
            Job(name(sound) + f"_{sound.suffix[1:]}" * _is_second_form(sound, sounds), sound, pitch, sound)
            for sound in sounds
        ]
    tracks = (
        with_suffixes(files, CORRECTED_SUFFIXES)
        or with_suffixes(files, TRACK_SUFFIXES)
        or list(filter(_is_table, with_suffixes(files, TABLE_SUFFIXES)))
    )
    others = tracks or with_suffixes(files, UNREADABLE_SOUND_SUFFIXES)
    return [Job(name(others[0]), others[0])] if others else []


def _walk(root: Path, output: Path | None) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise Pyf0Error(f"{error.filename}: The folder may not be read. Check its permissions.")

    seen = set()
    for folder, children, _ in os.walk(root, onerror=refuse, followlinks=True):
        here = Path(folder)
        seen.add(here.resolve())
        hidden = {name for name in children if name.startswith(".") or name == "__MACOSX"}
        children[:] = sorted(c for c in set(children) - hidden if (here / c).resolve() not in (*seen, output))
        yield here


def _distinct_names(jobs: list[Job]) -> list[Job]:
    """Tell equal names apart: by their folders in front and, if need be, their ending behind."""

    def clashes(some: list[Job]) -> set[str]:
        return {name for name, count in Counter(fold(job.name) for job in some).items() if count > 1}

    clashing = clashes(jobs)
    folders = {job.source.absolute().parent for job in jobs if fold(job.name) in clashing}
    if len(folders) > 1:
        paths = [Path(os.path.normpath(job.source.absolute())) for job in jobs]
        same_drive = len({path.anchor for path in paths}) == 1
        top = len(Path(os.path.commonpath([path.parent for path in paths])).parts) if same_drive else 1
        jobs = [
            replace(job, name="/".join(path.with_suffix("").parts[top:]))
            for job, path in zip(jobs, paths, strict=True)
        ]
    clashing = clashes(jobs)
    jobs = [
        replace(j, name=f"{j.name}_{j.source.suffix[1:]}") if fold(j.name) in clashing else j for j in jobs
    ]
    clashing = clashes(jobs)
    return [
        replace(j, name=f"{j.name}_{n}") if fold(j.name) in clashing else j for n, j in enumerate(jobs, 1)
    ]


class _LabelFolder:
    """TextGrids in a folder of their own: at the recording's place in it, or anywhere if the name is unique."""

    def __init__(self, root: Path, jobs: Sequence[Job]) -> None:
        self.root = root
        self.n_recordings = Counter(stem_key(job.source) for job in jobs)
        self.n_spellings = Counter(map(fold, self.n_recordings))
        self.by_stem: dict[str, list[list[Path]]] = {}
        self.named_by_tools: dict[str, list[Path]] = {}
        for folder in _walk(root, None):
            for files in Siblings(folder).groups():
                if labels := annotation_among(files):
                    self.by_stem.setdefault(fold(labelled_stem(labels[0])), []).append(labels)
                for path in files:
                    meant = [
                        stem for stem in (path.stem, *shorter_stems(path)) if fold(stem) in self.n_spellings
                    ]
                    if meant and holds_all_tiers(path):
                        self.named_by_tools.setdefault(fold(meant[0]), []).append(path)

    def labels(self, job: Job) -> list[Path]:
        stem = stem_key(job.source)
        alike = self.by_stem.get(fold(stem), [])
        exact = [labels for labels in alike if composed(labelled_stem(labels[0])) == stem]
        # Letter case counts where it tells recordings apart.
        allowed = exact + alike if self.n_spellings[fold(stem)] == 1 else exact
        place = (self.root / job.name).parent
        mirrored = [
            labels for labels in allowed if fold(labels[0].parent.as_posix()) == fold(place.as_posix())
        ]
        mirrored.sort(key=lambda labels: labels[0].parent != place)
        found = exact or allowed
        if mirrored or (self.n_recordings[stem] == 1 and len(found) == 1):
            return (mirrored or found)[0]
        is_unique = self.n_recordings[stem] == self.n_spellings[fold(stem)] == 1
        by_tools = self.named_by_tools.get(fold(stem), []) if is_unique and not alike else []
        # The job then fails with this name, instead of quietly going on without labels.
        return annotation_among(by_tools, job.source) or [self.root / f"{job.name}.TextGrid"]


def _report_skipped(paths: Sequence[Path], why: str) -> None:
    if paths:
        warn([f"Skipped {first_few(paths)}. {why}."])


def _job_of_file(given: Path, files: list[Path], wanted: str, own: OwnFiles) -> Job:
    """Return the job for a file that the user named. `files` are those of its stem."""
    if _sounds_among([given]):
        pitch = _pitch_among(files, own) if wanted == "f0" else None
        return Job(labelled_stem(given), given, pitch, given)
    sound = next(iter(with_suffixes(files, SOUND_SUFFIXES)), None)
    if wanted != "labels" or given.suffix.lower() in CORRECTED_SUFFIXES:
        return Job(labelled_stem(given), given, sound=sound)
    # ESPS keeps each tier in a file of its own.
    tiers = with_suffixes(files, TIER_SUFFIXES)
    labels = annotation_among(tiers) if given in tiers and not holds_all_tiers(given) else []
    return Job(labelled_stem(given), given, sound=sound, labels=tuple(labels or [given]))


def _without_own(jobs: list[Job], inputs: Sequence[str], own: OwnFiles) -> list[Job]:
    """Leave out what pyf0 made, with one note. If there is nothing else, the user means to measure just that."""
    named = {Path(name).resolve() for name in inputs if Path(name).is_dir()}
    sounds = {stem_key(job.source) for job in jobs if job.sound}

    def is_own(job: Job) -> bool:
        if job.sound:
            return own.is_own_sound(job.sound)
        if folder := own.tracked_into(job.source):
            # Its sound must not count twice. A folder of tracks that was asked for is no leftover.
            is_met_in_passing = folder not in named and not named.isdisjoint(folder.parents)
            return is_met_in_passing or stem_key(job.source) in sounds
        return own.is_result(job.source) or is_model_contour(job.source)

    left_out = dict.fromkeys(job.source for job in jobs if is_own(job))
    recordings = [job for job in jobs if job.source not in left_out]
    if not recordings:
        return jobs
    _report_skipped(list(left_out), _MADE_BY_PYF0)
    return recordings


def _each_once(jobs: list[Job]) -> list[Job]:
    """Keep one job for a file that was given twice, or for a Pitch that was given with its sound."""
    by_source: dict[str, Job] = {}
    for job in jobs:
        by_source.setdefault(os.path.normpath(job.source.absolute()), job)
    pitches = {os.path.normpath(job.pitch.absolute()) for job in jobs if job.pitch}
    return [job for source, job in by_source.items() if source not in pitches]


def find_jobs(
    inputs: Sequence[str | Path],
    output: Path | None = None,
    textgrid: str | Path | None = None,
    wanted: str = "f0",
) -> list[Job]:
    """Return a job for each recording. `wanted` is `f0` (a Pitch is preferred), `sounds` or `labels`."""
    listing, own = cache(Siblings), OwnFiles()
    names = [name for typed in inputs for name in files_meant(typed)]
    jobs, skipped, doubles = [], list[Path](), list[Path]()
    for given in map(Path, names):
        if not given.is_dir():
            jobs.append(_job_of_file(given, listing(given.parent).of(given), wanted, own))
            continue
        for folder in _walk(given, output.resolve() if output else None):
            for files in listing(folder).groups():
                if not _sounds_among(files):
                    files = [path for path in files if not own.is_result(path)]
                found = _jobs_of_stem(files, folder.relative_to(given), wanted, own)
                jobs += found
                doubles += [job.source for job in found[1:]]
                skipped += [] if found or wanted == "labels" else with_suffixes(files, TABLE_SUFFIXES)
    jobs = _without_own(_each_once(jobs), names, own)
    passed_over = [
        path
        for job in jobs
        if job.pitch
        for path in with_suffixes(listing(job.source.parent).of(job.source), CORRECTED_SUFFIXES)
        if path != job.pitch and not own.is_result(path)
    ]
    _report_skipped(passed_over, "A PitchTier of the same name is used. To use the Pitch, move that away")
    if doubles:
        warn([f"{first_few(doubles)}: {_TWICE}"])
    skipped = [path for path in skipped if not holds_sentences(path)]
    _report_skipped(skipped, "They do not look like F0 tables; name one as an input to have it read")
    if not jobs:
        kinds = "TextGrid or label file" if wanted == "labels" else "sound, Pitch, PitchTier or F0 table"
        raise Pyf0Error(f"{', '.join(names)}: No {kinds} was found. Check the path.")
    if textgrid is None:
        beside_each = [j.labels or listing(j.source.parent).annotation_of(j.source) for j in jobs]
    elif Path(textgrid).is_dir():
        beside_each = list(map(_LabelFolder(Path(textgrid), jobs).labels, jobs))
    elif len(jobs) > 1 and not is_collection(Path(textgrid)):
        raise UsageError(
            f"{spelt('textgrid', str(textgrid))} is no folder, and there are {len(jobs)} recordings. "
            "Give a folder, an MLF or a CTM."
        )
    else:
        beside_each = [[Path(textgrid)]] * len(jobs)
    return _distinct_names(
        [
            replace(job, labels=tuple(found), are_labels_named=textgrid is not None)
            for job, found in zip(jobs, beside_each, strict=True)
        ]
    )
