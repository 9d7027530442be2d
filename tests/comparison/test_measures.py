"""The baselines, the count of parameters, and the measure that extra parameters cannot win."""

import numpy as np
import pytest
from parselmouth.praat import call
from support import grid, intervals, melody, points, semitones, tier_points

import pyf0
from pyf0.comparison.measures import Stylizer, bits_per_second, parameters_on
from pyf0.core.contour import Contour


def noisy_melody(seconds=2.0):
    times, hz = melody(seconds)
    return times, hz * 2 ** (np.random.default_rng(1).normal(0, 0.3, times.size) / 12)


def stylized_by_praat(times, hz, resolution):
    tier = call("Create PitchTier", "f0", 0, times[-1] + 1)
    for point in zip(times, hz, strict=True):
        call(tier, "Add point", *point)
    call(tier, "Stylize", resolution, "Semitones")
    return tier_points(tier)


@pytest.mark.parametrize("resolution", [0.1, 0.5, 2, 40])
def test_the_stylisation_is_praats(resolution):
    times, hz = (np.delete(series, np.s_[40:70]) for series in noisy_melody())
    at, values = stylized_by_praat(times, hz, resolution)
    stylizer = Stylizer(Contour.of(times, hz))
    for n_parameters in (2 * at.size, 2 * at.size - 1):
        assert stylizer.hz(n_parameters) == pytest.approx(np.interp(times, at, values))


def test_a_stylisation_keeps_its_ends_and_survives_one_frame():
    assert Stylizer(Contour.of([0, 1, 2], [100, 300, 200])).hz(1) == pytest.approx([100, 150, 200])
    assert Stylizer(Contour.of([1], [100])).hz(9) == pytest.approx([100])


def test_the_table_holds_stylize_with_the_models_parameters_on_the_scored_frames():
    times, hz = noisy_melody()
    at, values = stylized_by_praat(times[30:170], hz[30:170], 2)
    targets = points("targets", *((time, "") for time in np.linspace(0.3, 1.7, 2 * at.size)))
    options = {"am": {"interpolation": "linear"}}
    (row,) = pyf0.compare(
        (times, hz), textgrid=grid(targets, end=2), models=["am"], model_options=options, folds=0
    ).table
    error = semitones(np.interp(times, at, values), hz)[30:170]
    assert row["stylize_rmse_st"] == pytest.approx(np.sqrt(np.mean(error**2)))
    assert row["bits_per_second"] == pytest.approx(bits_per_second(row["rmse_st"], 2 * at.size, 140, 0.01))
    assert np.isnan([row["heldout_rmse_st"], row["lines_heldout_rmse_st"]]).all()


def test_bits_are_four_a_parameter_and_half_a_bit_a_value_at_the_resolution():
    assert bits_per_second(0, 10, 200, 0.01) == pytest.approx(20)
    assert bits_per_second(0.5, 10, 200, 0.01) == pytest.approx(20 + 25)
    assert bits_per_second(0.5, 10, 400, 0.005) == pytest.approx(20 + 25)
    assert bits_per_second(0.5 * np.sqrt(15), 0, 20, 0.1) == pytest.approx(20)


def test_a_dense_linear_am_wins_on_error_and_loses_on_bits():
    rows = []
    for spacing in (0.1, 0.04, 0.02, 0.01):
        targets = points("targets", *((time, "") for time in np.arange(0.005, 2, spacing)))
        options = {"am": {"interpolation": "linear"}}
        rows += pyf0.compare(
            noisy_melody(), textgrid=grid(targets, end=2), models=["am"], model_options=options, folds=0
        ).table
    assert (np.diff([row["rmse_st"] for row in rows]) < 0).all() and rows[-1]["rmse_st"] < 0.01
    assert (np.diff([row["bits_per_second"] for row in rows]) > 10).all()


def test_parameters_in_speech_that_is_not_scored_are_not_counted():
    labels = grid(intervals("syllable", [0, 0.3, 0.6, 0.9]), end=3)
    comparison = pyf0.compare(melody(3), textgrid=labels, models=["momel", "am"], folds=0)
    times = np.array([target["time"] for target in comparison.fits["momel"].parameters["targets"]])
    shaping = np.sum(times < 0.895) + 1
    assert shaping < times.size / 1.5
    assert [row["n_parameters"] for row in comparison.table] == [2 * shaping, 9]
    assert "210 voiced frames lie outside some model's" in str(comparison)


def test_which_commands_belong_to_the_scored_speech():
    times = np.concatenate([np.arange(0, 1, 0.01), np.arange(2, 3, 0.01), np.arange(4, 5, 0.01)])
    scored = (times > 1.5) & (times < 3.5)

    def count(phrases=(), accents=()):
        commands = {
            "phrase_commands": [{"t0": t0, "ap": 0.3} for t0 in phrases],
            "accent_commands": [{"t1": t1, "t2": t2, "aa": 0.3} for t1, t2 in accents],
        }
        fit = pyf0.make_fit("fujisaki", {"fb": 100, "alpha": 2, "beta": 20, "gamma": 0.9, **commands})
        return parameters_on(fit, times, scored) - 1  # less Fb

    assert count(phrases=[-0.2, 1.8, 3.8]) == count(phrases=[-0.2]) == 2
    assert count(accents=[(0.985, 0.995)]) == 0
    assert count(accents=[(0.2, 0.985), (4.2, 4.5)]) == count(accents=[(3.2, 3.5)]) == 0
    assert count(accents=[(0.9, 2.1)]) == count(accents=[(1.7, 1.9)]) == count(accents=[(2.985, 4.5)]) == 3


def test_a_target_counts_if_the_line_to_or_from_it_is_scored():
    fit = pyf0.make_fit("momel", {"targets": [{"time": time, "hz": 100} for time in range(7)]})
    times = np.arange(-0.45, 7, 0.1)
    assert parameters_on(fit, times, (times > 2) & (times < 4)) == 6
    assert parameters_on(fit, times, times < 0) == parameters_on(fit, times, times > 6) == 2


def test_the_error_in_hertz_and_the_correlation_are_those_of_the_scored_frames():
    times, hz = noisy_melody()
    labels = grid(intervals("syllable", [0.3, 1.0, 1.7]), end=2)
    comparison = pyf0.compare((times, hz), textgrid=labels, models=["am"], folds=0)
    (row,), measured = comparison.table, hz[30:170]
    model = pyf0.synthesize(comparison.fits["am"], times[30:170])
    assert (row["model"], row["n_frames"]) == ("am", 140)
    assert row["rmse_hz"] == pytest.approx(np.sqrt(np.mean((model - measured) ** 2)))
    assert row["correlation"] == pytest.approx(np.corrcoef(semitones(model), semitones(measured))[0, 1])
