"""Questions that depend on the user's files, described as data. Praat shows them in pause windows.

Python ends while a window is open. So the function that asks is run again from its start after every
window, and is given the earlier answers in their order. It must change nothing before its last question.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple


class Question(NamedTuple):
    """A row of a window. Its label shows only letters, digits and spaces, and any text in brackets at its end."""

    kind: Literal["menu", "box", "text"]
    name: str  # of its answer
    label: str
    default: Any
    choices: Mapping[str, Any] = {}  # of a menu: what is shown, and the answer that it gives


def menu(name: str, label: str, choices: Mapping[str, Any] | Iterable[str], default: Any = None) -> Question:
    """Return a menu. `default` is one of its answers, or else the first is. Answers are what JSON can hold."""
    choices = dict(choices) if isinstance(choices, Mapping) else {choice: choice for choice in choices}
    answers = list(choices.values())
    return Question("menu", name, label, default if default in answers else answers[0], choices)


def box(name: str, label: str, default: bool = False) -> Question:
    return Question("box", name, label, default)


def text(name: str, label: str, default: str = "") -> Question:
    return Question("text", name, label, default)


class Window(NamedTuple):
    title: str
    rows: Sequence[Question | str]  # a text is a comment
    buttons: Sequence[str]  # up to four; the first is the default, and Cancel is added


class Chooser(NamedTuple):
    kind: Literal["folder", "read", "write"]
    title: str
    suggestion: str = ""


class Unanswered(BaseException):
    """Ends the run, so that the user can be asked. No handler of errors may catch it."""

    def __init__(self, asked: Window | Chooser) -> None:
        self.asked = asked


@dataclass
class Asker:
    """Asks the user. Cancel ends the command, so every call gives an answer."""

    answers: list[dict[str, Any]] = field(default_factory=list)  # one for each window so far
    used: int = 0

    def window(
        self, title: str, rows: Sequence[Question | str], buttons: Sequence[str] = ("OK",)
    ) -> dict[str, Any]:
        """Return the answers by their names, and under "button" the one that was pressed."""
        return self._answer(Window(title, rows, buttons))

    def path(self, kind: Literal["folder", "read", "write"], title: str, suggestion: str = "") -> Path:
        """Return what the user picks in the system's file chooser."""
        return Path(self._answer(Chooser(kind, title, suggestion))["path"])

    def forget(self) -> None:
        """Drop the answers so far. For when they have been stored, so that they will not be asked for again."""
        self.answers.clear()
        self.used = 0

    def _answer(self, asked: Window | Chooser) -> dict[str, Any]:
        if self.used == len(self.answers):
            raise Unanswered(asked)
        self.used += 1
        return dict(self.answers[self.used - 1])
