"""Over the many commands of a study, no work is lost and no results are mixed up."""

import json
import re

import numpy as np
import parselmouth
import pytest
from study_folders import (
    QUICK_COMPARISON,
    QUICK_SUMMARY,
    SECONDS,
    StudyFolders,
    by_file,
    visible_files,
)
from support import buzz, grid, intervals, read_table, save_grid, save_track, semitones, take, tier_points

import pyf0

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
LOW, HIGH = 98, 237  # Hz, the speakers of the two channels


@pytest.fixture
def dialogue(tmp_path):
    study = StudyFolders(tmp_path / "in", tmp_path / "out")
    study.recordings.mkdir()
    channels = [buzz(np.full(round(8000 * SECONDS), hz), 8000).values[0] for hz in (LOW, HIGH)]
    parselmouth.Sound(np.array(channels), 8000).save(str(study.recordings / "talk.wav"), "WAV")
    study.label("talk", "aba")
    return study


@pytest.fixture
def summarize(cli, tmp_path):
    """Summarizes a study with its fits into another folder, and returns that folder."""

    def run(study, *options):
        out = tmp_path / "summary"
        cli("summarize", study.recordings, "-o", out, "--fits", study.out, *QUICK_SUMMARY, *options)
        return out

    return run


def mean_of(table, column):
    return np.nanmean([float(row[column].replace("NA", "nan")) for row in read_table(table)])


def heights_in(summary):
    rows = read_table(summary / "parameters.tsv")
    return {row["file"]: float(row["height"]) for row in rows if row["token"].endswith("#2")}


# Corrections follow the recording


def test_the_correction_of_a_retake_does_not_erase_that_of_the_first_take(fitted):
    first = fitted.edit("a")
    fitted.record("a", "second take")
    fitted.fit()
    assert fitted.column("review")["a"] == "unchecked"
    second = fitted.edit("a", -4)
    fitted.record("first", "a")
    fitted.fit()
    assert (fitted.height("first"), fitted.height("a")) == pytest.approx((first, second))


def test_two_speakers_with_one_file_name_keep_their_own_corrections(tmp_path):
    study, heights = StudyFolders(tmp_path / "in", tmp_path / "out"), {}
    for name in ("anna/01", "ben/01"):
        study.record(name)
        study.fit(study.path(name))
        heights[name] = study.edit("01")
    study.fit(study.path("ben/01"))
    assert set(study.summary()) == {"01", "anna/01"}
    assert (study.height("anna/01"), study.height("01")) == pytest.approx(tuple(heights.values()))
    study.fit()
    assert {name: study.height(name) for name in study.summary()} == pytest.approx(heights)
    assert not study.kept()


def test_a_renamed_recording_keeps_its_work_and_loses_its_old_outputs(fitted):
    fitted.move_track("a")
    height = fitted.edit("a")
    fitted.judge("a", "rejected")
    fitted.rename("a", "anna/new")
    fitted.fit()
    assert fitted.column("review") == {"b": "unchecked", "c": "unchecked", "anna/new": "rejected"}
    assert fitted.column("edited")["anna/new"] == "fit track"
    assert fitted.height("anna/new") == pytest.approx(height)
    assert not list(fitted.out.glob("a.*"))


def test_recordings_that_swap_names_swap_their_work(fitted):
    height = fitted.edit("a")
    fitted.edit_textgrid("b", 77)
    for old, new in ("ax", "ba", "xb"):
        fitted.rename(old, new)
    fitted.fit()
    assert (fitted.height("a"), fitted.height("b")) == pytest.approx((77, height))


def test_an_edit_replaces_the_earlier_one_also_after_a_renaming_and_a_move(fitted):
    fitted.edit("a")
    fitted.judge("a", "rejected")
    fitted.rename("a", "x")
    fitted.fit()
    fitted.out = fitted.out.rename(fitted.out.with_name("moved"))
    fitted.edit_textgrid("x", 77)
    fitted.rename("x", "y")
    fitted.fit()
    assert (fitted.height("y"), fitted.column("review")["y"]) == (77, "rejected")


