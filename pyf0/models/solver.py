"""Damped Gauss-Newton for the small, bounded, ordered problems that the fitters pose by the hundred.

1. Take the model as linear around the present values, and find the step to that problem's minimum.
2. Hold still whatever presses on a bound or on its neighbour.
3. Take the step if it lowers the cost. If not, damp it and try again (Levenberg and Marquardt's method).
4. Stop when a step gains next to nothing.

scipy's least_squares cannot keep times in order, and importing it alone takes longer than a whole fit.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..core.units import Array

MOST_ITERATIONS = 40  # a limit on time; the tolerance is what usually stops a solve

# Damping is a share of each entry's own curvature that is added to it.
_FIRST_DAMPING = 1e-3  # nearly a full step, since the fitters start near the answer
_DAMPING_RISE = 8  # times, after a step that failed
_DAMPING_FALL = 5  # times, after a step that gained; less than the rise, so that the two do not cycle
_MOST_DAMPING = 100  # if even so short a step fails, this is the minimum
_STIFFNESS = 1e6  # times an entry's curvature; holds it still without taking it out of the equations
_TOUCHING = 1e-9  # in the entry's own unit; this near a bound is on it

# The model's values at x, and a function that gives their Jacobian when it is needed.
Predictor = Callable[[Array], tuple[Array, Callable[[], Array]]]


class Solution(NamedTuple):
    x: Array
    cost: float
    residual: Array
    jacobian: Callable[[], Array]


@dataclass
class Problem:
    """Minimise half the weighted squared error plus half the squared distance from a Gaussian prior.

    Errors beyond `robust` count in proportion to their size, not its square. The entries `x[chain]` stay in
    order, each at least its entry of `gaps` after the one before.
    """

    predict: Predictor
    observed: Array
    weights: Array
    prior_mean: Array
    prior_sd: Array
    low: Array
    high: Array
    robust: float | Array = np.inf
    chain: Array = field(default_factory=lambda: np.empty(0, int))
    gaps: Array = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        self._precision = 1 / self.prior_sd**2
        self._touching_gaps = self.gaps + _TOUCHING
        # Less these offsets, the chain's entries need only be in order, with no gaps.
        self._offsets = np.concatenate([[0.0], self.gaps.cumsum()])[: self.chain.size]
        self._chain_low = np.maximum.accumulate(self.low[self.chain] - self._offsets)
        self._chain_high = _least_from_here_on(self.high[self.chain] - self._offsets)

    def solve(self, start: Array, tolerance: float = 0.01, iterations: int = MOST_ITERATIONS) -> Solution:
        """Minimise the cost until a step gains less than `tolerance`."""
        best = self.evaluate(self.feasible(start))
        damping = _FIRST_DAMPING
        for _ in range(iterations):
            curvature, downhill = self.normal_equations(best)
            diagonal = _diagonal_of(curvature)
            scale = diagonal.copy()
            self._hold_pressed(best.x, curvature, downhill)
            undamped = diagonal.copy()
            while True:
                diagonal[:] = undamped + damping * scale
                step = np.linalg.solve(curvature, downhill)
                trial = self.evaluate(self.feasible(best.x + step))
                if trial.cost < best.cost:
                    break
                damping = max(damping * _DAMPING_RISE, _FIRST_DAMPING)
                if damping > _MOST_DAMPING:
                    return best
            gain = best.cost - trial.cost
            best = trial
            if gain < tolerance:
                break
            damping /= _DAMPING_FALL
        return best

    def step_in(self, start: Array, free: Array) -> Array:
        """Take one full step in the `free` entries alone, which solves for them if the model is linear in them."""
        at = self.evaluate(self.feasible(start))
        curvature, downhill = self.normal_equations(at)
        x = at.x.copy()
        x[free] += np.linalg.solve(curvature[np.ix_(free, free)], downhill[free])
        return x

    def feasible(self, x: Array) -> Array:
        """Return a point near `x` that keeps the bounds and the chain's order."""
        x = np.minimum(np.maximum(x, self.low), self.high)
        if self.chain.size:
            gapless = x[self.chain] - self._offsets
            if not np.count_nonzero(gapless[1:] < gapless[:-1]):
                return x
            # Entries that have passed each other meet half-way.
            ordered = (np.maximum.accumulate(gapless) + _least_from_here_on(gapless)) / 2
            bounded = np.minimum(np.maximum(ordered, self._chain_low), self._chain_high)
            x[self.chain] = bounded + self._offsets
        return x

    def evaluate(self, x: Array) -> Solution:
        values, jacobian = self.predict(x)
        residual = self.observed - values
        # Huber's cost: half the square of an error up to `robust`, and linear beyond.
        size = np.abs(residual)
        capped = np.minimum(size, self.robust)
        error_cost = self.weights.dot(capped * (size - 0.5 * capped))
        strayed = x - self.prior_mean
        prior_cost = self._precision.dot(strayed * strayed) / 2
        return Solution(x, float(error_cost + prior_cost), residual, jacobian)

    def effective_weights(self, at: Solution) -> Array:
        """Return the weights, lowered for the errors beyond `robust`."""
        return self.weights / np.maximum(np.abs(at.residual) / self.robust, 1)

    def normal_equations(self, at: Solution) -> tuple[Array, Array]:
        """Return the curvature and the downhill direction."""
        jacobian = at.jacobian()
        weighted = jacobian * self.effective_weights(at)[:, None]
        curvature = weighted.T.dot(jacobian)
        _diagonal_of(curvature)[:] += self._precision
        downhill = at.residual.dot(weighted) + self._precision * (self.prior_mean - at.x)
        return curvature, downhill

    def _hold_pressed(self, x: Array, curvature: Array, downhill: Array) -> None:
        """Stiffen the directions in which a bound or a neighbour is being pressed on."""
        diagonal = _diagonal_of(curvature)
        stiffness = _STIFFNESS * diagonal
        room = np.where(downhill > 0, self.high - x, x - self.low)
        diagonal += stiffness * (room <= _TOUCHING)
        if self.chain.size < 2:
            return
        ordered = x[self.chain]
        # Few touch, so they are taken one by one.
        for link in (ordered[1:] - ordered[:-1] <= self._touching_gaps).nonzero()[0].tolist():
            first, second = self.chain[link], self.chain[link + 1]
            is_closing_in = downhill[first] / stiffness[first] > downhill[second] / stiffness[second]
            if is_closing_in:
                # A stiff spring between the two lets them move only together.
                spring = stiffness[first] + stiffness[second]
                curvature[first, first] += spring
                curvature[second, second] += spring
                curvature[first, second] -= spring
                curvature[second, first] -= spring


def _diagonal_of(square: Array) -> Array:
    """Return a view that can be written to."""
    return square.reshape(-1)[:: len(square) + 1]


def _least_from_here_on(values: Array) -> Array:
    return np.minimum.accumulate(values[::-1])[::-1]
