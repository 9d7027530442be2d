"""The section on syllables that are found from the sound alone."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from accuracy import Rows

import pyf0
from pyf0.core.tier_names import PHONE_TIERS
from pyf0.core.tiers import Interval, IntervalTier
from pyf0.fitting.inputs import read_annotation
from pyf0.segments.pauses import PAUSES, grouped, spoken
from pyf0.segments.phone_sets import VOWEL, alphabet_of, sonority

_SETS = ("english", "tunes", "mandarin")
_USUAL_SYLLABLE = 0.2  # s; the spacing of the baseline's cuts


def vowel_middles(textgrid: Path) -> list[float]:
    tier = read_annotation(textgrid, []).usual_as(PHONE_TIERS, IntervalTier)
    phones = spoken(tier, PAUSES.default) if tier else []
    alphabet = alphabet_of([phone.label for phone in phones])
    return [phone.middle for phone in phones if sonority(phone.label, alphabet) == VOWEL]


def found_syllables(sound: Path) -> Sequence[Interval]:
    annotation = pyf0.fit("td", sound, textgrid=False).annotation
    assert annotation is not None
    return annotation.find_as("syllable", IntervalTier).intervals


def even_cuts(syllables: Sequence[Interval]) -> list[Interval]:
    """The same stretches of speech in equal parts."""
    parts = []
    for run in grouped(syllables, 0.0):
        start, end = run[0].start, run[-1].end
        count = max(round((end - start) / _USUAL_SYLLABLE), 1)
        parts += [Interval(*edges) for edges in pairwise(np.linspace(start, end, count + 1).tolist())]
    return parts


def tally(syllables: Sequence[Interval], vowels: list[float]) -> list[int]:
    """How many syllables are right, how many were found, and how many vowels there are."""
    held = np.diff(np.searchsorted(vowels, [part[:2] for part in syllables]))
    return [int((held == 1).sum()), len(syllables), len(vowels)]


def from_sound(data: Path) -> Rows:
    """Syllables found with no TextGrid. One is right if it holds the middle of exactly one aligned vowel."""
    rows = []
    for name in _SETS:
        ours, even = [], []
        for sound in sorted((data / name).glob("*.wav")):
            syllables, vowels = found_syllables(sound), vowel_middles(sound.with_suffix(".TextGrid"))
            ours.append(tally(syllables, vowels))
            even.append(tally(even_cuts(syllables), vowels))
        for method, tallies in (("pyf0", ours), ("even cuts", even)):
            if tallies:
                right, found, total = np.sum(tallies, axis=0).tolist()
                scores = {
                    "precision": right / found,
                    "recall": right / total,
                    "f": 2 * right / (found + total),
                }
                rows.append({"set": name, "method": method, "vowels": total} | scores)
    return rows
