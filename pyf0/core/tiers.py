"""Annotation: the content of a TextGrid."""

from __future__ import annotations

import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeVar, cast

import numpy as np

from .errors import Pyf0Error
from .praat_spelling import without_trigraphs
from .tier_names import Matches, matches_of
from .units import SAME_TIME, Array


class Interval(NamedTuple):
    start: float
    end: float
    label: str = ""

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    @property
    def duration(self) -> float:
        return self.end - self.start


class Point(NamedTuple):
    time: float
    label: str = ""


@dataclass(frozen=True)
class IntervalTier:
    """Ordered intervals that do not overlap. Gaps are allowed, and are filled when written.

    A tier that could not be read is empty, keeps its name and number, and has a `fault`: the error for its use.
    """

    name: str
    intervals: tuple[Interval, ...]
    fault: str = ""

    @cached_property
    def _starts(self) -> list[float]:
        return [interval.start for interval in self.intervals]

    def index_at(self, time: float) -> int | None:
        index = bisect_right(self._starts, time + SAME_TIME) - 1
        return index if index >= 0 and time <= self.intervals[index].end + SAME_TIME else None

    def label_at(self, time: float) -> str:
        index = self.index_at(time)
        return "" if index is None else self.intervals[index].label

    def touching(self, start: float, end: float) -> tuple[Interval, ...]:
        """Return the intervals that reach into a span, found without going through them all."""
        first, last = (bisect_right(self._starts, edge) for edge in (start, end))
        return tuple(part for part in self.intervals[max(first - 1, 0) : last] if part.end > start)

    def filled(self, start: float, end: float) -> list[Interval]:
        """Return the intervals with empty ones in every gap, as Praat needs them."""
        complete: list[Interval] = []
        now = start
        for interval in self.intervals:
            if interval.start > now + SAME_TIME:
                complete.append(Interval(now, interval.start))
                now = interval.start
            complete.append(interval._replace(start=now))
            now = interval.end
        if now < end - SAME_TIME or not complete:
            return [*complete, Interval(now, end)]
        return [*complete[:-1], complete[-1]._replace(end=end)]


@dataclass(frozen=True)
class PointTier:
    name: str
    points: tuple[Point, ...]
    fault: str = ""

    @cached_property
    def _times(self) -> list[float]:
        return [point.time for point in self.points]

    def between(self, start: float, end: float) -> tuple[Point, ...]:
        """Return the points after `start`, up to and including `end`."""
        first, last = (bisect_right(self._times, edge + SAME_TIME) for edge in (start, end))
        return self.points[first:last]


Tier = IntervalTier | PointTier
Kind = TypeVar("Kind", IntervalTier, PointTier)


def usable(tier: Tier) -> Tier:
    """Return a tier that is about to be used, or raise its fault."""
    if tier.fault:
        raise Pyf0Error(tier.fault)
    return tier


def composed(text: str) -> str:
    """Return one spelling for é, which is one character from most keyboards and two in names from a Mac."""
    return unicodedata.normalize("NFC", text)


def shown(label: str) -> str:
    """Return a label as Praat shows it, so that it means the same however it was typed."""
    return composed(without_trigraphs(label)).strip()


@lru_cache(maxsize=4096)  # labels recur
def fold(name: str) -> str:
    """Return a name without the differences of case, spacing, trigraphs and Unicode form that people overlook."""
    return shown(name).casefold()


