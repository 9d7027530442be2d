"""Stretches that are as loud as a vowel and yet gave no sure F0: creak, whisper, or a voice out of range."""

from __future__ import annotations

import numpy as np

from ..core.contour import Contour
from ..core.findings import Finding, found
from ..core.units import FRAME_STEP, Array
from .bands import Bands
from .signals import RATE, Signal, decibels, running_median, surroundings

_UNSURE = 0.5  # confidence
_UNDER_SPEECH = 24.0  # dB in the vowel band; breaths and murmurs are fainter
_OVER_BACKGROUND = 10.0  # dB
_SHORTEST_CREAK = 0.145  # s; less is a glottal stop, or the end of many a vowel
_SHORTEST_LOSS = 0.35  # s; less may be a cluster of voiceless consonants
_PULSED = 8.0  # dB between the pulses of creak and the lulls; noise has about 3
_ENVELOPE = 32  # samples, 2 ms
_LULL = 6  # such blocks, within which a pulse has died away
_SLOWEST_CREAK = 18.0  # pulses a second


def _is_vowel_like(bands: Bands) -> Array:
    vowel = decibels(surroundings(bands.between(300, 3400), 1, 1).mean(axis=1))
    lasting = running_median(vowel, 6)
    reach = round(3 / FRAME_STEP)
    speech = surroundings(lasting, reach, reach).max(axis=1)
    background = surroundings(vowel, reach, reach).min(axis=1)
    is_heard = (vowel > speech - _UNDER_SPEECH) & (vowel > lasting.max() - 45)
    is_no_hiss = bands.between(300, 3400) > 2 * bands.between(3400, 7500)
    return is_heard & is_no_hiss & (vowel > background + _OVER_BACKGROUND)


def _is_creak(signal: Signal, bands: Bands, start: float, end: float) -> bool:
    """Whether single pulses, each dying away before the next, ring in the first formant through this stretch."""
    frames = slice(*np.searchsorted(bands.times, [start, end]))
    own = Bands(bands.times[frames], bands.power[frames])
    if np.mean(own.between(300, 2000) > 3 * own.between(2000, 7500)) < 0.8:
        return False
    first = round((start - signal.first) * RATE)
    count = int((end - start) * RATE) // _ENVELOPE
    emphasised = np.diff(signal.padded(first, first + count * _ENVELOPE + 1))
    envelope = decibels(np.mean(emphasised.reshape(count, _ENVELOPE) ** 2, axis=1))
    lulls = (surroundings(envelope, *reach).min(axis=1) for reach in ((_LULL, 0), (0, _LULL)))
    is_crest = envelope == surroundings(envelope, _LULL // 2, _LULL // 2).max(axis=1)
    is_strong = envelope > envelope.max() - _UNDER_SPEECH
    pulses = is_crest & is_strong & (envelope > np.maximum(*lulls) + _PULSED)
    return bool(pulses.sum() >= _SLOWEST_CREAK * (end - start))


def untracked_speech(signal: Signal, bands: Bands, contour: Contour) -> list[Finding]:
    confidence, vowel_like = bands.confidence(contour), _is_vowel_like(bands)
    unsure = running_median((vowel_like & (confidence < _UNSURE)).astype(float), 3) > 0.5
    long_enough = [(start, end) for start, end in bands.spans(unsure) if end - start >= _SHORTEST_CREAK]
    creaky = [span for span in long_enough if _is_creak(signal, bands, *span)]

    lost = vowel_like & (confidence == 0)
    for start, end in creaky:
        lost[slice(*np.searchsorted(bands.times, [start, end]))] = False
    # Whispered syllables are parted by their consonants, so a stretch need only be lost for the most part.
    mostly_lost = (surroundings(lost, 12, 12).mean(axis=1) > 0.5) & (confidence == 0)
    silent = [(start, end) for start, end in bands.spans(mostly_lost) if end - start >= _SHORTEST_LOSS]
    return [
        *found(
            "creak", "The voice creaks from {times}, and F0 is doubtful or missing there.", creaky, gap=0.1
        ),
        *found(
            "lost_voicing",
            "Speech may be missing from the track: {times} is as loud as speech but gave no F0. It may be "
            "whisper, a noise, or a voice outside --pitch-floor and --pitch-top.",
            silent,
            gap=0.3,
        ),
    ]
