import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from browser import chromium
from scipy import stats
from support import (
    MODELS,
    SOUND,
    grid,
    intervals,
    melody,
    read_table,
    save_grid,
    save_track,
    semitones,
)

import pyf0


def test_every_model_is_scored_on_the_same_frames():
    annotation = grid(intervals("syllable", [0.3, 0.6, 0.9, 1.2]), end=1.5)
    times, hz = melody()
    comparison = pyf0.compare(
        (times, hz), textgrid=annotation, folds=0, model_options={"td": {"split": True}}
    )
    assert [row["model"] for row in comparison.table] == MODELS and len(
        comparison.fits["td"].parameters["targets"]
    ) == 6
    for row in comparison.table:
        error = semitones(pyf0.synthesize(comparison.fits[row["model"]], times[30:120]), hz[30:120])
        assert (row["n_frames"], row["rmse_st"]) == pytest.approx((90, np.sqrt(np.mean(error**2))))


def test_it_says_why_a_model_was_left_out():
    comparison = pyf0.compare(melody(), folds=0)
    assert (
        list(comparison.left_out) == ["fujisaki-tone", "qta", "td"]
        and "no TextGrid" in comparison.left_out["qta"]
    )


def test_more_parameters_win_on_the_fitted_frames_but_not_on_the_held_out_ones():
    times = np.arange(0.005, 3, 0.01)
    noise = times, 150 * np.exp(np.random.default_rng(0).normal(0, 0.03, times.size))
    few, many = (
        pyf0.compare(
            noise, textgrid=grid(intervals("syllable", np.linspace(0, 3, count))), models=["am"]
        ).table[0]
        for count in (3, 31)
    )
    assert many["rmse_st"] < few["rmse_st"] and many["heldout_rmse_st"] > few["heldout_rmse_st"]


@pytest.mark.slow
def test_a_folder_gives_means_by_condition_and_tests(cli, tmp_path):
    for number in range(6):
        save_track(tmp_path / f"in/f{number}.PitchTier", *melody(1 + number / 5))
    (tmp_path / "c.csv").write_text(
        "file;focus\n" + "".join(f"f{n}.wav;{'early' if n < 2 else 'late'}\n" for n in range(6))
    )
    cli(
        "compare",
        tmp_path / "in",
        "-o",
        tmp_path,
        "--models",
        "momel,intsint",
        "--folds",
        0,
        "--conditions",
        tmp_path / "c.csv",
    )
    rows = read_table(tmp_path / "comparison.tsv")
    momel, intsint = (
        [float(row["rmse_st"]) for row in rows if row["model"] == model] for model in ("momel", "intsint")
    )
    means = {
        (row["level"], row["model"]): float(row["rmse_st"])
        for row in read_table(tmp_path / "comparison.means.tsv")
    }
    assert (means["all", "momel"], means["early", "intsint"]) == pytest.approx(
        (np.mean(momel), np.mean(intsint[:2]))
    )
    anova, paired = (
        row for row in read_table(tmp_path / "comparison.tests.tsv") if row["measure"] == "rmse_st"
    )
    # With two groups F is t squared, and six differences of one sign have a chance of 2 in 64.
    assert float(anova["statistic"]) == pytest.approx(stats.ttest_ind(momel, intsint).statistic ** 2)
    assert float(paired["p"]) == pytest.approx(2 / 64)


@pytest.mark.slow
def test_groups_and_factors_reach_the_tests_without_new_fits(cli, tmp_path):
    names = [f"{speaker}_{focus}" for speaker in "abc" for focus in "xy"]
    for number, name in enumerate(names):
        save_track(tmp_path / f"in/{name}.PitchTier", *melody(1 + number / 5))
    (tmp_path / "c.csv").write_text("file,speaker,focus\n" + "".join(f"{n},{n[0]},{n[2]}\n" for n in names))
    call = ["compare", tmp_path / "in", "-o", tmp_path / "out", "--models=momel,am", "--folds=0"]
    call += ["--conditions", tmp_path / "c.csv"]
    assert "each of the 3 speaker(s)" in cli(*call)
    assert "each of the 3 speaker(s)" in (tmp_path / "out/comparison.methods.txt").read_text()
    assert "take the recordings as independent" in cli(*call, "--groups=file")
    assert "There are no tests" in cli(*call, "--speakers=one")
    assert read_table(tmp_path / "out/comparison.tests.tsv") == []
    for options, n_groups, factor in (
        (["--groups=speaker"], "3", "focus"),
        (["--groups=_(.)"], "2", "speaker"),
        ([], "3", "focus"),
        (["--speakers=_(.)"], "2", "speaker"),
        (["--factors=focus", "--groups=file"], "6", "focus"),
    ):
        assert "6 by an earlier run" in cli(*call, *options)
        assert {row["n_groups"] for row in read_table(tmp_path / "out/comparison.tests.tsv")} == {n_groups}
        effects = {row["effect"] for row in read_table(tmp_path / "out/comparison.anova.tsv")}
        assert effects == {"model", factor, f"model:{factor}"}


