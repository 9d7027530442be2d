"""What each action does to the work, the dials and the view."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ...fitting.editing import items, track_edits
from ...fitting.editing.revision import with_parameters
from . import hand_tools, tone_actions
from .dials import Dials, FitSubject
from .doubts import go_to_next_doubt, without_answered
from .session import Session, Snapshot, choose, edit_item, put_work, require_own_items
from .view import FIRST_EDGE, MODEL

_SCROLL = 0.8  # of what is shown, as Page Up and Page Down scroll in Praat's editors
_CURSOR_STEP = 0.01  # of what is shown
_CONTEXT = 0.5  # s of sound on either side of a stretch whose candidates are sought


def active_dial(session: Session) -> tuple[Dials, str]:
    """Return the dials and the name of the active row."""
    dials, session.view.tab = session.step.dials, MODEL
    if dials is None:
        raise Pyf0Error("There is no fit yet.")
    if not dials.rows:
        raise Pyf0Error("This model has no global values. Click a command or target.")
    return dials, dials.rows[session.view.row % len(dials.rows)]


def turn(session: Session, dials: Dials, at_once: bool = False) -> None:
    work, subject = session.work, dials.subject
    if (session.automatic or at_once) and dials.shown != dials.current:
        dials = replace(dials, shown=dials.current)
        if isinstance(subject, FitSubject):
            work = with_parameters(
                work, subject.model.turned(subject.original.parameters, dials.shown.values)
            )
        else:
            work = replace(work, fit=subject.fit(*dials.shown), fit_edited=True, curve=None)
    session.take(Snapshot(work, dials))


def catch_up(session: Session) -> None:
    """Show the values that were set while automatic redrawing was off."""
    dials = session.step.dials
    if dials and dials.shown != dials.current:
        turn(session, dials, at_once=True)


def keep(session: Session) -> None:
    session.work.require_fit()
    catch_up(session)
    session.kept, session.shows_distances = session.step, True


def swap(session: Session) -> None:
    """Swap the present fit with the kept one. The track stays as it was corrected."""
    kept, now = session.kept, session.step
    if kept is None:
        raise Pyf0Error("Nothing is pinned yet. Click Pin to compare first.")
    choose(session, None)
    if kept.work.track is not now.work.track:
        kept = _on_track_of(now, kept)
    session.take(kept)
    session.kept = now


def _on_track_of(now: Snapshot, kept: Snapshot) -> Snapshot:
    work = replace(kept.work, track=now.work.track, track_edited=now.work.track_edited, curve=None)
    work = replace(with_parameters(work, work.parameters), fit_edited=kept.work.fit_edited)
    if now.tree and kept.dials:
        return Snapshot(work, replace(kept.dials, subject=now.tree))
    return Snapshot.of(work)


def fit_dials(session: Session) -> None:
    turn(session, active_dial(session)[0].fitted(), at_once=True)
    session.view.message, session.shows_distances = "Fitted from the values that were there.", True


def switch_automatic(session: Session) -> None:
    session.automatic = not session.automatic
    if session.automatic:
        catch_up(session)


def _add(session: Session, key: str = "") -> None:
    require_own_items(session)
    view, layouts = session.view, session.work.model.layouts
    suited = [layout.key for layout in layouts if len(layout.times) == 1 + view.has_selection]
    keys = [layout.key for layout in layouts]
    key = key or (session.lane if session.lane in keys else [*suited, *keys][0])
    work, item = items.added(session.work, key, *view.selection)
    put_work(session, work)
    choose(session, item)


def _neighbour(session: Session, direction: int) -> None:
    view = session.view
    every = items.items_in(session.work, *view.domain)
    if not every:
        raise Pyf0Error("There is no command or target to choose.")
    places = [shown.item for shown in every]
    if view.chosen in places:
        place = places.index(view.chosen) + direction
    else:
        place = sum(shown.start < view.selection[0] for shown in every) - (direction < 0)
    found = every[min(max(place, 0), len(every) - 1)]
    choose(session, found.item)
    view.bring_into_view(found.start, found.end)


def _stretch(session: Session) -> tuple[float, float]:
    if not session.view.has_selection:
        raise Pyf0Error("Select a stretch first: click on its dots, or on Select a stretch.")
    return session.view.selection


def _octave(session: Session, octaves: int) -> None:
    put_work(session, track_edits.octave_moved(session.work, *_stretch(session), octaves))


def _candidate(session: Session) -> None:
    (start, end), audio = _stretch(session), session.source.audio
    if audio is None:
        raise Pyf0Error("Other candidates come from the sound. Open the editor with the Sound selected.")
    sound = audio.sound(start - _CONTEXT, end + _CONTEXT)
    put_work(session, track_edits.next_candidate(session.work, sound, start, end))


def _refit(session: Session) -> None:
    from ...fitting.editing.refitting import refitted

    require_own_items(session)
    view, before = session.view, session.work.require_fit().metrics.rmse_st
    put_work(session, refitted(session.work, view.selection if view.has_selection else None))
    choose(session, None)
    what = "the selection" if view.has_selection else "all that is not locked"
    view.message = f"Refitted {what}. The error was {before:.2f} st."


def _support(session: Session) -> None:
    from ...fitting.editing.refitting import supported

    require_own_items(session)
    put_work(session, supported(session.work, session.source.utterance))
    session.view.message = "Each label now says how firmly the F0 supports it. An edit removes these."


def _fit_model(session: Session, model: str) -> None:
    from ...fitting.editing.refitting import fitted

    source = session.source
    if source.utterance is None:
        raise Pyf0Error("There is no measured F0 to fit to. Select the Sound too.")
    choose(session, None)
    utterance = without_answered(source.utterance, session.work.track)
    put_work(session, fitted(session.work, model, utterance, **source.settings))
    session.choosing_model, session.view.row, session.view.tab = False, 0, MODEL


def _on_item(session: Session) -> bool:
    """Return whether keys go to the chosen item, not to the rows of the whole model."""
    return bool(session.view.chosen and session.view.field and not session.step.tree)


def _stride(session: Session, name: str) -> float:
    return session.strides.get(name, 1.0)


def _change(session: Session, direction: int) -> None:
    view = session.view
    if _on_item(session):
        edit_item(session, items.nudged, view.field, direction * _stride(session, "item"))
        return
    dials, name = active_dial(session)
    if name in dials.subject.rules:
        turn(session, dials.toggled(name))
    else:
        step = dials.step(name) * _stride(session, name)
        turn(session, dials.with_value(name, dials.current.values[name] + direction * step))


def _vertical(session: Session, direction: int) -> None:
    if _on_item(session):
        _change(session, direction)
    else:
        session.view.row = (session.view.row - direction) % len(active_dial(session)[0].rows)


def _horizontal(session: Session, direction: int, edge: str = "") -> None:
    view = session.view
    seconds = direction * items.TIME.step * _stride(session, "item")
    if _on_item(session) and view.chosen and edge:
        edit_item(
            session, items.edge_moved, edge, getattr(items.shown(session.work, view.chosen), edge) + seconds
        )
    elif _on_item(session):
        edit_item(session, items.moved, seconds)
    elif edge:
        (start, end), step = view.selection, direction * _CURSOR_STEP * view.duration
        view.select(start + step * (edge == "start"), end + step * (edge == "end"))
    else:
        _change(session, direction)


def _resize_step(session: Session, factor: float) -> None:
    if _on_item(session):
        session.strides["item"] = stride = _stride(session, "item") * factor
        session.view.message = f"An arrow now moves it by {1000 * items.TIME.step * stride:g} ms."
        return
    dials, name = active_dial(session)
    if name not in dials.subject.rules:
        session.strides[name] = stride = _stride(session, name) * factor
        session.view.message = f"The step of {name} is {dials.step(name) * stride:g}."


def _toggle(session: Session) -> None:
    """Switch a rule on or off or, on an item, make its next value the active one."""
    view = session.view
    if _on_item(session) and view.chosen:
        layout = next(layout for layout in session.work.model.layouts if layout.key == view.chosen.key)
        names = [*layout.times, *items.shown(session.work, view.chosen).values]
        view.field = names[(names.index(view.field) + 1) % len(names)] if view.field in names else names[0]
        return
    dials, name = active_dial(session)
    if name in dials.subject.rules:
        turn(session, dials.toggled(name))


def _enter(session: Session, typed: str) -> None:
    typed = typed.removeprefix("=")
    if not typed:
        _toggle(session)
    elif _on_item(session):
        edit_item(session, items.with_value, session.view.field, typed)
    else:
        dials, name = active_dial(session)
        rule = name in dials.subject.rules
        turn(session, dials.toggled(name) if rule else dials.with_value(name, parse_number(typed)))


def _zoom(session: Session, how: str, *details: float) -> None:
    view = session.view
    if how == "show_selection" and not view.has_selection:
        raise Pyf0Error("Select a stretch first: click, and then shift-click.")
    session.earlier_view = (view.start, view.end)
    getattr(view, how)(*details)


def _zoom_back(session: Session) -> None:
    view = session.view
    if session.earlier_view:
        session.earlier_view, (view.start, view.end) = (view.start, view.end), session.earlier_view


def _cancel(session: Session) -> None:
    """Let go of one thing: what was picked up, else the chosen item, else the selection."""
    view = session.view
    if view.edge or session.choosing_model:
        view.edge, session.choosing_model, view.target = "", False, None
    elif view.tool:
        view.take_up("")
    elif view.chosen or (view.tone, view.target) != (None, None):
        choose(session, None)
    else:
        view.select(view.selection[0])


def _show_tab(session: Session, name: str) -> None:
    choose(session, None)
    session.view.tab, session.choosing_model = name, False


def _offer_models(session: Session) -> None:
    if session.extension:
        raise Pyf0Error(
            "A folder's recordings are fitted together. Choose Fit a model, under Study a folder."
        )
    session.view.tab, session.choosing_model = MODEL, not session.choosing_model


def _select_stretch(session: Session) -> None:
    choose(session, None)
    session.view.edge = FIRST_EDGE


_ACTIONS: dict[str, Callable[[Session], object]] = {
    "up": partial(_vertical, direction=1),
    "down": partial(_vertical, direction=-1),
    "left": partial(_horizontal, direction=-1),
    "right": partial(_horizontal, direction=1),
    "start_left": partial(_horizontal, direction=-1, edge="start"),
    "start_right": partial(_horizontal, direction=1, edge="start"),
    "end_left": partial(_horizontal, direction=-1, edge="end"),
    "end_right": partial(_horizontal, direction=1, edge="end"),
    "less": partial(_change, direction=-1),
    "more": partial(_change, direction=1),
    "finer": partial(_resize_step, factor=0.5),
    "coarser": partial(_resize_step, factor=2),
    "previous_item": partial(_neighbour, direction=-1),
    "next_item": partial(_neighbour, direction=1),
    "toggle": _toggle,
    "cancel": _cancel,
    "add": _add,
    "delete": lambda session: edit_item(session, items.deleted),
    "split": lambda session: edit_item(session, items.split, session.view.selection[0]),
    "merge": lambda session: edit_item(session, items.merged),
    "lock": lambda session: edit_item(session, items.lock_toggled),
    "refit": _refit,
    "support": _support,
    "models": _offer_models,
    "select_stretch": _select_stretch,
    "unvoice": lambda session: put_work(session, track_edits.unvoiced(session.work, *_stretch(session))),
    "octave_up": partial(_octave, octaves=1),
    "octave_down": partial(_octave, octaves=-1),
    "candidate": _candidate,
    **hand_tools.ACTIONS,
    "next_doubt": go_to_next_doubt,
    "undo": Session.undo,
    "redo": Session.redo,
    "keep": keep,
    "swap": swap,
    "fit": fit_dials,
    "auto": switch_automatic,
    "redraw": catch_up,
    "zoom_in": lambda session: _zoom(session, "zoom", 0.5),
    "zoom_out": lambda session: _zoom(session, "zoom", 2),
    "zoom_selection": partial(_zoom, how="show_selection"),
    "zoom_all": partial(_zoom, how="show_all"),
    "zoom_back": _zoom_back,
    "scroll_back": lambda session: session.view.scroll(-_SCROLL),
    "scroll_on": lambda session: session.view.scroll(_SCROLL),
}


def act(session: Session, action: str) -> None:
    """Carry out an action. One that cannot be done raises Pyf0Error, and leaves the work as it was."""
    if tone_actions.act(session, action):
        return
    view = session.view
    typed, view.typed = view.typed, ""
    name, _, detail = action.partition(" ")
    if len(action) == 1:
        view.typed = typed + action
    elif action == "type":
        view.typed = "="
    elif action == "erase" and typed:
        view.typed = typed[:-1]
    elif action in ("delete", "erase") and view.pulse is not None:
        _ACTIONS["delete_pulse"](session)
    elif action == "erase" and view.chosen:  # the Mac's Delete key
        edit_item(session, items.deleted)
    elif action == "enter":
        _enter(session, typed)
    elif name == "add" and detail:
        _add(session, detail)
    elif name == "tab":
        _show_tab(session, detail)
    elif name == "model":
        _fit_model(session, detail)
    elif action in _ACTIONS and not (action == "cancel" and typed):
        _ACTIONS[action](session)
