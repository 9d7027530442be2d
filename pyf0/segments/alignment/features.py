"""What the aligner hears: levels, periodicity and the shape of the spectrum, every 10 ms."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.errors import loading
from ...core.samples import blocks, padded
from ...core.units import Array
from ...praat.mono import Mono
from ...runtime.threads import side_by_side

with loading():
    import soxr
    from scipy import fft

STEP = 0.01  # s between frames
BANDS = ((60, 450), (600, 3000), (3500, 7800))  # Hz: voicing, formants and friction
CEPSTRA = 10
STATIC = len(BANDS) + 1 + CEPSTRA  # a frame has levels, periodicity and cepstra, and then the slope of each

_RATE = 16000  # Hz
_HOP = round(STEP * _RATE)
_FFT = 512
_WINDOW = 320  # samples; short, so that edges are sharp
_PERIOD_WINDOW = 160  # samples at a quarter of the rate
_BLOCK = 1000  # frames
_MARGIN = 5  # frames on both sides of a block, for the windows and the resampler
_DEEPEST = 55.0  # dB under a band's peaks; anything weaker is silence
_LEAST_RANGE = 20.0  # dB; a band with less, such as the top one on the telephone, is not stretched to fit
_MEL_DEPTH = 50.0  # dB under the peaks of the spectrum
_BACKGROUND = 10  # percent of the frames are taken to hold no speech
_NOISE_TAKEN = 0.7  # so much of a band's background is subtracted, which brings out weak sounds
_NOISE_FLOOR = 0.1  # of the background's median, put in its place in the spectrum
_FAINT = 6.0  # times the background; a weaker sound flickers with the noise
_LAG = 40  # samples that a frame is heard before its middle; people mark an edge when the change is under way

_HZ = np.fft.rfftfreq(_FFT, 1 / _RATE)
_MEL_EDGES = 700 * (np.geomspace(1 + 60 / 700, 1 + 7600 / 700, 28) - 1)
MEL_HZ = _MEL_EDGES[1:-1]
_FILTERS = np.array(
    [(low <= _HZ) & (high >= _HZ) for low, high in BANDS]
    + [np.interp(_HZ, _MEL_EDGES[k : k + 3], (0, 1, 0)) for k in range(MEL_HZ.size)],
    np.float32,
).T


class Features(NamedTuple):
    """The middle of each frame, its row of values, and how much the spectrum changes as it begins (about 1)."""

    times: Array
    values: Array
    change: Array


def features_of(sound: Mono) -> Features:
    """Measure a sound. The values do not depend on its gain, and little on its microphone."""
    count = max(round(sound.duration / STEP), 1)
    offset = sound.mean
    parts = side_by_side(lambda part: _measured(sound, offset, part), blocks(count, _BLOCK), "Listening")
    measured = np.concatenate(list(parts))
    levels = _scaled_levels(measured[:, : len(BANDS)])
    decibels = _floored(measured[:, len(BANDS) : -1])
    cepstra = cepstra_of(decibels)
    loudness = levels.max(axis=1)
    cepstra -= (loudness**2 @ cepstra) / max((loudness**2).sum(), 1e-6)
    # A hum in a pause is periodic too.
    periodicity = measured[:, -1] * np.clip(3 * loudness, 0, 1)
    change = _change(decibels)
    del measured, decibels  # an hour of them is large
    static = np.column_stack([levels, periodicity, cepstra])
    around = np.pad(static, ((1, 1), (0, 0)), "edge")
    values = np.hstack([static, around[2:] - around[:-2]])
    return Features(sound.xmin + STEP * (np.arange(count) + 0.5), values, change)


def cepstra_of(decibels: Array) -> Array:
    """The shape of spectra that are given at MEL_HZ, in numbers about as large as the scaled levels."""
    return fft.dct(decibels, norm="ortho")[..., 1 : CEPSTRA + 1] / 100


def _measured(sound: Mono, offset: float, frames: slice) -> Array:
    """For each of these frames, the power in BANDS and at MEL_HZ, and last the periodicity."""
    rate, count = sound.sampling_frequency, frames.stop - frames.start
    first, last = (round(frame * STEP * rate) for frame in (frames.start - _MARGIN, frames.stop + _MARGIN))
    samples = padded(sound.samples, first, last).astype(np.float32)
    samples[max(-first, 0) : sound.n_samples - first] -= offset
    samples = soxr.resample(samples, rate, _RATE)
    windows = _windows(samples, _WINDOW, _HOP, count) * np.hanning(_WINDOW).astype(np.float32)
    power = np.abs(fft.rfft(windows, _FFT)) ** 2
    return np.column_stack([power @ _FILTERS, _periodicity(soxr.resample(samples, 4, 1), count)])


def _windows(samples: Array, size: int, hop: int, count: int) -> Array:
    return sliding_window_view(samples, size)[_MARGIN * hop + (hop - size) // 2 - _LAG * hop // _HOP :: hop][
        :count
    ]


def _periodicity(samples: Array, count: int) -> Array:
    """The highest autocorrelation at the periods of 70 to 400 Hz, from samples at 4 kHz."""
    taper = np.hanning(_PERIOD_WINDOW).astype(np.float32)
    magnitude = np.abs(fft.rfft(_windows(samples, _PERIOD_WINDOW, _HOP // 4, count) * taper, 256))
    magnitude[:, :5] = 0  # rumble
    # A flattened spectrum, since one strong resonance would pass for a period.
    correlation = fft.irfft(magnitude**1.3)
    of_taper = fft.irfft(np.abs(fft.rfft(taper, 256)) ** 2)
    peak = (correlation[:, 10:58] * of_taper[0] / of_taper[10:58]).max(axis=1)
    return np.clip(peak / (correlation[:, 0] + 1e-20), 0, 1)


def _scaled_levels(power: Array) -> Array:
    """Each band's level, from 0 in the background to 1 at its peaks."""
    noise = np.percentile(power, _BACKGROUND, axis=0)
    power = np.maximum(power, noise) - _NOISE_TAKEN * noise
    # An empty band must not be filled with what leaks from the others.
    decibels = 10 * np.log10(power + 1e-7 * np.percentile(power, 98, axis=0).max() + 1e-20)
    floor, top = np.percentile(decibels, (5, 98), axis=0).astype(np.float32)
    floor = np.maximum(floor, top - _DEEPEST)
    return np.maximum(decibels - floor, 0) / np.maximum(top - floor, _LEAST_RANGE)


