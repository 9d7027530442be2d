"""The curve between two targets: a straight line in semitones, plus an arch that bends it.

A stretch runs from one target to the next, and a position in it from 0 to 1. `at` holds the targets' times.
"""

from __future__ import annotations

import numpy as np

from ...core.units import SAME_TIME, Array

_LEAST_SPAN = 1e-9  # s; two targets at the same time must not divide by zero
_LONGEST_SAG = 1.0  # s; a longer stretch sags no deeper, or it would leave the speaker's range


def locate(at: Array, times: Array, holds: Array | None = None) -> tuple[Array, Array]:
    """For each time its stretch and its position.

    `holds` has a row a stretch: the seconds for which it stays level at its start, and at its end.
    """
    passed = np.searchsorted(at, times + SAME_TIME, side="right")
    stretch = np.clip(passed - 1, 0, at.size - 2)
    starts, ends = at[:-1], at[1:]
    if holds is not None:
        starts, ends = starts + holds[:, 0], ends - holds[:, 1]
    span = np.maximum((ends - starts)[stretch], _LEAST_SPAN)
    return stretch, np.clip((times - starts[stretch]) / span, 0, 1)


def arch(position: Array) -> Array:
    """The parabola that is 0 at both targets and 1 halfway."""
    return 4 * position * (1 - position)


def sag_lengths(at: Array, labels: list[str]) -> Array:
    """The seconds for which each stretch sags: none if it starts or ends in a low tone."""
    is_low = np.array(["L" in label and "H" not in label for label in labels])
    touches_low = is_low[:-1] | is_low[1:]
    return np.where(touches_low, 0.0, np.minimum(np.diff(at), _LONGEST_SAG))


def curve(stretch: Array, position: Array, heights: Array, jumps: Array, bends: Array) -> Array:
    """Semitones at these positions of these stretches."""
    arrivals = heights + jumps
    line = heights[stretch] * (1 - position) + arrivals[stretch + 1] * position
    return line + arch(position) * bends[stretch]
