"""The record of an output folder: all that pyf0 remembers there, apart from the user's corrections.

It lies in `.pyf0`, as `record.json` and the changes since. Each process adds its changes to a file of its own, a
line at a time, so a killed run loses nothing and shards on a network drive need not take turns.
"""

from __future__ import annotations

import json
import uuid
from collections import ChainMap, defaultdict
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from ..core.errors import blaming
from ..formats.files import Checksums, checksum, write_text
from ..formats.fit_file import parse_json
from .old_records import STATE_FOLDER, read_old_records, remove_old_records

RECORD_VERSION = 1
_FORMAT = "pyf0 record"

# Each section maps names to plain data:
#   files        an output's name: its `owner`, and the `checksums` that it may have as pyf0 left it;
#                for an edited TextGrid also the checksum that was `seen` when its values were taken in
#   results      an owner: what its files were `made_from`, their names, and the corrections that were `used`
#   failures     an owner: what its last try was `made_from`, and the `message`
#   plans        a command or model: the recordings of its tables, each with its settings
#   speakers     a digest of a speaker's recordings and settings: the constants
#   corrections  a correction's checksum: whose it is
#   checksums    a path: the file's checksum and state, so that it is read only once
#   progress     how far the checking of a model has come, and what its tables were last written from
Sections = dict[str, dict[str, Any]]


class Record:
    """Read as `record[section][name]`. Anyone may read it. Only `progress` is changed without the folder's lock."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self._state = self.folder / STATE_FOLDER
        self._path = self._state / "record.json"
        self._learnt: Sections = defaultdict(dict)  # found by reading, and saved with the next change
        self._journals_read: list[Path] = []

    def _journals(self) -> list[Path]:
        return sorted(self._state.glob("changes-*.jsonl"))

    @cached_property
    def _own_journal(self) -> Path:
        numbers = [int(path.name.split("-")[1]) for path in self._journals()]
        return self._state / f"changes-{max(numbers, default=0) + 1:06}-{uuid.uuid4().hex[:8]}.jsonl"

    @cached_property
    def _sections(self) -> Sections:
        # The changes are read first, since another process may be folding them into record.json.
        self._journals_read, lines = self._journals(), []
        for journal in self._journals_read:
            with suppress(FileNotFoundError):
                lines += journal.read_bytes().splitlines()
        sections: Sections = defaultdict(dict, self._stored())
        for line in lines:
            with suppress(ValueError):  # cut short by a kill or a full disk
                _apply(sections, json.loads(line))
        return sections

    def _stored(self) -> Sections:
        if not self._path.is_file():
            return read_old_records(self.folder)
        text = self._path.read_text(encoding="ascii", errors="replace")
        if not text.endswith("}"):
            return {}  # cut short; the results are made again, and any file in their way is kept
        with blaming(self._path):
            return dict(parse_json(text, _FORMAT, RECORD_VERSION)["sections"])

    def __getitem__(self, section: str) -> dict[str, Any]:
        return self._sections[section]

    def change(self, **changes: dict[str, Any]) -> None:
        """Set entries of these sections, all or none. An entry of None is removed."""
        for section, entries in self._learnt.items():
            changes[section] = entries | changes.get(section, {})
        line = json.dumps(changes)
        with self._own_journal.open("a", encoding="ascii") as journal:
            journal.write("\n" + line)
        if "_sections" in self.__dict__:
            _apply(self._sections, json.loads(line))
        for entries in self._learnt.values():
            entries.clear()

    def learn(self, section: str, name: str, entry: Any) -> None:
        """Set an entry that anyone could find out again, without writing."""
        self[section][name] = self._learnt[section][name] = entry

    def tidy(self) -> None:
        """Fold the changes into record.json. No other run may be at work in the folder."""
        _apply(self._sections, self._learnt)
        journals = [*self._journals_read, *filter(Path.exists, [self._own_journal])]
        if journals or any(self._learnt.values()) or not self._path.is_file():
            self._sections["checksums"] = {
                name: entry for name, entry in self["checksums"].items() if Path(name).exists()
            }
            content = {"format": _FORMAT, "format_version": RECORD_VERSION, "sections": self._sections}
            is_first = not self._path.is_file()
            write_text(self._path, json.dumps(content))
            if is_first:
                remove_old_records(self.folder)
            for journal in journals:
                journal.unlink(missing_ok=True)

    @cached_property
    def _checksums(self) -> Checksums:
        return ChainMap(self._learnt["checksums"], self["checksums"])

    def checksum(self, path: Path) -> str:
        """Return a file's checksum, or "" if it cannot be read. An unchanged file is read only once."""
        return checksum_if_readable(path, self._checksums)

    def known_checksums(self, paths: list[Path]) -> dict[str, list[Any]]:
        """Return what a worker needs so as not to read these files for their checksums again."""
        names = (str(path.absolute()) for path in paths if self.checksum(path))
        return {name: self._checksums[name] for name in names if name in self._checksums}

    def owner_of(self, name: str) -> str | None:
        """Return whose output this is, edited or not. That of an older pyf0 may have the owner ""."""
        entry = self["files"].get(name)
        return entry["owner"] if entry and (self.folder / name).is_file() else None

    def is_unchanged(self, name: str) -> bool:
        """Return whether this file is there, just as pyf0 wrote it."""
        entry = self["files"].get(name)
        return entry is not None and self.checksum(self.folder / name) in entry["checksums"]


def _apply(sections: Sections, changes: Sections) -> None:
    for section, entries in changes.items():
        for name, entry in entries.items():
            sections[section].pop(name, None)  # so that the entries stand in the order of their changes
            if entry is not None:
                sections[section][name] = entry


def outputs_in(folder: Path) -> dict[Path, str]:
    """Return each file that pyf0 has written under this folder, with its owner."""
    if not (folder / STATE_FOLDER).is_dir():
        return {}
    return {folder / name: entry["owner"] for name, entry in Record(folder)["files"].items()}


def checksum_if_readable(path: Path, known: Checksums | None = None) -> str:
    try:
        return checksum(path, known) if path.is_file() else ""
    except OSError:
        return ""  # whoever reads it will give the cause
