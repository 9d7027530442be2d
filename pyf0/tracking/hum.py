"""Finding mains hum and subtracting it.

Hum is one waveform that repeats about 50 or 60 times a second. Every few seconds:

1. Look for harmonics whose phase keeps step with a frequency near either of those.
2. Find how the mains rises or falls, and follow its drift in detail from the phases of those harmonics.
3. Average each harmonic, trusting most the moments when speech leaves it alone.
4. Let it waver around that average, as far as those moments show.

The waveform is then subtracted. That is no notch filter: a voice at 100 or 120 Hz neither holds its phase nor
goes on through the pauses, so it is left as it was.
"""

from __future__ import annotations

from collections import deque
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np
from numpy.polynomial import polynomial

from ..core.units import Array
from ..runtime.threads import side_by_side
from .signals import RATE, TrackedSignal, spectra_of, surroundings

MAINS = (50.0, 60.0)  # Hz
_FURTHEST = 1.5  # Hz from those; a generator, or a tape that ran fast, is further off than the grid
_STRETCH = 3.0  # s with one waveform: long enough to hold a pause, short enough to follow a change
_SHORTEST = 0.4  # s; less cannot tell hum from a vowel
_CYCLE = 256  # samples that one cycle of the mains is resampled to
_WINDOW = 4  # cycles; a Hann window of this length keeps the harmonics apart
_TAPER = np.hanning(_WINDOW * _CYCLE + 1)[:-1].astype(np.float32).reshape(_WINDOW, _CYCLE)
_OVERLAP = 2.67  # how many windows, a cycle apart, count as one independent measurement
_SEARCHED = 8  # harmonics in which hum is looked for
_LOW = 6  # hum has one of these harmonics; a higher one alone belongs to a held voice
_HARMONICS = 60  # that are subtracted
_REFINEMENTS = 5  # of the drift
_OFFSETS = np.linspace(-0.5, 0.5, 51)  # Hz from the best constant frequency, at the middle of a stretch
_RISES = np.linspace(-0.45, 0.45, 31)  # Hz a second
_TRUST_SPAN = 7  # cycles over which a disturbance is averaged
_WAVER = 31  # cycles over which the hum is held to be steady
_USUAL_WAVER = 0.2  # of its amplitude
_SUSPECT = 9.0  # evidence for hum, summed over the harmonics, that is worth a closer look
_CERTAIN = 25.0  # a harmonic's power over that of its error, at which it is no accident
_DEEPEST_DIP = 4.0  # in power, by which hum ever falls under its mean
# The share of the loudest parts' power beyond which it may as well be a held or synthetic vowel:
_LOUDEST, _LOUDEST_LIKE_A_VOICE = 0.6, 0.2  # in general, and if it repeats at 100 Hz or more
_MOMENT = round(0.08 * RATE)  # samples; several periods of any voice
_NO_PAUSE = 0.15  # of the loudest parts' power; running speech always falls under this
_NEVER_ALONE = 1.5  # times the hum's power; a moment with no more than this may be hum alone
_HARMLESS = 1e-6  # of the loudest parts' power; most studios have such a hum, and it is not worth following
_SILENT = 1e-9  # of the recording's power; digital silence says nothing about the hum around it


class Hum(NamedTuple):
    """The hum in one stretch. `power` is its mean square; `removed` is false if it was all there was."""

    start: float
    end: float
    hz: float
    power: float
    removed: bool


class _Cycles(NamedTuple):
    """How many cycles the mains has made by a time: a polynomial in the seconds from `middle`."""

    middle: float
    coefficients: Array

    def at(self, times: Array) -> Array:
        seconds, made = times - self.middle, np.zeros(times.size)
        for coefficient in self.coefficients[::-1]:  # in place, which polyval is not
            made *= seconds
            made += coefficient
        return made


class _Course(NamedTuple):
    """The hum in one stretch: the mains' cycles, and a row of its harmonics' amplitudes for each time."""

    cycles: _Cycles
    times: Array
    amplitudes: Array


