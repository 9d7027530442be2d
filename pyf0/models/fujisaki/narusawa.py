"""The method of Narusawa, Minematsu, Hirose and Fujisaki, with every stage kept.

1. Correct gross errors and remove microprosody.
2. Bridge the short gaps, and smooth with piecewise cubics.
3. Read accent commands off the extrema of the derivative.
4. Read Fb and phrase commands off what those leave unexplained.
5. Refine this first approximation by analysis-by-synthesis.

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
from ...core.results import BaseResult, Table, call_above
from ...core.smoothing import bridged, interpolated, piecewise_cubic, without_microprosody
from ...core.units import FRAME_STEP, Array
from ...core.utterance import Utterance
from ...segments.pauses import voiced_stretches
from ...tracking.cleaning import gross_errors
from ...tracking.frames import Frames, frames_of, require_voicing
from .criteria import Criteria, no_commands, only_measured
from .equations import SETTLED, Commands, accent_component, log_f0, phrase_response
from .guide import Guide, find_guide
from .polish import FINE_TOLERANCE, by_windows, polish_measured, sized

_LOG_DECIMALS = 9  # log F0 is rounded as in all frames, so that no decision turns on a last digit
_LONG_PAUSE = 0.3  # s without voicing; a shorter gap is bridged, and a longer one parts the smoothing
_FEWEST_SMOOTHED = 5  # frames; a cubic passes through any four
_FB_QUANTILE = 0.06  # of the residual: its floor, above the dips that mistimed accent commands leave
_SIZE_SLACK = 1e-6  # Ap or Aa; this near the least size is at it

# Analysis-by-synthesis is least squares. Its priors are wide, and only hold what the frames leave open.
_NOISE = 0.03  # log F0, or half a semitone
_FB_SD = 0.5  # log F0
_SIZE_SD = 1.0  # Ap or Aa
_TIME_SD = 0.1  # s; about the error of a first approximation


@dataclass(frozen=True, eq=False, repr=False)
class Stages(BaseResult):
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
    _methods: str = ""

    def methods(self) -> str:
        return self._methods or super().methods()

    def _rows(self) -> Table:
        names = (
            "measured",
            "corrected",
            "without_microprosody",
            "interpolated",
            "smoothed",
            "derivative",
            "residual",
            "integral",
        )
        return [
            {"time": time} | {name: float(getattr(self, name)[frame]) for name in names}
            for frame, time in enumerate(self.times.tolist())
        ]

    def _figure(self) -> object:
        return call_above("pyf0.pictures.layout:stages_picture", self)

    def __repr__(self) -> str:
        return f"<Stages of Narusawa's method: {self.times.size} frames>"


class Cleaned(NamedTuple):
    """The track, its log F0 without gross errors and then without microprosody, and the frames that remain."""

    track: Contour
    corrected: Array
    log_hz: Array
    frames: Frames


class _Smoothed(NamedTuple):
    """Log F0 and its derivative at each frame, NaN in pauses, and a row of t1, t2 and aa for each command."""

    interpolated: Array
    log_hz: Array
    derivative: Array
    accents: Array


def run_stages(utterance: Utterance, settings: Settings) -> Stages:
    track, corrected, log_hz, frames = cleaned(utterance, settings)
    times = FRAME_STEP * np.arange(track.times.size)
    guide = find_guide(utterance, frames, settings)

    smoothed = _smoothed(times, log_hz, settings)
    accents = _within_limits(smoothed.accents, guide, settings["least_duration"])
    first = no_commands(0.0, settings).having(accents=accents)

    without_accents = smoothed.log_hz - accent_component(first.parameters(), times)
    log_fb = float(
        np.log(settings["fb"]) if settings["fb"] else np.nanquantile(without_accents, _FB_QUANTILE)
    )
    residual = without_accents - log_fb
    phrases, integral = phrases_from_residual(times, residual, guide, settings["alpha"])
    first = replace(first, log_fb=log_fb, phrases=phrases)
    if not settings["fb"]:
        mean_error = float(np.nanmean(smoothed.log_hz - log_f0(first.parameters(), times)))
        first = replace(first, log_fb=log_fb + mean_error)

    refined = by_windows(first, frames, plain_criteria(first, settings), _analysis_by_synthesis)
    final = only_measured(refined, frames)
    return Stages(
        times=track.times,
        measured=track.hz,
        corrected=np.exp(corrected),
        without_microprosody=np.exp(log_hz),
        interpolated=np.exp(smoothed.interpolated),
        smoothed=np.exp(smoothed.log_hz),
        derivative=smoothed.derivative,
        residual=residual,
        integral=integral,
        first_approximation=first.parameters(frames.origin),
        final=final.parameters(frames.origin) | {"method": "narusawa"},
        set_aside=frames.set_aside,
        note=guide.note,
    )


def cleaned(utterance: Utterance, settings: Settings) -> Cleaned:
    """Clean the track: frames that are too quiet become unvoiced, and other gross errors are bridged."""
    track = utterance.contour.regular()
    require_voicing(track)
    measured = np.round(np.log(track.hz), _LOG_DECIMALS)
    quiet = gross_errors(track, utterance.power, octave_repair=False)
    errors = quiet | gross_errors(track, utterance.power, settings["octave_repair"])
    without_errors = np.where(errors, np.nan, measured)
    corrected = np.where(track.voiced & ~quiet, bridged(without_errors), np.nan)
    log_hz = without_microprosody(corrected)

    clean_track = Contour(track.times, np.exp(log_hz), track.start, track.end)
    frames = frames_of(clean_track, errors=np.zeros(log_hz.size, bool))
    equal_trust = np.ones(frames.times.size)
    frames = replace(frames, trust=equal_trust, set_aside=track.times[errors])
    return Cleaned(track, corrected, log_hz, frames)


def _smoothed(times: Array, log_hz: Array, settings: Settings) -> _Smoothed:
    """Smooth each stretch between long pauses on its own, and read its accent commands."""
    filled, smooth, derivative = (np.full(times.size, np.nan) for _ in range(3))
    accents: list[list[float]] = []
    for start, end in voiced_stretches(times[~np.isnan(log_hz)], _LONG_PAUSE):
        part = slice(round(start / FRAME_STEP), round(end / FRAME_STEP) + 1)
        filled[part] = interpolated(log_hz[part])
        if part.stop - part.start < _FEWEST_SMOOTHED:
            smooth[part] = filled[part]
            continue
        curve = piecewise_cubic(times[part], filled[part])
        smooth[part] = curve(times[part])
        derivative[part] = curve(times[part], nu=1)
        extrema: list[list[Extremum]] = derivative_extrema(curve, settings["mora"])
        accents += accents_from_extrema(extrema, start, end, settings["beta"])
    return _Smoothed(filled, smooth, derivative, np.array(accents).reshape(-1, 3))


def _within_limits(rows: Array, guide: Guide, least_duration: float) -> Array:
    """Return the accent commands cut to their limits and clear of each other, without those that have no room."""
    accents = guide.accents(*rows.T)
    accents["t1"] = np.maximum(accents["t1"], accents["early1"])
    accents["t2"] = np.minimum(accents["t2"], accents["late2"])
    latest_offset = np.maximum.accumulate(accents["t2"])
    accents["t1"][1:] = np.maximum(accents["t1"][1:], latest_offset[:-1])
    long_enough = accents["t2"] - accents["t1"] >= least_duration
    starts_in_time = accents["t1"] <= accents["late1"]
    return accents[long_enough & starts_in_time]


def plain_criteria(commands: Commands, settings: Settings) -> Criteria:
    """Return the criteria of least squares in log F0, with no penalty and no allowance for outliers."""
    return Criteria(
        noise=_NOISE,
        log_fb=commands.log_fb,
        fb_sd=0.0 if settings["fb"] else _FB_SD,
        least_duration=settings["least_duration"],
        least_accent=settings["least_amplitude"],
        least_phrase=settings["least_amplitude"],
        accent_sd=_SIZE_SD,
        phrase_sd=_SIZE_SD,
        time_sd=_TIME_SD,
        fit_alpha=settings["fit_alpha"],
        fit_beta=settings["fit_beta"],
    )


def _analysis_by_synthesis(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    """Polish the commands, again and again while some prove too small or to be halves of one."""
    while True:
        fit = polish_measured(sized(commands, frames, criteria), frames, criteria, FINE_TOLERANCE).commands
        phrases = fit.phrases[fit.phrases["ap"] > criteria.least_phrase + _SIZE_SLACK]
        accents = fit.accents[fit.accents["aa"] > criteria.least_accent + _SIZE_SLACK]
        commands = fit.having(phrases, joined_halves(accents))
        if len(commands) == len(fit):
            return fit


# ------------------------------------------------------------------------------------------------------------
# First approximations of the accent commands, from where the smoothed contour rises and falls fastest.

_LEAST_SLOPE = 0.6  # log F0 a second; extrema of the derivative below this are noise
_RIPPLE = 0.3  # share of the smaller of two extrema; a slope that stays above it between them is one movement
# The weaker step of a rise or fall in two must be steeper, since a phrase component and the consonants
# add to a movement that is under way.
_SECOND_SLOPE = 1.3  # log F0 a second
_LEAST_STEP = 0.08  # Aa; a consonant can make a smaller step between two commands that touch
_LEAST_GAP = 0.03  # s; commands nearer than this touch, since the response hardly dips between them
_EDGE_LEAD = 0.15  # s outside the voicing, for an onset or offset whose rise or fall was not heard


class Extremum(NamedTuple):
    time: float  # s
    slope: float  # log F0 a second


def derivative_extrema(curve: Any, mora: float) -> list[list[Extremum]]:
    """Return, for each stretch in which the piecewise cubic's derivative keeps its sign, its one or two
    largest extrema.
    """
    inflections = curve.derivative(2).roots(discontinuity=True, extrapolate=False)
    ends = curve.x[[0, -1]]
    times = np.unique(np.concatenate([ends, inflections[~np.isnan(inflections)]]))
    slopes = curve.derivative()(times)

    padded = np.pad(slopes, 1)
    beyond_previous = slopes * (slopes - padded[:-2]) >= 0
    beyond_next = slopes * (slopes - padded[2:]) >= 0
    is_extremum = beyond_previous & beyond_next & (np.abs(slopes) >= _LEAST_SLOPE)

    changes_sign = np.diff(np.sign(slopes)) != 0
    stretch_of = np.concatenate([[0], np.cumsum(changes_sign)])
    by_stretch = groupby(np.flatnonzero(is_extremum).tolist(), key=lambda index: stretch_of[index])
    return [_largest_extrema(list(indices), times, slopes, mora) for _, indices in by_stretch]


def _largest_extrema(indices: list[int], times: Array, slopes: Array, mora: float) -> list[Extremum]:
    steepness = np.abs(slopes)
    largest = sorted(indices, key=lambda index: -steepness[index])[:2]
    dip = steepness[min(largest) : max(largest) + 1].min()
    is_ripple = dip > _RIPPLE * steepness[largest[-1]]
    if is_ripple:
        largest = largest[:1]
    extrema = [Extremum(float(times[index]), float(slopes[index])) for index in sorted(largest)]
    if len(extrema) == 2:
        first, second = extrema
        if second.time - first.time < mora / 2:  # too close for a command between them
            return [Extremum((first.time + second.time) / 2, first.slope + second.slope)]
    return extrema


def _movements(groups: list[list[Extremum]]) -> list[list[Extremum]]:
    """Return rises and falls by turns, each as its one or two steepest extrema in order of time."""
    movements = []
    for _, same_way in groupby(groups, key=lambda group: group[0].slope > 0):
        extrema = [extremum for group in same_way for extremum in group]
        steepest = sorted(extrema, key=lambda extremum: -abs(extremum.slope))[:2]
        steps = [steepest[0], *(second for second in steepest[1:] if abs(second.slope) >= _SECOND_SLOPE)]
        movements.append(sorted(steps))
    return movements


def _total_slope(movement: list[Extremum]) -> float:
    return sum(extremum.slope for extremum in movement)


def accents_from_extrema(
    groups: list[list[Extremum]], start: float, end: float, beta: float
) -> list[list[float]]:
    """Return the t1, t2 and aa of each command in the voicing from `start` to `end`."""
    movements = _movements(groups)
    if not movements:
        return []
    starts_with_fall = movements[0][0].slope < 0
    if starts_with_fall:
        unheard_rise = Extremum(start - _EDGE_LEAD + 1 / beta, -_total_slope(movements[0]))
        movements.insert(0, [unheard_rise])
    ends_with_rise = movements[-1][0].slope > 0
    if ends_with_rise:
        unheard_fall = Extremum(end + _EDGE_LEAD, -_total_slope(movements[-1]))
        movements.append([unheard_fall])

    # A rise and the fall after it make one command. A rise or fall in two steps adds a lower one beside it.
    spans = []
    for rise, fall in zip(movements[::2], movements[1::2], strict=True):
        if len(rise) == 2:
            spans.append((rise[0].time, rise[1].time, rise[0].slope))
        mean_steepness = (_total_slope(rise) - _total_slope(fall)) / 2
        spans.append((rise[-1].time, fall[0].time, mean_steepness))
        if len(fall) == 2:
            spans.append((fall[0].time, fall[1].time, -fall[1].slope))

    # The response to a step of size aa is steepest 1 / beta after it, with the slope aa * beta / e.
    delay = 1 / beta
    return [[rising - delay, falling - delay, slope * np.e / beta] for rising, falling, slope in spans]


def joined_halves(accents: Array) -> Array:
    """Join neighbours that touch and are equally high, since they give the contour of one command."""
    joined = accents.copy()
    kept = np.ones(len(accents), bool)
    for index in range(1, len(accents)):
        first, second = joined[index - 1], joined[index]
        touches = second["t1"] - first["t2"] < _LEAST_GAP
        is_level = abs(second["aa"] - first["aa"]) < _LEAST_STEP
        no_pause_between = second["t2"] <= first["late2"]
        if touches and is_level and no_pause_between:
            for onset_field in ("t1", "early1", "late1"):
                second[onset_field] = first[onset_field]
            kept[index - 1] = False
    return joined[kept]


# ------------------------------------------------------------------------------------------------------------
# First approximations of the phrase commands, from what the accent commands leave unexplained.
# Left to right, the area under that residual is summed. When it passes a threshold, a command goes near where
# it began to grow, and the command's response is taken off the residual.

_RESIDUAL_TOLERANCE = 0.06  # log F0, or a semitone; the accent commands are that rough, so less adds no area
_AREA_THRESHOLD = 0.025  # log F0 times seconds; about what a small phrase command gathers while it rises
_PHRASE_SPACING = 0.5  # s at least; closer commands would only patch the last one's size
_LOOKAHEAD = 0.9  # s of residual that a command is matched to, until its response has halved
# A command is tried from 0.05 s after the area began to grow to 0.35 s before, since its response starts slowly.
_LEADS = FRAME_STEP * np.arange(-5, 36)
_LEAST_ENERGY = 1e-9  # a response that reaches no frame has none, and we divide by it


def phrases_from_residual(times: Array, residual: Array, guide: Guide, alpha: float) -> tuple[Array, Array]:
    """Return the commands, and the running area at each frame. `residual` is in log F0, and NaN in pauses."""
    unexplained = residual.copy()
    integral = np.full(times.size, np.nan)
    found = []
    earliest = -np.inf
    area, growing_since = 0.0, 0
    for frame in np.flatnonzero(~np.isnan(residual)).tolist():
        follows_pause = np.isnan(residual[frame - 1])
        if area <= 0 or follows_pause:
            area, growing_since = 0.0, frame
        area = max(area + (unexplained[frame] - _RESIDUAL_TOLERANCE) * FRAME_STEP, 0.0)
        integral[frame] = area
        if area < _AREA_THRESHOLD:
            continue
        area = 0.0

        candidates = times[growing_since] - _LEADS
        candidates = candidates[guide.allows_phrase(candidates) & (candidates >= earliest)]
        ahead = slice(growing_since, growing_since + round(_LOOKAHEAD / FRAME_STEP))
        command = _best_match(candidates, times[ahead], unexplained[ahead], alpha)
        if command is None:
            continue
        found.append(command)
        t0, ap = command
        reach = slice(growing_since, growing_since + round(SETTLED / alpha / FRAME_STEP))
        unexplained[reach] -= ap * phrase_response(times[reach] - t0, alpha)
        earliest = t0 + _PHRASE_SPACING
    return guide.phrases(*np.array(found).reshape(-1, 2).T), integral


def _best_match(candidates: Array, times: Array, residual: Array, alpha: float) -> tuple[float, float] | None:
    """Return the t0 among the candidates, and the ap, that fit the residual best. None if no positive ap does."""
    measured = ~np.isnan(residual)
    responses = phrase_response(times[measured] - candidates[:, None], alpha)
    match = responses @ residual[measured]
    if not (match > 0).any():
        return None
    energy = (responses**2).sum(axis=1) + _LEAST_ENERGY
    best = int(np.argmax(match / np.sqrt(energy)))
    return candidates[best], match[best] / energy[best]
