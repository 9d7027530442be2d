"""A model over a tree: built in, or a user's Python file."""

from __future__ import annotations

import difflib
import math
import runpy
import traceback
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from ..core.errors import Pyf0Error, UsageError, suggest
from ..core.spelling import spelt
from ..core.units import Array
from .nodes import Node, same_type

BUILT_IN = ("japanese", "pauses")
_MOST_VALUES = 1_000_000


class Parameter(NamedTuple):
    default: float
    step: float
    help: str


class Output(NamedTuple):
    """A model's values, and the time at which each lies."""

    values: Array
    times: Array


@contextmanager
def _in_users_code(path: str) -> Iterator[None]:
    """Report a failure with the line of the model's file that it came from."""
    try:
        yield
    except Pyf0Error:
        raise
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path
        ]
        line = error.lineno if isinstance(error, SyntaxError) else lines[-1] if lines else None
        raise Pyf0Error(
            f"{path}{f', line {line}' * bool(line)}: {type(error).__name__}: {error}. Mend the model."
        ) from None


@dataclass(frozen=True)
class TreeModel:
    source: str
    parameters: dict[str, Parameter]
    rules: dict[str, str]
    function: Callable[[Node, Any], Iterable[Any]]
    unit: str
    vocabulary: tuple[str, ...] = ()

    def misspellings(self, tree: Node) -> list[str]:
        """Return notes on the types and attributes that nearly match one that the model reads."""
        first_seen = {
            word: node for node in reversed(list(tree.walk())) for word in (node.type, *node.attributes)
        }
        return [
            f'{node.where}: The model ignores "{word}" of "{node.name}". Did you mean "{near[0]}"?'
            for word, node in first_seen.items()
            if not any(
                word == known or (word == node.type and same_type(word, known)) for known in self.vocabulary
            )
            and (near := difflib.get_close_matches(word.lower(), self.vocabulary, n=1, cutoff=0.75))
        ]

    def run(self, tree: Node, values: Mapping[str, float], rules: Collection[str]) -> Output:
        numbers, times = [], []
        with _in_users_code(self.source):
            for item in self.function(
                tree, SimpleNamespace(**values, **{rule: rule in rules for rule in self.rules})
            ):
                value, node, position = item if isinstance(item, tuple) else (item, None, 0.0)
                numbers.append(float(value))
                times.append(node.start + position * (node.end - node.start) if node else math.nan)
                if len(numbers) > _MOST_VALUES:
                    raise Pyf0Error(
                        f"{self.source}: The model gives over {_MOST_VALUES:,} values. Check its loops."
                    )
        if not np.isfinite(numbers).all():
            settings = ", ".join(f"{name} {value:g}" for name, value in values.items())
            raise Pyf0Error(
                f"{self.source}: The model gives a value that is not a number, with {settings}. Mend it."
            )
        if np.isnan(times).any():
            times = list(
                tree.start + (tree.end - tree.start) * (np.arange(len(numbers)) + 0.5) / len(numbers)
            )
        return Output(np.array(numbers), np.array(times))


def _declared(names: Mapping[str, Any], source: str) -> TreeModel:
    if not callable(names.get("model")) or not isinstance(names.get("PARAMETERS"), dict):
        raise Pyf0Error(
            f"{source}: A model needs a dict PARAMETERS and a function model(tree, p). Add what is missing."
        )
    parameters, rules = {}, dict(names.get("RULES", {}))
    for name, entry in names["PARAMETERS"].items():
        try:
            default, step, text = entry
            parameters[name] = Parameter(float(default), float(step), str(text))
        except (TypeError, ValueError):
            raise Pyf0Error(
                f'{source}: Parameter {name} is {entry!r}. Write it as (default, step, "help").'
            ) from None
        if not parameters[name].step > 0 or not math.isfinite(parameters[name].default):
            raise Pyf0Error(f"{source}: Parameter {name} needs a finite default and a step above 0. Mend it.")
    for name in [*parameters, *rules]:
        if not str(name).isidentifier() or (name in parameters and name in rules):
            raise Pyf0Error(
                f'{source}: "{name}" is no single word, or names both a parameter and a rule. Rename it.'
            )
    return TreeModel(
        source,
        parameters,
        rules,
        names["model"],
        str(names.get("UNIT", "Hz")),
        tuple(names.get("VOCABULARY", ())),
    )


def load_model(builtin: str | None = None, python: str | Path | None = None) -> TreeModel:
    """Load a built-in model or the user's file, which runs only if named here, never if another file names it."""
    if python is None:
        name = builtin or BUILT_IN[0]
        if name not in BUILT_IN:
            raise UsageError(f'There is no built-in model "{name}". {suggest(name, BUILT_IN)}')
        return _declared(vars(import_module(f".builtin.{name}", __package__)), f"the {name} model")
    if builtin is not None:
        raise UsageError(f"{spelt('builtin')} and {spelt('python')} each name the model. Use one of them.")
    if not Path(python).is_file():
        raise Pyf0Error(f"{python}: No such file. Check the path.")
    with _in_users_code(str(python)):
        return _declared(runpy.run_path(str(python)), str(python))
