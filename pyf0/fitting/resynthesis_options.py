"""The options of a resynthesis, for the command line and for Praat."""

from __future__ import annotations

from ..core.options import Option

# Each command has some of these ways to ask for a resynthesis.
ANY_RESYNTHESIS = ("resynthesize", "sound", "keep_manipulation", "play")
MICROPROSODY = Option(
    "microprosody",
    bool,
    False,
    "put the microprosodic profile back in the resynthesis",
    needs=ANY_RESYNTHESIS,
)
DURATIONS = Option(
    "durations", bool, False, "apply the predicted durations in the resynthesis", needs=ANY_RESYNTHESIS
)
