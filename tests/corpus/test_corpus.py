import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import pytest
from support import SOUND, grid, intervals, melody, read_table, save_grid, save_track, take, tier_points

import pyf0
from pyf0.corpus.job import Job
from pyf0.runtime.workers import Failure, Workers, run_all

LABELS = grid(
    intervals("syllable", [0, 0.5, 1, 1.5], ["=1+1", "b", "c"]),
    intervals("word", [0, 1, 1.5], ["one", "two"]),
)


@pytest.fixture
def corpus(tmp_path):
    for name, level in (("a/x", 100), ("b/x", 200), ("y", 150)):
        save_track(tmp_path / f"in/{name}.PitchTier", *melody(level=level))
        save_grid(tmp_path / f"in/{name}.TextGrid", LABELS)
    return tmp_path / "in"


def summary(folder, model="td"):
    return {row["file"]: row for row in read_table(folder / f"{model}.summary.tsv")}


def stamps(folder):
    return {
        path.relative_to(folder).as_posix(): path.stat().st_mtime_ns for path in folder.rglob("*.td.json")
    }


def test_sub_folders_are_kept_and_the_tables_are_tidy(cli, corpus, tmp_path):
    out = tmp_path / "out"
    cli("fit", "td", corpus, "-o", out, "--contour-points", 4)
    assert sorted(stamps(out)) == ["a/x.td.json", "b/x.td.json", "y.td.json"]
    rows = [row for row in read_table(out / "td.parameters.tsv") if row["file"] == "y"]
    assert [(row["label"], row["tier_word"]) for row in rows] == [
        ("'=1+1", "one"),
        ("b", "one"),
        ("c", "two"),
    ]
    contour = [
        row for row in read_table(out / "td.contours.tsv") if row["file"] == "y" and row["label"] == "b"
    ]
    assert [float(row["time"]) for row in contour] == [0.5625, 0.6875, 0.8125, 0.9375]
    times, hz = melody()
    assert float(contour[0]["measured_hz"]) == pytest.approx(hz[56], rel=0.005) and times[
        56
    ] == pytest.approx(0.565)


def test_thousands_of_rows_reach_the_table_in_order(cli, corpus, tmp_path):
    cli("fit", "td", corpus / "y.PitchTier", "-o", tmp_path / "out", "--contour-points", 1000)
    times = [float(row["time"]) for row in read_table(tmp_path / "out/td.contours.tsv")]
    assert times == pytest.approx([(point + 0.5) / 2000 for point in range(3000)])


@pytest.mark.slow
def test_files_of_one_name_from_two_folders_do_not_collide(cli, corpus, tmp_path):
    cli("fit", "td", corpus / "a/x.PitchTier", corpus / "b/x.PitchTier", "-o", tmp_path / "out")
    assert list(summary(tmp_path / "out")) == ["a/x", "b/x"]


def test_textgrids_in_their_own_folder_and_a_missing_one_is_an_error(cli, corpus, tmp_path):
    for name in ("a/x", "y"):
        (tmp_path / "grids" / name).parent.mkdir(parents=True, exist_ok=True)
        (corpus / f"{name}.TextGrid").rename(tmp_path / f"grids/{name}.TextGrid")
    cli("fit", "td", corpus, "--textgrid", tmp_path / "grids", "-o", tmp_path / "out", status=1)
    assert {name: row["status"] for name, row in summary(tmp_path / "out").items()} == {
        "y": "ok",
        "a/x": "ok",
        "b/x": "error",
    }


@pytest.mark.slow
def test_a_bad_file_gets_a_row_and_no_input_is_an_error(cli, corpus, tmp_path):
    (corpus / "bad.WAV").write_text("not sound")
    (corpus / "notes.txt").write_text("Recorded in May.\n")
    cli("fit", "td", corpus, "-o", tmp_path / "out", status=1)
    rows = summary(tmp_path / "out")
    assert (
        len(rows) == 4
        and "bad.WAV: The file is damaged" in rows["bad"]["error"]
        and rows["y"]["status"] == "ok"
    )
    assert "No sound" in cli("fit", "td", tmp_path / "out", "-o", tmp_path / "other", status=1)


@pytest.mark.slow
def test_corrected_f0_beside_a_sound_is_used_and_never_overwritten(cli, tmp_path):
    shutil.copy(SOUND, tmp_path / "a.wav")
    before = save_track(tmp_path / "a.PitchTier", *melody(2.99)).read_bytes()
    cli("fit", "momel", tmp_path, "-o", tmp_path, "--resynthesize")
    assert summary(tmp_path, "momel")["a"]["f0_source"].endswith("a.PitchTier")
    assert "would be overwritten" in cli("pitch", tmp_path, "-o", tmp_path, status=1)
    assert (tmp_path / "a.PitchTier").read_bytes() == before
    cli("pitch", tmp_path, "-o", tmp_path / "tracks")
    assert tier_points(tmp_path / "tracks/a.PitchTier")[1] == pytest.approx(
        pyf0.track_pitch(SOUND).only_voiced().hz,
        abs=1e-9,
    )


