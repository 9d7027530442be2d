"""The editor's buttons and side rows: where they lie, how they look, and what a click on them means."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...core.tiers import Interval
from ...fitting.editing.items import Shown
from ...fitting.editing.work import Item
from ...pictures.demo_window import ScreenMark
from ...pictures.page import BLACK, Box, Text
from .geometry import CHOSEN, CHOSEN_LIGHT, GREY, KEY, SILVER, THIN, WHITE, shortened, text_width
from .view import View

_FACE, _DISABLED_FACE, _SHEET = "#dde2e8", "#f3f3f3", "#f1f6fb"
_LEFT, _RIGHT = 0.6, 99.4
_ROW, _ROW_GAP = 3.8, 0.6  # the pitch of rows of controls, and the space between them
_PADDING, _CAP_MARGIN, _BUTTON_GAP, _GROUP_GAP = 0.45, 0.27, 0.25, 1.2
_TAB_ROWS = 2  # kept free even if one would do, so that the panels above never jump
_TAB_WIDTH = 6.0
_STEPPER = 1.9  # the width of a minus or plus button
# Values as a newcomer would look for them. Any other goes by its name.
_CAPTIONS = {
    **dict.fromkeys(("t0", "time"), "time (s)"),
    **dict.fromkeys(("t1", "start"), "start (s)"),
    **dict.fromkeys(("t2", "end"), "end (s)"),
    "ap": "size Ap",
    "aa": "size Aa",
    "hz": "F0 (Hz)",
    "height": "height (st)",
    "slope": "slope (st/s)",
    "rate": "rate (1/s)",
}


class Button(NamedTuple):
    """One whose label changes names the `longest`, so that no button moves away from under the mouse."""

    action: str
    label: str
    key: str = ""
    enabled: bool = True
    longest: str = ""
    is_on: bool = False  # the open tab, or a switch that is on


class ButtonGroup(NamedTuple):
    """The `is_fixed` groups make the lowest row. The others stand beside the tabs."""

    name: str
    buttons: Sequence[Button]
    is_fixed: bool = False
    are_tabs: bool = False


class SideRow(NamedTuple):
    """A `knob`, one that is `tied` to others, or a `rule`, whose value is "on" or "off"."""

    name: str
    value: str
    kind: str = "knob"


class Hit(NamedTuple):
    """What lies under a click. `panel` is empty where nothing does.

    "wave", "f0", "items", "tier" and "scroll" have a `time`. "f0" has a `value` in Hz, and "items" the layout's
    key in `field`; both may have an `item`. "button", "row" and "field" have an `action`.
    """

    panel: str = ""
    time: float = 0.0
    value: float = 0.0
    item: Item | None = None
    edge: str = ""
    interval: Interval | None = None
    action: str = ""
    row: int = -1
    field: str = ""
    tone: int | None = None  # in the panel "tones"
    target: int | None = None  # a tone's L or H, in "f0"


class Widget(NamedTuple):
    box: Box
    hit: Hit
    marks: list[ScreenMark]


def _cap_width(key: str) -> float:
    return max(text_width(key), 0.6) + 2 * _CAP_MARGIN if key else 0.0


def _button_width(button: Button) -> float:
    label_width = max(text_width(button.label), text_width(button.longest))
    return 2 * _PADDING + label_width + (_cap_width(button.key) + _CAP_MARGIN if button.key else 0.0)


def _button(button: Button, box: Box) -> Widget:
    """Draw a button. Its key stands on a white cap, so that it is not read as a part of the label."""
    face, ink, key_ink = (_FACE, BLACK, KEY) if button.enabled else (_DISABLED_FACE, SILVER, SILVER)
    marks: list[ScreenMark] = [
        *([box.filled(CHOSEN_LIGHT), box.framed(CHOSEN, THIN)] if button.is_on else [box.filled(face)]),
        Text(box.left + _PADDING, box.middle, button.label, align="left", colour=ink),
    ]
    if button.key:
        right = box.right - _CAP_MARGIN
        cap = Box(right - _cap_width(button.key), right, box.bottom + 0.45, box.top - 0.45)
        marks += [
            cap.filled(WHITE),
            Text(cap.centre, box.middle, button.key, colour=key_ink),
        ]
    # A grey button answers too, so that the editor can say what it needs.
    return Widget(box, Hit("button", action=button.action), marks)


def _flowed(groups: Sequence[ButtonGroup], left: float) -> list[tuple[int, float, float, Button | str]]:
    """Give each button and group name a row, a left and a right. Only a group longer than a row is broken."""
    placed: list[tuple[int, float, float, Button | str]] = []
    row, x = 0, left
    for group in (group for group in groups if group.buttons):
        name = group.name
        parts: list[tuple[float, Button | str]] = [(text_width(name) + _BUTTON_GAP, name)] if name else []
        parts += [(_button_width(button), button) for button in group.buttons]
        if x > left and x + sum(width + _BUTTON_GAP for width, _ in parts) > _RIGHT:
            row, x = row + 1, left
        for width, part in parts:
            if x + width > _RIGHT:
                row, x = row + 1, left
            placed.append((row, x, x + width, part))
            x += width + _BUTTON_GAP
        x += _GROUP_GAP
    return placed


def _rows(
    groups: Sequence[ButtonGroup], left: float, bottom: float, least: int
) -> tuple[list[Widget], float]:
    """Return the groups in `least` rows or more, which stand on `bottom`, and the top of these."""
    placed = _flowed(groups, left)
    top = bottom + _ROW * max([least, *(row + 1 for row, *_ in placed)])
    controls = []
    for row, start, end, part in placed:
        box = Box(start, end, top - (row + 1) * _ROW, top - row * _ROW - _ROW_GAP)
        if isinstance(part, Button):
            controls.append(_button(part, box))
        else:
            controls.append(Widget(box, Hit(), [Text(start, box.middle, part, align="left", colour=GREY)]))
    return controls, top


def _tab(tab: Button, box: Box) -> Widget:
    face, ink = (KEY, WHITE) if tab.is_on else (WHITE, KEY)
    marks: list[ScreenMark] = [
        box.filled(face),
        box.framed(KEY, THIN),
        Text(box.centre, box.middle, tab.label, colour=ink),
    ]
    return Widget(box, Hit("button", action=tab.action), marks)


def button_bar(groups: Sequence[ButtonGroup]) -> list[Widget]:
    """Lay out the foot of the window: the tabs with the open one's buttons, and the fixed row under them."""
    tabs = [tab for group in groups if group.are_tabs for tab in group.buttons]
    own = [group for group in groups if not (group.is_fixed or group.are_tabs)]
    fixed, floor = _rows([group for group in groups if group.is_fixed], _LEFT, _ROW_GAP, 0)
    left = _LEFT + len(tabs) * _TAB_WIDTH
    buttons, top = _rows(own, left + _PADDING, floor + _ROW_GAP, _TAB_ROWS)
    sheet = Box(left, _RIGHT, floor, top)
    places = [_LEFT + number * _TAB_WIDTH for number in range(len(tabs))]
    return [
        Widget(sheet, Hit(), [sheet.filled(_SHEET), sheet.framed(KEY, THIN)]),
        *(_tab(tab, Box(x, x + _TAB_WIDTH, floor, top)) for tab, x in zip(tabs, places, strict=True)),
        *buttons,
        *fixed,
    ]


