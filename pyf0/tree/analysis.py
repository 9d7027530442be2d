"""Analysis-by-synthesis: Poser's coordinate search with step halving, or least squares."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.errors import Pyf0Error
from ..core.units import Array
from .control import MOST_ITERATIONS, NORMS, Control

_LONGEST_WALK = 200

# For each utterance type, the model's values less the data: a row a token, NaN where nothing was measured.
Differences = Callable[[Mapping[str, float]], Sequence[Array]]


def _residuals(differences: Sequence[Array], norm: str) -> Array:
    parts = [*differences, *(np.diff(block) for block in differences if norm == "H1_norm")]
    joined = np.concatenate([part.ravel() for part in parts])
    return joined[~np.isnan(joined)]


def distance(differences: Sequence[Array], norm: str) -> float:
    """The root-mean-square distance. H1 adds that of the first left differences within each token."""
    points = _residuals(differences, NORMS[0]).size
    return math.sqrt((_residuals(differences, norm) ** 2).sum() / points) if points else math.nan


def _now() -> str:
    now = time.localtime()
    return f"{time.strftime('%b', now)} {now.tm_mday} {time.strftime('%H:%M:%S', now)}"


@dataclass
class Analysis:
    """One run. `report` receives the progress lines, and `log` collects the fuller ones of the .abslog."""

    differences: Differences
    control: Control
    values: dict[str, float]
    report: Callable[[str], None] = lambda line: None
    iteration: int = 0
    standard_errors: dict[str, float] = field(default_factory=dict)
    log: list[str] = field(default_factory=list)

    def _distance(self, **changed: float) -> float:
        """Values at which the model breaks down are simply bad ones."""
        try:
            return distance(self.differences(self.values | changed), self.control.norm)
        except Pyf0Error:
            return math.inf

    def _enter(self, delta: float, now: float, steps: Mapping[str, float]) -> None:
        line = f"{_now()} iteration {self.iteration} delta = {delta:.4f} distance = {now:.4f}"
        self.report(line)
        self.log += [
            line,
            *(f"{name} = {self.values[name]:.4f} step = {step:.4f}" for name, step in steps.items()),
            "",
        ]

    def _walk(self, name: str, step: float, best: float) -> float:
        """Step downhill until the value is no worse than those a step to either side."""
        move = min((step, -step), key=lambda move: self._distance(**{name: self.values[name] + move}))
        stride, streak = 1, 0
        for _ in range(_LONGEST_WALK):
            tried = self.values[name] + stride * move
            if (trial := self._distance(**{name: tried})) < best:
                # Halved steps soon become tiny, so a long walk takes several at once, on the same grid.
                self.values[name], best, streak = tried, trial, streak + 1
                stride *= 2 if streak > 2 else 1
            elif stride > 1:
                stride, streak = max(stride // 4, 1), 0
            elif self._distance(**{name: self.values[name] - move}) < best:
                move = -move
            else:
                break
        return best

    def coordinate_search(self) -> None:
        steps = {name: self.control.steps[name] for name in self.control.estimate}
        before, now = 0.0, distance(self.differences(self.values), self.control.norm)
        while True:
            delta, before = before - now, now
            self._enter(delta, now, steps)
            for name in steps:
                now = self._walk(name, steps[name], now)
                steps[name] /= 2
            self.iteration += 1
            # Gains in the last digits of the distance are rounding, not slow convergence.
            converged = before - now <= max(self.control.threshold, 1e-6 * now)
            if (self.iteration > self.control.iterations and converged) or self.iteration > MOST_ITERATIONS:
                return

    def least_squares(self) -> None:
        from scipy.optimize import least_squares

        names, norm = self.control.estimate, self.control.norm
        first = self.differences(self.values)
        start, size = distance(first, norm), _residuals(first, norm).size
        self._enter(-start, start, {})
        if not names:
            return

        def residuals(x: Array) -> Array:
            try:
                return _residuals(
                    self.differences(self.values | dict(zip(names, x.tolist(), strict=True))), norm
                )
            except Pyf0Error:
                return np.full(size, 1e9)

        scale = np.array([self.control.steps[name] for name in names])
        result = least_squares(residuals, [self.values[name] for name in names], x_scale=scale)
        # The solver lets a parameter without any effect drift.
        found = zip(names, result.x.tolist(), result.jac.any(axis=0), strict=True)
        self.values |= {name: value for name, value, matters in found if matters}
        self.iteration = int(result.njev)
        self._enter(start - self._distance(), self._distance(), {})
        errors = _standard_errors(result.jac * scale, self.differences(self.values), norm) * scale
        self.standard_errors = dict(zip(names, errors.tolist(), strict=True))

    def summary(self, values: Mapping[str, float], tied: Sequence[str]) -> list[str]:
        differences = self.differences(self.values)
        lines = [f"ABS terminated {_now()} at iteration {self.iteration}"]
        lines += [f"Total data points = {_residuals(differences, NORMS[0]).size}", ""]
        lines += [
            f"RMS distance using {norm} = {distance(differences, norm):.4f}"
            for norm in dict.fromkeys([self.control.norm, NORMS[0]])
        ]
        lines += [f"Standard error of {name} = {error:.4g}" for name, error in self.standard_errors.items()]
        kinds = (
            dict.fromkeys(values, "fixed")
            | dict.fromkeys(tied, "tied")
            | dict.fromkeys(self.control.estimate, "estimated")
        )
        return [
            *lines,
            "",
            "Parameter Estimates:",
            "",
            *(f"{name} {value:#.6g} ({kinds[name]})" for name, value in values.items()),
        ]


def _standard_errors(jacobian: Array, differences: Sequence[Array], norm: str) -> Array:
    """For independent errors in the data points; infinite for a parameter that the data do not determine.

    H1's residuals share those errors, so its differences are folded back onto the points they came from.
    """
    points = _residuals(differences, NORMS[0])
    folded, row, first = jacobian[: points.size].copy(), points.size, 0
    for block in differences if norm == "H1_norm" else ():
        index = first + np.cumsum(~np.isnan(block)).reshape(block.shape) - 1
        both = ~np.isnan(np.diff(block))
        rows = jacobian[row : row + both.sum()]
        folded[index[:, 1:][both]] += rows
        folded[index[:, :-1][both]] -= rows
        row, first = row + both.sum(), first + (~np.isnan(block)).sum()
    sizes, vectors = np.linalg.eigh(jacobian.T @ jacobian)
    real = sizes > 1e-11 * max(sizes[-1], 1e-30)
    inverse = vectors[:, real] / sizes[real] @ vectors[:, real].T
    freedom = points.size - real.sum()
    variance = points @ points / freedom if freedom > 0 else math.inf
    errors = np.sqrt(((folded @ inverse) ** 2).sum(axis=0) * variance)
    return np.where((np.abs(vectors[:, ~real]) > 1e-3).any(axis=1), np.inf, errors)
