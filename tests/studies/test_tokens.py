"""What a study takes for its tokens, and what it measures in them."""

import numpy as np
import parselmouth
import pytest
from scipy.signal import butter, sosfilt
from studies.test_summary import TIMES, column, record, summarized, table, without_figures  # noqa: F401

import pyf0
from pyf0.core.tiers import Annotation, Interval, IntervalTier, Point, PointTier
from pyf0.formats.praat_text import format_textgrid

pytestmark = [pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning"), pytest.mark.slow]
STOPS_EARLY = np.where((TIMES > 0.2) & (TIMES < 0.6), 88.0, np.nan)


def row_of(labels, start=0.2, length=0.2):
    return [
        Interval(start + n * length, start + (n + 1) * length, own) for n, own in enumerate(labels.split())
    ]


def finals(study):
    return {token.file: token.measures[-1]["final_st"] for token in study.tokens}


def test_phones_tell_a_vowel_without_f0_from_a_voiceless_coda(tmp_path):
    record(tmp_path / "in", "vowel", STOPS_EARLY, phones=row_of("S M AA1"))
    record(tmp_path / "in", "coda", STOPS_EARLY, phones=row_of("M AA1 S"))
    found = finals(summarized(tmp_path))
    assert np.isnan(found["vowel"])
    assert found["coda"] == pytest.approx(88)


def test_the_sound_tells_them_apart_too(tmp_path):
    time = np.arange(19200) / 16000
    voice = sum(np.sin(2 * np.pi * 161.3 * n * time) / n for n in range(1, 12)) / 10
    noise = np.random.default_rng(0).normal(size=time.size)
    hiss = sosfilt(butter(6, 4000, "high", fs=16000, output="sos"), noise) / 10
    for name, tail in {"vowel": voice / 3, "coda": hiss, "closure": 0 * time}.items():
        record(tmp_path / "in", name, STOPS_EARLY)
        samples = np.select([time < 0.2, time < 0.6, time < 0.8], [0, voice, tail]) + noise / 5000
        parselmouth.Sound(samples, 16000).save(str(tmp_path / "in" / f"{name}.wav"), "WAV")
    found = finals(summarized(tmp_path))
    assert np.isnan(found["vowel"])
    assert [found["coda"], found["closure"]] == pytest.approx([88, 88])


def test_rises_and_falls_do_not_cancel(tmp_path):
    record(tmp_path / "in", "rise", 80 + 27 * TIMES)
    record(tmp_path / "in", "fall", 110 - 48 * TIMES)
    summarized(tmp_path)
    means = {row["measure"]: row["mean"] for row in table(tmp_path, "measure_means.tsv")}
    assert [float(means[f"peak_{way}_velocity"]) for way in ("rise", "fall")] == pytest.approx([27, 48], 1e-3)
    assert "peak_velocity" not in means
    assert column(table(tmp_path, "measures.tsv"), "peak_velocity") == pytest.approx([-48, 27], 1e-3)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [("w x y z", [0.2, None, 0.8]), ("a x b c", [0.2, 0.6, 0.8]), ("b c", [None, 0.2, 0.4])],
)
def test_another_number_of_intervals_is_lined_up(tmp_path, labels, expected):
    for name in ("one", "two"):
        record(tmp_path / "in", name, 85, row_of("a b c"))
    record(tmp_path / "in", "odd", 85 + 5 * TIMES, row_of(labels))
    assert not summarized(tmp_path, across="file", points=3).left_out
    middles = column(table(tmp_path, "contours.tsv"), "st", file="odd", label=labels)[1::2]
    wanted = [np.nan if start is None else 85.5 + 5 * start for start in expected]
    assert middles == pytest.approx(wanted, abs=0.01, nan_ok=True)
    assert [row["label"] for row in table(tmp_path, "measures.tsv") if row["file"] == "odd"] == labels.split()
    counts = column(table(tmp_path, "measure_means.tsv"), "n_tokens", measure="duration")
    assert counts.tolist() == [2 if start is None else 3 for start in expected]


def test_uneven_losses_are_reported(tmp_path):
    for take in range(6):
        record(tmp_path / "in", f"high_{take}", 90)
        record(tmp_path / "in", f"low_{take}", np.where((0.5 if take else 0.1) > TIMES, 85, np.nan))
    study = summarized(tmp_path, condition_pattern="{tone}_{take}", by="tone")
    rows = table(tmp_path, "voicing.tsv")
    assert column(rows, "voiced_share") == pytest.approx([1, 2.5 / 6], abs=0.01)
    assert column(rows, "n_left_out").tolist() == [0, 1]
    assert any('100% of the time is voiced in "high", and 42% in "low"' in note for note in study.notes)


def test_a_wordlist_needs_no_textgrid_and_its_tones_draw_no_warning(tmp_path):
    for tone, level in {"high": 98, "low": 85}.items():
        for take in range(4):
            record(tmp_path / "in", f"{tone}_{take}", STOPS_EARLY - 88 + level)
            (tmp_path / "in" / f"{tone}_{take}.TextGrid").unlink()
    study = summarized(tmp_path, tier=None, condition_pattern="{tone}_{take}", by="tone", speakers="one")
    assert [token.end - token.start for token in study.tokens] == pytest.approx([0.4] * 8)
    assert not any(token.flags for token in study.tokens)
    assert not any("lie around" in note for note in study.notes)
    assert "scores.tsv" not in study.tables
    # The same heights within each condition are two voices.
    study = summarized(tmp_path, tier=None, condition_pattern="{tone}_{take}", by="take", speakers="one")
    assert any("lie around" in note for note in study.notes)


def test_syllables_are_built_and_labels_take_patterns(tmp_path):
    record(tmp_path / "in", "a", 88, phones=row_of("M AA1 M AH0"))
    syllables = summarized(tmp_path, tier="syllable", language="en").tokens
    assert [token.start for token in syllables] == pytest.approx([0.2, 0.6])
    assert [token.label for token in summarized(tmp_path, tier="phones", labels="*1").tokens] == ["AA1"]
    with pytest.raises(pyf0.UsageError, match="no label"):
        summarized(tmp_path, tier="phones", labels="*2")


def test_points_mark_tokens_and_a_tone_is_no_pattern(tmp_path):
    record(tmp_path / "in", "a", np.where(TIMES < 0.25, np.nan, 85 + 5 * TIMES))
    tones = PointTier("tones", (Point(0.3, "H*"), Point(0.5, "L+H*"), Point(0.81, "H-H%")))
    grid = Annotation((tones, IntervalTier("words", tuple(row_of("a b c")))), 0, 1.2)
    (tmp_path / "in" / "a.TextGrid").write_text(format_textgrid(grid), encoding="utf-8")
    study = summarized(tmp_path, tier="tones", labels="H*,L+H*", by="words,tones", points=3)
    assert study.st[:, 1] == pytest.approx([86.5, 87.5], abs=0.01)
    assert [token.conditions["words"] for token in study.tokens] == ["a", "b"]
    last = summarized(tmp_path, tier="tones", across="words", tones="all").tokens[-1]
    assert (last.label, last.start) == ("H-H%", pytest.approx(0.6))
    with pytest.raises(pyf0.UsageError, match="no label"):
        summarized(tmp_path, tier="tones", labels="L*")
