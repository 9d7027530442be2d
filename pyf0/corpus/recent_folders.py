"""Which output folders this user has used with which recordings, so that Praat's forms can offer them.

Only a form's questions read this. No run does, so a result depends on nothing but the folders that were named.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..core.errors import Pyf0Error
from ..formats.files import write_text
from ..formats.fit_file import parse_json
from .corrections import FOLDER
from .edited_tiers import pending_edits
from .record import Record

PATH_VARIABLE = "PYF0_RECENT_FOLDERS"  # of the environment; names another file for the list
RECENT_FOLDERS_VERSION = 1
_FORMAT = "pyf0 recent folders"
_MOST_USES = 500
# A list that cannot be read or written costs an offer, and must never cost a run. RuntimeError: there is no home.
_FAILURES = (OSError, Pyf0Error, KeyError, TypeError, ValueError, RuntimeError)


class Use(NamedTuple):
    recordings: Path
    output: Path

    def overlaps(self, recordings: Path) -> bool:
        """Return whether one of the two folders of recordings holds the other."""
        return self.recordings.is_relative_to(recordings) or recordings.is_relative_to(self.recordings)


def _list_file() -> Path:
    from platformdirs import user_state_path

    return Path(os.environ.get(PATH_VARIABLE) or user_state_path("pyf0", appauthor=False) / "recent.json")


def _uses() -> list[Use]:
    """Return all that is remembered, the latest first."""
    with suppress(*_FAILURES):
        content = parse_json(_list_file().read_text(encoding="ascii"), _FORMAT, RECENT_FOLDERS_VERSION)
        return [Use(Path(use["recordings"]), Path(use["output"])) for use in content["uses"]]
    return []


def _folder_of(inputs: Iterable[str | Path]) -> Path:
    """Return the nearest folder that holds all these files and folders."""
    folders = {path if path.is_dir() else path.parent for path in map(Path, inputs)}
    return Path(os.path.commonpath([folder.resolve() for folder in folders]))


def start_remembering() -> None:
    """Make the list's folder. Until the plugin is installed, a run leaves nothing in the user's home."""
    with suppress(*_FAILURES):
        _list_file().parent.mkdir(parents=True, exist_ok=True)


def remember_output(output: Path, inputs: Iterable[str | Path]) -> None:
    """Note that these recordings, or folders of them, were worked on in this output folder."""
    with suppress(*_FAILURES):
        if not (os.environ.get(PATH_VARIABLE) or _list_file().parent.is_dir()):
            return
        latest = Use(_folder_of(inputs), output.resolve())
        uses = list(dict.fromkeys([latest, *_uses()]))[:_MOST_USES]
        content = {"format": _FORMAT, "format_version": RECENT_FOLDERS_VERSION}
        content["uses"] = [{"recordings": str(use.recordings), "output": str(use.output)} for use in uses]
        write_text(_list_file(), json.dumps(content, indent=1))


def last_output(recordings: Path) -> Path | None:
    """Return the output folder that was last used with these recordings, of those that are still there."""
    folder = _folder_of([recordings])
    return next((use.output for use in _uses() if use.recordings == folder and _is_there(use.output)), None)


def used_outputs() -> list[Path]:
    """Return the output folders that are still there, the latest first."""
    return list(filter(_is_there, dict.fromkeys(use.output for use in _uses())))


def last_checked_folder(recordings: Path, output: Path | None = None) -> Path | None:
    """Return the folder with the latest correction or verdict for these recordings, unless that is `output`.

    Older work elsewhere is not offered, since as `fits` it would come before the newer work in `output`.
    """
    folder, own = _folder_of([recordings]), [output.resolve()] if output else []
    candidates = dict.fromkeys([*own, *(use.output for use in _uses() if use.overlaps(folder))])
    times = {each: time for each in candidates if (time := _time_of_last_work(each))}
    latest = max(times, key=lambda each: times[each], default=None)
    return None if latest in own else latest


def _is_there(path: Path) -> bool:
    with suppress(OSError):  # as from a network drive that is out of reach
        return path.exists()
    return False


def _time_of_last_work(output: Path) -> float:
    """Return when the user last corrected or judged anything in a folder, or 0."""
    times = [0.0]
    with suppress(*_FAILURES):
        times += [path.stat().st_mtime for path in (output / FOLDER).rglob("*.json")]
        times += [(output / grid).stat().st_mtime for grid, _ in pending_edits(Record(output), [])]
    return max(times)
