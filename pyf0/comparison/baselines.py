"""What can be had with no model of intonation: straight lines through the frames, and Praat's Stylize."""

from __future__ import annotations

import heapq
import math

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.units import Array
from ..core.utterance import Utterance


def straight_lines(seen: Utterance, times: Array) -> Array:
    """Hz on the lines, straight in semitones, that join the voiced frames."""
    voiced = seen.contour.only_voiced()
    if not voiced.times.size:
        raise Pyf0Error("No frame is voiced.")
    return np.exp(np.interp(times, voiced.times, np.log(voiced.hz)))


def _by_importance(times: list[float], hz: list[float]) -> list[int]:
    """The numbers of the points, with the two ends first and last the one that Stylize removes first."""
    last = len(times) - 1
    before = {point: point - 1 for point in range(last + 1)}
    after = {point: point + 1 for point in range(last + 1)}

    def distance(point: int) -> float:
        """How far the point lies from the line, straight in Hz, between its neighbours."""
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
        """The stylisation at each frame. A point takes two parameters, and the baseline gets any odd one."""
        n_points = max(math.ceil(n_parameters / 2), 2)
        kept = np.unique(self.order[:n_points])
        return np.interp(self.voiced.times, self.voiced.times[kept], self.voiced.hz[kept])
