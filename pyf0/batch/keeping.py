"""Seeing to it that a file which pyf0 did not write, or which was edited since, is never written over."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.errors import warn
from ..formats.files import write_text

STATE_FOLDER = ".pyf0"


def checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


class Keeper:
    """Moves files out of the way of new ones."""

    def __init__(self) -> None:
        self._moved: list[tuple[Path, Path]] = []
        self._notes: list[str] = []

    def set_aside(self, path: Path) -> None:
        number = 1
        while (kept := path.with_name(f"{path.stem}.kept-{number}{path.suffix}")).exists():
            number += 1
        self._moved.append((path, path.rename(kept)))

    def settle(self) -> list[str]:
        """Once the new files are there: drop the copies that equal them, and say which have been kept so far."""
        for path, kept in self._moved:
            if path.is_file() and kept.is_file() and checksum(path) == checksum(kept):
                kept.unlink()
            else:
                self._notes.append(f"The {path.name} that was there was kept as {kept.name}.")
        self._moved.clear()
        return self._notes


def _stamp_of(path: Path) -> Path:
    return path.parent / STATE_FOLDER / "checksums" / f"{path.name}.sha256"


def withdraw(path: Path) -> None:
    """Remove an output of an earlier run that no longer holds. One that was edited is set aside."""
    if _stamp_of(path).is_file():
        with careful_writing() as claim:
            claim(path).unlink(missing_ok=True)
        _stamp_of(path).unlink(missing_ok=True)


@contextmanager
def careful_writing() -> Iterator[Callable[[Path], Path]]:
    """For outputs that belong to no job's record. Pass each path through the function before writing it."""
    keeper, stamps = Keeper(), {}

    def claim(path: Path) -> Path:
        if path not in stamps:
            stamp = stamps[path] = _stamp_of(path)
            if path.is_file() and not (stamp.is_file() and stamp.read_bytes() == checksum(path).encode()):
                keeper.set_aside(path)
        return path

    try:
        yield claim
    finally:
        for path, stamp in stamps.items():
            if path.is_file():
                write_text(stamp, checksum(path))
        warn(keeper.settle())
