"""A small classifier whose probabilities mean what they say.

Kernel ridge regression scores each class. It is fitted again with each cue weighed by how much the scores
depended on it, since schemes differ in what matters. Scores of held-out examples decide how scores become
probabilities.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.units import Array

_LANDMARKS = 100  # examples that all others are compared with; this bounds time and memory
_SHARPNESS = (
    0.5  # of the Gaussian kernel, over the weighted mean squared difference between standardised cues
)
_RIDGE = 0.4
_REWEIGHINGS = 2  # more would fit the examples' accidents
_OUTLYING = 3.0  # standard deviations; a cue further out is mostly a tracking error
_JITTER = 1e-4  # keeps the equations solvable where landmarks are alike
_FOLDS = 4
_MANY = 500  # examples; among more, one has too little say in the cues' weights to flatter its own score
_PRIOR = 0.02  # weight that keeps the calibration finite where held-out examples are all right
_NEWTON_STEPS = 40


class _Regression(NamedTuple):
    """Scores from a constant, the weighed cues, and their likeness to each landmark."""

    relevance: Array
    landmarks: Array
    weights: Array

    @classmethod
    def weighing(cls, cues: Array, truth: Array) -> _Regression:
        """Fit the truth, and find how relevant each cue is."""
        model = cls.of(cues, truth, np.ones(cues.shape[1]))
        for _ in range(_REWEIGHINGS):
            model = cls.of(cues, truth, model.sensitivity())
        return model

    @classmethod
    def of(cls, cues: Array, truth: Array, relevance: Array) -> _Regression:
        relevance = relevance / np.linalg.norm(relevance)
        cues = cues * relevance
        landmarks = cues[np.linspace(0, len(cues) - 1, min(len(cues), _LANDMARKS)).astype(int)]
        regressors = _regressors(cues, landmarks)
        penalty, count = np.eye(regressors.shape[1]), len(landmarks)
        penalty[-count:, -count:] = _likeness(landmarks, landmarks) + _JITTER * np.eye(count)
        weights = np.linalg.solve(regressors.T @ regressors + _RIDGE * penalty, regressors.T @ truth)
        return cls(relevance, landmarks, weights)

    def scores(self, cues: Array) -> Array:
        return _regressors(cues * self.relevance, self.landmarks) @ self.weights

    def sensitivity(self) -> Array:
        """Return the root mean square slope of the scores along each cue, at the landmarks."""
        at, count = self.landmarks, len(self.landmarks)
        pulls = 2 * _SHARPNESS * _likeness(at, at) * self.weights[-count:].T[:, None, :]
        slopes = self.weights[1:-count].T[:, None, :] + pulls @ at - pulls.sum(axis=2, keepdims=True) * at
        return np.sqrt((slopes**2).mean(axis=(0, 1))) * self.relevance + 1e-12


def _regressors(cues: Array, landmarks: Array) -> Array:
    return np.column_stack([np.ones(len(cues)), cues, _likeness(cues, landmarks)])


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


def _folds(groups: Array, truth: Array) -> Array:
    """Return each example's fold. Groups stay whole, unless a class would then be held out all at once."""
    folds = np.unique(groups, return_inverse=True)[1] % _FOLDS
    for members in map(np.flatnonzero, truth.T):
        if np.ptp(folds[members]) == 0:
            folds[members] = members % _FOLDS if members.size == 1 else np.arange(members.size) % _FOLDS
    return folds


class Classifier:
    """Learns `classes` from rows of cues. Rows of one group, such as a speaker's, are held out together."""

    def __init__(self, cues: Array, classes: Array, groups: Array) -> None:
        self.classes = np.unique(classes)
        truth = (classes[:, None] == self.classes).astype(float)
        counts = np.maximum(np.isfinite(cues).sum(axis=0), 1)
        self._mean = np.nansum(cues, axis=0) / counts
        spread = np.sqrt(np.nansum((cues - self._mean) ** 2, axis=0) / counts)
        self._scale = np.where(spread > 1e-6, spread, np.inf)
        cues = self._standardised(cues)
        self._model = _Regression.weighing(cues, truth)
        self._gain, self._offsets = _calibration(self._held_out_scores(cues, truth, groups), truth)

    def _standardised(self, cues: Array) -> Array:
        """A missing cue counts as the mean."""
        return np.clip(np.where(np.isnan(cues), 0, cues - self._mean) / self._scale, -_OUTLYING, _OUTLYING)

    def _held_out_scores(self, cues: Array, truth: Array, groups: Array) -> Array:
        folds, scores = _folds(groups, truth), np.empty_like(truth)
        for fold in np.unique(folds):
            seen = folds != fold
            if len(cues) > _MANY:
                model = _Regression.of(cues[seen], truth[seen], self._model.relevance)
            else:
                model = _Regression.weighing(cues[seen], truth[seen])
            scores[~seen] = model.scores(cues[~seen])
        return scores

    def chances(self, cues: Array) -> Array:
        """Return for each row the probability of each of `classes`."""
        return _softmax(self._gain * self._model.scores(self._standardised(cues)) + self._offsets)
