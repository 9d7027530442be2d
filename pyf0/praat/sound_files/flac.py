"""FLAC, whose header has no length, or a wrong one, if it was written to a pipe."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from . import libsndfile
from .kinds import skip_tag
from .source import UNFINISHED, SoundFile, Undecodable, check_header, cut_short, damaged

_FORMAT_AT = 18  # 20 bits of rate, 3 of channels, 5 of depth and 36 of length; then the checksum
_LENGTH_BITS = (1 << 36) - 1


def open_file(path: Path) -> SoundFile:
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
