"""Where a subject's global values and rules stand, and how they are turned."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from ...core.errors import Pyf0Error
from ...core.units import Array
from ...tree.analysis import NORMS, ControlFile, Estimation, distance
from .subjects import Subject


class Configuration(NamedTuple):
    values: dict[str, float]
    rules: list[str]


def distances(first: Array, second: Array) -> list[float]:
    """L2 and H1 between two series in Hz; NaN if they are not taken at the same points."""
    if first.size != second.size:
        return [math.nan for _ in NORMS]
    return [distance([(first - second)[None]], norm) for norm in NORMS]


@dataclass(frozen=True)
class Dials:
    """`current` is what the controls say, and `shown` is what is drawn."""

    subject: Subject
    current: Configuration
    shown: Configuration

    @classmethod
    def of(cls, subject: Subject, rules: Sequence[str] = ()) -> Dials:
        first = Configuration({knob.name: knob.value for knob in subject.knobs}, list(rules))
        return cls(subject, first, first)

    @property
    def rows(self) -> list[str]:
        return [*self.current.values, *self.subject.rules]

    @cached_property
    def series(self) -> tuple[Array, Array]:
        """The shown model's Hz and the measured Hz."""
        return self.subject.series(*self.shown)

    def step(self, name: str) -> float:
        return next(knob.step for knob in self.subject.knobs if knob.name == name)

    def reading(self, name: str) -> str:
        if name in self.subject.rules:
            return "on" if name in self.current.rules else "off"
        if name in self.subject.tied:
            return f"{self.subject.in_force(self.shown.values)[name]:.4g}"
        return f"{self.current.values[name]:.4g}"

    def toggled(self, name: str) -> Dials:
        rules = [rule for rule in self.subject.rules if (rule in self.current.rules) != (rule == name)]
        return replace(self, current=self.current._replace(rules=rules))

    def with_value(self, name: str, value: float | None) -> Dials:
        if name in self.subject.tied:
            raise Pyf0Error(f"{name} is tied to other parameters. Change those.")
        if value is None:
            raise Pyf0Error("That is not a number. Type it like 0.9 or 120.")
        values = self.current.values | {name: round(value, 10)}
        return replace(self, current=self.current._replace(values=values))

    def fitted(self) -> Dials:
        """With the values that lie closest to the measured F0, searched from the present ones."""

        def differences(values: Any) -> list[Any]:
            model, measured = self.subject.series(values, self.current.rules)
            return [(model - measured)[None]]

        if math.isnan(distance(differences(self.current.values), NORMS[0])):
            raise Pyf0Error("There is no measured F0 to fit to. Select the Sound too.")
        steps = {name: self.step(name) for name in self.current.values}
        control = ControlFile([name for name in steps if name not in self.subject.tied], steps)
        analysis = Estimation(differences, control, dict(self.current.values))
        analysis.least_squares()
        return replace(self, current=self.current._replace(values=analysis.values))
