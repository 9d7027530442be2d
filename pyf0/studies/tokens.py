"""Cutting a recording into tokens, and saying which of them do not count."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from ..core.errors import Pyf0Error, UsageError, suggest
from ..core.labels import Row
from ..core.options import Option, Settings
from ..core.tiers import Annotation, Interval, IntervalTier, index_within, shown
from ..core.units import FRAME_STEP, SAME_TIME, to_semitones
from ..corpus.conditions import tier_levels
from ..corpus.corrections import REJECTED
from ..corpus.discovery import Job
from ..segments.pauses import PAUSES, spoken
from .measures import GAP_STEPS, f0_measures, inside, mean_intensity
from .parameters import NO_FIT, rows_of_tokens
from .reading import Reading
from .study import Token

WHOLE_FILE = "file"
ANY_FLAG = "all"
TOKEN_OPTIONS: tuple[Option, ...] = (
    Option("tier", str, None, "interval tier whose labelled intervals are the tokens"),
    Option("labels", list, None, "the labels that count; all but pauses by default"),
    Option(
        "across",
        str,
        None,
        f"join the intervals into one token for each {WHOLE_FILE}, or for each interval of this tier",
    ),
    Option("leave_out", list, None, f"leave out the tokens with these flags, or with any: {ANY_FLAG}"),
    PAUSES,
)
FLAGS = (
    "hum", "noise", "narrow_band", "clipping", "creak", "halving", "lost_voicing", "wrong_labels",
    "label_times", "octave_jumps", "off_register", "high_error", "model_contour", "own_sound", "other_take",
    "correction_unused", NO_FIT,
)  # fmt: skip
UNVOICED = "too little voicing"
_FEWEST_FRAMES = 3
_SMOOTH_STEP_ST = 1.5  # from one frame to the next; a larger step over a boundary is no part of the token
_LEAP_ST = 9.0  # over a short gap in voicing; likelier an octave error than melody
_SHORT_GAP = 0.15  # s
_BEYOND_END = 0.05  # s


def _chosen(annotation: Annotation, settings: Settings) -> list[Interval]:
    tier = annotation.find_as(settings["tier"], IntervalTier)
    if settings["labels"]:
        wanted = set(map(shown, settings["labels"]))
        parts = [part for part in tier.intervals if shown(part.label) in wanted]
    else:
        parts = spoken(tier, settings["pauses"])
    return [part._replace(label=shown(part.label)) for part in parts if part.duration > 0]


def _groups(reading: Reading, settings: Settings) -> list[list[Interval]]:
    """The intervals of each token."""
    parts, across = _chosen(reading.annotation, settings), settings["across"]
    if reading.stretches:
        places = index_within(reading.stretches, np.array([part.middle for part in parts]))
        parts = [part for part, place in zip(parts, places, strict=True) if place >= 0]
    if across is None:
        return [[part] for part in parts]
    if across == WHOLE_FILE:
        return [parts] if parts else []
    outer = spoken(reading.annotation.find_as(across, IntervalTier), settings["pauses"])
    places = index_within(outer, np.array([part.middle for part in parts]))
    runs = groupby(zip(places.tolist(), parts, strict=True), key=lambda pair: pair[0])
    return [[part for _, part in run] for place, run in runs if place >= 0]


def _flags(reading: Reading, start: float, end: float) -> list[str]:
    """A flag with times holds only for the tokens that it touches."""
    flags = [
        finding.flag
        for finding in reading.findings
        if not finding.spans
        or finding.flag == "wrong_labels"
        or any(first < end and last > start for first, last in finding.spans)
    ]
    own = reading.contour.only(inside(reading.contour.times, start, end))
    leaps = (np.abs(np.diff(to_semitones(own.hz))) > _LEAP_ST) & (np.diff(own.times) < _SHORT_GAP)
    return list(dict.fromkeys([*flags, *["octave_jumps"] * bool(leaps.any())]))


def _measures(reading: Reading, part: Interval) -> Row:
    frames = reading.contour.only(inside(reading.contour.times, part.start, part.end))
    row = {"start": part.start, "end": part.end, "duration": part.duration}
    row |= f0_measures(part, frames.times, frames.hz, reading.step)
    return row | {
        "intensity_db": mean_intensity(reading.db[inside(reading.db_times, part.start, part.end)]),
        "n_frames": frames.times.size,
        "n_set_aside": reading.set_aside[inside(reading.set_aside, part.start, part.end)].size,
        "voiced_share": min(frames.times.size * reading.step / part.duration, 1.0),
    }


def _rim(reading: Reading, own: slice) -> tuple[tuple[float, float], ...]:
    """The frames just outside a token that its voicing runs on into, as (time, Hz)."""
    times, hz = reading.contour.times, reading.contour.hz
    longest = GAP_STEPS * max(reading.step, FRAME_STEP)
    pairs = ((own.start - 1, own.start), (own.stop, own.stop - 1)) if own.stop > own.start else ()
    return tuple(
        (float(times[outer]), float(hz[outer]))
        for outer, inner in pairs
        if 0 <= outer < times.size
        and abs(times[outer] - times[inner]) <= longest
        and abs(to_semitones(hz[outer] / hz[inner])) <= _SMOOTH_STEP_ST
    )


def _landmarks(parts: Sequence[Interval]) -> tuple[float, ...]:
    """Where a pause parts two intervals, their landmark is in its middle."""
    between = ((before.end + after.start) / 2 for before, after in pairwise(parts))
    return (parts[0].start, *between, parts[-1].end)


def tokens_of(
    job: Job, reading: Reading, speaker: str, levels: dict[str, str], tiers: Sequence[str], settings: Settings
) -> list[Token]:
    """`levels` are the recording's conditions, and `tiers` names those that each token has for itself."""
    groups = _groups(reading, settings)
    spans = [(parts[0].start, parts[-1].end) for parts in groups]
    if reading.db.size and spans and spans[-1][0] > reading.contour.end + _BEYOND_END:
        raise Pyf0Error(
            f"An interval starts at {spans[-1][0]:.2f} s, after the sound's end. Check that they belong together."
        )
    tokens: list[Token] = []
    for parts, placed in zip(groups, rows_of_tokens(reading.parameters, spans), strict=True):
        start, end = parts[0].start, parts[-1].end
        own = inside(reading.contour.times, start, end)
        frames = reading.contour.only(own)
        if any(after.start > before.end + SAME_TIME for before, after in pairwise(parts)):
            frames = frames.only(index_within(parts, frames.times) >= 0)
        tokens.append(
            Token(
                job.name,
                len(tokens) + 1,
                job.sound,
                speaker,
                levels | tier_levels(reading.annotation, tiers, start, end),
                tuple(part.label for part in parts),
                _landmarks(parts),
                frames.times,
                frames.hz,
                tuple(_flags(reading, start, end)),
                reading.summary["review"],
                measures=tuple(_measures(reading, part) for part in parts),
                parameters=tuple(placed),
                intervals=tuple(parts),
                step=reading.step,
                rim=_rim(reading, own),
            )
        )
    return tokens


def check_flags(flags: Sequence[str]) -> None:
    for flag in flags:
        if flag not in (*FLAGS, ANY_FLAG):
            raise UsageError(f'--leave-out cannot be "{flag}". {suggest(flag, (*FLAGS, ANY_FLAG))}')


def why_left_out(token: Token, n_intervals: int, settings: Settings) -> str:
    """Empty for a token that counts. `n_intervals` is how many intervals the study's tokens have."""
    unwanted = settings["leave_out"] or []
    flags = [flag for flag in token.flags if flag in unwanted or ANY_FLAG in unwanted]
    if token.review == REJECTED:
        return "rejected by you"
    if flags:
        return f"flagged {flags[0]}"
    if len(token.labels) != n_intervals:
        return f"intervals not {n_intervals} in number"
    return UNVOICED if token.times.size < _FEWEST_FRAMES else ""
