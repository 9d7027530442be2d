"""F0 as stand-alone trackers write it: CREPE, SwiftF0, PENN, pYIN, openSMILE, and NumPy's arrays."""

from __future__ import annotations

import csv
import io
import re
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.errors import Pyf0Error
from ...core.units import Array
from ..files import LARGEST_TEXT_BYTES
from .frames import CUT_SHORT, F0Table, frames_of_rows, records
from .source import F0File
from .text_table import with_guessed_headings


def read_crepe(source: F0File) -> F0Table | None:
    """Read CREPE's NAME.f0.csv: time, frequency and confidence. It gives a frequency in silence too."""
    table = source.table
    if not table.has("time", "frequency", "confidence"):
        return None
    return replace(table, program="CREPE's table", f0=table.find("frequency"), f0_unit="hz")


def read_swiftf0(source: F0File) -> F0Table | None:
    """Read SwiftF0's table: timestamp, pitch_hz, confidence and, mostly, its own voicing decision."""
    table = source.table
    if not table.has("timestamp", "pitch_hz", "confidence"):
        return None
    return replace(table, program="SwiftF0's table", f0=table.find("pitch_hz"))


# PENN's pitch and periodicity, as a table or as its pair of PyTorch files.

PENN_ENDING = "-pitch.pt"
_MIN_PERIODICITY = 0.065  # PENN's periodicity is an entropy, and far lower than other trackers' confidence
_PENN_STEP = 0.01  # s
PENN_LAG = 0.064  # s; by default its first window, of 1,024 samples at 8 kHz, starts at time 0


def read_penn(source: F0File) -> F0Table | None:
    table = source.table
    if not table.has("pitch", "periodicity"):
        return None
    # PENN gives no times. Whoever wrote some that do not start at 0 has placed the frames already.
    time = table.find("time", "times", "t", "time_s", "time_ms", "timestamp", "seconds")
    lag = 0.0 if time is not None and table.numbers(time, are_times=True)[0] else PENN_LAG
    frames = replace(table, program="PENN's table", f0=table.find("pitch"), lag=lag)
    return replace(frames, min_confidence=_MIN_PERIODICITY)


def _tensor(path: Path) -> Array:
    """Read a PyTorch tensor straight from its archive, because loading its pickle could run code."""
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


def read_penn_tensors(source: F0File) -> F0Table | None:
    if not source.path.name.endswith(PENN_ENDING):
        return None
    partner = source.path.with_name(source.path.name.removesuffix(PENN_ENDING) + "-periodicity.pt")
    if not partner.is_file():
        raise Pyf0Error(f"PENN gives a pitch in silence too. Put {partner.name} beside this file.")
    columns = [_tensor(source.path), _tensor(partner)]
    if columns[0].size != columns[1].size:
        raise Pyf0Error(f"{partner.name} has another number of frames. {CUT_SHORT}")
    frames = F0Table(("pitch", "periodicity"), columns, "PENN's tensors", f0=0, f0_unit="hz", lag=PENN_LAG)
    return replace(frames, step=_PENN_STEP, step_is_assumed=True, min_confidence=_MIN_PERIODICITY)


# pYIN, as Sonic Annotator writes it and as people save librosa's three arrays.

_SONIC_ANNOTATOR = "Sonic Annotator's table"


def read_pyin(source: F0File) -> F0Table | None:
    table, name = source.table, source.path.stem.lower()
    if table.find("voiced_flag", "voiced_prob", "voiced_probs") is not None and table.has("f0"):
        return replace(table, program="librosa's pYIN", f0=table.find("f0"), f0_unit="hz")
    if any(table.headings):
        return None
    if "_vamp_pyin_" in name and not name.endswith(("smoothedpitchtrack", "_f0")):
        raise Pyf0Error("This output of pYIN is not its F0 track. Run pyin:pyin:smoothedpitchtrack.")
    if "_vamp_" in name and len(table.columns) == 2:
        return replace(table, program=_SONIC_ANNOTATOR, headings=("time", "F0"), f0=1, f0_unit="hz")
    # With one file for all output, a recording's first row begins with its name.
    names = table.columns[0]
    if len(table.columns) == 3 and len(names) > 1 and not names[1] and table.numbers_if_any(0) is None:
        return replace(table, program=_SONIC_ANNOTATOR, headings=("file", "time", "F0"), f0=2, f0_unit="hz")
    return None


