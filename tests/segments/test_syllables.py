import numpy as np
import pytest
from support import SPEECH, buzz, grid, intervals, melody

import pyf0
from pyf0.core.contour import Contour
from pyf0.fitting.inputs import read_annotation
from pyf0.praat.measures import short_term_power
from pyf0.praat.mono import Mono
from pyf0.segments.nuclei import syllables_from_sound
from pyf0.segments.pauses import PAUSES
from pyf0.segments.phone_sets import VOWEL, sonority
from pyf0.segments.syllables import syllables_from_phones


def built(phones, words=None):
    labels = phones.split()
    tier = intervals("phones", np.arange(len(labels) + 1) / 10, labels)
    return syllables_from_phones(tier, words and intervals("words", np.array(words) / 10), PAUSES.default)


@pytest.mark.parametrize(
    ("phones", "alphabet", "syllables"),
    [
        ("EH1 K S T R AH0", "ARPAbet", ["EH1 K", "S T R AH0"]),
        ("sil S IH1 NG ER0 sp AE1 T L AH0 S", "ARPAbet", ["S IH1 NG", "ER0", "AE1 T", "L AH0 S"]),
        ("ə p l aɪ b ʌ t n̩", "IPA", ["ə", "p l aɪ", "b ʌ", "t n̩"]),
        ("<p:> h a l t @ b l aI b n=", "X-SAMPA", ["h a l", "t @", "b l aI", "b n="]),
        ("zh ong1 g uo2 er2 sh i4", "pinyin", ["zhong1", "guo2", "er2", "shi4"]),
    ],
)
def test_phones_make_syllables(phones, alphabet, syllables):
    found = built(phones)
    assert [part.label for part in found.intervals] == syllables and alphabet in found.note


def test_word_boundaries_are_respected():
    assert [part.label for part in built("AE1 N EY1 M", words=[0, 2, 4]).intervals] == ["AE1 N", "EY1 M"]


def test_the_list_of_pauses_is_settable():
    annotation = grid(intervals("Syllables", [0, 0.3, 0.6, 0.9, 1.2, 1.5], ["a", " ", "SIL", "hm", "<p:>"]))

    def labels(**options):
        return [
            t["label"] for t in pyf0.fit("td", melody(), textgrid=annotation, **options).parameters["targets"]
        ]

    assert labels() == ["a", "hm"] and labels(pauses="hm") == ["a", "SIL", "<p:>"]


def test_nuclei_are_found_in_the_sound_and_the_tier_is_returned():
    sound = buzz(np.full(24000, 140.0))
    sound.values *= 0.6 - 0.4 * np.cos(2 * np.pi * 4 * sound.xs())
    fit = pyf0.fit("qta", sound)
    starts = [part.start for part in fit.annotation.find("syllable").intervals]
    assert starts[1:] == pytest.approx([0.25, 0.5, 0.75, 1, 1.25], abs=0.02) and "nuclei" in fit.notes[0]


def voiced_throughout(harmonics):
    """Syllables of a steady 125 Hz voice whose harmonics have these amplitudes over time."""
    times = np.arange(0, 1.2, 1 / 16000)
    samples = sum(
        size(times) * np.sin(2 * np.pi * 125 * number * times) for number, size in harmonics.items()
    )
    frames = np.arange(0.005, 1.2, 0.01)
    contour = Contour.of(frames, np.full(frames.size, 125.0), 0, 1.2)
    return syllables_from_sound(contour, short_term_power(Mono.starting(samples, 16000), frames[0]))


def test_a_consonant_that_damps_only_the_upper_formants_starts_a_syllable():
    def damped(times):
        return np.where(abs(times % 0.4 - 0.37) < 0.03, 0.001, 0.03)

    found = voiced_throughout({2: np.ones_like, 6: np.ones_like, 20: damped})
    assert [part.start for part in found] == pytest.approx([0, 0.37, 0.77], abs=0.03)


def test_a_long_vowel_that_swells_is_one_syllable():
    def swell(times):
        return 1 + 0.15 * np.sin(2 * np.pi * 2 * times)

    assert [part[:2] for part in voiced_throughout({2: swell, 6: swell, 20: swell})] == [(0, 1.2)]


def test_most_syllables_of_real_speech_hold_one_vowel():
    right = counted = 0
    for path in SPEECH.glob("*.wav"):
        phones = read_annotation(path.with_suffix(".TextGrid"), []).find("phones").intervals
        vowels = [phone.middle for phone in phones if sonority(phone.label, "ARPAbet") == VOWEL]
        found = pyf0.fit("td", path, textgrid=False).annotation.find("syllable").intervals
        right += sum(sum(part.start <= vowel < part.end for vowel in vowels) == 1 for part in found)
        counted += len(found) + len(vowels)
    assert 2 * right / counted >= 0.8


@pytest.mark.parametrize("rate", [8000, 44100])
def test_a_tone_is_in_its_own_band_at_its_own_time(rate):
    times = np.arange(7 * rate) / rate  # longer than one block
    power = short_term_power(
        Mono.starting(np.sin(2 * np.pi * np.where(times < 6, 750, 2500) * times), rate), 0.0
    )
    steady = abs(power.times - 6) > 0.015
    assert (power.band_db.argmax(axis=1) == np.where(power.times < 6, 1, 3))[steady].all()
    assert power.db == pytest.approx(10 * np.log10(0.5), abs=0.1)


def test_with_neither_labels_nor_sound_the_message_says_what_to_give():
    with pytest.raises(pyf0.Pyf0Error, match="Give the sound, or a TextGrid"):
        pyf0.fit("qta", melody())
