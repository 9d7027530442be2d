"""What the user has changed in NAME.tones.TextGrid, kept in the output folder's `corrections`.

Only the changes are kept, so a later change to the alignment, the track or the user's own TextGrid still comes
through. They are found by comparing the TextGrid with the `Written` tiers that it was made of.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.labels import Row
from ..core.tiers import Annotation, Interval, IntervalTier, Point, PointTier, Tier, fold, shown
from ..core.tone_tiers import (
    DELETED,
    changed_targets,
    checked_drafts,
    labelled_marks,
    mark_key,
    placed_targets,
    point_tier,
    read_drafts,
)
from ..core.units import SAME_TIME
from ..fitting.inputs import read_annotation
from ..formats.files import change_file, write_text
from ..formats.fit_file import annotation_content, annotation_of, format_json, tier_content, tier_of
from .apply_corrections import is_same_speech
from .corrected_labels import WrittenGrid, is_same_channel, written_grids
from .corrections import (
    ACCEPTED,
    FOLDER,
    REJECTED,
    Identity,
    free_path,
    numbered_paths,
    paths_ending,
    reading_correction,
)
from .job import Job
from .output_folder import OutputFolder
from .record import Record

ANNOTATE = "annotate"  # the label of its run and its tables
GRID_ENDING = ".tones.TextGrid"
TONES_VERSION = 1
_FORMAT, _ENDING = "pyf0 checked tones", ".tones.json"
_MOST_FRAMES = 100  # of the F0, which only serves to know the recording again


def _places(tiers: Iterable[Tier]) -> dict[tuple[str, int], Tier]:
    """Return the tiers by name and by how many namesakes come before."""
    seen, places = Counter[str](), {}
    for tier in tiers:
        places[tier.name, seen[tier.name]] = tier
        seen[tier.name] += 1
    return places


def _marks(tier: Tier) -> Sequence[Any]:
    return tier.intervals if isinstance(tier, IntervalTier) else tier.points


def _tier(content: Row) -> Tier:
    """Return a tier of a correction, which may have been edited by hand."""
    tier = tier_of(content)
    has_texts = all(isinstance(text, str) for text in (tier.name, *(mark.label for mark in _marks(tier))))
    if not has_texts or not all(math.isfinite(time) for mark in _marks(tier) for time in mark[:-1]):
        raise ValueError("a tier's name, label or time")
    return tier


def _holding(tier: Tier, marks: Iterable[Any]) -> Tier:
    if isinstance(tier, IntervalTier):
        return replace(tier, intervals=tuple(sorted(marks)))
    return point_tier(tier.name, marks)


def _lacking(tier: Tier, other: Tier) -> Tier:
    """Return the tier with only those of its labelled marks that the other lacks."""
    known = set(map(mark_key, _marks(other)))
    return _holding(tier, (mark for mark in labelled_marks(tier) if mark_key(mark) not in known))


def _outside(part: Interval, tier: IntervalTier) -> Interval | None:
    """Return the longest piece of an interval that the tier's intervals leave free."""
    edges = [time for other in tier.touching(part.start, part.end) for time in other[:2]]
    edges = [part.start, *edges, part.end]
    pieces = (Interval(start, end, part.label) for start, end in zip(edges[::2], edges[1::2], strict=True))
    longest = max(pieces, key=lambda piece: piece.duration)
    return longest if longest.duration > max(part.duration / 2, SAME_TIME) else None


class TierChange(NamedTuple):
    """The marks that the user took out of a tier of the input, and those that they put in."""

    namesakes_before: int
    removed: Tier
    added: Tier

    def applied(self, tier: Tier) -> Tier:
        if type(tier) is not type(self.added):
            return tier
        gone = set(map(mark_key, [*_marks(self.removed), *_marks(self.added)]))
        kept = [mark for mark in _marks(tier) if mark_key(mark) not in gone]
        if isinstance(self.added, IntervalTier):
            kept = [rest for part in kept if (rest := _outside(part, self.added))]
        return _holding(tier, [*kept, *_marks(self.added)])


