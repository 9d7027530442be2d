"""Telling a wrong text from a right one, and keeping a fault to its own stretch."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

from pyf0.fitting.inputs import read_annotation
from pyf0.praat.sounds import sound_of_array, to_mono
from pyf0.segments.alignment.aligner import Utterance, align_together
from pyf0.segments.alignment.decoys import lead_over_decoys
from pyf0.segments.alignment.features import features_of
from pyf0.segments.alignment.paths import running_sums
from pyf0.segments.alignment.pronunciations import Lexicon

SPEECH = Path(__file__).parents[3] / "examples" / "speech"
NAMES = ("cold_hearted", "young_man")


def lead(said, written, noise=0.3, frames=3):
    """Each number is a phone and a syllable, whose states are heard for so many frames each."""
    states = np.repeat([3 * phone + part for phone in said for part in range(3)], frames)
    scores = np.eye(25)[states] - 1 + noise * np.random.default_rng(0).normal(size=(len(states), 25))
    syllables = [np.array([3 * phone]) for phone in written]
    return lead_over_decoys(syllables, running_sums(scores), np.zeros(len(states) + 1), 24)


def test_only_the_order_that_was_said_leads_its_decoys():
    assert lead(range(8), range(8)) > 10
    assert lead(range(8), range(7, -1, -1)) == 0


def test_a_text_leads_even_if_each_state_lasts_one_frame():
    assert lead(range(8), range(8), frames=1) > 5


def test_a_text_that_cannot_fit_into_the_frames_has_no_lead():
    assert lead([0], range(8)) == 0


def samples_of(name):
    return soundfile.read(SPEECH / f"{name}.wav")


def text_of(name):
    tier = read_annotation(SPEECH / f"{name}.TextGrid", [], None, "").find("words")
    return " ".join(interval.label for interval in tier.intervals)


def aligned(samples, rate, text):
    features = features_of(to_mono(sound_of_array(samples, rate), None, []))
    return align_together([Utterance(features, Lexicon.of({"language": "en-us"}).words(text))])[0]


@pytest.mark.parametrize("noise", [0, 0.18], ids=["clean", "15 dB"])
@pytest.mark.parametrize("written", NAMES)
@pytest.mark.parametrize("said", NAMES)
def test_a_real_sentence_alone_is_flagged_only_with_the_other_text(said, written, noise):
    samples, rate = samples_of(said)
    samples += noise * samples.std() * np.random.default_rng(0).normal(size=samples.size)
    assert aligned(samples, rate, text_of(written)).wrong_text == (said != written)


@pytest.mark.parametrize("name", NAMES)
def test_three_words_that_were_not_read_do_not_make_a_text_wrong(name):
    words = text_of(name).split()
    words[4:4] = ["six", "big", "boxes"]
    assert not aligned(*samples_of(name), " ".join(words)).wrong_text


def test_a_sentence_that_is_not_in_the_text_draws_no_words():
    (own, rate), (other, _) = map(samples_of, NAMES)
    clean = aligned(own, rate, text_of(NAMES[0]))
    found = aligned(np.concatenate([own, other[: 2 * rate]]), rate, text_of(NAMES[0]))
    assert not found.wrong_text
    ends = [[word.edges[-1] for word in one.words] for one in (found, clean)]
    assert ends[0] == pytest.approx(ends[1], abs=0.1)
