"""PENN's pitch and periodicity, as a table or as its pair of PyTorch files."""

from __future__ import annotations

import zipfile
import zlib
from dataclasses import replace
from pathlib import Path

from ...core.errors import Pyf0Error
from ...core.units import Array
from ..files import LARGEST_TEXT_BYTES
from .frames import CUT_SHORT, Frames, records
from .source import Source

PITCH_ENDING = "-pitch.pt"
_MIN_PERIODICITY = 0.065  # PENN's periodicity is an entropy, and far lower than other trackers' confidence
_STEP = 0.01  # s


def read(source: Source) -> Frames | None:
    table = source.table
    if not table.has("pitch", "periodicity"):
        return None
    return replace(table, program="PENN's table", f0=table.find("pitch"), min_confidence=_MIN_PERIODICITY)


def _tensor(path: Path) -> Array:
    """The numbers are taken straight from the archive, because loading its pickle could run code."""
    try:
        with zipfile.ZipFile(path) as archive:
            small = [part.filename for part in archive.infolist() if part.file_size < LARGEST_TEXT_BYTES]
            (description,) = (name for name in small if name.endswith("/data.pkl"))
            (numbers,) = (name for name in small if "/data/" in name)
            if b"FloatStorage" in archive.read(description):
                return records(archive.read(numbers), "<f4")[0]
    except (zipfile.BadZipFile, zlib.error, ValueError, RuntimeError, EOFError):
        pass
    raise Pyf0Error(
        f"{path.name} is not one tensor of 32-bit floats. Save time, pitch and periodicity as CSV."
    )


def read_tensors(source: Source) -> Frames | None:
    if not source.path.name.endswith(PITCH_ENDING):
        return None
    partner = source.path.with_name(source.path.name.removesuffix(PITCH_ENDING) + "-periodicity.pt")
    if not partner.is_file():
        raise Pyf0Error(f"PENN gives a pitch in silence too. Put {partner.name} beside this file.")
    columns = [_tensor(source.path), _tensor(partner)]
    if columns[0].size != columns[1].size:
        raise Pyf0Error(f"{partner.name} has another number of frames. {CUT_SHORT}")
    frames = Frames(("pitch", "periodicity"), columns, "PENN's tensors", f0=0, f0_unit="hz")
    return replace(frames, step=_STEP, step_is_assumed=True, min_confidence=_MIN_PERIODICITY)
