"""The editor's upper panels: the waveform, and the F0 as measured and as modelled."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.contour import Contour, runs
from ...core.fit import Fit
from ...core.model import Trace
from ...core.shapes import FitParameters
from ...core.tiers import Interval, index_within
from ...core.units import FRAME_STEP, Array
from ...fitting.contours import chosen_times, described_times
from ...fitting.editing.revision import bearing_on, part_of, reaches_of
from ...fitting.editing.work import Work
from ...models import get_model
from ...pictures.demo_window import ScreenMark
from ...pictures.layout import DRAWN, SET_ASIDE
from ...pictures.page import Box, Dots, Line, Patch, Text, segment
from .audio import Waveform
from .doubts import Doubts
from .geometry import GREY, LEFT, LINE, REACH, RIGHT, THIN, WHITE, PitchAxis, TimeAxis, distance, text_width

# Okabe and Ito's colours, which colour-blind readers can tell apart.
MODEL, COMPONENT, KEPT = "#d55e00", "#0072b2", "#009e73"
MEASURED, DOUBTFUL, _UNMEASURED, WAVE, _GRID = "#333333", "#b03ce0", "#f3c9a8", "#556070", "#ececec"
FROM_PULSES, CREAK = "#1f4fe0", "#f0d030"
_CREAK_BAND = 1.2  # height
_COLUMNS = 1000  # about the panels' width in pixels
LONGEST_LINE = 30.0  # s; in a longer view an accent is only a few pixels wide
_MOST_DOTS = 1200  # of one colour; Praat paints a hundred in a millisecond
_MOST_PATHS = 50  # for one line; each is an object in Praat
# Also the step of the axis, which so seldom moves in an edit.
_HEADROOM = 0.25  # octaves above and below the F0
_UNDER, _OVER = 0.75, 0.25  # octaves more where F0 is corrected, to show where else it might lie
_JUMP = 1 / 3  # octaves; no voice moves so far from one frame to the next
_GAP = 0.045  # s; three missing frames do not break a run, since halved F0 is often patchy
_NEAR = 0.015  # s; the model counts as measured this close to a voiced frame
# Values for the axis, best first.
_ROUND_HZ = (100, 200, 400, 50, 800, 300, 150, 600, 75, 250, 500, 125, 175, 350, 60, 1000, 1500, 30)


def wave_marks(waveform: Waveform, axis: TimeAxis, box: Box) -> list[ScreenMark]:
    times, lows, highs = waveform.outline(axis.start, axis.end, _COLUMNS)
    if not times.size:
        return []
    centre = float(np.mean(lows + highs)) / 2
    scale = 0.46 * box.height / (max(centre - lows.min(), highs.max() - centre) or 1.0)
    thinnest = 0.07  # so that silence is a line
    upper = box.middle + scale * (highs - centre) + thinnest
    lower = box.middle + scale * (lows - centre) - thinnest
    x = axis.x(times)
    return [Patch(np.concatenate([x, x[::-1]]), np.concatenate([upper, lower[::-1]]), WAVE)]


def voiced_in(track: Contour, axis: TimeAxis) -> Contour:
    first, last = np.searchsorted(track.times, (axis.start, axis.end))
    return track.only(slice(first, last)).only_voiced()


def _model_hz(fit: Fit, times: Array) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        hz = get_model(fit.model).synthesize(fit.parameters, times)
    return np.where(described_times(fit, times) & np.isfinite(hz) & (hz > 0), hz, np.nan)


def _in_sight(fit: Fit, axis: TimeAxis) -> Fit:
    """Return the fit with only the rows that bear on what is shown, which is quicker to draw."""
    places = bearing_on(reaches_of(get_model(fit.model), fit.parameters), (axis.start, axis.end))
    if not all(places.values()):
        return fit  # some models need one of each kind
    return replace(fit, parameters=FitParameters(part_of(fit.parameters, places)))


def pitch_axis(track: Contour, fit: Fit | None, axis: TimeAxis, box: Box, is_wide: bool = False) -> PitchAxis:
    """Return an axis that holds every frame in sight, or the model where there are none."""
    hz = voiced_in(track, axis).hz
    if not hz.size:
        hz = track.hz[track.voiced]
    if not hz.size and fit:
        hz = _model_hz(fit, np.linspace(axis.start, axis.end, _COLUMNS))
    hz = hz[np.isfinite(hz)] if np.isfinite(hz).any() else np.array([100.0, 200.0])
    low = math.floor(math.log2(hz.min()) / _HEADROOM - 1) * _HEADROOM
    high = math.ceil(math.log2(hz.max()) / _HEADROOM + 1) * _HEADROOM
    return PitchAxis(2 ** (low - _UNDER * is_wide), 2 ** (high + _OVER * is_wide), box)


def pitch_scale(pitch: PitchAxis) -> list[ScreenMark]:
    marks: list[ScreenMark] = []
    taken = [pitch.box.top - LINE / 2]
    for hz in _ROUND_HZ:
        y = float(pitch.y(hz))
        if pitch.box.bottom + 1 < y and all(abs(y - other) > 1.3 * LINE for other in taken):
            taken.append(y)
            marks.append(segment((LEFT, y), (RIGHT, y), _GRID, THIN))
            marks.append(Text(LEFT - 0.4, y, str(hz), align="right", colour=GREY))
    return [*marks, Text(LEFT - 0.4, taken[0], "F0 (Hz)", align="right", colour=GREY)]


def _dots(x: Array, y: Array, colour: str, size: float) -> list[ScreenMark]:
    """Return dots, with one for those that would cover each other, so that a stray frame always shows."""
    cell = 0.1 if x.size < 4 * _MOST_DOTS else 0.3
    while x.size > _MOST_DOTS:
        _, kept = np.unique(np.rint(x / cell) * 1e4 + np.rint(y / (2 * cell)), return_index=True)
        x, y, cell = x[kept], y[kept], cell * 1.3
    return [Dots(x, y, colour, size)]


def _creak_band(creak: Array, axis: TimeAxis, box: Box) -> list[ScreenMark]:
    """Return a band at the foot of the panel wherever the voice creaks, also if it has no F0 there."""
    edges = np.linspace(axis.start, axis.end, _COLUMNS + 1)
    is_creaky = np.searchsorted(creak[:, 0], edges[1:]) > np.searchsorted(creak[:, 1], edges[:-1])
    x = np.repeat(axis.x(edges[np.array(runs(is_creaky), int).ravel()]), 2)
    y = box.bottom + _CREAK_BAND * np.resize([0, 1, 1, 0], x.size)
    return [Patch(x, y, CREAK)] if x.size else []


def measured_marks(
    track: Contour, doubts: Doubts, axis: TimeAxis, pitch: PitchAxis
) -> tuple[list[ScreenMark], list[tuple[str, str]]]:
    """Return the frames in sight and the creak, with the names and colours for a legend."""
    first, last = np.searchsorted(track.times, (axis.start, axis.end))
    shown = first + np.flatnonzero(track.voiced[first:last])
    times = track.times[shown]
    x, y = axis.x(times), pitch.y(track.hz[shown])
    special = {
        ("doubtful", DOUBTFUL): doubts.doubtful[shown],
        ("set aside", SET_ASIDE): doubts.set_aside[shown],
        ("drawn", DRAWN): track.by_hand.is_drawn(times),
        ("from your pulses", FROM_PULSES): track.by_hand.is_from_pulses(times),
    }
    kinds = {("measured", MEASURED): ~np.any(list(special.values()), axis=0), **special}
    kinds = {entry: own for entry, own in kinds.items() if own.any()}
    size = 1.6 if axis.end - axis.start < 1.5 else 1.2 if axis.end - axis.start < 6 else 0.9
    band = _creak_band(doubts.creak, axis, pitch.box)
    dots = [mark for (_, colour), own in kinds.items() for mark in _dots(x[own], y[own], colour, size)]
    return band + dots, [*kinds, *[("creak", CREAK)] * len(band)]


def creak_at(creak: Array, time: float, above_foot: float) -> Interval | None:
    """Return the stretch of creak whose band a click is on."""
    spans = creak[(creak[:, 0] <= time) & (time <= creak[:, 1])].tolist()
    return Interval(*spans[0]) if spans and above_foot <= _CREAK_BAND + REACH else None


def run_at(frames: Contour, axis: TimeAxis, pitch: PitchAxis, x: float, y: float) -> Interval | None:
    """Return the unbroken run of voiced frames that a click is on, up to a gap or a jump. An octave error is one."""
    distances = distance(axis.x(frames.times) - x, pitch.y(frames.hz) - y)
    if not distances.size or distances.min() > REACH:
        return None
    jumps = np.abs(np.diff(np.log2(frames.hz))) > _JUMP
    gaps = np.diff(frames.times) > max(_GAP, 1.5 * frames.step)
    pieces = np.concatenate([[0], np.cumsum(jumps | gaps)])
    times = frames.times[pieces == pieces[distances.argmin()]]
    margin = min(frames.step, FRAME_STEP) / 2
    return Interval(float(times[0] - margin), float(times[-1] + margin))


def _line(x: Array, y: Array, shown: Array, colour: str, width: float) -> list[ScreenMark]:
    """Return the shown parts of a line. Many pieces become close dots, which take Praat one command."""
    pieces = runs(shown)
    if len(pieces) <= _MOST_PATHS:
        return [Line(x[a:b], y[a:b], colour, width) for a, b in pieces]
    joined = np.flatnonzero(shown[:-1] & shown[1:])
    steps = np.linspace(0, 1, 3 if joined.size > _COLUMNS / 4 else 12, endpoint=False)
    places: Array = np.concatenate([(joined[:, None] + steps).ravel(), np.flatnonzero(shown)])
    indices = np.arange(x.size)
    return _dots(np.interp(places, indices, x), np.interp(places, indices, y), colour, 0.3 * width)


def _measured_near(frames: Contour, times: Array) -> Array:
    reach = max(_NEAR, frames.step, (times[1] - times[0]) / 2)
    return np.searchsorted(frames.times, times + reach) > np.searchsorted(frames.times, times - reach)


def _overlay(trace: Trace, fit: Fit, axis: TimeAxis, pitch: PitchAxis) -> list[ScreenMark]:
    x, y = axis.x(trace.times), pitch.y(trace.values)
    if trace.style in ("marks", "dots"):
        inside = (x >= LEFT) & (x <= RIGHT) & np.isfinite(y)
        return _dots(x[inside], y[inside], COMPONENT, 2.2 if inside.sum() < 150 else 1.0)
    # Sampled anew, since a straight piece may begin and end out of sight.
    times = np.linspace(axis.start, axis.end, _COLUMNS)
    known = np.isfinite(x) & np.isfinite(y)
    spans = [(trace.times[first], trace.times[last - 1]) for first, last in runs(known)]
    if not spans:
        return []
    piece = index_within(spans, times)
    hz = np.exp(np.interp(times, trace.times[known], np.log(trace.values[known])))
    shown = (piece >= 0) & (np.diff(piece, append=piece[-1]) == 0) & chosen_times(fit, times)
    shown &= (hz > pitch.low) & (hz < pitch.high)
    return _line(axis.x(times), pitch.y(hz), shown, COMPONENT, 1.0)


def model_marks(
    fit: Fit, kept: Fit | None, track: Contour, axis: TimeAxis, pitch: PitchAxis
) -> tuple[list[ScreenMark], list[tuple[str, str]]]:
    """Return the marks, and the names and colours for a legend. The model is faint where nothing was measured."""
    fit, times = _in_sight(fit, axis), np.linspace(axis.start, axis.end, _COLUMNS)
    x, y = axis.x(times), pitch.y(_model_hz(fit, times))
    described = np.isfinite(y)
    overlays = get_model(fit.model).overlays(fit.parameters, times)
    marks: list[ScreenMark] = [mark for trace in overlays for mark in _overlay(trace, fit, axis, pitch)]
    legend = [("model", MODEL), *((trace.name, COMPONENT) for trace in overlays)]
    if kept:
        kept_y = pitch.y(_model_hz(_in_sight(kept, axis), times))
        marks += _line(x, kept_y, np.isfinite(kept_y), KEPT, 2.0)
        legend.append(("kept", KEPT))
    firm = described
    if track.voiced.any() and not track.is_sparse:
        firm = described & _measured_near(track.only_voiced(), times)
        marks += _line(x, y, described, _UNMEASURED, 2.0)
    return marks + _line(x, y, firm, MODEL, 2.0), legend


def overview_marks(work: Work, axis: TimeAxis, pitch: PitchAxis) -> list[ScreenMark]:
    """Return the model as dots at the measured frames. In a long view, a line would show false slow waves."""
    times = work.track.times
    shown = work.track.voiced & (times >= axis.start) & (times <= axis.end)
    return _dots(axis.x(times[shown]), pitch.y(work.modelled()[shown]), MODEL, 0.6)


def legend_marks(entries: Sequence[tuple[str, str]], box: Box) -> list[ScreenMark]:
    marks: list[ScreenMark] = []
    x, y = box.left + 0.6, box.top - 0.6 * LINE
    width = sum(text_width(name) + 2.4 for name, _ in entries)
    marks.append(Box(box.left, min(box.left + width, box.right), y - LINE / 2, box.top).filled(WHITE))
    for name, colour in entries:
        marks.append(Box(x, x + 0.7, y - 0.55, y + 0.55).filled(colour))
        marks.append(Text(x + 1, y, name, align="left", colour=GREY))
        x += text_width(name) + 2.4
    return marks
