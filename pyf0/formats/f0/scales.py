"""The scales on which programs write F0, and how a heading names them."""

from __future__ import annotations

import re

import numpy as np

from ...core.units import Array

SEMITONE_REFERENCES = {  # Hz at 0 semitones
    "st1": 1.0,
    "st27.5": 27.5,
    "st100": 100.0,
    "st200": 200.0,
    "st440": 440.0,
    "midi": 440 / 2 ** (69 / 12),
}
LOGARITHM_BASES = {"log": np.e, "log2": 2.0, "log10": 10.0}
F0_UNITS = ("hz", "khz", *SEMITONE_REFERENCES, *LOGARITHM_BASES)
NOT_HERTZ = "not hz"  # a heading rules out Hz, but does not say enough to convert

SECOND_WORDS = {"s", "sec", "secs", "second", "seconds"}
MILLISECOND_WORDS = {"ms", "msec", "msecs", "millisecond", "milliseconds"}
SCALE_WORDS = {
    "st",
    "semitone",
    "semitones",
    "mel",
    "erb",
    "bark",
    "log",
    "ln",
    "lf0",
    "logf0",
    "cent",
    "cents",
}
_SEMITONES_RE = re.compile(r"(?:\bst|semitones?)[ (\[]*(?:re|from|ref|rel)?[ .]*(\d+(?:\.\d+)?)")


def words_of(heading: str) -> set[str]:
    """In lower case. "frameTime" gives frame, time and frametime."""
    parted = re.sub(r"(?<=[a-z0-9])(?=[A-Z][a-z])", " ", heading)
    return set(re.split(r"[\W_]+", f"{heading} {parted}".lower())) - {""}


def time_unit_in(heading: str) -> str | None:
    words = words_of(heading)
    return "ms" if words & MILLISECOND_WORDS else "s" if words & SECOND_WORDS else None


def f0_unit_in(heading: str) -> str | None:
    words = words_of(heading)
    if reference := _SEMITONES_RE.search(heading.lower().replace("_", " ")):
        unit = f"st{float(reference[1]):g}"
        return unit if unit in SEMITONE_REFERENCES else NOT_HERTZ
    for unit in ("midi", "khz", "log2", "log10"):
        if unit in words:
            return unit
    return NOT_HERTZ if words & SCALE_WORDS else "hz" if words & {"hz", "hertz"} else None


def in_hertz(values: Array, unit: str) -> Array:
    with np.errstate(over="ignore"):
        if unit in LOGARITHM_BASES:
            return LOGARITHM_BASES[unit] ** values
        if unit in SEMITONE_REFERENCES:
            return SEMITONE_REFERENCES[unit] * np.exp2(values / 12)
        return 1000 * values if unit == "khz" else values
