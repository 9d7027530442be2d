"""The real melody is kept: low tones, and the ends of steep glides."""

import json

import numpy as np
import pytest
from voices import RATE, fit, seconds, vowel

import pyf0
from pyf0.pictures.layout import fit_picture
from pyf0.tracking.glides import with_glides_finished
from pyf0.tracking.harmonics import refine
from pyf0.tracking.octaves import octave_errors
from pyf0.tracking.signals import TrackedSignal

TIMES = np.arange(5, 95) / 100
MIDDLE = (TIMES > 0.495) & (TIMES < 0.535)


def signal_of(samples):
    return TrackedSignal(samples.astype(np.float32), 0.0)


def errors_in(samples, hz):
    return octave_errors(signal_of(samples), pyf0.Contour(TIMES, hz, 0, 1, np.ones(TIMES.size)))


@pytest.mark.parametrize("factor", [0.5, 2])
@pytest.mark.parametrize("slip", [MIDDLE, TIMES > 0.905, TIMES < 0.085])
def test_a_slip_of_the_tracker_goes_and_its_neighbours_stay(factor, slip):
    errors = errors_in(vowel(np.full(RATE, 160.0)), np.where(slip, 160.0 * factor, 160))
    assert errors.tolist() == slip.tolist()


def test_a_low_tone_with_a_strong_second_harmonic_loses_only_its_doubled_frames():
    phase = 2 * np.pi * 150 * seconds(1)
    samples = 0.1 * np.sin(phase) + np.sin(2 * phase) + 0.1 * np.sin(3 * phase)
    assert errors_in(samples, np.where(MIDDLE, 300.0, 150)).tolist() == MIDDLE.tolist()


@pytest.mark.parametrize(("true_hz", "is_error"), [(150, False), (300, True)])
def test_the_sound_decides_whether_a_short_low_syllable_is_real(true_hz, is_error):
    samples = vowel(np.where(abs(seconds(1) - 0.51) < 0.08, true_hz, 300.0))
    syllable = abs(TIMES - 0.51) < 0.015
    hz = np.where(syllable, 150, np.where(abs(TIMES - 0.51) < 0.1, np.nan, 300))
    assert errors_in(samples, hz).tolist() == (syllable & is_error).tolist()


def test_without_a_sound_a_short_low_syllable_stays():
    hz = np.where(abs(TIMES - 0.505) < 0.03, 150, np.where(abs(TIMES - 0.5) < 0.1, np.nan, 300))
    assert pyf0.fit("momel", (TIMES, hz)).set_aside == ()


@pytest.mark.parametrize("is_halved", [False, True])
def test_a_steep_rise_is_followed_to_the_end_of_the_voice(is_halved):
    def rise(times):
        return 150 * np.exp(4 * np.clip(times - 0.4, 0, 0.2))

    signal = signal_of(vowel(rise(seconds(1))) * (seconds(1) < 0.595))
    guess = rise(TIMES) / (1 + is_halved * (abs(TIMES - 0.555) < 0.01))
    found = refine(signal, TIMES, guess, TIMES < 0.6)
    cut = pyf0.Contour(TIMES, np.where(TIMES < 0.565, found.hz, np.nan), 0, 1, 1.0 * (TIMES < 0.565))
    track = with_glides_finished(signal, cut, found, 50, 1000).only_voiced()
    assert 0.575 < track.times[-1] < 0.605 and track.confidence.min() >= 0.5
    assert track.hz == pytest.approx(rise(track.times), rel=0.03)


@pytest.mark.slow
def test_frames_that_are_set_aside_are_listed_in_the_fit_file_and_drawn(tmp_path):
    result = fit(vowel(200 / (1 + (abs(seconds(1.4) - 0.7) < 0.1))), "momel")
    path = tmp_path / "fit.json"
    pyf0.save_fit(result, path)
    listed = json.loads(path.read_text())["measured"]["set_aside"]
    assert listed == result.measured.times[result.measured.hz < 150].tolist()
    assert len(listed) == result.metrics.n_set_aside and 0.58 < min(listed) < max(listed) < 0.82
    traces = {trace.name: trace for trace, _ in fit_picture(pyf0.load_fit(path)).panels[0].traces}
    assert traces["set aside"].times[~np.isnan(traces["set aside"].values)].tolist() == listed
