"""The `praat` tracker: filtered autocorrelation, with the range of the voices found in a first pass.

Praat recommends this method for intonation from version 6.4 on. The embedded Praat lacks it, so its Gaussian
low-pass filter is applied here before Praat's ordinary autocorrelation. Rumble and noisy bands are turned down
too, and the level is evened out, since Praat judges silence against the one peak of the whole sound.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...core.contour import Contour
from ...core.options import Settings
from ...core.units import Array
from ..objects import contour_of_pitch, praat_errors
from ..sounds import make_sound
from .bands import Bands
from .harmonics import refine
from .levels import even_out, landmark
from .options import SILENCE_THRESHOLD
from .signals import RATE, Signal, blocks, surroundings
from .voicing import is_background

FIRST_FLOOR = 50.0  # Hz
PERIODS_PER_WINDOW = 3  # of the floor, as Praat has it
_FIRST_TOP = 800.0  # Hz; Praat's own
_HIGHEST_TOP = 3000.0  # Hz, for a voice that the first pass misses altogether
_FEWEST_FRAMES = 5  # to take a range from
_TURN = 2.0  # s; another voice is heard in stretches this long
_LEAST_TURN_VOICING = 0.6  # s
_FULL_STRENGTH = 0.2  # periodicity beyond the threshold at which a frame is sure
_FAINT_DB, _FULL_DB = 30.0, 5.0  # under the speech nearby: a frame that counts for little, and in full


def filter_gain(hz: Array, floor: float, top: float, attenuation: float) -> Array:
    """Praat's `attenuation ** ((f / top) ** 2)`, and a steep fall just under the floor."""
    return attenuation ** ((hz / top) ** 2) * (1 - 1 / (1 + (hz / (0.85 * floor)) ** 12))


def _centred_part(signal: Signal, frame: float, window: float, step: float, skip: int) -> Any:
    """Every `skip`th sample, cut so that the frames which Praat centres in it pass through the time `frame`."""
    start, end = signal.first, signal.first + signal.duration
    first = math.ceil((start + window / 2 - frame) / step)
    last = math.floor((end - window / 2 - frame) / step)
    if first <= last:
        margin = window / 2 + step / 4
        start, end = frame + first * step - margin, frame + last * step + margin
    samples = signal.padded(round((start - signal.first) * RATE), round((end - signal.first) * RATE))
    return make_sound(samples[::skip].astype(float), RATE / skip, start - skip / RATE / 2)


def praat_pitch(signal: Signal, floor: float, top: float, frame: float, settings: Settings) -> Any:
    """A Parselmouth Pitch with a frame at the time `frame`."""
    filtered = signal.filtered(lambda hz: filter_gain(hz, floor, top, settings["attenuation"]))
    if settings["silence_threshold"] == SILENCE_THRESHOLD.default:
        even_out(filtered)  # a threshold of the user's own is meant against the peak of the whole sound
    # Above this the filter leaves under a thousandth, so samples can be skipped.
    highest = top * math.sqrt(math.log(0.001) / math.log(settings["attenuation"]))
    skip = max(int(RATE / max(10 * top, 2 * highest)), 1)
    sound = _centred_part(filtered, frame, PERIODS_PER_WINDOW / floor, settings["time_step"], skip)
    del filtered  # an hour of it is large
    with praat_errors("The pitch analysis failed", "Try another --pitch-floor or --pitch-top."):
        return sound.to_pitch_ac(
            time_step=settings["time_step"],
            pitch_floor=floor,
            pitch_ceiling=top,
            silence_threshold=settings["silence_threshold"],
            voicing_threshold=settings["voicing_threshold"],
            octave_cost=settings["octave_cost"],
            octave_jump_cost=settings["octave_jump_cost"],
            voiced_unvoiced_cost=settings["voiced_unvoiced_cost"],
        )


def _range_of_voices(contour: Contour) -> tuple[float, float]:
    """From the quartiles of F0, widened for any turn in a much lower or higher voice."""
    voiced = contour.only_voiced()
    lower, upper = np.percentile(voiced.hz, [25, 75]).tolist()
    floor, top = 0.65 * lower, max(500.0, 3.2 * upper)
    for part in blocks(contour.times.size, round(_TURN / contour.step)):
        turn = contour.hz[part][contour.voiced[part]]
        if turn.size * contour.step >= _LEAST_TURN_VOICING:
            usual = float(np.median(turn))
            floor, top = min(floor, 0.72 * usual), max(top, 2.2 * usual)
    return floor, top


def _confidence(pitch: Any, db: Array, settings: Settings) -> Array:
    """Low for frames that are barely periodic or barely loud enough, as those come and go with any noise."""
    periodic = (pitch.selected_array["strength"] - settings["voicing_threshold"]) / _FULL_STRENGTH
    reach = round(1.5 / settings["time_step"])
    under = surroundings(db, reach, reach).max(axis=1) - db
    loud = (_FAINT_DB - under) / (_FAINT_DB - _FULL_DB)
    return np.clip(periodic, 0.3, 1) * np.clip(loud, 0.1, 1)


def _restore_fundamental(signal: Signal) -> None:
    """Rectifying makes the harmonics that a telephone leaves beat at the fundamental that it has cut off.

    The square root makes up for the level that nasals and close vowels lose with their first formant.
    """
    for part in blocks(signal.samples.size):
        signal.samples[part] = np.sqrt(np.abs(signal.samples[part]))


def track_by_autocorrelation(
    original: Signal, bands: Bands, settings: Settings
) -> tuple[Contour, float, float]:
    """F0 with its confidence, and the floor and top used. One that the user gives holds in both passes."""
    given_floor, given_top = settings["pitch_floor"], settings["pitch_top"]
    signal = original.filtered(bands.noise_gain)
    if bands.lacks_bass:
        _restore_fundamental(signal)
    floor = given_floor or FIRST_FLOOR
    top = given_top or max(_FIRST_TOP, 2 * floor)
    frame = landmark(signal, settings["time_step"])

    pitch = praat_pitch(signal, floor, top, frame, settings)
    if not given_top and contour_of_pitch(pitch).voiced.sum() < _FEWEST_FRAMES:
        top = _HIGHEST_TOP
        pitch = praat_pitch(signal, floor, top, frame, settings)
    first = contour_of_pitch(pitch)
    if not (given_floor and given_top) and first.voiced.sum() >= _FEWEST_FRAMES:
        own_floor, own_top = _range_of_voices(first)
        floor = given_floor or max(own_floor, PERIODS_PER_WINDOW / (signal.duration - 0.003))
        top = given_top or own_top
        del pitch  # a long recording's candidates take much memory
        pitch = praat_pitch(signal, floor, top, frame, settings)

    contour = contour_of_pitch(pitch)
    confidence = np.ones(contour.times.size)
    if contour.voiced.sum() >= _FEWEST_FRAMES:
        bridged = np.interp(contour.times, contour.times[contour.voiced], contour.hz[contour.voiced])
        db = refine(original, contour.times, bridged, contour.voiced).db
        confidence = _confidence(pitch, db, settings)
        if settings["silence_threshold"] == SILENCE_THRESHOLD.default:
            contour = contour.without(is_background(contour.times, bridged, db))
    return Contour(contour.times, contour.hz, contour.start, contour.end, confidence), floor, top
