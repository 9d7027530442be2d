"""--within: two speakers take turns, and only the chosen one is tracked, modelled and scored."""

import numpy as np
import pytest
from support import MODELS, buzz, grid, intervals, points, read_table, save_grid, semitones

import pyf0
from pyf0.cli import main
from pyf0.core.errors import Pyf0Error
from pyf0.pictures.layout import fit_picture

pytestmark = pytest.mark.filterwarnings("ignore")

# B's first turn is shorter than any model's pause.
TURNS = intervals("speaker", [0, 1.2, 1.35, 2.55, 3.6], ["A", "B", "A", "B"])
SYLLABLES = intervals("syllable", [0, 0.3, 0.6, 0.9, 1.2, 1.35, 1.65, 1.95, 2.25, 2.55, 3.0, 3.6])
GRID = grid(TURNS, SYLLABLES)
TIMES = np.arange(0.005, 3.6, 0.01)
ONLY_A = {"within": "speaker", "within_labels": "A"}


def is_a(times):
    return (times <= 1.2) | ((times >= 1.35) & (times <= 2.55))


def dialogue(times, other=420.0):
    return np.where(is_a(times), 100 * 2 ** (np.sin(6 * times) / 5), other)


def fit_a(model, textgrid=GRID, other=420.0, **options):
    return pyf0.fit(model, (TIMES, dialogue(TIMES, other)), textgrid=textgrid, **ONLY_A | options)


def sound():
    return buzz(dialogue(np.arange(0, 3.6, 1 / 16000)))


@pytest.mark.parametrize("model", MODELS)
def test_only_the_chosen_speaker_is_modelled(model):
    fit = fit_a(model)
    assert (fit.metrics.n_frames + fit.metrics.n_outside, fit.annotation.tiers[:2]) == (240, GRID.tiers)
    assert fit.metrics.rmse_st < 0.7  # a level line is 1.7 st off
    assert fit.parameters == fit_a(model, other=60.0).parameters
    for row in fit.parameters.get("accent_commands", []):
        assert row["t2"] <= 1.35 or row["t1"] >= 1.2
    for trace, _ in fit_picture(fit).panels[0].traces:
        assert trace.style == "marks" or np.isnan(trace.values[~is_a(np.round(trace.times, 6))]).all()


def test_the_state_is_reset_between_turns_that_touch():
    fit = fit_a("qta", grid(intervals("speaker", [0, 1.2, 2.55], ["A", "A"]), SYLLABLES))
    assert [row["start"] for row in fit.parameters["targets"] if "onset" in row] == [0, 1.2]


def test_turning_points_end_at_a_short_turn():
    fit = fit_a("am", targets="turning-points")
    assert {1.195, 1.355} <= {round(row["time"], 3) for row in fit.parameters["targets"]}


def test_no_line_joins_the_points_of_two_stretches():
    tones = points("tones", *((time, "H") for time in (0.1, 0.8, 1.3, 1.6, 2.4)))
    fit = fit_a("am", grid(TURNS, tones), tier="tones")
    assert [part[:2] for part in fit.stretches] == [(0.1, 0.8), (1.6, 2.4)]
    assert fit.metrics.n_frames == 150


def test_each_stretch_is_tracked_in_its_own_range():
    track = pyf0.track_pitch(sound(), textgrid=GRID, within="speaker").only_voiced()
    assert track.times.size > 340
    assert np.percentile(np.abs(semitones(track.hz, dialogue(track.times))), 95) < 0.2


def test_syllables_from_the_sound_keep_to_the_stretches():
    fit = pyf0.fit("qta", sound(), textgrid=grid(TURNS), **ONLY_A)
    for part in fit.annotation.find("syllable").intervals:
        assert is_a(np.linspace(part.start + 1e-6, part.end - 1e-6)).all()


@pytest.mark.parametrize("within", ["B - words", "B - phones", "3"])
def test_each_speaker_has_aligner_tiers(within):
    tiers = [
        intervals("A - words", [0, 1.2], ["ah"]),
        intervals("A - phones", [0, 1.2], ["AA1"]),
        intervals("B - words", [1.35, 1.9, 2.55], ["me", "too"]),
        intervals("B - phones", [1.35, 1.5, 1.9, 2.0, 2.55], ["M", "IY1", "T", "UW1"]),
    ]
    fit = fit_a("qta", grid(*tiers), within=within, within_labels=None)
    assert [row["label"] for row in fit.parameters["targets"]] == ["M IY1", "T UW1"]
    assert list(fit.annotation.tiers[:4]) == tiers


@pytest.mark.parametrize("ending", ["json", "TextGrid"])
def test_a_refit_keeps_the_choice(ending, tmp_path):
    pyf0.save_fit(fit_a("momel"), tmp_path / f"a.{ending}")
    again = pyf0.refit(pyf0.load_fit(tmp_path / f"a.{ending}"), (TIMES, dialogue(TIMES)))
    assert (again.metrics.n_frames, len(again.stretches)) == (240, 2)
    assert not pyf0.fit("momel", (TIMES, dialogue(TIMES)), textgrid=again.annotation).stretches


@pytest.mark.parametrize("model", ["fujisaki", "qta", "momel"])
def test_a_sentence_is_fitted_at_its_own_time_after_a_long_gap(model):
    times = np.concatenate([TIMES[:120], TIMES[:120] + 600])
    edges = [0, 0.4, 0.8, 1.2, 600, 600.4, 600.8, 601.2]
    tiers = grid(intervals("speaker", [0, 1.2, 600, 601.2], ["A", "", "A"]), intervals("syllable", edges))
    fit = pyf0.fit(model, (times, dialogue(times % 600)), textgrid=tiers, within="speaker")
    assert fit.metrics.n_frames == 240
    assert pyf0.synthesize(fit, TIMES[:120] + 600) == pytest.approx(
        pyf0.synthesize(fit, TIMES[:120]), rel=0.02
    )


def test_little_voicing_is_relative_to_the_stretches():
    times = np.arange(0.005, 60, 0.01)
    assert pyf0.fit("momel", (times, dialogue(times)), textgrid=GRID, **ONLY_A).flags == ()


@pytest.mark.slow
def test_the_commands_take_it(tmp_path):
    sound().save(str(tmp_path / "talk.wav"), "WAV")
    save_grid(tmp_path / "talk.TextGrid", GRID)
    out = tmp_path / "out"
    given = [str(tmp_path / "talk.wav"), "-o", str(out), "--within", "speaker", "--within-labels", "a"]
    for command in (["fit", "td"], ["pitch"], ["compare", "--models", "td,am", "--folds", "2"]):
        assert main([*command, *given]) == 0
    times = np.array([float(row["time"]) for row in read_table(out / "td.contours.tsv")])
    assert times.size == 80 and is_a(times).all()
    assert 220 < int(read_table(out / "pitch.summary.tsv")[0]["n_voiced"]) <= 242
    assert all(int(row["n_frames"]) <= 242 for row in read_table(out / "comparison.tsv"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within_labels": "A,C"}, 'no label "C".*"A", "B"'),
        ({"textgrid": False}, "no TextGrid"),
        ({"within": None}, "Name it with within="),
        ({"within": "turns"}, 'no tier "turns"'),
        ({"textgrid": grid(intervals("speaker", [0, 5, 6], ["B", "A"]))}, "No chosen interval"),
    ],
)
def test_a_wrong_choice_is_explained(options, message):
    with pytest.raises(Pyf0Error, match=message):
        pyf0.fit("momel", sound(), **{"textgrid": GRID} | ONLY_A | options)
