"""A page as a matplotlib Figure, without pyplot, so that no window or global state is involved.

Each frame becomes an Axes in seconds and in its own unit, so that users can go on drawing in it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .fonts import Fonts
from .page import (
    BASELINE,
    POINT,
    RULE,
    TICK,
    TICK_GAP,
    Dots,
    Frame,
    Line,
    Mark,
    Page,
    Patch,
    Spectrogram,
    Text,
)
from .sound import darkness

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INCH = 25.4  # mm
_NUMBER_GAP = 0.4  # mm between a tick of time and its number


def _pen(mark: Line | Dots) -> dict[str, Any]:
    pen = {"color": mark.colour, "label": mark.group or None}
    if isinstance(mark, Line):
        return pen | {
            "linewidth": mark.width,
            "linestyle": "--" if mark.dashed else "-",
            "solid_capstyle": "butt",
        }
    ring = {"markeredgewidth": 0} if mark.filled else {"markeredgewidth": RULE, "fillstyle": "none"}
    return pen | {"linestyle": "", "marker": "o", "markersize": mark.diameter / POINT} | ring


def _font(size: float, fonts: Fonts) -> dict[str, Any]:
    # A dollar sign in a label is text, not mathematics.
    return {"fontsize": size, "family": list(fonts.families), "parse_math": False}


def _anchor(text: Text, page: Page) -> tuple[float, float]:
    """Return the place of its baseline, in shares of the page."""
    drop = BASELINE * text.size * POINT
    x, y = (text.x + drop, text.y) if text.upright else (text.x, text.y - drop)
    return x / page.width, y / page.height


def _draw_on_page(figure: Figure, mark: Mark, page: Page, fonts: Fonts) -> None:
    from matplotlib.lines import Line2D

    if isinstance(mark, Text):
        align = mark.align.replace("centre", "center")
        turn: dict[str, Any] = {"rotation": 90, "rotation_mode": "anchor"} if mark.upright else {}
        font: dict[str, Any] = _font(mark.size, fonts) | {"color": mark.colour}
        figure.text(*_anchor(mark, page), mark.text, ha=align, va="baseline", **turn | font)
    elif isinstance(mark, Line | Dots):
        figure.add_artist(Line2D(mark.x / page.width, mark.y / page.height, **_pen(mark)))


def _draw_in_axes(axes: Any, mark: Line | Dots | Patch | Spectrogram, frame: Frame, dpi: int) -> None:
    left, right, bottom, top = frame.box
    if isinstance(mark, Spectrogram):
        columns = max(round((right - left) / _INCH * dpi), 1)
        image = darkness(mark.signal, mark.start, mark.end, mark.highest_hz, columns)
        extent = (frame.start, frame.end, frame.low, frame.high)
        axes.imshow(image, "Greys", vmin=0, vmax=1, origin="lower", aspect="auto", extent=extent)
        return
    times = np.interp(mark.x, (left, right), (frame.start, frame.end))
    scale, unscale = (np.log, np.exp) if frame.is_log else (np.asarray, np.asarray)
    values = unscale(np.interp(mark.y, (bottom, top), scale([frame.low, frame.high])))
    if isinstance(mark, Patch):
        axes.fill(times, values, color=mark.colour, linewidth=0, zorder=0)
    else:
        axes.plot(times, values, **_pen(mark))


def _add_axes(figure: Figure, frame: Frame, page: Page, fonts: Fonts) -> Any:
    left, right, bottom, top = np.array(frame.box) / (page.width, page.width, page.height, page.height)
    axes = figure.add_axes(
        (left, bottom, right - left, top - bottom), yscale="log" if frame.is_log else "linear"
    )
    axes.minorticks_off()
    axes.spines[:].set_linewidth(RULE)
    for axis, ticks, title, gap in (
        (axes.xaxis, frame.time_ticks, frame.time_title, _NUMBER_GAP),
        (axes.yaxis, frame.value_ticks, frame.value_title, TICK_GAP),
    ):
        axis.set_tick_params(length=TICK / POINT, width=RULE, pad=gap / POINT, labelsize=frame.size)
        axis.set_ticks([value for value, _ in ticks], [text for _, text in ticks])
        if title:
            axis.set_label_text(title.text, va="baseline", **_font(title.size, fonts))
            axis.set_label_coords(*_anchor(title, page), transform=figure.transFigure)
    axes.set(xlim=(frame.start, frame.end), ylim=(frame.low, frame.high))
    return axes


def page_figure(page: Page, fonts: Fonts, dpi: int) -> Figure:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(page.width / _INCH, page.height / _INCH), dpi=dpi)
    for mark in page.heading:
        _draw_on_page(figure, mark, page, fonts)
    for frame in page.frames:
        axes = _add_axes(figure, frame, page, fonts)
        for mark in frame.marks:
            if isinstance(mark, Text):
                _draw_on_page(figure, mark, page, fonts)
            else:
                _draw_in_axes(axes, mark, frame, dpi)
    return figure