class Drafts(NamedTuple):
    """A tier that began as drafts, the tier that repeats them as they were made, and a sentence on how."""

    labels: Tier
    automatic: Tier
    method: str

    def content(self) -> Row:
        return {
            "labels": tier_content(self.labels),
            "automatic": tier_content(self.automatic),
            "method": self.method,
        }

    @classmethod
    def of(cls, content: Row) -> Drafts:
        return cls(_tier(content["labels"]), _tier(content["automatic"]), content["method"] + "")


class Written(NamedTuple):
    """What a TextGrid was made of. `scheme` is the name of its lexical tier, or "" for intonation.

    `inputs` are without corrections. `targets` are the tier of targets and that of the found ones, if there are any.
    """

    scheme: str
    inputs: Annotation
    further: tuple[Tier, ...]
    drafts: Drafts | None
    targets: tuple[Tier, ...]
    melody: Contour

    def content(self) -> Row:
        return {
            "scheme": self.scheme,
            "inputs": annotation_content(self.inputs),
            "further": list(map(tier_content, self.further)),
            "drafts": self.drafts and self.drafts.content(),
            "targets": list(map(tier_content, self.targets)),
            "melody": _melody_content(self.melody),
        }

    @classmethod
    def of(cls, grid: WrittenGrid) -> Written:
        content = grid.tables["written"][0]
        return cls(
            content["scheme"],
            annotation_of(content["inputs"]),
            tuple(map(tier_of, content["further"])),
            content["drafts"] and Drafts.of(content["drafts"]),
            tuple(map(tier_of, content["targets"])),
            Contour.of(**content["melody"]),
        )


