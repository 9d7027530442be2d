"""Where a recording's tokens lie: in labelled intervals, around points, or over all of its speech."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..core.boundary_points import side_of, time_in_owner
from ..core.errors import Pyf0Error, UsageError, suggest, with_source
from ..core.options import Settings
from ..core.spelling import spelt
from ..core.tiers import Annotation, Interval, IntervalTier, PointTier, index_within, shown
from ..core.tone_tiers import drafted_or_named
from ..corpus.conditions import labels_of
from ..corpus.job import Job
from ..corpus.readings import Reading
from ..segments.pauses import spoken
from .reading import asks_for_syllables
from .vowel_ends import speech_span

WHOLE_FILE = "file"
_TONE = re.compile(r"[-+!^¡<>%?*HLMX]*[HLMX][-+!^¡<>%?*HLMX]*|\*?\?")  # H*, L+H*, X*?; never a pattern


class Labels(NamedTuple):
    """The labels that count. With neither kind, all do."""

    literal: frozenset[str]
    patterns: tuple[str, ...]

    def allow(self, label: str, is_pause: bool) -> bool:
        if not self.literal and not self.patterns:
            return not is_pause
        return label in self.literal or (not is_pause and any(fnmatchcase(label, p) for p in self.patterns))


def _labels(wanted: set[str], seen: set[str]) -> Labels:
    """Tell patterns from labels. What some recording has as a label means itself."""
    patterns = {own for own in wanted - seen if set(own) & set("*?[") and not _TONE.fullmatch(own)}
    return Labels(frozenset(wanted - patterns), tuple(sorted(patterns)))


def labels_among(wanted: set[str], seen: set[str], holder: str) -> Labels:
    """Return the labels that count, and refuse one that matches none of those `seen` in the holder."""
    labels = _labels(wanted, seen)
    missing = labels.literal - seen
    missing |= {own for own in labels.patterns if not any(fnmatchcase(label, own) for label in seen)}
    if missing:
        hint = suggest(min(missing), sorted(seen - {""})[:40])
        raise UsageError(f'{holder} has no label "{min(missing)}". {hint}')
    return labels


def _labels_in(annotation: Annotation, settings: Settings) -> set[str] | None:
    """Return the labels of the tokens' tier, or None if it is yet to be built. A missing tier is an error."""
    tier, across = settings["tier"], settings["across"]
    if across not in (None, WHOLE_FILE) and not asks_for_syllables(across):
        annotation.find_as(across, IntervalTier)
    if (tier == WHOLE_FILE or asks_for_syllables(tier)) and not annotation.has(tier):
        return None
    found = drafted_or_named(annotation, tier)
    return {shown(mark.label) for mark in (found.points if isinstance(found, PointTier) else found.intervals)}


def checked_labels(jobs: Sequence[Job], settings: Settings, labelled: Collection[str]) -> Labels:
    """Return the labels that count, and refuse a misspelt tier or label before a corpus is tracked.

    `labelled` names the jobs that have labels of the user's. Only these call for a tier.
    """
    tier, wanted = settings["tier"], {shown(label) for label in settings["labels"] or ()}
    if tier is None and wanted:
        raise UsageError(f"Give {spelt('tier')} to name the tier that holds the {spelt('labels')}.")
    problem, seen, is_built = "", set[str](), False
    for job in (job for job in jobs if tier is not None or job.name in labelled):
        annotation = labels_of(job, settings["encoding"])
        if annotation is None:
            continue
        if tier is None:
            raise UsageError(
                f"Give {spelt('tier')} to name the tier that holds the tokens: {annotation.listing()}. "
                f"For one token a recording, give {WHOLE_FILE}."
            )
        try:
            own = _labels_in(annotation, settings)
        except Pyf0Error as error:
            problem = problem or with_source(job.labels[0], error)
            continue
        is_built |= own is None
        seen |= {"", *(own or ())}
        if wanted <= seen:  # usually one file settles it
            break
    if problem and not seen:
        raise UsageError(problem)
    return _labels(wanted, seen) if is_built or not seen else labels_among(wanted, seen, f'Tier "{tier}"')


