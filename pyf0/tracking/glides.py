"""The ends of steep rises and falls.

The network looks for steady harmonics, so it lets go of a fast glide that fades, or takes it an octave down.
Yet the last few frames of a final rise are what makes it a question. So a run of voicing that ends in a glide is
followed further, for as long as the waveform repeats at a period that carries the glide on.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.contour import DOUBTFUL_CONFIDENCE, Contour, runs
from ..core.units import Array
from .harmonics import Harmonics
from .octaves import repetition
from .signals import TrackedSignal

_RUN_UP = 0.05  # s over which the glide is measured
_STEEP = 2.0  # log F0 a second: 35 st
_FASTEST = 14.0  # log F0 a second
_TURN = 0.015  # in log F0; F0 that comes back so far from its extreme has ended the glide
_FURTHEST = 0.08  # s
_FADED_RISE, _FADED_FALL = 22.0, 15.0  # dB under the glide; a fainter fall is mostly the murmur of a closure
_PERIODIC = 0.5  # correlation from one period to the next
_HALVED_TAIL = 0.035  # s; the longest slip of an octave at the end of a rise
_OCTAVE_DOWN = -0.4  # in log F0, with the rise going on meanwhile


def _followed(signal: TrackedSignal, times: Array, found: Harmonics, glide: slice, stop: int) -> Array:
    """Return F0 for the frames that carry a glide on, up to the frame `stop` at most."""
    step, last = times[1] - times[0], glide.stop - 1
    direction = np.sign(found.hz[last] - found.hz[glide.start])
    faintest = found.db[glide].max() - (_FADED_RISE if direction > 0 else _FADED_FALL)
    values = [found.hz[last]]
    for frame in range(glide.stop, stop):
        is_halved = direction > 0 and np.log(found.hz[frame] / values[-1]) < _OCTAVE_DOWN
        hz = found.hz[frame] * (2 if is_halved else 1)
        goes_on = np.max(direction * np.log(values)) - direction * np.log(hz) < _TURN
        is_reachable = abs(np.log(hz / values[-1])) < _FASTEST * step
        if not (goes_on and is_reachable and found.db[frame] > faintest):
            break
        values.append(hz)
    onward = np.array(values[1:])
    if not onward.size:
        return onward
    is_periodic = repetition(signal, times[glide.stop :][: onward.size], onward).own > _PERIODIC
    return onward[np.logical_and.accumulate(is_periodic)]


def with_glides_finished(
    signal: TrackedSignal, track: Contour, found: Harmonics, floor: float, top: float
) -> Contour:
    """Return the track with the steep ends of its voiced runs followed further. `found` has F0 for all frames."""
    assert track.confidence is not None
    times, hz, confidence = track.times, track.hz.copy(), track.confidence.copy()
    step = times[1] - times[0]
    run_up, furthest, tail = (max(round(span / step), 1) for span in (_RUN_UP, _FURTHEST, _HALVED_TAIL))
    for first, last in runs(track.voiced):
        start = max(last - tail - 1, first)
        drops = np.flatnonzero(np.diff(np.log(hz[start:last])) < _OCTAVE_DOWN)
        end = start + drops[0] + 1 if drops.size else last
        glide = slice(end - run_up - 1, end)
        if glide.start < first:
            continue
        slopes = np.diff(np.log(hz[glide])) / step
        if abs(slopes.mean()) < _STEEP or np.abs(slopes).max() > _FASTEST:
            continue
        onward = _followed(signal, times, found, glide, min(end + furthest, times.size))
        onward = onward[np.logical_and.accumulate((onward >= floor) & (onward <= top))]
        added = slice(end, end + onward.size)
        hz[added], confidence[added] = onward, np.maximum(confidence[added], DOUBTFUL_CONFIDENCE)
    return replace(track, hz=hz, confidence=confidence)
