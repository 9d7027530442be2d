"""Frames that have a pitch but are not the speaker's: a fan, what is left of hum, and murmur.

`db` is the recording's own level, not evened out.
"""

from __future__ import annotations

import numpy as np

from ..core.contour import runs
from ..core.units import Array
from .hum import Hum
from .signals import decibels, running_median, surroundings

_AT_FLOOR = 4.0  # dB; a sound that never rises further over the quietest moments is background
_BACKGROUND, _STEADY_BACKGROUND = 25.0, 8.0  # dB under the speech, for any such sound and for a held tone
_INAUDIBLE = 55.0  # dB under the speech
_HELD_FOR = 0.2  # s
_HELD_WITHIN = 0.015  # in log F0

_AT_MAINS, _HELD_AT_MAINS = 0.03, 0.012  # shares of a multiple of the mains frequency
_LEAST_REMOVAL = 9.0  # dB by which even an unsteady hum is mostly lowered
_MOST_GAIN = 5.0  # dB by which hum grows where it is subtracted in the wrong phase

_SURROUNDINGS = 3.0  # s on each side, in which a pause and a stressed vowel can be expected
_PAUSE_PERCENTILE = 30  # of the unvoiced frames' levels; the louder ones are consonants
_MURMUR_OVER_PAUSES = _MURMUR_UNDER_SPEECH = 12.0  # dB
_SURE_RUN = 0.75  # mean confidence
_ONE_UTTERANCE = 0.1  # s; a faint run this near to clear speech is more likely a syllable of it


def _is_held(times: Array, hz: Array) -> Array:
    """The frames of a tone that is steadier than voices are."""
    reach = round(_HELD_FOR / 2 / (times[1] - times[0]))
    is_middle = np.ptp(surroundings(np.log(hz), reach, reach), axis=1) < _HELD_WITHIN
    return surroundings(is_middle, reach, reach).max(axis=1)


def _is_never_off(times: Array, db: Array, is_held: Array) -> Array:
    """Mark the frames of a fan, a transformer or hum: far under the speech, and at the level of the pauses."""
    second = round(1 / (times[1] - times[0]))
    lasting = running_median(db, max(second // 16, 1))
    under_speech = lasting.max() - db
    quietest = surroundings(lasting, 3 * second, 3 * second).min(axis=1)
    at_floor = db < quietest + _AT_FLOOR
    far_under = under_speech > np.where(is_held, _STEADY_BACKGROUND, _BACKGROUND)
    return (at_floor & far_under) | (under_speech > _INAUDIBLE)


def _is_remainder(hums: list[Hum], times: Array, hz: Array, db: Array, is_held: Array) -> Array:
    """What the removal of hum has left at a multiple of the mains: a trace, or all where it lost the drift."""
    mask = np.zeros(times.size, bool)
    for hum in (hum for hum in hums if hum.removed):
        part = slice(*np.searchsorted(times, [hum.start, hum.end]))
        multiple = hz[part] / hum.hz
        off = np.abs(multiple / np.maximum(np.rint(multiple), 1) - 1)
        over_hum = db[part] - decibels(hum.power)
        is_trace = ((off < _AT_MAINS) | (multiple < 1.2)) & (over_hum < -_LEAST_REMOVAL)
        is_missed = (off < _HELD_AT_MAINS) & is_held[part] & (over_hum < _MOST_GAIN)
        mask[part] |= is_trace | is_missed
    return mask


def is_background(times: Array, hz: Array, db: Array, hums: list[Hum]) -> Array:
    is_held = _is_held(times, hz)
    return _is_never_off(times, db, is_held) | _is_remainder(hums, times, hz, db, is_held)


def is_murmur(times: Array, confidence: Array, db: Array, voiced: Array) -> Array:
    """Snatches of other people's talk: unsure runs of voicing that hardly rise out of a pause."""
    reach, near = (round(seconds / (times[1] - times[0])) for seconds in (_SURROUNDINGS, _ONE_UTTERANCE))

    def is_faint(first: int, last: int) -> bool:
        around = slice(max(first - reach, 0), last + reach)
        speech, pauses = db[around][voiced[around]], db[around][~voiced[around]]
        peak = db[first:last].max()
        if peak > speech.max() - _MURMUR_UNDER_SPEECH:
            return False
        return bool(peak < np.percentile(pauses, _PAUSE_PERCENTILE) + _MURMUR_OVER_PAUSES)

    unsure = [(first, last) for first, last in runs(voiced) if confidence[first:last].mean() < _SURE_RUN]
    faint = [run for run in unsure if is_faint(*run)]
    clear = voiced.copy()
    for first, last in faint:
        clear[first:last] = False
    murmur = np.zeros(times.size, bool)
    for first, last in faint:
        murmur[first:last] = not clear[max(first - near, 0) : last + near].any()
    return murmur
