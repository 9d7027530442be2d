"""Correcting the measured F0 in a stretch: unvoicing it, moving it by an octave, or taking other candidates.

The fit keeps its values, and is scored on the new track.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.findings import MENDABLE_FLAGS, Finding, Span, joined_spans
from ...core.fit import Fit
from ...core.hand_work import HandWork
from ...core.units import HIGHEST_HZ, LOWEST_HZ, SAME_TIME, Array, to_semitones
from ...tracking.candidates import candidates_at
from ..flags import fit_findings
from .revision import scored, with_doubts, with_findings
from .work import Work, items_within

_WEAKEST = 0.2  # strength of a peak that a path may follow
_VOICING = 0.5  # strength at which an unvoiced frame becomes voiced; Praat's own threshold
_LEAP, _GLIDE, _WIDEST = 1.5, 50.0, 5.0  # st from peak to peak, st/s more across a gap, and st at most
_SAME_ST = 1.0  # a frame nearer than this to the track is no other candidate
_CONTEXT = 0.3  # s on either side
_OCTAVE_PRICE = 0.4  # strength that a path loses for each octave from the F0 around it
_OCTAVE_GAIN = 0.05  # strength an octave; any multiple of the period is as periodic as the period itself
_OF_THE_TRACK = ("octave_jumps", *MENDABLE_FLAGS)  # flags that a correction answers
_HEARD_WITHIN = 0.1  # s; a frame further from a row has no say in its flag


class CandidatePath(NamedTuple):
    hz: Array
    strength: Array


def _followed(times: Array, hz: Array, strength: Array, frame: int, peak: int) -> CandidatePath:
    path, levels = CandidatePath(np.full(times.size, np.nan), np.zeros(times.size)), to_semitones(hz)
    for onward in (range(frame, times.size), range(frame, -1, -1)):
        level, time = levels[frame, peak], times[frame]
        for index in onward:
            distances = np.nan_to_num(np.abs(levels[index] - level), nan=np.inf)
            nearest = int(distances.argmin())
            if distances[nearest] <= min(_LEAP + _GLIDE * abs(times[index] - time), _WIDEST):
                path.hz[index], path.strength[index] = hz[index, nearest], strength[index, nearest]
                level, time = levels[index, nearest], times[index]
    return path


def _ranked_paths(sound: Any, track: Contour, frames: slice) -> list[CandidatePath]:
    times = track.times[frames]
    hz, strength = candidates_at(sound, times)
    hz = np.where(strength >= _WEAKEST, hz, np.nan)
    clearest = int(np.where(np.isnan(hz), 0, strength).max(axis=1).argmax())
    peaks = np.flatnonzero(~np.isnan(hz[clearest])).tolist()
    is_around = track.voiced & (track.times > times[0] - _CONTEXT) & (track.times < times[-1] + _CONTEXT)
    is_around[frames] = False

    def merit(path: CandidatePath) -> float:
        octaves = np.log2(np.nanmedian(path.hz))
        away = abs(octaves - np.log2(np.median(track.hz[is_around]))) if is_around.any() else 0.0
        return float(path.strength.mean() + _OCTAVE_GAIN * octaves - _OCTAVE_PRICE * away)

    return sorted((_followed(times, hz, strength, clearest, peak) for peak in peaks), key=merit, reverse=True)


def next_path(sound: Any, track: Contour, frames: slice) -> Array:
    """Return the next candidate path's Hz for these frames, NaN where it has no peak."""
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


def frames_in(work: Work, start: float, end: float) -> slice:
    """Return the frames in a selection, or the one under a cursor."""
    times = work.track.times
    start, end = sorted((start, end))
    margin = work.track.step / 2 if end - start < work.track.step else SAME_TIME
    first, last = np.searchsorted(times, [start - margin, end + margin]).tolist()
    if first == last:
        raise Pyf0Error("No F0 was measured there. Select a stretch of the contour.")
    return slice(first, last)


