"""The study's model against scipy, lme4 and planted studies."""

import io
import shutil
import subprocess
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import require

from pyf0.studies.design import Design, unit_curves
from pyf0.studies.estimates import ONE_ITEM, ONE_SPEAKER, Estimates
from pyf0.studies.means import Grouping, contour_means, value_means
from pyf0.studies.model_notes import model_notes, model_sentences
from pyf0.studies.study import Study, Token


def table_of(repeats=1, **levels):
    table = pd.DataFrame(list(product(*levels.values())) * repeats, columns=list(levels)).astype(str)
    return table.assign(file=table.index.astype(str))


def drawn(table, random, sizes):
    """A value for each token: the sum of an effect, of the given SD, for each group of columns."""
    groups = {names: table.groupby(names.split()).ngroup().to_numpy() for names in sizes}
    return 88 + sum(random.normal(0, size, len(table))[groups[names]] for names, size in sizes.items())


def estimates_of(table, values, by=("c",)):
    return Estimates(
        np.reshape(np.array(values), (len(table), -1)), Design.of_columns(table.to_dict("list"), by)
    )


def study_of(table, values, by):
    tokens = tuple(
        Token(row.pop("file"), 1, None, row.pop("speaker"), row, ("a",), (0, 1), np.empty(0), np.empty(0))
        for row in table.to_dict("records")
    )
    st = np.reshape(np.array(values), (len(table), -1))
    positions = np.linspace(0, 1, st.shape[1])
    return Study(tokens, by, positions, np.array([0, 1]), ("a",), st, st, st - 88, st / 3, np.isfinite(st))


def test_complete_data_give_the_paired_t_test_over_speakers():
    table = table_of(5, speaker=range(7), c="ab").sample(frac=0.8, random_state=0)
    table["y"] = drawn(table, np.random.default_rng(0), {"speaker": 4, "speaker c": 0.7, "file": 1})
    own = table.groupby(["speaker", "c"]).y.mean().unstack()
    estimates = estimates_of(table.drop(columns="y"), table.y)
    expected = stats.ttest_rel(own.b, own.a).confidence_interval()
    assert np.ravel(estimates.difference(1, 0).limits) == pytest.approx(expected, abs=1e-3)
    assert estimates.plain_means().ravel() == pytest.approx(own.mean().to_numpy())
    assert estimates.pairing(1, 0)[0]


def groups_of_speakers():
    table = table_of(speaker=range(10), item=range(6))
    table["c"] = np.where(table.speaker.astype(int) < 5, "a", "b")
    sizes = {"speaker": 1, "item": 1, "file": 0.3}
    return table, drawn(table, np.random.default_rng(1), sizes) + 4.4 * (table.c == "b").to_numpy()


def test_a_misfiled_token_leaves_the_groups_difference_and_its_speaker_is_named():
    table, values = groups_of_speakers()
    right = estimates_of(table, values).difference(1, 0)
    table.loc[0, "c"] = "b"
    estimates = estimates_of(table, values)
    assert np.ravel(estimates.difference(1, 0).limits) == pytest.approx(np.ravel(right.limits), abs=0.1)
    assert not estimates.pairing(1, 0)[0]
    notes = " ".join(model_notes(study_of(table, values, ("c",)), estimates.design))
    assert "several: 0." in notes
    assert "0#1" in notes


def test_a_missing_high_item_and_an_uneven_second_factor_make_no_effect():
    table = table_of(speaker=range(8), item=range(8), c="ab").query("not (item == '0' and c == 'b')").copy()
    is_rare = (table.speaker.astype(int) + table.item.astype(int)) % 4 == 0
    table["mood"] = np.where(is_rare == (table.c == "a"), "question", "statement")
    values = drawn(table, np.random.default_rng(2), {"speaker": 4, "file": 0.05})
    values += 6 * (table.item == "0").to_numpy() + 4 * (table.mood == "question").to_numpy()
    estimates = estimates_of(table, values)
    assert estimates.difference(1, 0).value == pytest.approx(0, abs=0.05)
    assert np.diff(estimates.plain_means().ravel()) == pytest.approx(2 - 6 / 8, abs=0.1)
    curves = unit_curves(values[:, np.newaxis], estimates.design, ("b",), ("a",))
    assert curves.differences.mean() == pytest.approx(0, abs=0.05)
    assert "item by c" in model_sentences(estimates.design)[0]


