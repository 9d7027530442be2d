"""Conditions as the last columns of a table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from ..core.labels import Row
from ..core.tiers import fold, shown

PREFIX = "condition_"


def condition_columns(names: Iterable[str], taken: Collection[str]) -> dict[str, str]:
    """Each condition's column: its name, or condition_NAME where the table has that name already."""
    names, columns = list(names), dict[str, str]()
    for name in names:
        column = name
        while column in taken or column in columns.values() or (column != name and column in names):
            column = PREFIX + column
        columns[name] = column
    return columns


def condition_cells(levels: Mapping[str, str], columns: Mapping[str, str]) -> Row:
    return {column: levels[name] for name, column in columns.items() if name in levels}


def levels_of_row(row: Row, tiers: Sequence[str]) -> dict[str, str]:
    """A row of parameters or contours has the labels of all tiers at its own time."""
    labels = {
        fold(name.removeprefix("tier_")): cell for name, cell in row.items() if name.startswith("tier_")
    }
    if "tier" in row and "label" in row:
        labels[fold(row["tier"])] = row["label"]
    return {name: shown(labels.get(fold(name), "")) for name in tiers}


def shared_levels(groups: Sequence[str], levels: Sequence[Mapping[str, str]]) -> dict[str, dict[str, str]]:
    """Each group's levels of the conditions that vary within no group, such as a speaker's dialect."""
    seen: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for group, own in zip(groups, levels, strict=True):
        for name, level in own.items():
            seen[group][name].add(level)
    varying = {name for own in seen.values() for name, found in own.items() if len(found) > 1}
    return {
        group: {name: min(found) for name, found in seen[group].items() if name not in varying}
        for group in groups
    }
