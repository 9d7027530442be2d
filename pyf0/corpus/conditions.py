"""Each recording's conditions: from a table, its folders, its name and its tiers."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..core.boundary_points import point_labels
from ..core.errors import Pyf0Error, UsageError, blaming, suggest, warn
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..core.tiers import Annotation, Interval, IntervalTier, Tier, composed, fold, shown
from ..core.tone_tiers import drafted_or_named
from ..core.units import SAME_TIME
from ..fitting.inputs import read_annotation
from ..formats.conditions import read_conditions, slips_in
from ..segments.pauses import PAUSES
from .job import Job
from .speakers import EVERYONE, Located, assign_jobs, folder_names

Levels = dict[str, str]
_NameReader = Callable[[str], re.Match[str] | None]
_FIELD = re.compile(r"\{([^{}]*)\}")
_EXAMPLE = "like {speaker}_{item}_{focus}"
_SKIPPED = ("", "*")  # in place of a name, for a part that is no condition

MIXED = "(mixed)"
_MOST_LABELS = 12  # a longer row of labels describes a recording, and is no level that others could share
_PAUSES = frozenset(map(fold, PAUSES.default))

CONDITION_OPTIONS = (
    Option("conditions", str, None, "table with a row for each recording; its columns are conditions"),
    Option(
        "condition_folders", list, None, "what the folders around a file stand for, such as speaker,focus"
    ),
    Option("condition_pattern", str, None, "the parts of a file's name, such as {speaker}_{item}_{focus}"),
    Option(
        "condition_tiers", list, None, "tiers whose labels are conditions; TIER:file labels the whole file"
    ),
)
_Reader = Callable[[Job], Annotation | None]
_OF_FILE = ":file"


def from_folders(jobs: Sequence[Located], names: Sequence[str]) -> list[Levels]:
    """Return each job's levels. The last of the `names` is for the file's own folder."""
    named = [name for name in names if name not in _SKIPPED]
    if not named or len(set(named)) < len(named):
        raise UsageError(
            f'{spelt("condition_folders")} is "{",".join(names)}". Give each name once, like speaker,focus.'
        )
    paths = [Path(os.path.normpath(job.source.absolute())) for job in jobs]
    shallowest, deepest = (extreme(paths, key=lambda path: len(path.parts)) for extreme in (min, max))
    folders = [path.parent.parts[1:] for path in paths]
    if min(map(len, folders)) < len(names):
        raise UsageError(
            f"{shallowest}: It lies in fewer folders than {spelt('condition_folders')} names. Name fewer."
        )
    if len(shallowest.parts) != len(deepest.parts):
        warn([f"{shallowest} lies in fewer folders than {deepest}. Check the conditions taken from folders."])
    return [
        {
            name: composed(folder)
            for name, folder in zip(names, own[-len(names) :], strict=True)
            if name not in _SKIPPED
        }
        for own in folders
    ]


def _groups_of(fields: Sequence[str]) -> dict[str, int]:
    groups: dict[str, int] = {}
    for number, field in enumerate(fields, 1):
        name, _, length = (part.strip() for part in field.partition(":"))
        if name in groups or (length and not re.fullmatch(r"[1-9]\d{0,2}", length)):
            raise UsageError(
                f"{spelt('condition_pattern')} has {{{field}}}. "
                "Give each name once, alone or with its length as in {tone:1}."
            )
        if name not in _SKIPPED:
            groups[name] = number
    return groups


def _expression(pattern: str, greed: str) -> re.Pattern[str]:
    """Compile a pattern. No field holds the marks that part them, so a name with a part too many is refused.

    `greed` is "" for the reading in which the early parts are longest, and "?" for that in which they are shortest.
    """
    pieces = _FIELD.split(pattern)
    marks = {mark for text in pieces[::2] for mark in text if not mark.isalnum() and mark != "*"}
    letter = f"[^{re.escape(''.join(sorted(marks)))}]" if marks else "."
    lengths = [field.partition(":")[2].strip() for field in pieces[1::2]]
    pieces[1::2] = [f"(.{{{length}}})" if length else f"({letter}+{greed})" for length in lengths]
    pieces[::2] = [f".*{greed}".join(map(re.escape, text.split("*"))) for text in pieces[::2]]
    return re.compile("".join(pieces))


def _readers(pattern: str) -> tuple[list[_NameReader], dict[str, int]]:
    """Return the ways to read a name, and each condition's group in what they find."""
    if "(?P<" not in pattern:
        groups = _groups_of(_FIELD.findall(pattern))
        return [_expression(pattern, greed).fullmatch for greed in ("", "?")], groups
    try:
        expression = re.compile(pattern)
    except re.error as error:
        raise UsageError(
            f'{spelt("condition_pattern")} is "{pattern}" ({error}). Write it {_EXAMPLE}.'
        ) from None
    return [expression.search], dict(expression.groupindex)


