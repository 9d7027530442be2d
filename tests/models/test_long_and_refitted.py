"""Sentences fit as well in one recording as apart, and a refit changes only what an edit spoilt."""

from functools import cache

import numpy as np
import pytest
from support import SOUND, grid, intervals

import pyf0

SENTENCE = 3.0  # s
COUNT = 6
METHODS = [
    ("fujisaki", {}),
    ("fujisaki", {"method": "narusawa"}),
    ("fujisaki-tone", {"most_commands": 1}),
    ("qta", {"method": "left-to-right"}),
    ("momel", {}),
    ("momel", {"method": "classic"}),
    ("intsint", {"method": "classic"}),
]


@cache
def sentence(seed):
    """Syllable edges and F0 with a tone on every syllable, so that commands touch."""
    random = np.random.default_rng(seed)
    edges = np.linspace(0.3, 2.7, 11)
    accents = [
        {"t1": t1 - 0.04, "t2": t2 - 0.04, "aa": random.uniform(0.05, 0.6)}
        for t1, t2 in zip(edges, edges[1:], strict=False)
    ]
    planted = {"fb": 100, "phrase_commands": [{"t0": 0.1, "ap": 0.4}], "accent_commands": accents}
    times = np.arange(30, 270) / 100
    hz = pyf0.synthesize(pyf0.make_fit("fujisaki", planted), times)
    return edges, times, hz * np.exp(random.normal(0, 0.015, times.size))


def fit_of(model, seeds, **options):
    parts = [sentence(seed) for seed in seeds]
    times = np.concatenate([part[1] + SENTENCE * n for n, part in enumerate(parts)])
    edges = np.concatenate([part[0] + SENTENCE * n for n, part in enumerate(parts)])
    tier = intervals("syllable", edges)
    spoken = tuple(part for part in tier.intervals if part.duration < 0.5)
    source = (times, np.concatenate([part[2] for part in parts]))
    return pyf0.fit(model, source, textgrid=grid(type(tier)("syllable", spoken)), **options), source


@pytest.mark.parametrize("model", ["fujisaki", "fujisaki-tone", "momel"])
def test_joined_sentences_fit_as_well_as_apart_and_a_refit_gains_nothing(model):
    apart = np.sqrt(np.mean([fit_of(model, [seed])[0].metrics.rmse_st ** 2 for seed in range(COUNT)]))
    joined, source = fit_of(model, range(COUNT))
    assert joined.metrics.rmse_st < 1.15 * apart
    assert pyf0.refit(joined, source).metrics.rmse_st == pytest.approx(joined.metrics.rmse_st, abs=0.02)


@pytest.mark.parametrize(("model", "options"), METHODS, ids=str)
def test_a_refit_with_no_edit_keeps_the_error_from_the_fit_and_from_its_tiers(model, options):
    fit, source = fit_of(model, [0], **options)
    for start in (fit, pyf0.load_fit(pyf0.to_textgrid(fit))):
        assert pyf0.refit(start, source).metrics.rmse_st == pytest.approx(fit.metrics.rmse_st, abs=0.02)


def test_a_classic_refit_moves_the_edited_target_alone():
    targets = pyf0.fit("momel", SOUND, method="classic").parameters["targets"]
    spoilt = [target | {"hz": target["hz"] * (1.5 if n == 3 else 1)} for n, target in enumerate(targets)]
    mended = pyf0.refit(pyf0.make_fit("momel", {"targets": spoilt}), SOUND, method="classic")
    before, after = ([target["hz"] for target in rows] for rows in (targets, mended.parameters["targets"]))
    assert after[3] == pytest.approx(before[3], rel=0.12)
    assert np.delete(after, 3) == pytest.approx(np.delete(before, 3))


@pytest.mark.parametrize("model", ["fujisaki", "fujisaki-tone"])
def test_labelled_speech_without_f0_gets_no_command(model):
    edges, times, hz = sentence(0)
    voiced = (times < 0.8) | (times > 2.3)
    found = pyf0.fit(
        model, (times[voiced], hz[voiced]), textgrid=grid(intervals("syllable", edges))
    ).parameters
    assert found["accent_commands"]
    assert not [c for c in found["accent_commands"] if c["t1"] > 0.8 and c["t2"] < 2.15]
    assert not [c for c in found["phrase_commands"] if 0.8 < c["t0"] < 1.05]


def test_a_refit_leaves_a_command_in_silence_as_typed_and_says_so():
    fit, source = fit_of("fujisaki", [0])
    typed = {"t1": 3.5, "t2": 3.8, "aa": 0.77}
    edited = fit.parameters | {"accent_commands": [*fit.parameters["accent_commands"], typed]}
    again = pyf0.refit(pyf0.make_fit("fujisaki", edited), source)
    assert again.parameters["accent_commands"][-1] == pytest.approx(typed)
    assert any("No F0 was measured for the commands at 3.50 s" in note for note in again.notes)


@pytest.mark.parametrize("model", ["fujisaki", "fujisaki-tone"])
def test_no_window_of_running_speech_is_left_unfitted(model):
    random = np.random.default_rng(5)
    edges = 0.3 + np.cumsum([0, *random.uniform(0.12, 0.4, 130)])
    times = np.arange(edges[0], edges[-1], 0.01)
    turns = np.arange(0, edges[-1] + 0.2, 0.17)
    hz = 150 * np.exp(np.interp(times, turns, random.uniform(-0.2, 0.3, turns.size)))
    fit = pyf0.fit(model, (times, hz), textgrid=grid(intervals("syllable", edges)))
    # A window that was skipped would keep the sizes from which the fitters start.
    assert not {0.0, 0.3} & {command["aa"] for command in fit.parameters["accent_commands"]}
