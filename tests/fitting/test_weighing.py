"""Level and confidence come from the sound, whatever digits a given track has."""

import json
import shutil
from pathlib import Path

import numpy as np
import parselmouth
import pytest
from parselmouth.praat import call

import pyf0
from pyf0.formats.praat_text import format_pitch_tier

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")]

SOUND = Path(__file__).parents[2] / "examples/speech/young_man.wav"
GRID = SOUND.with_suffix(".TextGrid")
OLD = Path(__file__).parents[1] / "stored/track-digits"


@pytest.fixture(scope="module")
def track():
    return pyf0.track_pitch(SOUND).only_voiced()


def written(path, track, decimals=3):
    path.write_text(format_pitch_tier(pyf0.Contour(track.times, track.hz.round(decimals), 0, track.end)))
    return path


@pytest.mark.parametrize("model", ["fujisaki", "fujisaki-tone", "qta", "td", "momel", "intsint"])
def test_a_rounded_track_with_its_sound_gives_the_fit_of_the_sound(tmp_path, track, model):
    direct = pyf0.fit(model, SOUND)
    again = pyf0.fit(model, SOUND, pitch=written(tmp_path / "a.PitchTier", track, 1))
    assert (again.parameters, again.metrics) == (direct.parameters, direct.metrics)


def test_a_sound_weighs_the_track_beside_it_in_python_and_in_a_run(tmp_path, track, cli):
    shutil.copy(SOUND, tmp_path / "a.wav")
    tier = written(tmp_path / "a.PitchTier", track, 2)
    direct = pyf0.fit("fujisaki", SOUND, textgrid=False).parameters
    assert pyf0.fit("fujisaki", tmp_path / "a.wav").parameters == direct
    assert pyf0.fit("fujisaki", tier).measured.confidence is None
    cli("fit", "fujisaki", tmp_path / "a.wav", "-o", tmp_path / "out")
    assert pyf0.load_fit(tmp_path / "out/a.fujisaki.json").parameters["fb"] == pytest.approx(direct["fb"])


def test_tiers_find_the_rounded_track_that_they_were_fitted_to(tmp_path, track, cli):
    sound = shutil.copy(SOUND, tmp_path / "a.wav")
    written(tmp_path / "a.PitchTier", track, 1)
    pyf0.save_fit(pyf0.fit("momel", sound), tmp_path / "tiers.TextGrid")
    assert "as in the fit" in " ".join(pyf0.refit(pyf0.load_fit(tmp_path / "tiers.TextGrid"), sound).notes)


def test_moved_and_added_points_count_in_full_and_the_others_as_before(tmp_path, track):
    tier = parselmouth.read(str(written(tmp_path / "a.PitchTier", track)))
    call(tier, "Multiply frequencies", 0, 1, 1.01)
    call(tier, "Add point", 0.0123, 111)
    read = pyf0.fit("momel", SOUND, pitch=tier).measured.only_voiced()
    assert track.confidence[track.times < 1].min() < 0.5
    assert read.confidence == pytest.approx([1, *np.where(track.times < 1, 1, track.confidence)])
    assert read.hz == pytest.approx([111, *np.where(track.times < 1, 1.01, 1) * track.hz])


def test_another_trackers_f0_keeps_its_values_and_gets_level_and_confidence(tmp_path):
    pitch = parselmouth.Sound(str(SOUND)).to_pitch()
    fit = pyf0.fit("momel", SOUND, pitch=pitch)
    read, hz = fit.measured.only_voiced(), pitch.selected_array["frequency"]
    assert read.hz == pytest.approx(hz[hz > 0])
    assert read.confidence.min() < 0.8 and read.faintness.max() > 10
    pyf0.save_fit(fit, tmp_path / "a.json")
    assert not pyf0.load_fit(tmp_path / "a.json").measured.is_own_track


def test_no_digits_are_hidden_in_a_written_track(tmp_path, cli):
    cli("pitch", SOUND, "-o", tmp_path)
    values = (tmp_path / "young_man.PitchTier").read_text().split()[-200:][1::2]
    assert max(len(value.partition(".")[2]) for value in values) == 3


def test_a_track_with_hidden_digits_opens_as_before():
    read = pyf0.track_pitch(OLD / "young_man.PitchTier")
    for name, values in json.loads((OLD / "expected.json").read_text()).items():
        assert getattr(read, name) == pytest.approx(values)
