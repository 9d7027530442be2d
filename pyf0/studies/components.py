"""Functional principal components: the few ways in which a set of contours differs from its mean.

After Ramsay and Silverman (2005), Functional Data Analysis, section 8.4, as Gubian, Torreira and Boves (2015)
apply it to F0. Curves are given on a grid, and integrals over time are taken by the trapezoid rule.

The contours are first registered: time is warped by a monotone cubic, so that every token's boundaries fall at the
same positions. Equal steps within each interval, as the means have, would put a corner into every contour, which
the components would take for a feature of the melody.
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

_NO_VARIATION = 1e-9  # st; a score that varies less than this is rounding error


@dataclass(frozen=True)
class Registered:
    positions: Floats  # from 0 to 1
    landmarks: Floats  # their positions, with 0 and 1: where they lie in the average token
    st: Floats  # tokens x positions, in semitones re 1 Hz


def register(tokens: Sequence[Token]) -> Registered:
    """Return the tokens' smooth contours. They must have equally many landmarks, and a voiced frame each.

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
    """Return the time of each frame from the token's start, on a clock that stands still in pauses."""
    return np.sum([np.clip(token.times - part.start, 0, part.duration) for part in token.parts], axis=0)


def _smoothed(contours: Floats, positions: Floats, seconds: float) -> Floats:
    """Return the least-squares cubic spline of each row."""
    from scipy.interpolate import make_lsq_spline

    most_pieces = positions.size // _POSITIONS_IN_A_PIECE
    n_pieces = int(np.clip(round(seconds / _PIECE_SECONDS), _FEWEST_PIECES, most_pieces))
    knots = np.pad(np.linspace(0, 1, n_pieces + 1), _CUBIC, mode="edge")
    return make_lsq_spline(positions, contours.T, knots, k=_CUBIC)(positions).T


@dataclass(frozen=True)
class Components:
    """A token's curve is about `mean + scores[token] @ curves`.

    Each of `curves` has a root mean square of 1 over time, so scores are in the unit of the contours.
    """

    mean: Floats  # positions
    curves: Floats  # components x positions
    shares: Floats  # components; of all the variance, from 0 to 1
    deviations: Floats  # components; the standard deviation of each score
    scores: Floats  # tokens x components
    residuals: Floats  # tokens; the root mean square of what the components leave of each


def time_weights(positions: Floats) -> Floats:
    """Return the share of the whole time that each position stands for."""
    edges = np.concatenate([positions[:1], (positions[1:] + positions[:-1]) / 2, positions[-1:]])
    return np.diff(edges) / (positions[-1] - positions[0])


def principal_components(contours: Floats, positions: Floats, count: int) -> Components:
    """Return the first `count` components of tokens x positions, or fewer if the contours vary in fewer ways."""
    weights = time_weights(positions)
    mean = contours.mean(axis=0)
    weighted = (contours - mean) * np.sqrt(weights)
    _, singular_values, directions = np.linalg.svd(weighted, full_matrices=False)
    deviations = singular_values / np.sqrt(len(contours) - 1)
    kept = min(count, int(np.sum(deviations > _NO_VARIATION)))
    curves = directions[:kept] / np.sqrt(weights)
    curves *= _signs(curves)[:, np.newaxis]
    scores = ((contours - mean) * weights) @ curves.T
    return Components(
        mean=mean,
        curves=curves,
        shares=deviations[:kept] ** 2 / np.sum(deviations**2),
        deviations=deviations[:kept],
        scores=scores,
        residuals=np.sqrt((contours - mean - scores @ curves) ** 2 @ weights),
    )


def _signs(curves: Floats) -> Floats:
    """Return signs by which a higher score raises the contour where it changes it most."""
    largest = curves[np.arange(len(curves)), np.abs(curves).argmax(axis=1)]
    return np.sign(largest)
