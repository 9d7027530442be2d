"""The output of Kaldi's compute-kaldi-pitch-feats, as text or binary: NCCF and pitch for each utterance."""

from __future__ import annotations

import re
import struct

import numpy as np

from ...core.errors import Pyf0Error
from ...core.units import Array
from .frames import CUT_SHORT, Frames, frames_of_rows, records
from .source import Source

_STEP = 0.01  # s
_TEXT_START = re.compile(r"(\S{1,200} +)?\[ *\n+ *-?\d")
_BINARY_START = re.compile(rb"(?:([!-~\x80-\xff]{1,200}) )?\0B([FDC])M[23]? ")
_SIZES = struct.Struct("<xixi")  # rows and columns, each after its size in bytes


def is_kaldi(source: Source) -> bool:
    return bool(_BINARY_START.match(source.head) or _TEXT_START.match(source.head_text))


def _binary_matrices(data: bytes) -> dict[str, Array]:
    matrices, at = {}, 0
    while at < len(data):
        start = _BINARY_START.match(data, at)
        if not start or start.end() + _SIZES.size > len(data):
            raise Pyf0Error(CUT_SHORT)
        if start[2] == b"C":
            raise Pyf0Error(
                "This Kaldi archive is compressed. Write it as text: copy-feats ark:IN ark,t:OUT."
            )
        count, width = _SIZES.unpack_from(data, start.end())
        size, first = (4 if start[2] == b"F" else 8), start.end() + _SIZES.size
        at = first + size * count * width
        if not first < at <= len(data):
            raise Pyf0Error(CUT_SHORT)
        matrices[(start[1] or b"").decode(errors="replace")] = records(data[first:at], f"<f{size}", width)
    return matrices


def _text_matrices(text: str) -> dict[str, Array]:
    if not text.rstrip().endswith("]"):
        raise Pyf0Error(CUT_SHORT)
    rows_of: dict[str, list[tuple[int, list[str]]]] = {}
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if "[" in line:
            rows = rows_of.setdefault(line.partition("[")[0].strip(), [])
        elif cells := line.replace("]", "").split():
            rows.append((number, cells))
    tables = {
        key: frames_of_rows([""] * len(rows[0][1]) if rows else [], rows) for key, rows in rows_of.items()
    }
    return {key: np.array([t.numbers(i) for i in range(len(t.columns))]) for key, t in tables.items()}


def read(source: Source) -> Frames | None:
    if not is_kaldi(source):
        return None
    matrices = (
        _binary_matrices(source.data) if _BINARY_START.match(source.head) else _text_matrices(source.text)
    )
    key = next(iter(matrices)) if len(matrices) == 1 else source.path.stem
    if key not in matrices:
        raise Pyf0Error(
            f"This Kaldi archive holds {len(matrices)} utterances ({', '.join(list(matrices)[:3])}). Name the file "
            "after the one you want, or write an archive for each."
        )
    if len(matrices[key]) != 2:
        raise Pyf0Error(
            f"These Kaldi features have {len(matrices[key])} columns, not NCCF and pitch in Hz. Give the output of "
            "compute-kaldi-pitch-feats, before process-kaldi-pitch-feats."
        )
    program = f'Kaldi\'s pitch of "{key or source.path.stem}"'
    return Frames(
        ("NCCF", "pitch"), list(matrices[key]), program, f0=1, f0_unit="hz", step=_STEP, step_is_assumed=True
    )
