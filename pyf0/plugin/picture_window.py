"""A figure in Praat's Picture window.

Praat sends what the window holds as PREFIX.picture. The answer, PREFIX.drawing, is a file of the same kind,
which Praat draws in one step.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..core.errors import Pyf0Error, UsageError
from ..core.fit import Fit
from ..formats.files import replacing
from ..formats.praat_picture import format_drawing, parse_drawing
from ..pictures.charts import Chart, chart_page
from ..pictures.content import figure_of
from ..pictures.layout import Picture
from ..pictures.page import Page
from ..pictures.paging import lay_out
from ..pictures.praat_sheet import Area, free_area, page_steps, with_figure
from ..pictures.sound import Signal
from ..pictures.style import Style
from ..pictures.tier_labels import labels_between

_INCH = 25.4  # mm
_NARROWEST = 84.0  # mm; a smaller selection gets a column's figure, scaled down
_LEGIBLE_SCALES = (1.0, 0.8)  # at the second, labels are under 6 pt
_SMALL_SCALES = (0.65, 0.55, 0.47)  # for many panels, as in a comparison
_REDUCED = 'The figure was reduced to fit the Picture window\'s selection. "Draw figure..." gives all of it.'
_LONGEST_IN_SMALL_TYPE = 10.0  # s; what makes a shorter figure tall is its panels, which an overview has too
_LONGEST_IN_ROWS = 30.0  # s; more never fits a selection in rows, and laying it out would slow the click


class Wish(NamedTuple):
    """What to draw. It `fills` the selection, or else has the style's width and is selected."""

    fits: Fit | Mapping[str, Fit]
    style: Style
    signal: Signal | None
    fills: bool = True
    page: int = 1


class ChartWish(NamedTuple):
    """Likewise for a chart."""

    chart: Chart
    style: Style
    fills: bool = True


def _fitted_chart(wish: ChartWish, selection: Area) -> tuple[Page, float]:
    """Return the chart at the largest scale that the selection holds."""
    width, height = _INCH * (selection.right - selection.left), _INCH * (selection.bottom - selection.top)
    for scale in (*_LEGIBLE_SCALES, *_SMALL_SCALES):
        page = chart_page(wish.chart, replace(wish.style, width=max(width / scale, _NARROWEST)))
        if page.height * width / page.width <= height:
            break
    return page, min(width / page.width, height / page.height)


def _overview(picture: Picture, style: Style, width: float, height: float) -> tuple[Page, float]:
    """Return one row without tiers, and the scale at which it fits this many mm, however small."""
    picture, style = replace(picture, tiers=()), replace(style, row_seconds=picture.end - picture.start)
    page = lay_out(picture, replace(style, width=max(width, _NARROWEST)))[0]
    if page.height * width / page.width > height:
        page = lay_out(picture, replace(style, width=width * page.height / height))[0]
    return page, min(width / page.width, height / page.height)


def _attempts(picture: Picture, style: Style) -> Iterator[tuple[Picture, float]]:
    """Yield pictures and scales, best first. Legible type counts for more than tiers nobody asked for."""
    duration = picture.end - picture.start
    if duration > _LONGEST_IN_ROWS and not style.row_seconds:
        return
    while True:
        yield from ((picture, scale) for scale in _LEGIBLE_SCALES)
        if style.tiers is not None or len(picture.tiers) <= 1:
            break
        finest = max(
            picture.tiers, key=lambda tier: len(list(labels_between(tier, picture.start, picture.end)))
        )
        picture = replace(picture, tiers=tuple(tier for tier in picture.tiers if tier is not finest))
    if duration <= _LONGEST_IN_SMALL_TYPE:
        yield from ((picture, scale) for scale in _SMALL_SCALES)


def _filling(picture: Picture, style: Style, selection: Area, notes: list[str]) -> tuple[Page, float]:
    """Return as much of the figure as fits the selection, and its scale."""
    width, height = _INCH * (selection.right - selection.left), _INCH * (selection.bottom - selection.top)
    for shown, scale in _attempts(picture, style):
        if width / scale < _NARROWEST:
            continue
        page, *more = lay_out(shown, replace(style, width=width / scale))
        if not more and page.height * scale <= height:
            if shown is not picture or scale in _SMALL_SCALES:
                notes.append(_REDUCED)
            return page, scale
    notes.append(_REDUCED)
    return _overview(picture, style, width, height)


def _numbered(picture: Picture, wish: Wish, notes: list[str]) -> Page:
    pages = lay_out(picture, wish.style)
    if not 1 <= wish.page <= len(pages):
        raise UsageError(f"The figure has no page {wish.page}. Give a page from 1 to {len(pages)}.")
    if len(pages) > 1:
        notes.append(
            f'The Picture window shows page {wish.page} of {len(pages)}. "Draw figure..." saves them all.'
        )
    return pages[wish.page - 1]


def _scaled_page(wish: Wish | ChartWish, selection: Area, notes: list[str]) -> tuple[Page, float]:
    if isinstance(wish, ChartWish):
        if wish.fills:
            return _fitted_chart(wish, selection)
        return chart_page(wish.chart, wish.style), 1.0
    picture = figure_of(wish.fits, wish.style, wish.signal)
    notes += picture.notes
    if wish.fills:
        return _filling(picture, wish.style, selection, notes)
    return _numbered(picture, wish, notes), 1.0


def write_drawing(wish: Wish | ChartWish, selection: Area, prefix: Path) -> tuple[Area, bool, list[str]]:
    """Write PREFIX.drawing, and return the figure's place, whether Praat must erase first, and notes."""
    notes: list[str] = []
    page, scale = _scaled_page(wish, selection, notes)
    drawing = parse_drawing(Path(f"{prefix}.picture").read_bytes())
    area = free_area(drawing, selection, scale * page.width / _INCH, scale * page.height / _INCH)
    if area is None:
        raise Pyf0Error("The Picture window has no room for the figure. Choose Edit > Erase all there.")
    is_elsewhere = (area.left, area.top) != (selection.left, selection.top)
    if is_elsewhere:
        notes.append(
            f"So as not to cover your drawing, the figure is at {area.left:.1f}–{area.right:.1f} inches across and "
            f"{area.top:.1f}–{area.bottom:.1f} down in the Picture window."
        )
    cleared = [area] if is_elsewhere else [area, selection]
    new, must_erase = with_figure(
        drawing, page_steps(page, scale), area, cleared, is_elsewhere and wish.fills
    )
    with replacing(Path(f"{prefix}.drawing")) as partial:
        partial.write_bytes(format_drawing(new))
    return area, must_erase, notes
