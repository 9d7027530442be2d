"""Prosodic trees, and their files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from ..core.errors import Pyf0Error, suggest
from ..core.labels import parse_number
from .syntax import Statement, Word, quoted, statements

DEEPEST = 100
MOST_NODES = 200_000


@lru_cache(maxsize=1024)
def _plain(name: str) -> list[str]:
    return name.lower().replace("_", " ").replace("-", " ").split()


def same_type(first: str, second: str) -> bool:
    """Tier names seldom have spaces, so "Minor_phrase" is a "minor phrase" too."""
    return _plain(first) == _plain(second)


@dataclass(eq=False, repr=False)
class Node:
    """`start` and `end` are in seconds. `where` says where the node was defined, for messages."""

    name: str
    type: str
    daughters: list[Node] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)
    parent: Node | None = None
    start: float = 0.0
    end: float = 0.0
    where: str = ""

    def __repr__(self) -> str:
        return f"Node({self.name!r}, {self.type!r})"

    def walk(self) -> Iterator[Node]:
        """This node and all under it, from left to right."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += reversed(node.daughters)

    def find(self, type: str) -> list[Node]:
        """The nodes of this type, here or below, from left to right."""
        return [node for node in self.walk() if same_type(node.type, type)]

    def text(self, attribute: str, default: str | None = None) -> str | None:
        return self.attributes.get(attribute, default)

    def number(self, attribute: str, default: float | None = None) -> float:
        """An attribute as a number. Without a default, a missing one is the user's mistake."""
        if attribute not in self.attributes and default is not None:
            return default
        value = parse_number(self.attributes.get(attribute, ""))
        if value is None:
            found = f'is "{self.attributes[attribute]}"' if attribute in self.attributes else "is missing"
            raise self.error(f"its {attribute} {found}. Give it a number.")
        return value

    def error(self, cause: str) -> Pyf0Error:
        error = Pyf0Error(f'{self.where}: In the {self.type} "{self.name}", {cause}')
        error.__dict__["blamed"] = True
        return error

    def s_expression(self) -> str:
        """(TYPE NAME (:ATTRIBUTE VALUE)... DAUGHTER...)"""
        attributes = [f"(:{quoted(name)} {quoted(value)})" for name, value in self.attributes.items()]
        daughters = [daughter.s_expression() for daughter in self.daughters]
        return f"({' '.join([quoted(self.type), quoted(self.name), *attributes, *daughters])})"


def _daughter_names(statement: Statement, words: list[Word]) -> list[str]:
    inner = words[3:-1]
    if words[-1] != Word(")", True) or any(word.is_mark and word.text != "," for word in inner):
        raise statement.error("The list of daughters is not closed. Write: NAME TYPE (DAUGHTER,DAUGHTER)")
    names = [word.text for word in inner if not word.is_mark]
    return [] if [name.upper() for name in names] == ["NIL"] else names


def _root(nodes: dict[str, Node], lines: dict[str, Statement]) -> Node:
    roots = [node for node in nodes.values() if node.parent is None]
    depths = dict.fromkeys(roots, 1)
    for node in (node for root in roots for node in root.walk()):
        if depths[node] > DEEPEST:
            raise lines[node.name].error(f"The tree is nested more than {DEEPEST} deep here. Flatten it.")
        depths |= dict.fromkeys(node.daughters, depths[node] + 1)
    stray = next((node for node in nodes.values() if node not in depths), None)
    if stray:
        path: dict[Node, None] = {}
        while stray.parent and stray not in path:
            path[stray], stray = None, stray.parent
        cycle = [node.name for node in reversed(list(path)[list(path).index(stray) :])]
        raise lines[cycle[0]].error(
            f"There is a cycle: {' > '.join([*cycle[:10], cycle[0]])}. Remove one of these daughters."
        )
    if len(roots) > 1:
        raise lines[roots[1].name].error(
            f'"{roots[1].name}" is a second root beside "{roots[0].name}". Make it a daughter.'
        )
    return roots[0]


def parse_tree(text: str, source: str) -> Node:
    nodes: dict[str, Node] = {}
    lines: dict[str, Statement] = {}
    daughters, attributes = {}, []
    for statement in statements(text, source):
        words = statement.marked_words
        if len(words) > 2 and words[2] == Word("(", True):
            name = words[0].text
            if name in nodes:
                raise statement.error(f'"{name}" was defined on line {lines[name].line} already. Rename one.')
            if len(nodes) >= MOST_NODES:
                raise statement.error(f"The tree has more than {MOST_NODES:,} nodes. Split it.")
            nodes[name], lines[name] = (
                Node(name, words[1].text, where=f"{source}, line {statement.line}"),
                statement,
            )
            daughters[name] = _daughter_names(statement, words)
        elif len(words) == 3 and not any(word.is_mark for word in words):
            attributes.append((statement, words[0].text, words[1].text, words[2].text))
        else:
            raise statement.error(
                "Expected NAME TYPE (DAUGHTERS) or NAME ATTRIBUTE VALUE. Put a name with spaces in quotes, and each "
                "statement on its own line."
            )
    if not nodes:
        raise Pyf0Error("It defines no node. Start with a line like: S utterance (M1)")
    for mother, names in daughters.items():
        for name in names:
            if name not in nodes:
                raise lines[mother].error(
                    f'The daughter "{name}" is undefined. Add a line like: {name} TYPE (NIL)'
                )
            if earlier := nodes[name].parent:
                ancestor: Node | None = nodes[mother]
                for _ in range(DEEPEST):
                    ancestor = ancestor.parent if ancestor and ancestor.name != name else ancestor
                below = ancestor is nodes[name]
                cause = (
                    "is its own ancestor, a cycle" if below else f'is a daughter of "{earlier.name}" already'
                )
                raise lines[mother].error(f'"{name}" {cause}. Remove it from this list.')
            nodes[name].parent = nodes[mother]
        nodes[mother].daughters = [nodes[name] for name in names]
    for statement, name, attribute, value in attributes:
        if name not in nodes:
            raise statement.error(f'There is no node "{name}". {suggest(name, list(nodes)[:50])}')
        if nodes[name].attributes.setdefault(attribute, value) != value:
            raise statement.error(f'"{name}" has another {attribute} already. Keep one.')
    return _root(nodes, lines)
