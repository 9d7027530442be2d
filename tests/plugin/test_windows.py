"""Praat's real windows, driven by mouse and keys. Screenshots stay in each test's temporary folder."""

import time

import pytest
from praat_gui import AVAILABLE, TOOLS, praat_on_screen
from support import GRID, ROOT, SOUND, require

import pyf0

READ = f'sound = Read from file: "{SOUND}"\nRead from file: "{GRID}"\nplusObject: sound\n'


@pytest.fixture(autouse=True)
def tools():
    require(AVAILABLE, ", ".join(TOOLS))


def run_script(home, name, arguments=""):
    return f'runScript: "{home}/.praat-dir/plugin_pyf0/{name}.praat"{arguments}\n'


def test_a_click_on_the_menu_and_on_ok_gives_a_fit(home, tmp_path):
    with praat_on_screen(home, tmp_path, READ) as screen:
        screen.window("Praat Objects")
        screen.choose("pyf", "Fit a model", "Fit Fujisaki.")
        screen.press_ok("pyf0: Fit Fujisaki")
        screen.window("Praat Info")
        assert screen.find(f"RMSE {pyf0.fit('fujisaki', SOUND).metrics.rmse_st:.2f}")
        assert len(screen.trusted) == screen.run("praat", "--version").startswith("Praat 7")
    assert not list(home.glob("*pyf0*"))


def test_help_opens_inside_praat_and_its_links_lead_to_a_command_s_page(home, tmp_path):
    with praat_on_screen(home, tmp_path, run_script(home, "help")) as screen:
        screen.window("Manual")
        assert screen.find("fits models of")
        screen.click(*screen.find("Track pitch"))
        assert screen.find("Gives the track")


@pytest.mark.parametrize(("command", "spoilt"), [("Play edited", True), ("Refit from", False)])
def test_the_editor_s_commands_take_the_tiers_as_they_stand(home, tmp_path, command, spoilt):
    script = (
        READ
        + run_script(home, "fit", ', "fujisaki", ""')
        + 'selectObject: selected ("TextGrid")\nclearinfo\n'
    )
    with praat_on_screen(
        home,
        tmp_path,
        script
        + 'Set interval text: 6, 1, "fb=100 alpha=3 beta=20 gamma=0.9"\nplusObject: sound\nView & Edit\n',
    ) as screen:
        screen.click_at("TextGrid young_man", 0.05, 0.02)
        screen.click(*screen.find(command))

        def report():
            screen.window("Praat Info")
            words = [word for word, _, _ in screen.words()]
            return "RMSE" in words and words[words.index("RMSE") + 1]

        assert (float(screen.wait_for(report, "the report")) > 4) == spoilt


def fit_selection(screen, title):
    screen.click(58, 15, screen.window(title))  # the Edit menu
    screen.click(*screen.find("Fit selection"))
    screen.press_ok("pyf0: Fit selection")


@pytest.mark.parametrize(
    ("opening", "viewing", "title"),
    [
        ("Read from file", "View & Edit", "Sound young_man"),
        ("Open long sound file", "View", "LongSound young_man"),
        (
            "Open long sound file",
            f'Read from file: "{GRID}"\nplusObject: 1\nView & Edit',
            "TextGrid young_man",
        ),
    ],
    ids=["Sound", "LongSound", "TextGrid"],
)
def test_an_editor_s_selection_is_fitted_with_its_times(home, tmp_path, opening, viewing, title):
    editor = 1 + title.startswith("TextGrid")
    script = f'{opening}: "{SOUND}"\n{viewing}\neditor: {editor}\nSelect: 0.9, 2.3\nendeditor\n'
    afterwards = f'''assert numberOfSelected () = 4
        selectObject: selected ("TextGrid")
        Save as text file: "{tmp_path}/fit.TextGrid"
        select all
        objects = numberOfSelected ()
        editor: {editor}
        first = Get start of selection
        last = Get end of selection
        endeditor
        writeFile: "{tmp_path}/after", objects, " ", first, " ", last'''
    with praat_on_screen(home, tmp_path, script) as screen:
        fit_selection(screen, title)
        screen.window("Praat Info")
        screen.find("RMSE")
        screen.send(afterwards)
        screen.written(tmp_path / "after")
    assert (tmp_path / "after").read_text() == f"{editor + 4} 0.9 2.3"
    fit = pyf0.load_fit(tmp_path / "fit.TextGrid")
    assert (fit.start, fit.end) == pytest.approx((0.9, 2.3))
    assert fit.annotation.has("words") == title.startswith("TextGrid")


@pytest.mark.parametrize(
    ("selecting", "message"), [("1, 1", "Nothing is selected"), ("1, 2", "no sound here")]
)
def test_an_editor_with_nothing_to_fit_says_so(home, tmp_path, selecting, message):
    script = f'Read from file: "{GRID}"\nView & Edit alone\neditor: 1\nSelect: {selecting}\nendeditor\n'
    with praat_on_screen(home, tmp_path, script) as screen:
        fit_selection(screen, "TextGrid young_man")
        for form in screen.windows("pyf0: Fit selection"):
            screen.run("xdotool", "windowmove", form, 1000, 0)  # Praat 7 may put the message behind it
        assert screen.find(message)


def test_the_editor_answers_keys_and_clicks_and_saves(home, tmp_path):
    arguments = f', "", "", "{ROOT}/examples/tree/hat_model.py", "words", 0, 0, "", 0'
    with praat_on_screen(home, tmp_path, READ + run_script(home, "explore_tree", arguments)) as screen:
        screen.window("pyf0 editor")
        screen.keys("k")
        screen.find("To the kept")
        screen.keys("Right")
        screen.find("L2 5.00")
        screen.keys("Down", "4", "Return", "Up", "Up", "t", "s")
        screen.window("Save the present values")
        screen.keys("ctrl+a")
        screen.run("xdotool", "type", tmp_path / "mine.def")
        time.sleep(1)
        screen.keys("Return")
        screen.shot()
        screen.written(tmp_path / "mine.def")
    assert (tmp_path / "mine.def").read_text() == "set Floor 85\nset Peak 4\nset Decay 0.9\napply SkipShort\n"


def test_the_editor_opens_a_fit_and_sends_it_to_the_objects_window(home, tmp_path):
    script = (
        READ
        + run_script(home, "fit", ', "intsint", ""')
        + 'selectObject: selected ("TextGrid"), sound\nclearinfo\n'
    )
    with praat_on_screen(home, tmp_path, script + run_script(home, "edit", "")) as screen:
        screen.window("pyf0 editor")
        screen.find("range")
        screen.keys("o")
        screen.window("Praat Info")
        assert screen.find("RMSE")
