"""A recording's F0 as the melody that was meant: a value every 10 ms, with how far each can be trusted.

Frames that a consonant has perturbed are passed over, and the rest are smoothed as much as their jitter asks.
"""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..core.contour import runs
from ..core.smoothing import bridged
from ..core.tiers import index_within
from ..core.units import FRAME_STEP, Array, Floats, to_semitones
from ..segments.phone_sets import FRICATIVE, STOP, alphabet_of, read_phones
from .speech import Speech

_PERTURBED_FRAMES = 4  # after a consonant; F0 has then all but settled
_PERTURBED_BEFORE_FRAMES = 2  # before one, where the effect is shorter
_TREND_FRAMES = 5  # the frames further in, whose line an edge is compared with
_PERTURBATION = 0.4  # st off that line
_SHORTEST_RUN = 3  # frames; fewer are a burst or noise
_DIP_FRAMES = 4  # half the length of a voiced obstruent
_DIP = 0.7  # st under the frames on both sides
_WIDTH_PER_JITTER = 30.0  # frames of smoothing for each st of jitter
_WIDTHS = (0.6, 2.5)  # frames; more would flatten a sharp peak
_NOISE_PER_JITTER = 4.0  # jitter is correlated, so it wanders further than from frame to frame
_NOISES = (0.02, 0.3)  # st
_VOWEL_DB = 5.0  # under its syllable's loudest frame, where a vowel has begun
_ONSET_SHARE, _LONGEST_ONSET = 0.3, 0.08  # of a syllable and in s: a usual voiced consonant
_LATEST_ONSET = 0.7  # of a syllable


class Melody(NamedTuple):
    """`st` is in semitones re 1 Hz, and has no NaN unless nothing is voiced. It is bridged where not `measured`.

    `voiced` also has the perturbed frames. A difference under `noise`, in semitones, means nothing in this track.
    Where it is `drawn`, the user made it up, and nothing was measured in the sound.
    """

    times: Floats
    st: Floats
    measured: Array
    creaky: Array
    voiced: Array
    noise: float
    drawn: Array

    def at(self, times: Floats) -> Floats:
        return np.interp(times, self.times, self.st)

    def frame(self, time: float) -> int:
        """Return the nearest frame."""
        return min(max(round((time - self.times.item(0)) / FRAME_STEP), 0), self.times.size - 1)


_melodies: WeakKeyDictionary[Speech, Melody] = WeakKeyDictionary()


def melody_of(speech: Speech) -> Melody:
    if speech not in _melodies:
        _melodies[speech] = _melody(speech)
    return _melodies[speech]


def _melody(speech: Speech) -> Melody:
    contour = speech.reading.contour
    first = contour.times[0] if contour.times.size else contour.start
    before, after = (int(span / FRAME_STEP) for span in (first - contour.start, contour.end - first))
    times = first + FRAME_STEP * np.arange(-before, after + 1)
    raw = to_semitones(contour.at(times))
    voiced, creaky = np.isfinite(raw), speech.reading.creak.holds(times)
    drawn = contour.by_hand.is_drawn(times)
    if not voiced.any():
        return Melody(times, raw, voiced, creaky, voiced, _NOISES[0], drawn)
    jitter = _jitter(raw)
    sonorant = voiced & ~_in_obstruents(speech, times)
    measured = _unperturbed(raw, sonorant & ~_in_dips(raw)) | sonorant & contour.by_hand.holds(times)
    if not measured.any():
        measured = voiced
    width = min(max(_WIDTH_PER_JITTER * jitter, _WIDTHS[0]), _WIDTHS[1])
    noise = min(max(_NOISE_PER_JITTER * jitter, _NOISES[0]), _NOISES[1])
    return Melody(times, bridged(_smoothed(raw, measured, width)), measured, creaky, voiced, noise, drawn)


def _jitter(raw: Floats) -> float:
    """Return the deviation of white noise with the track's third differences, which a melody hardly has."""
    third = np.abs(np.diff(raw, 3))
    third = third[np.isfinite(third)]
    return float(np.median(third)) / 0.6745 / 20**0.5 if third.size else 0.0


def _in_obstruents(speech: Speech, times: Floats) -> Array:
    labels = [part.label for part in speech.script.phones]
    phones = read_phones(labels, alphabet_of(labels)) if labels else []
    spans = [
        (part.start, part.end)
        for part, phone in zip(speech.script.phones, phones, strict=True)
        if phone.is_known and phone.rank in (STOP, FRICATIVE) and not part.label.strip().startswith("C")
    ]
    return index_within(spans, times) >= 0


