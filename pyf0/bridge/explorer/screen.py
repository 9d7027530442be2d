"""The explorer's screen, as strokes, and what lies under the mouse."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from ...pictures.layout import COLOURS, Panel, fit_picture, model_trace
from ...pictures.strokes import Stroke, frame, to_strokes
from .session import Session

_LEFT, _RIGHT, _TOP, _ROW = 73.0, 99.0, 93.0, 5.5
_VISIBLE_ROWS = 12
_BUTTON, _SELECTED, _FAINT = "#e8e8e8", "#fdf0d5", "#777777"


class Button(NamedTuple):
    """A click selects `row`, if it has one, and then does `action`."""

    left: float
    right: float
    bottom: float
    top: float
    label: str
    action: str
    row: int | None = None


def buttons(session: Session) -> list[Button]:
    """The small ones come before the rows that they lie on."""
    commands = {
        "play": "Play (p)",
        "keep": "Keep (k)",
        "swap": "Swap (x)",
        "fit": "Fit (f)",
        "auto": f"Auto {'on' if session.automatic else 'off'} (a)",
        "redraw": "Redraw (r)",
        "send": "Objects (o)",
        "save": "Save (s)",
        "quit": "Quit (q)",
    }
    made = [
        Button(1 + 11 * n, 11.2 + 11 * n, 1, 6.5, label, action)
        for n, (action, label) in enumerate(commands.items())
    ]
    first = session.row // _VISIBLE_ROWS * _VISIBLE_ROWS
    for place, name in enumerate(session.rows[first : first + _VISIBLE_ROWS]):
        row, top = first + place, _TOP - _ROW * place
        bottom = top - _ROW + 0.8
        if name in session.subject.rules:
            made.append(
                Button(
                    _RIGHT - 6.4,
                    _RIGHT,
                    bottom,
                    top,
                    "on" if name in session.current.rules else "off",
                    "toggle",
                    row,
                )
            )
        elif name not in session.subject.tied:
            made += [
                Button(_RIGHT - 6.4, _RIGHT - 3.4, bottom, top, "-", "less", row),
                Button(_RIGHT - 3, _RIGHT, bottom, top, "+", "more", row),
            ]
        made.append(Button(_LEFT, _RIGHT - 6.8, bottom, top, name, "select", row))
    if len(session.rows) > _VISIBLE_ROWS:
        following = first + _VISIBLE_ROWS if first + _VISIBLE_ROWS < len(session.rows) else 0
        made.append(Button(_RIGHT - 10, _RIGHT, _TOP + 1, _TOP + _ROW, "More", "page", following))
    return made


def button_at(session: Session, x: float, y: float) -> Button | None:
    return next((b for b in buttons(session) if b.left <= x <= b.right and b.bottom <= y <= b.top), None)


def _controls(session: Session) -> list[Stroke]:
    strokes, values = (
        [],
        session.subject.in_force(session.current.values if not session.message else session.shown.values),
    )
    values |= {
        name: value for name, value in session.current.values.items() if name not in session.subject.tied
    }
    for left, right, bottom, top, label, action, row in buttons(session):
        middle = (bottom + top) / 2
        if action != "select":
            strokes += [
                Stroke("box", left, bottom, right, top, _BUTTON),
                *frame(left, right, bottom, top, _FAINT),
            ]
            strokes.append(Stroke("centre", (left + right) / 2, middle, text=label))
            continue
        selected = row == session.row
        value = (
            f"{values[label]:.4g}" + " (tied)" * (label in session.subject.tied) if label in values else ""
        )
        strokes += [Stroke("box", left, bottom, right, top, _SELECTED)] * selected
        strokes.append(Stroke("left", left + 0.5, middle, text=label))
        strokes.append(
            Stroke(
                "right",
                right - 0.5,
                middle,
                text=session.typed + "|" if selected and session.typed else value,
            )
        )
    return strokes


def draw(session: Session) -> list[Stroke]:
    subject = session.subject
    picture = fit_picture(subject.fit(*session.shown))
    traces = picture.panels[0].traces
    readings = [("To the measured F0", session.distances())]
    if session.kept:
        traces = [*traces[:-1], (model_trace(subject.fit(*session.kept), "kept"), COLOURS[2]), traces[-1]]
        readings.append(("To the kept contour", session.distances(session.kept)))
    picture = replace(picture, title=subject.title, panels=[Panel("F0 (Hz)", traces, 3), *picture.panels[1:]])
    distances = ".   ".join(
        f"{what}: L2 {l2:.2f} Hz, H1 {h1:.2f} Hz" for what, (l2, h1) in readings if not math.isnan(l2)
    )
    stale = "Press r to redraw." if session.shown != session.current else ""
    return [
        *to_strokes(picture, right=_LEFT - 3, bottom=19),
        *_controls(session),
        Stroke("left", 1, 17, text=distances),
        Stroke("left", 1, 13.2, colour=COLOURS[0], text=session.message or stale),
        Stroke(
            "left",
            1,
            9.4,
            colour=_FAINT,
            text="Arrows choose and change; [ and ] set the step; or type a value and press Enter.",
        ),
    ]
