"""Smooth contours on one time axis, on which every token's boundaries fall at the same positions.

The means are taken at equal steps within each interval, so their time runs at a new speed from each boundary on.
That puts a corner into every contour, which principal components would take for a feature of the melody. Here
time is warped smoothly, as in Gubian, Torreira and Boves (2015), by a monotone cubic through the landmarks.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.units import FRAME_STEP, Floats, to_semitones
from .study import Token

_FEWEST_POSITIONS, _MOST_POSITIONS = 101, 501
_PIECE_SECONDS = 0.05  # of an average token; a spline of such pieces follows tones, and not single frames
_FEWEST_PIECES = 5
_POSITIONS_IN_A_PIECE = 5  # at least, so that the spline is well determined
_CUBIC = 3


@dataclass(frozen=True)
class Registered:
    positions: Floats  # from 0 to 1
    landmarks: Floats  # their positions, with 0 and 1: where they lie in the average token
    st: Floats  # tokens x positions, in semitones re 1 Hz


def register(tokens: Sequence[Token]) -> Registered:
    """The tokens must have equally many landmarks, and a voiced frame each.

    Unvoiced stretches are bridged by a line, and the first and last voiced values are held to the token's edges.
    Pauses between a token's intervals are cut out, as they are from the means.
    """
    from scipy.interpolate import PchipInterpolator

    elapsed = np.cumsum([[0, *(part.duration for part in token.parts)] for token in tokens], axis=1)
    durations = elapsed[:, -1:]
    landmarks = (elapsed / durations).mean(axis=0)
    seconds = float(durations.mean())
    n_positions = int(np.clip(seconds / FRAME_STEP, _FEWEST_POSITIONS, _MOST_POSITIONS))
    positions = np.linspace(0, 1, n_positions)
    warps = PchipInterpolator(landmarks, elapsed, axis=1)(positions)
    sampled = [
        np.interp(warp, _spoken_times(token), to_semitones(token.hz))
        for token, warp in zip(tokens, warps, strict=True)
    ]
    return Registered(positions, landmarks, _smoothed(np.array(sampled), positions, seconds))


def _spoken_times(token: Token) -> Floats:
    """The time of each frame from the token's start, on a clock that stands still in pauses."""
    return np.sum([np.clip(token.times - part.start, 0, part.duration) for part in token.parts], axis=0)


def _smoothed(contours: Floats, positions: Floats, seconds: float) -> Floats:
    """The least-squares cubic spline of each row."""
    from scipy.interpolate import make_lsq_spline

    most_pieces = positions.size // _POSITIONS_IN_A_PIECE
    n_pieces = int(np.clip(round(seconds / _PIECE_SECONDS), _FEWEST_PIECES, most_pieces))
    knots = np.pad(np.linspace(0, 1, n_pieces + 1), _CUBIC, mode="edge")
    return make_lsq_spline(positions, contours.T, knots, k=_CUBIC)(positions).T
