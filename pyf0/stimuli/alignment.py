"""Which moment of one recording answers to which of another: by a tier that both have, or by the sound."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import Pyf0Error, UsageError, already_blamed, blaming
from ..core.options import Option, Settings, pick
from ..core.spelling import spelt
from ..core.tier_names import PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS
from ..core.tiers import Annotation, Interval, IntervalTier, Tier, fold, shown
from ..core.units import SAME_TIME, Array
from ..fitting.inputs import Recording
from ..segments.pauses import PAUSES, spoken
from .warping import match_sounds

_CONTEXT = 3  # labels shown on each side of a difference
_PUNCTUATION = ".,;:!?¿¡…。，！？"  # two tunes of one text are often written with different marks

ALIGNMENT_OPTIONS = (
    Option("by_sound", bool, False, "align by the sound, even if both recordings have a tier"),
    Option("any_labels", bool, False, "pair the intervals of `tier` in order, whatever their labels"),
    PAUSES,
)
UNLIKE = 0.68  # distance between two sounds that few pairs with the same words exceed, and most others do
_LEAST_STEP = 1e-5  # s; given to a stretch that one recording lacks, so that the map has an inverse


def units_of(tier: Tier, pauses: Sequence[str], annotation: Annotation | None) -> list[Interval]:
    """Return what is paired: the intervals that are no pauses, or all points."""
    if isinstance(tier, IntervalTier):
        return spoken(tier, pauses, annotation)
    return [Interval(point.time, point.time, point.label) for point in tier.points]


def _same_label(one: Interval, other: Interval) -> bool:
    return fold(one.label).strip(_PUNCTUATION) == fold(other.label).strip(_PUNCTUATION)


def first_difference(source: Sequence[Interval], target: Sequence[Interval]) -> int | None:
    for index, pair in enumerate(zip(source, target, strict=False)):
        if not _same_label(*pair):
            return index
    return None if len(source) == len(target) else min(len(source), len(target))


def excerpt(units: Sequence[Interval], index: int) -> str:
    """Return the labels around one, such as: you like [John] (at 0.52 s; 3 labels in all)."""
    labels = [" ".join(shown(unit.label).split()) for unit in units]
    before, after = labels[max(index - _CONTEXT, 0) : index], labels[index + 1 : index + 1 + _CONTEXT]
    if index < len(units):
        marked, place = f"[{labels[index]}]", f"at {units[index].start:.3f} s"
    else:
        marked, place = "[nothing more]", f"after {units[-1].end:.3f} s"
    return f"{' '.join([*before, marked, *after])} ({place}; {len(units)} in all)"


def edges_of(units: Sequence[Interval]) -> Array:
    return np.array([edge for unit in units for edge in (unit.start, unit.end)])


@dataclass(frozen=True, eq=False)
class Alignment:
    """Strictly rising times that answer to each other, from each recording's start to its end; linear between.

    `tier` is empty if the sound was used. `method` says which in a sentence, and `notes` are warnings.
    """

    source_times: Array
    target_times: Array
    tier: str = ""
    notes: tuple[str, ...] = ()

    def to_target(self, source_times: ArrayLike) -> Array:
        return np.interp(np.asarray(source_times, dtype=float), self.source_times, self.target_times)

    def to_source(self, target_times: ArrayLike) -> Array:
        return np.interp(np.asarray(target_times, dtype=float), self.target_times, self.source_times)

    @property
    def method(self) -> str:
        return (
            f'Aligned by tier "{self.tier}".'
            if self.tier
            else "Aligned by the sound, as two renditions of one text."
        )


def _name(recording: Recording, role: str) -> str:
    return recording.utterance.where or f"the {role} recording"


def _domain(recording: Recording) -> tuple[float, float]:
    if recording.sound is not None:
        return recording.sound.xmin, recording.sound.xmax
    parts = [part for part in (recording.utterance.contour, _tiers(recording)) if part is not None]
    return min(part.start for part in parts), max(part.end for part in parts)


def _tiers(recording: Recording) -> Annotation | None:
    return recording.utterance.annotation


def _through(source: Recording, target: Recording, source_times: Array, target_times: Array) -> Alignment:
    """Return the map through these pairs of times and the recordings' edges."""
    domains = np.array([_domain(source), _domain(target)]).T
    inner = np.clip(np.column_stack([source_times, target_times]), *domains)
    pairs = np.vstack([domains[0], inner, domains[1]])
    is_new = np.r_[True, (np.diff(pairs, axis=0) > SAME_TIME).any(axis=1)]
    pairs = pairs[is_new]
    least = _LEAST_STEP * np.arange(len(pairs))[:, None]
    rising = np.maximum.accumulate(pairs - least) + least
    return Alignment(rising[:, 0], rising[:, 1])


@dataclass(frozen=True)
class _Pairing:
    """The units of one tier in both recordings."""

    tier: str
    source: list[Interval]
    target: list[Interval]

    @property
    def matches(self) -> bool:
        return first_difference(self.source, self.target) is None

    def difference(self, source: Recording, target: Recording) -> str:
        index = first_difference(self.source, self.target) or 0
        return (
            f'Tier "{self.tier}" differs at label {index + 1}, pauses aside. '
            f"{_name(source, 'first')} has: {excerpt(self.source, index)}. "
            f"{_name(target, 'second')} has: {excerpt(self.target, index)}."
        )

    def refusal(self, source: Recording, target: Recording) -> Pyf0Error:
        in_order = (
            f", pair the intervals in order with {spelt('tier', self.tier)} and {spelt('any_labels', True)}"
        )
        other_way = in_order if len(self.source) == len(self.target) else ""
        return already_blamed(
            f"{self.difference(source, target)} Mend the labels, name another {spelt('tier')}{other_way}, "
            f"or use {spelt('by_sound', True)}."
        )

    def alignment(self, source: Recording, target: Recording) -> Alignment:
        return replace(_through(source, target, edges_of(self.source), edges_of(self.target)), tier=self.tier)


