"""A newcomer's study of peak alignment in real Praat, as docs/guide/questions.md tells it."""

import pytest
from praat_gui import AVAILABLE, TOOLS, praat_on_screen
from questions_walk import walk
from support import read_table, require

from pyf0.example_data.questions import PEAK_DELAYS


@pytest.mark.windowed
def test_the_mouse_alone_leads_from_recordings_to_peak_alignment(home, tmp_path, monkeypatch):
    require(AVAILABLE, ", ".join(TOOLS))
    monkeypatch.setenv("BROWSER", "true")  # a real one would cover Praat, and outlive the test
    monkeypatch.setenv("PYF0_RECENT_FOLDERS", str(tmp_path / "recent.json"))
    with praat_on_screen(home, tmp_path, "") as screen:
        results, name, peak = walk(screen, tmp_path / "practice")
        assert not screen.windows("^Message$")

    accents = {row["file"]: row for row in read_table(results / "tone_measures.tsv")}
    corrected = accents.pop(name)
    assert [corrected[column] for column in ("tone", "source", "h_source", "review")] == [
        *("L+H*", "user", "user", "accepted")
    ]
    assert float(corrected["h_time"]) == pytest.approx(peak, abs=0.006)
    assert len(accents) == 47
    assert {(row["source"], row["h_source"]) for row in accents.values()} == {("automatic", "automatic")}

    differences = {row["measure"]: row for row in read_table(results / "tone_differences.tsv")}
    delay, planted = differences["h_delay_ms"], 1000 * (PEAK_DELAYS["statement"] - PEAK_DELAYS["question"])
    assert (delay["type"], delay["versus"]) == ("statement", "question")
    assert float(delay["difference"]) == pytest.approx(planted, abs=12) and float(delay["high"]) < 0
    assert (results / "alignment.pdf").read_bytes().startswith(b"%PDF")
    assert "48 tokens of 6 speakers" in (results / "summarize.methods.txt").read_text(encoding="utf-8")
