"""The .lf0 files of HTS and Merlin: the natural logarithm of F0, and -1e10 for unvoiced."""

from __future__ import annotations

from dataclasses import replace

from ...core.errors import Pyf0Error
from .frames import Frames, records
from .source import Source
from .world import STEP, bare_floats


def read(source: Source) -> Frames | None:
    if source.suffix != ".lf0":
        return None
    if source.is_text and len(source.table.columns) > 1:
        return replace(source.table, f0=len(source.table.columns) - 1, f0_unit="log")
    headings, columns = ["lf0"], [source.table.numbers(0) if source.is_text else bare_floats(source.data)]
    # Merlin interpolates F0 through unvoiced frames, and keeps the voicing apart.
    voicing = Source(source.path.with_suffix(".vuv"))
    if voicing.path.is_file():
        headings.append("vuv")
        columns.append(voicing.table.numbers(0) if voicing.is_text else records(voicing.data, "<f4")[0])
        if columns[0].size != columns[1].size:
            raise Pyf0Error(
                f"{voicing.path.name} has another number of frames. Give files that belong together."
            )
    program = "the log F0 of HTS or Merlin"
    return Frames(headings, columns, program, f0=0, f0_unit="log", step=STEP, step_is_assumed=True)
