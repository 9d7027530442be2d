"""Praat's Manipulation file, without its sound.

Praat's own `To Manipulation` would track the sound again, and so undo pyf0's tracking and the user's corrections.
"""

from __future__ import annotations

import numpy as np

from ..core.units import Array

Points = tuple[Array, Array]  # times and values
_UNUSED_FIELDS = "<absent> <absent> <absent> <absent> <absent> 0 <absent> 0 0 <absent> <absent> 0 0 0 0 0 0"


def format_manipulation(
    start: float, end: float, pulses: Array, melody: Points, durations: Points | None
) -> str:
    """The short text form. `Replace original sound` makes the object ready to play."""

    def part(*columns: Array) -> str:
        numbers = map(repr, np.column_stack(columns).ravel().tolist())
        return "\n".join([f"<exists> {domain} {columns[0].size}", *numbers])

    domain = f"{float(start)!r} {float(end)!r}"
    lines = [
        'File type = "ooTextFile"\nObject class = "Manipulation 5"\n',
        f"{domain} <absent>",  # the sound
        part(pulses),
        part(*melody),
        "<absent>",  # an intensity tier, which Praat ignores
        part(*(durations or (np.empty(0), np.empty(0)))),
        _UNUSED_FIELDS,
    ]
    return "\n".join(lines) + "\n"
