"""Finding a fit's commands or targets again in another fit of the same speech."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.labels import Layout, Row
from ..core.model import HOLDS
from ..core.units import Array
from .support_rules import OTHER_TIME, OTHER_TOLERANCE, RULES, SIGNED, Rule

_NEIGHBOURS = 3  # rows on either side, in order of time, among which a partner is looked for
_REACH = 2.0  # tolerances; a row further off is no partner, and says nothing about an interval


def rules_for(layout: Layout, rows: Sequence[Row]) -> dict[str, Rule]:
    """For the layout's times and numbers, and for known values that follow from them (INTSINT's Hz)."""
    rules = {name: RULES.get(name, OTHER_TIME) for name in layout.times}
    for field in layout.fields:
        values = [row[field.name] for row in rows if field.name in row]
        if values and not field.choices and field.name not in HOLDS:  # holds follow from the voicing
            rules[field.name] = RULES.get(field.name) or Rule(OTHER_TOLERANCE * float(np.std(values)) or None)
    derived = [name for name in RULES if name not in rules and any(name in row for row in rows)]
    return rules | {name: RULES[name]._replace(tolerance=None) for name in derived}


def scaled(rows: Sequence[Row | None], name: str, rule: Rule) -> Array:
    """Each row's value on the scale of its rule, and NaN where it has none."""
    values = np.array([(row or {}).get(name, np.nan) for row in rows], float)
    return np.log(values) if rule.ratio else values


def _time_distances(layout: Layout, rows: Sequence[Row], others: Sequence[Row | None]) -> Array:
    """From each row to its like-numbered other, in tolerances, as a mean over the row's times."""
    total = np.zeros(len(rows))
    for name in layout.times:
        rule = RULES.get(name, OTHER_TIME)
        total += np.abs(scaled(rows, name, rule) - scaled(others, name, rule)) / (rule.tolerance or 1)
    return total / len(layout.times)


def partners(layout: Layout, rows: Sequence[Row], others: Sequence[Row]) -> list[Row | None]:
    """For each row, the other fit's row at about its times. The nearest pairs come first, and none is used twice."""
    time = layout.times[0]
    others = sorted(others, key=lambda other: other[time])
    places = np.searchsorted([other[time] for other in others], [row[time] for row in rows]).tolist()
    pairs = [
        (number, candidate)
        for number, place in enumerate(places)
        for candidate in range(max(place - _NEIGHBOURS, 0), min(place + _NEIGHBOURS, len(others)))
    ]
    apart = _time_distances(layout, [rows[number] for number, _ in pairs], [others[one] for _, one in pairs])
    near = [
        (distance, *pair) for distance, pair in zip(apart.tolist(), pairs, strict=True) if distance <= _REACH
    ]
    found: list[Row | None] = [None] * len(rows)
    taken = set()
    for _, number, candidate in sorted(near):
        row, other = rows[number], others[candidate]
        has_same_sign = all(row[name] * other[name] >= 0 for name in SIGNED if name in row)
        if has_same_sign and found[number] is None and candidate not in taken:
            found[number] = other
            taken.add(candidate)
    return found


def distances(
    layout: Layout, rows: Sequence[Row], found: Sequence[Row | None], leniency: float = 1.0
) -> Array:
    """How far each row is from its partner, in tolerances: up to 1 it has come back.

    `leniency` widens the tolerances of the values, but not those of the times.
    """
    categories = [field.name for field in layout.fields if field.choices and field.required]
    is_alike = [
        other is not None and all(row[name] == other[name] for name in categories)
        for row, other in zip(rows, found, strict=True)
    ]
    result = np.where(is_alike, _time_distances(layout, rows, found), np.inf)
    for name, rule in rules_for(layout, rows).items():
        if rule.tolerance and name not in layout.times:
            moves = np.abs(scaled(rows, name, rule) - scaled(found, name, rule))
            result = np.fmax(result, moves / (leniency * rule.tolerance))
    return result
