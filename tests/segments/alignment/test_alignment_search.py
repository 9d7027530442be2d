"""Aligning synthetic speech, whose edges are known."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

from pyf0.praat.sounds import sound_of_array, to_mono
from pyf0.segments.alignment.aligner import Utterance, align_together, train
from pyf0.segments.alignment.features import features_of
from pyf0.segments.alignment.phone_models import PAUSE, PhoneModels
from pyf0.segments.alignment.search import search
from pyf0.segments.alignment.tiers import tiers_of
from pyf0.segments.alignment.transcript import Pronunciation, Syllable, Word

RATE = 16000
FORMANTS = {"a": (750, 1300, 2600), "i": (290, 2250, 3000), "u": (320, 800, 2400), "m": (250, 250, 1200)}
NOISES = {"s": (5000, 7500), "ʃ": (2300, 4500)}
SENTENCE = "sami ʃuma misu _ ʃasi mumi saʃu"
CLOSE = 0.03  # s
SHORT_PAUSE = 0.146  # s
BURST = 900  # samples


def phone_sound(phone, count, random):
    if phone in "_.":
        return np.zeros(count)
    if phone == "t":
        return np.concatenate([np.zeros(count - BURST), phone_sound("ʃ", BURST, random)])
    if phone in NOISES:
        samples = signal.lfilter(*signal.butter(3, NOISES[phone], "band", fs=RATE), random.normal(size=count))
    else:
        samples = signal.lfilter([1], [1, -0.8], np.diff(np.arange(count + 1) // 130))
        for hz in FORMANTS[phone]:
            samples = signal.lfilter([1], [1, -1.96 * np.cos(2 * np.pi * hz / RATE), 0.98**2], samples)
        samples -= samples.mean()
    return samples / samples.std() * (0.1 if phone in "aiu" else 0.03)


def spoken(text, seed=0, noise=2e-4, tempo=1):
    """Return the features of a text with _ and . for long and short pauses, and the edges of each word's phones."""
    random = np.random.default_rng(seed)
    parts, edges, now = [], [], 0
    for word in f"_ {text} _".split():
        counts = random.integers(1100, 2200, len(word)) * (3 if word == "_" else 1) // tempo
        if word == ".":
            counts[:] = SHORT_PAUSE * RATE
        parts += [phone_sound(phone, count, random) for phone, count in zip(word, counts, strict=True)]
        if word not in "_.":
            edges.append((now + np.cumsum([0, *counts])) / RATE)
        now += counts.sum()
    samples = np.concatenate(parts) + noise * random.normal(size=now)
    return features_of(to_mono(sound_of_array(samples, RATE), None, [])), edges


def pronunciation(letters):
    syllables = (Syllable(0, 2, letters[:2], "1"), Syllable(2, 4, letters[2:], "0"))
    return Pronunciation(tuple(letters), tuple(letters), syllables)


def words_of(text):
    """Words are said as they are spelt, with / between variants. Those in brackets are unknown."""
    return [
        Word(word, () if "[" in word else tuple(map(pronunciation, word.split("/"))))
        for word in text.replace("_", "").replace(".", "").split()
    ]


def random_text(count, seed):
    random = np.random.default_rng(seed)
    return ["".join(random.choice(list(kind)) for kind in ("sʃm", "aiu") * 2) for _ in range(count)]


def errors(words, edges):
    return np.abs(np.concatenate([word.edges for word in words]) - np.concatenate(edges))


@pytest.fixture(scope="module")
def corpus():
    texts = [" ".join(random_text(6, seed)) for seed in range(6)]
    return [Utterance(spoken(text, seed)[0], words_of(text)) for seed, text in enumerate(texts)]


@pytest.fixture(scope="module")
def models(corpus):
    return train(corpus)


def test_a_sentence_alone_gets_its_edges_and_its_pause():
    features, edges = spoken(SENTENCE)
    (alignment,) = align_together([Utterance(features, words_of(SENTENCE))])
    assert errors(alignment.words, edges).max() < CLOSE
    assert not alignment.wrong_text
    assert min(word.confidence for word in alignment.words) > 0.5


def test_a_short_pause_is_not_taken_for_the_closure_after_it(models, monkeypatch):
    def scores(self, values, states, real=PhoneModels.scores):
        """A closure sounds almost like a pause, as in real speech."""
        found = real(self, values, states)
        closure = [states.index(("t", part)) for part in (0, 1)]
        found[:, closure] = found[:, [states.index(PAUSE)]] - 0.3
        found[:, states.index(("t", 2))] = real(self, values, [("ʃ", 0), ("ʃ", 1), ("ʃ", 2)]).max(axis=1)
        return found

    monkeypatch.setattr(PhoneModels, "scores", scores)
    before, after = search(spoken("ʃuma . tami", seed=3)[0], words_of("ʃuma tami"), models).words
    assert after.edges[0] - before.edges[-1] == pytest.approx(SHORT_PAUSE, abs=0.08)


def test_fast_speech_is_not_taken_for_a_wrong_text():
    features, _ = spoken(SENTENCE, tempo=3)
    assert not align_together([Utterance(features, words_of(SENTENCE))])[0].wrong_text


