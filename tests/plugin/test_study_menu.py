"""The menu Study a folder: what it asks, what it runs, and that it never passes over the user's work."""

import shutil

import numpy as np
import pytest
from praat_forms import command
from praat_gui import AVAILABLE, TOOLS, praat_on_screen
from study_answers import answered, comments, from_menu
from support import ROOT, read_table, require, sounds_with_texts

import pyf0
from pyf0.commands.study_menu.choosing import choose_study
from pyf0.corpus.checking import CheckedFile
from pyf0.corpus.chosen_study import last_study, stored_study
from pyf0.fitting.editing.track_edits import octave_moved
from pyf0.praat.mono import make_sound
from pyf0.praat.sounds import write_wav

COMPARE = "Compare conditions"
NO_PAGE = {"Open the page of results": False}


@pytest.fixture(autouse=True)
def _no_study_yet(tmp_path, monkeypatch):
    monkeypatch.setenv("PYF0_RECENT_FOLDERS", str(tmp_path / "recent.json"))
    monkeypatch.setenv("BROWSER", "true")


def write_track(path, hz):
    path.parent.mkdir(parents=True, exist_ok=True)
    times = np.arange(0, 0.5, 0.01)
    track = np.column_stack([times, hz * 2 ** (times / 12)])
    np.savetxt(f"{path}.csv", track, "%.4f", ",", header="time_s,f0_hz", comments="")


@pytest.fixture
def tones(tmp_path):
    """Two speakers' folders, in which tone 1 lies 3 semitones above tone 2."""
    for speaker, hz in (("Zoë B", 200), ("li", 100)):
        for number, word in enumerate(("ma", "yi")):
            write_track(tmp_path / f"list/{speaker}/{word}1", (hz + number) * 2 ** (3 / 12))
            write_track(tmp_path / f"list/{speaker}/{word}2", hz + number)
    return tmp_path / "list"


@pytest.fixture
def checked(tmp_path):
    """Two recordings and their output folder, in which young_man is rejected."""
    recordings, out = shutil.copytree(ROOT / "examples/speech", tmp_path / "in"), tmp_path / "Zoë's fits"
    pyf0.fit_corpus("momel", recordings, out, jobs=1)
    file = CheckedFile.open(out, "young_man", "momel")
    file.save(file.work, "rejected")
    return recordings, out


def counted(folder):
    return {row["file"] for row in read_table(folder / "measures.tsv")}


@pytest.mark.slow
def test_the_defaults_give_each_speaker_s_tones_and_say_where_they_are(tones):
    result, windows = from_menu("summarize", "summarize", tones, (COMPARE, NO_PAGE))
    results = tones.with_name("list_results")
    assert "speaker = li,  item = yi,  tone = 2" in comments(windows["Is this right?"])
    rows = [row for row in read_table(results / "differences.tsv") if row["factor"] == "tone"]
    assert {row["speaker"] for row in rows} == {"Zoë B", "li"}
    assert [abs(float(row["difference_st"])) for row in rows] == pytest.approx([3] * len(rows), abs=0.01)
    assert (results / "means.pdf").exists() and str(results) in result.report[0]


def test_a_study_is_asked_for_once_and_takes_in_new_recordings(tones):
    answered(choose_study, tones, ("What do the names say?", {"Part 2": "the focus"}))
    write_track(tones / "li/lu2", 100)
    _, windows = from_menu("fit", "folder", ("Fit a model", {"Model": "MOMEL"}))
    assert list(windows) == ["Fit a model"]
    rows = {row["file"]: row for row in read_table(tones.with_name("list_results") / "momel.summary.tsv")}
    assert (rows["li/lu2"]["item"], rows["li/lu2"]["focus"]) == ("lu", "2")


def test_names_that_split_anew_are_asked_about_again(tones):
    answered(choose_study, tones)
    for path in list(tones.rglob("*.csv")):
        path.rename(path.with_name(f"day_{path.name}"))
    _, windows = from_menu("fit", "folder", ("Fit a model", {}), ("Fit a model", {"Model": "MOMEL"}))
    assert "Is this right?" in windows and last_study().conditions["tone"][:2] == ["1", "2"]


def test_a_study_moves_with_its_results_and_shares_them_with_no_other(tones, tmp_path):
    answered(choose_study, tones)
    other = shutil.copytree(tones, tmp_path / "other")
    elsewhere = ("Is this right?", {"Put the results elsewhere": True})
    _, windows = answered(
        choose_study, other, elsewhere, tmp_path / "list_results", elsewhere, tmp_path / "new"
    )
    assert (
        stored_study(tmp_path / "list_results").recordings == tones
        and last_study().results == tmp_path / "new"
    )
    (tmp_path / "moved").mkdir()
    for name in ("list", "list_results"):
        (tmp_path / name).rename(tmp_path / "moved" / name)
    assert stored_study(tmp_path / "moved/list_results").recordings == tmp_path / "moved/list"


