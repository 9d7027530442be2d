"""The original algorithm, for one stretch of speech.

1. Drop the single frames that stick out above their neighbours.
2. Around each frame, fit a parabola that rides over consonantal dips. Its vertex is a candidate target.
3. Cut the row of candidates where those to the left differ most from those to the right.
4. Average the candidates of each part into one target, and merge targets that lie too close.
5. Add a target at either end if the speech goes on beyond the outermost one.

Times are in frames of 10 ms, values in Hz with 0 for unvoiced.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import runs
from ...core.options import Settings
from ...core.units import FRAME_STEP, Array

VOICED_ABOVE = 50.0  # Hz; the original takes anything lower for unvoiced
_EDGE_FRAMES = 4  # speech that goes on for longer beyond the outermost target gets another
_LOWEST_TARGET = 20.0  # Hz; a target at the edge is extrapolated, and could fall below zero
_HIGHEST_OVER_MAX = 2  # times `max_hz`, for the same reason
_N_COEFFICIENTS = 3  # of a parabola, and so the fewest frames that fix one
_BLOCK = 4000  # windows fitted at once, which bounds the memory that a long recording takes
_NEGLIGIBLE = 1e-9  # a divisor or a distance this small is zero but for rounding
_TIE_DECIMALS = 7  # values that agree this far are equal, so that rounding decides nothing
_TIE = 1e-7  # the same, as a difference


class _Target(NamedTuple):
    frame: float
    hz: float
    support: int = 0  # how many candidates it stands for


def classic_targets(hz: Array, settings: Settings) -> Array:
    """Rows of time and Hz for one stretch of speech."""
    hz = _without_glitches(hz, settings["glitch"])
    voiced = np.flatnonzero(hz)
    times, values = candidates(hz, settings)
    cuts = _cuts(times, values, _frames(settings["reduction_window"]) // 2)
    averages = [
        _averaged(times[first:last], values[first:last]) for first, last in pairwise([0, *cuts, hz.size])
    ]
    targets = _merged([target for target in averages if target], settings)
    if not targets:
        return _level_target(hz, voiced)
    if voiced[0] + _EDGE_FRAMES < targets[0].frame < hz.size:
        targets.insert(0, _edge_target(hz, targets[0], voiced[0]))
    if 0 <= targets[-1].frame < voiced[-1] - _EDGE_FRAMES:
        targets.append(_edge_target(hz, targets[-1], voiced[-1]))
    found = np.array([[target.frame, target.hz] for target in sorted(targets)])
    found[:, 1] = np.clip(found[:, 1], _LOWEST_TARGET, _HIGHEST_OVER_MAX * settings["max_hz"])
    return found


def _frames(seconds: float) -> int:
    return round(seconds / FRAME_STEP)


def _without_glitches(hz: Array, ratio: float) -> Array:
    cleaned = np.where(hz > VOICED_ABOVE, hz, 0.0)
    above_next = np.flatnonzero(hz[1:-1] > hz[2:] * (1 + ratio)) + 1
    # In order, so that a frame just dropped counts as a low neighbour of the next.
    for frame in above_next:
        if cleaned[frame] > cleaned[frame - 1] * (1 + ratio):
            cleaned[frame] = 0
    return cleaned


def _parabolas(windows: Array, threshold: float) -> Array:
    """Coefficients for each window, refitted without the frames that dip too far under it. NaN if none."""
    lag = np.arange(windows.shape[1]) - windows.shape[1] // 2
    # Row i and column j of the least-squares equations hold the sum of lag ** (i + j).
    exponents = np.add.outer(range(_N_COEFFICIENTS), range(_N_COEFFICIENTS))
    powers = lag.astype(float) ** np.arange(exponents.max() + 1)[:, None]
    basis = powers[:_N_COEFFICIENTS]
    kept = windows > 0
    coefficients = np.full((len(windows), _N_COEFFICIENTS), np.nan)
    unsettled = np.arange(len(windows))
    while unsettled.size:
        coefficients[unsettled] = np.nan
        unsettled = unsettled[kept[unsettled].sum(axis=1) >= _N_COEFFICIENTS]
        hz, in_use = windows[unsettled], kept[unsettled]
        normal = (in_use @ powers.T)[:, exponents]
        right_side = (hz * in_use) @ basis.T
        coefficients[unsettled] = np.linalg.solve(normal, right_side[..., None])[..., 0]
        fitted = coefficients[unsettled] @ basis
        dropped = in_use & (fitted > threshold * hz)
        kept[unsettled] = in_use & ~dropped
        unsettled = unsettled[dropped.any(axis=1)]
    return coefficients


def candidates(hz: Array, settings: Settings) -> tuple[Array, Array]:
    """The vertex of the parabola around each frame, NaN where it is out of reach or range."""
    width = _frames(settings["window"])
    half = width // 2
    windows = sliding_window_view(np.pad(hz, half), 2 * half + 1)
    blocks = [
        _parabolas(windows[first : first + _BLOCK], settings["threshold"])
        for first in range(0, hz.size, _BLOCK)
    ]
    level, slope, curvature = np.concatenate(blocks).T
    lag = -slope / np.where(np.abs(curvature) > _NEGLIGIBLE, 2 * curvature, np.nan)
    value = level + slope * lag / 2
    usable = (np.abs(lag) < width) & (value > settings["min_hz"]) & (value < settings["max_hz"])
    return np.where(usable, np.arange(hz.size) + lag, np.nan), np.where(usable, value, np.nan)


def _cuts(times: Array, values: Array, half: int) -> list[int]:
    """The frames at which the candidates in the `half` frames to the left differ most from those to the right."""
    # Running totals of the candidates' number, time and Hz give any window's sums by one subtraction.
    totals = np.cumsum([~np.isnan(times), np.nan_to_num(times), np.nan_to_num(values)], axis=1)
    totals = np.pad(totals, ((0, 0), (1, 0)))
    frame = np.arange(times.size)
    first = np.maximum(frame - half, 0)
    middle = frame + 1
    last = np.maximum(np.minimum(frame + half, times.size - 1), middle)
    left = totals[:, middle] - totals[:, first]
    right = totals[:, last] - totals[:, middle]
    has_both = (left[0] > 0) & (right[0] > 0)
    if not has_both.any():
        return []
    left_means = left[1:, has_both] / left[0, has_both]
    right_means = right[1:, has_both] / right[0, has_both]
    distances = np.abs(left_means - right_means)
    # Time and Hz count alike once each distance is divided by its own mean, which makes the average 1.
    relative = distances / (distances.mean(axis=1, keepdims=True) + _NEGLIGIBLE)
    combined = np.zeros(times.size)
    combined[has_both] = np.round(relative.mean(axis=0), _TIE_DECIMALS)
    return [start + int(np.argmax(combined[start:end])) for start, end in runs(combined > 1)]


def _averaged(times: Array, values: Array) -> _Target | None:
    """The mean of the candidates that lie within one standard deviation of the mean, in time and in Hz."""
    exists = ~np.isnan(times)
    times, values = times[exists], values[exists]
    if not times.size:
        return None
    near = np.ones(times.size, bool)
    for series in (times, values):
        deviation = np.abs(series - series.sum() / series.size)
        standard_deviation = np.sqrt(deviation @ deviation / series.size)
        near &= deviation <= standard_deviation + _TIE
    count = int(near.sum())
    if not count:
        return None
    return _Target(times[near].sum() / count, values[near].sum() / count, count)


def _thinned(targets: list[_Target], distance: float, ratio: float) -> list[_Target]:
    """Of two targets too close in time the better supported stays, unless they agree well enough to average."""
    kept = targets[:1]
    for target in targets[1:]:
        previous = kept[-1]
        if target.frame - previous.frame >= distance:
            kept.append(target)
        elif abs(target.hz - previous.hz) / previous.hz < ratio:
            frame = (previous.frame + target.frame) / 2
            hz = (previous.hz + target.hz) / 2
            kept[-1] = _Target(frame, hz, previous.support + target.support)
        elif target.support > previous.support:
            kept[-1] = target
    return kept


def _merged(targets: list[_Target], settings: Settings) -> list[_Target]:
    """Targets that are in order and apart. Averages of neighbouring parts need be neither."""
    ordered = _thinned(targets, _NEGLIGIBLE, ratio=0)
    apart = _thinned(ordered, settings["least_distance"] / FRAME_STEP, settings["least_ratio"])
    return [target for target, following in pairwise(apart) if target.frame < following.frame] + apart[-1:]


def _level_target(hz: Array, voiced: Array) -> Array:
    """For a stretch in which no parabola turns: one target in the middle of its voicing, if it has any."""
    if not voiced.size:
        return np.empty((0, 2))
    return np.array([[voiced.mean(), np.median(hz[voiced])]])


def _edge_target(hz: Array, inner: _Target, edge: int) -> _Target:
    """The target that lets the spline pass through the frames between `inner` and the edge of voicing."""
    vertex = int(inner.frame)
    frames = np.arange(min(vertex, edge), max(vertex, edge) + 1)
    frames = frames[hz[frames] > 0]
    squares = (frames - vertex).astype(float) ** 2
    curvature = squares @ (hz[frames] - inner.hz) / (squares @ squares)
    # The spline follows that parabola halfway to the next target, so the target lies twice as far as the edge.
    return _Target(2 * edge - inner.frame, inner.hz + 2 * curvature * (edge - inner.frame) ** 2)
