"""The speaker of another channel, as heard through the chosen channel's microphone.

Level alone cannot tell that voice from the speaker's own soft speech. The balance between the channels can.
"""

from __future__ import annotations

import numpy as np

from ..core.units import Array
from ..praat.measures import short_term_power
from ..praat.mono import Mono
from .signals import running_median

_TURN = 8.0  # dB by which one channel falls and the other rises when the turn passes
_SHORTEST_TURN = 0.2  # s of voice
_SMOOTHING = 0.05  # s on each side
_NEAR_THEIRS = 0.25  # of the way from their balance to the speaker's; beyond it, the speaker joins in


def _is_theirs(own: Array, other: Array, voiced: Array, step: float) -> Array:
    """Mark the frames whose balance is that of the other speaker's turns. Both levels are in dB."""
    speaks = voiced & (own > np.percentile(own[voiced], 98) - _TURN)
    listens = voiced & (own < np.median(own[speaks]) - _TURN) & (other > np.median(other[speaks]) + _TURN)
    if listens.sum() * step < _SHORTEST_TURN:
        return np.zeros(voiced.size, bool)
    balance = running_median(np.where(voiced, own - other, np.nan), round(_SMOOTHING / step))
    theirs, speakers = np.median(balance[listens]), np.median(balance[speaks])
    return balance < theirs + _NEAR_THEIRS * (speakers - theirs)


def is_crosstalk(sound: Mono, times: Array, voiced: Array) -> Array:
    """Mark the voiced frames in which only the speaker of another channel is heard."""
    if not (sound.rivals and voiced.any()):
        return np.zeros(times.size, bool)
    own, *others = (short_term_power(channel, times[0]).at(times) for channel in (sound, *sound.rivals))
    return np.any([_is_theirs(own, other, voiced, times[1] - times[0]) for other in others], axis=0)
