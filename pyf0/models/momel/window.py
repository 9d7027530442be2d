"""The least-squares problem of a few targets: where they fit best, what each is worth, and where one is missing.

Targets are rows of seconds and log Hz. In a cost, a frame that is a semitone off counts 1/2.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.units import ST_PER_NEPER, Array
from ...prepare.frames import Frames
from ..solver import Problem, Solution
from .spline import blend, span_after

_NOISE = 1.0 / ST_PER_NEPER  # log F0; microprosody puts a frame about a semitone off the melody
_ROBUST = 1.5 / ST_PER_NEPER  # log F0; a larger error is likely a consonant's, so it is not squared
_TIME_SD = 0.1  # s; width of the prior that keeps a target near where it was, about half a syllable
_VALUE_SD = 0.2  # log F0, 3.5 st; width of the prior that keeps a target near the measured F0
_CLOSEST = 0.03  # s between targets; closer ones would describe a jump, not a movement
_LEAST_GAP = 1e-3  # s; targets that start closer than _CLOSEST may stay so, but never coincide
_MARGIN = 0.22  # log F0, 3.8 st; a peak in a voiceless consonant may lie this far beyond the measured range
_ITERATIONS = 12  # enough for targets that start near their place
_LARGEST_MISFIT = 3 * _ROBUST  # so that one wild frame does not attract a new target
_SMOOTHING_REACH = 4  # frames on either side; an error has to last about 70 ms to deserve a target
_SMOOTHING = np.hanning(2 * _SMOOTHING_REACH + 1)  # sums to _SMOOTHING_REACH


def _predict(unknowns: Array, times: Array) -> tuple[Array, Callable[[], Array]]:
    """The spline in log Hz, and its derivatives. `unknowns` holds all the targets' times, then their log Hz."""
    count = unknowns.size // 2
    at, hz = unknowns[:count], np.exp(unknowns[count:])
    before, position, weight = blend(at, times)
    after = before + 1
    rise = hz[after] - hz[before]
    curve = hz[before] + weight * rise

    def jacobian() -> Array:
        slope = 4 * np.minimum(position, 1 - position) * rise / span_after(at, before)  # Hz a second
        frame = np.arange(times.size)
        derivatives = np.zeros((times.size, unknowns.size))
        derivatives[frame, before] = slope * (position - 1)
        derivatives[frame, after] = -slope * position
        derivatives[frame, count + before] = (1 - weight) * hz[before]
        derivatives[frame, count + after] = weight * hz[after]
        return derivatives / curve[:, None]

    return np.log(curve), jacobian


@dataclass(frozen=True, eq=False)
class Window:
    """Frames, and the times between which their targets may move. A pinned target stays as it is."""

    frames: Frames
    earliest: float
    latest: float
    first_is_pinned: bool
    last_is_pinned: bool

    def _pinned(self, count: int) -> Array:
        pinned = np.zeros(count, bool)
        pinned[0] |= self.first_is_pinned
        pinned[-1] |= self.last_is_pinned
        return pinned

    def solve(self, targets: Array, tolerance: float) -> tuple[Array, Solution]:
        """The targets moved to where they fit best, and their fit."""
        frames, count = self.frames, len(targets)
        at = targets[:, 0]
        start = targets.T.ravel()
        low = np.repeat([self.earliest, frames.log_hz.min() - _MARGIN], count)
        high = np.repeat([self.latest, frames.log_hz.max() + _MARGIN], count)
        fixed = np.tile(self._pinned(count), 2)
        problem = Problem(
            lambda unknowns: _predict(unknowns, frames.times),
            observed=frames.log_hz,
            weights=frames.trust / _NOISE**2,
            prior_mean=np.concatenate([at, np.interp(at, frames.times, frames.log_hz)]),
            prior_sd=np.repeat([_TIME_SD, _VALUE_SD], count),
            low=np.where(fixed, start, low),
            high=np.where(fixed, start, high),
            robust=_ROBUST,
            chain=np.arange(count),
            gaps=np.clip(np.diff(at), _LEAST_GAP, _CLOSEST),
        )
        solution = problem.solve(start, tolerance, _ITERATIONS)
        return solution.x.reshape(2, -1).T, solution

    def losses(self, targets: Array, fit: Solution) -> Array:
        """What dropping each target would add to the cost. Infinite for one that has to stay."""
        count = len(targets)
        losses = np.full(count, np.inf)
        if count <= 2:
            return losses
        frames = self.frames
        at, hz = targets[:, 0], np.exp(targets[:, 1])
        weights = frames.trust / _NOISE**2 / np.maximum(np.abs(fit.residual) / _ROBUST, 1)

        # Every second inner target can be left out at once, since their stretches do not meet.
        for first_dropped in (1, 2):
            dropped = np.arange(first_dropped, count - 1, 2)
            kept = np.delete(np.arange(count), dropped)
            before, _, weight = blend(at[kept], frames.times)
            curve = hz[kept][before] + weight * np.diff(hz[kept])[before]
            error = frames.log_hz - np.log(curve)
            added_by_stretch = np.bincount(before, weights * (error**2 - fit.residual**2), kept.size) / 2
            losses[dropped] = added_by_stretch[np.flatnonzero(np.diff(kept) == 2)]

        # Without an outermost target, the spline is level beyond its neighbour.
        by_value = fit.jacobian()[:, count:]
        for outermost, neighbour in ((0, 1), (-1, -2)):
            affected = np.abs(by_value[:, outermost]) > 0
            error = frames.log_hz[affected] - targets[neighbour, 1]
            losses[outermost] = weights[affected] @ (error**2 - fit.residual[affected] ** 2) / 2
        losses[self._pinned(count)] = np.inf
        return losses

    def missing_target(self, targets: Array, fit: Solution) -> Array:
        """One row for a new target where the smoothed error is largest, or none if there is no room."""
        times = self.frames.times
        has_room = np.abs(times[:, None] - targets[:, 0]).min(axis=1) >= _CLOSEST
        has_room &= (times > self.earliest) & (times < self.latest)
        if not has_room.any():
            return np.empty((0, 2))
        misfit = np.clip(fit.residual, -_LARGEST_MISFIT, _LARGEST_MISFIT) * self.frames.trust
        error = np.convolve(misfit, _SMOOTHING)[_SMOOTHING_REACH:-_SMOOTHING_REACH] / _SMOOTHING_REACH
        worst = int(np.argmax(np.where(has_room, np.abs(error), 0)))
        on_spline = self.frames.log_hz[worst] - fit.residual[worst]
        return np.array([[times[worst], on_spline + error[worst]]])
