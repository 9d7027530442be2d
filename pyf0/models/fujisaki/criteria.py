"""What makes a set of commands good: its costs, its bounds, and measured frames that bear on each command."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.options import Settings
from ...core.smoothing import gaussian_smoothed
from ...core.units import FRAME_STEP, SAME_TIME, Array
from ...tracking.frames import Frames
from .equations import ACCENT, PHRASE, Commands, phrase_response, step_response

LEAST_PHRASE_SPACING = 0.3  # s; closer phrase commands have responses too alike to tell apart
LARGEST_COMMAND = 2.0  # Ap or Aa; far beyond speech, so it only stops a size that runs away

_SMOOTHING = 4.0  # frames; the Gaussian's width, which lets an accent response through but not jitter
_LARGEST_ROUGHNESS = 0.08  # log F0; a frame further off is an outlier, and counts as only this far
_SD_PER_MEAN_DEVIATION = np.sqrt(np.pi / 2)  # of a normal distribution
_LEAST_NOISE = 0.022  # log F0, or 0.4 st; the model misses even a smooth contour
_NOISE_PER_ROUGHNESS = 2.1  # above 1, since neighbouring frames err together and so tell less
# The same two for accent commands, which follow less detail than tone commands and have firmer priors.
_ACCENT_LEAST_NOISE, _ACCENT_NOISE_PER_ROUGHNESS = 0.026, 1.78
_LOW_QUANTILES = np.linspace(0.02, 0.1, 5)  # their mean is the speaker's low F0, whatever a few frames do
_FB_BELOW_LOWS = 0.11  # log F0, or 1.9 st; even the lowest F0 holds some phrase component
_FB_SD = 0.07  # log F0, or 1.2 st; how sure we are of that in a short utterance
_FRAMES_TO_HALVE_FB_SD = 1500  # 15 s of voicing; so much speech is likely to have reached its lows
_ACCENT_SD = 0.4  # Aa; wide, so that the frames decide
_TIME_SD = 0.2  # s; wide too: it only holds a time that the frames leave open
_OUTLIER = 6.0  # times the noise, as in the search


@dataclass(frozen=True)
class Criteria:
    """Costs are negative log probabilities. Each `_sd` is the width of a Gaussian prior."""

    noise: float  # log F0; the error that costs one frame 1/2
    log_fb: float  # the expected baseline, in log Hz
    fb_sd: float  # log F0; 0 fixes Fb
    least_duration: float  # s, of an accent command
    least_accent: float  # Aa; a negative value allows negative commands
    least_phrase: float  # Ap
    penalty: float = 0.0  # the cost of one more command
    usual_accent: float = 0.3  # Aa
    accent_sd: float = 0.25  # Aa, around `usual_accent`
    phrase_sd: float = 0.2  # Ap, around each command's `usual` size
    time_sd: float = 0.1  # s, around the time that polishing starts from
    robust: float = np.inf  # log F0; a larger error counts by its size, not its square
    fit_alpha: bool = False
    fit_beta: bool = False
    # In a window of a long recording, commands keep to the times (s) that those outside it leave.
    phrase_room: tuple[float, float] = (-np.inf, np.inf)
    accent_room: tuple[float, float] = (-np.inf, np.inf)

    @property
    def window(self) -> tuple[float, float]:
        """Where there is room for a new command of either kind."""
        start = max(self.phrase_room[0], self.accent_room[0])
        end = min(self.phrase_room[1], self.accent_room[1])
        return start, end


def accent_criteria(frames: Frames, settings: Settings) -> Criteria:
    return criteria_for(frames, settings, _ACCENT_LEAST_NOISE, _ACCENT_NOISE_PER_ROUGHNESS)


def criteria_for(
    frames: Frames,
    settings: Settings,
    least_noise: float = _LEAST_NOISE,
    noise_per_roughness: float = _NOISE_PER_ROUGHNESS,
) -> Criteria:
    noise = float(np.hypot(least_noise, noise_per_roughness * roughness(frames)))
    if settings["fb"]:
        log_fb, fb_sd = float(np.log(settings["fb"])), 0.0
    else:
        log_fb, fb_sd = _expected_baseline(frames)
    return Criteria(
        noise=noise,
        log_fb=log_fb,
        fb_sd=fb_sd,
        least_duration=settings["least_duration"],
        least_accent=settings["least_amplitude"],
        least_phrase=settings["least_amplitude"],
        penalty=settings["penalty"],
        accent_sd=_ACCENT_SD,
        time_sd=_TIME_SD,
        robust=_OUTLIER * noise,
        fit_alpha=settings["fit_alpha"],
        fit_beta=settings["fit_beta"],
    )


def _expected_baseline(frames: Frames) -> tuple[float, float]:
    """Return log Fb and its standard deviation: a little under the lowest F0, more firmly the more speech there is."""
    lows = float(np.quantile(frames.log_hz, _LOW_QUANTILES).mean())
    firmness = 1 + (frames.times.size / _FRAMES_TO_HALVE_FB_SD) ** 2
    return lows - _FB_BELOW_LOWS, _FB_SD / firmness


def roughness(frames: Frames) -> float:
    """Return the standard deviation of the movements in log F0 that are too quick for any command."""
    grid = np.arange(round(frames.times[-1] / FRAME_STEP) + 1) * FRAME_STEP
    unbroken = np.interp(grid, frames.times, frames.log_hz)
    once = gaussian_smoothed(unbroken, _SMOOTHING)
    twice = gaussian_smoothed(once, _SMOOTHING)
    slow = 2 * once - twice  # gives back what smoothing takes from real peaks
    quick = frames.log_hz - np.interp(frames.times, grid, slow)
    deviations = np.minimum(np.abs(quick), _LARGEST_ROUGHNESS)
    return float(np.average(deviations, weights=frames.trust) * _SD_PER_MEAN_DEVIATION)


def no_commands(log_fb: float, settings: Settings) -> Commands:
    return Commands(
        log_fb,
        settings["alpha"],
        settings["beta"],
        settings["gamma"],
        phrases=np.zeros(0, PHRASE),
        accents=np.zeros(0, ACCENT),
    )


# ------------------------------------------------------------------------------------------------------------
# Which commands the measured frames bear on. The size of any other would be its prior's, not the speaker's.

_FEWEST_FRAMES = 2  # one frame cannot tell a command's size from its time
_LEAST_SHARE = 0.1  # of a response's peak; a frame further out on its flanks does not count
# Trust times squared response, summed over the frames. This much fixes a size to within 0.3 where log F0
# has an error of 0.05, so with less the prior has more say than the frames.
_LEAST_ENERGY = 0.03
_RESPONSE_REACH = 6.0  # time constants after which a response is under a twentieth of its peak
_PEAK_LAGS = np.array([[0.0], [0.5], [1.0]])  # time constants after its end, between which a response peaks


def _frames_near(starts: Array, ends: Array, frames: Frames) -> tuple[Array, Array, Array]:
    """Return the frames of all these spans, one span after another: the span's number, and the frame's time
    and trust.
    """
    first = frames.times.searchsorted(starts - SAME_TIME)
    counts = np.maximum(frames.times.searchsorted(ends - SAME_TIME) - first, 0)
    span = np.arange(starts.size).repeat(counts)
    frame = np.arange(span.size) + (first + counts - counts.cumsum())[span]
    return span, frames.times[frame], frames.trust[frame]


def _are_measured(command: Array, response: Array, trust: Array, peaks: Array) -> Array:
    frame_counts = np.bincount(command, response >= _LEAST_SHARE * peaks[command], peaks.size)
    energies = np.bincount(command, trust * response**2, peaks.size)
    return (frame_counts >= _FEWEST_FRAMES) & (energies >= _LEAST_ENERGY)


def measured_phrases(commands: Commands, frames: Frames) -> Array:
    alpha, t0 = commands.alpha, commands.phrases["t0"]
    command, times, trust = _frames_near(t0, t0 + _RESPONSE_REACH / alpha, frames)
    response = phrase_response(times - t0[command], alpha)
    return _are_measured(command, response, trust, np.full(t0.size, alpha / np.e))


def measured_accents(commands: Commands, frames: Frames) -> Array:
    beta, gamma = commands.beta, commands.gamma
    edges = np.array([commands.accents["t1"], commands.accents["t2"]])

    def responses(lags: Array) -> Array:
        to_onset, to_offset = step_response(lags, beta, gamma)
        return to_onset - to_offset

    command, times, trust = _frames_near(edges[0], edges[1] + _RESPONSE_REACH / beta, frames)
    response = responses(times - edges.take(command, axis=1))
    peaks = responses(edges[1] + _PEAK_LAGS / beta - edges[:, None]).max(axis=0)
    np.maximum.at(peaks, command, response)
    return _are_measured(command, response, trust, peaks)


def only_measured(commands: Commands, frames: Frames) -> Commands:
    return commands.having(
        commands.phrases[measured_phrases(commands, frames)],
        commands.accents[measured_accents(commands, frames)],
    )
