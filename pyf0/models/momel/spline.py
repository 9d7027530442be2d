"""MOMEL's quadratic spline, and pyf0's refinement of its targets by least squares."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...core.units import ST_PER_NEPER, Array
from ...tracking.frames import Frames
from ..solver import Problem, Solution

# ------------------------------------------------------------------------------------------------------------
# The quadratic spline: between two targets, two half-parabolas that are flat at the targets.


def blend(at: Array, times: Array) -> tuple[Array, Array, Array]:
    """Return, for each time, the target before it, its place from -1/2 there to 1/2 at the next, and that
    one's weight.
    """
    number = np.interp(times, at, np.arange(at.size, dtype=float))
    before = np.minimum(number, at.size - 2).astype(int)
    place = number - before - 0.5
    return before, place, 0.5 + place * (2.0 - 2.0 * np.abs(place))


def spline(at: Array, hz: Array, times: Array) -> Array:
    """Return Hz at `times`, for targets of `hz` at the times `at`. Level before the first and after the last."""
    if at.size == 1 or not times.size:
        return np.full(times.size, hz[0])
    before, _, weight = blend(at, times)
    return hz[before] + weight * (hz[1:] - hz[:-1])[before]


# ------------------------------------------------------------------------------------------------------------
# The least-squares problem of a few targets: where they fit best, what each is worth, and where one is missing.
# Targets are rows of seconds and log Hz. In a cost, a frame that is a semitone off counts 1/2.

_NOISE = 1.0 / ST_PER_NEPER  # log F0; microprosody puts a frame about a semitone off the melody
_ROBUST = 1.5 / ST_PER_NEPER  # log F0; a larger error is likely a consonant's, so it is not squared
_TIME_SD = 0.1  # s; width of the prior that keeps a target near where it was, about half a syllable
_VALUE_SD = 0.2  # log F0, 3.5 st; width of the prior that keeps a target near the measured F0
_CLOSEST = 0.03  # s between targets; closer ones would describe a jump, not a movement
_LEAST_GAP = 1e-3  # s; targets that start closer than _CLOSEST may stay so, but never coincide
_LEAST_SPAN = 1e-9  # s; two targets at the same time must not divide by zero
_MARGIN = 0.22  # log F0, 3.8 st; a peak in a voiceless consonant may lie this far beyond the measured range
_ITERATIONS = 12  # enough for targets that start near their place
_LARGEST_MISFIT = 3 * _ROBUST  # so that one wild frame does not attract a new target
_SMOOTHING_REACH = 4  # frames on either side; an error has to last about 70 ms to deserve a target
_SMOOTHING = np.hanning(2 * _SMOOTHING_REACH + 1)  # sums to _SMOOTHING_REACH


def _predict(times: Array, unknowns: Array) -> tuple[Array, Callable[[], Array]]:
    """Return the spline in log Hz, and its derivatives. `unknowns` holds all the targets' times, then their log Hz."""
    count = unknowns.size // 2
    at, hz = unknowns[:count], np.exp(unknowns[count:])
    before, place, weight = blend(at, times)
    rises = hz[1:] - hz[:-1]
    left = hz[before]
    curve = left + weight * rises[before]

    def jacobian() -> Array:
        steepest = 2.0 * rises / np.maximum(at[1:] - at[:-1], _LEAST_SPAN)  # Hz a second
        slope = (1.0 - 2.0 * np.abs(place)) * steepest[before] / curve
        by_time = slope * (place - 0.5)
        by_value = (1.0 - weight) * left / curve
        # Moving both targets moves the curve as a whole, which gives the derivatives by the later one.
        derivatives = np.zeros(times.size * unknowns.size)
        cells = np.arange(0, derivatives.size, unknowns.size) + before
        derivatives[cells] = by_time
        derivatives[1:][cells] = -slope - by_time
        derivatives[count:][cells] = by_value
        derivatives[count + 1 :][cells] = 1.0 - by_value
        return derivatives.reshape(times.size, -1)

    return np.log(curve), jacobian


