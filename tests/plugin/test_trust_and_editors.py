"""In Praat's real windows: how often Praat 7 asks for trust, and what becomes of an editor's settings."""

import subprocess

import pytest
from praat_forms import form
from praat_gui import AVAILABLE, TOOLS, praat_on_screen
from support import GRID, SOUND, require

from pyf0.formats.files import read_text


@pytest.fixture(autouse=True)
def tools():
    require(AVAILABLE, ", ".join(TOOLS))


def test_praat_7_asks_once_for_all_commands(home, tmp_path):
    if "Praat 6." in subprocess.run(["praat", "--version"], capture_output=True, text=True).stdout:
        pytest.skip("only Praat 7 asks for trust")
    with praat_on_screen(home, tmp_path, f'Read from file: "{SOUND}"\n') as screen:
        screen.window("Praat Objects")
        sound = screen.find("young_man")
        for *path, report in [("Track pitch", "voiced frames"), ("Fit a model", "Fit Fujisaki.", "RMSE")]:
            screen.window("Praat Objects")
            screen.click(*sound)
            screen.choose("pyf", *path)
            screen.press_ok(f"pyf0: {path[-1].rstrip('.')}")
            screen.wait_for(lambda report=report: shows(screen, report.split()[0]), report)
        assert len(screen.trusted) == 1


def shows(screen, word):
    screen.window("Praat Info")
    return any(seen == word for seen, _, _ in screen.words())


def test_an_editor_s_settings_change_no_fit_and_stay(home, tmp_path):
    plugin = home / ".praat-dir/plugin_pyf0"
    commands = {
        "fit": form("editor_fit", model="MOMEL"),
        "refit": f'runScript: "{plugin}/editor_refit.praat"',
    }
    odd_settings = """Zoom: 1.1, 1.6
        Pitch settings: 300, 600, "mel", "cross-correlation", "speckles"
        Sound scaling: "fixed range", 2, -0.01, 0.01
        Mute channels: "1"
        """
    script = f"""plugin$ = "{plugin}/"
        sound = Read from file: "{SOUND}"
        Read from file: "{GRID}"
        plusObject: sound
        runScript: "{plugin}/fit.praat", "momel", ""
        grid = selected ("TextGrid")
        selectObject: sound, grid
        View & Edit
        """
    for kind, settings in {"usual": "", "odd": odd_settings}.items():
        for name, command in commands.items():
            script += f"""editor: grid
                {settings}
                Select: 0.9, 2.3
                before$ = Editor info
                {command}
                endeditor
                selectObject: selected ("PitchTier")
                Save as text file: "{tmp_path}/{name}.{kind}"
                editor: grid
                after$ = Editor info
                endeditor
                writeFile: "{tmp_path}/{name}.{kind}.before", before$
                writeFile: "{tmp_path}/{name}.{kind}.after", after$
                """
    with praat_on_screen(home, tmp_path, script + f'writeFile: "{tmp_path}/done", "x"') as screen:
        screen.written(tmp_path / "done")
    for name in commands:
        assert (tmp_path / f"{name}.odd").read_bytes() == (tmp_path / f"{name}.usual").read_bytes()
        before, after = (state(tmp_path / f"{name}.odd.{when}") for when in ("before", "after"))
        assert before == after != state(tmp_path / f"{name}.usual.before")
        assert any(line.endswith("floor: 300 Hz") for line in after)


def state(editor_info):
    return [line for line in read_text(editor_info).splitlines() if not line.startswith("Date:")]
