"""The editor's Pitch tab: the buttons and the hint for correcting the measured F0."""

from __future__ import annotations

from .controls import Button, ButtonGroup
from .doubts import open_doubts
from .selecting import selection_group
from .session import Session


def button_groups(session: Session) -> list[ButtonGroup]:
    doubts = [Button("next_doubt", "Next doubt", "!", bool(open_doubts(session)))]
    groups = [ButtonGroup("", doubts), selection_group(session.view)]
    if not session.view.has_selection:
        return groups
    corrections = [
        Button("octave_up", "Octave up", "*"),
        Button("octave_down", "Octave down", "/"),
        Button("unvoice", "Unvoice", "v"),
    ]
    if session.source.audio:
        corrections.append(Button("candidate", "Other candidate", "c"))
    return [*groups, ButtonGroup("", corrections)]


def hint(session: Session) -> str:
    if session.view.has_selection:
        return "Correct the F0 of the selection with the buttons below, or play it."
    return "Click on wrong dots to select and correct them."
