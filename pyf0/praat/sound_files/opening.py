"""From a path to the reader for its kind of sound. Every header is checked before a sample is kept."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from . import ffmpeg, headers, libsndfile
from .kinds import skip_tag
from .source import UNFINISHED, NotForThisReader, SoundReader, Undecodable, check_header, cut_short, damaged

_MADE_OF_CHUNKS = ("WAV", "W64", "AIFF", "CAF")
_HEADER_CHECKS = {"AU": headers.check_au, "NIST": headers.check_nist}


def _by_libsndfile(path: Path, kind: str | None) -> SoundReader:
    if kind in _MADE_OF_CHUNKS:
        patches, is_unfinished = headers.check_length(path)
        sound = libsndfile.open_file(path, patches)
        return replace(sound, notes=(*sound.notes, UNFINISHED)) if is_unfinished else sound
    if kind == "FLAC":
        return _open_flac(path)
    if kind == "Ogg":
        return _open_ogg(path)
    if kind in _HEADER_CHECKS:
        _HEADER_CHECKS[kind](path)
    elif kind is not None:
        raise NotForThisReader
    return libsndfile.open_file(path)


def open_sound(path: Path, kind: str | None) -> SoundReader:
    """Open a file of the `kind` that `kind_of_sound` gave. Raises NotForThisReader if no reader knows it."""
    try:
        return _by_libsndfile(path, kind)
    except NotForThisReader:
        if kind is None:
            raise
    # A familiar container may hold an unusual codec, such as AAC in CAF.
    return ffmpeg.open_file(path, kind)


# FLAC, whose header has no length, or a wrong one, if it was written to a pipe.

_FORMAT_AT = 18  # 20 bits of rate, 3 of channels, 5 of depth and 36 of length; then the checksum
_LENGTH_BITS = (1 << 36) - 1


def _open_flac(path: Path) -> SoundReader:
    with path.open("rb") as file:
        place = file.seek(skip_tag(file) + _FORMAT_AT)
        fields, checksum = int.from_bytes(file.read(8), "big"), file.read(16)
    if len(checksum) < 16:
        raise damaged("it ends within its header")
    rate, channels, stated = fields >> 44, (fields >> 41 & 7) + 1, fields & _LENGTH_BITS
    # The checksum is written last of all, so without it the length is the encoder's guess.
    promised = stated if any(checksum) else 0
    check_header(promised, channels, rate)
    try:
        # Told of no length, the decoder reads all that there is.
        sound = libsndfile.open_file(path, {place: (fields - stated).to_bytes(8, "big")})
    except Undecodable:
        if not promised:
            raise
        sound = libsndfile.open_file(path)  # it may have stumbled over a tag after the last sample
    if sound.length < promised:
        raise cut_short(sound.length, promised)
    if sound.length != stated:
        return replace(sound, notes=(UNFINISHED,))
    return replace(sound, read=partial(libsndfile.read_range, path, {}))  # seeking takes the true length


# Ogg (Vorbis and Opus), which states no length: only its last page shows whether it is whole.

_LARGEST_PAGE = 65307  # bytes
_STREAM_NUMBER = slice(14, 18)
_TABLE_AT = 27  # the sizes of a page's parts; the byte before counts them
_BROKEN_OFF = "The file breaks off, so the end of the recording may be missing."


def _is_whole_page(page: bytes) -> bool:
    if len(page) < _TABLE_AT:
        return False
    body = _TABLE_AT + page[_TABLE_AT - 1]
    return len(page) >= body + sum(page[_TABLE_AT:body])


def _open_ogg(path: Path) -> SoundReader:
    with path.open("rb") as file:
        first = file.read(_TABLE_AT)
        file.seek(max(path.stat().st_size - _LARGEST_PAGE, 0))
        tail = file.read()
    last = tail[tail.rfind(b"OggS\0") :]
    # Of a video, or of recordings that were joined, libsndfile would read only the first stream.
    has_several = len(last) >= _TABLE_AT and last[_STREAM_NUMBER] != first[_STREAM_NUMBER]
    sound = ffmpeg.open_file(path, "Ogg") if has_several else libsndfile.open_file(path)
    return sound if _is_whole_page(last) else replace(sound, notes=(*sound.notes, _BROKEN_OFF))
