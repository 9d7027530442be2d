"""A model's PitchTier is never taken for measured F0 in silence, and measured F0 never for a model's."""

import shutil

import numpy as np
import parselmouth
import pytest
from parselmouth.praat import call
from support import GRID, MODELS, SOUND

import pyf0

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")


@pytest.fixture(scope="module")
def track():
    return pyf0.track_pitch(SOUND)


@pytest.fixture(scope="module")
def first(track):
    return pyf0.fit("momel", track)


@pytest.mark.parametrize("model", MODELS)
def test_any_models_contour_is_flagged_under_any_name(model, track, tmp_path):
    pyf0.save_fit(pyf0.fit(model, track, textgrid=GRID), tmp_path / "measured.PitchTier")
    assert "model_contour" in pyf0.fit("am", tmp_path / "measured.PitchTier").flags


@pytest.mark.parametrize(
    "edit", [("Shift times by", 12.3456), ("Remove points between", 0.0, 0.3), ("Add point", 0.5012, 300.0)]
)
def test_it_is_still_known_after_an_edit_and_saving_in_praat(edit, first, tmp_path):
    tier = pyf0.to_pitch_tier(first)
    call(tier, *edit)
    tier.save_as_binary_file(str(tmp_path / "edited.PitchTier"))
    assert "model_contour" in pyf0.fit("am", tmp_path / "edited.PitchTier").flags


@pytest.mark.slow
def test_beside_its_sound_it_is_passed_over(first, tmp_path):
    shutil.copy(SOUND, tmp_path / "a.wav")
    pyf0.save_fit(first, tmp_path / "a.PitchTier")
    (row,) = pyf0.fit_corpus("momel", tmp_path, tmp_path / "out", jobs=1)
    assert row["rmse_st"] == pytest.approx(first.metrics.rmse_st)
    assert row["f0"] == "tracked" and row["f0_source"].endswith("a.wav")
    assert "model's contour" in row["notes"]


def test_dense_and_smooth_f0_from_elsewhere_is_not_flagged():
    pitch = parselmouth.Sound(str(SOUND)).to_pitch(0.005).interpolate().smooth()
    times = np.arange(0, 2, 0.005)
    glide = 120 + 20 * np.sin(3 * times)
    for given in (call(pitch, "Down to PitchTier"), (times, glide), (times, glide.round(4))):
        assert "model_contour" not in pyf0.fit("am", given).flags