def test_another_known_study_opens_without_questions(tones, tmp_path):
    answered(choose_study, tones)
    answered(choose_study, shutil.copytree(tones, tmp_path / "other"))
    other = ("Fit a model", {"button": "Other study..."})
    _, windows = from_menu("fit", "folder", other, tones, ("Fit a model", {"Model": "MOMEL"}))
    assert list(windows) == ["Fit a model"] and (tmp_path / "list_results/momel.summary.tsv").exists()


def test_the_stored_sample_opens():
    study = stored_study(ROOT / "tests/stored/study-1")
    assert (study.language, study.sentences.name, study.roles["Part 1"]) == (
        "English",
        "sentences.txt",
        "item",
    )


@pytest.mark.slow
def test_corrections_are_found_and_those_elsewhere_are_offered(checked, tmp_path):
    recordings, out = checked
    assert answered(choose_study, recordings)[0].results == out
    answered(
        choose_study, recordings, ("Is this right?", {"Put the results elsewhere": True}), tmp_path / "other"
    )
    _, windows = from_menu(
        "summarize", "summarize", (COMPARE, NO_PAGE | {"A line for each": "nothing: one line for all"})
    )
    assert str(out) in comments(windows["Use your corrections?"])
    assert counted(tmp_path / "other") == {"cold_hearted"}


@pytest.mark.slow
def test_a_script_s_call_uses_only_the_folders_that_it_names(praat, checked, tmp_path):
    answered(choose_study, checked[0])
    praat.run(command("summarize", f'"{checked[0]}" -o "{tmp_path}/other" --tier words -j 1'))
    assert "young_man" in counted(tmp_path / "other")


@pytest.mark.slow
def test_every_command_runs_on_sounds_with_texts(tmp_path):
    recordings, results = sounds_with_texts(tmp_path / "in"), tmp_path / "in_results"
    from_menu("align", "align_folder", recordings, ("Choose a study", {"Language": "English"}))
    from_menu("summarize", "summarize", (COMPARE, NO_PAGE | {"Measure": "each word"}))
    assert len(read_table(results / "measures.tsv")) == 22
    from_menu("annotate", "annotate_folder")
    from_menu("summarize", "summarize", (COMPARE, NO_PAGE))
    assert {row["tone_role"] for row in read_table(results / "tone_measures.tsv")} == {"nuclear"}
    assert (results / "alignment.pdf").exists()
    from_menu(
        "compare",
        "compare_folder",
        ("Compare models", {"More options": "--models qta --folds 0 --no-figures"}),
    )
    assert [row["alignment"] for row in read_table(results / "comparison.tsv")] == ["unchecked"] * 2
    trained, _ = from_menu("train", "train", ("Train a model", {"Model": "Target approximation (qTA)"}))
    assert "in 2 files" in trained.report[0]


@pytest.mark.slow
def test_a_listening_test_has_the_corrected_track(tmp_path):
    (tmp_path / "in").mkdir()
    for name, hz in (("ma_tone1", 150), ("ma_tone3", 100)):
        times = np.arange(8000) / 16000
        write_wav(make_sound(0.6 * ((times * hz) % 1 - 0.5), 16000), tmp_path / f"in/{name}.wav")
    from_menu("fit", "folder", tmp_path / "in", ("Fit a model", {"Model": "MOMEL"}))
    file = CheckedFile.open(tmp_path / "in_results", "ma_tone3", "momel")
    file.save(octave_moved(file.work, 0, 0.5, 1), "accepted")
    _, windows = from_menu("continuum", "listening_test", ("What the listeners do", {"Number of steps": "3"}))
    assert "tone1,tone3" in [getattr(row, "default", "") for row in windows["What the listeners do"].rows]
    last = sorted((tmp_path / "in_results/identification_ma_tone1_to_ma_tone3").rglob("*.PitchTier"))[-1]
    assert np.median(pyf0.fit("momel", last).measured.hz) == pytest.approx(200, rel=0.02)


def test_the_windows_take_a_newcomer_to_a_figure(home, tones, tmp_path):
    require(AVAILABLE, ", ".join(TOOLS))
    with praat_on_screen(home, tmp_path, "") as screen:
        screen.window("Praat Objects")
        screen.choose("Open", "pyf", "Compare conditions")
        screen.choose_path("Choose the folder of recordings", tones)
        for title in (
            "pyf0: Choose a study",
            "What do the names say",
            "Is this right",
            "pyf0: Compare conditions",
        ):
            screen.press_first(title)
        screen.window("Praat Info")
    assert len(counted(tmp_path / "list_results")) == 8
    assert (tmp_path / "list_results/means.pdf").exists()


@pytest.mark.slow
def test_recordings_with_no_named_speaker_share_a_voice_s_constants(tmp_path):
    recordings = shutil.copytree(ROOT / "examples/speech", tmp_path / "in")
    from_menu("fit", "folder", recordings, ("Fit a model", {"Model": "INTSINT"}))
    assert [row["n_files"] for row in read_table(tmp_path / "in_results/intsint.speakers.tsv")] == ["2"]
