"""What has global values to turn. The editor asks a subject for its parameters and rules, and knows no model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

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
from ...fitting.files import save_fit
from ...fitting.fits import measured_against
from ...formats.files import write_text
from ...models import get_model
from ...tree.definition import Definition
from ...tree.model import TreeModel, load_model
from ...tree.nodes import Node
from ...tree.workbench import measure, tree_fit

Values = Mapping[str, float]


class Subject(ABC):
    """It is pickled, since any key press may be answered by a new Python. So it holds no model, only its name."""

    title: str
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
        """The model's Hz and the measured Hz, at the points over which distances are taken."""

    @abstractmethod
    def save(self, values: Values, rules: Sequence[str], path: Path) -> None: ...


class FitSubject(Subject):
    file_ending = ".json"

    def __init__(self, fit: Fit) -> None:
        self.original, self.measured = fit, fit.measured
        self.title, self.knobs = self.model.title, self.model.knobs(fit.parameters)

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

    def save(self, values: Values, rules: Sequence[str], path: Path) -> None:
        save_fit(self.fit(values, rules), path)


@cache
def tree_model(python: str | None) -> TreeModel:
    """Kept, since loading runs the user's file. Each command forgets it first, so that edits take effect."""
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
                f"{self.model.source}: Its values are in {self.model.unit}, and the explorer shows F0. "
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
