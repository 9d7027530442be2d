"""Ogg (Vorbis and Opus), which states no length: only its last page shows whether it is whole."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from . import ffmpeg, libsndfile
from .source import SoundFile

_LARGEST_PAGE = 65307  # bytes
_STREAM_NUMBER = slice(14, 18)
_TABLE_AT = 27  # the sizes of a page's parts; the byte before counts them
_BROKEN_OFF = "The file breaks off, so the end of the recording may be missing."


def _is_whole(page: bytes) -> bool:
    if len(page) < _TABLE_AT:
        return False
    body = _TABLE_AT + page[_TABLE_AT - 1]
    return len(page) >= body + sum(page[_TABLE_AT:body])


def open_file(path: Path) -> SoundFile:
    with path.open("rb") as file:
        first = file.read(_TABLE_AT)
        file.seek(max(path.stat().st_size - _LARGEST_PAGE, 0))
        tail = file.read()
    last = tail[tail.rfind(b"OggS\0") :]
    # Of a video, or of recordings that were joined, libsndfile would read only the first stream.
    has_several = len(last) >= _TABLE_AT and last[_STREAM_NUMBER] != first[_STREAM_NUMBER]
    sound = ffmpeg.open_file(path, "Ogg") if has_several else libsndfile.open_file(path)
    return sound if _is_whole(last) else replace(sound, notes=(*sound.notes, _BROKEN_OFF))