@dataclass(frozen=True, eq=False)
class TargetWindow:
    """Frames, and the times between which their targets may move. A pinned target stays as it is."""

    frames: Frames
    earliest: float
    latest: float
    first_is_pinned: bool
    last_is_pinned: bool

    @cached_property
    def _weights(self) -> Array:
        return self.frames.trust / _NOISE**2

    @cached_property
    def _limits(self) -> Array:
        """The lowest time and log Hz, and the highest."""
        log_hz = self.frames.log_hz
        return np.array([[self.earliest, log_hz.min() - _MARGIN], [self.latest, log_hz.max() + _MARGIN]])

    @cached_property
    def _pinned(self) -> list[int]:
        return [0] * self.first_is_pinned + [-1] * self.last_is_pinned

    def solve(self, targets: Array, tolerance: float) -> tuple[Array, Solution]:
        """Return the targets moved to where they fit best, and their fit."""
        frames, count = self.frames, len(targets)
        at = targets[:, 0]
        start = targets.T.ravel()
        low, high = self._limits.repeat(count, axis=1)
        for index in self._pinned:
            both = slice(index % count, None, count)
            low[both] = high[both] = targets[index]
        problem = Problem(
            partial(_predict, frames.times),
            observed=frames.log_hz,
            weights=self._weights,
            prior_mean=np.concatenate([at, np.interp(at, frames.times, frames.log_hz)]),
            prior_sd=np.array([_TIME_SD, _VALUE_SD]).repeat(count),
            low=low,
            high=high,
            robust=_ROBUST,
            chain=np.arange(count),
            gaps=np.minimum(np.maximum(at[1:] - at[:-1], _LEAST_GAP), _CLOSEST),
        )
        solution = problem.solve(start, tolerance, _ITERATIONS)
        return solution.x.reshape(2, -1).T, solution

    def losses(self, targets: Array, fit: Solution) -> Array:
        """Return what dropping each target would add to the cost. Infinite for one that has to stay."""
        count = len(targets)
        losses = np.full(count, np.inf)
        if count <= 2:
            return losses
        frames = self.frames
        at, hz = targets[:, 0], np.exp(targets[:, 1])
        weights = self._weights / np.maximum(np.abs(fit.residual) / _ROBUST, 1) / 2
        squares = fit.residual**2

        # Every second inner target can be left out at once, since their stretches do not meet.
        for first_dropped in range(1, min(3, count - 1)):
            dropped = slice(first_dropped, count - 1, 2)
            kept = np.ones(count, bool)
            kept[dropped] = False
            levels = hz[kept]
            before, _, weight = blend(at[kept], frames.times)
            error = frames.log_hz - np.log(levels[before] + weight * (levels[1:] - levels[:-1])[before])
            added_by_stretch = np.bincount(before, weights * (error**2 - squares), count)
            losses[dropped] = added_by_stretch[first_dropped - 1 :][: count - levels.size]

        # Without an outermost target, the spline is level beyond its neighbour.
        n_before, first_after = frames.times.searchsorted(at[1]), frames.times.searchsorted(at[-2], "right")
        for outermost, neighbour, beyond in ((0, 1, slice(n_before)), (-1, -2, slice(first_after, None))):
            error = frames.log_hz[beyond] - targets[neighbour, 1]
            losses[outermost] = weights[beyond].dot(error**2 - squares[beyond])
        losses[self._pinned] = np.inf
        return losses

    def missing_target(self, targets: Array, fit: Solution) -> Array:
        """Return one row for a new target where the smoothed error is largest, or none if there is no room."""
        times = self.frames.times
        has_room = np.abs(times - targets[:, :1]).min(axis=0) >= _CLOSEST
        has_room &= (times > self.earliest) & (times < self.latest)
        if not has_room.any():
            return np.empty((0, 2))
        misfit = np.minimum(np.maximum(fit.residual, -_LARGEST_MISFIT), _LARGEST_MISFIT) * self.frames.trust
        error = np.convolve(misfit, _SMOOTHING)[_SMOOTHING_REACH:-_SMOOTHING_REACH] / _SMOOTHING_REACH
        worst = (np.abs(error) * has_room).argmax()
        on_spline = self.frames.log_hz[worst] - fit.residual[worst]
        return np.array([[times[worst], on_spline + error[worst]]])


