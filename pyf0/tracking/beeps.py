"""Electronic tones: a recorder's beep, a prompt, or a bleep over a word.

A held vowel can be as level, and a soft high note as pure. But no voice is both, and also keeps its phase and
strength from the moment that it is switched on until it is switched off.
"""

from __future__ import annotations

import numpy as np

from ..core.contour import Contour, runs
from ..core.units import Array
from .bands import Bands
from .signals import RATE, TrackedSignal, decibels, surroundings

_LEVEL_REACH = 2  # frames on each side
_LEVEL_WITHIN = 0.5  # dB over those frames
_LONGEST_SPECTRUM = 0.5  # s
_LOWEST_HZ = 200.0  # lower tones are hum, and small loudspeakers cannot make them
_PURE = 0.8  # share of the power in the tone
_OTHER_LINE = 0.015  # of the tone's power; a vowel's next harmonic is stronger
_STEP, _WIDTH = 0.005, 256  # s and samples, of the frames in which the tone is followed
_BEYOND = 0.3  # s on each side of the level stretch, in which the tone's ends are looked for
_FEWEST_PERIODS = 35  # a voice can keep its phase for fewer
_RIGID = 0.985  # share of the tone's power that a single sine wave explains
_SPREAD = 0.03  # s by which a tracker's frames reach beyond a tone


def _lone_tone(signal: TrackedSignal, middle: float, duration: float) -> float | None:
    """Return the frequency of the sine or square wave that is all there is around this time, if any."""
    width = round(min(duration, _LONGEST_SPECTRUM) * RATE)
    size = 1 << width.bit_length()
    power = np.abs(np.fft.rfft(signal.frames(np.array([middle]), width)[0] * np.hanning(width), size)) ** 2
    peak = power.argmax()
    if peak * RATE / size < _LOWEST_HZ:
        return None
    multiples = np.arange(power.size) / peak
    nearest_odd = 2 * np.floor(multiples / 2) + 1
    is_tone = np.abs(multiples - nearest_odd) * peak < 2 * size / width + nearest_odd / 2
    is_alone = power.max(where=~is_tone, initial=0) < _OTHER_LINE * power[peak]
    return float(peak * RATE / size) if is_alone and power[is_tone].sum() > _PURE * power.sum() else None


def _rigid_span(signal: TrackedSignal, hz: float, start: float, end: float) -> tuple[float, float] | None:
    """Follow a tone to both its ends, and return them if its phase and strength never change."""
    times = np.arange(start - _BEYOND, end + _BEYOND, _STEP)
    wave = np.hanning(_WIDTH) * np.exp(-2j * np.pi * hz * np.arange(_WIDTH) / RATE)
    tone = signal.frames(times, _WIDTH) @ wave
    middle = times.size // 2
    sounding = runs(np.abs(tone) >= 0.7 * np.abs(tone[middle]))
    first, last = next(run for run in sounding if run[0] <= middle < run[1])
    if (last - first) * _STEP * hz < _FEWEST_PERIODS:
        return None
    own = tone[first:last]
    explained = np.abs(np.fft.fft(own, 32 * own.size)).max() ** 2 / own.size
    return (times[first], times[last - 1]) if explained > _RIGID * np.sum(np.abs(own) ** 2) else None


def is_beep(contour: Contour, signal: TrackedSignal, bands: Bands) -> Array:
    """Mark the frames in electronic tones. If nothing else has a pitch, the tones are what is to be measured."""
    db = decibels(bands.between(200, 7500))
    is_level = np.ptp(surroundings(db, _LEVEL_REACH, _LEVEL_REACH), axis=1) < _LEVEL_WITHIN
    beeps = np.zeros(contour.times.size, bool)
    for start, end in bands.spans(is_level):
        hz = _lone_tone(signal, (start + end) / 2, end - start + 0.05)
        if hz and (span := _rigid_span(signal, hz, start, end)):
            beeps[slice(*np.searchsorted(contour.times, [span[0] - _SPREAD, span[1] + _SPREAD]))] = True
    return beeps & (contour.voiced & ~beeps).any()
