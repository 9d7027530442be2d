"""Peaks and valleys that stand out. scipy.signal has this, but takes most of a second to import."""

from __future__ import annotations

from .units import Array


def turning_points(values: Array, least_change: float) -> list[tuple[int, bool]]:
    """(index, is a peak) in alternation, each at least `least_change` from its neighbours."""
    series = values.tolist()
    found = []
    lowest = highest = 0
    rising: bool | None = None
    for index, value in enumerate(series):
        highest = index if value > series[highest] else highest
        lowest = index if value < series[lowest] else lowest
        if rising is not False and series[highest] - value >= least_change:
            found.append((highest, True))
            rising, lowest = False, index
        elif rising is not True and value - series[lowest] >= least_change:
            found.append((lowest, False))
            rising, highest = True, index
    return found + ([] if rising is None else [(highest if rising else lowest, rising)])