def _in_dips(raw: Floats) -> Array:
    """Return the frames in dips too brief to be meant, as voiced obstruents make them."""
    reach, inside = _DIP_FRAMES, np.zeros(raw.size, bool)
    if raw.size <= 4 * reach:
        return inside
    far_left, left, middle, right, far_right = (
        raw[shift * reach : raw.size - (4 - shift) * reach] for shift in range(5)
    )
    depth = (left + right) / 2 - middle
    # A valley that is meant goes on widening, so that it is at least twice as deep at twice the distance.
    is_dip = (depth > _DIP) & (middle < np.minimum(left, right))
    is_dip &= (far_left + far_right) / 2 - middle < 1.5 * depth
    for centre in np.flatnonzero(is_dip) + 2 * reach:
        inside[centre - reach // 2 : centre + reach // 2 + 1] = True
    return inside


def _perturbed_count(inwards: list[float], most: int) -> int:
    """Return how many frames at the edge of a run leave the line of those further in."""
    most = min(most, len(inwards) - _TREND_FRAMES)
    if most < 1:
        return 0
    slope = (inwards[most + _TREND_FRAMES - 1] - inwards[most]) / (_TREND_FRAMES - 1)
    off = [inwards[frame] - inwards[most] - slope * (frame - most) for frame in range(most)]
    # A melody that only levels out towards the edge is not perturbed.
    if abs(inwards[0] - inwards[most]) < _PERTURBATION or off[0] * (inwards[0] - inwards[most]) < 0:
        return 0
    if abs(off[0]) < _PERTURBATION:
        return 0
    return next((frame for frame in range(most) if abs(off[frame]) < _PERTURBATION / 2), most)


def _unperturbed(raw: Floats, usable: Array) -> Array:
    kept = np.zeros(raw.size, bool)
    for first, last in runs(usable):
        if last - first >= _SHORTEST_RUN:
            values = raw[first:last].tolist()
            onset = _perturbed_count(values, _PERTURBED_FRAMES)
            offset = _perturbed_count(values[onset:][::-1], _PERTURBED_BEFORE_FRAMES)
            kept[first + onset : last - offset] = True
    return kept


def _smoothed(raw: Floats, measured: Array, width: float) -> Floats:
    """Return the measured frames on local lines, which unlike local means keep a slope up to a gap."""
    reach = int(3 * width) + 1
    lags = np.arange(-reach, reach + 1.0)
    kernel = np.exp(-0.5 * (lags / width) ** 2)

    def moment(values: Array, power: int) -> Floats:
        return np.convolve(values, kernel * lags**power)[reach:-reach][measured]

    def on_lines(values: Floats) -> Floats:
        known = np.zeros(raw.size)
        known[measured] = values
        return (square * moment(known, 0) - lag * moment(known, 1)) / (square * count - lag**2)

    count, lag, square = (moment(measured.astype(float), power) for power in range(3))
    square += 1e-9  # a lone frame has no slope
    once = on_lines(raw[measured])
    smooth = np.full(raw.size, np.nan)
    # Smoothing what was lost, and adding it, gives peaks their height back.
    smooth[measured] = once + on_lines(raw[measured] - once)
    return smooth


def vowel_onset(speech: Speech, index: int) -> float:
    """Return where a syllable's vowel starts: by the labels, else by the level and the voicing."""
    syllable, reading = speech.syllables[index], speech.reading
    if syllable.vowel:
        return syllable.vowel.start
    melody = melody_of(speech)
    latest = syllable.start + _LATEST_ONSET * syllable.duration
    frames = slice(melody.frame(syllable.start), melody.frame(latest) + 1)
    times, voiced = melody.times[frames], melody.voiced[frames] | melody.creaky[frames]
    if reading.db.size and voiced.any():
        first, last = np.searchsorted(reading.db_times, (times[0], times[-1]))
        near = slice(max(first - 1, 0), last + 1)
        level = np.where(voiced, np.interp(times, reading.db_times[near], reading.vowel_db[near]), -np.inf)
        return max(float(times[np.argmax(level >= level.max() - _VOWEL_DB)]), syllable.start)
    resumes = np.flatnonzero(voiced[1:] & ~voiced[:-1])
    usual = syllable.start + min(_ONSET_SHARE * syllable.duration, _LONGEST_ONSET)
    return max(float(times[resumes[0] + 1]), usual) if resumes.size else usual