def test_the_pronunciation_that_was_said_is_chosen(models):
    found = search(spoken("sami ʃuma")[0], words_of("sumi/sami ʃuma/ʃusa"), models)
    assert ["".join(word.pronunciation.phones) for word in found.words] == ["sami", "ʃuma"]


def test_a_span_keeps_the_words_to_its_part_of_the_recording(models):
    features, edges = spoken("sami ʃuma _ sami ʃuma")
    found = search(features, words_of("sami ʃuma"), models, (edges[2][0] - 0.1, edges[3][-1] + 0.1))
    assert errors(found.words, edges[2:]).max() < CLOSE


@pytest.mark.parametrize(
    ("text", "in_text", "in_speech"),
    [
        pytest.param("sami ʃuma suʃa masa misu ʃasi mumi saʃu", [0, 1, 4, 5, 6, 7], range(6), id="not read"),
        pytest.param("sami ʃuma mumi saʃu", range(4), [0, 1, 4, 5], id="not in the text"),
        pytest.param("sami [unknown] misu ʃasi mumi saʃu", [0, 2, 3, 4, 5], [0, 2, 3, 4, 5], id="unknown"),
        pytest.param("sami ʃuma misu [cough] ʃasi mumi saʃu", [0, 1, 2, 4, 5, 6], range(6), id="noise mark"),
    ],
)
def test_a_fault_costs_only_its_own_stretch(models, text, in_text, in_speech):
    features, edges = spoken(SENTENCE)
    found = search(features, words_of(text), models)
    wrong = errors([found.words[k] for k in in_text], [edges[k] for k in in_speech]) > CLOSE
    assert wrong.sum() <= 2  # the edges that touch the fault
    assert not found.wrong_text
    assert [k for k, word in enumerate(found.words) if word.confidence > 0.5] == list(in_text)


def test_a_repeated_word_leaves_the_others_in_place(models):
    features, edges = spoken("sami ʃuma _ ʃuma misu")
    first, repeated, last = search(features, words_of("sami ʃuma misu"), models).words
    assert errors([first, last], [edges[0], edges[3]]).max() < CLOSE
    assert min(errors([repeated], [said]).max() for said in edges[1:3]) < CLOSE


def test_a_wrong_text_is_flagged_and_teaches_nothing(corpus):
    wrong = Utterance(spoken(SENTENCE)[0], words_of("maʃa sisi ʃuʃi sasa ʃiʃa susu"))
    *others, flagged = align_together([*corpus, wrong])
    assert flagged.wrong_text
    assert [one.words for one in others] == [one.words for one in align_together(corpus)]


def test_a_sentence_alone_cannot_teach_its_own_wrong_text():
    wrong = Utterance(spoken(SENTENCE)[0], words_of("maʃa sisi ʃuʃi sasa ʃiʃa susu"))
    assert align_together([wrong])[0].wrong_text


def test_noise_does_not_make_a_text_wrong():
    features, edges = spoken(SENTENCE, noise=0.012)
    (alignment,) = align_together([Utterance(features, words_of(SENTENCE))])
    assert not alignment.wrong_text
    assert np.median(errors(alignment.words, edges)) < CLOSE


def test_the_order_of_the_files_changes_nothing(corpus):
    backwards = align_together(corpus[::-1])[::-1]
    assert [one.words for one in backwards] == [one.words for one in align_together(corpus)]


@pytest.mark.slow
def test_a_long_reading_survives_a_passage_left_out_and_a_long_aside(models):
    first, aside, second, last = (random_text(count, count) for count in (70, 60, 50, 40))
    features, edges = spoken(" ".join([*first, "_", *aside, "_", *second, "_", *last]))
    left_out = random_text(150, 1)
    words = search(features, words_of(" ".join(first + second + left_out + last)), models).words
    said = [*words[:120], *words[270:]]
    pairs = zip(said, [*edges[:70], *edges[130:]], strict=True)
    assert sum(abs(word.edges[0] - true[0]) > CLOSE for word, true in pairs) <= 4
    assert sum(word.is_read for word in words[120:270]) <= 4


@pytest.mark.parametrize("text", [SENTENCE, "sami ʃuma suʃa masa [x]", "sami " * 2000], ids=len)
def test_every_word_has_an_interval_however_little_was_said(models, text):
    features, _ = spoken("sami ʃuma")
    end = features.times[-1]
    intervals = tiers_of([search(features, words_of(text), models)], 0, end).find("words").intervals
    assert [part.label for part in intervals] == text.replace("_", "").split()
    assert all(0 <= part.start < part.end <= end for part in intervals)
    assert all(before.end <= after.start for before, after in pairwise(intervals))


def test_syllables_and_stress_lie_on_their_phones(models):
    features, edges = spoken("sami _ ʃuma")
    grid = tiers_of([search(features, words_of("sami ʃuma"), models)], 0, 2)
    assert [tier.name for tier in grid.tiers] == ["words", "syllable", "stress", "phones"]
    in_last_vowel = edges[1][3:].mean()
    assert [tier.label_at(in_last_vowel) for tier in grid.tiers] == ["ʃuma", "ma", "0", "a"]
    assert [tier.label_at((edges[0][-1] + edges[1][0]) / 2) for tier in grid.tiers] == [""] * 4
    assert grid.find("syllable").intervals[3].start == grid.find("phones").intervals[6].start
