"""Sounds and their text are enough for every command, and what the user moves in the labels is kept."""

import json
import os
import shutil

import parselmouth
import pytest
from support import ROOT, SAID, grid, intervals, read_table, save_grid, sounds_with_texts, with_second_end_at

import pyf0
from pyf0.fitting.inputs import read_annotation

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")]
EN = ("--language", "en")


@pytest.fixture
def corpus(tmp_path):
    return sounds_with_texts(tmp_path / "in")


def summarize(cli, corpus, out, *more):
    printed = cli("summarize", corpus, "-o", out, "-j", 1, "--tier", "words", *more)
    return printed, read_table(out / "measures.tsv")


def end_of_second(rows, file):
    return float([row for row in rows if row["file"] == file][1]["end"])


def test_a_fit_aligns_and_says_so(cli, corpus, tmp_path):
    printed = cli("fit", "qta,momel", corpus, "-o", tmp_path / "out", "-j", 1, *EN)
    assert "2 recording(s) have labels that pyf0 aligned" in printed and "had no effect" not in printed
    for model in ("qta", "momel"):
        assert "forced aligner" in (tmp_path / f"out/{model}.methods.txt").read_text()
    words = {row["tier_words"] for row in read_table(tmp_path / "out/qta.parameters.tsv")}
    assert words >= set(SAID["young_man"].split())
    assert not list(corpus.glob("*.TextGrid"))


def test_without_a_language_nothing_is_aligned_and_the_way_out_is_named(cli, corpus, tmp_path):
    printed = cli("summarize", corpus, "-o", tmp_path / "out", "-j", 1, "--tier", "words", status=1)
    assert "pyf0 can align one" in printed and not list(tmp_path.rglob("*.TextGrid"))


def test_the_user_s_textgrid_comes_before_an_earlier_alignment(cli, corpus, tmp_path):
    summarize(cli, corpus, tmp_path / "out", *EN)
    save_grid(corpus / "young_man.TextGrid", grid(intervals("words", [0, 1.5, 2.99], ["mine", "own"])))
    _, rows = summarize(cli, corpus, tmp_path / "out", *EN)
    assert [row["label"] for row in rows if row["file"] == "young_man"] == ["mine", "own"]


def test_a_moved_boundary_survives_options_and_renaming(cli, corpus, tmp_path):
    out = tmp_path / "out"
    cli("align", corpus, "-o", out, "-j", 1, *EN)
    with_second_end_at(out / "young_man.TextGrid", 0.5125)
    printed, rows = summarize(cli, corpus, out)
    assert end_of_second(rows, "young_man") == pytest.approx(0.5125, abs=1e-3)
    assert "1 corrected alignment(s)" in printed
    cli("fit", "qta", corpus, "-o", out, "-j", 1)
    assert end_of_second(read_table(out / "qta.parameters.tsv"), "young_man") == pytest.approx(
        0.5125, abs=1e-3
    )
    methods = pyf0.summarize(corpus, out, tier="words", jobs=1).methods()
    assert "forced aligner" in methods and "1 were corrected by hand" in methods

    for ending in (".wav", ".txt"):
        (corpus / f"young_man{ending}").rename(corpus / f"other{ending}")
    (tmp_path / "own.dict").write_text("was w ɒ z\n", encoding="utf-8")
    cli("align", corpus, "-o", out, "-j", 1, *EN, "--dictionary", tmp_path / "own.dict")
    assert not list(out.glob("*kept*")) and not (out / "young_man.TextGrid").exists()
    _, rows = summarize(cli, corpus, tmp_path / "elsewhere", "--fits", out)
    assert end_of_second(rows, "other") == pytest.approx(0.5125, abs=1e-3)

    (out / "corrections/young_man.labels.json").unlink()
    _, rows = summarize(cli, corpus, out, *EN)
    assert end_of_second(rows, "other") != pytest.approx(0.5125, abs=1e-3)


