"""The other values that each frame might have had, for correcting a track in Praat's Pitch editor."""

from __future__ import annotations

import numpy as np

from ..core.contour import Contour
from ..core.options import pick
from ..core.units import FRAME_STEP, Array
from ..praat.mono import Mono
from .autocorrelation import FIRST_FLOOR, PERIODS_PER_WINDOW, praat_pitch
from .hum import remove_hum
from .options import AUTOCORRELATION_OPTIONS
from .signals import TrackedSignal, loud_power

_MOST = 5  # from the autocorrelation
_SAME = 0.03  # in log F0; a candidate this near the track is the track
_OCTAVE_STRENGTH = 0.3
_CONTEXT = 0.5  # s of sound on either side of a stretch, to judge its level and any hum by


def _rivals(found: Array, track: Array, top: float) -> tuple[Array, Array]:
    """Return Hz and strength, a row a frame, of Praat's other candidates and of the track's octaves."""
    usable = (found["frequency"] > 0) & (found["frequency"] < top)
    usable &= ~(np.abs(np.log(np.maximum(found["frequency"], 1) / track[:, None])) < _SAME)
    strongest = np.argsort(np.where(usable, -found["strength"], np.inf), axis=1)[:, :_MOST]
    hz = np.take_along_axis(np.where(usable, found["frequency"], np.nan), strongest, axis=1)
    strength = np.take_along_axis(found["strength"], strongest, axis=1)
    octaves = track[:, None] * [0.5, 2.0]
    is_there = (np.abs(np.log(hz[:, None, :] / octaves[:, :, None])) < _SAME).any(axis=2)
    octaves[is_there] = np.nan
    return np.hstack([hz, octaves]), np.hstack([strength, np.full(octaves.shape, _OCTAVE_STRENGTH)])


def rival_candidates(sound: Mono, contour: Contour) -> tuple[Array, Array]:
    """Hz and strength, with a row for each frame of the track and NaN where it has no more rivals.

    They are the peaks of Praat's autocorrelation, and the octaves over and under the track.
    """
    signal = TrackedSignal.of(sound)
    remove_hum(signal, loud_power(signal))
    voiced = contour.hz[contour.voiced]
    floor = max(FIRST_FLOOR, PERIODS_PER_WINDOW / (signal.duration - 0.003))
    top = max(800.0, 2.2 * float(voiced.max(initial=0)))
    settings = pick(AUTOCORRELATION_OPTIONS, {}) | {"time_step": contour.step}
    parts, done = [], 0
    for pitch, own, times in praat_pitch(signal, floor, top, float(contour.times[0]), settings):
        found = pitch.to_array()[:, own].T
        frames = slice(done, int(np.searchsorted(contour.times, times[-1] + pitch.dx / 2)))
        nearest = np.rint((contour.times[frames] - times[0]) / pitch.dx).astype(int)
        parts.append(_rivals(found[np.clip(nearest, 0, times.size - 1)], contour.hz[frames], top))
        done = frames.stop
    # Praat's frames end half a window before the sound does.
    parts.append(_rivals(found[np.full(contour.times.size - done, -1)], contour.hz[done:], top))
    hz, strength = map(np.vstack, zip(*parts, strict=True))
    return hz, strength


def candidates_at(sound: Mono, times: Array) -> tuple[Array, Array]:
    """Hz and strength of the autocorrelation's peaks, with a row for each time. Only that stretch is analysed."""
    part = sound.part(times[0] - _CONTEXT, times[-1] + _CONTEXT)
    frames = np.rint((times - times[0]) / FRAME_STEP).astype(int)
    grid = times[0] + FRAME_STEP * np.arange(frames[-1] + 1)
    hz, strength = rival_candidates(part, Contour.of(grid, np.zeros(grid.size)))
    return hz[frames], strength[frames]
