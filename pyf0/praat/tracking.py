"""Pitch tracking by filtered autocorrelation, with the speaker's range found in a first pass.

Praat recommends this method for intonation from version 6.4 on. The embedded Praat lacks it, so its
Gaussian low-pass filter is applied here before Praat's ordinary autocorrelation.
Two defaults are stricter than Praat's (voicing 0.50, octave jump 0.35), which cuts gross errors by a third.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.contour import LOST_VOICING, Contour
from ..core.errors import Pyf0Error, UsageError
from ..core.options import Settings
from ..core.units import Array
from .objects import contour_of_pitch, praat_errors
from .sounds import make_sound

_FIRST_FLOOR, _FIRST_TOP = 50.0, 800.0
_PERIODS_PER_WINDOW = 3
_LANDMARK_ATTENUATION = 0.03
_AWAY, _LEAST_SPEECH = 0.3, 0.3  # seconds
_PERIODIC, _AUDIBLE = 0.85, 0.015  # strength, and amplitude relative to the peak
_BLOCK = 1 << 14


def _low_passed(sound: Any, top: float, attenuation: float, span: tuple[float, float] | None = None) -> Any:
    """Gain `attenuation ** ((f / top) ** 2)`. Nothing is left far above `top`, so samples are skipped."""
    samples, rate = sound.values[0], sound.sampling_frequency
    start, stop = (round((time - sound.xmin) * rate) for time in span or (sound.xmin, sound.xmax))
    sigma = math.sqrt(-2 * math.log(attenuation)) / (2 * math.pi * top) * rate
    skip = max(int(min(rate / (10 * top), sigma / 2)), 1)
    reach = math.ceil(5 * sigma)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    kernel /= kernel.sum()
    blocks = []
    for first in range(start, stop, _BLOCK * skip):
        last = min(first + _BLOCK * skip, stop)
        padding = (max(reach - first, 0), max(last + reach - samples.size, 0))
        block = np.pad(samples[max(first - reach, 0) : last + reach], padding, mode="edge")
        blocks.append(np.einsum("ij,j->i", sliding_window_view(block, kernel.size)[::skip], kernel))
    return make_sound(np.concatenate(blocks), rate / skip, sound.x1 + (start - skip / 2) / rate)


def _landmark(sound: Any, step: float) -> float:
    """A time tied to the strongest glottal pulses, for a frame to lie on.

    Praat centres its frames in the sound, so they would fall elsewhere in the speech, and tip close
    decisions in a fit, whenever a recording is cut a few milliseconds differently.
    """
    filtered = _low_passed(sound, _FIRST_TOP, _LANDMARK_ATTENUATION)
    size = np.abs(filtered.values[0] - filtered.values.mean())
    strong = np.flatnonzero(size > size.max() / 3)
    turn = np.sum((size[strong] / size.max()) ** 8 * np.exp(2j * np.pi * strong * filtered.dx / step))
    return float(filtered.x1 + np.angle(turn) / (2 * np.pi) * step)


def _span_around(landmark: float, sound: Any, window: float, step: float) -> tuple[float, float] | None:
    """The part of the sound whose centred frames pass through the landmark, if it has room for any."""
    first = math.ceil((sound.xmin + window / 2 - landmark) / step)
    last = math.floor((sound.xmax - window / 2 - landmark) / step)
    margin = window / 2 + step / 4
    return (landmark + first * step - margin, landmark + last * step + margin) if first <= last else None


def _one_pass(sound: Any, floor: float, top: float, landmark: float, settings: Settings) -> Any:
    if floor >= top:
        raise UsageError(
            f"The pitch floor ({floor:g} Hz) is not below the top ({top:g} Hz). Lower --pitch-floor."
        )
    shortest = _PERIODS_PER_WINDOW / floor + 0.002
    if sound.duration < shortest:
        raise Pyf0Error(
            f"The sound is too short: it lasts {sound.duration * 1000:.0f} ms, and finding pitch takes "
            f"{shortest * 1000:.0f} ms. Use a longer stretch."
        )
    with praat_errors("The pitch analysis failed", "Try another --pitch-floor or --pitch-top."):
        span = _span_around(landmark, sound, _PERIODS_PER_WINDOW / floor, settings["time_step"])
        return _low_passed(sound, top, settings["attenuation"], span).to_pitch_ac(
            time_step=settings["time_step"],
            pitch_floor=floor,
            pitch_ceiling=top,
            silence_threshold=settings["silence_threshold"],
            voicing_threshold=settings["voicing_threshold"],
            octave_cost=settings["octave_cost"],
            octave_jump_cost=settings["octave_jump_cost"],
            voiced_unvoiced_cost=settings["voiced_unvoiced_cost"],
        )


def _missed(suspects: Array, found: Contour) -> Array:
    """Those of these times that lie well away from all voicing, if they are enough to be speech."""
    voiced = np.concatenate([[-np.inf], found.times[found.voiced], [np.inf]])
    after = np.searchsorted(voiced, suspects)
    far = suspects[np.minimum(voiced[after] - suspects, suspects - voiced[after - 1]) > _AWAY]
    return far if far.size * found.step >= _LEAST_SPEECH else far[:0]


def _too_quiet(pitch: Any, found: Contour) -> Array:
    """The times of clearly periodic frames that the silence threshold ruled out."""
    candidates = pitch.to_array()
    periodic = ((candidates["strength"] > _PERIODIC) & (candidates["frequency"] < pitch.ceiling)).any(axis=0)
    frames = np.flatnonzero(periodic & ~found.voiced)
    levels = np.array([pitch[index].intensity for index in frames.tolist()])
    hum = np.percentile(levels, 10) if levels.size else 0.0  # speech swells and fades, and hum does not
    return found.times[frames[levels > max(_AUDIBLE, 2 * hum)]]


def track(sound: Any, settings: Settings, notes: list[str]) -> tuple[Contour, tuple[float, float]]:
    """F0 of a mono sound, and the floor and top used. One that the user gives holds in both passes."""
    given_floor, given_top = settings["pitch_floor"], settings["pitch_top"]
    floor, top = given_floor or _FIRST_FLOOR, given_top or _FIRST_TOP
    landmark = _landmark(sound, settings["time_step"])
    pitch = _one_pass(sound, floor, top, landmark, settings)
    first = found = contour_of_pitch(pitch)
    if not (given_floor and given_top) and first.voiced.sum() >= 5:
        lower, upper = np.percentile(first.hz[first.voiced], [25, 75]).tolist()
        floor = given_floor or max(0.65 * lower, _PERIODS_PER_WINDOW / (sound.duration - 0.003))
        top = given_top or max(500.0, 3.2 * upper)
        del pitch  # a long recording's candidates take much memory
        pitch = _one_pass(sound, floor, top, landmark, settings)
        found = contour_of_pitch(pitch)
    causes = {
        f"lies under the floor of {floor:.0f} Hz. If that is another voice, give --pitch-floor": first.times[
            first.hz < floor
        ],
        "is too quiet. If that is speech, lower --silence-threshold": _too_quiet(pitch, found),
    }
    for cause, suspects in causes.items():
        if (missed := _missed(suspects, found)).size:
            notes.append(
                f"{LOST_VOICING}: {missed.size * found.step:.1f} s of voicing, first at {missed[0]:.2f} s, {cause}."
            )
    return Contour(found.times, found.hz, sound.xmin, sound.xmax), (floor, top)
