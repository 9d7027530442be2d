"""The regressions, against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import sparse
from support import grid, intervals, points

import pyf0
from pyf0.core.options import resolve
from pyf0.learn.apl import default_rules, rule_contour
from pyf0.learn.examples import Example, Range
from pyf0.learn.features import target_times
from pyf0.learn.learners import LEARNERS
from pyf0.learn.weights import RecordingDesign, fit_frames, guided_weights, published_weights
from pyf0.models.target_line import smoothed_line

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
HOME = Range(200.0, 20.0)
PENALTIES = np.array([0.01, 1, 1, 4])


def recordings(noise, count=6):
    random, made = np.random.default_rng(0), []
    for number in range(count):
        syllables = 2 + number % 3
        design, line = random.normal(size=(3 * syllables, 4)), random.random((20, 3 * syllables))
        hz = line @ design @ [1, 2, -1, 0.5] + noise * (random.normal(size=20) + random.normal())
        importance = random.uniform(0.5, 2, 20)
        made.append(
            RecordingDesign(*map(sparse.csr_matrix, (design, line)), hz, importance, syllables, number % 3)
        )
    return made


def with_random_intercepts(made, penalties, fixed=None):
    """Each recording has an intercept of its own, and each penalty is an observation that a weight is 0."""
    features = np.vstack([(own.line @ own.design).toarray() for own in made])
    hz = np.concatenate([own.hz for own in made])
    if fixed is not None:
        hz, features = hz - features @ fixed, features[:, :0]
    matrix = np.hstack([features, np.repeat(np.eye(len(made)), [own.hz.size for own in made], axis=0)])
    registers = [own.importance.sum() / 6 / (2 * own.syllables) for own in made]
    weights = np.concatenate([*(own.importance / 6 for own in made), penalties, registers])
    size = matrix.shape[1]
    return sm.WLS(np.append(hz, np.zeros(size)), np.vstack([matrix, np.eye(size)]), weights).fit()


def test_the_ridge_regression_is_that_of_a_statistics_library():
    made = recordings(noise=3)
    weights, ridge = fit_frames(made, PENALTIES, 7.0)
    assert ridge == 7 and weights == pytest.approx(with_random_intercepts(made, 7 * PENALTIES).params[:4])


@pytest.mark.parametrize("noise", [0.1, 5, 20])
def test_the_ridge_is_the_one_that_predicts_other_folds_best(noise):
    made = recordings(noise)

    def error(ridge, fold):
        seen = with_random_intercepts([own for own in made if own.fold != fold], ridge * PENALTIES)
        return with_random_intercepts([own for own in made if own.fold == fold], [], seen.params[:4]).ssr

    best = min(np.logspace(-2, 3.5, 12), key=lambda ridge: sum(error(ridge, fold) for fold in range(3)))
    assert fit_frames(made, PENALTIES, None)[1] == pytest.approx(best)


def test_one_recording_gets_a_fixed_ridge():
    assert fit_frames(recordings(1, count=1), PENALTIES, None)[1] == 10


def labels(accents, end="L-L%"):
    edges = 0.2 * np.arange(len(accents) + 1)
    marks = [(start + 0.1, accent) for start, accent in zip(edges, accents, strict=False) if accent]
    return grid(intervals("syllable", edges), points("tones", *marks, (edges[-1], end)))


def example(times, hz, syllables, **fields):
    learner, annotation = LEARNERS["tobi"], labels(["H*"] + [""] * (syllables - 1))
    script = learner.read(annotation, learner.settle([annotation], resolve(learner.options, {})))
    return Example("", script, times, hz, np.ones(times.size, bool), **fields)


def test_the_published_regression_is_ordinary_least_squares_on_normalised_targets():
    random, times = np.random.default_rng(0), np.arange(41) / 10
    hz, matrix = random.normal(100, 5, 41), random.normal(1, 1, (20, 3))
    own = example(times, hz, 20)
    found = published_weights([own], [matrix], {"": Range(100, 5)}, HOME)
    targets = 200 + 4 * (np.interp(target_times(own.script), times, hz) - 100)
    expected = sm.OLS(targets, sm.add_constant(matrix)).fit().params
    assert np.vstack([found.intercept, found.features]) == pytest.approx(expected)
    assert (found.guides, found.ridge) == ([], 0)


def test_the_guided_regression_is_that_of_a_design_built_by_hand():
    random, speaker, times = np.random.default_rng(0), Range(100, 10), np.arange(61) / 100
    guides = [default_rules(HOME), default_rules(Range(230, 50))]
    examples = [example(times, random.normal(100 + n, 8, 61), 3, group=str(n)) for n in range(3)]
    matrices, script = random.integers(3, size=(3, 3, 2)), examples[0].script
    ruled = [smoothed_line(target_times(script), *rule_contour(own, script), 0.08) - 200 for own in guides]
    knots = np.arange(7) / 10  # the end of a syllable and the start of the next share one
    hats = np.column_stack([np.interp(times, knots, unit) for unit in np.eye(7)])
    line = hats[:, [0, 1, 2, 2, 3, 4, 4, 5, 6]] * [1, 1, 0.5, 0.5, 1, 0.5, 0.5, 1, 1]
    made = []
    for own, matrix in zip(examples, matrices, strict=True):
        design = np.column_stack([np.kron(np.c_[np.ones(3), matrix], np.eye(3)), *map(np.ravel, ruled)])
        matrices_of = map(sparse.csr_matrix, (design, line))
        made.append(RecordingDesign(*matrices_of, 2 * (own.hz - 100), (100 / own.hz) ** 2, 3, int(own.group)))
    penalties = np.array([1e-4] * 3 + [1] * 6 + [4] * 2)
    found = guided_weights(examples, matrices, {"": speaker}, HOME, guides, None)
    assert found.ridge == fit_frames(made, penalties, None)[1] != 10
    expected = with_random_intercepts(made, found.ridge * penalties).params[:11]
    offset = np.median([np.mean(own.hz - own.line @ own.design @ expected) for own in made])
    assert [*found.features.ravel(), *found.guides] == pytest.approx(expected[3:], rel=1e-4)
    assert found.intercept == pytest.approx(200 + offset + expected[:3])


def test_a_feature_s_effect_is_recovered_from_gappy_frames_in_shifting_registers():
    random, examples, matrices = np.random.default_rng(0), [], []
    times = np.array([time for time in np.arange(0.005, 4, 0.01) if 0.04 < time % 0.2 < 0.16])
    for number, register in enumerate([-6, -3, 0, 3, 6]):
        matrices.append(np.column_stack([random.integers(2, size=20), np.full(20, register / 6)]))
        knots = np.full(41, 100.0 + register)
        knots[1::2] += 10 * matrices[-1][:, 0]
        examples.append(example(times, np.interp(times, np.arange(41) / 10, knots), 20, group=str(number)))
    found = guided_weights(examples, matrices, {"": Range(100, 10)}, HOME, [default_rules(HOME)], 3.0)
    assert found.features[0] == pytest.approx([0, 20, 0], abs=3) and abs(found.guides[0]) < 0.05
    assert found.intercept == pytest.approx([200] * 3, abs=2)
    assert np.abs(found.features[1]).max() < 5  # not the 12 Hz by which it tells the recordings apart


@pytest.mark.slow
def test_on_a_small_tobi_corpus_the_regression_learns_what_the_rules_miss():
    """Speech that follows the rules, except that the syllable after L* is raised."""
    random, corpus = np.random.default_rng(0), []
    for _ in range(16):
        accents = random.choice(["", "", "", "H*", "L*", "L+H*", "!H*"], 8).tolist()
        annotation = labels(accents, random.choice(["L-L%", "H-H%", "L-H%"]))
        times, raised = np.arange(0.005, 1.6, 0.01), np.zeros(19)
        raised[3::2] = [50 * (accent == "L*") for accent in accents]
        hz = pyf0.synthesize(pyf0.predict("apl", annotation, mean=200, sd=25), times)
        hz += np.interp(times, np.arange(19) / 10, raised) + random.normal(0, 2, times.size)
        corpus.append(((times, hz * random.normal(1, 0.02)), annotation))
    trained = pyf0.train("tobi", corpus, least_examples=0)
    rows = {row["predictor"]: row for row in trained.evaluation}
    published = pyf0.train("tobi", corpus, least_examples=0, ridge=0).evaluation[0]
    for rival in (rows["rules"], rows["rules, fitted"], published):
        assert rows["tobi"]["correlation"] > rival["correlation"]
        assert rows["tobi"]["mean_file_correlation"] > rival["mean_file_correlation"]
    assert sum(row["mid"] for row in trained.table if "rules" in row["feature"]) > 0.8
