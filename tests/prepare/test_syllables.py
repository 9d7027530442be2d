import numpy as np
import pytest
from support import buzz, grid, intervals, melody

import pyf0
from pyf0.prepare.pauses import PAUSES
from pyf0.prepare.syllables import syllables_from_phones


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


def test_with_neither_labels_nor_sound_the_message_says_what_to_give():
    with pytest.raises(pyf0.Pyf0Error, match="Give the sound, or a TextGrid"):
        pyf0.fit("qta", melody())
