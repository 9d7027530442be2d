"""Charts of statistics: a grid of plots with curves, bands and points, and its layout as a page."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.contour import runs
from ..core.units import Array
from .fonts import Measure, estimated_width, wrapped
from .layout import COLOURS
from .page import RULE, TICK, TICK_GAP, Box, Dots, Frame, Line, Mark, Page, Patch, Text, line_height, ticks
from .rows import EDGE, clipped_line, tick_text
from .style import Style

MOST_PENS = len(COLOURS)
_GREYS = ("#000000", "#777777", "#444444", "#aaaaaa")
_LONGEST_INTERVAL = 2.5  # times the median one
_HEADROOM = 0.06  # of the range of the data, at each end of an axis
_NARROWEST_PLOT = 40.0  # mm, with its gap
_GAP = 5.0  # mm between plots; the numbers at the ends of their x axes must not meet
_LABEL_GAP = 0.5  # mm
_SHAPE = 0.65  # a plot's height over its width
_HEIGHTS = (28.0, 62.0)  # mm; the least and the most
_ALL_ROWS = 170.0  # mm; with their titles they then fit a journal's page
_MM_A_TICK = (16.0, 9.0)  # across and up
_TINT = 0.18  # of a curve's colour, in its band
_BAND_EDGE = 0.3  # pt; nothing is transparent, so a band that another covers is known by its edges
_BAR = 1.2  # mm; the height of a bar that marks a span
_RULE_COLOUR = "#bbbbbb"
_DOT_SIZES = ((30, 1000), (1.5, 0.6))  # numbers of points, and their diameter in mm
_KEY_LENGTH, _KEY_GAP, _ENTRY_GAP = 6.0, 1.0, 3.0  # mm, in the legend


class Pen(NamedTuple):
    """Points of a `dashed` pen are rings."""

    colour: str
    dashed: bool = False
    width: float = 1.2  # pt


def pen_for(number: int, grey: bool) -> Pen:
    """Return one of `MOST_PENS` pens that can be told apart, counted from 0."""
    return Pen(_GREYS[number // 2], dashed=number % 2 == 1) if grey else Pen(COLOURS[number])


class Series(NamedTuple):
    """A curve, whose interval is a band, or points, whose intervals are bars. The legend lists each `name` once."""

    name: str
    pen: Pen
    x: Array
    y: Array
    low: Array | None = None
    high: Array | None = None
    points: bool = False


@dataclass(frozen=True)
class Plot:
    """`rules` are places on the x axis that get a line, and `labels` are texts that stand at places on it.

    `spans` of the x axis are marked by a bar along the bottom, and a `footnote` stands in their place.
    """

    title: str
    series: tuple[Series, ...]
    rules: tuple[float, ...] = ()
    labels: tuple[tuple[float, str], ...] = ()
    zero_line: bool = False
    spans: tuple[tuple[float, float], ...] = ()
    footnote: str = ""


def _limits(arrays: Iterable[Array | None]) -> tuple[float, float]:
    values = np.concatenate([np.empty(0), *(array for array in arrays if array is not None)])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    is_flat = high - low <= 1e-6 * max(abs(high), 1)
    margin = max(abs(high), 1) * _HEADROOM if is_flat else (high - low) * _HEADROOM
    return low - margin, high + margin


def _interval_ends(series: Sequence[Series]) -> list[Array]:
    """Return the intervals' ends, cut short where one would flatten the plot, as over two speakers."""
    pairs = [(one.y, end - one.y) for one in series for end in (one.low, one.high) if end is not None]
    lengths = np.abs(np.concatenate([np.empty(0), *(length for _, length in pairs)]))
    if not np.isfinite(lengths).any():
        return []
    low, high = _limits(one.y for one in series)
    longest = max(_LONGEST_INTERVAL * float(np.nanmedian(lengths)), (high - low) / 2)
    return [y + np.clip(length, -longest, longest) for y, length in pairs]


