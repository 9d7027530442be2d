"""Accents lie on loud syllables, so a movement of F0 on a faint one needs more evidence."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.power import Power
from ...core.units import FRAME_STEP, Array
from ...prepare.frames import Frames

_SYLLABLE = 25  # frames after an onset in which the accented vowel comes
_NEIGHBOURHOOD = 150  # frames each way; the level that counts is that of the speech nearby
_FAINT = 10.0  # dB under that level; an unstressed syllable is about half as far down
_FAINT_COST = 20.0  # for an accent command on a syllable so faint, or fainter


def _highest(values: Array, before: int, after: int) -> Array:
    padded = np.pad(values, (before, after), mode="edge")
    return sliding_window_view(padded, before + after + 1).max(axis=1)


def faintness_costs(power: Power, frames: Frames) -> tuple[Array, Array]:
    """Times on the frames' axis, and what an accent command costs for starting at each."""
    times = FRAME_STEP * np.arange(round(frames.times[-1] / FRAME_STEP) + 1)
    db = power.at(times + frames.origin)
    voiced_db = np.interp(
        times, frames.times, power.at(frames.times + frames.origin)
    )  # a knock sets no level
    under = _highest(voiced_db, _NEIGHBOURHOOD, _NEIGHBOURHOOD) - _highest(db, 0, _SYLLABLE)
    return times, _FAINT_COST * np.clip(under / _FAINT, 0, 1)
