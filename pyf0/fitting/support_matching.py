"""Finds a fit's commands or targets again in another fit of the same speech.

The rules say when two rows are the same, and how a value's scatter becomes an interval. They go by the value's name;
a model with other names gets the defaults.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.labels import Layout, Row
from ..core.model import HOLDS
from ..core.units import ST_PER_NEPER, Array


class Rule(NamedTuple):
    """`tolerance` and `unseen` are in the value's unit or, for a `ratio`, in its natural logarithm.

    `tolerance`: a row whose value moves further is another row; None where any value will do.
    `widening`: half a 90% interval, in scatters of the value over the other tracks. It is above the normal 1.64,
    since a fit takes up the slow part of the errors, which the other tracks therefore lack.
    `unseen`: the half width, for each semitone of the fit's median error, that comes from what all the tracks
    share and so cannot show: slow errors, and the pull of the fitter's priors.
    """

    tolerance: float | None = None
    widening: float = 4.0
    unseen: float = 0.0
    ratio: bool = False


_SEMITONE = 1 / ST_PER_NEPER

# Widenings were set on planted tracks, so that nine intervals in ten hold the truth (benchmarks/firmness.py).
# Times are in s, heights, jumps and bends in st, and slopes in st/s.
RULES = {
    "t0": Rule(tolerance=0.15, widening=2.0, unseen=0.3),
    "ap": Rule(widening=2.0, unseen=0.26),
    "t1": Rule(tolerance=0.1, widening=2.3, unseen=0.115),
    "t2": Rule(tolerance=0.1, widening=2.2, unseen=0.11),
    "aa": Rule(widening=2.0, unseen=0.21),
    "start": Rule(tolerance=0.05),
    "end": Rule(tolerance=0.05),
    "height": Rule(tolerance=1.0, widening=3.0, unseen=3.4),
    "slope": Rule(tolerance=10.0, widening=4.4, unseen=66),
    "rate": Rule(widening=3.9, unseen=3.5, ratio=True),
    "onset": Rule(widening=3.5, unseen=12),
    "time": Rule(tolerance=0.05, widening=3.0, unseen=0.12),
    "hz": Rule(tolerance=_SEMITONE, widening=3.5, unseen=0.11, ratio=True),
    "target_hz": Rule(widening=3.5, unseen=0.11, ratio=True),
    "jump": Rule(widening=3.0, unseen=2),
    "bend": Rule(widening=3.3, unseen=2.5),
}
OTHER_TIME = Rule(tolerance=0.05)
OTHER_TOLERANCE = 0.5  # for an unknown value, in standard deviations of that value over the fit's rows
SIGNED = ("ap", "aa")  # a command of the other sign is another command

_NEIGHBOURS = 3  # rows on either side, in order of time, among which a partner is looked for
_REACH = 2.0  # tolerances; a row further off is no partner, and says nothing about an interval


def rules_for(layout: Layout, rows: Sequence[Row]) -> dict[str, Rule]:
    """Return the rules for the layout's times and numbers, and for known values that follow from them
    (INTSINT's Hz).
    """
    rules = {name: RULES.get(name, OTHER_TIME) for name in layout.times}
    for field in layout.fields:
        values = [row[field.name] for row in rows if field.name in row]
        if values and not field.choices and field.name not in HOLDS:  # holds follow from the voicing
            rules[field.name] = RULES.get(field.name) or Rule(OTHER_TOLERANCE * float(np.std(values)) or None)
    derived = [name for name in RULES if name not in rules and any(name in row for row in rows)]
    return rules | {name: RULES[name]._replace(tolerance=None) for name in derived}


def scaled(rows: Sequence[Row | None], name: str, rule: Rule) -> Array:
    """Return each row's value on the scale of its rule, and NaN where it has none."""
    values = np.array([(row or {}).get(name, np.nan) for row in rows], float)
    return np.log(values) if rule.ratio else values


def _time_distances(layout: Layout, rows: Sequence[Row], others: Sequence[Row | None]) -> Array:
    """Return the distance from each row to its like-numbered other, in tolerances, as a mean over the row's times."""
    total = np.zeros(len(rows))
    for name in layout.times:
        rule = RULES.get(name, OTHER_TIME)
        total += np.abs(scaled(rows, name, rule) - scaled(others, name, rule)) / (rule.tolerance or 1)
    return total / len(layout.times)


def partners(layout: Layout, rows: Sequence[Row], others: Sequence[Row]) -> list[Row | None]:
    """Return, for each row, the other fit's row at about its times.

    The nearest pairs come first, and none is used twice.
    """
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
    """Return how far each row is from its partner, in tolerances: up to 1 it has come back.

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
