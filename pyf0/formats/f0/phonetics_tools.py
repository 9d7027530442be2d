"""F0 as phoneticians' scripts write it: PraatSauce, ProsodyPro and VoiceSauce."""

from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.errors import Pyf0Error, loading
from ...core.spelling import spelt
from ..files import LARGEST_TEXT_BYTES
from .frames import F0Table
from .source import F0File
from .units import time_unit_of


def read_praatsauce(source: F0File) -> F0Table | None:
    """Read PraatSauce's table. Its column t counts the points of a segment, and t_ms mostly holds seconds."""
    table = source.table
    time = table.find("t_ms")
    if time is None or not table.has("f0") or table.find("t", "seg_Start") is None:
        return None
    unit = time_unit_of(table.numbers(time, are_times=True), "ms", False, [])
    program = f"PraatSauce's table (t_ms in {unit})"
    frames = replace(table, program=program, time=time, time_unit=unit, f0=table.find("f0"), f0_unit="hz")
    return replace(frames, repeats_borders=True)


# ProsodyPro's tables for one recording: a row label, a time and F0.

PROSODYPRO_SUFFIXES = (".rawf0", ".samplef0", ".smoothf0", ".actutimenormf0", ".semitonef0", ".normtimef0")


def read_prosodypro(source: F0File) -> F0Table | None:
    table = source.table
    is_labelled = table.find("rowLabel") == 0 and len(table.columns) == 3
    if source.suffix == ".normtimef0" or (is_labelled and "norm" in table.headings[1].lower()):
        raise Pyf0Error(
            "ProsodyPro's normalised time counts points, not seconds. Give the .actutimenormf0 or .f0 file."
        )
    if not (is_labelled and "time" in table.headings[1].lower()) and source.suffix not in PROSODYPRO_SUFFIXES:
        return None
    if len(table.columns) not in (2, 3):
        return None
    f0 = len(table.columns) - 1
    unit = (
        "st1"
        if source.suffix == ".semitonef0"
        else "hz"
        if source.suffix in (".f0", *PROSODYPRO_SUFFIXES)
        else None
    )
    return replace(
        table, program="ProsodyPro's table", time=f0 - 1, f0=f0, f0_unit=unit, repeats_borders=True
    )


# VoiceSauce's text output and its .mat files, with a column for each of its trackers.

_TRACKERS = ("strF0", "sF0", "pF0", "shrF0", "oF0", "snackF0", "praatF0", "reaperF0")  # its default first
_MANY_UNVOICED = 0.1  # of the frames; trackers differ by fewer at the edges of a vowel


def _with_best_tracker(table: F0Table) -> F0Table:
    """Choose the first tracker's column that has values, with a caution if it has F0 in silence too."""
    present = [index for name in _TRACKERS if (index := table.find(name)) is not None]
    voiced_shares = {index: float(np.mean(table.numbers(index) > 0)) for index in present}
    filled = [index for index in present if voiced_shares[index] > 0]
    best = next(iter(filled or present), None)
    stricter = [index for index in filled if voiced_shares[index] < voiced_shares[filled[0]] - _MANY_UNVOICED]
    if not stricter or voiced_shares[filled[0]] < 1 - _MANY_UNVOICED / 2:
        return replace(table, f0=best)
    caution = (
        f"Column {table.name(filled[0])} has F0 nearly everywhere, but {table.name(stricter[0])} finds "
        f"{1 - voiced_shares[stricter[0]]:.0%} of the frames unvoiced. {spelt('f0_column')} chooses another tracker."
    )
    return replace(table, f0=best, caution=caution)


def read_voicesauce(source: F0File) -> F0Table | None:
    table = source.table
    if table.has("seg_Start") and any(
        heading.endswith(("F0_mean", "F0_means001")) for heading in table.headings
    ):
        raise Pyf0Error(
            "These are VoiceSauce's means over segments. Export its complete output, without sub-segments."
        )
    if not table.has("t_ms") or table.find(*_TRACKERS) is None:
        return None
    frames = _with_best_tracker(table)
    frames = replace(frames, program="VoiceSauce's table", time=table.find("t_ms"), f0_unit="hz")
    return replace(frames, repeats_borders=True)


def read_voicesauce_mat(source: F0File) -> F0Table | None:
    if not source.head.startswith(b"MATLAB "):
        return None
    with loading():
        from scipy.io import loadmat

    data = source.data
    try:
        saved = loadmat(io.BytesIO(only_real_matrices(data)), variable_names=[*_TRACKERS, "frameshift"])
        tracks = {name: np.ravel(saved[name]).astype(float) for name in _TRACKERS if name in saved}
        step_ms = float(np.ravel(saved.get("frameshift", 1))[0])
    except Exception:  # SciPy raises many kinds for a damaged or newer file
        tracks = {}
    if len({track.size for track in tracks.values()}) != 1 or not step_ms > 0:
        raise Pyf0Error(
            "No F0 tracks of VoiceSauce can be read from this MATLAB file. Save time and F0 as CSV."
        )
    table = F0Table(list(tracks), list(tracks.values()), "VoiceSauce's MATLAB file", f0_unit="hz")
    return replace(_with_best_tracker(table), step=step_ms / 1000, step_is_assumed="frameshift" not in saved)


# Making a MATLAB file safe for SciPy, whose reader crashes Python on an unknown type of number.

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
