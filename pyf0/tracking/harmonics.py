"""F0 in detail, from the frequencies of the harmonics in three periods of the waveform.

The network's frames are 16 ms apart and see much more than that, so it rounds off peaks and consonantal
perturbations. Its F0 is near enough to say where the harmonics are, though. Each frame is resampled along that
F0, which holds them still even in a glide, and each harmonic's frequency is read by reassignment.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from ..core.samples import blocks
from ..core.units import Array
from ..runtime.threads import side_by_side
from .signals import TrackedSignal, decibels

_PERIODS = 3  # the fewest in which a Hann window parts the harmonics
_SHORTEST_WINDOW = 0.009  # s; a high voice gets more periods, or it would fall between the frames
_POINTS = 64  # in each period
_NUMBERS = np.arange(1, 11)  # the harmonics that are read
_ROLL_OFF = 1500.0  # Hz; above this, moving formants shift the harmonics more than F0 does
_LOW_ROLL_OFF = 250.0  # Hz; leaves the harmonics under the first formant
_CLEAN = 0.025  # of F0; with less scatter than this, those low harmonics are enough
_LONGEST_DELAY = 0.002  # s
_STRAY = 0.1  # of F0; a harmonic this far from where the others put it is mostly noise
_HALF_TRUSTED = 0.07  # of F0; with this much scatter, the harmonics are as good as the network
_BLOCK = 1024  # frames
_JUMP = 12.0  # log F0 a second, which no larynx reaches


class Harmonics(NamedTuple):
    """For each frame: F0, how far its harmonics scatter around multiples of it, and their level in dB."""

    hz: Array
    scatter: Array
    db: Array


@cache
def _window(periods: int) -> tuple[Array, Array]:
    """Where the points lie, in periods, and the matrix that reads each harmonic with a window and its slope."""
    places = (np.arange(periods * _POINTS) + 0.5) / _POINTS - periods / 2
    angle = 2 * np.pi * places / periods
    waves = np.exp(-2j * np.pi * places[:, None] * _NUMBERS) / places.size
    taper, slope = 1 + np.cos(angle), -2 * np.pi / periods * np.sin(angle)
    return places, np.hstack([waves * taper[:, None], waves * slope[:, None]]).astype(np.complex64)


def _glide(times: Array, hz: Array, voiced: Array) -> Array:
    """The slope of log F0 a second, from the neighbours that are voiced and do not jump."""
    slopes = np.diff(np.log(hz)) / np.diff(times)
    usable = (np.abs(slopes) < _JUMP) & voiced[1:] & voiced[:-1]
    slopes, counts = np.pad(slopes * usable, 1), np.pad(usable.astype(int), 1)
    return (slopes[1:] + slopes[:-1]) / np.maximum(counts[1:] + counts[:-1], 1)


def _roll_off(hz: Array, corner: float) -> Array:
    return np.exp(-np.minimum((hz / corner) ** 2, 100))


def _consensus(above: Array, weights: Array) -> tuple[Array, Array]:
    """The relative change of F0 on which the harmonics agree, and how far they scatter around it."""
    change = np.average(above / _NUMBERS, axis=1, weights=weights)
    stray = above - _NUMBERS * change[:, None]
    change = np.average(above / _NUMBERS, axis=1, weights=weights / (1 + (stray / _STRAY) ** 2))
    stray = np.clip(above - _NUMBERS * change[:, None], -0.5, 0.5)
    return change, np.sqrt(np.average(stray**2, axis=1, weights=weights))


def _read(signal: TrackedSignal, times: Array, hz: Array, glide: Array, periods: int) -> Harmonics:
    places, reader = _window(periods)
    offsets = places / hz[:, None]
    offsets -= glide[:, None] * offsets**2 / 2
    both = (signal.at(times[:, None] + offsets) @ reader.view(np.float32)).view(np.complex64)
    amplitude, sloped = np.split(both.astype(complex), 2, axis=1)
    power = np.abs(amplitude) ** 2 + 1e-30
    # How far each harmonic lies above where it was expected, as a share of F0.
    above = -(sloped * amplitude.conj()).imag / power / (2 * np.pi)
    heights = _NUMBERS * hz[:, None]
    audible = _roll_off(heights, _ROLL_OFF)
    # Noise spoils the low harmonics most, whereas formants delay the higher ones by a millisecond or so.
    change, scatter = _consensus(above, np.sqrt(power) * _NUMBERS * audible)
    prompt, _ = _consensus(above, power * _roll_off(heights, _LOW_ROLL_OFF))
    delay = _LONGEST_DELAY * np.abs(glide) + 0.001  # a larger difference is rumble, not delay
    change += np.clip(prompt - change, -delay, delay) / (1 + (scatter / _CLEAN) ** 4)
    trust = 1 / (1 + (scatter / _HALF_TRUSTED) ** 2)
    better = hz * (1 + np.clip(change, -0.2, 0.2)) ** trust
    return Harmonics(better, scatter, decibels((power * audible).sum(axis=1)))


def refine(signal: TrackedSignal, times: Array, hz: Array, voiced: Array) -> Harmonics:
    """Measure F0 on the harmonics, from a guess within some per cent. Where they disagree, the guess stays."""
    glide = _glide(times, hz, voiced)
    periods = np.maximum(np.ceil(_SHORTEST_WINDOW * hz), _PERIODS).astype(int)

    def of_block(part: slice) -> Array:
        own = np.empty((3, part.stop - part.start))
        for count in np.unique(periods[part]).tolist():
            alike = part.start + np.flatnonzero(periods[part] == count)
            for few in blocks(alike.size, 256):  # which fit in the processor's cache
                frames = alike[few]
                own[:, frames - part.start] = _read(signal, times[frames], hz[frames], glide[frames], count)
        return own

    return Harmonics(*np.hstack(list(side_by_side(of_block, blocks(times.size, _BLOCK), "Refining F0"))))
