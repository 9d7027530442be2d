"""What the editor offers in each state: its buttons, its rows of global values, a hint and its help."""

from __future__ import annotations

import math

from ...models import fitting_models
from ..explorer.dials import distances
from .controls import Button, ButtonGroup, SideRow
from .session import Session

HELP = (
    "Click: put the cursor.   Shift-click: select up to there.",
    "Click on measured dots or on a tier's interval: select that stretch.",
    "Tab or h: hear the original.   Space or p: hear the model.",
    "Ctrl-I, O, N, A, B (or i, u, n, w, b): zoom in, out, to the selection, all, back.",
    "Page Up, Page Down (or round brackets), or a click on the bar: scroll.",
    "",
    "With a stretch selected:",
    "*  and  /: an octave up and down.   v: unvoice.   c: another candidate.",
    "",
    "With a command or target chosen (click it, or Alt-← and Alt-→):",
    "Click it or its edge again to pick that up; the next click puts it down.",
    "← →: move it.   Ctrl-← →: its start.   Shift-← →: its end.",
    "↑ ↓: change its size.   t: go to its next value.   [ ]: finer, coarser steps.",
    "Type a number and Enter. For a tone or a label, type = first: =H, =label=ma.",
    "+: add.   d: delete.   |: split at the cursor.   m: merge with the next.",
    "l: lock.   e: refit what is not locked, in the selection if there is one.   Esc: let go.",
    "",
    "With nothing chosen, the keys work on the whole model:",
    "↑ ↓: choose a value or rule.   ← →: change it.   t: toggle a rule.",
    "f: fit these values.   k: keep this contour to compare with.   x: swap the two.",
    "a: automatic redrawing on or off.   r: redraw.",
    "",
    "z: undo.   y: redo.   o: send to the Objects window.   s: save.   q: send and quit.",
)


def _model_groups(session: Session) -> list[ButtonGroup]:
    work, chosen = session.work, session.view.chosen is not None
    if work.fit is None or session.choosing_model:
        models = [Button(f"model {m.name}", m.menu_name or m.title) for m in fitting_models()]
        return [ButtonGroup("Fit:", models + [Button("models", "Cancel")] * bool(work.fit))]
    whole = [
        Button("fit", "Fit values", "f"),
        Button("keep", "Keep", "k"),
        Button("swap", "Swap", "x", session.kept is not None),
        Button("auto", f"Auto {'on' if session.automatic else 'off'}", "a"),
        Button("redraw", "Redraw", "r", not session.automatic),
    ]
    if session.step.tree:
        return [ButtonGroup("Whole model:", whole)]
    layouts = work.model.layouts
    adding = [Button(f"add {layout.key}", f"Add {layout.noun.split()[0]}") for layout in layouts]
    items = [
        *(adding if len(layouts) > 1 else [Button("add", "Add", "+")]),
        Button("delete", "Delete", "d", chosen),
        Button("split", "Split", "|", chosen),
        Button("merge", "Merge", "m", chosen),
        Button("lock", "Unlock" if session.view.chosen in work.locked else "Lock", "l", chosen),
        Button("refit", "Refit selection" if session.view.has_selection else "Refit", "e"),
    ]
    other = [Button("models", "Other model")] * (session.extension is None)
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
        Button("zoom_selection", "Sel", "n", selected),
        Button("zoom_all", "All", "w"),
    ]
    track = [
        Button("octave_up", "Octave up", "*", selected),
        Button("octave_down", "Octave down", "/", selected),
        Button("unvoice", "Unvoice", "v", selected),
        Button("candidate", "Candidate", "c", selected and has_sound),
    ]
    ending = [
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
        ButtonGroup("F0:", track),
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
    """The distances that analysis-by-synthesis goes by."""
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
    if view.typed:
        return "Enter takes the value, and Esc drops it."
    if view.edge:
        return f"Click where {'it' if view.edge == 'whole' else 'its ' + view.edge} should go, or press Esc."
    if dials and dials.shown != dials.current:
        return "Press r to redraw."
    if session.step.tree:
        return (
            "Arrows choose and change a value or rule; [ and ] set the step; or type a value and press Enter."
        )
    if view.chosen:
        return (
            "← → move it, ↑ ↓ change its size, or type a value. Or click it or its edge, then its new place."
        )
    if view.has_selection:
        return (
            "Correct the F0 of the selection with the buttons below, or play it. Shift-click moves its edges."
        )
    if dials is None:
        return "Click on wrong dots to select and correct them. Then click a model below to fit it."
    return "Click a command or target to change it, or wrong dots to correct them. Click, then shift-click, selects."
