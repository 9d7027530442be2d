"""The glottal pulses in the waveform: where they lie, which one a click means, and how they are drawn."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import Contour, runs
from ...core.findings import Span
from ...core.tiers import index_within
from ...core.units import Array
from ...fitting.editing.hand_edits import LONGEST_PERIOD
from ...pictures.demo_window import ScreenMark
from ...pictures.page import Box, Line, segment
from ...pictures.sound import Signal, waveform
from .audio import Audio
from .curves import FROM_PULSES, WAVE
from .geometry import CHOSEN, THIN, TimeAxis
from .view import PITCH, View

LONGEST_VIEW = 0.65  # s; in a longer one the pulses of a high voice are too close to click
_MARGIN = 0.1  # s of sound around a voiced run, for its first and last periods
_LIKENESS = 0.002  # s on either side of a pulse, which are compared with those of its neighbour
_COLUMNS = 700


class Pulses(NamedTuple):
    """All the pulses of a `stretch`."""

    times: Array
    stretch: Span


def are_shown(view: View, audio: Audio | None) -> bool:
    is_near = view.tab == PITCH and view.duration <= LONGEST_VIEW
    return is_near and audio is not None and audio.overlaps(view.start, view.end)


def _found_in(audio: Audio, run: Contour) -> Array:
    from ...praat.resynthesis import find_pulses

    start, end = run.times[0], run.times[-1]
    if not (start < end and audio.overlaps(start, end)):
        return np.empty(0)
    return find_pulses(audio.sound(start - _MARGIN, end + _MARGIN), run)


def pulses_near(audio: Audio, track: Contour, start: float, end: float) -> Pulses:
    """Return the user's pulses, and elsewhere those that follow from the F0.

    Each voiced run is searched whole, so that its pulses stay where they are when the view moves.
    """
    start, end = start - LONGEST_PERIOD, end + LONGEST_PERIOD
    near = track.only(slice(*np.searchsorted(track.times, (math.floor(start) - 1, math.ceil(end) + 1))))
    near = near.regular()
    voiced = [near.only(slice(first, last)) for first, last in runs(near.voiced)]
    found = [_found_in(audio, run) for run in voiced if run.times[0] <= end and run.times[-1] >= start]
    times = np.unique(np.concatenate([np.empty(0), *found]).round(6))
    start, end = float(times.min(initial=start)), float(times.max(initial=end))
    times = times[index_within(track.by_hand.marked, times) < 0]
    own = np.array(track.by_hand.pulses)
    own = own[(own >= start) & (own <= end)]
    if own.size and times.size:
        # Where the two kinds meet, one period would otherwise have a pulse of each.
        hz = np.interp(times, near.times[near.voiced], near.hz[near.voiced])
        times = times[np.abs(times[:, None] - own).min(axis=1) * hz > 0.5]
    return Pulses(np.union1d(times, own), (start, end))


def snapped(audio: Audio, time: float, reach: float, others: Array) -> float:
    """Return the place for a pulse within `reach` of a click, which is far too coarse to measure a period.

    That is where the waveform is most like that at the nearest pulse or, with none near, its largest peak.
    """
    samples, begins = audio.samples(time - 2 * LONGEST_PERIOD, time + 2 * LONGEST_PERIOD)
    half, steps = round(_LIKENESS * audio.rate), max(round(reach * audio.rate), 1)
    around = sliding_window_view(np.pad(samples - samples.mean(), half), 2 * half + 1)

    def index(at: float) -> int:
        return min(max(round((at - begins) * audio.rate - 0.5), 0), samples.size - 1)

    places = np.arange(max(index(time) - steps, 0), min(index(time) + steps + 1, samples.size))
    away = np.abs(others - time)
    if away.min(initial=np.inf) <= LONGEST_PERIOD:
        merit = around[places] @ around[index(others[away.argmin()])]
    else:
        merit = np.abs(around[places, half])
    return (
        round(begins + (int(places[merit.argmax()]) + 0.5) / audio.rate, 6) if merit.any() else round(time, 6)
    )


def pulse_marks(audio: Audio, track: Contour, view: View, axis: TimeAxis, box: Box) -> list[ScreenMark]:
    """Return the waveform itself, with a line at each pulse."""
    samples, begins = audio.samples(axis.start, axis.end)
    signal = Signal(samples - samples.mean(), audio.rate, begins + 0.5 / audio.rate)
    times, values = waveform(signal, axis.start, axis.end, _COLUMNS)
    scale = 0.46 * box.height / signal.peak(axis.start, axis.end)
    pulses = pulses_near(audio, track, axis.start, axis.end).times
    x = np.repeat(axis.x(pulses[(pulses >= axis.start) & (pulses <= axis.end)]), 3)
    # One path is quicker for Praat than many lines. It runs on under the panel's frame.
    y = np.resize([box.bottom, box.top, box.bottom], x.size)
    marks: list[ScreenMark] = [
        Line(x, y, FROM_PULSES, THIN),
        Line(axis.x(times), box.middle + scale * values, WAVE, THIN),
    ]
    if view.pulse is not None and axis.shows(view.pulse):
        at = axis.place(view.pulse)
        marks.append(segment((at, box.bottom), (at, box.top), CHOSEN, 3 * THIN))
    return marks
