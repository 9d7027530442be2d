"""Beeps and other people are not the speaker, whereas the speaker's soft speech and held notes are."""

import numpy as np
import parselmouth
import pytest
from support import SOUND
from voices import RATE, fit, mixed, resonate, seconds, sentence, track, vowel, white, wrong_share

TRACKERS = pytest.mark.parametrize("tracker", ["swiftf0", "praat"])


def voiced_between(contour, start, end):
    return contour.voiced[(contour.times > start) & (contour.times < end)]


def tone(hz, length, numbers=(1,)):
    return 0.2 * sum(np.sin(2 * np.pi * k * hz * seconds(length)) / k for k in numbers)


def babble(size):
    """Six voices made of a real one, backwards and at other speeds."""
    speech = parselmouth.Sound(str(SOUND)).resample(RATE).values[0]
    places = np.arange(speech.size)
    return sum(
        np.interp(9000 * number - speed * np.arange(size), places, speech, period=speech.size)
        for number, speed in enumerate(np.geomspace(0.7, 1.4, 6))
    )


@TRACKERS
@pytest.mark.parametrize(
    ("hz", "length", "numbers"), [(500, 0.2, [1]), (440, 0.1, [1]), (1000, 1, [1]), (400, 0.3, [1, 3, 5, 7])]
)
def test_a_beep_before_the_speech_is_unvoiced(hz, length, numbers, tracker):
    speech, truth = sentence(200)
    beep = np.pad(tone(hz, length, numbers), 1600)
    sound = np.concatenate([beep, speech])
    contour = track(mixed(sound, white(sound.size), 25), tracker=tracker)
    assert not voiced_between(contour, 0, length + 0.3).any()
    assert wrong_share(contour, np.pad(truth, (beep.size, 0))) < 0.03


@pytest.mark.parametrize("hz", [440, 800, 1000])
@pytest.mark.parametrize("left_of_word", [0, 0.2])
def test_a_bleep_over_a_word_is_unvoiced_and_its_neighbours_are_kept(hz, left_of_word):
    sound, _ = sentence(200)
    word = slice(round(0.85 * RATE), round(1.25 * RATE))
    sound[word] = left_of_word * sound[word] + tone(hz, 0.4)
    contour = track(sound)
    assert not voiced_between(contour, 0.85, 1.25).any()
    assert voiced_between(contour, 0.71, 0.81).all() and voiced_between(contour, 1.29, 1.34).all()


@pytest.mark.parametrize("hz", [120, 200, 300, 440, 600])
def test_a_vowel_held_dead_level_stays_voiced(hz):
    contour = track(np.concatenate([sentence(200)[0], vowel(np.full(RATE, float(hz)))]))
    assert voiced_between(contour, 2.45, 3.35).all()


@pytest.mark.parametrize("waverings", [1, 5])
def test_a_sung_note_as_pure_as_a_beep_stays_voiced(waverings):
    hz = 520 * (1 + 0.003 * np.sin(2 * np.pi * waverings * seconds(1)))  # a straight tone, within 5 cents
    note = 0.2 * np.sin(2 * np.pi * np.cumsum(hz) / RATE)
    assert voiced_between(track(np.concatenate([sentence(200)[0], note])), 2.45, 3.35).all()


def test_a_tone_by_itself_is_measured():
    assert np.nanmedian(track(np.pad(tone(440, 0.5), 1600)).hz) == pytest.approx(440, abs=1)


def two_turns(other_level):
    """The speaker's sentence and then another's, as their own microphones hear them, and the speaker's F0."""
    own, hz = sentence(200)
    return (
        np.pad(own, (0, own.size)),
        np.pad(sentence(other_level)[0], (own.size, 0)),
        np.pad(hz, (0, hz.size)),
    )


@TRACKERS
@pytest.mark.parametrize(("other_level", "leak", "gain"), [(110, 0.03, 1), (200, 0.2, 1), (170, 0.1, 0.2)])
def test_the_speaker_of_another_channel_is_unvoiced(other_level, leak, gain, tracker):
    own, other, hz = two_turns(other_level)
    channels = np.array([gain * (other + leak * own), own + leak * other])
    assert wrong_share(track(channels, channel=2, tracker=tracker), hz) < 0.03


def test_the_creak_of_another_channel_is_not_the_speaker_s():
    own, other, _ = two_turns(110)
    pulses = np.zeros(RATE // 2)
    pulses[np.cumsum(np.random.default_rng(3).integers(220, 520, 18))] = 1
    own, other = np.pad(own, (0, pulses.size)), np.concatenate([other, resonate(pulses)])
    channels = np.array([own + 0.2 * other, other + 0.2 * own])
    assert ["creak" in fit(channels, channel=number).flags for number in (1, 2)] == [False, True]


def test_a_soft_word_during_the_other_speaker_s_turn_is_kept():
    own, other, _ = two_turns(110)
    own[3 * RATE : 3 * RATE + 6400] += vowel(np.linspace(190, 170, 6400)) / 4
    contour = track(np.array([own + 0.03 * other, other + 0.03 * own]), channel=1)
    assert voiced_between(contour, 3.03, 3.37).all() and not voiced_between(contour, 3.5, 4.8).any()


@pytest.mark.parametrize("beside", ["the same", "an electroglottogram", "noise"])
def test_a_sentence_30_db_down_is_kept_if_no_other_channel_explains_it(beside):
    sound, hz = sentence(200)
    own = np.concatenate([sound, sound / 32])
    other = {"the same": own, "an electroglottogram": np.tile(sound, 2), "noise": white(own.size) / 50}[
        beside
    ]
    assert wrong_share(track(np.array([own, other]), channel=1), np.tile(hz, 2)) < 0.03


@pytest.mark.parametrize("db_under", [15, 25])
def test_talk_in_the_background_is_not_tracked_in_long_pauses(db_under):
    speech, hz = (np.pad(part, 2 * RATE) for part in sentence(200))
    assert wrong_share(track(mixed(speech, babble(speech.size), db_under)), hz) < 0.03


def test_a_soft_phrase_end_is_kept_among_other_voices():
    times = seconds(3)
    hz = np.interp(times, [1, 2], [220, 170]) * (abs(times - 1.5) < 0.5)
    speech = vowel(hz) * 10 ** (np.interp(times, [1.5, 1.8], [0, -24]) / 20)
    assert voiced_between(track(mixed(speech, babble(speech.size), 28)), 1.05, 1.95).all()
