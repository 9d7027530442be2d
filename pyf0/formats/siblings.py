"""The kinds of input file, and how those of one recording find each other by their stem."""

from __future__ import annotations

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from .files import head_of
from .label_files import TIER_OF_SUFFIX, has_timed_labels

SOUND_SUFFIXES = (
    *(".wav", ".flac", ".aiff", ".aif", ".aifc", ".mp3", ".ogg", ".opus", ".oga"),
    *(".au", ".snd", ".nist", ".sph", ".nsp", ".sound"),
)
CORRECTED_SUFFIXES = (".pitchtier", ".pitch")
TRACK_SUFFIXES = (".f0_ascii", ".hz", ".momel")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".f0", ".tab", ".dat")


def stem_key(path: Path) -> str:
    """macOS and Windows spell accented names differently."""
    return unicodedata.normalize("NFC", path.stem)


def files_by_stem(folder: Path) -> dict[str, list[Path]]:
    """The visible files of a folder; hidden ones include the "._" twins that macOS leaves."""
    groups: dict[str, list[Path]] = defaultdict(list)
    if folder.is_dir():
        with os.scandir(folder) as entries:
            names = sorted(
                entry.name for entry in entries if not entry.name.startswith(".") and not entry.is_dir()
            )
        for name in names:
            groups[stem_key(Path(name))].append(folder / name)
    return dict(groups)


def with_suffixes(files: Iterable[Path], suffixes: Iterable[str]) -> list[Path]:
    """The files of these kinds, in the order of the kinds."""
    files = list(files)
    return [path for suffix in suffixes for path in files if path.suffix.lower() == suffix]


def annotation_among(files: Iterable[Path]) -> list[Path]:
    """The TextGrid or, failing that, all the label files."""
    files = list(files)
    return with_suffixes(files, [".textgrid"])[:1] or [
        path
        for path in with_suffixes(files, TIER_OF_SUFFIX)
        if path.is_file() and has_timed_labels(head_of(path))
    ]


def annotation_beside(path: Path) -> list[Path]:
    usual = path.with_suffix(".TextGrid")
    return (
        [usual] if usual.is_file() else annotation_among(files_by_stem(path.parent).get(stem_key(path), []))
    )
