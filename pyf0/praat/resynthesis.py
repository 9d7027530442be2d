"""Overlap-add resynthesis."""

from __future__ import annotations

from typing import Any

from parselmouth.praat import call

from .objects import praat_errors


def overlap_add(sound: Any, pitch_tier: Any, floor: float, ceiling: float, duration_tier: Any = None) -> Any:
    """A mono sound with another melody. `floor` and `ceiling` bound the search for its own pulses."""
    with praat_errors("The sound cannot be resynthesised", "Use a longer, voiced stretch."):
        manipulation = call(sound, "To Manipulation", 0.01, floor, ceiling)
        call([manipulation, pitch_tier], "Replace pitch tier")
        if duration_tier is not None:
            call([manipulation, duration_tier], "Replace duration tier")
        return call(manipulation, "Get resynthesis (overlap-add)")
