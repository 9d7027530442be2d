import numpy as np
import pytest
from support import SOUND, grid, intervals, points

import pyf0

TONES = "MTLUBHDSHB"
# In octaves from the key, for a range of one octave, worked out by hand.
OCTAVES = np.array([0, 0.5, 0, 0.125, -0.5, 0, -0.125, -0.125, 0.1875, -0.5])
TIMES = 0.2 * np.arange(1, 11)
PAPER_HZ = np.array([200.0, 220, 250, 300, 240, 180, 130, 210, 260, 190])
UNITS = grid(intervals("units", [0, 1.5, 2.2]))


def tones(fit):
    return "".join(target["tone"] for target in fit.parameters["targets"])


def values(fit):
    return np.array([target["hz"] for target in fit.parameters["targets"]])


def coded(coding, **options):
    return pyf0.fit("intsint", (TIMES, PAPER_HZ), textgrid=UNITS, tier="units", coding=coding, **options)


def test_tones_key_and_range_are_recovered_from_a_momel_file(tmp_path):
    np.savetxt(tmp_path / "a.momel", np.column_stack([TIMES * 1000, 180 * 2**OCTAVES]))
    fit = pyf0.fit("intsint", tmp_path / "a.momel")
    assert (tones(fit), fit.parameters["key"], fit.parameters["range"]) == (TONES, 180, 1.0)


@pytest.mark.parametrize("key", [45, 90, 360, 720])
def test_a_very_high_or_low_melody_keeps_its_tones_key_and_range(key):
    fit = pyf0.fit("intsint", (TIMES, key * 2**OCTAVES))
    assert (tones(fit), fit.parameters["key"], fit.parameters["range"]) == (TONES, key, 1.0)
    assert not any("clipped" in note for note in fit.notes)


@pytest.mark.parametrize("seed", range(5))
def test_any_targets_an_octave_higher_get_the_same_tones(seed):
    hz = 110 * 2 ** np.random.default_rng(seed).normal(0, 0.4, TIMES.size)
    fits = [pyf0.fit("intsint", (TIMES, hz * factor)) for factor in (1, 2, 4)]
    assert len({tones(fit) for fit in fits}) == 1
    assert [fit.parameters["key"] / fits[0].parameters["key"] for fit in fits] == [1, 2, 4]


def test_a_child_s_track_gets_the_tones_of_the_same_track_an_octave_lower():
    times = np.arange(0.2, 2, 0.01)
    hz = pyf0.synthesize(pyf0.fit("intsint", (TIMES, 300 * 2**OCTAVES)), times)
    low, high = (pyf0.fit("intsint", (times, hz * factor)) for factor in (1, 2))
    assert tones(high) == tones(low) and values(high) == pytest.approx(2 * values(low))


def test_the_classic_method_clips_as_the_original_does_and_says_so():
    fit = pyf0.fit("intsint", ([0.1, 0.3, 0.5], [300, 600, 900]), method="classic")
    assert tones(fit) == "BTS"
    assert any("1 of 3 targets were clipped to 60-600 Hz" in note for note in fit.notes)


def test_a_target_after_a_long_gap_is_absolute():
    assert tones(pyf0.fit("intsint", ([0.1, 0.3, 1.0], [200, 283, 283]), key=200, range=1)) == "MTT"


def test_typed_tones_sound_in_any_key_and_range():
    typed = grid(points("Intsint", *zip(TIMES, TONES.lower(), strict=True)))
    assert pyf0.synthesize(pyf0.load_fit(typed, key=110, range=2), TIMES) == pytest.approx(110 * 4**OCTAVES)
    with pytest.raises(pyf0.Pyf0Error, match="key=200 and range="):
        pyf0.load_fit(typed)


def test_the_original_plugin_s_tiers_imply_their_key_and_range():
    momel = points("Momel", *((t, f"{180 * 2**o:.1f}") for t, o in zip(TIMES, OCTAVES, strict=True)))
    fit = pyf0.load_fit(grid(momel, points("Intsint", *zip(TIMES, TONES, strict=True))))
    assert (fit.model, fit.parameters["key"], fit.parameters["range"]) == ("intsint", 180, 1.0)


def test_corrected_targets_in_a_momel_tier_are_the_ones_coded():
    fit = pyf0.fit("intsint", SOUND, textgrid=grid(points("Momel", (0.5, "100"), (0.9, "70,5")), end=2.99))
    assert [target["target_hz"] for target in fit.parameters["targets"]] == [100, 70.5]


def test_an_unknown_tone_is_reported_with_its_time(tmp_path):
    with pytest.raises(pyf0.Pyf0Error, match='Tier "Intsint" at 0.400 s.*"X" is no known tone'):
        pyf0.load_fit(grid(points("Intsint", (0.2, "M"), (0.4, "X"))), key=100, range=1)
    (tmp_path / "a.intsint").write_text("<parameter range=1>\n<parameter key=100>\n0.4 Q 100 100\n")
    with pytest.raises(pyf0.Pyf0Error, match='a.intsint: At 0.4 s: "Q" is no known tone'):
        pyf0.load_fit(tmp_path / "a.intsint")


@pytest.mark.parametrize(
    ("coding", "expected"), [("A2", "MHHHLLLHHL"), ("A3", "MUUTDDBMTB"), ("A4", "MUUHDDBMHL")]
)
def test_the_paper_s_codings(coding, expected):
    assert tones(coded(coding)) == expected


def test_statistics_and_synthesis_follow_the_asymptote_formula():
    fit = coded("A3")
    up = next(row for row in fit.parameters["statistics"] if row["code"] == "U")
    asymptote = (220**2 / 200 + 250**2 / 220) / 2
    assert (up["count"], up["mean"], up["sd"], up["asymptote"]) == pytest.approx(
        (2, 235, 450**0.5, asymptote)
    )
    assert values(fit)[:2] == pytest.approx([205, (205 * asymptote) ** 0.5])


def test_the_one_parameter_version_needs_only_the_mean():
    mean = PAPER_HZ.mean()
    assert values(coded("A3", one_parameter=True))[[0, 3, 6]] == pytest.approx(
        [mean, mean * 2**0.5, mean / 2**0.5]
    )


def test_a1_has_the_targets_distribution_and_a_seed_repeats_it_from_the_tiers():
    track = 0.2 * np.arange(1, 1001), np.tile(PAPER_HZ, 100)
    first, second = (pyf0.fit("intsint", track, coding="A1", seed=seed) for seed in (1, 2))
    assert (values(first).mean(), values(first).std()) == pytest.approx(
        (PAPER_HZ.mean(), PAPER_HZ.std()), abs=4
    )
    assert abs(np.corrcoef(values(first), values(second))[0, 1]) < 0.15
    assert values(pyf0.load_fit(pyf0.to_textgrid(first))) == pytest.approx(values(first), abs=0.01)
