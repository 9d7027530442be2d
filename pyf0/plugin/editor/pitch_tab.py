"""The editor's Pitch tab: the buttons and the hint for correcting the measured F0."""

from __future__ import annotations

from .controls import Button, ButtonGroup
from .doubts import doubts_of
from .pulses import are_shown
from .selecting import selection_group
from .session import Session
from .view import DRAWING, MARKING


def _tool_buttons(session: Session) -> list[Button]:
    view = session.view
    buttons = [Button("put_down", "Done", "_")]
    if view.duration < view.domain[1] - view.domain[0]:
        buttons += [Button("scroll_back", "Earlier", "{"), Button("scroll_on", "Later", "}")]
    if view.pen:
        buttons.append(Button("draw", "New line"))
    if view.pulse is not None:
        buttons += [Button("delete_pulse", "Delete pulse", "d"), Button("mark_pulses", "Leave it")]
    return buttons


def button_groups(session: Session) -> list[ButtonGroup]:
    view, audio = session.view, session.source.audio
    if view.tool:
        return [
            ButtonGroup("Drawing:" if view.tool == DRAWING else "Marking pulses:", _tool_buttons(session))
        ]
    doubts = [Button("next_doubt", "Next doubt", "!", bool(doubts_of(session).places.size))]
    tools = [Button("draw", "Draw"), *[Button("mark_pulses", "Mark pulses")] * bool(audio)]
    groups = [ButtonGroup("", doubts), ButtonGroup("", tools), selection_group(view)]
    if not view.has_selection:
        return groups
    corrections = [
        Button("octave_up", "Octave up", "*"),
        Button("octave_down", "Octave down", "/"),
        Button("unvoice", "Unvoice", "v"),
        Button("bridge", "Bridge"),
    ]
    if audio:
        corrections.append(Button("candidate", "Other candidate", "c"))
    if are_shown(view, audio):
        corrections.append(Button("from_pulses", "F0 from pulses"))
    return [*groups, ButtonGroup("", corrections)]


def hint(session: Session) -> str:
    view = session.view
    if view.tool == DRAWING:
        return (
            f"Click where the F0 {'goes next' if view.pen else 'should begin'}. The tables mark it as drawn."
        )
    if view.tool == MARKING and not are_shown(view, session.source.audio):
        return "Click in the waveform to see its pulses there."
    if view.tool == MARKING and view.pulse is not None:
        return "Click where this pulse should go, or click it again to delete it."
    if view.tool == MARKING:
        return (
            "Click in the waveform to add a pulse, or on a pulse to move or delete it. F0 follows the pulses."
        )
    if view.has_selection:
        return "Correct the F0 of the selection with the buttons below. Bridge joins the F0 on its two sides."
    wrong = "wrong dots, or on the yellow band of creak," if doubts_of(session).creak.size else "wrong dots"
    return (
        f"The dots should lie on the voice's lowest dark band. Click on {wrong} to select and correct them."
    )
