"""The original algorithm. Times are in frames of 10 ms, values in Hz with 0 for unvoiced."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import runs
from ...core.options import Settings
from ...core.units import FRAME_STEP, Array

_VOICED_ABOVE = 50.0
_EDGE_FRAMES = 4
_BLOCK = 4000


def _frames(seconds: float) -> int:
    return round(seconds / FRAME_STEP)


def _without_glitches(hz: Array, ratio: float) -> Array:
    cleaned = np.where(hz > _VOICED_ABOVE, hz, 0.0)
    # In order, so that a frame just dropped counts as a low neighbour of the next.
    for frame in np.flatnonzero(hz[1:-1] > hz[2:] * (1 + ratio)) + 1:
        if cleaned[frame] > cleaned[frame - 1] * (1 + ratio):
            cleaned[frame] = 0
    return cleaned


def _parabolas(windows: Array, threshold: float) -> Array:
    """Coefficients for each window, refitted without the frames that dip too far under it. NaN if none."""
    lag = np.arange(windows.shape[1]) - windows.shape[1] // 2
    powers = lag.astype(float) ** np.arange(5)[:, None]
    kept = windows > 0
    coefficients = np.full((len(windows), 3), np.nan)
    active = np.arange(len(windows))
    while active.size:
        coefficients[active] = np.nan
        active = active[kept[active].sum(axis=1) >= 3]
        values, use = windows[active], kept[active]
        normal = (use @ powers.T)[:, np.add.outer(range(3), range(3))]
        coefficients[active] = np.linalg.solve(normal, ((values * use) @ powers[:3].T)[..., None])[..., 0]
        dropped = use & (coefficients[active] @ powers[:3] > threshold * values)
        kept[active] = use & ~dropped
        active = active[dropped.any(axis=1)]
    return coefficients


def candidates(hz: Array, settings: Settings) -> tuple[Array, Array]:
    """The vertex of the parabola around each frame, NaN where it is out of reach or range."""
    width = _frames(settings["window"])
    windows = sliding_window_view(np.pad(hz, width // 2), width // 2 * 2 + 1)
    blocks = [
        _parabolas(windows[first : first + _BLOCK], settings["threshold"])
        for first in range(0, hz.size, _BLOCK)
    ]
    level, slope, curvature = np.concatenate(blocks).T
    lag = -slope / np.where(np.abs(curvature) > 1e-9, 2 * curvature, np.nan)
    value = level + slope * lag / 2
    usable = (np.abs(lag) < width) & (value > settings["min_hz"]) & (value < settings["max_hz"])
    return np.where(usable, np.arange(hz.size) + lag, np.nan), np.where(usable, value, np.nan)


def _cuts(times: Array, values: Array, half: int) -> list[int]:
    """The frames at which the candidates to the left differ most from those to the right."""
    index = np.arange(times.size)
    sums = np.pad(
        np.cumsum([~np.isnan(times), np.nan_to_num(times), np.nan_to_num(values)], axis=1), ((0, 0), (1, 0))
    )
    left = sums[:, index + 1] - sums[:, np.maximum(index - half, 0)]
    right = sums[:, np.maximum(np.minimum(index + half, times.size - 1), index + 1)] - sums[:, index + 1]
    both = (left[0] > 0) & (right[0] > 0)
    if not both.any():
        return []
    distances = np.abs(left[1:, both] / left[0, both] - right[1:, both] / right[0, both])
    combined = np.zeros(times.size)
    combined[both] = (distances / (distances.mean(axis=1, keepdims=True) + 1e-9)).mean(axis=0)
    combined = np.round(combined, 7)
    return [first + int(np.argmax(combined[first:last])) for first, last in runs(combined > 1)]


def _averaged(times: Array, values: Array) -> list[float] | None:
    """Time, Hz and count of the candidates within one standard deviation of their mean."""
    times, values = times[~np.isnan(times)], values[~np.isnan(times)]
    if not times.size:
        return None
    near = np.ones(times.size, bool)
    for series in (times, values):
        deviation = np.abs(series - series.sum() / series.size)
        near &= deviation <= np.sqrt(deviation @ deviation / series.size) + 1e-7
    count = int(near.sum())
    return [times[near].sum() / count, values[near].sum() / count, count] if count else None


def _thinned(targets: list[list[float]], distance: float, ratio: float | None) -> list[list[float]]:
    """Of two targets too close in time the better supported stays, unless they agree well enough to average."""
    kept: list[list[float]] = []
    for target in targets:
        if not kept or target[0] - kept[-1][0] >= distance:
            kept.append(target)
        elif ratio is not None and abs(target[1] - kept[-1][1]) / kept[-1][1] < ratio:
            kept[-1] = [(kept[-1][0] + target[0]) / 2, (kept[-1][1] + target[1]) / 2, kept[-1][2] + target[2]]
        elif target[2] > kept[-1][2]:
            kept[-1] = target
    return kept


def _edge_target(hz: Array, inner: list[float], edge: int) -> list[float]:
    """The target that lets the spline pass through the frames between `inner` and the edge of voicing."""
    vertex = int(inner[0])
    frames = np.arange(min(vertex, edge), max(vertex, edge) + 1)
    frames = frames[hz[frames] > 0]
    squares = (frames - vertex).astype(float) ** 2
    curvature = squares @ (hz[frames] - inner[1]) / (squares @ squares)
    return [2 * edge - inner[0], inner[1] + 2 * curvature * (edge - inner[0]) ** 2]


def classic_targets(hz: Array, settings: Settings) -> Array:
    """Rows of time and Hz for one stretch of speech."""
    hz = _without_glitches(hz, settings["glitch"])
    voiced = np.flatnonzero(hz)
    times, values = candidates(hz, settings)
    edges = [0, *_cuts(times, values, _frames(settings["reduction_window"]) // 2), hz.size]
    parts = (_averaged(times[a:b], values[a:b]) for a, b in zip(edges, edges[1:], strict=False))
    ordered = _thinned([part for part in parts if part], 1e-9, None)
    targets = [
        t[:2] for t in _thinned(ordered, settings["least_distance"] / FRAME_STEP, settings["least_ratio"])
    ]
    targets = [t for t, after in zip(targets, [*targets[1:], [np.inf]], strict=False) if t[0] < after[0]]
    if not targets:
        return np.array([[voiced.mean(), np.median(hz[voiced])]] if voiced.size else []).reshape(-1, 2)
    if voiced[0] + _EDGE_FRAMES < targets[0][0] < hz.size:
        targets.insert(0, _edge_target(hz, targets[0], voiced[0]))
    if 0 <= targets[-1][0] < voiced[-1] - _EDGE_FRAMES:
        targets.append(_edge_target(hz, targets[-1], voiced[-1]))
    found = np.array(sorted(targets))
    found[:, 1] = np.clip(found[:, 1], 20.0, 2 * settings["max_hz"])
    return found
