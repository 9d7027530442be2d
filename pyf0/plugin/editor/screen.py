"""The editor's whole screen: what is drawn, and what lies under a click."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...core.fit import Fit
from ...core.support import FIRM
from ...core.tiers import Annotation, Tier
from ...core.tone_tiers import without_bookkeeping
from ...fitting.editing.items import Shown, items_in
from ...fitting.editing.work import Work
from ...models import get_model
from ...pictures.demo_window import ScreenMark
from ...pictures.page import BLACK, Box, Dots, Text, segment, ticks
from . import curves, lanes, pulses, tone_lane
from .audio import Audio, Waveform
from .controls import ButtonGroup, Hit, SideRow, Widget, button_bar, side_panel
from .doubts import Doubts, doubts_in
from .geometry import (
    ALERT,
    CHOSEN,
    CHOSEN_LIGHT,
    GREY,
    KEY,
    LEFT,
    LINE,
    REACH,
    RIGHT,
    SILVER,
    THIN,
    WHITE,
    TimeAxis,
    arrange,
    distance,
    shortened,
    text_width,
    wrapped,
)
from .spectrogram import spectrogram_marks
from .view import ACCENTS, MARKING, PITCH, View

if TYPE_CHECKING:
    from ...annotation.editing import ToneWork

_SELECTION, _CURSOR, _TROUGH, _THUMB = "#ffe3e3", "#e02020", "#eeeeee", "#9aa5b1"
_DOUBT = "#8e3fb5"  # darker than doubtful frames, to show on the thumb
_MARGIN, _TITLE = 0.6, 97.8  # the x and y at which the title starts
_CLOSE_LINE = 2.4  # from one line of the hint to the next
_DOUBTS_APART = 0.5  # on the scroll bar; nearer ones share a mark
_NARROWEST_THUMB = 0.6
_KEYS_WIDTH = 17.0  # of the help's column of keys
_UNITS = {"height": " (st)", "hz": " (Hz)"}  # of the values that are written in a lane
_HINT = "Click a command or target to choose it. Click, then shift-click, to select a stretch."


def _users_tiers(work: Work, annotation: Annotation | None, tones: ToneWork | None) -> list[Tier]:
    annotation = tones.marked.grid if tones else annotation or (work.fit.annotation if work.fit else None)
    tiers = without_bookkeeping(annotation).tiers if annotation else ()
    tiers = tuple(tier for tier in tiers if not (tones and tier == tones.tier))
    return [tier for tier in tiers if not (work.fit and get_model(work.fit.model).owns(tier.name))]


def _value_text(value: float | str, is_time: bool) -> str:
    return value if isinstance(value, str) else f"{value:.3f}" if is_time else f"{value:.4g}"


class Scene:
    """One arrangement for drawing and for clicks, so that the two cannot disagree."""

    def __init__(
        self,
        work: Work,
        view: View,
        groups: Sequence[ButtonGroup],
        side_rows: Sequence[SideRow],
        annotation: Annotation | None,
        tones: ToneWork | None,
    ) -> None:
        self.tones = tones
        self.work, self.view, self.axis = work, view, TimeAxis(view.start, view.end)
        fit, buttons = work.fit, button_bar(groups)
        self.layouts = {layout.key: layout for layout in get_model(fit.model).layouts} if fit else {}
        self.has_commands = bool(fit and get_model(fit.model).commands(fit.parameters))
        floor = max((button.box.top for button in buttons), default=0.0)
        tiers = _users_tiers(work, annotation, tones)
        layouts = [] if tones and view.tab == ACCENTS else list(self.layouts.values())
        self.panels = arrange(floor, layouts, self.has_commands, tiers, bool(tones), view.tool == MARKING)
        self.tiers_left_out = len(tiers) - len(self.panels.tiers)
        self.pitch = curves.pitch_axis(work.track, fit, self.axis, self.panels.f0, view.tab == PITCH)
        self.chosen = self._chosen()
        self.controls = buttons + self._side_panel(side_rows)

    def items_between(self, left: float, right: float) -> list[Shown]:
        """Return the items between two x. One outside the recording, like a first phrase, stands at its edge."""
        view = self.view
        first = max(self.axis.time(left), view.start) if left > LEFT else view.start
        last = min(self.axis.time(right), view.end) if right < RIGHT else view.end
        at_start, at_end = first <= view.domain[0], last >= view.domain[1]
        return items_in(self.work, -math.inf if at_start else first, math.inf if at_end else last)

    @cached_property
    def items(self) -> list[Shown]:
        return self.items_between(LEFT, RIGHT)

    def _chosen(self) -> Shown | None:
        """Return the chosen item, also when it is scrolled out of sight."""
        fit, item = self.work.fit, self.view.chosen
        if not fit or not item or item.index >= len(fit.parameters.get(item.key, ())):
            return None
        time = fit.parameters[item.key][item.index][self.layouts[item.key].times[0]]
        return next((own for own in items_in(self.work, time - 0.01, time + 0.01) if own.item == item), None)

    def _side_panel(self, rows: Sequence[SideRow]) -> list[Widget]:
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

    def points(self, items: Sequence[Shown]) -> list[tuple[Shown, float, float]]:
        """Return the targets that are points in the F0 panel, with their x and y."""
        fit, marks = self.work.fit, []
        for item in items:
            hz = fit.parameters[item.item.key][item.item.index].get("hz") if fit else None
            if hz and item.start == item.end:
                marks.append((item, self.axis.place(item.start), float(self.pitch.y(hz))))
        return marks


def _f0_hit(scene: Scene, doubts: Doubts | None, x: float, y: float) -> Hit:
    if scene.tones and scene.view.tab == ACCENTS:
        target = tone_lane.target_at(scene.tones, scene.view, scene.axis, scene.pitch, x, y)
        return Hit("f0", scene.axis.time(x), scene.pitch.hz(y), target=target)
    distances = {
        item.item: float(distance(x - at, y - height))
        for item, at, height in scene.points(scene.items_between(x - REACH, x + REACH))
    }
    near = [item for item, away in distances.items() if away <= REACH]
    nearest = min(near, key=distances.__getitem__, default=None)
    run = curves.run_at(scene.work.track.only_voiced(), scene.axis, scene.pitch, x, y)
    if doubts:
        run = curves.creak_at(doubts.creak, scene.axis.time(x), y - scene.pitch.box.bottom) or run
    return Hit("f0", scene.axis.time(x), scene.pitch.hz(y), nearest, interval=None if nearest else run)


def hit(
    work: Work,
    view: View,
    groups: Sequence[ButtonGroup],
    side_rows: Sequence[SideRow],
    x: float,
    y: float,
    annotation: Annotation | None = None,
    tones: ToneWork | None = None,
    doubts: Doubts | None = None,
) -> Hit:
    scene = Scene(work, view, groups, side_rows, annotation, tones)
    panels, time = scene.panels, scene.axis.time(x)
    for control in scene.controls:
        if control.hit.panel and control.box.holds(x, y):
            return control.hit
    if panels.wave.holds(x, y):
        return Hit("wave", time)
    if panels.f0.holds(x, y):
        return _f0_hit(scene, doubts, x, y)
    if tones and panels.tones.holds(x, y):
        return Hit("tones", time, tone=tone_lane.tone_at(tones, scene.axis, x))
    for layout, box in panels.lanes:
        if box._replace(left=LEFT - REACH, right=RIGHT + REACH).holds(x, y):
            found, edge = lanes.item_at(scene.items_of(layout.key), view, scene.axis, x)
            return Hit("items", time, item=found.item if found else None, edge=edge, field=layout.key)
    for tier, box in panels.tiers:
        if box.holds(x, y):
            return Hit("tier", time, interval=lanes.interval_at(tier, time, view))
    if panels.scroll_bar.holds(x, y):
        return Hit("scroll", TimeAxis(*view.domain).time(x))
    return Hit()


def _error(scene: Scene) -> list[ScreenMark]:
    """Write the fit's error, and the one before the last edit to show whether that helped."""
    fit, before, x = scene.work.fit, scene.view.error_before, scene.panels.side.left
    if not (fit and fit.metrics.n_frames):
        return [Text(x, _TITLE, "" if fit else "No model yet", align="left")]
    marks: list[ScreenMark] = [Text(x, _TITLE, f"Error (RMSE) {fit.metrics.rmse_st:.2f} st", align="left")]
    if before is not None and round(before, 2) != round(fit.metrics.rmse_st, 2):
        marks.append(Text(x, _TITLE - LINE, f"It was {before:.2f} st", align="left", colour=GREY))
    return marks


