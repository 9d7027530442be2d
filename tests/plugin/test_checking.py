"""Checking a corpus with real keys, and with a Praat that is killed midway."""

import shutil
import time

import numpy as np
import pytest
from editor_driver import Editor
from praat_forms import checking
from praat_gui import AVAILABLE, TOOLS, praat_on_screen, wait_for
from support import ROOT, melody, read_table, require, save_track

import pyf0
from pyf0.corpus.output_folder import OutputFolder
from pyf0.plugin.editor.checking import check_folder


def test_work_survives_a_killed_praat_and_checking_resumes(home, tmp_path):
    require(AVAILABLE, ", ".join(TOOLS))
    corpus, out = shutil.copytree(ROOT / "examples/speech", tmp_path / "in"), tmp_path / "out"
    originals = {path: path.read_bytes() for path in corpus.iterdir()}
    rows = pyf0.fit_corpus("fujisaki", corpus, out, jobs=1)
    worst, best = sorted(rows, key=lambda row: (-len(row["flags"].split()), -row["rmse_st"]))
    script = checking(home, out)

    def told(row):
        return next(each for each in read_table(out / "fujisaki.summary.tsv") if each["file"] == row["file"])

    with praat_on_screen(home, tmp_path, script) as screen:
        screen.window("pyf0 checking")
        screen.find("1 of 2")
        screen.keys("j")
        screen.find("2 of 2")
        screen.keys("Right")  # raises Fb
        wait_for((out / f"corrections/{best['file']}.fujisaki.check.json").exists, "the saved edit")
        screen.shot("edited")
    wait_for(lambda: told(best)["review"] == "edited", "the tables, after Praat was killed")
    edited_fb = float(told(best)["fb"])
    assert told(worst)["review"] == "rejected" and edited_fb > best["fb"] + 0.1

    with praat_on_screen(home, tmp_path, script) as screen:
        screen.window("pyf0 checking")
        screen.find("2 of 2, edited")
        screen.keys("g")
        screen.find("This is the last")
        screen.keys("less")
        screen.find("1 of 2, rejected")
        screen.keys("q")
        screen.window("Praat Info")
        screen.find("1 accepted, 1 rejected")
    assert told(best)["review"] == "accepted" and float(told(best)["fb"]) == pytest.approx(edited_fb)
    assert {path: path.read_bytes() for path in corpus.iterdir()} == originals


def test_an_accepted_fit_follows_its_corrected_track_while_the_window_is_open(home, tmp_path):
    require(AVAILABLE, ", ".join(TOOLS))
    times, out = np.arange(0, 2, 0.01), tmp_path / "out"
    track = np.column_stack([times, 100 + 10 * np.sin(4 * times)])
    np.savetxt(tmp_path / "halved.csv", track, "%.4f", ",", header="time_s,f0_hz", comments="")
    pyf0.fit_corpus("momel", tmp_path / "halved.csv", out, jobs=1)
    script = checking(home, out)

    def told():
        return read_table(out / "momel.summary.tsv")[0]

    with praat_on_screen(home, tmp_path, script) as screen:
        screen.window("pyf0 checking")
        screen.find("1 of 1")
        screen.click_at("pyf0 checking", 0.37, 0.427)  # on the dots, which selects them all
        with OutputFolder.locked(out):  # the update that the pause starts cannot end, yet keys are answered
            screen.keys("asterisk")  # an octave up
            screen.find("1 of 1, edited")
            time.sleep(3)
            screen.keys("g")
            screen.find("1 of 1, accepted")
        wait_for(lambda: told()["review"] == "accepted", "the tables, in a pause")
        screen.shot("accepted")
    assert told()["edited"] == "track" and float(told()["rmse_st"]) < 0.3
    targets = [float(row["hz"]) for row in read_table(out / "momel.parameters.tsv")]
    assert max(targets) == pytest.approx(220, abs=4) and min(targets) == pytest.approx(180, abs=4)


def test_a_problem_in_a_pause_is_told_with_the_next_file_and_the_update_is_tried_again(
    no_editor_server, tmp_path
):
    corpus, out = shutil.copytree(ROOT / "examples/speech", tmp_path / "in"), tmp_path / "out"
    pyf0.fit_corpus("momel", corpus, out, jobs=1)
    editor = Editor(tmp_path, command=check_folder, words=[str(out), "1"]).keys("j")

    def reviews_after_a_pause():
        session = editor.session
        session.extension.when_idle()
        session.save()
        return sorted(row["review"] for row in read_table(out / "momel.summary.tsv"))

    away = corpus.rename(tmp_path / "unplugged")
    assert reviews_after_a_pause() == ["unchecked", "unchecked"]
    assert "The momel tables lack the corrections of" in editor.keys("<").message
    away.rename(corpus)
    assert reviews_after_a_pause() == ["rejected", "unchecked"]
    assert "lack" not in editor.keys(">").message


def test_a_corrected_track_is_said_to_get_a_new_fit(no_editor_server, tmp_path):
    pyf0.fit_corpus("momel", save_track(tmp_path / "a.PitchTier", *melody()), tmp_path / "out", jobs=1)
    editor = Editor(tmp_path, command=check_folder, words=[str(tmp_path / "out"), ""])
    assert (
        "The tables get a new fit" in editor.click(0.2, "wave").click(0.4, "wave", "shift").keys("v").message
    )
