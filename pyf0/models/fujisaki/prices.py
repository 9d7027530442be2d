"""What commands cost before any frame is seen: the search's prior on their number and their times.

Costs are negative log probabilities, so a cost of 1 makes an analysis e times less probable.
The values are pyf0's own, not a paper's.
"""

from __future__ import annotations

import numpy as np

from ...core.units import Array
from .equations import Commands
from .guide import PHRASE_LEAD, Guide
from .histories import STEP

PHRASE_IN_ACCENT_COST = 4.0  # a phrase seldom starts while an accent command is on
ACCENT_COST_A_SECOND = 4.0  # 1/s; without it, a long accent command could stand in for a phrase command
TOUCHING_COST = 3.0  # for an accent command that starts as the last one ends; else one is cut up to fit noise

_USUAL_PHRASE_SPACING = 1.0  # s; phrases are seldom shorter
_CROWDING_COST = 4.0  # for two phrase commands at one time; it falls to 0 at the usual spacing
_MEDIAL_PHRASE_COST = -0.5  # added to the penalty: inside speech, a little cheaper than an accent command
_INITIAL_PHRASE_BONUS = 3.0  # speech after a pause is expected to start with a phrase command
_PHRASE_LEAD_SD = 0.15  # s; how much that command's lead varies
_MOST_MISPLACEMENT_COST = 2.0  # polishing may move a phrase command to a time that the search would refuse


def phrase_costs(guide: Guide, times: Array, penalty: float) -> Array:
    """What a phrase command costs at each time: least where speech is about to resume."""
    mistiming = (guide.lead(times) - PHRASE_LEAD) / _PHRASE_LEAD_SD
    # The first command after a pause is spared the penalty.
    initial = mistiming**2 / 2 - _INITIAL_PHRASE_BONUS - penalty
    costs = penalty + np.where(guide.is_initial(times), initial, _MEDIAL_PHRASE_COST)
    return np.where(guide.allows_phrase(times), costs, np.inf)


def crowding_cost(spacing: Array) -> Array:
    """What a phrase command costs for coming only `spacing` seconds after the last."""
    return _CROWDING_COST * np.maximum(1 - spacing / _USUAL_PHRASE_SPACING, 0)


def standing_cost(commands: Commands, guide: Guide, penalty: float) -> float:
    """What the search charges for these commands, apart from their fit and their sizes."""
    t0 = commands.phrases["t0"]
    t1, t2 = commands.accents["t1"], commands.accents["t2"]
    placing = np.minimum(phrase_costs(guide, t0, penalty), penalty + _MOST_MISPLACEMENT_COST)
    phrase_in_accent = (t0[:, None] > t1) & (t0[:, None] < t2)
    gaps = t1[1:] - t2[:-1]
    touching = np.maximum(1 - gaps / STEP, 0)
    return float(
        placing.sum()
        + crowding_cost(np.diff(t0)).sum()
        + PHRASE_IN_ACCENT_COST * phrase_in_accent.sum()
        + penalty * t1.size
        + TOUCHING_COST * touching.sum()
        + ACCENT_COST_A_SECOND * (t2 - t1).sum()
    )