# ------------------------------------------------------------------------------------------------------------
# Refining targets by robust least squares in semitones, in overlapping windows if they are many.
# 1. Move the targets to where they fit best.
# 2. If there are more than the original algorithm would give, drop the least useful.
# 3. Trade the least useful target for a new one where the error is largest, for as long as that pays.
# In a cost, a frame that is a semitone off counts 1/2.

_USELESS = 5.0  # of cost; a target that saves less, as much as ten frames a semitone off, is of no use
_INDISPENSABLE = 45.0  # of cost; a target that saves this much is never dropped for the sake of the count
_LEAST_GAIN = 1.0  # of cost; a trade has to save this much, so that equals are not swapped back and forth
_MOST_FAILURES = 2  # trades that do not pay, after which the more useful targets are not tried
# Gains of cost at which the solver stops. Only a final solution has to be exact.
_FINAL_TOLERANCE = 0.005
_BEFORE_TRADING_TOLERANCE = 0.1
_TRIAL_TOLERANCE = 0.5
_WINDOW = 30  # targets solved at once; the time of a solution grows much faster than their number
_OVERLAP = 6  # of these are solved again in the next window, with what follows them
_INCLUSIVE = 1e-6  # s; takes in a frame that lies on the window's end


def refine(
    targets: Array,
    frames: Frames,
    earliest: float,
    latest: float,
    *,
    trade: bool = False,
    surplus: int = 0,
    pinned: tuple[bool, bool] = (False, False),
) -> Array:
    """Return rows of seconds and Hz for one stretch of speech, less the `surplus` least useful.

    `pinned` says whether the first and the last target stay as they are.
    """
    if len(targets) < 2 or not frames.times.size:
        return targets
    waiting = np.column_stack([targets[:, 0], np.log(targets[:, 1])])
    done: list[Array] = []
    while True:
        current, later = waiting[:_WINDOW], waiting[_WINDOW:]
        # Where a window meets another, its outermost target is pinned and bounds it.
        has_earlier, has_later = len(done) > 0, len(later) > 0
        start = current[0, 0] if has_earlier else earliest
        end = current[-1, 0] if has_later else latest
        near = frames.between(start, end + _INCLUSIVE)
        if near.times.size:
            window = TargetWindow(near, start, end, pinned[0] or has_earlier, pinned[1] or has_later)
            current = _improved(window, current, trade, surplus)
            surplus = 0
        if not has_later:
            at, log_hz = np.vstack([*done, current]).T
            return np.column_stack([at, np.exp(log_hz)])
        n_settled = max(len(current) - _OVERLAP, 1)
        done.append(current[:n_settled])
        waiting = np.vstack([current[n_settled:], later])


def _improved(window: TargetWindow, targets: Array, trade: bool, surplus: int) -> Array:
    targets, fit = window.solve(targets, _BEFORE_TRADING_TOLERANCE if trade else _FINAL_TOLERANCE)
    for _ in range(surplus):
        losses = window.losses(targets, fit)
        if losses.min() < _INDISPENSABLE:
            fewer = np.delete(targets, np.argmin(losses), axis=0)
            targets, fit = window.solve(fewer, _TRIAL_TOLERANCE)
    return _traded(window, targets, fit) if trade else targets


def _traded(window: TargetWindow, targets: Array, fit: Solution) -> Array:
    failures, surveyed = 0, None
    for _ in range(len(targets)):
        if fit is not surveyed:  # a failed trade changes nothing
            losses, missing, surveyed = window.losses(targets, fit), window.missing_target(targets, fit), fit
        weakest = losses.argsort(kind="stable")[failures]
        loss = losses[weakest]
        if not np.isfinite(loss):
            break
        fewer = np.concatenate([targets[:weakest], targets[weakest + 1 :]])
        swapped = np.concatenate([fewer, missing])
        trial, trial_fit = window.solve(swapped[swapped[:, 0].argsort()], _TRIAL_TOLERANCE)
        is_useless = loss < _USELESS
        # A trade for a useless target has to beat simply dropping it.
        needed_gain = _USELESS - loss if is_useless else _LEAST_GAIN
        if trial_fit.cost < fit.cost - needed_gain:
            targets, fit = trial, trial_fit
        elif is_useless:
            targets, fit = window.solve(fewer, _TRIAL_TOLERANCE)
        else:
            failures += 1
            if failures == _MOST_FAILURES:
                break
    return targets
