import random

import pytest
from phone_tiers import built, tiers
from support import grid, intervals, melody

import pyf0


@pytest.mark.parametrize(
    ("phones", "alphabet", "syllables"),
    [
        ("h# m ix s tcl t ey kcl k ax-h n", "ARPAbet", "mix.stcltey.kclkax-hn"),
        ("m uh dh @ | s i ng i ng", "Festival-British", "muh.dh@.sing.ing"),
        ("v | m ay s k vv ee", "Festival-Russian", "vmaysk.vvee"),
        ("b u0 e1 n o | e s t a1", "Festival-Spanish", "bu0e1.no.es.ta1"),
        ("n i3 h ao3 an1", "pinyin", "ni3.hao3.an1"),
        ("zh ōng g uó", "pinyin", "zhōng.guó"),
        ("ni3 hao3", "pinyin", "ni3.hao3"),
        ("gw ong2 d ung1 s ik6 m4", "Jyutping", "gwong2.dung1.sik6.m4"),
        ("k o N n i ch i w a | g a cl k o o | d e s U", "romaji", "koN.ni.chi.wa.gacl.koo.de.sU"),
        ("k i t t e | sh i N b u N", "romaji", "kit.te.shiN.buN"),
        ("h o N y a", "romaji", "hoN.ya"),
        ("s I N I N", "X-SAMPA", "sIN.IN"),
        ("b @ Q a x t n=", "X-SAMPA", "b@.Qax.tn="),
        ("k a l j e n t e | e s t a", "X-SAMPA", "ka.ljen.te.es.ta"),
        ("v l k | p r v ɲ iː", "IPA", "vlk.prv.ɲiː"),
        ("l | a m i | d | ɛ l", "IPA", "la.mi.dɛl"),
        ("ʈʂʰ ə˧˥ n y˧˥ l w o˥˩ j e˥˩ n", "IPA", "ʈʂʰə˧˥n.y˧˥.lwo˥˩.je˥˩n"),
        ("m ej˨˩˦ n y˨˩˦ ʂ ʐ̩˥˩ i˥ n ɥ e˥˩", "IPA", "mej˨˩˦.ny˨˩˦.ʂʐ̩˥˩.i˥n.ɥe˥˩"),
        ("x u a55 i ʂ a n35 a51", "IPA", "xua55i.ʂan35.a51"),
        ("m a n ˧˥ a ˥", "IPA", "man˧˥.a˥"),
        ("r a˦˥ k̚ aː˧ m˨˩", "IPA", "ra˦˥k̚.aː˧.m˨˩"),
        (r"\sh \ae \dh \sw", "IPA", r"\sh\ae.\dh\sw"),
        (r"v E r\ i", "X-SAMPA", r"vE.r\i"),
        ("a ˈs t a", "IPA", "a.ˈsta"),
    ],
)
def test_each_phone_set_is_recognised_and_syllabified(phones, alphabet, syllables):
    found, note = built(phones)
    assert found == syllables and f"the {alphabet} phones" in note and "Not in that set" not in note


@pytest.mark.parametrize(
    ("phones", "settings", "syllables"),
    [
        ("k a u n i i s t i | a a", {"join_vowels": "all"}, "kau.niis.ti.aa"),
        ("m a a i l m a", {"join_vowels": "all"}, "maa.il.ma"),
        ("t a i t e e", {"join_vowels": "long"}, "ta.i.tee"),
        ("t a i t e a", {"join_vowels": "closing"}, "tai.te.a"),
        ("b u e i | t e a", {"join_vowels": "uei"}, "buei.te.a"),
        ("AA1 P ER0 EY1 T", {"join_vowels": "all"}, "AA1.PER0.EY1T"),
        ("d | a n | a | d e z | i d e", {"cross_words": True}, "da.na.de.zi.de"),
        ("l e z | w a z o | k a t ʁ | a m i | s t a ʒ", {"cross_words": True}, "le.zwa.zo.ka.tʁa.mi.staʒ"),
        ("b r a t r | s e d m", {"syllabic": "r,m"}, "bra.tr.se.dm"),
        ("k r v i", {"syllabic": "none"}, "krvi"),
        ("g a cl k o o | h o N | ky o:", {"morae": True}, "ga.cl.ko.o.ho.N.kyo:.ː"),
        ("k i tː e", {"morae": True}, "ki.tː.tːe"),
        ("h i: 6 | b aU 6", {"join_vowels": "all"}, "hi:6.baU.6"),
        ("k a y a", {"phone_set": "ipa"}, "ka.y.a"),
        ("к о ш к а", {"vowels": "а,о"}, "кош.ка"),
        ("IH1 T | 'S | AO1 L", {"phone_set": "arpabet"}, "IH1T'S.AO1L"),
    ],
)
def test_options(phones, settings, syllables):
    assert built(phones, **settings)[0] == syllables


@pytest.mark.parametrize(
    ("phones", "syllables", "said"),
    [
        ("t u u l i", "tu.u.li", '("u u") were taken as two syllables'),
        ("l a: d n", "la:dn", 'If "n" after a consonant'),
        ("a n o th er", "a.no.ther", 'Taken as vowels by their first letter: "er"'),
        ("HH M sil S sil AA1", "HHM.AA1", 'no nucleus between two pauses: "S"'),
        ("HH AH0 L OW1 zzz", "HHAH0.LOW1zzz", 'Not in that set: "zzz"'),
    ],
)
def test_guesses_are_said(phones, syllables, said):
    found, note = built(phones)
    assert found == syllables and said in note


def test_an_unknown_phone_set_is_refused_with_its_symbols():
    with pytest.raises(pyf0.Pyf0Error, match=r'not recognised.*"к", "о", "ш", "а".*vowels='):
        built("к о ш к а")


def test_every_syllable_has_one_vowel_and_no_phone_is_lost():
    rng = random.Random(1)
    for _ in range(200):
        words = [" ".join(rng.choices("ptsnjŋʃaɛi", k=rng.randint(1, 5))) for _ in range(4)] + ["t ɔ"]
        found, _ = built("|".join(words), cross_words=rng.random() < 0.5)
        assert found.replace(".", "") == "".join(words).replace(" ", "")
        assert all(sum(map(part.count, "aɛiɔ")) == 1 for part in found.split("."))


def test_a_fit_uses_and_keeps_the_options():
    fit = pyf0.fit("td", melody(), textgrid=grid(*tiers("t u u l i", 0.3)), join_vowels="long")
    assert [target["label"] for target in fit.parameters["targets"]] == ["t u u", "l i"]
    assert fit.settings["join_vowels"] == ["long"]


def test_the_options_are_said_to_be_unused_beside_a_syllable_tier():
    fit = pyf0.fit(
        "td", melody(), textgrid=grid(intervals("syllable", [0, 0.7, 1.5], ["a", "b"])), morae=True
    )
    assert any("morae= had no effect" in note for note in fit.notes)
