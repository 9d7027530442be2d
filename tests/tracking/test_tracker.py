import os
import subprocess
import sys

import numpy as np
import parselmouth
import pytest
from scipy import signal
from support import SOUND, semitones
from voices import RATE, hum, mixed, seconds, sentence, telephone, track, vowel, white, wrong_share

import pyf0
from pyf0.tracking.autocorrelation import filter_gain
from pyf0.tracking.hum import remove_hum
from pyf0.tracking.signals import TrackedSignal, loud_power

TRACKERS = pytest.mark.parametrize("tracker", ["swiftf0", "praat"])


def knock(size):
    return np.roll(
        5 * np.sin(2 * np.pi * 120 * np.arange(size) / RATE) * np.exp(-np.arange(size) / 130), 1500
    )


def rumble(size):
    return signal.sosfilt(signal.butter(4, 40, fs=RATE, output="sos"), white(size))


SPOILT = {
    "clean": lambda x: x,
    "noise": lambda x: mixed(x, white(x.size), 8),
    "hum": lambda x: mixed(x, hum(x.size, 59.9), 15),
    "rumble": lambda x: mixed(x, rumble(x.size), 0),
    "telephone": telephone,
    "knock": lambda x: x + knock(x.size),
    "fade": lambda x: x * 10 ** -np.linspace(0, 1.2, x.size),
    "faint": lambda x: x / 3000,
    "offset": lambda x: x + 0.5,
}


@pytest.mark.slow
@TRACKERS
@pytest.mark.parametrize("condition", SPOILT)
def test_the_melody_is_found_in_a_spoilt_recording(condition, tracker):
    sound, hz = sentence()
    assert wrong_share(track(SPOILT[condition](sound), tracker=tracker), hz) < 0.03


@TRACKERS
@pytest.mark.parametrize("level", [57, 450, 900])
def test_low_and_high_voices_need_no_option(level, tracker):
    sound, hz = sentence(level, depth=1)
    assert wrong_share(track(sound, tracker=tracker), hz) < 0.05


@TRACKERS
def test_a_lower_and_quieter_second_voice_is_kept(tracker):
    (first, first_hz), (second, second_hz) = sentence(240), sentence(95)
    sound, hz = np.concatenate([*[first] * 4, second / 15]), np.concatenate([*[first_hz] * 4, second_hz])
    assert wrong_share(track(sound, tracker=tracker), hz) < 0.03


def test_a_loud_laugh_does_not_cost_the_rest():
    sound, hz = sentence()
    laugh = 30 * vowel(np.linspace(420, 330, RATE))
    assert wrong_share(track(np.concatenate([sound, laugh])), hz) < 0.03


def test_a_squeak_is_not_taken_for_the_voice():
    times = seconds(2.4)
    squeak = 0.2 * np.sin(2 * np.pi * 1400 * times) * (abs(times - 1.2) < 0.06)
    assert np.nanmax(track(sentence()[0] + squeak).hz) < 160


def test_other_people_s_murmur_is_not_tracked_in_the_pauses():
    speech, hz = between_pauses()
    others = [
        np.resize(np.roll(sentence(level)[0], 97 * level), speech.size) for level in (110, 145, 190, 220)
    ]
    assert wrong_share(track(mixed(speech, sum(others), 18)), hz) < 0.05


def test_a_fan_is_not_tracked_in_the_pauses():
    sound, hz = sentence(200)
    assert wrong_share(track(mixed(sound, hum(sound.size, 137, drift=0), 25)), hz) < 0.03


@pytest.mark.parametrize(
    ("mains", "drift", "harmonics"),
    [(50.2, 0.3, range(1, 5)), (59.8, -0.4, range(1, 30)), (60.1, 0.1, (2, 4, 6)), (49.9, 0.2, (3, 5, 7))],
)
def test_hum_is_subtracted_and_the_speech_left(mains, drift, harmonics):
    speech = np.tile(sentence()[0], 3)
    humming = mixed(speech, hum(speech.size, mains, drift, harmonics), 10)
    copy = TrackedSignal(humming.astype(np.float32), 0.0)
    found = remove_hum(copy, loud_power(copy))
    assert np.median([part.hz for part in found]) == pytest.approx(mains, abs=0.1)
    assert (copy.samples - speech).std() < 0.1 * (humming - speech).std()


