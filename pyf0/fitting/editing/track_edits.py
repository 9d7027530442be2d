"""Correcting the measured F0 in a stretch. The fit keeps its values, and is scored on the new track."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import Pyf0Error
from ...core.findings import DOUBTFUL_FLAGS, Finding, Span, joined_spans
from ...core.fit import Fit
from ...core.units import HIGHEST_HZ, LOWEST_HZ, SAME_TIME, Array
from ..flags import fit_findings
from .scoring import scored, with_doubts, with_findings
from .work import Work, items_within

_OF_THE_TRACK = ("octave_jumps", *DOUBTFUL_FLAGS)  # flags that a correction answers
_HEARD_WITHIN = 0.1  # s; a frame further from a row has no say in its flag


def _frames(work: Work, start: float, end: float) -> slice:
    """The frames in a selection, or the one under a cursor."""
    times = work.track.times
    start, end = sorted((start, end))
    margin = work.track.step / 2 if end - start < work.track.step else SAME_TIME
    first, last = np.searchsorted(times, [start - margin, end + margin]).tolist()
    if first == last:
        raise Pyf0Error("No F0 was measured there. Select a stretch of the contour.")
    return slice(first, last)


def _voiced_frames(work: Work, start: float, end: float) -> slice:
    frames = _frames(work, start, end)
    if not work.track.voiced[frames].any():
        raise Pyf0Error("Nothing is voiced there. Select a stretch of the contour.")
    return frames


def _outside(finding: Finding, stretch: Span, least: float) -> Finding:
    """The finding for what is left of its spans."""
    pieces = [
        piece
        for start, end in finding.spans
        for piece in ((start, min(end, stretch[0])), (max(start, stretch[1]), end))
        if piece == (start, end) or piece[1] - piece[0] > least
    ]
    return finding._replace(spans=joined_spans(pieces))


def _flagged_again(fit: Fit, stretch: Span, step: float) -> Fit:
    """Doubts about the corrected stretch go, unless the new track raises them itself."""
    left = [_outside(old, stretch, 2 * step) for old in fit.findings if old.flag in _OF_THE_TRACK]
    by_flag = {finding.flag: finding for finding in left if finding.spans}
    for new in fit_findings(fit, np.empty(0)):
        earlier = by_flag[new.flag].spans if new.flag in by_flag else ()
        by_flag[new.flag] = new._replace(spans=joined_spans((*earlier, *new.spans)))
    return with_findings(fit, [*_OF_THE_TRACK, "little_voicing", "high_error"], list(by_flag.values()))


def _corrected(work: Work, frames: slice, values: Array) -> Work:
    """What the user has set is sure, so those frames get full weight."""
    track = work.track
    hz, confidence = track.hz.copy(), track.confidence
    hz[frames] = values
    if confidence is not None:
        confidence = confidence.copy()
        confidence[frames] = ~np.isnan(values)
    track = replace(track, hz=hz, confidence=confidence)
    if work.fit is None:
        return replace(work, track=track, track_edited=True)
    stretch = track.times[frames][0] - track.step / 2, track.times[frames][-1] + track.step / 2
    near = items_within(work, stretch[0] - _HEARD_WITHIN, stretch[1] + _HEARD_WITHIN)
    work = scored(work, with_doubts(work.model, work.parameters, near, track), track, work.modelled())
    return replace(work, fit=_flagged_again(work.require_fit(), stretch, track.step), track_edited=True)


def unvoiced(work: Work, start: float, end: float) -> Work:
    frames = _voiced_frames(work, start, end)
    return _corrected(work, frames, np.full(frames.stop - frames.start, np.nan))


def octave_moved(work: Work, start: float, end: float, octaves: int) -> Work:
    frames = _voiced_frames(work, start, end)
    hz = work.track.hz[frames] * 2.0**octaves
    if np.nanmin(hz) < LOWEST_HZ or np.nanmax(hz) > HIGHEST_HZ:
        raise Pyf0Error(f"F0 must stay between {LOWEST_HZ:g} and {HIGHEST_HZ:g} Hz. Move it the other way.")
    return _corrected(work, frames, hz)


def next_candidate(work: Work, sound: Any, start: float, end: float) -> Work:
    """The stretch on another of the paths that the sound allows. Asking again goes round them all."""
    from .candidates import next_path

    if sound is None:
        raise Pyf0Error("Candidates come from the sound. Open the editor with the Sound selected too.")
    frames = _frames(work, start, end)
    return _corrected(work, frames, next_path(sound, work.track, frames))
