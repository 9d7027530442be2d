"""The editor's whole screen, as strokes, and what lies under a click."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...core.fit import Fit
from ...core.support import FIRM
from ...core.tiers import Annotation, Tier
from ...fitting.editing.items import Shown, items_in
from ...fitting.editing.work import Work
from ...models import get_model
from . import curves, lanes
from .controls import Button, ButtonGroup, Control, Hit, SideRow, button_bar, side_panel
from .panels import LEFT, LINE, RIGHT, TimeAxis, arrange, round_values
from .sheet import (
    ALERT,
    CHOSEN,
    GREY,
    REACH,
    RULE,
    WHITE,
    Box,
    Stroke,
    as_table,
    distance,
    shortened,
    text_width,
    through,
    wrapped,
)
from .view import View
from .waveform import Waveform

__all__ = ["Button", "ButtonGroup", "Hit", "SideRow", "Stroke", "Waveform", "as_table", "draw", "hit"]

_SELECTION, _CURSOR, _TROUGH, _THUMB = "#ffe3e3", "#e02020", "#eeeeee", "#9aa5b1"
_MARGIN, _TITLE = 0.6, 97.8  # the x and y at which the title starts
_NARROWEST_THUMB = 0.6
_HINT = "Click a command or target to choose it. Click, then shift-click, to select a stretch."


def _users_tiers(work: Work, annotation: Annotation | None) -> list[Tier]:
    annotation = annotation or (work.fit.annotation if work.fit else None)
    tiers = annotation.tiers if annotation else ()
    return [tier for tier in tiers if not (work.fit and get_model(work.fit.model).owns(tier.name))]


def _value_text(value: float | str, is_time: bool) -> str:
    return value if isinstance(value, str) else f"{value:.3f}" if is_time else f"{value:.4g}"


class _Screen:
    """One arrangement for drawing and for clicks, so that the two cannot disagree."""

    def __init__(
        self,
        work: Work,
        view: View,
        groups: Sequence[ButtonGroup],
        side_rows: Sequence[SideRow],
        annotation: Annotation | None,
    ) -> None:
        self.work, self.view, self.axis = work, view, TimeAxis(view.start, view.end)
        fit, buttons = work.fit, button_bar(groups)
        self.layouts = {layout.key: layout for layout in get_model(fit.model).layouts} if fit else {}
        self.has_commands = bool(fit and get_model(fit.model).commands(fit.parameters))
        floor = max((button.box.top for button in buttons), default=0.0)
        tiers = _users_tiers(work, annotation)
        self.panels = arrange(floor, list(self.layouts.values()), self.has_commands, tiers)
        self.tiers_left_out = len(tiers) - len(self.panels.tiers)
        self.pitch = curves.pitch_axis(work.track, fit, self.axis, self.panels.f0)
        # What lies outside the recording, as a first phrase command may, stands at its edge.
        first = -math.inf if view.start <= view.domain[0] else view.start
        last = math.inf if view.end >= view.domain[1] else view.end
        self.items = items_in(work, first, last)
        self.chosen = self._chosen()
        self.controls = buttons + self._side_panel(side_rows)

    def _chosen(self) -> Shown | None:
        """It keeps its values on show when it is scrolled out of sight."""
        fit, item = self.work.fit, self.view.chosen
        if not fit or not item or item.index >= len(fit.parameters.get(item.key, ())):
            return None
        time = fit.parameters[item.key][item.index][self.layouts[item.key].times[0]]
        return next((own for own in items_in(self.work, time - 0.01, time + 0.01) if own.item == item), None)

    def _side_panel(self, rows: Sequence[SideRow]) -> list[Control]:
        noun, values = "", {}
        if self.chosen:
            layout = self.layouts[self.chosen.item.key]
            noun = layout.noun.removesuffix("s").capitalize()
            times = dict(zip(layout.times, (self.chosen.start, self.chosen.end), strict=False))
            values = {
                name: _value_text(value, name in times)
                for name, value in (times | self.chosen.values).items()
            }
        return side_panel(self.panels.side, self.view, rows, self.chosen, noun, values)

    def items_of(self, key: str) -> list[Shown]:
        return [item for item in self.items if item.item.key == key]

    def marks(self, items: Sequence[Shown]) -> list[tuple[Shown, float, float]]:
        """The targets that are points in the F0 panel, with their x and y."""
        fit, marks = self.work.fit, []
        for item in items:
            hz = fit.parameters[item.item.key][item.item.index].get("hz") if fit else None
            if hz and item.start == item.end:
                marks.append((item, self.axis.place(item.start), float(self.pitch.y(hz))))
        return marks


def _heading(screen: _Screen, readings: str) -> list[Stroke]:
    fit, error = screen.work.fit, "No model yet"
    if fit:
        error = f"Error (RMSE) {fit.metrics.rmse_st:.2f} st" if fit.metrics.n_frames else ""
    edits = {"F0": screen.work.track_edited, "model": screen.work.fit_edited}
    edited = " and ".join(name for name, is_edited in edits.items() if is_edited)
    title = screen.view.title or (f"{fit.name}: {get_model(fit.model).title}".lstrip(": ") if fit else "")
    facts = ".  ".join(filter(None, [readings, edited and f"Edited: {edited}"]))
    facts = shortened(facts, 0.7 * RIGHT)
    return [
        Stroke("left", _MARGIN, _TITLE, text=shortened(title, RIGHT - text_width(facts) - 2)),
        Stroke("right", RIGHT, _TITLE, colour=GREY, text=facts),
        Stroke("left", screen.panels.side.left, _TITLE, text=error),
    ]


def _selection(screen: _Screen) -> tuple[list[Stroke], list[Stroke]]:
    """What lies under the panels' contents, and what lies over them."""
    (first, last), axis, panels = screen.view.selection, screen.axis, screen.panels
    if last < axis.start or first > axis.end:
        return [], []
    band = Box(axis.place(first), axis.place(last), panels.foot, panels.wave.top)
    text = f"{first:.3f} to {last:.3f} s" if screen.view.has_selection else f"{first:.3f} s"
    half = text_width(text) / 2
    centre = min(max(band.centre, LEFT + half), RIGHT - half)
    edges = [axis.place(time) for time in {first, last} if axis.shows(time)]
    lines = [Stroke("line", x, band.bottom, x, band.top, _CURSOR) for x in edges]
    return [band.filled(_SELECTION)], [
        *lines,
        Stroke("centre", centre, band.top + LINE / 2, colour=_CURSOR, text=text),
    ]


