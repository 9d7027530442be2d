"""What a change of commands would do to a polished fit, foreseen without polishing again.

Near its optimum the fit is a linear regression. So the formulas for adding a regressor and for constraining
coefficients apply, and they allow for all the other parameters readjusting.
"""

from __future__ import annotations

import numpy as np

from ...core.units import Array
from ...prepare.frames import Frames
from .criteria import Criteria
from .equations import phrase_response, step_response
from .guide import Guide
from .polish import Columns, Polished

GRID_STEP = 0.03  # s between the times tried for a new command; polishing does the rest
_GRID_LEAD = 0.3  # s before the first frame, since commands come before their responses
_NEW_SIZE_SD = 0.3  # Ap or Aa; the prior on a new command, about as wide as a usual one is large


class Linearised:
    """A gain or a loss is a change in the fit's cost. A shape is a row with a value for each frame."""

    def __init__(self, fit: Polished, frames: Frames, criteria: Criteria, guide: Guide) -> None:
        self.commands = fit.commands
        self.criteria = criteria
        self.guide = guide
        self.columns = Columns(len(fit.commands.phrases), len(fit.commands.accents))
        grid = np.arange(frames.times[0] - _GRID_LEAD, frames.times[-1] + GRID_STEP / 2, GRID_STEP)
        earliest, latest = criteria.window
        self.grid = grid[(grid >= earliest) & (grid <= latest)]

        self._times = frames.times
        self._values = fit.solution.x
        self._residual = fit.solution.residual
        self._weights = fit.problem.effective_weights(fit.solution)
        curvature, _, self._weighted_jacobian = fit.problem.normal_equations(fit.solution)
        self._covariance = np.linalg.inv(curvature)

    def phrase_shapes(self, t0: Array) -> Array:
        return phrase_response(self._times - t0[:, None], self.commands.alpha)

    def step_shapes(self, edges: Array) -> Array:
        return step_response(self._times - edges[:, None], self.commands.beta, self.commands.gamma)

    def _project(self, shapes: Array) -> tuple[Array, Array, Array]:
        """Each shape's match with the residual, its overlap with each parameter, and how those would mimic it."""
        match = shapes @ (self._weights * self._residual)
        overlap = shapes @ self._weighted_jacobian
        return match, overlap, overlap @ self._covariance

    def adding(self, shapes: Array) -> tuple[Array, Array]:
        """The best size of each shape if it alone were added, and its gain."""
        match, overlap, mimicry = self._project(shapes)
        new_energy = shapes**2 @ self._weights - (overlap * mimicry).sum(axis=1)
        return _size_and_gain(match, new_energy)

    def adding_accents(self, onsets: Array, offsets: Array) -> tuple[Array, Array]:
        """The same for accent commands between these indices of the grid. Each is one step less another."""
        steps = self.step_shapes(self.grid)
        match, overlap, mimicry = self._project(steps)
        products = (steps * self._weights) @ steps.T - overlap @ mimicry.T
        new_energy = products[onsets, onsets] + products[offsets, offsets] - 2 * products[onsets, offsets]
        return _size_and_gain(match[onsets] - match[offsets], new_energy)

    def _loss(self, column: int, equal_to: int | None = None) -> float:
        """The cost of forcing a parameter to zero, or to the value of another."""
        contrast = np.zeros(self._values.size)
        contrast[column] = 1
        if equal_to is not None:
            contrast[equal_to] = -1
        difference = contrast @ self._values
        variance = contrast @ self._covariance @ contrast
        return float(difference**2 / variance / 2)

    def phrase_loss(self, index: int) -> float:
        """The cost of doing without this phrase command."""
        return self._loss(self.columns.ap.start + index)

    def accent_loss(self, index: int) -> float:
        """The cost of doing without this accent command."""
        return self._loss(self.columns.aa.start + index)

    def merge_loss(self, index: int) -> float:
        """The cost of giving this accent command and the next one size, and no gap between them."""
        size = self.columns.aa.start + index
        offset = self.columns.edges.start + 2 * index + 1
        return self._loss(size, equal_to=size + 1) + self._loss(offset, equal_to=offset + 1)


def _size_and_gain(match: Array, new_energy: Array) -> tuple[Array, Array]:
    """`new_energy` is the part of a shape's weighted squares that the present parameters cannot mimic."""
    size = match / (new_energy + 1 / _NEW_SIZE_SD**2)
    return size, size * match / 2
