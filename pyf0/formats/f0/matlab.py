"""Making a MATLAB file safe for SciPy, whose reader crashes Python on an unknown type of number."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator

from ..files import LARGEST_TEXT_BYTES

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15  # types of element
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_NUMBER_CLASSES = range(6, 16)  # of a matrix; the others are cells, structures, text and sparse matrices
_COMPLEX = 0x800  # a flag beside the class
_N_PARTS = 4  # of a real matrix: flags, dimensions, name and numbers


def _elements(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    """Each element's type and content."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # a small element packs its size beside its type
            yield kind & 0xFFFF, data[at + 4 : at + 8]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise ValueError("An element is cut short.")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def only_real_matrices(data: bytes) -> bytes:
    """The file with nothing but its checked matrices of real numbers. Raises various errors if it is damaged."""
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    kept, room = [data[:_HEADER_BYTES]], LARGEST_TEXT_BYTES
    for kind, content in _elements(data[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            kind, content = next(_elements(zlib.decompressobj().decompress(content, max(room, 1)), order))
            room -= len(content)
        flags_type, flags_size, flags = struct.unpack_from(f"{order}III", content)
        if kind != _MATRIX or flags_type not in _NUMBER_TYPES or flags_size != 8:
            raise ValueError("A variable has no flags.")
        if flags & 0xFF in _NUMBER_CLASSES and not flags & _COMPLEX:
            types = [part_type for part_type, _ in _elements(content, order)]
            if len(types) != _N_PARTS or types[-1] not in _NUMBER_TYPES:
                raise ValueError("A matrix holds no numbers.")
            kept.append(struct.pack(f"{order}II", _MATRIX, len(content)) + content)
    return b"".join(kept)
