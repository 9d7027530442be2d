"""EMU's Simple Signal File Format, as wrassp's ksvF0 and mhsF0 write it."""

from __future__ import annotations

import re

import numpy as np

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from .columns import F0_WORDS
from .frames import CUT_SHORT, Frames
from .scales import words_of
from .source import Source

MAGIC = b"SSFF -- (c) SHLRC"
_HEADER_END = re.compile(rb"\n-{17}\r?\n")
_TYPES = {"DOUBLE": "f8", "FLOAT": "f4", "LONG": "i4", "SHORT": "i2", "BYTE": "u1", "CHAR": "i1"}


def read(source: Source) -> Frames | None:
    if not source.head.startswith(MAGIC):
        return None
    end = _HEADER_END.search(source.head)
    if not end:
        raise Pyf0Error(CUT_SHORT)
    lines = [line.split() for line in source.head[: end.start()].decode("latin-1").split("\n")]
    fields = {cells[0]: cells[1] for cells in lines if len(cells) == 2}
    tracks = [cells[1:] for cells in lines if len(cells) == 4 and cells[0] == "Column"]
    rate, start = parse_number(fields.get("Record_Freq", "")), parse_number(fields.get("Start_Time", "0"))
    are_known = all(kind in _TYPES and re.fullmatch(r"[1-9][0-9]{0,4}", count) for _, kind, count in tracks)
    if not tracks or not are_known or not rate or rate < 0 or start is None:
        raise Pyf0Error(f"Its SSFF header cannot be read. {CUT_SHORT}")
    names = [name for name, _, _ in tracks]
    if not any(words_of(name) & F0_WORDS for name in names) and all(count != "1" for _, _, count in tracks):
        raise Pyf0Error(
            f"This SSFF file holds {', '.join(names)}, not F0. Give the output of ksvF0 or mhsF0."
        )
    order = ">" if fields.get("Machine") == "SPARC" else "<"
    record = np.dtype([("", order + _TYPES[kind], (int(count),)) for _, kind, count in tracks])
    data = source.data[end.end() :]
    if not data or len(data) % record.itemsize:
        raise Pyf0Error(CUT_SHORT)
    table = np.frombuffer(data, record)
    columns = [
        table[field][:, 0] for field in record.names or ()
    ]  # of several candidates, the first is the best
    f0 = next((index for index, name in enumerate(names) if words_of(name) & F0_WORDS), None)
    return Frames(names, columns, "EMU's SSFF", f0=f0, f0_unit="hz", step=1 / rate, first_time=start)
