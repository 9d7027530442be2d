"""A tonal target: an L or H with its time and height, and how a label and a turn of the melody make one."""

from __future__ import annotations

import re
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..core.units import FRAME_STEP, to_hertz
from .melody import Melody
from .speech import AUTOMATIC
from .turns import (
    EDGE,
    ELBOW,
    PEAK,
    SLOPE,
    VALLEY,
    Span,
    Turn,
    turn_at,
)

FOUND, DOUBTFUL, MISSING = "found", "doubtful", "missing"
SIGNS = {"L": -1, "H": 1}
LEAST_VOICE = 3  # frames that a starred tone's syllable must have
GAP_FRAMES = 4  # a longer gap can hide a turn
_STEEP = 0.12  # st a frame; a melody that enters a gap faster has not yet turned


class Target(NamedTuple):
    """A missing target has no time or height. One that the user put in a gap has a time alone, and is doubtful.

    `tone` is an index into the tones, or None for a point that belongs to none. `is_edge` marks the target that
    gives a boundary tone its height.
    """

    letter: str
    time: float | None
    hz: float | None
    state: str
    shape: str
    source: str = AUTOMATIC
    tone: int | None = None
    is_edge: bool = False

    @property
    def is_automatic(self) -> bool:
        return self.source == AUTOMATIC

    @property
    def is_doubtful(self) -> bool:
        return self.state == DOUBTFUL


def letters_of(label: str) -> tuple[str, int]:
    """Return a label's L and H, without repeats, and which of them is starred, or else 0."""
    # Words such as "Low" or "HiF0" are no strings of tones.
    marks = re.findall(r"[LH](?![a-z]{2}|iF)[^LH*]*\*?", label)
    groups = [(letter, "".join(same)) for letter, same in groupby(marks, key=lambda mark: mark[0])]
    star = next((place for place, (_, text) in enumerate(groups) if "*" in text), 0)
    return "".join(letter for letter, _ in groups), star


def _may_lie_in_gap(melody: Melody, turn: Turn, sign: int, voice: Span) -> bool:
    """Return whether a turn is beside a gap or creak into which the melody may have gone on."""
    frame = turn.frame
    for side in (-1, 1):
        beyond, behind = frame + side * np.arange(1, GAP_FRAMES + 2), frame - 2 * side
        if not voice.first <= beyond[-1] <= voice.last:
            if melody.creaky.take(beyond, mode="clip").any():
                return True
        elif not melody.measured[beyond[1:]].any():
            slope = sign * (melody.st[frame] - melody.st.take(behind, mode="clip")) / 2
            if turn.shape == ELBOW or slope > _STEEP or melody.creaky[beyond].any():
                return True
    return False


def target_at(melody: Melody, letter: str, turn: Turn, voice: Span) -> Target:
    frame = turn.frame
    time = melody.times.item(frame)
    if turn.shape in (PEAK, VALLEY) and frame > 0 and melody.measured[frame - 1 : frame + 2].sum() == 3:
        # The vertex of the parabola through three frames.
        before, here, after = (SIGNS[letter] * melody.st[frame - 1 : frame + 2]).tolist()
        if here > max(before, after):
            time += FRAME_STEP * (after - before) / (2 * (2 * here - before - after))
    is_cut = _may_lie_in_gap(melody, turn, SIGNS[letter], voice)
    is_doubtful = is_cut or turn.shape == SLOPE or melody.creaky[frame] or melody.drawn[frame]
    shape = EDGE if is_cut and turn.shape in (PEAK, VALLEY) else turn.shape
    hz = float(to_hertz(melody.st[frame]))
    return Target(letter, round(time, 4), hz, DOUBTFUL if is_doubtful else FOUND, shape)


def missing(letters: str) -> list[Target]:
    return [Target(letter, None, None, MISSING, "") for letter in letters]


def targets_along(
    melody: Melody, letters: str, frames: list[int], spans: list[Span], voice: Span
) -> list[Target]:
    targets, earliest = [], 0
    for place, (letter, frame, span) in enumerate(zip(letters, frames, spans, strict=True)):
        other = frames[place - 1] if place else frames[1]
        latest = frames[place + 1] - 1 if place + 1 < len(frames) else span.last
        span = Span(max(span.first, earliest), min(span.last, latest))
        turn = turn_at(melody, frame, SIGNS[letter], other, span, voice)
        targets.append(target_at(melody, letter, turn, voice))
        earliest = turn.frame + 1
    for place, (before, after) in enumerate(pairwise(targets)):
        if SIGNS[after.letter] * ((after.hz or 0) - (before.hz or 0)) <= 0:
            # The melody does not do what the label says.
            targets[place : place + 2] = [target._replace(state=DOUBTFUL) for target in (before, after)]
    return targets
