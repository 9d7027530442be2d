"""A study's figures, its page in a real browser, and its tables in R, on the manual's example."""

import re
import runpy
import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from browser import chromium
from support import ROOT, grid, intervals, require, save_grid

from pyf0.runtime.workers import Workers
from pyf0.studies.page import study_figures
from pyf0.studies.summary import run_summary

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
MARKUP = "</script><img src=x>$a"
RATE = 16000
LISTEN = """window.heard = new Promise(done => {
    const audio = document.querySelector("audio");
    audio.onpause = () => audio.played.length && done([audio.played.start(0), audio.currentTime]);
    audio.addEventListener("error", () => done(null));
})"""


def summarized(source, folder, **options):
    return run_summary(source, folder, None, Workers(1), {"tracker": "praat", "shapes": True, **options})


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    runpy.run_path(str(ROOT / "examples/make_study.py"))["write_study"](folder / "in", 4)
    options = {"tier": "role", "across": "file", "by": "focus", "points": 9, "plot_dpi": 50, "clips": True}
    options["conditions"] = folder / "in/conditions.csv"
    return folder / "out", *summarized(folder / "in", folder / "out", **options)


@pytest.fixture
def tones(tmp_path):
    """One recording whose tokens are a tone of 150 Hz and one of 200 Hz."""
    (tmp_path / "in").mkdir()
    hz = np.repeat([150, 200], RATE)
    soundfile.write(tmp_path / "in/a #1 é%.wav", 0.5 * np.sin(2 * np.pi * np.cumsum(hz) / RATE), RATE)
    tier = intervals("words", [0, 0.2, 0.5, 1.2, 1.6, 2], ["", MARKUP, "", "high", ""])
    save_grid(tmp_path / "in/a #1 é%.TextGrid", grid(tier))

    def run(**options):
        summarized(
            tmp_path / "in", tmp_path / "out", **{"tier": "words", "by": "label", "plot_dpi": 50} | options
        )
        return tmp_path / "out"

    return run


@pytest.mark.slow
def test_the_figures_show_the_planted_effect_under_the_right_names(example):
    _, study, shapes = example
    charts = {figure.name: figure.chart for figure in study_figures(study, shapes, {})}
    peaks = {series.name: np.interp(0.5, series.x, series.y) for series in charts["means"].plots[0].series}
    assert peaks["narrow"] - peaks["broad"] == pytest.approx(3, abs=0.6)
    (plot,) = charts["differences"].plots
    assert plot.title == "focus: narrow − broad"
    assert np.interp([1 / 6, 3 / 6, 5 / 6], plot.series[0].x, plot.series[0].y) == pytest.approx(
        [0, 3, -2], abs=0.6
    )
    # The condition with the higher scores is the one that the curve for a higher score resembles.
    scores = {series.name: series.x.mean() for series in charts["scores"].plots[0].series}
    _, higher, lower = (np.interp(0.5, own.x, own.y) for own in charts["components"].plots[0].series)
    assert (scores["narrow"] - scores["broad"]) * (higher - lower) > 1


@pytest.mark.slow
def test_a_clip_holds_its_token_and_goes_when_the_token_does(tones):
    def clips(folder):
        sounds = [soundfile.read(path)[0] for path in (folder / ".clips").iterdir()]
        return sorted(
            (own.size / RATE, round(np.abs(np.fft.rfft(own)).argmax() * RATE / own.size)) for own in sounds
        )

    assert clips(tones(clips=True)) == [(0.3, 150), (0.4, 200)]
    folder = tones(labels="high", clips=True)
    assert clips(folder) == [(0.4, 200)]
    assert not (folder / "differences.png").exists()


@pytest.mark.slow
def test_no_voice_is_copied_unasked_and_earlier_clips_go(tones):
    folder = tones(clips=True)
    clip, _ = folder.rglob("*.wav")
    shutil.copy(clip, clip.with_stem("0123456789abcdef0123"))  # as 0.2.0 left them, in no record
    assert not [path for path in tones().rglob("*") if path.is_file() and b"WAVE" in path.read_bytes()[:12]]


@pytest.mark.slow
def test_a_figure_that_the_user_changed_is_kept(tones):
    (tones() / "means.png").write_text("mine")
    assert (tones() / "means.kept-1.png").read_text() == "mine"


def play(browser, row):
    """The stretch that is heard, or None."""
    browser.execute_script(LISTEN)
    browser.find_elements("css selector", "#list tbody button")[row].click()
    return browser.execute_async_script("window.heard.then(arguments[0])")


@pytest.mark.slow
def test_the_page_in_a_real_browser(example, tones, tmp_path):
    shutil.copytree(example[0], tmp_path / "moved")
    with chromium() as browser:

        def find(selector):
            return browser.find_elements("css selector", selector)

        browser.get((tmp_path / "moved/summary.html").as_uri())
        links = {link.get_dom_attribute("href") for link in find("a:not([href^='#'])")}
        assert {"means.tsv", "scores.tsv", "means.png"} <= links
        assert all((tmp_path / "moved" / link).is_file() for link in links)
        find("input[value=hz]")[0].click()
        assert ["F0 (Hz)" in chart.text for chart in find("#means svg") if chart.is_displayed()] == [True]
        find("option[value=narrow]")[0].click()
        find("input[type=search]")[0].send_keys("s02_")
        names = [cell.text for cell in find("#list td:nth-child(2)")]
        assert names == [f"s02_{item}_narrow#1" for item in ("lima", "nola", "sami")]
        (token,) = [token for token in example[1].tokens if token.name == names[1]]
        assert play(browser, 1) == pytest.approx([0, token.end - token.start], abs=0.001)

        browser.get((tones() / "summary.html").as_uri())
        assert MARKUP in find("#list")[0].text and MARKUP in find("#counts")[0].text and not find("img")
        start, end = play(browser, 0)
        assert start == pytest.approx(0.2) and 0.5 <= end < 2
        (recording,) = (tmp_path / "in").glob("*.wav")
        soundfile.write(recording.with_suffix(".au"), *soundfile.read(recording))
        recording.unlink()
        assert play(browser, 1) is None and "moved" in find("#trouble")[0].text
        browser.get((tones() / "summary.html").as_uri())
        assert play(browser, 1) is None and "does not play its format" in find("#trouble")[0].text
        shutil.rmtree(tmp_path / "in")
        assert play(browser, 1) is None and "clips=True" in find("#trouble")[0].text


@pytest.mark.slow
def test_the_r_script_finds_the_planted_effect(example):
    require(shutil.which("Rscript"), "R with lme4 and mgcv")
    command = ["Rscript", ROOT / "scripts/mixed_models.R", example[0], "focus"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    effects = [float(value) for value in re.findall(r"^conditionnarrow +(\S+)", printed, re.MULTILINE)]
    assert effects == pytest.approx([0, 3, -2], abs=0.6)
    assert re.search(r"^s\(position\):contrastnarrow .* \*\*\*$", printed, re.MULTILINE)
