"""A tonal target: an L or H with its time and height."""

from __future__ import annotations

from typing import NamedTuple

from .speech import AUTOMATIC

FOUND, DOUBTFUL, MISSING = "found", "doubtful", "missing"
SIGNS = {"L": -1, "H": 1}


class Target(NamedTuple):
    """A missing target has no time or height. One that the user put in a gap has a time alone, and is doubtful.

    `tone` is an index into the tones, or None for a point that belongs to none. `is_edge` marks the target that
    gives a boundary tone its height.
    """

    letter: str
    time: float | None
    hz: float | None
    state: str
    shape: str
    source: str = AUTOMATIC
    tone: int | None = None
    is_edge: bool = False
