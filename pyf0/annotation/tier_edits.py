"""Changing one tone on its tier. A mark may hold several tones, and an end tone may lie on two marks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ..core.tone_tiers import labelled_marks, point_tier
from ..corpus.corrected_tones import TierChange
from ..learn.tones import split_tones
from .speech import END_TONE, INITIAL_TONE, LEXICAL, Speech, Tone

Mark = Interval | Point
_RANKS = {INITIAL_TONE: 0, END_TONE: 2}  # within a mark; accents lie between


def _alone(mark: Mark) -> Tier:
    return IntervalTier("", (mark,)) if isinstance(mark, Interval) else PointTier("", (mark,))


def _relabelled(tier: Tier, labels: dict[Mark, str]) -> Tier:
    if isinstance(tier, IntervalTier):
        return replace(
            tier, intervals=tuple(own._replace(label=labels.get(own, own.label)) for own in tier.intervals)
        )
    points = (own._replace(label=labels.get(own, own.label)) for own in tier.points if labels.get(own) != "")
    return replace(tier, points=tuple(points))


def _marks_on(tier: Tier, speech: Speech, syllable: int) -> Sequence[Mark]:
    """Return the marks that give a syllable its lexical tone."""
    own = speech.script.syllables[syllable]
    if isinstance(tier, IntervalTier):
        return [part for part in tier.intervals if part.start <= own.middle < part.end]
    return [point for point in tier.points if own.start <= point.time < own.end]


def with_label(tier: Tier, speech: Speech, tone: Tone, label: str) -> Tier:
    """Return the tier with another label for this tone, or with "" without it."""
    if tone.kind == LEXICAL:
        marks = _marks_on(tier, speech, tone.syllable)
        return _relabelled(tier, dict.fromkeys(marks, "") | dict.fromkeys(marks[:1], label))
    labels: dict[Mark, str] = {}
    rest = tone.label
    every: Sequence[Mark] = labelled_marks(tier)
    for mark in reversed(every):
        if not rest:
            break
        parts = split_tones(_alone(mark), ()) if mark[0] <= tone.time else []
        for place, (kind, (time, part)) in enumerate(parts):
            if kind == tone.kind and rest.endswith(part) and (labels or time == tone.time):
                words = [point.label for _, point in parts]
                words[place] = "" if labels else label
                labels[mark], rest = " ".join(filter(None, words)), rest.removesuffix(part)
                break
    return _relabelled(tier, labels)


def with_tone(tier: Tier, speech: Speech, tone: Tone) -> Tier:
    """Return the tier with a further tone. On intervals, it joins those that its syllable has."""
    if isinstance(tier, PointTier):
        return point_tier(tier.name, [*tier.points, Point(tone.time, tone.label)])
    mark = next(iter(_marks_on(tier, speech, tone.syllable)), None)
    if mark and mark.label.strip():
        parts = [*split_tones(_alone(mark), ()), (tone.kind, Point(tone.time, tone.label))]
        parts.sort(key=lambda part: _RANKS.get(part[0], 1))
        return _relabelled(tier, {mark: " ".join(point.label for _, point in parts)})
    added = _alone(speech.script.syllables[tone.syllable]._replace(label=tone.label))
    return TierChange(0, IntervalTier("", ()), added).applied(tier)
