"""The solver's damped Gauss-Newton steps, adapted to commands, so that they need half as many.

A response is linear in a command's time for some 30 ms only, and tone commands often run into each other. So
times have a damping of their own, and a step that would pass a limit is solved again with that limit held.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np

from ...core.units import Array
from ..solver import MOST_ITERATIONS, Problem, Solution
from .slopes import Columns, Slopes

# Damping is curvature that is added to an entry's own. These two are scaled up and down together.
_DAMPING_SHARE = 1e-3  # of each entry's curvature
_TIME_DAMPING = 1 / 0.03**2  # 1/s**2; as if a time were known to 30 ms
_DAMPING_RISE = 4.0  # times, after a step that failed
_DAMPING_FALL = 2.0  # times, after a step that gained
_MOST_FAILURES = 5  # in a row; if even so short a step fails, this is the minimum
# A time that turns back has overshot. It gets this share of its curvature, and twice what it had.
_SWING_DAMPING = 0.2
_SWING_FALL = 3.0  # times, after a step that kept its direction

_STIFFNESS = 1e6  # times an entry's curvature; holds it at a limit without taking it out of the equations
_NUDGE = 1e-3  # share of a step; so little passes only the limits that are being pressed on
_SLIGHT = 2e-3  # s, Ap or Aa; a step that passes a limit by less is simply cut off there
_MOST_GAIN_LEFT = 4.0  # times the last step's gain; gains mostly halve with each step


@dataclass(kw_only=True)
class Descent(Problem):
    """`predict` must be an `Equation` with these `columns`, and `chain` their edges."""

    columns: Columns

    def descend(self, start: Array, tolerance: float, to_beat: float) -> Solution:
        """Stops when a step gains less than `tolerance`, or when the cost `to_beat` is out of reach."""
        best = self.evaluate(self.feasible(start))
        is_time = np.zeros(start.size, bool)
        is_time[self.columns.t0] = is_time[self.columns.edges] = True
        time_damping = _TIME_DAMPING * is_time
        damping, swing, last_step = 1.0, np.zeros(start.size), np.zeros(start.size)
        for _ in range(MOST_ITERATIONS):
            curvature, downhill = self.curvature_and_downhill(best)
            own = curvature.diagonal().copy()
            for _ in range(_MOST_FAILURES):
                added = (damping * _DAMPING_SHARE + swing) * own + damping * time_damping
                trial = self.evaluate(self._stepped(best.x, curvature, downhill, added))
                if trial.cost < best.cost:
                    break
                damping = max(damping * _DAMPING_RISE, 1.0)
            else:
                return best
            gain, step, best = best.cost - trial.cost, trial.x - best.x, trial
            if gain < tolerance or best.cost - _MOST_GAIN_LEFT * gain > to_beat:
                break
            damping /= _DAMPING_FALL
            turned_back = is_time & (step * last_step < -(_SLIGHT**2))
            swing = np.where(turned_back, 2 * swing + _SWING_DAMPING, swing / _SWING_FALL)
            last_step = step
        return best

    def with_best(self, start: Array, linear: Array) -> Array:
        """The vector with the best values for these entries, in which the contour is linear."""
        at = self.evaluate(self.feasible(start))
        curvature, downhill = self.curvature_and_downhill(at)
        x = at.x.copy()
        x[linear] += np.linalg.solve(curvature[linear][:, linear], downhill[linear])
        return self.feasible(x)

    def curvature_and_downhill(self, at: Solution) -> tuple[Array, Array]:
        curvature, downhill = cast(Slopes, at.jacobian).products(self.effective_weights(at), at.residual)
        curvature.ravel()[:: at.x.size + 1] += self._precision
        return curvature, downhill + self._precision * (self.prior_mean - at.x)

    def _stepped(self, x: Array, curvature: Array, downhill: Array, damping: Array) -> Array:
        own = curvature.diagonal()
        held, pull = curvature.copy(), downhill.copy()
        held.ravel()[:: x.size + 1] += damping
        stiffness = _STIFFNESS * own
        self._hold(x, x + _NUDGE * downhill / own, 0.0, held, pull, stiffness)
        goal = x + np.linalg.solve(held.T, pull)
        if self._hold(x, goal, _SLIGHT, held, pull, stiffness):
            goal = x + np.linalg.solve(held.T, pull)
        return self.feasible(goal)

    def _hold(
        self, x: Array, goal: Array, slack: float, curvature: Array, pull: Array, stiffness: Array
    ) -> bool:
        """Add stiff springs that tie `x` to the limits which `goal` passes by over `slack`. Are there any?"""
        flat, stride = curvature.ravel(), x.size + 1
        diagonal = flat[::stride]
        bounded = np.minimum(np.maximum(goal, self.low), self.high)
        is_outside = np.abs(bounded - goal) > slack
        any_outside = np.count_nonzero(is_outside)
        if any_outside:
            springs = stiffness * is_outside
            diagonal += springs
            pull += springs * (bounded - x)

        edges = goal[self.columns.edges]
        is_too_close = edges[1:] - edges[:-1] < self.gaps - slack
        any_too_close = np.count_nonzero(is_too_close)
        if any_too_close:
            first, last = self.columns.edges.start, self.columns.edges.stop - 1
            earlier, later = slice(first, last), slice(first + 1, last + 1)
            springs = (stiffness[earlier] + stiffness[later]) * is_too_close
            diagonal[earlier] += springs
            diagonal[later] += springs
            flat[1::stride][earlier] -= springs  # just above the diagonal
            flat[x.size :: stride][earlier] -= springs  # just below it
            closing = springs * (x[later] - x[earlier] - self.gaps)
            pull[earlier] += closing
            pull[later] -= closing
        return bool(any_outside or any_too_close)
