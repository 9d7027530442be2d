"""From files and folders to one job for each recording."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from ..core.errors import Pyf0Error, UsageError, warn
from ..core.tiers import composed, fold
from ..formats.f0.reading import looks_like_f0
from ..formats.files import PARTIAL_SUFFIX
from ..formats.labels import TIER_SUFFIXES, is_collection
from ..formats.patterns import files_meant
from ..formats.siblings import (
    CORRECTED_SUFFIXES,
    PHONE_AND_VIDEO_SUFFIXES,
    SOUND_SUFFIXES,
    TABLE_SUFFIXES,
    TRACK_SUFFIXES,
    Siblings,
    annotation_among,
    labelled_stem,
    stem_key,
    with_suffixes,
)
from ..models import model_names
from ..praat.sound_files.kinds import UNREADABLE_SOUND_SUFFIXES, kind_of_sound
from .keeping import STATE_FOLDER, stamp_of
from .speakers import Speaker

_OWN_TABLE = re.compile(
    r"(.+\.(summary|parameters|contours|speakers|weights|evaluation)(\.(shard|kept)-.+)?|comparison.*)\.tsv"
)
_TWICE = "A sound of the same name lies beside it. If they are one recording, it counts twice."


@dataclass(frozen=True)
class Job:
    """One recording. `name` is its path under the output folder, without an ending.

    `pitch` is the user's corrected F0 for a sound; `sound` is the recording beside an F0 file.
    """

    name: str
    source: Path
    pitch: Path | None = None
    sound: Path | None = None
    labels: tuple[Path, ...] = ()
    speaker: Speaker | None = field(default=None, compare=False)
    are_labels_named: bool = field(default=False, compare=False)  # by --textgrid, not found beside it
    # For the tables alone, so a change in them calls for no new fit. The tiers among them vary within a file.
    conditions: dict[str, str] = field(default_factory=dict, compare=False)
    condition_tiers: Sequence[str] = field(default=(), compare=False)

    @property
    def is_tracked(self) -> bool:
        return self.pitch is None and self.sound == self.source

    @property
    def recording(self) -> Path:
        """What corrections belong to: the sound, if there is one."""
        return self.sound or self.source

    @property
    def inputs(self) -> list[Path]:
        return [path for path in dict.fromkeys([self.source, self.pitch, self.sound, *self.labels]) if path]


def is_own_output(path: Path, models: Iterable[str]) -> bool:
    """STEM.MODEL.* counts as pyf0's only beside its fit file, so that a user's interview.am.wav stays theirs."""
    parts = path.name.split(".")
    if _OWN_TABLE.fullmatch(path.name) or "synth" in parts[1:-1]:
        return True
    if path.suffix == ".tsv" and stamp_of(path).is_file():
        return True
    stems = [".".join(parts[: index + 1]) for index in range(1, len(parts) - 1) if parts[index] in models]
    return any(path.with_name(f"{stem}.json").exists() for stem in stems)


def _is_table(path: Path) -> bool:
    try:
        return looks_like_f0(path) if path.is_file() else path.suffix.lower() == ".f0"
    except OSError:
        return True  # so that it gets a row with the cause


def _starts_as_sound(path: Path) -> bool:
    """For recordings with no ending, or one of a corpus's own."""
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
    """Whether this is, say, the video beside a WAV, which then keeps the plain name."""
    return sound != sounds[0] and sound.suffix.lower() in PHONE_AND_VIDEO_SUFFIXES


