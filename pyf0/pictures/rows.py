"""One row of a figure: the sound, the panels with their traces, and the tiers over one stretch of time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.model import Trace
from ..core.tiers import IntervalTier, Tier
from ..core.units import Array
from .fonts import Measure, wrapped
from .layout import Panel, Picture
from .page import POINT, TICK, TICK_GAP, Box, Dots, Frame, Line, Mark, Spectrogram, Text, line_height, ticks
from .sound import HIGHEST_HZ, Signal, waveform
from .style import Style
from .tier_labels import labels_between, place_labels, tier_height, tier_marks

_LINE_WIDTHS = {"line": 1.2, "thin": 0.6, "dashed": 0.7}  # pt
_DIAMETERS = {"dots": 0.65, "rings": 0.8, "marks": 1.5}  # mm
_SLACK = 1e-6  # mm; rounding must not cut what lies on the frame
EDGE = 1.0  # mm of white around everything
_PANEL_GAP = 1.5  # mm
_WAVEFORM_HEIGHT, _SPECTROGRAM_HEIGHT = 10.0, 22.0  # mm
_PANEL_HEIGHT = 13.0  # mm for a panel of height 1
_SHRINKING = ((84.0, 174.0), (0.75, 1.0))  # widths in mm, and the share of that height which they get
_COLUMNS_A_MM = 8  # of a waveform
_WIDEST_NAME = 7.0  # type sizes; a tier's name is broken beyond this
_MM_A_TIME_TICK = 18.0
_WAVEFORM_COLOUR, _GRID_COLOUR = "#444444", "#e2e2e2"
_TIME_TITLE = "Time (s)"


def mark_of(trace: Trace, colour: str, x: Array, y: Array) -> Line | Dots:
    if trace.style in _DIAMETERS:
        return Dots(x, y, colour, _DIAMETERS[trace.style], trace.style == "dots", trace.name)
    return Line(x, y, colour, _LINE_WIDTHS[trace.style], trace.style == "dashed", trace.name)


def clipped_line(x: Array, y: Array, box: Box) -> tuple[Array, Array]:
    """Return the parts of a line that lie in a box, with NaN between them."""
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
    """Return the part of a trace that lies in the frame, as a line or dots."""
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


def tick_text(value: float) -> str:
    return f"{value:.10g}".replace("-", "−")


@dataclass(frozen=True)
class RowLayout:
    """What all rows of a picture share: their margins and the ranges of their axes."""

    picture: Picture
    style: Style
    measure: Measure

    @property
    def size(self) -> float:
        return self.style.font_size

    @property
    def small(self) -> float:
        """The size of labels and numbers."""
        return self.style.font_size - 1

    @cached_property
    def _limits(self) -> list[tuple[float, float]]:
        return [panel.limits() for panel in self.picture.panels]

    @cached_property
    def _peak(self) -> float:
        return self.picture.signal.peak(self.picture.start, self.picture.end) if self.picture.signal else 1.0

    def _height(self, panel: Panel) -> float:
        shrinking = float(np.interp(self.style.width, *_SHRINKING))
        return max(_PANEL_HEIGHT * shrinking * panel.height, self.measure(panel.unit, self.size) + 1)

    def _name_lines(self, tier: Tier) -> list[str]:
        return wrapped(tier.name, _WIDEST_NAME * self.size * POINT, self.small, self.measure)

    def _value_ticks(
        self, low: float, high: float, height: float, is_log: bool
    ) -> tuple[tuple[float, str], ...]:
        """Return round values for the axis, as many as have room."""
        scale = Frame(Box(0, 1, 0, height), 0, 1, self.small, low, high, is_log)
        pitch = line_height(self.small)
        # The numbers of the panel above or below must have their room too.
        margin = (pitch - _PANEL_GAP) / 2
        choices: list[list[float]] = [[]]
        for wanted in (2, 4, 6):
            values = [v for v in ticks(low, high, wanted) if margin <= scale.up(v) <= height - margin]
            choices += [values, values[::2], values[1::2]]
        spaced = (values for values in choices if (np.diff(scale.up(np.array(values))) >= pitch).all())
        return tuple((value, tick_text(value)) for value in max(spaced, key=len))

    @cached_property
    def left(self) -> float:
        numbers = [
            text
            for panel, limits in zip(self.picture.panels, self._limits, strict=True)
            for _, text in self._value_ticks(*limits, self._height(panel), panel.is_log)
        ]
        widest = max(self.measure(text, self.small) for text in ["0", *numbers])
        names = [
            self.measure(line, self.small) for tier in self.picture.tiers for line in self._name_lines(tier)
        ]
        return EDGE + max([line_height(self.size) + 0.5 + widest, *names]) + TICK + TICK_GAP

    @property
    def right(self) -> float:
        return self.style.width - EDGE

    def _value_title(self, text: str, box: Box) -> Text:
        middle = (box.bottom + box.top) / 2
        return Text(EDGE + line_height(self.size) / 2, middle, text, self.size, upright=True)

    def _sound_frame(self, signal: Signal, place: Frame) -> Frame:
        if self.style.signal == "waveform":
            box = place.box._replace(bottom=place.box.top - _WAVEFORM_HEIGHT)
            frame = replace(place, box=box, low=-1.05 * self._peak, high=1.05 * self._peak)
            columns = max(round(_COLUMNS_A_MM * (box.right - box.left)), 1)
            times, values = waveform(signal, place.start, place.end, columns)
            line = Line(frame.across(times), frame.up(values), _WAVEFORM_COLOUR, 0.35, group="waveform")
            return replace(frame, marks=(line,) if times.size else ())
        box = place.box._replace(bottom=place.box.top - _SPECTROGRAM_HEIGHT)
        highest = min(HIGHEST_HZ, signal.rate / 2)
        return replace(
            place,
            box=box,
            high=highest / 1000,
            value_ticks=self._value_ticks(0, highest / 1000, _SPECTROGRAM_HEIGHT, False),
            value_title=self._value_title("kHz", box),
            marks=(Spectrogram(box, signal, place.start, place.end, highest),),
        )

    def _grid(self, frame: Frame) -> list[Mark]:
        """Return the boundaries of the tier that has the fewest, which lead the eye from F0 to the labels."""
        tiers = [tier for tier in self.picture.tiers if isinstance(tier, IntervalTier)]
        edges = [np.unique([part[:2] for part in labels_between(t, frame.start, frame.end)]) for t in tiers]
        inner = [times[(times > frame.start) & (times < frame.end)] for times in edges]
        fewest = min((times for times in inner if times.size), key=len, default=None)
        if fewest is None:
            return []
        y = np.tile([frame.box.bottom, frame.box.top, np.nan], fewest.size)
        return [Line(np.where(np.isnan(y), np.nan, np.repeat(frame.across(fewest), 3)), y, _GRID_COLOUR, 0.4)]

    def _panel_frame(self, panel: Panel, limits: tuple[float, float], place: Frame) -> Frame:
        lines = wrapped(panel.title, self.right - self.left, self.small, self.measure)
        pitch, height = line_height(self.small), self._height(panel)
        title = [
            Text(self.left, place.box.top + _PANEL_GAP / 2 - (number + 0.5) * pitch, line, self.small, "left")
            for number, line in enumerate(lines)
        ]
        top = title[-1].y - pitch / 2 if title else place.box.top
        box = place.box._replace(bottom=top - height, top=top)
        frame = replace(
            place,
            box=box,
            low=limits[0],
            high=limits[1],
            is_log=panel.is_log,
            title=panel.title,
            value_ticks=self._value_ticks(*limits, height, panel.is_log),
            value_title=self._value_title(panel.unit, box),
        )
        drawn = [mark for trace, colour in panel.traces for mark in trace_marks(trace, colour, frame)]
        return replace(frame, marks=(*title, *self._grid(frame), *drawn))

    def _tier_frame(self, tier: Tier, place: Frame) -> Frame:
        labels, name = labels_between(tier, place.start, place.end), self._name_lines(tier)
        placed = place_labels(labels, place, self.right, self.small, self.measure)
        n_lanes = max([1, len(name), *(line.lane + 1 for line in placed)])
        box = place.box._replace(bottom=place.box.top - tier_height(n_lanes, self.small))
        frame, pitch = replace(place, box=box), line_height(self.small)
        first = (box.top + box.bottom + (len(name) - 1) * pitch) / 2
        names = [
            Text(self.left - TICK - TICK_GAP, first - number * pitch, line, self.small, "right")
            for number, line in enumerate(name)
        ]
        return replace(frame, marks=(*names, *tier_marks(tier, labels, placed, frame, self.small)))

    def _time_ticks(self, frame: Frame, seconds: float) -> Iterator[tuple[float, str]]:
        """Yield ticks of time. One has no number where that would touch its neighbour or leave the page."""
        taken_until = self.left - TICK - TICK_GAP - 1
        for time in ticks(frame.start, frame.start + seconds, (self.right - self.left) / _MM_A_TIME_TICK):
            x, half = float(frame.across(time)), self.measure(tick_text(time), self.small) / 2
            has_room = x - half > taken_until and x + half < self.style.width - 0.2
            if time <= frame.end + 1e-9:
                yield time, tick_text(time) * has_room
            taken_until = x + half + 1 if has_room else taken_until

    def frames(self, start: float, end: float, seconds: float, top: float) -> tuple[list[Frame], float]:
        """Return a row from `top` downwards, and its bottom. `seconds` would fill the width."""
        right = self.left + (self.right - self.left) * (end - start) / seconds
        frames: list[Frame] = []

        def place(gap: float) -> Frame:
            y = frames[-1].box.bottom - gap if frames else top
            return Frame(Box(self.left, right, y - 1, y), start, end, self.small)

        if self.picture.signal is not None:
            frames.append(self._sound_frame(self.picture.signal, place(0)))
        for panel, limits in zip(self.picture.panels, self._limits, strict=True):
            frames.append(self._panel_frame(panel, limits, place(_PANEL_GAP)))
        for number, tier in enumerate(self.picture.tiers):
            frames.append(self._tier_frame(tier, place(0 if number else _PANEL_GAP)))
        bottom = frames[-1].box.bottom - TICK - line_height(self.small) - line_height(self.size)
        title = Text((self.left + right) / 2, bottom + line_height(self.size) / 2, _TIME_TITLE, self.size)
        frames[-1] = replace(
            frames[-1], time_ticks=tuple(self._time_ticks(frames[-1], seconds)), time_title=title
        )
        return frames, bottom
