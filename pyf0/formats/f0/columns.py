"""Choosing the columns of an F0 table that hold time, F0 and voicing."""

from __future__ import annotations

import numpy as np

from ...core.errors import Pyf0Error
from ...core.lists import first_few
from ...core.options import Settings
from ...core.spelling import spelt
from ...core.units import Array
from .frames import F0Table
from .units import words_of

# Which columns hold time and F0: those that the user names, that the format fixes, or that are headed so.

TIME_WORDS = {"time", "times", "t", "sec", "seconds", "ms", "msec", "zeit", "temps", "tiempo", "timestamp"}
F0_WORDS = {"f0", "fo", "pitch", "hz", "frequency", "freq", "semitones", "st", "lf0", "logf0", "midi"}
VOICING_WORDS = {
    *("voiced", "voicing", "voice", "vuv", "uv", "unvoiced", "voiceless", "isvoiced", "pov", "nccf"),
    *("confidence", "confidences", "conf", "periodicity", "aperiodicity", "probability", "probabilities"),
    *("prob", "probs", "strength", "salience", "clarity", "certainty", "reliability", "stimmhaft"),
}
_RECORDING_HEADINGS = ("filename", "file", "name")
_MOST_LISTED = 30  # headings in a message


def listing(frames: F0Table) -> str:
    return ", ".join(frames.name(index) for index in range(min(len(frames.headings), _MOST_LISTED)))


def named_column(frames: F0Table, chosen: str, option: str) -> int:
    if (index := frames.find(chosen)) is not None:
        return index
    if chosen.isdecimal() and 1 <= int(chosen) <= len(frames.columns):
        return int(chosen) - 1
    raise Pyf0Error(f'There is no column "{chosen}" for {spelt(option)}. The columns are: {listing(frames)}.')


def _headed_column(frames: F0Table, words: set[str], option: str) -> int | None:
    found = [index for index, heading in enumerate(frames.headings) if words_of(heading) & words]
    # "pitch_confidence" is not the pitch, nor is "F1 (Hz)" where there is an "F0 (Hz)".
    found = [i for i in found if not words_of(frames.headings[i]) & VOICING_WORDS] or found
    found = [i for i in found if words_of(frames.headings[i]) & words - {"hz", "ms", "sec"}] or found
    if len(found) > 1:
        raise Pyf0Error(
            f"Columns {' and '.join(map(frames.name, found))} could both be meant. Name one with {spelt(option)}."
        )
    return found[0] if found else None


def _column(
    frames: F0Table, chosen: str | None, fixed: int | None, words: set[str], option: str
) -> int | None:
    if chosen is not None:
        return named_column(frames, chosen, option)
    return fixed if fixed is not None else _headed_column(frames, words, option)


def time_and_f0_columns(frames: F0Table, settings: Settings) -> tuple[int | None, int]:
    """Return the columns of time and F0. Of only two columns, the order is enough."""
    time = _column(frames, settings["time_column"], frames.time, TIME_WORDS, "time_column")
    f0 = _column(frames, settings["f0_column"], frames.f0, F0_WORDS, "f0_column")
    width, has_step = len(frames.columns), bool(settings["frame_step"] or frames.step)
    if width == 1:
        f0 = 0
    elif width == 2 and not frames.step:
        f0 = f0 if f0 is not None else 1 if time is None else 1 - time
        if time is None and not words_of(frames.headings[1 - f0]) & VOICING_WORDS:
            time = 1 - f0
    if f0 is None or f0 == time:
        raise Pyf0Error(
            f"It is unclear which of its columns ({listing(frames)}) hold time and F0. Give {spelt('time_column')} and "
            f"{spelt('f0_column')}; with decimal commas, separate the columns by semicolons."
        )
    if time is None and not has_step:
        other_way = f", or name their column with {spelt('time_column')}" * (width > 1)
        raise Pyf0Error(
            f"No times were found. Give the time between rows with {spelt('frame_step')}{other_way}."
        )
    return time, f0


def check_one_recording(frames: F0Table) -> None:
    index = frames.find(*_RECORDING_HEADINGS[: 3 if frames.has("frameTime") else 2])
    names = [] if index is None else [str(name) for name in dict.fromkeys(frames.columns[index]) if name]
    if len(names) > 1:
        raise Pyf0Error(
            f"It holds {len(names)} recordings ({first_few(names, 3)}). Save a table for each recording."
        )


# Voicing and confidence columns. Many trackers give F0 in silence too, and only such a column tells.

_FLAGS = {
    **dict.fromkeys(("true", "t", "yes", "y", "v", "voiced", "wahr", "vrai"), 1.0),
    **dict.fromkeys(("false", "f", "no", "n", "u", "uv", "unvoiced", "voiceless", "falsch", "faux"), 0.0),
}
_OPPOSITE_WORDS = {"unvoiced", "voiceless", "aperiodicity"}
_ERRATIC = 0.05  # change of F0 from frame to frame, as a share of it; a voice changes by about 0.01
_FEWEST_FRAMES = 5  # from which F0 can be called erratic
_STRAIGHTER = 5.0  # times; an interpolated F0 bends only by its rounding, a measured one with every frame


def _scores(frames: F0Table, index: int, may_be_percent: bool) -> Array | None:
    """A column as numbers up to 1, if it can be read so."""
    values = frames.numbers_if_any(index)
    if values is None:
        flags = [_FLAGS.get(str(cell).lower() or "no") for cell in frames.columns[index]]
        return None if None in flags else np.array(flags)
    if np.isnan(values).all():
        return None
    values = np.nan_to_num(values, posinf=0, neginf=0)
    if may_be_percent and 2 < values.max() <= 100 and values.min() >= 0:
        return values / 100
    return values if np.abs(values).max() <= 1.1 else None  # a correlation may overshoot a little


