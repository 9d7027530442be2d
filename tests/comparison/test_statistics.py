"""Means and tests, against statsmodels, scipy and closed forms."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.multitest import multipletests

from pyf0.comparison.statistics import holm
from pyf0.comparison.summary import design_of, summarize
from pyf0.core.errors import UsageError

MODELS = ["a", "b", "c", "d"]
TESTED = ["rmse_st", "heldout_rmse_st", "correlation", "bits_per_second"]
MEASURES = [*TESTED, "n_parameters", "stylize_rmse_st", "lines_heldout_rmse_st"]


def corpus(**levels):
    """Random scores of four models in a file for each combination of the levels."""
    random, rows = np.random.default_rng(0), []
    for number, cell in enumerate(product(*levels.values())):
        shared = random.normal()
        for rank, model in enumerate(MODELS):
            scores = {name: shared + 0.2 * rank + random.normal(0, 0.3 + 0.2 * rank) for name in MEASURES}
            rows.append(
                {"file": f"f{number}", "model": model, **dict(zip(levels, cell, strict=True)), **scores}
            )
    return pd.DataFrame(rows)


def summary(data, conditions=(), groups="file", factors=None):
    rows = data.to_dict("records")
    table = {row["file"]: {name: row[name] for name in conditions} for row in rows} if conditions else {}
    return summarize(rows, design_of(table, {row["file"]: row[groups] for row in rows}, factors))


def chosen(rows, **wanted):
    return [row for row in rows if wanted.items() <= row.items()]


def effect(result, design, name):
    (row,) = chosen(result.anova, measure="rmse_st", design=design, effect=name)
    return row


def f_test(row):
    return pytest.approx([row["statistic"], row["df1"], row["df2"], row["p"]])


def library_test(data, formula, name):
    fitted = ols(formula, data).fit()
    row = anova_lm(fitted, typ=2).loc[name]
    return [row["F"], row["df"], fitted.df_resid, row["PR(>F)"]]


def test_means_and_deviations_by_condition():
    data = corpus(focus="xy", take="123")
    means = summary(data, ["focus"]).means
    assert [(row["condition"], row["level"]) for row in means[::4]] == [
        ("all", "all"),
        ("focus", "x"),
        ("focus", "y"),
    ]
    for row in means:
        own = data[(data.model == row["model"]) & ((data.focus == row["level"]) | (row["level"] == "all"))]
        assert [row[name] for name in MEASURES] == pytest.approx(own[MEASURES].mean().tolist())
        assert row["rmse_st_sd"] == pytest.approx(own.rmse_st.std())
        assert row["n_files"] == row["n_files_heldout"] == row["n_files_correlation"] == len(own)


def test_a_file_that_one_model_lacks_is_in_no_models_mean_or_test():
    data = corpus(take="123456").drop(index=3)
    data.loc[6, "heldout_rmse_st"] = data.loc[[8, 13], "correlation"] = np.nan
    result = summary(data)
    lacking = {"rmse_st": ["f0"], "heldout_rmse_st": ["f0", "f1"], "correlation": ["f0", "f2", "f3"]}
    for measure, files in (lacking | {"lines_heldout_rmse_st": ["f0", "f1"]}).items():
        expected = data[~data.file.isin(files)].groupby("model")[measure].mean().tolist()
        assert [row[measure] for row in result.means] == pytest.approx(expected)
    for measure, files in lacking.items():
        assert {row["n_files"] for row in chosen(result.tests, measure=measure)} == {6 - len(files)}
    assert [result.means[0][name] for name in ("n_files", "n_files_heldout", "n_files_correlation")] == [
        5,
        4,
        3,
    ]
    assert "the 5 of 6 recordings" in result.remarks[0]


def test_a_model_that_never_has_a_measure_does_not_take_it_from_the_others():
    data = corpus(take="12")
    data.loc[data.model.isin(["a", "b"]), "correlation"] = data["heldout_rmse_st"] = np.nan
    result = summary(data)
    assert [row["n_files_correlation"] for row in result.means] == [0, 0, 2, 2]
    assert np.isnan(result.means[0]["correlation"]) and result.means[0]["rmse_st_sd"] > 0
    assert [row["model_a"] for row in chosen(result.tests, measure="correlation")] == ["all", "c"]
    for table in (result.tests, result.anova):
        assert {row["measure"] for row in table} == set(TESTED) - {"heldout_rmse_st"}


@pytest.mark.slow
def test_holm():
    for p in ([0.04, 0.001, 0.03, 0.9, 0.011, 0.6], [0.3], [0.02, 0.01]):
        assert holm(np.array(p)) == pytest.approx(multipletests(p, method="holm")[1])


@pytest.mark.slow
@pytest.mark.parametrize("groups", ["file", "speaker"])
def test_the_one_way_and_the_paired_tests(groups):
    data = corpus(speaker="ABCDEFGHI", take="123").iloc[8:]
    tests = summary(data, groups=groups).tests
    units = data.groupby([groups, "model"], as_index=False)[TESTED].mean()
    for measure in TESTED:
        anova, *pairs = chosen(tests, measure=measure)
        assert (anova["test"], anova["model_a"], anova["model_b"]) == ("anova", "all", "all")
        assert f_test(anova) == library_test(units, f"{measure} ~ model", "model")
        wide = units.pivot(index=groups, columns="model", values=measure)
        for pair, (first, second) in zip(pairs, combinations(MODELS, 2), strict=True):
            assert (pair["test"], pair["model_a"], pair["model_b"]) == ("wilcoxon", first, second)
            assert (pair["statistic"], pair["p"]) == pytest.approx(
                tuple(stats.wilcoxon(wide[first], wide[second]))
            )
            assert pair["mean_difference"] == pytest.approx(wide[first].mean() - wide[second].mean())
        corrected = multipletests([pair["p"] for pair in pairs], method="holm")[1]
        assert [pair["p_holm"] for pair in pairs] == pytest.approx(corrected)
        assert {(row["n_files"], row["n_groups"]) for row in (anova, *pairs)} == {(25, len(wide))}


def test_models_that_agree_in_every_file_do_not_differ():
    result = summary(corpus(take="123").assign(rmse_st=np.repeat([1.0, 2.0, 4.0], 4)))
    pair = chosen(result.tests, measure="rmse_st")[1]
    assert (pair["statistic"], pair["p"], pair["p_holm"]) == (0, 1, 1)
    assert not chosen(result.anova, measure="rmse_st")


def test_one_file_one_model_or_one_group_gives_no_tests():
    data = corpus(speaker="A", take="123")
    alone = summary(data[:4])
    for result in (
        alone,
        summary(data[data.model == "a"]),
        summary(data, groups="speaker"),
        summary(data[:0]),
    ):
        assert result.tests == result.anova == []
    assert np.isnan(alone.means[0]["rmse_st_sd"]) and alone.remarks == []


def test_the_factorial_design_has_the_papers_degrees_of_freedom_for_mandarin():
    row = effect(
        summary(corpus(modality="sq", tone="HRLF", focus="23"), ["modality", "tone"]), "factorial", "model"
    )
    assert (row["df1"], row["df2"], row["n"]) == (3, 32, 16)


@pytest.mark.parametrize("groups", ["file", "speaker"])
def test_an_unbalanced_factorial_design(groups):
    data = corpus(speaker="ABC", focus="xy", tone="HRL", take="12").iloc[12:]
    result = summary(data, ["focus", "tone"], groups)
    units = data.groupby([groups, "focus", "tone", "model"], as_index=False).rmse_st.mean()
    for name in ("model", "focus", "tone", "model:focus", "model:tone"):
        assert f_test(effect(result, "factorial", name)) == library_test(
            units, "rmse_st ~ model * focus * tone", name
        )


def repeated_measures(data, within):
    table = AnovaRM(data, "rmse_st", "speaker", within, aggregate_func="mean").fit().anova_table
    return table.loc[":".join(within)].tolist()


def test_repeated_measures_with_a_condition_within_speakers():
    data = corpus(speaker="ABCDEF", tone="HRL", take="12")
    result = summary(data, ["tone"], "speaker")
    assert f_test(effect(result, "repeated", "model")) == repeated_measures(data, ["model"])
    assert f_test(effect(result, "repeated", "model:tone")) == repeated_measures(data, ["model", "tone"])
    lacking_a_tone = effect(summary(data[8:], ["tone"], "speaker"), "repeated", "model:tone")
    assert f_test(lacking_a_tone) == repeated_measures(data[data.speaker != "A"], ["model", "tone"])
    assert lacking_a_tone["n"] == 5


def test_repeated_measures_with_a_condition_between_speakers():
    data = corpus(speaker="ABCDEFG", take="12")
    data["dialect"] = data.speaker.map(dict(zip("ABCDEFG", "nnsswww", strict=True)))
    units = data.groupby(["speaker", "dialect", "model"], as_index=False).rmse_st.mean()
    for dialect in "sw":
        for model in "bcd":
            units[dialect + model] = (units.dialect == dialect) & (units.model == model)
    smaller, larger = (
        ols(f"rmse_st ~ speaker + model{more}", units).fit() for more in ("", "+sb+sc+sd+wb+wc+wd")
    )
    statistic, p, df1 = larger.compare_f_test(smaller)
    row = effect(summary(data, ["dialect"], "speaker"), "repeated", "model:dialect")
    assert f_test(row) == [statistic, df1, larger.df_resid, p]


def test_greenhouse_and_geissers_correction():
    data = corpus(take="12345678")
    centring = np.eye(4) - 1 / 4
    variances = np.linalg.eigvalsh(centring @ np.cov(data.rmse_st.to_numpy().reshape(8, 4).T) @ centring)
    epsilon = variances.sum() ** 2 / (3 * np.sum(variances**2))
    row = effect(summary(data), "repeated", "model")
    assert row["epsilon"] == pytest.approx(epsilon) and epsilon < 0.9
    assert row["p_corrected"] == pytest.approx(stats.f.sf(row["statistic"], 3 * epsilon, 21 * epsilon))


def test_what_cannot_be_tested_is_named():
    result = summary(corpus(focus="xy", tone="HRL"), ["focus", "tone"])
    assert not chosen(result.anova, design="factorial") and "model:tone (factorial)" in result.remarks[-1]
    assert "as independent" in result.remarks[0]
    data = corpus(speaker="ABC", tone="HRL").query("(speaker + tone) not in ['AH', 'BR', 'CL']")
    remarks = summary(data, ["tone"], "speaker").remarks
    assert "each of the 3 group(s)" in remarks[0] and "to test: model:tone (repeated)." in remarks[1]


def test_the_factors_are_the_conditions_that_vary_and_do_not_name_the_groups():
    cells = list(product("AB", "xy"))
    conditions = {who + focus: {"who": who, "focus": focus, "room": "1"} for who, focus in cells}
    groups = {who + focus: who for who, focus in cells}
    assert design_of(conditions, groups, None).factors == ["focus"]
    assert design_of(conditions, {file: file for file in groups}, None).factors == ["who", "focus"]
    assert design_of(conditions, groups, ["who"]).factors == ["who"]
    with pytest.raises(UsageError, match='"tone", which is not a condition. Choose from: who, focus, room'):
        design_of(conditions, groups, ["tone"])
    with pytest.raises(UsageError, match="with conditions="):
        design_of({}, groups, ["tone"])


def test_a_condition_called_model_does_not_replace_the_effect_of_the_model():
    rows = corpus(voice="xy", take="123").to_dict("records")
    design = design_of(
        {row["file"]: {"model": row["voice"]} for row in rows}, {r["file"]: r["file"] for r in rows}, None
    )
    result = summarize(rows, design)
    assert [effect(result, "factorial", name)["df1"] for name in ("model", "condition_model")] == [3, 1]


def test_even_two_files_are_said_to_be_taken_as_independent():
    assert "as independent" in summary(corpus(take="12")).remarks[0]
