"""How much better a text fits than decoys do, which are its own syllables in another order.

A strange voice or a poor channel makes every text fit badly, but only a wrong text fits no better than its decoys.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.units import Array

_DECOYS = 24
_PARTS = 3  # states in a phone
_SHORTEST_GAP = 8  # frames
_GAP_COST = 3.0


def lead_over_decoys(syllables: Sequence[Array], sums: Array, onsets: Array, gap: int) -> float:
    """Return how much higher the text scores than an average decoy, or 0 if it does not.

    A syllable is the columns of its phones' first states, and `gap` is that of what may come between phones.
    """
    random = np.random.RandomState(0)  # its numbers are the same in every numpy
    orders = [range(len(syllables)), *(random.permutation(len(syllables)) for _ in range(_DECOYS))]
    texts = np.array([np.concatenate([syllables[index] for index in order]) for order in orders])
    sums, onsets = sums.astype(np.float32), onsets.astype(np.float32)
    reached = np.tile(sums[gap], (len(texts), 1))  # for each text, the best score that ends at each edge
    for place, columns in enumerate(texts.T):
        if place:
            reached = np.maximum(reached, _after(reached, sums[gap], _SHORTEST_GAP) - _GAP_COST)
        reached += onsets
        for part in range(_PARTS):
            reached = _after(reached, sums[columns + part], 1)
    own, *decoys = (reached - sums[gap]).max(axis=1)
    if not np.isfinite(own):  # there are more phones than the frames can hold
        return 0.0
    return float(max(own - np.mean(decoys), 0))


def _after(reached: Array, sums: Array, shortest: int) -> Array:
    """The best scores after a stay in one state."""
    best = np.full_like(reached, -np.inf)
    best[:, shortest:] = np.maximum.accumulate((reached - sums)[:, :-shortest], axis=1)
    return np.asarray(best + sums)
