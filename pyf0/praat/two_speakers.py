"""Whether the channels of a sound hold different speakers.

One voice keeps about the same balance between two channels, and has the same F0 in both, wherever the microphones
stand and also in an electroglottogram. Speakers who take turns tip the balance one way and then the other, and
speakers who overlap differ in F0. Only voiced sound counts, so noise, hum or silence in a channel is no speaker.
"""

from __future__ import annotations

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.errors import Pyf0Error
from ..core.spelling import spelt
from ..core.units import Array
from .long_sounds import LongSound
from .mono import Mono

_EXCERPT = 0.6  # s; a few syllables, over which the balance of one voice evens out
_MOST_EXCERPTS = 300  # spread over a long sound
_RATE = 4000  # Hz, or a little more
_WINDOW, _STEP = 0.05, 0.02  # s
_FLOOR, _TOP = 60.0, 600.0  # Hz
_BAND = (70.0, 900.0)  # Hz; the low harmonics, whose level differs least between vowels
_PERIODIC = 0.7  # the autocorrelation of a voiced frame
_UNDER_PEAK, _OVER_PAUSES = 18.0, 10.0  # dB, of speech in its own channel
_FEWEST_FRAMES = 8  # of speech in an excerpt
_TIPPED = 18.0  # dB between the balance in one speaker's turns and that in the other's
_TIPPED_EACH_WAY = 5.0  # dB from the balance of the peaks; an electroglottogram tips it only one way
_RARE = 2  # per cent of the excerpts, which may be anything
_SHARED_PERIOD = 0.6  # the autocorrelation of one channel at the other's period, if the voice is the same
_LEAST_APART = 0.2  # share of the frames with speech in both channels


class _Channel(NamedTuple):
    """The arrays go by excerpt and frame, and `periodicity` also by lag. `peak` is the level of loud speech in dB."""

    power: Array
    periodicity: Array
    is_speech: Array
    peak: float


def _excerpts(sound: Any) -> Array:
    """Return samples at about 4 kHz, by channel, excerpt and time."""
    factor = int(sound.sampling_frequency // _RATE)
    length = round(_EXCERPT * sound.sampling_frequency / factor) * factor
    count = min(sound.n_samples // length, _MOST_EXCERPTS)
    starts = np.linspace(0, sound.n_samples - length, count).astype(int).tolist()
    if isinstance(sound, LongSound):
        parts = sound.excerpts(starts, length)
    else:
        parts = (sound.values[:, start : start + length] for start in starts)
    return np.stack([part.reshape(len(part), -1, factor).mean(axis=2) for part in parts], axis=1)


def _analysed(samples: Array, rate: float) -> _Channel:
    width, lags = round(_WINDOW * rate), slice(int(rate / _TOP), int(rate / _FLOOR))
    frames = sliding_window_view(samples, width, axis=1)[:, :: round(_STEP * rate)]
    taper, size = np.hanning(width), 512
    spectra = np.abs(np.fft.rfft((frames - frames.mean(axis=2, keepdims=True)) * taper, size)) ** 2
    hz = np.fft.rfftfreq(size, 1 / rate)
    correlation = np.fft.irfft(spectra * ((hz > _BAND[0]) & (hz < _BAND[1])))
    of_taper = np.fft.irfft(np.abs(np.fft.rfft(taper, size)) ** 2)
    power = correlation[..., 0] + 1e-20
    periodicity = correlation[..., lags] / power[..., None] * (of_taper[0] / of_taper[lags])
    is_voiced, db = periodicity.max(axis=2) > _PERIODIC, 10 * np.log10(power)
    peak = np.percentile(db[is_voiced], 95) if is_voiced.any() else np.inf
    is_loud = db > max(peak - _UNDER_PEAK, np.percentile(db, 5) + _OVER_PAUSES)
    return _Channel(power, periodicity.astype(np.float32), is_voiced & is_loud, float(peak))


def _greatest_lead(own: _Channel, other: _Channel) -> float:
    """Return by how many dB a channel exceeds the other in the excerpts where its speech stands out most."""
    speaks = own.is_speech.sum(axis=1) >= _FEWEST_FRAMES
    if not speaks.any():
        return -np.inf
    here, there = ((each.power * own.is_speech)[speaks].sum(axis=1) for each in (own, other))
    return float(np.percentile(10 * np.log10(here / there), 100 - _RARE))


def _take_turns(first: _Channel, second: _Channel) -> bool:
    ahead, behind = _greatest_lead(first, second), _greatest_lead(second, first)
    gain = first.peak - second.peak
    return ahead + behind > _TIPPED or (ahead - gain > _TIPPED_EACH_WAY and behind + gain > _TIPPED_EACH_WAY)


def _differ_in_f0(first: _Channel, second: _Channel) -> bool:
    both = first.is_speech & second.is_speech
    shared = np.minimum(first.periodicity[both], second.periodicity[both]).max(axis=1)
    return bool(np.sum(shared < _SHARED_PERIOD) > max(_LEAST_APART * both.sum(), _FEWEST_FRAMES))


def channels_of_two_speakers(sound: Any) -> tuple[int, int] | None:
    """Return two channels, counted from 1, that hold different speakers, if a Sound or LongSound has any."""
    if (
        isinstance(sound, Mono)
        or sound.n_channels == 1
        or sound.n_samples < 1.01 * _EXCERPT * sound.sampling_frequency
    ):
        return None
    rate = sound.sampling_frequency / (sound.sampling_frequency // _RATE)
    channels = [_analysed(samples, rate) for samples in _excerpts(sound)]
    for (one, first), (other, second) in combinations(enumerate(channels, 1), 2):
        if _take_turns(first, second) or _differ_in_f0(first, second):
            return one, other
    return None


def require_one_speaker(sound: Any) -> None:
    """Raise an error that asks for a channel, if mixing the channels would mix speakers."""
    if pair := channels_of_two_speakers(sound):
        raise Pyf0Error(
            f"Channels {pair[0]} and {pair[1]} hold different speakers. Which one do you want? "
            f"Give {spelt('channel', pair[0])} or {spelt('channel', pair[1])}."
        )
