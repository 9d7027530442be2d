"""Targets as the rows of a fit file, and as the arrays that the equations take."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.labels import Row
from ...core.units import Array


def phrases_of(targets: Sequence[Row]) -> list[list[Row]]:
    """The runs of targets between resets, which their `onset` marks."""
    phrases: list[list[Row]] = []
    for target in targets:
        if not phrases or "onset" in target:
            phrases.append([])
        phrases[-1].append(target)
    return phrases


def as_array(targets: Sequence[Row]) -> Array:
    return np.array(
        [[row["height"], row["slope"], np.log(row["rate"]), row["start"], row["end"]] for row in targets]
    )


def onset_of(first: Row) -> float:
    """The level at which a phrase starts: on its first target's line, unless it is given."""
    duration = first["end"] - first["start"]
    return first.get("onset", first["height"] - first["slope"] * duration)
