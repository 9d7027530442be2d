"""What a word, ToBI or stress tier says about where commands are likely.

A cue is a cost, as in `prices`. So a clear movement gets its command wherever it is, and a label under
which F0 does nothing gets none.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...core.errors import Pyf0Error
from ...core.options import Option, Settings
from ...core.tier_names import STRESS_TIERS, TONE_TIERS, WORD_TIERS
from ...core.tiers import Interval, PointTier, Tier, fold, shown
from ...core.units import Array
from ...core.utterance import Utterance
from ...segments.pauses import spoken
from ...tracking.frames import Frames
from .guide import PHRASE_LEAD, Guide
from .loudness import faintness_costs

ACCENT_TIER = Option("accent_tier", str, None, 'ToBI or stress tier that guides the accents, or "none"')

Span = tuple[float, float]

_STRESSED = ("1", "2", "s", "stressed", "primary", "secondary", "yes", "true", "+", "'", "ˈ", "ˌ")
_PITCH_ACCENT = re.compile(r"[LH]\*")
_HIGH_END_TONE, _END_TONE = re.compile(r"H[-%]"), re.compile(r"[LH]-|(?<!\*)%(?![!w]?[HLr])")

# When an accent command starts, in s from the label. Labels stand anywhere from a syllable's start to its peak.
_AT_HIGH_ACCENT = (-0.3, 0.15)  # H*, L+H*
_AT_LATE_RISE = (-0.1, 0.3)  # L*+H
_AT_HIGH_END = (-0.4, 0.05)  # H-, H%
_AT_STRESS = (-0.15, 0.1)  # from the syllable's start and from its middle
_AT_END_TONE = (-0.35, 0.15)  # this one is for the next phrase command
_FADE = 0.1  # s over which a cost rises outside such a span

# The cost inside a span, and far from any. A stress only allows an accent, where a tone asserts one.
_TONE_COSTS, _STRESS_COSTS, _END_TONE_COSTS = (-1.5, 15.0), (-1.0, 6.0), (-5.0, 10.0)

_LONGEST_WORD = 1.0  # s; a tier whose intervals are mostly longer holds phrases or sentences
_LETTERS_A_WORD = 2  # besides its letters, a word takes about the time of this many
_LENGTHENING_BONUS = 2.0  # after a word of twice the usual length; one of half costs as much
_WORD_LEAD_SD = 0.2  # s; how much a phrase command's lead on its word varies
_MOST_MISPLACEMENT_COST = 4.0  # for a phrase command in the middle of a long word


class Spans:
    """One cost inside these spans of time, which rises to another outside them."""

    def __init__(self, spans: Sequence[Span] = (), costs: Span = (0.0, 0.0)) -> None:
        starts, ends = np.array(sorted(spans)).reshape(-1, 2).T
        self._next_start = np.append(starts, np.inf)
        self._last_end = np.append(-np.inf, np.maximum.accumulate(ends))
        self._costs = costs

    def __bool__(self) -> bool:
        return self._next_start.size > 1

    def costs(self, times: Array) -> Array:
        begun = np.searchsorted(self._next_start, times)
        distance = np.minimum(self._next_start[begun] - times, times - self._last_end[begun])
        return np.interp(distance, (0, _FADE), self._costs)


@dataclass(frozen=True, eq=False)
class Words:
    """Each word's start, and what a phrase boundary before it costs."""

    starts: Array
    boundary_costs: Array

    def costs(self, times: Array) -> Array:
        """A phrase command belongs to the word before or after the time at which its phrase would start."""
        due = times + PHRASE_LEAD
        after = np.searchsorted(self.starts, due)
        nearest = np.array([after - 1, after]).clip(0, self.starts.size - 1)
        mistiming = (self.starts[nearest] - due) / _WORD_LEAD_SD
        costs = self.boundary_costs[nearest] + mistiming**2 / 2
        return np.minimum(costs.min(axis=0), _MOST_MISPLACEMENT_COST)


@dataclass(frozen=True, eq=False)
class Cues:
    """All times are on the frames' axis."""

    words: Words | None = None
    onsets: Spans = field(default_factory=Spans)
    boundaries: Spans = field(default_factory=Spans)
    notes: tuple[str, ...] = ()
    faintness: tuple[Array, Array] | None = None  # times, and the cost of an onset at each

    def last_word_before(self, ends: Array) -> Array:
        """The start of the last word before each end; infinity if the words are not known."""
        if self.words is None:
            return np.full(ends.size, np.inf)
        last = np.maximum(np.searchsorted(self.words.starts, ends) - 1, 0)
        return np.maximum(self.words.starts[last], ends - _LONGEST_WORD)

    def boundary_costs(self, times: Array) -> Array | float:
        """For a phrase command inside speech. Transcribed boundaries are surer than lengthening."""
        if self.boundaries:
            return self.boundaries.costs(times)
        return self.words.costs(times) if self.words else 0.0

    def onset_costs(self, times: Array) -> Array | float:
        """For an accent command. Labels are surer than loudness."""
        if self.onsets:
            return self.onsets.costs(times)
        return np.interp(times, *self.faintness) if self.faintness else 0.0


