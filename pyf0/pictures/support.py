"""Support and intervals as traces."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..core.model import Model, Parameters, Trace
from ..core.support import FIRM
from ..core.units import Array, to_hertz

_FIRM_COLOUR, _WEAK_COLOUR, _GUIDE_COLOUR, _BAR_COLOUR = "#009e73", "#cc79a7", "#bbbbbb", "#000000"
_PEN_UP = (np.nan, np.nan)
_INSET = 0.05  # of a target's length, left out at each end so that neighbours stay apart

Coloured = list[tuple[Trace, str]]


def _trace(name: str, points: Sequence[tuple[float, float]], style: str = "line") -> Trace:
    times, values = np.array(points, float).reshape(-1, 2).T
    return Trace(name, times, values, style)


def support_traces(model: Model, parameters: Parameters, start: float, end: float) -> Coloured:
    """Each row at the height of its support: a stem for a point, and a line for a stretch."""
    firm: list[tuple[float, float]] = []
    weak: list[tuple[float, float]] = []
    for layout in model.layouts:
        for row in parameters[layout.key]:
            first, last, support = row[layout.times[0]], row[layout.times[-1]], row["support"]
            inset = _INSET * (last - first)
            from_height = support if len(layout.times) == 2 else 0.0
            points = firm if support >= FIRM else weak
            points += [(first + inset, from_height), (last - inset, support), _PEN_UP]
    guide = _trace("", [(start, FIRM), (end, FIRM)], "dashed")
    return [
        (guide, _GUIDE_COLOUR),
        (_trace("firm", firm), _FIRM_COLOUR),
        (_trace("not firm", weak), _WEAK_COLOUR),
    ]


def _bars(
    model: Model, parameters: Parameters, name: str, place: float, convert: Callable[[Array], Array]
) -> list[tuple[float, float]]:
    """An upright bar for each interval of this value. `place` is 0 at a row's start and 1 at its end."""
    points = []
    for layout in model.layouts:
        for row in parameters[layout.key]:
            if f"{name}_low" in row:
                stop = row[layout.times[-1]] - row.get("hold_end", 0.0)
                time = (1 - place) * row[layout.times[0]] + place * stop
                low, high = convert(np.array([row[f"{name}_low"], row[f"{name}_high"]]))
                points += [(time, low), (time, high), _PEN_UP]
    return points


def _as_intervals(points: Sequence[tuple[float, float]]) -> Coloured:
    return [(_trace("90% interval", points, "thin"), _BAR_COLOUR)] if points else []


def f0_intervals(model: Model, parameters: Parameters) -> Coloured:
    """A qTA target's height is that at its end."""
    of_points = _bars(model, parameters, "hz", 0, np.asarray)
    return _as_intervals(of_points + _bars(model, parameters, "height", 1, to_hertz))


def size_intervals(model: Model, parameters: Parameters) -> Coloured:
    of_phrases = _bars(model, parameters, "ap", 0, np.asarray)
    return _as_intervals(of_phrases + _bars(model, parameters, "aa", 0.5, np.asarray))
