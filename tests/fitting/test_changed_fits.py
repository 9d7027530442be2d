"""An error always belongs to its parameters. The track is the model's own, so a shift of 12 st is an error of 12."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

import pyf0

TIMES = np.arange(0.005, 1.5, 0.01)
HZ = 150 * 2 ** (np.sin(5 * TIMES) / 6)


@pytest.fixture
def fit():
    return pyf0.fit("momel", (TIMES, HZ))


def doubled(fit):
    return [row | {"hz": 2 * row["hz"]} for row in fit.parameters["targets"]]


def in_place(fit, folder):
    for row in fit.parameters["targets"]:
        row["hz"] *= 2
    return fit


def in_the_file(fit, folder):
    pyf0.save_fit(fit, folder / "a.json")
    content = json.loads((folder / "a.json").read_text())
    content["parameters"]["targets"] = doubled(fit)
    (folder / "a.json").write_text(json.dumps(content))
    return pyf0.load_fit(folder / "a.json")


CHANGES = {
    "in place": in_place,
    "in the file": in_the_file,
    "with_parameters": lambda fit, _: fit.with_parameters(targets=doubled(fit)),
    "replace": lambda fit, _: replace(fit, parameters=fit.parameters | {"targets": doubled(fit)}),
    "after pickling": lambda fit, folder: in_place(pickle.loads(pickle.dumps(fit)), folder),
}


@pytest.mark.parametrize("how", CHANGES)
def test_an_octave_up_is_an_error_of_12_semitones_everywhere(fit, how, tmp_path):
    assert fit.metrics.rmse_st < 0.3 and not fit.flags
    changed = CHANGES[how](fit, tmp_path)
    error = changed.metrics.rmse_st
    assert error == pytest.approx(12, abs=0.1) and changed.flags == ("high_error",)
    assert f"{error:.2f} semitones" in pyf0.methods(changed) and "changed afterwards" in pyf0.methods(changed)
    assert f"RMSE {error:.2f} st" in changed._repr_html_()
    pyf0.save_fit(changed, tmp_path / "b.json")
    assert json.loads((tmp_path / "b.json").read_text())["metrics"]["rmse_st"] == pytest.approx(error)


def test_a_copy_leaves_the_fit_alone_and_an_undone_change_leaves_no_trace(fit, tmp_path):
    before = fit.metrics
    fit.with_parameters().parameters["targets"][0]["hz"] = 400
    assert fit.metrics == before
    assert in_place(fit, tmp_path).metrics != before
    for row in fit.parameters["targets"]:
        row["hz"] /= 2
    assert (fit.metrics, fit.flags, fit.history) == (before, (), ())


def test_a_deleted_target_is_not_counted(fit):
    count = fit.metrics.n_parameters
    del fit.parameters["targets"][1]
    assert fit.metrics.n_parameters == count - 2


def test_an_untouched_file_keeps_the_frames_that_were_set_aside(tmp_path):
    fit = pyf0.fit("momel", (TIMES, np.where(abs(TIMES - 0.7) < 0.02, 2 * HZ, HZ)))
    pyf0.save_fit(fit, tmp_path / "a.json")
    again = pyf0.load_fit(tmp_path / "a.json")
    assert fit.metrics.n_set_aside and (again.metrics, again.history) == (fit.metrics, ())


@pytest.mark.parametrize("ending", ["json", "TextGrid", "momel"])
@pytest.mark.parametrize("value", [-5, float("nan"), "high"])
def test_what_cannot_be_opened_is_not_saved(fit, value, ending, tmp_path):
    fit.parameters["targets"][0]["hz"] = value
    with pytest.raises(pyf0.Pyf0Error, match="hz"):
        pyf0.save_fit(fit, tmp_path / f"a.{ending}")
    assert not list(tmp_path.iterdir())


def test_a_misspelt_parameter_is_refused(fit):
    with pytest.raises(pyf0.UsageError, match='Did you mean "targets"'):
        fit.with_parameters(target=[])


def test_a_comparisons_paragraph_gives_a_changed_fit_its_own_error(tmp_path):
    comparison = pyf0.compare((TIMES, HZ), models=["momel"], folds=0)
    changed = in_place(comparison.fits["momel"], tmp_path)
    assert f"{changed.metrics.rmse_st:.2f} semitones" in pyf0.methods(comparison)
