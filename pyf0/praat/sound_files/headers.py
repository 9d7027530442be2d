"""Checking the size that a sound file's header states, before anything is decoded."""

from __future__ import annotations

import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np

from ...core.errors import Pyf0Error
from ...core.samples import BLOCK, blocks
from ...core.units import Array
from .source import SoundReader, check_header, check_held, check_size, cut_short, damaged

# WAV, RF64, W64, AIFF and CAF: files made of chunks, one of which holds the samples and states their length.
# A program that writes to a pipe cannot go back to fill that length in, nor can a recorder that loses power.

# Writers put 0 for an unknown length, or about the largest number that they dare: SoX's AIFF, 2 GB or 4 GB.
_STAND_INS = (0x7F000000, 1 << 31, 1 << 32)
_NEAR = 1 << 17  # bytes
_NO_FILE_IS_LARGER = 1 << 62
_LEAST_UNCLAIMED = 2048  # bytes; fewer after the last chunk are padding or a tag
_SHORTEST_HEADER = 44  # bytes
_MOST_CHUNKS = 10_000


@dataclass(frozen=True)
class _Layout:
    first: int  # where the first chunk starts
    order: Literal["little", "big"]
    samples: bytes = b"data"  # the name of their chunk
    name_bytes: int = 4
    size_bytes: int = 4
    alignment: int = 2
    counted: int = 0  # bytes of a chunk's own header that its size includes
    preamble: int = 0  # bytes in the chunk before the samples


_LAYOUTS = {
    **dict.fromkeys((b"RIFF", b"RF64", b"BW64"), _Layout(12, "little")),
    b"RIFX": _Layout(12, "big"),
    b"riff": _Layout(40, "little", name_bytes=16, size_bytes=8, alignment=8, counted=24),
    b"FORM": _Layout(12, "big", b"SSND", preamble=8),
    b"caff": _Layout(8, "big", size_bytes=8, alignment=1, preamble=4),
}
_RF64_SIZE_AT = 28


def _find_samples(file: BinaryIO, layout: _Layout, file_size: int) -> int:
    """Where the contents of the samples' chunk start."""
    place = layout.first
    for _ in range(_MOST_CHUNKS):
        start = place + layout.name_bytes + layout.size_bytes
        if start > file_size:
            break
        file.seek(place)
        if file.read(layout.name_bytes).startswith(layout.samples):
            return start
        size = max(int.from_bytes(file.read(layout.size_bytes), layout.order) - layout.counted, 0)
        place = start + size + -size % layout.alignment
    return 0


def _goes_on(file: BinaryIO, end: int, file_size: int, layout: _Layout, is_empty: bool) -> bool:
    """Whether more samples follow the stated end, and not another chunk, a tag or padding."""
    file.seek(end)
    after = file.read(_LEAST_UNCLAIMED)
    if re.match(rb"\x00{0,7}(ID3|TAG|APETAG)", after):
        return False
    if name := re.match(rb"\x00{0,7}([A-Za-z_][\w ]{3})", after):
        size_at = name.start(1) + layout.name_bytes
        if int.from_bytes(after[size_at : size_at + layout.size_bytes], layout.order) <= file_size - end:
            return False
    return bool(after) if is_empty else len(after) == _LEAST_UNCLAIMED and any(after)


def check_length(path: Path) -> tuple[dict[int, bytes], bool]:
    """The bytes that would mend the header, by their places, and whether its length was wrong."""
    file_size = path.stat().st_size
    if file_size < _SHORTEST_HEADER:
        raise damaged("it ends within its header")
    with path.open("rb") as file:
        head = file.read(16)
        layout = _LAYOUTS.get(head[:4])
        start = _find_samples(file, layout, file_size) if layout else 0
        if layout is None or not start:
            return {}, False  # the decoders know more ways round a faulty header
        file.seek(start + layout.preamble)
        if file.read(8) == head[:8]:
            raise Pyf0Error(
                "Its header is repeated among the samples, as when SoX writes this format to a pipe. "
                "Write it straight to a file, or pipe it as WAV."
            )
        # BW64 is RF64 by a name that libsndfile does not know.
        patches = {0: b"RF64"} if head.startswith(b"BW64") else {}
        size_at, width = (
            (_RF64_SIZE_AT, 8) if head[12:] == b"ds64" else (start - layout.size_bytes, layout.size_bytes)
        )
        file.seek(size_at)
        stated, held = int.from_bytes(file.read(width), layout.order) - layout.counted, file_size - start
        if stated > held:
            if stated < _NO_FILE_IS_LARGER and all(abs(stated - each) > _NEAR for each in _STAND_INS):
                raise cut_short(held, stated)
        elif not _goes_on(
            file, start + max(stated, layout.preamble), file_size, layout, stated <= layout.preamble
        ):
            return patches, False
    if held <= layout.preamble:
        raise damaged("it has a header and no samples")
    if held + layout.counted >= 256**width:
        raise Pyf0Error(
            "The file is over the 4 GB that its format allows. Cut it into parts, or save it as RF64."
        )
    return patches | {size_at: (held + layout.counted).to_bytes(width, layout.order)}, True


# AU, NIST and Praat's own Sound files: the size that the header states, checked before anything is decoded.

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


def open_praat(path: Path) -> SoundReader | None:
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

    return SoundReader(
        1 / dx,
        channels,
        length,
        lambda: (read(part.start, part.stop) for part in blocks(length, BLOCK)),
        read=read,
        times=(xmin, xmax, x1, dx),
    )
