"""The default extraction, which is pyf0's own. One set of criteria judges every step.

1. Set the criteria from the recording: how noisy its F0 is, and where Fb is expected.
2. Search all sequences of commands on a grid of times, and again on three shifted grids (`search`).
   What a command costs depends on its place (`phrasing`, `cues`) and on its neighbours (`prices`).
3. Where the results differ, keep the best (`rivals`).
4. Add, drop, split and merge commands while that pays (`moves`), with times and sizes set free (`polish`).
5. Drop the commands that no measured frame bears on (`evidence`).
6. Rein in those that take the contour out of the speaker's range where nothing was measured (`reins`).
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ...core.options import Settings
from ...core.smoothing import gaussian_smoothed
from ...core.units import FRAME_STEP
from ...tracking.frames import Frames
from .criteria import Criteria
from .equations import ACCENT, PHRASE, Commands
from .evidence import only_measured
from .histories import STEP
from .moves import improve
from .phrasing import Phrasing
from .prices import Prices
from .reins import reined_in
from .rivals import borrow
from .search import search
from .windows import by_windows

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
_SIZE_COST = 2.0  # what the search's integration over a command's size costs; a polished fit pays it apart
# In s. These put accent commands a quarter of a step apart. Phrase commands are tried only at every second
# step, so the shifts over one step reach the times in between.
_PHASES = (0.0, 1.5 * STEP, 0.75 * STEP, 1.25 * STEP)


def extract(frames: Frames, guide: Phrasing, settings: Settings) -> Commands:
    criteria = accent_criteria(frames, settings)
    empty = no_commands(criteria.log_fb, settings)
    # Rounding times to the search's grid can tip a close decision, so other grids give other opinions.
    found, *rivals = search(empty, frames, guide, criteria, _PHASES)
    improve_window = partial(_improve_window, rivals, guide, settings["penalty"])
    improved = by_windows(found, frames, criteria, improve_window)
    return reined_in(only_measured(improved, frames), frames, criteria)


def _improve_window(
    rivals: list[Commands], guide: Phrasing, penalty: float, commands: Commands, near: Frames, local: Criteria
) -> Commands:
    standing_cost = Prices(guide, penalty)

    def price(commands: Commands) -> float:
        return standing_cost(commands) + _SIZE_COST * len(commands)

    for rival in rivals:
        commands = borrow(commands, rival, near, local, price)
    return improve(commands, near, local, guide, price)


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
    """Log Fb and its standard deviation: a little under the lowest F0, more firmly the more speech there is."""
    lows = float(np.quantile(frames.log_hz, _LOW_QUANTILES).mean())
    firmness = 1 + (frames.times.size / _FRAMES_TO_HALVE_FB_SD) ** 2
    return lows - _FB_BELOW_LOWS, _FB_SD / firmness


def roughness(frames: Frames) -> float:
    """The standard deviation of the movements in log F0 that are too quick for any command."""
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
