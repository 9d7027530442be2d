"""Trees in time: built from nested tiers, or given times so that they can be heard, and turned into tiers."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..core.errors import Pyf0Error
from ..core.labels import parse_number
from ..core.tiers import Annotation, Interval, IntervalTier, fold
from ..prepare.pauses import PAUSES, spoken
from .nodes import DEEPEST, Node

MORA_SECONDS = 0.125
_LEAF_SECONDS = 0.4
_SLACK = 0.011
_ATTRIBUTE = re.compile(r"(\w+)\s*=\s*(\S+)")


def lay_out(root: Node, start: float = 0.0, end: float | None = None) -> None:
    """Give each leaf its `start` and `end` attributes, else a time by its morae, stretched to any `end`."""
    leaves = [node for node in root.walk() if not node.daughters]
    lengths = [
        leaf.number("duration", MORA_SECONDS * max(leaf.number("morae", 0), 0) or _LEAF_SECONDS)
        for leaf in leaves
    ]
    stretch, now = 1.0 if end is None else (end - start) / (sum(lengths) or 1), start
    for leaf, length in zip(leaves, lengths, strict=True):
        leaf.start = leaf.number("start", now)
        leaf.end = leaf.number("end", leaf.start + length * stretch)
        if leaf.end <= leaf.start or (leaf is not leaves[0] and leaf.start < now - 1e-9):
            raise leaf.error("the times run backwards. Mend its start, end or duration.")
        now = leaf.end
    for node in reversed(list(root.walk())):
        if node.daughters:
            node.start, node.end = node.daughters[0].start, node.daughters[-1].end


def _mothers(upper: Sequence[Node], intervals: Sequence[Interval]) -> list[Node | None]:
    spans = IntervalTier("", tuple(Interval(node.start, node.end) for node in upper))
    found = [None if (index := spans.index_at(part.middle)) is None else upper[index] for part in intervals]
    inside = zip(found, intervals, strict=True)
    return [
        node if node and node.start - _SLACK <= part.start and part.end <= node.end + _SLACK else None
        for node, part in inside
    ]


def _holds_numbers(tier: IntervalTier) -> bool:
    return fold(tier.name) in ("morae", "accent") and all(
        parse_number(i.label) is not None for i in spoken(tier, [])
    )


def tree_from_tiers(
    annotation: Annotation, names: Sequence[str] | None, source: str, notes: list[str]
) -> Node:
    """Each tier is a level, and its name the type. By default, the interval tiers that nest, coarsest first.

    A label gives attributes as `morae=3 accent=0`; so do tiers of numbers called `morae` and `accent`.
    """
    every = [
        tier for tier in annotation.tiers if isinstance(tier, IntervalTier) and spoken(tier, PAUSES.default)
    ]
    values = [tier for tier in every if _holds_numbers(tier)]
    if names:
        levels = [annotation.find_as(name, IntervalTier) for name in names]
    else:
        levels = [tier for tier in every if tier not in values and not tier.name.endswith("-model")]
        levels.sort(key=lambda tier: len(spoken(tier, PAUSES.default)))
    if not levels or len(levels) >= DEEPEST:
        raise Pyf0Error(
            f"A tree needs 1 to {DEEPEST - 1} labelled interval tiers. The tiers are: {annotation.listing()}."
        )
    root = Node("S", "utterance", start=annotation.start, end=annotation.end, where=source)
    upper = [root]
    for tier in levels:
        intervals = spoken(tier, PAUSES.default)
        mothers = _mothers(upper, intervals)
        if None in mothers:
            time = intervals[mothers.index(None)].start
            misfit = f'Tier "{tier.name}" at {time:.3f} s is not inside one {upper[0].type}'
            if names:
                raise Pyf0Error(f"{misfit}. Move that boundary, or name the tiers from the top down.")
            notes.append(f"{misfit}, so it is not in the tree.")
            continue
        upper = []
        for number, (mother, part) in enumerate(zip(mothers, intervals, strict=True), 1):
            assert mother is not None
            attributes = {"label": _ATTRIBUTE.sub("", part.label).strip(" |")} | dict(
                _ATTRIBUTE.findall(part.label)
            )
            where = f'{source}, tier "{tier.name}" at {part.start:.3f} s'
            upper.append(
                Node(
                    f"{tier.name.strip()} {number}",
                    tier.name.strip(),
                    [],
                    attributes,
                    mother,
                    part.start,
                    part.end,
                    where,
                )
            )
            mother.daughters.append(upper[-1])
        for other in values:
            for node in upper:
                own = (
                    other.intervals[index]
                    if (index := other.index_at((node.start + node.end) / 2)) is not None
                    else None
                )
                if (
                    own
                    and own.label.strip()
                    and max(abs(own.start - node.start), abs(own.end - node.end)) <= _SLACK
                ):
                    node.attributes.setdefault(fold(other.name), own.label.strip())
    if not root.daughters:
        raise Pyf0Error(f'Tier "{levels[0].name}" holds only pauses. Label its intervals.')
    if len(root.daughters) == 1 and fold(root.daughters[0].type) == "utterance":
        root, root.daughters[0].parent = root.daughters[0], None
    root.start, root.end = (
        (root.daughters[0].start, root.daughters[-1].end) if root.daughters else (root.start, root.end)
    )
    return root


def tiers_of(root: Node) -> list[IntervalTier]:
    """A tier for each type of node, which `tree_from_tiers` reads back. A type inside itself gets another."""
    lanes: dict[str, list[Interval]] = {}
    for node in root.walk():
        name = node.type
        while lanes.get(name) and lanes[name][-1].end > node.start + 1e-9:
            name += "'"
        label = " ".join([node.name, *(f"{key}={value}" for key, value in node.attributes.items())])
        lanes.setdefault(name, []).append(Interval(node.start, node.end, label))
    return [IntervalTier(name, tuple(intervals)) for name, intervals in lanes.items()]
