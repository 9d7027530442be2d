"""The shape of the melody at an accent and at a phrase's edges, with the chance that a transcriber hears it so."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

from ..core.units import FRAME_STEP
from .phrases import Phrase, largest_fall, rhyme_start
from .speech import PitchRange

# Sizes in semitones.
_LATE_RISE = 2.0  # from early in the rhyme to a peak near or after the syllable's end
_STEEP_RISE = 6.0  # from the syllable before to the peak, as in L+H*
_FALL = 3.0  # from the peak to the next accent
_DOWNSTEP = 1.5  # under the last accent's peak
_EARLY_FALL = 3.0  # from the syllable before into the vowel
_FINAL_RISE = 3.0
_TURN = 2.0  # so far under its last peak, the end is falling again
_USUAL_RANGE = 10.0  # of a voice
_LEAST_SCALE = 0.6  # of a final rise, for the narrowest voice
_OVERSHOOT = 0.4  # of a large rise, which may sag by this much as the voice fades
_ABOVE_BOTTOM = 2.2  # a fall that stops higher is not complete
_FINAL_LOWERING = 0.25  # a complete fall mostly ends this far under every syllable before its accent
_UPTURN = 4.0  # over the bottom; a fading voice often drifts up by less
_LEVEL_FALL = 4.0  # an end that lies further under the last accent is half a fall
_HIGH_START = 0.7  # of the speaker's range
_LOW = 0.3  # of the phrase's span, over its lowest point
_LATE_LOW = 0.6  # the same, for the start of a late rise
_LENGTHENED = 2.0  # times the phrase's median syllable
_EARLY_RHYME = 0.4  # of the rhyme
# Times in s.
_PEAK_DELAY = 0.25  # the furthest that an accent's peak lies after its syllable
_LATE_PEAK = 0.02  # a peak no further before the syllable's end is late
_LEAD = 0.1  # the stretch before a syllable from which it is approached
_TAIL, _TIP = 0.45, 0.1  # the stretches at a phrase's end that hold its last movement and its last height
_LEAST_REST = 3  # syllables after a break inside a phrase


class Shape(NamedTuple):
    """`name` is a class of the inventory. `chance` is how often transcribers agree with it."""

    name: str
    chance: float


def accent_shapes(phrase: Phrase, accents: Sequence[int]) -> list[Shape]:
    """Return the shapes of the accents on these syllables."""
    limits = [*(phrase.syllables[index].start for index in accents[1:]), phrase.offset]
    shapes, last_peak = [], None
    for index, limit in zip(accents, limits, strict=True):
        shape, last_peak = _accent_shape(phrase, index, limit, last_peak)
        shapes.append(shape)
    return shapes


def _accent_shape(phrase: Phrase, index: int, limit: float, last_peak: float | None) -> tuple[Shape, float]:
    """Return an accent's shape and its peak. The melody is its own until `limit`."""
    syllable = phrase.syllables[index]
    vowel, end = rhyme_start(syllable), syllable.end
    ahead = phrase.between(vowel, min(end + _PEAK_DELAY, max(limit, end)))
    peak = max(ahead)
    peak_time = max(vowel, phrase.onset) + FRAME_STEP * ahead.index(peak)
    early = fmean(phrase.between(vowel, vowel + _EARLY_RHYME * (end - vowel)))
    before = fmean(phrase.between(syllable.start - _LEAD, syllable.start))
    height = (early - phrase.bottom) / phrase.span
    falls = peak - min(phrase.between(peak_time, limit)) >= _FALL
    is_late = peak_time >= min(end, phrase.offset) - _LATE_PEAK

    if is_late and peak - early >= _LATE_RISE and height < _LATE_LOW and early - before < _LATE_RISE:
        is_nuclear = limit == phrase.offset
        # Where F0 already rises into the vowel, many hear a high accent with a late peak.
        chance = 0.8 if early < before else 0.4
        return Shape("late_rise_fall" if falls and is_nuclear else "late_rise", chance), peak
    is_stepped = last_peak is not None and last_peak - peak >= _DOWNSTEP
    if before - early >= _EARLY_FALL and last_peak is not None and height >= _LOW / 2 and is_stepped:
        return Shape("early_fall", 0.5), peak
    if height < _LOW and peak - early < _LATE_RISE and not falls and early < before:
        return Shape("low", 0.3), peak
    if is_stepped:
        return Shape("stepped_fall" if falls else "stepped", 0.35), peak
    if early - before >= _STEEP_RISE and index > 0:
        return Shape("rise_fall" if falls else "rise", 0.55), peak
    return Shape("fall", 0.7) if falls else Shape("high", 0.45), peak


