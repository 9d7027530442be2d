"""Means, intervals and differences against scipy, least squares and planted studies."""

import numpy as np
import pytest
from scipy import stats

from pyf0.studies.estimates import difference, levelled_mean, means_by_condition


def means_of(rows):
    values, conditions, speakers, files = zip(*rows, strict=True)
    return means_by_condition(np.array(values, float), conditions, speakers, files)


def speakers_study(random, conditions_of, n_speakers=7):
    rows, cells = [], {}
    for speaker in range(n_speakers):
        register = random.normal(88, 4)
        for condition in conditions_of(speaker):
            habit = register + (condition == "b") + random.normal(0, 0.7, 3)
            own = habit + random.normal(0, 1, (random.integers(1, 12), 3))
            rows += [(values, condition, str(speaker), f"{speaker}{condition}") for values in own]
            cells.setdefault(condition, []).append(own.mean(axis=0))
    return rows, {condition: np.array(own) for condition, own in cells.items()}


def test_complete_data_give_students_intervals_over_speakers():
    rows, cells = speakers_study(np.random.default_rng(0), lambda _: "ab")
    means = means_of(rows)
    assert np.allclose(means["b"].limits, stats.ttest_1samp(cells["b"], 0).confidence_interval())
    paired = difference(means["b"], means["a"])
    assert paired.is_paired
    assert np.allclose(paired.limits, stats.ttest_rel(cells["b"], cells["a"]).confidence_interval())


def test_groups_of_speakers_keep_their_registers_and_get_welchs_interval():
    rows, cells = speakers_study(np.random.default_rng(1), lambda speaker: "ab"[speaker % 2])
    means = means_of(rows)
    found = difference(means["b"], means["a"])
    welch = stats.ttest_ind(cells["b"], cells["a"], equal_var=False)
    assert not found.is_paired
    assert np.allclose(found.limits, welch.confidence_interval())


def test_levelled_means_are_the_least_squares_column_effects():
    random = np.random.default_rng(2)
    values = random.normal(0, 1, (9, 5)) + random.normal(90, 5, (9, 1))
    values[random.random(values.shape) < 0.3] = np.nan
    rows, columns = np.nonzero(np.isfinite(values))
    dummies = np.hstack([np.eye(9)[rows], np.eye(5)[columns]])
    effects = np.linalg.lstsq(dummies, values[rows, columns], rcond=None)[0]
    assert np.allclose(levelled_mean(values), effects[9:] + effects[:9].mean())


def test_a_high_voice_that_is_missing_makes_no_difference():
    rows = [([level] * 2, c, str(level), "f") for level in (80, 82) for c in "ab"]
    means = means_of([*rows, ([np.nan, 96], "a", "high", "f")])
    assert np.allclose([means["a"].value, means["b"].value], 86)
    assert np.allclose(means["b"].unadjusted, 81)
    assert means["a"].n_speakers.tolist() == [2, 3]


def test_one_speakers_interval_is_over_recordings_and_not_their_tokens():
    levels = np.random.default_rng(3).normal(90, 2, 6)
    rows = [([level + jitter], "a", "s", str(level)) for level in levels for jitter in (-0.1, 0, 0.1)]
    mean = means_of(rows)["a"]
    assert mean.over == "files"
    assert np.allclose(np.ravel(mean.limits), stats.ttest_1samp(levels, 0).confidence_interval())


def test_one_speakers_conditions_are_compared_within_recordings():
    random = np.random.default_rng(4)
    first = random.normal(90, 3, 8)
    second = first + random.normal(1, 0.2, 8)
    means = means_of(
        ([value], c, "s", str(file))
        for c, own in (("a", first), ("b", second))
        for file, value in enumerate(own)
    )
    limits = difference(means["b"], means["a"]).limits
    assert np.allclose(np.ravel(limits), stats.ttest_rel(second, first).confidence_interval())


def test_two_single_voices_give_no_interval_for_their_conditions():
    means = means_of(([90 + n], c, c, f"{c}{n}") for c in "ab" for n in range(5))
    assert np.isnan(difference(means["b"], means["a"]).limits).all()


@pytest.mark.slow
def test_bands_hold_the_truth_with_unequal_tokens_gaps_and_missing_speakers():
    random, held = np.random.default_rng(5), []
    for _ in range(150):
        rows, _ = speakers_study(random, lambda speaker: "ab" if speaker > 1 else "a")
        for values, *_ in rows:
            values[0] = np.nan if random.random() < 0.3 else values[0]
        means = means_of(rows)
        found = ((means["b"].limits, 89), (difference(means["b"], means["a"]).limits, 1))
        held.append([(low <= truth) & (truth <= high) for (low, high), truth in found])
    assert np.mean(held, axis=(0, 2)) == pytest.approx(0.95, abs=0.04)