def from_pattern(jobs: Sequence[Located], pattern: str) -> list[Levels]:
    """Return each job's levels, by a pattern with fields in braces or an expression with named groups."""
    readers, groups = _readers(composed(pattern))
    if not groups:
        raise UsageError(f'{spelt("condition_pattern")} "{pattern}" names no condition. Write it {_EXAMPLE}.')
    levels = []
    for job in jobs:
        spellings = [job.source.stem, job.name.rpartition("/")[2]]
        spellings += [job.source.name] * pattern.rstrip("$").endswith(job.source.suffix)
        name = next(filter(readers[0], map(composed, spellings)), None)
        if name is None:
            raise UsageError(
                f'{job.source}: Its name does not match {spelt("condition_pattern")} "{pattern}". '
                "Rename it, or change the pattern; * stands for any text."
            )
        matches = filter(None, (read(name) for read in readers))
        readings = [{field: match[group] or "" for field, group in groups.items()} for match in matches]
        for field in groups:
            if readings[0][field] != readings[-1][field]:
                raise UsageError(
                    f'{job.source}: By {spelt("condition_pattern")}, its {field} could be "{readings[0][field]}" or '
                    f'"{readings[-1][field]}". Add what stands around it, or its length as in {{{field}:2}}.'
                )
        levels.append(readings[0])
    return levels


def _level(labels: Sequence[str], most: float = math.inf) -> str:
    labels = [label for label in map(shown, labels) if label]
    # Alone, "sp" or "*" is likelier to be a level than a pause.
    labels = [label for label in labels if fold(label) not in _PAUSES] or labels
    if len(set(labels)) == 1:
        return labels[0]
    return " ".join(labels) if len(labels) <= most else MIXED


def _overlapping(tier: IntervalTier, start: float, end: float) -> list[Interval]:
    """Return the intervals that cover half of the span, or lie in it by half."""
    return [
        part
        for part in tier.touching(start, end)
        if min(end, part.end) - max(start, part.start) > min(end - start, part.duration) / 2 + SAME_TIME
    ]


def level_in(tier: Tier, start: float, end: float, tokens: IntervalTier) -> str:
    """Return the tier's label for a span of `tokens`, or "". Labels that differ are joined in order, as in "H* L%"."""
    if isinstance(tier, IntervalTier):
        labels = [part.label for part in _overlapping(tier, start, end)]
        return _level(labels or [tier.label_at((start + end) / 2)])
    return _level(point_labels(tier, start, end, tokens))


def level_of_file(tier: Tier) -> str:
    labels = [part.label for part in (tier.intervals if isinstance(tier, IntervalTier) else tier.points)]
    return _level(labels, _MOST_LABELS)


def labels_of(job: Job, encoding: str | None) -> Annotation | None:
    """Return a job's labels, or None if it has none or they cannot be read. Its own row will say why."""
    if not job.labels:
        return None
    try:
        return read_annotation(job.label_sources, [], encoding, job.source.stem)
    except (Pyf0Error, OSError):
        return None


