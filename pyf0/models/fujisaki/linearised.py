"""What a change of commands would do to a polished fit, foreseen without polishing again.

Near its optimum the fit is a linear regression. So the formulas for adding a regressor and for constraining
coefficients apply, and they allow for all the other parameters readjusting.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from ...tracking.frames import Frames
from .criteria import Criteria
from .equations import phrase_response, step_response
from .guide import Guide
from .polish import Polished

GRID_STEP = 0.03  # s between the times tried for a new command; polishing does the rest
_GRID_LEAD = 0.3  # s before the first frame, since commands come before their responses
_NEW_SIZE_SD = 0.3  # Ap or Aa; the prior on a new command, about as wide as a usual one is large


class _Gathered(NamedTuple):
    """For each step that has frames: their mean time, and sums over them."""

    times: Array
    weights: Array
    weighted_residual: Array
    weighted_jacobian: Array


class Linearised:
    """A gain or a loss is a change in the fit's cost.

    A new command is judged on the frames gathered to the grid's steps, which is close enough for a forecast.
    A shape is a row with its response at each step that has frames.
    """

    def __init__(self, fit: Polished, frames: Frames, criteria: Criteria, guide: Guide) -> None:
        self.commands = fit.commands
        self.criteria = criteria
        self.guide = guide
        self.columns = fit.problem.columns
        grid = np.arange(frames.times[0] - _GRID_LEAD, frames.times[-1] + GRID_STEP / 2, GRID_STEP)
        earliest, latest = criteria.window
        self.grid = grid[(grid >= earliest) & (grid <= latest)]

        self._fit, self._frames = fit, frames
        curvature, _ = fit.problem.curvature_and_downhill(fit.solution)
        self._covariance = np.linalg.inv(curvature)

    @cached_property
    def _gathered(self) -> _Gathered:
        times, solution = self._frames.times, self._fit.solution
        steps = np.rint((times - times[0]) / GRID_STEP)
        firsts = np.append(0, (steps[1:] != steps[:-1]).nonzero()[0] + 1)
        weights = self._fit.problem.effective_weights(solution)
        weighted = weights * np.vstack([np.ones(times.size), times, solution.residual, solution.jacobian().T])
        sums = np.add.reduceat(weighted, firsts, axis=1)
        return _Gathered(sums[1] / sums[0], sums[0], sums[2], sums[3:].T)

    def _project(self, shapes: Array) -> tuple[Array, Array, Array]:
        """Each shape's match with the residual, its overlap with each parameter, and how those would mimic it."""
        overlap = shapes @ self._gathered.weighted_jacobian
        return shapes @ self._gathered.weighted_residual, overlap, overlap @ self._covariance

    def adding_phrases(self, t0: Array) -> tuple[Array, Array]:
        """The best size of each of these phrase commands if it alone were added, and its gain."""
        shapes = phrase_response(self._gathered.times - t0[:, None], self.commands.alpha)
        match, overlap, mimicry = self._project(shapes)
        new_energy = shapes**2 @ self._gathered.weights - np.einsum("sp,sp->s", overlap, mimicry)
        return _size_and_gain(match, new_energy)

    @cached_property
    def _steps(self) -> tuple[Array, Array]:
        """For a step response at each time of the grid: its match, and the products of what cannot be mimicked."""
        lags = self._gathered.times - self.grid[:, None]
        steps = step_response(lags, self.commands.beta, self.commands.gamma)
        match, overlap, mimicry = self._project(steps)
        steps *= np.sqrt(self._gathered.weights)
        return match, steps @ steps.T - overlap @ mimicry.T

    def adding_accents(self, onsets: Array, offsets: Array) -> tuple[Array, Array]:
        """The same for accent commands between these indices of the grid. Each is one step less another."""
        match, products = self._steps
        energies = products.diagonal()
        new_energy = energies[onsets] + energies[offsets] - 2 * products[onsets, offsets]
        return _size_and_gain(match[onsets] - match[offsets], new_energy)

    def dropping_losses(self, sizes: slice) -> Array:
        """The cost of doing without each of the commands whose sizes are in these columns."""
        return self._fit.solution.x[sizes] ** 2 / self._covariance.diagonal()[sizes] / 2

    def merging_losses(self, firsts: Array) -> Array:
        """The cost of giving each of these accent commands and the next one size, and no gap between them."""
        sizes = self.columns.aa.start + firsts
        offsets = self.columns.edges.start + 2 * firsts + 1
        return self._equalling_losses(sizes) + self._equalling_losses(offsets)

    def _equalling_losses(self, columns: Array) -> Array:
        """The cost of forcing each of these parameters to the value of the next."""
        values, variances = self._fit.solution.x, self._covariance.diagonal()
        variance = variances[columns] + variances[columns + 1] - 2 * self._covariance[columns, columns + 1]
        return (values[columns] - values[columns + 1]) ** 2 / variance / 2


def _size_and_gain(match: Array, new_energy: Array) -> tuple[Array, Array]:
    """`new_energy` is the part of a shape's weighted squares that the present parameters cannot mimic."""
    size = match / (new_energy + 1 / _NEW_SIZE_SD**2)
    return size, size * match / 2
