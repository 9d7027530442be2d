"""Accents with known targets, in tracks with a real track's faults."""

import numpy as np

from pyf0.annotation.speech import ACCENT, Speech, Tone
from pyf0.core.contour import Contour
from pyf0.core.findings import CREAK, Finding
from pyf0.core.options import pick
from pyf0.core.tiers import Annotation, Interval, IntervalTier
from pyf0.core.units import to_hertz
from pyf0.corpus.readings import Reading
from pyf0.learn.transcription import TRANSCRIPTION_OPTIONS

TIMES = np.arange(0, 140) / 100
STARTS = (0.1, 0.3, 0.5, 0.7, 0.9, 1.1)  # of syllables, 0.2 s long; the third is accented
CONSONANT = 0.06  # s
# A label, and the corners of its melody as a time, semitones and the letter that lies there.
SHAPES = {
    "valley and peak": ("L*H", [(0.1, 88, ""), (0.62, 84, "L"), (0.82, 90, "H"), (1.3, 83, "")]),
    "late peak": ("H*", [(0.1, 87, ""), (0.42, 84, "L"), (0.82, 91, "H"), (1.1, 84, ""), (1.3, 83, "")]),
    "elbow": ("L*H", [(0.1, 84, ""), (0.62, 84, "L"), (0.82, 90, "H"), (1.3, 83, "")]),
    "plateau": ("L+H*", [(0.1, 87, ""), (0.42, 84, "L"), (0.62, 90, "H"), (0.85, 90, ""), (1.3, 83, "")]),
    "fall to an elbow": ("H*L", [(0.1, 85, ""), (0.62, 90, "H"), (0.82, 83, "L"), (1.3, 82.5, "")]),
}


def speech_of(st, phones=None, creak=(), vowels=True):
    """Six syllables with this F0 at TIMES. `phones` are their consonants, if the TextGrid is to have phones."""
    tiers = [IntervalTier("syllable", tuple(Interval(start, start + 0.2, "ma") for start in STARTS))]
    nuclei = [Interval(start + CONSONANT, start + 0.2, "a") for start in STARTS]
    if phones:
        onsets = [Interval(at, at + CONSONANT, phone) for at, phone in zip(STARTS, phones, strict=True)]
        tiers.append(IntervalTier("phones", tuple(sorted(onsets + nuclei))))
    elif vowels:
        tiers.append(IntervalTier("vowel", tuple(nuclei)))
    spoken = (TIMES > 0.095) & (TIMES < 1.305)
    contour = Contour.of(TIMES, to_hertz(np.where(spoken, st, np.nan)), 0, 1.4).only_voiced()
    findings, none = (Finding(CREAK, "", tuple(creak)),), np.empty(0)
    annotation = Annotation(tuple(tiers), 0, 1.4)
    reading = Reading(contour, 0.01, none, none, none, none, annotation, (), findings, [], {})
    return Speech.of(reading, pick(TRANSCRIPTION_OPTIONS, {}))


def accent(label):
    return Tone(ACCENT, 0.63, label, 2)


def melody(corners, rounded=False):
    """Straight lines between the corners, or halfway between these and half cosines."""
    times, heights = [corner[0] for corner in corners], [corner[1] for corner in corners]
    place = np.interp(TIMES, times, np.arange(len(times)))
    if rounded:
        place -= np.sin(2 * np.pi * place) / (4 * np.pi)
    return np.interp(place, np.arange(len(times)), heights)


def with_consonants(st, consonants, random):
    """A t leaves a gap and raises the next vowel's start by 1 to 3 st. A b makes a dip of 1 to 2 st."""
    st = st.copy()
    for start, consonant in zip(STARTS, consonants, strict=True):
        since = TIMES - start - CONSONANT + 1e-6
        inside = (since >= -CONSONANT) & (since < 0)
        if consonant == "t":
            st += (since >= 0) * random.uniform(1, 3) * np.exp(-np.abs(since) / 0.015)
            st[inside] = np.nan
        elif consonant == "b":
            st += inside * random.uniform(1, 2) * np.sin(np.pi * since / CONSONANT)
    return st


def planted_accent(shape, random, jitter, consonants, has_phones=False):
    """The speech, its accent, and the true time and height of L and H. `jitter` is in semitones."""
    label, corners = SHAPES[shape]
    shift, size = random.uniform(-0.02, 0.04), random.uniform(0.6, 1.3)
    corners = [(time + shift, 84 + size * (st - 84), letter) for time, st, letter in corners]
    onsets = random.choice(list(consonants), len(STARTS)).tolist()
    noise = np.convolve(random.normal(0, 1, TIMES.size), 0.6 ** np.arange(12))[: TIMES.size] * 0.8 * jitter
    st = with_consonants(melody(corners, rounded=True), onsets, random) + noise
    truth = {letter: (time, height) for time, height, letter in corners if letter}
    return speech_of(st, onsets if has_phones else None), accent(label), truth
