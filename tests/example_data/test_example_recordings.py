"""Both studies give back what was planted in them."""

import numpy as np
import pytest
from support import SOUND, read_table

import pyf0
from pyf0.example_data.tone_words import CREAKY_WORDS

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")]


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    pyf0.write_examples(folder)
    return folder


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("[a-z]*/*")}


def test_a_second_call_writes_the_same(examples, tmp_path):
    pyf0.write_examples(tmp_path)
    assert contents(tmp_path) == contents(examples)
    assert len(list(tmp_path.glob("*/*.wav"))) == 48 + 72 + 2
    assert (tmp_path / "speech" / SOUND.name).read_bytes() == SOUND.read_bytes()
    assert "SYNTHETIC" in (tmp_path / "README.txt").read_text()


def test_questions_peak_60_ms_later_and_end_high(examples, cli, tmp_path):
    pattern = ("--condition-pattern", "{speaker}_{item}_{type}")
    study = (examples / "questions", "-o", tmp_path, "-j", 1, *pattern)
    cli("annotate", *study, "--language", "en", "--sentences", examples / "questions/sentences.txt")
    last = {row["file"]: row for row in read_table(tmp_path / "tones.tsv")}
    ends = {(row["type"], row["tone"][-2:]) for row in last.values()}
    assert len(last) == 48 and ends == {("question", "H%"), ("statement", "L%")}

    cli("summarize", *study, "--tier", "tones", "--tones", "nuclear", "--by", "type", "--from-vowel")
    means = read_table(tmp_path / "tone_means.tsv")
    delays = {row["type"]: float(row["mean"]) for row in means if row["measure"] == "h_delay_ms"}
    assert delays["question"] - delays["statement"] == pytest.approx(60, abs=10)


def test_the_tones_have_their_shapes_and_the_planted_creak(examples, cli, tmp_path):
    pattern = ("--condition-pattern", "{speaker}_{word}_{tone}")
    cli("summarize", examples / "tones", "-o", tmp_path, "-j", 1, *pattern, "--by", "tone")
    numerals = [row["chao_numerals"] for row in read_table(tmp_path / "tone_numerals.tsv")]
    # Most third tones creak in their dip, so that too few have F0 there.
    assert numerals in [["55", "35", third, "51"] for third in ("2?4", "2?3")]
    creaky = {row["file"] for row in read_table(tmp_path / "measures.tsv") if float(row["creak_share"])}
    planted = {f"{speaker}_{word}_tone3" for speaker in CREAKY_WORDS for word in CREAKY_WORDS[speaker]}
    assert planted - creaky <= {"s3_mi_tone3", "s5_mi_tone3"}  # known misses
    assert creaky - planted <= {"s4_ma_tone4", "s4_wu_tone4"}  # the low end of a fall passes for creak
    pairs = {(row["tone"], row["versus"]) for row in read_table(tmp_path / "stretches.tsv")}
    assert len(pairs) == 6


@pytest.mark.parametrize("pattern", [(), ("--condition-pattern", "{speaker}_{item}_{tone}")])
def test_two_parts_of_a_name_find_its_word(examples, cli, tmp_path, pattern):
    sounds = sorted(examples.glob("tones/s1_ma_*.wav"))
    words = ("--language", "cmn", "--sentences", examples / "tones/words.txt")
    cli("align", *sounds, "-o", tmp_path, "-j", 1, *words, *pattern)
    assert [row["word"] for row in read_table(tmp_path / "align.words.tsv")] == list("妈麻马骂")


def test_a_continuum_runs_from_the_second_tone_to_a_creaky_third(examples, cli, tmp_path):
    ends = [examples / f"tones/s1_ma_tone{tone}.wav" for tone in (2, 3)]
    cli("continuum", *ends, "--steps", 5, "--responses", "2,3", "-o", tmp_path)
    shares = [float(row["realised_share_of_b"]) for row in read_table(tmp_path / "stimuli.tsv")]
    assert shares == pytest.approx(np.linspace(0, 1, 5), abs=0.05)
    assert (tmp_path / "identification.ExperimentMFC").is_file()


def test_a_wordlist_needs_no_tier_after_it_was_aligned(examples, cli, tmp_path):
    study = (*sorted(examples.glob("tones/s1_ma_*.wav")), "-o", tmp_path, "-j", 1)
    cli("summarize", *study)
    before = [float(row["mean_st"]) for row in read_table(tmp_path / "measures.tsv")]
    cli("align", *study, "--language", "cmn", "--sentences", examples / "tones/words.txt")
    cli("summarize", *study)
    after = [float(row["mean_st"]) for row in read_table(tmp_path / "measures.tsv")]
    assert len(after) == 4 and after == pytest.approx(before, abs=0.01)
