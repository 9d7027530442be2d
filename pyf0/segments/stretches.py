"""The stretches that the option `within` chooses, and what is left of a recording's data inside them."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error, UsageError
from ..core.lists import first_few
from ..core.options import Option, Settings
from ..core.spelling import spelt
from ..core.tier_names import PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS, speaker_words
from ..core.tiers import (
    Annotation,
    Interval,
    IntervalTier,
    PointTier,
    Tier,
    fold,
    index_within,
    shown,
)
from ..core.utterance import Utterance
from .pauses import PAUSES, grouped, spoken

WITHIN_OPTIONS = (
    Option("within", str, None, "use only the labelled intervals of this tier"),
    Option("within_labels", list, None, "the labels that `within` chooses; all but pauses by default"),
)

_LONGEST_USUAL_WORD = 0.7  # s; a tier whose intervals are mostly longer holds sentences or turns
_HAIR = 0.001  # s; parts two stretches that touch, so that every time belongs to one of them
_MOST_LISTED = 20  # labels in a message


def _labelled(tier: IntervalTier, labels: Sequence[str]) -> list[Interval]:
    present = dict.fromkeys(part.label.strip() for part in tier.intervals if part.label.strip())
    wanted = set()
    for label in labels:
        # Case counts only where the tier itself tells "a" from "A".
        matches = [known for known in present if shown(known) == shown(label)]
        matches = matches or [known for known in present if fold(known) == fold(label)]
        if not matches:
            listed = first_few((f'"{known}"' for known in present), _MOST_LISTED) or "none"
            raise Pyf0Error(
                f'Tier "{tier.name}" has no label "{label}". '
                f"Give {spelt('within_labels')} from its labels: {listed}."
            )
        wanted.update(matches)
    return [part for part in tier.intervals if part.label.strip() in wanted]


def _joined(intervals: list[Interval]) -> list[Interval]:
    """Join words that touch into one stretch. Sentences or turns stay apart, as their voices may differ."""
    if median(part.duration for part in intervals) < _LONGEST_USUAL_WORD:
        return [Interval(run[0].start, run[-1].end) for run in grouped(intervals, 0.0)]
    next_starts = [*(part.start for part in intervals[1:]), np.inf]
    return [
        Interval(part.start, min(part.end, next_start - _HAIR))
        for part, next_start in zip(intervals, next_starts, strict=True)
    ]


def choose_stretches(
    annotation: Annotation | None, settings: Settings, domain: tuple[float, float] | None
) -> tuple[Interval, ...]:
    """The chosen stretches in the sound's `domain`, numbered from 1. None are chosen without `within`."""
    if settings.get("within") is None:
        if settings.get("within_labels"):
            raise UsageError(
                f"{spelt('within_labels')} chooses among the labels of a tier. Name it with {spelt('within')}."
            )
        return ()
    if annotation is None:
        raise Pyf0Error(
            f"{spelt('within')} names a tier, but there is no TextGrid. Give one, make one with pyf0 align, "
            f"or leave {spelt('within')} out."
        )
    tier = annotation.find_as(settings["within"], IntervalTier)
    labels, pauses = settings.get("within_labels"), settings.get("pauses") or PAUSES.default
    intervals = _labelled(tier, labels) if labels else spoken(tier, pauses, annotation)
    if not intervals:
        raise Pyf0Error(
            f'Tier "{tier.name}" holds only pauses. Label what to fit, or name another {spelt("within")}.'
        )
    start, end = domain or (annotation.start, annotation.end)
    spans = [(max(part.start, start), min(part.end, end)) for part in _joined(intervals)]
    spans = [(first, last) for first, last in spans if first < last]
    if not spans:
        raise Pyf0Error(
            f'No chosen interval of tier "{tier.name}" lies between {start:.3f} and {end:.3f} s. '
            "Check that the TextGrid belongs to this recording."
        )
    return tuple(Interval(first, last, str(number)) for number, (first, last) in enumerate(spans, 1))


def clipped(intervals: Sequence[Interval], stretches: Sequence[Interval]) -> list[Interval]:
    """The intervals cut to the stretches. One that only reaches into a stretch belongs to its neighbour."""
    ends = [stretch.end for stretch in stretches]
    pieces = []
    for part in intervals:
        for index in range(bisect_right(ends, part.start), len(stretches)):
            stretch = stretches[index]
            if stretch.start >= part.end:
                break
            piece = Interval(max(part.start, stretch.start), min(part.end, stretch.end), part.label)
            if piece.duration > min(part.duration, stretch.duration) / 2:
                pieces.append(piece)
    return pieces


def _tier_within(tier: Tier, stretches: Sequence[Interval]) -> Tier:
    if tier.fault:
        return tier
    if isinstance(tier, IntervalTier):
        return replace(tier, intervals=tuple(clipped(tier.intervals, stretches)))
    inside = index_within(stretches, np.array([point.time for point in tier.points])) >= 0
    return PointTier(tier.name, tuple(point for point, kept in zip(tier.points, inside, strict=True) if kept))


def _other_speakers(annotation: Annotation, within: str) -> set[str]:
    """Return the names of other speakers' tiers of words, syllables or phones."""
    speaker = speaker_words(within)

    def claim(tier: IntervalTier) -> tuple[int, float]:
        speech = sum(part.duration for part in spoken(tier, PAUSES.default))
        # An unreadable tier may be this speaker's, and another's must not take its place.
        return len(speaker & speaker_words(tier.name)), np.inf if tier.fault else speech

    others: set[str] = set()
    for names in (SYLLABLE_TIERS, PHONE_TIERS, WORD_TIERS):
        for rivals in annotation.rivals(names):
            others |= {tier.name for tier in rivals} - {max(rivals, key=claim).name}
    return others


def annotation_within(annotation: Annotation, stretches: Sequence[Interval], within: str = "") -> Annotation:
    """The tiers cut to the stretches. Other speakers' tiers keep their numbers, but lose their usual names."""
    cut = replace(annotation, tiers=tuple(_tier_within(tier, stretches) for tier in annotation.tiers))
    others = _other_speakers(cut, annotation.find(within).name if within else "")
    renamed = (
        replace(tier, name=re.sub(r" - |@", ": ", tier.name) + " (other speaker)")
        if tier.name in others
        else tier
        for tier in cut.tiers
    )
    return replace(cut, tiers=tuple(renamed))


def contour_within(contour: Contour, stretches: Sequence[Interval]) -> Contour:
    return contour.only(index_within(stretches, contour.times) >= 0)


def utterance_within(utterance: Utterance, stretches: Sequence[Interval], within: str = "") -> Utterance:
    """The utterance with only the frames and labels inside the stretches. `within` is the tier that chose them."""
    whole = utterance.whole_annotation or utterance.annotation
    return replace(
        utterance,
        contour=contour_within(utterance.contour, stretches),
        annotation=annotation_within(whole, stretches, within) if whole else None,
        whole_annotation=whole,
        stretches=tuple(stretches),
    )
