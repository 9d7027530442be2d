"""Charts of statistics: a grid of plots with curves, bands and points. `chart_page` lays them out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.units import Array
from .layout import COLOURS

MOST_PENS = len(COLOURS)
_GREYS = ("#000000", "#777777", "#444444", "#aaaaaa")
_LONGEST_INTERVAL = 2.5  # times the median one
_HEADROOM = 0.06  # of the range of the data, at each end of an axis


class Pen(NamedTuple):
    """Points of a `dashed` pen are rings."""

    colour: str
    dashed: bool = False
    width: float = 1.2  # pt


def pen_for(number: int, grey: bool) -> Pen:
    """One of `MOST_PENS` that can be told apart, counted from 0."""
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
    """`rules` are places on the x axis that get a line, and `labels` are texts that stand at places on it."""

    title: str
    series: tuple[Series, ...]
    rules: tuple[float, ...] = ()
    labels: tuple[tuple[float, str], ...] = ()
    zero_line: bool = False


def _limits(arrays: Iterable[Array | None]) -> tuple[float, float]:
    values = np.concatenate([np.empty(0), *(array for array in arrays if array is not None)])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    is_flat = high - low <= 1e-6 * max(abs(high), 1)
    margin = max(abs(high), 1) * _HEADROOM if is_flat else (high - low) * _HEADROOM
    return low - margin, high + margin


def _interval_ends(series: Sequence[Series]) -> list[Array]:
    """As far as the axis shows them. An interval over two speakers can be so long that it would flatten all."""
    pairs = [(one.y, end - one.y) for one in series for end in (one.low, one.high) if end is not None]
    lengths = np.abs(np.concatenate([np.empty(0), *(length for _, length in pairs)]))
    if not np.isfinite(lengths).any():
        return []
    low, high = _limits(one.y for one in series)
    longest = max(_LONGEST_INTERVAL * float(np.nanmedian(lengths)), (high - low) / 2)
    return [y + np.clip(length, -longest, longest) for y, length in pairs]


@dataclass(frozen=True)
class Chart:
    """Without `x_range` the x axis follows the data, and without `x_title` it has no numbers."""

    plots: tuple[Plot, ...]
    x_title: str
    y_title: str
    x_range: tuple[float, float] | None = None
    shares_y: bool = True
    legend_title: str = ""

    @property
    def legend(self) -> list[Series]:
        named = {series.name: series for plot in self.plots for series in plot.series if series.name}
        return list(named.values())

    @property
    def text(self) -> str:
        """All its words, for finding fonts."""
        texts = [self.x_title, self.y_title, self.legend_title, *(series.name for series in self.legend)]
        for plot in self.plots:
            texts += [plot.title, *(label for _, label in plot.labels)]
        return "".join(texts)

    def x_limits(self) -> tuple[float, float]:
        return self.x_range or _limits(series.x for plot in self.plots for series in plot.series)

    def y_limits(self, plot: Plot) -> tuple[float, float]:
        series = [one for own in (self.plots if self.shares_y else (plot,)) for one in own.series]
        return _limits([*(one.y for one in series), *_interval_ends(series), np.zeros(int(plot.zero_line))])

    @property
    def cuts_intervals(self) -> bool:
        """Whether any band or bar is too long for its plot."""
        for plot in self.plots:
            low, high = self.y_limits(plot)
            ends = (end for one in plot.series for end in (one.low, one.high) if end is not None)
            if any(((end < low) | (end > high)).any() for end in ends):
                return True
        return False
