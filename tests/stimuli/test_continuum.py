"""Continua, judged by melodies that are known in closed form and by Praat's own pitch analysis."""

import numpy as np
import parselmouth
import pytest
from support import buzz, grid, intervals, read_table, save_grid, semitones, tier_points

import pyf0
from pyf0.core.errors import Pyf0Warning, UsageError
from pyf0.stimuli.steps import fit_at, sweeps_of

RATE = 16000
pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")  # buzzes are flagged as narrow in band
INNER = np.linspace(0.15, 0.85, 15)  # shares of a buzz's duration
FAST = {"tracker": "praat"}


def falling(share):
    return 160 * 2 ** (-4 * share / 12)


def rising(share):
    return 170 * 2 ** (7 * share / 12)


def save_buzz(path, melody, edges, gain=1.0):
    """Two words, each with half of the melody."""
    shares = np.interp(np.arange(0, edges[-1], 1 / RATE), edges, [0, 0.5, 1])
    parselmouth.Sound(gain * buzz(melody(shares)).values, RATE).save(str(path), "WAV")
    save_grid(path.with_suffix(".TextGrid"), grid(intervals("words", edges, ["one", "two"])))
    return path


@pytest.fixture
def pair(tmp_path):
    return save_buzz(tmp_path / "a.wav", falling, [0, 0.4, 0.8]), save_buzz(
        tmp_path / "b.wav", rising, [0, 0.7, 1]
    )


def heard(path, times):
    pitch = parselmouth.Sound(str(path)).to_pitch()
    return np.array([pitch.get_value_at_time(time) for time in times])


def mixed(share):
    return falling(INNER) ** (1 - share) * rising(INNER) ** share


def test_the_steps_are_equal_in_semitones_sort_in_order_and_are_equally_loud(cli, pair, tmp_path):
    cli("continuum", *pair, "--steps", "11", "-o", tmp_path / "out")
    sounds, rows = sorted((tmp_path / "out").glob("*.wav")), read_table(tmp_path / "out/stimuli.tsv")
    assert [row["file"] for row in rows] == [sound.name for sound in sounds]
    for share, sound, row in zip(np.linspace(0, 1, 11), sounds, rows, strict=True):
        intended = np.interp(0.8 * INNER, *tier_points(sound.with_suffix(".PitchTier")))
        assert abs(semitones(intended, mixed(share))).max() < 0.1
        assert abs(semitones(heard(sound, 0.8 * INNER), mixed(share))).max() < 0.15
        assert float(row["realised_share_of_b"]) == pytest.approx(share, abs=0.02)
        assert parselmouth.Sound(str(sound)).get_intensity() == pytest.approx(
            float(row["level_db"]), abs=0.05
        )
    assert len({row["level_db"] for row in rows}) == 1


def test_the_durations_can_follow_and_give_the_same_sounds_every_time(pair, tmp_path):
    for folder in ("out", "again"):
        pyf0.continuum(*pair, tmp_path / folder, steps=3, durations=True, **FAST)
    for step, edges in enumerate([[0, 0.4, 0.8], [0, 0.55, 0.9], [0, 0.7, 1]], 1):
        sound = tmp_path / f"out/a_{step}of3.wav"
        assert parselmouth.Sound(str(sound)).duration == pytest.approx(edges[-1], abs=0.001)
        tiers = parselmouth.read(str(sound.with_suffix(".TextGrid")))
        assert parselmouth.praat.call(tiers, "Get end time of interval", 1, 1) == pytest.approx(
            edges[1], abs=0.001
        )
        found = heard(sound, np.interp(INNER, [0, 0.5, 1], edges))
        assert np.median(abs(semitones(found, mixed((step - 1) / 2)))) < 0.03
        assert sound.read_bytes() == (tmp_path / "again" / sound.name).read_bytes()


def test_a_pause_that_only_b_has_leaves_the_later_times_in_place(pair, tmp_path):
    save_grid(tmp_path / "b.TextGrid", grid(intervals("words", [0, 0.4, 0.7, 1], ["one", "", "two"])))
    with pytest.warns(Pyf0Warning, match="shorter"):
        rows = pyf0.continuum(*pair, tmp_path / "out", steps=2, durations=True, **FAST)
    assert rows[1]["duration_s"] == pytest.approx(0.7, abs=0.002)


