"""Ridge regression: least squares with a penalty, the ridge, on the squared weights.

`matrix` has a row a syllable and a column a feature; `values` has a row a syllable and a column a target.
"""

from __future__ import annotations

import numpy as np

from ..core.units import Array

_RIDGES = 10 ** np.arange(-2, 3.6, 0.25)  # four a decade, from hardly any penalty to one that flattens all
_ROUNDING = 1e-9  # of the largest eigenvalue; a smaller one means that features are collinear
_REGISTER_VARIANCE = 2  # assumed variance between recordings, as a multiple of that within one


def without_registers(rows: Array, recording: Array) -> Array:
    """Take out most of each recording's own mean, as a random intercept for recordings would.

    Speakers shift register from one sentence to the next. Left in, that is put down to whatever feature
    happens to tell the sentences apart, such as their length.
    """
    _, first_rows, counts = np.unique(recording, return_index=True, return_counts=True)
    recording_means = np.add.reduceat(rows, first_rows) / counts[:, None]
    offsets = recording_means - rows.mean(axis=0)
    # The more syllables a recording has, the surer its mean is, and the more of it goes.
    share = 1 - 1 / np.sqrt(1 + _REGISTER_VARIANCE * counts)
    registers = np.repeat(share[:, None] * offsets, counts, axis=0)
    return rows - registers + registers.mean(axis=0)


def solve(matrix: Array, values: Array, ridges: Array) -> tuple[Array, Array]:
    """Intercepts and weights for each ridge. Without a ridge, collinear features share their weight."""
    feature_means = matrix.mean(axis=0)
    value_means = values.mean(axis=0)
    scatter = matrix.T @ matrix - len(matrix) * np.outer(feature_means, feature_means)
    # Along the eigenvectors a ridge only adds to the eigenvalues, so one decomposition serves all ridges.
    eigenvalues, eigenvectors = np.linalg.eigh(scatter)
    determined = eigenvalues > _ROUNDING * max(eigenvalues[-1], 1)
    directions = eigenvectors[:, determined]
    projected = directions.T @ (matrix.T @ (values - value_means))
    penalised = eigenvalues[determined] + ridges[:, None]
    weights = directions @ (projected / penalised[..., None])
    intercepts = value_means - feature_means @ weights
    return intercepts, weights


def best_ridge(matrix: Array, values: Array, folds: Array) -> float:
    """The ridge with the least squared error when each fold is predicted from the others."""
    squared_errors = np.zeros(_RIDGES.size)
    for fold in np.unique(folds):
        held_out = folds == fold
        intercepts, weights = solve(matrix[~held_out], values[~held_out], _RIDGES)
        predicted = matrix[held_out] @ weights + intercepts[:, None]
        squared_errors += ((predicted - values[held_out]) ** 2).sum(axis=(1, 2))
    return float(_RIDGES[np.argmin(squared_errors)])