def _small_button(box: Box, label: str, hit: Hit, face: str = _FACE) -> Widget:
    return Widget(box, hit, [box.filled(face), Text(box.centre, box.middle, label)])


def _caption(box: Box, text: str, colour: str = BLACK) -> Widget:
    mark = Text(box.left, box.middle, shortened(text, box.width), align="left", colour=colour)
    return Widget(box, Hit(), [mark])


def _value_row(box: Box, row: SideRow, hit: Hit, is_active: bool, typed: str) -> list[Widget]:
    """Return a name and a value, with minus and plus, or with a rule's switch."""
    body = box._replace(right=box.right - 2 * (_STEPPER + _BUTTON_GAP))
    rest = box._replace(left=body.right + _BUTTON_GAP)
    value = "" if row.kind == "rule" else f"{typed}|" if is_active and typed else row.value
    value = shortened(value, body.width - 2)
    name = shortened(row.name, body.width - text_width(value) - 1)
    marks: list[ScreenMark] = (
        [body.filled(WHITE if typed else CHOSEN_LIGHT), body.framed(CHOSEN, THIN)] if is_active else []
    )
    marks += [
        Text(body.left + 0.3, box.middle, name, align="left"),
        Text(body.right - 0.3, box.middle, value, align="right"),
    ]
    controls = [Widget(body, hit._replace(action="select"), marks)]
    if row.kind == "rule":
        face = CHOSEN_LIGHT if row.value == "on" else _FACE
        return [*controls, _small_button(rest, row.value, hit._replace(action="toggle"), face)]
    if row.kind == "tied":
        return [*controls, _caption(rest, "tied", GREY)]
    return [
        *controls,
        _small_button(rest._replace(right=rest.left + _STEPPER), "−", hit._replace(action="less")),
        _small_button(rest._replace(left=rest.right - _STEPPER), "+", hit._replace(action="more")),
    ]