def end_shape(phrase: Phrase, nucleus: int, voice: PitchRange) -> Shape:
    """Return the shape from the last accent, on the syllable `nucleus`, to the phrase's end."""
    if phrase.offset < phrase.syllables[-1].start - _TIP:
        # A voice gives out at the bottom of its range, hardly ever on a rise.
        return Shape("low", 0.6)
    tail = phrase.between(phrase.offset - _TAIL, phrase.offset)
    tip = phrase.between(phrase.offset - _TIP, phrase.offset)
    tune = phrase.between(rhyme_start(phrase.syllables[nucleus]), phrase.offset)
    valley = min(tail[: len(tail) - len(tip) + tip.index(max(tip)) + 1])
    top = max(tail[tail.index(valley) :])
    rise = top - valley
    # A narrow voice makes smaller rises.
    scale = min(max((voice.top - voice.bottom) / _USUAL_RANGE, _LEAST_SCALE), 1.0)
    has_turned = top - tip[-1] >= max(_TURN, _OVERSHOOT * rise)
    if rise >= scale * _FINAL_RISE and top - voice.bottom >= scale * _UPTURN and not has_turned:
        # H-H% climbs from the accent on, where L-H% first falls or stays low.
        is_high = largest_fall(tune[: len(tune) - len(tip) + 1] or tune) < _TURN
        return Shape("high_rise" if is_high else "rise", 0.85 if rise >= _UPTURN else 0.6)
    height = min(tip) - voice.bottom
    if height < _ABOVE_BOTTOM:
        if nucleus and min(tip) > min(phrase.heights[:nucleus]) - _FINAL_LOWERING:
            return Shape("low", 0.5)  # many hear this as a fall that stops halfway
        return Shape("low", 0.88 if height < _ABOVE_BOTTOM / 4 else 0.65)
    return Shape("half_fall" if max(tune) - min(tip) >= _LEVEL_FALL else "level", 0.6)


def start_shape(phrase: Phrase, first_accent: int, voice: PitchRange) -> Shape:
    """A phrase starts high if unaccented syllables open it near the top of the voice."""
    is_high = phrase.heights[0] - voice.bottom >= max(_HIGH_START * (voice.top - voice.bottom), _UPTURN)
    return Shape("start_high", 0.5) if is_high and first_accent > 0 else Shape("start_low", 0.9)


def minor_breaks(phrase: Phrase, accents: Sequence[int]) -> dict[int, Shape]:
    """Return the breaks with no pause, by their syllable: a word's end is drawn out, between two accents."""
    syllables, breaks = phrase.syllables, {}
    usual = median(syllable.duration for syllable in syllables)
    for accent, following in pairwise(accents):
        ends = [index for index in range(accent, following) if syllables[index].ends_word]
        if not ends:
            continue
        index = max(ends, key=lambda index: syllables[index].duration + syllables[index].pause)
        syllable = syllables[index]
        if syllable.duration + syllable.pause < _LENGTHENED * usual or len(syllables) - index <= _LEAST_REST:
            continue
        tune = phrase.between(rhyme_start(syllables[accent]), syllable.end)
        if max(tune) - tune[-1] >= _FALL:
            breaks[index] = Shape("minor_low", 0.5)
        elif tune[-1] - phrase.heights[index + 1] >= _FALL:
            breaks[index] = Shape("minor_high", 0.5)
    return breaks
