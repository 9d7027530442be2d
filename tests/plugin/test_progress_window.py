"""Long work under Praat: the progress window, its Stop button, and a Praat that is killed."""

import psutil
import pytest
from editor_driver import Editor
from praat_gui import AVAILABLE, TOOLS, praat_on_screen, wait_for
from support import melody, require, save_track

import pyf0
from pyf0.plugin.caller import is_running
from pyf0.plugin.progress_window import TITLE, ProgressText, text_for
from pyf0.runtime.progress import Report


@pytest.fixture
def read_long(tmp_path):
    return f'Read from file: "{save_track(tmp_path / "long.PitchTier", *melody())}"\n'


def family_at_work(tmp_path):
    """The Python that fits, and its progress window."""
    pid = wait_for(lambda: (tmp_path / "pid").exists() and (tmp_path / "pid").read_text(), "the fit")
    (tmp_path / "pid").unlink()
    work = psutil.Process(int(pid))
    return [work, *wait_for(work.children, "the progress window")]


def wait_until_gone(processes):
    wait_for(lambda: not any(map(is_running, processes)), "the processes to end")


def test_the_window_says_how_far_and_how_long():
    shown = text_for(Report("Fitting", 10, 40, "files", 30, "story"), 3725)
    assert shown == ProgressText(
        "Fitting: 10 of 40 files", 0.25, "story", "1:02:05 so far, about 1:30 left of this step"
    )


def test_stop_leaves_all_as_it_was_even_if_python_is_deaf(hold, home, tmp_path, read_long):
    require(AVAILABLE, ", ".join(TOOLS))
    notes, deaf = tmp_path / "notes", tmp_path / "deaf"
    script = f"""writeInfo: "mine"
        {read_long}
        for attempt to 2
            nocheck runScript: "{home}/.praat-dir/plugin_pyf0/fit.praat", "slow", ""
            chosen$ = selected$ ()
            select all
            appendFileLine: "{notes}", chosen$, " ", numberOfSelected (), " ", info$ ()
        endfor
        """
    with praat_on_screen(home, tmp_path, script) as screen:
        for is_deaf in (False, True):
            screen.wait_for(lambda: screen.windows(TITLE), "the window")
            family = family_at_work(tmp_path)
            if is_deaf:
                deaf.touch()
            screen.click_at(TITLE, 0.88, -28)
            wait_until_gone(family)
        screen.wait_for(lambda: len(notes.read_text().splitlines()) == 2, "the script's end")
        assert not screen.windows(TITLE)
    assert notes.read_text().splitlines() == ["PitchTier long 1 mine"] * 2
    assert not list(home.glob("*pyf0*"))


@pytest.mark.parametrize("praat", ["program"], indirect=True)
def test_python_ends_and_tidies_up_when_praat_is_killed(hold, praat, tmp_path, read_long):
    process = praat.start(read_long + 'runScript: plugin$ + "fit.praat", "slow", ""')
    family = family_at_work(tmp_path)
    assert family[1].cmdline()[-1] == "unseen" and list(praat.home.glob("pyf0-*"))
    process.kill()
    process.communicate()
    wait_until_gone(family)
    assert not list(praat.home.glob("pyf0-*")) and not list(tmp_path.glob(".*partial"))


def test_a_stopped_refit_leaves_the_editor_open_with_its_work(no_editor_server, tmp_path, monkeypatch):
    def stopped(*_):
        raise KeyboardInterrupt

    track = save_track(tmp_path / "a.PitchTier", *melody())
    pyf0.save_fit(pyf0.fit("momel", track), tmp_path / "a.TextGrid")
    editor = Editor(tmp_path, track, tmp_path / "a.TextGrid")
    before = editor.session.work.fit.parameters
    monkeypatch.setattr("pyf0.fitting.editing.refitting.refitted", stopped)
    session = editor.keys("e").session
    assert session.view.message.startswith("Stopped") and session.work.fit.parameters == before


def test_a_stopped_opening_leaves_no_folder(no_editor_server, tmp_path, monkeypatch):
    def stopped(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("pyf0.plugin.editor.session._source", stopped)
    with pytest.raises(KeyboardInterrupt):
        Editor(tmp_path, save_track(tmp_path / "a.PitchTier", *melody()))
    assert not list(no_editor_server.iterdir())
