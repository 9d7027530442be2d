"""Analysis-by-synthesis: the parameter values that bring a tree model closest to the data.

Poser's coordinate search:
1. Take each parameter in turn, and walk it downhill by its step while the others are held.
2. Halve every step.
3. Repeat until the iterations asked for are done and the distance has stopped falling.

Least squares minimises the same distance over all parameters at once, and gives standard errors too.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.errors import Pyf0Error, suggest
from ..core.units import Array
from .definition import Definition, known_name
from .model import TreeModel
from .syntax import Statement, statements

NORMS = ("L2_norm", "H1_norm")
KEYWORDS = ("estimate", "step", "iterations", "threshold", "norm", "folder")
MOST_ITERATIONS = 10_000
_MISSING = ("na", "nan", "--undefined--")


@dataclass
class ControlFile:
    """`data` are the lines that name a data file, a count and a tree; `folders` those that name recordings."""

    estimate: list[str]
    steps: dict[str, float]
    iterations: int = 25
    threshold: float = 0.0
    norm: str = NORMS[0]
    data: list[Statement] = field(default_factory=list)
    folders: list[Statement] = field(default_factory=list)


def _read_keyword(
    control: ControlFile, statement: Statement, model: TreeModel, definition: Definition
) -> None:
    keyword = statement.words[0].lower()
    if keyword == "estimate":
        name = known_name(statement, statement.expect("estimate PARAMETER")[0], model.parameters)
        if name in definition.ties:
            raise statement.error(f"{name} is tied to other parameters. Estimate those, or remove the tie.")
        control.estimate += [name] * (name not in control.estimate)
    elif keyword == "step":
        name, size = statement.expect("step PARAMETER SIZE")
        control.steps[known_name(statement, name, model.parameters)] = statement.number(size)
        if control.steps[name] <= 0:
            raise statement.error(f"The step is {size}. Give one above 0.")
    elif keyword == "iterations":
        count = statement.number(statement.expect("iterations COUNT")[0])
        if count % 1 or not 0 <= count <= MOST_ITERATIONS:
            raise statement.error(f"The count is {count:g}. Give a whole number from 0 to {MOST_ITERATIONS}.")
        control.iterations = int(count)
    elif keyword == "threshold":
        control.threshold = statement.number(statement.expect("threshold VALUE")[0])
        if control.threshold < 0:
            raise statement.error("The threshold is negative. Give 0 or more.")
    elif keyword == "norm":
        name = statement.expect("norm NAME")[0]
        control.norm = known_name(statement, name.capitalize(), dict.fromkeys(NORMS), "norm")
    else:
        statement.expect("folder PATH")
        control.folders.append(statement)


def parse_control(text: str, source: str, model: TreeModel, definition: Definition) -> ControlFile:
    control = ControlFile([], {name: parameter.step for name, parameter in model.parameters.items()})
    for statement in statements(text, source):
        words = statement.words
        if words[0].lower() in KEYWORDS:
            _read_keyword(control, statement, model, definition)
        elif len(words) == 3 and words[1].isdecimal():
            control.data.append(statement)
        else:
            raise statement.error(
                f'"{words[0]}" is no keyword, nor is this DATA_FILE COUNT TREE_FILE. {suggest(words[0], KEYWORDS)}'
            )
    if not control.data and not control.folders:
        raise Pyf0Error("It names no data. Add a line like: tokens.cor 4 utterance.tree")
    return control


def parse_tokens(text: str, source: str, width: int) -> Array:
    """Return one row for each token. NA marks a value that could not be measured."""
    rows = []
    for statement in statements(text, source):
        if len(statement.words) != width:
            raise statement.error(
                f"It has {len(statement.words)} values, and the model gives {width} for its tree. Mend one."
            )
        rows.append(
            [np.nan if word.lower() in _MISSING else statement.number(word) for word in statement.words]
        )
    return np.array(rows).reshape(len(rows), width)


# ------------------------------------------------------------------------------------------------------------
# The estimation itself.

_L2, _H1 = NORMS
_LONGEST_WALK = 200  # moves of one parameter in one iteration; ends a walk down an endless slope
_GAINS_BEFORE_SPEEDING = 2  # in a row; a short walk goes by single steps
_SLOWING = 4  # a stride that overshoots is divided by this, which undoes two doublings
_ROUNDING_GAIN = 1e-6  # of the distance; a smaller gain is rounding, not slow convergence
_BREAKDOWN_RESIDUAL = 1e9  # worse than any real one, but finite, as the solver requires
_ROUNDING_EIGENVALUE = 1e-11  # of the largest; along a smaller one the data determine nothing
_LEAST_EIGENVALUE = 1e-30  # stands in for the largest when no parameter has any effect
_LEAST_LOADING = 1e-3  # a parameter with more of an undetermined direction is undetermined itself

# For each utterance type, the model's values less the data: a row a token, NaN where nothing was measured.
Differences = Callable[[Mapping[str, float]], Sequence[Array]]


def _residuals(differences: Sequence[Array], norm: str) -> Array:
    """Return the measured points in one series, followed under H1 by the changes from each point to the next."""
    parts = list(differences)
    if norm == _H1:
        parts += [np.diff(block) for block in differences]
    joined = np.concatenate([part.ravel() for part in parts])
    return joined[~np.isnan(joined)]


def distance(differences: Sequence[Array], norm: str) -> float:
    """Return the root-mean-square distance. H1 adds that of the first left differences within each token."""
    point_count = _residuals(differences, _L2).size
    if not point_count:
        return math.nan
    sum_of_squares = (_residuals(differences, norm) ** 2).sum()
    return math.sqrt(sum_of_squares / point_count)


def _now() -> str:
    now = time.localtime()
    return f"{time.strftime('%b', now)} {now.tm_mday} {time.strftime('%H:%M:%S', now)}"


@dataclass
class Estimation:
    """One run. `report` receives the progress lines, and `log` collects the fuller ones of the .abslog."""

    differences: Differences
    control: ControlFile
    values: dict[str, float]
    report: Callable[[str], None] = lambda line: None
    iteration: int = 0
    standard_errors: dict[str, float] = field(default_factory=dict)
    log: list[str] = field(default_factory=list)

    def _distance(self, **changed: float) -> float:
        """Return the distance with these values changed; infinite if the model breaks down."""
        try:
            return distance(self.differences(self.values | changed), self.control.norm)
        except Pyf0Error:
            return math.inf

    def _record(self, delta: float, current: float, steps: Mapping[str, float]) -> None:
        line = f"{_now()} iteration {self.iteration} delta = {delta:.4f} distance = {current:.4f}"
        self.report(line)
        self.log.append(line)
        for name, step in steps.items():
            self.log.append(f"{name} = {self.values[name]:.4f} step = {step:.4f}")
        self.log.append("")

    def _walk(self, name: str, step: float, best: float) -> float:
        """Step downhill until the value is no worse than those a step to either side. Gives the distance."""

        def distance_after(change: float) -> float:
            return self._distance(**{name: self.values[name] + change})

        move = min((step, -step), key=distance_after)
        # Halved steps soon become tiny, so a long walk takes several at once, on the same grid.
        stride = 1
        gains_in_a_row = 0
        for _ in range(_LONGEST_WALK):
            trial = distance_after(stride * move)
            if trial < best:
                self.values[name] += stride * move
                best = trial
                gains_in_a_row += 1
                if gains_in_a_row > _GAINS_BEFORE_SPEEDING:
                    stride *= 2
            elif stride > 1:
                stride = max(stride // _SLOWING, 1)
                gains_in_a_row = 0
            elif distance_after(-move) < best:
                move = -move
            else:
                break
        return best

    def _is_finished(self, gain: float, current: float) -> bool:
        converged = gain <= max(self.control.threshold, _ROUNDING_GAIN * current)
        long_enough = self.iteration > self.control.iterations
        return (long_enough and converged) or self.iteration > MOST_ITERATIONS

    def coordinate_search(self) -> None:
        steps = {name: self.control.steps[name] for name in self.control.estimate}
        previous = 0.0
        current = distance(self.differences(self.values), self.control.norm)
        while True:
            self._record(previous - current, current, steps)
            previous = current
            for name in steps:
                current = self._walk(name, steps[name], current)
                steps[name] /= 2
            self.iteration += 1
            if self._is_finished(previous - current, current):
                return

    def least_squares(self) -> None:
        from scipy.optimize import least_squares

        names, norm = self.control.estimate, self.control.norm
        first_differences = self.differences(self.values)
        first_distance = distance(first_differences, norm)
        residual_count = _residuals(first_differences, norm).size
        self._record(-first_distance, first_distance, {})
        if not names:
            return

        def residuals(vector: Array) -> Array:
            tried = dict(zip(names, vector.tolist(), strict=True))
            try:
                return _residuals(self.differences(self.values | tried), norm)
            except Pyf0Error:
                return np.full(residual_count, _BREAKDOWN_RESIDUAL)

        steps = np.array([self.control.steps[name] for name in names])
        result = least_squares(residuals, [self.values[name] for name in names], x_scale=steps)
        # The solver lets a parameter without any effect drift.
        found = zip(names, result.x.tolist(), result.jac.any(axis=0), strict=True)
        self.values |= {name: value for name, value, has_effect in found if has_effect}
        self.iteration = int(result.njev)
        last_distance = self._distance()
        self._record(first_distance - last_distance, last_distance, {})
        errors_in_steps = _standard_errors(result.jac * steps, self.differences(self.values), norm)
        self.standard_errors = dict(zip(names, (errors_in_steps * steps).tolist(), strict=True))

    def summary(self, values: Mapping[str, float], tied: Sequence[str]) -> list[str]:
        differences = self.differences(self.values)
        lines = [f"ABS terminated {_now()} at iteration {self.iteration}"]
        lines += [f"Total data points = {_residuals(differences, _L2).size}", ""]
        for norm in dict.fromkeys([self.control.norm, _L2]):
            lines.append(f"RMS distance using {norm} = {distance(differences, norm):.4f}")
        lines += [f"Standard error of {name} = {error:.4g}" for name, error in self.standard_errors.items()]
        kinds = (
            dict.fromkeys(values, "fixed")
            | dict.fromkeys(tied, "tied")
            | dict.fromkeys(self.control.estimate, "estimated")
        )
        lines += ["", "Parameter Estimates:", ""]
        lines += [f"{name} {value:#.6g} ({kinds[name]})" for name, value in values.items()]
        return lines


def _folded_onto_points(jacobian: Array, differences: Sequence[Array], norm: str) -> Array:
    """Return a row a data point. Each of H1's further rows goes back to the two points whose difference it is."""
    point_count = _residuals(differences, _L2).size
    folded = jacobian[:point_count].copy()
    if norm != _H1:
        return folded
    first_point = 0
    first_row = point_count
    for block in differences:
        measured = ~np.isnan(block)
        point_numbers = first_point + np.cumsum(measured).reshape(block.shape) - 1
        both_measured = ~np.isnan(np.diff(block))
        rows = jacobian[first_row : first_row + both_measured.sum()]
        folded[point_numbers[:, 1:][both_measured]] += rows
        folded[point_numbers[:, :-1][both_measured]] -= rows
        first_row += both_measured.sum()
        first_point += measured.sum()
    return folded


def _standard_errors(jacobian: Array, differences: Sequence[Array], norm: str) -> Array:
    """Return the standard errors, for independent data points; infinite where the data determine nothing."""
    eigenvalues, eigenvectors = np.linalg.eigh(jacobian.T @ jacobian)
    determined = eigenvalues > _ROUNDING_EIGENVALUE * max(eigenvalues[-1], _LEAST_EIGENVALUE)
    inverse = eigenvectors[:, determined] / eigenvalues[determined] @ eigenvectors[:, determined].T
    # How far each estimate moves with each point. H1's residuals share the points' errors.
    influence = _folded_onto_points(jacobian, differences, norm) @ inverse

    points = _residuals(differences, _L2)
    degrees_of_freedom = points.size - determined.sum()
    variance = points @ points / degrees_of_freedom if degrees_of_freedom > 0 else math.inf
    errors = np.sqrt((influence**2).sum(axis=0) * variance)
    undetermined = (np.abs(eigenvectors[:, ~determined]) > _LEAST_LOADING).any(axis=1)
    return np.where(undetermined, np.inf, errors)
