"""The default extraction: a search over commands, then moves and polishing under the same criteria."""

from __future__ import annotations

import numpy as np

from ...core.options import Settings
from ...core.units import FRAME_STEP
from ...prepare.frames import Frames
from ...prepare.smoothing import gaussian_smoothed
from .equations import ACCENT, PHRASE, Commands
from .evidence import only_measured
from .guide import Guide
from .moves import borrow, improve
from .polish import Criteria
from .search import STEP, search, standing_cost
from .windows import by_windows

_LEAST_NOISE = 0.022
_NOISE_PER_ROUGHNESS = 2.1
_FB_BELOW_LOWS = 0.11
_FB_SD = 0.07
_ACCENT_SD = 0.4
_TIME_SD = 0.2
_ROBUST = 6.0
# What the search's integration over a command's size costs, which the polished fit has to be charged apart.
_SIZE_COST = 2.0


def roughness(frames: Frames) -> float:
    """The typical size of the movements in log F0 that are too quick for any command."""
    grid = np.arange(round(frames.times[-1] / FRAME_STEP) + 1) * FRAME_STEP
    line = np.interp(grid, frames.times, frames.log_hz)
    once = gaussian_smoothed(line, 4.0)
    quick = frames.log_hz - np.interp(frames.times, grid, 2 * once - gaussian_smoothed(once, 4.0))
    return float(np.average(np.minimum(np.abs(quick), 0.08), weights=frames.trust) * np.sqrt(np.pi / 2))


def no_commands(log_fb: float, settings: Settings) -> Commands:
    return Commands(
        log_fb,
        settings["alpha"],
        settings["beta"],
        settings["gamma"],
        np.zeros(0, PHRASE),
        np.zeros(0, ACCENT),
    )


def criteria_for(frames: Frames, settings: Settings) -> Criteria:
    """Fb is expected a little under the lowest F0, and more firmly so the more speech there is."""
    noise = float(np.hypot(_LEAST_NOISE, _NOISE_PER_ROUGHNESS * roughness(frames)))
    lows = float(np.quantile(frames.log_hz, np.linspace(0.02, 0.1, 5)).mean())
    return Criteria(
        noise=noise,
        log_fb=float(np.log(settings["fb"])) if settings["fb"] else lows - _FB_BELOW_LOWS,
        fb_sd=0.0 if settings["fb"] else _FB_SD / (1 + (frames.times.size / 1500) ** 2),
        least_duration=settings["least_duration"],
        least_accent=settings["least_amplitude"],
        least_phrase=settings["least_amplitude"],
        penalty=settings["penalty"],
        accent_sd=_ACCENT_SD,
        time_sd=_TIME_SD,
        robust=_ROBUST * noise,
        fit_alpha=settings["fit_alpha"],
        fit_beta=settings["fit_beta"],
    )


def extract(frames: Frames, guide: Guide, settings: Settings) -> Commands:
    def price(commands: Commands) -> float:
        return standing_cost(commands, guide, settings["penalty"]) + _SIZE_COST * len(commands)

    criteria = criteria_for(frames, settings)
    # Rounding times to the search's grid can tip a close decision, so a second grid gives a second opinion.
    empty = no_commands(criteria.log_fb, settings)
    found, rival = (search(empty, frames, guide, criteria, phase) for phase in (0.0, 1.5 * STEP))

    def improve_window(commands: Commands, near: Frames, local: Criteria) -> Commands:
        return improve(borrow(commands, rival, near, local, price), near, local, guide, price)

    return only_measured(by_windows(found, frames, criteria, improve_window), frames)
