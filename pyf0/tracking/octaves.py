"""Octave errors, judged by the sound.

The contour only says where to look: at steps of an octave, and at short pieces far from the speech around them.
A low tone or a steep fall looks just the same there, so the waveform decides, by the period at which it repeats.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.contour import Contour
from ..core.units import Array
from .cleaning import JUMP, is_low_for_speaker, strays
from .signals import TrackedSignal

_PLACES = np.linspace(-1, 1, 160)  # in the window, which reaches a period to each side
_SHORTEST_REACH = 0.008  # s; a high voice gets more periods
_LAGS = np.outer([1 / 3, 0.5, 1, 2], np.linspace(0.96, 1.04, 5))  # in periods, with room for jitter
_LOWEST_ALONE = 150.0  # Hz; in a lower voice, a few uneven pulses look just like skipped ones
_MOST_FRAMES = 12  # of a piece, which are enough to judge it
_SURE = 0.8  # confidence; a frame with less is also judged by itself
_BLOCK = 4.0  # s of such frames that are read together

_OCTAVE_STEP = (0.5, 0.9)  # in log F0; an octave is 0.69, and the melody moves meanwhile
_UNBROKEN = 0.025  # s between frames; over a longer gap the voice may really have leapt
_LONGEST = 0.6  # s; a longer stretch is taken for a register of the speaker's own
_LASTING = 0.1  # s; a shorter drop at the edge of a vowel is how voicing often starts and stops

# Correlations of the waveform with itself, and differences between two of them.
_APERIODIC = 0.4
_NO_PULSE, _CLEAR_PULSE = 0.3, 0.7
_AS_GOOD, _BETTER, _NEARLY_AS_GOOD = 0.02, 0.1, 0.3


class Repetition(NamedTuple):
    """How well the waveform repeats, from -1 to 1, at the period of 3 and 2 times an F0, of itself, and of half."""

    tripled: Array
    octave_up: Array
    own: Array
    octave_down: Array


def repetition(signal: TrackedSignal, times: Array, hz: Array) -> Repetition:
    """Correlate the waveform with itself around a few frames that lie close together."""
    period = 1 / hz[:, None, None, None]
    middles = times[:, None, None, None] + _PLACES * np.maximum(period, _SHORTEST_REACH)
    taper, half_lag = np.cos(_PLACES * np.pi / 2), period * _LAGS[:, :, None] / 2
    early, late = taper * signal.at(middles - half_lag), taper * signal.at(middles + half_lag)
    size = np.sqrt((early**2).sum(axis=-1) * (late**2).sum(axis=-1))
    return Repetition(*((early * late).sum(axis=-1) / (size + 1e-30)).max(axis=-1).T)


class _Piece:
    """Voiced frames without a gap or a jump. `above` and `below` are the pieces an octave's step away."""

    def __init__(self, signal: TrackedSignal, track: Contour, frames: Array) -> None:
        self._signal, self._track, self.frames = signal, track, frames
        self.duration = frames.size * track.step
        self.above: list[_Piece] = []
        self.below: list[_Piece] = []

    @cached_property
    def repeats(self) -> Repetition:
        some = self.frames[:: 1 + self.frames.size // _MOST_FRAMES]
        of_each = repetition(self._signal, self._track.times[some], self._track.hz[some])
        return Repetition(*np.median(of_each, axis=1))

    def is_contradicted(self) -> bool:
        """Whether the sound has no period here, or plainly another."""
        tripled, up, own, down = self.repeats
        return bool(own < _APERIODIC or max(tripled, up) > own - _AS_GOOD or down > own + _BETTER)

    def could_be_higher(self) -> bool:
        """Whether the odd harmonics are so weak that a tracker may take the second for the first."""
        return bool(self.repeats.octave_up > self.repeats.own - _NEARLY_AS_GOOD)

    def is_doubled(self) -> bool:
        """Whether the longer period of a neighbour runs on through this piece."""
        if not self.below or self.duration > _LONGEST:
            return False
        *_, own, down = self.repeats
        is_outweighed = any(low.duration > self.duration and low.could_be_higher() for low in self.below)
        return bool(down > own + _BETTER or (is_outweighed and down > own - _AS_GOOD))

    def is_halved(self) -> bool:
        """Whether the melody runs on an octave higher, be it the tracker or the voice that skips pulses."""
        sound_neighbours = [high for high in self.above if not high.is_doubled()]
        if not sound_neighbours or self.duration > _LONGEST:
            return False
        if len(sound_neighbours) == 2 or self.could_be_higher():
            return True
        return self.duration >= _LASTING and is_low_for_speaker(self._track, self.frames)


def _pieces(signal: TrackedSignal, track: Contour) -> list[_Piece]:
    frames = np.flatnonzero(track.voiced)
    steps = np.diff(np.log(track.hz[frames]))
    is_gap = np.diff(track.times[frames]) > max(_UNBROKEN, 1.5 * track.step)
    ends = np.flatnonzero(is_gap | (np.abs(steps) > JUMP))
    pieces = [_Piece(signal, track, part) for part in np.split(frames, ends + 1)]
    for end, pair in zip(ends, pairwise(pieces), strict=True):
        if not is_gap[end] and _OCTAVE_STEP[0] < abs(steps[end]) < _OCTAVE_STEP[1]:
            low, high = pair if steps[end] > 0 else pair[::-1]
            low.above.append(high)
            high.below.append(low)
    return pieces


def _skipped_pulses(signal: TrackedSignal, track: Contour) -> Array:
    """Mark the unsure frames in which F0 was carried on, though the pulses came only half as often."""
    errors = np.zeros(track.times.size, bool)
    assert track.confidence is not None
    unsure = np.flatnonzero((track.hz > _LOWEST_ALONE) & (track.confidence < _SURE))
    for frames in np.split(unsure, np.flatnonzero(np.diff(track.times[unsure] // _BLOCK)) + 1):
        if frames.size:
            *_, own, down = repetition(signal, track.times[frames], track.hz[frames])
            errors[frames] = (own < _NO_PULSE) & (down > _CLEAR_PULSE)
    return errors


def octave_errors(signal: TrackedSignal, track: Contour) -> Array:
    """Mark the frames of a track that its sound shows to be off the melody."""
    errors = np.zeros(track.times.size, bool)
    if track.is_sparse or not track.voiced.any():
        return errors
    is_stray = strays(track)
    for piece in _pieces(signal, track):
        is_unfounded = is_stray[piece.frames].all() and piece.is_contradicted()
        errors[piece.frames] = is_unfounded or piece.is_doubled() or piece.is_halved()
    # Another program's F0 may have been corrected by hand, so only what also breaks the contour goes.
    return errors & is_stray if track.is_foreign else errors | _skipped_pulses(signal, track)


def without_confidence_in_errors(signal: TrackedSignal, track: Contour) -> Contour:
    """Return the track with a confidence of 0 at its octave errors, by which fits know to set them aside."""
    assert track.confidence is not None
    return replace(track, confidence=np.where(octave_errors(signal, track), 0.0, track.confidence))
