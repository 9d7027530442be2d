"""What commands cost before any frame is seen: the search's prior on their number and their times.

Costs are negative log probabilities, so a cost of 1 makes an analysis e times less probable.
The values are pyf0's own, not a paper's.
"""

from __future__ import annotations

import numpy as np

from ...core.units import Array
from .equations import Commands
from .phrasing import Phrasing

PHRASE_IN_ACCENT_COST = 5.0  # a phrase seldom starts while an accent command is on
ACCENT_COST_A_SECOND = 2.5  # 1/s; without it, a long accent command could stand in for a phrase command

_USUAL_PHRASE_SPACING = 1.0  # s; phrases are seldom shorter
_CROWDING_COST = 4.0  # for two phrase commands at one time; it falls to 0 at the usual spacing
_TOUCHING_COST = (
    4.0  # for an accent command that starts as the last one ends; else one is cut up to fit noise
)
_USUAL_ACCENT_GAP = 0.12  # s, or a short syllable; that cost falls to 0 at this gap
_SECOND_OPENING_COST = 30.0  # two phrase commands before one stretch cannot both earn its bonus


def crowding_cost(spacing: Array) -> Array:
    """What a phrase command costs for coming only `spacing` seconds after the last."""
    return _CROWDING_COST * np.maximum(1 - spacing / _USUAL_PHRASE_SPACING, 0)


def touching_cost(gap: Array) -> Array:
    """What an accent command costs for starting only `gap` seconds after the last one ends."""
    return _TOUCHING_COST * np.maximum(1 - gap / _USUAL_ACCENT_GAP, 0)


class Prices:
    """What the search charges for commands, apart from their fit and their sizes."""

    def __init__(self, guide: Phrasing, penalty: float) -> None:
        self._guide, self._penalty = guide, penalty
        self._of_known_phrases: dict[bytes, float] = {}  # most moves leave the phrase commands as they are

    def __call__(self, commands: Commands) -> float:
        t0 = commands.phrases["t0"]
        t1, t2 = commands.accents["t1"], commands.accents["t2"]
        phrase_in_accent = (t0[:, None] > t1) & (t0[:, None] < t2)
        of_accents = self._guide.onset_costs(t1, self._penalty) + ACCENT_COST_A_SECOND * (t2 - t1)
        return float(
            self._of_phrases(t0)
            + PHRASE_IN_ACCENT_COST * np.count_nonzero(phrase_in_accent)
            + of_accents.sum()
            + touching_cost(t1[1:] - t2[:-1]).sum()
        )

    def _of_phrases(self, t0: Array) -> float:
        key = t0.tobytes()
        if key not in self._of_known_phrases:
            opened = self._guide.stretch(t0[self._guide.is_initial(t0)]).tolist()
            self._of_known_phrases[key] = (
                self._guide.phrase_costs(t0, self._penalty).sum()
                + _SECOND_OPENING_COST * (len(opened) - len(set(opened)))
                + crowding_cost(t0[1:] - t0[:-1]).sum()
            )
        return self._of_known_phrases[key]
