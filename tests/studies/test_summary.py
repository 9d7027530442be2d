"""pyf0 summarize on studies whose contours are known."""

import csv

import numpy as np
import parselmouth
import pytest
from support import read_table, store_correction

import pyf0
from pyf0.cli import main
from pyf0.core.contour import Contour
from pyf0.core.tiers import Annotation, Interval, IntervalTier
from pyf0.core.units import to_hertz
from pyf0.corpus.corrections import REJECTED, Check, CorrectedTrack
from pyf0.formats.praat_text import format_pitch_tier, format_textgrid
from pyf0.studies import summary
from pyf0.studies.parameters import parameter_values
from pyf0.studies.study import Token

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")
TIMES = np.round(np.arange(0.003, 1.2, 0.01), 3)
ONE = (Interval(0.2, 0.8, "ma"),)


@pytest.fixture(autouse=True)
def without_figures(request, monkeypatch):
    if "command" not in request.node.name:
        monkeypatch.setattr(summary, "write_page", lambda *_: [])


def record(folder, name, st, parts=ONE, times=TIMES, **tiers):
    folder.mkdir(exist_ok=True)
    contour = Contour.of(times, to_hertz(st + 0 * times), 0, 1.2)
    apart = "\n" * len(list(folder.iterdir()))  # or equal melodies would be copies, and count once
    (folder / f"{name}.PitchTier").write_text(format_pitch_tier(contour) + apart, encoding="utf-8")
    grid = tuple(IntervalTier(tier, tuple(own)) for tier, own in ({"unit": parts} | tiers).items())
    (folder / f"{name}.TextGrid").write_text(format_textgrid(Annotation(grid, 0, 1.2)), encoding="utf-8")
    return contour


def summarized(folder, **options):
    return pyf0.summarize(folder / "in", folder / "out", **{"tier": "unit", "jobs": 1} | options)


