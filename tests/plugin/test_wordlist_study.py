"""From a tone wordlist to tone shapes, checked files and listeners' answers, in Praat with the mouse."""

import pytest
from praat_gui import AVAILABLE, TOOLS, praat_on_screen
from support import read_table, require
from wordlist_walk import WordlistWalk


def shapes(results):
    rows = read_table(results / "tone_numerals.tsv")
    return {(row["speaker"], row["tone"]): row["chao_numerals"] for row in rows}


@pytest.mark.windowed
def test_a_newcomer_finishes_a_study_of_tones(home, tmp_path, monkeypatch):
    require(AVAILABLE, ", ".join(TOOLS))
    monkeypatch.setenv("PYF0_RECENT_FOLDERS", str(tmp_path / "recent.json"))
    monkeypatch.setenv("BROWSER", "true")
    recordings = tmp_path / "examples/tones"
    with praat_on_screen(home, tmp_path, "") as screen:
        walk = WordlistWalk(screen)
        walk.write_examples(recordings.parent)
        results = walk.choose_study(recordings)
        walk.compare()
        before = shapes(results)

        walk.open_editor()
        bridged = walk.shown
        walk.select_creak()
        walk.press("Bridge")
        walk.press("Accept")
        marked = walk.shown
        walk.select_creak()
        walk.mark_pulses(recordings, most=2)
        walk.press("Next")
        rejected = walk.shown
        walk.press("Reject")
        walk.editor.close()
        walk.compare()

        walk.make_listening_test()
        given = walk.listen()

    for found, speaker in ((before, "s1"), (before, "s2"), (shapes(results), "s1")):
        assert [found[speaker, f"tone{tone}"] for tone in "124"] == ["55", "35", "51"]
    assert before["s1", "tone3"] in ("2?3", "2?4")  # all three words creak in their dip

    assert {name[-5:] for name in (bridged, marked, rejected)} == {"tone3"}
    measures = {row["file"]: row for row in read_table(results / "measures.tsv")}
    assert len(measures) == 71 and rejected not in measures
    assert [name for name, row in measures.items() if float(row["drawn_share"])] == [bridged]
    assert [name for name, row in measures.items() if float(row["pulses_share"])] == [marked]
    assert float(measures[bridged]["voiced_share"]) > 0.95
    reviews = {row["file"]: row["review"] for row in read_table(results / "files.tsv")}
    assert [reviews[name] for name in (bridged, marked, rejected)] == ["accepted", "edited", "rejected"]
    to_check = sum("creak" in row["flags"] for name, row in measures.items() if name != bridged)
    assert f"count like the others (creak {to_check}" in (results / "summary.html").read_text("utf-8")

    assert "From the whole recordings, 71 tokens" in (results / "summarize.methods.txt").read_text("utf-8")

    answers = read_table(results / "identification_s1_ma_tone1_to_s1_ma_tone2/answers.tsv")
    assert [row["response"] for row in answers] == given
    assert sorted(int(row["step"]) for row in answers) == sorted([*range(1, 8)] * (len(given) // 7))
