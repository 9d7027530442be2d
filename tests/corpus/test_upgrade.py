"""An output folder of release 0.2.0, copied elsewhere with its recordings, opens whole.

Its td fits were checked, and its am fits were made in two shards that are not merged yet. The recordings:

    edited        the fit was edited, locked and accepted
    anna/tracked  the track was moved up an octave
    rejected      was rejected
    retaken       was edited, recorded again and edited again; the first edit is in a .kept file
    pending       a height was changed to 77 in its output TextGrid, and no run has seen that
    spoken        a sound, accepted
"""

import shutil

import numpy as np
import pytest
from study_folders import QUICK_SUMMARY, TABLES, StudyFolders, by_file, visible_files
from support import ROOT, read_table, tier_points

STORED = ROOT / "tests/stored/folder-0.2.0"
REVIEWS = {
    "edited": ("accepted", "fit"),
    "pending": ("edited", "fit"),
    "rejected": ("rejected", "no"),
    "retaken": ("edited", "fit"),
    "spoken": ("accepted", "no"),
    "anna/tracked": ("edited", "track"),
}
HEIGHTS = {"edited": 93.168643, "pending": 77, "retaken": 85.115932, "spoken": 86.599567}
FIRST_TAKE_HEIGHT = 86.584251


@pytest.fixture
def study(tmp_path):
    """As after a download, the files have new times."""
    copy = shutil.copytree(STORED, tmp_path / "elsewhere", copy_function=shutil.copyfile)
    return StudyFolders(copy / "recordings", copy / "fits")


def reviews(rows):
    return {name: (row["review"], row["edited"]) for name, row in rows.items()}


def assert_whole(study):
    assert reviews(study.summary()) == REVIEWS
    assert {name: study.height(name) for name in HEIGHTS} == pytest.approx(HEIGHTS)
    now = visible_files(study.out / "corrections").values()
    assert all(stored in now for stored in visible_files(STORED / "fits/corrections").values())


@pytest.mark.slow
def test_fitting_again_keeps_all_the_work_and_leaves_no_litter(cli, study):
    for options in ((), ("--split",)):
        cli("fit", "td", study.recordings, "-o", study.out, "--contour-points=2", *options)
        assert_whole(study)
        assert set(study.kept()) <= {"corrections/retaken.td.check.kept-1.json", "pending.td.kept-1.TextGrid"}


@pytest.mark.slow
def test_an_option_that_nobody_gave_is_not_said_to_be_ignored(cli, study):
    printed = cli("fit", "td", study.recordings, "-o", study.out)
    assert "This is the fit that you edited." in printed and "had no effect" not in printed


@pytest.mark.slow
def test_the_numbers_are_those_that_the_release_gave(cli, study):
    cli("fit", "td", study.recordings, "-o", study.out, "--contour-points=2")
    then, now = by_file(STORED / "fits/td.summary.tsv"), study.summary()
    for name in set(REVIEWS) - {"pending", "spoken"}:
        assert float(now[name]["rmse_st"]) == pytest.approx(float(then[name]["rmse_st"]), rel=1e-3)


@pytest.mark.slow
def test_fitting_one_recording_again_keeps_the_others(cli, study):
    cli("fit", "td", study.path("pending"), "-o", study.out, "--contour-points=2")
    assert_whole(study)


@pytest.mark.slow
def test_recordings_that_were_renamed_before_the_upgrade_keep_their_work(cli, study):
    study.rename("edited", "one")
    study.rename("pending", "two")
    cli("fit", "td", study.recordings, "-o", study.out, "--contour-points=2")
    assert (study.height("one"), study.height("two")) == pytest.approx((HEIGHTS["edited"], 77))
    assert not {"edited", "pending"} & set(study.summary())


@pytest.mark.slow
def test_the_correction_of_the_earlier_take_returns_with_that_take(cli, study):
    study.record("retaken")
    cli("fit", "td", study.recordings, "-o", study.out, "--contour-points=2")
    assert study.height("retaken") == pytest.approx(FIRST_TAKE_HEIGHT)


@pytest.mark.slow
def test_checking_goes_on_with_no_run_first(cli, study):
    edited, tracked = study.open("edited"), study.open("anna/tracked")
    assert (edited.verdict, set(edited.work.locked)) == ("accepted", {("targets", 1)})
    assert edited.work.parameters["targets"][1]["height"] == pytest.approx(HEIGHTS["edited"])
    assert tracked.work.track.hz == pytest.approx(2 * tier_points(study.path("anna/tracked"))[1])
    study.judge("rejected", "accepted")
    cli("fit", "td", study.recordings, "-o", study.out, "--contour-points=2")
    assert reviews(study.summary()) == REVIEWS | {"rejected": ("accepted", "no")}


@pytest.mark.slow
def test_summarize_uses_the_fits_corrections_and_verdicts(cli, study, tmp_path):
    out = tmp_path / "summary"
    cli("summarize", study.recordings, "-o", out, "--fits", study.out, "--model=td", *QUICK_SUMMARY)
    heights = {r["file"]: float(r["height"]) for r in read_table(out / "parameters.tsv") if r["label"] == "b"}
    assert set(heights) == set(REVIEWS) - {"rejected"}
    assert {name: heights[name] for name in HEIGHTS} == pytest.approx(HEIGHTS)
    times, hz = tier_points(study.path("anna/tracked"))
    first = next(row for row in read_table(out / "measures.tsv") if row["file"] == "anna/tracked")
    assert float(first["mean_hz"]) == pytest.approx(2 * np.mean(hz[times < 0.2]), rel=0.01)


def test_its_shards_are_merged(cli, study):
    cli("merge", study.out)
    for table in TABLES:
        shards = [row for path in STORED.glob(f"fits/am.{table}.shard-*") for row in read_table(path)]
        numbers = {"summary": "rmse_st", "parameters": "hz", "contours": "model_hz"}[table]
        merged, expected = (
            sorted((row["file"], float(row[numbers])) for row in rows)
            for rows in (study.tables("am")[table], shards)
        )
        assert merged == expected


@pytest.mark.slow
def test_the_first_record_and_corrections_of_version_2_open_whole(cli, tmp_path):
    copy = shutil.copytree(STORED.with_name("folder-0.3.0"), tmp_path / "copy")
    study = StudyFolders(copy / "recordings", copy / "fits")
    cli("fit", "td", study.recordings, "-o", study.out, "--split")
    row = study.summary()["a"]
    assert (row["review"], row["edited"], row["n_frames"]) == ("accepted", "fit track", "55")
    assert study.height("a") == pytest.approx(82.54958)
    assert not study.kept()
