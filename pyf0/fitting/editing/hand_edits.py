"""F0 that the user makes: drawn from point to point, bridged over a stretch, or taken from marked pulses."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.findings import Span
from ...core.hand_work import HandWork
from ...core.tiers import index_within
from ...core.units import FRAME_STEP, HIGHEST_HZ, LOWEST_HZ, Array
from .track_edits import corrected, frames_in, stretch_of
from .work import Work

LONGEST_PERIOD = 0.06  # s; the pulses of slow creak lie up to about 50 ms apart
_SHORTEST_PERIOD = 0.0005  # s; no voice is higher than 2000 Hz
_LONGEST_BRIDGE = 1.0  # s on either side of a selection; F0 further off belongs to another phrase


def _with_frames(work: Work, start: float, end: float) -> Work:
    """Return the work with unvoiced frames wherever a stretch has none, since a PitchTier leaves them out."""
    track, step = work.track, work.track.step
    if track.is_sparse:
        raise Pyf0Error("This F0 has targets, and no frames to draw in. Open the editor on the Sound alone.")
    origin = (
        track.times[min(int(np.searchsorted(track.times, start)), track.times.size - 1)]
        if track.times.size
        else 0
    )
    times = origin + step * np.arange(np.floor((start - origin) / step), np.ceil((end - origin) / step) + 1)
    is_new = np.equal(*(np.searchsorted(track.times, times + side * 0.75 * step) for side in (-1, 1)))
    is_new &= (times >= track.start) & (times <= track.end)
    if work.fit and work.fit.stretches:
        is_new &= index_within(work.fit.stretches, times) >= 0
    if not is_new.any():
        return work
    places = np.searchsorted(track.times, times[is_new])
    track = replace(
        track,
        times=np.insert(track.times, places, times[is_new]),
        hz=np.insert(track.hz, places, np.nan),
        confidence=None if track.confidence is None else np.insert(track.confidence, places, 0),
        faintness=None if track.faintness is None else np.insert(track.faintness, places, np.nan),
    )
    return replace(work, track=track)


def _line_in(work: Work, frames: slice, times: list[float], hz: list[float]) -> Work:
    """Put these frames on a line that is straight in semitones, and mark them as drawn."""
    if min(hz) < LOWEST_HZ or max(hz) > HIGHEST_HZ:
        raise Pyf0Error(f"F0 must stay between {LOWEST_HZ:g} and {HIGHEST_HZ:g} Hz. Click nearer the others.")
    values = np.exp(np.interp(work.track.times[frames], times, np.log(hz))).round(3)
    stretch = stretch_of(work.track, frames)
    return corrected(work, frames, values, work.track.by_hand.without([stretch]).adding(HandWork((stretch,))))


def drawn(work: Work, first: tuple[float, float], second: tuple[float, float]) -> Work:
    """Return the work with F0 drawn between two points, each a time and its Hz."""
    (start, start_hz), (end, end_hz) = sorted((first, second))
    work = _with_frames(work, start, end)
    half = 0.499 * work.track.step  # so that each point has its nearest frame
    return _line_in(work, frames_in(work, start - half, end + half), [start, end], [start_hz, end_hz])


def bridged(work: Work, start: float, end: float) -> Work:
    """Return the work with a line from the last voiced frame before a stretch to the first one after it."""
    voiced = work.track.only_voiced()
    before, after = np.searchsorted(voiced.times, start) - 1, np.searchsorted(voiced.times, end, "right")
    if before < 0 or after == voiced.times.size:
        raise Pyf0Error("A bridge needs F0 on both sides of the selection. Click Draw, to draw F0 there.")
    times, hz = voiced.times[[before, after]].tolist(), voiced.hz[[before, after]].tolist()
    if max(start - times[0], times[1] - end) > _LONGEST_BRIDGE:
        raise Pyf0Error("The F0 beside the selection is too far off. Select the whole gap, or click Draw.")
    work = _with_frames(work, *times)
    frames = slice(
        int(np.searchsorted(work.track.times, times[0], "right")),
        int(np.searchsorted(work.track.times, times[1])),
    )
    if frames.start == frames.stop:
        raise Pyf0Error("There is no frame in the selection. Select a longer stretch.")
    return _line_in(work, frames, times, hz)


def pulse_rate(pulses: Array, is_period: Array, times: Array) -> Array:
    """Return the periods per second in the 10 ms around each time, and NaN where that lies in no period.

    `is_period` says of each interval between two pulses whether it is one, or a gap in the voice.
    """
    edges = times + np.array([[-FRAME_STEP / 2], [FRAME_STEP / 2]])
    cycles, seconds = (
        np.diff(np.interp(edges, pulses, np.append(0, np.cumsum(each * is_period))), axis=0)[0]
        for each in (1, np.diff(pulses))
    )
    is_inside = np.concatenate([[False], is_period, [False]])[np.searchsorted(pulses, times)]
    return np.divide(cycles, seconds, out=np.full(times.size, np.nan), where=is_inside).round(3)


def _are_periods(track: Contour, pulses: Array, added: float | None) -> Array:
    """Return which intervals are periods: those beside a new pulse, and those that are voiced throughout.

    So a short voiceless gap does not become one slow period because a pulse near it was changed.
    """
    unvoiced = track.times[~track.voiced]
    is_voiced = np.diff(np.searchsorted(unvoiced, pulses)) == 0
    is_new = pulses == added
    return (is_voiced | is_new[:-1] | is_new[1:]) & (np.diff(pulses) <= LONGEST_PERIOD)


def _following(work: Work, pulses: Array, marked: Span, stretch: Span, added: float | None = None) -> Work:
    """Return the work with F0 from the pulses in `stretch`. They are all those of the `marked` stretch."""
    work = _with_frames(work, pulses[0], pulses[-1]) if pulses.size else work
    track, half = work.track, work.track.step / 2
    frames = frames_in(work, stretch[0] - half, stretch[1] + half)
    hz = np.full(frames.stop - frames.start, np.nan)
    if pulses.size > 1:
        hz = pulse_rate(pulses, _are_periods(track, pulses, added), track.times[frames])
    own = HandWork((), (stretch_of(track, frames),), (marked,), tuple(pulses.tolist()))
    return corrected(work, frames, hz, track.by_hand.adding(own))


def with_pulse_changed(
    work: Work, pulses: Array, marked: Span, removed: float | None, added: float | None
) -> Work:
    """Return the work with a pulse removed, added or, given both, moved. F0 follows between its neighbours.

    `pulses` are all those of the `marked` stretch, which keeps them from now on.
    """
    others = pulses[pulses != removed]
    if added is not None and (np.abs(others - added) < _SHORTEST_PERIOD).any():
        raise Pyf0Error("There is a pulse there already. Click further from it.")
    changed = [time for time in (removed, added) if time is not None]
    before, after = others[others < min(changed)][-1:], others[others > max(changed)][:1]
    near = [
        *changed,
        *before[min(changed) - before <= LONGEST_PERIOD],
        *after[after - max(changed) <= LONGEST_PERIOD],
    ]
    pulses = others if added is None else np.sort(np.append(others, added))
    return _following(work, pulses, marked, (min(near), max(near)), added)


def from_pulses(work: Work, pulses: Array, marked: Span, start: float, end: float) -> Work:
    """Return the work with a stretch's F0 taken from its pulses as they stand."""
    if np.count_nonzero((pulses >= start) & (pulses <= end)) < 2:
        raise Pyf0Error("There are no two pulses in the selection. Click Mark pulses, to add some.")
    return _following(work, pulses, marked, (start, end))