@dataclass(frozen=True)
class Chart:
    """Without `x_range` the x axis follows the data, and without `x_title` it has no numbers.

    `y_levels` are the only values to be numbered on the y axis, and each gets a line.
    """

    plots: tuple[Plot, ...]
    x_title: str
    y_title: str
    x_range: tuple[float, float] | None = None
    shares_y: bool = True
    legend_title: str = ""
    y_levels: tuple[float, ...] = ()

    @property
    def legend(self) -> list[Series]:
        named = {series.name: series for plot in self.plots for series in plot.series if series.name}
        return list(named.values())

    @property
    def text(self) -> str:
        """All its words, for finding fonts."""
        texts = [self.x_title, self.y_title, self.legend_title, *(series.name for series in self.legend)]
        for plot in self.plots:
            texts += [plot.title, plot.footnote, *(label for _, label in plot.labels)]
        return "".join(texts)

    def x_limits(self) -> tuple[float, float]:
        return self.x_range or _limits(series.x for plot in self.plots for series in plot.series)

    def y_limits(self, plot: Plot) -> tuple[float, float]:
        series = [one for own in (self.plots if self.shares_y else (plot,)) for one in own.series]
        return _limits([*(one.y for one in series), *_interval_ends(series), np.array(self.y_rules(plot))])

    def y_rules(self, plot: Plot) -> tuple[float, ...]:
        return (0.0,) if plot.zero_line else self.y_levels

    @property
    def cuts_intervals(self) -> bool:
        """Whether any band or bar is too long for its plot."""
        for plot in self.plots:
            low, high = self.y_limits(plot)
            ends = (end for one in plot.series for end in (one.low, one.high) if end is not None)
            if any(((end < low) | (end > high)).any() for end in ends):
                return True
        return False


def _tinted(colour: str) -> str:
    return "#" + bytes(round(255 - _TINT * (255 - part)) for part in bytes.fromhex(colour[1:])).hex()


def _strokes(first: Array, second: Array) -> Array:
    """Return one coordinate of separate lines, each from `first` to `second`."""
    return np.column_stack([first, second, np.full(len(first), np.nan)]).ravel()


def _held_in(box: Box, x: Array, y: Array) -> tuple[Array, Array]:
    """Return a band's edge, which runs along the box from just where it leaves to where it comes back."""
    places = np.arange(x.size, dtype=float)
    for level in (box.bottom, box.top):
        over = y - level
        before = np.flatnonzero(over[:-1] * over[1:] < 0)
        places = np.union1d(places, before + over[before] / (over[before] - over[before + 1]))
    x, y = (np.interp(places, np.arange(values.size), values) for values in (x, y))
    return x, np.clip(y, box.bottom, box.top)


def _band(series: Series, frame: Frame) -> Iterator[Patch]:
    if series.points or series.low is None or series.high is None:
        return
    x, low, high = frame.across(series.x), frame.up(series.low), frame.up(series.high)
    for first, last in runs(np.isfinite(low + high)):
        (x_low, y_low), (x_high, y_high) = (
            _held_in(frame.box, x[first:last], edge[first:last]) for edge in (low, high)
        )
        yield Patch(np.r_[x_low, x_high[::-1]], np.r_[y_low, y_high[::-1]], _tinted(series.pen.colour))


def _band_width(series: Series) -> float:
    widths = np.empty(0) if series.low is None or series.high is None else series.high - series.low
    return float(np.nanmean(widths)) if np.isfinite(widths).any() else 0.0


def _filled_bands(plot: Plot) -> list[Series]:
    """Return the series with a band, the widest first. One that would flood the plot keeps only its edges."""
    banded = sorted(filter(_band_width, plot.series), key=_band_width, reverse=True)
    widths = [_band_width(series) for series in banded]
    widest = _LONGEST_INTERVAL * np.median(widths or [0])
    return [series for series, width in zip(banded, widths, strict=True) if width <= widest]


def _interval_lines(series: Series, frame: Frame) -> Iterator[Line]:
    if series.low is None or series.high is None:
        return
    x, low, high = frame.across(series.x), frame.up(series.low), frame.up(series.high)
    if series.points:
        yield Line(*clipped_line(_strokes(x, x), _strokes(low, high), frame.box), series.pen.colour, 2 * RULE)
    else:
        for edge in (low, high):
            yield Line(*clipped_line(x, edge, frame.box), series.pen.colour, _BAND_EDGE, series.pen.dashed)


def _drawn(series: Series, x: Array, y: Array) -> Iterator[Line | Dots]:
    pen, is_known = series.pen, np.isfinite(y)
    if series.points:
        diameter = round(float(np.interp(x.size, *_DOT_SIZES)), 2)
        yield Dots(x[is_known], y[is_known], pen.colour, diameter, not pen.dashed, series.name)
        return
    yield Line(x, y, pen.colour, pen.width, pen.dashed, series.name)
    # A line would not show a value that has a gap on either side.
    alone = [first for first, last in runs(is_known) if last - first == 1]
    if alone:
        yield Dots(x[alone], y[alone], pen.colour, _DOT_SIZES[1][1])


