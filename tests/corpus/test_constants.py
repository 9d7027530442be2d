"""--speakers: a speaker's files share the model's constants and the pitch range."""

import json

import numpy as np
import pytest
from support import buzz, grid, intervals, melody, read_table, save_grid, save_track

import pyf0
from pyf0.core.utterance import Utterance
from pyf0.corpus import speaker_estimation, speakers

TIMES = np.arange(0.305, 2.4, 0.01)
EDGES = [0.3, 0.65, 1.0, 1.35, 1.7, 2.05, 2.4]


def plant(folder, fb, alpha, beta, count=4, tones=False):
    random = np.random.default_rng(3)
    for number in range(count):
        if tones:
            spans = [(a - 0.03, b - 0.03) for a, b in zip(EDGES, EDGES[1:], strict=False)]
            sizes = random.uniform(0.15, 0.3, 6) * random.permutation([1, -1] * 3)
        else:
            spans = [(t1, t1 + random.uniform(0.2, 0.35)) for t1 in random.uniform(0, 0.1, 2) + [0.6, 1.4]]
            sizes = random.uniform(0.2, 0.5, 2)
        truth = {"fb": fb, "alpha": alpha, "beta": beta}
        truth["phrase_commands"] = [{"t0": 0.1, "ap": random.uniform(0.3, 0.6)}]
        truth["accent_commands"] = [
            {"t1": a, "t2": b, "aa": aa} for (a, b), aa in zip(spans, sizes, strict=True)
        ]
        hz = pyf0.synthesize(pyf0.make_fit("fujisaki", truth), TIMES)
        save_track(folder / f"{number}.PitchTier", TIMES, hz * np.exp(random.normal(0, 0.005, TIMES.size)))
        if tones:
            save_grid(folder / f"{number}.TextGrid", grid(intervals("syllable", EDGES)))
    return folder


def by(column, path):
    return {row[column]: row for row in read_table(path)}


def values(row, *names):
    return [float(row[name]) for name in names]


def stamps(folder):
    return {path.relative_to(folder).as_posix(): path.stat().st_mtime_ns for path in folder.rglob("*.json")}


@pytest.fixture
def voices(tmp_path):
    for name, level in (("ann/a", 190), ("ann/b", 230), ("bob/a", 100), ("bob/c", 115)):
        save_track(tmp_path / f"in/{name}.PitchTier", *melody(level=level))
    return tmp_path / "in"


@pytest.mark.slow
def test_each_speakers_planted_constants_come_back_and_every_fit_has_them(cli, tmp_path):
    planted = {"slow": (90, 2.0, 28), "quick": (170, 4.2, 14)}
    folders = [plant(tmp_path / name, *own, count=6) for name, own in planted.items()]
    cli("fit", "fujisaki", *folders, "-o", tmp_path / "out", "--speakers", "folder")
    table = by("speaker", tmp_path / "out/fujisaki.speakers.tsv")
    for name, (fb, alpha, beta) in planted.items():
        assert float(table[name]["fb"]) == pytest.approx(fb, rel=0.03)
        assert values(table[name], "alpha", "beta") == pytest.approx([alpha, beta], rel=0.1)
        assert table[name]["pitch_floor"] == "NA"  # nothing was tracked
    rows = read_table(tmp_path / "out/fujisaki.parameters.tsv")
    assert sum(row["kind"] == "phrase_command" for row in rows) == 12
    for row in rows:
        assert row["file"].startswith(row["speaker"])
        assert values(row, "fb", "alpha", "beta") == values(table[row["speaker"]], "fb", "alpha", "beta")


@pytest.mark.slow
def test_the_tone_model_finds_its_constants(tmp_path):
    folder = plant(tmp_path / "in", 150, 3.0, 14, tones=True)
    rows = pyf0.fit_corpus("fujisaki-tone", folder, tmp_path / "out", speakers="one", jobs=1)
    ((fb, beta),) = {(row["fb"], row["beta"]) for row in rows}
    assert fb == pytest.approx(150, rel=0.04) and beta == pytest.approx(14, rel=0.15)


@pytest.mark.slow
def test_a_given_value_wins_even_at_its_default_unless_it_is_freed(tmp_path):
    folder = plant(tmp_path / "in", 90, 2.0, 28, count=2)
    options = {"speakers": "one", "jobs": 1, "fb": 88, "alpha": 3.0, "beta": 20, "fit_beta": True}
    rows = pyf0.fit_corpus("fujisaki", folder, tmp_path / "out", **options)
    ((fb, alpha, beta),) = {(row["fb"], row["alpha"], row["beta"]) for row in rows}
    assert (fb, alpha) == (pytest.approx(88), 3.0) and beta > 23


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*Check speakers=")
def test_intsint_finds_the_key_and_range_that_no_single_file_shows(tmp_path):
    # With key 200 Hz and one octave, T is 282.8 Hz and B 141.4 Hz. The gaps make every tone absolute.
    for name, hz in (("high", [200, 282.8, 282.8]), ("low", [141.4, 200, 141.4])):
        save_track(tmp_path / f"in/{name}.PitchTier", [0.2, 0.8, 1.4], hz)
    rows = pyf0.fit_corpus("intsint", tmp_path / "in", tmp_path / "out", speakers="one", jobs=1)
    assert [(row["speaker"], row["key"], row["range"]) for row in rows] == [("all", 200, 1.0)] * 2
    assert "".join(row["tone"] for row in read_table(tmp_path / "out/intsint.parameters.tsv")) == "MTTBMB"
    rows = pyf0.fit_corpus("intsint", tmp_path / "in", tmp_path / "out", speakers="one", coding="A2", jobs=1)
    assert [row["key"] for row in rows] == pytest.approx([255.2, 160.9], abs=0.1)  # not transposed