def test_only_when_asked_b_moves_into_the_register_of_a(pair, tmp_path):
    high = save_buzz(tmp_path / "high.wav", lambda share: 2 * rising(share), [0, 0.7, 1])
    with pytest.warns(Pyf0Warning, match="register=True"):
        kept = pyf0.continuum(pair[0], high, tmp_path / "out", steps=2, **FAST)
    moved = pyf0.continuum(pair[0], high, tmp_path / "out", steps=2, register=True, **FAST)
    assert kept[1]["realised_mean_hz"] == pytest.approx(2 * rising(0.5), rel=0.01)
    assert moved[1]["realised_mean_hz"] == pytest.approx(falling(0.5), rel=0.01)


def test_a_loud_sound_never_clips_and_a_melody_out_of_reach_is_said_to_miss(tmp_path):
    loud = save_buzz(tmp_path / "loud.wav", falling, [0, 0.4, 0.8], gain=2.9)
    (tmp_path / "low.PitchTier").write_text('"ooTextFile"\n"PitchTier"\n0 0.8 1\n0.4 42\n')
    with pytest.warns(Pyf0Warning):
        rows = pyf0.continuum(loud, tmp_path / "low.PitchTier", tmp_path / "out", steps=3, **FAST)
    sounds = [parselmouth.Sound(str(tmp_path / "out" / row["file"])) for row in rows]
    assert max(abs(sound.values).max() for sound in sounds) == pytest.approx(0.95, abs=0.001)
    assert np.ptp([sound.get_intensity() for sound in sounds]) < 0.1
    assert ["range of overlap-add" in row["notes"] for row in rows] == [False, False, True]
    assert not rows[2]["median_difference_st"] < 0.2


def test_a_peak_has_the_time_and_the_height_that_the_table_says(cli, pair, tmp_path):
    targets = [{"time": time, "hz": hz} for time, hz in [(0.1, 120), (0.4, 170), (0.7, 120)]]
    pyf0.save_fit(pyf0.make_fit("momel", {"targets": targets}, start=0, end=0.8), tmp_path / "fit.json")
    varied = ["--vary", "time@2+=-0.1:0.1", "--vary", "hz@0.42s=150:216", "--steps", "2,3"]
    cli(
        "continuum",
        pair[0],
        tmp_path / "fit.json",
        *varied,
        "--experiment=discrimination",
        "-o",
        tmp_path / "out",
    )
    rows = read_table(tmp_path / "out/stimuli.tsv")
    wanted = [(time, hz) for time in (0.3, 0.5) for hz in (150, 180, 216)]
    assert [(float(row["time_2"]), float(row["hz_2"])) for row in rows] == wanted
    times = np.arange(0.1, 0.7, 0.005)
    for row, (peak_time, peak_hz) in zip(rows, wanted, strict=True):
        found = heard(tmp_path / "out" / row["file"], times)
        # The top is flat, but each flank passes half its height midway between two targets.
        upper_half = times[found > (120 + peak_hz) / 2]
        assert upper_half[[0, -1]] == pytest.approx((np.array([0.1, 0.7]) + peak_time) / 2, abs=0.011)
        assert found.max() == pytest.approx(peak_hz, rel=0.005)
    pairs = [row for row in read_table(tmp_path / "out/trials.tsv") if row["same"] == "0"]
    assert [row["stimulus"] for row in pairs[:2]] == ["a_1of2_1of3,a_1of2_3of3", "a_1of2_3of3,a_1of2_1of3"]
    assert len(pairs) == 4


QTA = pyf0.make_fit(
    "qta",
    {
        "order": 3,
        "targets": [
            {"start": 0.0, "end": 0.4, "label": "ma", "height": 86, "slope": 0, "rate": 40},
            {"start": 0.4, "end": 0.8, "label": "mi", "height": 88, "slope": 5, "rate": 40},
        ],
    },
)
FUJISAKI = pyf0.make_fit(
    "fujisaki",
    {
        **{"fb": 100, "alpha": 2, "beta": 20, "gamma": 0.9},
        "phrase_commands": [{"t0": -0.2, "ap": 0.3}],
        "accent_commands": [{"t1": 0.1, "t2": 0.3, "aa": 0.4}, {"t1": 0.5, "t2": 0.6, "aa": 0.2}],
    },
)