def token_tier(reading: Reading, settings: Settings) -> IntervalTier | PointTier | None:
    """Return the tier that marks the tokens, or None if the recording is one token."""
    name = settings["tier"]
    if name is None or (name == WHOLE_FILE and not reading.annotation.has(name)):
        return None
    return drafted_or_named(reading.annotation, name)


def _wanted(reading: Reading, parts: Sequence[Interval]) -> list[Interval]:
    """Return the intervals whose middles lie in the stretches that are analysed."""
    if not reading.stretches:
        return list(parts)
    places = index_within(reading.stretches, np.array([part.middle for part in parts]))
    return [part for part, place in zip(parts, places, strict=True) if place >= 0]


def _outer(reading: Reading, settings: Settings) -> list[Interval]:
    tier = reading.annotation.find_as(settings["across"], IntervalTier)
    return spoken(tier, settings["pauses"], reading.contour)


def _by_outer(outer: Sequence[Interval], parts: Sequence[Interval]) -> list[tuple[Interval, list[Interval]]]:
    """Return each outer interval that holds some of the parts, with those."""
    places = index_within(outer, np.array([part.middle for part in parts]))
    runs = groupby(zip(places.tolist(), parts, strict=True), key=lambda pair: pair[0])
    return [(outer[place], [part for _, part in run]) for place, run in runs if place >= 0]


def _of_intervals(
    reading: Reading, tier: IntervalTier, labels: Labels, settings: Settings
) -> list[list[Interval]]:
    speech = set(spoken(tier, settings["pauses"], reading.contour))
    parts = [
        part._replace(label=shown(part.label))
        for part in _wanted(reading, tier.intervals)
        if part.duration > 0 and labels.allow(shown(part.label), part not in speech)
    ]
    if settings["across"] is None:
        return [[part] for part in parts]
    if settings["across"] == WHOLE_FILE:
        return [parts] if parts else []
    return [own for _, own in _by_outer(_outer(reading, settings), parts)]


def _of_points(reading: Reading, tier: PointTier, labels: Labels, settings: Settings) -> list[list[Interval]]:
    marks = _wanted(reading, [Interval(time, time, shown(label)) for time, label in tier.points])
    marks = [mark for mark in marks if labels.allow(mark.label, is_pause=False)]
    if settings["across"] not in (None, WHOLE_FILE):
        outer = IntervalTier("", tuple(_outer(reading, settings)))
        times = [time_in_owner(mark.start, side_of(mark.label), outer) for mark in marks]
        owned = sorted(Interval(time, time, mark.label) for time, mark in zip(times, marks, strict=True))
        return [
            [part._replace(label=" ".join(mark.label for mark in own))]
            for part, own in _by_outer(outer.intervals, owned)
        ]
    reach = settings["around"]
    if settings["across"] is None:
        return [[Interval(mark.start - reach, mark.end + reach, mark.label)] for mark in marks]
    # The intervals of one token cannot overlap, so neighbours meet halfway.
    edges = [-np.inf, *((before.end + after.start) / 2 for before, after in pairwise(marks)), np.inf]
    parts = [
        Interval(max(mark.start - reach, first), min(mark.end + reach, last), mark.label)
        for mark, (first, last) in zip(marks, pairwise(edges), strict=False)
    ]
    return [[part for part in parts if part.duration > 0]] if parts else []


def token_intervals(
    reading: Reading, tier: IntervalTier | PointTier | None, labels: Labels, settings: Settings
) -> list[list[Interval]]:
    """Return the intervals of each of a recording's tokens."""
    if tier is None:
        return [[speech_span(reading)]]
    if isinstance(tier, PointTier):
        return _of_points(reading, tier, labels, settings)
    return _of_intervals(reading, tier, labels, settings)