@pytest.mark.slow
def test_a_guessed_code_page_in_the_conditions_is_reported(cli, tmp_path):
    save_track(tmp_path / "a.PitchTier", *melody())
    (tmp_path / "c.csv").write_text("file,speaker\na,Анна\n", encoding="cp1251")
    call = [
        "compare",
        tmp_path / "a.PitchTier",
        "-o",
        tmp_path,
        "--models=am",
        "--conditions",
        tmp_path / "c.csv",
    ]
    assert "c.csv: The text is not Unicode" in cli(*call)
    assert "c.csv" not in cli(*call, "--encoding", "cp1251")
    assert read_table(tmp_path / "comparison.tsv")[0]["speaker"] == "Анна"
    assert read_table(tmp_path / "comparison.tsv")[0]["speaker"] == "Анна"


@pytest.mark.slow
def test_a_model_from_another_package_is_fitted_listed_and_compared(tmp_path, monkeypatch):
    """The package is the manual's own example."""
    from support import ROOT

    (tmp_path / "flat.py").write_text(
        (ROOT / "docs/adding-a-model.md").read_text().split("```python")[1].split("```")[0]
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    (tmp_path / "flat-1.dist-info").mkdir()
    (tmp_path / "flat-1.dist-info/METADATA").write_text("Name: flat\nVersion: 1\n")
    (tmp_path / "flat-1.dist-info/entry_points.txt").write_text("[pyf0.models]\nflat = flat:Flat\n")
    save_track(tmp_path / "a.PitchTier", *melody())
    for arguments in (
        ["fit", "flat", "a.PitchTier"],
        ["synth", "out/a.flat.TextGrid"],
        ["compare", "a.PitchTier", "--folds=0"],
    ):
        subprocess.run([sys.executable, "-m", "pyf0", *arguments, "-o", "out"], cwd=tmp_path, check=True)
    flat = next(row for row in read_table(tmp_path / "out/comparison.tsv") if row["model"] == "flat")
    assert float(flat["rmse_st"]) == pytest.approx(semitones(melody()[1]).std())


@pytest.mark.slow
def test_the_report_in_a_real_browser(cli, tmp_path):
    shutil.copy(SOUND, tmp_path / "a&b.wav")
    label = "<img src=x onerror=a()>"
    save_grid(
        tmp_path / "a&b.TextGrid",
        grid(intervals("words", [0, 2.99], [label]), intervals("<script>", [0, 2.99])),
    )
    call = ["compare", tmp_path / "a&b.wav", "-o", tmp_path / "out", "--models", "td,momel", "--folds", 0]
    cli(*call)
    written = [path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file()]
    assert not [data for data in written if data.startswith(b"RIFF") or b"data:audio" in data]
    assert (tmp_path / "out/report.html").read_text(encoding="utf-8").count('src="../a%26b.wav"') == 1
    cli(*call, "--resynthesize")
    with chromium() as browser:
        browser.get((tmp_path / "out/report.html").as_uri())
        browser.save_screenshot(str(tmp_path / "report.png"))
        assert browser.find_element("tag name", "h2").text == "a&b"
        assert label in browser.find_element("tag name", "svg").text and not browser.find_elements(
            "tag name", "img"
        )
        assert len(browser.find_elements("tag name", "script")) == 1
        contours = [
            browser.find_element("css selector", f'g[data-trace="{name}"]') for name in ("td", "momel")
        ]
        browser.find_element("css selector", 'input[data-toggle="td"]').click()
        assert [contour.is_displayed() for contour in contours] == [False, True]
        durations = browser.execute_async_script(
            "Promise.all([...document.querySelectorAll('audio')].map(a => new Promise(done => {"
            "a.onloadedmetadata = () => done(a.duration); a.preload = 'auto'; a.load()}))).then(arguments[0])"
        )
        (tmp_path / "a&b.wav").unlink()
        browser.refresh()
        browser.implicitly_wait(10)
        assert "Cannot play ../a%26b.wav" in browser.find_element("css selector", ".trouble").text
    assert durations == pytest.approx([2.99] * 3, abs=0.01)


@pytest.mark.slow
def test_a_trained_model_can_be_heard_on_request(cli, tmp_path):
    labels = grid(intervals("syllable", [0.3, 0.6, 0.9, 1.2]), end=1.5)
    training = [(melody(level=level), labels) for level in (140, 160)]
    pyf0.save_trained(pyf0.train("am", training, folds=0), tmp_path / "m.json")
    cli(
        "compare",
        SOUND,
        "--trained",
        tmp_path / "m.json",
        "--folds=0",
        "--resynthesize",
        "-o",
        tmp_path / "out",
    )
    assert 'src="young_man.trained-m.wav"' in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert (tmp_path / "out/young_man.trained-m.wav").stat().st_size > 2 * 16000 * 2.9
