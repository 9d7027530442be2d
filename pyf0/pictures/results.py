"""The picture or chart of any result, for `pyf0.plot` and for a notebook."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import singledispatch
from numbers import Real
from typing import Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import UsageError
from ..core.fit import Fit
from ..core.results import BaseResult, Table, columns_of
from .charts import Chart, Plot, Series, pen_for
from .content import figure_of, styled
from .layout import Panel, Picture, measured_trace
from .sound import Signal
from .style import Style

_MOST_PLOTS = 4  # columns of a table that are drawn
_TRACK_HEIGHT = 2.0


def fits_in(result: BaseResult) -> dict[str, Fit]:
    """Return the fits that a result's figure shows, by name."""
    shown = result._figure()
    if isinstance(shown, Fit):
        return {shown.model: shown}
    return (
        {name: fit for name, fit in shown.items() if isinstance(fit, Fit)}
        if isinstance(shown, Mapping)
        else {}
    )


@singledispatch
def _drawing_of(shown: Any, style: Style, signal: Signal | None) -> Picture | Chart:
    """Return the drawing of what `BaseResult._figure` gave. A Chart is drawn as it is."""
    return shown


_drawing_of.register(Fit, figure_of)
_drawing_of.register(Mapping, figure_of)


@_drawing_of.register(Picture)
def _of_picture(picture: Picture, style: Style, signal: Signal | None) -> Picture:
    return styled(picture, style, signal)


@_drawing_of.register(Contour)
def _of_track(track: Contour, style: Style, signal: Signal | None) -> Picture:
    panel = Panel("F0 (Hz)", measured_trace(track, track._record.findings), _TRACK_HEIGHT)
    return styled(Picture(track._record.name, track.start, track.end, [panel]), style, signal)


@_drawing_of.register(list)
def _of_table(rows: Table, style: Style, signal: Signal | None) -> Chart:
    """Draw a point for each row: its error if the table has one, and else its first columns of numbers."""
    numbers = {
        column: np.array(
            [row.get(column) if isinstance(row.get(column), Real) else np.nan for row in rows], float
        )
        for column in columns_of(rows)
    }
    columns = [column for column, values in numbers.items() if np.isfinite(values).any()]
    if not columns:
        raise UsageError("This result holds no numbers to draw. Look at its to_dataframe() instead.")
    places, pen = np.arange(1.0, len(rows) + 1), pen_for(0, style.grey)
    plots = [
        Plot(column, (Series("", pen, places, numbers[column], points=True),))
        for column in (["rmse_st"] if "rmse_st" in columns else columns[:_MOST_PLOTS])
    ]
    return Chart(tuple(plots), "Row of the table", "Value", (0.5, len(rows) + 0.5), shares_y=False)


def drawing_for(result: BaseResult, style: Style, signal: Signal | None) -> tuple[Picture | Chart, Style]:
    """Return a result's drawing, and the style to lay it out in."""
    shown = result._figure()
    drawing = _drawing_of(shown, style, signal)
    if isinstance(shown, Picture) and isinstance(
        drawing, Picture
    ):  # its panels fill a page, so it has one row
        style = replace(style, row_seconds=style.row_seconds or drawing.end - drawing.start)
    return drawing, style
