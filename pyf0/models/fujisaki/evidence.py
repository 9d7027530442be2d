"""Which commands the measured frames bear on. The size of any other would be its prior's, not the speaker's."""

from __future__ import annotations

import numpy as np

from ...core.units import SAME_TIME, Array
from ...tracking.frames import Frames
from .equations import Commands, phrase_response, step_response

_FEWEST_FRAMES = 2  # one frame cannot tell a command's size from its time
_LEAST_SHARE = 0.1  # of a response's peak; a frame further out on its flanks does not count
# Trust times squared response, summed over the frames. This much fixes a size to within 0.3 where log F0
# has an error of 0.05, so with less the prior has more say than the frames.
_LEAST_ENERGY = 0.03
_REACH = 6.0  # time constants after which a response is under a twentieth of its peak
_PEAK_LAGS = np.array([[0.0], [0.5], [1.0]])  # time constants after its end, between which a response peaks


def _frames_near(starts: Array, ends: Array, frames: Frames) -> tuple[Array, Array, Array]:
    """The frames of all these spans, one span after another: the span's number, and the frame's time and trust."""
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
    command, times, trust = _frames_near(t0, t0 + _REACH / alpha, frames)
    response = phrase_response(times - t0[command], alpha)
    return _are_measured(command, response, trust, np.full(t0.size, alpha / np.e))


def measured_accents(commands: Commands, frames: Frames) -> Array:
    beta, gamma = commands.beta, commands.gamma
    edges = np.array([commands.accents["t1"], commands.accents["t2"]])

    def responses(lags: Array) -> Array:
        to_onset, to_offset = step_response(lags, beta, gamma)
        return to_onset - to_offset

    command, times, trust = _frames_near(edges[0], edges[1] + _REACH / beta, frames)
    response = responses(times - edges.take(command, axis=1))
    peaks = responses(edges[1] + _PEAK_LAGS / beta - edges[:, None]).max(axis=0)
    np.maximum.at(peaks, command, response)
    return _are_measured(command, response, trust, peaks)


def only_measured(commands: Commands, frames: Frames) -> Commands:
    return commands.having(
        commands.phrases[measured_phrases(commands, frames)],
        commands.accents[measured_accents(commands, frames)],
    )
