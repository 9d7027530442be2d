"""Extremely randomised trees (Geurts, Ernst and Wehenkel 2006), all grown together, a level at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.units import Array

_TRIES = 14  # random splits of a node, of which the best is taken
_SMALLEST_LEAF = 2
_DEEPEST = 14


class _Level(NamedTuple):
    """For each node: its classes' shares, its split, and its first child in the next level, or -1 in a leaf."""

    shares: Array
    cue: Array
    threshold: Array
    child: Array


def _purity(counts: Array) -> Array:
    """Return what a split by Gini's index makes large, from counts by node, class and split."""
    return (counts**2).sum(axis=1) / np.maximum(counts.sum(axis=1), 1)


class Forest:
    """A tree for each list of `rows`. Classes are numbers from 0."""

    def __init__(self, cues: Array, classes: Array, rows: Sequence[Array]) -> None:
        self._random = np.random.default_rng(0)
        self._count = classes.max() + 1
        self._levels: list[_Level] = []
        cues = np.ascontiguousarray(cues, np.float32)
        row, node = np.concatenate(rows), np.repeat(np.arange(len(rows)), list(map(len, rows)))
        while row.size:
            cell = node * self._count + classes[row]
            order = np.argsort(cell, kind="stable")
            row, node = row[order], node[order]
            level = self._split(cues, row, cell[order])
            self._levels.append(level)
            goes_on = level.child[node] >= 0
            row, node = row[goes_on], node[goes_on]
            node = level.child[node] + (cues[row, level.cue[node]] > level.threshold[node])

    def _split(self, cues: Array, row: Array, cell: Array) -> _Level:
        """Find each node's split. `cell` numbers each row's node and class, and is sorted."""
        nodes = cell[-1] // self._count + 1
        counts = np.bincount(cell, minlength=nodes * self._count).reshape(nodes, -1)
        sizes = counts.sum(axis=1)
        cue = self._random.integers(cues.shape[1], size=(nodes, _TRIES))
        # Each threshold lies halfway between two random rows of the node.
        places = (self._random.random((2, nodes, _TRIES)) * sizes[:, None]).astype(int)
        threshold = cues[row[(sizes.cumsum() - sizes)[:, None] + places], cue].mean(axis=0)

        is_mixed = counts.max(axis=1) < sizes
        tried, filled = counts * is_mixed[:, None], sizes * is_mixed
        values = cues.take(row[is_mixed.repeat(sizes), None] * cues.shape[1] + cue.repeat(filled, axis=0))
        above = np.zeros((*counts.shape, _TRIES))
        starts = tried[tried > 0].cumsum() - tried[tried > 0]
        above[tried > 0] = np.add.reduceat(values > threshold.repeat(filled, axis=0), starts, dtype=np.int32)
        below = counts[:, :, None] - above

        is_allowed = np.minimum(above.sum(axis=1), below.sum(axis=1)) >= _SMALLEST_LEAF
        best = np.arange(nodes), (is_allowed * (_purity(above) + _purity(below))).argmax(axis=1)
        splits = is_allowed[best] & (len(self._levels) < _DEEPEST)
        child = np.where(splits, 2 * (splits.cumsum() - 1), -1)
        return _Level(counts / sizes[:, None], cue[best], threshold[best], child)

    def shares(self, cues: Array, trees: Array) -> Array:
        """Return for each row the classes' shares in its leaves, averaged over these trees."""
        cues = cues.astype(np.float32)
        row, node = np.arange(len(cues)).repeat(trees.size), np.tile(trees, len(cues))
        total = np.zeros((len(cues), self._count))
        for level in self._levels:
            is_leaf = level.child[node] < 0
            np.add.at(total, row[is_leaf], level.shares[node[is_leaf]])
            row, node = row[~is_leaf], node[~is_leaf]
            node = level.child[node] + (cues[row, level.cue[node]] > level.threshold[node])
        return total / trees.size