@pytest.mark.slow
def test_after_a_renaming_and_a_retake_the_correction_is_named_alike_in_every_run(cli, fitted):
    fitted.edit("a")
    fitted.rename("a", "x")
    fitted.fit()
    fitted.record("x", "second take")
    for _ in range(2):
        said = cli("fit", "td", fitted.recordings, "-o", fitted.out, "--contour-points=2")
        assert "The corrections of a are of other recordings" in said
        assert fitted.column("flags")["x"] == ""


def test_a_correction_is_found_under_any_file_name(fitted):
    height = fitted.edit("a")
    (path,) = (fitted.out / "corrections").iterdir()
    path.rename(path.with_name("b.td.check.json"))
    fitted.judge("b", "rejected")
    fitted.fit()
    assert fitted.column("review") == {"a": "edited", "b": "rejected", "c": "unchecked"}
    assert fitted.height("a") == pytest.approx(height)


def test_a_track_corrected_for_one_channel_is_not_used_for_the_other(dialogue):
    contours = dialogue.out / "td.contours.tsv"
    dialogue.fit(channel=1, tracker="praat")
    dialogue.move_track("talk")
    dialogue.judge("talk", "rejected")
    for channel, hz, review in ((2, HIGH, "unchecked"), (1, 2 * LOW, "rejected")):
        dialogue.fit(channel=channel, tracker="praat")
        assert mean_of(contours, "measured_hz") == pytest.approx(hz, rel=0.01)
        assert dialogue.column("review") == {"talk": review}


def test_an_accepted_fit_that_was_not_edited_follows_its_corrected_track(study):
    times, hz = take("a", SECONDS)
    save_track(study.path("a"), times, hz / np.where(times > 0.3, 2, 1))
    study.fit()
    study.move_track("a", 1, start=0.3)
    study.judge("a", "accepted")
    study.fit()
    row = study.summary()["a"]
    study.record("a")
    assert (row["review"], row["edited"]) == ("accepted", "track")
    assert float(row["rmse_st"]) == pytest.approx(float(study.fresh().column("rmse_st")["a"]), abs=0.01)


# A run on a part


def test_fitting_one_file_again_keeps_the_others_and_its_own_name(study):
    study.record("anna/d")
    study.fit()
    study.record("anna/d", "second take")
    study.fit(study.path("anna/d"))
    assert study.tables() == study.fresh().tables()


def test_a_part_with_other_options_leaves_the_others_as_they_were_and_says_so(cli, fitted):
    before = fitted.summary()
    said = cli("fit", "td", fitted.path("a"), "-o", fitted.out, "--contour-points=2", "--split")
    after = fitted.summary()
    assert [name for name in before if before[name] != after[name]] == ["a"]
    assert re.search("other (options|settings)", said)


def test_a_recording_that_is_gone_leaves_the_tables_but_not_its_correction(fitted):
    height = fitted.edit("b")
    fitted.path("b").unlink()
    fitted.fit(fitted.path("a"))
    assert list(fitted.summary()) == ["a", "c"]
    fitted.record("b")
    fitted.fit()
    assert fitted.height("b") == pytest.approx(height)


def test_a_part_does_not_publish_the_old_numbers_of_another_recording_that_changed(fitted):
    old = fitted.summary()["b"]
    fitted.record("b", "second take")
    fitted.judge("c", "rejected")
    fitted.fit(fitted.path("a"))
    assert fitted.summary().get("b") != old and fitted.column("review")["c"] == "rejected"


@pytest.mark.slow
def test_tracking_one_sound_again_keeps_the_others(cli, tmp_path):
    for hz in (LOW, HIGH):
        buzz(np.full(4000, hz), 8000).save(str(tmp_path / f"{hz}.wav"), "WAV")
    for sounds in ("*.wav", f"{LOW}.wav"):
        cli("pitch", tmp_path / sounds, "-o", tmp_path / "out", "--tracker=praat", "-j1")
        assert set(by_file(tmp_path / "out/pitch.summary.tsv")) == {str(LOW), str(HIGH)}


@pytest.mark.slow
def test_predicting_one_file_again_keeps_the_others(cli, study, tmp_path):
    cli("train", "td", study.recordings, "-o", tmp_path / "m.json", "--labels=syllable", "--folds=0")
    for inputs in (study.recordings, study.files("a")[1]):
        cli("predict", tmp_path / "m.json", inputs, "-o", study.out)
        assert list(study.summary("td.predicted")) == ["a", "b", "c"]


