"""What the editor offers in each state: its tabs, its fixed buttons, its rows of global values, a hint and its help.

Each tab has a module with `button_groups(session)` and `hint(session)`, which offer only what applies now.
"""

from __future__ import annotations

import math

from . import accents_tab, model_tab, pitch_tab
from .controls import Button, ButtonGroup, SideRow
from .dials import distances
from .session import Session
from .view import ACCENTS, FIRST_EDGE, MODEL, PITCH, SECOND_EDGE

_TABS = {PITCH: pitch_tab, ACCENTS: accents_tab, MODEL: model_tab}

# A heading, or keys and what they do with a tab between.
HELP = (
    "Looking and listening",
    "Click\tput the cursor",
    "Shift-click\tselect up to there",
    "Click on dots or an interval\tselect that stretch",
    "Tab or h\thear the original",
    "Space or p\thear the model",
    "i and u\tzoom in, zoom out",
    "n and w\tshow the selection, show all",
    "b\tzoom back",
    "{ and }\tscroll; so does a click on the bar",
    "!\tgo to the next doubt; the bar marks them",
    "",
    "With a stretch selected",
    "* and /\tmove its F0 an octave up and down",
    "v\tunvoice it",
    "c\ttake another candidate",
    "",
    "At any time",
    "z and y\tundo and redo",
    "e\tfit again what is not locked, in the selection if there is one",
    "@\tshow how firm each command or target is",
    "o\tsend to the Objects window",
    "s\tsave",
    "q\tsend and close",
    "",
    "With a command or target chosen",
    "Click, or ; and :\tchoose one, or the previous and the next",
    "Click it or its edge again\tpick that up; the next click puts it down",
    "← →\tmove it",
    "Ctrl-← →, Shift-← →\tmove its start, move its end",
    "↑ ↓\tchange the framed value",
    "t\tframe its next value",
    "[ and ]\tfiner and coarser steps",
    "A number, then Enter\tset the value; for a tone or label, =H or =label=ma",
    "+ and d\tadd and delete",
    "| and m\tsplit at the cursor, and merge with the next",
    "l\tlock or unlock",
    "_\tdeselect",
    "",
    "With nothing chosen: the whole model",
    "↑ ↓\tchoose a value or rule",
    "← →\tchange it",
    "t\ttoggle a rule",
    "f\tfit these values",
    "k and x\tpin this contour to compare with, and switch to it",
    "a and r\tautomatic redrawing on or off, and redraw",
)


def _fixed_groups(session: Session) -> list[ButtonGroup]:
    """Return the row that is the same in every tab, so that nothing in it moves away from under the mouse."""
    hearing = [Button("hear", "Play", "Tab", session.source.audio is not None)]
    if session.work.fit or not session.extension:
        hearing.append(Button("play", "Play model", "Space", session.work.fit is not None))
    zooming = [Button("zoom_in", "Zoom in", "i"), Button("zoom_out", "Zoom out", "u")]
    undoing = [
        Button("undo", "Undo", "z", bool(session.done)),
        Button("redo", "Redo", "y", bool(session.undone)),
    ]
    further = session.extension.buttons(session) if session.extension else []
    ending = [Button("help", "Help", "?"), Button("quit", "Close", "q")]
    groups = (hearing, zooming, undoing, further, ending)
    return [ButtonGroup("", buttons, is_fixed=True) for buttons in groups if buttons]


def button_groups(session: Session) -> list[ButtonGroup]:
    view = session.view
    tabs = [Button(f"tab {name}", name, is_on=name == view.tab) for name in _TABS]
    own = [ButtonGroup("", [Button("cancel", "Cancel", "_")])] if view.edge else None
    own = own or _TABS[view.tab].button_groups(session)
    return [ButtonGroup("", tabs, are_tabs=True), *own, *_fixed_groups(session)]


def side_rows(session: Session) -> list[SideRow]:
    dials = session.step.dials
    if dials is None or session.view.tab != MODEL:
        return []
    kinds = dict.fromkeys(dials.subject.tied, "tied") | dict.fromkeys(dials.subject.rules, "rule")
    return [SideRow(name, dials.reading(name), kinds.get(name, "knob")) for name in dials.rows]


def readings(session: Session) -> str:
    """Return the distances that analysis-by-synthesis goes by."""
    dials, kept = session.step.dials, session.kept and session.kept.dials
    if not (dials and session.shows_distances):
        return ""
    found = {"To the measured F0": distances(*dials.series)}
    if kept:
        found["To the kept contour"] = distances(dials.series[0], kept.series[0])
    return ".  ".join(
        f"{what}: L2 {l2:.2f} Hz, H1 {h1:.2f} Hz" for what, (l2, h1) in found.items() if not math.isnan(l2)
    )


def hint(session: Session) -> str:
    view = session.view
    if view.help_shown:
        return "Any key or click closes this help."
    if view.typed and view.tone is not None:
        return f"New label: {view.typed.removeprefix('=')}|   Enter takes it, and a click drops it."
    if view.typed:
        return "Enter takes the value, and a click drops it."
    if view.edge in (FIRST_EDGE, SECOND_EDGE):
        return f"Click where the stretch {'begins' if view.edge == FIRST_EDGE else 'ends'}."
    if view.edge:
        return f"Click where {'it' if view.edge == 'whole' else 'its ' + view.edge} should go."
    return str(_TABS[view.tab].hint(session))
