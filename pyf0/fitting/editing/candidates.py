"""Other paths that F0 might take through a stretch."""

from __future__ import annotations

from typing import Any

from ...core.contour import Contour
from ...core.units import Array
from ...praat.tracking.candidates import rival_candidates


def next_path(sound: Any, track: Contour, frames: slice) -> Array:
    return rival_candidates(sound, track)[0][frames, 0]
