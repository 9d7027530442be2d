"""The questions of Praat's menu Study a folder. Each function asks, and returns the words of a command.

`choosing` finds out what a study is. `starting` has the window with which every command on it begins.
`comparing`, `listening` and `modelling` have the commands' own questions.
"""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..questions import Asker
    from ..selection import Selection


def questions(module: str, function: str) -> Callable[[Asker, Selection], list[str]]:
    """Return a form's `questions`. Their module loads only when they are asked, so that other clicks stay fast."""
    return lambda ask, _: getattr(import_module(f".{module}", __name__), function)(ask)
