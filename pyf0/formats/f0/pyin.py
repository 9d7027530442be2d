"""pYIN, as Sonic Annotator writes it and as people save librosa's three arrays."""

from __future__ import annotations

from dataclasses import replace

from ...core.errors import Pyf0Error
from .frames import Frames
from .source import Source

_SONIC_ANNOTATOR = "Sonic Annotator's table"


def read(source: Source) -> Frames | None:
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