@pytest.mark.slow
def test_only_what_changed_is_fitted_again_and_outputs_are_not_inputs(cli, corpus):
    cli("fit", "td", corpus, "-o", corpus)
    first = stamps(corpus)
    save_track(corpus / "y.PitchTier", *melody(level=160))
    assert "3 of 3 done (2 by an earlier run)" in cli("fit", "td", corpus, "-o", corpus)
    assert [name for name, stamp in stamps(corpus).items() if stamp != first[name]] == ["y.td.json"]
    (corpus / "a/x.td.PitchTier").unlink()
    assert "(2 by an earlier run)" in cli("fit", "td", corpus, "-o", corpus)
    assert "earlier run" not in cli("fit", "td", corpus, "-o", corpus, "--split")


def test_an_output_that_the_user_edited_is_kept(cli, corpus, tmp_path):
    cli("fit", "td", corpus, "-o", tmp_path / "out")
    (tmp_path / "out/y.td.TextGrid").write_text("hours of work")
    cli("fit", "td", corpus, "-o", tmp_path / "out", "--split")
    assert (tmp_path / "out/y.td.kept-1.TextGrid").read_text() == "hours of work"


@pytest.mark.slow
def test_compare_and_fit_share_a_folder_without_loss_or_stale_files(cli, corpus, tmp_path):
    out = tmp_path / "out"
    cli("compare", corpus, "-o", out, "--models", "td", "--folds", 0)
    (out / "y.td.TextGrid").write_text("hours of work")
    cli("fit", "td", corpus, "-o", out, "--split")
    assert [path.read_text() for path in out.rglob("*kept*")] == ["hours of work"]
    cli("compare", corpus, "-o", out, "--models", "td", "--folds", 0)
    assert len(pyf0.load_fit(out / "y.td.json").parameters["targets"]) == 6
    assert len(pyf0.load_fit(out / "y.comparison.td.json").parameters["targets"]) == 3


@pytest.mark.slow
def test_compare_says_that_it_kept_an_edited_file(cli, corpus, tmp_path):
    call = ("compare", corpus, "-o", tmp_path / "out", "--models=td", "--folds=0")
    cli(*call)
    (tmp_path / "out/y.td.TextGrid").write_text("hours of work")
    assert "was kept as y.td.kept-1.TextGrid" in cli(*call, "--set=td.split=true")


@pytest.mark.slow
def test_without_records_only_outputs_that_differ_are_kept(cli, corpus, tmp_path):
    out = tmp_path / "out"
    cli("fit", "td", corpus, "-o", out)
    shutil.rmtree(out / ".pyf0")
    (out / "y.td.TextGrid").write_text("hours of work")
    cli("fit", "td", corpus, "-o", out)
    assert [path.read_text() for path in out.rglob("[xy].*kept*")] == ["hours of work"]


def test_a_second_refit_keeps_the_edits_to_the_first(cli, corpus, tmp_path):
    out = tmp_path / "out"
    cli("fit", "td", corpus / "y.PitchTier", "-o", out)
    refit = ("refit", out / "y.td.TextGrid", corpus / "y.PitchTier", "-o", out)
    cli(*refit)
    cli(*refit)
    (out / "y.refit.td.TextGrid").write_text("hours of work")
    cli(*refit)
    assert [path.read_text() for path in out.glob("*kept*")] == ["hours of work"]


@pytest.mark.slow
def test_a_killed_run_goes_on_where_it_stopped(cli, tmp_path):
    for number in range(12):
        save_track(tmp_path / f"in/{number}.PitchTier", *take(number, 6))
    arguments = ["fit", "fujisaki", tmp_path / "in", "-o", tmp_path / "out"]
    process = subprocess.Popen([sys.executable, "-m", "pyf0", *arguments, "-j1", "-q"])
    while len(list(tmp_path.glob("out/.pyf0/*/*.record"))) < 2 and process.poll() is None:
        time.sleep(0.01)
    process.kill()
    process.wait()
    assert not (tmp_path / "out/fujisaki.summary.tsv").exists()
    assert "by an earlier run" in cli(*arguments) and len(summary(tmp_path / "out", "fujisaki")) == 12


def misbehave(job):
    if job.name == "crash":
        os.kill(os.getpid(), signal.SIGTERM if sys.platform == "win32" else signal.SIGKILL)
    time.sleep(600 * (job.name == "hang"))
    return job.name


@pytest.mark.slow
def test_a_crash_or_a_hang_costs_one_job(tmp_path):
    jobs = [Job(name, tmp_path / name) for name in ("crash", "one", "hang", "two")]
    crash, one, hang, two = run_all(misbehave, jobs, Workers(jobs=1, timeout=3))
    assert (
        (one, two) == ("one", "two") and "crashed" in crash.message and "No result after 3 s" in hang.message
    )
    with ProcessPoolExecutor(1) as pool:
        crash, one = run_all(misbehave, jobs[:2], Workers(executor=pool))
    assert isinstance(crash, Failure) and one == "one"


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_rows(corpus, tmp_path):
    from dask.distributed import Client

    with Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        remote = pyf0.fit_corpus("td", corpus, tmp_path / "dask", executor=client.get_executor())
    assert (
        remote == pyf0.fit_corpus("td", corpus, tmp_path / "local")
        and [row["status"] for row in remote] == ["ok"] * 3
    )