def _f0_panel(screen: _Screen, kept: Fit | None) -> list[Stroke]:
    work, axis, pitch = screen.work, screen.axis, screen.pitch
    frames = curves.voiced_in(work.track, axis)
    doubtful = curves.doubtful_frames(frames, work.fit.findings if work.fit else ())
    strokes = curves.pitch_scale(pitch) + curves.measured_strokes(frames, doubtful, axis, pitch)
    legend = [("measured", curves.MEASURED)] if frames.times.size else []
    if doubtful.any():
        legend.append(("doubtful", curves.DOUBTFUL))
    if work.fit and frames.times.size and screen.view.duration > curves.LONGEST_LINE:
        strokes += curves.overview_strokes(work, axis, pitch)
        legend.append(("model (zoom in for its line)", curves.MODEL))
    elif work.fit:
        lines, names = curves.model_strokes(work.fit, kept, work.track, axis, pitch)
        strokes, legend = strokes + lines, legend + names
    if any(item.support is not None and item.support < FIRM for item in screen.items):
        legend.append((f"support under {FIRM:.0%}", lanes.WEAK[1]))
    if any(item.locked for item in screen.items):
        legend.append(("locked", lanes.LOCKED[0]))
    if chosen := screen.chosen:
        edges = [axis.place(time) for time in {chosen.start, chosen.end} if axis.shows(time)]
        strokes += [Stroke("line", x, pitch.box.bottom, x, screen.panels.wave.top, CHOSEN) for x in edges]
        for _, x, y in screen.marks([chosen] if edges else []):
            strokes += through("dots", [x], [y], CHOSEN, 3.2)
    return strokes + curves.legend_strokes(legend, pitch.box)


def _panel_name(name: str, box: Box) -> list[Stroke]:
    lines = wrapped(name, LEFT - 0.6, int(box.height / LINE))
    top = box.middle + (len(lines) - 1) * LINE / 2
    return [
        Stroke("right", LEFT - 0.4, top - n * LINE, colour=GREY, text=line) for n, line in enumerate(lines)
    ]


def _lower_panels(screen: _Screen) -> list[Stroke]:
    strokes = []
    for layout, box in screen.panels.lanes:
        strokes += lanes.lane_strokes(
            screen.items_of(layout.key), screen.view, screen.axis, box, screen.has_commands
        )
        strokes += [box.framed(), *_panel_name(layout.noun.removesuffix(" commands"), box)]
    for tier, box in screen.panels.tiers:
        strokes += [*lanes.tier_strokes(tier, screen.axis, box), box.framed(), *_panel_name(tier.name, box)]
    if screen.tiers_left_out:
        note = f"No room for {screen.tiers_left_out} more tier" + ("s" if screen.tiers_left_out > 1 else "")
        strokes.append(
            Stroke("left", screen.panels.side.left, screen.panels.scroll_bar.middle, colour=GREY, text=note)
        )
    return strokes