def _heading(scene: Scene, readings: str) -> list[ScreenMark]:
    work, view, fit = scene.work, scene.view, scene.work.fit
    names = [fit.name or view.name, get_model(fit.model).title] if fit else [view.name]
    title = view.title or ": ".join(filter(None, names))
    edits = {"F0": work.track_edited, "model": work.fit_edited}
    edited = " and ".join(name for name, is_edited in edits.items() if is_edited)
    flags = ", ".join(fit.flags) if fit and not view.title else ""
    facts = [readings, flags and f"Flags: {flags}", edited and f"Edited: {edited}"]
    summary = shortened(". ".join(filter(None, facts)), 0.7 * RIGHT)
    return [
        Text(_MARGIN, _TITLE, shortened(title, RIGHT - text_width(summary) - 2), align="left"),
        Text(RIGHT, _TITLE, summary, align="right"),
        *_error(scene),
    ]


def _selection(scene: Scene) -> tuple[list[ScreenMark], list[ScreenMark]]:
    """Return the selection's marks: those under the panels' contents, and those over them."""
    (first, last), axis, panels = scene.view.selection, scene.axis, scene.panels
    if last < axis.start or first > axis.end:
        return [], []
    band = Box(axis.place(first), axis.place(last), panels.foot, panels.wave.top)
    text = f"{first:.3f} to {last:.3f} s" if scene.view.has_selection else f"{first:.3f} s"
    half = text_width(text) / 2
    centre = min(max(band.centre, LEFT + half), RIGHT - half)
    edges = [axis.place(time) for time in {first, last} if axis.shows(time)]
    lines = [segment((x, band.bottom), (x, band.top), _CURSOR, THIN) for x in edges]
    return [band.filled(_SELECTION)], [
        *lines,
        Text(centre, band.top + LINE / 2, text, colour=_CURSOR),
    ]