def _chosen_rows(
    lines: list[Box], view: View, chosen: Shown, noun: str, values: dict[str, str]
) -> list[Widget]:
    """Return a row for each value of the chosen item, taking their places off `lines`."""
    controls = [_caption(lines.pop(0), f"{noun} {chosen.item.index + 1}")]
    for name, value in list(values.items())[: len(lines) - 1]:
        hit = Hit("field", field=name, item=chosen.item)
        controls += _value_row(
            lines.pop(0), SideRow(_CAPTIONS.get(name, name), value), hit, name == view.field, view.typed
        )
    facts = [] if chosen.support is None else [f"support {chosen.support:.0%}"]
    if chosen.locked:
        facts.append("locked")
    return [*controls, _caption(lines.pop(0), ", ".join(facts), GREY)]


def _model_rows(lines: list[Box], view: View, rows: Sequence[SideRow], types_here: bool) -> list[Widget]:
    """Return the page of the model's rows that holds the active one."""
    heading, *lines = lines
    controls = [_caption(heading, "Whole model", GREY)]
    first = max(view.row, 0) // len(lines) * len(lines)
    if len(rows) > len(lines):
        following = first + len(lines) if first + len(lines) < len(rows) else 0
        more = heading._replace(left=heading.right - 2 * _STEPPER - _BUTTON_GAP)
        controls.append(_small_button(more, "More", Hit("row", action="select", row=following)))
    for index, line in zip(range(first, len(rows)), lines, strict=False):
        is_active = types_here and index == view.row
        controls += _value_row(line, rows[index], Hit("row", row=index), is_active, view.typed)
    return controls


def _step_row(box: Box) -> list[Widget]:
    """Return the buttons that set how much minus and plus change the framed value."""
    finer, coarser = box._replace(right=box.centre - _BUTTON_GAP), box._replace(left=box.centre)
    return [
        _small_button(finer, "Finer steps", Hit("button", action="finer")),
        _small_button(coarser, "Larger steps", Hit("button", action="coarser")),
    ]


def side_panel(
    box: Box, view: View, rows: Sequence[SideRow], chosen: Shown | None, noun: str, values: dict[str, str]
) -> list[Widget]:
    """Return the model's own rows, and under them the chosen item's values. So no row moves when one is chosen."""
    tops = [box.top - _ROW * line for line in range(int(box.height / _ROW))]
    lines = [box._replace(bottom=top - _ROW + _ROW_GAP, top=top) for top in tops]
    if not (rows or chosen):
        return []
    steps = _step_row(lines.pop())
    if rows and not chosen:
        steps.append(_small_button(lines.pop(), "Fit these values to the F0", Hit("button", action="fit")))
    wanted = len(values) + 3 if chosen else 0  # with an empty line, a heading and the support
    model_lines = min(len(rows) + 1, max(len(lines) - wanted, 2)) if rows else 0
    types_here = not (chosen and view.field)
    controls = _model_rows(lines[:model_lines], view, rows, types_here) if rows else []
    rest = lines[model_lines + bool(rows) :]
    own = _chosen_rows(rest, view, chosen, noun, values) if chosen and len(rest) > 1 else []
    return [*controls, *own, *steps]