def test_an_outcome_that_follows_the_condition_is_not_averaged_away():
    table = table_of(3, speaker=range(4), c="ab")
    table["tune"] = np.where(table.c == "a", "fall", "rise")
    table.loc[[0, 2], "tune"] = "rise"
    assert not Design.of_columns(table.to_dict("list"), ["c"]).others


def test_a_column_does_not_depend_on_the_others():
    table, values = groups_of_speakers()
    gapped = np.where(np.random.default_rng(3).random(values.size) < 0.4, np.nan, values)
    alone = estimates_of(table, gapped).mean(0)
    together = estimates_of(table, np.column_stack([gapped, -values, values * np.nan])).mean(0)
    assert np.array(together.limits)[:, 0] == pytest.approx(np.ravel(alone.limits))
    assert np.isnan(together.value[2])


def test_one_speakers_conditions_are_compared_within_recordings():
    table = table_of(3, take=range(14), c="ab").assign(speaker="s")
    table["file"] = table.pop("take")
    values = drawn(table, np.random.default_rng(4), {"file": 3, "file c": 0.3})
    own = table.assign(y=values).groupby(["file", "c"]).y.mean().unstack()
    estimates = estimates_of(table, values)
    assert estimates.design.over == "files"
    expected = stats.ttest_rel(own.b, own.a).confidence_interval()
    assert np.ravel(estimates.difference(1, 0).limits) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("confounded", "reason"), [("speaker", ONE_SPEAKER), ("item", ONE_ITEM)])
def test_a_factor_that_is_confounded_gets_no_interval_and_says_why(confounded, reason):
    table = table_of(3, speaker=range(5), c="ab")
    table[confounded] = table.c
    found = estimates_of(table, drawn(table, np.random.default_rng(5), {"file": 1})).difference(1, 0)
    assert np.isnan(found.limits).all()
    assert found.reason.tolist() == [reason]


def test_differences_are_those_of_the_means_on_every_scale():
    table = table_of(speaker=range(6), item=range(4), c="ab").sample(frac=0.7, random_state=1)
    values = drawn(table, np.random.default_rng(6), {"speaker": 4, "item": 2, "file": 1})
    (first, second), (row,) = contour_means(study_of(table, values, ("c",)), [])
    for scale in ("st", "norm", "z"):
        assert row[f"difference_{scale}"] == pytest.approx(second[f"mean_{scale}"] - first[f"mean_{scale}"])


def test_a_factor_with_very_many_levels_keeps_every_cell_and_comparison():
    table = table_of(speaker=range(3), word=range(60), c="ab")
    values = drawn(table, np.random.default_rng(7), {"speaker": 4, "word": 2, "file": 0.01})
    means, differences = contour_means(study_of(table, values + (table.c == "b"), ("word", "c")), [])
    assert len(means) == 120
    assert [row["difference_st"] for row in differences] == pytest.approx([1] * 60, abs=0.05)


LMER = """
suppressMessages(library(lmerTest)); options(contrasts = c("contr.sum", "contr.poly"))
d <- read.csv(file("stdin"), colClasses = c(speaker = "factor", item = "factor"), stringsAsFactors = TRUE)
m <- lmer(y ~ c * g + {random}, d)
cells <- model.matrix(~ c * g, expand.grid(g = levels(d$g), c = levels(d$c)))
found <- contest(m, rbind(cells[1, ], cells[3, ] - cells[1, ]), joint = FALSE)
cat(t(found[, c("Estimate", "lower", "upper")]), t(anova(m)[, c("F value", "DenDF")]))
"""