def _floored(power: Array) -> Array:
    """Spectra in decibels, less the background, so that all kinds of near silence look alike."""
    peak = float(np.percentile(power.max(axis=1), 98))
    level = np.log(power + 1e-20).sum(axis=1)
    noise = power[level <= np.percentile(level, _BACKGROUND)].mean(axis=0)
    floor = peak * 10 ** (-_MEL_DEPTH / 10) + _NOISE_FLOOR * float(np.median(noise)) + 1e-20
    return 10 * np.log10(np.maximum(_steadied(power, noise) - noise, 0) + floor)


def _steadied(power: Array, noise: Array) -> Array:
    """Power that is averaged over time where it is faint. The edges of louder sounds stay sharp."""
    steady = power.copy()
    steady[1:-1] = (power[:-2] + power[1:-1] + power[2:]) / 3
    np.copyto(steady, power, where=steady > _FAINT * noise)
    return steady


def _change(decibels: Array) -> Array:
    """How far the two spectra before each frame's start are from the two after it, over the mean of that."""
    around = np.pad(decibels, ((2, 1), (0, 0)), "edge")
    pairs = around[1:] + around[:-1]
    # The root, or the edges of stops and fricatives would outweigh all others.
    distance = np.sqrt(np.linalg.norm(pairs[2:] - pairs[:-2], axis=1))
    return distance / max(distance.mean(), 1e-6)
