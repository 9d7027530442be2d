"""Ridge regression of the syllables' targets, judged by the line through them at the measured frames.

Most syllables start and end in consonants, where F0 is missing or perturbed. So no target is read off the
contour: the weights are those whose line passes closest to the frames. The line is linear in the weights,
which makes this ordinary penalised least squares.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.units import Array

_RIDGES = 10 ** np.arange(-2, 3.6, 0.5)  # two a decade, from hardly any penalty to one that flattens all
_UNTESTED_RIDGE = 10.0  # for a corpus of one recording, where nothing can be held out
_FRAMES_PER_TARGET = 6  # about; a ridge of 1 then weighs as much as one measured target
_REGISTER_VARIANCE = 2  # assumed variance between recordings, as a multiple of that between their syllables


class Recording(NamedTuple):
    """The line is `line @ design @ weights`, of sparse matrices, and should come close to `hz`.

    `design` has a row a target, and `line` a row a frame. `importance` weighs each frame's squared error.
    """

    design: Any
    line: Any
    hz: Array
    importance: Array
    syllables: int
    fold: int


def _products(recordings: Sequence[Recording]) -> Array:
    """Weighted sums of products of all columns, with F0 as the last, and with registers taken out.

    Speakers shift register from one sentence to the next. Left in, that is put down to whatever feature
    happens to tell the sentences apart. So most of each recording's mean goes, as with a random intercept.
    """
    from scipy import sparse

    line = sparse.block_diag([own.line for own in recordings], "csr")
    design = sparse.vstack([own.design for own in recordings], "csr")
    hz = np.concatenate([own.hz for own in recordings])
    importance = np.concatenate([own.importance for own in recordings]) / _FRAMES_PER_TARGET
    # Frames far outnumber targets, so they are summed over before the features come in.
    frames = sparse.hstack([line, sparse.csr_matrix(hz[:, None])], "csr")
    columns = sparse.block_diag([design, sparse.identity(1)], "csr")
    products = columns.T @ (frames.T @ sparse.diags(importance) @ frames) @ columns

    owner = np.repeat(np.arange(len(recordings)), [own.hz.size for own in recordings])
    sums = sparse.csr_matrix((importance, (owner, np.arange(hz.size)))) @ frames @ columns
    # The more syllables a recording has, the surer its mean is, and the more of it goes.
    syllables = np.array([own.syllables for own in recordings])
    share = 1 - 1 / (1 + _REGISTER_VARIANCE * syllables)
    registers = sums.T @ sparse.diags(share / np.bincount(owner, importance)) @ sums
    return (products - registers).toarray()


def _solve(products: Array, penalties: Array) -> Array:
    return np.linalg.solve(products[:-1, :-1] + np.diag(penalties), products[:-1, -1])


def _best_ridge(by_fold: Sequence[Array], penalties: Array) -> float:
    """The ridge with the least squared error when each fold is predicted from the others."""
    if len(by_fold) == 1:
        return _UNTESTED_RIDGE
    total = np.sum(by_fold, axis=0)
    squared_errors = np.zeros(_RIDGES.size)
    for held_out in by_fold:
        for number, ridge in enumerate(_RIDGES):
            predicted_minus_hz = np.append(_solve(total - held_out, ridge * penalties), -1)
            squared_errors[number] += predicted_minus_hz @ held_out @ predicted_minus_hz
    return float(_RIDGES[np.argmin(squared_errors)])


def fit_frames(recordings: Sequence[Recording], penalties: Array, ridge: float | None) -> tuple[Array, float]:
    """The weights and the ridge, which is cross-validated if None. Each weight costs its penalty × the ridge."""
    folds = sorted({own.fold for own in recordings})
    by_fold = [_products([own for own in recordings if own.fold == fold]) for fold in folds]
    if ridge is None:
        ridge = _best_ridge(by_fold, penalties)
    return _solve(np.sum(by_fold, axis=0), ridge * penalties), ridge


def usual_offset(recordings: Sequence[Recording], weights: Array) -> float:
    """The Hz by which the median recording lies above its line. A few excited ones do not move it."""
    offsets = [np.mean(own.hz - own.line @ (own.design @ weights)) for own in recordings]
    return float(np.median(offsets))
