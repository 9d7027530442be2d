"""Where the voice creaks: its pulses are slow for the speaker, irregular, and die away one by one.

Only the sound is consulted, so creak lies in the same places whichever tracker or person gave the F0.

1. Take the frames that are loud enough for a vowel, and no hiss.
2. Measure the `Signs` of creak in them, and average each over 90 ms.
3. Weigh the signs (a logistic regression), and keep the stretches in which pulses can be made out.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from ..core.contour import runs, spans_of
from ..core.findings import CREAK, Finding, Span, found, joined_spans
from ..core.samples import blocks
from ..core.units import FRAME_STEP, Array
from ..praat.mono import Mono
from ..runtime.threads import side_by_side
from .bands import Bands
from .crosstalk import is_crosstalk
from .hum import Hum
from .signals import RATE, TrackedSignal, decibels, running_median, shifted, spectra_of, surroundings


class Signs(NamedTuple):
    """What tells creak from modal voice, with a value for each frame."""

    lowness: Array  # st by which the pulse rate lies under the lower quartile of the speech nearby
    jumps: Array  # st by which it changes from frame to frame
    irregularity: Array  # by how much the autocorrelation's peak falls short of 1
    brightness: Array  # dB by which the band over 2 kHz exceeds that under it, as in bursts and aspiration
    level_change: Array  # dB from frame to frame; where a vowel begins or ends, any voice is irregular


class Evidence(NamedTuple):
    """The signs at each of the `times`, and what settles the matter without them."""

    times: Array
    signs: Signs
    audible: Array
    damping: Array  # dB by which the envelope rises and falls in 2 ms
    periodicity: Array  # the autocorrelation's peak
    gliding: Array  # the pulse rate rises or falls along a line


# Log odds of creak for a unit of each sign, and with all signs at 0. The benchmark `creak` fits and prints them.
WEIGHTS = {"lowness": 0.72, "jumps": 1.65, "irregularity": 5.78, "brightness": -0.37, "level_change": -0.89}
BIAS = -7.69

_UNDER_SPEECH = 38.0  # dB; creak at the end of a phrase is faint
_UNDER_LOUDEST = 50.0  # dB; in a long pause there is no speech nearby
_OVER_BACKGROUND = 6.0  # dB
_NEARBY = 300  # frames on each side
_SPEAKER = 1500  # frames on each side, in which the speaker's usual pulse rate is taken
_SMOOTHING = 4  # frames on each side

_WIDTH = 640  # samples, 40 ms
_THINNING = 4  # the period is sought at 4 kHz
_SPECTRUM = 256  # points at that rate
_ROLL_OFF = (50.0, 900.0)  # Hz; leaves the first formant, without rumble
_LAGS = np.arange(14, 140)  # at 8 kHz, so from 570 down to 57 Hz
_OCTAVE_COST = 0.06  # any multiple of the period is as periodic as the period itself
_ENVELOPE = 32  # samples, 2 ms

# More of a sign than this is no further evidence.
_MOST_LOWNESS, _MOST_JUMP = 8.0, 3.0  # st
_MOST_IRREGULARITY = 0.3
_BRIGHTNESS, _MOST_LEVEL_CHANGE = (-15.0, 5.0), 5.0  # dB

_REGULAR = 0.98  # periodicity; such a voice is modal, however low
_REGULAR_IN_GLIDE = 0.8  # the same where F0 glides, which blurs the period
_LEAST_GLIDE = 0.3  # st from frame to frame; regular creak sinks more slowly
_MOST_WOBBLE = 0.3  # st RMS about a glide's line; the steps between lags cause half of this
_SINGLE_PULSES, _UNEVEN = 6.5, 0.2  # dB of damping, and irregularity
_PULSED = 2.6  # dB of damping; whisper and breath have less
_FAINTLY_PULSED, _PERIODIC = 2.0, 0.62  # dB; less damping will do with this much periodicity
_LOUD_HUM = 25.0  # dB under the speech
_HUM_EDGE = 1.0  # s; hum that sets in or stops is not wholly removed there, and buzzes like creak
_LONGEST_BREAK = 0.025  # s within one stretch of creak
_SHORTEST = 0.085  # s; less is a burst or a glottal stop, spread by the smoothing


def _is_audible(bands: Bands) -> Array:
    """Which frames could hold a faint vowel."""

    def power(low: int, high: int) -> Array:
        return surroundings(bands.between(low, high), 1, 1).mean(axis=1)

    vowel = decibels(power(300, 3400))
    lasting = running_median(vowel, 6)
    speech = surroundings(lasting, _NEARBY, _NEARBY).max(axis=1)
    background = surroundings(vowel, _NEARBY, _NEARBY).min(axis=1)
    is_heard = (vowel > speech - _UNDER_SPEECH) & (vowel > lasting.max() - _UNDER_LOUDEST)
    is_no_hiss = power(200, 3400) > 2 * power(3400, 7500)
    return is_heard & is_no_hiss & (vowel > background + _OVER_BACKGROUND)


@cache
def _window() -> tuple[Array, Array, Array]:
    """The taper, the gain at each frequency, and the factor that undoes the taper at each lag."""
    taper, hz = np.hanning(_WIDTH // _THINNING), np.fft.rfftfreq(_SPECTRUM, _THINNING / RATE)
    gain = (hz > _ROLL_OFF[0]) / (1 + (hz / _ROLL_OFF[1]) ** 4)
    of_taper = np.fft.irfft(np.abs(np.fft.rfft(taper, _SPECTRUM)) ** 2, 2 * _SPECTRUM)
    undoing = of_taper[0] / of_taper[_LAGS]
    return taper.astype(np.float32), gain.astype(np.float32), undoing.astype(np.float32)


def _autocorrelation(frames: Array) -> Array:
    """Of each row of samples at 4 kHz, at the lags that are searched. At lag 0 it would be 1."""
    taper, gain, undoing = _window()
    padded = np.zeros((len(frames), _SPECTRUM), np.float32)
    padded[:, : taper.size] = (frames - frames.mean(axis=1, keepdims=True)) * taper
    own = np.fft.irfft(np.abs(spectra_of(padded)) ** 2 * gain, 2 * _SPECTRUM)
    return own[:, _LAGS[0] : _LAGS[-1] + 1] / (own[:, :1] + 1e-30) * undoing


def _pulses(signal: TrackedSignal, times: Array) -> Array:
    """Three rows: the rate of the pulses in st, their periodicity, and their damping.

    Damping is the dB by which the envelope both rises and falls in 2 ms, on average. A burst only falls.
    """
    frames = signal.frames(times, _WIDTH)
    thinned = sum((frames[:, first::_THINNING] for first in range(1, _THINNING)), frames[:, ::_THINNING])
    likeness = _autocorrelation(thinned)
    best = (likeness - (_OCTAVE_COST * np.log2(_LAGS)).astype(np.float32)).argmax(axis=1)
    periodicity = np.minimum(likeness[np.arange(best.size), best], 1)

    emphasised = np.diff(frames[:, 63:-64]).reshape(times.size, -1, _ENVELOPE)  # the middle 32 ms
    steps = np.diff(decibels(np.einsum("ijk,ijk->ij", emphasised, emphasised)))
    damping = np.abs(steps).mean(axis=1) - np.abs(steps.mean(axis=1))
    return np.array([-12 * np.log2(_LAGS[best]), periodicity, damping])


def _lower_quartile(st: Array, periodicity: Array, audible: Array) -> Array:
    """For each frame, that of the clearer half of the frames nearby."""
    quartile = np.zeros(st.size)
    for second in blocks(st.size, round(1 / FRAME_STEP)):
        if audible[second].any():
            first = max(second.start - _SPEAKER, 0)
            near = first + np.flatnonzero(audible[first : second.stop + _SPEAKER])
            clearer = near[np.argsort(periodicity[near])[near.size // 2 :]]
            quartile[second] = np.sort(st[clearer])[clearer.size // 4]
    return quartile


def _is_gliding(st: Array) -> Array:
    """Which frames lie in 90 ms of a steady rise or fall, as that of a falling tone."""
    near, offsets = surroundings(st, _SMOOTHING, _SMOOTHING), np.arange(-_SMOOTHING, _SMOOTHING + 1)
    slope = near @ offsets / (offsets @ offsets)
    wobble = (near - np.outer(slope, offsets)).std(axis=1)
    is_middle = (np.abs(slope) > _LEAST_GLIDE) & (wobble < _MOST_WOBBLE)
    return surroundings(is_middle, _SMOOTHING, _SMOOTHING).max(axis=1)


def measure_evidence(signal: TrackedSignal, bands: Bands) -> Evidence:
    """Measure what speaks for and against creak, every 10 ms."""
    audible = _is_audible(bands)
    measured = surroundings(audible, 1, 1).max(axis=1)  # jumps need the neighbours
    parts = [part.start + np.flatnonzero(measured[part]) for part in blocks(audible.size, 256)]
    parts = [frames for frames in parts if frames.size]
    pulses = np.zeros((3, audible.size))
    found_in = side_by_side(lambda frames: _pulses(signal, bands.times[frames]), parts, "Looking for creak")
    for frames, own in zip(parts, found_in, strict=True):
        pulses[:, frames] = own
    st, periodicity, damping = pulses

    def change(values: Array) -> Array:
        return np.abs(shifted(values, 1) - shifted(values, -1)) / 2

    def total(values: Array) -> Array:
        return np.convolve(values, np.ones(2 * _SMOOTHING + 1))[_SMOOTHING:-_SMOOTHING]

    count = np.maximum(total(audible), 1)

    def smoothed(values: Array) -> Array:
        return total(values * audible) / count

    level = decibels(surroundings(bands.between(80, 3400), 1, 1).mean(axis=1))
    signs = (
        np.clip(_lower_quartile(st, periodicity, audible) - st, 0, _MOST_LOWNESS),
        np.minimum(change(st), _MOST_JUMP),
        np.minimum(1 - periodicity, _MOST_IRREGULARITY),
        np.clip(decibels(bands.between(2000, 7500)) - decibels(bands.between(80, 2000)), *_BRIGHTNESS),
        np.minimum(change(level), _MOST_LEVEL_CHANGE),
    )
    averaged = Signs(*map(smoothed, signs))
    return Evidence(bands.times, averaged, audible, smoothed(damping), periodicity, _is_gliding(st))


def creaky_spans(evidence: Evidence, weights: dict[str, float] = WEIGHTS, bias: float = BIAS) -> list[Span]:
    """Return the stretches in which the evidence speaks for creak."""
    times, signs, audible, damping, periodicity, gliding = evidence
    odds = bias + sum(weight * getattr(signs, name) for name, weight in weights.items())
    # Pulses that are too slow to have a period in the window.
    is_single = (damping > _SINGLE_PULSES) & (signs.irregularity > _UNEVEN)
    usual = running_median(periodicity, _SMOOTHING)
    is_regular = usual >= np.where(gliding, _REGULAR_IN_GLIDE, _REGULAR)
    creaky = audible & (is_single | ((odds > 0) & ~is_regular))
    has_pulses = damping > np.where(usual > _PERIODIC, _FAINTLY_PULSED, _PULSED)
    for first, last in runs(creaky):
        creaky[first:last] = has_pulses[first:last].mean() >= 0.5
    spans = joined_spans(spans_of(times, creaky), _LONGEST_BREAK)
    return [(start, end) for start, end in spans if end - start >= _SHORTEST]


def _near_edge_of_hum(bands: Bands, hums: list[Hum]) -> Array:
    """Which frames lie where loud hum sets in or stops, in the course of the recording."""
    speech = np.percentile(bands.between(80, 3400), 90)
    loud = [(hum.start, hum.end) for hum in hums if decibels(speech / hum.power) < _LOUD_HUM]
    near = np.zeros(bands.times.size, bool)
    for edge in np.ravel(joined_spans(loud, 2 * _HUM_EDGE)):
        if bands.times[0] + _HUM_EDGE < edge < bands.times[-1] - _HUM_EDGE:
            near[slice(*np.searchsorted(bands.times, [edge - _HUM_EDGE, edge + _HUM_EDGE]))] = True
    return near


def creak_findings(sound: Mono, signal: TrackedSignal, bands: Bands, hums: list[Hum]) -> list[Finding]:
    """Return the flag `creak` with its stretches, if there are any."""
    evidence = measure_evidence(signal, bands)
    other_sounds = _near_edge_of_hum(bands, hums) | is_crosstalk(sound, bands.times, evidence.audible)
    spans = creaky_spans(evidence._replace(audible=evidence.audible & ~other_sounds))
    return found(CREAK, "The voice creaks from {times}, and F0 is doubtful or missing there.", spans)