@pytest.mark.slow
def test_shards_merge_into_the_whole_and_a_missing_one_is_named(cli, corpus, tmp_path):
    cli("fit", "td", corpus, "-o", tmp_path / "whole")
    cli("fit", "td", corpus, "-o", tmp_path / "out", "--shard", "1/2")
    assert "lacks shard 2/2" in cli("merge", tmp_path / "out", status=1)
    cli("fit", "td", corpus, "-o", tmp_path / "out", "--shard", "2/2")
    cli("merge", tmp_path / "out")
    for table in ("summary", "parameters", "contours"):
        whole, merged = (
            sorted(read_table(tmp_path / f"{out}/td.{table}.tsv"), key=str) for out in ("whole", "out")
        )
        assert whole == merged


@pytest.mark.slow
def test_fits_worth_a_look_are_flagged(tmp_path):
    times, hz = melody()
    save_track(tmp_path / "fine.PitchTier", times, hz)
    save_track(tmp_path / "jumps.PitchTier", times, hz * (1 + (abs(times - 0.7) < 0.04)))
    save_track(tmp_path / "sparse.PitchTier", times, hz * (times < 0.15))
    flags = {row["file"]: row["flags"] for row in pyf0.fit_corpus("momel", tmp_path, tmp_path / "out")}
    assert flags == {"fine": "", "jumps": "octave_jumps high_error", "sparse": "little_voicing"}


@pytest.mark.slow
def test_tables_and_syntheses_that_the_user_changed_are_kept(cli, corpus, tmp_path):
    out = tmp_path / "out"
    for call, name in (
        (("fit", "td", corpus, "-o", out), "td.parameters.tsv"),
        (("synth", out / "y.td.json", "-o", out), "y.td.synth.PitchTier"),
        (("compare", corpus, "-o", out, "--models=td", "--folds=0"), "report.html"),
    ):
        cli(*call)
        (out / name).write_text("mine")
        assert "was kept as" in cli(*call) and "was kept as" not in cli(*call)
    assert [path.read_text() for path in out.rglob("*kept*")] == ["mine"] * 3


@pytest.mark.slow
def test_a_prediction_does_not_take_the_place_of_a_fit(cli, corpus, tmp_path):
    out = tmp_path / "out"
    cli("fit", "td", corpus, "-o", out)
    before = [(out / name).read_text() for name in ("y.td.json", "td.summary.tsv")]
    cli("train", "td", corpus, "-o", tmp_path / "m.json", "--labels=word", "--folds=0")
    cli("predict", tmp_path / "m.json", corpus, "-o", out)
    assert [(out / name).read_text() for name in ("y.td.json", "td.summary.tsv")] == before
    assert pyf0.load_fit(out / "y.predicted.td.json").measured is None


@pytest.mark.slow
def test_shards_with_different_settings_are_not_merged(cli, corpus, tmp_path):
    cli("fit", "td", corpus, "-o", tmp_path / "out", "--shard=1/2")
    cli("fit", "td", corpus, "-o", tmp_path / "out", "--shard=2/2", "--split")
    assert "different settings" in cli("merge", tmp_path / "out", status=1)


def test_no_table_is_passed_over_in_silence(cli, corpus, tmp_path):
    frames = "".join(f"'x';{0.01 * n:.2f};{100 + n}\n" for n in range(30))
    (corpus / "smile.csv").write_text("name;tijd;toonhoogte\n" + frames)
    (corpus / "speakers.csv").write_text("name,age\nanna,31\n")
    printed = cli("fit", "am", corpus, "-o", tmp_path / "out", status=1)
    assert "smile.csv: " in printed and "Give --time-column and --f0-column" in printed
    assert f"Skipped {corpus / 'speakers.csv'}" in printed


@pytest.mark.slow
def test_a_recording_and_its_track_in_another_folder_count_once(cli, tmp_path):
    shutil.copy(SOUND, tmp_path)
    cli("pitch", tmp_path, "-o", tmp_path / "f0")
    assert "1 of 1 done" in cli("fit", "am", tmp_path, "-o", tmp_path / "out")
    assert 45 < float(read_table(tmp_path / "out/am.summary.tsv")[0]["pitch_floor"]) < 70


@pytest.mark.slow
def test_a_fit_is_not_refitted_to_its_own_contour(cli, corpus, tmp_path):
    out = tmp_path / "out"
    cli("fit", "td", corpus, "-o", out)
    assert "pyf0's output" in cli("refit", out / "y.td.TextGrid", out / "y.td.PitchTier", "-o", out, status=1)
