"""What stands beside a model's error: the price of its parameters, and baselines with no model of intonation."""

from __future__ import annotations

import heapq
import math

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.fit import Fit
from ..core.labels import Layout, Row
from ..core.units import Array
from ..core.utterance import Utterance
from ..models import get_model

_BITS_A_PARAMETER = 4.0  # BIC's price, half of log2 n, for the 256 values of a sentence of five seconds
_VALUE_STEP = 0.02  # s; frames closer than this share most of their analysis window, and count as one value
_RESOLUTION = 0.5  # st; about the size of microprosody and tracking noise, so a closer fit earns little


def bits_per_second(rmse_st: float, n_parameters: int, n_frames: int, frame_step: float) -> float:
    """Return the length of a two-part description of the F0: the parameters, and then the error that they leave.

    The second part is never negative, so what extra parameters can save is bounded, and their price is not.
    """
    seconds = n_frames * frame_step
    for_parameters = _BITS_A_PARAMETER * n_parameters / seconds
    bits_a_value = math.log2(1 + (rmse_st / _RESOLUTION) ** 2) / 2
    return for_parameters + bits_a_value / max(frame_step, _VALUE_STEP)


def _reaches(layout: Layout, rows: list[Row]) -> list[tuple[float, float]]:
    """Return the stretch of time that each command or target shapes most."""
    starts = [row[layout.times[0]] for row in rows]
    if len(layout.times) == 2:
        return [(start, row[layout.times[1]]) for start, row in zip(starts, rows, strict=True)]
    following = [*starts[1:], math.inf]
    # An impulse acts only on what follows, whereas a target is approached from the one before.
    is_impulse = layout.key.endswith("commands")
    return list(zip(starts if is_impulse else [-math.inf, *starts], following, strict=False))


def _shapes_scored_speech(reach: tuple[float, float], times: Array, scored: Array) -> bool:
    first, last = np.searchsorted(times, reach)
    # With no voiced frame of its own, as in a voiceless syllable, it acts on the next one.
    return bool(scored[first : max(last, first + 1)].any())


def parameters_on(fit: Fit, times: Array, scored: Array) -> int:
    """Return the free parameters, less those of commands and targets that lie in speech which is not scored.

    `times` are those of all voiced frames, and `scored` marks the ones in the error.
    """
    if scored.all():
        return fit.metrics.n_parameters
    model, parameters = get_model(fit.model), dict(fit.parameters)
    for layout in model.layouts:
        rows = parameters[layout.key]
        parameters[layout.key] = [
            row
            for row, reach in zip(rows, _reaches(layout, rows), strict=False)
            if _shapes_scored_speech(reach, times, scored)
        ]
    return model.count_parameters(parameters, fit.settings)


def straight_lines(seen: Utterance, times: Array) -> Array:
    """Hz on the lines, straight in semitones, that join the voiced frames."""
    voiced = seen.contour.only_voiced()
    if not voiced.times.size:
        raise Pyf0Error("No frame is voiced.")
    return np.exp(np.interp(times, voiced.times, np.log(voiced.hz)))


def _by_importance(times: list[float], hz: list[float]) -> list[int]:
    """Return the numbers of the points, with the two ends first and last the one that Stylize removes first."""
    last = len(times) - 1
    before = {point: point - 1 for point in range(last + 1)}
    after = {point: point + 1 for point in range(last + 1)}

    def distance(point: int) -> float:
        """Return how far the point lies from the line, straight in Hz, between its neighbours."""
        left, right = before[point], after[point]
        slope = (hz[right] - hz[left]) / (times[right] - times[left])
        return abs(math.log(hz[point] / (hz[left] + slope * (times[point] - times[left]))))

    remaining = {point: distance(point) for point in range(1, last)}
    queue = sorted((away, point) for point, away in remaining.items())
    removed = []
    while queue:
        away, point = heapq.heappop(queue)
        if remaining.get(point) != away:  # it is gone, or has had other neighbours since
            continue
        del remaining[point]
        removed.append(point)
        left, right = before[point], after[point]
        after[left], before[right] = right, left
        for neighbour in (left, right):
            if neighbour in remaining:
                remaining[neighbour] = distance(neighbour)
                heapq.heappush(queue, (remaining[neighbour], neighbour))
    return [0, last, *reversed(removed)]


class Stylizer:
    """Praat's Stylize in semitones, stopped at a number of points.

    Praat removes the point nearest to the line between its neighbours until none is within a resolution. It
    cannot be asked for a number of points, and a search for the resolution is too slow for a long recording.
    """

    def __init__(self, voiced: Contour) -> None:
        self.voiced = voiced
        self.order = _by_importance(voiced.times.tolist(), voiced.hz.tolist())

    def hz(self, n_parameters: int) -> Array:
        """Return the stylisation at each frame. A point takes two parameters, and the baseline gets any odd one."""
        n_points = max(math.ceil(n_parameters / 2), 2)
        kept = np.unique(self.order[:n_points])
        return np.interp(self.voiced.times, self.voiced.times[kept], self.voiced.hz[kept])
