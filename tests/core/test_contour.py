import numpy as np
import pytest

from pyf0 import Contour, Pyf0Error
from pyf0.core.metrics import measure


def test_gaps_in_a_track_stay_unvoiced():
    track = Contour.of([0.1, 0.11, 0.12, 0.2, 0.21], [100, 101, 102, 110, 111]).regular()
    assert track.voiced.tolist() == [True] * 3 + [False] * 7 + [True] * 2


def test_a_stylised_tier_runs_on_between_its_points():
    assert Contour.of([0, 0.5, 1], [100, 400, 100]).at(np.array([0.25])) == pytest.approx(200)


@pytest.mark.parametrize(
    ("times", "hz", "cause"),
    [
        ([0, 0.2, 0.1], [99] * 3, "follows"),
        ([0, 1], [99], "2 times and 1"),
        ([0], [9e4], "in Hz"),
        ([0, 1e6], [99] * 2, "limit"),
    ],
)
def test_impossible_tracks_are_refused(times, hz, cause):
    with pytest.raises(Pyf0Error, match=cause):
        Contour.of(times, hz)


def test_the_error_is_given_with_and_without_the_frames_set_aside():
    measured, model = np.array([100.0, 200, 400, 400]), np.array([100.0, 200, 400, 200])
    metrics = measure(measured, model, np.array([False, False, False, True]), 5, 0)
    assert (metrics.rmse_st, metrics.rmse_hz) == pytest.approx((6, 100))
    assert (metrics.rmse_st_kept, metrics.correlation_kept, metrics.n_set_aside) == pytest.approx((0, 1, 1))