@pytest.mark.parametrize(("snr_db", "is_removed"), [(50, True), (65, False)])
def test_faint_hum_is_subtracted_unless_it_is_harmless(snr_db, is_removed):
    speech = np.tile(sentence()[0], 3)
    copy = TrackedSignal(mixed(speech, hum(speech.size, 50.2), snr_db).astype(np.float32), 0.0)
    assert any(part.removed for part in remove_hum(copy, loud_power(copy))) == is_removed


def between_pauses():
    """Speech that covers the hum for so long that the count of its cycles can be lost."""
    times = seconds(3)
    hz = 250 * 2 ** (np.sin(5 * times) / 6) * (abs(times - 1.5) < 0.8)
    return vowel(hz) + 1e-4 * white(times.size), hz


@pytest.mark.parametrize("drift", [0.6, -0.9])
@pytest.mark.parametrize("harmonics", [range(2, 30, 2), range(3, 20)])
def test_a_buzz_with_no_fundamental_is_followed_from_pause_to_pause(drift, harmonics):
    speech, _ = between_pauses()
    humming = mixed(speech, hum(speech.size, 50.1, drift, harmonics), 15)
    copy = TrackedSignal(humming.astype(np.float32), 0.0)
    remove_hum(copy, loud_power(copy))
    assert (copy.samples - speech).std() < 0.2 * (humming - speech).std()


@TRACKERS
def test_hum_that_cannot_be_followed_is_still_no_voice(tracker):
    speech, hz = between_pauses()
    buzz = hum(speech.size, 50.1, 0, range(2, 12, 2)) * np.where(seconds(3) < 1.5, 1, -1)  # as at a splice
    assert wrong_share(track(mixed(speech, buzz, 15), tracker=tracker), hz) < 0.03


@pytest.mark.slow
@TRACKERS
@pytest.mark.parametrize("mains", [50.0, 60.0])
@pytest.mark.parametrize("snr_db", [12, 100])
def test_a_monotone_at_twice_the_mains_survives(mains, snr_db, tracker):
    sound, hz = sentence(2 * mains, depth=0)
    assert wrong_share(track(mixed(sound, hum(sound.size, mains, 0.05), snr_db), tracker=tracker), hz) < 0.03


@pytest.mark.parametrize(("level", "height"), [(75, 3), (80, 0), (90, 3), (125, 3), (150, -4)])
def test_a_held_vowel_keeps_the_harmonics_that_it_shares_with_the_mains(level, height):
    held = vowel(level * 2 ** (height * np.exp(-(((seconds(1) - 0.5) / 0.03) ** 2)) / 12)).astype(np.float32)
    copy = TrackedSignal(held.copy(), 0.0)
    assert not remove_hum(copy, loud_power(copy))
    assert np.array_equal(copy.samples, held)


def test_only_the_analysed_copy_is_cleaned():
    samples = mixed(sentence()[0], hum(38400, 50.1), 10)
    sound = parselmouth.Sound(samples, RATE)
    with pytest.warns(pyf0.Pyf0Warning, match="hum at 50.1 Hz"):
        pyf0.track_pitch(sound)
    assert np.array_equal(sound.values[0], samples)


@pytest.mark.parametrize("level", [90, 200])
@pytest.mark.parametrize(("height", "width"), [(3, 0.02), (6, 0.05), (-4, 0.03)])
def test_a_fast_turn_keeps_its_time_and_height(level, height, width):
    hz = level * 2 ** (height * np.exp(-0.5 * ((seconds(1) - 0.503) / width) ** 2) / 12)
    contour = track(vowel(hz)).only_voiced()
    near = np.abs(contour.times - 0.503) < 0.7 * width
    parabola = np.polyfit(contour.times[near], semitones(contour.hz[near], level), 2)
    turn = -parabola[1] / parabola[0] / 2
    assert turn == pytest.approx(0.503, abs=0.002)
    assert np.polyval(parabola, turn) == pytest.approx(height, abs=0.2)


