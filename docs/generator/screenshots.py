"""Take the manual's screenshots again, all or the named ones: PYTHONPATH=tests python THIS_FILE [NAMES]."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import questions_walk
import wordlist_pictures
from browser import chromium
from pictures import SOUND, keep
from praat_gui import Screen, praat_on_screen

import pyf0
from pyf0 import cli
from pyf0.plugin.installer import installation

_READ = f'Read from file: "{SOUND}"\nRead from file: "{SOUND.with_suffix(".TextGrid")}"\nplusObject: 1\n'
_FIT = 'runScript: preferencesDirectory$ + "/plugin_pyf0/fit.praat", "fujisaki", "--plot --resynthesize"\n'
_WITH_THE_FIT = 'selectObject: 1, "TextGrid cold_hearted_fujisaki"\n'
_REDRAW = 2  # s that a window is given to draw itself


@contextmanager
def _after_a_fit(home: Path, script: str) -> Iterator[Screen]:
    installation.install([home / ".praat-dir", home / ".config/praat"])
    with praat_on_screen(home, home, _READ + _FIT + script) as screen:
        yield screen


@contextmanager
def _newly_installed(home: Path) -> Iterator[Screen]:
    installation.install([home / ".praat-dir", home / ".config/praat"])
    os.environ["BROWSER"] = "true"  # the page of results would cover Praat
    os.environ["PYF0_RECENT_FOLDERS"] = str(home / "recent.json")
    with praat_on_screen(home, home, "") as screen:
        yield screen


def _place(screen: Screen, title: str, left: int, top: int, width: int, height: int) -> str:
    window = screen.window(title)
    screen.run("xdotool", "windowsize", window, width, height, "windowmove", window, left, top)
    time.sleep(_REDRAW)
    return window


def praat(path: Path) -> None:
    # The Picture window tints its selection, so that is moved off the figure.
    with _after_a_fit(path.parent, "selectObject: 1, 2\nSelect outer viewport: 0, 6, 6, 8\n") as screen:
        _place(screen, "Praat Info", 632, 520, 660, 340)
        _place(screen, "Praat Picture", 632, 0, 660, 494)
        objects = _place(screen, "Praat Objects", 0, 0, 630, 860)
        screen.click(508, 271, objects)  # the pyf0 button
        time.sleep(_REDRAW)
        screen.run("import", "-window", "root", "-crop", "1294x886+0+0", "+repage", path)


def tiers(path: Path) -> None:
    viewing = """View & Edit
        editor: selected ("TextGrid")
        Show analyses: 0, 0, 0, 0, 0, 10
        Zoom: 1.2, 3.1
        Move cursor to: 1.45
        endeditor
    """
    with _after_a_fit(path.parent, _WITH_THE_FIT + viewing) as screen:
        window = _place(screen, "TextGrid cold_hearted_fujisaki", 0, 0, 1300, 600)
        screen.click(1288, 93, window)  # closes the IPA chart
        time.sleep(_REDRAW)
        screen.run("import", "-window", window, path)


def editor(path: Path) -> None:
    opening = 'runScript: preferencesDirectory$ + "/plugin_pyf0/edit.praat"\n'
    with _after_a_fit(path.parent, _WITH_THE_FIT + opening) as screen:
        window = screen.window("pyf0 editor")
        screen.keys("at")
        screen.find("support under")
        screen.click_in(window, 0.49, 0.59)  # the accent command of "selfish"
        time.sleep(_REDRAW)
        screen.run("import", "-window", window, path)
        screen.keys("q")
        screen.find("The editor has ended")


def report(path: Path) -> None:
    cli.main(["compare", str(SOUND), "-o", str(path.parent), "--resynthesize", "--quiet"])
    with chromium() as browser:
        browser.set_window_size(1200, 1000)
        browser.get((path.parent / "report.html").as_uri())
        browser.find_element("tag name", "table").screenshot(str(path))


def questions(path: Path) -> None:
    """The guide's study of questions. Its windows are saved beside the figure."""
    home = path.parent / "home"
    with _newly_installed(home) as screen:
        results, _, _ = questions_walk.walk(screen, home / "practice", path.parent)
    pyf0.summarize(
        home / "practice/questions",
        results,
        conditions=results / "study.conditions.tsv",
        speakers="speaker",
        by="type",
        tier="tones",
        tones="nuclear",
        from_vowel=True,
        plot_width="column",
        plot_dpi=170,
    )
    (results / "alignment.png").rename(path.with_name("questions-alignment.png"))
    (results / "means.png").rename(path.with_name("questions-means.png"))


def tones(path: Path) -> None:
    """The guide's study of tones."""
    with _newly_installed(path.parent / "home") as screen:
        wordlist_pictures.take_pictures(screen, path.parent / "home/practice", path.parent)
    path.with_name("tones-study.png").unlink()  # the guide does not show it


if __name__ == "__main__":
    for take in (praat, tiers, editor, report, questions, tones):
        if sys.argv[1:] and take.__name__ not in sys.argv:
            continue
        with tempfile.TemporaryDirectory() as scratch:
            take(Path(scratch, f"{take.__name__}.png"))
            for picture in Path(scratch).glob(f"{take.__name__}*.png"):
                keep(picture)