def find_cues(utterance: Utterance, frames: Frames, guide: Guide, settings: Settings) -> Cues:
    words, word_notes = _find_words(utterance, frames, guide, settings)
    for tier in _accent_tiers(utterance, settings):
        marks = _marks(tier, frames)
        if any(_PITCH_ACCENT.search(mark.label) for mark in marks):
            onsets, boundaries = _spans_of_tones(marks)
        elif any(fold(mark.label) in _STRESSED for mark in marks) and _may_be_stress(
            tier, utterance, settings
        ):
            onsets, boundaries = _spans_of_stresses(marks, guide), Spans()
        elif settings["accent_tier"] is None:
            continue
        else:
            raise Pyf0Error(
                f'Tier "{tier.name}" has no pitch accent, such as H*, and no stress, such as 1. '
                "Name another with --accent-tier, or leave that out."
            )
        guided = "accent and phrase commands" if boundaries else "accent commands"
        return Cues(words, onsets, boundaries, (*word_notes, f'Tier "{tier.name}" guided the {guided}.'))
    return Cues(words, notes=word_notes, faintness=faintness_costs(utterance.contour, frames))


def _named(utterance: Utterance, *names: Sequence[str]) -> list[Tier]:
    return utterance.annotation.all_usual(*names) if utterance.annotation else []


def _accent_tiers(utterance: Utterance, settings: Settings) -> list[Tier]:
    chosen = settings["accent_tier"]
    if chosen is None:
        return _named(utterance, TONE_TIERS, STRESS_TIERS)
    return [] if fold(chosen) == "none" else [utterance.tiers_for("--accent-tier").find(chosen)]


def _may_be_stress(tier: Tier, utterance: Utterance, settings: Settings) -> bool:
    """On a tier of lexical tones, 1 and 2 are not stresses."""
    return settings["accent_tier"] is not None or tier in _named(utterance, STRESS_TIERS)


def _marks(tier: Tier, frames: Frames) -> list[Interval]:
    """The labels on the frames' axis. A point is an interval of no length."""
    if isinstance(tier, PointTier):
        marks = [Interval(point.time, point.time, point.label) for point in tier.points]
    else:
        marks = list(tier.intervals)
    return [Interval(start - frames.origin, end - frames.origin, shown(label)) for start, end, label in marks]


def _around(time: float, reach: Span) -> Span:
    return time + reach[0], time + reach[1]


def _spans_of_tones(marks: Sequence[Interval]) -> tuple[Spans, Spans]:
    """Where accent commands start, and where phrase commands lie. Only a high tone needs an accent command."""
    onsets, boundaries = [], []
    for mark in marks:
        if "H*" in mark.label or "H+L*" in mark.label:
            onsets.append(_around(mark.middle, _AT_HIGH_ACCENT))
        if "L*+H" in mark.label or "L*H" in mark.label:
            onsets.append(_around(mark.middle, _AT_LATE_RISE))
        if _HIGH_END_TONE.search(mark.label):
            onsets.append(_around(mark.end, _AT_HIGH_END))
        if _END_TONE.search(mark.label):
            boundaries.append(_around(mark.end, _AT_END_TONE))
    return Spans(onsets, _TONE_COSTS), Spans(boundaries, _END_TONE_COSTS)


def _spans_of_stresses(marks: Sequence[Interval], guide: Guide) -> Spans:
    """Accent commands start at stressed syllables, or make the rise before a pause."""
    before, after = _AT_STRESS
    stressed = [mark for mark in marks if fold(mark.label) in _STRESSED]
    spans = [(mark.start + before, mark.middle + after) for mark in stressed]
    return Spans(spans + [_around(end, _AT_HIGH_END) for end in guide.ends.tolist()], _STRESS_COSTS)


def _find_words(
    utterance: Utterance, frames: Frames, guide: Guide, settings: Settings
) -> tuple[Words | None, tuple[str, ...]]:
    """From a tier with a usual name, unless the user chose a tier or the labels leave speech out."""
    if guide.anchors is not None or not guide.labelled:
        return None, ()
    for tier in _named(utterance, WORD_TIERS):
        words = [] if isinstance(tier, PointTier) else spoken(tier, settings["pauses"])
        if len(words) > 1 and np.median([word.duration for word in words]) <= _LONGEST_WORD:
            starts = frames.local(np.array([word.start for word in words]))
            costs = np.append(0.0, -_LENGTHENING_BONUS * _lengthening(words))
            return Words(starts, costs), (f'The words of tier "{tier.name}" guided the phrase commands.',)
    return None, ()


def _lengthening(words: Sequence[Interval]) -> Array:
    """How drawn out each word but the last is, with any gap after it: -1 at half its usual time, 1 at twice."""
    letters = np.array([sum(map(str.isalpha, shown(word.label))) for word in words[:-1]])
    pace = np.diff([word.start for word in words]) / (letters + _LETTERS_A_WORD)
    return np.log2(np.clip(pace / np.median(pace), 0.5, 2))
