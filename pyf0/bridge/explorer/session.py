"""The explorer's state, and how keys and clicks change it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ...tree.analysis import Analysis, distance
from ...tree.control import NORMS, Control
from .subjects import Subject, subject_of

# What the Praat script has to do, besides drawing.
REQUESTS = ("play", "send", "save", "quit")
KEYS = {
    **{
        "↑": "up",
        "↓": "down",
        "←": "less",
        "→": "more",
        "[": "finer",
        "]": "coarser",
        " ": "play",
        "p": "play",
    },
    **{
        "t": "toggle",
        "k": "keep",
        "x": "swap",
        "f": "fit",
        "a": "auto",
        "r": "redraw",
        "o": "send",
        "s": "save",
        "q": "quit",
    },
    **{character: character for character in "0123456789.,-"},
    # On Linux, Praat passes on the window system's own codes for these keys.
    **dict.fromkeys("\n\r\uff0d\uff8d", "enter"),
    **dict.fromkeys("\b\x7f\uff08", "erase"),
    **dict.fromkeys("\x1b\uff1b", "cancel"),
}


class Configuration(NamedTuple):
    values: dict[str, float]
    rules: list[str]


@dataclass
class Session:
    """`current` is what the controls say, `shown` what is drawn, and `kept` the one to compare with."""

    data: dict[str, Any]
    current: Configuration
    shown: Configuration
    steps: dict[str, float]
    kept: Configuration | None = None
    row: int = 0
    automatic: bool = True
    typed: str = ""
    message: str = ""
    subject: Subject = field(init=False, repr=False)

    def __post_init__(self) -> None:
        self.subject = subject_of(self.data)
        self.current, self.shown = Configuration(*self.current), Configuration(*self.shown)
        self.kept = Configuration(*self.kept) if self.kept else None

    @classmethod
    def open(cls, data: dict[str, Any], rules: Sequence[str] = ()) -> Session:
        knobs = subject_of(data).knobs
        first = Configuration({knob.name: knob.value for knob in knobs}, list(rules))
        return cls(data, first, first, {knob.name: knob.step for knob in knobs})

    def state(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "subject"}

    @property
    def rows(self) -> list[str]:
        return [*self.steps, *self.subject.rules]

    def distances(self, other: Configuration | None = None) -> list[float]:
        """L2 and H1 from the shown contour to the measured one, or to another configuration."""
        model, measured = self.subject.series(*self.shown)
        against = measured if other is None else self.subject.series(*other)[0]
        return [
            distance([(model - against)[None]], norm) if model.size == against.size else math.nan
            for norm in NORMS
        ]

    def act(self, action: str) -> None:
        """A change that the model cannot take is refused with a message."""
        before, self.message = self.current, ""
        try:
            self._act(action)
            if self.automatic or action in ("redraw", "fit", "keep", *REQUESTS):
                self.subject.fit(*self.current)
                self.shown = self.current
        except Pyf0Error as error:
            self.current, self.message = before if self.automatic else self.shown, str(error)

    def _act(self, action: str) -> None:
        name = self.rows[self.row]
        if len(action) == 1 and action in "0123456789.,-":
            self.typed += action
            return
        typed, self.typed = self.typed, self.typed[:-1] if action == "erase" else ""
        if action in ("up", "down"):
            self.row = (self.row + (1 if action == "down" else -1)) % len(self.rows)
        elif action in ("toggle", "enter", "less", "more") and name in self.subject.rules:
            rules = [rule for rule in self.subject.rules if (rule in self.current.rules) != (rule == name)]
            self.current = self.current._replace(rules=rules)
        elif action in ("less", "more"):
            self._set(name, self.current.values[name] + self.steps[name] * (1 if action == "more" else -1))
        elif action == "enter" and typed:
            self._set(name, parse_number(typed))
        elif action in ("finer", "coarser") and name in self.steps:
            self.steps[name] *= 2 if action == "coarser" else 0.5
            self.message = f"The step of {name} is {self.steps[name]:g}."
        elif action == "keep":
            self.kept = self.current
        elif action == "swap" and self.kept:
            self.current, self.kept = self.kept, self.current
        elif action == "auto":
            self.automatic = not self.automatic
        elif action == "fit":
            self._fit()

    def _set(self, name: str, value: float | None) -> None:
        if name in self.subject.tied:
            raise Pyf0Error(f"{name} is tied to other parameters. Change those.")
        if value is None:
            raise Pyf0Error("That is not a number. Type it like 0.9 or 120.")
        self.current = self.current._replace(values=self.current.values | {name: round(value, 10)})

    def _fit(self) -> None:
        def differences(values: Any) -> list[Any]:
            model, measured = self.subject.series(values, self.current.rules)
            return [(model - measured)[None]]

        if math.isnan(distance(differences(self.current.values), NORMS[0])):
            raise Pyf0Error("There is no measured F0 to fit to. Select the Sound too.")
        control = Control([name for name in self.steps if name not in self.subject.tied], dict(self.steps))
        analysis = Analysis(differences, control, dict(self.current.values))
        analysis.least_squares()
        self.current, self.message = (
            self.current._replace(values=analysis.values),
            "Fitted from the values that were there.",
        )
