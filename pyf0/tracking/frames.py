"""The frames that a fitter works on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.contour import Contour, runs
from ..core.creak import Creak
from ..core.errors import Pyf0Error
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..core.tiers import Interval, index_within
from ..core.units import FRAME_STEP, SAME_TIME, ST_PER_NEPER, Array
from ..core.utterance import Utterance
from .cleaning import gross_errors

OCTAVE_REPAIR = Option(
    "octave_repair", bool, True, "set short octave jumps aside; turn off where halving is real"
)

FEWEST_FRAMES = 5  # 50 ms; less is hardly a vowel
_ON_GRID = 1e-5  # of a frame; a time this near to a frame is that frame's
_LOG_DECIMALS = 9  # of log F0; the digits beyond differ between ways of storing the same track
# Consonants push F0 about for some 30 ms after voicing starts and 10 ms before it stops.
_ONSET_WEIGHTS = (0.45, 0.7, 0.9)
_OFFSET_WEIGHTS = (0.65,)
# Stand-ins for the F0 that creak lacks.
_SHORTEST_CREAK = 10  # frames; less may be a glottal stop, which also begins high syllables
_SHORTEST_LONE_CREAK = 15  # frames; with no F0 beside it, less may be the release of a stop
_BESIDE = 0.035  # s
_CREAK_MARGIN = 2  # frames at each end, in which the voice gets there
_CREAK_REACH = 0.3  # s; creak further from any F0 is no part of a melody
_VOICE_REACH = 2.0  # s on each side, in which the bottom of the voice is taken
_BOTTOM = 5  # percentile of F0
_CREAK_TRUST = 0.5


@dataclass(frozen=True, eq=False)
class Frames:
    """Voiced 10 ms frames without the gross errors.

    `times` count from `origin`, so that a fit is the same wherever the recording lies on the time axis.
    `trust` is below 1 where microprosody is likely or the tracker was unsure.
    `set_aside` holds the errors' times in the recording.
    """

    origin: float
    times: Array
    log_hz: Array
    trust: Array
    set_aside: Array

    @cached_property
    def semitones(self) -> Array:
        return self.log_hz * ST_PER_NEPER

    def local(self, times: Array | float) -> Array:
        """Times of the recording on this axis, rounded so that no digit depends on the origin."""
        return np.round(np.asarray(times) - self.origin, 8)

    def between(self, start: float, end: float) -> Frames:
        return self._part(slice(*np.searchsorted(self.times, [start - SAME_TIME, end - SAME_TIME])))

    def inside(self, intervals: Sequence[Interval]) -> Frames:
        """The frames in these intervals of the recording."""
        return self._part(index_within(intervals, self.times + self.origin) >= 0)

    def _part(self, part: slice | Array) -> Frames:
        return Frames(self.origin, self.times[part], self.log_hz[part], self.trust[part], self.set_aside)


def frame_numbers(start: float, end: float) -> Array:
    """The numbers of the frames from `start` to `end` seconds, both included."""
    first = np.ceil(start / FRAME_STEP - _ON_GRID)
    last = np.floor(end / FRAME_STEP + _ON_GRID)
    return np.arange(first, last + 1)


def require_voicing(contour: Contour, fewest: int = FEWEST_FRAMES) -> None:
    count = int(contour.voiced.sum())
    if count >= fewest:
        return
    span = f"between {contour.start:.3f} and {contour.end:.3f} s"
    if count == 0:
        cause = f"Nothing is voiced {span}"
    else:
        found = "1 frame is" if count == 1 else f"{count} frames are"
        cause = f"Only {found} voiced {span}, and a fit needs {fewest} frames"
    raise Pyf0Error(
        f"{cause}. Use a longer, voiced stretch (whisper has no F0), "
        f"or check {spelt('pitch_floor')} and {spelt('pitch_top')}."
    )


def _trust(voiced: Array) -> Array:
    """1 for each frame, and less at the edges of a voiced run."""
    trust = np.ones(voiced.size)
    for first, last in runs(voiced):
        length = last - first
        onset, offset = _ONSET_WEIGHTS[:length], _OFFSET_WEIGHTS[:length]
        trust[first : first + len(onset)] = onset
        trust[last - len(offset) : last] *= offset[::-1]
    return trust


def frames_of(track: Contour, errors: Array) -> Frames:
    """The voiced frames of a regular track, without those that `errors` marks."""
    kept = track.voiced & ~errors
    times = np.flatnonzero(kept) * FRAME_STEP
    log_hz = np.round(np.log(track.hz[kept]), _LOG_DECIMALS)
    trust = _trust(track.voiced)
    if track.confidence is not None:
        # Octave errors have no confidence, and are only here if the user has asked to keep them.
        trust *= np.where(track.confidence > 0, track.confidence, 1)
    return Frames(float(track.times[0]), times, log_hz, trust[kept], track.times[errors])


def low_in_creak(frames: Frames, utterance: Utterance) -> Frames:
    """Return the frames with stand-ins, at the bottom of the voice, where a stretch of creak has no F0.

    Such a stretch is no gap like a consonant's, which a model may bridge at any height: it is heard as low.
    """
    creak = Creak(utterance.findings)
    if not (creak.spans and frames.times.size):
        return frames
    times = FRAME_STEP * frame_numbers(0, utterance.contour.end - frames.origin)
    lacks_f0 = creak.holds(times + frames.origin)
    lacks_f0[np.rint(frames.times / FRAME_STEP).astype(int).clip(max=times.size - 1)] = False
    if utterance.stretches:
        lacks_f0 &= index_within(utterance.stretches, times + frames.origin) >= 0
    log_hz = np.full(times.size, np.nan)
    for first, last in runs(lacks_f0):
        start, end = times[first], times[last - 1]
        if not frames.between(start - _CREAK_REACH, end + _CREAK_REACH).times.size:
            continue
        beside = frames.between(start - _BESIDE, end + _BESIDE).log_hz
        if last - first >= (_SHORTEST_CREAK if beside.size else _SHORTEST_LONE_CREAK):
            nearby = frames.between(start - _VOICE_REACH, end + _VOICE_REACH).log_hz
            bottom = min([np.percentile(nearby, _BOTTOM), *beside])
            log_hz[first + _CREAK_MARGIN : last - _CREAK_MARGIN] = round(bottom, _LOG_DECIMALS)
    added = ~np.isnan(log_hz)
    places = np.searchsorted(frames.times, times[added])
    return replace(
        frames,
        times=np.insert(frames.times, places, times[added]),
        log_hz=np.insert(frames.log_hz, places, log_hz[added]),
        trust=np.insert(frames.trust, places, _CREAK_TRUST),
    )


def usable_frames(utterance: Utterance, settings: Settings) -> Frames:
    """Return the frames to fit, without gross errors. Power is not consulted for a user's own F0."""
    track = utterance.contour.regular()
    require_voicing(track)
    return low_in_creak(frames_of(track, gross_errors(track, None, settings["octave_repair"])), utterance)
