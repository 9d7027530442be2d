"""Other paths that F0 might take through a stretch.

1. Each peak of the autocorrelation in the clearest frame starts a path, which follows the nearest peaks outwards.
2. Rank the paths by their strength, and by how well they continue the F0 around the stretch.
3. Take the best that differs from the track or, if the track is already one of them, the one after it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.units import Array, to_semitones
from ...tracking.candidates import candidates_at

_WEAKEST = 0.2  # strength of a peak that a path may follow
_VOICING = 0.5  # strength at which an unvoiced frame becomes voiced; Praat's own threshold
_LEAP, _GLIDE, _WIDEST = 1.5, 50.0, 5.0  # st from peak to peak, st/s more across a gap, and st at most
_SAME_ST = 1.0  # a frame nearer than this to the track is no other candidate
_CONTEXT = 0.3  # s on either side
_OCTAVE_PRICE = 0.4  # strength that a path loses for each octave from the F0 around it
_OCTAVE_GAIN = 0.05  # strength an octave; any multiple of the period is as periodic as the period itself


class Path(NamedTuple):
    hz: Array
    strength: Array


def _followed(times: Array, hz: Array, strength: Array, frame: int, peak: int) -> Path:
    path, levels = Path(np.full(times.size, np.nan), np.zeros(times.size)), to_semitones(hz)
    for onward in (range(frame, times.size), range(frame, -1, -1)):
        level, time = levels[frame, peak], times[frame]
        for index in onward:
            distances = np.nan_to_num(np.abs(levels[index] - level), nan=np.inf)
            nearest = int(distances.argmin())
            if distances[nearest] <= min(_LEAP + _GLIDE * abs(times[index] - time), _WIDEST):
                path.hz[index], path.strength[index] = hz[index, nearest], strength[index, nearest]
                level, time = levels[index, nearest], times[index]
    return path


def _ranked_paths(sound: Any, track: Contour, frames: slice) -> list[Path]:
    times = track.times[frames]
    hz, strength = candidates_at(sound, times)
    hz = np.where(strength >= _WEAKEST, hz, np.nan)
    clearest = int(np.where(np.isnan(hz), 0, strength).max(axis=1).argmax())
    peaks = np.flatnonzero(~np.isnan(hz[clearest])).tolist()
    is_around = track.voiced & (track.times > times[0] - _CONTEXT) & (track.times < times[-1] + _CONTEXT)
    is_around[frames] = False

    def merit(path: Path) -> float:
        octaves = np.log2(np.nanmedian(path.hz))
        away = abs(octaves - np.log2(np.median(track.hz[is_around]))) if is_around.any() else 0.0
        return float(path.strength.mean() + _OCTAVE_GAIN * octaves - _OCTAVE_PRICE * away)

    return sorted((_followed(times, hz, strength, clearest, peak) for peak in peaks), key=merit, reverse=True)


def next_path(sound: Any, track: Contour, frames: slice) -> Array:
    """Hz for these frames, NaN where the path has no peak."""
    now, voiced = track.hz[frames], track.voiced[frames]
    ranked = _ranked_paths(sound, track, frames)
    paths = [np.where(voiced | (path.strength >= _VOICING), path.hz, np.nan) for path in ranked]
    taken = [
        index for index, hz in enumerate(paths) if voiced.any() and np.array_equal(hz[voiced], now[voiced])
    ]
    first = taken[-1] + 1 if taken else 0
    for hz in paths[first:] + paths[:first]:
        is_new = ~np.isnan(hz) & ~(np.abs(to_semitones(hz / now)) < _SAME_ST)
        # A path that only adds a frame at an edge is the track itself.
        if (is_new & voiced).any() or is_new.sum() > voiced.sum():
            return hz
    raise Pyf0Error("The sound offers no other F0 there. Move it an octave, or unvoice it.")
