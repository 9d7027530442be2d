"""The output of ESPS's get_f0, which Snack and WaveSurfer share: F0, voicing, RMS and the correlation's peak."""

from __future__ import annotations

import math
import struct
from dataclasses import replace

import numpy as np

from ...core.errors import Pyf0Error
from .frames import CUT_SHORT, Frames, records
from .source import Source

_HEADINGS = ("F0", "prob_voice", "rms", "ac_peak", "k1")
_STEP = 0.01  # s
_BYTE_ORDERS = {b"\0\0\x6a\x1a": ">", b"\x1a\x6a\0\0": "<"}  # by the magic number at byte 16
_VALUE_OFFSET = 18  # bytes from an item's name to its value: the padded name, a count and a type


def is_esps(source: Source) -> bool:
    """ESPS keeps sounds under the same magic number."""
    return source.head[16:20] in _BYTE_ORDERS and (b"prob_voice" in source.head or source.suffix == ".f0")


def _item(header: bytes, name: bytes, order: str) -> float:
    at = header.find(name + b"\0")
    value = header[at + _VALUE_OFFSET :][:8]
    return struct.unpack(f"{order}d", value)[0] if at >= 0 and len(value) == 8 else math.nan


def read_binary(source: Source) -> Frames | None:
    if not is_esps(source):
        return None
    order = _BYTE_ORDERS[source.head[16:20]]
    offset, record_size = struct.unpack_from(f"{order}II", source.head, 8)
    if record_size not in (32, 40):
        raise Pyf0Error("This ESPS file does not hold the fields of get_f0. Write it as text, with pplain.")
    header, columns = source.data[:offset], records(source.data[offset:], f"{order}f8", record_size // 8)
    if not ((columns[1] >= 0) & (columns[1] <= 1)).all():
        raise Pyf0Error(CUT_SHORT)
    rate, start = _item(header, b"record_freq", order), _item(header, b"start_time", order)
    has_rate = 1 <= rate <= 10_000
    frames = Frames(_HEADINGS[: len(columns)], list(columns), "an ESPS file of get_f0", f0=0, f0_unit="hz")
    first_time = start if 1e-9 < start < 1e6 else 0.0
    return replace(
        frames, step=1 / rate if has_rate else _STEP, step_is_assumed=not has_rate, first_time=first_time
    )


def read(source: Source) -> Frames | None:
    table = source.table
    if any(table.headings) or len(table.columns) not in (2, 4, 5):
        return None
    f0, voicing = table.numbers_if_any(0), table.numbers_if_any(1)
    if f0 is None or voicing is None or (np.diff(f0) > 0).all() or not np.isin(voicing, (0, 1)).all():
        return None
    frames = replace(table, headings=_HEADINGS[: len(table.columns)], program="the output of Snack or ESPS")
    return replace(frames, f0=0, f0_unit="hz", step=_STEP, step_is_assumed=True)
