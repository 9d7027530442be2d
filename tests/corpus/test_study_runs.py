"""Shards, runs side by side, and going on after a stop or damage."""

import hashlib
import os
import shutil
import subprocess
import sys
import time
from collections import Counter
from types import SimpleNamespace

import pytest
from study_folders import (
    visible_files,
    watching_files,
)

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")


# Shards


def test_merge_refuses_shards_of_two_lists_of_files(cli, study):
    study.fit(shard="1/2")
    study.record("0")
    study.fit(shard="2/2")
    assert "1/2" in cli("merge", study.out, status=1)
    assert not (study.out / "td.summary.tsv").exists()
    study.fit(shard="1/2")
    cli("merge", study.out)
    assert study.tables() == study.fresh().tables()


def test_old_shards_do_not_overwrite_newer_tables(cli, study):
    for shard in ("1/2", "2/2"):
        study.fit(shard=shard)
    study.record("d")
    study.fit(split=True)
    newer = study.tables()
    cli("merge", study.out)
    assert study.tables() == newer


def test_a_copy_in_another_shard_counts_once(cli, study):
    study.copy("a", "a2")
    for shard in ("2/2", "1/2"):
        study.fit(shard=shard)
    cli("merge", study.out)
    assert study.column("status")["a2"] == "copy" and study.tables() == study.fresh().tables()


# Runs side by side


@pytest.fixture
def start(study, hold):
    """Starts `pyf0 fit` on the study in another process. The model "slow" waits at the recording "long"."""
    processes = []

    def run(*arguments):
        command = [sys.executable, "-m", "pyf0", "fit", *arguments, study.recordings, "-o", study.out, "-j1"]
        processes.append(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE))
        return processes[-1]

    study.record("long")
    yield run
    hold.unlink(missing_ok=True)
    for process in processes:
        process.communicate(timeout=120)


def wait_until_held(process, hold):
    while not hold.with_name("pid").exists():
        assert process.poll() is None
        time.sleep(0.02)


@pytest.mark.slow
def test_a_second_run_waits_for_the_first(study, start, hold):
    first = start("slow", "--contour-points=2")
    wait_until_held(first, hold)
    second = start("slow", "--contour-points=3")
    assert any(b"wait" in line.lower() for line in second.stderr)
    assert second.poll() is None
    hold.unlink()
    assert (first.wait(120), second.wait(120)) == (0, 0)
    assert Counter(row["file"] for row in study.tables("slow")["contours"]) == dict.fromkeys(
        study.summary("slow"), 9
    )
    assert not study.kept()


@pytest.mark.slow
def test_shards_run_side_by_side(study, start, hold):
    held = start("slow", "--shard=2/2")
    wait_until_held(held, hold)
    assert start("slow", "--shard=1/2").wait(120) == 0 and held.poll() is None
    hold.unlink()
    assert held.wait(120) == 0
    subprocess.run([sys.executable, "-m", "pyf0", "merge", study.out], check=True, capture_output=True)
    assert study.column("status", "slow") == dict.fromkeys(["a", "b", "c", "long"], "ok")


# Going on


@pytest.mark.parametrize("name", ["a.td.json", "a.td.PitchTier", "a.td.TextGrid", "td.parameters.tsv"])
def test_an_output_cut_to_nothing_is_made_again(fitted, name):
    before = visible_files(fitted.out)
    (fitted.out / name).write_bytes(b"")
    fitted.fit()
    assert visible_files(fitted.out) == before


def test_half_replaced_outputs_go_when_their_recording_is_renamed(fitted):
    def stop(action, path):
        if action == "os.rename" and path.name == "a.td.TextGrid":
            raise KeyboardInterrupt

    with watching_files(stop), pytest.raises(KeyboardInterrupt):
        fitted.fit(split=True)
    fitted.rename("a", "x")
    fitted.fit()
    assert not list(fitted.out.glob("a.*"))


def test_the_corrections_outlive_the_hidden_folder(fitted):
    height = fitted.edit("a")
    shutil.rmtree(fitted.out / ".pyf0")
    fitted.fit()
    assert fitted.height("a") == pytest.approx(height)


def test_an_unchanged_file_is_hashed_only_once(study, monkeypatch):
    hashed, sha256 = [], hashlib.sha256

    def noting(*start):
        digest = sha256(*start)
        return SimpleNamespace(
            update=lambda data: (hashed.append(bytes(data)), digest.update(data)), hexdigest=digest.hexdigest
        )

    for path in study.recordings.iterdir():
        os.utime(path, (1e9, 1e9))  # a file that was written this instant may still be changing
    monkeypatch.setattr(hashlib, "sha256", noting)
    study.fit()
    study.fit()
    study.fit(split=True)
    assert [hashed.count(study.path(name).read_bytes()) for name in "abc"] == [1, 1, 1]
