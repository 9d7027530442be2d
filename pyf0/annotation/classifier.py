"""A small classifier whose probabilities mean what they say.

Kernel ridge regression scores each class. It has a closed form, so scores for held-out examples cost little,
and those decide how scores become probabilities.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.units import Array

_LANDMARKS = 150  # examples that all others are compared with; this bounds time and memory
_SHARPNESS = 0.5  # of the Gaussian kernel, over the mean squared difference between standardised cues
_RIDGE = 0.5
_OUTLYING = 3.0  # standard deviations; a cue further out is mostly a tracking error
_JITTER = 1e-4  # keeps the kernel invertible where landmarks are alike
_FOLDS = 5
_PRIOR = 0.02  # weight that keeps the calibration finite where held-out examples are all right
_NEWTON_STEPS = 40


class _Space(NamedTuple):
    """Turns cues into regressors: a constant, the standardised cues, and their likeness to each landmark."""

    mean: Array
    scale: Array
    landmarks: Array
    whitening: Array

    @classmethod
    def of(cls, cues: Array) -> _Space:
        given = np.ma.masked_invalid(cues)
        spread = given.std(axis=0).filled(0)
        plain = cls(given.mean(axis=0).filled(0), np.where(spread > 1e-9, spread, np.inf), cues, cues)
        chosen = np.linspace(0, len(cues) - 1, min(len(cues), _LANDMARKS)).astype(int)
        landmarks = plain.standardised(cues[chosen])
        root = np.linalg.cholesky(_likeness(landmarks, landmarks) + _JITTER * np.eye(chosen.size))
        return plain._replace(landmarks=landmarks, whitening=np.linalg.inv(root).T)

    def standardised(self, cues: Array) -> Array:
        """A missing cue counts as the mean."""
        scores = np.nan_to_num((cues - self.mean) / self.scale)
        return np.clip(scores, -_OUTLYING, _OUTLYING) / np.sqrt(self.mean.size)

    def regressors(self, cues: Array) -> Array:
        own = self.standardised(cues)
        return np.column_stack([np.ones(len(own)), own, _likeness(own, self.landmarks) @ self.whitening])


def _likeness(rows: Array, others: Array) -> Array:
    distances = (rows**2).sum(axis=1)[:, None] + (others**2).sum(axis=1) - 2 * rows @ others.T
    return np.exp(-_SHARPNESS * distances)


def _softmax(logits: Array) -> Array:
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def _calibration(scores: Array, truth: Array) -> tuple[float, Array]:
    """Return the gain, and each class's offset, with which the softmax of these scores best predicts the truth."""

    def chances(values: Array) -> Array:
        return _softmax(values[0] * scores + values[1:])

    def loss(values: Array) -> float:
        return float(
            _PRIOR * values @ values / 2 - np.log((chances(values) * truth).sum(axis=1) + 1e-300).sum()
        )

    values = np.zeros(1 + truth.shape[1])
    for _ in range(_NEWTON_STEPS):
        chance = chances(values)
        centred = scores - (chance * scores).sum(axis=1, keepdims=True)
        gradient = (
            np.append(((chance - truth) * scores).sum(), (chance - truth).sum(axis=0)) + _PRIOR * values
        )
        mixed = (chance * centred).sum(axis=0)[None]
        offsets = np.diag(chance.sum(axis=0)) - chance.T @ chance
        hessian = np.block([[(chance * centred**2).sum(), mixed], [mixed.T, offsets]])
        step = np.linalg.solve(hessian + _PRIOR * np.eye(values.size), gradient)
        if step @ gradient < 1e-4:
            break
        before = loss(values)
        while loss(values - step) > before:
            step /= 2
        values -= step
    if values[0] <= 0:  # the cues tell nothing, which leaves how common each class is
        return 0.0, np.log(truth.mean(axis=0))
    return float(values[0]), values[1:]


class Classifier:
    """Learns `classes` from rows of cues. Rows of one group, such as a speaker's, are held out together."""

    def __init__(self, cues: Array, classes: Array, groups: Array) -> None:
        self.classes = np.unique(classes)
        truth = (classes[:, None] == self.classes).astype(float)
        self._space = _Space.of(cues)
        regressors = self._space.regressors(cues)
        ranks = np.unique(groups, return_inverse=True)[1]
        folds = (ranks if ranks.any() else np.arange(ranks.size)) % _FOLDS
        parts = [folds == fold for fold in range(folds.max() + 1)]
        blocks = [regressors[part] for part in parts]
        grams = [block.T @ block for block in blocks]
        gram, moments = sum(grams) + _RIDGE * np.eye(regressors.shape[1]), regressors.T @ truth
        self._weights = np.linalg.solve(gram, moments)
        unseen = np.empty_like(truth)
        for part, block, own in zip(parts, blocks, grams, strict=True):
            unseen[part] = block @ np.linalg.solve(gram - own, moments - block.T @ truth[part])
        self._gain, self._offsets = _calibration(unseen, truth)

    def chances(self, cues: Array) -> Array:
        """Return for each row the probability of each of `classes`."""
        return _softmax(self._gain * self._space.regressors(cues) @ self._weights + self._offsets)