def _wave_panel(scene: Scene, waveform: Waveform | None, audio: Audio | None) -> list[ScreenMark]:
    if audio and pulses.are_shown(scene.view, audio):
        return pulses.pulse_marks(audio, scene.work.track, scene.view, scene.axis, scene.panels.wave)
    return curves.wave_marks(waveform, scene.axis, scene.panels.wave) if waveform else []


def _f0_panel(scene: Scene, kept: Fit | None, doubts: Doubts) -> list[ScreenMark]:
    work, axis, pitch = scene.work, scene.axis, scene.pitch
    frames = curves.voiced_in(work.track, axis)
    marks, legend = curves.measured_marks(work.track, doubts, axis, pitch)
    marks = curves.pitch_scale(pitch) + marks
    if (pen := scene.view.pen) and axis.shows(pen[0]):
        marks.append(Dots(axis.x([pen[0]]), pitch.y([pen[1]]), CHOSEN, 2.6))
    if work.fit and frames.times.size and scene.view.duration > curves.LONGEST_LINE:
        marks += curves.overview_marks(work, axis, pitch)
        legend.append(("model (zoom in for its line)", curves.MODEL))
    elif work.fit:
        lines, names = curves.model_marks(work.fit, kept, work.track, axis, pitch)
        marks, legend = marks + lines, legend + names
    if any(item.support is not None and item.support < FIRM for item in scene.items):
        legend.append((f"support under {FIRM:.0%}", lanes.WEAK[1]))
    if any(item.locked for item in scene.items):
        legend.append(("locked", lanes.LOCKED[0]))
    if chosen := scene.chosen:
        edges = [axis.place(time) for time in {chosen.start, chosen.end} if axis.shows(time)]
        marks += [segment((x, pitch.box.bottom), (x, scene.panels.wave.top), CHOSEN, THIN) for x in edges]
        for _, x, y in scene.points([chosen] if edges else []):
            marks.append(Dots(np.array([x]), np.array([y]), CHOSEN, 3.2))
    return marks + curves.legend_marks(legend, pitch.box)


def _panel_name(name: str, box: Box) -> list[ScreenMark]:
    lines = wrapped(name, LEFT - 0.6, int(box.height / LINE))
    top = box.middle + (len(lines) - 1) * LINE / 2
    return [
        Text(LEFT - 0.4, top - n * LINE, line, align="right", colour=GREY) for n, line in enumerate(lines)
    ]


def _tones(scene: Scene) -> list[ScreenMark]:
    """Return the lane of tones and, in their own tab, their targets."""
    tones, view, box = scene.tones, scene.view, scene.panels.tones
    if tones is None:
        return []
    marks = [*tone_lane.lane_marks(tones, view, scene.axis, box), box.framed(SILVER, THIN)]
    if view.tab == ACCENTS:
        marks += tone_lane.target_marks(tones, view, scene.axis, scene.pitch)
        marks += tone_lane.key_marks(tones, scene.panels.side)
    return marks + _panel_name(tones.tier.name, box)


def _lower_panels(scene: Scene) -> list[ScreenMark]:
    marks: list[ScreenMark] = []
    for layout, box in scene.panels.lanes:
        items = scene.items_of(layout.key)
        unit = _UNITS.get(items[0].size_field, "") if items else ""
        marks += lanes.lane_marks(items, scene.view, scene.axis, box, scene.has_commands)
        marks += [box.framed(SILVER, THIN), *_panel_name(layout.noun.removesuffix(" commands") + unit, box)]
    for tier, box in scene.panels.tiers:
        marks += [
            *lanes.tier_marks(tier, scene.axis, box),
            box.framed(SILVER, THIN),
            *_panel_name(tier.name, box),
        ]
    if scene.tiers_left_out:
        note = f"No room for {scene.tiers_left_out} more tier" + ("s" if scene.tiers_left_out > 1 else "")
        marks.append(
            Text(scene.panels.side.left, scene.panels.scroll_bar.middle, note, align="left", colour=GREY)
        )
    return marks


