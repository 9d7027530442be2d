"""The methods paragraph says what ran, and cites what it names."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from support import GRID, ROOT, SOUND

import pyf0
from pyf0.cli import main
from pyf0.core import references
from pyf0.corpus.run_paragraph import run_paragraph
from pyf0.models import fitting_models

TIMES = np.arange(0, 1.5, 0.01)
F0 = (TIMES, 120 + 20 * np.sin(5 * TIMES))


def plain(text):
    return re.sub(r"\W", "", text).lower()


def test_it_names_the_tracker_that_ran_and_not_the_one_asked_for():
    with pytest.warns(pyf0.Pyf0Warning):
        fit = pyf0.fit("momel", SOUND, voicing_threshold=0.6, pitch_floor=70, pitch_top=650, window=0.25)
    text = pyf0.methods(fit)
    assert "SwiftF0" not in text and "Jadoul, Y." in text and f"pyf0 {pyf0.__version__}" in text
    for words in ("floor of 70 Hz", "top of 650 Hz", "voicing threshold = 0.6", "window = 0.25 s"):
        assert words in text
    assert f"{fit.metrics.rmse_st:.2f} semitones" in text


def test_given_f0_claims_no_tracker_and_only_the_method_used_is_cited():
    own, published = (pyf0.methods(pyf0.fit("fujisaki", F0, method=how)) for how in ("search", "narusawa"))
    assert "existing tracks" in own and "SwiftF0" not in own
    assert "Narusawa" not in own and "Narusawa, S." in published


@pytest.mark.parametrize("model", fitting_models(), ids=lambda model: model.name)
def test_a_model_lists_the_works_that_it_names_as_its_page_does(model):
    page = plain((ROOT / f"docs/models/{model.name}.md").read_text(encoding="utf-8"))
    defaults = {option.name: option.default for option in model.options}
    for changed in ({option.name: choice} for option in model.options for choice in option.choices):
        words, works = model.credit(defaults | changed)
        assert set(re.findall(r"\d{4}", words)) == {re.search(r"\((\d{4})\)", work)[1] for work in works}
        assert works and all(work.split(",")[0] in words and plain(work) in page for work in works)


def test_several_fits_give_every_value_used_and_the_median_error():
    fits = [
        pyf0.fit("momel", (TIMES, F0[1] + step), window=window) for step, window in enumerate((0.2, 0.3, 0.3))
    ]
    fits = [
        replace(fit, metrics=replace(fit.metrics, rmse_st=e))
        for fit, e in zip(fits, (0.1, 0.9, 0.2), strict=True)
    ]
    text = pyf0.methods(fits)
    assert "3 recordings" in text and "window = 0.2 or 0.3 s" in text
    assert "0.20 semitones (range 0.10–0.90)" in text


def test_a_stored_fit_keeps_its_version_and_that_it_was_refitted(tmp_path):
    path = tmp_path / "a.json"
    pyf0.save_fit(pyf0.refit(pyf0.fit("momel", F0), F0), path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"pyf0_version": "0.0.7"}))
    pyf0.save_fit(pyf0.load_fit(path), path)
    text = pyf0.methods(pyf0.load_fit(path))
    assert "pyf0 0.0.7" in text and "started from given values" in text


@pytest.mark.parametrize(
    "result", [[], "a.json", pyf0.make_fit("momel", {"targets": [{"time": 1, "hz": 99}]})]
)
def test_what_was_not_fitted_is_refused(result):
    with pytest.raises(pyf0.UsageError):
        pyf0.methods(result)


@pytest.mark.slow
def test_a_run_and_its_shards_write_what_python_gives(tmp_path):
    corpus = tmp_path / "in"
    corpus.mkdir()
    for name, step in (("a", 0), ("b", 30)):
        rows = "".join(f"{time:.2f},{hz + step:.2f}\n" for time, hz in zip(*F0, strict=True))
        (corpus / f"{name}.csv").write_text("time,f0\n" + rows)
    call = ["fit", "momel", str(corpus), "--no-split", "-j1", "-q", "-o"]
    for _ in range(2):  # the second run resumes, and must not take the paragraph for an input
        assert main([*call, str(corpus)]) == 0
    for shard in ("1/2", "2/2"):
        main([*call, str(tmp_path / "parts"), "--shard", shard])
    pyf0.merge_shards(tmp_path / "parts")
    expected = pyf0.methods([pyf0.load_fit(corpus / f"{name}.momel.json") for name in "ab"]) + "\n"
    assert "split = off" in expected
    for folder in (corpus, tmp_path / "parts"):
        assert (folder / "momel.methods.txt").read_text(encoding="utf-8") == expected


def test_a_comparison_describes_each_model_on_the_common_frames():
    comparison = pyf0.compare(SOUND, textgrid=GRID, models=["momel", "td"], folds=0)
    text = pyf0.methods(comparison)
    assert "one recording" in text and "held-out" not in text
    assert references.SALTZMAN_1989 in text and references.HIRST_1993 in text
    assert all(f"{row['rmse_st']:.2f} semitones" in text for row in comparison.table)


@pytest.mark.slow
def test_a_tree_run_names_only_the_parameters_that_it_estimated():
    folder = ROOT / "examples/tree"
    text = pyf0.methods(pyf0.run_tree(definition=folder / "japanese.def", control=folder / "estimate.abs"))
    wanted = re.findall(r"(?im)^estimate\s+(\S+)", (folder / "estimate.abs").read_text())
    assert re.split(", | and ", re.search(r"estimated (.*?)\. ", text)[1]) == wanted
    assert references.POSER_1989 in text


def test_the_user_s_corrections_and_verdicts_are_counted():
    marks = [("accepted", "fit track"), ("accepted", "no"), ("rejected", "no"), ("unchecked", "no")]
    rows = [
        {"file": str(number), "status": "ok", "model": "momel", "review": review, "edited": edited}
        for number, (review, edited) in enumerate(marks)
    ]
    text = run_paragraph([*rows, {"file": "bad", "status": "error"}], lambda row: {})
    for words in (
        "4 fits, 2 were accepted",
        "1 was rejected",
        "1 was edited",
        "1 rested on F0",
        "One further",
    ):
        assert words in text


def test_the_first_release_s_fits_name_the_tracker_that_it_had():
    tracked, given = (
        pyf0.load_fit(ROOT / f"tests/stored/{name}.json") for name in ("tracked-fit-1", "fit-1/td")
    )
    text = pyf0.methods(tracked)
    assert "pyf0 0.1.0. F0 was measured every 10 ms by the filtered autocorrelation method" in text
    assert "with a floor of 60 Hz and a top set from the voice" in text
    assert "existing tracks" in pyf0.methods(given)
