"""The Pitch or PitchTier beside a sound, which is the user's corrected F0 for every command."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..core.findings import Finding
from ..core.options import Option

TRACK_AFRESH = Option(
    "track_afresh", bool, False, "track a sound even if a Pitch or PitchTier of its name lies beside it"
)


@dataclass(frozen=True)
class PitchBeside:
    """An F0 file that the user did not name. Unlike a named one, it gives way to tracking if it does not belong."""

    path: Path


def other_take(name: str, is_used: bool) -> Finding:
    done = (
        "It was used as you asked; check that the two belong together."
        if is_used
        else "The sound was tracked instead. If it does belong, give it in place of the sound."
    )
    return Finding("other_take", f"{name} seems to be of another take or channel than the sound. {done}")
