"""A page in Praat's Picture window: its drawing steps, and its place among what is there already.

Praat never forgets what was drawn, so paint only hides it, and a saved PDF still holds it. An earlier figure
of pyf0's is therefore taken out. What the user drew is never covered: the figure goes elsewhere.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.contour import runs
from ..formats.praat_picture import Code, PictureFile, Step, praat_text
from .page import BASELINE, POINT, Dots, Line, Page, Patch, Spectrogram, Text
from .sound import darkness

_HELVETICA, _PLAIN, _SOLID, _DASHED, _ON_BASELINE = 0, 0, 0, 2, 3  # Praat's numbers for them
_ALIGNMENTS = {"left": 0, "centre": 1, "right": 2}
_UNIT_LINE = 0.375  # pt; Praat's line of width 1, in print
_COLUMNS_PER_MM = 6  # of a spectrogram; Praat smooths between them
_SHEET_WIDTH = 12  # inches that every Praat has
_TOUCHING = 0.02  # inches; areas that share less are neighbours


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
    yield _colour(text.colour)
    yield Step.of(Code.FONT_SIZE, [scale * text.size])
    yield Step.of(Code.ALIGNMENT, [_ALIGNMENTS[text.align], _ON_BASELINE])
    yield Step.of(Code.ROTATION, [90 * text.upright])
    yield Step.text(x, y, praat_text(text.text))


def _spectrogram(mark: Spectrogram) -> Step:
    columns = max(round(_COLUMNS_PER_MM * (mark.box.right - mark.box.left)), 2)
    greys = darkness(mark.signal, mark.start, mark.end, mark.highest_hz, columns)
    return Step.of(Code.IMAGE, np.concatenate([mark.box, [0, 1], greys.shape, greys.ravel()]))


def page_steps(page: Page, scale: float) -> Iterator[Step]:
    """Yield the steps that draw a page in a viewport of `scale` times its size."""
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


# A figure is known by its first step, an unlikely size of speckles, of which it draws none.
_WHERE_ASKED = Step.of(Code.SPECKLE_SIZE, [0.70701])
_MOVED = Step.of(Code.SPECKLE_SIZE, [0.70702])


class Area(NamedTuple):
    """In inches from the top left corner, as on the window's rulers."""

    left: float
    right: float
    top: float
    bottom: float

    def overlaps(self, other: Area) -> bool:
        across = min(self.right, other.right) - max(self.left, other.left)
        down = min(self.bottom, other.bottom) - max(self.top, other.top)
        return min(across, down) > _TOUCHING


class _Group(NamedTuple):
    """What one command drew, and the viewports in which it left ink."""

    steps: list[Step]
    areas: set[Area]

    @property
    def is_figure(self) -> bool:
        return self.steps[1:2] in ([_WHERE_ASKED], [_MOVED])

    def touches(self, area: Area) -> bool:
        return any(area.overlaps(own) for own in self.areas)

    def gives_way(self, selection: Area) -> bool:
        """Return whether a new figure may replace this. One that the user put elsewhere is their layout."""
        return self.is_figure and (self.steps[1] == _MOVED or self.touches(selection))


def _groups(drawing: PictureFile) -> list[_Group]:
    groups, area = [_Group([], set())], Area(0, _SHEET_WIDTH, 0, drawing.height)
    for step in drawing.steps:
        if step.code == Code.GROUP:
            groups.append(_Group([], set()))
        elif step.code == Code.VIEWPORT:
            left, right, low, high = step.values
            area = Area(left, right, drawing.height - high, drawing.height - low)
        elif step.leaves_ink:
            groups[-1].areas.add(area)
        groups[-1].steps.append(step)
    return groups


def _corners(selection: Area, taken: Sequence[Area]) -> Iterator[tuple[float, float]]:
    """Yield places to try: the selection's, then those under it, then those beside it."""
    tops = sorted(
        {selection.top, 0, *(area.bottom for area in taken)}, key=lambda top: (top < selection.top, top)
    )
    for left in (selection.left, *sorted({0, *(area.right for area in taken)})):
        yield from ((left, top) for top in tops)


def free_area(drawing: PictureFile, selection: Area, width: float, height: float) -> Area | None:
    """Return where a figure of this size in inches hides nothing that should stay, or None."""
    taken = list(
        {area for group in _groups(drawing) if not group.gives_way(selection) for area in group.areas}
    )
    right, bottom = max(_SHEET_WIDTH, selection.right), max(drawing.height, selection.bottom)
    for left, top in _corners(selection, taken):
        area = Area(left, left + width, top, top + height)
        is_on_sheet = area.right <= right + _TOUCHING and area.bottom <= bottom + _TOUCHING
        if is_on_sheet and not any(map(area.overlaps, taken)):
            return area
    return None


def with_figure(
    drawing: PictureFile, figure: Iterable[Step], area: Area, cleared: Sequence[Area], is_moved: bool
) -> tuple[PictureFile, bool]:
    """Return what Praat is to read, and whether it must erase first. Earlier figures in `cleared` go."""
    groups = _groups(drawing)
    kept = [group for group in groups if not (group.is_figure and any(map(group.touches, cleared)))]
    viewport = [area.left, area.right, drawing.height - area.bottom, drawing.height - area.top]
    steps = [
        Step.of(Code.GROUP),
        _MOVED if is_moved else _WHERE_ASKED,
        Step.of(Code.VIEWPORT, viewport),
        *figure,
    ]
    must_erase = len(kept) < len(groups)
    earlier = [step for group in kept for step in group.steps] if must_erase else []
    return PictureFile(drawing.name, [*earlier, *steps]), must_erase
