"""What can be explored. The explorer asks a subject for its parameters and rules, and knows no model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.fit import Fit
from ...core.model import Knob
from ...core.shapes import FitParameters
from ...core.support import without_stale_support
from ...core.tiers import Annotation
from ...core.units import Array
from ...fitting.contours import described_times, synthesize
from ...fitting.files import fit_from_content, save_fit
from ...fitting.fits import measured_against
from ...formats.files import write_text
from ...formats.fit_file import annotation_content, annotation_of, fit_content
from ...models import get_model
from ...tree.definition import Definition
from ...tree.model import TreeModel, load_model
from ...tree.nodes import Node
from ...tree.workbench import measure, tree_fit

Values = Mapping[str, float]


class Subject(ABC):
    """Built from plain data, since any key press may be answered by a new Python."""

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

    @staticmethod
    def describe(fit: Fit) -> dict[str, Any]:
        return {"fit": fit_content(fit)}

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.original = fit_from_content(dict(data["fit"]), {})
        self.model, self.measured = get_model(self.original.model), self.original.measured
        self.title, self.knobs = self.model.title, self.model.knobs(self.original.parameters)
        if not self.knobs:
            raise Pyf0Error(
                f"A {self.model.name} fit has no global values to explore. Edit its tiers instead."
            )

    def fit(self, values: Values, rules: Sequence[str]) -> Fit:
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


def _node_data(node: Node) -> list[Any]:
    return [
        node.name,
        node.type,
        [_node_data(d) for d in node.daughters],
        node.attributes,
        node.start,
        node.end,
        node.where,
    ]


def _node(data: list[Any], parent: Node | None = None) -> Node:
    name, kind, daughters, attributes, start, end, where = data
    node = Node(name, kind, [], attributes, parent, start, end, where)
    node.daughters = [_node(daughter, node) for daughter in daughters]
    return node


@cache
def tree_model(python: str | None) -> TreeModel:
    """Kept, since loading runs the user's file. Each command forgets it first, so that edits take effect."""
    return load_model(None, python)


class TreeSubject(Subject):
    file_ending = ".def"

    @staticmethod
    def describe(
        python: str | None,
        definition: Definition,
        tree: Node,
        annotation: Annotation | None,
        measured: Contour | None,
        name: str,
    ) -> dict[str, Any]:
        voiced = measured and [
            measured.times.tolist(),
            np.nan_to_num(measured.hz).tolist(),
            measured.start,
            measured.end,
        ]
        data = {
            "python": python,
            "values": definition.free,
            "ties": definition.ties,
            "tree": _node_data(tree),
        }
        return data | {
            "annotation": annotation and annotation_content(annotation),
            "measured": voiced,
            "name": name,
        }

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.model, self.tree, self.name = tree_model(data["python"]), _node(data["tree"]), data["name"]
        if self.model.unit != "Hz":
            raise Pyf0Error(
                f"{self.model.source}: Its values are in {self.model.unit}, and the explorer shows F0. "
                "Use Run tree model."
            )
        self.title = Path(data["python"]).name if data["python"] else "Japanese phrase model"
        self.ties, self.tied, self.rules = data["ties"], list(data["ties"]), list(self.model.rules)
        self.knobs = [
            Knob(name, data["values"].get(name, p.default), p.step)
            for name, p in self.model.parameters.items()
        ]
        self.annotation = data["annotation"] and annotation_of(data["annotation"])
        self.measured = data["measured"] and Contour.of(*data["measured"])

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


def subject_of(data: Mapping[str, Any]) -> Subject:
    return FitSubject(data) if "fit" in data else TreeSubject(data)
