"""Words and their pronunciations, from every source."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from pyf0.core.errors import Pyf0Error
from pyf0.segments.alignment import espeak
from pyf0.segments.alignment.pronunciations import Lexicon, format_dictionary
from pyf0.segments.languages import LANGUAGE

needs_espeak = pytest.mark.skipif(find_spec("piper") is None, reason="piper-tts has no wheel here")


def words(text, **settings):
    return Lexicon.of(settings).words(text)


def phones(text, **settings):
    return [[" ".join(way.phones) for way in word.pronunciations] for word in words(text, **settings)]


def syllables(text, **settings):
    return [syllable for word in words(text, **settings) for syllable in word.pronunciations[0].syllables]


@pytest.fixture
def written(tmp_path):
    def write(text, name="words.dict"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    return write


@needs_espeak
def test_words_keep_their_spelling_and_only_noise_and_other_scripts_lack_phones():
    found = words("“Don’t,” Lee said—a well-known 3.5% [door slams] Москва,yes... 好!", language="en")
    assert [word.text for word in found] == [
        *("Don’t", "Lee", "said", "a", "well-known", "3.5%", "[door slams]", "Москва", "yes", "好")
    ]
    assert [word.text for word in found if not word.pronunciations] == ["[door slams]", "Москва", "好"]


@needs_espeak
def test_a_language_gives_stress_diphthongs_and_weak_forms():
    assert [each.stress for each in syllables("the banana", language="en")] == ["0", "0", "1", "0"]
    assert phones("choice", language="English") == [["tʃ ˈɔɪ s"]]
    assert {"ə", "ˈeɪ"} <= set(phones("a", language="en")[0])
    assert phones("les", language="fr") == [["l e", "l e z"]]
    assert phones("car", language="en") == [["k ˈɑː ɹ"]]
    assert phones("car", language="en_GB") == [["k ˈɑː"]]
    assert phones("domo", language="Esperanto") == [["d ˈo m o"]]


@needs_espeak
def test_the_six_tones_of_vietnamese_and_cantonese():
    assert [each.tone for each in syllables("ma mà má mả mã mạ", language="vi")] == list("123456")
    assert [each.tone for each in syllables("詩史試時市是", language="yue")] == list("123456")


def test_a_region_is_kept_but_half_of_a_name_is_none():
    assert [LANGUAGE.check(name) for name in ("por_BR", "Serbo-Croatian")] == ["pt-br", "sh"]


@pytest.mark.parametrize(
    ("text", "pinyin"),
    [
        ("银行的人，行。", "yin2 hang2 de5 ren2 xing2"),
        ("105元", "yi4 bai3 ling2 wu3 yuan2"),
        ("12", "shi2 er4"),
        ("Ni3hao3 mǎ lǜ", "ni3 hao3 ma3 lv4"),
    ],
)
def test_mandarin_has_a_syllable_and_a_tone_for_each_character(text, pinyin):
    found = syllables(text, language="zh")
    assert [(each.label, each.tone) for each in found] == [(each, each[-1]) for each in pinyin.split()]


def test_pinyins_spelling_rules_are_undone():
    found = [" ".join(word.pronunciations[0].ipa) for word in words("去 有 王 云 四 对 五", language="zh")]
    assert found == ["tɕʰ y", "j oʊ", "w ɑ ŋ", "y n", "s ɨ", "t w eɪ", "u"]


def test_a_dictionary_gives_exactly_its_phones_the_likeliest_first(written):
    path = written(";;; note\nTHE\t0.2\t0.1\t1.0\t1.0\tDH IY0\nthe(2)  1  DH AH0\nsofa\tS OW1 F AH0\n's\tZ\n")
    assert phones("The sofa's the-sofa cat", dictionary=path) == [
        ["DH AH0", "DH IY0"],
        ["S OW1 F AH0 Z"],
        ["DH AH0 S OW1 F AH0", "DH IY0 S OW1 F AH0"],
        [],
    ]
    (sofa,) = words("sofa", dictionary=path)[0].pronunciations
    assert sofa.ipa == ("s", "oʊ", "f", "ə")
    assert [(each.first, each.stop, each.stress) for each in sofa.syllables] == [(0, 2, "1"), (2, 4, "0")]


def test_a_clitic_is_no_syllable(written):
    path = written("l'\tl\neau\to\n")
    assert [each[:3] for each in syllables("l'eau", dictionary=path)] == [(0, 2, "l o")]


@pytest.mark.parametrize(
    ("entry", "ipa"),
    [
        ("w\tzh ong1 g uo2", "ʈʂ ʊŋ k wo"),
        ('w\tS "2: n @', "ʃ øː n ə"),
        ("w\tˈ ɡ͡b a ˥", "ɡ͡b a"),
        ("w\t9 f", "œ f"),
    ],
)
def test_other_phone_sets_reach_the_acoustics_as_ipa(written, entry, ipa):
    assert " ".join(words("w", dictionary=written(entry))[0].pronunciations[0].ipa) == ipa


@needs_espeak
def test_a_dictionary_goes_over_a_language_and_is_read_again_when_changed(written):
    assert phones("cat dog", language="en-GB", dictionary=written("cat K AE1 T")) == [["K AE1 T"], ["d ˈɒ ɡ"]]
    assert phones("cat", language="en-GB", dictionary=written("cat k a t s")) == [["k a t s"]]


@needs_espeak
@pytest.mark.parametrize(
    ("language", "text"), [("en", "The cat of 1984 and the Москва [noise]"), ("zh", "银行的人行，ok 25")]
)
def test_what_was_written_out_comes_back_the_same(written, language, text):
    used = words(text, language=language)
    path = written(format_dictionary(used))
    assert words(text, language=language, dictionary=path) == used
    assert phones(text, dictionary=path) == phones(text, language=language)


def test_a_table_of_letters_takes_the_longest_match(written):
    path = written("a a\nn n\ng ɡ\nng ŋ\nx k s\nh\n' ʔ\n", "letters.txt")
    assert phones("Hangá, naxa' zan", letters=path) == [["a ŋ á"], ["n a k s a ʔ"], []]


def test_ipa_is_taken_as_it_is():
    assert phones("[ˈt͡ʃʰa:ma˥˩] papa", language="ipa") == [["ˈt͡ʃʰ aː m a˥˩"], ["p a p a"]]
    assert [(each.stress, each.tone) for each in syllables("ˈt͡ʃʰaːma˥˩")] == [("1", ""), ("0", "˥˩")]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "must know how it is said"),
        ({"language": "Klingon"}, "does not know"),
        ({"language": "Yoruba"}, "no pronunciations for Yoruba"),
        ({"dictionary": "absent.dict"}, "absent.dict: No such file"),
    ],
)
def test_no_source_gets_one_message(settings, message):
    with pytest.raises(Pyf0Error, match=message):
        words("some words", **settings)


def test_a_line_without_phones_is_named(written):
    with pytest.raises(Pyf0Error, match='words.dict: Line 2 has no phones for "dog"'):
        words("cat", dictionary=written("cat k a t\ndog\t0.5\n"))


def test_a_column_that_is_no_probability_is_not_taken_for_phones(written):
    with pytest.raises(Pyf0Error, match='Line 1 has "noun" and "k a t" after'):
        words("cat", dictionary=written("cat\tnoun\tk a t\n"))
    with pytest.raises(Pyf0Error, match='Line 1 has "k a t" and "checked" after'):
        words("cat", dictionary=written("cat\tk a t\tchecked\n"))


@pytest.mark.parametrize(
    "text",
    ["DH AH0\tthe\nAE1 T\tat\n", "DH AH0 the\nK AE1 T cat\n", "ð ə,the\n", "ðə\tthe\n", "y in2\t银\n"],
)
def test_a_dictionary_with_reversed_columns_is_refused(written, text):
    with pytest.raises(Pyf0Error, match="words.dict: The phones seem to come before the words"):
        words("the", dictionary=written(text))


@pytest.mark.parametrize("text", ["a\tAH0\n", "I aI\n", "王 w ang\n", "ba b a\n", "ɔ\tɔ\n", "o\t0.9\tou\n"])
def test_a_short_word_with_a_longer_phone_is_not_taken_for_reversed(written, text):
    assert words(text.split()[0], dictionary=written(text))[0].pronunciations


def test_ipa_that_marks_stress_leaves_no_syllable_without():
    stresses = [[each.stress for each in word.pronunciations[0].syllables] for word in words("ðə ˈsofə")]
    assert stresses == [["0"], ["1", "0"]]


def test_a_missing_espeak_gets_one_message(monkeypatch):
    monkeypatch.setattr(espeak, "find_spec", lambda name: None)
    with pytest.raises(Pyf0Error, match="eSpeak.* is not installed"):
        espeak._data_folder.__wrapped__()


@needs_espeak
@pytest.mark.slow
def test_espeak_works_from_a_long_accented_path_and_leaves_no_trace(tmp_path):
    depth = 1 if os.name == "nt" else 12  # Windows itself ends at 260 characters
    packages = tmp_path.joinpath(*["Zoë Dvořák’s 语音 folder"] * depth)
    unused = shutil.ignore_patterns("*.onnx", "ru_dict")
    shutil.copytree(Path(find_spec("piper").origin).parent, packages / "piper", ignore=unused)
    home = tmp_path / "home"
    home.mkdir()
    script = (
        "import os, sys; from pyf0.segments.alignment.pronunciations import Lexicon; "
        "sys.path.insert(0, sys.argv[1]); before = os.getcwd(); "
        "print(len(Lexicon.of({'language': 'fr'}).words('weekend')[0].pronunciations[0].phones), "
        "'onnxruntime' in sys.modules, os.getcwd() == before); "
        "from pyf0.segments.alignment.espeak import _data_folder; assert _data_folder().is_relative_to(sys.argv[1])"
    )
    environment = os.environ | {"HOME": str(home), "USERPROFILE": str(home)}
    done = subprocess.run(
        [sys.executable, "-c", script, packages], env=environment, capture_output=True, text=True
    )
    assert (done.stdout.split(), done.stderr) == (["6", "False", "True"], "")
    assert not list(home.iterdir())