@dataclass(frozen=True)
class Annotation:
    tiers: tuple[Tier, ...]
    start: float
    end: float

    def listing(self) -> str:
        return ", ".join(f'{number} "{tier.name}"' for number, tier in enumerate(self.tiers, 1)) or "none"

    def _one(self, matches: Sequence[int], name: str) -> Tier:
        if len(matches) > 1:
            numbers = " or ".join(str(index + 1) for index in matches)
            raise Pyf0Error(f'{len(matches)} tiers are called "{name}". Name one by its number: {numbers}.')
        return usable(self.tiers[matches[0]])

    def places_of(self, which: str) -> list[int]:
        """Return the indices of the tiers of this name or, failing that, this number (counted from 1)."""
        exact = [index for index, tier in enumerate(self.tiers) if composed(tier.name) == composed(which)]
        loose = [index for index, tier in enumerate(self.tiers) if fold(tier.name) == fold(which)]
        numbered = [index for index in range(len(self.tiers)) if str(index + 1) == which.strip().lstrip("0")]
        return exact or loose or numbered

    def find(self, which: str) -> Tier:
        """Return the tier of this name or number."""
        if places := self.places_of(which):
            return self._one(places, which)
        raise Pyf0Error(f'There is no tier "{which}". The tiers are: {self.listing()}.')

    def find_as(self, which: str, kind: type[Kind]) -> Kind:
        tier = self.find(which)
        if not isinstance(tier, kind):
            wanted = "an interval tier" if kind is IntervalTier else "a point tier"
            raise Pyf0Error(f'Tier "{tier.name}" is not {wanted}. The tiers are: {self.listing()}.')
        return tier

    def _called_usually(self, names: Sequence[str], kind: type[Tier] | None) -> Matches:
        of_kind = (index for index, tier in enumerate(self.tiers) if kind is None or isinstance(tier, kind))
        return matches_of(tuple(names), tuple(tier.name for tier in self.tiers), tuple(of_kind))

    def usual(self, names: Iterable[str], kind: type[Tier] | None = None) -> Tier | None:
        """Return the tier with the first of these names that occurs, also with a speaker's or a method's name."""
        for name, matches in self._called_usually(tuple(names), kind):
            if len({fold(self.tiers[index].name) for index in matches}) > 1:
                rivals = " or ".join(f'{index + 1} "{self.tiers[index].name}"' for index in matches)
                raise Pyf0Error(
                    f'{len(matches)} tiers are called "{name}" or the like. Name one by its number: {rivals}.'
                )
            return self._one(matches, name)
        return None

    def all_usual(self, *kinds_of_names: Sequence[str]) -> list[Tier]:
        """Return the usable tiers of a usual name: the likeliest first, and none that may be another speaker's."""
        places = [
            index
            for names in kinds_of_names
            for name, matches in self._called_usually(names, None)
            for index in matches
            if len(matches) == 1 or fold(self.tiers[index].name) == name
        ]
        return [self.tiers[index] for index in dict.fromkeys(places) if not self.tiers[index].fault]

    def rivals(self, names: Sequence[str]) -> list[list[IntervalTier]]:
        """Return the groups of interval tiers between which `usual` could not choose."""
        groups = (matches for _, matches in self._called_usually(names, IntervalTier) if len(matches) > 1)
        return [[cast(IntervalTier, self.tiers[index]) for index in group] for group in groups]

    def usual_as(self, names: Iterable[str], kind: type[Kind]) -> Kind | None:
        tier = self.usual(names, kind)
        return tier if isinstance(tier, kind) else None

    def has(self, name: str) -> bool:
        return any(fold(tier.name) == fold(name) for tier in self.tiers)

    def adding(self, tiers: Iterable[Tier]) -> Annotation:
        """Return a copy with more tiers. A tier whose name is needed is kept under the name NAME-old."""
        result = self
        for new in tiers:
            if new in result.tiers:
                continue
            spare = f"{new.name}-old"
            while result.has(spare):
                spare += "er"
            kept = (
                replace(old, name=spare) if fold(old.name) == fold(new.name) else old for old in result.tiers
            )
            result = replace(result, tiers=(*kept, new))
        return result

    def retimed(self, new: Callable[[float], float]) -> Annotation:
        """Return a copy in which each time is replaced by `new` of it."""

        def retimed(tier: Tier) -> Tier:
            if isinstance(tier, PointTier):
                return replace(tier, points=tuple(Point(new(time), text) for time, text in tier.points))
            parts = (Interval(new(start), new(end), text) for start, end, text in tier.intervals)
            return replace(tier, intervals=tuple(parts))

        return replace(self, tiers=tuple(map(retimed, self.tiers)), start=new(self.start), end=new(self.end))

    def covering(self, start: float, end: float) -> Annotation:
        return replace(self, start=min(self.start, start), end=max(self.end, end))


def index_within(spans: Sequence[Sequence[float]] | Sequence[Interval], times: Array) -> Array:
    """Return for each time the index of the ordered span that holds it, else -1. A shared edge goes to the later."""
    if not spans:
        return np.full(times.shape, -1)
    starts, ends = np.array([span[:2] for span in spans], dtype=float).T
    index = np.searchsorted(starts, times + SAME_TIME, side="right") - 1
    return np.where((index >= 0) & (times <= ends[index] + SAME_TIME), index, -1)
