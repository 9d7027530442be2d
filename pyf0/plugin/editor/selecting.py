"""The buttons that select a stretch with the mouse alone, which any tab may show."""

from __future__ import annotations

from .controls import Button, ButtonGroup
from .view import View


def selection_group(view: View) -> ButtonGroup:
    buttons = [Button("select_stretch", "Select a stretch")]
    if view.has_selection:
        buttons.append(Button("zoom_selection", "Zoom to it", "n"))
    return ButtonGroup("", buttons)
