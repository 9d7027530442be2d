"""Tracks that the same speech might as well have given, made from the measured one and the fit's errors."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.contour import Contour, runs
from ..core.fit import Fit
from ..core.units import FRAME_STEP, ST_PER_NEPER, Array
from .contours import described_times, synthesize

N_TRACKS = 8  # with the fit itself and the bookkeeping, that stays under the cost of ten fits
_SEED = 1  # fixed, so that the same input gives the same result
_ERROR_SHARE = (
    0.45  # of the fit's errors; they come on top of the track's own, and more would hide weak commands
)
_ERROR_SPAN = 0.05  # s; errors within about this time are scaled together, and so stay correlated
_LARGEST_ERROR = 2.0 / ST_PER_NEPER  # log F0; a larger error is a gross one, which tells nothing of the rest
_LARGEST_DELAY = 0.004  # s; the frames might have fallen this much earlier or later in the speech
_EDGE_LOSSES = (0.65, 0.25, 0.1)  # how often a voiced stretch loses 0, 1 or 2 frames at an edge
# Where the tracker gave a confidence: mild noise or a telephone line unvoices about a third of the frames
# under 0.5, and hardly any over 0.8.
_DOUBT, _DOUBT_SPREAD, _SAFE_CONFIDENCE = 0.2, 0.2, 0.8


def other_tracks(fit: Fit, contour: Contour) -> list[Contour]:
    """Return a wild bootstrap of the errors, on shifted frames, with less voicing where it is least sure."""
    random = np.random.default_rng(_SEED)
    track = contour.regular()
    errors = _errors(fit, track)
    tracks = []
    for delay in np.linspace(-_LARGEST_DELAY, _LARGEST_DELAY, N_TRACKS):
        delayed = track.at(track.times - delay)
        hz = np.where(np.isnan(delayed) | ~track.voiced, track.hz, delayed)
        hz = hz * np.exp(_ERROR_SHARE * errors * _slow_noise(track.times, random))
        tracks.append(replace(track, hz=hz).without(_lost_frames(track, random)))
    return tracks


def usual_error(fit: Fit, contour: Contour) -> float:
    """Return the median distance from the track to the fit, in st."""
    errors = np.abs(_errors(fit, contour.regular()))
    return float(np.median(errors[errors > 0]) * ST_PER_NEPER) if errors.any() else 0.0


def _errors(fit: Fit, track: Contour) -> Array:
    """Return the fit's errors in log F0, and 0 where the fit says nothing."""
    known = track.voiced & described_times(fit, track.times)
    errors = np.zeros(track.times.size)
    errors[known] = np.log(track.hz[known] / synthesize(fit, track.times[known]))
    return np.clip(errors, -_LARGEST_ERROR, _LARGEST_ERROR)


def _slow_noise(times: Array, random: np.random.Generator) -> Array:
    """Return straight lines between normal random numbers."""
    places = np.arange(times.size) * FRAME_STEP / _ERROR_SPAN + random.uniform()
    knots = random.normal(size=int(places[-1]) + 2)
    return np.interp(places, np.arange(knots.size), knots)


def _lost_frames(track: Contour, random: np.random.Generator) -> Array:
    """Return the frames that a slightly worse recording might leave unvoiced."""
    lost = np.zeros(track.times.size, bool)
    stretches = runs(track.voiced)
    losses = random.choice(len(_EDGE_LOSSES), size=(len(stretches), 2), p=_EDGE_LOSSES).tolist()
    for (first, last), (at_onset, at_offset) in zip(stretches, losses, strict=True):
        lost[first : min(first + at_onset, last)] = True
        lost[max(last - at_offset, first) : last] = True
    if track.confidence is None:
        return lost
    least_confidence = _DOUBT + _DOUBT_SPREAD * _slow_noise(track.times, random)
    return (lost | (track.confidence < least_confidence)) & (track.confidence < _SAFE_CONFIDENCE)
