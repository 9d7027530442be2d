"""What each key and each click means.

The Demo window reports no dragging, so one click picks a thing up and the next puts it down.

On Windows, Page Up, Page Down, Delete and Alt with an arrow never reach a script. Older Praats there also lose
Esc and Ctrl with a letter, and turn ( % & ' into arrows. So none of these is an action's only key, or on a button.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress

from ...core.errors import Pyf0Error
from ...fitting.editing import items
from ...fitting.editing.work import Item, Work
from . import tone_actions
from .controls import Hit
from .hand_tools import takes_click
from .session import Session, choose, edit_item
from .view import FIRST_EDGE, SECOND_EDGE

TYPED = "0123456789.,-"

_PLAIN = {
    "↑": "up",
    "↓": "down",
    "←": "left",
    "→": "right",
    "[": "finer",
    "]": "coarser",
    " ": "play",
    "p": "play",
    "h": "hear",
    "t": "toggle",
    "k": "keep",
    "x": "swap",
    "f": "fit",
    "a": "auto",
    "r": "redraw",
    "o": "send",
    "s": "save",
    "q": "quit",
    "i": "zoom_in",
    "u": "zoom_out",
    "n": "zoom_selection",
    "w": "zoom_all",
    "b": "zoom_back",
    **dict.fromkeys("{(", "scroll_back"),
    **dict.fromkeys("})", "scroll_on"),
    ";": "previous_item",
    ":": "next_item",
    "_": "cancel",
    "$": "models",
    "+": "add",
    "d": "delete",
    "|": "split",
    "m": "merge",
    "l": "lock",
    "e": "refit",
    **dict.fromkeys("@%", "support"),
    "v": "unvoice",
    "*": "octave_up",
    "/": "octave_down",
    "c": "candidate",
    "!": "next_doubt",
    "z": "undo",
    "y": "redo",
    "=": "type",
    "?": "help",
    # Praat passes on the window system's own codes for these keys: Linux's from ff00, the Mac's from f700.
    **dict.fromkeys("\t\uff09", "hear"),
    **dict.fromkeys("\n\r\uff0d\uff8d", "enter"),
    **dict.fromkeys("\b\x7f\uff08", "erase"),
    **dict.fromkeys("\x1b\uff1b", "cancel"),
    **dict.fromkeys("\uffff\uf728", "delete"),
    **dict.fromkeys("\uff55\uf72c", "scroll_back"),
    **dict.fromkeys("\uff56\uf72d", "scroll_on"),
    **dict.fromkeys("\uffbe\uf704", "help"),
    "\uff63": "add",
    "\uffab": "add",
    "\uffaa": "octave_up",
    "\uffaf": "octave_down",
}
# With Ctrl, or Command on a Mac, as in Praat's own editors.
_WITH_COMMAND = {
    "i": "zoom_in",
    "o": "zoom_out",
    "n": "zoom_selection",
    "a": "zoom_all",
    "b": "zoom_back",
    "z": "undo",
    "y": "redo",
    "s": "save",
    "w": "quit",
    "←": "start_left",
    "→": "start_right",
}
_WITH_SHIFT = {"←": "end_left", "→": "end_right"}
_WITH_OPTION = {"←": "previous_item", "→": "next_item"}
_KEYPAD = {chr(0xFFB0 + digit): str(digit) for digit in range(10)} | {
    "\uffac": ",",
    "\uffad": "-",
    "\uffae": ".",
}
_SAME_HEIGHT = math.log(2) / 24  # half a semitone


def action_of(key: str, modifiers: str, typing: bool, further: Mapping[str, str]) -> str:
    """Return the action that a key asks for, a character to type, or "" if it means nothing.

    `modifiers` holds the words shift, command and option. While `typing` a text, letters are not commands.
    """
    key = _KEYPAD.get(key, key)
    # AltGr, with which many keyboards make [ ] and |, is reported as both.
    if "command" in modifiers and "option" not in modifiers:
        letter = (
            chr(ord(key) + ord("a") - 1) if "\x01" <= key <= "\x1a" else key.lower()
        )  # as Windows sends it
        return "redo" if letter == "z" and "shift" in modifiers else _WITH_COMMAND.get(letter, "")
    if "option" in modifiers and key in _WITH_OPTION:
        return _WITH_OPTION[key]
    if "shift" in modifiers and key in _WITH_SHIFT:
        return _WITH_SHIFT[key]
    if (key in TYPED and key not in further) or (typing and key.isascii() and key.isprintable()):
        return key
    return further.get(key.lower()) or _PLAIN.get(key.lower(), "")


def _with_nearest_tone(work: Work, item: Item, field: str, hz: float) -> tuple[Work, Item | None]:
    """Give a target the tone whose F0 is nearest to `hz`. Of two that are as near, it keeps its own."""
    layout = next(layout for layout in work.model.layouts if layout.key == item.key)

    def distance(edit: tuple[Work, Item | None]) -> float:
        return round(abs(math.log(edit[0].parameters[item.key][item.index]["hz"] / hz)), 6)

    edits: list[tuple[Work, Item | None]] = [(work, item)]
    if distance(edits[0]) > _SAME_HEIGHT:
        for tone in next(own.choices for own in layout.fields if own.name == field):
            with suppress(Pyf0Error):  # not every tone can stand everywhere
                edits.append(items.with_value(work, item, field, tone))
    return min(edits, key=distance)


def _placed(work: Work, item: Item, edge: str, hit: Hit) -> tuple[Work, Item | None]:
    """Put down what was picked up. A whole item is centred on the click, and a target takes its height."""
    now = items.shown(work, item)
    if edge != "whole":
        return items.edge_moved(work, item, edge, round(hit.time, 3))
    work, placed = items.moved(work, item, round(hit.time - (now.start + now.end) / 2, 3))
    if placed and hit.panel == "f0" and now.size_field == "hz":
        return items.with_value(work, placed, "hz", f"{hit.value:.1f}")
    if placed and hit.panel == "f0" and "hz" in work.parameters[placed.key][placed.index]:
        return _with_nearest_tone(work, placed, now.size_field, hit.value)
    return work, placed


def _in_time(session: Session, hit: Hit, shift: bool) -> None:
    view = session.view
    edge, view.edge = view.edge, ""
    if edge == FIRST_EDGE:
        view.select(hit.time)
        view.edge = SECOND_EDGE
    elif edge == SECOND_EDGE:
        view.select(view.selection[0], hit.time)
    elif edge:
        edit_item(session, _placed, edge, hit)
    elif shift and hit.interval and hit.panel == "tier":
        view.select(min(view.selection[0], hit.interval.start), max(view.selection[1], hit.interval.end))
    elif shift:
        view.extend_selection(hit.time)
    elif hit.item and hit.item == view.chosen and not session.step.tree:
        view.edge = hit.edge or "whole"
    else:
        choose(session, hit.item)
        session.lane = hit.field
        if hit.interval and not hit.item:
            view.select(hit.interval.start, hit.interval.end)
        else:
            view.select(hit.time)


def click(session: Session, hit: Hit, shift: bool) -> str:
    """Do what a click means in itself, and return the action that it asks for, if any."""
    view = session.view
    view.typed = ""
    if not shift and tone_actions.click(session, hit):
        return ""
    if not shift and takes_click(session, hit):
        return ""
    if hit.panel == "scroll":
        view.centre_on(hit.time)
    elif hit.panel == "row":
        choose(session, None)
        view.row = hit.row
    elif hit.panel == "field":
        view.field = hit.field
    elif hit.panel in ("wave", "f0", "items", "tier", "tones"):
        _in_time(session, hit, shift)
    return "" if hit.action == "select" else hit.action