def test_a_steep_final_rise_and_a_low_tone_after_a_high_one_are_kept():
    times = seconds(1.6)
    hz = np.interp(times, [0.2, 0.6, 0.68, 0.8, 0.88, 1.25, 1.4], [300, 310, 140, 135, 290, 280, 560])
    hz *= (times > 0.2) & (times < 1.4) & (abs(times - 0.64) > 0.04) & (abs(times - 0.84) > 0.04)
    assert wrong_share(track(vowel(hz)), hz) < 0.02


@pytest.mark.parametrize("samples", [37, 80, 131])
def test_the_frames_move_with_the_speech_when_a_recording_is_cut_differently(samples):
    whole = parselmouth.Sound(str(SOUND))
    rate = whole.sampling_frequency
    first, cut = (pyf0.track_pitch((whole.values[0, n:], rate)).only_voiced() for n in (0, samples))
    nearest = np.abs(cut.times + samples / rate - first.times[:, None]).argmin(axis=1)
    assert np.mean(np.abs(cut.times[nearest] + samples / rate - first.times) < 2e-4) > 0.99
    assert np.median(abs(semitones(cut.hz[nearest], first.hz))) < 0.01


def test_a_long_recording_is_tracked_as_its_parts_are():
    sound, hz = sentence()
    assert wrong_share(track(np.tile(sound, 15)), np.tile(hz, 15)) < 0.01


@TRACKERS
def test_the_range_and_the_time_step_hold(tracker):
    sound, _ = sentence(150, depth=5)
    contour = track(sound, tracker=tracker, pitch_floor=135, pitch_top=180, time_step=0.004)
    assert contour.step == pytest.approx(0.004)
    assert 128 < np.nanmin(contour.hz) < 140 and 170 < np.nanmax(contour.hz) <= 180


def test_a_floor_under_the_network_s_own_is_reached():
    sound, _ = sentence(40, depth=0.5)
    assert np.nanmedian(track(sound, pitch_floor=30).hz) == pytest.approx(40, abs=1)


def test_an_option_of_the_autocorrelation_chooses_it_and_keeps_its_meaning():
    sound, _ = sentence()
    both = np.concatenate([sound, sound / 3])
    with pytest.warns(pyf0.Pyf0Warning) as caught:
        fit = pyf0.fit("momel", (both, RATE), silence_threshold=0.6)
    assert "only it has silence_threshold=" in str(caught[0].message)
    assert fit.settings["tracker"] == fit.tracking["tracker"] == "praat"
    assert fit.measured.only_voiced().times.max() < 2.4


@pytest.mark.slow
def test_the_filter_has_the_published_gain():
    sine = TrackedSignal(np.sin(2 * np.pi * 400 * seconds(9)).astype(np.float32), 0.0)
    filtered = sine.filtered(lambda hz: filter_gain(hz, 50, 800, 0.03)).samples
    assert filtered[999:-999] == pytest.approx(0.03**0.25 * sine.samples[999:-999], abs=1e-3)


@pytest.mark.slow
def test_without_the_network_s_runtime_praat_s_method_runs_and_says_so(tmp_path, monkeypatch):
    (tmp_path / "onnxruntime.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)  # for spawned workers too
    done = subprocess.run(
        [sys.executable, "-m", "pyf0", "fit", "momel", SOUND, "-o", tmp_path], capture_output=True, text=True
    )
    assert done.returncode == 0 and "SwiftF0 cannot run here" in done.stdout
    assert pyf0.load_fit(tmp_path / "young_man.momel.json").tracking["tracker"] == "praat"
