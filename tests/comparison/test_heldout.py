"""No held-out frame may reach a fit."""

from dataclasses import replace

import numpy as np
import pytest
from support import MODELS, SOUND, grid, intervals, melody, points, semitones

import pyf0
from pyf0.comparison import single
from pyf0.comparison.heldout import blinded, fitted_tiers, held_out_hz, hidden_frames
from pyf0.comparison.measures import straight_lines
from pyf0.comparison.settings import COMPARE_OPTIONS
from pyf0.core.contour import Contour
from pyf0.core.options import resolve
from pyf0.core.utterance import Utterance
from pyf0.fitting.inputs import INPUT_OPTIONS, load
from pyf0.models import get_model

SYLLABLES = intervals("syllable", [0, 0.3, 0.6, 0.9, 1.2, 1.5])


def with_tiers_of_fits(annotation, source, models=("intsint", "am")):
    for model in models:
        fit = pyf0.fit(model, source)
        annotation = annotation.adding(get_model(model).to_tiers(fit.parameters, fit.start, fit.end))
    return annotation


def unseen(model, utterance, monkeypatch, hidden, **options):
    """What the comparison takes the model to give for the hidden frames."""
    monkeypatch.setattr("pyf0.comparison.heldout.hidden_frames", lambda *_: [hidden])
    settings = resolve((*COMPARE_OPTIONS, *INPUT_OPTIONS), {"models": [model], **options})
    entrants, _ = single._entrants(utterance, settings)
    hz = entrants[model].unseen[hidden[utterance.contour.voiced]]
    assert np.isfinite(hz).all()
    return hz


def spoilt(contour, hidden):
    """The hidden frames with other F0, octave errors among them, and with other confidence."""
    random = np.random.default_rng(0)
    hz = np.where(hidden, contour.hz * random.choice([0.5, 0.8, 1.3], hidden.size), contour.hz)
    confidence = np.where(hidden, random.uniform(0.1, 1, hidden.size), contour.confidence)
    return replace(contour, hz=hz, confidence=confidence)


@pytest.fixture(scope="module")
def speech():
    """A second of tracked speech with no TextGrid, so that its syllables come from the sound."""
    import parselmouth

    sound = parselmouth.Sound(str(SOUND)).extract_part(0.2, 1.4, preserve_times=True)
    return load(sound, False, None, resolve(INPUT_OPTIONS, {})).utterance


@pytest.mark.parametrize(
    ("model", "options"),
    [(model, []) for model in MODELS]
    + [("fujisaki", ["fujisaki.method=narusawa"]), ("intsint", ["intsint.coding=A3"])],
)
def test_changing_the_hidden_frames_of_speech_moves_no_model(model, options, speech, monkeypatch):
    hidden = hidden_frames(speech.contour, 5, 0.05)[0]
    other = replace(speech, contour=spoilt(speech.contour, hidden))
    first, second = (unseen(model, own, monkeypatch, hidden, set=options) for own in (speech, other))
    assert np.array_equal(first, second)


def test_the_voicing_of_hidden_frames_does_not_shape_the_syllables(speech, monkeypatch):
    hidden = hidden_frames(speech.contour, 5, 0.05)[0]
    still_voiced = hidden & (np.cumsum(hidden) > 4)
    other = replace(speech, contour=speech.contour.without(hidden & ~still_voiced))
    whole = unseen("qta", speech, monkeypatch, hidden)
    assert np.array_equal(whole[4:], unseen("qta", other, monkeypatch, still_voiced))


@pytest.mark.slow
@pytest.mark.parametrize("within", [None, "syllable"])
@pytest.mark.parametrize("model", MODELS)
def test_nor_do_they_arrive_through_earlier_fits_or_frames_off_the_grid(model, within, monkeypatch):
    times = np.arange(0.003, 1.5, 0.007)
    contour = replace(Contour.of(times, np.interp(times, *melody()), 0, 1.5), confidence=np.ones(times.size))
    hidden = hidden_frames(contour, 5, 0.05)[2]
    results = []
    for own in (contour, spoilt(contour, hidden)):
        annotation = with_tiers_of_fits(grid(SYLLABLES), own)
        utterance = load(own, annotation, None, resolve(INPUT_OPTIONS, {"within": within})).utterance
        results.append(unseen(model, utterance, monkeypatch, hidden, within=within))
    assert np.array_equal(*results)


def test_a_momel_tier_leaves_the_held_out_error_as_it_was_and_tiers_keep_their_numbers():
    earlier = with_tiers_of_fits(grid(end=1.5), melody(), ["momel"]).adding([SYLLABLES])
    models = ["intsint", "am"]
    plain = pyf0.compare(melody(), textgrid=grid(SYLLABLES), models=models)
    again = pyf0.compare(melody(), textgrid=earlier, models=models, tier="3")
    assert [row["heldout_rmse_st"] for row in again.table] == [row["heldout_rmse_st"] for row in plain.table]
    assert "without the tiers of earlier fits: Momel, momel-model." in str(again)
    assert "earlier fits" not in str(plain)