@pytest.mark.slow
@pytest.mark.parametrize("nested", [False, True])
def test_unbalanced_designs_agree_with_lme4(nested):
    require(shutil.which("Rscript"), "R with lmerTest")
    table = table_of(speaker=range(11), item=range(12), c="abc").sample(frac=0.7, random_state=2)
    table["g"] = np.where(table.speaker.astype(int) < 4, "x", "y")
    random, sizes = "(1|speaker) + (1|speaker:c) + (1|item) + (1|item:g)", {"item g": 0.8}
    if nested:
        table["item"] += table.c
    else:
        random, sizes = f"{random} + (1|item:c) + (1|item:c:g)", sizes | {"item c": 0.8, "item c g": 0.7}
    sizes |= {"speaker": 3, "speaker c": 1, "item": 1.5, "file": 1}
    values = drawn(table, np.random.default_rng(8), sizes) + (table.c == "b").to_numpy()
    command, data = ["Rscript", "-e", LMER.format(random=random).strip()], table.assign(y=values).to_csv()
    printed = subprocess.run(command, input=data, capture_output=True, text=True, check=True).stdout
    expected = np.loadtxt(io.StringIO(printed))

    study = study_of(table, values, ("c", "g"))
    means, differences, effects = value_means(
        Grouping(study, study.tokens), [{("y",): y} for y in values], ["m"]
    )
    found = [means[0][name] for name in ("mean", "low", "high")]
    found += [differences[0][name] for name in ("difference", "low", "high")]
    assert found == pytest.approx(expected[:6], abs=0.01)
    assert [row["effect"] for row in effects] == ["c", "g", "c:g"]
    assert [row["F"] for row in effects] == pytest.approx(expected[6::2], rel=0.01)
    assert [row["df2"] for row in effects] == pytest.approx(expected[7::2], rel=0.05)


def test_values_that_follow_from_the_item_alone_get_their_mean():
    """With no residual, the search for the variances has nothing to hold on to."""
    sizes = np.linspace(0, 1, 101)
    values = np.array([1 - sizes, 1 + sizes] * 2)
    estimates = estimates_of(table_of(speaker="ab", item="xy", c="c"), values)
    assert estimates.means[0] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("scatter", ["file", "speaker c"])
@pytest.mark.parametrize("n_items", [1, 3, 20])
def test_a_cell_that_scatters_widens_its_own_interval_alone(scatter, n_items):
    table, random = table_of(speaker=range(8), item=range(n_items), c="abcd"), np.random.default_rng(9)
    steady = drawn(table, random, {"speaker": 0.3, "file": 0.2})
    creaky = steady + (table.c == "c").to_numpy() * (drawn(table, random, {scatter: 6}) - 88)
    estimates = estimates_of(table, np.column_stack([creaky, steady]))
    for other in (estimates.mean(0), estimates.difference(1, 0)):
        assert other.error[0] == pytest.approx(other.error[1], rel=0.35)
    own = creaky[table.c == "c"]
    own = own if scatter == "file" else own.reshape(8, -1).mean(axis=1)
    assert estimates.mean(2).error[0] == pytest.approx(stats.sem(own), rel=0.35)


@pytest.mark.parametrize("scatter", ["file", "speaker c", "item c"])
def test_cells_without_a_residual_beside_one_that_scatters_keep_their_means(scatter):
    table, random = table_of(speaker=range(6), item=range(4), c="abc"), np.random.default_rng(10)
    is_scattered = (table.c == "b").to_numpy()
    columns = [
        drawn(table, random, {"speaker": 1, "item": 1})
        + is_scattered * (drawn(table, random, {scatter: 5}) - 88)
        for _ in range(20)
    ]
    estimates = estimates_of(table, np.column_stack(columns))
    assert estimates.means == pytest.approx(estimates.plain_means(), abs=0.01)


def test_a_speaker_who_is_described_apart_owes_nothing_to_the_others():
    table = table_of(speaker="abcd", c="12", item="xyz")
    values = drawn(table, np.random.default_rng(0), {"file": 0.1})
    is_last, is_z = (table.speaker == "d").to_numpy(), (table.item == "z").to_numpy()
    values[is_z] -= 9  # an octave error, say, in a word of which the last speaker has no F0
    values[is_z & is_last] = np.nan
    estimates = estimates_of(table, values, by=("speaker", "c"))
    assert estimates.means[-2:, 0] == pytest.approx([88, 88], abs=0.2)
