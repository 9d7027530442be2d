"""Which frames are voiced, and how sure that is.

The network alone takes a room's echo for voice, and any steady tone in a pause. So its log odds are weighed
against what the harmonics and the speech around a frame say. The weights are those of a logistic regression
on laryngograph voicing, in quiet, in noise, on the telephone and in a room.
"""

from __future__ import annotations

import numpy as np

from ..core.contour import runs
from ..core.units import Array
from .harmonics import Harmonics
from .hum import Hum
from .network import STEP, Guess
from .signals import decibels, running_median, shifted, surroundings

# Log odds of voicing, and what each kind of evidence adds to them.
_BASE = 0.35
_NETWORK = 1.34  # for each unit of its own log odds
_CLOSING = 0.039  # for each dB that the level falls across the frame; the network lets go too soon there
_SCATTER = -0.23  # for each unit of the log of the harmonics' scatter
_FAINT = -0.06  # for each dB under the speech within half a second
_STRAY = -9.0  # for each unit of log F0 beyond the usual distance from the melody around
# Added in an echoing room, where a loud frame is surer than it looks and a fading one is the echo.
_ROOM_BASE = 2.5
_ROOM_FAINT = -0.13  # for each dB under the speech within a second and a half
_ROOM_FADING = -0.146  # for each dB under the last 120 ms

_SUREST = 5.0  # log odds; the network's probabilities say nothing beyond this
_EARLY = 0.005  # s by which the network's voicing leads the larynx
_USUAL_DISTANCE = 0.25  # in log F0, from the median of the 0.3 s on each side
_LOWEST_USUAL_HZ = 80.0
_JUMP = 0.3  # in log F0 from one frame to the next
_BLIP = 0.035  # s
_DRY_FALL, _ECHOING_FALL = 22.0, 12.0  # dB in 60 ms, at the sharpest ends of vowels


def _network_odds(guess: Guess, times: Array) -> Array:
    def odds(at: Array) -> Array:
        voiced = np.interp(at, guess.times, guess.voicing)
        return np.clip(np.log((voiced + 1e-4) / (1 - voiced + 1e-4)), -_SUREST, _SUREST)

    return (odds(times) + odds(times - 2 * _EARLY)) / 2


def _stray(guess: Guess, times: Array, hz: Array, voiced: Array) -> Array:
    """How far each blip, and each piece lower than most voices go, stays from the melody around it.

    Other pieces may be tones of their own, however far off. A steep rise or fall is part of its piece.
    """
    sure = np.where(guess.voicing > 0.8, np.log(guess.hz), np.nan)
    melody = np.interp(times, guess.times, running_median(sure, round(0.3 / STEP)))
    height = np.nan_to_num(np.log(hz) - melody)
    goes_on = voiced[1:] & voiced[:-1] & (np.abs(np.diff(np.log(hz))) < _JUMP)
    firsts = np.flatnonzero(np.concatenate([[True], ~goes_on]))
    lengths = np.diff(firsts, append=times.size)
    under, over = np.minimum.reduceat(-height, firsts), np.minimum.reduceat(height, firsts)
    is_blip = lengths * (times[1] - times[0]) < _BLIP
    is_subharmonic = np.maximum.reduceat(hz, firsts) < _LOWEST_USUAL_HZ
    distance = np.maximum(under, over) * (is_blip | is_subharmonic)
    return np.repeat(np.clip(distance - _USUAL_DISTANCE, 0, 0.5), lengths)


def _echo(db: Array, voiced: Array, reach: int) -> float:
    """Rate the room's echo: 0 where vowels can stop dead, 1 where even the sharpest end dies away slowly."""
    falls = (shifted(db, reach) - shifted(db, -reach))[shifted(voiced, reach)]
    sharpest = np.percentile(falls, 95) if falls.size else _DRY_FALL
    return float(np.clip((_DRY_FALL - sharpest) / (_DRY_FALL - _ECHOING_FALL), 0, 1))


def voicing_odds(guess: Guess, times: Array, harmonics: Harmonics) -> Array:
    """The log odds that each frame is voiced with the F0 that was found for it."""
    db, network = harmonics.db, _network_odds(guess, times)
    voiced = network > 0

    def frames(seconds: float) -> int:
        return max(round(seconds / (times[1] - times[0])), 1)

    def under(levels: Array, before: float, after: float) -> Array:
        loudest = surroundings(levels, frames(before), frames(after) if after else 0).max(axis=1)
        return np.clip(loudest - db, 0, 30)

    speech = np.where(voiced, db, -np.inf)
    fading = np.clip(shifted(db, frames(0.01)) - shifted(db, -frames(0.01)), -15, 15)
    in_a_room = _ROOM_BASE + _ROOM_FAINT * under(speech, 1.5, 1.5) + _ROOM_FADING * under(db, 0.11, 0)
    return (
        _BASE
        + _NETWORK * network
        + _CLOSING * fading
        + _SCATTER * np.log(harmonics.scatter + 0.02)
        + _FAINT * under(speech, 0.5, 0.5)
        + _STRAY * _stray(guess, times, harmonics.hz, voiced)
        + _echo(db, voiced, frames(0.03)) * in_a_room
    )


# Frames that have a pitch but are not the speaker's. `db` is the recording's own level, not evened out.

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
