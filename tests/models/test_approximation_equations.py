import numpy as np
import pytest

from pyf0.models.approximation import equations
from pyf0.models.approximation.equations import END, N_VALUES, START, at_rest, contour, run

# Height, slope, log rate, start and end. A short gap follows the second.
TARGETS = np.array(
    [[90, 20, 3.4, 0, 0.2], [84, -35, 4, 0.2, 0.33], [95, 0, 2.9, 0.36, 0.5], [88, 50, 3.7, 0.5, 0.8]]
)
TIMES = np.arange(0.004, 0.8, 0.01)


@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_derivatives_are_those_of_the_contour(order):
    def nudged(column, size):
        targets, (index, value) = TARGETS.copy(), divmod(column - 1, N_VALUES + 1)
        if column and value == N_VALUES:
            targets[index, END] += size
            targets[index + 1 : index + 2, START] += size
        elif column:
            targets[index, value] += size
        return run(targets, at_rest(86 + size * (column == 0), order), TIMES).semitones

    jacobian = run(TARGETS, at_rest(86, order), TIMES).jacobian(with_stops=True)
    for column, derivative in enumerate(jacobian.T):
        assert derivative == pytest.approx((nudged(column, 1e-6) - nudged(column, -1e-6)) / 2e-6, abs=1e-4)


def test_a_long_phrase_is_the_same_in_blocks(monkeypatch):
    monkeypatch.setattr(equations, "_BLOCK", 2)
    state = at_rest(86, 3)
    assert contour(TARGETS, state, TIMES) == pytest.approx(run(TARGETS, state, TIMES).semitones)
