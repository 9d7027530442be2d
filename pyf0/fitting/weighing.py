"""The confidence and level of F0 that was given, taken from its sound.

An F0 file holds only times and Hz. So the sound is tracked as well, and a point that agrees with that track gets its
confidence. Any other was moved or added, for all that we can tell, and counts in full.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.options import pick
from ..core.power import Power
from ..core.tiers import Interval
from ..core.units import Array, to_semitones
from ..tracking.cleaning import strays
from ..tracking.options import TRACKING_OPTIONS
from .kept_tracks import SoundOrigin, track_once

if TYPE_CHECKING:
    from ..praat.mono import Mono

_SAME_TIME = 0.00051  # s; times may have been rounded to milliseconds
_DECIMALS = (1, 2, 3)  # of a hertz, to which pyf0's track may have been rounded
_LEAST_UNTOUCHED = 0.3  # share of the points, in a track that is pyf0's own
_LEAST_CONFIDENCE = 0.01  # 0 marks an octave error
_AGREES_ST = 0.5  # as near as two trackers come on the same frame


def _is_rounding_of(given: Array, tracked: Array) -> Array:
    return np.any(
        [
            (np.abs(given - given.round(decimals)) < 1e-6) & (np.abs(given - tracked) < 0.501 / 10**decimals)
            for decimals in _DECIMALS
        ],
        axis=0,
    )


def with_confidence(given: Contour, tracked: Contour) -> Contour:
    """Return the given F0 with the confidence of the sound's own track, wherever the two agree.

    If it is that very track, it also gets back the digits and the unvoiced frames that its file has lost.
    """
    if given.is_sparse or not given.voiced.any() or tracked.confidence is None or not tracked.voiced.any():
        return given
    nearest = np.rint(np.interp(given.times, tracked.times, np.arange(tracked.times.size))).astype(int)
    on_frame = np.abs(tracked.times[nearest] - given.times) < _SAME_TIME
    untouched = on_frame & _is_rounding_of(given.hz, tracked.hz[nearest])
    if untouched.sum() < _LEAST_UNTOUCHED * given.voiced.sum():
        agrees = np.abs(to_semitones(given.hz) - to_semitones(tracked.at(given.times))) < _AGREES_ST
        sure = np.interp(given.times, tracked.times[tracked.voiced], tracked.confidence[tracked.voiced])
        return replace(
            given,
            confidence=np.where(agrees, np.maximum(sure.round(2), _LEAST_CONFIDENCE), given.voiced),
            is_foreign=True,
        )

    by_hand = given.voiced & ~untouched
    # Between the frames, a point that was added takes the place of an unvoiced frame.
    frames = np.setdiff1d(np.arange(tracked.times.size), np.setdiff1d(nearest[by_hand], nearest[untouched]))
    kept = tracked.without(~np.isin(np.arange(tracked.times.size), nearest[untouched])).only(frames)
    assert kept.confidence is not None
    times = np.concatenate([kept.times, given.times[by_hand]])
    order = np.argsort(times)
    hz = np.concatenate([kept.hz, given.hz[by_hand]])
    confidence = np.concatenate([kept.confidence, np.ones(by_hand.sum())])
    return Contour(times[order], hz[order], given.start, given.end, confidence[order], by_hand=given.by_hand)


def with_level(contour: Contour, power: Power) -> Contour:
    """Return the F0 with each frame's faintness. Targets and stylisations have no frames, and get none."""
    if contour.is_sparse or not contour.voiced.any():
        return contour
    db = np.where(contour.voiced, power.at(contour.times), np.nan)
    return replace(contour, faintness=np.rint(np.nanmax(db) - db))


def weighed(given: Contour, sound: Mono, file: SoundOrigin | None, stretches: Sequence[Interval]) -> Contour:
    """Return given F0 with its confidence from the sound. A Contour that is handed on with one keeps it."""
    if given.confidence is None and not given.is_sparse:
        with suppress(Pyf0Error):  # too short to track
            tracked = track_once(sound, file, stretches, pick(TRACKING_OPTIONS, {}), []).contour
            given = with_confidence(given, tracked)
            return _judged_by_sound(given, sound) if given.is_foreign else given
    return given


def _judged_by_sound(given: Contour, sound: Mono) -> Contour:
    from ..tracking.octaves import without_confidence_in_errors
    from ..tracking.signals import TrackedSignal

    return without_confidence_in_errors(TrackedSignal.of(sound), given) if strays(given).any() else given


def with_old_errors_marked(given: Contour, source: Any) -> Contour:
    """Judge an old track without its sound by its contour, as its digits say nothing of octave errors."""
    if isinstance(source, Contour) or given.confidence is None or given.faintness is None:
        return given
    is_moved = np.isnan(given.faintness) & (given.confidence == 1)
    return replace(given, confidence=np.where(strays(given) & ~is_moved, 0.0, given.confidence))


def without_old_weights(given: Contour, source: Any) -> Contour:
    """Drop what an old track's digits say, since its sound is at hand. The user's own Contour stays as it is."""
    return given if isinstance(source, Contour) else replace(given, confidence=None, faintness=None)
