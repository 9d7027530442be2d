"""The forms offer the folder that holds a study's work, and a script's call never depends on that offer."""

import shutil

import pytest
from praat_forms import form
from praat_gui import AVAILABLE, TOOLS, praat_on_screen
from support import ROOT, read_table, require

import pyf0
from pyf0.corpus.checking import CheckedFile


@pytest.fixture
def checked(tmp_path, monkeypatch):
    """Two recordings and their output folder, in which young_man is rejected."""
    monkeypatch.setenv("PYF0_RECENT_FOLDERS", str(tmp_path / "recent.json"))
    recordings, out = shutil.copytree(ROOT / "examples/speech", tmp_path / "in"), tmp_path / "Zoë's fits"
    pyf0.fit_corpus("momel", recordings, out, jobs=1)
    file = CheckedFile.open(out, "young_man", "momel")
    file.save(file.work, "rejected")
    return recordings, out


def counted(folder):
    return {row["file"] for row in read_table(folder / "measures.tsv")}


def test_a_script_s_call_is_not_asked_and_uses_only_the_folders_that_it_names(praat, checked, tmp_path):
    fields = {
        "input_folder": checked[0],
        "tier": "words",
        "open_the_page": 0,
        "draw": 0,
        "more_options": "-j 1",
    }
    praat.run(form("summarize", output_folder=tmp_path / "other", **fields))
    assert "young_man" in counted(tmp_path / "other")


def test_the_menu_offers_the_last_folder_and_then_its_verdicts(home, checked, tmp_path, monkeypatch):
    require(AVAILABLE, ", ".join(TOOLS))
    recordings, out = checked
    monkeypatch.setenv("BROWSER", "true")

    def summarize(screen, output, question):
        screen.window("Praat Objects")
        screen.click(*screen.find("New"))
        screen.click(*screen.find("pyf"))
        screen.keys("Right")
        screen.click(*screen.find("Summarize"))
        screen.window("pyf0: Summarize")
        screen.keys("ctrl+a")
        screen.run("xdotool", "type", f"{recordings}\t{output}\t\twords")
        screen.press_ok("pyf0: Summarize")
        screen.window(question)
        screen.shot(question)
        screen.keys("Return")

    with praat_on_screen(home, tmp_path, "") as screen:
        summarize(screen, "", "Use this folder")
        screen.written(out / "summary.html")
        screen.window("Praat Info")
        summarize(screen, tmp_path / "other", "Use your corrections")
        screen.written(tmp_path / "other/summary.html")
    assert len(counted(out)) == 1 and "young_man" not in counted(out)
    assert counted(tmp_path / "other") == counted(out)
