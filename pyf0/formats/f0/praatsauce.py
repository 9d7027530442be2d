"""PraatSauce's table. Its column t counts the points of a segment, and t_ms mostly holds seconds."""

from __future__ import annotations

from dataclasses import replace

from .frames import Frames
from .plausibility import time_unit_of
from .source import Source


def read(source: Source) -> Frames | None:
    table = source.table
    time = table.find("t_ms")
    if time is None or not table.has("f0") or table.find("t", "seg_Start") is None:
        return None
    unit = time_unit_of(table.numbers(time, are_times=True), "ms", False, [])
    program = f"PraatSauce's table (t_ms in {unit})"
    frames = replace(table, program=program, time=time, time_unit=unit, f0=table.find("f0"), f0_unit="hz")
    return replace(frames, repeats_borders=True)
