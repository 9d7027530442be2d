"""Control files and data files for analysis-by-synthesis."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..core.errors import Pyf0Error, suggest
from ..core.units import Array
from .definition import Definition, known_name
from .model import TreeModel
from .syntax import Statement, statements

NORMS = ("L2_norm", "H1_norm")
KEYWORDS = ("estimate", "step", "iterations", "threshold", "norm", "folder")
MOST_ITERATIONS = 10_000
_MISSING = ("na", "nan", "--undefined--")


@dataclass
class Control:
    """`data` are the lines that name a data file, a count and a tree; `folders` those that name recordings."""

    estimate: list[str]
    steps: dict[str, float]
    iterations: int = 25
    threshold: float = 0.0
    norm: str = NORMS[0]
    data: list[Statement] = field(default_factory=list)
    folders: list[Statement] = field(default_factory=list)


def _read_keyword(control: Control, statement: Statement, model: TreeModel, definition: Definition) -> None:
    keyword = statement.words[0].lower()
    if keyword == "estimate":
        name = known_name(statement, statement.expect("estimate PARAMETER")[0], model.parameters)
        if name in definition.ties:
            raise statement.error(f"{name} is tied to other parameters. Estimate those, or remove the tie.")
        control.estimate += [name] * (name not in control.estimate)
    elif keyword == "step":
        name, size = statement.expect("step PARAMETER SIZE")
        control.steps[known_name(statement, name, model.parameters)] = statement.number(size)
        if control.steps[name] <= 0:
            raise statement.error(f"The step is {size}. Give one above 0.")
    elif keyword == "iterations":
        count = statement.number(statement.expect("iterations COUNT")[0])
        if count % 1 or not 0 <= count <= MOST_ITERATIONS:
            raise statement.error(f"The count is {count:g}. Give a whole number from 0 to {MOST_ITERATIONS}.")
        control.iterations = int(count)
    elif keyword == "threshold":
        control.threshold = statement.number(statement.expect("threshold VALUE")[0])
        if control.threshold < 0:
            raise statement.error("The threshold is negative. Give 0 or more.")
    elif keyword == "norm":
        name = statement.expect("norm NAME")[0]
        control.norm = known_name(statement, name.capitalize(), dict.fromkeys(NORMS), "norm")
    else:
        statement.expect("folder PATH")
        control.folders.append(statement)


def parse_control(text: str, source: str, model: TreeModel, definition: Definition) -> Control:
    control = Control([], {name: parameter.step for name, parameter in model.parameters.items()})
    for statement in statements(text, source):
        words = statement.words
        if words[0].lower() in KEYWORDS:
            _read_keyword(control, statement, model, definition)
        elif len(words) == 3 and words[1].isdecimal():
            control.data.append(statement)
        else:
            raise statement.error(
                f'"{words[0]}" is no keyword, nor is this DATA_FILE COUNT TREE_FILE. {suggest(words[0], KEYWORDS)}'
            )
    if not control.data and not control.folders:
        raise Pyf0Error("It names no data. Add a line like: tokens.cor 4 utterance.tree")
    return control


def parse_tokens(text: str, source: str, width: int) -> Array:
    """One row for each token. NA marks a value that could not be measured."""
    rows = []
    for statement in statements(text, source):
        if len(statement.words) != width:
            raise statement.error(
                f"It has {len(statement.words)} values, and the model gives {width} for its tree. Mend one."
            )
        rows.append(
            [np.nan if word.lower() in _MISSING else statement.number(word) for word in statement.words]
        )
    return np.array(rows).reshape(len(rows), width)
