"""Conditions from tables, folders, names and tiers, and their way into the tables."""

from pathlib import Path

import numpy as np
import pytest
from support import grid, intervals, melody, points, read_table, save_grid, save_track

import pyf0
from pyf0.core.errors import Pyf0Warning, UsageError
from pyf0.corpus.checking import update_tables
from pyf0.corpus.conditions import (
    find_conditions,
    from_folders,
    from_pattern,
    known_speakers,
    level_in,
    level_of_file,
)
from pyf0.corpus.discovery import find_jobs
from pyf0.corpus.job import Job
from pyf0.corpus.tables import condition_columns

PATTERN = ("--condition-pattern", "{speaker}_{focus}")
FILES = ["north/ann_broad", "north/ann_narrow", "south/bob_broad", "south/bob_narrow"]


def jobs_at(*paths):
    return [Job(Path(path).stem, Path(path)) for path in paths]


def column(path, name):
    return [row[name] for row in read_table(path)]


@pytest.fixture
def corpus(tmp_path):
    for number, name in enumerate(FILES):
        save_track(tmp_path / f"in/{name}.PitchTier", *melody(1.0, 150 + 10 * number))
        tiers = (
            intervals("syllable", [0, 0.5, 1], ["ta", "ti"]),
            intervals("Tone", [0, 0.48, 1], ["H", "L"]),
            points("mood", (0.9, "question" if number % 2 else "statement")),
        )
        save_grid(tmp_path / f"in/{name}.TextGrid", grid(*tiers))
    return tmp_path / "in"


@pytest.mark.parametrize(
    ("pattern", "name", "levels"),
    [
        (
            "{speaker}_{item}_{focus}",
            "s01_3_very narrow",
            {"speaker": "s01", "item": "3", "focus": "very narrow"},
        ),
        ("{speaker}_*", "s01_3_narrow", {"speaker": "s01"}),
        ("*_{focus}", "s01_3_narrow", {"focus": "narrow"}),
        ("{}_{item}_{}", "s01_3_narrow", {"item": "3"}),
        ("{sex:1}{id}-{word}{tone:1}", "f12-ma3", {"sex": "f", "id": "12", "word": "ma", "tone": "3"}),
        ("take ({n}).{sítio}.wav", "take (2).Sa\u0303o", {"n": "2", "sítio": "São"}),
        (r"(?P<item>\d{2})", "ann07b", {"item": "07"}),
    ],
)
def test_a_pattern_takes_the_name_apart(pattern, name, levels):
    assert from_pattern(jobs_at(f"/{name}.wav"), pattern) == [levels]


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("{speaker}_{focus}", "s01_3_narrow.wav: Its name does not match"),
        ("{speaker}{item}_*", 'its speaker could be "s0" or "s"'),
        ("{speaker}*", 'could be "s01_3_narrow" or "s"'),
        ("{a}_{a}_{b}", "each name once"),
        ("speaker_item_focus", "names no condition"),
        ("(?P<a>", "Write it like"),
    ],
)
def test_a_pattern_that_could_mislead_is_refused(pattern, message):
    with pytest.raises(UsageError, match=message):
        from_pattern(jobs_at("/s01_3_narrow.wav"), pattern)


def test_folders_are_counted_from_the_file():
    jobs = jobs_at("/study/ann/broad/wav/1.wav", "/study/bob/narrow/wav/1.wav")
    assert from_folders(jobs, ["speaker", "focus", "*"])[1] == {"speaker": "bob", "focus": "narrow"}
    with pytest.raises(UsageError, match="each name once"):
        from_folders(jobs, ["focus", "focus"])
    with pytest.warns(Pyf0Warning, match="lies in fewer folders"):
        from_folders([*jobs, *jobs_at("/study/stray.wav")], ["focus"])


def test_a_tier_labels_a_span_though_the_boundaries_differ():
    tones = intervals("tone", [0, 0.48, 1.02, 1.1, 2], ["H", "L", "sp", ""])
    words = intervals("words", [0, 0.5, 1])
    spans = [(0, 0.5), (0.5, 1), (0.1, 0.2), (0, 1.1), (1.03, 1.09), (1.2, 2), (3, 4)]
    assert [level_in(tones, *span, words) for span in spans] == ["H", "L", "H", "H L", "sp", "", ""]
    marks = points("tones", (0.2, "H*"), (0.5, "L%"))
    assert [level_in(marks, *span, words) for span in spans[:2]] == ["H* L%", ""]
    assert level_of_file(intervals("who", range(31), ["ann", "", "sil"] * 10)) == "ann"
    assert level_of_file(intervals("tone", range(21), list("HL" * 10))) == "(mixed)"


def test_a_bare_name_finds_its_source(corpus):
    jobs = find_jobs([corpus])
    found = find_conditions(jobs, {"speakers": "prefix"}, ["tone", "folder", "speaker"])
    assert found.tiers == ("tone",) and found.of_files[FILES[2]] == {"folder": "south", "speaker": "bob"}
    settings = {"condition_pattern": "{Speaker}_{focus}"}
    found = find_conditions(jobs, settings, ["FOCUS"])
    assert found.wanted == ("focus",) and known_speakers(jobs, settings, found) == [
        "ann",
        "ann",
        "bob",
        "bob",
    ]
    with pytest.raises(UsageError, match='"focsu", which no recording has. Did you mean "focus".*Tone, mood'):
        find_conditions(jobs, settings, ["focsu"])


def test_sources_that_disagree_are_refused(corpus):
    with pytest.raises(UsageError, match='ann_broad: Its "speaker" is "north", but "ann"'):
        find_conditions(
            find_jobs([corpus]), {"condition_folders": ["speaker"], "condition_pattern": PATTERN[1]}
        )


