"""Gross tracking errors, found by short-term power and continuity (Narusawa et al., section 4.1.1).

1. Set aside the frames that are too faint to be voiced.
2. Cut the rest into pieces, at every gap in voicing and every jump in F0.
3. Set aside the short pieces that lie far from the speech around them, shortest first.

That is for F0 without its sound. With the sound, step 3 only names the suspects, and `octaves` judges them.

The paper leaves its thresholds open, apart from the 30 dB. All contours here have frames every 10 ms.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.contour import Contour, runs, spans_of
from ..core.findings import Finding, found
from ..core.power import Power
from ..core.spelling import spelt
from ..core.units import FRAME_STEP, Array

_VOICELESS_DB = 30.0  # under the peak; the paper takes anything fainter for voiceless
# The paper normalises power by the utterance's maximum; in a long recording that is the maximum nearby.
_UTTERANCE_SECONDS = 5.0
JUMP = 0.2  # in log F0 from one frame to the next: 3.5 st, faster than a larynx moves
_FAR = 0.42  # in log F0 from the surrounding speech: 7.3 st
_FAR_ONE_SIDED = (
    1.4 * _FAR
)  # 10 st; with a gap on one side and no speech on the other, F0 may really have moved
_POWER_STEP_DB = 12.0  # from one frame to the next; with such a step a new sound starts, and F0 may jump too
_LONGEST_BURST = 15  # frames; a longer piece is taken for the melody itself
_LONGEST_ISLAND = 3  # frames; a longer run between two gaps may be a syllable with a tone of its own
_LONGEST_BLIP = 4  # frames; so short a piece is an error even if it is far from one side only
_CONTEXT = 12  # voiced frames on either side that may speak against a piece, about a vowel
_NEAREST = 6  # of these give that side's level
_REACH = 30  # frames; speech further off, beyond a pause, says nothing about a piece


def headroom(track: Contour, power: Power) -> Array:
    """By how many dB each frame is above the level of voicelessness, 30 dB under the utterance's peak."""
    block = ((power.times - power.times[0]) // _UTTERANCE_SECONDS).astype(int)
    n_blocks = block[-1] + 1
    peaks = np.full(
        n_blocks + 2, -np.inf
    )  # with an empty block at either end, so that each has two neighbours
    np.maximum.at(peaks, block + 1, power.db)
    nearby = np.maximum.reduce([peaks[block], peaks[block + 1], peaks[block + 2]])
    return np.interp(track.times, power.times, power.db - nearby) + _VOICELESS_DB


@dataclass(frozen=True, eq=False)
class _Voicing:
    """A track's voiced frames, one entry each. A piece runs from entry `first` up to, not including, `last`."""

    frames: Array  # their numbers in the track
    log_hz: Array
    db: Array
    jump_before: Array  # whether F0 jumps into the entry; one longer, for the end of the last piece
    is_error: Array

    def context(self, first: int, last: int) -> tuple[Array, Array]:
        """The entries before and after a piece that are near in time, and not errors themselves."""
        before = np.arange(max(first - _CONTEXT, 0), first)
        after = np.arange(last, min(last + _CONTEXT, self.frames.size))
        near_before = self.frames[first] - self.frames[before] <= _REACH
        near_after = self.frames[after] - self.frames[last - 1] <= _REACH
        return before[near_before & ~self.is_error[before]], after[near_after & ~self.is_error[after]]

    def is_burst(self, first: int, last: int) -> bool:
        length = last - first
        jumps = [edge for edge in (first, last) if self.jump_before[edge]]
        if not jumps and length > _LONGEST_ISLAND:
            return False
        if not all(abs(self.db[edge] - self.db[edge - 1]) < _POWER_STEP_DB for edge in jumps):
            return False
        before, after = self.context(first, last)
        is_outnumbered = before.size + after.size >= min(length + 1, _CONTEXT)
        if not is_outnumbered:
            return False

        level = self.log_hz[first:last].mean()
        sides = [side for side in (before[-_NEAREST:], after[:_NEAREST]) if side.size]
        offsets = [level - self.log_hz[side].mean() for side in sides]
        # The weaker the other evidence, the further off the piece has to lie.
        if len(jumps) == 2:
            needed = JUMP
        elif jumps or len(sides) == 2:
            needed = _FAR
        else:
            needed = _FAR_ONE_SIDED
        if min(offsets) > needed or max(offsets) < -needed:
            return True
        leaps = any(abs(self.log_hz[edge] - self.log_hz[edge - 1]) > _FAR for edge in jumps)
        far_from_one_side = max(map(abs, offsets)) > _FAR
        return length <= _LONGEST_BLIP and leaps and far_from_one_side


def discontinuous(track: Contour, power: Power | None) -> Array:
    """Short bursts of frames that lie far from the speech around them, while the power runs on evenly."""
    frames = np.flatnonzero(track.voiced)
    log_hz = np.log(track.hz[frames])
    db = power.at(track.times[frames]) if power else np.zeros(frames.size)
    gaps = np.diff(frames) > 1
    jumps = ~gaps & (np.abs(np.diff(log_hz)) > JUMP)
    jump_before = np.concatenate([[False], jumps, [False]])
    voicing = _Voicing(frames, log_hz, db, jump_before, is_error=np.zeros(frames.size, bool))

    edges = np.concatenate([[0], np.flatnonzero(jumps | gaps) + 1, [frames.size]])
    for piece in np.argsort(np.diff(edges), kind="stable"):
        first, last = edges[piece], edges[piece + 1]
        if last - first > _LONGEST_BURST or first == last:
            break
        voicing.is_error[first:last] = voicing.is_burst(first, last)
    errors = np.zeros(track.times.size, bool)
    errors[frames[voicing.is_error]] = True
    return errors


def strays(contour: Contour) -> Array:
    """The frames of a contour, at whatever step, that are `discontinuous`."""
    track = contour.regular()
    return contour.voiced & (np.interp(contour.times, track.times, discontinuous(track, None)) > 0.5)


def gross_errors(track: Contour, power: Power | None, octave_repair: bool) -> Array:
    """The frames to set aside. Without power, continuity alone decides.

    A track with a confidence was judged by its sound already, and its octave errors have none. So a corrected
    frame always counts, as does one made by hand. In a track of pyf0's own, faintness is part of the confidence too.
    """
    errors = np.zeros(track.times.size, bool)
    if power and not track.is_own_track:
        errors |= track.voiced & (headroom(track, power) < 0)
    if octave_repair and track.confidence is None:
        errors |= discontinuous(track.without(errors), power)
    elif octave_repair:
        errors |= track.voiced & (track.confidence == 0)
    errors &= ~track.by_hand.holds(track.times)
    # When half the frames look wrong there is no telling which half is.
    return errors if 2 * errors.sum() < track.voiced.sum() else np.zeros_like(errors)


# Stretches in which the track lies an octave under the melody, as it does where every other pulse is weak.

_SHORTEST_FLAGGED = 0.05  # s; less is set aside like any slip of the tracker, without a flag
_NEARBY = 2.0  # s on each side, in which the speaker's usual F0 is taken
_WELL_UNDER = 0.35  # in log F0, under that usual F0


def is_low_for_speaker(track: Contour, frames: Array) -> bool:
    """Whether these neighbouring frames lie well under the speech around them, of which there must be more."""
    start, stop = np.searchsorted(track.times, track.times[frames[[0, -1]]] + [-_NEARBY, _NEARBY])
    others = np.concatenate([track.hz[start : frames[0]], track.hz[frames[-1] + 1 : stop]])
    others = others[~np.isnan(others)]
    if others.size <= frames.size:
        return False
    return bool(np.log(np.median(others) / np.median(track.hz[frames])) > _WELL_UNDER)


def halving_findings(contour: Contour) -> list[Finding]:
    track = contour.regular()
    halved = gross_errors(track, None, octave_repair=True)
    for first, last in runs(halved):
        halved[first:last] = is_low_for_speaker(track, np.arange(first, last))
    spans = spans_of(track.times, halved)
    return found(
        "halving",
        "F0 lies an octave under the melody from {times}. Fits set those frames aside; if the voice is "
        f"really that low, give {spelt('octave_repair', False)}.",
        [(start, end) for start, end in spans if end - start > _SHORTEST_FLAGGED - FRAME_STEP / 2],
    )
