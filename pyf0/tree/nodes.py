"""Prosodic trees: their nodes, their files, their times, and their tiers."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from ..core.errors import Pyf0Error, suggest
from ..core.labels import parse_number
from ..core.tiers import Annotation, Interval, IntervalTier, fold
from ..segments.pauses import PAUSES, spoken
from .syntax import Statement, Word, quoted, statements

DEEPEST = 100
MOST_NODES = 200_000


@lru_cache(maxsize=1024)
def _plain(name: str) -> list[str]:
    return name.lower().replace("_", " ").replace("-", " ").split()


def same_type(first: str, second: str) -> bool:
    """Return whether two types are the same. Tier names seldom have spaces, so "_" and "-" count as one."""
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
        """Yield this node and all under it, from left to right."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += reversed(node.daughters)

    def find(self, type: str) -> list[Node]:
        """Return the nodes of this type, here or below, from left to right."""
        return [node for node in self.walk() if same_type(node.type, type)]

    def text(self, attribute: str, default: str | None = None) -> str | None:
        return self.attributes.get(attribute, default)

    def number(self, attribute: str, default: float | None = None) -> float:
        """Return an attribute as a number. Without a default, a missing one is the user's mistake."""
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
        """Return the tree as (TYPE NAME (:ATTRIBUTE VALUE)... DAUGHTER...)"""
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


# ------------------------------------------------------------------------------------------------------------
# Trees in time: built from nested tiers, or given times so that they can be heard, and turned into tiers.

MORA_SECONDS = 0.125  # s; eight morae a second, an ordinary rate of speech
_LEAF_SECONDS = 0.4  # s; a leaf with no morae or duration lasts about as long as a word
_SLACK = 0.011  # s; boundaries on two tiers count as one if they are a 10 ms frame apart
_ROUNDING = 1e-9  # s; sums of durations are not exact
_ATTRIBUTE = re.compile(r"\b(\w+)\s*=\s*(\S+)")


def _duration_of(leaf: Node) -> float:
    by_morae = MORA_SECONDS * max(leaf.number("morae", 0), 0)
    return leaf.number("duration", by_morae or _LEAF_SECONDS)


def _span_daughters(node: Node) -> None:
    if node.daughters:
        node.start = node.daughters[0].start
        node.end = node.daughters[-1].end


def lay_out(root: Node, start: float = 0.0, end: float | None = None) -> None:
    """Give each leaf its `start` and `end` attributes, else a time by its morae, stretched to any `end`."""
    leaves = [node for node in root.walk() if not node.daughters]
    durations = [_duration_of(leaf) for leaf in leaves]
    stretch = 1.0 if end is None else (end - start) / (sum(durations) or 1)
    now = start
    for leaf, duration in zip(leaves, durations, strict=True):
        leaf.start = leaf.number("start", now)
        leaf.end = leaf.number("end", leaf.start + duration * stretch)
        overlaps_previous = leaf is not leaves[0] and leaf.start < now - _ROUNDING
        if leaf.end <= leaf.start or overlaps_previous:
            raise leaf.error("the times run backwards. Mend its start, end or duration.")
        now = leaf.end
    for node in reversed(list(root.walk())):
        _span_daughters(node)


def _lies_inside(part: Interval, node: Node) -> bool:
    return node.start - _SLACK <= part.start and part.end <= node.end + _SLACK


def _mothers(upper: Sequence[Node], intervals: Sequence[Interval]) -> list[Node | None]:
    """Return, for each interval, the node of the level above that holds all of it, if any does."""
    spans = IntervalTier("", tuple(Interval(node.start, node.end) for node in upper))
    mothers: list[Node | None] = []
    for part in intervals:
        index = spans.index_at(part.middle)
        if index is not None and _lies_inside(part, upper[index]):
            mothers.append(upper[index])
        else:
            mothers.append(None)
    return mothers


def _holds_numbers(tier: IntervalTier) -> bool:
    if fold(tier.name) not in ("morae", "accent"):
        return False
    return all(parse_number(part.label) is not None for part in spoken(tier, []))


