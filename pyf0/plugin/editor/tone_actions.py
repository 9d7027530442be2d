"""What the clicks, keys and buttons of the Accents tab do."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...core.errors import Pyf0Error
from .accents_tab import syllable_at
from .controls import Hit
from .session import Session, choose
from .view import ACCENTS

if TYPE_CHECKING:
    from ...annotation.editing import ToneWork

_PICKED_UP = "whole"
# In this tab, these keys mean the chosen tone or target.
_KEYS = {"next_doubt": "doubt", "enter": "right", "delete": "delete", "erase": "delete"}


def _choose(session: Session, tone: int | None = None, target: int | None = None) -> None:
    choose(session, None)
    view, work = session.view, session.step.tones
    view.tab, view.tone, view.target = ACCENTS, tone, target
    if work and tone is not None:
        view.select(work.tones[tone].time)
    elif work and target is not None and (time := work.targets[target].time) is not None:
        view.select(time)


def _next_doubt(session: Session, work: ToneWork, _: str) -> None:
    """Go to the least sure, or from a doubt that was left as it is to the one after it."""
    view, doubts = session.view, work.doubts
    if not doubts:
        raise Pyf0Error("No automatic label or doubtful target is left here.")
    chosen = (view.tone, view.target)
    number = (doubts.index(chosen) + 1) % len(doubts) if chosen in doubts else 0
    _choose(session, *doubts[number])
    view.look_at(view.selection[0])
    view.message = f"Doubt {number + 1} of {len(doubts)}."


def _label(session: Session, work: ToneWork, label: str) -> None:
    if (index := session.view.tone) is None:
        raise Pyf0Error("Click a tone first.")
    tone = work.tones[index]
    session.take_tones(changed := work.relabelled(index, label))
    _choose(session, changed.index_of(tone.kind, tone.syllable, label))


def _put_target(session: Session, work: ToneWork, index: int, time: float | None) -> None:
    target = work.targets[index]
    session.take_tones(changed := work.target_placed(index, time))
    if time is None:
        _choose(session, target.tone)
    else:
        places = [(own.time, own.tone) for own in changed.targets]
        _choose(session, target=places.index((time, target.tone)))


def _right(session: Session, work: ToneWork, _: str) -> None:
    view = session.view
    if view.target is not None:
        _put_target(session, work, view.target, work.targets[view.target].time)
    else:
        _label(session, work, "" if view.tone is None else work.tones[view.tone].label)


def _delete(session: Session, work: ToneWork, _: str) -> None:
    if session.view.target is not None:
        _put_target(session, work, session.view.target, None)
    else:
        _label(session, work, "")


def _add(session: Session, work: ToneWork, kind: str) -> None:
    syllable = syllable_at(work, *session.view.selection)
    if syllable is None:
        raise Pyf0Error("Click a syllable first.")
    changed, index = work.added(kind, syllable, work.offered[kind][0])
    session.take_tones(changed)
    _choose(session, index)


def _pick_up(session: Session, _: ToneWork, index: str) -> None:
    _choose(session, target=int(index))
    session.view.edge = _PICKED_UP


def _give_back(session: Session, work: ToneWork, _: str) -> None:
    tone, chosen = session.view.tone, session.view.target
    own = [at for at, each in enumerate(work.targets) if each.tone == tone] if chosen is None else [chosen]
    changed = work
    for index in reversed(own):  # a further point of the user's leaves the list
        changed = changed.target_given_back(index)
    if changed.targets == work.targets:
        raise Pyf0Error("Your own TextGrid says so, in its tier of targets. Change it there.")
    session.take_tones(changed)
    _choose(session, work.targets[own[0]].tone)


_ACTIONS: dict[str, Callable[[Session, ToneWork, str], None]] = {
    "doubt": _next_doubt,
    "label": _label,
    "right": _right,
    "delete": _delete,
    "add": _add,
    "place": _pick_up,
    "give_back": _give_back,
}


def act(session: Session, action: str) -> bool:
    """Carry out an action on the tones, and return whether it was one."""
    work, view = session.step.tones, session.view
    if action == "enter" and view.tone is not None and (label := view.typed.removeprefix("=").strip()):
        action, view.typed = f"tones label {label}", ""
    elif view.tab == ACCENTS and action in _KEYS and not view.typed:
        action = f"tones {_KEYS[action]}"
    if work is None or not action.startswith("tones "):
        return False
    name, _, detail = action.removeprefix("tones ").partition(" ")
    _ACTIONS[name](session, work, detail)
    return True


def click(session: Session, hit: Hit) -> bool:
    """Answer a click that chooses, picks up or puts down a tone or target, and return whether it was one."""
    work, view = session.step.tones, session.view
    if work is None or hit.panel not in ("wave", "f0", "tones", "tier", "items"):
        return False
    if view.edge and view.target is not None:
        _put_target(session, work, view.target, round(hit.time, 3))
    elif view.edge:
        return False
    elif hit.target is not None and hit.target == view.target:
        view.edge = _PICKED_UP
    elif hit.panel == "tones" or hit.target is not None:
        _choose(session, hit.tone, hit.target)
        if hit.tone is None and hit.target is None:
            syllable = syllable_at(work, hit.time, hit.time)
            view.select(*((hit.time,) if syllable is None else work.speech.syllables[syllable][:2]))
    else:
        return False
    return True
