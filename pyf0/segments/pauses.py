"""Where the speech is: from the labels of a tier, or from the gaps in voicing."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..core.contour import Contour
from ..core.lists import first_few
from ..core.options import Option
from ..core.spelling import spelt
from ..core.tier_names import PHONE_TIERS, speaker_words
from ..core.tiers import Annotation, Interval, IntervalTier, fold
from ..core.units import SAME_TIME, Array

PAUSES = Option(
    "pauses",
    list,
    [
        *(
            "sil",
            "sp",
            "spn",
            "sp1",
            "pau",
            "pause",
            "silence",
            "silb",
            "sile",
            "ssil",
            "h#",
            "#",
            "_",
            "*",
            "xxx",
        ),
        *(
            "<p:>",
            "<p>",
            "<sil>",
            "<s>",
            "</s>",
            "<eps>",
            "<usb>",
            "<nib>",
            "[sil]",
            "{sl}",
            "{br}",
            "(...)",
            "...",
        ),
    ],
    "labels that mark a pause, besides empty ones",
)


# What corpora and aligners call noises, and turns or stretches that they did not transcribe.
_NOISES = (
    r"(?:voc|vocalized|spoken|non-?speech|background)?[-_ ]?noise|laugh(?:s|ter|ing)?|cough(?:s|ing)?|breath(?:s|ing)?"
    r"|(?:lip)?[-_ ]?smack|sigh|sniff|sneeze|click|music|inhale|exhale|garbage|silence|pause|inaudible|unintelligible"
    r"|iver|[be]_trans|exclude|sil|nsn|brth"
)
_NOISE_IN_BRACKETS = re.compile(
    rf"(?:[<\[{{(]|\+\+?)\(?(?:{_NOISES}|spn)(?:[>\]}})]+|\+\+?)|<(?:iver|exclude)[-_ ].*>|!sil|vocnoise"
    r"|\{(?:lg|ns|cg|ls|sp)\}|\[(?:spk|sta|int)\]"  # those of FAVE and P2FA, and of SpeechDat
)
# No phone is called "laugh", or is a word in brackets.
_NOISE_AMONG_PHONES = re.compile(
    rf"(?:{_NOISES}|unknown|lau|spn|oov)(?:_[bies])?|iver[-_ ].*|<\w\w.*>|\{{\w\w.*\}}|\[\w{{3}}.*\]|\++\w+\++"
)
_ALSO_WORDS = ("sil", "pau", "pause", "silence", "sile", "silb")  # or syllables, in one language or another
_LONGEST_WORD = 1.5  # s
_VOICED_WORD = 0.4  # share of its time; "silence" has two voiceless ends
_VOICED_PAUSE = 0.2  # share of its time; the neighbours' voicing may reach this far in
_SPOKEN_SHARE = 0.8  # of its time that phones fill; the rest allows for boundaries that are slightly off
_LEAST_VOICING = 0.06  # s; less is a boundary that is slightly off
_LONGEST_STEP = 0.03  # s between the frames of a track; with more, F0 has a gap or is stylised


def _has_usual_marks(pauses: Sequence[str]) -> bool:
    """Whether the list is pyf0's. The user's own is taken at its word."""
    return set(pauses) == set(PAUSES.default)


def _holds_phones(tier: IntervalTier) -> bool:
    return bool(Annotation((tier,), 0.0, 0.0).all_usual(PHONE_TIERS))


def _marks_with_voice(
    tier: IntervalTier, pauses: Sequence[str], f0: Contour | None
) -> tuple[list[Interval], list[Interval]]:
    """Return the intervals with a pause's mark that the F0 shows to be spoken, and those that could be either."""
    marked = [part for part in tier.intervals if fold(part.label) in _ALSO_WORDS]
    if f0 is None or not marked or not _has_usual_marks(pauses):
        return [], []
    times = f0.only_voiced().times
    if times.size < 2 or _holds_phones(tier):
        return [], []
    steps = np.diff(times)
    step = float(np.median(steps))
    shows_pauses = step < _LONGEST_STEP < steps.max()  # a stylised or interpolated track runs through them
    words, doubtful = [], []
    for part in marked:
        voicing = step * float(np.ptp(np.searchsorted(times, [part.start, part.end])))
        if voicing < max(_LEAST_VOICING, _VOICED_PAUSE * part.duration) or part.duration > _LONGEST_WORD:
            continue
        if shows_pauses and voicing >= _VOICED_WORD * part.duration:
            words.append(part)
        elif shows_pauses or part not in (tier.intervals[0], tier.intervals[-1]):
            doubtful.append(part)
    return words, doubtful


