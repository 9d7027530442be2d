"""Damped Gauss-Newton for the small, bounded, ordered problems that the fitters pose by the hundred.

scipy's least_squares cannot keep times in order, and importing it alone takes longer than a whole fit.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..core.units import Array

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
    robust: float = np.inf
    chain: Array = field(default_factory=lambda: np.empty(0, int))
    gaps: Array = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        self._precision = 1 / self.prior_sd**2
        self._offsets = np.concatenate([[0.0], np.cumsum(self.gaps)])[: self.chain.size]
        self._chain_low = np.maximum.accumulate(self.low[self.chain] - self._offsets)
        self._chain_high = np.minimum.accumulate((self.high[self.chain] - self._offsets)[::-1])[::-1]

    def feasible(self, x: Array) -> Array:
        x = np.minimum(np.maximum(x, self.low), self.high)
        if self.chain.size:
            slack = x[self.chain] - self._offsets
            ordered = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
            x[self.chain] = np.minimum(np.maximum(ordered, self._chain_low), self._chain_high) + self._offsets
        return x

    def evaluate(self, x: Array) -> Solution:
        values, jacobian = self.predict(x)
        residual = self.observed - values
        size = np.abs(residual)
        capped = np.minimum(size, self.robust)
        cost = (
            self.weights @ (capped * (size - capped / 2)) + self._precision @ (x - self.prior_mean) ** 2 / 2
        )
        return Solution(x, float(cost), residual, jacobian)

    def effective_weights(self, at: Solution) -> Array:
        return self.weights / np.maximum(np.abs(at.residual) / self.robust, 1)

    def normal_equations(self, at: Solution) -> tuple[Array, Array, Array]:
        """The curvature, the downhill direction, and the weighted Jacobian."""
        jacobian = at.jacobian()
        weighted = jacobian * self.effective_weights(at)[:, None]
        curvature = weighted.T @ jacobian
        curvature.flat[:: at.x.size + 1] += self._precision
        return curvature, at.residual @ weighted + self._precision * (self.prior_mean - at.x), weighted

    def _hold_active(self, x: Array, curvature: Array, downhill: Array) -> None:
        """Stiffen the directions in which a bound or a neighbour is being pressed on."""
        stiffness = 1e6 * curvature.diagonal()
        held = np.flatnonzero(
            ((x <= self.low + 1e-9) & (downhill <= 0)) | ((x >= self.high - 1e-9) & (downhill >= 0))
        )
        curvature[held, held] += stiffness[held]
        if self.chain.size > 1:
            speed = (downhill / stiffness)[self.chain]
            pressed = np.flatnonzero((np.diff(x[self.chain]) <= self.gaps + 1e-9) & (speed[:-1] > speed[1:]))
            first, second = self.chain[pressed], self.chain[pressed + 1]
            tie = stiffness[first] + stiffness[second]
            curvature[first, first] += tie
            curvature[second, second] += tie
            curvature[first, second] -= tie
            curvature[second, first] -= tie

    def step_in(self, start: Array, free: Array) -> Array:
        """One full step in the `free` entries alone, which solves for them if the model is linear in them."""
        at = self.evaluate(self.feasible(start))
        curvature, downhill, _ = self.normal_equations(at)
        x = at.x.copy()
        x[free] += np.linalg.solve(curvature[np.ix_(free, free)], downhill[free])
        return x

    def solve(self, start: Array, tolerance: float = 0.01, iterations: int = 40) -> Solution:
        """Stops when a step gains less than `tolerance`."""
        best = self.evaluate(self.feasible(start))
        damping = 1e-3
        for _ in range(iterations):
            curvature, downhill, _ = self.normal_equations(best)
            scale = np.diag(curvature.diagonal())
            self._hold_active(best.x, curvature, downhill)
            while True:
                trial = self.evaluate(
                    self.feasible(best.x + np.linalg.solve(curvature + damping * scale, downhill))
                )
                if trial.cost < best.cost:
                    break
                damping = max(damping * 8, 1e-3)
                if damping > 100:
                    return best
            gain, best = best.cost - trial.cost, trial
            if gain < tolerance:
                break
            damping /= 5
        return best
