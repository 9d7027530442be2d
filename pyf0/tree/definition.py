"""Model definition files: `set`, `apply`, and `tie`."""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter

from ..core.errors import Pyf0Error, suggest
from .model import Output, TreeModel
from .nodes import Node
from .syntax import Statement, statements

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_LONGEST_FORMULA = 200


def _calculate(node: ast.AST, values: Mapping[str, float]) -> float:
    """Work out the parsed formula. Nothing of the file is ever run."""
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        return float(str(node.value))
    if isinstance(node, ast.Name):
        return values[node.id]
    if isinstance(node, ast.BinOp):
        return _OPERATORS[type(node.op)](_calculate(node.left, values), _calculate(node.right, values))
    assert isinstance(node, ast.UnaryOp)
    return _OPERATORS[type(node.op)](_calculate(node.operand, values))


def _parsed(formula: str) -> ast.AST:
    formula = " ".join(formula.replace("\u2212", "-").split())  # a word processor's minus and spaces
    return ast.parse(re.sub(r"(?<=\d),(?=\d)", ".", formula).replace("^", "**"), mode="eval").body


@dataclass(frozen=True)
class Definition:
    """A model's configuration. `ties` are formulas, in an order in which they can be worked out."""

    free: dict[str, float]
    rules: tuple[str, ...] = ()
    ties: dict[str, str] = field(default_factory=dict)

    @property
    def values(self) -> dict[str, float]:
        values = dict(self.free)
        for name, formula in self.ties.items():
            try:
                values[name] = _calculate(_parsed(formula), values)
            except (ArithmeticError, ValueError) as error:
                raise Pyf0Error(
                    f"The tie {name} = {formula} cannot be worked out ({error}). Change its values."
                ) from None
        return values

    def setting(self, values: Mapping[str, float]) -> Definition:
        return replace(self, free=self.free | dict(values))

    def run(self, model: TreeModel, tree: Node) -> Output:
        return model.run(tree, self.values, self.rules)

    def __str__(self) -> str:
        lines = [f"set {name} {value:.10g}" for name, value in self.free.items() if name not in self.ties]
        lines += [f"tie {name} = {formula}" for name, formula in self.ties.items()]
        return "\n".join([*lines, *(f"apply {rule}" for rule in self.rules), ""])


def known_name(statement: Statement, name: str, known: Mapping[str, object], kind: str = "parameter") -> str:
    if name not in known:
        raise statement.error(f'Unknown {kind} "{name}". {suggest(name, known)}')
    return name


def _names_in(statement: Statement, formula: str, model: TreeModel) -> list[str]:
    wrong = statement.error("A tie takes parameters, numbers, + - * / ^ and brackets, like: tie B = 2 * A")
    try:
        nodes = list(ast.walk(_parsed(formula if len(formula) <= _LONGEST_FORMULA else "")))
    except (SyntaxError, ValueError):
        raise wrong from None
    for node in nodes:
        is_number = isinstance(node, ast.Constant) and type(node.value) in (int, float)
        if not (is_number or isinstance(node, (ast.Name, ast.Load, ast.BinOp, ast.UnaryOp, *_OPERATORS))):
            raise wrong
    return [known_name(statement, node.id, model.parameters) for node in nodes if isinstance(node, ast.Name)]


def parse_definition(text: str, source: str, model: TreeModel) -> Definition:
    """Read a definition file. Rules are off unless applied."""
    free = {name: parameter.default for name, parameter in model.parameters.items()}
    rules, ties, needs, lines = [], {}, {}, {}
    for statement in statements(text, source):
        keyword = statement.words[0].lower()
        tie = re.fullmatch(r"(?:(?i:tie|set)\s+)?(\w+)\s*=\s*(.*)", statement.text)
        if tie:
            name = known_name(statement, tie[1], model.parameters)
            needs[name], ties[name], lines[name] = _names_in(statement, tie[2], model), tie[2], statement
            if not needs[name]:
                free[name] = Definition({}, ties={name: ties.pop(name)}).values[name]
        elif keyword == "set":
            name, value = statement.expect("set PARAMETER VALUE")
            free[known_name(statement, name, model.parameters)] = statement.number(value)
        elif keyword == "apply":
            rules.append(known_name(statement, statement.expect("apply RULE")[0], model.rules, "rule"))
        else:
            raise statement.error(
                f'"{statement.words[0]}" starts no statement. Write set NAME VALUE, apply RULE or tie B = 2 * A.'
            )
    try:
        order = [name for name in TopologicalSorter(needs).static_order() if name in ties]
    except CycleError as error:
        raise lines[error.args[1][0]].error(
            f"The ties form a cycle: {' > '.join(error.args[1])}. Remove one."
        ) from None
    return Definition(free, tuple(dict.fromkeys(rules)), {name: ties[name] for name in order})
