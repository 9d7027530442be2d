"""The names in a folder, kept so that going through its recordings one by one does not list it for each."""

from __future__ import annotations

import os
import time
from bisect import bisect_left
from pathlib import Path

from ..core.tiers import fold

_HIDDEN = (".", "~$")  # as the "._" twins that macOS leaves, and those of files that are open in Excel
_FEW_NAMES = 200  # so many are listed in less time than one file is read
_CLOCK_TICK = 0.05  # s; two changes within this may give a folder the same time stamp
_COARSE_TICK = 2.0  # s; the same where stamps are whole seconds
_LONGEST_KEPT = 2.0  # s; some network drives and memory sticks do not stamp a changed folder at all
_FOLDERS_KEPT = 8


class Listing:
    """A folder's visible names, which are looked up whatever their letter case and Unicode form."""

    def __init__(self, folder: Path, names: list[str]) -> None:
        self.folder, self.names = folder, names
        self._sorted = sorted((_key(name), name) for name in names if not name.startswith(_HIDDEN))

    def starting_with(self, stem: str) -> list[Path]:
        """The files whose name is this stem and then no letter or digit: utt1.wav, but not utt10.wav."""
        start = fold(stem)
        first, last = (bisect_left(self._sorted, (key,)) for key in (start, start + chr(0x10FFFF)))
        after = slice(len(start), len(start) + 1)
        return self._files([name for key, name in self._sorted[first:last] if not key[after].isalnum()])

    def ending_with(self, suffixes: tuple[str, ...]) -> list[Path]:
        return self._files([name for key, name in self._sorted if key.endswith(suffixes)])

    def _files(self, names: list[str]) -> list[Path]:
        paths = [self.folder / name for name in sorted(names)]
        return [path for path in paths if not path.is_dir()]


def _key(name: str) -> str:
    is_plain = name.isascii() and "\\" not in name
    return name.strip().lower() if is_plain else fold(name)


# For each folder: its listing, which folder it was and when it last changed, and until when that is trusted.
_kept: dict[Path, tuple[Listing, tuple[int, ...], float]] = {}


def listing_of(folder: Path) -> Listing:
    if not folder.is_dir():
        return Listing(folder, [])
    status = folder.stat()
    stamp = (status.st_dev, status.st_ino, status.st_mtime_ns, status.st_ctime_ns)
    listing, earlier_stamp, trusted_until = _kept.get(folder, (None, (), 0.0))
    if listing and stamp == earlier_stamp and time.monotonic() < trusted_until:
        return listing
    tick = _CLOCK_TICK if status.st_mtime % 1 else _COARSE_TICK
    is_settled = abs(time.time() - status.st_mtime) > tick
    names = os.listdir(folder)  # noqa: PTH208, since a Path for each name costs ten times as much
    if not listing or names != listing.names:
        listing = Listing(folder, names)
    if folder not in _kept and len(_kept) >= _FOLDERS_KEPT:
        _kept.clear()
    is_trusted = is_settled and len(names) > _FEW_NAMES
    _kept[folder] = (listing, stamp, time.monotonic() + _LONGEST_KEPT if is_trusted else 0.0)
    return listing


def visible_files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        return []
    with os.scandir(folder) as entries:
        names = [entry.name for entry in entries if not entry.is_dir()]
    return [folder / name for name in sorted(names) if not name.startswith(_HIDDEN)]
