"""What holds for every fitter."""

from functools import cache

import numpy as np
import parselmouth
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from parselmouth.praat import call
from support import MODELS, SOUND, grid, intervals, semitones, tier_points

import pyf0
from pyf0.models import get_model

VARIANTS = [(model, {}) for model in MODELS] + [
    ("fujisaki", {"method": "narusawa"}),
    ("qta", {"method": "left-to-right"}),
    ("qta", {"move_boundaries": 0.03}),
    ("td", {"split": True}),
    ("am", {"interpolation": "sagging", "targets": "turning-points"}),
    ("momel", {"method": "classic"}),
    ("intsint", {"coding": "A4", "seed": 3}),
]


@cache
def fitted(model):
    return pyf0.fit(model, SOUND)


def random_speech(seed, frames):
    random = np.random.default_rng(seed)
    wander = np.convolve(random.normal(0, 0.02, frames + 30), np.hanning(31), "valid")
    hz = random.uniform(80, 300) * np.exp(wander + random.normal(0, 0.01, frames))
    for first in random.integers(8, max(frames, 9), frames // 35):
        hz[first : first + random.integers(1, 40)] = 0
    edges = np.cumsum([-0.004, *random.uniform(0.03, 0.4, frames)]).round(3)
    return np.arange(frames) / 100, hz, edges[: np.searchsorted(edges, frames / 100) + 1]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
@pytest.mark.parametrize(("model", "options"), VARIANTS, ids=str)
@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), frames=st.integers(8, 300), shift=st.sampled_from([-7.5, 0.0137, 1234.5]))
def test_a_fit_is_finite_ordered_bounded_and_the_same_at_any_time(model, options, seed, frames, shift):
    times, hz, edges = random_speech(seed, frames)
    fit, moved = (
        pyf0.fit(
            model,
            (times + by, hz),
            textgrid=grid(intervals("syllable", edges + by), start=edges[0] + by),
            **options,
        )
        for by in (0, shift)
    )
    contour = pyf0.synthesize(fit, times)
    assert np.isfinite([*contour, fit.metrics.rmse_st]).all()
    assert semitones(pyf0.synthesize(moved, times + shift), contour) == pytest.approx(0, abs=0.02)
    get_model(model).check(fit.parameters)
    for layout in get_model(model).layouts:
        assert (
            np.diff([row[time] for row in fit.parameters[layout.key] for time in layout.times]) >= -1e-9
        ).all()
    for command in fit.parameters.get("accent_commands", []):
        assert command["t2"] - command["t1"] >= 0.06 - 1e-6 and (
            command["aa"] >= 0.05 or model == "fujisaki-tone"
        )
    for target in fit.parameters["targets"] if model in ("qta", "td") else []:
        assert 5 <= target["rate"] <= 120 and abs(target["slope"]) <= 110


@pytest.mark.parametrize("model", MODELS)
def test_the_reported_error_is_that_of_the_pitch_tier_on_the_measured_frames(model):
    fit = fitted(model)
    times, hz = tier_points(pyf0.to_pitch_tier(fit))
    frames = fit.measured.only_voiced()
    spans = get_model(model).spans(fit.parameters) or [(fit.start, fit.end)]
    inside = np.any([(frames.times >= start) & (frames.times <= end) for start, end in spans], axis=0)
    error = semitones(np.interp(frames.times, times, hz), frames.hz)[inside]
    assert np.diff(times).max() <= 0.01 and inside.sum() == fit.metrics.n_frames
    assert (
        np.sqrt(np.mean(error**2)) == pytest.approx(fit.metrics.rmse_st, abs=0.01) and fit.metrics.rmse_st < 1
    )


@pytest.mark.parametrize("model", MODELS)
def test_unedited_tiers_give_the_contour_back(model, cli, tmp_path):
    pyf0.save_fit(fitted(model), tmp_path / "a.TextGrid")
    cli("synth", tmp_path / "a.TextGrid", "-o", tmp_path)
    times, hz = tier_points(tmp_path / "a.synth.PitchTier")
    assert semitones(hz, pyf0.synthesize(fitted(model), times)) == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("model", MODELS)
def test_a_refit_mends_a_spoilt_fit_and_keeps_its_size(model):
    chosen, fit = get_model(model), fitted(model)
    knobs = chosen.knobs(fit.parameters)
    values = {knob.name: knob.value + 4 * knob.step * (knob is knobs[0]) for knob in knobs}
    spoilt = pyf0.make_fit(model, chosen.turned(fit.parameters, values))
    assert semitones(pyf0.synthesize(spoilt, 1.4), pyf0.synthesize(fit, 1.4)) > 1
    mended = pyf0.refit(spoilt, SOUND)
    assert mended.metrics.rmse_st < fit.metrics.rmse_st + 0.1 and len(chosen.rows(mended.parameters)) == len(
        chosen.rows(fit.parameters)
    )


def edited(model, tier, interval, label):
    tiers = pyf0.to_textgrid(fitted(model))
    call(tiers, "Set interval text", tier, interval, label)
    return tiers


def test_a_retyped_value_with_a_decimal_comma_changes_the_contour():
    fit = pyf0.load_fit(edited("fujisaki", 6, 1, "fb = 100,5 alpha=3 beta=20 gamma=0.9"))
    assert pyf0.synthesize(fit, 1) / pyf0.synthesize(fitted("fujisaki"), 1) == pytest.approx(
        100.5 / fitted("fujisaki").parameters["fb"], rel=1e-3
    )


@pytest.mark.parametrize(
    ("label", "cause"),
    [
        ("height=high slope=0 rate=9", "not a number"),
        ("height=80 rate=9", "slope is missing"),
        ("hieght=80", 'mean "height"'),
        ("a | height=80 slope=0 rate=9b | height=80 slope=0 rate=9", "two sets"),
    ],
)
def test_an_unreadable_label_is_reported_with_its_tier_and_time(label, cause):
    with pytest.raises(pyf0.Pyf0Error, match=f'Tier "qta-targets" at 0.210 s.*{cause}'):
        pyf0.load_fit(edited("qta", 4, 2, label))


def test_fitting_again_replaces_pyf0_s_tiers_but_keeps_a_user_s_namesake():
    def names(fit):
        return pyf0.to_textgrid(fit, library="tgt").get_tier_names()

    assert names(pyf0.fit("td", SOUND, textgrid=pyf0.to_textgrid(fitted("td")))) == names(fitted("td"))
    assert names(pyf0.fit("momel", SOUND, textgrid=grid(intervals("Momel", [0, 2.99])))) == [
        "Momel-old",
        "Momel",
        "momel-model",
    ]


def test_the_user_s_objects_are_not_changed():
    sound = parselmouth.Sound(str(SOUND))
    before = sound.copy()
    pyf0.resynthesize(sound, pyf0.fit("momel", sound))
    assert sound == before
