"""A long recording is searched in overlapping pieces, which can be searched side by side.

The best sequence soon forgets where its search began, so two pieces mostly find the same events where they
overlap. They are spliced as far from any disagreement as can be.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...core.units import Array
from .histories import OFFSET, ONSET, STEP

_PIECE = round(80 / STEP)  # steps; long against the overlap, which is searched twice
_HALF_OVERLAP = round(2.5 / STEP)  # steps; time for a phrase response from before the piece to die away


def pieces_of(n_steps: int) -> list[slice]:
    """Each starts at an even step, since only those may have a phrase command."""
    cuts = np.linspace(0, n_steps, max(round(n_steps / _PIECE), 1) + 1).astype(int).tolist()
    return [
        slice(max(start - _HALF_OVERLAP, 0) // 2 * 2, min(end + _HALF_OVERLAP, n_steps))
        for start, end in pairwise(cuts)
    ]


def spliced(pieces: Sequence[slice], events: Sequence[Array]) -> Array:
    """The event at each step of the whole recording, from those of each piece."""
    whole = np.zeros(pieces[-1].stop, int)
    whole[pieces[0]] = events[0]
    for (before, after), (earlier, later) in zip(pairwise(pieces), pairwise(events), strict=True):
        overlap = before.stop - after.start
        differs = earlier[-overlap:] != later[:overlap]
        differs |= _is_accented(earlier)[-overlap:] != _is_accented(later)[:overlap]
        splice = _furthest_from(differs)
        whole[after.start + splice : after.stop] = later[splice:]
    return whole


def _is_accented(events: Array) -> Array:
    """Whether an accent command is on after each step."""
    is_edge = (events == ONSET) | (events == OFFSET)
    last_edge = np.maximum.accumulate(np.where(is_edge, np.arange(events.size), 0))
    return events[last_edge] == ONSET


def _furthest_from(marked: Array) -> int:
    """The middle of the longest run that is not marked."""
    marks = np.concatenate([[-1], np.flatnonzero(marked), [marked.size]])
    widest = np.argmax(np.diff(marks))
    return int(marks[widest] + marks[widest + 1] + 1) // 2
