"""A small classifier whose probabilities mean what they say.

Each class's score is a weighted sum of two that err in different ways. One is from kernel ridge regression, fitted
again with each cue weighed by how much the scores depended on it. The other is from a forest. Scores of
held-out examples decide how scores become probabilities.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.units import Array
from .forest import Forest

_LANDMARKS = (100, 250)  # examples that all others are compared with; this bounds time and memory
_PER_LANDMARK = 12  # examples
_SHARPNESS = (
    0.5  # of the Gaussian kernel, over the weighted mean squared difference between standardised cues
)
_RIDGE = 0.4
_REWEIGHINGS = 2  # more would fit the examples' accidents
_OUTLYING = 3.0  # standard deviations; a cue further out is mostly a tracking error
_JITTER = 1e-4  # keeps the equations solvable where landmarks are alike
_FOLDS = 4
_TREES = 12  # for each fold, which they do not see
_MANY = 500  # examples; among more, one has too little say in the cues' weights to flatter its own score
_PRIOR = 0.05  # weight that keeps the calibration finite where held-out examples are all right
_ALIKE = 0.5  # weight that draws the two learners' gains together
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
        count = min(len(cues), int(np.clip(len(cues) // _PER_LANDMARK, *_LANDMARKS)))
        landmarks = cues[np.linspace(0, len(cues) - 1, count).astype(int)]
        regressors = _regressors(cues, landmarks)
        penalty = np.eye(regressors.shape[1])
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


def _calibration(scores: Array, truth: Array) -> Array:
    """Return the weights with which the softmax of `scores @ weights` best predicts the truth."""
    # The two learners count alike unless the examples clearly say otherwise.
    prior = _PRIOR * np.eye(scores.shape[2])
    prior[:2, :2] += _ALIKE * np.array([[1, -1], [-1, 1]])

    def loss(weights: Array) -> float:
        right = (_softmax(scores @ weights) * truth).sum(axis=1)
        return float(weights @ prior @ weights / 2 - np.log(right + 1e-300).sum())

    weights = np.zeros(scores.shape[2])
    for _ in range(_NEWTON_STEPS):
        chance = _softmax(scores @ weights)
        centred = (scores - chance[:, None, :] @ scores).reshape(-1, weights.size)
        gradient = prior @ weights - truth.ravel() @ centred
        step = np.linalg.solve(prior + (chance.reshape(-1, 1) * centred).T @ centred, gradient)
        if step @ gradient < 1e-3:
            break
        before = loss(weights)
        while loss(weights - step) > before:
            step /= 2
        weights -= step
    if weights[:2].sum() <= 0:  # the cues tell nothing, which leaves how common each class is
        return np.concatenate([[0, 0], np.log(truth.mean(axis=0))])
    return weights


def _terms(regression: Array, forest: Array) -> Array:
    """Return for each row and class what its log odds are a weighted sum of: two scores, and the class's offset."""
    rows, count = forest.shape
    return np.dstack([regression, forest, np.broadcast_to(np.eye(count), (rows, count, count))])


def _folds(groups: Array, truth: Array) -> Array:
    """Return each example's fold. Groups stay whole, unless a class would then be held out all at once."""
    folds = np.unique(groups, return_inverse=True)[1] % _FOLDS
    for number, members in enumerate(map(np.flatnonzero, truth.T)):
        if np.ptp(folds[members]) == 0:
            folds[members] = (number + np.arange(members.size)) % _FOLDS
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
        folds = _folds(groups, truth)
        self._unseen_fold = np.unique(folds).repeat(_TREES)
        rows = [np.flatnonzero(folds != fold) for fold in self._unseen_fold]
        self._forest = Forest(cues, truth.argmax(axis=1), rows)
        self._weights = _calibration(self._held_out_scores(cues, truth, folds), truth)

    def _standardised(self, cues: Array) -> Array:
        """A missing cue counts as the mean."""
        return np.clip(np.where(np.isnan(cues), 0, cues - self._mean) / self._scale, -_OUTLYING, _OUTLYING)

    def _held_out_scores(self, cues: Array, truth: Array, folds: Array) -> Array:
        regression, forest = np.empty((2, *truth.shape))
        for fold in np.unique(folds):
            seen = folds != fold
            if len(cues) > _MANY:
                model = _Regression.of(cues[seen], truth[seen], self._model.relevance)
            else:
                model = _Regression.weighing(cues[seen], truth[seen])
            trees = np.flatnonzero(self._unseen_fold == fold)
            regression[~seen], forest[~seen] = (
                model.scores(cues[~seen]),
                self._forest.shares(cues[~seen], trees),
            )
        return _terms(regression, forest)

    def chances(self, cues: Array) -> Array:
        """Return for each row the probability of each of `classes`."""
        cues = self._standardised(cues)
        forest = self._forest.shares(cues, np.arange(self._unseen_fold.size))
        return _softmax(_terms(self._model.scores(cues), forest) @ self._weights)