def test_stored_labels_of_version_1_are_used(cli, corpus, tmp_path):
    shutil.copytree(ROOT / "tests/stored/labels-1", tmp_path / "out/corrections")
    _, rows = summarize(cli, corpus, tmp_path / "out", *EN)
    assert end_of_second(rows, "young_man") == pytest.approx(0.5125, abs=1e-3)


def test_labels_of_another_take_are_not_used(cli, corpus, tmp_path):
    content = json.loads((ROOT / "tests/stored/labels-1/young_man.labels.json").read_text(encoding="utf-8"))
    (tmp_path / "out/corrections").mkdir(parents=True)
    (tmp_path / "out/corrections/young_man.labels.json").write_text(json.dumps(content | {"recording": "0"}))
    assert "of other recordings or takes" in cli("align", corpus, "-o", tmp_path / "out", "-j", 1, *EN)
    assert 0.5125 not in [
        each.end for each in read_annotation(tmp_path / "out/young_man.TextGrid", []).tiers[0].intervals
    ]


def test_a_wrong_text_enters_nothing(cli, corpus, tmp_path):
    out = tmp_path / "out"
    (corpus / "young_man.txt").write_text("Please pack six big boxes with sticky biscuits quickly")
    printed, rows = summarize(cli, corpus, out, *EN)
    assert {row["file"] for row in rows} == {"cold_hearted"} and "training: young_man" in printed
    _, rows = summarize(cli, corpus, tmp_path / "named", "--textgrid", out)
    assert {row["file"] for row in rows} == {"cold_hearted"}
    cli("compare", corpus, "-o", out, "-j", 1, "--models", "qta", "--folds", 0, "--no-figures")
    statuses = {row["file"]: row["status"] for row in read_table(out / "comparison.tsv")}
    assert statuses == {"cold_hearted": "ok", "young_man": "wrong_text"}
    cli("fit", "qta", corpus, "-o", out, "-j", 1)
    assert {row["file"] for row in read_table(out / "qta.parameters.tsv")} == {"cold_hearted"}
    printed = cli("train", "qta", corpus, "-o", tmp_path / "m/qta.json", "-j", 1, "--labels", "stress", *EN)
    assert "in 1 files" in printed and "training: young_man" in printed


def test_one_recording_is_aligned_in_python(corpus):
    fit = pyf0.fit("qta", corpus / "young_man.wav", language="en")
    assert len(fit.parameters["targets"]) == 9 and "forced aligner" in fit.methods()
    assert not any("had no effect" in note for note in fit.notes)


@pytest.mark.parametrize("command", ["transfer", "continuum"])
def test_stimuli_are_lined_up_by_aligned_labels(cli, corpus, tmp_path, command):
    for ending in (".wav", ".txt"):
        shutil.copy(corpus / f"young_man{ending}", corpus / f"again{ending}")
    sounds = (corpus / "young_man.wav", corpus / "again.wav")
    printed = cli(command, *sounds, "-o", tmp_path / "out", "--tier", "words", *EN)
    assert "aligned to its text" in printed


def test_a_changed_text_is_aligned_again_and_an_unchanged_one_is_not(cli, corpus, tmp_path):
    out = tmp_path / "out"
    cli("align", corpus, "-o", out, "-j", 1, *EN, "--speakers", "file")
    made = (out / "young_man.TextGrid").stat().st_mtime_ns
    summarize(cli, corpus, out, *EN)
    assert (out / "young_man.TextGrid").stat().st_mtime_ns == made
    (corpus / "young_man.txt").write_text(SAID["young_man"].replace("he", "He"))
    assert "He" in [row["label"] for row in summarize(cli, corpus, out)[1]]


