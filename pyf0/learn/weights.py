"""The weights of the ToBI regression: as Black and Hunt find them, or as corrections to the rules."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.model import Parameters
from ..core.units import Array
from ..models.target_line import smoothed_line
from .apl import SMOOTHING, rule_contour
from .evaluation import folds_of
from .examples import Example, Range
from .features import POSITIONS, joined_targets, target_times, training_targets
from .transcription import Transcription

_INNER_FOLDS = 5  # for choosing the ridge; each fit still sees four fifths of the corpus
_GUIDE_SIZE = 10  # a guide one SD from the mean counts as a feature of this size, so the ridge spares it
_INTERCEPT_PENALTY = 1e-4  # next to none; enough to settle an intercept at which no frame is voiced
_ROUNDING = 1e-6  # of the largest singular value; a smaller one means that features are collinear


class Weights(NamedTuple):
    """Hz at the start, mid-vowel and end. `features` has a row a feature; `guides` a factor a set of rules."""

    intercept: Array
    features: Array
    guides: list[float]
    ridge: float


def guide_targets(rules: Parameters, script: Transcription, home: Range) -> Array:
    """Return how many Hz above the speaker's mean the rules put each syllable's three targets."""
    return smoothed_line(target_times(script), *rule_contour(rules, script), SMOOTHING) - home.mean


def published_weights(
    examples: Sequence[Example], matrices: Sequence[Array], ranges: dict[str, Range], home: Range
) -> Weights:
    """Fit plain least squares to targets read off the contour. Collinear features share their weight."""
    hz = np.vstack([ranges[own.speaker].hertz_to(home, training_targets(own)) for own in examples])
    voiced = ~np.isnan(hz).any(axis=1)
    matrix, hz = np.vstack(matrices)[voiced], hz[voiced]
    feature_means, hz_means = matrix.mean(axis=0), hz.mean(axis=0)
    weights, *_ = np.linalg.lstsq(matrix - feature_means, hz - hz_means, rcond=_ROUNDING)
    return Weights(hz_means - feature_means @ weights, weights, [], 0.0)


def _line_at(script: Transcription, times: Array) -> Any:
    """Return the sparse matrix that turns the syllables' targets into the straight line through them at `times`."""
    from scipy import sparse

    knot_times, sources = joined_targets(script)
    position = np.interp(times, knot_times, np.arange(knot_times.size))
    before = position.astype(int)
    after = np.minimum(before + 1, knot_times.size - 1)
    way = position - before
    # A frame lies between two knots, and each knot is the mean of two targets.
    targets = np.hstack([sources[before], sources[after]])
    shares = np.column_stack([1 - way, 1 - way, way, way]) / 2
    frames = np.indices(targets.shape)[0]
    shape = (times.size, len(POSITIONS) * len(script.syllables))
    return sparse.csr_matrix((shares.ravel(), (frames.ravel(), targets.ravel())), shape)


def _design(matrix: Array, guides: Sequence[Array]) -> Any:
    """Return a row a target. The columns are three intercepts, three for each feature, and one for each guide."""
    from scipy import sparse

    with_intercept = np.column_stack([np.ones(len(matrix)), matrix])
    syllables, features = np.nonzero(with_intercept)
    positions = np.arange(len(POSITIONS))
    rows = (syllables[:, None] * positions.size + positions).ravel()
    columns = (features[:, None] * positions.size + positions).ravel()
    values = np.repeat(with_intercept[syllables, features], positions.size)
    guide_columns = np.column_stack([guide.ravel() for guide in guides])
    guide_rows, guide_numbers = np.indices(guide_columns.shape).reshape(2, -1)
    first_guide = with_intercept.shape[1] * positions.size
    places = (np.append(rows, guide_rows), np.append(columns, first_guide + guide_numbers))
    return sparse.csr_matrix((np.append(values, guide_columns), places))


