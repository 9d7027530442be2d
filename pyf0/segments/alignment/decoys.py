"""How much better a text fits than decoys do, which are its own phones in another order.

A strange voice or a poor channel makes every text fit badly, but only a wrong text fits no better than its decoys.
"""

from __future__ import annotations

import numpy as np

from ...core.units import Array

_TURNS = 8  # decoys that start at another phone, and go round; half as many again go backwards
_SHORTEST_PARTS = (1, 2, 1)  # frames; a wrong text would hurry through the phones that it does not find
_SHORTEST_GAP = 8  # frames
_GAP_COST = 3.0


def lead_over_decoys(phones: Array, sums: Array, onsets: Array, gap: int) -> float:
    """Return by how much the best path through the phones beats that of an average decoy.

    `phones` has the column of each phone's first state, and `gap` that of what may come between phones.
    The lead is divided by the root of the number of phones, so that chance gives about the same at any length.
    """
    turns = np.unique(np.linspace(0, len(phones), _TURNS + 1, endpoint=False).astype(int))
    texts = np.array(
        [np.roll(phones, turn) for turn in turns] + [np.roll(phones[::-1], turn) for turn in turns[::2]]
    )
    sums, onsets = sums.astype(np.float32), onsets.astype(np.float32)
    reached = np.tile(sums[gap], (len(texts), 1))  # for each text, the best score that ends at each edge
    for place, columns in enumerate(texts.T):
        if place:
            reached = np.maximum(reached, _after(reached, sums[gap], _SHORTEST_GAP) - _GAP_COST)
        reached += onsets
        for part, shortest in enumerate(_SHORTEST_PARTS):
            reached = _after(reached, sums[columns + part], shortest)
    own, *decoys = (reached - sums[gap]).max(axis=1)
    return float((own - np.mean(decoys)) / np.sqrt(len(phones))) if np.isfinite(own) else 0.0


def _after(reached: Array, sums: Array, shortest: int) -> Array:
    """The best scores after a stay in one state."""
    best = np.full_like(reached, -np.inf)
    best[:, shortest:] = np.maximum.accumulate((reached - sums)[:, :-shortest], axis=1)
    return np.asarray(best + sums)
