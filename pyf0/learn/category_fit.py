"""Least squares for one parameter set a category, over all stretches of a corpus at once.

The cost is the misfit of every frame, plus how far each value strays from its prior. The solver's vector
holds the sets one after another, and then the values that all categories share.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.units import Array
from .theories import Stretch, Theory, Value

Key = tuple[str, ...]  # a category: its labels, tier by tier

_NOISE_ST = 2.0  # semitones; a frame this far off costs as much as a value one SD from its prior
_NEGLIGIBLE = 1e-7  # a smaller derivative is dropped, which keeps the Jacobian sparse
_MOST_DENSE_CELLS = 5e6  # 40 MB; a larger Jacobian goes to the solver as a sparse matrix
_INSIDE_LIMITS = 1e-6  # the solver must start strictly between the limits
_TOLERANCE = 1e-5  # stop when the cost falls by less than this part of itself
_MOST_EVALUATIONS = 40  # each synthesises the whole corpus


class Observed(NamedTuple):
    """A stretch of speech, with the labels of each syllable and the F0 of each frame."""

    stretch: Stretch
    labels: Sequence[Key]
    semitones: Array


def _origins(values: Sequence[Value], mean: float) -> Array:
    """Levels are declared relative to the speaker's mean."""
    return np.array([mean if value.kind == "level" else 0.0 for value in values])


def usual_values(values: Sequence[Value], mean: float) -> Array:
    """What the values usually are for a speaker of this mean, in semitones."""
    return np.array([value.usual for value in values]) + _origins(values, mean)


def _assemble(blocks: Sequence[Array], places: Sequence[Array], spread: Array) -> object:
    """The whole Jacobian, from each stretch's derivatives and the places of its values in the vector."""
    from scipy.sparse import coo_matrix

    frame_count = sum(len(block) for block in blocks)
    every_value = np.arange(spread.size)
    entries = [(1 / spread, frame_count + every_value, every_value)]  # the priors' rows, below the frames'
    first_row = 0
    for block, place in zip(blocks, places, strict=True):
        rows, columns = np.nonzero(np.abs(block) > _NEGLIGIBLE)
        entries.append((block[rows, columns] / _NOISE_ST, first_row + rows, place[columns]))
        first_row += len(block)
    derivatives, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    # Syllables of one category have the same places, and their entries are summed.
    matrix = coo_matrix((derivatives, (rows, columns)), (frame_count + spread.size, spread.size)).tocsr()
    return matrix.toarray() if frame_count * spread.size < _MOST_DENSE_CELLS else matrix


def fit_sets(
    theory: Theory, observed: Sequence[Observed], priors: dict[Key, Array], shared_prior: Array, mean: float
) -> tuple[dict[Key, Array], Array]:
    """The best set for each category of `priors`, whose keys have one length, and the shared values."""
    from scipy.optimize import least_squares

    values = [*theory.own * len(priors), *theory.shared]
    prior = np.concatenate([*priors.values(), shared_prior])
    spread = np.array([value.sd for value in values])
    low = np.array([value.low for value in values]) + _origins(values, mean)
    high = np.array([value.high for value in values]) + _origins(values, mean)

    set_places = np.arange(prior.size - shared_prior.size).reshape(len(priors), -1)
    shared_places = np.arange(set_places.size, prior.size)
    places_of = dict(zip(priors, set_places, strict=True))
    depth = len(next(iter(priors)))
    own_places = [np.array([places_of[labels[:depth]] for labels in part.labels]) for part in observed]
    all_places = [np.concatenate([own.ravel(), shared_places]) for own in own_places]

    semitones = np.concatenate([part.semitones for part in observed])
    blocks: list[Array] = []

    def residuals(vector: Array) -> Array:
        contours = []
        blocks.clear()
        for part, own in zip(observed, own_places, strict=True):
            contour, derivatives = theory.contour(part.stretch, vector[own], vector[shared_places])
            contours.append(contour)
            blocks.append(derivatives)
        misfit = (np.concatenate(contours) - semitones) / _NOISE_ST
        straying = (vector - prior) / spread
        return np.concatenate([misfit, straying])

    def jacobian(_: Array) -> object:
        """At the point of the last residuals, which is where the solver asks for it."""
        return _assemble(blocks, all_places, spread)

    start = np.clip(prior, low + _INSIDE_LIMITS, high - _INSIDE_LIMITS)
    best = least_squares(
        residuals, start, jacobian, (low, high), x_scale=spread, ftol=_TOLERANCE, max_nfev=_MOST_EVALUATIONS
    ).x
    return {key: best[places] for key, places in places_of.items()}, best[shared_places]
