"""Fitting some rows of any model while all the others stay, from nothing but its equations.

1. Take the frames on which the free rows bear, and the rows that give the contour there.
2. Solve for the free numbers by least squares, with a weak pull towards where they are. Times keep their order.
3. Try each choice of each free row, such as its tone, and keep the best.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.labels import Field, Layout, Row
from ...core.model import Model, Parameters
from ...core.options import Settings
from ...core.units import LOWEST_HZ, Array, to_semitones
from ...core.utterance import Utterance
from ...models.solver import Problem
from ...tracking.frames import FEWEST_FRAMES, usable_frames
from ..contours import described
from ..support_matching import SIGNED
from .limits import SHORTEST, TIME, manner_of, own_fields
from .revision import bearing_on, hull, part_of, reaches_of
from .work import Item

_TIME_ROOM = 0.4  # s; how far a time may move in one refit
_OTHER_STARTS = (-0.15, 0.15)  # s; a misplaced row may lie too far off to feel its way home
_FEW_ROWS = 3  # no more than these are tried from other starts too
_APART = 0.03  # s; a refit brings two points no closer
_NOISE = 0.5  # st; the usual error of a frame
_ROBUST = 1.5  # st; a larger error counts by its size, not its square
_CONTEXT = 1.0  # s of track on either side, by which tracking errors are told
_NUDGE = 1e-5  # of a value's spread, for its derivative
_UNCHAINED = -1e5  # s; the least gap between two times that are not neighbours
_MOST_ROUNDS = 3  # of numbers and then choices


class Unknown(NamedTuple):
    """One free number of `row`. All but its name are logarithms for a `ratio`."""

    row: Row
    name: str
    start: float
    spread: float
    low: float
    high: float
    ratio: bool = False
    gap: float | None = None  # for a time: the least distance from the free time before it


def _limits(field: Field, value: float, settings: Settings) -> tuple[float, float]:
    """Return the field's limits and the fit's own, which widen to hold a value that the user has given."""
    low, high = (settings.get(f"{side}_{field.name}") for side in ("min", "max"))
    low, high = field.low if low is None else low, field.high if high is None else high
    is_shaped = field.name == "slope" and settings.get("shape_tier")
    if field.name in SIGNED or is_shaped:
        least = settings.get("least_amplitude", 0.0)
        low, high = (
            (least if value > 0 else low if value else 0),
            (-least if value < 0 else high if value else 0),
        )
    return min(max(low, field.low), value), max(min(high, field.high), value)


def _free_values(
    model: Model, layout: Layout, row: Row, rows: Sequence[Row], settings: Settings, is_new: bool
) -> list[Unknown]:
    unknowns = []
    for field in own_fields(layout):
        if field.name in row and not field.choices and field.name not in model.given:
            value, manner = row[field.name], manner_of(field.name, rows)
            is_unsigned = is_new and field.name in model.either_sign
            limits = (field.low, field.high) if is_unsigned else _limits(field, value, settings)
            numbers = [value, *limits]
            ratio = manner.ratio and value > 0
            start, low, high = np.log(np.maximum(numbers, 1e-9)).tolist() if ratio else numbers
            unknowns.append(Unknown(row, field.name, start, manner.spread, low, high, ratio))
    return unknowns


def _free_times(
    model: Model, layout: Layout, rows: Sequence[Row], free: Sequence[int], settings: Settings
) -> list[Unknown]:
    """Return the times that may move, in order. Two that are already too close only come no closer."""
    if layout.abutting:
        return []
    least_gaps = (_APART,) if len(layout.times) == 1 else (0.0, settings.get("least_duration", SHORTEST))
    marks = [(row, name) for row in rows for name in layout.times]
    is_free = [
        index in free and name not in model.given for index in range(len(rows)) for name in layout.times
    ]
    times = np.array([-np.inf, *(row[name] for row, name in marks), np.inf])
    gaps = np.minimum(np.diff(times), np.resize(least_gaps, times.size - 1))  # each before its mark
    unknowns = []
    for place in np.flatnonzero(is_free).tolist():
        before, time, after = times[place : place + 3].tolist()
        follows_free, precedes_free = place > 0 and is_free[place - 1], any(is_free[place + 1 : place + 2])
        low = max(time - _TIME_ROOM, -np.inf if follows_free else before + gaps[place])
        high = min(time + _TIME_ROOM, np.inf if precedes_free else after - gaps[place + 1])
        gap = gaps[place] if follows_free else _UNCHAINED
        unknowns.append(Unknown(*marks[place], time, TIME.spread, min(low, time), max(high, time), gap=gap))
    return unknowns


def _put(unknowns: Sequence[Unknown], x: Array) -> None:
    for unknown, value in zip(unknowns, x.tolist(), strict=True):
        # Limits are often round numbers, which the way back from a logarithm must not pass.
        unknown.row[unknown.name] = round(float(np.exp(value)), 9) if unknown.ratio else value


def _solve(
    unknowns: Sequence[Unknown], contour: Callable[[], Array], observed: Array, weights: Array
) -> None:
    """Leave the best values in the rows. `contour` gives the semitones of the rows as they stand."""
    start, spread, low, high = np.array([unknown[2:6] for unknown in unknowns]).T
    chain = np.flatnonzero([unknown.gap is not None for unknown in unknowns])

    def at(x: Array) -> Array:
        _put(unknowns, x)
        return contour()

    def predict(x: Array) -> tuple[Array, Callable[[], Array]]:
        values, steps = at(x), _NUDGE * spread
        return values, lambda: np.column_stack([at(x + step) - values for step in np.diag(steps)]) / steps

    gaps = np.array([unknowns[index].gap for index in chain[1:]], float)
    problem = Problem(predict, observed, weights, start, spread, low, high, _ROBUST, chain, gaps)
    best = problem.solve(start)
    timed = list(dict.fromkeys(id(unknowns[index].row) for index in chain.tolist()))
    for row in timed if len(timed) <= _FEW_ROWS else ():
        own = np.array([unknown.gap is not None and id(unknown.row) == row for unknown in unknowns])
        for shift in _OTHER_STARTS:
            best = min(best, problem.solve(start + shift * own), key=lambda solution: solution.cost)
    _put(unknowns, best.x)


def _choose(choices: Sequence[tuple[Row, Field]], cost: Callable[[], float]) -> bool:
    """Leave the best choice in each row, and say whether any changed."""
    changed, least = False, cost()
    for row, field in choices:
        best = row[field.name]
        for choice in field.choices:
            row[field.name] = choice
            try:
                tried = cost()
            except Pyf0Error:  # a choice that this fit does not have
                continue
            if tried < least:
                best, least, changed = choice, tried, True
        row[field.name] = best
    return changed


def _frames_in(track: Contour, start: float, end: float, settings: Settings) -> tuple[Array, Array, Array]:
    """Return the times, semitones and trust of the frames that a fitter would use."""
    around = track.only(slice(*np.searchsorted(track.times, [start - _CONTEXT, end + _CONTEXT])))
    if around.regular().voiced.sum() < FEWEST_FRAMES:
        return np.empty(0), np.empty(0), np.empty(0)
    frames = usable_frames(Utterance(around), {"octave_repair": settings.get("octave_repair", True)})
    frames = frames.between(start - frames.origin, end - frames.origin)
    return frames.times + frames.origin, frames.semitones, frames.trust


def settled(
    model: Model,
    parameters: Parameters,
    free: Sequence[Item],
    track: Contour,
    settings: Settings,
    is_new: bool = False,
) -> Parameters:
    """Return the parameters with the `free` rows fitted to the track: values and times. A new row keeps its times."""
    reaches, timed = reaches_of(model, parameters), not is_new
    start, end = hull(reaches[key][index] for key, index in free)
    start, end = start - _TIME_ROOM * timed, end + _TIME_ROOM * timed
    places = bearing_on(reaches, (start, end))
    part = part_of(parameters, places)
    times, observed, trust = _frames_in(track, start, end, settings)
    inside = described(model, part, times)
    times, observed, weights = times[inside], observed[inside], trust[inside] / _NOISE**2
    if not times.size:
        return parameters

    result, unknowns, choices = dict(parameters), [], []
    for layout in model.layouts:
        rows, whole = part[layout.key], list(parameters[layout.key])
        own = [places[key].index(index) for key, index in free if key == layout.key]
        for place in own:
            row = rows[place] = whole[places[layout.key][place]] = dict(rows[place])
            unknowns += _free_values(model, layout, row, rows, settings, is_new)
            choices += [(row, field) for field in own_fields(layout) if field.choices and field.name in row]
        unknowns += _free_times(model, layout, rows, own, settings) if timed else []
        result[layout.key] = whole

    def contour() -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            return to_semitones(np.fmax(model.synthesize(part, times), LOWEST_HZ))

    def cost() -> float:
        size = np.abs(observed - contour())
        return float(weights @ np.where(size < _ROBUST, size**2, _ROBUST * (2 * size - _ROBUST)))

    _choose(choices, cost)
    for _ in range(_MOST_ROUNDS if unknowns else 0):
        _solve(unknowns, contour, observed, weights)
        if not _choose(choices, cost):
            break
    return result
