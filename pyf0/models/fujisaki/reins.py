"""Keeping commands from taking the contour out of the speaker's range where nothing was measured.

A command of which the frames see only the first rise can have any size. So wherever the contour passes the
fence, a stand-in frame is put on the fence at the furthest point, and the commands are polished again.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.contour import runs
from ...core.model import Estimate, Parameters
from ...core.units import FRAME_STEP, ST_PER_NEPER, Array
from ...tracking.frames import Frames
from ..fence import excess, fence
from .criteria import Criteria
from .equations import Commands, log_f0
from .evidence import only_measured
from .polish import polish
from .refit import refitted, respecting
from .windows import by_windows

_OVER_FENCE = 0.6  # st; less is not worth polishing again
_STAND_IN_TRUST = 10.0  # frames; enough to outweigh the few that see such a command
_MOST_ROUNDS = 4  # a limit on time
_ROUND_TOLERANCE = 0.005  # cost for each command; the commands have little way to go
_AFTERMATH = 1.0  # s after the last command; its response has peaked by then, and is falling back to Fb


def reined_in(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    """The same commands, with other sizes and times only if their contour runs wild."""
    limits = _limits(frames, criteria)
    for _ in range(_MOST_ROUNDS):
        times, log_hz = _stand_ins(commands, frames, limits)
        if not times.size:
            break
        frames = _with_frames(frames, times, log_hz)
        commands = by_windows(commands, frames, criteria, partial(_polished_if_wild, times))
    return commands


def _limits(frames: Frames, criteria: Criteria) -> tuple[float, float]:
    """The fence in semitones. A baseline that the user or the speaker's other files have set lies inside it."""
    lowest, highest = fence(frames)
    return min(lowest, criteria.log_fb * ST_PER_NEPER), highest


def _polished_if_wild(wild: Array, own: Commands, near: Frames, local: Criteria) -> Commands:
    is_wild_here = np.isin(wild, near.times).any()
    return polish(own, near, local, _ROUND_TOLERANCE).commands if is_wild_here else own


def refitted_with_reins(
    commands: Commands, frames: Frames, criteria: Criteria, as_commands: Callable[[Parameters], Commands]
) -> Estimate:
    """Like `refitted`. A command that no frame bears on is the user's own, so it may go where it likes."""
    limits, held = _limits(frames, respecting(commands, criteria)), frames
    for _ in range(_MOST_ROUNDS + 1):
        estimate = refitted(commands, held, criteria)
        times, log_hz = _stand_ins(only_measured(as_commands(estimate.parameters), frames), frames, limits)
        if not times.size:
            break
        held = _with_frames(held, times, log_hz)
    return estimate


def _stand_ins(commands: Commands, frames: Frames, limits: tuple[float, float]) -> tuple[Array, Array]:
    """The time at which each excursion is furthest beyond the limits (st), and the log Hz of that limit."""
    landmarks = np.concatenate([frames.times, commands.phrases["t0"], commands.accents["t2"]])
    times = np.arange(landmarks.min(), landmarks.max() + _AFTERMATH, FRAME_STEP)
    semitones = log_f0(commands.parameters(), times) * ST_PER_NEPER
    distance = np.abs(excess(semitones, *limits))
    furthest = [first + int(np.argmax(distance[first:last])) for first, last in runs(distance > _OVER_FENCE)]
    return times[furthest], np.clip(semitones[furthest], *limits) / ST_PER_NEPER


def _with_frames(frames: Frames, times: Array, log_hz: Array) -> Frames:
    places = np.searchsorted(frames.times, times)
    return replace(
        frames,
        times=np.insert(frames.times, places, times),
        log_hz=np.insert(frames.log_hz, places, log_hz),
        trust=np.insert(frames.trust, places, _STAND_IN_TRUST),
    )
