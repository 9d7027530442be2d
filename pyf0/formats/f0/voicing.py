"""Voicing and confidence columns. Many trackers give F0 in silence too, and only such a column tells."""

from __future__ import annotations

import numpy as np

from ...core.errors import Pyf0Error
from ...core.options import Settings
from ...core.units import Array
from .columns import VOICING_WORDS, named_column
from .frames import Frames
from .scales import words_of

_FLAGS = {
    **dict.fromkeys(("true", "t", "yes", "y", "v", "voiced", "wahr", "vrai"), 1.0),
    **dict.fromkeys(("false", "f", "no", "n", "u", "uv", "unvoiced", "voiceless", "falsch", "faux"), 0.0),
}
_OPPOSITE_WORDS = {"unvoiced", "voiceless", "aperiodicity"}
_ERRATIC = 0.05  # change of F0 from frame to frame, as a share of it; a voice changes by about 0.01
_FEWEST_FRAMES = 5  # from which F0 can be called erratic
_STRAIGHTER = 5.0  # times; an interpolated F0 bends only by its rounding, a measured one with every frame


def _scores(frames: Frames, index: int, may_be_percent: bool) -> Array | None:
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


def _headed_scores(frames: Frames, index: int, f0: Array, is_named: bool) -> Array | None:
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


def _candidates(frames: Frames, others: list[int], f0: Array, notes: list[str]) -> dict[int, Array]:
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


def _threshold(frames: Frames, scores: Array) -> float:
    """The program's own, unless the values fall into a low and a high group."""
    in_two_groups = scores.min() < 0.4 and scores.max() > 0.6 and not (np.abs(scores - 0.5) < 0.1).any()
    return 0.5 if in_two_groups else frames.min_confidence


def voiced_rows(frames: Frames, others: list[int], f0: Array, settings: Settings, notes: list[str]) -> Array:
    """Which rows the columns `others` allow to be voiced. A tracker's own decision outranks its confidence."""
    chosen, least = settings["voicing_column"], settings["min_confidence"]
    if chosen is None:
        found = _candidates(frames, others, f0, notes)
    elif chosen.lower() == "none":
        found = {}
    else:
        index = named_column(frames, chosen, "--voicing-column")
        if (named := _headed_scores(frames, index, f0, True)) is None:
            raise Pyf0Error(
                f"Column {frames.name(index)} does not run from 0 to 1. Give another --voicing-column."
            )
        found = {index: named}
    flags = [index for index, scores in found.items() if _is_flag(scores)]
    graded = [index for index in found if index not in flags]
    if least is not None and not graded:
        notes.append("--min-confidence had no effect without a confidence column.")
    used = (flags or graded) if least is None else (graded or flags)
    if not used:
        return np.ones(f0.size, bool)
    scores, name = found[used[0]], frames.name(used[0])
    if used[0] in flags:
        voiced, reason, remedy = scores == 1, f"column {name} says so", "--voicing-column none keeps them"
    else:
        least = _threshold(frames, scores) if least is None else least
        voiced = np.maximum(scores, 0) >= least
        reason, remedy = f"column {name} is under {least:g}", "--min-confidence sets another threshold"
    if dropped := int((~voiced & np.isfinite(f0) & (f0 != 0) & (f0 != -1)).sum()):
        notes.append(f"{dropped} of {f0.size} frames were taken as unvoiced because {reason}; {remedy}.")
    return voiced
