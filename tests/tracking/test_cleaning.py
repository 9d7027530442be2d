import numpy as np
import pytest
from support import melody

import pyf0
from pyf0.core.power import Power
from pyf0.core.smoothing import interpolated, piecewise_cubic, without_microprosody
from pyf0.tracking.cleaning import gross_errors


def halved():
    times, hz = melody()
    hz[50:54] /= 2
    return times, hz


def test_an_octave_burst_is_set_aside_unless_repair_is_off():
    repaired = pyf0.fit("fujisaki", halved()).metrics
    assert repaired.n_set_aside == 4 and repaired.rmse_st_kept < 1 < repaired.rmse_st
    assert pyf0.fit("fujisaki", halved(), octave_repair=False).metrics.n_set_aside == 0


def test_power_removes_faint_frames_and_vouches_for_a_real_jump():
    track = pyf0.Contour.of(*halved())
    db = np.zeros(track.times.size)
    db[:5], db[50:54] = -31, -15
    assert np.flatnonzero(gross_errors(track, Power(track.times, db, db), True)).tolist() == [0, 1, 2, 3, 4]


def test_a_consonant_s_push_is_removed():
    values = np.concatenate([[np.nan, 5.1, 5.06, 5.03], np.full(20, 5.0)])
    assert np.flatnonzero(np.isnan(without_microprosody(values))).tolist() == [0, 1, 2, 3]


def test_a_gap_is_filled_by_the_cubic_or_by_a_line_if_that_is_steep():
    x = np.linspace(-1, 1, 41)
    gap = np.abs(x) < 0.3
    gentle, steep = 0.1 * x**3 + 0.05 * x**2, 4 * x**2
    assert interpolated(np.where(gap, np.nan, gentle)) == pytest.approx(gentle)
    assert np.diff(interpolated(np.where(gap, np.nan, steep))[gap], 2) == pytest.approx(0, abs=1e-9)


def test_the_smoothed_curve_has_a_continuous_slope():
    times = np.arange(100) / 100
    curve = piecewise_cubic(times, np.sin(9 * times))
    joints = curve.x[1:-1]
    assert curve(times) == pytest.approx(np.sin(9 * times), abs=0.02)
    assert curve(joints - 1e-9, 1) == pytest.approx(curve(joints + 1e-9, 1), abs=1e-5)
