"""Where nothing was measured, a fitted contour stays near the speaker's range."""

import json

import numpy as np
import pytest
from support import grid, intervals, semitones

import pyf0
from pyf0.fitting.contours import dense_contour
from pyf0.models.intsint.standard import decode, encode

TIMES = np.arange(0.105, 1.3, 0.01)
SYLLABLES = grid(intervals("syllable", [0.1, 0.4, 0.9, 1.3]))
# Voicing stops in the middle of a movement of 60 st/s.
FINAL_FALL = np.where(TIMES < 1.1, np.interp(TIMES, [0.9, 1.1], [95, 83]), np.nan)
INNER_RISE = np.where(
    (TIMES < 0.55) | (TIMES > 0.9), np.interp(TIMES, [0.4, 0.55, 0.9], [88, 97, 88]), np.nan
)
LATE_FALL = np.where(TIMES > 0.3, np.interp(TIMES, [0.3, 0.4], [97, 88]), np.nan)
LAST_DROP = np.where(TIMES < 0.95, np.interp(TIMES, [0.9, 0.95], [92, 87]), np.nan)


def fitted(model, levels, **options):
    return pyf0.fit(model, (TIMES, 2 ** (levels / 12)), textgrid=SYLLABLES, octave_repair=False, **options)


def beyond_range(fit, levels):
    contour = semitones(dense_contour(fit).hz)
    return max(contour.max() - np.nanmax(levels), np.nanmin(levels) - contour.min())


@pytest.mark.parametrize("levels", [FINAL_FALL, INNER_RISE, LATE_FALL, LAST_DROP], ids=range(4))
@pytest.mark.parametrize(
    ("model", "options"),
    [
        *((model, {}) for model in ("am", "qta", "td", "fujisaki", "fujisaki-tone", "momel", "intsint")),
        ("am", {"interpolation": "linear"}),
        ("qta", {"method": "left-to-right"}),
    ],
)
def test_a_fit_its_tiers_and_its_refit_stay_within_4_st_of_the_range(model, options, levels):
    fit = fitted(model, levels, **options)
    reread = pyf0.load_fit(pyf0.to_textgrid(fit))
    again = pyf0.refit(reread, (TIMES, 2 ** (levels / 12)), octave_repair=False)
    assert beyond_range(fit, levels) < 4
    assert beyond_range(again, levels) < 4
    assert pyf0.synthesize(reread, TIMES) == pytest.approx(pyf0.synthesize(fit, TIMES), rel=1e-3)


def test_a_baseline_that_the_user_gives_may_lie_far_under_the_range():
    commands = {"fb": 60, "phrase_commands": [{"t0": -0.1, "ap": 1.2}], "accent_commands": []}
    times = TIMES[TIMES < 0.8]
    hz = pyf0.synthesize(pyf0.make_fit("fujisaki", commands), times)
    (found,) = pyf0.fit("fujisaki", (times, hz), fb=60).parameters["phrase_commands"]
    assert (found["t0"], found["ap"]) == pytest.approx((-0.1, 1.2), abs=0.03)


def test_a_held_quadratic_is_still_the_least_squares_one_on_its_frames():
    fit = fitted("am", FINAL_FALL)
    *_, held, last = fit.parameters["targets"]
    voiced = ~np.isnan(FINAL_FALL)
    assert semitones(pyf0.synthesize(fit, TIMES[voiced])) == pytest.approx(FINAL_FALL[voiced], abs=0.25)
    assert held["hold_end"] == pytest.approx(1.3 - 1.095, abs=0.006)
    assert semitones(last["hz"]) == pytest.approx(83.3, abs=0.3)


def test_a_last_target_keeps_its_slope_and_has_its_height_where_voicing_ends():
    fit = fitted("qta", FINAL_FALL, penalty=0.01)
    last = fit.parameters["targets"][-1]
    assert (last["end"], last["hold_end"]) == pytest.approx((1.3, 0.205), abs=0.006)
    assert last["slope"] == pytest.approx(-60, abs=10)
    assert last["height"] == pytest.approx(83.3, abs=1)
    assert semitones(pyf0.synthesize(fit, [1.1, 1.2, 1.3])) == pytest.approx(83.3, abs=1)


def test_intsint_passes_over_a_key_and_range_that_put_a_tone_beyond_the_limits():
    times, hz = np.arange(6) / 5, np.array([200.0, 300, 150, 260, 170, 140])
    assert decode(*encode(times, hz, None, None)).min() < 150
    assert decode(*encode(times, hz, None, None, limits=(150, 400))).min() >= 150


def test_without_a_penalty_the_last_target_fills_its_syllable():
    assert "hold_end" not in fitted("qta", FINAL_FALL, penalty=0).parameters["targets"][-1]


@pytest.mark.parametrize(("levels", "version"), [(FINAL_FALL, 2), (90 + TIMES, 1)], ids=["held", "plain"])
def test_only_a_fit_with_a_hold_needs_version_2(tmp_path, levels, version):
    fit = fitted("am", levels)
    for suffix in ("json", "TextGrid"):
        pyf0.save_fit(fit, tmp_path / f"a.{suffix}")
    assert json.loads((tmp_path / "a.json").read_text())["format_version"] == version
    assert f"format={version}" in (tmp_path / "a.TextGrid").read_text()
