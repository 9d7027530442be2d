"""Who spoke each recording, or which recordings belong together."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

from ..core.errors import Pyf0Error, UsageError, warn
from ..core.labels import Row
from ..core.options import Option, Settings
from ..core.tiers import composed, fold
from ..fitting.inputs import Recording
from ..formats.conditions import read_conditions, slips_in
from ..formats.sheets import SHEET_SUFFIXES

HOW = "a condition, one, file, folder, prefix, a regular expression whose group picks it from the name, or TABLE:COLUMN"
EVERYONE = "all"  # what a table calls the speaker of --speakers one
SHARING = "All the files of speaker"  # opens the note on shared constants
SPEAKERS = Option("speakers", str, None, f"who speaks in each file, for constants that they share: {HOW}")
SPEAKER_OPTIONS = (
    SPEAKERS,
    Option("conditions", str, None, "table with a row for each file, whose column --speakers may name"),
)


@dataclass(frozen=True)
class Speaker:
    """The model's `options` and the `pitch_range` that hold for all of a speaker's recordings.

    They rest on `n_used` recordings. `error` says why there are none.
    """

    name: str
    options: dict[str, Any] = field(default_factory=dict)
    pitch_range: dict[str, float] = field(default_factory=dict)
    n_used: int = 0
    notes: tuple[str, ...] = ()
    error: str = ""

    @classmethod
    def of(cls, stored: dict[str, Any]) -> Speaker:
        """Return the speaker whose fields were stored as JSON."""
        return replace(cls(**stored), notes=tuple(stored["notes"]))

    def applied(self, settings: Settings, is_tracked: bool) -> dict[str, Any]:
        """The settings for one of the speaker's recordings."""
        return {**settings, **self.options, **(self.pitch_range if is_tracked else {})}

    def noted(self, recording: Recording) -> Recording:
        """The recording with notes on its speaker. Without constants, it must not be fitted as if it had them."""
        if self.error:
            raise Pyf0Error(f'Speaker "{self.name}" has no constants. {self.error}')
        shared = f'{SHARING} "{self.name}" share {", ".join(self._constants())}.'
        notes = (shared, *self.notes) if self._constants() else self.notes
        utterance = recording.utterance
        return replace(recording, utterance=replace(utterance, notes=(*utterance.notes, *notes)))

    def _constants(self) -> dict[str, Any]:
        return {name: value for name, value in self.options.items() if not isinstance(value, bool)}

    def row(self, n_files: int, is_tracked: bool) -> Row:
        pitch_range = self.pitch_range if is_tracked else dict.fromkeys(self.pitch_range)
        counts = {"speaker": self.name, "n_files": n_files, "n_used": self.n_used}
        return counts | self._constants() | pitch_range | {"notes": " ".join(self.notes), "error": self.error}


def check_choice(settings: Settings) -> None:
    if settings["conditions"] and settings["speakers"] is None:
        raise UsageError("--conditions says who spoke. Name its column too, as --speakers COLUMN.")


class Located(Protocol):
    """A job, as far as its speaker goes."""

    @property
    def name(self) -> str: ...

    @property
    def source(self) -> Path: ...


def speakers_of(
    jobs: Sequence[Located],
    how: str,
    flag: str = "--speakers",
    encoding: str | None = None,
    conditions: str | Path | None = None,
) -> list[str]:
    """Like `assign`, with names for a table."""
    if how == "folder":
        return _folders(jobs)
    return [name or EVERYONE for name in assign_jobs(jobs, how, flag, encoding, conditions)]


def _folders(jobs: Sequence[Located]) -> list[str]:
    folders = [Path(os.path.normpath(job.source.absolute())).parent for job in jobs]
    shared = len(os.path.commonprefix([folder.parent.parts for folder in folders]))
    return [composed("/".join(folder.parts[shared:])) for folder in folders]


def assign_jobs(
    jobs: Sequence[Located],
    how: str,
    flag: str = "--speakers",
    encoding: str | None = None,
    conditions: str | Path | None = None,
) -> list[str]:
    """Like `assign`, but it tells apart folders that were given as separate inputs, and so are in no name."""
    by_name = assign([job.name for job in jobs], how, flag, encoding, conditions)
    if how == "folder" and len(set(_folders(jobs))) > len(set(by_name)):
        return _folders(jobs)
    return by_name


def assign(
    names: Sequence[str],
    how: str,
    flag: str = "--speakers",
    encoding: str | None = None,
    conditions: str | Path | None = None,
) -> list[str]:
    """The speaker or group of each recording, given the names of their jobs.

    `one` calls them all "", as `folder` does those in no sub-folder. With a table of `conditions`, `how` may be
    the bare name of one of its columns. `flag` is for messages.
    """
    stems = [composed(name).rpartition("/")[2] for name in names]
    simple = {
        "one": [""] * len(names),
        "file": list(names),
        "folder": [composed(name).rpartition("/")[0] for name in names],
        "prefix": [re.split(r"[_\- ]", stem)[0] for stem in stems],
    }
    if how in simple or not names:
        return simple.get(how, [])
    path, _, column = (how, "", "") if _is_table(how) else how.rpartition(":")
    if _is_table(path):
        return _from_table(names, Path(path), column, flag, encoding)
    # A plain word that is no column would be a pattern that gives every file the same speaker.
    if conditions and (_is_plain(how) or fold(how) in map(fold, _columns(conditions, names, encoding))):
        return _from_table(names, Path(conditions), how, flag, encoding)
    return _from_pattern(stems, how, flag)


def _is_table(path: str) -> bool:
    return Path(path).suffix.lower() in SHEET_SUFFIXES


def _is_plain(how: str) -> bool:
    return re.fullmatch(r"[\w\- ]+", how) is not None


def _columns(path: str | Path, names: Sequence[str], encoding: str | None) -> list[str]:
    return list(read_conditions(Path(path), names, encoding)[names[0]])


def _from_table(names: Sequence[str], path: Path, wanted: str, flag: str, encoding: str | None) -> list[str]:
    rows = read_conditions(path, names, encoding)
    columns = list(rows[names[0]])
    matching = [column for column in columns if not wanted or fold(column) == fold(wanted)]
    if wanted not in columns and len(matching) != 1:
        raise UsageError(
            f"{path}: Name one of its columns, as {flag} {path}:COLUMN. They are: {', '.join(columns)}."
        )
    column = wanted if wanted in columns else matching[0]
    for name in names:
        if not rows[name][column]:
            raise UsageError(f'{path}: Column "{column}" is empty for {name}. Fill it in.')
    warn(slips_in({name: {column: row[column]} for name, row in rows.items()}), path)
    return [rows[name][column] for name in names]


def _from_pattern(stems: Sequence[str], pattern: str, flag: str) -> list[str]:
    try:
        matches = [re.search(composed(pattern), stem) for stem in stems]
    except re.error as error:
        raise UsageError(f'{flag} is "{pattern}" ({error}). Give {HOW}.') from None
    if None in matches:
        raise UsageError(f'{flag} "{pattern}" does not match {stems[matches.index(None)]}. Give {HOW}.')
    return [match[min(match.re.groups, 1)] or "" for match in matches if match]
