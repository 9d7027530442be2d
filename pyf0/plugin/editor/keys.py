"""What each key asks for."""

from __future__ import annotations

from collections.abc import Mapping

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
    "(": "scroll_back",
    ")": "scroll_on",
    "+": "add",
    "d": "delete",
    "|": "split",
    "m": "merge",
    "l": "lock",
    "e": "refit",
    "%": "support",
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


def action_of(key: str, modifiers: str, typing: bool, further: Mapping[str, str]) -> str:
    """An action's name, a single character to type, or "" for a key that means nothing.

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
    if key in TYPED or (typing and key.isascii() and key.isprintable()):
        return key
    return further.get(key.lower()) or _PLAIN.get(key.lower(), "")
