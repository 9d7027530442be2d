"""Edinburgh Speech Tools' tracks, which REAPER writes too: a time, a voicing flag and the channels."""

from __future__ import annotations

import re
from dataclasses import replace

from ...core.errors import Pyf0Error
from .frames import CUT_SHORT, Frames, frames_of_rows, records
from .source import Source

MAGIC = b"EST_File Track"
_HEADER_END = "EST_Header_End"
_MOST_CHANNELS = 1000


def _count(fields: dict[str, str], name: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", fields.get(name, "")):
        raise Pyf0Error(f"Its header gives no {name}. {CUT_SHORT}")
    return int(fields[name])


def read(source: Source) -> Frames | None:
    if not source.head_text.startswith(MAGIC.decode()):
        return None
    header = source.head_text.partition(_HEADER_END)[0]
    fields = {cells[0]: cells[1] for cells in map(str.split, header.split("\n")) if len(cells) > 1}
    count, n_channels = _count(fields, "NumFrames"), min(_count(fields, "NumChannels"), _MOST_CHANNELS)
    channels = [fields.get(f"Channel_{n}", "" if n else "F0") for n in range(n_channels)]
    if fields.get("DataType") == "ascii":
        above, _, body = source.text.partition(_HEADER_END)
        lines = enumerate(body.split("\n"), above.count("\n") + 1)
        rows = [(number, line.split()) for number, line in lines if line.strip()]
        has_flags = bool(rows) and len(rows[0][1]) > 1 + n_channels
        table = frames_of_rows(["time", *["voiced"] * has_flags, *channels], rows)
    elif fields.get("DataType") == "binary" and fields.get("ByteOrder") in ("01", "10"):
        headings = ["time", *["voiced"] * (fields.get("BreaksPresent") == "true"), *channels]
        data = source.data.partition(f"{_HEADER_END}\n".encode())[2]
        table = Frames(
            headings, list(records(data, "<f4" if fields["ByteOrder"] == "01" else ">f4", len(headings)))
        )
    else:
        raise Pyf0Error("This is a binary track of REAPER. Run REAPER again with -a, which writes text.")
    if len(table.columns[0]) < count:
        raise Pyf0Error(f"It declares {count} frames but holds {len(table.columns[0])}. {CUT_SHORT}")
    program = "REAPER's track" if "VoicingEnabled" in fields else "an Edinburgh Speech Tools track"
    return replace(table, program=program, time=0, f0=table.find("F0"), f0_unit="hz")
