"""ProsodyPro's tables for one recording: a row label, a time and F0."""

from __future__ import annotations

from dataclasses import replace

from ...core.errors import Pyf0Error
from .frames import Frames
from .source import Source

SUFFIXES = (".rawf0", ".samplef0", ".smoothf0", ".actutimenormf0", ".semitonef0", ".normtimef0")


def read(source: Source) -> Frames | None:
    table = source.table
    is_labelled = table.find("rowLabel") == 0 and len(table.columns) == 3
    if source.suffix == ".normtimef0" or (is_labelled and "norm" in table.headings[1].lower()):
        raise Pyf0Error(
            "ProsodyPro's normalised time counts points, not seconds. Give the .actutimenormf0 or .f0 file."
        )
    if not (is_labelled and "time" in table.headings[1].lower()) and source.suffix not in SUFFIXES:
        return None
    if len(table.columns) not in (2, 3):
        return None
    f0 = len(table.columns) - 1
    unit = "st1" if source.suffix == ".semitonef0" else "hz" if source.suffix in (".f0", *SUFFIXES) else None
    return replace(
        table, program="ProsodyPro's table", time=f0 - 1, f0=f0, f0_unit=unit, repeats_borders=True
    )