@pytest.mark.slow
def test_comparing_one_file_again_keeps_only_those_with_the_same_options(cli, study):
    call = ("-o", study.out, "--models=td,am", *QUICK_COMPARISON)
    cli("compare", study.recordings, *call)
    cli("compare", study.path("a"), *call)
    assert list(by_file(study.out / "comparison.tsv")) == ["a", "b", "c"]
    cli("compare", study.path("a"), *call, "--set=td.split=true")
    assert list(by_file(study.out / "comparison.tsv")) == ["a"]


# summarize


@pytest.mark.slow
def test_summarize_reads_the_channel_of_the_fits_unless_told_otherwise(dialogue, summarize):
    dialogue.fit(channel=2, tracker="praat", pitch_floor=70)
    out = summarize(dialogue)
    row = by_file(out / "files.tsv")["talk"]
    assert mean_of(out / "measures.tsv", "mean_hz") == pytest.approx(HIGH, rel=0.01)
    assert (row["tracker"], row["pitch_floor"]) == (dialogue.column("tracker")["talk"], "70")
    summarize(dialogue, "--channel=1", "--model=td")
    assert mean_of(out / "measures.tsv", "mean_hz") == pytest.approx(LOW, rel=0.01)
    assert heights_in(out)["talk"] == pytest.approx(semitones(LOW), abs=0.5)


def test_summarize_into_the_fits_own_folder_needs_no_option(cli, dialogue):
    dialogue.fit(channel=2, tracker="praat")
    dialogue.move_track("talk")
    cli("summarize", dialogue.recordings, "-o", dialogue.out, *QUICK_SUMMARY)
    assert mean_of(dialogue.out / "measures.tsv", "mean_hz") == pytest.approx(2 * HIGH, rel=0.01)


def test_summarize_keeps_to_the_stretches_of_the_fits(study, summarize):
    syllables = intervals("syllable", [0, 0.2, 0.4, SECONDS], list("aba"))
    for name in "abc":
        save_grid(study.files(name)[1], grid(syllables, intervals("turn", [0, 0.4, SECONDS], ["me", ""])))
    study.fit(within="turn")
    rows = read_table(summarize(study) / "measures.tsv")
    assert {row["start"] for row in rows if row["mean_hz"] != "NA"} == {"0", "0.2"}


@pytest.mark.slow
def test_summarize_never_uses_a_fit_of_other_labels_or_of_another_take(fitted, summarize):
    fitted.label("a", "aba", second_edge=0.3)
    fitted.record("b", "second take")
    heights, now = heights_in(summarize(fitted, "--model=td")), fitted.fresh()
    assert heights == pytest.approx({name: now.height(name) for name in "abc"})


@pytest.mark.slow
def test_summarize_uses_edits_that_no_run_has_seen(fitted, summarize):
    height = fitted.edit("a")
    fitted.edit_textgrid("b", 77)
    fitted.move_track("c")
    expected = {"a": height, "b": 77, "c": fitted.height("c") + 12}
    assert heights_in(summarize(fitted, "--model=td")) == pytest.approx(expected, abs=0.01)


@pytest.mark.slow
def test_a_rejected_recording_stays_out_after_its_folder_is_renamed(study, summarize):
    study.record("anna/d")
    study.fit()
    study.judge("anna/d", "rejected")
    (study.recordings / "anna").rename(study.recordings / "speaker1")
    assert list(by_file(summarize(study) / "measures.tsv")) == ["a", "b", "c"]


# compare and train


@pytest.mark.slow
def test_compare_leaves_the_fits_of_fit_as_they_are(cli, study):
    study.fit(model="fujisaki", alpha=1.5)
    before = visible_files(study.out)
    cli("compare", study.recordings, "-o", study.out, "--models=fujisaki", *QUICK_COMPARISON)
    assert before.items() <= visible_files(study.out).items() and not study.kept()
    assert pyf0.load_fit(study.out / "a.comparison.fujisaki.json").parameters["alpha"] != 1.5


