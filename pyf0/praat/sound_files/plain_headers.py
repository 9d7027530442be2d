"""AU, NIST and Praat's own Sound files: the size that the header states, checked before anything is decoded."""

from __future__ import annotations

import re
import struct
from pathlib import Path

import numpy as np

from ...core.samples import BLOCK, blocks
from ...core.units import Array
from .source import SoundFile, check_header, check_held, check_size, cut_short

_HEAD_BYTES = 4096
_AU_UNKNOWN = 0xFFFFFFFF
_BINARY_START = b"ooBinaryFile\x07Sound 2"
_BINARY_SOUND = struct.Struct(">ddiddddi")  # start, end, samples, step, first time; the like for the channels


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES).ljust(_HEAD_BYTES, b"\0")


def _check_present(path: Path, start: int, stated_bytes: int) -> None:
    held = max(path.stat().st_size - start, 0)
    if held < stated_bytes:
        raise cut_short(held, stated_bytes)


def check_au(path: Path) -> None:
    start, stated = struct.unpack_from(">II", _head(path), 4)
    if stated != _AU_UNKNOWN:
        _check_present(path, start, stated)


def check_nist(path: Path) -> None:
    head = _head(path).partition(b"end_head")[0]
    fields = {name.decode(): int(value) for name, value in re.findall(rb"\n(\w+) -[ir] (\d{1,18})", head)}
    length, channels = fields.get("sample_count", 0), fields.get("channel_count", 1)
    if "sample_rate" in fields:
        check_header(length, channels, fields["sample_rate"])
    if b"embedded-" not in head:  # which names a compression
        # Some corpora count the samples of all channels together, so only one channel's are demanded.
        _check_present(path, 1024, length * fields.get("sample_n_bytes", 1))


def check_praat(path: Path) -> None:
    head = _head(path)
    if head.startswith(b"ooBinaryFile"):
        start, end, length, *_, channels = _BINARY_SOUND.unpack_from(head, 13 + head[12])
        bytes_each = 4  # at least; old versions of Praat wrote single precision
    else:
        body = head.partition(b'"Sound')[2].partition(b"\n")[2]
        numbers = re.findall(rb"(?<!\S)-?\d{1,18}(?:\.\d+)?(?:e[-+]?\d{1,2})?(?!\S)", body)
        if len(numbers) < 8:
            return
        start, end, length, *_, channels = map(float, numbers[:8])
        bytes_each = 2
    samples = int(length * channels)
    check_size(samples, end - start, "has, by its header,")
    check_held(samples, "has, by its header,")
    _check_present(path, 0, samples * bytes_each)


def open_praat(path: Path) -> SoundFile | None:
    """The binary file in which Praat hands over a Sound. None stands for any other, which Praat must read."""
    head = _head(path)
    if not head.startswith(_BINARY_START):
        return None
    xmin, xmax, length, dx, x1, _, _, channels = _BINARY_SOUND.unpack_from(head, len(_BINARY_START))
    start = len(_BINARY_START) + _BINARY_SOUND.size + 16  # after the channels' step and first number
    is_whole = path.stat().st_size == start + 8 * length * channels
    if not (is_whole and channels > 0 and dx > 0 and xmin < xmax and np.isfinite([dx, x1]).all()):
        return None
    check_size(length * channels, length * dx)

    def read(first: int, last: int) -> Array:
        offsets = (start + 8 * (channel * length + first) for channel in range(channels))
        return np.array([np.fromfile(path, ">f8", last - first, offset=at) for at in offsets], float)

    return SoundFile(
        1 / dx,
        channels,
        length,
        lambda: (read(part.start, part.stop) for part in blocks(length, BLOCK)),
        read=read,
        times=(xmin, xmax, x1, dx),
    )
