"""Decoding by libsndfile, through the soundfile package."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ...core.errors import loading
from ...core.samples import BLOCK
from ...core.units import Array
from .source import (
    UNKNOWN_DELAY,
    NotForThisReader,
    SoundReader,
    check_header,
    damaged,
    measured_length,
)

with loading():
    import soundfile

Patches = Mapping[int, bytes]  # bytes to be seen at these places, instead of the file's own
_UNKNOWN_LENGTH = 1 << 62  # libsndfile says so with the largest number that it has
_UNCOMPRESSED = ("PCM", "FLOAT", "DOUBLE", "ULAW", "ALAW")


class _Patched(io.RawIOBase):
    """A file as it would be with a mended header. The user's own stays as it is."""

    def __init__(self, file: io.BufferedReader, patches: Patches) -> None:
        self._file, self._patches = file, patches

    def seek(self, offset: int, whence: int = 0) -> int:
        try:
            return self._file.seek(offset, whence)
        except (OSError, ValueError):  # an error cannot pass through libsndfile, which notices the place
            return self._file.tell()

    def readinto(self, buffer: Any) -> int:
        start = self._file.tell()
        count = self._file.readinto(buffer)
        for place, patch in self._patches.items():
            first, last = max(place, start), min(place + len(patch), start + count)
            if first < last:
                buffer[first - start : last - start] = patch[first - place : last - place]
        return count


class _Forwards(soundfile.SoundFile):
    def seekable(self) -> bool:
        """Say no, or soundfile seeks after every block, which fails where the length is unknown."""
        return False


@contextmanager
def _opened(path: Path, patches: Patches) -> Iterator[Any]:
    with path.open("rb") as file:
        try:
            sound = _Forwards(_Patched(file, patches))
        except soundfile.SoundFileError as error:
            raise NotForThisReader from error
        with sound:
            yield sound


def _blocks(path: Path, patches: Patches) -> Iterator[Array]:
    with _opened(path, patches) as sound:
        left = sound.frames  # asked for more, a decoder would try its luck on a tag at the end
        try:
            while len(block := sound.read(min(BLOCK // sound.channels, left), always_2d=True)):
                left -= len(block)
                yield block.T
        except soundfile.SoundFileError as error:
            raise damaged("part of it cannot be decoded") from error


def read_range(path: Path, patches: Patches, first: int, last: int) -> Array:
    """Read the samples from `first` up to `last`. The file is opened anew, so threads can read side by side."""
    with _opened(path, patches) as sound:
        try:
            sound.seek(first)
            block = sound.read(last - first, always_2d=True)
        except soundfile.SoundFileError as error:
            raise damaged("part of it cannot be decoded") from error
    if len(block) < last - first:
        raise damaged("part of it cannot be decoded")
    return block.T


def open_file(path: Path, patches: Patches | None = None) -> SoundReader:
    mended = patches or {}
    with _opened(path, mended) as sound:
        rate, channels, length = sound.samplerate, sound.channels, sound.frames
        is_exact = sound.format != "FLAC" and sound.subtype.startswith(_UNCOMPRESSED)
        notes = (UNKNOWN_DELAY,) if sound.subtype.startswith("MPEG") else ()
    check_header(length if length < _UNKNOWN_LENGTH else 0, channels, rate)
    if not is_exact:
        length = measured_length(_blocks(path, mended), rate)
    read = partial(read_range, path, mended) if is_exact else None
    return SoundReader(rate, channels, length, lambda: _blocks(path, mended), notes, read)
