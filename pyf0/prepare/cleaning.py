"""Gross tracking errors, found by short-term power and continuity (Narusawa et al., section 4.1.1).

The paper leaves its thresholds open, apart from the 30 dB. All contours here have frames every 10 ms.
"""

from __future__ import annotations

import numpy as np

from ..core.contour import Contour
from ..core.power import Power
from ..core.units import Array
from .halving import halved

_VOICELESS_DB = 30.0
# The paper normalises power by the utterance's maximum; in a long recording that is the maximum nearby.
_UTTERANCE_SECONDS = 5.0
_JUMP = 0.2  # in log F0 from one frame to the next: 3.5 st, faster than a larynx moves
_FAR = 0.42  # in log F0 from the surrounding speech: 7.3 st
_POWER_STEP_DB = 12.0
_LONGEST_BURST = 15
_LONGEST_ISLAND = 6  # a longer run between two gaps may be a syllable with a tone of its own
_CONTEXT = 12
_REACH = 30


def headroom(track: Contour, power: Power) -> Array:
    """By how many dB each frame is above the level of voicelessness, 30 dB under the utterance's peak."""
    block = ((power.times - power.times[0]) // _UTTERANCE_SECONDS).astype(int)
    peaks = np.full(block[-1] + 3, -np.inf)
    np.maximum.at(peaks, block + 1, power.db)
    nearby = np.maximum.reduce([peaks[block], peaks[block + 1], peaks[block + 2]])
    return np.interp(track.times, power.times, power.db - nearby) + _VOICELESS_DB


def discontinuous(track: Contour, power: Power | None) -> Array:
    """Short bursts of frames that lie far from the speech around them, while the power runs on evenly."""
    frames = np.flatnonzero(track.voiced)
    values = np.log(track.hz[frames])
    jumps = (np.diff(frames) == 1) & (np.abs(np.diff(values)) > _JUMP)
    edges = np.concatenate([[0], np.flatnonzero(jumps | (np.diff(frames) > 1)) + 1, [frames.size]])
    jump_before = np.concatenate([[False], jumps, [False]])
    db = power.at(track.times[frames]) if power else np.zeros(frames.size)
    bad = np.zeros(frames.size, bool)
    for piece in np.argsort(np.diff(edges), kind="stable"):
        first, last = edges[piece], edges[piece + 1]
        if last - first > _LONGEST_BURST:
            break
        before = np.arange(max(first - _CONTEXT, 0), first)
        after = np.arange(last, min(last + _CONTEXT, frames.size))
        before = before[~bad[before] & (frames[first] - frames[before] <= _REACH)]
        after = after[~bad[after] & (frames[after] - frames[last - 1] <= _REACH)]
        if before.size + after.size < min(last - first + 1, _CONTEXT):
            continue
        level = values[first:last].mean()
        offsets = [level - values[side].mean() for side in (before[-6:], after[:6]) if side.size]
        steps = [edge for edge in (first, last) if jump_before[edge]]
        if not steps and last - first > _LONGEST_ISLAND:
            continue
        # Across a voiceless gap the melody may really have moved, so more is asked of the evidence there.
        needed = _FAR if len(offsets) == 2 or steps else 1.4 * _FAR
        needed = _JUMP if len(steps) == 2 else needed
        far = min(offsets) > needed or max(offsets) < -needed
        leaps = any(abs(values[edge] - values[edge - 1]) > _FAR for edge in steps)
        even = all(abs(db[edge] - db[edge - 1]) < _POWER_STEP_DB for edge in steps)
        bad[first:last] = even and (far or (leaps and last - first <= 4 and max(map(abs, offsets)) > _FAR))
    mask = np.zeros(track.times.size, bool)
    mask[frames[bad]] = True
    return mask


def gross_errors(track: Contour, power: Power | None, octave_repair: bool) -> Array:
    """The frames to set aside. Without power, continuity alone decides.

    In a track of pyf0's own, faintness is part of the confidence already. Power is left out there, so that the
    track gives the same fit with and without its sound.
    """
    is_ours = track.confidence is not None
    power = None if is_ours else power
    errors = track.voiced & (headroom(track, power) < 0) if power else np.zeros(track.times.size, bool)
    if octave_repair and is_ours:
        errors |= halved(track)
    if octave_repair:
        errors |= discontinuous(track.without(errors), power)
    # When half the frames look wrong there is no telling which half is.
    return errors if 2 * errors.sum() < track.voiced.sum() else np.zeros_like(errors)
