"""The editor's Model tab: the buttons and the hint for fitting a model and changing its fit."""

from __future__ import annotations

from ...models import fitting_models
from .controls import Button, ButtonGroup
from .selecting import selection_group
from .session import Session


def model_buttons(session: Session) -> list[Button]:
    """Return a button for each model while one is to be chosen. The first nine have a digit as their key."""
    if session.extension or (session.work.fit is not None and not session.choosing_model):
        return []
    return [
        Button(f"model {model.name}", model.menu_name or model.title, str(number) if number < 10 else "")
        for number, model in enumerate(fitting_models(), 1)
    ]


def _item_groups(session: Session) -> list[ButtonGroup]:
    """Return what can be done to the chosen item. Its values have their own buttons, on the right."""
    is_locked = session.view.chosen in session.work.locked
    stepping = [Button("previous_item", "The one before", ";"), Button("next_item", "The one after", ":")]
    changing = [
        Button("delete", "Delete", "d"),
        Button("split", "Split at cursor", "|"),
        Button("merge", "Merge with next", "m"),
        Button("lock", "Unlock" if is_locked else "Lock", "l", longest="Unlock"),
        Button("refit", "Fit all unlocked again", "e"),
    ]
    leaving = [Button("cancel", "Deselect", "_")]
    return [ButtonGroup("", buttons) for buttons in (stepping, changing, leaving)]


def _adding_buttons(session: Session) -> list[Button]:
    layouts = session.work.model.layouts
    if len(layouts) == 1:
        return [Button("add", f"Add {layouts[0].noun.split()[-1].removesuffix('s')}", "+")]
    return [Button(f"add {layout.key}", f"Add {layout.noun.split()[0]}") for layout in layouts]


def _comparing_buttons(session: Session) -> list[Button]:
    buttons = [Button("keep", "Pin to compare", "k")]
    if session.kept:
        buttons.append(Button("swap", "Switch to pinned", "x"))
    if not session.automatic:
        buttons += [Button("redraw", "Redraw now", "r"), Button("auto", "Redraw at every change", "a")]
    return buttons


def _keeping_buttons(session: Session) -> list[Button]:
    """A checked folder saves every change by itself."""
    if session.extension:
        return []
    return [Button("send", "Send to Objects", "o"), Button("save", "Save to file...", "s")]


def button_groups(session: Session) -> list[ButtonGroup]:
    view = session.view
    if models := model_buttons(session):
        return [ButtonGroup("Fit:", models + [Button("models", "Cancel", "$")] * bool(session.work.fit))]
    if session.work.fit is None:
        return []
    if session.step.tree:
        waiting = [
            Button("auto", "Redraw only when asked", "a")
        ] * session.automatic  # a user's model may be slow
        rest = [_comparing_buttons(session) + waiting, _keeping_buttons(session)]
        return [ButtonGroup("", buttons) for buttons in rest]
    if view.chosen:
        return _item_groups(session)
    adding = ButtonGroup("", _adding_buttons(session))
    if view.has_selection:
        fitting = [Button("refit", "Fit this stretch again", "e"), Button("cancel", "Deselect", "_")]
        return [selection_group(view), adding, ButtonGroup("", fitting)]
    fitting = [Button("refit", "Fit again", "e"), Button("support", "Show how firm", "@")]
    if not session.extension:
        fitting.append(Button("models", "Other model...", "$"))
    rest = [fitting, _comparing_buttons(session), _keeping_buttons(session)]
    return [selection_group(view), adding, *(ButtonGroup("", buttons) for buttons in rest)]


def hint(session: Session) -> str:
    view, dials = session.view, session.step.dials
    if session.choosing_model:
        return "Click a model below. Its fit takes the place of this one, which Undo brings back."
    if dials is None and session.extension:
        return "No model was fitted to these recordings. Fit a model, under Study a folder, fits them all."
    if dials is None:
        return "Click a model below to fit it."
    if dials.shown != dials.current:
        return "Click Redraw now to see the new values."
    if session.step.tree:
        return "Change the values and rules on the right, or click one, type a value and press Enter."
    if view.chosen:
        has_edges = any(own.key == view.chosen.key and own.times[1:] for own in session.work.model.layouts)
        what = "it or an edge, click that" if has_edges else "it, click it again"
        return f"To move {what} and then its new place. − and + on the right change its values."
    if view.has_selection:
        return "Add something here, or fit this stretch again. Wrong dots are corrected in the Pitch tab."
    return "Click a command or target to change it. Wrong dots are corrected in the Pitch tab."