@pytest.mark.slow
@pytest.mark.parametrize("elsewhere", [False, True])
def test_compare_leaves_out_the_rejected_and_uses_corrected_tracks(cli, fitted, tmp_path, elsewhere):
    fitted.move_track("a")
    fitted.judge("b", "rejected")
    out, fits = (tmp_path / "other", ["--fits", fitted.out]) if elsewhere else (fitted.out, [])
    said = cli("compare", fitted.recordings, "-o", out, *fits, "--models=td,am", *QUICK_COMPARISON)
    assert {row["n_files"] for row in read_table(out / "comparison.means.tsv")} == {"2"}
    assert pyf0.load_fit(out / "a.am.json").measured.hz == pytest.approx(2 * tier_points(fitted.path("a"))[1])
    assert "1 corrected track" in said and "1 rejected" in said


@pytest.mark.slow
@pytest.mark.parametrize("elsewhere", [False, True])
def test_train_leaves_out_the_rejected_and_uses_corrected_tracks(cli, fitted, tmp_path, elsewhere):
    fitted.move_track("a")
    fitted.judge("b", "rejected")
    out, fits = (tmp_path / "other", ["--fits", fitted.out]) if elsewhere else (fitted.out, [])
    said = cli(
        "train", "td", fitted.recordings, "-o", out / "m.json", *fits, "--labels=syllable", "--folds=0"
    )
    hz = [2 * take("a", SECONDS)[1], take("c", SECONDS)[1]]
    assert json.loads((out / "m.json").read_bytes())["mean"] == pytest.approx(np.mean(hz), rel=1e-3)
    assert "1 corrected track" in said and "1 rejected" in said


@pytest.mark.slow
def test_train_does_not_destroy_another_trained_model(cli, study, tmp_path):
    call = (study.recordings, "-o", tmp_path / "models/m.json", "--labels=syllable", "--folds=0")
    cli("train", "td", *call)
    first = (tmp_path / "models/m.json").read_bytes()
    cli("train", "qta", *call)
    assert first in visible_files(tmp_path / "models").values()


# Copies


@pytest.mark.slow
def test_a_copy_is_named_and_has_no_other_rows(cli, fitted):
    before = fitted.tables()
    fitted.copy("a", "a (conflicted copy)")
    fitted.copy("b", "backup/b")
    said = cli("fit", "td", fitted.recordings, "-o", fitted.out, "--contour-points=2")
    copies = [name for name, status in fitted.column("status").items() if status == "copy"]
    assert copies == ["a (conflicted copy)", "backup/b"] and all(name in said for name in copies)
    assert all(fitted.tables()[table] == before[table] for table in ("parameters", "contours"))


def test_fitting_a_copy_again_keeps_the_original_of_the_same_name(study):
    study.copy("a", "backup/a")
    study.fit()
    before = study.tables()
    study.fit(study.path("backup/a"))
    assert study.tables() == before


def test_a_copy_with_other_labels_is_no_copy(study):
    study.copy("a", "again")
    study.label("again", "xyz")
    study.fit()
    assert set(study.column("status").values()) == {"ok"}
    heights = study.edit("a"), study.edit("again", -4)
    study.fit()
    assert (study.height("a"), study.height("again")) == pytest.approx(heights)


@pytest.mark.slow
def test_a_copy_enters_no_mean_or_test(cli, study, tmp_path):
    def results(out):
        cli("summarize", study.recordings, "-o", out, *QUICK_SUMMARY)
        cli("compare", study.recordings, "-o", out, "--models=td,am", *QUICK_COMPARISON)
        cli("train", "td", study.recordings, "-o", out / "m.json", "--labels=syllable", "--folds=0")
        cli("fit", "intsint", study.recordings, "-o", out, "--speakers=one")
        tables = ("means", "measure_means", "comparison.means", "comparison.tests", "m.weights")
        return [read_table(out / f"{name}.tsv") for name in (*tables, "intsint.speakers")]

    before = results(tmp_path / "before")
    study.copy("a", "backup/a")
    assert results(tmp_path / "after") == before
    for table in ("files.tsv", "comparison.tsv"):
        assert by_file(tmp_path / "after" / table)["backup/a"]["status"] == "copy"