def _plot_marks(plot: Plot, y_rules: Sequence[float], frame: Frame) -> Iterator[Mark]:
    left, right, bottom, top = frame.box
    for series in _filled_bands(plot):
        yield from _band(series, frame)
    for span in plot.spans:
        start, end = np.clip(frame.across(np.array(span)) + np.array([-_BAR, _BAR]) / 4, left, right)
        yield Patch(np.array([start, end, end, start]), bottom + np.array([0, 0, _BAR, _BAR]), "#000000")
    for place in plot.rules:
        yield Line(frame.across(np.full(2, place)), np.array([bottom, top]), _RULE_COLOUR)
    for level in y_rules:
        yield Line(np.array([left, right]), frame.up(np.full(2, level)), _RULE_COLOUR)
    for series in plot.series:
        yield from _interval_lines(series, frame)
    for series in plot.series:
        yield from _drawn(series, frame.across(series.x), frame.up(series.y))


def _numbered(limits: tuple[float, float], wanted: float) -> tuple[tuple[float, str], ...]:
    return tuple((value, tick_text(value)) for value in ticks(*limits, min(max(wanted, 3), 6)))


@dataclass(frozen=True)
class _Grid:
    """The sizes that all plots share, in mm."""

    chart: Chart
    style: Style
    measure: Measure

    @property
    def small(self) -> float:
        return self.style.font_size - 1

    @cached_property
    def columns(self) -> int:
        """Return the fewest columns that give the fewest rows, so that the last row is as full as can be."""
        labels = [label for _, label in self.chart.plots[0].labels]
        widest = max(
            (self.measure(word, self.small) for label in labels for word in label.split()), default=0
        )
        narrowest = max(_NARROWEST_PLOT, len(labels) * (widest + _LABEL_GAP) + _GAP)
        count, most = len(self.chart.plots), max(int(self.style.width // narrowest), 1)
        return math.ceil(count / math.ceil(count / most))

    @property
    def rows(self) -> int:
        return math.ceil(len(self.chart.plots) / self.columns)

    @cached_property
    def height(self) -> float:
        return float(np.clip(min(_SHAPE * self.style.width / self.columns, _ALL_ROWS / self.rows), *_HEIGHTS))

    def y_ticks(self, plot: Plot) -> tuple[tuple[float, str], ...]:
        if self.chart.y_levels:
            return tuple((level, tick_text(level)) for level in self.chart.y_levels)
        return _numbered(self.chart.y_limits(plot), self.height / _MM_A_TICK[1])

    @cached_property
    def number_room(self) -> float:
        texts = [text for plot in self.chart.plots for _, text in self.y_ticks(plot)]
        return max(self.measure(text, self.small) for text in ["0", *texts]) + TICK + TICK_GAP

    @cached_property
    def y_title(self) -> list[str]:
        return wrapped(self.chart.y_title, self.rows * self.height + _GAP, self.style.font_size, self.measure)

    @property
    def left(self) -> float:
        return EDGE + len(self.y_title) * line_height(self.style.font_size) + 0.5 + self.number_room

    @property
    def right(self) -> float:
        return self.style.width - EDGE - _GAP / 2

    @property
    def gap(self) -> float:
        return _GAP if self.chart.shares_y else _GAP / 2 + self.number_room

    @property
    def width(self) -> float:
        return (self.right - self.left - (self.columns - 1) * self.gap) / self.columns

    def legend(self, top: float) -> tuple[list[Mark], float]:
        """Lay out the legend from `top` downwards, and return its marks and its bottom."""
        marks: list[Mark] = []
        x, pitch, title = self.left, line_height(self.small), self.chart.legend_title
        if not self.chart.legend:
            return marks, top
        if title:
            marks.append(Text(x, top - pitch / 2, f"{title}:", self.small, "left"))
            x += self.measure(f"{title}:", self.small) + _ENTRY_GAP
        for series in self.chart.legend:
            name = self._cut(series.name, self.right - self.left - _KEY_LENGTH - _KEY_GAP)
            width = _KEY_LENGTH + _KEY_GAP + self.measure(name, self.small)
            if x + width > self.right:
                x, top = self.left, top - pitch
            key = x + _KEY_LENGTH * np.array([0.7] if series.points else [0.0, 1.0])
            marks += _drawn(series, key, np.full(key.size, top - pitch / 2))
            marks.append(Text(x + _KEY_LENGTH + _KEY_GAP, top - pitch / 2, name, self.small, "left"))
            x += width + _ENTRY_GAP
        return marks, top - pitch

    def _cut(self, text: str, room: float) -> str:
        if self.measure(text, self.small) <= room:
            return text
        while text and self.measure(f"{text}…", self.small) > room:
            text = text[:-1]
        return f"{text}…" if text else ""

    def _label_lines(self, plot: Plot) -> list[tuple[float, list[str]]]:
        """Break each label into lines that stay clear of its neighbours."""
        if not plot.labels:
            return []
        places = np.interp([place for place, _ in plot.labels], self.chart.x_limits(), (0, self.width))
        # The outer ones may reach halfway to the next plot.
        gaps = np.diff([-places[0] - _GAP, *places, 2 * self.width - places[-1] + _GAP])
        rooms = np.minimum(gaps[:-1], gaps[1:]) - _LABEL_GAP
        return [
            (place, wrapped(label, room, self.small, self.measure))
            for (place, label), room in zip(plot.labels, rooms, strict=True)
        ]

    def row(self, plots: tuple[Plot, ...], top: float) -> tuple[list[Frame], float]:
        """Lay out a row's titles, labels and plots from `top` downwards, and return them with its bottom."""
        pitch, limits = line_height(self.small), self.chart.x_limits()
        titles = [wrapped(plot.title, self.width, self.small, self.measure) for plot in plots]
        labels = [self._label_lines(plot) for plot in plots]
        label_room = pitch * max((len(lines) for own in labels for _, lines in own), default=0)
        # Labels name the intervals of a numbered axis from above, and else are the axis.
        is_numbered = bool(self.chart.x_title)
        title_bottom = top - pitch * max(map(len, titles))
        box_top = title_bottom - label_room * is_numbered
        box_bottom = box_top - self.height
        label_top = title_bottom if is_numbered else box_bottom
        x_ticks = _numbered(limits, self.width / _MM_A_TICK[0]) if is_numbered else ()
        frames = []
        for column, plot in enumerate(plots):
            left = self.left + column * (self.width + self.gap)
            shows_numbers = column == 0 or not self.chart.shares_y
            frame = Frame(
                Box(left, left + self.width, box_bottom, box_top),
                *limits,
                self.small,
                *self.chart.y_limits(plot),
                value_ticks=tuple((value, text * shows_numbers) for value, text in self.y_ticks(plot)),
                time_ticks=x_ticks,
            )
            texts = [
                Text(left, title_bottom + (number + 0.5) * pitch, line, self.small, "left")
                for number, line in enumerate(reversed(titles[column]))
            ]
            texts += [
                Text(float(frame.across(place)), label_top - (number + 0.5) * pitch, line, self.small)
                for place, lines in labels[column]
                for number, line in enumerate(lines)
            ]
            if plot.footnote:
                texts.append(Text(left + _BAR, box_bottom + pitch / 2, plot.footnote, self.small, "left"))
            frames.append(replace(frame, marks=(*_plot_marks(plot, self.chart.y_rules(plot), frame), *texts)))
        return frames, box_bottom - (TICK + pitch if is_numbered else label_room)

    def filled(self, top: float) -> tuple[list[Mark], list[Frame], float]:
        """Lay out the legend and all rows from `top` downwards, and return them with the bottom."""
        size, frames = self.style.font_size, []
        heading, top = self.legend(top - EDGE)
        for first in range(0, len(self.chart.plots), self.columns):
            row, top = self.row(self.chart.plots[first : first + self.columns], top - EDGE)
            frames += row
        middle = (frames[0].box.top + frames[-1].box.bottom) / 2
        for number, line in enumerate(self.y_title):
            heading.append(Text(EDGE + (number + 0.5) * line_height(size), middle, line, size, upright=True))
        if self.chart.x_title:
            heading.append(
                Text((self.left + self.right) / 2, top - line_height(size) / 2, self.chart.x_title, size)
            )
            top -= line_height(size)
        return heading, frames, top - EDGE


def chart_page(chart: Chart, style: Style, measure: Measure = estimated_width) -> Page:
    grid = _Grid(chart, style, measure)
    # A page is as tall as what it holds, so it is first laid out for its height alone.
    height = -grid.filled(0)[2]
    heading, frames, _ = grid.filled(height)
    return Page(style.width, height, tuple(heading), tuple(frames))
