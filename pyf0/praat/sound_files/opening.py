"""From a path to the reader for its kind of sound. Every header is checked before a sample is kept."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from . import chunks, ffmpeg, flac, libsndfile, ogg, plain_headers
from .source import UNFINISHED, NotForThisReader, SoundFile

_MADE_OF_CHUNKS = ("WAV", "W64", "AIFF", "CAF")
_HEADER_CHECKS = {"AU": plain_headers.check_au, "NIST": plain_headers.check_nist}


def _by_libsndfile(path: Path, kind: str | None) -> SoundFile:
    if kind in _MADE_OF_CHUNKS:
        patches, is_unfinished = chunks.check_length(path)
        sound = libsndfile.open_file(path, patches)
        return replace(sound, notes=(*sound.notes, UNFINISHED)) if is_unfinished else sound
    if kind == "FLAC":
        return flac.open_file(path)
    if kind == "Ogg":
        return ogg.open_file(path)
    if kind in _HEADER_CHECKS:
        _HEADER_CHECKS[kind](path)
    elif kind is not None:
        raise NotForThisReader
    return libsndfile.open_file(path)


def open_sound(path: Path, kind: str | None) -> SoundFile:
    """`kind` is what `kind_of_sound` says. Raises NotForThisReader if no reader knows the file."""
    try:
        return _by_libsndfile(path, kind)
    except NotForThisReader:
        if kind is None:
            raise
    # A familiar container may hold an unusual codec, such as AAC in CAF.
    return ffmpeg.open_file(path, kind)