def _known_as(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that is meant, whatever its case."""
    known = list(known)
    return name if name in known else next((own for own in known if fold(own) == fold(name)), None)


@dataclass(frozen=True)
class Conditions:
    """`of_files` has each job's levels, by its name. The conditions in `tiers` vary within a recording.

    `wanted` has the names that were asked for, spelt as they are in those two.
    """

    of_files: Mapping[str, Levels]
    tiers: tuple[str, ...] = ()
    wanted: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*next(iter(self.of_files.values()), {}), *self.tiers]))

    def named(self, name: str) -> str | None:
        return _known_as(name, self.names)


def tier_levels(
    annotation: Annotation, tiers: Sequence[str], start: float, end: float, tokens: IntervalTier
) -> Levels:
    """Return a token's levels of the conditions that `Conditions.tiers` names. A missing tier is an error."""
    return {name: level_in(drafted_or_named(annotation, name), start, end, tokens) for name in tiers}


def _merge(into: dict[str, Levels], more: Iterable[Levels], source: str) -> None:
    """Add levels to each file's. Two sources may give the same condition, as long as they agree."""
    added = dict(zip(into, more, strict=True))
    warn(slips_in(added), source)
    for file, levels in added.items():
        for name, level in levels.items():
            known = into[file].setdefault(_known_as(name, into[file]) or name, level)
            if known != level:
                raise UsageError(
                    f'{file}: Its "{name}" is "{known}", but "{level}" by {source}. Correct one, or rename one.'
                )


def _tier_choices(annotation: Annotation) -> list[str]:
    """Return what each tier can be called: its name or, if it has none, its number."""
    return [tier.name.strip() or str(number) for number, tier in enumerate(annotation.tiers, 1)]


def _file_levels(jobs: Sequence[Job], tiers: Sequence[str], read: _Reader) -> list[Levels]:
    levels, found, seen = [], set[str](), dict[str, None]()
    for job in jobs:
        own = dict.fromkeys(tiers, "")
        if annotation := read(job):
            seen |= dict.fromkeys(_tier_choices(annotation))
            present = [name for name in tiers if annotation.places_of(name)]
            with blaming(job.source):
                own |= {name: level_of_file(annotation.find(name)) for name in present}
            found.update(present)
        levels.append(own)
    for name in tiers:
        if name not in found:
            raise UsageError(f'No recording has a tier "{name}". {suggest(name, seen)}')
    return levels


def _require_tiers(
    jobs: Sequence[Job], names: Sequence[str], others: Sequence[str], option: str, encoding: str | None
) -> None:
    """Refuse a name that no recording has as a tier. Usually the first file settles it."""
    missing, seen = list(names), dict[str, None]()
    for job in jobs:
        if not missing:
            return
        if annotation := labels_of(job, encoding):
            seen |= dict.fromkeys(_tier_choices(annotation))
            missing = [name for name in missing if not annotation.places_of(name)]
    if missing:
        remedy = f"Conditions come from {', '.join(map(str, CONDITION_OPTIONS[:-1]))} and tiers."
        if fold(missing[0]) == "speaker":
            remedy = f"Say who spoke with {spelt('speakers')}."
        known = suggest(missing[0], dict.fromkeys([*others, *seen]))
        raise UsageError(f'{option} has "{missing[0]}", which no recording has. {known} {remedy}')


def _declared(jobs: Sequence[Job], settings: Settings) -> dict[str, Levels]:
    of_files: dict[str, Levels] = {job.name: {} for job in jobs}
    if table := settings.get("conditions"):
        of_files = read_conditions(Path(table), list(of_files), settings.get("encoding"))
        warn(slips_in(of_files), table)
    if folders := settings.get("condition_folders"):
        _merge(of_files, from_folders(jobs, folders), spelt("condition_folders"))
    if pattern := settings.get("condition_pattern"):
        _merge(of_files, from_pattern(jobs, pattern), spelt("condition_pattern"))
    return of_files


def find_conditions(
    jobs: Sequence[Job],
    settings: Settings,
    wanted: Sequence[str] = (),
    by_token: bool = True,
    read: _Reader | None = None,
    speakers: Sequence[str] | None = None,
) -> Conditions:
    """Return the conditions that CONDITION_OPTIONS declare, and those `wanted` by a bare name.

    Such a name is a declared condition, `folder`, `file`, `speaker` (by `speakers`) or a tier. Unless
    `by_token`, every tier labels whole recordings. `settings` may hold "encoding" and "speakers". `read`
    gives a job's labels, where they are at hand already, and `speakers` each job's, where no setting says.
    """
    encoding, of_files = settings.get("encoding"), _declared(jobs, settings)
    declared = list(filter(None, settings.get("condition_tiers") or []))
    whole = [name.removesuffix(_OF_FILE) for name in declared if name.endswith(_OF_FILE) or not by_token]
    if whole:
        levels = _file_levels(jobs, whole, read or partial(labels_of, encoding=encoding))
        _merge(of_files, levels, spelt("condition_tiers"))
    first = of_files[jobs[0].name]
    tiers = [name for name in declared if name.removesuffix(_OF_FILE) not in whole]
    for name in tiers:
        if _known_as(name, first):
            raise UsageError(
                f'"{name}" is a condition of the files and a tier. Rename one, or leave one out.'
            )
    _require_tiers(jobs, tiers, (), spelt("condition_tiers"), encoding)

    bare: list[str] = []
    for name in wanted:
        how = settings.get("speakers") if fold(name) == "speaker" else None
        how = fold(name) if fold(name) in ("folder", "file") else how
        if _known_as(name, [*first, *tiers, *bare]):
            continue
        if how:
            groups = speakers_of(jobs, how, settings, Conditions(of_files))
            _merge(of_files, ({name: group} for group in groups), spelt("by"))
        elif speakers and fold(name) == "speaker":
            _merge(of_files, ({name: speaker} for speaker in speakers), spelt("by"))
        else:
            bare.append(name)
    _require_tiers(jobs, bare, [*first, "folder", "file"], spelt("by"), encoding)
    known = [*first, *tiers, *bare]
    asked = dict.fromkeys(_known_as(name, known) or name for name in wanted)
    return Conditions(of_files, (*tiers, *bare), tuple(asked))


def with_conditions(jobs: Sequence[Job], conditions: Conditions, settings: Settings) -> list[Job]:
    """Return the jobs, each with what its rows in the tables get. The `conditions` are those of whole files."""
    tiers = [conditions.named(name) for name in settings["condition_tiers"] or []]
    by_token = list(filter(None, tiers))  # TIER:file is no condition's name
    return [replace(job, conditions=conditions.of_files[job.name], condition_tiers=by_token) for job in jobs]


def _levels_named(jobs: Sequence[Located], how: str, conditions: Conditions) -> list[str] | None:
    """Return each job's level, if `how` is a condition of whole files and not one of the fixed words."""
    name = conditions.named(how)
    if name is None or name in conditions.tiers or how in ("one", "file", "folder", "prefix"):
        return None
    levels = [conditions.of_files[job.name][name] for job in jobs]
    if "" in levels:
        raise UsageError(f'{jobs[levels.index("")].source}: Its "{name}" is empty. Fill it in.')
    return levels


def speakers_of(jobs: Sequence[Job], how: str, settings: Settings, conditions: Conditions) -> list[str]:
    """Return each job's speaker, named for a table. `how` is a condition, or another value of `speakers`."""
    if how == "folder":
        return folder_names(jobs)
    return [name or EVERYONE for name in groups_of(jobs, how, "speakers", settings, conditions)]


def groups_of(
    jobs: Sequence[Located], how: str, option: str, settings: Settings, conditions: Conditions
) -> list[str]:
    """Return each job's group, by a condition or as `assign_jobs` does. `how` is the value of `option`."""
    if levels := _levels_named(jobs, how, conditions):
        return levels
    return assign_jobs(jobs, how, option, settings.get("encoding"), settings.get("conditions"))


def known_speakers(jobs: Sequence[Job], settings: Settings, conditions: Conditions) -> list[str] | None:
    """Return each job's speaker, by `speakers` or a condition called speaker, or None if neither says."""
    if how := settings.get("speakers"):
        return speakers_of(jobs, how, settings, conditions)
    return _levels_named(jobs, "speaker", conditions)
