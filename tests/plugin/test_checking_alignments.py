"""Check alignments, in Praat's real windows."""

import json

import pytest
from praat_forms import checking
from praat_gui import AVAILABLE, TOOLS, praat_on_screen
from support import read_table, require, sounds_with_texts

pytestmark = pytest.mark.slow
WINDOW = "pyf0: Check alignments"


def test_changes_and_verdicts_are_saved_and_reach_the_tables(home, tmp_path, cli):
    require(AVAILABLE, ", ".join(TOOLS))
    corpus, out = sounds_with_texts(tmp_path / "in"), tmp_path / "out"
    (corpus / "young_man.txt").write_text("Please pack six big boxes with sticky biscuits quickly")
    cli("fit", "qta", corpus, "-o", out, "-j", 1, "--language", "en")
    script = checking(home, out, alignments=True)
    with praat_on_screen(home, tmp_path, script) as screen:
        screen.window("TextGrid young_man")  # the worst comes first
        screen.window(WINDOW)
        screen.shot("first")
        screen.click_at(WINDOW, 0.88, -35)  # Accept, next
        screen.click_at("TextGrid cold_hearted", 0.5, 0.62)
        screen.keys("End", "x", "y", "z")
        screen.shot("second")
        screen.click_at(WINDOW, 0.7, -35)  # Next
        screen.window("Praat Info")
        assert screen.find("1 edited")
    assert "xyz" in json.loads((out / "corrections/cold_hearted.labels.json").read_bytes())["textgrid"]
    states = {row["file"]: row["alignment"] for row in read_table(out / "qta.summary.tsv")}
    assert states == {"cold_hearted": "edited", "young_man": "accepted"}