@pytest.mark.slow
def test_only_the_fits_of_a_speaker_whose_constants_moved_are_redone(cli, voices, tmp_path, monkeypatch):
    out = tmp_path / "out"
    command = ("fit", "intsint", voices, "-o", out, "--speakers", "folder")
    cli(*command)
    before = stamps(out)
    with monkeypatch.context() as patch:
        patch.setattr(speaker_estimation, "_estimated", None)
        assert "4 by an earlier run" in cli(*command)
    save_track(voices / "bob/d.PitchTier", *melody(level=150))
    assert "5 of 5 done (2 by an earlier run)" in cli(*command)
    assert [name[:5] for name in sorted(before) if stamps(out)[name] == before[name]] == ["ann/a", "ann/b"]
    key = float(by("speaker", out / "intsint.speakers.tsv")["bob"]["key"])
    assert json.loads((out / "bob/a.intsint.json").read_text())["parameters"]["key"] == key
    assert "earlier run" not in cli(*command[:-2])
    assert not (out / "intsint.speakers.tsv").exists()
    assert "speaker" not in read_table(out / "intsint.summary.tsv")[0]


@pytest.mark.slow
def test_shards_agree_with_the_whole_run(cli, voices, tmp_path):
    (tmp_path / "who.csv").write_text("file,talker\nann/a,x\nann/b,x\nbob/a,y\nbob/c,y\n")
    command = ("fit", "intsint", voices, "--conditions", tmp_path / "who.csv", "--speakers", "talker", "-o")
    whole, parts = tmp_path / "whole", tmp_path / "parts"
    cli(*command, whole)
    for shard in ("1/2", "2/2"):
        cli(*command, parts, "--shard", shard)
    cli("merge", parts)
    for table, column in (("speakers", "speaker"), ("summary", "file")):
        assert by(column, parts / f"intsint.{table}.tsv") == by(column, whole / f"intsint.{table}.tsv")
    assert len(read_table(parts / "intsint.speakers.tsv")) == 2
    save_track(voices / "ann/b.PitchTier", *melody(level=260))
    cli(*command, parts, "--shard", "2/2")
    assert "lacks shard 1/2" in cli("merge", parts, status=1)


@pytest.mark.slow
def test_sounds_are_tracked_in_their_speakers_range(cli, tmp_path):
    for name, hz in (("ann_1", 200), ("ann_2", 240), ("bob_1", 100)):
        buzz(np.full(8000, hz)).save(str(tmp_path / f"{name}.wav"), "WAV")
    cli("pitch", *tmp_path.glob("*.wav"), "-o", tmp_path / "out", "--speakers", "prefix", "--pitch-top", 900)
    table = by("speaker", tmp_path / "out/pitch.speakers.tsv")
    assert 50 <= float(table["bob"]["pitch_floor"]) < 75 and 100 < float(table["ann"]["pitch_floor"]) < 150
    for row in read_table(tmp_path / "out/pitch.summary.tsv"):
        assert values(row, "pitch_floor", "pitch_top") == [float(table[row["file"][:3]]["pitch_floor"]), 900]


@pytest.mark.slow
def test_f0_that_the_speakers_floor_shuts_out_is_pointed_out(cli, tmp_path):
    buzz(np.repeat([220, 80], [16000, 3200])).save(str(tmp_path / "creaky.wav"), "WAV")
    command = ("pitch", tmp_path / "creaky.wav", "-o", tmp_path / "out", "--speakers", "one")
    assert "lies under the floor of 130 Hz" in cli(*command)
    printed = cli(*command, "--pitch-floor", 60)
    assert "under the floor" not in printed


@pytest.mark.slow
def test_a_bad_file_fails_alone_and_two_voices_are_pointed_out(cli, voices, tmp_path):
    (voices / "bad.wav").write_text("no sound")
    printed = cli("fit", "intsint", voices, "-o", tmp_path / "out", "--speakers", "one", status=1)
    assert "4 of 5 done" in printed and "Check --speakers" in printed
    assert values(read_table(tmp_path / "out/intsint.speakers.tsv")[0], "n_files", "n_used") == [5, 4]
    assert "--speakers COLUMN" in cli("pitch", voices, "-o", tmp_path, "--conditions", "x.csv", status=2)


@pytest.mark.slow
def test_no_file_is_fitted_without_the_constants_that_were_asked_for(voices, tmp_path, monkeypatch):
    monkeypatch.setattr(speakers, "MOST_FILES", 1)
    names = ["ann/a", "ann/b", "bob/a", "bob/c"]
    (voices / f"{names[speakers.sample(names)[0]]}.PitchTier").write_text("broken")
    rows = pyf0.fit_corpus("intsint", voices, tmp_path / "out", speakers="one", jobs=1)
    assert sum('Speaker "all" has no constants' in row["error"] for row in rows) == 3


def test_the_cost_has_a_limit_however_many_or_long_the_files():
    names = [f"take{number}" for number in range(5000)]
    chosen = {names[place] for place in speakers.sample(names)}
    assert len(chosen) == 50 and chosen == {names[::-1][place] for place in speakers.sample(names[::-1])}
    times = np.arange(0, 3600, 0.01)
    hour = Utterance(pyf0.Contour.of(times, np.where(times % 5 < 4.5, 120, np.nan)))
    parts = [part.contour.only_voiced().times for part in speakers.excerpts(hour, 5, None)]
    assert len(parts) == 10 and parts[0][0] < 360 and parts[-1][0] > 3240
    assert all(np.ptp(part) <= 12 and round(part[0]) % 5 == 0 for part in parts)  # cut in the pauses
