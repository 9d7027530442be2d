"""Functional principal components: the few ways in which a set of contours differs from its mean.

After Ramsay and Silverman (2005), Functional Data Analysis, section 8.4, as Gubian, Torreira and Boves (2015)
apply it to F0. Curves are given on a grid, and integrals over time are taken by the trapezoid rule.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.units import Floats

_NO_VARIATION = 1e-9  # st; a score that varies less than this is rounding error


@dataclass(frozen=True)
class Components:
    """A token's curve is about `mean + scores[token] @ curves`.

    Each of `curves` has a root mean square of 1 over time, so scores are in the unit of the contours.
    """

    mean: Floats  # positions
    curves: Floats  # components x positions
    shares: Floats  # components; of all the variance, from 0 to 1
    deviations: Floats  # components; the standard deviation of each score
    scores: Floats  # tokens x components
    residuals: Floats  # tokens; the root mean square of what the components leave of each


def time_weights(positions: Floats) -> Floats:
    """The share of the whole time that each position stands for."""
    edges = np.concatenate([positions[:1], (positions[1:] + positions[:-1]) / 2, positions[-1:]])
    return np.diff(edges) / (positions[-1] - positions[0])


def principal_components(contours: Floats, positions: Floats, count: int) -> Components:
    """The first `count` components of tokens x positions, or fewer if the contours vary in fewer ways."""
    weights = time_weights(positions)
    mean = contours.mean(axis=0)
    weighted = (contours - mean) * np.sqrt(weights)
    _, singular_values, directions = np.linalg.svd(weighted, full_matrices=False)
    deviations = singular_values / np.sqrt(len(contours) - 1)
    kept = min(count, int(np.sum(deviations > _NO_VARIATION)))
    curves = directions[:kept] / np.sqrt(weights)
    curves *= _signs(curves)[:, np.newaxis]
    scores = ((contours - mean) * weights) @ curves.T
    return Components(
        mean=mean,
        curves=curves,
        shares=deviations[:kept] ** 2 / np.sum(deviations**2),
        deviations=deviations[:kept],
        scores=scores,
        residuals=np.sqrt((contours - mean - scores @ curves) ** 2 @ weights),
    )


def _signs(curves: Floats) -> Floats:
    """A component's sign is arbitrary. Here a higher score raises the contour where it changes it most."""
    largest = curves[np.arange(len(curves)), np.abs(curves).argmax(axis=1)]
    return np.sign(largest)
