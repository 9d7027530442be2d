"""What the editor offers in each state: its buttons, its rows of global values, a hint and its help."""

from __future__ import annotations

import math

from ...models import fitting_models
from .controls import Button, ButtonGroup, SideRow
from .dials import distances
from .doubts import open_doubts
from .session import Session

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
    "!\tgo to the next flagged stretch; the bar marks them",
    "",
    "With a stretch selected",
    "* and /\tmove its F0 an octave up and down",
    "v\tunvoice it",
    "c\ttake another candidate",
    "",
    "At any time",
    "z and y\tundo and redo",
    "e\trefit what is not locked, in the selection if there is one",
    "@\tshow how firm each command or target is",
    "o\tsend to the Objects window",
    "s\tsave",
    "q\tsend and quit",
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
    "_\tlet go",
    "",
    "With nothing chosen: the whole model",
    "↑ ↓\tchoose a value or rule",
    "← →\tchange it",
    "t\ttoggle a rule",
    "f\tfit these values",
    "k and x\tkeep this contour to compare with, and swap the two",
    "a and r\tautomatic redrawing on or off, and redraw",
)


def model_buttons(session: Session) -> list[Button]:
    """Return a button for each model while one is to be chosen. The first nine have a digit as their key."""
    if session.work.fit is not None and not session.choosing_model:
        return []
    return [
        Button(f"model {model.name}", model.menu_name or model.title, str(number) if number < 10 else "")
        for number, model in enumerate(fitting_models(), 1)
    ]


def _stepping_groups(session: Session) -> list[ButtonGroup]:
    """Return the buttons that do what the arrows do, to an item, a value or the selection."""
    has_fit = session.work.fit is not None
    arrows = [
        Button("left", "Left", "←", has_fit),
        Button("right", "Right", "→", has_fit),
        Button("up", "Up", "↑", has_fit),
        Button("down", "Down", "↓", has_fit),
        Button("finer", "Finer", "[", has_fit),
        Button("coarser", "Coarser", "]", has_fit),
        Button("toggle", "Toggle", "t", has_fit),
    ]
    edges = [
        Button("start_left", "Start", "Ctrl-←"),
        Button("start_right", "Start", "Ctrl-→"),
        Button("end_left", "End", "Shift-←"),
        Button("end_right", "End", "Shift-→"),
    ]
    return [ButtonGroup("", arrows), ButtonGroup("", edges)]


def _model_groups(session: Session) -> list[ButtonGroup]:
    work, chosen = session.work, session.view.chosen is not None
    if models := model_buttons(session):
        return [ButtonGroup("Fit:", models + [Button("models", "Cancel", "$")] * bool(work.fit))]
    whole = [
        Button("fit", "Fit values", "f"),
        Button("keep", "Keep", "k"),
        Button("swap", "Swap", "x", session.kept is not None),
        Button("auto", f"Auto {'on' if session.automatic else 'off'}", "a", longest="Auto off"),
        Button("redraw", "Redraw", "r", not session.automatic),
    ]
    if session.step.tree:
        return [ButtonGroup("Whole model:", whole)]
    layouts = work.model.layouts
    adding = [Button(f"add {layout.key}", f"Add {layout.noun.split()[0]}") for layout in layouts]
    items = [
        Button("previous_item", "Before", ";"),
        Button("next_item", "After", ":"),
        *(adding if len(layouts) > 1 else [Button("add", "Add", "+")]),
        Button("delete", "Delete", "d", chosen),
        Button("split", "Split", "|", chosen),
        Button("merge", "Merge", "m", chosen),
        Button(
            "lock", "Unlock" if session.view.chosen in work.locked else "Lock", "l", chosen, longest="Unlock"
        ),
        Button(
            "refit",
            "Refit selection" if session.view.has_selection else "Refit all",
            "e",
            longest="Refit selection",
        ),
        Button("support", "Support", "@"),
    ]
    other = [Button("models", "Other model", "$")] * (session.extension is None)
    return [ButtonGroup("Model:", items), ButtonGroup("", whole + other)]


def button_groups(session: Session) -> list[ButtonGroup]:
    selected, has_sound = session.view.has_selection, session.source.audio is not None
    hearing = [
        Button("hear", "Original", "Tab", has_sound),
        Button("play", "Model", "Space", session.work.fit is not None),
    ]
    zooming = [
        Button("zoom_in", "In", "i"),
        Button("zoom_out", "Out", "u"),
        Button("zoom_selection", "Selection", "n", selected),
        Button("zoom_all", "All", "w"),
        Button("zoom_back", "Back", "b", session.earlier_view is not None),
    ]
    scrolling = [Button("scroll_back", "Earlier", "{"), Button("scroll_on", "Later", "}")]
    track = [
        Button("next_doubt", "Next doubt", "!", bool(open_doubts(session))),
        Button("octave_up", "Octave up", "*", selected),
        Button("octave_down", "Octave down", "/", selected),
        Button("unvoice", "Unvoice", "v", selected),
        Button("candidate", "Candidate", "c", selected and has_sound),
    ]
    ending = [
        Button("cancel", "Let go", "_"),
        Button("undo", "Undo", "z", bool(session.done)),
        Button("redo", "Redo", "y", bool(session.undone)),
        Button("send", "To Objects", "o"),
        Button("save", "Save", "s"),
        Button("help", "Help", "?"),
        Button("quit", "Quit", "q"),
    ]
    further = [ButtonGroup("", session.extension.buttons(session))] if session.extension else []
    return [
        ButtonGroup("Play:", hearing),
        ButtonGroup("Zoom:", zooming),
        ButtonGroup("Scroll:", scrolling),
        ButtonGroup("F0:", track),
        *_stepping_groups(session),
        *_model_groups(session),
        ButtonGroup("", ending),
        *further,
    ]


def side_rows(session: Session) -> list[SideRow]:
    dials = session.step.dials
    if dials is None:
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
    view, dials = session.view, session.step.dials
    if view.help_shown:
        return "Any key or click closes this help."
    if session.choosing_model:
        return "Click a model below. Its fit takes the place of this one, which Undo brings back."
    if view.typed:
        return "Enter takes the value, and Let go drops it."
    if view.edge:
        return (
            f"Click where {'it' if view.edge == 'whole' else 'its ' + view.edge} should go, or click Let go."
        )
    if dials and dials.shown != dials.current:
        return "Press r to redraw."
    if session.step.tree:
        return (
            "Arrows choose and change a value or rule; [ and ] set the step; or type a value and press Enter."
        )
    if view.chosen:
        has_edges = any(own.key == view.chosen.key and own.times[1:] for own in session.work.model.layouts)
        what = "it or an edge, click that" if has_edges else "it, click it again"
        return (
            f"To move {what} and then its new place, or press ← →. ↑ ↓ change the framed value on the right."
        )
    if view.has_selection:
        return (
            "Correct the F0 of the selection with the buttons below, or play it. Shift-click moves its edges."
        )
    if dials is None:
        return "Click on wrong dots to select and correct them. Then click a model below to fit it."
    return "Click a command or target to change it, or wrong dots to correct them. Click, then shift-click, selects."
