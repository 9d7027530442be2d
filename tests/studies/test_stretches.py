"""Where conditions differ, on made tokens with and without a planted effect."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from made_tokens import study_of, token

from pyf0.studies.design import Design
from pyf0.studies.figures import differences_figure
from pyf0.studies.means import contour_means
from pyf0.studies.permutations import Grouped, Paired, significant_clusters
from pyf0.studies.stretches import compare_curves, stretch_notes, with_stretches

LATE_RISE = np.r_[np.zeros(14), np.full(7, 3.0)]  # from position 0.7 on


def made(n_speakers, items_of, effect=0 * LATE_RISE, heights=None):
    random, tokens = np.random.default_rng(3), []
    for speaker, level in product(range(n_speakers), "ab"):
        for item in items_of[level]:
            st = 85 + speaker + (heights or {}).get(item, 0) + effect * (level == "b")
            own = token(str(speaker), {"focus": level}, st + random.normal(0, 0.2, 21))
            tokens.append(replace(own, labels=(item,)))
    study = study_of(tokens)
    return with_stretches(replace(study, differences=tuple(contour_means(study, [])[1])))


def test_a_planted_stretch_is_found_and_marked():
    study = made(8, {"a": "xyz", "b": "xyz"}, LATE_RISE)
    (row,) = study.stretches
    assert (row["focus"], row["versus"], row["from"], row["to"]) == ("b", "a", pytest.approx(0.7), 1)
    assert row["p"] == 2 / 2**8  # only the signs as they are, and all flipped, give as much
    assert row["difference_st"] == pytest.approx(3, abs=0.1)
    assert differences_figure(study).chart.plots[0].spans == ((row["from"], 1),)


def test_five_speakers_cannot_reach_five_percent_and_are_told_so():
    study = made(5, {"a": "xyz", "b": "xyz"}, LATE_RISE)
    assert not study.stretches
    assert "too few speakers" in stretch_notes(study)[0]
    assert differences_figure(study).chart.plots[0].footnote == "not tested"


def test_a_high_item_is_no_effect_of_the_condition_that_has_it():
    missing = made(10, {"a": "wxy", "b": "wxyz"}, heights={"z": 4})
    nested = made(10, {"a": "klmno", "b": "vwxyz"}, heights={"z": 4, "y": 2, "k": 1})
    assert not (missing.stretches or missing.untested or nested.stretches or nested.untested)
    (row,) = made(10, {"a": "klmno", "b": "vwxyz"}, LATE_RISE).stretches
    assert row["tested_over"] == "speakers and items"


def test_two_groups_of_four_that_lie_apart_have_the_p_of_two_in_seventy():
    curves = np.array([[5.0], [5.2], [5.5], [6], [0], [0.3], [0.4], [1]])
    ((cluster,),) = significant_clusters([[Grouped(range(8), curves, 4)]])
    assert cluster.p == pytest.approx(2 / 70, abs=0.01)


def test_the_error_is_held_over_the_comparisons():
    random = np.random.default_rng(0)
    studies = random.normal(size=(100, 8, 10, 3))  # of eight comparisons, which alone would err in a third
    found = [any(significant_clusters([[Paired(range(10), own)] for own in study])) for study in studies]
    assert 1 <= sum(found) <= 10


def test_many_tones_with_four_words_each_are_told_apart():
    random = np.random.default_rng(0)
    voices, tones, words = np.indices((12, 5, 4)).reshape(3, -1)
    own_ways = random.normal(0, 0.5, (12, 5))[voices, tones]
    values = (2 * tones + own_ways)[:, np.newaxis] + random.normal(0, 0.1, (tones.size, 5))
    columns = {"speaker": voices, "file": np.arange(tones.size), "tone": tones, "item": 4 * tones + words}
    design = Design.of_columns({name: own.astype(str).tolist() for name, own in columns.items()}, ["tone"])
    outcomes = compare_curves(
        values, design, [("tone", *pair) for pair in combinations(design.conditions, 2)]
    )
    assert [len(outcome.clusters) for outcome in outcomes] == [1] * 10
