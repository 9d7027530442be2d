"""Three columns without headings, where the numbers leave no doubt."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .frames import Frames


def with_guessed_headings(table: Frames) -> Frames:
    """Rising times, then F0 and a column from 0 to 1 in either order."""
    if any(table.headings) or len(table.columns) != 3:
        return table
    times, second, third = (table.numbers_if_any(index) for index in range(3))
    if times is None or second is None or third is None or not (np.diff(times) > 0).all():
        return table
    for f0, score, headings in (
        (second, third, ("time", "F0", "confidence")),
        (third, second, ("time", "confidence", "F0")),
    ):
        # A score that only rises is more likely the time, after a row number.
        if ((score >= 0) & (score <= 1)).all() and (np.diff(score) <= 0).any() and (f0 > 1).any():
            return replace(table, headings=headings, program=f"columns of {', '.join(headings)}")
    return table
