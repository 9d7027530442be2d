"""Which commands the measured frames bear on. The size of any other would be its prior's, not the speaker's."""

from __future__ import annotations

import numpy as np

from ...core.units import Array
from ...prepare.frames import Frames
from .equations import Commands, phrase_response, step_response

_FEWEST_FRAMES = 2  # one frame cannot tell a command's size from its time
_LEAST_SHARE = 0.1  # of a response's peak; a frame further out on its flanks does not count
# Trust times squared response, summed over the frames. This much fixes a size to within 0.3 where log F0
# has an error of 0.05, so with less the prior has more say than the frames.
_LEAST_ENERGY = 0.03
_REACH = 6.0  # time constants after which a response is under a twentieth of its peak


def _is_measured(response: Array, peak: float, trust: Array) -> bool:
    enough_frames = np.count_nonzero(response >= _LEAST_SHARE * peak) >= _FEWEST_FRAMES
    return bool(enough_frames and trust @ response**2 >= _LEAST_ENERGY)


def measured_phrases(commands: Commands, frames: Frames) -> Array:
    alpha = commands.alpha
    peak = alpha / np.e
    measured = []
    for t0 in commands.phrases["t0"].tolist():
        near = frames.between(t0, t0 + _REACH / alpha)
        response = phrase_response(near.times - t0, alpha)
        measured.append(_is_measured(response, peak, near.trust))
    return np.array(measured, bool)


def measured_accents(commands: Commands, frames: Frames) -> Array:
    beta, gamma = commands.beta, commands.gamma
    measured = []
    for t1, t2 in commands.accents[["t1", "t2"]].tolist():
        near = frames.between(t1, t2 + _REACH / beta)
        # A response peaks within one time constant of the command's end.
        times = np.append(near.times, [t2, t2 + 0.5 / beta, t2 + 1 / beta])
        response = step_response(times - t1, beta, gamma) - step_response(times - t2, beta, gamma)
        measured.append(_is_measured(response[: near.times.size], response.max(), near.trust))
    return np.array(measured, bool)


def only_measured(commands: Commands, frames: Frames) -> Commands:
    return commands.having(
        commands.phrases[measured_phrases(commands, frames)],
        commands.accents[measured_accents(commands, frames)],
    )
