"""Stretches in which the track lies an octave under the melody, as it does where every other pulse is weak."""

from __future__ import annotations

import numpy as np

from ..core.contour import Contour, spans_of
from ..core.findings import Finding, found
from ..core.units import FRAME_STEP, Array

_JUMP = 0.2  # in log F0 from one frame to the next, faster than a larynx moves
_OCTAVE_STEP = (0.5, 0.9)  # in log F0; an octave is 0.69, and the melody moves meanwhile
_LONGEST_GAP = 0.05  # s; over a longer one the voice may really have leapt
_LONGEST = 0.6  # s; a longer stretch is taken for the speaker's own low register
_SHORTEST_FLAGGED = 0.05  # s; less is set aside like any slip of the tracker, without a flag
_NEARBY = 2.0  # s on each side, in which the speaker's usual F0 is taken
_WELL_UNDER = 0.35  # in log F0, under that usual F0


def halved(track: Contour) -> Array:
    """Which frames of a 10 ms track lie in an unbroken piece that begins or ends with an octave's step.

    The piece must also be low for the speaker, or it might be its neighbour that is doubled.
    """
    frames = np.flatnonzero(track.voiced)
    times, values = track.times[frames], np.log(track.hz[frames])
    mask = np.zeros(track.times.size, bool)
    steps = np.diff(values)
    edges = np.flatnonzero((np.abs(steps) > _JUMP) | (np.diff(times) > _LONGEST_GAP)) + 1
    is_octave = (np.abs(steps) > _OCTAVE_STEP[0]) & (np.abs(steps) < _OCTAVE_STEP[1])
    octaves = np.pad(np.sign(steps) * is_octave * (np.diff(times) <= _LONGEST_GAP), 1)
    for first, last in zip([0, *edges], [*edges, frames.size], strict=True):
        drops_in, climbs_out = octaves[first] < 0, octaves[last] > 0
        if not (drops_in or climbs_out) or times[last - 1] - times[first] > _LONGEST:
            continue
        start, stop = np.searchsorted(times, [times[first] - _NEARBY, times[last - 1] + _NEARBY])
        others = np.concatenate([values[start:first], values[last:stop]])
        is_low = np.median(values[first:last]) < np.median(others) - _WELL_UNDER
        mask[frames[first:last]] = is_low and others.size > last - first
    return mask


def halving_findings(contour: Contour) -> list[Finding]:
    track = contour.regular()
    spans = spans_of(track.times, halved(track))
    return found(
        "halving",
        "F0 lies an octave under the melody from {times}. Fits set those frames aside; if the voice is "
        "really that low, give --no-octave-repair.",
        [(start, end) for start, end in spans if end - start > _SHORTEST_FLAGGED - FRAME_STEP / 2],
    )
