"""Fitting given commands again: after the user's edits, or because their contour leaves the speaker's range."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.contour import runs
from ...core.model import Estimate, Parameters
from ...core.units import FRAME_STEP, ST_PER_NEPER, Array
from ...tracking.frames import Frames
from ..common import excess, plausible_range
from .criteria import LARGEST_COMMAND, Criteria, measured_accents, measured_phrases, only_measured
from .equations import ACCENT, PHRASE, Commands, log_f0
from .guide import Guide
from .polish import by_windows, polish, polished, unexplained

# ------------------------------------------------------------------------------------------------------------
# Fitting again from edited commands, under the criteria and limits of the first fit.
# 1. Let each time move a little from where the user put it, but not past a limit at which it stands.
# 2. Set aside the commands that no measured frame bears on.
# 3. Polish the others, and put those back as they were.

_REACH = 0.2  # s; how far a time may move from where the user put it
_AT_LIMIT = 1e-3  # s; a time this near a limit stands at it, since tiers round
_OWN_FB = 0.25  # in log F0; an Fb this far from the expected one is the user's choice
_LIMITS_OF = {"t0": ("early", "late"), "t1": ("early1", "late1"), "t2": ("early2", "late2")}


def _rows(commands: list[Parameters], kind: np.dtype, frames: Frames) -> Array:
    rows = np.zeros(len(commands), kind)
    for name in {"t0", "ap", "t1", "t2", "aa"}.intersection(kind.names or ()):
        rows[name] = [command[name] for command in commands]
        if name in _LIMITS_OF:
            rows[name] = frames.local(rows[name])
            early, late = _LIMITS_OF[name]
            rows[early], rows[late] = rows[name] - _REACH, rows[name] + _REACH
    return rows


def _is_at(times: Array, limits: Array) -> Array:
    """Return whether each time stands at one of the limits."""
    limits = np.sort(limits)
    return np.searchsorted(limits, times - _AT_LIMIT) < np.searchsorted(limits, times + _AT_LIMIT)


def _hold(rows: Array, time: str, earliest: Array, latest: Array) -> None:
    """Keep each time that stands at one of the fit's limits from passing it."""
    for bound, limits in zip(_LIMITS_OF[time], (earliest, latest), strict=True):
        rows[bound] = np.where(_is_at(rows[time], limits), rows[time], rows[bound])


def edited_commands(start: Parameters, frames: Frames, guide: Guide, edges: Array | None = None) -> Commands:
    """Return edited parameters as commands, each with the room in which it may move.

    `edges` holds the earliest and the latest times of tone commands, which go by syllables, not pauses.
    """
    phrases = _rows(start["phrase_commands"], PHRASE, frames)
    accents = _rows(start["accent_commands"], ACCENT, frames)
    guided = guide.phrases(phrases["t0"], phrases["ap"])
    phrases["usual"] = guided["usual"]
    _hold(phrases, "t0", guided["early"], guided["late"])
    guided = guide.accents(accents["t1"], accents["t2"], accents["aa"])
    for time in ("t1", "t2"):
        early, late = _LIMITS_OF[time]
        earliest, latest = (guided[early], guided[late]) if edges is None else edges
        _hold(accents, time, earliest, latest)
    return Commands(
        float(np.log(start["fb"])), start["alpha"], start["beta"], start["gamma"], phrases, accents
    )


def respecting(commands: Commands, criteria: Criteria) -> Criteria:
    """Return the criteria, with room for a negative command or an unusual Fb that the user typed."""
    if (commands.accents["aa"] < 0).any():
        criteria = replace(criteria, least_accent=-LARGEST_COMMAND)
    if (commands.phrases["ap"] < 0).any():
        criteria = replace(criteria, least_phrase=-LARGEST_COMMAND)
    if criteria.fb_sd and abs(commands.log_fb - criteria.log_fb) > _OWN_FB:
        criteria = replace(criteria, log_fb=commands.log_fb)
    return criteria


def refitted(commands: Commands, frames: Frames, criteria: Criteria) -> Estimate:
    """Refit the commands, keeping their number. Those that no frame bears on stay as the user gave them."""
    if not criteria.fb_sd:
        commands = replace(commands, log_fb=criteria.log_fb)
    unmeasured = commands.having(
        commands.phrases[~measured_phrases(commands, frames)],
        commands.accents[~measured_accents(commands, frames)],
    )
    measured = only_measured(commands, frames)
    fitted = by_windows(measured, unexplained(frames, unmeasured), respecting(commands, criteria), polished)
    phrases = np.append(fitted.phrases, unmeasured.phrases)
    accents = np.append(fitted.accents, unmeasured.accents)
    parameters = fitted.having(phrases, accents).parameters(frames.origin)
    return Estimate(parameters, frames.set_aside, notes=_unmeasured_note(unmeasured, frames.origin))


