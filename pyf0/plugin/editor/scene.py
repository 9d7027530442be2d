"""What is in sight and where, and so what lies under a click."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

from ...core.tiers import Annotation, Tier
from ...fitting.editing.items import Shown, items_in
from ...fitting.editing.work import Work
from ...models import get_model
from . import curves, lanes
from .controls import ButtonGroup, Control, Hit, SideRow, button_bar, side_panel
from .panels import LEFT, RIGHT, TimeAxis, arrange
from .sheet import (
    REACH,
    distance,
)
from .view import View


def _users_tiers(work: Work, annotation: Annotation | None) -> list[Tier]:
    annotation = annotation or (work.fit.annotation if work.fit else None)
    tiers = annotation.tiers if annotation else ()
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
        self.chosen = self._chosen()
        self.controls = buttons + self._side_panel(side_rows)

    def items_between(self, left: float, right: float) -> list[Shown]:
        """Between two x. What lies outside the recording, as a first phrase command may, stands at its edge."""
        view = self.view
        first = max(self.axis.time(left), view.start) if left > LEFT else view.start
        last = min(self.axis.time(right), view.end) if right < RIGHT else view.end
        at_start, at_end = first <= view.domain[0], last >= view.domain[1]
        return items_in(self.work, -math.inf if at_start else first, math.inf if at_end else last)

    @cached_property
    def items(self) -> list[Shown]:
        return self.items_between(LEFT, RIGHT)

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


def _f0_hit(scene: Scene, x: float, y: float) -> Hit:
    distances = {
        item.item: float(distance(x - at, y - height))
        for item, at, height in scene.marks(scene.items_between(x - REACH, x + REACH))
    }
    near = [item for item, away in distances.items() if away <= REACH]
    nearest = min(near, key=distances.__getitem__, default=None)
    run = curves.run_at(scene.work.track.only_voiced(), scene.axis, scene.pitch, x, y)
    return Hit("f0", scene.axis.time(x), scene.pitch.hz(y), nearest, interval=None if nearest else run)


def hit(
    work: Work,
    view: View,
    groups: Sequence[ButtonGroup],
    side_rows: Sequence[SideRow],
    x: float,
    y: float,
    annotation: Annotation | None = None,
) -> Hit:
    scene = Scene(work, view, groups, side_rows, annotation)
    panels, time = scene.panels, scene.axis.time(x)
    for control in scene.controls:
        if control.hit.panel and control.box.holds(x, y):
            return control.hit
    if panels.wave.holds(x, y):
        return Hit("wave", time)
    if panels.f0.holds(x, y):
        return _f0_hit(scene, x, y)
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