def _roughness(f0: Array, chosen: Array) -> float:
    """The usual relative change between neighbouring chosen frames. A missing value counts as a leap."""
    with np.errstate(all="ignore"):
        changes = np.nan_to_num(np.abs(np.diff(f0) / f0[1:]), nan=1.0, posinf=1.0)[chosen[1:] & chosen[:-1]]
    return float(np.median(changes)) if changes.size >= _FEWEST_FRAMES else np.nan


def _marks_erratic_frames(scores: Array, f0: Array) -> bool:
    return _roughness(f0, scores < 0.5) > max(_ERRATIC, 3 * _roughness(f0, scores >= 0.5))


def _bend(f0: Array, chosen: Array) -> float:
    """The usual relative change of slope within runs of chosen frames."""
    with np.errstate(all="ignore"):
        bends = np.abs(np.diff(f0, 2) / f0[1:-1])[chosen[2:] & chosen[1:-1] & chosen[:-2]]
    bends = bends[np.isfinite(bends)]
    return float(np.median(bends)) if bends.size >= _FEWEST_FRAMES else np.nan


def _marks_unmeasured_frames(scores: Array, f0: Array) -> bool:
    """Whether F0 leaps about where the scores are low, or runs there in the straight lines that fill gaps."""
    if _marks_erratic_frames(scores, f0) or _marks_erratic_frames(1 - scores, f0):
        return _marks_erratic_frames(scores, f0)
    return _STRAIGHTER * _bend(f0, scores < 0.5) < _bend(f0, scores >= 0.5)


def _is_flag(scores: Array) -> bool:
    return bool(np.isin(scores, (0, 1)).all())


def _headed_scores(frames: F0Table, index: int, f0: Array, is_named: bool) -> Array | None:
    words = words_of(frames.heading(index))
    # A "strength" of 60 may be decibels.
    scores = _scores(
        frames, index, is_named or bool(words & VOICING_WORDS - {"strength", "voice", "salience"})
    )
    if scores is None:
        return None
    # Programs disagree on whether "uv" is 1 for voiced or for unvoiced frames.
    is_opposite = _marks_unmeasured_frames(1 - scores, f0) if "uv" in words else bool(words & _OPPOSITE_WORDS)
    return 1 - scores if is_opposite and "voiced" not in words else scores


def _candidates(frames: F0Table, others: list[int], f0: Array, notes: list[str]) -> dict[int, Array]:
    found, unusable = {}, []
    for index in others:
        words = words_of(frames.headings[index])
        if words & VOICING_WORDS and not words & {"de", "delta"}:
            if (scores := _headed_scores(frames, index, f0, False)) is not None:
                found[index] = scores
            else:
                unusable.append(frames.name(index))
    if unusable and not found:
        notes.append(f"Column {unusable[0]} does not run from 0 to 1, so it was not used for voicing.")
    if found or not (f0 > 0).all():
        return found
    # Under a name that we do not know, such a column shows by being low just where F0 leaps about.
    for index in others:
        if (scores := _scores(frames, index, False)) is not None and _marks_erratic_frames(scores, f0):
            return {index: scores}
    return {}


def _threshold(frames: F0Table, scores: Array) -> float:
    """The program's own, unless the values fall into a low and a high group."""
    in_two_groups = scores.min() < 0.4 and scores.max() > 0.6 and not (np.abs(scores - 0.5) < 0.1).any()
    return 0.5 if in_two_groups else frames.min_confidence


def voiced_rows(frames: F0Table, others: list[int], f0: Array, settings: Settings, notes: list[str]) -> Array:
    """Which rows the columns `others` allow to be voiced. A tracker's own decision outranks its confidence."""
    chosen, least = settings["voicing_column"], settings["min_confidence"]
    if chosen is None:
        found = _candidates(frames, others, f0, notes)
    elif chosen.lower() == "none":
        found = {}
    else:
        index = named_column(frames, chosen, "voicing_column")
        if (named := _headed_scores(frames, index, f0, True)) is None:
            raise Pyf0Error(
                f"Column {frames.name(index)} does not run from 0 to 1. Give another {spelt('voicing_column')}."
            )
        found = {index: named}
    flags = [index for index, scores in found.items() if _is_flag(scores)]
    graded = [index for index in found if index not in flags]
    if least is not None and not graded:
        notes.append(f"{spelt('min_confidence')} had no effect without a confidence column.")
    used = (flags or graded) if least is None else (graded or flags)
    if not used:
        return np.ones(f0.size, bool)
    scores, name = found[used[0]], frames.name(used[0])
    if used[0] in flags:
        voiced, reason, remedy = (
            scores == 1,
            f"column {name} says so",
            f"{spelt('voicing_column', 'none')} keeps them",
        )
    else:
        least = _threshold(frames, scores) if least is None else least
        voiced = np.maximum(scores, 0) >= least
        reason, remedy = (
            f"column {name} is under {least:g}",
            f"{spelt('min_confidence')} sets another threshold",
        )
    if dropped := int((~voiced & np.isfinite(f0) & (f0 != 0) & (f0 != -1)).sum()):
        notes.append(f"{dropped} of {f0.size} frames were taken as unvoiced because {reason}; {remedy}.")
    return voiced
