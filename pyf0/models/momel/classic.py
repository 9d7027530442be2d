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


def classic_targets(hz: Array, parts: list[slice], settings: Settings) -> list[Array]:
    """Return rows of time and Hz for each part of a track, as if it stood alone. Parts end where nothing is voiced."""
    hz = _without_glitches(hz, settings["glitch"])
    half = _frames(settings["window"]) // 2
    of_whole = _parabolas_along(hz, half, settings["threshold"])
    found = []
    for part in parts:
        first, last, _ = part.indices(hz.size)
        sees_other_speech = hz[max(first - half, 0) : first].any() or hz[last : last + half].any()
        parabolas = (
            _parabolas_along(hz[part], half, settings["threshold"]) if sees_other_speech else of_whole[part]
        )
        found.append(_targets(hz[part], *_candidates(parabolas, settings), settings))
    return found


def _targets(hz: Array, times: Array, values: Array, settings: Settings) -> Array:
    voiced = np.flatnonzero(hz)
    cuts = _cuts(times, values, _frames(settings["reduction_window"]) // 2)
    targets = _merged(_averaged(times, values, cuts), settings)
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


def _solved(lag_sums: Array, hz_sums: Array) -> Array:
    """Solve many parabolas' least-squares equations, by elimination.

    Row k holds the sums of lag^k, or of Hz times it.
    """
    count, lags, squares, cubes, fourths = lag_sums
    mean_lag, mean_square, mean_hz = lags / count, squares / count, hz_sums[0] / count
    # The sums about those means.
    lag_by_lag, lag_by_square = squares - lags * mean_lag, cubes - lags * mean_square
    square_by_square = fourths - squares * mean_square
    hz_by_lag, hz_by_square = hz_sums[1] - lags * mean_hz, hz_sums[2] - squares * mean_hz
    lean = lag_by_square / lag_by_lag
    curvature = (hz_by_square - lean * hz_by_lag) / (square_by_square - lean * lag_by_square)
    slope = hz_by_lag / lag_by_lag - lean * curvature
    return np.array([mean_hz - slope * mean_lag - curvature * mean_square, slope, curvature])


def _parabolas(windows: Array, threshold: float) -> Array:
    """Return coefficients for each window, refitted without the frames that dip too far under it. NaN if none."""
    lag = np.arange(windows.shape[1]) - windows.shape[1] // 2
    powers = lag.astype(float) ** np.arange(2 * _N_COEFFICIENTS - 1)[:, None]
    basis = powers[:_N_COEFFICIENTS]
    coefficients = np.full((len(windows), _N_COEFFICIENTS), np.nan)
    # Only the windows that have just lost a frame are fitted again. A lost frame is 0 Hz.
    unsettled = np.flatnonzero(windows.any(axis=1))
    hz = windows[unsettled]
    while unsettled.size:
        in_use = hz > 0
        sums = in_use.astype(float).dot(powers.T)
        sums[sums[:, 0] < _N_COEFFICIENTS] = np.nan
        coefficients[unsettled] = found = _solved(sums.T, basis.dot(hz.T)).T
        dropped = in_use & (found.dot(basis) > threshold * hz + _TIE)
        hz[dropped] = 0
        again = dropped.any(axis=1)
        unsettled, hz = unsettled[again], hz.compress(again, axis=0)
    return coefficients


def _parabolas_along(hz: Array, half: int, threshold: float) -> Array:
    """Return the coefficients of the parabola within `half` frames of each frame."""
    margin = np.zeros(half)
    windows = sliding_window_view(np.concatenate([margin, hz, margin]), 2 * half + 1)
    blocks = (windows[first : first + _BLOCK] for first in range(0, hz.size, _BLOCK))
    return np.concatenate([_parabolas(block, threshold) for block in blocks])


def _candidates(parabolas: Array, settings: Settings) -> tuple[Array, Array]:
    """Return the vertex of each frame's parabola, NaN where it is out of reach or range."""
    width = _frames(settings["window"])
    level, slope, curvature = parabolas.T
    lag = -slope / np.where(np.abs(curvature) > _NEGLIGIBLE, 2 * curvature, np.nan)
    value = level + slope * lag / 2
    usable = (np.abs(lag) < width) & (value > settings["min_hz"]) & (value < settings["max_hz"])
    return np.where(usable, np.arange(lag.size) + lag, np.nan), np.where(usable, value, np.nan)


def _cuts(times: Array, values: Array, half: int) -> list[int]:
    """Return the frames at which the candidates in the `half` frames to the left differ most from those to
    the right.
    """
    # Running totals of the candidates' number, time and Hz give any window's sums by one subtraction.
    exists = ~np.isnan(times)
    totals = np.zeros((3, times.size + 1))
    np.where(exists, [exists, times, values], 0).cumsum(axis=1, out=totals[:, 1:])
    frame = np.arange(times.size)
    first = np.maximum(frame - half, 0)
    last = np.maximum(np.minimum(frame + half, times.size - 1), frame + 1)
    left = totals[:, 1:] - totals.take(first, axis=1)
    right = totals.take(last, axis=1) - totals[:, 1:]
    has_both = (left[0] > 0) & (right[0] > 0)
    if not has_both.any():
        return []
    left, right = left.compress(has_both, axis=1), right.compress(has_both, axis=1)
    distances = np.abs(left[1:] / left[0] - right[1:] / right[0])
    # Time and Hz count alike once each distance is divided by its own mean, which makes the average 1.
    relative = distances / (distances.mean(axis=1, keepdims=True) + _NEGLIGIBLE)
    combined = np.zeros(times.size)
    combined[has_both] = np.round(relative.mean(axis=0), _TIE_DECIMALS)
    return [start + int(combined[start:end].argmax()) for start, end in runs(combined > 1)]


def _averaged(times: Array, values: Array, cuts: list[int]) -> list[_Target]:
    """Return, for each part, the mean of its candidates that lie within a standard deviation of the mean, in
    time and Hz.
    """
    frames = np.flatnonzero(~np.isnan(times))
    times, values = times[frames], values[frames]
    part = np.array(cuts, int).searchsorted(frames, side="right")
    size = np.bincount(part)[part]
    near = np.ones(frames.size, bool)
    for series in (times, values):
        deviation = np.abs(series - np.bincount(part, series)[part] / size)
        standard_deviation = np.sqrt(np.bincount(part, deviation**2)[part] / size)
        near &= deviation <= standard_deviation + _TIE
    sums = [np.bincount(part[near], series).tolist() for series in (times[near], values[near], None)]
    return [
        _Target(frame / count, hz / count, count) for frame, hz, count in zip(*sums, strict=True) if count
    ]


def _thinned(targets: list[_Target], distance: float, ratio: float) -> list[_Target]:
    """Thin out targets that are too close: average them if they agree, else keep the better supported."""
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
    """Return targets that are in order and apart. Averages of neighbouring parts need be neither."""
    ordered = _thinned(targets, _NEGLIGIBLE, ratio=0)
    apart = _thinned(ordered, settings["least_distance"] / FRAME_STEP, settings["least_ratio"])
    return [target for target, following in pairwise(apart) if target.frame < following.frame] + apart[-1:]


def _level_target(hz: Array, voiced: Array) -> Array:
    """Return, for a stretch in which no parabola turns, one target in the middle of its voicing, if it has any."""
    if not voiced.size:
        return np.empty((0, 2))
    return np.array([[voiced.mean(), np.median(hz[voiced])]])


def _edge_target(hz: Array, inner: _Target, edge: int) -> _Target:
    """Return the target that lets the spline pass through the frames between `inner` and the edge of voicing."""
    vertex = int(inner.frame)
    frames = np.arange(min(vertex, edge), max(vertex, edge) + 1)
    frames = frames[hz[frames] > 0]
    squares = (frames - vertex).astype(float) ** 2
    curvature = squares @ (hz[frames] - inner.hz) / (squares @ squares)
    # The spline follows that parabola halfway to the next target, so the target lies twice as far as the edge.
    return _Target(2 * edge - inner.frame, inner.hz + 2 * curvature * (edge - inner.frame) ** 2)
