import numpy as np
import pytest

from pyf0.segments.alignment.durations import expected_lengths
from pyf0.segments.alignment.transcript import Pronunciation

PAM = Pronunciation(tuple("pam"), tuple("pam"), ())
WORDS = [(1, PAM), (10, PAM)]  # with a pause before and after the two


def lengths(frames):
    return expected_lengths(WORDS, np.array([50, *[frames] * 18, 50]))


def test_slow_speech_is_expected_to_be_slow():
    assert lengths(6).typical[4:19] == pytest.approx(2 * lengths(3).typical[4:19])


def test_only_a_phone_before_a_pause_is_lengthened():
    typical = lengths(3).typical
    assert typical[17] > typical[8] == typical[11]


def test_a_closure_stays_short_only_after_a_pause_and_the_pause_may_have_any_length():
    chances = lengths(6).chances(np.tile([1, 6], (20, 1)))
    assert chances[1, 0] > chances[1, 1]
    assert chances[10, 0] < chances[10, 1]
    assert (chances[[0, -1]] == 1).all()
