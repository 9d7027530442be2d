"""A refit from tiers has the options of the fit."""

from dataclasses import replace

import numpy as np
import pytest
from support import SOUND

import pyf0
from pyf0.fitting.remarked_options import options_remark, remarked_options

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")


def through_tiers(fit, folder, old="", new=""):
    path = folder / "a.TextGrid"
    pyf0.save_fit(fit, path)
    pyf0.save_fit(pyf0.load_fit(path), path.with_stem("b"))
    path.write_text(path.with_stem("b").read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    return pyf0.load_fit(path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("qta", {"penalty": 50, "max_rate": 20, "pitch_floor": 65}),
        ("td", {"max_height": 75, "octave_repair": False}),
        ("fujisaki", {"fb": 55, "fit_beta": True, "tier": "words"}),
        ("intsint", {"key": 120, "range": 2}),
    ],
)
def test_a_refit_from_tiers_is_that_from_the_fit(model, options, tmp_path):
    fit = pyf0.fit(model, SOUND, **options)
    again, times = pyf0.refit(through_tiers(fit, tmp_path), SOUND), fit.measured.only_voiced().times
    assert options.items() <= again.settings.items()
    ratios = pyf0.synthesize(again, times) / pyf0.synthesize(pyf0.refit(fit, SOUND), times)
    assert np.median(np.abs(ratios - 1)) < 0.003


def test_a_held_value_is_the_edited_one_and_a_given_option_comes_first(tmp_path):
    tiers = through_tiers(pyf0.fit("fujisaki", SOUND, fb=55, least_duration=0.1), tmp_path, "fb=55", "fb=58")
    again = pyf0.refit(tiers, SOUND, least_duration=0.08)
    assert (again.parameters["fb"], again.settings["least_duration"]) == (pytest.approx(58), 0.08)


def test_texts_survive_a_lost_tier_is_dropped_and_a_slip_is_named(tmp_path):
    fit = pyf0.fit("td", SOUND)
    assert options_remark(fit, fit.settings) == ""
    options = {"pauses": ["--x", 'a "b" | 5%', "ŋ"], "min_height": 70.5}
    fit = replace(fit, settings={**fit.settings, **options, "word_tier": "gone"})
    assert remarked_options(through_tiers(fit, tmp_path)) == options
    with pytest.raises(pyf0.Pyf0Error, match="no options of td"):
        pyf0.refit(through_tiers(fit, tmp_path, "--min-height", "--min-hight"), SOUND)
