import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.signal import lsim
from support import SOUND, grid, intervals, semitones

import pyf0
from pyf0.models.fujisaki.equations import Columns, Equation
from pyf0.models.fujisaki.narusawa import Extremum, accents_from_extrema

PHRASES = [(0.1, 0.5), (1.9, 0.35)]
ACCENTS = [(0.4, 0.7, 0.4), (1.05, 1.4, 0.25), (2.2, 2.5, 0.45), (2.85, 3.1, 0.3)]
TIMES = np.arange(0.3, 3.5, 0.01)


def simulated(times, phrases=PHRASES, accents=ACCENTS, alpha=3.0, beta=20.0, gamma=0.9):
    """The two second-order systems, simulated by scipy."""
    lags = np.arange(0, 8, 0.001)
    impulse = lsim(([alpha**2], np.poly([-alpha] * 2)), 0 * lags, lags, X0=[1, 0])[1]
    step = np.minimum(lsim(([beta**2], np.poly([-beta] * 2)), 1 + 0 * lags, lags)[1], gamma)
    total = sum(ap * np.interp(times - t0, lags, impulse) for t0, ap in phrases)
    total += sum(
        aa * (np.interp(times - t1, lags, step) - np.interp(times - t2, lags, step)) for t1, t2, aa in accents
    )
    return 90 * np.exp(total)


def commands(fit):
    accents = [[c["t1"], c["t2"], c["aa"]] for c in fit.parameters["accent_commands"]]
    return np.array([[c["t0"], c["ap"]] for c in fit.parameters["phrase_commands"]]), np.array(accents)


def rough(seed=0):
    hz = simulated(TIMES) * np.exp(np.random.default_rng(seed).normal(0, 0.008, TIMES.size))
    hz[(TIMES > 1.7) & (TIMES < 2.05) | (TIMES > 0.85) & (TIMES < 0.93)] = 0
    return TIMES, hz


@pytest.mark.parametrize("model", ["fujisaki", "fujisaki-tone"])
def test_synthesis_solves_the_differential_equations(model):
    accents = [*ACCENTS, (3.2, 3.3, -0.3)]
    parameters = {"fb": 90, "alpha": 2, "beta": 25, "gamma": 0.8}
    parameters["phrase_commands"] = [{"t0": t0, "ap": ap} for t0, ap in PHRASES]
    parameters["accent_commands"] = [{"t1": t1, "t2": t2, "aa": aa} for t1, t2, aa in accents]
    found = pyf0.synthesize(pyf0.make_fit(model, parameters), TIMES)
    assert semitones(found, simulated(TIMES, accents=accents, alpha=2, beta=25, gamma=0.8)) == pytest.approx(
        0, abs=0.005
    )


def test_the_analytic_derivatives_agree_with_numerical_ones():
    x = np.array([4.5, 3, 20, 0.103, 0.403, 0.703, 0.5, 0.4])
    equation = Equation(TIMES, Columns(1, 1), 0.9, True)
    numerical = approx_fprime(x, lambda at: equation(at)[0], 1e-7)
    np.testing.assert_allclose(equation(x)[1](), numerical, atol=1e-4)


def test_planted_commands_are_recovered():
    fit = pyf0.fit("fujisaki", rough())
    phrases, accents = commands(fit)
    np.testing.assert_allclose(phrases, PHRASES, atol=0.04)
    np.testing.assert_allclose(accents, ACCENTS, atol=0.03)
    assert fit.parameters["fb"] == pytest.approx(90, abs=2) and fit.metrics.n_parameters == 17


def test_alpha_and_beta_can_be_fitted():
    fit = pyf0.fit("fujisaki", (TIMES, simulated(TIMES, alpha=2.6, beta=24)), fit_alpha=True, fit_beta=True)
    assert fit.parameters["alpha"] == pytest.approx(2.6, abs=0.2) and fit.parameters["beta"] == pytest.approx(
        24, abs=1.5
    )


def test_the_penalty_and_the_limits_are_obeyed():
    cheap, dear = (
        pyf0.fit("fujisaki", SOUND, penalty=penalty, least_duration=0.15, fb=60) for penalty in (0, 60)
    )
    assert cheap.metrics.n_parameters > dear.metrics.n_parameters and cheap.parameters["fb"] == pytest.approx(
        60
    )
    assert np.diff(commands(cheap)[1][:, :2]).min() >= 0.15 - 1e-6


def test_a_phrase_tier_says_where_phrase_commands_may_lie():
    annotation = grid(intervals("phrases", [0.3, 1.2, 3.5]))
    t0 = commands(pyf0.fit("fujisaki", rough(), textgrid=annotation, tier="phrases"))[0][:, 0]
    assert t0.size and all(any(start - 0.451 <= time <= start + 1e-6 for start in (0.3, 1.2)) for time in t0)


