"""The values and rules of a whole model, a fit or a tree model, which the editor lists on its right."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.fit import Fit
from ...core.model import Knob, Model
from ...core.shapes import FitParameters
from ...core.support import without_stale_support
from ...core.tiers import Annotation
from ...core.units import Array
from ...fitting.contours import described_times, synthesize
from ...fitting.fits import measured_against
from ...formats.files import write_text
from ...models import get_model
from ...tree.analysis import NORMS, ControlFile, Estimation, distance
from ...tree.definition import Definition
from ...tree.model import TreeModel, load_model
from ...tree.nodes import Node
from ...tree.workbench import measure, tree_fit

Values = Mapping[str, float]


class Subject(ABC):
    """It is pickled, since any key press may be answered by a new Python. So it holds no model, only its name."""

    file_ending: str
    knobs: list[Knob]
    rules: Sequence[str] = ()
    tied: Sequence[str] = ()
    measured: Contour | None

    def in_force(self, values: Values) -> dict[str, float]:
        return dict(values)

    @abstractmethod
    def fit(self, values: Values, rules: Sequence[str]) -> Fit: ...

    @abstractmethod
    def series(self, values: Values, rules: Sequence[str]) -> tuple[Array, Array]:
        """Return the model's Hz and the measured Hz, at the points over which distances are taken."""


class FitSubject(Subject):
    file_ending = ".json"

    def __init__(self, fit: Fit) -> None:
        self.original, self.measured = fit, fit.measured
        self.knobs = self.model.knobs(fit.parameters)

    @property
    def model(self) -> Model:
        return get_model(self.original.model)

    def fit(self, values: Values, rules: Sequence[str]) -> Fit:
        if all(values[knob.name] == knob.value for knob in self.knobs):
            return self.original
        turned = self.model.check(self.model.turned(self.original.parameters, values))
        fit = without_stale_support(self.model, replace(self.original, parameters=FitParameters(turned)))
        return measured_against(fit, self.measured) if self.measured else fit

    def series(self, values: Values, rules: Sequence[str]) -> tuple[Array, Array]:
        fit = self.fit(values, rules)
        times = (
            np.arange(fit.start, fit.end, 0.01) if self.measured is None else self.measured.regular().times
        )
        known = np.full(times.size, np.nan) if self.measured is None else self.measured.at(times)
        return synthesize(fit, times), np.where(described_times(fit, times), known, np.nan)


@cache
def tree_model(python: str | None) -> TreeModel:
    """Load a tree model once, since that runs the user's file. Each command clears the cache first."""
    return load_model(None, python)


class TreeSubject(Subject):
    file_ending = ".def"

    def __init__(
        self,
        python: str | None,
        definition: Definition,
        tree: Node,
        annotation: Annotation | None,
        measured: Contour | None,
        name: str,
    ) -> None:
        self.python, self.tree, self.name = python, tree, name
        self.annotation, self.measured = annotation, measured
        if self.model.unit != "Hz":
            raise Pyf0Error(
                f"{self.model.source}: Its values are in {self.model.unit}, and the editor shows F0. "
                "Use Run tree model."
            )
        self.title = Path(python).name if python else "Japanese phrase model"
        self.ties, self.tied, self.rules = definition.ties, list(definition.ties), list(self.model.rules)
        self.knobs = [
            Knob(name, definition.free.get(name, p.default), p.step)
            for name, p in self.model.parameters.items()
        ]

    @property
    def model(self) -> TreeModel:
        return tree_model(self.python)

    def _definition(self, values: Values, rules: Sequence[str]) -> Definition:
        return Definition(
            {knob.name: values.get(knob.name, knob.value) for knob in self.knobs}, tuple(rules), self.ties
        )

    def in_force(self, values: Values) -> dict[str, float]:
        return self._definition(values, ()).values

    def fit(self, values: Values, rules: Sequence[str]) -> Fit:
        fit = tree_fit(
            self.tree, self._definition(values, rules).run(self.model, self.tree), self.annotation, self.name
        )
        if self.measured is None:
            return fit
        return measured_against(
            replace(fit, start=min(fit.start, self.measured.start), end=max(fit.end, self.measured.end)),
            self.measured,
        )

    def series(self, values: Values, rules: Sequence[str]) -> tuple[Array, Array]:
        output = self._definition(values, rules).run(self.model, self.tree)
        return output.values, measure(self.model, self.tree, output, self.measured or Contour.of([], []))

    def save(self, values: Values, rules: Sequence[str], path: Path) -> None:
        write_text(path, str(self._definition(values, rules)))


class Configuration(NamedTuple):
    values: dict[str, float]
    rules: list[str]


def distances(first: Array, second: Array) -> list[float]:
    """Return L2 and H1 between two series in Hz; NaN if they are not taken at the same points."""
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
        """Return the dials at the values closest to the measured F0, searched from the present ones."""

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