def _time_scale(scene: Scene, doubts: Doubts) -> list[ScreenMark]:
    """Return the times under the panels, and the scroll bar with a mark at each doubt."""
    axis, foot, bar = scene.axis, scene.panels.foot, scene.panels.scroll_bar
    y = foot - 0.6 - LINE / 2
    marks: list[ScreenMark] = [Text(LEFT - 0.4, bar.middle, "Time (s)", align="right", colour=GREY)]
    for time in ticks(axis.start, axis.end, 8):
        x = axis.place(time)
        marks.append(segment((x, foot - 0.6), (x, foot), GREY, THIN))
        marks.append(Text(x, y, f"{time:.10g}", colour=GREY))
    whole = TimeAxis(*scene.view.domain)
    left = min(whole.place(axis.start), RIGHT - _NARROWEST_THUMB)
    thumb = bar._replace(left=left, right=max(whole.place(axis.end), left + _NARROWEST_THUMB))
    starts = (
        np.unique((whole.x(doubts.places[:, 0]).clip(LEFT, RIGHT) / _DOUBTS_APART).round()) * _DOUBTS_APART
    )
    dots = Dots(starts, np.full(starts.size, bar.middle), _DOUBT, 1.4)
    return [*marks, bar.filled(_TROUGH), thumb.filled(_THUMB), dots, thumb.framed(GREY, THIN)]


def _hint(scene: Scene) -> list[ScreenMark]:
    """Write what just happened, and what can be done next. A long message takes both lines."""
    view, y = scene.view, scene.panels.hint
    band = Box(_MARGIN, 100 - _MARGIN, y - 1.5 * LINE + 0.3, y + LINE / 2)
    room = band.width - 2 * _MARGIN
    lines = [(line, ALERT if view.refused else KEY) for line in wrapped(view.message, room, 2) if line]
    if len(lines) < 2:
        lines += [(line, BLACK) for line in wrapped(view.hint or _HINT, room, 2 - len(lines))]
    top = band.middle + (len(lines) - 1) * _CLOSE_LINE / 2
    texts = [
        Text(2 * _MARGIN, top - n * _CLOSE_LINE, line, align="left", colour=colour)
        for n, (line, colour) in enumerate(lines)
    ]
    return [band.filled(CHOSEN_LIGHT), *texts]


def _help(scene: Scene) -> list[ScreenMark]:
    """Return a sheet over the panels. The later half of its paragraphs makes a second column."""
    box = Box(_MARGIN / 2, 100 - _MARGIN / 2, scene.panels.scroll_bar.bottom, _TITLE - LINE / 2)
    marks: list[ScreenMark] = [box.filled(WHITE), box.framed(SILVER, THIN)]
    paragraphs = [part.split("\n") for part in "\n".join(scene.view.help_lines).split("\n\n")]
    x, y, written = box.left + 1, box.top - LINE, 0
    for lines in paragraphs:
        if x < box.centre and written >= len(scene.view.help_lines) / 2:
            x, y = box.centre, box.top - LINE
        for line in lines:
            keys, _, meaning = line.partition("\t")
            marks.append(Text(x + bool(meaning), y, keys, align="left", colour=KEY if meaning else BLACK))
            marks.append(Text(x + _KEYS_WIDTH, y, meaning, align="left"))
            y -= LINE
        y, written = y - LINE / 2, written + len(lines) + 1
    return marks


def draw(
    work: Work,
    view: View,
    waveform: Waveform | None,
    groups: Sequence[ButtonGroup],
    side_rows: Sequence[SideRow],
    kept: Fit | None = None,
    annotation: Annotation | None = None,
    readings: str = "",
    doubts: Doubts | None = None,
    tones: ToneWork | None = None,
    audio: Audio | None = None,
) -> list[ScreenMark]:
    """Return the whole screen. `kept` is a fit to compare with; `annotation` holds the user's tiers."""
    scene = Scene(work, view, groups, side_rows, annotation, tones)
    panels, (under, over) = scene.panels, _selection(scene)
    doubts = doubts or doubts_in(work)
    return [
        *_heading(scene, readings),
        *under,
        *_wave_panel(scene, waveform, audio),
        *spectrogram_marks(audio, scene.axis, scene.pitch),
        *_f0_panel(scene, kept, doubts),
        panels.wave.framed(SILVER, THIN),
        panels.f0.framed(SILVER, THIN),
        *_lower_panels(scene),
        *over,
        *_tones(scene),
        *_time_scale(scene, doubts),
        *_hint(scene),
        *(mark for control in scene.controls for mark in control.marks),
        *(_help(scene) if view.help_shown else []),
    ]
