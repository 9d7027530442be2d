"""A planted melody on another voice, measured by Praat's own tracker."""

import numpy as np
import parselmouth
import pytest
from parselmouth.praat import call
from support import GRID, SOUND, buzz, grid, intervals, read_table, save_grid, semitones, tier_points

import pyf0

pytestmark = pytest.mark.filterwarnings("ignore::pyf0.Pyf0Warning")

SOURCE_EDGES, TARGET_EDGES = [0, 0.3, 1.2], [0, 0.6, 1.0]


def peak(times):
    """The source's melody, which rises by 6 st through the first syllable and falls through the second."""
    return 200 * 2 ** (np.interp(times, SOURCE_EDGES, [0, 6, 0]) / 12)


@pytest.fixture
def pair(tmp_path):
    for name, edges, f0 in (
        ("her", SOURCE_EDGES, peak),
        ("him", TARGET_EDGES, lambda times: 110 + 0 * times),
    ):
        buzz(f0(np.arange(0, edges[-1], 1 / 16000))).save(str(tmp_path / f"{name}.wav"), "WAV")
        save_grid(tmp_path / f"{name}.TextGrid", grid(intervals("syllable", edges, ["ma", "na"])))
    return tmp_path / "her.wav", tmp_path / "him.wav"


def distance(sound, melody):
    pitch = sound.to_pitch()
    hz = pitch.selected_array["frequency"]
    assert np.mean(hz > 0) > 0.9
    return np.median(abs(semitones(hz[hz > 0], melody(pitch.xs()[hz > 0]))))


def on_target(times):
    return peak(np.interp(times, TARGET_EDGES, SOURCE_EDGES))


def test_the_melody_follows_the_syllables_in_the_targets_register(cli, pair, tmp_path):
    printed = cli("transfer", *pair, "-o", tmp_path / "out")
    assert 'Aligned by tier "syllable"' in printed
    stem = tmp_path / "out/him_from_her"
    assert sorted(path.suffix for path in stem.parent.glob("him*")) == [
        ".PitchTier",
        ".TextGrid",
        ".tsv",
        ".wav",
    ]
    shift = semitones(110, 200) - 3  # the melody's median lies halfway up
    sound = parselmouth.Sound(f"{stem}.wav")
    assert sound.duration == pytest.approx(1.0)
    assert distance(sound, lambda times: on_target(times) * 2 ** (shift / 12)) < 0.15
    times, hz = tier_points(stem.with_suffix(".PitchTier"))
    assert times[np.argmax(hz)] == pytest.approx(0.6, abs=0.02)
    (row,) = read_table(stem.with_suffix(".tsv"))
    assert float(row["shift_st"]) == pytest.approx(shift, abs=0.15)


def test_the_register_can_stay_or_be_given(pair):
    assert distance(pyf0.transfer(*pair, register=False).sound, on_target) < 0.1
    assert distance(pyf0.transfer(*pair, shift=-12).sound, lambda times: on_target(times) / 2) < 0.1
    assert "shift=-24 would keep it above 50 Hz." in pyf0.transfer(*pair, shift=-27).notes


def test_durations_come_along_with_the_tiers(pair):
    result = pyf0.transfer(*pair, durations=True, register=False)
    assert result.sound.duration == pytest.approx(1.2, abs=0.01)
    assert call(result.textgrid, "Get end time of interval", 1, 1) == pytest.approx(0.3, abs=1e-3)
    assert distance(result.sound, peak) < 0.1


def test_a_pause_that_the_target_lacks_is_not_filled_with_a_buzz(pair):
    paused = grid(intervals("syllable", [0, 0.3, 0.7, 1.2], ["ma", "", "na"]))
    result = pyf0.transfer(*pair, source_textgrid=paused, durations=True)
    assert result.sound.duration == pytest.approx(0.8, abs=0.01)
    assert any("0.40 s shorter" in note for note in result.notes)
    # Nor does the F0 in that pause become a spike.
    times, hz = tier_points(result.pitch_tier)
    assert semitones(hz[times > 0.32].max(), hz.max()) < -2


def test_without_tiers_the_target_gets_the_sources(tmp_path):
    sound = parselmouth.Sound(str(SOUND))
    later = np.r_[np.zeros(round(0.5 / sound.dx)), sound.values[0]]
    result = pyf0.transfer(SOUND, (later, sound.sampling_frequency), tmp_path)
    assert result.row["aligned_by"] == "sound" and (tmp_path / "target_from_young_man.wav").exists()
    assert abs(result.row["shift_st"]) < 0.2
    before, after = (
        call(g, "Get end time of interval", 1, 3) for g in (parselmouth.read(str(GRID)), result.textgrid)
    )
    assert after - before == pytest.approx(0.5, abs=0.02)


@pytest.mark.slow
def test_bad_calls_name_their_cause_and_write_nothing(cli, pair, tmp_path):
    her, him = pair
    parselmouth.Sound(np.zeros(8000), 16000).save(str(tmp_path / "mute.wav"), "WAV")
    cli("pitch", her, "-o", tmp_path / "f0")
    for arguments, status, said in (
        ((her, him, "--tier", "words"), 1, 'her.wav: There is no tier "words"'),
        ((her, tmp_path / "mute.wav"), 1, "mute.wav: Nothing is voiced"),
        ((tmp_path / "mute.wav", him), 1, "mute.wav: Nothing is voiced"),
        ((him, tmp_path / "f0/her.PitchTier"), 1, "her.PitchTier: This is F0"),
        ((tmp_path / "f0/her.PitchTier", him), 1, "her.PitchTier: This is F0 alone"),
        ((her, him, "--shift", "2", "--no-register"), 2, "Give one of them"),
    ):
        assert said in cli("transfer", *arguments, "-o", tmp_path / "out", status=status)
    assert not (tmp_path / "out").exists()
