"""The method of Narusawa, Minematsu, Hirose and Fujisaki, with every stage kept.

The paper leaves its thresholds open, and refers to an earlier one for microprosody, smoothing and the
phrase commands. The constants here are pyf0's, and the manual lists them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import Contour
from ...core.model import Parameters
from ...core.options import Settings
from ...core.units import FRAME_STEP, Array
from ...core.utterance import Utterance
from ...prepare.cleaning import gross_errors
from ...prepare.frames import Frames, frames_of, require_voicing
from ...prepare.pauses import voiced_stretches
from ...prepare.smoothing import bridged, interpolated, piecewise_cubic, without_microprosody
from .automatic import no_commands
from .criteria import Criteria
from .equations import Commands, accent_component, log_f0, phrase_response
from .evidence import only_measured
from .guide import Guide, find_guide
from .polish import FINE_TOLERANCE, polish_measured, polished
from .windows import by_windows

_LEAST_SLOPE = 0.6  # log F0 a second: extrema of the derivative below this are noise
_RIPPLE = 0.3
_LONG_PAUSE = 0.3
_AREA_THRESHOLD = 0.02  # log F0 times seconds
_PHRASE_SPACING = 0.7
_PHRASE_LOOKAHEAD = 0.7
_RESIDUAL_TOLERANCE = 0.03
_EDGE_LEAD = 0.15


@dataclass(frozen=True, eq=False)
class Stages:
    """The panels of the paper's figure 2, on 10 ms frames at `times`, NaN where a stage has no value.

    Contours are in Hz. `derivative` is in log F0 a second, `residual` in log F0 above Fb once the accent
    components are removed, and `integral` is its running area since the last phrase command.
    `first_approximation` and `final` are the parameters before and after analysis-by-synthesis.
    """

    times: Array
    measured: Array
    corrected: Array
    without_microprosody: Array
    interpolated: Array
    smoothed: Array
    derivative: Array
    residual: Array
    integral: Array
    first_approximation: Parameters
    final: Parameters
    set_aside: Array
    note: str


class Extremum(NamedTuple):
    time: float
    slope: float


def derivative_extrema(curve: Any, mora: float) -> list[list[Extremum]]:
    """For each stretch in which the derivative keeps its sign, its one or two largest extrema."""
    slope = curve.derivative()
    bends = curve.derivative(2).roots(discontinuity=True, extrapolate=False)
    times = np.unique(np.concatenate([curve.x[[0, -1]], bends[~np.isnan(bends)]]))
    size = slope(times)
    around = np.pad(size, 1)
    crest = (
        (size * (size - around[:-2]) >= 0)
        & (size * (size - around[2:]) >= 0)
        & (np.abs(size) >= _LEAST_SLOPE)
    )
    stretch = np.concatenate([[0], np.cumsum(np.diff(np.sign(size)) != 0)])
    groups = []
    for _, members in groupby(np.flatnonzero(crest), key=lambda index: stretch[index]):
        largest = sorted(members, key=lambda index: -abs(size[index]))[:2]
        # Two crests with no real dip between them are a ripple of the smoothing.
        first, last = min(largest), max(largest)
        if np.abs(size[first : last + 1]).min() > _RIPPLE * abs(size[largest[-1]]):
            largest = largest[:1]
        group = [Extremum(float(times[index]), float(size[index])) for index in sorted(largest)]
        if len(group) == 2 and group[1].time - group[0].time < mora / 2:
            group = [Extremum((group[0].time + group[1].time) / 2, group[0].slope + group[1].slope)]
        groups.append(group)
    return groups


def accents_from_extrema(
    groups: list[list[Extremum]], start: float, end: float, beta: float
) -> list[list[float]]:
    """Onset, offset and amplitude. A step of size A is steepest, at A * beta / e, 1 / beta after it begins."""
    commands = []
    sides = [
        [e for group in same for e in group]
        for _, same in groupby(groups, key=lambda group: group[0].slope > 0)
    ]
    sides = [sorted(sorted(side, key=lambda e: -abs(e.slope))[:2]) for side in sides]
    if sides and sides[0][0].slope < 0:
        sides.insert(0, [Extremum(start - _EDGE_LEAD + 1 / beta, -sum(e.slope for e in sides[0]))])
    if sides and sides[-1][0].slope > 0:
        sides.append([Extremum(end + _EDGE_LEAD, -sum(e.slope for e in sides[-1]))])
    for rises, falls in zip(sides[::2], sides[1::2], strict=True):
        if len(rises) == 2:
            commands.append([rises[0].time, rises[1].time, rises[0].slope])
        peak = (sum(e.slope for e in rises) - sum(e.slope for e in falls)) / 2
        commands.append([rises[-1].time, falls[0].time, peak])
        if len(falls) == 2:
            commands.append([falls[0].time, falls[1].time, -falls[1].slope])
    return [[t1 - 1 / beta, t2 - 1 / beta, slope * np.e / beta] for t1, t2, slope in commands]


def _phrases(times: Array, residual: Array, guide: Guide, alpha: float) -> tuple[list[list[float]], Array]:
    """Left to right: a command goes where the area under what is still unexplained began to grow."""
    left, integral = residual.copy(), np.full(times.size, np.nan)
    found: list[list[float]] = []
    area, since = 0.0, 0
    for index in np.flatnonzero(~np.isnan(residual)).tolist():
        if area <= 0 or np.isnan(residual[index - 1]):
            area, since = 0.0, index
        area = integral[index] = max(area + (left[index] - _RESIDUAL_TOLERANCE) * FRAME_STEP, 0.0)
        if area < _AREA_THRESHOLD:
            continue
        area = 0.0
        starts = times[since] - FRAME_STEP * np.arange(-5, 36)
        starts = starts[
            guide.allows_phrase(starts) & (starts >= (found[-1][0] + _PHRASE_SPACING if found else -np.inf))
        ]
        ahead = np.arange(since, min(since + round(_PHRASE_LOOKAHEAD / FRAME_STEP), times.size))
        ahead = ahead[~np.isnan(left[ahead])]
        shapes = phrase_response(times[ahead] - starts[:, None], alpha)
        match, energy = shapes @ left[ahead], (shapes**2).sum(axis=1) + 1e-9
        if starts.size and match.max() > 0:
            best = int(np.argmax(match / np.sqrt(energy)))
            found.append([starts[best], match[best] / energy[best]])
            reach = slice(since, since + round(26 / alpha / FRAME_STEP))
            left[reach] -= found[-1][1] * phrase_response(times[reach] - starts[best], alpha)
    return found, integral


def _smooth(times: Array, log_hz: Array, settings: Settings) -> tuple[Array, Array, Array, Array]:
    """The interpolated and smoothed contours, the derivative, and the first accent commands."""
    filled, smooth, derivative = (np.full(times.size, np.nan) for _ in range(3))
    accents: list[list[float]] = []
    for start, end in voiced_stretches(times[~np.isnan(log_hz)], _LONG_PAUSE):
        part = slice(round(start / FRAME_STEP), round(end / FRAME_STEP) + 1)
        filled[part] = smooth[part] = interpolated(log_hz[part])
        if part.stop - part.start >= 5:
            curve = piecewise_cubic(times[part], filled[part])
            smooth[part], derivative[part] = curve(times[part]), curve(times[part], 1)
            accents += accents_from_extrema(
                derivative_extrema(curve, settings["mora"]), start, end, settings["beta"]
            )
    return filled, smooth, derivative, np.array(accents).reshape(-1, 3)


def _allowed(accents: Array, guide: Guide, least_duration: float) -> Array:
    """The first approximations inside their limits, without those that leave no room."""
    made = guide.accents(*accents.T)
    made["t1"], made["t2"] = np.maximum(made["t1"], made["early1"]), np.minimum(made["t2"], made["late2"])
    made["t1"][1:] = np.maximum(made["t1"][1:], np.maximum.accumulate(made["t2"])[:-1])
    return made[(made["t2"] - made["t1"] >= least_duration) & (made["t1"] <= made["late1"])]


def _analyse(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    """Analysis-by-synthesis. A command that it shrinks to the least size allowed was never there."""
    fit = polished(commands, frames, criteria)
    phrases, accents = (
        fit.phrases["ap"] > criteria.least_phrase + 1e-6,
        fit.accents["aa"] > criteria.least_accent + 1e-6,
    )
    kept = fit.having(fit.phrases[phrases], fit.accents[accents])
    return polish_measured(kept, frames, criteria, FINE_TOLERANCE).commands


def plain_criteria(commands: Commands, settings: Settings) -> Criteria:
    """Least squares in log F0; the priors are only wide enough to hold what the frames leave open."""
    least = settings["least_amplitude"]
    return Criteria(
        *(0.03, commands.log_fb, 0.0 if settings["fb"] else 0.5, settings["least_duration"], least, least),
        accent_sd=1.0,
        phrase_sd=1.0,
        time_sd=0.3,
        fit_alpha=settings["fit_alpha"],
        fit_beta=settings["fit_beta"],
    )


class Cleaned(NamedTuple):
    """The track, its log F0 without gross errors and then without microprosody, and the frames that remain."""

    track: Contour
    corrected: Array
    log_hz: Array
    frames: Frames


def cleaned(utterance: Utterance, settings: Settings) -> Cleaned:
    track = utterance.contour.regular()
    require_voicing(track)
    measured = np.round(np.log(track.hz), 9)
    quiet = gross_errors(track, utterance.power, octave_repair=False)
    errors = quiet | gross_errors(track, utterance.power, settings["octave_repair"])
    corrected = np.where(track.voiced & ~quiet, bridged(np.where(errors, np.nan, measured)), np.nan)
    log_hz = without_microprosody(corrected)
    frames = frames_of(
        Contour(track.times, np.exp(log_hz), track.start, track.end), np.zeros(log_hz.size, bool)
    )
    frames = replace(frames, trust=np.ones(frames.times.size), set_aside=track.times[errors])
    return Cleaned(track, corrected, log_hz, frames)


def run_stages(utterance: Utterance, settings: Settings) -> Stages:
    track, corrected, log_hz, frames = cleaned(utterance, settings)
    times = FRAME_STEP * np.arange(track.times.size)
    guide = find_guide(utterance, frames, settings)

    filled, smooth, derivative, accents = _smooth(times, log_hz, settings)
    first = no_commands(0.0, settings).having(accents=_allowed(accents, guide, settings["least_duration"]))
    residual = smooth - accent_component(first.parameters(), times)
    log_fb = float(np.log(settings["fb"]) if settings["fb"] else np.nanquantile(residual, 0.02))
    phrases, integral = _phrases(times, residual - log_fb, guide, settings["alpha"])
    first = replace(first, log_fb=log_fb, phrases=guide.phrases(*np.array(phrases).reshape(-1, 2).T))
    if not settings["fb"]:
        first = replace(first, log_fb=log_fb + float(np.nanmean(smooth - log_f0(first.parameters(), times))))
    final = only_measured(by_windows(first, frames, plain_criteria(first, settings), _analyse), frames)
    return Stages(
        track.times,
        track.hz,
        corrected=np.exp(corrected),
        without_microprosody=np.exp(log_hz),
        interpolated=np.exp(filled),
        smoothed=np.exp(smooth),
        derivative=derivative,
        residual=residual - log_fb,
        integral=integral,
        first_approximation=first.parameters(frames.origin),
        final=final.parameters(frames.origin) | {"method": "narusawa"},
        set_aside=frames.set_aside,
        note=guide.note,
    )
