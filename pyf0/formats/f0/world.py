"""The F0 file of WORLD's tools, and the bare floats that Merlin, SPTK and others keep its F0 in."""

from __future__ import annotations

import struct
from dataclasses import replace

import numpy as np

from ...core.errors import Pyf0Error
from ...core.units import HIGHEST_HZ, Array
from .frames import CUT_SHORT, Frames, records
from .source import Source

MAGIC = b"F0  NOF "
STEP = 0.005  # s, the default of WORLD, HTS and Merlin
_HEADER = struct.Struct("<8si4sd")  # the magic, the number of frames, "FP  ", and their period in ms


def bare_floats(data: bytes) -> Array:
    """Nothing states their size and byte order, but read in a wrong way they are absurdly large or small."""
    for kind in ("<f4", "<f8", ">f4", ">f8"):
        if len(data) % np.dtype(kind).itemsize == 0:
            values = records(data, kind)[0]
            present = values[
                (values != 0) & (values != -1) & ~np.isnan(values) & ~np.isin(values, (-1e10, -np.inf))
            ]
            # The halves of doubles that were once single floats alternate with zeros.
            is_halves = (
                kind[-1] == "4" and present.size > 1 and not (values[::2].any() and values[1::2].any())
            )
            if ((present > 0.5) & (present < HIGHEST_HZ)).all() and not is_halves:
                return values
    raise Pyf0Error(
        "This is neither text nor F0 in a binary format that pyf0 knows. Save time and F0 as CSV."
    )


def read(source: Source) -> Frames | None:
    if not source.head.startswith(MAGIC):
        return None
    values = records(source.data[_HEADER.size :], "<f8")[0]
    _, count, _, period = _HEADER.unpack_from(source.data)
    if count != values.size or not 0 < period < 1000:
        raise Pyf0Error(CUT_SHORT)
    return Frames(["F0"], [values], "WORLD's F0 file", f0=0, f0_unit="hz", step=period / 1000)


def read_bare(source: Source) -> Frames | None:
    if source.suffix != ".f0" or source.is_text or source.head.decode("latin-1").strip().isprintable():
        return None
    frames = Frames(["F0"], [bare_floats(source.data)], "bare floats, as WORLD and SPTK write them")
    return replace(frames, step=STEP, step_is_assumed=True)
