"""Pairing the moments of two recordings."""

import importlib.util
import tracemalloc
from dataclasses import replace

import numpy as np
import parselmouth
import pytest
from support import SOUND, SPEECH, grid, intervals, melody, points, require
from voices import mixed, white

import pyf0
from pyf0.core.options import pick
from pyf0.fitting.inputs import INPUT_OPTIONS, Recording, load
from pyf0.praat.mono import Mono
from pyf0.stimuli import warping
from pyf0.stimuli.alignment import align


def labelled(*tiers):
    return load(melody(2.0), grid(*tiers, end=2.0), None, pick(INPUT_OPTIONS, {}))


def untracked(sound):
    return Recording(pyf0.Utterance(pyf0.Contour.of([], [])), Mono.of(sound))


def test_the_path_is_that_of_a_library():
    require(importlib.util.find_spec("dtw"), "dtw-python")
    from dtw import dtw

    random = np.random.default_rng(0)
    for sizes in ((40, 70), (70, 40), (2, 9), (55, 55)):
        rows, columns = (random.normal(size=(size, 3)) for size in sizes)
        theirs = dtw(rows, columns, step_pattern="symmetric2")
        assert warping.warp(rows, columns).T.tolist() == [theirs.index1.tolist(), theirs.index2.tolist()]


def test_a_penalty_keeps_the_path_straight():
    rows, columns = np.random.default_rng(0).normal(size=(2, 30, 3))
    assert len(warping.warp(rows, columns)) > 30
    assert warping.warp(rows, columns, 100.0).tolist() == [[n, n] for n in range(30)]


@pytest.mark.slow
def test_a_long_pair_is_warped_in_a_corridor(monkeypatch):
    monkeypatch.setattr(warping, "_MOST_CELLS", 40_000)
    monkeypatch.setattr(warping, "_RADIUS", 10)
    random = np.random.default_rng(0)
    rows = np.cumsum(random.normal(size=(3000, 4)), axis=0)
    repeats = random.integers(1, 3, 3000)
    repeats[1000] = 900  # a pause that only one has
    planted = np.repeat(np.arange(3000), repeats)
    tracemalloc.start()
    path = warping.warp(rows, rows[planted])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert path[:, 0].tolist() == planted.tolist()
    assert peak < len(rows) * len(planted) / 5


def test_boundaries_meet_though_only_one_has_a_pause():
    source = labelled(intervals("words", [0.2, 0.6, 1.0, 1.8], ["You", "sp", "know?"]))
    target = labelled(intervals("Words", [0.0, 0.8, 1.2], ["you", "know."]))
    found = align(source, target)
    assert found.tier == "Words"
    assert found.to_target([0.2, 0.4, 0.6, 1.0, 1.4, 1.8]) == pytest.approx(
        [0, 0.4, 0.8, 0.8, 1, 1.2], abs=1e-4
    )
    times = np.linspace(0.01, 1.99, 50)
    assert found.to_source(found.to_target(times)) == pytest.approx(times)


def test_the_finest_tier_that_matches_is_used():
    words = intervals("words", [0.2, 1.8], ["to"])
    full, reduced = (intervals("phones", [0.2, 1, 1.8], ["t", vowel]) for vowel in "u@")
    assert align(labelled(words, full), labelled(words, full)).tier == "phones"
    assert align(labelled(words, full), labelled(words, reduced)).tier == "words"


def test_points_are_landmarks():
    source, target = (labelled(points("tones", (time, "H*"))) for time in (0.5, 1.5))
    assert align(source, target, "tones").to_target([0.25, 0.5]) == pytest.approx([0.75, 1.5])


def test_tiers_that_differ_show_where():
    cats, dogs = (labelled(intervals("words", [0.2, 0.7, 1.8], ["like", last])) for last in ("cats", "dogs"))
    short = labelled(intervals("words", [0.2, 0.9], ["like"]))
    for tier in ("words", None):
        with pytest.raises(pyf0.Pyf0Error, match=r"label 2.*like \[cats\] \(at 0.700 s.*like \[dogs\]"):
            align(cats, dogs, tier)
    assert align(cats, dogs, "words", {"any_labels": True}).tier == "words"
    with pytest.raises(pyf0.Pyf0Error, match=r"2 in all.*\[nothing more\] \(after 0.900 s; 1 in all"):
        align(cats, short, "words", {"any_labels": True})


def test_the_sound_finds_a_planted_pause_and_pace_in_another_voice_and_noise():
    sound = parselmouth.Sound(str(SOUND))
    rate, samples = sound.sampling_frequency, sound.values[0]
    cut, pause, speed = 1.1, 0.6, 1.15
    parted = np.insert(samples, round(cut * rate), np.zeros(round(pause * rate)))
    other = parselmouth.Sound(mixed(parted, white(parted.size), 20), rate * speed)
    found = align(untracked(sound), untracked(other))
    times = np.r_[0.4:1.0:0.05, 1.25:2.6:0.05]
    planted = (times + pause * (times > cut)) / speed
    assert np.quantile(abs(found.to_target(times) - planted), 0.9) < 0.02
    assert not found.tier and not found.notes


def test_other_words_and_an_unusable_tier_are_said():
    sounds = [untracked(parselmouth.Sound(str(path))) for path in (SOUND, SPEECH / "cold_hearted.wav")]
    both = [
        replace(one, utterance=replace(one.utterance, annotation=grid(intervals("notes", [0, 1], [label]))))
        for one, label in zip(sounds, "ab", strict=True)
    ]
    unused, unlike = align(*both).notes
    assert 'Tier "notes" differs' in unused and "do not sound like the same words" in unlike
