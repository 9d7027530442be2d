"""Which parts of a mean contour or a difference rest on enough data to be shown."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.labels import Row
from ..core.units import Array, Floats

_LEAST_SHARE = 0.5  # of the tokens and of the speakers; the mean of fewer is not that of the condition
_MANY, _LEAST_SHARE_OF_MANY = 10, 0.25  # so many make a steady mean, even if they are a smaller share
_FEWEST_FOR_BAND = 3  # over two, an interval is 13 standard errors long
ENOUGH = (
    "A curve is drawn where half of its tokens and speakers have F0 (a quarter, if that is ten or more), "
    "and its band where these are at least three."
)


class Curve(NamedTuple):
    """Values and the limits of their band at each position. They are NaN where too little was measured."""

    x: Floats
    y: Floats
    low: Floats
    high: Floats


def column(rows: Sequence[Row], name: str) -> Floats:
    return np.array([row[name] for row in rows], float)


def is_enough(counts: Array, of_all: float) -> Array:
    return counts >= np.where(counts >= _MANY, _LEAST_SHARE_OF_MANY, _LEAST_SHARE) * of_all


def _curve(rows: Sequence[Row], middle: str, scale: str, is_shown: Array, n_measured: Array) -> Curve:
    n_speakers = column(rows, "n_speakers")
    is_shown = is_shown & is_enough(n_speakers, n_speakers.max())
    n = np.minimum(n_measured, n_speakers) if n_speakers.max() > 1 else n_measured
    has_band = is_shown & (n >= _FEWEST_FOR_BAND)
    y, low, high = (column(rows, f"{name}_{scale}") for name in (middle, "low", "high"))
    band = (np.where(has_band, edge, np.nan) for edge in (low, high))
    return Curve(column(rows, "position"), np.where(is_shown, y, np.nan), *band)


def mean_curve(rows: Sequence[Row], scale: str) -> Curve:
    """Return the curve of one condition's rows of means.tsv."""
    n_measured = column(rows, "n_measured")
    return _curve(rows, "mean", scale, is_enough(n_measured, rows[0]["n_tokens"]), n_measured)


def difference_curve(rows: Sequence[Row]) -> Curve:
    """Return the curve of one pair's rows of differences.tsv."""
    first, second = column(rows, "n_measured"), column(rows, "n_versus")
    is_shown = is_enough(first, first.max()) & is_enough(second, second.max())
    return _curve(rows, "difference", "st", is_shown, np.minimum(first, second))
