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


def standing_cost(commands: Commands, guide: Phrasing, penalty: float) -> float:
    """What the search charges for these commands, apart from their fit and their sizes."""
    t0 = commands.phrases["t0"]
    t1, t2 = commands.accents["t1"], commands.accents["t2"]
    phrase_in_accent = (t0[:, None] > t1) & (t0[:, None] < t2)
    opened = guide.stretch(t0[guide.is_initial(t0)])
    return float(
        guide.phrase_costs(t0, penalty).sum()
        + _SECOND_OPENING_COST * (opened.size - np.unique(opened).size)
        + crowding_cost(np.diff(t0)).sum()
        + PHRASE_IN_ACCENT_COST * phrase_in_accent.sum()
        + guide.onset_costs(t1, penalty).sum()
        + touching_cost(t1[1:] - t2[:-1]).sum()
        + ACCENT_COST_A_SECOND * (t2 - t1).sum()
    )