def guided_weights(
    examples: Sequence[Example],
    matrices: Sequence[Array],
    ranges: dict[str, Range],
    home: Range,
    guides: Sequence[Parameters],
    ridge: float | None,
) -> Weights:
    """Fit a ridge regression to the frames, with the F0 of each set of rules in `guides` as one more feature.

    A small corpus cannot teach hundreds of weights the shape of each tone. With guides, the ridge draws
    the contour towards the rules instead of towards a flat line, and the weights learn what the rules miss.
    """
    recordings = []
    for example, matrix, fold in zip(examples, matrices, folds_of(examples, _INNER_FOLDS), strict=True):
        script, speaker = example.script, ranges[example.speaker]
        hz = example.hz[example.clean]
        if "line" not in script.cache:  # the same in every fold
            script.cache["line"] = _line_at(script, example.times[example.clean])
        recordings.append(
            RecordingDesign(
                design=_design(matrix, [guide_targets(rules, script, home) for rules in guides]),
                line=script.cache["line"],
                hz=speaker.hertz_to(home, hz) - home.mean,
                importance=(speaker.mean / hz) ** 2,  # errors count as ratios, the way that they are heard
                syllables=len(script.syllables),
                fold=fold,
            )
        )
    intercepts = np.full(len(POSITIONS), _INTERCEPT_PENALTY)
    features = np.ones(len(POSITIONS) * matrices[0].shape[1])
    factors = np.full(len(guides), (home.sd / _GUIDE_SIZE) ** 2)
    weights, ridge = fit_frames(recordings, np.concatenate([intercepts, features, factors]), ridge)
    intercept, *rows = weights[: -len(guides)].reshape(-1, len(POSITIONS))
    level = home.mean + usual_offset(recordings, weights)
    return Weights(level + intercept, np.array(rows), weights[-len(guides) :].tolist(), ridge)


# ------------------------------------------------------------------------------------------------------------
# Ridge regression of the syllables' targets, judged by the line through them at the measured frames.
# Most syllables start and end in consonants, where F0 is missing or perturbed. So no target is read off the
# contour: the weights are those whose line passes closest to the frames. The line is linear in the weights,
# which makes this ordinary penalised least squares.

_RIDGES = 10 ** np.arange(-2, 3.6, 0.5)  # two a decade, from hardly any penalty to one that flattens all
_UNTESTED_RIDGE = 10.0  # for a corpus of one recording, where nothing can be held out
_FRAMES_PER_TARGET = 6  # about; a ridge of 1 then weighs as much as one measured target
_REGISTER_VARIANCE = 2  # assumed variance between recordings, as a multiple of that between their syllables


class RecordingDesign(NamedTuple):
    """The line is `line @ design @ weights`, of sparse matrices, and should come close to `hz`.

    `design` has a row a target, and `line` a row a frame. `importance` weighs each frame's squared error.
    """

    design: Any
    line: Any
    hz: Array
    importance: Array
    syllables: int
    fold: int


def _products(recordings: Sequence[RecordingDesign]) -> Array:
    """Return weighted sums of products of all columns, with F0 as the last, and with registers taken out.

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
    """Return the ridge with the least squared error when each fold is predicted from the others."""
    if len(by_fold) == 1:
        return _UNTESTED_RIDGE
    total = np.sum(by_fold, axis=0)
    squared_errors = np.zeros(_RIDGES.size)
    for held_out in by_fold:
        for number, ridge in enumerate(_RIDGES):
            predicted_minus_hz = np.append(_solve(total - held_out, ridge * penalties), -1)
            squared_errors[number] += predicted_minus_hz @ held_out @ predicted_minus_hz
    return float(_RIDGES[np.argmin(squared_errors)])


def fit_frames(
    recordings: Sequence[RecordingDesign], penalties: Array, ridge: float | None
) -> tuple[Array, float]:
    """Return the weights and the ridge, which is cross-validated if None. Each weight costs its penalty × the ridge."""
    folds = sorted({own.fold for own in recordings})
    by_fold = [_products([own for own in recordings if own.fold == fold]) for fold in folds]
    if ridge is None:
        ridge = _best_ridge(by_fold, penalties)
    return _solve(np.sum(by_fold, axis=0), ridge * penalties), ridge


def usual_offset(recordings: Sequence[RecordingDesign], weights: Array) -> float:
    """Return the Hz by which the median recording lies above its line. A few excited ones do not move it."""
    offsets = [np.mean(own.hz - own.line @ (own.design @ weights)) for own in recordings]
    return float(np.median(offsets))