# openSMILE's low-level descriptors, as CSV or ARFF or from its Python package.

# Best first. Envelopes, deltas and statistics of F0 have longer names.
_OPENSMILE_F0 = [
    f"{name}{smoothing}"
    for name in ("F0final", "F0semitoneFrom27.5Hz", "F0", "F0finalLog", "F0raw")
    for smoothing in ("", "_sma", "_sma3nz", "_sma3")
]
_OPENSMILE_LAG = 0.03  # s; GeMAPS and ComParE give the start of a 60 ms window. emobase's times need none
_STATISTIC = re.compile(r"F0.*_sma.*_(amean|max|mean)")
_ATTRIBUTE = re.compile(r"\s*@attribute\s+('[^']*'|\S+)", re.IGNORECASE)


def _as_opensmile(table: F0Table) -> F0Table | None:
    f0 = table.find(*_OPENSMILE_F0)
    if f0 is None and any(_STATISTIC.match(heading[:80]) for heading in table.headings):
        raise Pyf0Error(
            "These are openSMILE's statistics of a whole recording. Export its low-level descriptors (-lldcsvoutput)."
        )
    if f0 is None or not (table.has("frameTime") or "_sma" in table.headings[f0]):
        return None
    in_semitones = table.headings[f0].lower().startswith(("f0semitone", "f0finallog"))
    time = table.find("frameTime", "start")
    unit = "st27.5" if in_semitones else "hz"
    is_gemaps_or_compare = table.headings[f0].lower().startswith(("f0semitone", "f0final"))
    lag = _OPENSMILE_LAG if is_gemaps_or_compare and not table.has("F0finEnv_sma") else 0.0
    frames = replace(table, program="openSMILE's table", time=time, f0=f0, f0_unit=unit, lag=lag)
    return replace(frames, repeats_borders=True)  # ComParE repeats its last time


def read_opensmile(source: F0File) -> F0Table | None:
    return _as_opensmile(source.table)


def read_arff(source: F0File) -> F0Table | None:
    if not re.search(r"^@relation\b", source.head_text, re.IGNORECASE | re.MULTILINE):
        return None
    lines = list(enumerate(map(str.strip, source.text.split("\n")), 1))
    headings = [found[1].strip("'\"") for _, line in lines if (found := _ATTRIBUTE.match(line))]
    try:
        rows = [
            (number, next(csv.reader([line], quotechar="'", skipinitialspace=True)))
            for number, line in lines
            if line and line[0] not in "@%"
        ]
    except csv.Error:
        raise Pyf0Error(CUT_SHORT) from None
    if not headings:
        raise Pyf0Error(CUT_SHORT)
    table = frames_of_rows(headings, rows)
    return _as_opensmile(table) or replace(table, program="an ARFF table")


# Arrays that NumPy saved, as users of pyworld, librosa and neural trackers keep F0.

_NUMPY_MAGIC = b"\x93NUMPY"
_MOST_COLUMNS = 4  # more are a spectrogram or other features


def read_numpy(source: F0File) -> F0Table | None:
    if not source.head.startswith(_NUMPY_MAGIC):
        return None
    data = source.data
    try:
        array = np.atleast_2d(np.load(io.BytesIO(data), allow_pickle=False).squeeze())
    except Exception:  # NumPy raises many kinds for a damaged header
        array = np.empty((0, 0))
    if array.ndim != 2 or array.dtype.kind not in "fiu" or not 0 < min(array.shape) <= _MOST_COLUMNS:
        raise Pyf0Error("This NumPy file is not an array of F0, or of times and F0. Save those as CSV.")
    columns = list(array if len(array) < array.shape[1] else array.T)
    return with_guessed_headings(F0Table([""] * len(columns), columns, "a NumPy array"))
