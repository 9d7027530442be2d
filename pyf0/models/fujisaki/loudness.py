"""Accents lie on loud syllables, so a movement of F0 on a faint one needs more evidence."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import Contour
from ...core.units import FRAME_STEP, Array
from ...tracking.frames import Frames

_SYLLABLE = 25  # frames after an onset in which the accented vowel comes
_NEIGHBOURHOOD = 150  # frames each way; the level that counts is that of the speech nearby
_FAINT = 10.0  # dB under that level; an unstressed syllable is about half as far down
_FAINT_COST = 20.0  # for an accent command on a syllable so faint, or fainter
_SILENT = -200.0  # dB; the level of a frame without voice


def _highest(values: Array, before: int, after: int) -> Array:
    padded = np.pad(values, (before, after), mode="edge")
    return sliding_window_view(padded, before + after + 1).max(axis=1)


def faintness_costs(track: Contour, frames: Frames) -> tuple[Array, Array] | None:
    """Times on the frames' axis, and what an accent command costs for starting at each.

    The levels are those that pyf0's own tracks carry, so a track is fitted alike with or without its sound.
    """
    if track.faintness is None:
        return None
    known = track.voiced & ~np.isnan(track.faintness)
    if not known.any():
        return None
    times = FRAME_STEP * np.arange(round(frames.times[-1] / FRAME_STEP) + 1)
    voiced_db = np.full(times.size, _SILENT)
    db = -np.interp(frames.times, frames.local(track.times[known]), track.faintness[known])
    voiced_db[np.rint(frames.times / FRAME_STEP).astype(int)] = db
    nearby = _highest(np.interp(times, frames.times, db), _NEIGHBOURHOOD, _NEIGHBOURHOOD)
    under = nearby - _highest(voiced_db, 0, _SYLLABLE)
    return times, _FAINT_COST * np.clip(under / _FAINT, 0, 1)
