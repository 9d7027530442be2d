"""Answering one key or click of the editor."""

from __future__ import annotations

from contextlib import suppress
from importlib import import_module
from pathlib import Path

from ...core.errors import Pyf0Error, describe
from ...pictures.demo_window import ScreenMark
from ...pictures.page import Text
from ...runtime.stopping import finish_regardless
from ..exchange import Answer, Request
from . import buttons_and_hints, model_tab, results, screen, server_control
from .actions import act, catch_up
from .dials import tree_model
from .doubts import doubts_of
from .keys_and_clicks import action_of, click
from .session import Extension, Session
from .store import Store
from .view import PITCH

# The session that this Python has answered for, by its folder's name.
_open: dict[str, Session] = {}


def _session(name: str) -> Session:
    if name not in _open:
        _open[name] = Session.load(Store.at(name))
    return _open[name]


def prepare(folder: Path) -> None:
    """Load, before the first key, what a waiting Python will need."""
    with suppress(Pyf0Error):
        _session(folder.name)
    import_module("...praat.resynthesis", __package__)


def open_extension() -> Extension | None:
    """Return the extension of the editor that this Python answers for, if that is still open and has one."""
    return next((session.extension for session in _open.values()), None)


def marks_of(session: Session) -> list[ScreenMark]:
    view, rows = session.view, buttons_and_hints.side_rows(session)
    view.hint, view.help_lines = buttons_and_hints.hint(session), buttons_and_hints.HELP
    if rows:
        view.row %= len(rows)
    view.name = session.source.name
    return screen.draw(
        session.work,
        view,
        session.source.waveform,
        buttons_and_hints.button_groups(session),
        rows,
        session.kept.work.fit if session.kept else None,
        session.annotation,
        buttons_and_hints.readings(session),
        doubts_of(session),
        session.step.tones,
        session.source.audio,
    )


def show(session: Session, answer: Answer, title: str = "pyf0 editor") -> None:
    """Draw the session and keep it for the next event. The first title that a script is given is the window's."""
    finish_regardless()
    if session.view.tab != PITCH:
        session.view.take_up("")
    session.save()
    answer.screen(marks_of(session))
    answer.do("title", title)
    answer.do("state", session.store.folder.name)
    if server_control.is_server_file(answer.prefix):
        _open[session.store.folder.name] = session
    else:
        _open.clear()
        answer.do("standby", str(server_control.start(session.store.folder)))


def end(session: Session, answer: Answer, window_is_open: bool = True) -> None:
    """End the editor. Work that the user does not have yet goes to the Objects window."""
    if session.has_unsent_work:
        results.send(session, answer, with_sound=False)
    if window_is_open:
        farewell = Text(50, 50, "The editor has ended. You can close this window.")
        answer.screen([farewell])
    answer.do("request", "quit")
    _open.clear()
    session.store.remove()


def _action(session: Session, kind: str, details: list[str]) -> str:
    kind, _, held = kind.partition(" ")
    view, extension = session.view, session.extension
    if kind not in ("key", "click"):
        return "close" if kind == "close" else "write"
    if view.help_shown:
        return "help"
    if kind == "key":
        further = {button.key: button.action for button in model_tab.model_buttons(session)}
        further |= extension.keys if extension else {}
        return action_of(chr(int(details[0])), held, view.typed.startswith("="), further)
    x, y = map(float, details[:2])
    groups, rows = buttons_and_hints.button_groups(session), buttons_and_hints.side_rows(session)
    hit = screen.hit(
        session.work, view, groups, rows, x, y, session.annotation, session.step.tones, doubts_of(session)
    )
    return click(session, hit, "shift" in held)


def _carry_out(action: str, details: list[str], session: Session, answer: Answer) -> Session:
    extension = session.extension
    if extension and action in [*extension.keys.values(), *(b.action for b in extension.buttons(session))]:
        return extension.act(action, session, answer) or session
    if action in ("play", "send", "save", "quit", "close"):
        catch_up(session)
    if action == "hear":
        results.hear_original(session, answer)
    elif action == "play":
        results.hear_model(session, answer)
    elif action == "send":
        results.send(session, answer, with_sound=True)
    elif action == "save":
        answer.do("request", results.suggested_file(session))
    elif action == "write":
        results.save(session, Path(details[0]))
    elif action == "help":
        session.view.help_shown = not session.view.help_shown
    elif action:
        act(session, action)
    return session


def explore(request: Request, answer: Answer) -> None:
    """Answer one event: a key's code, a click at x and y, the path to save to, or the window's closing."""
    name, kind, *details = request.words
    tree_model.cache_clear()
    session = before = _session(name)
    work, tones, action, session.view.message = session.work, session.step.tones, "", ""
    session.view.refused = False
    try:
        action = _action(session, kind, details)
        session = _carry_out(action, details, session, answer)
        if session is before and (session.work is not work or session.step.tones is not tones):
            session.view.error_before = work.fit.metrics.rmse_st if work.fit else None
            if session.extension:
                session.extension.changed(session)
            else:
                results.drafts(session, answer)
    except Exception as error:  # whatever went wrong, the window and the work must stay
        session.view.message, session.view.refused = describe(error), True
    except KeyboardInterrupt:
        session.view.message, session.view.refused = "Stopped. Your edits are kept.", True
    finish_regardless()
    if action in ("quit", "close"):
        end(session, answer, window_is_open=action == "quit")
    elif not any((row["action"], row["text"]) == ("request", "quit") for row in answer.rows):
        show(session, answer)
