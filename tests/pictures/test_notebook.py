"""What a notebook shows of a fit, and what it plays."""

import base64
import io
import pickle
import re
import shutil
import wave
from dataclasses import replace

import numpy as np
import parselmouth
import pytest
from support import SOUND

import pyf0


def players(result):
    found = re.findall(
        r'>([^<>]+)<br><audio controls src="data:audio/wav;base64,([^"]+)"', result._repr_html_()
    )
    sounds = {}
    for label, data in found:
        with wave.open(io.BytesIO(base64.b64decode(data))) as file:
            samples = np.frombuffer(file.readframes(file.getnframes()), "<i2") / 32768
            sounds[label] = parselmouth.Sound(samples, file.getframerate())
    return sounds


def median_hz(sound):
    return parselmouth.praat.call(sound.to_pitch(), "Get quantile", 0, 0, 0.5, "Hertz")


def level(fit, hz):
    return replace(fit, parameters={"targets": [{"time": 0.1, "hz": hz}, {"time": 1.0, "hz": hz}]})


@pytest.mark.parametrize("source", [SOUND, parselmouth.Sound(str(SOUND))], ids=["file", "object"])
def test_a_fit_plays_the_original_and_the_model_s_melody(source):
    sounds = players(pickle.loads(pickle.dumps(level(pyf0.fit("momel", source, tracker="praat"), 170))))
    original = parselmouth.Sound(str(SOUND))
    assert sounds["original"].duration == pytest.approx(original.duration, abs=0.001)
    assert median_hz(sounds["original"]) == pytest.approx(median_hz(original), rel=0.02)
    assert median_hz(sounds["momel, resynthesised"]) == pytest.approx(170, rel=0.02)


def test_a_fit_whose_sound_is_gone_is_hummed(tmp_path):
    fit = pyf0.fit("momel", shutil.copy(SOUND, tmp_path / "a.wav"), tracker="praat")
    (tmp_path / "a.wav").write_text("something else")
    ((label, sound),) = players(level(fit, 140)).items()
    assert label == "momel, hummed" and median_hz(sound) == pytest.approx(140, rel=0.01)


def test_names_stay_text_and_a_long_fit_is_cut():
    fit = pyf0.make_fit("momel", {"targets": [{"time": 1, "hz": 100}, {"time": 600, "hz": 140}]})
    fit = replace(fit, name="<script>a&b", notes=("<img src=x>",))
    page = fit._repr_html_()
    assert "<svg" in page and "&lt;script&gt;a&amp;b" in page and not re.search("<script|<img", page)
    assert players(fit)["momel, hummed"].duration == pytest.approx(30) and "Only 0 to 30 s" in page


def test_a_comparison_plays_each_model():
    comparison = pyf0.compare(SOUND, models=["momel", "am"], folds=0, tracker="praat")
    assert list(players(comparison)) == ["original", "momel, resynthesised", "am, resynthesised"]
