"""The tiers of an annotated TextGrid, which tell by themselves what is automatic and what a person did.

`automatic` repeats each drafted label with its confidence, and `automatic targets` each target that was found.
Whatever differs from them is the user's, and so is a draft with "checked" behind it.
A tier whose name the user has taken is called "pyf0 NAME".
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from dataclasses import replace
from functools import lru_cache

from .errors import Pyf0Error
from .spelling import spelt
from .tier_names import TONE_TIERS
from .tiers import Annotation, Interval, IntervalTier, Point, PointTier, Tier, fold, shown

TONES, TARGETS, DRAFTS, FOUND_TARGETS = "tones", "targets", "automatic", "automatic targets"
DELETED = "no "  # before the letter of a target that the user took out
_OURS = "pyf0 "
_CHECKED = " checked"
_DRAFT = re.compile(rf"(?P<label>.+) (?P<confidence>[01]\.\d+)({_CHECKED})?", re.DOTALL)
_INTONATION = re.compile(r"[*%]|[LH]-$")  # lexical tones have no stars, boundary tones or phrase accents
_LETTERS = ("L", "H")
_DIGITS = 6  # of a time in s; programs that save a TextGrid round the others
_KEPT_KEYS = 2**15  # the editor compares all marks at each key; an hour of speech has about so many
_APART = 1e-5  # s; Praat keeps only one of two points at the same time


def labelled_marks(tier: Tier) -> list[Interval] | list[Point]:
    if isinstance(tier, IntervalTier):
        return [part for part in tier.intervals if part.label.strip()]
    return [point for point in tier.points if point.label.strip()]


@lru_cache(maxsize=_KEPT_KEYS)
def mark_key(mark: Interval | Point) -> tuple[object, ...]:
    """Return what stays the same when a mark is saved by another program."""
    return (*(round(float(time), _DIGITS) for time in mark[:-1]), shown(mark.label))


def point_tier(name: str, points: Iterable[Point]) -> PointTier:
    """Return a tier of these points in order, with no two at one time."""
    apart: list[Point] = []
    for time, label in sorted(points, key=lambda point: point.time):
        apart.append(Point(max(time, apart[-1].time + _APART) if apart else time, label))
    return PointTier(name, tuple(apart))


def free_name(annotation: Annotation, name: str) -> str:
    """Return the name for a tier that pyf0 adds."""
    while annotation.has(name):
        name = _OURS + name
    return name


def own_name(name: str) -> str:
    """Return the name that a tier would have had if the user had not taken it."""
    while name.startswith(_OURS):
        name = name.removeprefix(_OURS)
    return name


def added_tier(annotation: Annotation, name: str) -> Tier | None:
    """Return the tier that `free_name` named last."""
    found = None
    while annotation.has(name):
        found = [tier for tier in annotation.tiers if fold(tier.name) == fold(name)][-1]
        name = _OURS + name
    return found


def drafted_or_named(annotation: Annotation, name: str) -> Tier:
    """Return the tier of this name or, if that is empty, the drafts that pyf0 wrote in its stead."""
    tier = annotation.find(name)
    return tier if labelled_marks(tier) else added_tier(annotation, _OURS + name) or tier


def drafts_name(lexical: str | None) -> str:
    """Return the name of the tier that repeats the drafts of intonation, or of a tier of `lexical` labels."""
    return f"{DRAFTS} {lexical}" if lexical else DRAFTS


def draft_point(time: float, label: str, confidence: float) -> Point:
    return Point(time, f"{label} {confidence:.2f}")


def read_drafts(tier: Tier | None) -> list[tuple[Point, float]] | None:
    """Return each draft with its confidence, or None if this is no tier of drafts."""
    if not isinstance(tier, PointTier):
        return None
    parts = [(point.time, _DRAFT.fullmatch(point.label.strip())) for point in tier.points]
    drafts = [(Point(time, found["label"]), float(found["confidence"])) for time, found in parts if found]
    return drafts if drafts or not parts else None


def checked_drafts(tier: Tier | None) -> set[float]:
    """Return the times of the drafts that a person has judged, whatever became of them."""
    points = tier.points if isinstance(tier, PointTier) else ()
    return {time for time, label in points if label.strip().endswith(_CHECKED)}


def with_checked_drafts(tier: Tier, times: Container[float]) -> Tier:
    """Return a tier of drafts with those at these times marked as judged."""
    if not isinstance(tier, PointTier):
        return tier
    points = (
        Point(time, label.strip().removesuffix(_CHECKED) + _CHECKED if time in times else label)
        for time, label in tier.points
    )
    return replace(tier, points=tuple(points))


def drafts_in(annotation: Annotation, lexical: str | None = None) -> list[tuple[Point, float]] | None:
    """Return the labels as they were drafted, or None if none were."""
    return read_drafts(added_tier(annotation, drafts_name(lexical)))


def drafted_lexical_name(annotation: Annotation) -> str | None:
    """Return the name of a tier of lexical labels that began as drafts, if there is one."""
    names = (own_name(tier.name).partition(f"{DRAFTS} ")[2] for tier in annotation.tiers)
    return next((name for name in names if name and drafts_in(annotation, name) is not None), None)


def _may_be_intonation(tier: Tier) -> bool:
    labels = [shown(mark.label) for mark in labelled_marks(tier)]
    if isinstance(tier, IntervalTier):
        return bool(tier.fault) or any(map(_INTONATION.search, labels))
    return not all(label.isdecimal() for label in labels) and read_drafts(tier) is None


def intonation_tier(annotation: Annotation, chosen: str | None = None) -> Tier | None:
    """Return the tier of accents and edge tones, if there is one. Empty tiers and lexical tones do not count."""
    if chosen and annotation.places_of(chosen) and labelled_marks(tier := annotation.find(chosen)):
        return tier
    if annotation.has(_OURS + TONES) or drafts_in(annotation) is not None:
        return added_tier(annotation, TONES)
    if chosen:
        return None
    # The others lose only their names, since a message gives the tiers' numbers.
    tiers = (tier if _may_be_intonation(tier) else replace(tier, name="") for tier in annotation.tiers)
    try:
        return replace(annotation, tiers=tuple(tiers)).usual(TONE_TIERS)
    except Pyf0Error as error:
        raise Pyf0Error(f"{error} The option is {spelt('tones_tier')}.") from None


def lexical_tier(annotation: Annotation, name: str) -> Tier | None:
    """Return the tier of this name that has a label for each syllable, if there is one."""
    if annotation.has(_OURS + name) or drafts_in(annotation, name) is not None:
        return added_tier(annotation, name)
    tier = annotation.find(name) if annotation.places_of(name) else None
    return tier if tier and labelled_marks(tier) else None


def _targets_in(tier: Tier | None) -> list[Point]:
    points = tier.points if isinstance(tier, PointTier) else ()
    spelt_alike = (Point(time, shown(label).upper()) for time, label in points)
    return [point for point in spelt_alike if point.label.rstrip("?") in _LETTERS]


def changed_targets(found: Tier | None, present: Tier | None) -> list[Point]:
    """Return the targets that were placed, as L or H, and those deleted or moved away, as "no L" or "no H"."""
    before, now = _targets_in(found), _targets_in(present)
    known, kept = set(map(mark_key, before)), set(map(mark_key, now))
    placed = [Point(point.time, point.label[0]) for point in now if mark_key(point) not in known]
    kept.update(mark_key(Point(time, f"{letter}?")) for time, letter in placed)  # a doubt that was settled
    gone = [Point(point.time, DELETED + point.label[0]) for point in before if mark_key(point) not in kept]
    return sorted([*placed, *gone])


def placed_targets(annotation: Annotation) -> list[Point]:
    """Return what the user did to the targets. In a tier `targets` of their own, they placed every L and H."""
    present = added_tier(annotation, TARGETS)
    return changed_targets(added_tier(annotation, FOUND_TARGETS), present) if present else []


def without_found_targets(annotation: Annotation) -> Annotation:
    """Return the tiers without the two of targets, if pyf0 made those."""
    found = added_tier(annotation, FOUND_TARGETS)
    ours = (found, added_tier(annotation, TARGETS)) if found else ()
    return replace(annotation, tiers=tuple(tier for tier in annotation.tiers if tier not in ours))


def without_bookkeeping(annotation: Annotation) -> Annotation:
    """Return the tiers without those of found targets and those that repeat drafts."""
    tiers = without_found_targets(annotation).tiers
    kept = (tier for tier in tiers if not own_name(tier.name).startswith(DRAFTS) or read_drafts(tier) is None)
    return replace(annotation, tiers=tuple(kept))
