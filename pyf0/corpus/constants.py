"""From a speaker's recordings to the values that they share: the pitch range, and the model's constants.

1. Choose some of the recordings, and of a long one some excerpts, so that the cost has a limit.
2. Take the range for tracking from their F0.
3. Let the model estimate its constants from the F0 in that range.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..core.errors import Pyf0Error
from ..core.model import Model
from ..core.options import Settings, pick
from ..core.tiers import Interval
from ..core.units import Array, to_semitones
from ..core.utterance import Utterance
from ..segments.stretches import utterance_within
from .speakers import Speaker

MOST_FILES = 50  # a few minutes of speech; more hardly moves the constants
_SHORTEST_EXCERPT, _LONGEST_EXCERPT = 3.0, 12.0  # s; a phrase or a few, which a model can fit as a whole
_FLOOR_PER_QUARTILE = 0.6  # of the lower quartile of F0; leaves room for final falls
_TOP_PER_QUARTILE = 3.2  # of the upper one; the praat tracker's filter must lie well above the voice
_FLOOR_PER_LOWEST, _TOP_PER_HIGHEST = 0.72, 2.2  # of an excerpt's median; room for another register
_LOWEST_FLOOR, _LEAST_TOP = 50.0, 500.0  # Hz; where the trackers' own searches begin, and end at the least
_HIGHEST_FLOOR, _HIGHEST_TOP = 1000.0, 4000.0  # Hz; what the options allow
_FLOOR_STEP, _TOP_STEP = 5, 50  # Hz; round values, which one more file seldom changes
_MUCH_UNDER_FLOOR = 0.01  # of the voiced frames; fewer are stray errors
_TWO_VOICES_ST = 8.0  # between the medians of low and of high excerpts; a man and a woman differ by more


def sample(names: Sequence[str]) -> list[int]:
    """The places of the recordings to estimate from. The choice is as if at random, yet the same in every run."""

    def lot(place: int) -> bytes:
        return hashlib.sha256(names[place].encode(errors="replace")).digest()

    return sorted(range(len(names)), key=lot)[:MOST_FILES]


def _cuts(times: Array) -> list[float]:
    """Times in the longest gaps between voiced frames, at most an excerpt apart."""
    cuts, first = [], 0
    while times[-1] - times[first] > _LONGEST_EXCERPT:
        earliest, latest = np.searchsorted(times, times[first] + [_SHORTEST_EXCERPT, _LONGEST_EXCERPT])
        first = earliest + int(np.argmax(np.diff(times[earliest - 1 : latest + 1])))
        cuts.append(float(times[first - 1] + times[first]) / 2)
    return cuts


def excerpts(utterance: Utterance, sample_size: int, within: str | None) -> list[Utterance]:
    """The utterance itself or, if it is long, its share of excerpts from all along it."""
    contour = utterance.contour
    if not contour.voiced.any():
        raise Pyf0Error(f"{utterance.where}: Nothing is voiced.")
    edges = [contour.start, *_cuts(contour.times[contour.voiced]), contour.end]
    available = len(edges) - 1
    if available == 1:
        return [utterance]
    count = min(math.ceil(MOST_FILES / sample_size), available)
    stretches = utterance.stretches or (Interval(contour.start, contour.end, ""),)
    parts = []
    for number in range(count):
        place = int((number + 0.5) * available / count)
        start, end = edges[place : place + 2]
        cut = [Interval(max(part.start, start), min(part.end, end), part.label) for part in stretches]
        excerpt = utterance_within(utterance, [part for part in cut if part.duration > 0], within or "")
        parts.append(replace(excerpt, whole_annotation=None))
    return parts


def _pitch_range(hz: Sequence[Array], settings: Settings) -> tuple[float, float]:
    """The floor and top for tracking. One that the user gave is kept."""
    lower, upper = np.percentile(np.concatenate(hz), [25, 75]).tolist()
    # Percentiles, since a single excerpt may have been tracked an octave off.
    lowest, highest = np.percentile([np.median(own) for own in hz], [5, 95]).tolist()
    floor = min(_FLOOR_PER_QUARTILE * lower, _FLOOR_PER_LOWEST * lowest)
    floor = float(np.clip(floor // _FLOOR_STEP * _FLOOR_STEP, _LOWEST_FLOOR, _HIGHEST_FLOOR))
    floor = settings["pitch_floor"] or min(floor, (settings["pitch_top"] or math.inf) / 2)
    top = max(_TOP_PER_QUARTILE * upper, _TOP_PER_HIGHEST * highest, _LEAST_TOP, 2 * floor)
    return floor, settings["pitch_top"] or min(float(math.ceil(top / _TOP_STEP) * _TOP_STEP), _HIGHEST_TOP)


def _in_range(utterance: Utterance, floor: float, top: float) -> Utterance:
    """Nearly what tracking again in this range would give."""
    contour = utterance.contour
    outside = (contour.hz < floor) | (contour.hz > top)
    return replace(utterance, contour=contour.without(outside)) if utterance.tracked else utterance


def _two_voices_note(hz: Sequence[Array]) -> tuple[str, ...]:
    low, high = np.percentile([np.median(own) for own in hz], [10, 90], method="nearest")
    if to_semitones(high) - to_semitones(low) < _TWO_VOICES_ST:
        return ()
    return (f"This speaker's recordings lie around {low:.0f} Hz and around {high:.0f} Hz. Check --speakers.",)


def _creak_note(utterances: Sequence[Utterance], floor: float) -> tuple[str, ...]:
    tracked = [each.contour.only_voiced().hz for each in utterances if each.tracked]
    if not tracked or np.mean(np.concatenate(tracked) < floor) < _MUCH_UNDER_FLOOR:
        return ()
    return (
        f"Some of this speaker's F0 lies under the floor of {floor:g} Hz, as creak does, and was not tracked. "
        "To keep it, give a lower --pitch-floor.",
    )


def estimate(
    name: str,
    files: Sequence[Sequence[Utterance]],
    model: Model | None,
    settings: Settings,
    given: Collection[str],
) -> Speaker:
    """`files` holds the excerpts of each sampled recording, and `given` names the options that the user set."""
    if not files:
        return Speaker(name, error="No recording that was tried has usable F0. Mend or remove the bad ones.")
    utterances = [excerpt for file in files for excerpt in file]
    hz = [each.contour.hz[each.contour.voiced] for each in utterances]
    floor, top = _pitch_range(hz, settings)
    notes = (*_two_voices_note(hz), *_creak_note(utterances, floor))
    options = {}
    if model is not None:
        utterances = [_in_range(each, floor, top) for each in utterances]
        try:
            options = model.speaker_options(utterances, pick(model.options, settings), given)
        except Pyf0Error as error:
            return Speaker(name, error=str(error))
    pitch_range = {"pitch_floor": floor, "pitch_top": top}
    return Speaker(name, options, pitch_range, len(files), notes)
