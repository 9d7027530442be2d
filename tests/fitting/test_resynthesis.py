from dataclasses import replace

import numpy as np
import parselmouth
import pytest
from support import SOUND, buzz, grid, intervals, semitones

import pyf0
from pyf0.core.contour import Contour
from pyf0.fitting import resynthesis, voice
from pyf0.praat.mono import Mono

RATE = 16000


def speaker(hz, seconds=1.0):
    """A voice that rises by a tenth, through a resonance."""
    from scipy.signal import lfilter

    phase = 2 * np.pi * np.cumsum(np.linspace(hz, 1.1 * hz, int(seconds * RATE))) / RATE
    source = sum(np.cos(k * phase) / k for k in range(1, int(5000 / hz)))
    samples = lfilter([1], [1, -1.8 * np.cos(2 * np.pi * 600 / RATE), 0.81], source)
    return parselmouth.Sound(np.pad(0.5 * samples / abs(samples).max(), 1600), RATE)


def level(hz, start=0.0, end=1.2):
    return pyf0.make_fit("momel", {"targets": [{"time": start, "hz": hz}]}, start=start, end=end)


def heard(sound, start=0.2, end=1.0):
    """The median F0 by Praat's own tracker."""
    pitch = sound.extract_part(start, end).to_pitch(pitch_floor=45, pitch_ceiling=1200)
    return np.median(pitch.selected_array["frequency"])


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


@pytest.mark.slow
@pytest.mark.parametrize(("fitted", "other"), [(260, 110), (100, 250), (220, 110), (240, 56), (400, 620)])
@pytest.mark.parametrize("microprosody", [False, True])
def test_one_voice_s_fit_is_heard_on_another(fitted, other, microprosody):
    sound = pyf0.resynthesize(speaker(other), pyf0.fit("momel", speaker(fitted)), microprosody=microprosody)
    assert semitones(heard(sound), 1.05 * fitted) == pytest.approx(0, abs=0.2)


def test_the_microprosody_is_the_sound_s_and_not_the_other_voice_s():
    fit = pyf0.fit("momel", speaker(200))
    fit.parameters["microprosody"]["ratio"] = [1.2] * len(fit.parameters["microprosody"]["ratio"])
    for hz, ratio in ((200, 1.2), (130, 1.0)):
        sound = pyf0.resynthesize(speaker(hz), fit, microprosody=True)
        assert heard(sound) == pytest.approx(210 * ratio, rel=0.015)


def test_a_corrected_f0_decides_what_is_voiced_only_on_its_own_sound():
    times = np.arange(0.11, 1.1, 0.01)
    given = np.where((times > 0.4) & (times < 0.8), 0, 150 + 15 * (times - 0.1))
    fit = replace(level(200), measured=Contour.of(times, given, 0, 1.2))
    own, other = (pyf0.resynthesize(speaker(hz), fit) for hz in (150, 120))
    assert [heard(own, 0.15, 0.35), heard(own, 0.5, 0.7)] == pytest.approx([200, 157.5], rel=0.01)
    assert heard(other, 0.5, 0.7) == pytest.approx(200, rel=0.01)


@pytest.mark.parametrize(
    ("factors", "same"), [([1], True), ([1, 1, 0.5], True), ([2], False), ([1.1], False), ([1, 1.3], False)]
)
def test_a_corrected_track_is_told_from_a_changed_melody(factors, same):
    times = np.arange(60) / 100
    given = Contour.of(times, 150.0 * np.repeat(factors, 60 // len(factors)))
    assert voice.same_recording(given, Contour.of(times, np.full(60, 150.0))) == same


@pytest.mark.parametrize(
    ("end", "note"), [(0.6, "For 0.6 s of the sound"), (3, "1.8 s of the contour is not")]
)
def test_a_contour_of_another_length_gets_one_note(cli, tmp_path, end, note):
    with pytest.warns(pyf0.Pyf0Warning, match=note):
        pyf0.resynthesize(speaker(120), level(150, end=end))
    pyf0.save_fit(level(150, end=end), tmp_path / "a.json")
    speaker(120).save(str(tmp_path / "a.wav"), "WAV")
    printed = cli("synth", tmp_path / "a.json", "--sound", tmp_path / "a.wav", "-o", tmp_path)
    assert printed.count(note) == 1


def test_a_contour_of_about_the_sound_s_length_gets_no_note(recwarn):
    for end in (1.0, 1.6):
        pyf0.resynthesize(speaker(120), level(150, end=end))
    assert not recwarn.list


@pytest.mark.parametrize("edited", [False, True])
def test_the_other_speaker_is_left_as_they_were(edited):
    talk = parselmouth.Sound.concatenate([speaker(110), speaker(230), speaker(110)])
    turns = grid(intervals("turns", [0, 1.2, 2.4, 3.6], ["A", "B", "A"]))
    fit = pyf0.fit("momel", talk, textgrid=turns, within="turns", within_labels=["A"])
    fit = pyf0.load_fit(pyf0.to_textgrid(fit)) if edited else fit
    raised = replace(fit, parameters={"targets": [{"time": 1.0, "hz": 150}]})
    for sound in (Mono.of(talk), voice.Voice(Mono.of(talk), pyf0.track_pitch(talk))):
        result = resynthesis.run_resynthesis(sound, resynthesis.plan_resynthesis(raised, sound)).whole()
        assert [heard(result), heard(result, 2.6, 3.4)] == pytest.approx([150, 150], rel=0.01)
        assert abs(result.values - talk.values)[0, int(1.25 * RATE) : int(2.35 * RATE)].max() < 1e-3
