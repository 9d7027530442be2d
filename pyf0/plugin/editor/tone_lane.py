"""Drawing the tones in their lane and their targets on the F0, and finding the one under a click."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...pictures.demo_window import ScreenMark
from ...pictures.page import BLACK, Box, Dots, Text, segment
from .geometry import (
    CHOSEN,
    CHOSEN_LIGHT,
    GREY,
    KEY,
    LEFT,
    LINE,
    REACH,
    RIGHT,
    SILVER,
    THIN,
    WHITE,
    PitchAxis,
    TimeAxis,
    distance,
    text_width,
)
from .view import View

if TYPE_CHECKING:
    from ...annotation.editing import ToneWork
    from ...annotation.target import Target

_AUTOMATIC, _DOUBTFUL, _USERS = KEY, "#d55e00", BLACK
_PADDING = 0.3  # on each side of a label
_STEM = 1.0  # the height of the line from a label to its time
_LETTER = 0.8 * LINE  # from a target to its letter
_MOST_TARGETS = 100  # in sight; more would hide the F0


class _Place(NamedTuple):
    """Where a tone's label stands. `x` is that of its time."""

    tone: int
    x: float
    left: float
    right: float


def _places(work: ToneWork, axis: TimeAxis) -> list[_Place] | None:
    """Return the labels in sight, pushed apart where they would overlap. None if there is no room for all."""
    shown = sorted((tone.time, at) for at, tone in enumerate(work.tones) if axis.shows(tone.time))
    widths = [max(text_width(work.tones[at].label), text_width("99%")) + 2 * _PADDING for _, at in shown]
    if sum(widths) > RIGHT - LEFT:
        return None
    lefts, taken = [], LEFT
    for (time, _), width in zip(shown, widths, strict=True):
        lefts.append(max(axis.place(time) - width / 2, taken))
        taken = lefts[-1] + width
    places, limit = [], RIGHT
    for (time, at), width, left in reversed(list(zip(shown, widths, lefts, strict=True))):
        limit = min(left, limit - width)
        places.append(_Place(at, axis.place(time), limit, limit + width))
    return places


def tone_at(work: ToneWork, axis: TimeAxis, x: float) -> int | None:
    return next((own.tone for own in _places(work, axis) or () if own.left <= x <= own.right), None)


def lane_marks(work: ToneWork, view: View, axis: TimeAxis, box: Box) -> list[ScreenMark]:
    """Return each tone's label, over its confidence or the word "yours"."""
    places = _places(work, axis)
    if places is None:
        return [Text(box.centre, box.middle, "Zoom in to read the tones.", colour=GREY)]
    marks: list[ScreenMark] = []
    top = box.top - _STEM
    for index, x, left, right in places:
        tone, face = work.tones[index], Box(left, right, box.bottom + 0.2, top)
        colour = _DOUBTFUL if tone.is_doubtful else _AUTOMATIC if tone.is_automatic else _USERS
        if index == view.tone:
            marks += [face.filled(CHOSEN_LIGHT), face.framed(CHOSEN, 2)]
        else:
            marks += [face.filled(WHITE), face.framed(SILVER, THIN)]
        under = f"{tone.confidence or 0:.0%}" if tone.is_automatic else "yours"
        marks += [
            segment((x, box.top), (face.centre, top), colour, THIN),
            Text(face.centre, top - 0.55 * LINE, tone.label, colour=colour),
            Text(face.centre, top - 1.45 * LINE, under, colour=colour),
        ]
    return marks


def _points(work: ToneWork, axis: TimeAxis, pitch: PitchAxis) -> list[tuple[int, float, float]]:
    """Return the targets in sight with their x and y. One that has no F0 lies at the foot."""
    points = [
        (at, axis.place(own.time), float(pitch.y(own.hz)) if own.hz else pitch.box.bottom + LINE / 2)
        for at, own in enumerate(work.targets)
        if own.time is not None and axis.shows(own.time)
    ]
    return points if len(points) <= _MOST_TARGETS else []


def _letter_y(target: Target, y: float, box: Box) -> float:
    """Return the height of an H above its point or of an L below, unless that is outside the panel."""
    away = _LETTER if target.letter == "H" else -_LETTER
    return y + away if box.bottom + LINE / 2 < y + away < box.top - LINE / 2 else y - away


def target_at(work: ToneWork, view: View, axis: TimeAxis, pitch: PitchAxis, x: float, y: float) -> int | None:
    """Return the target whose point or letter is under a click. Of two at one place, the chosen one."""
    near = []
    for index, at, height in _points(work, axis, pitch):
        heights = np.array([height, _letter_y(work.targets[index], height, pitch.box)])
        if (away := float(distance(x - at, y - heights).min())) <= REACH:
            near.append((away, index != view.target, index))
    return min(near)[2] if near else None


def target_marks(work: ToneWork, view: View, axis: TimeAxis, pitch: PitchAxis) -> list[ScreenMark]:
    """Return the L and H. Those of the chosen tone have a halo, and a doubtful one is hollow, with a question mark."""
    halos: list[ScreenMark] = []
    marks: list[ScreenMark] = []
    for index, x, y in _points(work, axis, pitch):
        target, place = work.targets[index], (np.array([x]), np.array([y]))
        colour = _USERS if not target.is_automatic else _DOUBTFUL if target.is_doubtful else _AUTOMATIC
        if index == view.target or (view.tone is not None and target.tone == view.tone):
            halos.append(Dots(*place, BLACK if view.edge else CHOSEN, 4.2))
        marks += [Dots(*place, colour, 2.6), *[Dots(*place, WHITE, 1.4)] * target.is_doubtful]
        letter = target.letter + "?" * target.is_doubtful
        marks.append(Text(x, _letter_y(target, y, pitch.box), letter, colour=colour))
    return halos + marks


def key_marks(work: ToneWork, box: Box) -> list[ScreenMark]:
    """Say beside the panels how many labels are still automatic, and what the colours mean."""
    count = sum(tone.is_automatic for tone in work.tones)
    lines = [
        (f"{count} of {len(work.tones)} labels unchecked", BLACK),
        ("", BLACK),
        ("Blue: automatic", _AUTOMATIC),
        ("Orange: doubtful", _DOUBTFUL),
        ("Black: yours", _USERS),
    ]
    return [
        Text(box.left, box.top - (number + 0.5) * LINE, text, align="left", colour=colour)
        for number, (text, colour) in enumerate(lines)
    ]