def test_a_list_of_sentences_serves_a_study_in_its_own_folder(cli, corpus, tmp_path):
    (tmp_path / "list.txt").write_text("".join(f"{name}\t{text}\n" for name, text in SAID.items()))
    for text in corpus.glob("*.txt"):
        text.unlink()
    for _ in range(2):
        printed, rows = summarize(cli, corpus, corpus, *EN, "--sentences", tmp_path / "list.txt")
        assert len(rows) == 22 and "2 recording(s) have labels that pyf0 aligned" in printed


def test_each_channel_has_its_own_correction(cli, tmp_path):
    corpus, out = tmp_path / "in", tmp_path / "out"
    corpus.mkdir()
    voice = parselmouth.Sound(str(ROOT / "examples/speech/young_man.wav"))
    both = parselmouth.Sound([voice.values[0], 0.8 * voice.values[0]], voice.sampling_frequency)
    both.save(str(corpus / "young_man.wav"), "WAV")
    (corpus / "young_man.txt").write_text(SAID["young_man"])

    def states(*channel):
        cli("fit", "qta", corpus, "-o", out, "-j", 1, *EN, *channel)
        return [row["alignment"] for row in read_table(out / "qta.summary.tsv")]

    assert states("--channel", 2) == ["unchecked"]
    with_second_end_at(out / "young_man.TextGrid", 0.5125)
    assert states() == states("--channel", 1) == ["unchecked"]
    assert states("--channel", 2) == ["edited"]


@pytest.mark.parametrize("way", ["--fits", "--textgrid", "beside"])
def test_a_changed_text_reaches_a_study_in_another_folder(cli, corpus, tmp_path, way):
    first = corpus if way == "beside" else tmp_path / "first"
    cli("align", corpus, "-o", first, "-j", 1, *EN)
    before = (first / "young_man.TextGrid").read_bytes()
    (corpus / "young_man.txt").write_text(SAID["young_man"].replace("he", "He"))
    os.utime(corpus / "young_man.txt", (0, 0))  # as from a backup
    for is_first in (True, False):
        printed, rows = summarize(cli, corpus, tmp_path / "out", *(() if way == "beside" else (way, first)))
        assert "He" in [row["label"] for row in rows] and len(rows) == 22
        assert ("aligned again" in printed) == is_first
    assert (first / "young_man.TextGrid").read_bytes() == before


@pytest.mark.parametrize("option", ["--sentences", "--conditions"])
def test_a_changed_table_of_texts_is_seen_from_another_working_folder(
    cli, corpus, tmp_path, monkeypatch, option
):
    table = f"{'item' if option == '--sentences' else 'file'},text\n"
    table += "".join(f"{name},{text}\n" for name, text in SAID.items())
    (tmp_path / "texts.csv").write_text(table)
    monkeypatch.chdir(tmp_path)
    cli("fit", "momel", corpus, "-o", tmp_path / "out", "-j", 1, *EN, option, "texts.csv")
    monkeypatch.chdir(corpus)
    (tmp_path / "texts.csv").write_text(table.replace("he was", "He was"))
    for out, more in (("other", ("--fits", tmp_path / "out")), ("out", ())):
        assert "He" in [row["label"] for row in summarize(cli, corpus, tmp_path / out, *more)[1]]


def test_a_mended_text_reaches_training_and_stimuli(cli, corpus, tmp_path):
    out = tmp_path / "out"
    (corpus / "young_man.txt").write_text("")
    (corpus / "cold_hearted.txt").write_text("Please pack six big boxes with sticky biscuits quickly")
    cli("align", corpus, "-o", out, "-j", 1, *EN, status=1)
    assert "(wrong_text)" in cli("transfer", *[corpus / "cold_hearted.wav"] * 2, "-o", out)
    for name, text in SAID.items():
        (corpus / f"{name}.txt").write_text(text)
    assert "in 2 files" in cli("train", "qta", corpus, "-o", out / "qta.json", "-j", 1, "--labels", "stress")
    cli("transfer", *[corpus / "cold_hearted.wav"] * 2, "-o", out, "--tier", "words")
    assert "selfish" in (out / "cold_hearted_from_cold_hearted.TextGrid").read_text(encoding="utf-8")


