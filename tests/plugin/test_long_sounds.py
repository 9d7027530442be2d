"""A LongSound in place of a Sound, and the same resynthesis in Praat as in Python."""

import re

import numpy as np
import parselmouth
import pytest
from praat_forms import FIT, form, kinds
from support import SOUND

import pyf0
from pyf0.praat.mark import marked


@pytest.mark.parametrize("opening", ["Read from file", "Open long sound file"])
def test_two_speakers_on_two_channels_get_one_question(praat, tmp_path, opening):
    speech = parselmouth.Sound(str(SOUND)).values[0]
    parselmouth.Sound([[*speech, *0 * speech], [*0 * speech, *speech]], 16000).save(
        f"{tmp_path}/a.wav", "WAV"
    )
    printed = praat.run(
        f'{opening}: "{tmp_path}/a.wav"\nrunScript: plugin$ + "fit.praat", "momel", ""', fails=True
    )
    assert "hold different speakers" in printed and printed.count("pyf0: ") == 1


@pytest.mark.parametrize("opening", ["Read from file", "Open long sound file"])
def test_praat_and_python_give_the_same_samples_from_the_chosen_channel(praat, tmp_path, opening):
    speech = parselmouth.Sound(str(SOUND)).values[0]
    path = tmp_path / "Zoë's two.wav"
    parselmouth.Sound([speech[::-1], speech], 16000).save(str(path), "WAV")
    praat.run(f"""
        {opening}: "{path}"
        runScript: plugin$ + "fit.praat", "momel", "--channel 2 --resynthesize --microprosody --keep-manipulation"
        sound = selected ("Sound")
        selectObject: selected ("Manipulation")
        again = Get resynthesis (overlap-add)
        plusObject: sound
        Combine to stereo
        Save as binary file: "{tmp_path}/both.Sound"
        select all
        assert numberOfSelected () = 2 + 1 + 5 + 2""")
    expected = pyf0.resynthesize(path, pyf0.fit("momel", path, channel=2), microprosody=True).values
    ours, again = parselmouth.read(str(tmp_path / "both.Sound")).values
    # What the user makes from the Manipulation differs only in having no mark.
    assert np.abs(np.array([ours, marked(again)]) - expected).max() < 1e-6


def test_a_long_sound_with_its_textgrid_is_fitted_as_the_sound_is(praat):
    printed = praat.run(f"""
        {form("fit_qta")}
        long = Open long sound file: "{SOUND}"
        plusObject: grid
        {form("fit_qta")}
        @list
        selectObject: long, selected ("TextGrid")
        {form("synthesize_tiers")}""")
    assert kinds(re.findall("^> (.*)", printed, re.M)) == FIT
    errors = re.findall(r"RMSE \S+", printed)
    assert len(errors) == 3 and len(set(errors)) == 1
