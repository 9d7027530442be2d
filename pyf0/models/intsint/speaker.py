"""One key and range for all of a speaker's utterances."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.options import Settings
from ...core.units import Array
from . import standard

_GAP = 1.0  # s; long enough for the coding to start afresh with an absolute tone


def key_and_range(targets: Sequence[Array], settings: Settings) -> dict[str, float]:
    """The pair that codes all the utterances best. Each has rows of a time and Hz; a given value is kept."""
    times, now = [], 0.0
    for own in targets:
        times.append(own[:, 0] - own[0, 0] + now)
        now = times[-1][-1] + _GAP
    hz = np.concatenate([own[:, 1] for own in targets])
    _, key, span = standard.encode(np.concatenate(times), hz, settings["key"], settings["range"])
    return {"key": key, "range": span}
