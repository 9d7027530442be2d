"""Pictures as plain strokes on a sheet of 100 by 100, for Praat's Picture and Demo windows."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..core.contour import runs
from ..core.labels import Row
from ..core.model import Trace
from ..core.units import Array
from .layout import Panel, Picture, ticks

BLACK, GRID = "#000000", "#cccccc"
_MOST_POINTS = 1500
_LETTER_WIDTH = 1.2


class Stroke(NamedTuple):
    """A thin `line`, a `bold` one, a `dot`, a `mark`, a filled `box`, or text (`left`, `centre`, `right`).

    `y` runs upwards. `group` names the trace that the stroke belongs to.
    """

    kind: str
    x: float
    y: float
    x2: float = 0.0
    y2: float = 0.0
    colour: str = BLACK
    text: str = ""
    group: str = ""


def _simplified(x: Array, y: Array) -> list[int]:
    """The points that a line needs: those that lie visibly off the last direction taken."""
    xs, ys, kept = x.tolist(), y.tolist(), [0]
    for index in range(1, len(xs) - 1):
        last = kept[-1]
        middle = (last + index + 1) // 2
        dx, dy = xs[index + 1] - xs[last], ys[index + 1] - ys[last]
        off = max(abs(dx * (ys[at] - ys[last]) - dy * (xs[at] - xs[last])) for at in (middle, index))
        if off > 0.03 * (dx * dx + dy * dy) ** 0.5 or dx <= 0:
            kept.append(index)
    return [*kept, len(xs) - 1]


def _trace_strokes(trace: Trace, colour: str, x: Array, y: Array, inside: Array) -> list[Stroke]:
    if trace.style in ("dots", "marks"):
        shown = np.flatnonzero(inside)[:: inside.sum() // _MOST_POINTS + 1]
        marks = [Stroke(trace.style[:-1], x[i], y[i], colour=colour, group=trace.name) for i in shown]
        return marks + [
            Stroke("centre", x[i], y[i] + 3.5, colour=colour, text=trace.labels[i])
            for i in shown[: len(trace.labels)]
        ]
    kind, strokes = "line" if trace.style in ("dashed", "thin") else "bold", []
    for first, last in runs(inside):
        index = np.array(
            [*range(first, last - 1, x.size // (4 * _MOST_POINTS) + 1 if last - first > 8 else 1), last - 1]
        )
        index = index[_simplified(x[index], y[index])]
        pairs = zip(index, index[1:], strict=False)
        strokes += [Stroke(kind, x[a], y[a], x[b], y[b], colour, group=trace.name) for a, b in pairs]
    return strokes


def frame(left: float, right: float, bottom: float, top: float, colour: str = BLACK) -> list[Stroke]:
    corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
    return [Stroke("line", *a, *b, colour) for a, b in zip(corners, corners[1:], strict=False)]


def _panel_strokes(
    panel: Panel, picture: Picture, left: float, right: float, bottom: float, top: float
) -> list[Stroke]:
    low, high = panel.limits()
    scale = np.log if panel.is_log else np.asarray

    def across(times: Array | float) -> Array:
        return left + (right - left) * (np.asarray(times) - picture.start) / (picture.end - picture.start)

    def up(values: Array | float) -> Array:
        return bottom + (top - bottom) * (scale(values) - scale(low)) / (scale(high) - scale(low))

    strokes = []
    taken = [-np.inf, -np.inf]
    for start, end, label in picture.labels if panel is picture.panels[0] else ():
        edges = np.clip(across(np.array([start, end])), left, right).tolist()
        strokes += [Stroke("line", edge, bottom, edge, top, GRID) for edge in edges]
        # A label goes on the first of two rows that has room for it.
        middle, half = sum(edges) / 2, _LETTER_WIDTH * len(label) / 2
        row = next((row for row, until in enumerate(taken) if until <= middle - half), None)
        if row is not None and left <= middle - half and middle + half <= right:
            strokes.append(Stroke("centre", middle, bottom + 2.5 + 3.5 * row, text=label))
            taken[row] = middle + half + 0.5
    for trace, colour in panel.traces:
        x, y = across(trace.times), up(trace.values)
        inside = (x >= left - 1e-6) & (x <= right + 1e-6) & (y >= bottom) & (y <= top)
        strokes += _trace_strokes(trace, colour, x, y, inside)
    for value in ticks(low, high, 5 if panel.height > 1 else 2):
        height = float(up(value))
        strokes += [
            Stroke("line", left - 0.7, height, left, height),
            Stroke("right", left - 1.2, height, text=f"{value:g}"),
        ]
    if panel is picture.panels[-1]:
        for time in ticks(picture.start, picture.end, 7):
            place = float(across(time))
            strokes += [
                Stroke("line", place, bottom - 1, place, bottom),
                Stroke("centre", place, bottom - 3.5, text=f"{time:g}"),
            ]
        strokes.append(Stroke("centre", (left + right) / 2, bottom - 8, text="Time (s)"))
    return [
        *strokes,
        *frame(left, right, bottom, top),
        Stroke("left", left + 0.7, top - 2.8, text=panel.unit),
    ]


def _legend(panel: Panel, left: float, right: float, y: float) -> tuple[list[Stroke], float]:
    """The strokes, and the height of the last row."""
    strokes, x = [], left
    for trace, colour in panel.traces:
        width = 6.5 + _LETTER_WIDTH * len(trace.name)
        if x + width > right + 2:
            x, y = left, y - 4.5
        kind = {"dots": "dot", "marks": "mark", "dashed": "line", "thin": "line"}.get(trace.style, "bold")
        strokes += [
            Stroke(kind, x + 1.5 * (kind in ("dot", "mark")), y, x + 3, y, colour),
            Stroke("left", x + 4, y, text=trace.name),
        ]
        x += width
    return strokes, y


def to_strokes(
    picture: Picture, right: float = 99.0, bottom: float = 0.0, legend: bool = True
) -> list[Stroke]:
    left = 7.0
    strokes, top = _legend(picture.panels[0], left, right, 92) if legend else ([], 96.0)
    strokes.append(Stroke("centre", (left + right) / 2, 97.5, text=picture.title))
    top, bottom = top - 3, bottom + 11
    unit = (top - bottom - 2 * (len(picture.panels) - 1)) / sum(panel.height for panel in picture.panels)
    for panel in picture.panels:
        strokes += _panel_strokes(panel, picture, left, right, top - unit * panel.height, top)
        top -= unit * panel.height + 2
    return strokes


def praat_text(text: str) -> str:
    """On one line, with the characters that start a style in Praat spelt as its trigraphs."""
    return re.sub(r"[%#^_$]", r"\\\g<0> ", " ".join(text.split()).replace("\\", "\\bs"))


def praat_rows(strokes: list[Stroke]) -> list[Row]:
    """For `drawing.proc`."""
    return [
        {"kind": s.kind, "x": round(float(s.x), 3), "y": round(float(s.y), 3), "x2": round(float(s.x2), 3)}
        | {"y2": round(float(s.y2), 3), "rgb": int(s.colour[1:], 16)}
        | {"text": praat_text(s.text)}
        for s in strokes
    ]
