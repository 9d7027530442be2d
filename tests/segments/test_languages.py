import numpy as np
import pytest
from phone_tiers import built, tiers
from support import grid, intervals, melody

import pyf0
from pyf0.core.contour import Contour
from pyf0.segments.languages import find_language, languages
from pyf0.segments.pauses import PAUSES, pause_notes, spoken


@pytest.mark.parametrize(
    ("language", "phones", "syllables"),
    [
        ("hr", "z a u˨˦ z e t i | r t | ʋ r t o ʋ i", "za.u˨˦.ze.ti.rt.ʋr.to.ʋi"),
        ("Czech", "s m r t | s e d m | r t i | m o u x a", "smrt.se.dm.rti.mou.xa"),
        ("ind", "t a ŋ a n", "ta.ŋan"),
        ("ko", "s a ŋ a", "saŋ.a"),
        ("en-GB", "s ɪ ŋ ə | f a ɪ n | b ɒ t l | f ɪ l m", "sɪŋ.ə.faɪn.bɒ.tl.fɪlm"),
        ("de", "h a U s | l a: d n", "haUs.la:.dn"),
        ("fi", "k a u n i i s t i | k u p l a | k o e", "kau.niis.ti.kup.la.ko.e"),
        ("French", "l e z | a m i", "le.za.mi"),
        ("sw", "m t u | m b o ɡ a | k a n d a", "m.tu.mbo.ɡa.ka.nda"),
        ("yo", "o ń b o", "o.ń.bo"),
        ("pl", "k o ń s k i", "końs.ki"),
        ("Mandarin", "x a˨˩˦ u l ə m a", "xa˨˩˦u.lə.ma"),
    ],
)
def test_a_language_decides_and_leaves_no_doubt(language, phones, syllables):
    found, note = built(phones, language=language)
    assert found == syllables and note.endswith(f"rules for {find_language(language).names[0]}.")


@pytest.mark.parametrize(
    ("phones", "settings", "syllables"),
    [
        ("l e z | a m i", {"language": "fr", "cross_words": False}, "lez.a.mi"),
        ("t u u l i", {"language": "fi", "join_vowels": "none"}, "tu.u.li"),
        ("k r v i", {"language": "hr", "syllabic": "none"}, "krvi"),
        ("x a˨˩˦ u", {"join_vowels": "none"}, "xa˨˩˦.u"),
    ],
)
def test_the_users_options_win(phones, settings, syllables):
    assert built(phones, **settings)[0] == syllables


@pytest.mark.parametrize(
    ("phones", "syllables", "asks"),
    [
        ("n a˦˥ m ŋ ɤː˧ n", "na˦˥m.ŋɤː˧n", False),
        ("ŋ a ŋ a", "ŋa.ŋa", False),
        ("s ɪ ŋ ɚ", "sɪŋ.ɚ", False),
        ("t a ŋ a n", "taŋ.an", True),
        ("d o u˨˦ tʃ i t i", "do.u˨˦.tʃi.ti", True),
        ("x a˨˩˦ u | k a˥ i", "xa˨˩˦u.ka˥i", False),
        ("ó | ń | l ɔ", "ó.ń.lɔ", False),
        ("d ù ń d ú", "dù.ń.dú", False),
        ("k o ń | m ó j", "koń.mój", False),
        ("t a ń ts a", "tań.tsa", True),
        ("c1 v1 c2 v2", "c1v1.c2v2", False),
        ("C V N C V", "CVN.CV", False),
    ],
)
def test_without_a_language_the_labels_decide_or_the_note_asks(phones, syllables, asks):
    found, note = built(phones)
    assert found == syllables and note.count("language=") == asks


@pytest.mark.parametrize("labels", ["s1 s2 s3 s4", "1 2 3", "O1 N1 C1 O2 N2 C2"])
def test_numbered_labels_are_no_phones(labels):
    with pytest.raises(pyf0.Pyf0Error, match="not recognised.*vowels="):
        built(labels)


def test_every_language_is_found_by_each_name_and_builds_syllables():
    for language in languages():
        assert {find_language(name) for name in (*language.codes, *language.names)} == {language}
        assert built("p a t a", language=language.codes[0])[0] == "pa.ta"


def test_a_fit_keeps_the_code_and_refuses_an_unknown_language():
    labels = grid(*tiers("b u ŋ a", 0.35))
    fit = pyf0.fit("td", melody(), textgrid=labels, language="Indonesian")
    assert [target["label"] for target in fit.parameters["targets"]] == ["b u", "ŋ a"]
    assert fit.settings["language"] == "id"
    with pytest.raises(pyf0.Pyf0Error, match='Did you mean "Croatian"'):
        pyf0.fit("td", melody(), textgrid=labels, language="Kroatian")


@pytest.mark.parametrize(
    "noise", ["IVER", "LAUGH", "{B_TRANS}", "+cough+", "[noise]", "{NS}", "NSN_S", "<unk>"]
)
def test_a_noise_among_phones_is_in_no_syllable(noise):
    assert built(f"dh ah {noise} d ey")[0] == "dhah.dey"


def test_words_about_noise_are_words():
    tier = intervals("words", range(6), ["LAUGH", "<LAUGH>", "noise", "[noise]", "[ma]"])
    assert [word.label for word in spoken(tier, PAUSES.default)] == ["LAUGH", "noise", "[ma]"]


def test_the_f0_tells_a_spoken_pau_from_a_pause():
    tier = intervals("syllable", [0, 0.3, 0.6, 0.9, 1.2, 1.5], ["ka", "pau", "la", "pau", "ma"])
    times = np.arange(0.005, 1.5, 0.01)
    f0 = Contour.of(times, np.where((times > 0.92) & (times < 1.2), np.nan, 200.0))
    assert [part.start for part in spoken(tier, PAUSES.default, f0)] == [0, 0.3, 0.6, 1.2]
    (note,) = pause_notes(tier, PAUSES.default, f0)
    assert 'as speech: "pau" at 0.30 s.' in note and "pauses=" in note
    assert len(spoken(tier, ["pau"], f0)) == 3 and not pause_notes(tier, ["pau"], f0)

    interpolated = Contour.of(times, np.full(times.size, 200.0))
    assert len(spoken(tier, PAUSES.default, interpolated)) == 3
    assert "taken as a pause" in pause_notes(tier, PAUSES.default, interpolated)[0]


def test_a_capital_n_is_the_moraic_nasal_only_in_japanese():
    assert built("s a N a | b u N a", language="tl")[0] == "sa.Na.bu.Na"
    assert built("r e N a i", language="ja")[0] == "reN.ai"