def _time_scale(screen: _Screen) -> list[Stroke]:
    """The times under the panels, and the scroll bar."""
    axis, foot, bar = screen.axis, screen.panels.foot, screen.panels.scroll_bar
    y = foot - 0.6 - LINE / 2
    strokes = [Stroke("right", LEFT - 0.4, bar.middle, colour=GREY, text="Time (s)")]
    for time in round_values(axis.start, axis.end, 8):
        x = axis.place(time)
        strokes.append(Stroke("line", x, foot - 0.6, x, foot, GREY))
        strokes.append(Stroke("centre", x, y, colour=GREY, text=f"{time:.10g}"))
    whole = TimeAxis(*screen.view.domain)
    left = min(whole.place(axis.start), RIGHT - _NARROWEST_THUMB)
    thumb = bar._replace(left=left, right=max(whole.place(axis.end), left + _NARROWEST_THUMB))
    return [*strokes, bar.filled(_TROUGH), thumb.filled(_THUMB)]


def _hint(screen: _Screen) -> list[Stroke]:
    """Two lines: a message, and what can be done next. A long message takes both."""
    view, room = screen.view, 100 - 2 * _MARGIN
    lines = [(line, ALERT) for line in wrapped(view.message, room, 2) if line]
    if len(lines) < 2:
        lines += [(line, "#333333") for line in wrapped(view.hint or _HINT, room, 2 - len(lines))]
    y = screen.panels.hint
    return [
        Stroke("left", _MARGIN, y - n * LINE, colour=colour, text=line)
        for n, (line, colour) in enumerate(lines)
    ]


def _help(screen: _Screen) -> list[Stroke]:
    """A sheet over the panels, in two columns if one is too short."""
    box = Box(_MARGIN, 100 - _MARGIN, screen.panels.scroll_bar.bottom, screen.panels.wave.top + LINE)
    lines, most = screen.view.help_lines, int(box.height / LINE) - 1
    width = box.width / max(1, math.ceil(len(lines) / most))
    strokes = [box.filled(WHITE), box.framed(RULE)]
    for index, line in enumerate(lines):
        column, row = divmod(index, most)
        x, y = box.left + 1 + column * width, box.top - (row + 1) * LINE
        strokes.append(Stroke("left", x, y, text=shortened(line, width - 2)))
    return strokes


def draw(
    work: Work,
    view: View,
    waveform: Waveform | None,
    groups: Sequence[ButtonGroup],
    side_rows: Sequence[SideRow],
    kept: Fit | None = None,
    annotation: Annotation | None = None,
    readings: str = "",
) -> list[Stroke]:
    """`kept` is a fit to compare with, and `annotation` holds the user's tiers if the fit does not."""
    screen = _Screen(work, view, groups, side_rows, annotation)
    panels, (under, over) = screen.panels, _selection(screen)
    return [
        *_heading(screen, readings),
        *under,
        *(curves.wave_strokes(waveform, screen.axis, panels.wave) if waveform else []),
        *_f0_panel(screen, kept),
        panels.wave.framed(),
        panels.f0.framed(),
        *_lower_panels(screen),
        *over,
        *_time_scale(screen),
        *_hint(screen),
        *(stroke for control in screen.controls for stroke in control.strokes),
        *(_help(screen) if view.help_shown else []),
    ]


def _f0_hit(screen: _Screen, x: float, y: float) -> Hit:
    distances = {
        item.item: float(distance(x - at, y - height)) for item, at, height in screen.marks(screen.items)
    }
    near = [item for item, away in distances.items() if away <= REACH]
    nearest = min(near, key=distances.__getitem__, default=None)
    run = curves.run_at(screen.work.track.only_voiced(), screen.axis, screen.pitch, x, y)
    return Hit("f0", screen.axis.time(x), screen.pitch.hz(y), nearest, interval=None if nearest else run)


def hit(
    work: Work,
    view: View,
    groups: Sequence[ButtonGroup],
    side_rows: Sequence[SideRow],
    x: float,
    y: float,
    annotation: Annotation | None = None,
) -> Hit:
    screen = _Screen(work, view, groups, side_rows, annotation)
    panels, time = screen.panels, screen.axis.time(x)
    for control in screen.controls:
        if control.hit.panel and control.box.holds(x, y):
            return control.hit
    if panels.wave.holds(x, y):
        return Hit("wave", time)
    if panels.f0.holds(x, y):
        return _f0_hit(screen, x, y)
    for layout, box in panels.lanes:
        if box._replace(left=LEFT - REACH, right=RIGHT + REACH).holds(x, y):
            found, edge = lanes.item_at(screen.items_of(layout.key), view, screen.axis, x)
            return Hit("items", time, item=found.item if found else None, edge=edge, field=layout.key)
    for tier, box in panels.tiers:
        if box.holds(x, y):
            return Hit("tier", time, interval=lanes.interval_at(tier, time, view))
    if panels.scroll_bar.holds(x, y):
        return Hit("scroll", TimeAxis(*view.domain).time(x))
    return Hit()
