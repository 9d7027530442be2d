"""A page as steps for Praat's Picture window."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ..core.contour import runs
from ..formats.praat_picture import Code, Step
from .page import BASELINE, BLACK, POINT, Dots, Line, Page, Patch, Spectrogram, Text
from .sound import darkness

_HELVETICA, _PLAIN, _SOLID, _DASHED, _ON_BASELINE = 0, 0, 0, 2, 3  # Praat's numbers for them
_ALIGNMENTS = {"left": 0, "centre": 1, "right": 2}
_UNIT_LINE = 0.375  # pt; Praat's line of width 1, in print
_COLUMNS_PER_MM = 6  # of a spectrogram; Praat smooths between them


def praat_text(text: str) -> str:
    """On one line, with the characters that start a style in Praat spelt as its trigraphs."""
    return re.sub(r"[%#^_$]", r"\\\g<0> ", " ".join(text.split()).replace("\\", "\\bs"))


def _colour(colour: str) -> Step:
    return Step.of(Code.COLOUR, [part / 255 for part in bytes.fromhex(colour[1:])])


def _line(line: Line, scale: float) -> Iterator[Step]:
    yield _colour(line.colour)
    yield Step.of(Code.LINE_TYPE, [_DASHED if line.dashed else _SOLID])
    yield Step.of(Code.LINE_WIDTH, [scale * line.width / _UNIT_LINE])
    for first, last in runs(np.isfinite(line.x) & np.isfinite(line.y)):
        if last - first > 1:
            yield Step.of(
                Code.POLYLINE, np.concatenate([[last - first], line.x[first:last], line.y[first:last]])
            )


def _dots(dots: Dots, scale: float) -> Iterator[Step]:
    yield from (
        _colour(dots.colour),
        Step.of(Code.LINE_TYPE, [_SOLID]),
        Step.of(Code.LINE_WIDTH, [1.5 * scale]),
    )
    shown = np.isfinite(dots.x) & np.isfinite(dots.y)
    for x, y in zip(dots.x[shown].tolist(), dots.y[shown].tolist(), strict=True):
        yield Step.of(Code.DISC if dots.filled else Code.CIRCLE, [x, y, scale * dots.diameter])


def _text(text: Text, scale: float) -> Iterator[Step]:
    drop = BASELINE * text.size * POINT
    x, y = (text.x + drop, text.y) if text.upright else (text.x, text.y - drop)
    yield _colour(BLACK)
    yield Step.of(Code.FONT_SIZE, [scale * text.size])
    yield Step.of(Code.ALIGNMENT, [_ALIGNMENTS[text.align], _ON_BASELINE])
    yield Step.of(Code.ROTATION, [90 * text.upright])
    yield Step.text(x, y, praat_text(text.text))


def _spectrogram(mark: Spectrogram) -> Step:
    columns = max(round(_COLUMNS_PER_MM * (mark.box.right - mark.box.left)), 2)
    greys = darkness(mark.signal, mark.start, mark.end, mark.highest_hz, columns)
    return Step.of(Code.IMAGE, np.concatenate([mark.box, [0, 1], greys.shape, greys.ravel()]))


def page_steps(page: Page, scale: float) -> Iterator[Step]:
    """For a viewport of `scale` times the page's size."""
    yield Step.of(Code.AXES, [0, page.width, 0, page.height])
    yield from (Step.of(Code.FONT, [_HELVETICA]), Step.of(Code.FONT_STYLE, [_PLAIN]))
    for mark in page.marks():
        if isinstance(mark, Line):
            yield from _line(mark, scale)
        elif isinstance(mark, Dots):
            yield from _dots(mark, scale)
        elif isinstance(mark, Patch):
            yield _colour(mark.colour)
            yield Step.of(Code.FILLED_AREA, np.concatenate([[mark.x.size], mark.x, mark.y]))
        elif isinstance(mark, Text):
            yield from _text(mark, scale)
        else:
            yield _spectrogram(mark)
    # Praat's own commands set the pen and the font afresh, but take this for granted.
    yield Step.of(Code.ROTATION, [0])