def table(folder, name):
    with (folder / "out" / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def column(rows, name, **where):
    chosen = [row for row in rows if where.items() <= row.items()]
    return np.array([np.nan if row[name] == "NA" else row[name] for row in chosen], float)


@pytest.mark.slow
def test_the_command_finds_a_planted_rise_and_counts_each_speaker_once(tmp_path):
    for speaker, level, repeats in (("ann", 94, 4), ("bob", 82, 1), ("cy", 85, 2)):
        for repeat in range(repeats):
            record(tmp_path / "in", f"{speaker}_level_{repeat}", level)
            record(tmp_path / "in", f"{speaker}_rise_{repeat}", level + 10 * (TIMES - 0.2))
    arguments = ["--tier", "unit", "--by", "tune", "--condition-pattern", "{speaker}_{tune}_{take}", "-j1"]
    assert main(["summarize", str(tmp_path / "in"), "-o", str(tmp_path / "out"), *arguments]) == 0
    means = table(tmp_path, "means.tsv")
    positions = column(means, "position", tune="rise")
    assert positions[[0, -1]].tolist() == [0, 1]
    assert column(means, "mean_st", tune="rise") == pytest.approx(87 + 6 * positions, abs=1e-3)
    assert column(means, "mean_hz", tune="level") == pytest.approx(2 ** (87 / 12), abs=0.01)
    assert column(means, "mean_norm", tune="level") == pytest.approx(-1.5, abs=0.02)
    assert {(row["n_speakers"], row["n_tokens"]) for row in means} == {("3", "7")}
    differences = table(tmp_path, "differences.tsv")
    pair = {"tune": "rise", "versus": "level"}
    assert column(differences, "difference_st", **pair) == pytest.approx(6 * positions, abs=1e-3)
    # With no noise, the interval is that of the least residual: a thousandth of the data's spread.
    assert column(differences, "low_st", **pair) == pytest.approx(6 * positions, abs=0.02)
    assert (tmp_path / "out" / "summary.html").is_file()


def test_unvoiced_points_are_counted_and_never_invented(tmp_path):
    rise = 10 * (TIMES - 0.2)
    record(tmp_path / "in", "ann_1", np.where(TIMES < 0.5, np.nan, 94 + rise))
    record(tmp_path / "in", "bob_1", 82 + rise)
    record(tmp_path / "in", "bob_2", np.where(TIMES < 0.9, np.nan, 82))
    study = summarized(tmp_path, speakers="prefix")
    level = np.where(study.positions < 0.49, 82, 88)  # at first only Bob is measured
    assert column(study.means, "mean_st") == pytest.approx(level + 6 * study.positions, abs=0.02)
    first = study.means[0]
    assert [first[name] for name in ("n_speakers", "n_unvoiced", "n_left_out")] == [1, 1, 1]
    assert np.isnan(first["low_st"])
    assert table(tmp_path, "contours.tsv")[0]["st"] == "NA"
    assert [row["file"] for row in table(tmp_path, "left_out.tsv")] == ["bob_2"]
    assert column(table(tmp_path, "measures.tsv"), "duration", file="bob_2") == pytest.approx([0.6])


@pytest.mark.slow
def test_measures_are_those_of_the_melody_despite_an_octave_error(tmp_path):
    st = np.interp(TIMES, [0.203, 0.403, 0.803], [88, 94, 86]) + 12 * (np.abs(TIMES - 0.603) < 0.015)
    record(tmp_path / "in", "a", st)
    measures = summarized(tmp_path).tokens[0].measures[0]
    expected = {"max_st": 94, "max_time": 0.403, "min_st": 86.2, "min_time": 0.793, "excursion_st": 7.8}
    expected |= {"peak_velocity": 30, "final_st": 86.66, "n_set_aside": 3, "duration": 0.6}
    assert {name: measures[name] for name in expected} == pytest.approx(expected, abs=0.01)
    assert np.isnan(measures["intensity_db"])
    kept = summarized(tmp_path, octave_repair=False).tokens[0]
    assert kept.measures[0]["max_st"] > 100
    assert kept.measures[0]["peak_velocity"] == pytest.approx(30, abs=0.01)
    assert "octave_jumps" in kept.flags


@pytest.mark.slow
def test_intensity_is_praats(tmp_path):
    record(tmp_path / "in", "a", 88)
    times = np.arange(0, 1.2, 1 / 16000)
    sound = parselmouth.Sound(0.3 * times * np.sin(2 * np.pi * 161 * times), 16000)
    sound.save(str(tmp_path / "in" / "a.wav"), "WAV")
    expected = parselmouth.praat.call(sound.to_intensity(), "Get mean", 0.2, 0.8, "energy")
    assert summarized(tmp_path).tokens[0].measures[0]["intensity_db"] == pytest.approx(expected, abs=0.15)


def test_the_melody_runs_on_between_the_points_of_a_stylised_pitch_tier(tmp_path):
    record(tmp_path / "in", "a", np.array([85, 97, 85]), times=np.array([0.2, 0.5, 0.8]))
    study = summarized(tmp_path)
    assert column(study.means, "mean_st") == pytest.approx(97 - 24 * abs(study.positions - 0.5), abs=1e-3)


def test_boundaries_are_landmarks_and_a_pause_is_passed_over(tmp_path):
    for name, (end, start) in {"a": (0.403, 0.403), "b": (0.603, 0.803)}.items():
        parts = [Interval(0.203, end, "x"), Interval(end, start, "sp"), Interval(start, 1.003, "y")]
        st = np.interp(TIMES, [0.203, end, start, 1.003], [85, 91, 91, 87])
        record(tmp_path / "in", name, st, [part for part in parts if part.duration])
    record(tmp_path / "in", "short", 88)
    study = summarized(tmp_path, across="file", points=3)
    assert study.st == pytest.approx(np.tile([85, 88, 91, 89, 87], (2, 1)), abs=0.01)
    assert (study.landmark_labels, study.left_out) == (("x", "y"), {"intervals not 2 in number": 1})


def test_odd_labels_clashing_names_and_unnamed_speakers_are_said(tmp_path):
    parts = (Interval(0.1, 0.5, "NA"), Interval(0.6, 1.0, "ma"))
    record(tmp_path / "in", "a", 94, parts, position=[Interval(0, 0.55, "first")])
    record(tmp_path / "in", "b", 82, parts, position=[Interval(0, 0.55, "first")])
    study = summarized(tmp_path, by="label,position")
    found = {(row["label"], row["condition_position"]) for row in table(tmp_path, "means.tsv")}
    assert found == {("NA", "first"), ("ma", "(none)")}
    for words in (
        "No speakers were named",
        "around 114 Hz and around 228",
        'the label "NA"',
        'no "condition_',
    ):
        assert words in " ".join(study.notes)


def test_a_tier_names_the_speakers_and_a_token_an_octave_off_can_be_left_out(tmp_path):
    for number, (speaker, level) in enumerate([("ann", 94), ("ann", 94), ("ann", 82), ("bob", 82)]):
        record(tmp_path / "in", str(number), level, speaker=[Interval(0, 1.2, speaker)])
    assert summarized(tmp_path).means[0]["n_flagged"] == 1
    study = summarized(tmp_path, leave_out="off_register")
    assert study.means[0]["mean_st"] == pytest.approx(88, abs=1e-3)
    assert study.left_out == {"flagged off_register": 1}


@pytest.mark.slow
def test_corrections_verdicts_and_fits_of_a_fit_folder_are_used(tmp_path):
    contours = {name: record(tmp_path / "in", name, 88 + 5 * TIMES) for name in "abc"}
    fits = tmp_path / "fits"
    pyf0.fit_corpus("qta", tmp_path / "in", fits, tier="unit", jobs=1)
    study = summarized(tmp_path, fits=fits, model="qta")
    slope = next(row for row in study.parameter_means if row["parameter"] == "slope")
    assert (slope["mean"], slope["n_tokens"]) == (pytest.approx(5, abs=0.3), 3)

    store_correction(
        fits,
        tmp_path / "in/a.PitchTier",
        "a",
        CorrectedTrack(Contour.of(TIMES, contours["a"].hz / 2, 0, 1.2)),
    )
    store_correction(
        fits, tmp_path / "in/b.PitchTier", "b", Check(pyf0.load_fit(fits / "b.qta.json"), verdict=REJECTED)
    )
    study = summarized(tmp_path, fits=fits)
    assert study.st[:, 0] == pytest.approx([77, 89], abs=0.01)
    assert study.left_out == {"rejected by you": 1}
    assert not summarized(tmp_path, fits=fits, model="qta").failures
    heights = {row["file"]: float(row["height"]) for row in read_table(tmp_path / "out/parameters.tsv")}
    assert heights["c"] - heights["a"] == pytest.approx(12, abs=0.2)


def test_tone_commands_of_opposite_sign_do_not_cancel():
    commands = [
        {"kind": "tone_command", "t1": t1, "t2": t1 + 0.1, "aa": aa} for t1, aa in ((1, -0.4), (1.2, 0.4))
    ]
    placed = tuple({"at": 1.1, "row": row} for row in commands)
    token = Token("a", 1, None, "ann", {}, ("ma2",), (0.9, 1.4), TIMES, TIMES, parameters=placed)
    values = parameter_values(token, "fujisaki-tone")
    assert (values["tone_command negative", "aa"], values["tone_command positive", "aa"]) == (-0.4, 0.4)
    assert values["tone_command positive", "t1_in_interval"] == pytest.approx(0.3)
    assert (values["tone_command", "count"], values["phrase_command", "count"]) == (2, 0)


@pytest.mark.slow
def test_a_bad_file_stops_no_other_and_tables_are_no_inputs(tmp_path):
    record(tmp_path / "in", "a", 88 + 5 * TIMES)
    record(tmp_path / "in", "b", 88)
    (tmp_path / "in" / "b.TextGrid").unlink()
    for model in ("qta", None):
        study = pyf0.summarize(tmp_path / "in", tmp_path / "in", tier=1, model=model, jobs=1)
        assert len(study.failures) == len(study.tokens) == 1
        assert "b.PitchTier: It has no TextGrid" in study.failures[0]
        assert (tmp_path / "in" / "parameters.tsv").exists() == bool(model)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tier": "units"}, 'no tier "units"'),
        ({"labels": "mo"}, 'no label "mo"'),
        ({"by": "focus"}, '"focus", which no recording has'),
        ({"leave_out": "creek"}, "creak"),
        ({"fits": "nowhere"}, "no fit of these recordings"),
    ],
)
def test_a_wrong_call_is_told_before_any_work(tmp_path, options, words):
    record(tmp_path / "in", "a", 88)
    with pytest.raises(pyf0.UsageError, match=words):
        summarized(tmp_path, **options)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_run_that_fails_leaves_the_earlier_tables(tmp_path):
    record(tmp_path / "in", "a", 90)
    summarized(tmp_path)
    before = table(tmp_path, "means.tsv")
    record(tmp_path / "in", "a", 90, parts=(Interval(1.15, 1.16, "ma"),))
    with pytest.raises(pyf0.Pyf0Error, match="Every token was left out"):
        summarized(tmp_path)
    assert table(tmp_path, "means.tsv") == before


def test_without_a_tier_the_tiers_are_listed(tmp_path, cli):
    record(tmp_path / "in", "a", 88)
    printed = cli("summarize", tmp_path / "in", "-o", tmp_path / "out", status=2)
    assert 'Give --tier to name the tier that holds the tokens: 1 "unit"' in printed
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_the_speakers_of_an_earlier_run_go_on(tmp_path):
    for name, level in (("ann_1", 94), ("ann_2", 96), ("bob_1", 82)):
        record(tmp_path / "in", name, level + TIMES, syllable=ONE)
    pyf0.annotate(tmp_path / "in", tmp_path / "out", language="en", speakers="prefix", jobs=1)
    for by in (None, "speaker"):
        study = summarized(tmp_path, by=by)
        assert [token.speaker for token in study.tokens] == ["ann", "ann", "bob"]
        assert "2 speaker(s) are those of the earlier annotate run" in " ".join(study.notes)
    assert {token.speaker for token in summarized(tmp_path, speakers="one").tokens} == {"all"}
    record(tmp_path / "in", "cy_1", 85)
    with pytest.raises(pyf0.Pyf0Error, match="cy_1.*but not this one"):
        summarized(tmp_path)