def _jobs_of_stem(files: list[Path], place: Path, wanted: str) -> list[Job]:
    def name(source: Path) -> str:
        return (place / labelled_stem(source)).as_posix()

    if wanted == "labels":
        labels = annotation_among(files)
        sounds = _sounds_among(files)
        return (
            [Job(name(labels[0]), labels[0], sound=next(iter(sounds), None), labels=tuple(labels))]
            if labels
            else []
        )
    sounds, corrected = _sounds_among(files), with_suffixes(files, CORRECTED_SUFFIXES)
    if sounds:
        pitch = corrected[0] if corrected and wanted == "f0" else None
        return [
            Job(name(sound) + f"_{sound.suffix[1:]}" * _is_second_form(sound, sounds), sound, pitch, sound)
            for sound in sounds
        ]
    tracks = (
        corrected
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
    """Equal names get their folders in front and, if that is not enough, their ending behind."""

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
        for folder in _walk(root, None):
            for files in Siblings(folder).groups():
                if labels := annotation_among(files):
                    self.by_stem.setdefault(fold(labelled_stem(labels[0])), []).append(labels)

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
        # The job then fails with this name, instead of quietly going on without labels.
        return [self.root / f"{job.name}.TextGrid"]


def _some(paths: Sequence[Path]) -> str:
    return ", ".join(map(str, paths[:5])) + f" and {len(paths) - 5} more" * (len(paths) > 5)


def _report_skipped(paths: Sequence[Path], why: str) -> None:
    if paths:
        warn([f"Skipped {_some(paths)}. {why}."])


def _without_own_tracks(jobs: list[Job]) -> list[Job]:
    """A recording must not count twice because `pyf0 pitch` wrote its track to another folder of the corpus."""
    sounds = {stem_key(job.source) for job in jobs if job.sound}
    twice = [
        job.source
        for job in jobs
        if job.sound is None
        and stem_key(job.source) in sounds
        and any((folder / STATE_FOLDER / "pitch").is_dir() for folder in job.source.absolute().parents)
    ]
    _report_skipped(
        twice, "They were tracked from sounds of this run; to use one instead, put it beside its sound"
    )
    left_out = set(twice)
    return [job for job in jobs if job.source not in left_out]


def find_jobs(
    inputs: Sequence[str | Path],
    output: Path | None = None,
    textgrid: str | Path | None = None,
    wanted: str = "f0",
) -> list[Job]:
    """`wanted` is `f0` (corrected F0 is preferred), `sounds` (it is not) or `labels` (annotations alone)."""
    listing, models = cache(Siblings), set(model_names())
    inputs = [name for typed in inputs for name in files_meant(typed)]
    jobs, skipped, doubles = [], list[Path](), list[Path]()
    for given in map(Path, inputs):
        if given.is_dir():
            for folder in _walk(given, output.resolve() if output else None):
                for files in listing(folder).groups():
                    files = [path for path in files if not is_own_output(path, models)]
                    found = _jobs_of_stem(files, folder.relative_to(given), wanted)
                    jobs += found
                    doubles += [job.source for job in found[1:]]
                    skipped += [] if found or wanted == "labels" else with_suffixes(files, TABLE_SUFFIXES)
        # A shell's *.wav sweeps up the resyntheses of the last run.
        elif not (
            len(inputs) > 1
            and output
            and given.parent.resolve() == output.resolve()
            and is_own_output(given, models)
        ):
            beside = with_suffixes(listing(given.parent).of(given), SOUND_SUFFIXES)
            sound = given if _sounds_among([given]) else next(iter(beside), None)
            own = wanted == "labels" and sound != given and given.suffix.lower() not in CORRECTED_SUFFIXES
            # ESPS keeps each tier in a file of its own.
            siblings = with_suffixes(listing(given.parent).of(given), TIER_SUFFIXES)
            labels = annotation_among(siblings) if given in siblings else []
            jobs.append(
                Job(labelled_stem(given), given, sound=sound, labels=tuple(labels or [given]) if own else ())
            )
    jobs = _without_own_tracks(jobs)
    if doubles:
        warn([f"{_some(doubles)}: {_TWICE}"])
    _report_skipped(skipped, "They do not look like F0 tables; name one as an input to have it read")
    jobs = list({os.path.normpath(job.source.absolute()): job for job in reversed(jobs)}.values())[::-1]
    if not jobs:
        kinds = "TextGrid or label file" if wanted == "labels" else "sound, Pitch, PitchTier or F0 table"
        raise Pyf0Error(f"{', '.join(map(str, inputs))}: No {kinds} was found. Check the path.")
    if textgrid is None:
        beside_each = [j.labels or listing(j.source.parent).annotation_of(j.source) for j in jobs]
    elif Path(textgrid).is_dir():
        beside_each = list(map(_LabelFolder(Path(textgrid), jobs).labels, jobs))
    elif len(jobs) > 1 and not is_collection(Path(textgrid)):
        raise UsageError(
            f"--textgrid {textgrid} is no folder, and there are {len(jobs)} recordings. Give a folder, an MLF or a CTM."
        )
    else:
        beside_each = [[Path(textgrid)]] * len(jobs)
    return _distinct_names(
        [
            replace(job, labels=tuple(found), are_labels_named=textgrid is not None)
            for job, found in zip(jobs, beside_each, strict=True)
        ]
    )