def _marks_over_phones(tier: IntervalTier, pauses: Sequence[str], annotation: Annotation) -> list[Interval]:
    """Return the intervals with a pause's mark that the same speaker's phones show to be spoken."""
    marked = [part for part in tier.intervals if fold(part.label) in _ALSO_WORDS]
    if not marked or not _has_usual_marks(pauses) or _holds_phones(tier):
        return []
    found = [own for own in annotation.all_usual(PHONE_TIERS) if isinstance(own, IntervalTier)]
    if not found or speaker_words(found[0].name) != speaker_words(tier.name):
        return []
    phones = spoken_phones(found[0], pauses)

    def is_spoken(part: Interval) -> bool:
        shared = (min(part.end, phone.end) - max(part.start, phone.start) for phone in phones)
        return sum(max(time, 0.0) for time in shared) > _SPOKEN_SHARE * part.duration

    return list(filter(is_spoken, marked))


def spoken(
    tier: IntervalTier, pauses: Sequence[str], evidence: Contour | Annotation | None = None
) -> list[Interval]:
    """Return the intervals that are neither pauses nor noises.

    The `evidence` tells the word "silence" from a silence: the F0, or else all the tiers, for their phones.
    """
    marks, knows_noises = {"", *map(fold, pauses)}, _has_usual_marks(pauses)
    if isinstance(evidence, Annotation):
        words = set(_marks_over_phones(tier, pauses, evidence))
    else:
        words = set(_marks_with_voice(tier, pauses, evidence)[0])
    noises = [_NOISE_IN_BRACKETS, *[_NOISE_AMONG_PHONES] * _holds_phones(tier)] if knows_noises else []

    def is_pause(label: str) -> bool:
        return label in marks or any(noise.fullmatch(label) for noise in noises)

    return [part for part in tier.intervals if part in words or not is_pause(fold(part.label))]


def spoken_phones(tier: IntervalTier, pauses: Sequence[str]) -> list[Interval]:
    """Return the intervals of a tier of phones, whatever its name, that are neither pauses nor noises."""
    return [
        part
        for part in spoken(tier, pauses)
        if not any(noise.fullmatch(fold(part.label)) for noise in (_NOISE_IN_BRACKETS, _NOISE_AMONG_PHONES))
    ]


def pause_notes(tier: IntervalTier, pauses: Sequence[str], f0: Contour | None) -> list[str]:
    """Name the labels that could be speech or a pause, and what they were taken for."""
    notes = []
    for parts, reading in zip(_marks_with_voice(tier, pauses, f0), ("speech", "a pause"), strict=True):
        if parts:
            places = first_few((f'"{part.label.strip()}" at {part.start:.2f} s' for part in parts), 6)
            notes.append(
                f'In tier "{tier.name}", a label that may mark a pause has F0, and was taken as {reading}: '
                f"{places}. If that is wrong, list your own marks with {spelt('pauses')}."
            )
    return notes


def grouped(intervals: Sequence[Interval], least_pause: float) -> list[list[Interval]]:
    """Runs of intervals that no pause of this length parts."""
    groups: list[list[Interval]] = []
    for interval in intervals:
        if not groups or interval.start - groups[-1][-1].end > max(least_pause - SAME_TIME, SAME_TIME):
            groups.append([])
        groups[-1].append(interval)
    return groups


def voiced_stretches(times: Array, least_pause: float) -> list[tuple[float, float]]:
    """First and last time of each run of voiced frames that no gap of this length parts."""
    breaks = np.flatnonzero(np.diff(times) > least_pause + SAME_TIME)
    firsts, lasts = times[np.r_[0, breaks + 1]], times[np.r_[breaks, -1]]
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))
