"""How long each part of a phone is likely to last. It settles the edges that the sound leaves open."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from .articulation import gestures_of
from .transcript import Pronunciation

# Lengths are relative to a plain consonant's. The speech itself gives the tempo.
_BY_MANNER = {"vowel": 1.3, "sibilant": 1.2, "fricative": 1.2, "tap": 0.6}
_LONG = 1.3  # a long phone or a diphthong
_WEAK = 0.75  # an unstressed vowel
_BEFORE_PAUSE = 1.8
_LENGTH_SPREAD = 0.75  # of the logarithm of a length
_SILENT_FRAMES, _SILENT_SPREAD = 1.0, 0.3  # a closure that sounds like the pause before it is kept short


class Lengths(NamedTuple):
    """For each stay of a path, its typical number of frames and the spread of the logarithm of that."""

    typical: Array
    spread: Array  # infinite where any length is as likely as another

    def chances(self, frames: Array) -> Array:
        """Return how likely some lengths are, from 0 to 1, given a row of them for each stay."""
        apart = np.log(frames.clip(1) / self.typical[:, None]) / self.spread[:, None]
        return np.asarray(np.exp(-0.5 * apart**2))


def expected_lengths(words: Sequence[tuple[int, Pronunciation]], found: Array) -> Lengths:
    """Return what to expect of a path, given the first stay of each word and the frames `found` in every stay."""
    typical, spread = np.ones(found.size), np.full(found.size, np.inf)
    if not words:
        return Lengths(typical, spread)
    stays = [slice(first, first + 3 * len(said.ipa)) for first, said in words]
    starts, stops = {own.start for own in stays}, {own.stop for own in stays}
    for own, (_, said) in zip(stays, words, strict=True):
        typical[own], spread[own] = _relative_lengths(said), _LENGTH_SPREAD
        if own.stop not in starts:
            typical[own][-3:] *= _BEFORE_PAUSE
    heard, expected = (each[np.isfinite(spread)].reshape(-1, 3).sum(axis=1) for each in (found, typical))
    typical *= np.exp(np.log(heard / expected).mean())
    for first, said in words:
        for part, gesture in enumerate(gestures_of(said.ipa[0])):
            if first not in stops and gesture.manner == "closure" and not gesture.voiced:
                typical[first + part], spread[first + part] = _SILENT_FRAMES, _SILENT_SPREAD
    return Lengths(typical, spread)


@lru_cache(maxsize=4096)
def _relative_lengths(said: Pronunciation) -> Array:
    unstressed = {k for one in said.syllables if one.stress == "0" for k in range(one.first, one.stop)}
    lengths = []
    for place, ipa in enumerate(said.ipa):
        start, _, end = gestures = gestures_of(ipa)
        is_vowel = start.manner == "vowel"
        factor = _LONG if "ː" in ipa or (is_vowel and start != end) else 1.0
        if is_vowel and (place in unstressed or ipa == "ə"):
            factor *= _WEAK
        lengths += [factor * _BY_MANNER.get(gesture.manner, 1.0) for gesture in gestures]
    return np.array(lengths)