def _unmeasured_note(unmeasured: Commands, origin: float) -> tuple[str, ...]:
    if len(unmeasured) == 0:
        return ()
    starts = np.sort(np.append(unmeasured.phrases["t0"], unmeasured.accents["t1"])) + origin
    listed = ", ".join(f"{time:.2f}" for time in starts)
    note = f"No F0 was measured for the commands at {listed} s, so they keep their values. Do not interpret them."
    return (note,)


# ------------------------------------------------------------------------------------------------------------
# Keeping commands from taking the contour out of the speaker's range where nothing was measured.
# A command of which the frames see only the first rise can have any size. So wherever the contour leaves the
# plausible range, a stand-in frame is put on the limit at the furthest point, and the commands are polished again.

_OVER_LIMIT = 0.6  # st; less is not worth polishing again
_STAND_IN_TRUST = 10.0  # frames; enough to outweigh the few that see such a command
_MOST_ROUNDS = 4  # a limit on time
_ROUND_TOLERANCE = 0.005  # cost for each command; the commands have little way to go
_AFTERMATH = 1.0  # s after the last command; its response has peaked by then, and is falling back to Fb


def kept_in_range(commands: Commands, frames: Frames, criteria: Criteria) -> Commands:
    """Return the same commands, with other sizes and times only if their contour runs wild."""
    limits = _limits(frames, criteria)
    for _ in range(_MOST_ROUNDS):
        times, log_hz = _stand_ins(commands, frames, limits)
        if not times.size:
            break
        frames = _with_frames(frames, times, log_hz)
        commands = by_windows(commands, frames, criteria, partial(_polished_if_wild, times))
    return commands


def _limits(frames: Frames, criteria: Criteria) -> tuple[float, float]:
    """Return the plausible range in semitones, widened to any Fb that the user or the speaker has set."""
    lowest, highest = plausible_range(frames)
    return min(lowest, criteria.log_fb * ST_PER_NEPER), highest


def _polished_if_wild(wild: Array, own: Commands, near: Frames, local: Criteria) -> Commands:
    is_wild_here = np.isin(wild, near.times).any()
    return polish(own, near, local, _ROUND_TOLERANCE).commands if is_wild_here else own


def refitted_in_range(
    commands: Commands, frames: Frames, criteria: Criteria, as_commands: Callable[[Parameters], Commands]
) -> Estimate:
    """Refit the commands within the plausible range.

    A command that no frame bears on is the user's own, so it may go where it likes.
    """
    limits, held = _limits(frames, respecting(commands, criteria)), frames
    for _ in range(_MOST_ROUNDS + 1):
        estimate = refitted(commands, held, criteria)
        times, log_hz = _stand_ins(only_measured(as_commands(estimate.parameters), frames), frames, limits)
        if not times.size:
            break
        held = _with_frames(held, times, log_hz)
    return estimate


def _stand_ins(commands: Commands, frames: Frames, limits: tuple[float, float]) -> tuple[Array, Array]:
    """Return the time at which each excursion is furthest beyond the limits (st), and the log Hz of that limit."""
    landmarks = np.concatenate([frames.times, commands.phrases["t0"], commands.accents["t2"]])
    times = np.arange(landmarks.min(), landmarks.max() + _AFTERMATH, FRAME_STEP)
    semitones = log_f0(commands.parameters(), times) * ST_PER_NEPER
    distance = np.abs(excess(semitones, *limits))
    furthest = [first + int(np.argmax(distance[first:last])) for first, last in runs(distance > _OVER_LIMIT)]
    return times[furthest], np.clip(semitones[furthest], *limits) / ST_PER_NEPER


def _with_frames(frames: Frames, times: Array, log_hz: Array) -> Frames:
    places = np.searchsorted(frames.times, times)
    return replace(
        frames,
        times=np.insert(frames.times, places, times),
        log_hz=np.insert(frames.log_hz, places, log_hz),
        trust=np.insert(frames.trust, places, _STAND_IN_TRUST),
    )
