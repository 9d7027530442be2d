"""Checks that labels belong to a sound: their times are in seconds, and what they call speech is not silent.

Only what is labelled counts, since a TextGrid may rightly leave out most of the speech, or another speaker.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.findings import Finding, Span, found
from ..core.tier_names import PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS
from ..core.tiers import Annotation, Interval, IntervalTier, PointTier, Tier, index_within
from ..core.units import FRAME_STEP, Array
from ..core.utterance import Utterance
from ..segments.pauses import PAUSES, spoken
from ..segments.phone_sets import FRICATIVE, STOP, VOWEL, alphabet_of, read_phones

FLAG = "wrong_labels"
_VOWEL_BANDS = 3  # those up to 1900 Hz, where vowels are strong and fricatives weak
_QUIET_DB = 15.0  # under the loud vowels; an unvoiced frame below this is no vowel, not even a whispered one
_LEAST_VOWELS = 4  # with fewer, one misplaced boundary would decide
_LEAST_OBSTRUENTS = 3  # one or two may be voiced, and as loud as a vowel
_MOST_QUIET = 0.1  # of the vowels' frames
_LEAST_CONTRAST = 0.65  # chance that a vowel's frame is louder than an obstruent's; 0.5 for unrelated labels
_SHORTEST_UNIT = 0.12  # s; a shorter syllable or word may be devoiced and faint
_MOST_SILENT = 0.2  # of the syllables, words or accents; one alone may be an aligner's slip
_ACCENT_REACH = 0.2  # s; an accent's mark may stand this far from its vowel


class _LoudnessFrames(NamedTuple):
    times: Array
    db: Array
    is_quiet: Array


def _frames(utterance: Utterance) -> _LoudnessFrames | None:
    power, contour = utterance.power, utterance.contour
    if power is None or contour.is_sparse:
        return None
    around = [(time - FRAME_STEP, time + FRAME_STEP) for time in contour.only_voiced().times.tolist()]
    voiced = index_within(around, power.times) >= 0
    if not voiced.any():
        return None
    db = 10 * np.log10((10 ** (power.band_db[:, :_VOWEL_BANDS].astype(float) / 10)).sum(axis=1))
    return _LoudnessFrames(power.times, db, ~voiced & (db < np.percentile(db[voiced], 90) - _QUIET_DB))


def _quiet_shares(frames: _LoudnessFrames, parts: Sequence[Interval]) -> list[tuple[Span, float]]:
    """Return, for each part that lies in the sound, the share of its frames that are quiet."""
    edges = np.searchsorted(frames.times, np.reshape([part[:2] for part in parts], (-1, 2)))
    return [
        ((part.start, part.end), float(frames.is_quiet[first:last].mean()))
        for part, (first, last) in zip(parts, edges, strict=True)
        if last > first
    ]


def _misplaced_vowels(frames: _LoudnessFrames, phones: Sequence[Interval]) -> list[Span]:
    """Return the quietest vowels, if vowels are often quiet and no louder than stops and fricatives."""
    if len(phones) < _LEAST_VOWELS:
        return []
    labels = [phone.label for phone in phones]
    classes = [phone.rank if phone.is_known else None for phone in read_phones(labels, alphabet_of(labels))]
    vowels = [phone for phone, kind in zip(phones, classes, strict=True) if kind == VOWEL]
    obstruents = [phone for phone, kind in zip(phones, classes, strict=True) if kind in (STOP, FRICATIVE)]
    in_vowel = index_within(vowels, frames.times) >= 0
    obstruent_db = np.sort(frames.db[index_within(obstruents, frames.times) >= 0])
    shares = _quiet_shares(frames, vowels)
    is_enough = len(shares) >= _LEAST_VOWELS and len(obstruents) >= _LEAST_OBSTRUENTS
    if not (is_enough and obstruent_db.size and in_vowel.any()):
        return []
    contrast = np.searchsorted(obstruent_db, frames.db[in_vowel]).mean() / obstruent_db.size
    if contrast >= _LEAST_CONTRAST or frames.is_quiet[in_vowel].mean() <= _MOST_QUIET:
        return []
    quietest = max(share for _, share in shares)
    return [span for span, share in shares if share >= 0.8 * quietest]


def _silent(frames: _LoudnessFrames, parts: Sequence[Interval]) -> list[Span]:
    """Return the parts that lie wholly in silence, if they are many."""
    shares = _quiet_shares(frames, [part for part in parts if part.duration >= _SHORTEST_UNIT])
    silent = [span for span, share in shares if share == 1]
    return silent if len(silent) > max(_MOST_SILENT * len(shares), 1) else []


def _amid_speech(frames: _LoudnessFrames, parts: Sequence[Interval]) -> Sequence[Interval]:
    """Return the intervals without a label at either end that may be the user's own mark for the silence there."""
    first = 1 if parts and parts[0].start <= frames.times[0] else 0
    last = -1 if parts and parts[-1].end >= frames.times[-1] else None
    return parts[first:last]