def test_a_long_recording_is_recovered_window_by_window():
    hz = np.concatenate([np.append(rough(seed)[1], np.zeros(180)) for seed in range(6)])
    accents = commands(pyf0.fit("fujisaki", (0.3 + np.arange(hz.size) / 100, hz)))[1]
    np.testing.assert_allclose(
        accents[:, 0], [t1 + 5 * k for k in range(6) for t1, _, _ in ACCENTS], atol=0.04
    )


def test_narusawa_s_stages_lead_to_the_planted_accents(tmp_path):
    stages = pyf0.fujisaki_stages(rough())
    first = np.array([[c["t1"], c["t2"]] for c in stages.first_approximation["accent_commands"]])
    assert all(np.abs(first - accent[:2]).max(axis=1).min() < 0.1 for accent in ACCENTS)
    fit = pyf0.fit("fujisaki", rough(), method="narusawa")
    assert fit.parameters == stages.final and fit.metrics.rmse_st < 0.3
    assert len(pyf0.plot(stages, tmp_path / "stages.png").axes) == 13


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        ([[(1, 2)], [(2, -4)]], [(1, 2, 3)]),
        ([[(1, 2), (1.5, 2)], [(2, -5)]], [(1, 1.5, 2), (1.5, 2, 4.5)]),
        ([[(1, 3), (1.5, 1)], [(2, -5)]], [(1, 2, 4)]),
        ([[(1, -2)]], [(0.4, 1, 2)]),
        ([[(2, 3)]], [(2, 3.15, 3)]),
    ],
    ids=["pair", "two maxima", "a weak second", "utterance-initial", "utterance-final"],
)
def test_the_paper_s_cases_of_extrema(groups, expected):
    found = accents_from_extrema([[Extremum(*e) for e in group] for group in groups], 0.5, 3, beta=20)
    np.testing.assert_allclose(
        found, [(t1 - 0.05, t2 - 0.05, slope * np.e / 20) for t1, t2, slope in expected]
    )


@pytest.mark.parametrize(
    ("accents", "expected"),
    [
        ([(0.4, 0.7, 0.4), (0.72, 1.1, 0.4)], [(0.4, 1.1)]),
        ([(0.4, 0.7, 0.4), (0.85, 1.1, 0.4)], [(0.4, 0.7), (0.85, 1.1)]),
        ([(0.4, 0.8, 0.25), (0.8, 1.1, 0.6)], [(0.4, 0.8), (0.8, 1.1)]),
    ],
    ids=["a consonant's dip", "two accents", "a step up"],
)
def test_narusawa_joins_only_the_halves_of_one_command(accents, expected):
    times = np.arange(0.3, 1.6, 0.01)
    fit = pyf0.fit("fujisaki", (times, simulated(times, [(0.1, 0.3)], accents)), method="narusawa")
    np.testing.assert_allclose(commands(fit)[1][:, :2], expected, atol=0.03)


def test_tone_commands_are_recovered_with_their_signs():
    tones = [(0.27, 0.55, 0.3), (0.58, 0.7, -0.25), (0.72, 0.87, 0.3), (0.9, 1.15, -0.3), (1.2, 1.45, 0.2)]
    times = np.arange(0.3, 1.5, 0.01)
    annotation = grid(intervals("syllable", [0.3, 0.6, 0.9, 1.2, 1.5]))
    fit = pyf0.fit(
        "fujisaki-tone", (times, simulated(times, [(0.1, 0.4)], tones)), textgrid=annotation, fb=90
    )
    found = commands(fit)[1]
    # A higher phrase component and lower tone commands give nearly the same contour, so only steps are sharp.
    np.testing.assert_allclose(found[:, :2], np.array(tones)[:, :2], atol=0.04)
    np.testing.assert_allclose(np.diff(found[:, 2]), np.diff(np.array(tones)[:, 2]), atol=0.04)
    assert np.sign(found[:, 2]).tolist() == [1, -1, 1, -1, 1]


@pytest.mark.parametrize(
    ("voiced", "flags"), [([], [None, None]), ([0.74, 0.75, 0.76], [None, "unvoiced", None])]
)
def test_a_syllable_gets_no_command_without_voicing_and_a_flagged_one_with_little(voiced, flags):
    times = np.r_[0.3:0.5:0.01, voiced, 1.05:1.3:0.01]
    annotation = grid(intervals("syllable", [0.3, 0.6, 0.9, 1.3]))
    fit = pyf0.fit("fujisaki-tone", (times, simulated(times)), textgrid=annotation, most_commands=1, leeway=0)
    reread = pyf0.load_fit(pyf0.to_textgrid(fit))
    assert [c.get("flag") for c in reread.parameters["accent_commands"]] == flags
