"""A figure in Praat's Picture window.

Praat sends what the window holds as PREFIX.picture. The answer, PREFIX.drawing, is a file of the same kind,
which Praat draws in one step.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..core.errors import Pyf0Error, UsageError
from ..core.fit import Fit
from ..formats.files import replacing
from ..formats.praat_picture import format_drawing, parse_drawing
from ..pictures.content import figure_of
from ..pictures.layout import Picture
from ..pictures.page import Page
from ..pictures.paging import lay_out
from ..pictures.praat_page import page_steps
from ..pictures.praat_sheet import Area, free_area, with_figure
from ..pictures.sound import Signal
from ..pictures.style import Style

if TYPE_CHECKING:
    from .exchange import Answer

_INCH = 25.4  # mm
_NARROWEST = 84.0  # mm; a smaller selection gets a column's figure, scaled down
_SCALES = (1.0, 0.87, 0.75, 0.65, 0.55, 0.47)  # tried in turn, until the figure fits the selection
_LEGIBLE_SCALE = 0.65  # 8 pt type is then about 5 pt
_LONGEST_IN_SMALL_TYPE = 10.0  # s; what makes a shorter figure tall is its panels, which an overview has too
_LONGEST_IN_ROWS = 30.0  # s; more never fits a selection in rows, and laying it out would slow the click


class Wish(NamedTuple):
    """What to draw. It `fills` the selection, or else has the style's width and is selected."""

    fits: Fit | Mapping[str, Fit]
    style: Style
    signal: Signal | None
    fills: bool = True
    page: int = 1


def _overview(picture: Picture, style: Style, width: float, height: float) -> tuple[Page, float]:
    """One row without tiers, and the scale at which it fits this many mm, however small."""
    picture, style = replace(picture, tiers=()), replace(style, row_seconds=picture.end - picture.start)
    page = lay_out(picture, replace(style, width=max(width, _NARROWEST)))[0]
    if page.height * width / page.width > height:
        page = lay_out(picture, replace(style, width=width * page.height / height))[0]
    return page, min(width / page.width, height / page.height)


def _filling(picture: Picture, style: Style, selection: Area, notes: list[str]) -> tuple[Page, float]:
    """The whole figure at the largest scale at which it fits the selection, or else an overview."""
    width, height = _INCH * (selection.right - selection.left), _INCH * (selection.bottom - selection.top)
    duration = picture.end - picture.start
    for scale in _SCALES if style.row_seconds or duration <= _LONGEST_IN_ROWS else ():
        if width / scale < _NARROWEST:
            continue
        page, *more = lay_out(picture, replace(style, width=width / scale))
        is_legible = scale >= _LEGIBLE_SCALE or duration <= _LONGEST_IN_SMALL_TYPE
        if not more and page.height * scale <= height and is_legible:
            if scale < _LEGIBLE_SCALE:
                notes.append("For larger type, select a taller area in the Picture window.")
            return page, scale
    notes.append('The picture is an overview. For rows with all labels, choose "Draw figure...".')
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


def draw(wish: Wish, selection: Area, answer: Answer) -> None:
    picture = figure_of(wish.fits, wish.style, wish.signal)
    notes = list(picture.notes)
    if wish.fills:
        page, scale = _filling(picture, wish.style, selection, notes)
    else:
        page, scale = _numbered(picture, wish, notes), 1.0
    drawing = parse_drawing(Path(f"{answer.prefix}.picture").read_bytes())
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
    with replacing(Path(f"{answer.prefix}.drawing")) as partial:
        partial.write_bytes(format_drawing(new))
    answer.do("picture", "erase" if must_erase else "add")
    if not wish.fills:
        answer.do("viewport", " ".join(f"{name}={value:.4f}" for name, value in area._asdict().items()))
    answer.notes(notes)
