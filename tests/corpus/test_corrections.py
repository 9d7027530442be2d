"""Corrections survive later runs, and enter the tables."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import grid, intervals, melody, read_table, save_grid, save_track, store_correction

import pyf0
from pyf0.core.contour import Contour
from pyf0.core.findings import Finding
from pyf0.core.utterance import Utterance
from pyf0.corpus.apply_corrections import Corrected
from pyf0.corpus.checking import update_tables
from pyf0.corpus.corrections import Check, CorrectedTrack

STORED = Path(__file__).parents[1] / "stored" / "corrections-1"
LABELS = grid(intervals("syllable", [0, 0.5, 1, 1.5], ["a", "b", "c"]))


@pytest.fixture
def folders(tmp_path):
    for name, level in (("a/x", 100), ("y", 150)):
        save_track(tmp_path / f"in/{name}.PitchTier", *melody(level=level))
        save_grid(tmp_path / f"in/{name}.TextGrid", LABELS)
    return tmp_path / "in", tmp_path / "out"


def run(folders, model="td", **options):
    return {row["file"]: row for row in pyf0.fit_corpus(model, *folders, jobs=1, **options)}


def rows(out, table, name="y", model="td"):
    return [row for row in read_table(out / f"{model}.{table}.tsv") if row["file"] == name]


def correct_fit(folders, name="y", verdict=""):
    fit = pyf0.load_fit(folders[1] / f"{name}.td.json")
    fit.parameters["targets"][1]["height"] = 77.0
    store_correction(folders[1], folders[0] / f"{name}.PitchTier", name, Check(fit, True, verdict))


def double_track(folders, spans=()):
    measured = pyf0.load_fit(folders[1] / "y.td.json").measured
    store_correction(
        folders[1],
        folders[0] / "y.PitchTier",
        "y",
        CorrectedTrack(replace(measured, hz=2 * measured.hz), spans),
    )


@pytest.mark.slow
def test_an_edited_fit_survives_other_settings_speakers_and_shards(folders):
    out, before = folders[1], run(folders)["y"]
    correct_fit(folders, verdict="accepted")
    after = run(folders, split=True, speakers="one")
    assert "split= had no effect" in after["y"]["notes"] and after["a/x"]["review"] == "unchecked"
    for shard in ("1/2", "2/2"):
        run(folders, shard=shard)
    pyf0.merge_shards(out)
    assert rows(out, "parameters")[1]["height"] == "77"
    for table in ("summary", "parameters", "contours"):
        assert {(row["review"], row["edited"]) for row in rows(out, table)} == {("accepted", "fit")}
    times, hz = melody(level=150)
    model = pyf0.synthesize(pyf0.load_fit(out / "y.td.json"), times)
    error = np.sqrt(np.mean((12 * np.log2(model / hz)) ** 2))
    assert float(rows(out, "summary")[0]["rmse_st"]) == pytest.approx(error, rel=1e-3)
    assert error > before["rmse_st"] + 1


@pytest.mark.slow
def test_a_corrected_track_updates_the_tables_of_every_model(folders):
    out = folders[1]
    run(folders), run(folders, "momel")
    before = [float(row["measured_hz"]) for row in rows(out, "contours", model="momel")]
    untouched = (out / "a/x.td.json").stat().st_mtime_ns
    double_track(folders, spans=((0.5, 1.0),))
    assert update_tables(out) == []
    after = rows(out, "contours", model="momel")
    ratios = [float(row["measured_hz"]) / hz for row, hz in zip(after, before, strict=True)]
    assert ratios == pytest.approx([1] * 10 + [2] * 10 + [1] * 10)
    assert (after[0]["review"], after[0]["edited"]) == ("edited", "track")
    assert (out / "a/x.td.json").stat().st_mtime_ns == untouched
    updated = (out / "td.summary.tsv").read_text()
    run(folders)
    assert (out / "td.summary.tsv").read_text() == updated


@pytest.mark.slow
def test_merged_tables_are_updated_in_a_folder_that_was_moved(folders, tmp_path):
    for shard in ("1/2", "2/2"):
        run(folders, shard=shard)
    pyf0.merge_shards(folders[1])
    (tmp_path / "moved").mkdir()
    moved = [folder.rename(tmp_path / "moved" / folder.name) for folder in folders]
    correct_fit(moved, verdict="rejected")
    assert update_tables(moved[1]) == []
    assert [row["review"] for row in read_table(moved[1] / "td.summary.tsv")] == ["rejected", "unchecked"]


@pytest.mark.slow
def test_a_changed_recording_keeps_its_corrections_only_if_it_is_the_same_speech(folders):
    run(folders)
    correct_fit(folders, verdict="accepted")
    path = folders[0] / "y.PitchTier"
    path.write_text(path.read_text() + "\n")
    row = run(folders)["y"]
    assert row["review"] == "accepted" and "y.PitchTier has changed" in row["notes"]
    save_track(path, *melody(level=190))
    row = run(folders)["y"]
    assert row["review"] == "unchecked" and "correction_unused" in row["flags"]
    assert '"accepted"' in (folders[1] / "corrections/y.td.check.json").read_text()


@pytest.mark.slow
def test_corrections_follow_a_recording_that_gets_another_name(folders):
    run(folders)
    correct_fit(folders, "a/x")
    (folders[0] / "a/x.PitchTier").rename(folders[0] / "z.PitchTier")
    (folders[0] / "a/x.TextGrid").rename(folders[0] / "z.TextGrid")
    assert {name: row["review"] for name, row in run(folders).items()} == {"y": "unchecked", "z": "edited"}


@pytest.mark.slow
def test_an_edited_textgrid_is_taken_in_and_a_spoilt_one_is_named(cli, folders):
    corpus, out = folders
    run(folders)
    fit = pyf0.load_fit(out / "y.td.json")
    fit.parameters["targets"][1]["height"] = 77.0
    pyf0.save_fit(fit, out / "y.td.TextGrid")
    spoilt = out / "a/x.td.TextGrid"
    spoilt.write_text(spoilt.read_text().replace("height=", "height=o"))
    with pytest.warns(pyf0.Pyf0Warning) as caught:
        assert [row["review"] for row in run(folders).values()] == ["edited", "unchecked"]
    said = " ".join(str(warning.message) for warning in caught)
    assert "were taken in" in said and "a/x.td.TextGrid are not in the tables" in said
    cli("fit", "td", corpus, "-o", out, "--split")
    assert rows(out, "parameters")[1]["height"] == "77"


def test_a_damaged_correction_fails_its_file_instead_of_being_passed_over(folders):
    run(folders)
    correct_fit(folders)
    path = folders[1] / "corrections/y.td.check.json"
    path.write_text(path.read_text().replace('"locked"', '"lokced"'))
    assert "y.td.check.json: An entry is missing" in run(folders)["y"]["error"]


def test_a_stored_track_of_version_2_keeps_what_was_made_by_hand(folders):
    shutil.copytree(STORED.with_name("corrections-2"), folders[1] / "corrections")
    row, count = run(folders)["y"], melody()[0].size
    assert (row["drawn_share"], row["pulses_share"]) == pytest.approx((30 / count, 1 / count), abs=1e-5)
    assert pyf0.load_fit(folders[1] / "y.td.json").measured.by_hand.pulses == (0.9995, 1.003, 1.0065, 1.01)


def test_the_stored_corrections_of_version_1_open_whole(folders):
    shutil.copytree(STORED, folders[1] / "corrections")
    row = run(folders)["y"]
    assert (row["review"], row["edited"]) == ("accepted", "fit track")
    assert rows(folders[1], "parameters")[1]["height"] == "77"
    assert pyf0.load_fit(folders[1] / "y.td.json").measured.hz == pytest.approx(
        2 * melody(level=150)[1], rel=1e-4
    )


@pytest.mark.slow
def test_compare_uses_the_corrected_track_and_does_not_write_over_an_edited_fit(cli, folders):
    corpus, out = folders
    run(folders)
    correct_fit(folders)
    double_track(folders)
    alone = out.with_name("alone")
    shutil.copytree(out / "corrections", alone / "corrections")
    said = cli("compare", corpus, "-o", out, "--models=td,momel", "--folds=0")
    assert "1 corrected track(s)" in said
    assert pyf0.load_fit(out / "y.comparison.td.json").parameters["targets"][1]["height"] != 77
    assert "The td files hold your checked fit" in cli(
        "compare", corpus, "-o", alone, "--models=td", "--folds=0"
    )
    assert pyf0.load_fit(alone / "y.td.json").parameters["targets"][1]["height"] == 77
    assert pyf0.load_fit(out / "y.momel.json").measured.hz == pytest.approx(
        2 * melody(level=150)[1], rel=1e-4
    )


def test_a_flag_stays_only_where_the_track_was_not_corrected():
    times, hz = melody()
    halving = Finding("halving", "Halved from {times}.", ((0.2, 0.3), (1.0, 1.1)))
    creak = Finding("creak", "Creak from {times}.", ((1.0, 1.1),))  # no correction of F0 changes the voice
    tracked = Utterance(Contour.of(times, hz), notes=(halving.note, creak.note), findings=(halving, creak))
    track = CorrectedTrack(Contour.of(times, hz * ((times < 1.0) | (times > 1.1))))
    assert Corrected(track).applied(tracked).notes == (
        "Flag halving: Halved from 0.20 to 0.30 s.",
        creak.note,
    )
    assert Corrected().applied(tracked) == tracked


@pytest.mark.slow
def test_a_corrected_track_counts_in_its_speakers_constants_from_the_next_fit(folders):
    def keys():
        return [float(row["key"]) for row in read_table(folders[1] / "intsint.speakers.tsv")]

    run(folders), run(folders, "intsint", speakers="file")
    other, own = keys()
    double_track(folders)
    assert update_tables(folders[1]) == []
    assert keys() == [other, own]  # the editor refits no corpus
    run(folders, "intsint", speakers="file")
    assert keys() == pytest.approx([other, 2 * own], rel=0.03)
