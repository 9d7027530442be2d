"""Autocorrelation's view of the quick turns that the network misses.

When one harmonic keeps ringing in a formant, the network can hold its F0 through a turn, and be sure of it. The
harmonics then cannot be read either. Autocorrelation is not misled by that, though it is by noise.
"""

from __future__ import annotations

import numpy as np

from ...core.options import pick
from ...core.units import Array
from ..objects import contour_of_pitch
from .autocorrelation import PERIODS_PER_WINDOW, praat_pitch
from .harmonics import Harmonics, refine
from .options import AUTOCORRELATION_OPTIONS
from .signals import Signal

_CLEAR = 0.75  # periodicity at which autocorrelation is worth hearing
_DISAGREEMENT = (0.02, 0.6)  # in log F0: less is the same answer, and more is its usual slip by an octave
_FAR_APART = 0.04  # in log F0
_CLEARER = 0.7  # of the scatter of the harmonics, to which its F0 must bring them


def with_second_opinion(signal: Signal, times: Array, harmonics: Harmonics, voiced: Array) -> Harmonics:
    if not voiced.any():
        return harmonics
    lower, upper = np.percentile(harmonics.hz[voiced], [25, 75]).tolist()
    floor = max(0.55 * lower, PERIODS_PER_WINDOW / (signal.duration - 0.003))
    settings = pick(AUTOCORRELATION_OPTIONS, {}) | {"time_step": times[1] - times[0]}
    pitch = praat_pitch(signal, floor, max(500.0, 2.5 * upper), times[0], settings)
    hz = contour_of_pitch(pitch).at(times)
    is_clear = np.interp(times, pitch.xs(), pitch.selected_array["strength"]) > _CLEAR

    distance = np.abs(np.log(hz / harmonics.hz))
    disputed = voiced & is_clear & (distance > _DISAGREEMENT[0]) & (distance < _DISAGREEMENT[1])
    rival = refine(signal, times, np.where(np.isnan(hz), harmonics.hz, hz), ~np.isnan(hz), only=disputed)
    best = Harmonics(*np.where(rival.scatter < _CLEARER * harmonics.scatter, rival, harmonics))
    # The one ringing harmonic agrees with itself, so where the two stay far apart little scatter proves nothing.
    overruled = disputed & (np.abs(np.log(hz / best.hz)) > _FAR_APART)
    return best._replace(hz=np.where(overruled, hz, best.hz))
