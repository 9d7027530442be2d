"""The options that say how given F0 is to be read."""

from __future__ import annotations

from ...core.options import Option, Settings
from ...core.unused import unwatched
from .units import F0_UNITS

TABLE_OPTIONS = (
    Option("time_unit", str, None, "unit of the times in an F0 file", choices=("s", "ms")),
    Option(
        "f0_unit",
        str,
        None,
        "unit of F0 in a file; st100 is semitones re 100 Hz, log is the natural logarithm of Hz",
        choices=F0_UNITS,
    ),
    Option("time_column", str, None, "name or number of the time column in an F0 table"),
    Option("f0_column", str, None, "name or number of the F0 column in an F0 table"),
    Option(
        "frame_step", float, None, "time between the rows of an F0 file without times", "s", low=1e-4, high=1
    ),
    Option(
        "voicing_column",
        str,
        None,
        "name or number of an F0 table's voicing or confidence column, or none to keep every frame",
    ),
    Option("min_confidence", float, None, "least confidence of a voiced frame in an F0 table", low=0, high=1),
)
NO_OPTIONS: Settings = dict.fromkeys(option.name for option in TABLE_OPTIONS)


def has_options(settings: Settings) -> bool:
    return any(unwatched(settings)[option.name] is not None for option in TABLE_OPTIONS)
