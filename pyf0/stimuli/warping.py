"""Dynamic time warping in memory and time that grow with the length, not with its square.

The libraries that have wheels everywhere fill the whole matrix, which takes 29 GB for two ten-minute recordings.
Here a long pair is first warped at a coarser step, and then only near that path (Salvador and Chan 2007).
"""

from __future__ import annotations

import numpy as np

from ..core.units import Array

_MOST_CELLS = 4_000_000  # of a matrix that is searched whole: 20 s against 20 s
_COARSER = 2  # frames that become one
_RADIUS = 100  # frames on each side of the coarser path
_BOTH, _ROW, _COLUMN = range(3)  # what a step advances


def _coarser(frames: Array) -> Array:
    return np.add.reduceat(frames, np.arange(0, len(frames), _COARSER)) / _COARSER


def _corridor(rows: Array, columns: Array, penalty: float) -> tuple[Array, Array]:
    """For each row the first column to search, and the one after the last."""
    if len(rows) * len(columns) <= _MOST_CELLS:
        return np.zeros(len(rows), int), np.full(len(rows), len(columns))
    path = _COARSER * warp(_coarser(rows), _coarser(columns), penalty)
    each = np.arange(len(rows))
    earlier = np.searchsorted(path[:, 0], each - _RADIUS)
    later = np.searchsorted(path[:, 0], each + _RADIUS, side="right") - 1
    return np.maximum(path[earlier, 1] - _RADIUS, 0), np.minimum(path[later, 1] + _RADIUS, len(columns))


def _steps(rows: Array, columns: Array, firsts: Array, ends: Array, penalty: float) -> list[Array]:
    """For each row, the step by which each cell of its corridor is reached most cheaply."""
    above = np.full(len(columns) + 1, np.inf)  # totals of the row above, after a column that stands for none
    steps, previous_first = [], 0
    for number, (first, end) in enumerate(zip(firsts.tolist(), ends.tolist(), strict=True)):
        distance = np.linalg.norm(columns[first:end] - rows[number], axis=1)
        by_both = above[first:end] + 2 * distance
        by_row = above[first + 1 : end + 1] + distance + penalty
        if number == 0:
            by_both[0] = distance[0]
        # A run of steps along the row costs a difference of running sums, so one running minimum finds the best.
        run = np.cumsum(distance + penalty)
        entry = np.minimum(by_both, by_row) - run
        best_entry = np.minimum.accumulate(entry)
        step = np.where(best_entry < entry, _COLUMN, np.where(by_both <= by_row, _BOTH, _ROW))
        steps.append(step.astype(np.int8))
        above[previous_first : first + 1] = np.inf
        above[first + 1 : end + 1] = best_entry + run
        previous_first = first
    return steps


def warp(rows: Array, columns: Array, penalty: float = 0.0) -> Array:
    """The cheapest path of (row, column) pairs, from the first frames of two series of vectors to their last.

    A step in both costs twice the Euclidean distance. A step in one costs it once, and `penalty` besides.
    """
    firsts, ends = _corridor(rows, columns, penalty)
    steps = _steps(rows, columns, firsts, ends, penalty)
    row, column = len(rows) - 1, len(columns) - 1
    path = [(row, column)]
    while row or column:
        step = int(steps[row][column - firsts[row]])
        row -= step != _COLUMN
        column -= step != _ROW
        path.append((row, column))
    return np.array(path[::-1])
