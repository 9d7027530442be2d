"""The editor in Praat's real Demo window, driven by mouse and keys."""

import numpy as np
import pytest
from praat_gui import AVAILABLE, TOOLS, praat_on_screen, wait_for
from support import GRID, SOUND, require, save_track

import pyf0
from pyf0.plugin.editor.geometry import LEFT, RIGHT

TITLE = "pyf0 editor"


@pytest.fixture(autouse=True)
def tools():
    require(AVAILABLE, ", ".join(TOOLS))


def objects_after(screen, folder, saving=""):
    """The names in the Objects window, once the editor's window has gone."""
    screen.wait_for(lambda: not screen.windows(TITLE), "the window to close")
    listed = folder / "objects"
    lines = 'select all\nall$ = ""\nfor i to numberOfSelected ()\nall$ += selected$ (i) + newline$\nendfor'
    screen.send(f'{lines}\n{saving}\nwriteFile: "{listed}", all$\n')
    screen.written(listed)
    return listed.read_text().splitlines()


def test_an_octave_error_and_a_misplaced_accent_are_mended_and_the_window_is_closed(home, tmp_path):
    def planted(onset):
        commands = {"phrase_commands": [], "accent_commands": [{"t1": onset, "t2": onset + 0.3, "aa": 0.4}]}
        values = {"fb": 100, "alpha": 2, "beta": 20, "gamma": 0.9}
        return pyf0.make_fit("fujisaki", values | commands, start=0, end=2)

    times = np.arange(0.005, 2, 0.01)
    hz = pyf0.synthesize(planted(0.5), times)
    save_track(tmp_path / "a.PitchTier", times, np.where((times > 1.4) & (times < 1.6), hz / 2, hz))
    pyf0.save_fit(planted(0.8), tmp_path / "a.TextGrid")
    script = (
        f'Read from file: "{tmp_path}/a.PitchTier"\nRead from file: "{tmp_path}/a.TextGrid"\nplusObject: 1\n'
    )
    with praat_on_screen(
        home, tmp_path, f'{script}runScript: "{home}/.praat-dir/plugin_pyf0/edit.praat"\n'
    ) as screen:
        window = screen.window(TITLE)

        def click(time, down=0.11):
            screen.click_in(window, (LEFT + (RIGHT - LEFT) * time / 2.005) / 100, down)

        click(1.4)
        screen.run("xdotool", "keydown", "shift")
        click(1.6)
        screen.run("xdotool", "keyup", "shift")
        screen.keys("asterisk")
        for time in (0.95, 0.95, 0.65):
            click(time, down=0.69)
        screen.keys("0", "period", "9", "Return", "ctrl+z")
        screen.find("Error (RMSE) 0.0")
        screen.keys("alt+F4")
        saving = f'selectObject: "TextGrid a_edited_fujisaki"\nSave as text file: "{tmp_path}/b.TextGrid"'
        names = objects_after(screen, tmp_path, saving)
        assert not screen.windows("^Message$")
    made = ["PitchTier a_corrected", "PitchTier a_edited_fujisaki", "TextGrid a_edited_fujisaki"]
    assert [name for name in names if not name.startswith("Table a_edited")][2:] == made
    (accent,) = pyf0.load_fit(tmp_path / "b.TextGrid").parameters["accent_commands"]
    assert accent == pytest.approx({"t1": 0.5, "t2": 0.8, "aa": 0.4}, abs=0.005)
    assert "F0 from PitchTier a_corrected" in (tmp_path / "b.TextGrid").read_text()
    assert not list(home.glob("*pyf0*"))


def test_the_box_in_a_fit_s_form_opens_the_editor_and_quit_leaves_nothing_behind(home, tmp_path):
    script = f'Read from file: "{SOUND}"\nRead from file: "{GRID}"\nplusObject: 1\n'
    with praat_on_screen(home, tmp_path, script) as screen:
        screen.window("Praat Objects")
        screen.choose("pyf", "Fit a model", "Fit Fujisaki.")
        screen.window("pyf0: Fit Fujisaki")
        screen.click(*screen.find("Open in the"))
        screen.press_ok("pyf0: Fit Fujisaki")
        screen.window(TITLE)
        screen.keys("Tab", "space", "Right", "q")
        screen.find("The editor has ended")
        screen.window(TITLE)
        screen.keys("alt+F4")
        names = objects_after(screen, tmp_path)
        wait_for(lambda: not list((home / ".cache/pyf0/editor").iterdir()), "its files to go")
    assert names[6:] == [f"{kind} young_man_edited_fujisaki" for kind in ("PitchTier", "TextGrid", "Table")]