def _spoken(annotation: Annotation, names: Sequence[str]) -> list[Interval]:
    with suppress(Pyf0Error):  # two tiers of one name are for the model to complain of
        tier = annotation.usual_as(names, IntervalTier)
        return spoken(tier, PAUSES.default) if tier else []
    return []


def _around_accents(annotation: Annotation) -> list[Interval]:
    return [
        Interval(point.time - _ACCENT_REACH, point.time + _ACCENT_REACH)
        for tier in annotation.tiers
        if isinstance(tier, PointTier)
        for point in tier.points
        if "*" in point.label
    ]


def mismatch_findings(
    utterance: Utterance, annotation: Annotation | None, stretches: Sequence[Interval] = ()
) -> list[Finding]:
    """Return a flag if the labels do not match the sound.

    Only the `stretches` were listened to, if there are any. Nothing can be said of F0 without its sound.
    """
    frames = None if annotation is None else _frames(utterance)
    if annotation is None or frames is None:
        return []
    if stretches:
        inside = index_within(stretches, frames.times) >= 0
        frames = _LoudnessFrames(*(values[inside] for values in frames))
        if not inside.any():
            return []
    evidence = {
        "vowels": _misplaced_vowels(frames, _spoken(annotation, PHONE_TIERS)),
        "syllables": _silent(frames, _amid_speech(frames, _spoken(annotation, SYLLABLE_TIERS))),
        "words": _silent(frames, _amid_speech(frames, _spoken(annotation, WORD_TIERS))),
        "accents": _silent(frames, _around_accents(annotation)),
    }
    for units, spans in evidence.items():
        if spans:
            text = (
                f"The TextGrid may not belong to the sound: it has {units} where the sound is silent or faint, "
                "from {times}. Open the two together, and check their names and alignment."
            )
            return found(FLAG, text, spans)
    return []


_LONGEST_STEP = (
    20.0  # s; labels this long on every tier are no syllables or words, and 20 ms is a short phone
)
_LEAST_OVERRUN = 100.0  # times the recording's length; in milliseconds it would be about 1000
_USUAL_RATES = (8000, 10000, 11025, 16000, 20000, 22050, 24000, 32000, 44100, 48000, 96000)  # Hz
# The converted labels' end over the recording's. Labels may stop early, and F0 stops at the last voiced frame.
_ROUGHLY = (0.3, 2.0)
_EXACTLY = (0.98, 1.02)  # where the rate has to be guessed, and 44100 must be told from 48000


def _usual_step(tier: Tier) -> float:
    """Return the median length of a label, or the median time from one point to the next."""
    if isinstance(tier, IntervalTier):
        steps = [interval.duration for interval in tier.intervals if interval.label.strip()]
    else:
        steps = np.diff([0.0, *(point.time for point in tier.points)]).tolist()
    return median(steps) if steps else np.inf


def _finest_step(annotation: Annotation) -> float:
    """Return the finest step of the labels' times, or 0 if nothing is labelled."""
    return min((step for step in map(_usual_step, annotation.tiers) if step < np.inf), default=0.0)


def require_seconds(annotation: Annotation) -> None:
    """Refuse phones, syllables or words that last for ages, where no recording tells their unit."""
    if _finest_step(annotation) <= _LONGEST_STEP:
        return
    for tier in annotation.all_usual(PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS):
        if _usual_step(tier) < np.inf:
            raise Pyf0Error(
                f'The labels of tier "{tier.name}" typically last {_usual_step(tier):.0f} s, so their times look like '
                "milliseconds or samples. Convert them to seconds; in Praat, use Modify times > Scale times by."
            )


def labels_in_seconds(annotation: Annotation | None, signal: Any) -> tuple[Annotation | None, list[Finding]]:
    """Return the labels of a Contour or a Parselmouth Sound, converted if their times are in another unit.

    The labels of a long recording may come with a short excerpt of it, so their end alone proves nothing.
    """
    if annotation is None:
        return None, []
    end, rate = (
        (signal.end, None) if isinstance(signal, Contour) else (signal.xmax, signal.sampling_frequency)
    )
    if end <= 0 or annotation.end < _LEAST_OVERRUN * end or _finest_step(annotation) <= _LONGEST_STEP:
        return annotation, []
    units = [(1000.0, "milliseconds", _ROUGHLY)]
    if rate:
        units.append((rate, f"samples at {rate:g} Hz", (_ROUGHLY[0], _EXACTLY[1])))
    units += [(usual, f"samples at {usual} Hz", _EXACTLY) for usual in _USUAL_RATES]
    units += [(1e6, "microseconds", _ROUGHLY), (1e7, "units of 100 ns", _ROUGHLY)]
    for per_second, unit, (least, most) in units:
        if least <= annotation.end / per_second / end <= most:
            text = (
                f"The labels run to {annotation.end:.0f} and the recording to {end:.2f} s, so their times were "
                f"read as {unit}. Check them in the picture."
            )
            break
    else:
        require_seconds(annotation)
        return annotation, []
    return annotation.retimed(lambda time: time / per_second), [Finding("label_times", text)]
