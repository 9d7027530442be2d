"""How loud the speech is from moment to moment, in a way that a knock or a laugh does not upset."""

from __future__ import annotations

import numpy as np

from ...core.units import FRAME_STEP, Array
from .signals import RATE, Signal, blocks, running_median, surroundings

_HOP = round(FRAME_STEP * RATE)
_BURST = 6  # frames; a knock or click is shorter than this, and a vowel longer
_NEARBY = 100  # frames on each side within which speech is taken to be equally loud
_MOST_GAIN = 10 ** (25 / 20)  # a pause is raised no further, or its background would pass for speech
_HEADROOM = 1.5  # how far a vowel's strongest pulse may stand over its usual ones


def _hops(signal: Signal) -> Array:
    count = signal.samples.size // _HOP
    return signal.samples[: count * _HOP].reshape(count, _HOP)


def _held(values: Array) -> Array:
    """Without the bursts, and without the gaps between the pulses of a low voice."""
    return running_median(surroundings(values, 0, 1).max(axis=1).astype(float), _BURST)


def loud_power(signal: Signal) -> float:
    """The mean square of the loudest lasting sound."""
    hops = _hops(signal)
    power = np.einsum("ij,ij->i", hops, hops) / _HOP
    return float(running_median(surroundings(power, 0, 1).mean(axis=1), _BURST).max())


def even_out(signal: Signal) -> None:
    """Scale the signal itself so that the speech peaks near 1 throughout, and nothing far above that."""
    hops = _hops(signal)
    peaks = np.maximum(hops.max(axis=1), -hops.min(axis=1))
    lasting = _held(peaks)
    nearby = surroundings(lasting, _NEARBY, _NEARBY).max(axis=1)
    nearby = np.maximum(nearby, np.percentile(nearby, 90) / _MOST_GAIN)
    nearby = surroundings(nearby, _NEARBY // 4, _NEARBY // 4).mean(axis=1)
    bursts = surroundings(peaks, 1, 1).max(axis=1) / _HEADROOM
    gain = 1 / np.maximum(np.maximum(nearby, bursts), 1e-12)
    middles = (np.arange(gain.size) + 0.5) * _HOP
    for part in blocks(signal.samples.size):
        signal.samples[part] *= np.interp(np.arange(part.start, part.stop), middles, gain)


def landmark(signal: Signal, step: float) -> float:
    """A time tied to the strongest glottal pulses, for frames that are `step` apart to pass through.

    Frames counted from the start of the sound would fall elsewhere in the speech, and tip close decisions in a
    fit, whenever a recording is cut a few milliseconds differently.
    """
    peak = max(signal.samples.max(), -signal.samples.min(), 1e-12)
    turn = 0j
    for part in blocks(signal.samples.size):
        size = np.abs(signal.samples[part]) / peak
        strong = np.flatnonzero(size > 1 / 3)
        turn += np.sum(size[strong] ** 8 * np.exp(2j * np.pi * (part.start + strong) / RATE / step))
    return float(signal.first + np.angle(turn) / (2 * np.pi) % 1 * step)
