"""What is remembered of the folders that a user works in."""

import os
import shutil
from pathlib import Path

import pytest
from support import ROOT

import pyf0
from pyf0.corpus import recent_folders
from pyf0.corpus.checking import CheckedFile
from pyf0.corpus.recent_folders import last_checked_folder, last_output, remember_output


@pytest.fixture
def recordings(tmp_path, monkeypatch):
    monkeypatch.setenv("PYF0_RECENT_FOLDERS", str(tmp_path / "state/recent.json"))
    return shutil.copytree(ROOT / "examples/speech", tmp_path / "study/anna")


def reject(output, name, at):
    file = CheckedFile.open(output, name, "momel")
    file.save(file.work, "rejected")
    os.utime(output / f"corrections/{name}.momel.check.json", (at, at))


@pytest.mark.slow
def test_each_command_s_folder_is_remembered_for_its_own_recordings(recordings, tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, command in {
        "fits": ["fit", "momel", *recordings.glob("*.wav")],
        "tracks": ["pitch", "study/anna"],
        "compared": ["compare", recordings, "--models", "momel,intsint"],
        "means": ["summarize", recordings, "--tier", "words"],
    }.items():
        cli(*command, "-o", folder, "-j", 1)
        assert last_output(recordings) == tmp_path / folder
    assert last_output(recordings.parent) is None
    shutil.rmtree("means")
    assert last_output(recordings) == tmp_path / "compared"


@pytest.mark.slow
def test_the_latest_checking_is_found_behind_later_runs_and_never_put_before_newer_work(recordings, tmp_path):
    first, copy, other = tmp_path / "first", tmp_path / "copy", tmp_path / "other"
    pyf0.fit_corpus("momel", recordings, first, jobs=1)
    assert last_checked_folder(recordings, other) is None
    reject(first, "young_man", at=1e9)
    remember_output(other, [recordings])
    assert last_checked_folder(recordings, other) == last_checked_folder(recordings.parent, other) == first
    assert last_checked_folder(recordings, first) is None
    assert last_checked_folder(ROOT / "examples", other) is None

    shutil.copytree(first, copy)
    reject(copy, "cold_hearted", at=1.1e9)
    assert last_checked_folder(recordings, copy) is None


def test_a_value_changed_in_a_fit_s_textgrid_counts_as_work(recordings, tmp_path):
    pyf0.fit_corpus("momel", recordings / "young_man.wav", tmp_path / "fits", jobs=1)
    grid = tmp_path / "fits/young_man.momel.TextGrid"
    before, mark, after = grid.read_text().rpartition('mark = "')
    grid.write_text(before + mark + "333" + after[after.index('"') :])
    assert last_checked_folder(recordings, tmp_path / "other") == tmp_path / "fits"


@pytest.mark.parametrize(
    "text", ["", "[1]", '{"format": "pyf0 recent folders", "format_version": 1, "uses": [3]}']
)
def test_a_spoilt_list_is_begun_anew(recordings, tmp_path, text):
    (tmp_path / "state").mkdir()
    (tmp_path / "state/recent.json").write_text(text)
    assert last_output(recordings) is None
    remember_output(tmp_path, [recordings])
    assert last_output(recordings) == tmp_path


def test_a_run_succeeds_where_nothing_can_be_remembered(recordings, tmp_path, cli):
    (tmp_path / "state").write_text("a file, where the folder should be")
    cli("fit", "momel", recordings / "young_man.wav", "-o", tmp_path / "out")
    assert last_output(recordings) is None


def test_the_stored_list_opens(monkeypatch):
    monkeypatch.setenv("PYF0_RECENT_FOLDERS", str(ROOT / "tests/stored/recent-folders-1.json"))
    assert recent_folders._uses() == [(Path("/study/recordings"), Path("/study/résultats"))]
