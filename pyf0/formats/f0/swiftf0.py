"""SwiftF0's table: timestamp, pitch_hz, confidence and, mostly, its own voicing decision."""

from __future__ import annotations

from dataclasses import replace

from .frames import Frames
from .source import Source


def read(source: Source) -> Frames | None:
    table = source.table
    if not table.has("timestamp", "pitch_hz", "confidence"):
        return None
    return replace(table, program="SwiftF0's table", f0=table.find("pitch_hz"))
