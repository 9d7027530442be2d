"""A page as SVG inside a web page, where the browser finds the fonts."""

from __future__ import annotations

import base64
import io
from html import escape

import numpy as np

from ..core.errors import loading
from .page import BASELINE, POINT, RULE, Dots, Line, Mark, Page, Patch, Spectrogram, Text
from .sound import darkness

_ANCHORS = {"left": "start", "centre": "middle", "right": "end"}
_PIXELS_A_MM = 6.0  # on a screen, where 8 pt type is then easy to read


def _line(line: Line, height: float) -> str:
    is_lifted = np.isnan(line.x) | np.isnan(line.y)
    steps = zip(line.x, height - line.y, is_lifted, [True, *is_lifted], strict=False)
    path = "".join(f"{'M' if is_new else ' '}{x:.2f} {y:.2f}" for x, y, lifted, is_new in steps if not lifted)
    dashes = ' stroke-dasharray="1 .5"' * line.dashed
    return f'<path d="{path}" stroke="{line.colour}" stroke-width="{line.width * POINT:.2f}"{dashes}/>'


def _dots(dots: Dots, height: float) -> str:
    places = zip(dots.x, height - dots.y, strict=True)
    if dots.filled:  # a line of no length with round ends is the shortest way to write a dot
        path = "".join(f"M{x:.2f} {y:.2f}h0" for x, y in places)
        return (
            f'<path d="{path}" stroke="{dots.colour}" stroke-width="{dots.diameter}" stroke-linecap="round"/>'
        )
    rings = "".join(f'<circle cx="{x:.2f}" cy="{y:.2f}" r="{dots.diameter / 2}"/>' for x, y in places)
    return f'<g stroke="{dots.colour}" stroke-width="{RULE * POINT:.2f}">{rings}</g>'


def _text(text: Text, height: float) -> str:
    place = f"translate({text.x:.2f} {height - text.y:.2f})" + " rotate(-90)" * text.upright
    return (
        f'<text transform="{place}" y="{BASELINE * text.size * POINT:.2f}" font-size="{text.size * POINT:.2f}" '
        f'text-anchor="{_ANCHORS[text.align]}" fill="{text.colour}">{escape(text.text)}</text>'
    )


def _spectrogram(mark: Spectrogram, height: float) -> str:
    with loading():
        from matplotlib.image import imsave

    left, right, bottom, top = mark.box
    columns, data = max(round((right - left) * _PIXELS_A_MM), 1), io.BytesIO()
    image = darkness(mark.signal, mark.start, mark.end, mark.highest_hz, columns)
    imsave(data, image, vmin=0, vmax=1, cmap="Greys", format="png", origin="lower")
    return (
        f'<image x="{left:.2f}" y="{height - top:.2f}" width="{right - left:.2f}" height="{top - bottom:.2f}" '
        f'preserveAspectRatio="none" href="data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}"/>'
    )


def _element(mark: Mark, height: float) -> str:
    if isinstance(mark, Text):
        return _text(mark, height)
    if isinstance(mark, Spectrogram):
        return _spectrogram(mark, height)
    if isinstance(mark, Patch):
        corners = " ".join(f"{x:.2f},{y:.2f}" for x, y in zip(mark.x, height - mark.y, strict=True))
        return f'<polygon points="{corners}" fill="{mark.colour}"/>'
    drawn = _line(mark, height) if isinstance(mark, Line) else _dots(mark, height)
    return f'<g data-trace="{escape(mark.group)}">{drawn}</g>' if mark.group else drawn


def page_svg(page: Page, label: str = "F0 contours") -> str:
    elements = "".join(_element(mark, page.height) for mark in page.marks())
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {page.width:g} {page.height:.2f}" role="img" '
        f'aria-label="{escape(label)}" fill="none" stroke-linejoin="round" font-family="Helvetica, Arial, sans-serif" '
        f'style="background:#fff;width:100%;max-width:{page.width * _PIXELS_A_MM:.0f}px">{elements}</svg>'
    )
