"""The editor's Accents tab: the buttons and the hint for checking drafted accents and tones."""

from __future__ import annotations

from .controls import ButtonGroup
from .session import Session


def button_groups(session: Session) -> list[ButtonGroup]:
    return []


def hint(session: Session) -> str:
    return "This recording has no drafted accents. Find accents and tones makes them."
