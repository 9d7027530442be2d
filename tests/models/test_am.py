import numpy as np
import pytest
from support import grid, intervals, melody, points, semitones

import pyf0

TIMES = np.arange(0.105, 1.3, 0.01)
TONES = grid(points("tone", (0.1, "L"), (0.5, "H"), (0.9, "H"), (1.3, "L")))
LINE = np.interp(TIMES, [0.1, 0.5, 0.9, 1.3], [88, 95, 93, 85])


def test_each_stretch_gets_its_least_squares_quadratic():
    times, hz = melody(1.2)
    fit = pyf0.fit("am", (times, hz), textgrid=grid(intervals("syllable", [0, 0.5, 1.2])))
    for part in (times < 0.5, times > 0.5):
        expected = np.polyval(np.polyfit(times[part], semitones(hz[part]), 2), times[part])
        assert semitones(pyf0.synthesize(fit, times[part])) == pytest.approx(expected, abs=0.002)
    assert fit.metrics.n_parameters == 6


@pytest.mark.parametrize(("interpolation", "sag"), [("linear", 0), ("sagging", 5)])
def test_known_targets_and_sag_are_recovered_from_a_point_tier(interpolation, sag):
    position = np.clip((TIMES - 0.5) / 0.4, 0, 1)
    hz = 2 ** ((LINE - sag * 0.4 * 4 * position * (1 - position)) / 12)
    parameters = pyf0.fit("am", (TIMES, hz), textgrid=TONES, interpolation=interpolation).parameters
    assert semitones([target["hz"] for target in parameters["targets"]]) == pytest.approx(
        [88, 95, 93, 85], abs=0.01
    )
    assert parameters.get("sag", 0) == pytest.approx(sag, abs=0.02)


def test_without_labels_the_targets_are_the_turning_points():
    targets = pyf0.fit("am", (TIMES, 150 + 30 * np.sin(2 * np.pi * TIMES))).parameters["targets"][1:-1]
    assert [target["label"] for target in targets][:2] == ["H", "L"]
    assert [target["time"] for target in targets][:2] == pytest.approx([0.25, 0.75], abs=0.011)


def test_a_target_in_a_voiceless_stretch_is_flagged():
    hz = np.where((TIMES > 0.45) & (TIMES < 0.6), 0, 2 ** (LINE / 12))
    assert [t.get("flag") for t in pyf0.fit("am", (TIMES, hz), textgrid=TONES).parameters["targets"]] == [
        None,
        "unvoiced",
        None,
        None,
    ]
