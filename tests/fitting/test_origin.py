"""A fit's tiers and files lead back to the F0 that it was made with."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from support import SOUND, store_correction

import pyf0
from pyf0.cli import main
from pyf0.corpus.corrections import CorrectedTrack
from pyf0.fitting.origin import Origin, origin_of
from pyf0.formats.praat_text import format_pitch_tier


@pytest.fixture(autouse=True)
def quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


@pytest.fixture(scope="module")
def corrected():
    """An octave above what tracking finds, so that a refit on a new track cannot pass."""
    track = pyf0.track_pitch(SOUND)
    return replace(track, hz=track.hz * 2)


def median_hz(fit):
    return np.nanmedian(fit.measured.hz)


def test_tracking_options_survive_the_tiers(tmp_path):
    fit = pyf0.fit("momel", SOUND, tracker="praat", pitch_floor=110, time_step=0.02)
    pyf0.save_fit(fit, tmp_path / "a.TextGrid")
    tiers = pyf0.load_fit(tmp_path / "a.TextGrid")
    assert origin_of(tiers) == Origin({"tracker": "praat", "pitch_floor": 110, "time_step": 0.02})
    assert "label" not in tiers.parameters
    np.testing.assert_array_equal(pyf0.refit(tiers, SOUND).measured.hz, fit.measured.hz)
    assert pyf0.refit(tiers, SOUND, time_step=0.01).measured.step == pytest.approx(0.01)


@pytest.mark.parametrize("model", ["fujisaki", "fujisaki-tone", "qta", "td", "am", "momel", "intsint"])
def test_every_model_s_tiers_name_the_given_f0_also_when_saved_again(model, corrected, tmp_path):
    fit = replace(pyf0.fit(model, SOUND, pitch=corrected), source='C:\\x\\a|b "c" --d 1.Pitch')
    pyf0.save_fit(fit, tmp_path / "a.TextGrid")
    pyf0.save_fit(pyf0.load_fit(tmp_path / "a.TextGrid"), tmp_path / "b.TextGrid")
    assert origin_of(pyf0.load_fit(tmp_path / "b.TextGrid")) == origin_of(fit)
    assert origin_of(fit).given == "a_b _c_ --d 1.Pitch"


def test_a_refit_finds_the_corrected_f0_or_says_that_it_cannot(corrected, tmp_path, capsys):
    sound, pitch = tmp_path / "a.wav", tmp_path / "a.PitchTier"
    sound.write_bytes(SOUND.read_bytes())
    pitch.write_text(format_pitch_tier(corrected))
    fit = pyf0.fit("momel", sound, pitch=pitch)
    grid, stored = tmp_path / "a.momel.TextGrid", tmp_path / "a.momel.json"
    pyf0.save_fit(fit, grid)

    def refitted(start, *options):
        if main(["refit", str(start), str(sound), "-o", str(tmp_path / "out"), *options]):
            return capsys.readouterr().err
        return median_hz(pyf0.load_fit(tmp_path / "out/a.refit.momel.json"))

    high = pytest.approx(median_hz(fit))
    assert refitted(grid) == high
    pitch.unlink()
    assert "made with the F0 of a.PitchTier" in refitted(grid)
    assert refitted(grid, "--tracker", "swiftf0") == pytest.approx(median_hz(fit) / 2, rel=0.01)
    pyf0.save_fit(fit, stored)
    assert refitted(grid) == high and refitted(stored) == high
    assert median_hz(pyf0.refit(fit, sound)) == high


def test_a_spoilt_remark_is_reported(tmp_path):
    path = tmp_path / "a.TextGrid"
    pyf0.save_fit(pyf0.fit("momel", SOUND, pitch_floor=60), path)
    path.write_text(path.read_text().replace("--pitch-floor 60", "--pitch-floor low"))
    with pytest.raises(pyf0.Pyf0Error, match="no tracking options"):
        pyf0.refit(pyf0.load_fit(path), SOUND)


@pytest.mark.slow
def test_the_tiers_of_a_run_lead_to_the_track_that_was_corrected_in_it(corrected, tmp_path):
    pyf0.fit_corpus("momel", SOUND, tmp_path, jobs=1)
    store_correction(tmp_path, SOUND, SOUND.stem, CorrectedTrack(corrected))
    pyf0.fit_corpus("momel", SOUND, tmp_path, jobs=1)
    again = pyf0.refit(pyf0.load_fit(tmp_path / f"{SOUND.stem}.momel.TextGrid"), SOUND)
    assert median_hz(again) == pytest.approx(np.nanmedian(corrected.hz))


def test_a_figure_of_tiers_gives_the_error_on_the_fit_s_own_f0_or_none(corrected, tmp_path):
    fit = pyf0.fit("momel", SOUND, pitch=corrected)
    for ending in ("TextGrid", "json"):
        pyf0.save_fit(fit, tmp_path / f"a.{ending}")

    def drawn():
        figure = tmp_path / "a.svg"
        assert main(["plot", str(tmp_path / "a.TextGrid"), "--sound", str(SOUND), "-o", str(figure)]) == 0
        return figure.read_text(encoding="utf-8")

    assert f"RMSE {fit.metrics.rmse_st:.2f} st" in drawn()
    (tmp_path / "a.json").unlink()
    assert "RMSE" not in drawn()