def test_a_column_is_never_replaced():
    names = ["tone", "condition_tone", "focus"]
    assert list(condition_columns(names, {"tone"}).values()) == ["condition_condition_tone", *names[1:]]


@pytest.mark.slow
def test_conditions_end_every_table_of_a_fit_and_change_no_fit(cli, corpus, tmp_path):
    out, table = tmp_path / "out", tmp_path / "design.csv"
    call = ("fit", "td", corpus, "-o", out, "-j", 1)
    cli(*call)
    before = {name: read_table(out / f"td.{name}.tsv") for name in ("summary", "parameters", "contours")}
    table.write_text("file,rate\nann_broad,slow\nann_narrow,fast\nbob_broad,fast\nbob_narrow,slow\n")
    call += (*PATTERN, "--conditions", table, "--condition-folders", "dialect")
    assert "4 by an earlier run" in cli(*call, "--condition-tiers", "tone,mood:file")
    added = ["condition_rate", "dialect", "speaker", "focus", "tone", "mood"]
    for name, rows in before.items():
        after = read_table(out / f"td.{name}.tsv")
        assert list(after[0]) == [*rows[0], *added]
        assert [{key: row[key] for key in rows[0]} for row in after] == rows
        levels = {tuple(row[key] for key in added) for row in after if row["file"] == FILES[3]}
        tones = ["H L"] if name == "summary" else ["H", "L"]
        assert levels == {("slow", "south", "bob", "narrow", tone, "question") for tone in tones}
    assert column(out / "td.parameters.tsv", "tone") == ["H", "L"] * 4

    written = (out / "td.parameters.tsv").read_text()
    (out / "td.summary.tsv").unlink()
    (out / "td.parameters.tsv").unlink()
    assert update_tables(out) == [] and (out / "td.parameters.tsv").read_text() == written

    table.write_text("file,rate\nann_broad,slow\n")
    assert "no row for north/ann_narrow" in cli(*call, status=1)


@pytest.mark.slow
def test_shards_keep_the_conditions_and_speakers_get_their_own(cli, corpus, tmp_path):
    out = tmp_path / "out"
    for shard in ("1/2", "2/2"):
        design = (*PATTERN, "--condition-folders", "dialect", "--speakers", "speaker")
        cli("fit", "intsint", corpus, "-o", out, "-j", 1, "--shard", shard, *design)
    cli("merge", out)
    speakers = read_table(out / "intsint.speakers.tsv")
    assert [(row["speaker"], row["dialect"]) for row in speakers] == [("ann", "north"), ("bob", "south")]
    assert "focus" not in speakers[0] and "dialect" not in (out / "intsint.methods.txt").read_text()
    for row in read_table(out / "intsint.summary.tsv"):
        assert row["file"] == f"{row['dialect']}/{row['speaker']}_{row['focus']}"
        assert "condition_speaker" not in row


@pytest.mark.slow
def test_a_failed_file_keeps_its_conditions_and_a_missing_tier_is_said(corpus, tmp_path):
    (corpus / "north/cy_broad.PitchTier").write_text("no F0")
    design = {"condition_pattern": PATTERN[1], "condition_tiers": "mood"}
    with pytest.warns(Pyf0Warning, match='"mood" is empty for north/cy_broad'):
        rows = pyf0.fit_corpus("momel", corpus, tmp_path / "out", jobs=1, **design)
    assert [(row["speaker"], row["mood"]) for row in rows if row["status"] == "error"] == [("cy", "")]


def test_compare_gives_means_and_groups_by_them(cli, corpus, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "pyf0.runtime.workers._in_processes", lambda work, jobs, _: ((j, work(j)) for j in jobs)
    )
    monkeypatch.setattr("pyf0.comparison.corpus.write_figure", lambda *_: [])
    quick = ("--models", "td", "--folds", 0, "--report-files", 0, "-j", 1)
    design = (*PATTERN, "--condition-tiers", "mood", "--groups", "speaker")
    assert "each of the 2 group" in cli("compare", corpus, "-o", tmp_path / "out", *quick, *design)
    rows = read_table(tmp_path / "out/comparison.tsv")
    assert [row["mood"] for row in rows] == ["statement", "question"] * 2
    means = {row["level"]: float(row["rmse_st"]) for row in read_table(tmp_path / "out/comparison.means.tsv")}
    assert means["bob"] == pytest.approx(np.mean([float(row["rmse_st"]) for row in rows[2:]]))


@pytest.mark.slow
def test_train_gives_each_held_out_file_s_error_with_its_conditions(cli, corpus, tmp_path):
    call = ("train", "am", corpus, "-o", tmp_path / "am.json", "--labels", "Tone", "-j", 1)
    cli(*call, *PATTERN, "--condition-tiers", "mood", "--speakers", "speaker", "--groups", "focus")
    assert list(pyf0.load_trained(tmp_path / "am.json").speakers) == ["ann", "bob"]
    rows = [row for row in read_table(tmp_path / "am.files.evaluation.tsv") if row["predictor"] == "am"]
    assert [(row["file"], row["mood"]) for row in rows[:2]] == [
        (FILES[0], "statement"),
        (FILES[1], "question"),
    ]
    squares, counts = zip(*((float(row["rmse_st"]) ** 2, int(row["n"])) for row in rows), strict=True)
    pooled = float(column(tmp_path / "am.evaluation.tsv", "rmse_st")[0])
    assert np.sqrt(np.average(squares, weights=counts)) == pytest.approx(pooled)
    cli(*call, "--folds", 0)
    assert not (tmp_path / "am.files.evaluation.tsv").exists()