def _harmonics(
    signal: TrackedSignal, cycles: _Cycles, start: float, end: float, count: int
) -> tuple[Array, Array]:
    """Times a cycle apart, and each harmonic's complex amplitude around them. Hum alone gives constants."""
    coarse = np.linspace(start, end, 200)
    made = cycles.at(coarse)
    first, last = np.ceil(made[0]), np.floor(made[-1])
    even = np.arange(first, last, 1 / _CYCLE)
    is_steady = not cycles.coefficients[2:].any()
    times = start + (even - made[0]) / cycles.coefficients[1] if is_steady else np.interp(even, made, coarse)
    each_cycle = signal.at(times).reshape(-1, _CYCLE)
    windows = len(each_cycle) - _WINDOW + 1
    first_part, *others = (each_cycle[at : at + windows] * taper for at, taper in enumerate(_TAPER))
    folded = sum(others, first_part)
    amplitudes = spectra_of(folded)[:, 1 : count + 1] * (2 / _TAPER.sum())
    return times[_WINDOW * _CYCLE // 2 :: _CYCLE][:windows], amplitudes.astype(complex)


def _power(amplitudes: Array) -> Array:
    return amplitudes.real**2 + amplitudes.imag**2


@lru_cache(maxsize=16)
def _running_mean(count: int) -> Array:
    """Return the matrix that takes a running mean with mirrored ends. It is applied many times to a few rows."""
    reach = _TRUST_SPAN // 2
    mirrored = np.pad(np.eye(count), ((reach, reach), (0, 0)), mode="reflect")
    return np.mean([mirrored[shift : shift + count] for shift in range(_TRUST_SPAN)], axis=0)


@lru_cache(maxsize=16)
def _nearby(count: int) -> Array:
    """The matrix that sums the cycles around each, in a Hann window."""
    apart = np.subtract.outer(np.arange(count), np.arange(count))
    return np.cos(np.pi * apart / (_WAVER + 1)) ** 2 * (np.abs(apart) <= _WAVER // 2)


def _trust(disturbance: Array, sounding: Array) -> Array:
    """One over the power of whatever else is in each harmonic's band around each time."""
    return sounding[:, None] / (_running_mean(sounding.size) @ _power(disturbance) + 1e-30)


def _sounding(amplitudes: Array, loud_power: float) -> Array:
    """Which windows keep clear of digital silence."""
    heard = _power(amplitudes).sum(axis=1) > _SILENT * loud_power
    return heard if heard.all() else surroundings(heard, _WINDOW, _WINDOW).min(axis=1)


def _least_in_harmonics(amplitudes: Array, sounding: Array) -> float:
    """Their mean square at the quietest moment. Hum is never off, so it cannot have much more."""
    return float(_power(amplitudes[sounding]).sum(axis=1).min(initial=np.inf)) / 2


def _average(amplitudes: Array, trust: Array) -> tuple[Array, Array]:
    """Each harmonic's weighted mean, and its power over that of its error."""
    total = trust.sum(axis=0) + 1e-30
    mean = (trust * amplitudes).sum(axis=0) / total
    return mean, np.abs(mean) ** 2 * total / _OVERLAP


def _search(
    signal: TrackedSignal, mains: float, start: float, end: float, loud_power: float
) -> tuple[float, float]:
    """The evidence for hum near this frequency, and the frequency that has most."""
    steady = _Cycles(start, np.array([0, mains]))
    _, amplitudes = _harmonics(signal, steady, start, end, _SEARCHED)
    sounding = _sounding(amplitudes, loud_power)
    if _least_in_harmonics(amplitudes, sounding) < _HARMLESS * loud_power:
        return 0.0, mains
    trust = _trust(amplitudes, sounding)
    size = 2048
    spectra = np.fft.fft(np.ascontiguousarray((trust * amplitudes).T), size)
    # A mains that is some steps off turns its kth harmonic k times as fast.
    reach = int(_FURTHEST / mains * size)
    steps = np.arange(-reach, reach + 1)
    numbers = np.arange(1, _SEARCHED + 1)
    of_each = _power(spectra[numbers - 1, steps[:, None] * numbers]) / (trust.sum(axis=0) + 1e-30) / _OVERLAP
    by_chance = 2.0
    totals = np.maximum(of_each - by_chance, 0).sum(axis=1)
    return float(totals.max()), float(mains * (1 + steps[totals.argmax()] / size))


def _first_cycles(times: Array, amplitudes: Array, trust: Array) -> Array:
    """The polynomial of the steady rise or fall of the mains that suits the harmonics best.

    From a constant frequency alone, the refinement can lose count of the cycles between two pauses.
    """
    by_offset = np.exp(-2j * np.pi * np.outer(times, _OFFSETS)).astype(np.complex64)
    by_rise = np.exp(-1j * np.pi * np.outer(_RISES, times**2)).astype(np.complex64)
    weighted = (trust * amplitudes / np.sqrt(trust.sum(axis=0) + 1e-30)).astype(np.complex64)
    evidence, offset_turns, rise_turns = np.zeros((_RISES.size, _OFFSETS.size)), by_offset, by_rise
    for harmonic in weighted.T:
        evidence += _power((rise_turns * harmonic) @ offset_turns)
        offset_turns, rise_turns = offset_turns * by_offset, rise_turns * by_rise
    rise, offset = np.unravel_index(evidence.argmax(), evidence.shape)
    return np.array([0, _OFFSETS[offset], _RISES[rise] / 2, 0, 0])


def _drift(times: Array, amplitudes: Array, means: Array, trust: Array) -> Array:
    """The polynomial, in cycles, by which the harmonics together run ahead of their means."""
    numbers = np.arange(1, means.size + 1)
    firmness = (trust * np.abs(numbers * means) ** 2).sum(axis=1)
    pull = (trust * numbers * (amplitudes * means.conj()).imag).sum(axis=1) / (2 * np.pi)
    powers = polynomial.polyvander(times, 4)
    gentle = np.diag([1e-6, 1e-3, 10, 100, 300])  # the mains drifts slowly, unless the phases insist
    return np.linalg.solve((powers.T * firmness) @ powers + gentle, powers.T @ pull)


def _steady_part(amplitudes: Array, sounding: Array, means: Array) -> tuple[Array, Array, Array]:
    """Improve the harmonics' rough means. Also return their evidence and the trust in each moment."""
    for _ in range(2):
        trust = _trust(amplitudes - means, sounding)
        means, evidence = _average(amplitudes, trust)
    # A faint harmonic is mostly error, and is shrunk to match.
    return means * np.maximum(1 - 5 / (evidence + 1e-30), 0), evidence, trust


def _wavering(amplitudes: Array, sounding: Array, means: Array) -> Array:
    """The amplitudes at each time. They leave their means only where speech lets that be seen."""
    nearby, expected = _nearby(sounding.size), _power(_USUAL_WAVER * means)
    local = means
    for _ in range(3):
        trust = _trust(amplitudes - local, sounding) / _OVERLAP
        pull = (nearby @ (trust * (amplitudes - means)).view(float)).view(complex)
        local = means + pull * (expected / (expected * (nearby @ trust) + 1))
    return local


def _moved_on(cycles: _Cycles, times: Array, amplitudes: Array, ahead: Array) -> tuple[_Cycles, Array]:
    """Advance the mains by `ahead` cycles, and turn the harmonics back to match."""
    turn = polynomial.polyval(times - cycles.middle, ahead)
    turned = amplitudes * np.exp(-2j * np.pi * np.outer(turn, np.arange(1, _SEARCHED + 1)))
    return cycles._replace(coefficients=cycles.coefficients + ahead), turned


def _follow(signal: TrackedSignal, hz: float, start: float, end: float, loud_power: float) -> _Course | None:
    """The course of the hum, if there is any."""
    cycles = _Cycles((start + end) / 2, np.array([0, hz, 0, 0, 0]))
    times, amplitudes = _harmonics(signal, cycles, start, end, _SEARCHED)
    sounding = _sounding(amplitudes, loud_power)
    ahead = _first_cycles(times - cycles.middle, amplitudes, _trust(amplitudes, sounding))
    cycles, amplitudes = _moved_on(cycles, times, amplitudes, ahead)
    means = np.zeros(_SEARCHED, complex)
    for _ in range(_REFINEMENTS):
        means, evidence, trust = _steady_part(amplitudes, sounding, means)
        # A harmonic that the hum lacks would follow the speech instead.
        steers = evidence > min(_CERTAIN, evidence.max() / 2)
        ahead = _drift(times - cycles.middle, amplitudes, means * steers, trust)
        cycles, amplitudes = _moved_on(cycles, times, amplitudes, ahead)
    if evidence[:_LOW].max() < _CERTAIN:
        return None
    times, amplitudes = _harmonics(signal, cycles, start, end, _HARMONICS)
    sounding = _sounding(amplitudes, loud_power)
    means, _, _ = _steady_part(amplitudes, sounding, np.pad(means, (0, _HARMONICS - _SEARCHED)))
    if _power(means).sum() / 2 > _DEEPEST_DIP * _least_in_harmonics(amplitudes, sounding):
        return None  # it falls silent at times, so it is a held voice
    return _Course(cycles, times, _wavering(amplitudes, sounding, means))


def _waveform(course: _Course, times: Array) -> Array:
    """Return the hum's samples. Each cycle's waveform is looked up at the mains' phase, and blends into the next."""
    points = 4 * _CYCLE  # a power of two
    spectra = np.pad(course.amplitudes * points / 2, ((0, 0), (1, 0))).astype(np.complex64)
    shapes = np.fft.irfft(spectra, points)
    slopes = np.roll(shapes, -1, axis=1) - shapes
    place = course.cycles.at(times) * points
    number = np.interp(times, course.times, np.arange(course.times.size))
    point, row = np.floor(place), np.minimum(np.floor(number), course.times.size - 2)
    along, across = (place - point).astype(np.float32), (number - row).astype(np.float32)
    index = row.astype(int) * points + (point.astype(int) & (points - 1))
    this, following = (shapes.take(at) + along * slopes.take(at) for at in (index, index + points))
    return this + across * (following - this)


def _least_power(signal: TrackedSignal, start: float, end: float) -> float:
    """The mean square of the quietest moment."""
    samples = signal.samples[round((start - signal.first) * RATE) : round((end - signal.first) * RATE)]
    moments = samples[: samples.size // _MOMENT * _MOMENT].reshape(-1, _MOMENT)
    return float(np.mean(moments**2, axis=1).min())


def _hum_of(
    signal: TrackedSignal, course: _Course, start: float, end: float, loud_power: float
) -> Hum | None:
    """Describe the hum, or return None if it is only a held vowel's harmonics, as 90 Hz has 180 and 360 Hz."""
    powers = np.mean(np.abs(course.amplitudes) ** 2, axis=0) / 2
    power = float(powers.sum())
    strong_harmonics = np.flatnonzero(powers > powers.max() / 30) + 1
    is_like_a_voice = np.gcd.reduce(strong_harmonics) > 1
    if is_like_a_voice and _least_power(signal, start, end) > max(
        _NO_PAUSE * loud_power, _NEVER_ALONE * power
    ):
        return None
    most = loud_power * (_LOUDEST_LIKE_A_VOICE if is_like_a_voice else _LOUDEST)
    return Hum(start, end, float(course.cycles.coefficients[1]), power, power < most)


def _examine(
    signal: TrackedSignal, start: float, end: float, is_outer: tuple[bool, bool], loud_power: float
) -> tuple[Hum, Array | None] | None:
    """Any hum in one stretch, and what to subtract there. `is_outer` says which of its ends are the sound's."""
    evidence, hz = max(_search(signal, mains, start, end, loud_power) for mains in MAINS)
    course = _follow(signal, hz, start, end, loud_power) if evidence >= _SUSPECT else None
    if not (course and course.amplitudes.any()):
        return None
    hum = _hum_of(signal, course, start, end, loud_power)
    if hum is None:
        return None
    if not hum.removed:
        return hum, None
    first, last = (round((edge - signal.first) * RATE) for edge in (start, end))
    times = signal.first + np.arange(first, last + 1) / RATE
    # Stretches overlap by half, and each fades into the next.
    share = np.interp(times, [start, course.cycles.middle, end], [is_outer[0], 1, is_outer[1]])
    return hum, share * _waveform(course, times)


def remove_hum(signal: TrackedSignal, loud_power: float) -> list[Hum]:
    """Take the hum out of a stored signal itself. `loud_power` is the mean square where the recording is loud."""
    if signal.duration < _SHORTEST:
        return []
    hops = max(round(2 * signal.duration / _STRETCH), 2)
    edges = signal.first + np.linspace(0, signal.duration - 1 / RATE, hops + 1)

    def examine(index: int) -> tuple[Hum, Array | None] | None:
        return _examine(signal, edges[index], edges[index + 2], (index == 0, index == hops - 2), loud_power)

    def subtract(index: int, waveform: Array) -> None:
        first = round((edges[index] - signal.first) * RATE)
        cast("Array", signal.samples)[first : first + waveform.size] -= waveform

    found, waiting = [], deque[tuple[int, Array]]()
    for index, result in enumerate(side_by_side(examine, range(hops - 1), "Looking for hum")):
        if result:
            hum, waveform = result
            found.append(hum)
            if waveform is not None:
                waiting.append((index, waveform))
        # Every stretch must be examined as it was recorded, so nothing is subtracted where one has yet to be.
        if waiting and waiting[0][0] + 2 <= index:
            subtract(*waiting.popleft())
    for rest in waiting:
        subtract(*rest)
    return found