def _named_tier(recording: Recording, role: str, tier: str, pauses: Sequence[str]) -> Tier:
    with blaming(_name(recording, role)):
        found = recording.utterance.tiers_for(spelt("tier")).find(tier)
        if not units_of(found, pauses, _tiers(recording)):
            raise Pyf0Error(
                f'Tier "{found.name}" has no labels but pauses. Label it, or name another {spelt("tier")}.'
            )
    return found


def _by_named_tier(source: Recording, target: Recording, tier: str, settings: Settings) -> Alignment:
    pauses = settings["pauses"]
    ours, theirs = _named_tier(source, "first", tier, pauses), _named_tier(target, "second", tier, pauses)
    if type(ours) is not type(theirs):
        raise Pyf0Error(
            f'Tier "{tier}" has points in one recording and intervals in the other. Name another.'
        )
    pairing = _Pairing(
        theirs.name, units_of(ours, pauses, _tiers(source)), units_of(theirs, pauses, _tiers(target))
    )
    in_order = settings["any_labels"] and len(pairing.source) == len(pairing.target)
    if not pairing.matches and not in_order:
        raise pairing.refusal(source, target)
    return pairing.alignment(source, target)


def _shared(source: Annotation, target: Annotation, pauses: Sequence[str]) -> list[_Pairing]:
    """Return the labelled interval tiers that have one name in both."""
    ours = {fold(tier.name): tier for tier in reversed(source.tiers) if isinstance(tier, IntervalTier)}
    theirs = [tier for tier in target.tiers if isinstance(tier, IntervalTier) and fold(tier.name) in ours]
    pairings = [
        _Pairing(tier.name, units_of(ours[fold(tier.name)], pauses, source), units_of(tier, pauses, target))
        for tier in theirs
    ]
    return [pairing for pairing in pairings if pairing.source and pairing.target]


def _by_shared_tier(source: Recording, target: Recording, pauses: Sequence[str]) -> Alignment:
    """Align by the finest tier that matches. Refuse two texts, whose words or syllables differ."""
    for recording in (source, target):
        recording.utterance.require_readable_labels()
    ours, theirs = _tiers(source), _tiers(target)
    if ours is None or theirs is None:
        return _by_sound(source, target)
    shared = _shared(ours, theirs, pauses)
    of_text = {tier.name for tier in theirs.all_usual(WORD_TIERS, SYLLABLE_TIERS)}
    of_units = of_text | {tier.name for tier in theirs.all_usual(PHONE_TIERS)}
    matching = [pairing for pairing in shared if pairing.matches]
    differing = [pairing for pairing in shared if not pairing.matches]
    other_texts = [pairing for pairing in differing if pairing.tier in of_text]
    if other_texts and not any(pairing.tier in of_units for pairing in matching):
        raise other_texts[0].refusal(source, target)
    if matching:
        return max(matching, key=lambda pairing: len(pairing.source)).alignment(source, target)
    alignment = _by_sound(source, target)
    unused = [f"{pairing.difference(source, target)} So it was not used." for pairing in differing]
    return replace(alignment, notes=(*unused, *alignment.notes))


def _by_sound(source: Recording, target: Recording) -> Alignment:
    for recording, role in ((source, "first"), (target, "second")):
        if recording.sound is None:
            raise already_blamed(
                f"{_name(recording, role)}: This is F0 alone, which cannot be aligned by the sound. "
                "Give its sound, or give both recordings a TextGrid with the same tier."
            )
    match = match_sounds(source.sound, target.sound)
    alignment = _through(source, target, match.source_times, match.target_times)
    if match.distance <= UNLIKE:
        return alignment
    note = (
        f"{_name(source, 'first')} and {_name(target, 'second')} do not sound like the same words (distance "
        f"{match.distance:.2f}, limit {UNLIKE}), so the melody may fall on the wrong syllables. Listen to the result, "
        "or label both. Different texts can be paired syllable by syllable "
        f"with {spelt('tier')} and {spelt('any_labels')}."
    )
    return replace(alignment, notes=(note,))


def align(
    source: Recording, target: Recording, tier: str | None = None, settings: Settings | None = None
) -> Alignment:
    """Align by `tier`, or else by one that both have, or else by the sound. `settings` has ALIGNMENT_OPTIONS."""
    settings = pick(ALIGNMENT_OPTIONS, settings or {})
    if tier and settings["by_sound"]:
        raise UsageError(f"{spelt('tier')} and {spelt('by_sound')} are two ways to align. Give one of them.")
    if settings["any_labels"] and not tier:
        raise UsageError(
            f"{spelt('any_labels')} pairs the intervals of one tier. Name it with {spelt('tier')}."
        )
    if tier:
        return _by_named_tier(source, target, str(tier), settings)
    if settings["by_sound"]:
        return _by_sound(source, target)
    return _by_shared_tier(source, target, settings["pauses"])
