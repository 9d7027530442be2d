"""The units of given F0: how headings name them, whether the numbers bear them out, and conversion to Hz."""

from __future__ import annotations

import re

import numpy as np

from ...core.contour import runs
from ...core.errors import Pyf0Error
from ...core.spelling import spelt
from ...core.units import HIGHEST_HZ, LOWEST_HZ, Array

# The scales on which programs write F0, and how a heading names them.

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
    """Return a heading's words in lower case: frameTime gives frame, time and frametime."""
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


# The checks that all given F0 passes: the unit of its times, the unit of its values, and stand-ins for unvoiced.

_LONGEST_FRAME_STEP = 0.5  # s
_LONGEST_TARGET_STEP = 20.0  # s; targets are seldom closer than 20 ms
_SHORTEST_FRAME_STEP_MS = 0.1
_SHORTEST_TARGET_STEP_MS = 5.0
_SHORTEST_USUAL_STEP = 0.0005  # s; closer rows are samples, which then last longer than `_SHORTEST_SPEECH`
_SHORTEST_SPEECH = 0.25  # s
_MANY_POINTS = 10  # more than this, all a second or more apart, are no stylisation
_USUAL_HZ = (60.0, 1500.0)  # for the median of values without a unit
_POSSIBLE_HZ = (40.0, HIGHEST_HZ)  # for the median of values that are said to be Hz
_HIGHEST_SEMITONE = 105.0  # re 1 Hz, which is 430 Hz: so semitones look like the Hz of a very low voice
_USUAL_LOG = (3.9, 6.6)  # ln of 50 and 735 Hz
_CENTRED_SCALES = ("st100", "st200", "st440")  # on which 0 is a pitch that voices have
_FEWEST_REPEATS = 5
_FEWEST_VALUES = 10  # different ones, for a track to count as measured
_LEAP = 1.0  # semitones from one frame to the next


def usual_step(times: Array) -> float:
    return float(np.median(np.diff(times))) if times.size > 1 else 0.0


def time_unit_of(times: Array, stated: str | None, may_be_targets: bool, notes: list[str]) -> str:
    """The unit of times for which the user gave none. `stated` is what the heading or the format says."""
    step = usual_step(times)
    if stated == "ms":
        if 0 < step < (_SHORTEST_TARGET_STEP_MS if may_be_targets else _SHORTEST_FRAME_STEP_MS):
            notes.append(
                f"The times should be milliseconds but go up by only {step:g}, so they were read as seconds."
            )
            return "s"
        return "ms"
    if stated or may_be_targets:
        is_odd = step >= _LONGEST_TARGET_STEP or (step > 0.99 and times.size > _MANY_POINTS)
    else:
        is_odd = step >= _LONGEST_FRAME_STEP
    if is_odd:
        raise Pyf0Error(
            f"The times go up by {step:g}, which looks like milliseconds, samples or frame numbers, not seconds. "
            f"Give {spelt('time_unit', 'ms')} or {spelt('time_unit', 's')}; "
            f"for samples or frame numbers, give {spelt('frame_step')}."
        )
    if not stated and 0 < step < _SHORTEST_USUAL_STEP and np.ptp(times) < _SHORTEST_SPEECH:
        raise Pyf0Error(
            f"The times go up by only {step:.2g}, which looks like minutes or hours, not seconds. "
            f"Give the seconds between rows with {spelt('frame_step')}, "
            f"or {spelt('time_unit', 's')} if they are seconds."
        )
    return "s"


def targets_in_seconds(times: Array, notes: list[str]) -> Array:
    """Return a model file's times in seconds, converting them with a note if they look like milliseconds."""
    if times.size > 2 and (step := usual_step(times)) >= _LONGEST_TARGET_STEP:
        notes.append(f"The times should be seconds but go up by {step:g}, so they were read as milliseconds.")
        return times / 1000
    return times


def check_given_time_unit(times: Array, unit: str) -> None:
    if unit == "ms" and 0 < (step := usual_step(times)) < _SHORTEST_FRAME_STEP_MS:
        raise Pyf0Error(
            f"The times go up by only {step:g}, so they are not milliseconds. Give {spelt('time_unit', 's')}."
        )


