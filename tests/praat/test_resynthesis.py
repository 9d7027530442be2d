import numpy as np
import pytest
from support import SOUND, buzz, semitones

import pyf0


def test_a_resynthesis_follows_a_melody_that_is_not_its_own():
    fit = pyf0.make_fit("momel", {"targets": [{"time": 0.3, "hz": 140}, {"time": 2.5, "hz": 90}]}, end=3)
    again = pyf0.track_pitch(pyf0.resynthesize(SOUND, fit)).only_voiced()
    assert np.median(np.abs(semitones(again.hz, pyf0.synthesize(fit, again.times)))) < 0.2


def test_targets_below_50_hz_are_clamped_with_a_warning():
    with pytest.warns(pyf0.Pyf0Warning, match="below 50 Hz"):
        sound = pyf0.resynthesize(
            buzz(np.linspace(110, 170, 16000)),
            pyf0.make_fit("momel", {"targets": [{"time": 0.5, "hz": 30}]}, end=1),
        )
    assert np.nanmedian(
        pyf0.track_pitch(sound, pitch_floor=35, pitch_top=90, voicing_threshold=0.3).hz
    ) == pytest.approx(50, abs=1)