def last_step(fit, *texts):
    sweeps = sweeps_of(texts, fit, [2] * len(texts))
    return fit_at(fit, sweeps, [sweep.values[-1] for sweep in sweeps]).parameters


def test_each_kind_of_parameter_can_be_varied():
    first, second = last_step(QTA, "slope@mi=-20:30", "end@1+=0:0.05")["targets"]
    assert (first["end"], second["start"], first["slope"], second["slope"]) == (0.45, 0.45, 0, 30)
    varied = last_step(FUJISAKI, "time@1+=0:0.1", "accent_scale=1:2")
    commands = [[row[name] for name in ("t1", "t2", "aa")] for row in varied["accent_commands"]]
    assert np.allclose(commands, [[0.2, 0.4, 0.8], [0.5, 0.6, 0.4]])
    assert FUJISAKI.parameters["accent_commands"][0]["t1"] == 0.1


@pytest.mark.parametrize(
    ("fit", "texts", "message"),
    [
        (QTA, ["slope"], "Write NAME@WHICH=FROM:TO"),
        (QTA, ["slop@1=0:1"], 'Did you mean "slope@WHICH"'),
        (QTA, ["slope@3=0:1"], "1 ma at 0.00 s; 2 mi at 0.40 s"),
        (QTA, ["slope@0.4s=0:1"], "names 2 of the 2"),
        (QTA, ["slope@1=0:1", "slope@ma=2:3"], "twice"),
        (QTA, ["end@1=0.3:0.5", "start@2=0.3:0.45"], "independent"),
        (QTA, ["rate@1=5:-5"], "cannot reach rate_1 = -5"),
        (FUJISAKI, ["time@1=0.1:0.55"], "past its neighbour"),
        (FUJISAKI, ["fb=-5:5"], "takes fb to -5 Hz"),
    ],
)
def test_a_parameter_that_cannot_be_varied_is_refused(fit, texts, message):
    with pytest.raises(UsageError, match=message):
        last_step(fit, *texts)


def test_a_rerun_leaves_no_stale_stimuli_and_keeps_those_that_listeners_have_answered(cli, pair, tmp_path):
    out = tmp_path / "out"

    def run(steps, *options):
        said = cli("continuum", *pair, "--steps", steps, "--tracker", "praat", "-o", out, *options)
        for ending in ("wav", "PitchTier", "TextGrid"):
            assert len(list(out.glob(f"*.{ending}"))) == int(steps)
        assert len(list(out.glob("*.ExperimentMFC"))) == 1
        return said

    run("3", "--experiment", "discrimination")
    answered = {path.name: path.read_bytes() for path in out.iterdir() if path.is_file()}
    (out / "ann.Table").write_text("answers")
    assert "moved to" in run("2")
    assert {path.name: path.read_bytes() for path in (out / "earlier-1").iterdir()} == answered
    assert (out / "ann.Table").read_text() == "answers"

    (out / "trials.tsv").write_text("typed answers")
    assert "moved to" in run("2")
    assert (out / "earlier-2/trials.tsv").read_text() == "typed answers"
    assert "Give another output" in cli("continuum", out / "a_1of2.wav", pair[1], "-o", out, status=1)
    assert (out / "a_1of2.wav").exists()


def test_a_steep_rise_in_a_low_voice_does_not_lag_when_there_are_durations(pair, tmp_path):
    steep = save_buzz(tmp_path / "steep.wav", lambda share: 80 * 2**share, [0, 0.2, 0.4])
    pyf0.continuum(pair[0], steep, tmp_path / "out", steps=2, durations=True, **FAST)
    found = heard(tmp_path / "out/a_2of2.wav", 0.4 * INNER)
    # Half a period late would be 0.13 st too low.
    assert abs(np.median(semitones(found, 80 * 2**INNER))) < 0.04
