"""openSMILE's low-level descriptors, as CSV or ARFF or from its Python package."""

from __future__ import annotations

import csv
import re
from dataclasses import replace

from ...core.errors import Pyf0Error
from .frames import CUT_SHORT, Frames, frames_of_rows
from .source import Source

# Best first. Envelopes, deltas and statistics of F0 have longer names.
_F0_HEADINGS = [
    f"{name}{smoothing}"
    for name in ("F0final", "F0semitoneFrom27.5Hz", "F0", "F0finalLog", "F0raw")
    for smoothing in ("", "_sma", "_sma3nz", "_sma3")
]
_STATISTIC = re.compile(r"F0.*_sma.*_(amean|max|mean)")
_ATTRIBUTE = re.compile(r"\s*@attribute\s+('[^']*'|\S+)", re.IGNORECASE)


def _recognised(table: Frames) -> Frames | None:
    f0 = table.find(*_F0_HEADINGS)
    if f0 is None and any(_STATISTIC.match(heading[:80]) for heading in table.headings):
        raise Pyf0Error(
            "These are openSMILE's statistics of a whole recording. Export its low-level descriptors (-lldcsvoutput)."
        )
    if f0 is None or not (table.has("frameTime") or "_sma" in table.headings[f0]):
        return None
    in_semitones = table.headings[f0].lower().startswith(("f0semitone", "f0finallog"))
    time = table.find("frameTime", "start")
    unit = "st27.5" if in_semitones else "hz"
    return replace(table, program="openSMILE's table", time=time, f0=f0, f0_unit=unit)


def read(source: Source) -> Frames | None:
    return _recognised(source.table)


def read_arff(source: Source) -> Frames | None:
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
    return _recognised(table) or replace(table, program="an ARFF table")
