"""Checking a folder that has no fit: a corrected track and a verdict reach every command."""

import shutil

import numpy as np
import parselmouth
import pytest
from editor_driver import Editor
from parselmouth.praat import call
from support import ROOT, SOUND, read_table, save_track

import pyf0
from pyf0.commands.questions import Asker, Unanswered
from pyf0.corpus.checking import CheckedFile
from pyf0.plugin.editor.checking import check_folder
from pyf0.plugin.editor.folder_choice import files_of

pytestmark = [
    pytest.mark.usefixtures("no_editor_server"),
    pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning"),
    pytest.mark.slow,
]
TIMES = np.arange(0.005, 1, 0.01)
LEVELS = {"a": 200, "b": 204, "c": 196, "d": 202, "e": 198, "halved": 100}  # Hz


@pytest.fixture
def corpus(tmp_path):
    for name, hz in LEVELS.items():
        save_track(tmp_path / f"in/{name}.PitchTier", TIMES, hz * (1 + 0.02 * np.sin(5 * TIMES)))
    return tmp_path / "in"


def read_pitch_tier(path):
    """Returns its times."""
    tier = parselmouth.read(str(path))
    numbers = range(1, call(tier, "Get number of points") + 1)
    return np.array([call(tier, "Get time from index", number) for number in numbers])


def checking(out, start="", run=""):
    asker = Asker([{"run": run}] if run else [])
    return Editor(out.parent, command=check_folder, words=[str(out), start], asker=asker)


def summarized(corpus, out):
    """Returns each counted file's mean F0."""
    pyf0.summarize(corpus, out, speakers="one", jobs=1)
    rows = read_table(out / "contours.tsv")
    names = {row["file"] for row in rows}
    return {name: np.mean([float(row["hz"]) for row in rows if row["file"] == name]) for name in names}


def test_after_a_study_the_worst_is_corrected_and_a_rejected_one_leaves_the_means(corpus, tmp_path):
    out = tmp_path / "out"
    summarized(corpus, out)
    editor = checking(out)
    assert editor.session.view.title == "1 of 6, unchecked: halved"
    editor.click(0.5, "f0", hz=101).press("Octave up").press("Accept").press("Reject")
    assert [(entry.name, entry.review) for entry in files_of(out, "summarize")[0][:3]] == [
        ("halved", "accepted"),
        ("a", "rejected"),
        ("b", "unchecked"),
    ]
    means = summarized(corpus, out)
    assert "a" not in means and means["halved"] == pytest.approx(200, rel=0.02)
    reviews = {row["file"]: row["review"] for row in pyf0.fit_corpus("momel", corpus, out, jobs=1)}
    assert (reviews["a"], reviews["halved"]) == ("rejected", "edited")  # no fit was accepted

    file = CheckedFile.open(out, "a", "momel")
    file.save(file.work, "accepted")
    assert "a" in summarized(corpus, out)


def test_a_verdict_is_taken_back(corpus, tmp_path):
    out = tmp_path / "out"
    summarized(corpus, out)
    checking(out, "a").keys("j<#")
    assert not list((out / "corrections").iterdir())


def test_a_verdict_does_not_pass_to_another_take(corpus, tmp_path):
    out = tmp_path / "out"
    summarized(corpus, out)
    checking(out, "a").keys("jj")
    save_track(corpus / "a.PitchTier", TIMES, 180 + 50 * TIMES)
    save_track(corpus / "b.PitchTier", TIMES, 204.1 * (1 + 0.02 * np.sin(5 * TIMES)))  # only saved anew
    assert {"a", "b"} & set(summarized(corpus, out)) == {"a"}


def test_a_stored_verdict_of_version_1_is_read(corpus, tmp_path):
    shutil.copytree(ROOT / "tests/stored/verdict-1", tmp_path / "out/corrections")
    assert set(LEVELS) - set(summarized(corpus, tmp_path / "out")) == {"a"}


def test_the_tracks_of_pitch_follow_a_correction(tmp_path):
    out = tmp_path / "out"
    pyf0.track_corpus(SOUND, out, jobs=1)
    editor = checking(out).click(1.0, "wave").click(2.0, "wave", "shift").press("Unvoice")
    editor.press("Accept").press("Close")
    (row,) = read_table(out / "pitch.summary.tsv")
    assert (row["review"], row["edited"]) == ("accepted", "track")
    times = read_pitch_tier(out / f"{SOUND.stem}.PitchTier")
    assert times.min() < 1 and times.max() > 2 and not ((times > 1) & (times < 2)).any()


def test_a_rejected_fit_is_not_overruled_from_the_pitch_alone_and_the_tab_stays(corpus, tmp_path):
    out = tmp_path / "out"
    summarized(corpus, out)
    pyf0.fit_corpus("momel", corpus, out, jobs=1)
    with pytest.raises(Unanswered) as question:
        checking(out)
    assert list(question.value.asked.rows[0].choices.values()) == ["momel", "summarize"]
    editor = checking(out, "a", "momel").press("Pitch").keys("j")
    assert editor.session.view.tab == "Pitch"
    assert "You rejected its momel fit" in checking(out, "a", "summarize").keys("g").message


def test_a_recording_is_rejected_after_a_comparison_of_models(corpus, tmp_path):
    out = tmp_path / "out"
    pyf0.compare_corpus(corpus, out, models=["momel", "intsint"], jobs=1)
    checking(out, "a").keys("j")
    assert "a" not in summarized(corpus, out)
