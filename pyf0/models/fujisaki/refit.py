"""Fitting again from edited commands, under the criteria and limits of the first fit.

1. Let each time move a little from where the user put it, but not past a limit at which it stands.
2. Set aside the commands that no measured frame bears on.
3. Polish the others, and put those back as they were.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.model import Estimate, Parameters
from ...core.units import Array
from ...tracking.frames import Frames
from .criteria import LARGEST_COMMAND, Criteria
from .equations import ACCENT, PHRASE, Commands
from .evidence import measured_accents, measured_phrases, only_measured
from .guide import Guide
from .polish import polished
from .windows import by_windows, unexplained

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
    """Whether each time stands at one of the limits."""
    limits = np.sort(limits)
    return np.searchsorted(limits, times - _AT_LIMIT) < np.searchsorted(limits, times + _AT_LIMIT)


def _hold(rows: Array, time: str, earliest: Array, latest: Array) -> None:
    """A time that stands at one of the fit's limits does not pass it."""
    for bound, limits in zip(_LIMITS_OF[time], (earliest, latest), strict=True):
        rows[bound] = np.where(_is_at(rows[time], limits), rows[time], rows[bound])


def edited_commands(start: Parameters, frames: Frames, guide: Guide, edges: Array | None = None) -> Commands:
    """`edges` holds the earliest and the latest times of tone commands, which go by syllables, not pauses."""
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
    """The criteria, with room for a negative command or an unusual Fb that the user typed."""
    if (commands.accents["aa"] < 0).any():
        criteria = replace(criteria, least_accent=-LARGEST_COMMAND)
    if (commands.phrases["ap"] < 0).any():
        criteria = replace(criteria, least_phrase=-LARGEST_COMMAND)
    if criteria.fb_sd and abs(commands.log_fb - criteria.log_fb) > _OWN_FB:
        criteria = replace(criteria, log_fb=commands.log_fb)
    return criteria


def refitted(commands: Commands, frames: Frames, criteria: Criteria) -> Estimate:
    """The same number of commands. Those that no frame bears on stay as the user gave them."""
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