def f0_unit_of(values: Array, stated: str | None, notes: list[str]) -> str:
    """The unit of F0 for which the user gave none."""
    present = np.unique(values[np.isfinite(values) & (values != 0) & (values != -1)])
    if stated not in (None, "hz", NOT_HERTZ):
        return str(stated)
    positive = present[present > 0]
    if not present.size or (stated != NOT_HERTZ and not positive.size and present.size < _FEWEST_VALUES):
        return "hz"
    # Each value counts once, so that a stand-in for unvoiced frames does not decide.
    middle = float(np.median(positive if positive.size else present))
    top = float(present.max())
    lowest, highest = _POSSIBLE_HZ if stated == "hz" else _USUAL_HZ
    if stated == NOT_HERTZ or not lowest <= middle <= highest or (stated is None and top < _HIGHEST_SEMITONE):
        guess = " They look like natural logarithms." * (_USUAL_LOG[0] < middle and top < _USUAL_LOG[1])
        raise Pyf0Error(
            f"The F0 values, around {middle:.3g}, "
            f"may not be in Hz.{guess} Give {spelt('f0_unit')} ({', '.join(F0_UNITS)}); "
            "convert other scales to Hz."
        )
    if top < _HIGHEST_SEMITONE and positive.size >= 2 * _FEWEST_VALUES:
        notes.append(
            f"F0 never rises above {top:.0f}, and was read as Hz. "
            f"If it is in semitones, give {spelt('f0_unit', 'st1')} or {spelt('f0_unit', 'midi')}."
        )
    return "hz"


def _unvoiced_zeros(values: Array) -> Array:
    """Mark the zeros that mean unvoiced on a scale where 0 is a pitch, through which a voice only passes."""
    unvoiced = values == 0
    is_rounded = bool((np.nan_to_num(values) % 1 == 0).all())
    for first, last in runs(unvoiced):
        beside = np.abs(np.concatenate([values[max(first - 1, 0) : first], values[last : last + 1]]))
        is_passed = beside.size > 0 and bool((beside <= _LEAP).all())
        is_lone = last - first == 1
        if (is_passed and (is_lone or is_rounded)) or (is_lone and values.size <= _MANY_POINTS):
            unvoiced[first:last] = False
    return unvoiced


def _stand_in(times: Array, hz: Array) -> Array | None:
    """The frames that hold one constant in place of unvoiced: it is common, and F0 leaps to and from it."""
    distinct, counts = np.unique(hz[~np.isnan(hz)], return_counts=True)
    if distinct.size < _FEWEST_VALUES:
        return None
    second, most = np.sort(counts)[-2:]
    constant = distinct[counts.argmax()]
    if most < _FEWEST_REPEATS:
        return None
    holds = hz == constant
    if not LOWEST_HZ < constant < HIGHEST_HZ:
        return holds
    has_unvoiced = np.isnan(hz).any() or np.diff(times).max() > 1.5 * usual_step(times)
    if has_unvoiced or most < 2 * second:
        return None
    with np.errstate(all="ignore"):
        leaps = np.abs(12 * np.diff(np.log2(hz)))[holds[1:] != holds[:-1]]
    if constant in distinct[[0, -1]]:
        return holds if np.median(leaps) > 2 * _LEAP else None
    return holds if leaps.size >= 4 and np.median(leaps) > _LEAP else None


def checked_hertz(times: Array, values: Array, unit: str, notes: list[str]) -> Array:
    """Hz, and NaN for whatever stands for an unvoiced frame."""
    if unit in _CENTRED_SCALES:
        unvoiced = _unvoiced_zeros(values)
        if unvoiced.any():
            notes.append(
                f"Runs of exact zeros ({unvoiced.sum()} frames) were taken as unvoiced, not as {unit[2:]} Hz."
            )
    else:
        unvoiced = ~(values > 0)
    hz = np.where(unvoiced, np.nan, in_hertz(values, unit))
    if (holds := _stand_in(times, hz)) is not None:
        notes.append(
            f"The value {values[holds][0]:g} fills {holds.sum()} frames, which were taken as unvoiced."
        )
        hz[holds] = np.nan
    wild = np.flatnonzero((hz < LOWEST_HZ) | (hz > HIGHEST_HZ))
    if wild.size:
        raise Pyf0Error(
            f"F0 is {hz[wild[0]]:g} at {times[wild[0]]:g} s. Give F0 in Hz, between {LOWEST_HZ:g} and "
            f"{HIGHEST_HZ:g}, with 0 for unvoiced, or give its unit with {spelt('f0_unit')}."
        )
    return hz
