"""The method of Narusawa, Minematsu, Hirose and Fujisaki, with every stage kept.

1. Correct gross errors and remove microprosody.
2. Bridge the short gaps, and smooth with piecewise cubics.
3. Read accent commands off the extrema of the derivative (`narusawa_accents`).
4. Read Fb and phrase commands off what those leave unexplained (`narusawa_phrases`).
5. Refine this first approximation by analysis-by-synthesis.

The paper leaves its thresholds open, and refers to an earlier one for microprosody, smoothing and the
phrase commands. The constants here are pyf0's, and the manual lists them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.contour import Contour
from ...core.model import Parameters
from ...core.options import Settings
from ...core.smoothing import bridged, interpolated, piecewise_cubic, without_microprosody
from ...core.units import FRAME_STEP, Array
from ...core.utterance import Utterance
from ...segments.pauses import voiced_stretches
from ...tracking.cleaning import gross_errors
from ...tracking.frames import Frames, frames_of, require_voicing
from .automatic import no_commands
from .criteria import Criteria
from .equations import Commands, accent_component, log_f0
from .evidence import only_measured
from .guide import Guide, find_guide
from .narusawa_accents import Extremum, accents_from_extrema, derivative_extrema, joined_halves
from .narusawa_phrases import phrases_from_residual
from .polish import FINE_TOLERANCE, polish_measured, sized
from .windows import by_windows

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
    """Frames that are too quiet become unvoiced, and other gross errors are bridged."""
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
    """Each stretch between long pauses is smoothed, and read for accent commands, on its own."""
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
    """The accent commands cut to their limits and clear of each other, without those that have no room."""
    accents = guide.accents(*rows.T)
    accents["t1"] = np.maximum(accents["t1"], accents["early1"])
    accents["t2"] = np.minimum(accents["t2"], accents["late2"])
    latest_offset = np.maximum.accumulate(accents["t2"])
    accents["t1"][1:] = np.maximum(accents["t1"][1:], latest_offset[:-1])
    long_enough = accents["t2"] - accents["t1"] >= least_duration
    starts_in_time = accents["t1"] <= accents["late1"]
    return accents[long_enough & starts_in_time]


def plain_criteria(commands: Commands, settings: Settings) -> Criteria:
    """Least squares in log F0, with no penalty and no allowance for outliers."""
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
    """Least squares, repeated while it shows commands to be too small or to be halves of one."""
    while True:
        fit = polish_measured(sized(commands, frames, criteria), frames, criteria, FINE_TOLERANCE).commands
        phrases = fit.phrases[fit.phrases["ap"] > criteria.least_phrase + _SIZE_SLACK]
        accents = fit.accents[fit.accents["aa"] > criteria.least_accent + _SIZE_SLACK]
        commands = fit.having(phrases, joined_halves(accents))
        if len(commands) == len(fit):
            return fit
