"""Contours on a common time axis, and in each speaker's own range."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.labels import Row
from ..core.lists import group_by
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..core.tiers import Interval
from ..core.units import FRAME_STEP, SAME_TIME, Array, Floats, to_hertz, to_semitones
from .measures import GAP_STEPS
from .study import Study, Token
from .vowel_time import positions_in_ms

POINTS = Option("points", int, 21, "points in each interval, with both of its ends", low=2, high=1001)
TIME_OVER = Option(
    "time_over",
    str,
    None,
    "what normalised time runs over: the whole interval, or its voiced part (the default for tones and wordlists)",
    choices=("interval", "voiced"),
)
_VOICELESS_EDGE = 0.1  # of a token's duration
_MANY_TOKENS = 0.25  # a share
_LEAST_SPREAD = 1e-6  # st; a made-up voice may have none


def compares_tones(tokens: Sequence[Token], by: Sequence[str]) -> bool:
    """Return whether the tokens are single intervals, and a condition is named for their lexical tone."""
    is_lexical = not tokens[0].is_around_point and not any(token.tones for token in tokens)
    return is_lexical and len(tokens[0].labels) == 1 and any("tone" in name.casefold() for name in by)


def _voiced_parts(token: Token) -> list[Interval]:
    """Return a token's intervals without its voiceless start and end. Creak is voice, also where it has no F0."""
    parts = list(token.parts)
    creak = [time for span in token.creak for time in span]
    voice = np.clip([token.times[0], token.times[-1], *creak], token.start, token.end)
    # An interval with no voice at all keeps its length.
    if voice.min() < parts[0].end:
        parts[0] = parts[0]._replace(start=float(voice.min()))
    if voice.max() > parts[-1].start:
        parts[-1] = parts[-1]._replace(end=float(voice.max()))
    return parts


def _runs_over_voice(tokens: Sequence[Token], by: Sequence[str], settings: Settings) -> bool:
    """Return whether time runs over the voiced part: if asked, or for whole files and tones with voiceless edges."""
    if settings[TIME_OVER.name]:
        return bool(settings[TIME_OVER.name] == "voiced")
    if tokens[0].is_around_point:  # the point must stay in the middle
        return False
    if settings["tier"] and not compares_tones(tokens, by):
        return False
    edges = np.array([max(token.times[0] - token.start, token.end - token.times[-1]) for token in tokens])
    least = [max(_VOICELESS_EDGE * (token.end - token.start), token.step) for token in tokens]
    return bool(np.mean(edges > least) >= _MANY_TOKENS)


def time_notes(study: Study) -> list[str]:
    note = (
        "Time runs over the voiced part of each token. "
        f"For the whole interval, give {spelt(TIME_OVER.name, 'interval')}."
    )
    return [note] if study.is_over_voiced_part else []


def _times(parts: Sequence[Interval], points: int) -> Floats:
    """Return the times of a token's points. Two intervals share the point at the start of the later."""
    shares = np.arange(points - 1) / (points - 1)
    return np.concatenate([*(part.start + part.duration * shares for part in parts), [parts[-1].end]])


def _contour(token: Token, at: Floats) -> tuple[Floats, Array]:
    """Return semitones at these times, and whether each was measured: between two frames in a row, or at a frame."""
    rim = np.array(token.rim).reshape(-1, 2)
    times, hz = np.concatenate([token.times, rim[:, 0]]), np.concatenate([token.hz, rim[:, 1]])
    order = np.argsort(times)
    times, st = times[order], to_semitones(hz[order])
    after = np.minimum(np.searchsorted(times, at), times.size - 1)
    before = np.maximum(after - 1, 0)
    step = max(token.step, FRAME_STEP)
    is_between = (times[after] - times[before] <= GAP_STEPS * step) & (at >= times[0]) & (at <= times[-1])
    distance = np.minimum(np.abs(times[after] - at), np.abs(times[before] - at))
    # The frame nearest to an end of the token may lie a whole step inside it.
    reach = np.full(at.size, step / 2)
    reach[[0, -1]] = step
    return np.interp(at, times, st), is_between | (distance <= reach + SAME_TIME)


def speaker_rows(tokens: Sequence[Token]) -> list[Row]:
    """Return each speaker's mean and standard deviation, over the voiced frames of these tokens."""
    rows = []
    for speaker, own in group_by(tokens, lambda token: token.speaker).items():
        st = to_semitones(np.concatenate([token.hz for token in own]))
        rows.append(
            {"speaker": speaker, "n_files": len({token.file for token in own}), "n_tokens": len(own)}
            | {"mean_hz": float(to_hertz(st.mean())), "mean_st": float(st.mean()), "sd_st": float(st.std())}
        )
    return rows


class _Sampled(NamedTuple):
    """The tokens' contours, with the fields of `Study` that say where they were taken."""

    times: Floats
    st: Floats
    measured: Array
    axis: dict[str, Any]


def _in_normalised_time(tokens: Sequence[Token], by: Sequence[str], settings: Settings) -> _Sampled:
    """Give each of the tokens' intervals an equal share of the time."""
    is_over_voice = _runs_over_voice(tokens, by, settings)
    parts = (_voiced_parts(token) if is_over_voice else token.parts for token in tokens)
    times = np.array([_times(own, settings[POINTS.name]) for own in parts])
    st, measured = map(np.array, zip(*map(_contour, tokens, times), strict=True))
    for row, token in zip(measured, tokens, strict=True):
        places = np.minimum(np.arange(row.size) // (settings[POINTS.name] - 1), len(token.labels) - 1)
        row &= ~np.isin(places, token.lacks)
    labels = [set(column) for column in zip(*(token.labels for token in tokens), strict=True)]
    axis = {
        "positions": np.linspace(0, 1, times.shape[1]),
        "landmarks": np.linspace(0, 1, len(labels) + 1),
        "landmark_labels": tuple(min(own) if len(own) == 1 else "" for own in labels),
        "is_over_voiced_part": is_over_voice,
    }
    return _Sampled(times, st, measured, axis)


def _in_real_time(tokens: Sequence[Token]) -> _Sampled:
    """Take the F0 at the same times from each token's vowel, so that no mean jumps where some tokens end."""
    vowels = [token.vowel for token in tokens if token.vowel]
    positions = positions_in_ms(vowels)
    times = np.array([vowel.onset + positions / 1000 for vowel in vowels])
    widened = (
        replace(token, times=vowel.times, hz=vowel.hz, rim=())
        for token, vowel in zip(tokens, vowels, strict=True)
    )
    st, measured = map(np.array, zip(*map(_contour, widened, times), strict=True))
    axis = {"positions": positions, "landmarks": positions[[0, -1]], "landmark_labels": ("",)}
    return _Sampled(times, st, measured, axis | {"is_from_vowel": True})


def normalised(tokens: Sequence[Token], by: Sequence[str], settings: Settings) -> Study:
    """Return the study without its means."""
    times, st, measured, axis = (
        _in_real_time(tokens) if tokens[0].vowel else _in_normalised_time(tokens, by, settings)
    )
    speakers = {row["speaker"]: row for row in speaker_rows(tokens)}
    norm = st - np.array([[speakers[token.speaker]["mean_st"]] for token in tokens])
    spread = np.array([[speakers[token.speaker]["sd_st"]] for token in tokens])
    z = norm / np.maximum(spread, _LEAST_SPREAD)
    return Study(tuple(tokens), tuple(by), times=times, st=st, norm=norm, z=z, measured=measured, **axis)
