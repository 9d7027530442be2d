"""The explorer's commands. Between calls its state is a text that the Praat script holds."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.options import pick
from ..core.unused import unused_notes
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.resynthesis import Resynthesis, length_notes, plan_on_pulses
from ..fitting.voice import voice_of
from ..tree.workbench import read_definition, read_tree
from . import standby
from .exchange import WITHOUT_RECORDING, Answer, Group, Request, channel_of, object_name
from .explorer import screen
from .explorer.session import KEYS, REQUESTS, Session
from .explorer.subjects import FitSubject, TreeSubject, tree_model


def _show(session: Session, sound: dict[str, Any] | None, answer: Answer, ending: bool = False) -> None:
    answer.strokes(screen.draw(session), "demo")
    answer.do("state", json.dumps({"session": session.state(), "sound": sound}))
    if not ending and not standby.is_standby(answer.prefix):
        answer.do("standby", str(standby.start(answer.prefix.parent)))


def _recording(
    request: Request, answer: Answer, group: Group, fit: Fit | None = None
) -> tuple[Any, dict[str, Any] | None]:
    """The measured F0, and what playing needs to know about the Sound."""
    settings = request.settings("explore", INPUT_OPTIONS)
    if not (group.sound or group.pitch):
        answer.tell(unused_notes(INPUT_OPTIONS, settings, WITHOUT_RECORDING))
        return None, None
    recording = group.load_for(fit, settings) if fit else group.load(settings, with_grid=False)
    answer.tell(recording.utterance.notes)
    if group.sound is None:
        return recording.utterance.contour, None
    return recording.utterance.contour, {
        "id": group.sound.id,
        "channel": channel_of(group.sound, settings),
        "domain": (recording.sound.xmin, recording.sound.xmax),
        "pulses": voice_of(recording).pulses.tolist(),
    }


def _plan(fit: Fit, sound: dict[str, Any]) -> Resynthesis:
    return plan_on_pulses(fit, np.array(sound["pulses"]), *sound["domain"])


def explore_fit(request: Request, answer: Answer) -> None:
    from ..cli.edits import EDIT_OPTIONS, open_edited
    from .objects import edited_name, grid_path

    (path, model), group = request.words, request.only_group(needed=False)
    fit = open_edited(path or grid_path(group), pick(EDIT_OPTIONS, {"model": model or None}))
    measured, sound = _recording(request, answer, group, fit)
    fit = replace(
        fit, measured=measured or fit.measured, name=fit.name if path else edited_name(group, fit.model)
    )
    notes = length_notes(fit, *sound["domain"]) if sound else []
    if measured:
        fit = replace(fit, start=min(fit.start, measured.start), end=max(fit.end, measured.end))
    answer.tell(notes)
    _show(Session.open(FitSubject.describe(fit)), sound, answer)


def explore_tree(request: Request, answer: Answer) -> None:
    (tree_file, definition_file, python, tiers), group = request.words, request.only_group(needed=False)
    if not tree_file and group.grid is None:
        raise Pyf0Error("There is no tree. Select a TextGrid with nested tiers, or give a tree file.")
    notes: list[str] = []
    tree_model.cache_clear()
    model = tree_model(python or None)
    definition = read_definition(definition_file or None, model, None, notes)
    measured, sound = _recording(request, answer, group)
    voiced = measured.times[measured.voiced] if measured else []
    span = (float(voiced[0]), float(voiced[-1])) if len(voiced) > 1 else None
    tree, annotation = read_tree(
        tree_file or (group.grid and group.grid.path), tiers.split(",") if tiers else None, None, notes, span
    )
    name = Path(tree_file).stem if tree_file else group.name
    session = Session.open(
        TreeSubject.describe(python or None, definition, tree, annotation, measured, name), definition.rules
    )
    session.message = " ".join([*notes, *model.misspellings(tree)])
    _show(session, sound, answer)


def _carry_out(action: str, session: Session, sound: dict[str, Any] | None, answer: Answer) -> None:
    fit = session.subject.fit(*session.shown)
    if action == "play" and sound:
        plan = _plan(fit, sound)
        answer.resynthesis(replace(plan, notes=()), sound["id"], sound["channel"], "", {"play": True})
        session.message = " ".join(plan.notes)
    elif action == "play":
        answer.hum(fit)
    elif action == "send":
        answer.fit(fit, Group(None, None, None), None, {})
        if sound:
            name = object_name(fit.name, fit.model)
            answer.resynthesis(
                _plan(fit, sound),
                sound["id"],
                sound["channel"],
                name,
                {"resynthesize": True},
            )
        session.message = "Sent to the Objects window."
    else:
        answer.do(
            "request", "quit" if action == "quit" else (fit.name or "model") + session.subject.file_ending
        )


def explore(request: Request, answer: Answer) -> None:
    """One event: a key's code, a click at x and y, or the path to save to."""
    state, kind, *details = request.words
    stored = json.loads(state)
    tree_model.cache_clear()
    session, action = Session(**stored["session"]), ""
    if kind == "key":
        action = KEYS.get(chr(int(details[0])).lower(), "")
    elif kind == "click" and (button := screen.button_at(session, *map(float, details[:2]))):
        session.row, action = session.row if button.row is None else button.row, button.action
    if action:
        session.act(action)
    try:
        if kind == "save":
            session.subject.save(*session.shown, Path(details[0]))
            session.message = f"Saved {details[0]}"
        elif action in REQUESTS and not session.message:
            _carry_out(action, session, stored["sound"], answer)
    except (Pyf0Error, OSError) as error:
        session.message = str(error)
    _show(session, stored["sound"], answer, ending=action == "quit")
