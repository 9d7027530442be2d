import numpy as np
import pytest
from support import SOUND, semitones, tier_points

import pyf0

AT, HZ = [0.1, 0.5, 0.9, 1.35, 1.8], [150, 220, 130, 190, 120]
TIMES = np.arange(0, 1.9, 0.01)


def spline(times):
    """Its slope is a triangle between each two targets."""
    fine = np.arange(0, 2, 1e-4)
    pairs = zip(AT, AT[1:], np.diff(HZ), strict=False)
    slope = sum(np.interp(fine, [a, (a + b) / 2, b], [0, 2 * rise / (b - a), 0]) for a, b, rise in pairs)
    return np.interp(times, fine, HZ[0] + np.cumsum(slope) * 1e-4)


def targets(fit):
    return np.array([[target["time"], target["hz"]] for target in fit.parameters["targets"]]).T


def test_the_spline_is_flat_at_the_targets_and_joined_midway():
    fit = pyf0.make_fit("momel", {"targets": [{"time": t, "hz": v} for t, v in zip(AT, HZ, strict=True)]})
    assert pyf0.synthesize(fit, TIMES) == pytest.approx(spline(TIMES), abs=0.05)


@pytest.mark.parametrize(("method", "seconds", "ratio"), [("classic", 0.03, 0.03), ("refined", 0.005, 0.003)])
def test_known_targets_are_found_despite_microprosodic_dips(method, seconds, ratio):
    hz = spline(TIMES)
    hz[68:71] *= 0.92 if method == "classic" else 1
    at, values = targets(pyf0.fit("momel", (TIMES, hz), method=method))
    nearest = np.abs(at[:, None] - AT[1:-1]).argmin(axis=0)
    assert at[nearest] == pytest.approx(AT[1:-1], abs=seconds) and values[nearest] == pytest.approx(
        HZ[1:-1], rel=ratio
    )


def test_an_edge_target_mirrors_the_inner_one_about_the_edge_of_voicing():
    times = np.arange(0.3, 0.71, 0.01)
    at, hz = targets(pyf0.fit("momel", (times, 200 - 500 * (times - 0.501) ** 2), method="classic"))
    assert at[:2] == pytest.approx([0.099, 0.501], abs=0.001) and hz[:2] == pytest.approx([160, 200], abs=3)


def test_refining_fits_real_speech_better_with_no_more_targets():
    classic, refined = pyf0.fit("momel", SOUND, method="classic", split=False), pyf0.fit("momel", SOUND)
    assert refined.metrics.rmse_st < 0.8 * classic.metrics.rmse_st
    assert refined.metrics.n_parameters <= classic.metrics.n_parameters


@pytest.mark.parametrize("pause", [0, 50])
def test_a_minute_fits_as_well_as_a_sentence(pause):
    sentence = np.concatenate([spline(TIMES)[10:180], spline(TIMES)[180:10:-1], np.zeros(pause)])
    one, many = (
        pyf0.fit("momel", (np.arange(hz.size) / 100, hz)) for hz in (sentence, np.tile(sentence, 17))
    )
    assert many.metrics.rmse_st < min(one.metrics.rmse_st + 0.15, 0.4)


def test_the_profile_times_the_spline_is_the_measured_f0_and_can_be_put_back():
    fit = pyf0.fit("momel", SOUND)
    measured, profile = fit.measured.only_voiced(), fit.parameters["microprosody"]
    assert pyf0.synthesize(fit, profile["times"]) * profile["ratio"] == pytest.approx(measured.hz, rel=1e-4)

    def distance(microprosody):
        again = pyf0.track_pitch(pyf0.resynthesize(SOUND, fit, microprosody=microprosody)).at(measured.times)
        return np.nanmedian(np.abs(semitones(again, measured.hz)))

    assert distance(True) < 0.6 * distance(False)


def test_the_command_line_writes_targets_profile_and_the_original_s_files(cli, tmp_path):
    (tmp_path / "a.hz").write_text("".join(f"{value:.2f}\n" for value in spline(TIMES)))
    cli("fit", "momel", tmp_path / "a.hz", "-o", tmp_path, "--method", "classic", "--no-split")
    milliseconds, hz = np.loadtxt(tmp_path / "a.momel.momel").T
    np.testing.assert_allclose(
        tier_points(tmp_path / "a.momel.targets.PitchTier"), [milliseconds / 1000, hz], atol=0.001
    )
    assert (tmp_path / "a.momel.microprosody.tsv").read_text().startswith("time\tratio")


def test_too_few_frames_gives_the_time_and_the_cause():
    with pytest.raises(pyf0.Pyf0Error, match="Only 2 frames are voiced between 0.000 and 1.890 s"):
        pyf0.fit("momel", (TIMES, np.where(TIMES < 0.015, 150, 0)))


def test_with_a_threshold_of_one_rounding_does_not_choose_the_frames():
    hz = np.round(spline(TIMES) + np.random.default_rng(0).normal(0, 1, TIMES.size))
    low, high = (
        targets(pyf0.fit("momel", (TIMES, hz * factor), method="classic", threshold=1))
        for factor in (1, 1.01)
    )
    assert high == pytest.approx(low * [[1], [1.01]], abs=1e-3)
