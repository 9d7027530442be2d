"""Which frames are voiced, and how sure that is.

The network alone takes a room's echo for voice, and other people's talk in a pause. So its log odds are weighed
against what the harmonics and the speech around a frame say. The weights were fitted to give the fewest errors
against laryngograph voicing, in quiet, in noise, on the telephone and in a room.
"""

from __future__ import annotations

import numpy as np

from ..core.contour import runs
from ..core.units import Array
from .harmonics import Harmonics
from .network import STEP, Guess
from .signals import running_median, shifted, surroundings

# Log odds of voicing, and what each kind of evidence adds to them.
_BASE = 0.68
_NETWORK = 1.34  # for each unit of its own log odds
_OPENING = 0.032  # for each dB that the level rises across the frame, as it does where a vowel sets in
_SCATTER = -0.59  # for each unit of the log of the harmonics' scatter
_FAINT = -0.077  # for each dB under the speech within half a second
_STRAY = -10.8  # for each unit of log F0 beyond the usual distance from the melody around
# Added in an echoing room, where a loud frame is surer than it looks and a fading one is the echo.
_ROOM_BASE = 4.3
_ROOM_FAINT = -0.23  # for each dB under the speech within a second and a half
_ROOM_FADING = -0.21  # for each dB under the last 120 ms
# Added where other people talk in the pauses.
_AMONG_VOICES = -1.1  # for each dB under the level that they reach

_SUREST = 5.0  # log odds; the network's probabilities say nothing beyond this
_MORE_THAN_CHANCE = 0.7  # log odds, two to one, that a run must reach somewhere
_EARLY = 0.005  # s by which the network's voicing leads the larynx
_USUAL_DISTANCE = 0.25  # in log F0, from the median of the 0.3 s on each side
_LOWEST_USUAL_HZ = 80.0
_JUMP = 0.3  # in log F0 from one frame to the next
_BLIP = 0.035  # s
_DRY_FALL, _ECHOING_FALL = 22.0, 12.0  # dB in 60 ms, at the sharpest ends of vowels

_STRETCH = 10.0  # s over which the pauses are judged
_QUIET_PERCENTILE = 40  # of the levels; the pauses are among these frames
_CLEAR = 0.8  # the network's probability for a single voice
_PAUSE_LENGTHS = (0.3, 0.45)  # s of pause that say nothing, and enough; a word cut out tightly has less
_PAUSE_VOICING = (0.03, 0.11)  # the network's probability in pauses with noise, and with voices
_VOICES_OVER_PAUSES = 18.0  # dB by which their vowels stand out of the pauses
_VOICES_UNDER_SPEECH = 17.0  # dB; anything louder is taken for the speaker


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


def _talk_in_pauses(probability: Array, db: Array, step: float) -> tuple[float, float]:
    """Rate from 0 to 1 how much the pauses of a stretch sound like voices, and give their level."""
    pause = (db <= np.percentile(db, _QUIET_PERCENTILE)) & (probability < _CLEAR)
    if not pause.any():
        return 0.0, float(db.min())
    like_voices = np.interp(np.percentile(probability[pause], 40), _PAUSE_VOICING, (0, 1))
    long_enough = np.interp(pause.sum() * step, _PAUSE_LENGTHS, (0, 1))
    return float(like_voices * long_enough), float(np.median(db[pause]))


def _under_other_voices(guess: Guess, times: Array, db: Array) -> Array:
    """By how many dB each frame lies under the level that other people's talk reaches; 0 if nobody talks."""
    step, probability = times[1] - times[0], np.interp(times, guess.times, guess.voicing)
    lasting = running_median(db, max(round(0.03 / step), 1))
    stretches = np.array_split(np.arange(times.size), max(round(times.size * step / _STRETCH), 1))
    middles = [times[frames].mean() for frames in stretches]
    judged = [_talk_in_pauses(probability[frames], lasting[frames], step) for frames in stretches]
    talk, pauses = (np.interp(times, middles, values) for values in zip(*judged, strict=True))
    speech = lasting.max(where=probability > 0.5, initial=lasting.min())
    under = np.clip(np.minimum(speech - _VOICES_UNDER_SPEECH, pauses + _VOICES_OVER_PAUSES) - db, 0, 15)
    for first, last in runs(probability > _CLEAR):
        if not under[first:last].all():  # the speaker's own voice, trailing off without a break
            under[first:last] = 0
    return talk * under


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
    rising = np.clip(shifted(db, -frames(0.01)) - shifted(db, frames(0.01)), -15, 15)
    in_a_room = _ROOM_BASE + _ROOM_FAINT * under(speech, 1.5, 1.5) + _ROOM_FADING * under(db, 0.11, 0)
    return (
        _BASE
        + _NETWORK * network
        + _OPENING * rising
        + _SCATTER * np.log(harmonics.scatter + 0.02)
        + _FAINT * under(speech, 0.5, 0.5)
        + _STRAY * _stray(guess, times, harmonics.hz, voiced)
        + _echo(db, voiced, frames(0.03)) * in_a_room
        + _AMONG_VOICES * _under_other_voices(guess, times, db)
    )


def is_voiced(odds: Array) -> Array:
    """Mark the runs in which voice is likelier than none, but for those that whisper or noise gives by chance."""
    voiced = odds > 0
    for first, last in runs(voiced):
        voiced[first:last] = odds[first:last].max() > _MORE_THAN_CHANCE
    return voiced
