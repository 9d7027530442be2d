import numpy as np
import pytest

from pyf0.praat.mono import Mono
from pyf0.segments.alignment.articulation import gestures_of
from pyf0.segments.alignment.features import STATIC, features_of
from pyf0.segments.alignment.phone_models import PAUSE, Counts, PhoneModels


def pause_hiss_vowel(rate, gain=1.0, repeats=1):
    """Each lasts 0.4 s."""
    times, random = np.arange(round(0.4 * rate)) / rate, np.random.default_rng(0)

    def tones(hz, sizes):
        return sizes @ np.sin(2 * np.pi * hz[:, None] * times + random.uniform(0, 7, (hz.size, 1)))

    harmonics = 130.0 * np.arange(1, 30)
    hiss = tones(random.uniform(4000, 7500, 200), np.full(200, 0.004))
    vowel = tones(harmonics, 0.1 / (1 + (harmonics / 1000) ** 3))
    samples = np.tile(np.concatenate([0 * times, hiss, vowel]), repeats)
    return Mono.starting(gain * (samples + 1e-4 * random.normal(size=samples.size)), rate, 5.0)


@pytest.mark.parametrize(
    ("ipa", "manners"),
    [
        ("t", "closure closure burst"),
        ("kʷʰ", "closure burst breath"),
        ("p̚", "closure closure closure"),
        ("t͡ʃʼ", "closure sibilant sibilant"),
        ("ⁿd", "nasal closure burst"),
        ("ç", "fricative fricative fricative"),
        ("m̥", "breath breath breath"),
        ("ṳ̃ː", "vowel vowel vowel"),
        ("?!", "unknown unknown unknown"),
    ],
)
def test_a_phone_is_described_from_its_letters_and_diacritics(ipa, manners):
    assert [gesture.manner for gesture in gestures_of(ipa)] == manners.split()


def test_a_diphthong_moves_from_its_first_vowel_to_its_last():
    assert gestures_of("aɪ")[::2] == (gestures_of("a")[0], gestures_of("ɪ")[0])


@pytest.mark.parametrize(("rate", "gain"), [(16000, 1.0), (22050, 0.001), (44100, 1.0)])
def test_the_written_models_tell_sounds_apart_at_their_own_times(rate, gain):
    features = features_of(pause_hiss_vowel(rate, gain, repeats=10))  # longer than a block
    best = PhoneModels.starting().scores(features.values, [PAUSE, ("s", 1), ("a", 1)]).argmax(axis=1)
    part, place = np.divmod(features.times - 5.0, 0.4)
    is_steady = abs(place - 0.2) < 0.175
    assert (best == part % 3)[is_steady].all()


def test_silence_has_finite_features():
    features = features_of(Mono.starting(np.zeros(100), 16000))
    assert np.isfinite(features.values).all()
    assert np.isfinite(features.change).all()


def test_a_phone_that_was_not_heard_learns_from_its_relative():
    values = features_of(pause_hiss_vowel(16000)).values
    states = [PAUSE, ("s", 1), ("a", 1)]
    start = PhoneModels.starting()
    adapted = start.adapted(Counts.of(values, states, np.repeat(np.eye(3), 40, axis=0)))
    before, after = (models.scores(values[85:115], [("ɑ", 1)]).mean() for models in (start, adapted))
    assert after > before


def test_a_steady_background_does_not_change_how_a_vowel_sounds():
    clean = pause_hiss_vowel(16000)
    times = np.arange(clean.n_samples) / 16000
    whine = 0.01 * np.sin(2 * np.pi * 5000 * times)
    quiet, noisy = (features_of(Mono.starting(clean.samples + added, 16000)).values for added in (0, whine))
    shape = slice(4, STATIC)
    for frames in (slice(5, 35), slice(85, 115)):
        assert noisy[frames, shape].mean(axis=0) == pytest.approx(quiet[frames, shape].mean(axis=0), abs=0.05)
