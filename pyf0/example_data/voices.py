"""The speakers of the example recordings, and the room that they speak in."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.units import Array
from ..praat.synthesizer import RATE

MARGIN = 0.2  # s of quiet before and after the speech
_FADE = 0.04  # s; eSpeak starts and stops with a click
_PEAK = 0.6  # of full scale
_NOISE = 0.0005  # of full scale; no recording has digital silence


class Voice(NamedTuple):
    speaker: str
    variant: str  # eSpeak's
    low_hz: float  # where a statement ends
    span: float  # how wide the melody is, where 1 is usual
    tempo: float  # 1 is usual
    lateness: float  # s by which all of this speaker's peaks are late

    def hz(self, semitones: Array) -> Array:
        """Return this voice's F0 for a usual speaker's semitones above the low end."""
        return self.low_hz * 2 ** (self.span * semitones / 12)


# Six is the fewest with which a summary can find where conditions differ.
# Two variants serve twice: most of eSpeak's others are rough, which overlap-add turns into creak.
VOICES = (
    Voice("s1", "Steph", 165, 1.05, 1.0, 0.0),
    Voice("s2", "Denis", 105, 1.0, 1.05, 0.01),
    Voice("s3", "Annie", 185, 0.9, 0.95, -0.01),
    Voice("s4", "Andy", 115, 0.95, 0.98, 0.005),
    Voice("s5", "Steph", 195, 0.95, 1.06, -0.005),
    Voice("s6", "Denis", 120, 1.05, 0.96, 0.0),
)


def smooth_line(times: Array, targets: list[tuple[float, float]]) -> Array:
    """Return a line through targets of time and height, which is level at each."""
    at, heights = np.transpose(targets)
    place = np.interp(times, at, np.arange(at.size))
    eased = np.floor(place) + (1 - np.cos(np.pi * (place % 1))) / 2
    return np.interp(eased, np.arange(at.size), heights)


def recorded(speech: Array, random: np.random.Generator) -> Array:
    """Return the samples at a good level, with margins and faint noise."""
    from_edge = np.minimum(np.arange(speech.size), np.arange(speech.size)[::-1]) / RATE
    speech = speech * np.minimum(from_edge / _FADE, 1)
    samples = np.pad(_PEAK * speech / np.abs(speech).max(), round(MARGIN * RATE))
    return samples + random.normal(0, _NOISE, samples.size)