def _melody_content(melody: Contour) -> Row:
    some = slice(None, None, melody.times.size // (_MOST_FRAMES + 1) + 1)
    times, hz = melody.times[some].round(4).tolist(), melody.hz[some].round(1).tolist()
    return {"times": times, "hz": hz, "start": melody.start, "end": melody.end}


@dataclass(frozen=True)
class CheckedTones:
    """One recording's corrections. `drafts` and `verdicts` are by scheme, and `further` are tiers that were added.

    Drafts that the user has worked on stay as they saw them, so that nothing changes behind a check.
    """

    changes: tuple[TierChange, ...] = ()
    further: tuple[Tier, ...] = ()
    drafts: dict[str, Drafts] = field(default_factory=dict)
    placed: tuple[Point, ...] = ()
    verdicts: dict[str, str] = field(default_factory=dict)

    def applied(self, inputs: Annotation) -> Annotation:
        """Return the input's tiers with the changes, and the further ones."""
        tiers = _places(inputs.tiers)
        for change in self.changes:
            if (place := (change.added.name, change.namesakes_before)) in tiers:
                tiers[place] = change.applied(tiers[place])
        further = (tier for tier in self.further if not inputs.has(tier.name))
        return replace(inputs, tiers=(*tiers.values(), *further))

    def has_edits(self, scheme: str) -> bool:
        return bool(self.changes or self.placed or scheme in self.drafts)

    def all_placed(self, inputs: Annotation) -> list[Point]:
        """Return the user's targets: these, and those of the input's tiers that these do not take out."""
        points = {mark_key(point): point for point in (*placed_targets(inputs), *self.placed)}
        return sorted(
            point
            for point in points.values()
            if mark_key(Point(point.time, DELETED + point.label)) not in points
        )

    def content(self) -> Row:
        changes = [
            {"namesakes_before": before, "removed": tier_content(removed), "added": tier_content(added)}
            for before, removed, added in self.changes
        ]
        return {
            "verdicts": self.verdicts,
            "drafts": {scheme: own.content() for scheme, own in self.drafts.items()},
            "targets": self.placed,
            "changes": changes,
            "further": list(map(tier_content, self.further)),
        }

    @classmethod
    def of(cls, content: Row) -> CheckedTones:
        if not set(content["verdicts"].values()) <= {ACCEPTED, REJECTED}:
            raise Pyf0Error(f'A verdict is neither "{ACCEPTED}" nor "{REJECTED}". Mend it.')
        return cls(
            tuple(
                TierChange(int(each["namesakes_before"]), _tier(each["removed"]), _tier(each["added"]))
                for each in content["changes"]
            ),
            tuple(map(_tier, content["further"])),
            {scheme: Drafts.of(own) for scheme, own in content["drafts"].items()},
            tuple(_marks(_tier({"name": "", "points": content["targets"]}))),
            dict(content["verdicts"]),
        )

    def after(self, written: Written, edited: Annotation, verdict: str | None = None) -> CheckedTones:
        """Return the corrections as an edited TextGrid has them. What it does not show stays as it is."""
        scheme, now, inputs = written.scheme, _places(edited.tiers), _places(written.inputs.tiers)
        changes = {(each.added.name, each.namesakes_before): each for each in self.changes}
        for place, old in inputs.items():
            if type(new := now.pop(place, None)) is type(old) and new and not new.fault:
                changes[place] = TierChange(place[1], _lacking(old, new), _lacking(new, old))
        verdicts = self.verdicts | ({} if verdict is None else {scheme: verdict})
        drafts = dict(self.drafts)
        if written.drafts:
            old, automatic, method = written.drafts
            new = now.pop((old.name, 0), old)
            now.pop((automatic.name, 0), None)
            drafts.pop(scheme, None)
            if (
                verdicts.get(scheme) == ACCEPTED
                or checked_drafts(automatic)
                or not _is_as_drafted(new, automatic)
            ):
                drafts[scheme] = Drafts(new, automatic, method)
        placed = self.placed
        if written.targets:
            old, found = written.targets
            now.pop((found.name, 0), None)
            placed = _placed(written, now.pop((old.name, 0), old))
        on_show = {fold(tier.name) for tier in (*written.further, *now.values())}
        return CheckedTones(
            tuple(each for each in changes.values() if _marks(each.removed) or _marks(each.added)),
            (*(tier for tier in self.further if fold(tier.name) not in on_show), *now.values()),
            drafts,
            placed,
            {scheme: verdict for scheme, verdict in verdicts.items() if verdict},
        )


def _is_as_drafted(labels: Tier, automatic: Tier) -> bool:
    drafts = [point for point, _ in read_drafts(automatic) or ()]
    if isinstance(labels, PointTier):
        return list(map(mark_key, labelled_marks(labels))) == list(map(mark_key, drafts))
    are_same = all(shown(labels.label_at(time)) == shown(label) for time, label in drafts)
    return are_same and len(labelled_marks(labels)) == len(drafts)


def _placed(written: Written, now: Tier) -> tuple[Point, ...]:
    """Return what the user did to the targets, beyond what the input's tiers have."""
    before, found = written.targets
    given = set(map(mark_key, placed_targets(written.inputs)))
    fewer = Counter(mark.label[0] for mark in labelled_marks(before))
    fewer -= Counter(mark.label[0] for mark in labelled_marks(now))
    placed, kept = changed_targets(found, now), set(map(mark_key, _marks(now)))
    # If they delete a point of their own, none is to be found in its place.
    gone = [
        Point(own.time, DELETED + own.label)
        for own in changed_targets(found, before)
        if mark_key(own) not in kept and (own.label in fewer or mark_key(own) in given)
    ]
    return tuple(point for point in (*placed, *gone) if mark_key(point) not in given)


class StoredTones(NamedTuple):
    path: Path
    of: Identity
    melody: Contour
    checked: CheckedTones


def read_checked_tones(path: Path) -> StoredTones:
    with reading_correction(path, _FORMAT, TONES_VERSION) as content:
        whose = Identity.stored_in(content)
        return StoredTones(path, whose, Contour.of(**content["melody"]), CheckedTones.of(content))


class ToneCorrections:
    """A folder's corrected tones. `jobs` are all the recordings that may claim them."""

    def __init__(self, folder: Path, jobs: Sequence[Job]) -> None:
        self.stored = list(map(read_checked_tones, paths_ending(folder, _ENDING)))
        self._present = {(job.checksum, job.name) for job in jobs if not job.copy_of}
        self._by_key: dict[str, list[StoredTones]] = defaultdict(list)
        checksums = {job.checksum for job in jobs}
        for each in self.stored:
            self._by_key[each.of.recording if each.of.recording in checksums else each.of.name].append(each)

    def of(self, job: Job, channel: int | None, melody: Contour) -> StoredTones | None:
        """Return those made for the job's bytes, or else for a file of its name that held the same speech."""
        # One sound may count twice, with other labels.
        exact = [
            each
            for each in self._by_key[job.checksum]
            if each.of.name == job.name or (job.checksum, each.of.name) not in self._present
        ]
        exact.sort(key=lambda each: each.of.name != job.name)
        alike = (each for each in self._by_key[job.name] if is_same_speech(each.melody, melody))
        return next(
            (each for each in (*exact, *alike) if is_same_channel(job, each.of.channel, channel)), None
        )


def annotated_grids(record: Record) -> list[WrittenGrid]:
    return written_grids(record, ANNOTATE, WrittenGrid)


def correction_path(grid: WrittenGrid) -> Path | None:
    """Return a TextGrid's correction: one that an editor has saved for it, or else the one that it shows."""
    folder = grid.record.folder
    used = (folder / name for name in grid.record["results"][grid.owner]["used"])
    shown = next((path for path in used if path.name.endswith(_ENDING) and path.is_file()), None)
    for path in takewhile(Path.exists, numbered_paths(folder, grid.of.name, _ENDING)):
        if path == shown or read_checked_tones(path).of == grid.of:
            return path
    return shown


def checked_tones_of(grid: WrittenGrid) -> CheckedTones:
    """Return a grid's corrections, with the changes to its file that are not saved yet."""
    path = correction_path(grid)
    saved = read_checked_tones(path).checked if path else CheckedTones()
    if grid.record.is_unchanged(grid.file):
        return saved
    return saved.after(Written.of(grid), read_annotation(grid.path, []))


def is_behind(grid: WrittenGrid) -> bool:
    """Return whether a grid's rows lack its present correction."""
    path = correction_path(grid)
    return bool(grid.tables["basis"][0]["tones"] != (grid.record.checksum(path) if path else ""))


def path_for_saving(grid: WrittenGrid) -> Path:
    """Return where a grid's corrections are saved. Those of another folder are left as they are."""
    earlier, folder = correction_path(grid), grid.record.folder
    is_here = earlier and earlier.is_relative_to(folder / FOLDER)
    return earlier if earlier and is_here else free_path(folder, grid.of.name, ending=_ENDING)


def write_checked_tones(stored: StoredTones, even_if_empty: bool) -> None:
    """Write a correction, or delete an empty one. That is kept where it must hide another folder's."""
    path, whose, melody, checked = stored
    if checked == CheckedTones() and not even_if_empty:
        change_file(path, lambda: path.unlink(missing_ok=True))
        return
    content = whose.content() | checked.content() | {"melody": _melody_content(melody)}
    write_text(path, format_json(_FORMAT, TONES_VERSION, content))


def save_tones(folder: OutputFolder, grid: WrittenGrid, checked: CheckedTones) -> None:
    """Save a grid's corrections. Its file may then be replaced, since it has nothing more of the user's."""
    result, path = folder["results"][grid.owner], path_for_saving(grid)
    stored = StoredTones(path, grid.of, Written.of(grid).melody, checked)
    write_checked_tones(stored, correction_path(grid) not in (None, path))
    folder.change(
        files={grid.file: grid.entry | {"checksums": [folder.checksum(grid.path)]}},
        results={grid.owner: result | {"used": [path.relative_to(folder.folder).as_posix()]}},
    )


def take_in_tones(folder: OutputFolder, grids: Iterable[WrittenGrid]) -> None:
    """Save the changes that the user has made to these TextGrids."""
    for grid in grids:
        if not folder.is_unchanged(grid.file):
            try:
                save_tones(folder, grid, checked_tones_of(grid))
            except Pyf0Error as error:
                grid.warn_unsaved(error)