def _voiced_frames(work: Work, start: float, end: float) -> slice:
    frames = frames_in(work, start, end)
    if not work.track.voiced[frames].any():
        raise Pyf0Error("Nothing is voiced there. Select a stretch of the contour.")
    return frames


def _outside(finding: Finding, stretch: Span, least: float) -> Finding:
    """Return the finding for what is left of its spans."""
    pieces = [
        piece
        for start, end in finding.spans
        for piece in ((start, min(end, stretch[0])), (max(start, stretch[1]), end))
        if piece == (start, end) or piece[1] - piece[0] > least
    ]
    return finding._replace(spans=joined_spans(pieces))


def _flagged_again(fit: Fit, stretch: Span, step: float) -> Fit:
    """Drop the doubts about a corrected stretch, unless the new track raises them itself."""
    left = [_outside(old, stretch, 2 * step) for old in fit.findings if old.flag in _OF_THE_TRACK]
    by_flag = {finding.flag: finding for finding in left if finding.spans}
    for new in fit_findings(fit, np.empty(0)):
        earlier = by_flag[new.flag].spans if new.flag in by_flag else ()
        by_flag[new.flag] = new._replace(spans=joined_spans((*earlier, *new.spans)))
    return with_findings(fit, [*_OF_THE_TRACK, "little_voicing", "high_error"], list(by_flag.values()))


def stretch_of(track: Contour, frames: slice) -> Span:
    """Return the time that these frames cover."""
    return float(track.times[frames][0] - track.step / 2), float(track.times[frames][-1] + track.step / 2)


def corrected(work: Work, frames: slice, values: Array, by_hand: HandWork | None = None) -> Work:
    """Put new F0 into these frames, with full confidence, and score the fit on it.

    Without `by_hand`, whatever was drawn or marked in these frames is gone.
    """
    track, stretch = work.track, stretch_of(work.track, frames)
    by_hand = track.by_hand.without([stretch]) if by_hand is None else by_hand
    hz, confidence = track.hz.copy(), track.confidence
    hz[frames] = values
    if confidence is not None:
        confidence = confidence.copy()
        confidence[frames] = ~np.isnan(values)
    track = replace(track, hz=hz, confidence=confidence, by_hand=by_hand)
    if work.fit is None:
        return replace(work, track=track, track_edited=True)
    near = items_within(work, stretch[0] - _HEARD_WITHIN, stretch[1] + _HEARD_WITHIN)
    work = scored(work, with_doubts(work.model, work.parameters, near, track), track, work.modelled())
    return replace(work, fit=_flagged_again(work.require_fit(), stretch, track.step), track_edited=True)


def unvoiced(work: Work, start: float, end: float) -> Work:
    frames = _voiced_frames(work, start, end)
    return corrected(work, frames, np.full(frames.stop - frames.start, np.nan))


def octave_moved(work: Work, start: float, end: float, octaves: int) -> Work:
    frames = _voiced_frames(work, start, end)
    hz = work.track.hz[frames] * 2.0**octaves
    if np.nanmin(hz) < LOWEST_HZ or np.nanmax(hz) > HIGHEST_HZ:
        raise Pyf0Error(f"F0 must stay between {LOWEST_HZ:g} and {HIGHEST_HZ:g} Hz. Move it the other way.")
    # What was drawn is still drawn, whereas F0 no longer follows from the pulses.
    before = work.track.by_hand
    by_hand = before.without([stretch_of(work.track, frames)])._replace(drawn=before.drawn)
    return corrected(work, frames, hz, by_hand)


def next_candidate(work: Work, sound: Any, start: float, end: float) -> Work:
    """Return the stretch on another of the paths that the sound allows. Asking again goes round them all."""

    if sound is None:
        raise Pyf0Error("Candidates come from the sound. Open the editor with the Sound selected too.")
    frames = frames_in(work, start, end)
    return corrected(work, frames, next_path(sound, work.track, frames))
