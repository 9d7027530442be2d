"""Accents in a study, with planted alignments, and annotate's drafts in other commands."""

import re

import numpy as np
import pytest
from study_folders import InThisProcess
from support import grid, intervals, points, read_table, save_grid, save_track

import pyf0
from pyf0.commands.summarize import _peak_delays
from pyf0.fitting.inputs import read_annotation
from pyf0.studies.figures import _alignment

pytestmark = [pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning"), pytest.mark.slow]
DELAYS = {
    "early": 0.10,
    "late": 0.22,
}  # s from the vowel to the nuclear peak; a late one is beyond its syllable
WHO = {"condition_pattern": "{speaker}_{focus}", "executor": InThisProcess()}


def record(folder, name, delay, shift, level, with_tones=True, silent=(0, 0)):
    """Write "banana banana", whose stressed vowels start at 0.4 and 1.15 s after the `shift`."""
    times = np.arange(10, 161) / 100
    st = np.interp(times, [0.1, 0.38, 0.55, 0.85, 1.1, 1.15 + delay, 1.6], [1, 0, 6, 1, 0, 7, -3])
    voiced = (times < silent[0]) | (times > silent[1])
    save_track(folder / f"{name}.PitchTier", times[voiced] + shift, level * 2 ** (st[voiced] / 12))
    edges = [0, *(shift + 0.1 + 0.25 * np.arange(7)), 2]
    phones = [0, *sorted([*edges[1:-1], *(edge + 0.05 for edge in edges[1:-2])]), 2]
    tiers = [
        intervals("words", [0, *edges[1:-1:3], 2], ["", "banana", "banana", ""]),
        intervals("syllable", edges, ["", *["ma", "na", "la"] * 2, ""]),
        intervals("phones", phones, ["", *["M", "AH0", "N", "AA1", "L", "AH0"] * 2, ""]),
    ]
    tones = points("tones", (shift + 0.5, "L+H*"), (shift + 1.25, "L+H*"), (shift + 1.6, "L-L%"))
    save_grid(folder / f"{name}.TextGrid", grid(*tiers, *[tones] * with_tones))


def corpus(folder, with_tones=True):
    for n in range(6):
        for focus, delay in DELAYS.items():
            own = delay + 0.01 * (n % 3 - 1) * (1 + (focus == "late"))
            record(folder / "in", f"s{n}_{focus}", own, 0.03 * n, 110 + 20 * n, with_tones)


def summarize(folder, **options):
    return pyf0.summarize(folder / "in", folder / "out", **WHO | {"by": "focus"} | options)


def peaks(rows, name="mean"):
    return {(row["tone_role"], row["focus"]): row[name] for row in rows if row["measure"] == "h_delay_ms"}


@pytest.mark.parametrize("tier", ["tones", "words", "file"])
def test_nuclear_and_prenuclear_peaks_are_compared_apart(tmp_path, tier):
    corpus(tmp_path)
    study = summarize(tmp_path, tier=tier)
    expected = {("nuclear", "late"): 120, ("prenuclear", "late"): 0}
    assert peaks(study.tone_differences, "difference") == pytest.approx(expected, abs=4)
    assert peaks(study.tone_means)["nuclear", "early"] == pytest.approx(100, abs=5)
    assert len(study.tokens) == (12 if tier == "file" else 24)
    assert ("prenuclear accents alike" in " ".join(study.notes)) == (tier == "tones")
    assert (tmp_path / "out/alignment.pdf").exists() or (tmp_path / "out/alignment.png").exists()


def test_the_report_gives_the_peak_delays_and_the_figure_names_its_points(tmp_path):
    corpus(tmp_path)
    study = summarize(tmp_path, tier="tones", tones="nuclear")
    told = dict(re.findall(r"nuclear, (\w+): (\d+) ms \(", "\n".join(_peak_delays(study))))
    assert {focus: int(ms) / 1000 for focus, ms in told.items()} == pytest.approx(DELAYS, abs=0.005)
    (valley, low), (peak, high) = _alignment(study, grey=False).chart.plots[0].labels
    assert (low, high) == ("L", "H") and valley < 0 and peak == pytest.approx(160, abs=5)
    assert (tmp_path / "out/summarize.methods.txt").read_text(encoding="utf-8").strip() == study.methods()


def test_tones_are_chosen_by_their_role(tmp_path):
    corpus(tmp_path)
    assert {token.label for token in summarize(tmp_path, tier="tones", tones="boundaries").tokens} == {"L-L%"}
    assert len(summarize(tmp_path, tier="syllable", tones="nuclear").tokens) == 12
    by_role = summarize(tmp_path, tier="tones", tones="accents", by="tone_role,focus").tone_differences
    found = peaks([row for row in by_role if row["factor"] == "tone_role"], "difference")
    assert found == pytest.approx({("prenuclear", "early"): 50, ("prenuclear", "late"): -70}, abs=5)


@pytest.mark.parametrize("tier", ["tones", "syllable", "words"])
def test_contours_line_up_on_the_vowel_in_ms(tmp_path, tier):
    corpus(tmp_path)
    study = summarize(tmp_path, tier=tier, tones="nuclear", from_vowel=True)
    for focus, delay in DELAYS.items():
        rows = [row for row in study.means if row["focus"] == focus and row["n_measured"]]
        assert max(rows, key=lambda row: row["mean_st"])["position"] == pytest.approx(1000 * delay, abs=20)
    assert any(row["from"] <= 100 <= row["to"] and row["difference_st"] < 0 for row in study.stretches)
    assert "vowel's onset" in study.methods()
    with pytest.raises(pyf0.Pyf0Error, match="real time"):
        summarize(tmp_path, tier=tier, from_vowel=True, time_over="voiced")


def test_a_word_without_tones_lines_up_on_its_stressed_vowel(tmp_path):
    corpus(tmp_path, with_tones=False)
    study = summarize(tmp_path, tier="words", from_vowel=True)
    assert study.times[:2, study.positions == 0].ravel() == pytest.approx([0.4, 1.15])


def test_the_numbers_are_annotates_with_the_users_corrections(tmp_path):
    corpus(tmp_path)
    pyf0.annotate(tmp_path / "in", tmp_path / "out", **WHO)
    path = tmp_path / "out/s0_late.tones.TextGrid"
    old = read_annotation(path, [])
    others = [own for own in old.find("targets").points if own.label[0] != "H" or not 0.4 < own.time < 1.5]
    mine = points("targets", *sorted([*others, (1.3, "H")]))  # one peak is moved, and one deleted
    save_grid(path, grid(*(mine if tier.name == "targets" else tier for tier in old.tiers)))
    study = summarize(tmp_path, tier="file")
    rows = read_table(tmp_path / "out/tone_measures.tsv")
    assert [row["h_delay_ms"] for row in rows if row["file"] == "s0_late"][:2] == ["NA", "150"]
    assert peaks(study.tone_means, "n_tokens")["prenuclear", "late"] == 5
    fit = pyf0.fit_corpus("am", tmp_path / "in/s0_late.PitchTier", tmp_path / "out", executor=InThisProcess())
    targets = pyf0.load_fit(tmp_path / "out/s0_late.am.json").parameters["targets"]
    assert [row["time"] for row in targets] == pytest.approx([own.time for own in mine.points])
    assert "located automatically" in fit.methods()
    pyf0.annotate(tmp_path / "in", tmp_path / "out", **WHO)
    for ours, theirs in zip(rows, read_table(tmp_path / "out/tones.tsv"), strict=True):
        assert all(ours[name] == theirs[name] for name in pyf0.annotation.measures.MEASURES)


def test_drafts_are_used_and_called_automatic(cli, tmp_path):
    corpus(tmp_path, with_tones=False)
    folder, out, said = tmp_path / "in", tmp_path / "out", 'tier "tones" are automatic'
    pyf0.annotate(folder, out, language="en", **WHO)
    study = summarize(tmp_path, tier="syllable", by="tones")
    assert said in study.methods() and said in " ".join(study.notes)
    for how in ({"fits": out}, {"textgrid": out}, {"output": out / "model.json"}):
        trained = pyf0.train("tobi", folder, folds=0, executor=InThisProcess(), **how)
        assert said in trained.methods() and said in " ".join(trained.notes)
    corpus(tmp_path / "own")
    assert "trained on drafts" in " ".join(
        pyf0.predict(out / "model.json", tmp_path / "own/in/s0_late.TextGrid").notes
    )
    printed = cli("predict", out / "model.json", tmp_path / "own/in", "-o", tmp_path / "own/out", "-j", 1)
    assert "trained on drafts" in printed
    for inputs, to, how in (
        (folder, out, {}),
        (out, tmp_path / "c", {}),
        (folder, tmp_path / "a", {"fits": out}),
        (out / "s0_late.tones.TextGrid", tmp_path / "b", {}),
    ):
        rows = pyf0.predict_corpus("apl", inputs, to, executor=InThisProcess(), **how)
        assert rows and all(said in row["notes"] for row in rows)


def test_a_target_without_f0_is_counted_and_enters_no_mean(tmp_path):
    corpus(tmp_path)
    record(tmp_path / "in", "s0_early", 0.1, 0, 110, silent=(1.05, 1.42))
    study = summarize(tmp_path, tier="syllable", tones="nuclear")
    assert peaks(study.tone_means, "n_tokens") == {("nuclear", "early"): 5, ("nuclear", "late"): 6}
    assert [row["n_h_missing"] for row in read_table(tmp_path / "out/tone_counts.tsv")] == ["1", "0"]
