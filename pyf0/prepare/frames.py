"""The frames that a fitter works on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.contour import Contour, runs
from ..core.errors import Pyf0Error
from ..core.options import Option, Settings
from ..core.tiers import Interval, index_within
from ..core.units import FRAME_STEP, SAME_TIME, ST_PER_NEPER, Array
from ..core.utterance import Utterance
from .cleaning import gross_errors

OCTAVE_REPAIR = Option(
    "octave_repair", bool, True, "set short octave jumps aside; turn off where halving is real"
)

FEWEST_FRAMES = 5
# Consonants push F0 about for some 30 ms after voicing starts and 10 ms before it stops.
_ONSET_WEIGHTS = (0.45, 0.7, 0.9)
_OFFSET_WEIGHTS = (0.65,)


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

    @property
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


def require_voicing(contour: Contour, fewest: int = FEWEST_FRAMES) -> None:
    count = int(contour.voiced.sum())
    if count < fewest:
        found = f"Only {count} frames are" if count > 1 else "Only 1 frame is" if count else "Nothing is"
        needed = f", and a fit needs {fewest} frames" if count else ""
        raise Pyf0Error(
            f"{found} voiced between {contour.start:.3f} and {contour.end:.3f} s{needed}. Use a longer, voiced stretch "
            "(whisper has no F0), or check --pitch-floor and --pitch-top."
        )


def _trust(voiced: Array) -> Array:
    trust = np.ones(voiced.size)
    for first, last in runs(voiced):
        onset, offset = _ONSET_WEIGHTS[: last - first], _OFFSET_WEIGHTS[: last - first]
        trust[first : first + len(onset)] = onset
        trust[last - len(offset) : last] *= offset[::-1]
    return trust


def frames_of(track: Contour, errors: Array) -> Frames:
    kept = track.voiced & ~errors
    times = np.flatnonzero(kept) * FRAME_STEP
    log_hz = np.round(np.log(track.hz[kept]), 9)
    trust = _trust(track.voiced)
    if track.confidence is not None:
        trust *= track.confidence
    return Frames(float(track.times[0]), times, log_hz, trust[kept], track.times[errors])


def usable_frames(utterance: Utterance, settings: Settings) -> Frames:
    """The voicing in a user's own F0 is theirs, so power is not consulted."""
    track = utterance.contour.regular()
    require_voicing(track)
    return frames_of(track, gross_errors(track, None, settings["octave_repair"]))
