"""A speaker's utterances as one series of targets, so that one key and range are found for all."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.units import Array

_GAP = 1.0  # s; long enough for the coding to start afresh with an absolute tone


def end_to_end(targets: Sequence[Array]) -> tuple[Array, Array]:
    """The times and Hz of all the targets. Each utterance has rows of a time and Hz."""
    times, now = [], 0.0
    for own in targets:
        times.append(own[:, 0] - own[0, 0] + now)
        now = times[-1][-1] + _GAP
    return np.concatenate(times), np.concatenate([own[:, 1] for own in targets])