def test_a_model_told_to_use_an_earlier_fit_gets_no_held_out_error():
    earlier = with_tiers_of_fits(grid(end=1.5), melody(), ["momel"])
    comparison = pyf0.compare(melody(), textgrid=earlier, models=["am"], tier="1")
    assert np.isnan(comparison.table[0]["heldout_rmse_st"])
    assert 'am: There is no held-out error. Tier "Momel" comes from a fit' in str(comparison)
    assert "neither counted nor held out" in str(comparison)


def test_superseded_tiers_of_a_fit_are_recognised_and_the_users_are_not():
    names = ["Momel-old", "qta-targets-older", "Intsint", "tones", "words-old", "qta-within"]
    assert fitted_tiers(grid(*(points(name, (1, "")) for name in names))) == names[:3]


def test_the_folds_take_stretches_in_turn_from_the_first_voiced_frame():
    contour = Contour.of(np.arange(12) / 100 + 7, [0, *[100] * 7, 0, 100, 100, 100])
    folds = [np.flatnonzero(mask).tolist() for mask in hidden_frames(contour, 3, 0.02)]
    assert folds == [[1, 2, 7], [3, 4, 9, 10], [5, 6, 11]]
    assert len(hidden_frames(contour, 5, 0.06)) == 2


def test_a_fit_sees_nothing_that_was_derived_from_all_frames(speech):
    tiers = grid(points("Momel", (1, "100")), SYLLABLES)
    whole = replace(speech, findings=("a flag",), annotation=tiers, whole_annotation=tiers)
    seen = blinded(whole, speech.contour.voiced)
    assert seen.annotation.tiers == seen.whole_annotation.tiers == (intervals("", []), SYLLABLES)
    assert (seen.pitch_range, seen.findings, seen.contour.voiced.any()) == (None, (), False)


def test_each_frame_is_predicted_from_the_other_folds():
    utterance = Utterance(Contour.of([0, 0.01, 0.02, 0.03, 0.04], [100, 200, 0, 400, 300]))
    hz = held_out_hz(lambda seen, times: np.nanmean(seen.contour.hz) + times, utterance, 2, 0.01)
    assert hz == pytest.approx([300, 200.01, 200.03, 300.04])


def test_the_held_out_errors_of_a_model_and_of_straight_lines():
    times, hz = melody()
    labels = grid(intervals("syllable", [0, 1.5]))
    options = {"am": {"interpolation": "linear"}}
    row = pyf0.compare(
        (times, hz), textgrid=labels, models=["am"], model_options=options, folds=3, held_out=0.1
    )
    lines, model, st = np.empty(150), np.empty(150), semitones(hz)
    for fold in range(3):
        hidden = np.arange(150) // 10 % 3 == fold
        lines[hidden] = np.interp(times[hidden], times[~hidden], st[~hidden])
        model[hidden] = np.polyval(np.polyfit(times[~hidden], st[~hidden], 1), times[hidden])
    assert row.table[0]["lines_heldout_rmse_st"] == pytest.approx(np.sqrt(np.mean((lines - st) ** 2)))
    assert row.table[0]["heldout_rmse_st"] == pytest.approx(np.sqrt(np.mean((model - st) ** 2)), rel=0.002)


def test_a_fold_that_hides_every_frame_leaves_straight_lines_nothing():
    with pytest.raises(pyf0.Pyf0Error, match="Too little is left to fit. No frame is voiced."):
        held_out_hz(straight_lines, Utterance(Contour.of(*melody(0.5))), 2, 1)


def test_too_short_a_recording_has_no_held_out_error():
    comparison = pyf0.compare(melody(0.08), models=["am"])
    assert np.isnan(comparison.table[0]["heldout_rmse_st"]) and "Too little is left" in str(comparison)


def test_a_trained_model_gets_the_mean_of_the_other_folds_only(tmp_path, monkeypatch):
    training = [(melody(level=level), grid(SYLLABLES)) for level in (140, 160)]
    pyf0.save_trained(pyf0.train("am", training, folds=0), tmp_path / "m.json")
    contour = replace(Contour.of(*melody(level=200)), confidence=np.ones(150))
    hidden = hidden_frames(contour, 5, 0.05)[1]
    options = {"models": None, "trained": [tmp_path / "m.json"], "folds": 0}
    first, second = (
        unseen("trained m", Utterance(own, grid(SYLLABLES)), monkeypatch, hidden, **options)
        for own in (contour, spoilt(contour, hidden))
    )
    assert np.array_equal(first, second)
    monkeypatch.undo()
    comparison = pyf0.compare(
        contour, textgrid=grid(intervals("syllable", [0.3, 0.6, 0.9]), end=1.5), **options
    )
    (row,) = comparison.table
    assert row["n_parameters"] == 1 and row["lines_heldout_rmse_st"] < row["heldout_rmse_st"] < 6
    assert "trained m: The prediction was given this recording's mean F0" in str(comparison)
