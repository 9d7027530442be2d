"""A picture as pages: a title and a legend, and under them as many rows as fit."""

from __future__ import annotations

import math

import numpy as np

from ..core.errors import UsageError
from ..core.model import Trace
from .fonts import Measure, estimated_width, wrapped
from .layout import Picture
from .page import Mark, Page, Text, line_height
from .rows import EDGE, RowLayout, mark_of
from .style import Style
from .tier_labels import LABEL_GAP, labels_between

_TALLEST_PAGE = 235.0  # mm; the type area of a journal. A single row may be taller
_ROW_GAP = 2.0  # mm
_MM_A_SECOND = (20.0, 70.0)  # at the least a syllable can be made out; more is never chosen for labels' sake
_CROWDING = 0.85  # the share of their intervals that a tier's labels, end to end, may fill
_SENTENCE = 4.5  # s; what is no longer than this is easier to read in one row, however crowded
_LONG_LABEL = 15.0  # mm; longer ones are broken into lines, and so need no more of the row
_KEY_LENGTH, _KEY_GAP, _ENTRY_GAP = 4.5, 1.0, 3.0  # mm, in the legend
_MOST_ROWS = 20_000

Span = tuple[float, float]


def _row_seconds(rows: RowLayout) -> float:
    """Return the longest row in s that keeps contours and labels legible, evened out so that all are full."""
    picture, scale = rows.picture, _MM_A_SECOND[0]
    for tier in picture.tiers:
        labels = [part for part in labels_between(tier, picture.start, picture.end) if part.label]
        needed = sum(min(rows.measure(part.label, rows.small), _LONG_LABEL) + LABEL_GAP for part in labels)
        seconds = sum(part.duration for part in labels) or picture.end - picture.start
        scale = max(scale, min(needed / seconds / _CROWDING, _MM_A_SECOND[1]))
    duration = picture.end - picture.start
    if duration <= _SENTENCE:
        return duration
    return duration / math.ceil(duration * scale / (rows.right - rows.left))


def _spans(picture: Picture, seconds: float) -> list[Span]:
    """Return the times of the rows. Those that hold none of the fitted stretches are left out."""
    count = max(math.ceil((picture.end - picture.start) / seconds - 1e-6), 1)
    if count > _MOST_ROWS:
        raise UsageError(f"The figure would have {count} rows. Give longer rows, or a start and an end.")
    edges = [*(picture.start + seconds * np.arange(count)).tolist(), picture.end]
    spans = list(zip(edges, edges[1:], strict=False))
    fitted = [span for span in spans if any(s.start < span[1] and s.end > span[0] for s in picture.stretches)]
    return fitted or spans


def _legend_entries(picture: Picture) -> list[tuple[Trace, str]]:
    entries: dict[str, tuple[Trace, str]] = {}
    for panel in picture.panels:
        for trace, colour in panel.traces:
            is_seen = (
                (trace.times >= picture.start) & (trace.times <= picture.end) & ~np.isnan(trace.values)
            ).any()
            if trace.name and trace.name != panel.title and is_seen:
                entries.setdefault(trace.name, (trace, colour))
    return list(entries.values())


def _key(trace: Trace) -> list[tuple[float, float]]:
    """Return a sample for the legend. Boxes and stems keep their shape, which tells them apart without colour."""
    if trace.style in ("dots", "rings", "marks"):
        return [(0.5, 0)] if trace.style == "marks" else [(0.2, 0), (0.5, 0), (0.8, 0)]
    if trace.times.size > 2 and trace.times[0] == trace.times[1]:
        is_stem = np.isnan(trace.times[2])
        return [(0.7, -1), (0.7, 1)] if is_stem else [(0.1, -1), (0.1, 1), (0.9, 1), (0.9, -1), (0.1, -1)]
    return [(0, 0), (1, 0)]


def _heading(rows: RowLayout, top: float) -> tuple[list[Mark], float]:
    """Return the title and the legend from `top` downwards, and their bottom."""
    marks: list[Mark] = []
    for line in wrapped(rows.picture.title, rows.right - rows.left, rows.size, rows.measure):
        marks.append(Text(rows.left, top - line_height(rows.size) / 2, line, rows.size, "left"))
        top -= line_height(rows.size)
    x, pitch = math.inf, line_height(rows.small)
    for trace, colour in _legend_entries(rows.picture):
        width = _KEY_LENGTH + _KEY_GAP + rows.measure(trace.name, rows.small)
        if x + width > rows.right:
            x, top = min(rows.left, rows.right - width), top - pitch
        y = top + pitch / 2
        across, up = np.array(_key(trace)).T
        marks.append(mark_of(trace, colour, x + _KEY_LENGTH * across, y + pitch / 4 * up))
        marks.append(Text(x + _KEY_LENGTH + _KEY_GAP, y, trace.name, rows.small, "left"))
        x += width + _ENTRY_GAP
    return marks, top


def lay_out(picture: Picture, style: Style, measure: Measure = estimated_width) -> list[Page]:
    """Return the pages of a picture that `figure_of` made in the same style."""
    rows = RowLayout(picture, style, measure)
    duration = picture.end - picture.start
    seconds = min(style.row_seconds, duration) if style.row_seconds else _row_seconds(rows)
    margins = 2 * EDGE - _heading(rows, 0)[1]
    # A page is as tall as what it holds, so each row is first laid out for its height alone.
    heights: list[float] = []
    spans_by_page: list[list[Span]] = []
    for span in _spans(picture, seconds):
        height = _ROW_GAP - rows.frames(*span, seconds, 0)[1]
        if not heights or heights[-1] + height > _TALLEST_PAGE:
            heights.append(margins)
            spans_by_page.append([])
        heights[-1] += height
        spans_by_page[-1].append(span)
    pages = []
    for height, spans in zip(heights, spans_by_page, strict=True):
        heading, top = _heading(rows, height - EDGE)
        frames = []
        for span in spans:
            row, top = rows.frames(*span, seconds, top - _ROW_GAP)
            frames += row
        pages.append(Page(style.width, height, tuple(heading), tuple(frames)))
    return pages
