"""Each recording's conditions: from a table, its folders, its name and its tiers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from ..core.errors import UsageError, blaming, suggest, warn
from ..core.options import Option, Settings
from ..core.tiers import Annotation, fold
from ..formats.conditions import read_conditions, slips_in
from .conditions_in_names import Levels, from_folders, from_pattern
from .conditions_in_tiers import labels_of, level_in, level_of_file
from .discovery import Job
from .speakers import Located, speakers_of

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
_SOURCES = "Conditions come from --conditions, --condition-folders, --condition-pattern and tiers."


def _spelt(name: str, known: Iterable[str]) -> str | None:
    """The known name that is meant, whatever its case."""
    known = list(known)
    return name if name in known else next((own for own in known if fold(own) == fold(name)), None)


@dataclass(frozen=True)
class Conditions:
    """`of_files` has each job's levels, by its name. The conditions in `tiers` vary within a recording.

    `wanted` has the names that were asked for, spelt as they are in those two.
    """

    of_files: Mapping[str, Levels] = field(default_factory=dict)
    tiers: tuple[str, ...] = ()
    wanted: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*next(iter(self.of_files.values()), {}), *self.tiers]))

    def named(self, name: str) -> str | None:
        return _spelt(name, self.names)


def tier_levels(annotation: Annotation, tiers: Sequence[str], start: float, end: float) -> Levels:
    """A token's levels of the conditions that `Conditions.tiers` names. A missing tier is an error."""
    return {name: level_in(annotation.find(name), start, end) for name in tiers}


def _merge(into: dict[str, Levels], more: Iterable[Levels], source: str) -> None:
    """Two sources may give the same condition, as long as they agree."""
    added = dict(zip(into, more, strict=True))
    warn(slips_in(added), source)
    for file, levels in added.items():
        for name, level in levels.items():
            known = into[file].setdefault(_spelt(name, into[file]) or name, level)
            if known != level:
                raise UsageError(
                    f'{file}: Its "{name}" is "{known}", but "{level}" by {source}. Correct one, or rename one.'
                )


def _file_levels(jobs: Sequence[Job], tiers: Sequence[str], read: _Reader) -> list[Levels]:
    levels, found, seen = [], set[str](), dict[str, None]()
    for job in jobs:
        own = dict.fromkeys(tiers, "")
        if annotation := read(job):
            seen |= dict.fromkeys(tier.name for tier in annotation.tiers)
            present = [name for name in tiers if annotation.has(name)]
            with blaming(job.source):
                own |= {name: level_of_file(annotation.find(name)) for name in present}
            found.update(present)
        levels.append(own)
    for name in tiers:
        if name not in found:
            raise UsageError(f'No recording has a tier "{name}". {suggest(name, seen)}')
    return levels


def _require_tiers(
    jobs: Sequence[Job], names: Sequence[str], others: Sequence[str], flag: str, encoding: str | None
) -> None:
    """Reads labels only until each name has been met, which is usually in the first file."""
    missing, seen = list(names), dict[str, None]()
    for job in jobs:
        if not missing:
            return
        if annotation := labels_of(job, encoding):
            seen |= dict.fromkeys(tier.name for tier in annotation.tiers)
            missing = [name for name in missing if not annotation.has(name)]
    if missing:
        remedy = "Say who spoke with --speakers." if fold(missing[0]) == "speaker" else _SOURCES
        known = suggest(missing[0], dict.fromkeys([*others, *seen]))
        raise UsageError(f'{flag} has "{missing[0]}", which no recording has. {known} {remedy}')


def _declared(jobs: Sequence[Job], settings: Settings) -> dict[str, Levels]:
    of_files: dict[str, Levels] = {job.name: {} for job in jobs}
    if table := settings.get("conditions"):
        of_files = read_conditions(Path(table), list(of_files), settings.get("encoding"))
        warn(slips_in(of_files), table)
    if folders := settings.get("condition_folders"):
        _merge(of_files, from_folders(jobs, folders), "--condition-folders")
    if pattern := settings.get("condition_pattern"):
        _merge(of_files, from_pattern(jobs, pattern), "--condition-pattern")
    return of_files


