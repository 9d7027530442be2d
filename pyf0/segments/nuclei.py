"""Syllables from the sound alone: one for each rise in loudness that leads into a vowel.

Many syllables have no dip in overall loudness before them ("you like", "no man"), but some formant band
does fall and rise again. So rises are summed over the bands, and a fall in one hardly cancels a rise in another.
The constants were tuned on read and acted English; benchmarks/syllables.py scores them.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..core.contour import Contour
from ..core.power import Power
from ..core.smoothing import gaussian_smoothed
from ..core.tiers import Interval
from ..core.units import Array
from .pauses import voiced_stretches

_BAND_WEIGHTS = np.array([0.08, 0.36, 0.06, 0.5])  # nasals and liquids damp the first and upper formants most
_FLOOR_DB = 60.0  # under the loudest band of a stretch; what moves further down is not speech
_SMOOTHING = 1.7  # frames; evens out single glottal pulses and keeps a flap
_FALL_WEIGHT = 0.25  # how far a fall in one band cancels a rise in another

_LEAST_RISE = 0.18  # dB a frame; anything slower is a swell within a vowel
_FALL_BEFORE = 11  # frames before a rise in which the fall into its consonant is sought
_CLEAR_FALL = 1.0  # dB a frame; a steeper fall is no better evidence of a consonant
_FINAL_FRAMES = 23  # the last syllable before a pause is long, so one seldom starts this near the end
_FINAL_DISCOUNT = 0.25  # of the evidence there
_VOICING_WITHIN = 11  # frames; a vowel is voiced this soon after its rise, even after aspiration
_SHORTEST_SYLLABLE = 9  # frames
_LATER_ADVANTAGE = 2.0  # of two close rises the first wins, unless the second is this much stronger

_SHORTEST_VOWEL = 5  # frames after a rise in which no boundary lies
_CLEAR_DIP_DB = 6.0  # a dip this deep is a consonant; a shallower one may lie inside the vowel before

_PAUSE = 0.2  # s without voicing that end a stretch of speech
_SHORTEST_VOICING = 0.045  # s; less between two pauses is a click or a breath
_CONTEXT = 0.15  # s around a stretch, which hold the rise into its first vowel
_LEAD_IN = 10  # frames of silence, enough for the smoothing
_MARGIN = 0.03  # s; a syllable starts before its first voiced frame and ends after its last


def _levels(band_db: Array) -> Array:
    """A smooth row of dB for each band."""
    relative = band_db.astype(float) - band_db.max()
    floored = 10 * np.log10(10 ** (relative / 10) + 10 ** (-_FLOOR_DB / 10))
    return np.array([gaussian_smoothed(band, _SMOOTHING) for band in floored.T])


def _rise(levels: Array) -> Array:
    """How fast the loudness grows at each frame, in dB a frame."""
    slopes = np.gradient(levels, axis=1)
    return gaussian_smoothed(_BAND_WEIGHTS @ np.where(slopes > 0, slopes, _FALL_WEIGHT * slopes), _SMOOTHING)


def _evidence(rise: Array, frame: int, last_voiced: int) -> float:
    """The steepness of a rise, counted more after a fall and less just before a pause."""
    fall = -rise[max(frame - _FALL_BEFORE, 0) : frame].min()
    evidence = float(rise[frame] * np.exp(np.clip(fall, 0, _CLEAR_FALL)))
    return evidence * _FINAL_DISCOUNT if last_voiced - frame < _FINAL_FRAMES else evidence


def _vowel_onsets(rise: Array, voiced: Array) -> list[int]:
    """The frames at which the vowels of one stretch begin."""
    steepest = np.flatnonzero((rise[1:-1] > rise[:-2]) & (rise[1:-1] >= rise[2:])) + 1
    last_voiced = int(np.flatnonzero(voiced)[-1])
    onsets: list[int] = []
    latest_evidence = 0.0
    for frame in steepest.tolist():
        evidence = _evidence(rise, frame, last_voiced)
        if evidence < _LEAST_RISE or not voiced[frame : frame + _VOICING_WITHIN].any():
            continue
        if onsets and frame - onsets[-1] < _SHORTEST_SYLLABLE:
            if evidence < _LATER_ADVANTAGE * latest_evidence:
                continue
            onsets.pop()
        onsets.append(frame)
        latest_evidence = evidence
    # A rise with no voicing before the next is the release of a consonant.
    return [onset for onset, end in zip(onsets, [*onsets[1:], None], strict=False) if voiced[onset:end].any()]


def _boundary(loudness: Array, before: int, onset: int) -> int:
    """The frame at which the syllable of `onset` starts: in a clear dip after the onset `before`, else at the rise."""
    dip = onset
    while dip > before + _SHORTEST_VOWEL and loudness[dip - 1] < loudness[dip]:
        dip -= 1
    is_clear = loudness[before:dip].max() - loudness[dip] > _CLEAR_DIP_DB
    return dip if is_clear else onset - 1


def _boundaries(power: Power, voiced: Array, first: float, last: float) -> list[float]:
    """The times between the syllables of the stretch that is voiced from `first` to `last`."""
    near = slice(*np.searchsorted(power.times, [first - _CONTEXT, last + _CONTEXT]))
    times = power.times[near]
    own_voicing = voiced[near] & (times >= first) & (times <= last)
    if own_voicing.sum() < 2:
        return []
    # Silence is put first, so that speech which was cut at full loudness has a rise into its first vowel too.
    band_db = np.pad(power.band_db[near], ((_LEAD_IN, 0), (0, 0)), constant_values=-np.inf)
    levels = _levels(band_db)
    loudness = _BAND_WEIGHTS @ levels
    onsets = _vowel_onsets(_rise(levels), np.pad(own_voicing, (_LEAD_IN, 0)))
    frames = [_boundary(loudness, before, onset) for before, onset in pairwise(onsets)]
    cuts = times[[frame - _LEAD_IN for frame in frames if frame >= _LEAD_IN]]
    return [cut for cut in cuts.tolist() if first < cut < last]


def syllables_from_sound(contour: Contour, power: Power) -> list[Interval]:
    """Numbered syllables. Those between two pauses touch, and together they hold its voiced frames."""
    voiced = ~np.isnan(contour.at(power.times))
    stretches = voiced_stretches(contour.regular().only_voiced().times, _PAUSE)
    speech = [(first, last) for first, last in stretches if last - first >= _SHORTEST_VOICING] or stretches
    spans: list[tuple[float, float]] = []
    for first, last in speech:
        start, end = max(first - _MARGIN, contour.start), min(last + _MARGIN, contour.end)
        cuts = _boundaries(power, voiced, first, last)
        spans += zip([start, *cuts], [*cuts, end], strict=True)
    return [Interval(start, end, str(number)) for number, (start, end) in enumerate(spans, 1)]
