"""What clicks do while F0 is drawn or pulses are marked, and the actions that go with that."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...core.errors import Pyf0Error
from ...fitting.editing import hand_edits
from .audio import Audio
from .controls import Hit
from .geometry import LEFT, REACH, RIGHT
from .pulses import LONGEST_VIEW, are_shown, pulses_near, snapped
from .session import Session, choose, put_work
from .view import DRAWING, MARKING, PITCH

_FIRST_VIEW = 0.3  # s; some thirty periods of a low voice


def _audio(session: Session) -> Audio:
    if session.source.audio is None:
        raise Pyf0Error("Pulses come from the sound. Open the editor with the Sound selected.")
    return session.source.audio


def _take_up(session: Session, tool: str) -> None:
    choose(session, None)
    session.view.tab = PITCH
    session.view.take_up(tool)


def _mark_pulses(session: Session) -> None:
    _audio(session)
    _take_up(session, MARKING)
    if session.view.duration > LONGEST_VIEW:
        session.earlier_view = (session.view.start, session.view.end)
        session.view.zoom(_FIRST_VIEW / session.view.duration)


def _change_pulse(session: Session, removed: float | None, added: float | None) -> None:
    view = session.view
    # The chosen pulse may have been scrolled out of sight.
    times = [view.start, view.end] if removed is None else [view.start, view.end, removed]
    pulses = pulses_near(_audio(session), session.work.track, min(times), max(times))
    put_work(session, hand_edits.with_pulse_changed(session.work, *pulses, removed, added))


def _delete_pulse(session: Session) -> None:
    removed, session.view.pulse = session.view.pulse, None
    _change_pulse(session, removed, None)


def _click_on_pulses(session: Session, time: float) -> None:
    """Choose the pulse under a click, or delete it if it is chosen. Beside the pulses, add one or move that one."""
    view, audio = session.view, _audio(session)
    if not are_shown(view, audio):
        view.select(time)
        _mark_pulses(session)
        return
    pulses = pulses_near(audio, session.work.track, view.start, view.end).times
    reach = 0.5 * REACH * view.duration / (RIGHT - LEFT)
    away = np.abs(pulses - time)
    nearest = float(pulses[away.argmin()]) if away.min(initial=np.inf) <= reach else None
    if nearest is None:
        moved, view.pulse = view.pulse, None
        _change_pulse(session, moved, snapped(audio, time, reach, pulses[pulses != moved]))
    elif nearest == view.pulse:
        _delete_pulse(session)
    else:
        view.pulse = nearest


def _draw_to(session: Session, time: float, hz: float) -> None:
    view = session.view
    if view.pen:
        put_work(session, hand_edits.drawn(session.work, view.pen, (time, hz)))
    view.pen = (time, hz)


def takes_click(session: Session, hit: Hit) -> bool:
    """Give a click to the tool that is in hand, and return whether it was for that tool."""
    tool = session.view.tool
    if tool == DRAWING and hit.panel == "f0":
        _draw_to(session, hit.time, hit.value)
    elif tool == MARKING and hit.panel == "wave":
        _click_on_pulses(session, hit.time)
    else:
        return False
    return True


def _bridge(session: Session) -> None:
    put_work(session, hand_edits.bridged(session.work, *session.view.selection))


def _from_pulses(session: Session) -> None:
    selection = session.view.selection
    pulses = pulses_near(_audio(session), session.work.track, *selection)
    put_work(session, hand_edits.from_pulses(session.work, *pulses, *selection))


ACTIONS: dict[str, Callable[[Session], object]] = {
    "draw": lambda session: _take_up(session, DRAWING),
    "mark_pulses": _mark_pulses,
    "delete_pulse": _delete_pulse,
    "put_down": lambda session: session.view.take_up(""),
    "bridge": _bridge,
    "from_pulses": _from_pulses,
}
