"""How loud the speech is from moment to moment, in a way that a knock or a laugh does not upset."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..core.samples import BLOCK, blocks
from ..core.units import FRAME_STEP, Array
from ..runtime.threads import side_by_side
from .signals import RATE, Signal, running_median, surroundings

_HOP = round(FRAME_STEP * RATE)
_BURST = 6  # frames; a knock or click is shorter than this, and a vowel longer
_NEARBY = 100  # frames on each side within which speech is taken to be equally loud
_MOST_GAIN = 10 ** (25 / 20)  # a pause is raised no further, or its background would pass for speech
_TITLE = "Measuring levels"
_HEADROOM = 1.5  # how far a vowel's strongest pulse may stand over its usual ones


def _of_hops(signal: Signal, measure: Callable[[Array], Array]) -> Array:
    """A value for each 10 ms. `measure` gets their samples in rows."""
    parts = blocks(signal.samples.size // _HOP * _HOP, BLOCK // _HOP * _HOP)
    values = side_by_side(lambda part: measure(signal.samples[part].reshape(-1, _HOP)), parts, _TITLE)
    return np.concatenate(list(values))


def _held(values: Array) -> Array:
    """Without the bursts, and without the gaps between the pulses of a low voice."""
    return running_median(surroundings(values, 0, 1).max(axis=1).astype(float), _BURST)


def loud_power(signal: Signal) -> float:
    """The mean square of the loudest lasting sound."""
    power = _of_hops(signal, lambda hops: np.einsum("ij,ij->i", hops, hops) / _HOP)
    return float(running_median(surroundings(power, 0, 1).mean(axis=1), _BURST).max())


def evened_out(signal: Signal) -> Signal:
    """Scaled so that the speech peaks near 1 throughout, and nothing far above that."""
    peaks = _of_hops(signal, lambda hops: np.abs(hops).max(axis=1))
    lasting = _held(peaks)
    nearby = surroundings(lasting, _NEARBY, _NEARBY).max(axis=1)
    nearby = np.maximum(nearby, np.percentile(nearby, 90) / _MOST_GAIN)
    nearby = surroundings(nearby, _NEARBY // 4, _NEARBY // 4).mean(axis=1)
    bursts = surroundings(peaks, 1, 1).max(axis=1) / _HEADROOM
    gain = 1 / np.maximum(np.maximum(nearby, bursts), 1e-12)
    middles = (np.arange(gain.size) + 0.5) * _HOP

    def scaled(samples: Array, first: int) -> Array:
        return (samples * np.interp(np.arange(first, first + samples.size), middles, gain)).astype(np.float32)

    return signal.changed(scaled)


def landmarks(signal: Signal, *steps: float) -> list[float]:
    """For each step, a time tied to the strongest glottal pulses, for frames so far apart to pass through.

    Frames counted from the start of the sound would fall elsewhere in the speech, and tip close decisions in a
    fit, whenever a recording is cut a few milliseconds differently.
    """
    parts = blocks(signal.samples.size, BLOCK // 4)
    peak = max(1e-12, *side_by_side(lambda part: np.abs(signal.samples[part]).max(), parts, _TITLE))

    def turns_of(part: slice) -> Array:
        size = np.abs(signal.samples[part]) / peak
        strong = np.flatnonzero(size > 1 / 3)
        weights, phases = size[strong] ** 8, 2j * np.pi * (part.start + strong) / RATE
        return np.array([np.sum(weights * np.exp(phases / step)) for step in steps])

    turns = np.sum(list(side_by_side(turns_of, parts, _TITLE)), axis=0)
    return (signal.first + np.angle(turns) / (2 * np.pi) % 1 * steps).tolist()