def find_conditions(
    jobs: Sequence[Job],
    settings: Settings,
    wanted: Sequence[str] = (),
    flag: str = "--by",
    by_token: bool = True,
    read: _Reader | None = None,
) -> Conditions:
    """The conditions that CONDITION_OPTIONS declare, and those `wanted` by a bare name.

    Such a name is a declared condition, `folder`, `file`, `speaker` (by --speakers) or a tier. Unless
    `by_token`, every tier labels whole recordings. `settings` may hold "encoding" and "speakers". `read`
    gives a job's labels, where they are at hand already.
    """
    encoding, of_files = settings.get("encoding"), _declared(jobs, settings)
    declared = list(filter(None, settings.get("condition_tiers") or []))
    whole = [name.removesuffix(_OF_FILE) for name in declared if name.endswith(_OF_FILE) or not by_token]
    if whole:
        _merge(
            of_files,
            _file_levels(jobs, whole, read or partial(labels_of, encoding=encoding)),
            "--condition-tiers",
        )
    first = of_files[jobs[0].name]
    tiers = [name for name in declared if name.removesuffix(_OF_FILE) not in whole]
    for name in tiers:
        if _spelt(name, first):
            raise UsageError(
                f'"{name}" is a condition of the files and a tier. Rename one, or leave one out.'
            )
    _require_tiers(jobs, tiers, (), "--condition-tiers", encoding)

    bare: list[str] = []
    for name in wanted:
        how = settings.get("speakers") if fold(name) == "speaker" else None
        how = fold(name) if fold(name) in ("folder", "file") else how
        if _spelt(name, [*first, *tiers, *bare]):
            continue
        if how:
            groups = groups_of(jobs, how, "--speakers", settings, Conditions(of_files))
            _merge(of_files, ({name: group} for group in groups), flag)
        else:
            bare.append(name)
    _require_tiers(jobs, bare, [*first, "folder", "file"], flag, encoding)
    known = [*first, *tiers, *bare]
    spelt = dict.fromkeys(_spelt(name, known) or name for name in wanted)
    return Conditions(of_files, (*tiers, *bare), tuple(spelt))


def with_conditions(jobs: Sequence[Job], conditions: Conditions, settings: Settings) -> list[Job]:
    """The jobs, each with what its rows in the tables get. The `conditions` are those of whole files."""
    tiers = [conditions.named(name) for name in settings["condition_tiers"] or []]
    by_token = list(filter(None, tiers))  # TIER:file is no condition's name
    return [replace(job, conditions=conditions.of_files[job.name], condition_tiers=by_token) for job in jobs]


def levels_named(jobs: Sequence[Located], how: str, conditions: Conditions) -> list[str] | None:
    """Each job's level, if `how` is a condition of whole files and not one of the fixed words."""
    name = conditions.named(how)
    if name is None or name in conditions.tiers or how in ("one", "file", "folder", "prefix"):
        return None
    levels = [conditions.of_files[job.name][name] for job in jobs]
    if "" in levels:
        raise UsageError(f'{jobs[levels.index("")].source}: Its "{name}" is empty. Fill it in.')
    return levels


def groups_of(
    jobs: Sequence[Job], how: str, flag: str, settings: Settings, conditions: Conditions
) -> list[str]:
    """Each job's speaker or group. `how` is a condition's name, or whatever else --speakers takes."""
    named = levels_named(jobs, how, conditions)
    return named or speakers_of(jobs, how, flag, settings.get("encoding"), settings.get("conditions"))


def known_speakers(jobs: Sequence[Job], settings: Settings, conditions: Conditions) -> list[str] | None:
    """By --speakers, or else by a condition of whole files called speaker. None if nothing says who spoke."""
    if how := settings.get("speakers"):
        return groups_of(jobs, how, "--speakers", settings, conditions)
    return levels_named(jobs, "speaker", conditions)
