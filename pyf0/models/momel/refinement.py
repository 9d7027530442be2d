"""Moving targets to where they fit best, by robust least squares in semitones."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...core.units import ST_PER_NEPER, Array
from ...prepare.frames import Frames
from ..solver import Problem, Solution
from .spline import blend

_NOISE = 1.0 / ST_PER_NEPER
_ROBUST = 1.5 / ST_PER_NEPER
_TIME_SD, _VALUE_SD = 0.1, 0.2
_CLOSEST = 0.03
_MARGIN = 0.25  # in log F0 beyond the measured range
# A target that saves less than this (a frame that is a semitone off costs 1/2) is of no use.
_USELESS = 5.0
_INDISPENSABLE = 45.0  # a target that saves this much is never dropped for the sake of the count
_WINDOW, _KEPT = 30, 24


def _predict(x: Array, times: Array) -> tuple[Array, Callable[[], Array]]:
    at, hz = x[: x.size // 2], np.exp(x[x.size // 2 :])
    before, position, weight = blend(at, times)
    rise = hz[before + 1] - hz[before]
    curve = hz[before] + weight * rise

    def jacobian() -> Array:
        rows, frame = np.zeros((times.size, x.size)), np.arange(times.size)
        slope = 4 * np.minimum(position, 1 - position) * rise / np.maximum(at[before + 1] - at[before], 1e-9)
        rows[frame, before], rows[frame, before + 1] = slope * (position - 1), -slope * position
        rows[frame, at.size + before], rows[frame, at.size + before + 1] = (
            (1 - weight) * hz[before],
            weight * hz[before + 1],
        )
        return rows / curve[:, None]

    return np.log(curve), jacobian


class _Window:
    """Targets (rows of seconds and log Hz) that may move between `earliest` and `latest`."""

    def __init__(self, frames: Frames, earliest: float, latest: float, pinned: tuple[int, int]) -> None:
        self.frames, self.earliest, self.latest, self.pinned = frames, earliest, latest, pinned

    def solve(self, targets: Array, tolerance: float) -> tuple[Array, Solution]:
        frames, count, start = self.frames, len(targets), targets.T.ravel()
        low = np.repeat([self.earliest, frames.log_hz.min() - _MARGIN], count)
        high = np.repeat([self.latest, frames.log_hz.max() + _MARGIN], count)
        fixed = np.tile((np.arange(count) < self.pinned[0]) | (np.arange(count) >= count - self.pinned[1]), 2)
        problem = Problem(
            lambda x: _predict(x, frames.times),
            observed=frames.log_hz,
            weights=frames.trust / _NOISE**2,
            prior_mean=np.concatenate([targets[:, 0], np.interp(targets[:, 0], frames.times, frames.log_hz)]),
            prior_sd=np.repeat([_TIME_SD, _VALUE_SD], count),
            low=np.where(fixed, start, low),
            high=np.where(fixed, start, high),
            robust=_ROBUST,
            chain=np.arange(count),
            gaps=np.clip(np.diff(targets[:, 0]), 1e-3, _CLOSEST),
        )
        solution = problem.solve(start, tolerance, iterations=12)
        return solution.x.reshape(2, -1).T, solution

    def losses(self, targets: Array, fit: Solution) -> Array:
        """What dropping each target would cost once its two neighbours have made up for it."""
        times, count = self.frames.times, len(targets)
        at, hz = targets[:, 0], np.exp(targets[:, 1])
        full = fit.jacobian()
        losses = np.full(count, np.inf)
        if count < 3:
            return losses
        weights = self.frames.trust / _NOISE**2 / np.maximum(np.abs(fit.residual) / _ROBUST, 1)
        # Every second target can be left out at once, since their stretches do not meet.
        for parity in (0, 1):
            gone = np.arange(parity, count, 2)
            kept = np.setdiff1d(np.arange(count), gone[(gone > 0) & (gone < count - 1)])
            before, _, weight = blend(at[kept], times)
            error = self.frames.log_hz - np.log(hz[kept][before] + weight * np.diff(hz[kept])[before])
            inner = np.flatnonzero(np.diff(kept) == 2)
            worse = np.bincount(before, weights * (error**2 - fit.residual**2), kept.size) / 2
            losses[kept[inner] + 1] = worse[inner]
        for end, neighbour in ((0, 1), (-1, -2)):
            outer = np.abs(full[:, count + end % count]) > 0
            flat = self.frames.log_hz[outer] - targets[neighbour, 1]
            losses[end] = weights[outer] @ (flat**2 - fit.residual[outer] ** 2) / 2
        losses[: self.pinned[0]] = losses[count - self.pinned[1] :] = np.inf
        return losses

    def worst_place(self, targets: Array, fit: Solution) -> Array:
        """A new target where the error, smoothed over 70 ms, is largest."""
        times = self.frames.times
        misfit = np.clip(fit.residual, -3 * _ROBUST, 3 * _ROBUST) * self.frames.trust
        error = np.convolve(misfit, np.hanning(9))[4:-4] / 4
        free = np.abs(times[:, None] - targets[:, 0]).min(axis=1) >= _CLOSEST
        free &= (times > self.earliest) & (times < self.latest)
        worst = int(np.argmax(np.abs(error) * free))
        return np.array([[times[worst], self.frames.log_hz[worst] - fit.residual[worst] + error[worst]]])[
            : int(free.any())
        ]


def _with(targets: Array, more: Array) -> Array:
    joined = np.vstack([targets, more])
    return joined[np.argsort(joined[:, 0])]


def _improve(window: _Window, targets: Array, trade: bool, surplus: int) -> Array:
    targets, fit = window.solve(targets, 0.1 if trade else 0.005)
    for _ in range(surplus):
        losses = window.losses(targets, fit)
        if losses.min() < _INDISPENSABLE:
            targets, fit = window.solve(np.delete(targets, np.argmin(losses), axis=0), 0.5)
    failures = 0
    for _ in range(len(targets) * trade):
        losses = window.losses(targets, fit)
        ranked = np.argsort(losses, kind="stable")
        if not np.isfinite(losses[ranked[failures]]):
            break
        fewer = np.delete(targets, ranked[failures], axis=0)
        trial, trial_fit = window.solve(_with(fewer, window.worst_place(targets, fit)), 0.5)
        useless = losses[ranked[failures]] < _USELESS
        # A trade for a useless target has to beat simply dropping it.
        if trial_fit.cost < fit.cost + (losses[ranked[failures]] - _USELESS if useless else -1.0):
            targets, fit = trial, trial_fit
        elif useless:
            targets, fit = window.solve(fewer, 0.5)
        elif (failures := failures + 1) == 2:
            break
    return targets


def refine(
    targets: Array,
    frames: Frames,
    earliest: float,
    latest: float,
    trade: bool,
    surplus: int,
    pinned: tuple[bool, bool] = (False, False),
) -> Array:
    """Rows of seconds and Hz for one stretch of speech, less the `surplus` least useful, in windows if it is long.

    `pinned` says whether the first and the last target stay as they are.
    """
    if len(targets) < 2 or not frames.times.size:
        return targets
    waiting = np.column_stack([targets[:, 0], np.log(targets[:, 1])])
    done: list[Array] = []
    while True:
        inner, later = waiting[:_WINDOW], waiting[_WINDOW:]
        first, last = inner[0, 0] if done else earliest, inner[-1, 0] if later.size else latest
        near = frames.between(first, last + 1e-6)
        if near.times.size:
            ends = int(pinned[0] or bool(done)), int(pinned[1] or later.size > 0)
            inner = _improve(_Window(near, first, last, ends), inner, trade, surplus)
            surplus = 0
        if not later.size:
            result = np.vstack([*done, inner])
            return np.column_stack([result[:, 0], np.exp(result[:, 1])])
        settled = max(len(inner) - (_WINDOW - _KEPT), 1)
        done.append(inner[:settled])
        waiting = np.vstack([inner[settled:], later])