def _choose_tiers(
    annotation: Annotation, names: Sequence[str] | None
) -> tuple[list[IntervalTier], list[IntervalTier]]:
    """Return the tiers that are levels, from the top down, and those that hold numbers for the nodes."""
    labelled = [
        tier for tier in annotation.tiers if isinstance(tier, IntervalTier) and spoken(tier, PAUSES.default)
    ]
    number_tiers = [tier for tier in labelled if _holds_numbers(tier)]
    if names:
        levels = [annotation.find_as(name, IntervalTier) for name in names]
    else:
        levels = [tier for tier in labelled if tier not in number_tiers and not tier.name.endswith("-model")]
        levels.sort(key=lambda tier: len(spoken(tier, PAUSES.default, annotation)))
    if not levels or len(levels) >= DEEPEST:
        raise Pyf0Error(
            f"A tree needs 1 to {DEEPEST - 1} labelled interval tiers. The tiers are: {annotation.listing()}."
        )
    return levels, number_tiers


def _attributes_in(label: str) -> dict[str, str]:
    plain_label = _ATTRIBUTE.sub("", label).strip(" |")
    return {"label": plain_label} | dict(_ATTRIBUTE.findall(label))


def _add_level(
    tier_name: str, intervals: Sequence[Interval], mothers: Sequence[Node | None], source: str
) -> list[Node]:
    """Hang a node for each interval under its mother, and give the new nodes."""
    nodes = []
    for number, (mother, part) in enumerate(zip(mothers, intervals, strict=True), 1):
        assert mother is not None
        node = Node(
            name=f"{tier_name.strip()} {number}",
            type=tier_name.strip(),
            attributes=_attributes_in(part.label),
            parent=mother,
            start=part.start,
            end=part.end,
            where=f'{source}, tier "{tier_name}" at {part.start:.3f} s',
        )
        mother.daughters.append(node)
        nodes.append(node)
    return nodes


def _copy_numbers(tier: IntervalTier, nodes: Sequence[Node]) -> None:
    """Give each number to the node that has the same boundaries, unless its own label gives one."""
    for node in nodes:
        index = tier.index_at((node.start + node.end) / 2)
        if index is None:
            continue
        part = tier.intervals[index]
        same_boundaries = max(abs(part.start - node.start), abs(part.end - node.end)) <= _SLACK
        if same_boundaries and part.label.strip():
            node.attributes.setdefault(fold(tier.name), part.label.strip())


def tree_from_tiers(
    annotation: Annotation, names: Sequence[str] | None, source: str, notes: list[str]
) -> Node:
    """Build a tree with a level for each tier: by default the interval tiers that nest, coarsest first.

    A label gives attributes as `morae=3 accent=0`; so do tiers of numbers called `morae` and `accent`.
    """
    levels, number_tiers = _choose_tiers(annotation, names)
    root = Node("S", "utterance", start=annotation.start, end=annotation.end, where=source)
    lowest = [root]
    for tier in levels:
        intervals = spoken(tier, PAUSES.default, annotation)
        mothers = _mothers(lowest, intervals)
        if None in mothers:
            time = intervals[mothers.index(None)].start
            misfit = f'Tier "{tier.name}" at {time:.3f} s is not inside one {lowest[0].type}'
            if names:
                raise Pyf0Error(f"{misfit}. Move that boundary, or name the tiers from the top down.")
            notes.append(f"{misfit}, so it is not in the tree.")
            continue
        lowest = _add_level(tier.name, intervals, mothers, source)
        for number_tier in number_tiers:
            _copy_numbers(number_tier, lowest)
    if not root.daughters:
        raise Pyf0Error(f'Tier "{levels[0].name}" holds only pauses. Label its intervals.')
    has_own_root = len(root.daughters) == 1 and fold(root.daughters[0].type) == "utterance"
    if has_own_root:
        root = root.daughters[0]
        root.parent = None
    _span_daughters(root)
    return root


def tiers_of(root: Node) -> list[IntervalTier]:
    """Return a tier for each type of node, which `tree_from_tiers` reads back. A type inside itself gets another."""
    lanes: dict[str, list[Interval]] = {}
    for node in root.walk():
        name = node.type
        while lanes.get(name) and lanes[name][-1].end > node.start + _ROUNDING:
            name += "'"
        label = " ".join([node.name, *(f"{key}={value}" for key, value in node.attributes.items())])
        lanes.setdefault(name, []).append(Interval(node.start, node.end, label))
    return [IntervalTier(name, tuple(intervals)) for name, intervals in lanes.items()]