def test_pronunciations_corrected_in_place_are_used_and_stay(cli, corpus, tmp_path):
    out = tmp_path / "out"
    summarize(cli, corpus, out, *EN)
    written = out / "align.pronunciations.dict"
    for phones, more in (("m a n", (*EN, "--dictionary", written)), ("m ɛ n", ())):
        written.write_text(f"man\t{phones}\n", encoding="utf-8")
        summarize(cli, corpus, out, *more)
        assert read_table(out / "align.words.tsv")[-1]["phones"] == phones
        assert written.read_text(encoding="utf-8") == f"man\t{phones}\n"


def with_utterances(corpus, kind):
    """Leave one sound, whose text is in ELAN's, Whisper's or Praat's file."""
    for path in (*corpus.glob("*.txt"), corpus / "cold_hearted.wav"):
        path.unlink()
    said, path = SAID["young_man"], corpus / f"young_man.{kind}"
    if kind == "TextGrid":
        save_grid(path, grid(intervals("utterances", [0, 2.99], [said])))
    elif kind == "json":
        path.write_text(json.dumps({"text": said, "segments": [{"start": 0, "end": 2.99, "text": said}]}))
    else:
        path.write_text(
            '<ANNOTATION_DOCUMENT><TIME_ORDER><TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="0"/>'
            '<TIME_SLOT TIME_SLOT_ID="b" TIME_VALUE="2990"/></TIME_ORDER><TIER TIER_ID="Anna"><ANNOTATION>'
            '<ALIGNABLE_ANNOTATION ANNOTATION_ID="c" TIME_SLOT_REF1="a" TIME_SLOT_REF2="b">'
            f"<ANNOTATION_VALUE>{said}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>"
            "</ANNOTATION_DOCUMENT>"
        )
    return path


@pytest.mark.parametrize("is_in_place", [False, True])
@pytest.mark.parametrize(("kind", "tier"), [("eaf", "Anna"), ("TextGrid", "utterances"), ("json", "words")])
def test_mere_utterances_are_aligned_and_stay_in_use(cli, corpus, tmp_path, kind, tier, is_in_place):
    path, out = with_utterances(corpus, kind), corpus if is_in_place else tmp_path / "out"
    before = path.read_bytes()
    fit = pyf0.fit("qta", corpus / "young_man.wav", language="en")
    assert len(fit.parameters["targets"]) == 9 and "forced aligner" in fit.methods()
    for more in (EN, ()):
        cli("fit", "qta", corpus, "-o", out, "-j", 1, *more)
        rows = read_table(out / "qta.parameters.tsv")
        assert len(rows) == 9 and rows[-1]["tier_words"] == "man" and rows[-1][f"tier_{tier}"].endswith("man")
    assert path.read_bytes() == before


def test_utterances_that_are_asked_for_as_the_units_are_not_aligned(cli, corpus, tmp_path):
    with_utterances(corpus, "TextGrid")
    cli("fit", "qta", corpus, "-o", tmp_path / "out", "-j", 1, "--tier", "utterances", *EN)
    assert not (tmp_path / "out/align.summary.tsv").exists()


def test_a_changed_text_reaches_a_fit_or_comparison_of_one_path(cli, corpus):
    cli("align", corpus, "-o", corpus, "-j", 1, *EN)
    before = (corpus / "young_man.TextGrid").read_bytes()
    (corpus / "young_man.txt").write_text(SAID["young_man"].replace("he", "He"))
    sound = corpus / "young_man.wav"
    for fit in (pyf0.fit("td", sound), pyf0.compare(sound, models=["td"], folds=0).fits["td"]):
        assert "He" in [word.label for word in fit.annotation.find("words").intervals]
        assert "forced aligner" in pyf0.methods(fit)
    assert (corpus / "young_man.TextGrid").read_bytes() == before
