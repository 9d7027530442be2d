"""CREPE's NAME.f0.csv: time, frequency and confidence. It gives a frequency in silence too."""

from __future__ import annotations

from dataclasses import replace

from .frames import Frames
from .source import Source


def read(source: Source) -> Frames | None:
    table = source.table
    if not table.has("time", "frequency", "confidence"):
        return None
    return replace(table, program="CREPE's table", f0=table.find("frequency"), f0_unit="hz")
