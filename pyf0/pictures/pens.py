"""Traces as lines and dots inside a frame."""

from __future__ import annotations

import numpy as np

from ..core.model import Trace
from ..core.units import Array
from .page import Box, Dots, Frame, Line

_LINE_WIDTHS = {"line": 1.2, "thin": 0.6, "dashed": 0.7}  # pt
_DIAMETERS = {"dots": 0.65, "rings": 0.8, "marks": 1.5}  # mm
_SLACK = 1e-6  # mm; rounding must not cut what lies on the frame


def mark_of(trace: Trace, colour: str, x: Array, y: Array) -> Line | Dots:
    if trace.style in _DIAMETERS:
        return Dots(x, y, colour, _DIAMETERS[trace.style], trace.style == "dots", trace.name)
    return Line(x, y, colour, _LINE_WIDTHS[trace.style], trace.style == "dashed", trace.name)


def clipped_line(x: Array, y: Array, box: Box) -> tuple[Array, Array]:
    """The parts of a line that lie in a box, with NaN between them."""
    # Along each segment, the shares of its length at which it enters and leaves the box.
    enters, leaves = np.zeros(x[1:].size), np.ones(x[1:].size)
    for values, low, high in ((x, box.left, box.right), (y, box.bottom, box.top)):
        with np.errstate(divide="ignore", invalid="ignore"):
            at_low, at_high = (
                (edge - values[:-1]) / np.diff(values) for edge in (low - _SLACK, high + _SLACK)
            )
        enters = np.maximum(enters, np.minimum(at_low, at_high))
        leaves = np.minimum(leaves, np.maximum(at_low, at_high))
    shown = np.flatnonzero(enters < leaves)
    starts_anew = (np.diff(shown, prepend=-2) > 1) | (enters[shown] > 0)
    shares = np.column_stack([np.full(shown.size, np.nan), enters[shown], leaves[shown]])
    kept = np.column_stack([starts_anew, starts_anew, np.ones(shown.size, bool)])

    def along(values: Array) -> Array:
        return (values[shown, None] + shares * np.diff(values)[shown, None])[kept][1:]

    return along(x), along(y)


def trace_marks(trace: Trace, colour: str, frame: Frame) -> list[Line | Dots]:
    """Nothing for a trace that lies outside the frame."""
    near = np.flatnonzero((trace.times >= frame.start) & (trace.times <= frame.end))
    is_ordered = trace.times.size > 1 and bool((trace.times[1:] >= trace.times[:-1]).all())
    # A long recording has many rows, and each needs only its own part of the contour.
    part = slice(max(near[0] - 1, 0), near[-1] + 2) if is_ordered and near.size else slice(None)
    x, y = frame.across(trace.times[part]), frame.up(trace.values[part])
    if trace.style in _DIAMETERS:
        left, right, bottom, top = frame.box
        inside = (x >= left - _SLACK) & (x <= right + _SLACK) & (y >= bottom) & (y <= top)
        x, y = x[inside], y[inside]
    else:
        x, y = clipped_line(x, y, frame.box)
    return [mark_of(trace, colour, x, y)] if x.size else []
