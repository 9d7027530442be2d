"""First approximations of the accent commands, from where the smoothed contour rises and falls fastest."""

from __future__ import annotations

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...core.units import Array

_LEAST_SLOPE = 0.6  # log F0 a second; extrema of the derivative below this are noise
_RIPPLE = 0.3  # share of the smaller of two extrema; a slope that stays above it between them is one movement
# The weaker step of a rise or fall in two must be steeper, since a phrase component and the consonants
# add to a movement that is under way.
_SECOND_SLOPE = 1.3  # log F0 a second
_LEAST_STEP = 0.08  # Aa; a consonant can make a smaller step between two commands that touch
_LEAST_GAP = 0.03  # s; commands nearer than this touch, since the response hardly dips between them
_EDGE_LEAD = 0.15  # s outside the voicing, for an onset or offset whose rise or fall was not heard


class Extremum(NamedTuple):
    time: float  # s
    slope: float  # log F0 a second


def derivative_extrema(curve: Any, mora: float) -> list[list[Extremum]]:
    """For each stretch in which the piecewise cubic's derivative keeps its sign, its one or two largest extrema."""
    inflections = curve.derivative(2).roots(discontinuity=True, extrapolate=False)
    ends = curve.x[[0, -1]]
    times = np.unique(np.concatenate([ends, inflections[~np.isnan(inflections)]]))
    slopes = curve.derivative()(times)

    padded = np.pad(slopes, 1)
    beyond_previous = slopes * (slopes - padded[:-2]) >= 0
    beyond_next = slopes * (slopes - padded[2:]) >= 0
    is_extremum = beyond_previous & beyond_next & (np.abs(slopes) >= _LEAST_SLOPE)

    changes_sign = np.diff(np.sign(slopes)) != 0
    stretch_of = np.concatenate([[0], np.cumsum(changes_sign)])
    by_stretch = groupby(np.flatnonzero(is_extremum).tolist(), key=lambda index: stretch_of[index])
    return [_largest_extrema(list(indices), times, slopes, mora) for _, indices in by_stretch]


def _largest_extrema(indices: list[int], times: Array, slopes: Array, mora: float) -> list[Extremum]:
    steepness = np.abs(slopes)
    largest = sorted(indices, key=lambda index: -steepness[index])[:2]
    dip = steepness[min(largest) : max(largest) + 1].min()
    is_ripple = dip > _RIPPLE * steepness[largest[-1]]
    if is_ripple:
        largest = largest[:1]
    extrema = [Extremum(float(times[index]), float(slopes[index])) for index in sorted(largest)]
    if len(extrema) == 2:
        first, second = extrema
        if second.time - first.time < mora / 2:  # too close for a command between them
            return [Extremum((first.time + second.time) / 2, first.slope + second.slope)]
    return extrema


def _movements(groups: list[list[Extremum]]) -> list[list[Extremum]]:
    """Rises and falls by turns, each as its one or two steepest extrema in order of time."""
    movements = []
    for _, same_way in groupby(groups, key=lambda group: group[0].slope > 0):
        extrema = [extremum for group in same_way for extremum in group]
        steepest = sorted(extrema, key=lambda extremum: -abs(extremum.slope))[:2]
        steps = [steepest[0], *(second for second in steepest[1:] if abs(second.slope) >= _SECOND_SLOPE)]
        movements.append(sorted(steps))
    return movements


def _total_slope(movement: list[Extremum]) -> float:
    return sum(extremum.slope for extremum in movement)


def accents_from_extrema(
    groups: list[list[Extremum]], start: float, end: float, beta: float
) -> list[list[float]]:
    """The t1, t2 and aa of each command in the voicing from `start` to `end`."""
    movements = _movements(groups)
    if not movements:
        return []
    starts_with_fall = movements[0][0].slope < 0
    if starts_with_fall:
        unheard_rise = Extremum(start - _EDGE_LEAD + 1 / beta, -_total_slope(movements[0]))
        movements.insert(0, [unheard_rise])
    ends_with_rise = movements[-1][0].slope > 0
    if ends_with_rise:
        unheard_fall = Extremum(end + _EDGE_LEAD, -_total_slope(movements[-1]))
        movements.append([unheard_fall])

    # A rise and the fall after it make one command. A rise or fall in two steps adds a lower one beside it.
    spans = []
    for rise, fall in zip(movements[::2], movements[1::2], strict=True):
        if len(rise) == 2:
            spans.append((rise[0].time, rise[1].time, rise[0].slope))
        mean_steepness = (_total_slope(rise) - _total_slope(fall)) / 2
        spans.append((rise[-1].time, fall[0].time, mean_steepness))
        if len(fall) == 2:
            spans.append((fall[0].time, fall[1].time, -fall[1].slope))

    # The response to a step of size aa is steepest 1 / beta after it, with the slope aa * beta / e.
    delay = 1 / beta
    return [[rising - delay, falling - delay, slope * np.e / beta] for rising, falling, slope in spans]


def joined_halves(accents: Array) -> Array:
    """Neighbours that touch and are equally high give the contour of one command, and so become one."""
    joined = accents.copy()
    kept = np.ones(len(accents), bool)
    for index in range(1, len(accents)):
        first, second = joined[index - 1], joined[index]
        touches = second["t1"] - first["t2"] < _LEAST_GAP
        is_level = abs(second["aa"] - first["aa"]) < _LEAST_STEP
        no_pause_between = second["t2"] <= first["late2"]
        if touches and is_level and no_pause_between:
            for onset_field in ("t1", "early1", "late1"):
                second[onset_field] = first[onset_field]
            kept[index - 1] = False
    return joined[kept]
