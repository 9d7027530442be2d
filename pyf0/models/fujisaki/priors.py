"""What a command costs before any frame is seen: by loudness, by the user's tiers, by place and by neighbours.

Costs are negative log probabilities, so a cost of 1 makes an analysis e times less probable.
The values are pyf0's own, not a paper's.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.contour import Contour
from ...core.errors import Pyf0Error
from ...core.options import Option, Settings
from ...core.spelling import spelt
from ...core.tier_names import STRESS_LABELS, STRESS_TIERS, TONE_TIERS, WORD_TIERS
from ...core.tiers import Interval, PointTier, Tier, fold, shown
from ...core.units import FRAME_STEP, Array
from ...core.utterance import Utterance
from ...segments.pauses import spoken
from ...tracking.frames import Frames
from .equations import Commands
from .guide import PHRASE_LEAD, Guide, find_guide

# ------------------------------------------------------------------------------------------------------------
# Accents lie on loud syllables, so a movement of F0 on a faint one needs more evidence.

_SYLLABLE = 25  # frames after an onset in which the accented vowel comes
_NEIGHBOURHOOD = 150  # frames each way; the level that counts is that of the speech nearby
_FAINT = 10.0  # dB under that level; an unstressed syllable is about half as far down
_FAINT_COST = 20.0  # for an accent command on a syllable so faint, or fainter
_SILENT = -200.0  # dB; the level of a frame without voice


def _highest(values: Array, before: int, after: int) -> Array:
    padded = np.pad(values, (before, after), mode="edge")
    return sliding_window_view(padded, before + after + 1).max(axis=1)


def faintness_costs(track: Contour, frames: Frames) -> tuple[Array, Array] | None:
    """Return times on the frames' axis, and what an accent command costs for starting at each.

    The levels come from the sound, so F0 without its sound has no such costs.
    """
    if track.faintness is None:
        return None
    known = track.voiced & ~np.isnan(track.faintness)
    if not known.any():
        return None
    times = FRAME_STEP * np.arange(round(frames.times[-1] / FRAME_STEP) + 1)
    voiced_db = np.full(times.size, _SILENT)
    db = -np.interp(frames.times, frames.local(track.times[known]), track.faintness[known])
    voiced_db[np.rint(frames.times / FRAME_STEP).astype(int)] = db
    nearby = _highest(np.interp(times, frames.times, db), _NEIGHBOURHOOD, _NEIGHBOURHOOD)
    under = nearby - _highest(voiced_db, 0, _SYLLABLE)
    return times, _FAINT_COST * np.clip(under / _FAINT, 0, 1)


# ------------------------------------------------------------------------------------------------------------
# What a word, ToBI or stress tier says about where commands are likely.
# A cue is only a cost. So a clear movement gets its command wherever it is, and a label under
# which F0 does nothing gets none.

ACCENT_TIER = Option("accent_tier", str, None, 'ToBI or stress tier that guides the accents, or "none"')

Span = tuple[float, float]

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
        """Return the cost of a phrase command at each time, by the word before or after its phrase's start."""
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
        """Return the start of the last word before each end; infinity if the words are not known."""
        if self.words is None:
            return np.full(ends.size, np.inf)
        last = np.maximum(np.searchsorted(self.words.starts, ends) - 1, 0)
        return np.maximum(self.words.starts[last], ends - _LONGEST_WORD)

    def boundary_costs(self, times: Array) -> Array | float:
        """Return the cost of a phrase command inside speech. Transcribed boundaries are surer than lengthening."""
        if self.boundaries:
            return self.boundaries.costs(times)
        return self.words.costs(times) if self.words else 0.0

    def onset_costs(self, times: Array) -> Array | float:
        """Return the cost of an accent command at each time. Labels are surer than loudness."""
        if self.onsets:
            return self.onsets.costs(times)
        return np.interp(times, *self.faintness) if self.faintness else 0.0


def find_cues(utterance: Utterance, frames: Frames, guide: Guide, settings: Settings) -> Cues:
    words, word_notes = _find_words(utterance, frames, guide, settings)
    for tier in _accent_tiers(utterance, settings):
        marks = _marks(tier, frames)
        if any(_PITCH_ACCENT.search(mark.label) for mark in marks):
            onsets, boundaries = _spans_of_tones(marks)
        elif any(fold(mark.label) in STRESS_LABELS for mark in marks) and _may_be_stress(
            tier, utterance, settings
        ):
            onsets, boundaries = _spans_of_stresses(marks, guide), Spans()
        elif settings["accent_tier"] is None:
            continue
        else:
            raise Pyf0Error(
                f'Tier "{tier.name}" has no pitch accent, such as H*, and no stress, such as 1. '
                f"Name another with {spelt('accent_tier')}, or leave that out."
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
    return [] if fold(chosen) == "none" else [utterance.tiers_for(spelt("accent_tier")).find(chosen)]


def _may_be_stress(tier: Tier, utterance: Utterance, settings: Settings) -> bool:
    """Return whether a tier's 1 and 2 may be stresses. On a tier of lexical tones they are not."""
    return settings["accent_tier"] is not None or tier in _named(utterance, STRESS_TIERS)


def _marks(tier: Tier, frames: Frames) -> list[Interval]:
    """Return the labels on the frames' axis. A point is an interval of no length."""
    if isinstance(tier, PointTier):
        marks = [Interval(point.time, point.time, point.label) for point in tier.points]
    else:
        marks = list(tier.intervals)
    return [Interval(start - frames.origin, end - frames.origin, shown(label)) for start, end, label in marks]


def _around(time: float, reach: Span) -> Span:
    return time + reach[0], time + reach[1]


def _spans_of_tones(marks: Sequence[Interval]) -> tuple[Spans, Spans]:
    """Return where accent commands start, and where phrase commands lie. Only a high tone needs an accent command."""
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
    """Return where accent commands start: at stressed syllables, or for the rise before a pause."""
    before, after = _AT_STRESS
    stressed = [mark for mark in marks if fold(mark.label) in STRESS_LABELS]
    spans = [(mark.start + before, mark.middle + after) for mark in stressed]
    return Spans(spans + [_around(end, _AT_HIGH_END) for end in guide.ends.tolist()], _STRESS_COSTS)


def _find_words(
    utterance: Utterance, frames: Frames, guide: Guide, settings: Settings
) -> tuple[Words | None, tuple[str, ...]]:
    """Find the words on a tier with a usual name, unless the user chose a tier or the labels leave speech out."""
    if guide.anchors is not None or not guide.labelled:
        return None, ()
    for tier in _named(utterance, WORD_TIERS):
        words = [] if isinstance(tier, PointTier) else spoken(tier, settings["pauses"], utterance.contour)
        if len(words) > 1 and np.median([word.duration for word in words]) <= _LONGEST_WORD:
            starts = frames.local(np.array([word.start for word in words]))
            costs = np.append(0.0, -_LENGTHENING_BONUS * _lengthening(words))
            return Words(starts, costs), (f'The words of tier "{tier.name}" guided the phrase commands.',)
    return None, ()


def _lengthening(words: Sequence[Interval]) -> Array:
    """Return how drawn out each word but the last is, with any gap after it: -1 at half its usual time, 1 at twice."""
    letters = np.array([sum(map(str.isalpha, shown(word.label))) for word in words[:-1]])
    pace = np.diff([word.start for word in words]) / (letters + _LETTERS_A_WORD)
    return np.log2(np.clip(pace / np.median(pace), 0.5, 2))


# ------------------------------------------------------------------------------------------------------------
# Where the default search expects commands: what is known of phrases, and what the user's tiers add.
# A phrase command can mimic any slow rise, so the contour alone would put one under every final rise. But a
# phrase starts after a pause or at a boundary, and lasts long enough for its F0 to decline again.

_SURE_PAUSE = 0.5  # s without voicing; a shorter gap may be creak and voiceless consonants
# In s from a phrase command to the end of its phrase; in less, its response is hardly past its peak.
_LEAST_ROOM = 0.5001  # the last digit keeps it off the frames, where rounding would decide
_USUAL_ROOM = 1.0  # s; time for the response to fall to half
_CRAMPED_COST = 5.0  # for the least room; it falls to 0 at the usual room
# Added to the penalty inside speech. A short stretch is mostly one phrase, and a long one must hold several.
_STRETCH_LENGTHS = (2.0, 3.5)  # s
_MEDIAL_COSTS = (8.5, -0.5)
_OPENING_BONUS = 15.0  # speech starts with a phrase command unless the frames firmly deny it
_RESUMING_BONUS = 3.0  # after a pause that may be none, or only a hesitation
_UNHEARD_RISE = 0.1  # s; an accent command that starts this long before speech has risen in silence
_UNHEARD_COST = 6.0  # for such a command, since a high start is the phrase command's work
_LEAD_SD = 0.15  # s; how much the lead of such a command varies
_LATEST_OPENING = 0.05  # s into its stretch that polishing may move it
_POLISHING_ROOM = 0.05  # s that polishing may take from the least room


@dataclass(frozen=True, eq=False)
class Phrasing(Guide):
    """A guide that also says what a command costs at each time."""

    cues: Cues = field(default_factory=Cues)

    @cached_property
    def _opens(self) -> Array:
        """Whether each stretch is the first, or follows a gap that must be a pause."""
        return np.append(True, self.starts[1:] - self.ends[:-1] >= _SURE_PAUSE)

    @cached_property
    def _sure_ends(self) -> Array:
        """For each stretch, the time at which speech next surely stops."""
        closes = np.flatnonzero(np.append(self._opens[1:], True))
        return self.ends[closes[np.searchsorted(closes, np.arange(self.ends.size))]]

    def _room(self, times: Array) -> Array:
        """Return the time left for a phrase that starts at each time. After a sure pause, any length will do."""
        stretch = self.stretch(times)
        is_sure = self._opens[stretch] | self.labelled
        heard_from = np.maximum(times, self.starts[stretch] - PHRASE_LEAD)  # an early command gains no room
        return np.where(self.is_initial(times) & is_sure, np.inf, self._sure_ends[stretch] - heard_from)

    def allows_phrase(self, times: Array) -> Array:
        if self.anchors is not None:
            return super().allows_phrase(times)  # the user has said where phrases may start
        has_room = self._room(times) > _LEAST_ROOM
        in_last_word = times > self.cues.last_word_before(self._sure_ends[self.stretch(times)])
        return super().allows_phrase(times) & has_room & (self.is_initial(times) | ~in_last_word)

    def phrases(self, t0: Array, ap: Array) -> Array:
        """Return phrase commands, with limits that keep polishing from undoing these rules."""
        made = super().phrases(t0, ap)
        stretch = self.stretch(t0)
        end = self._sure_ends[stretch]
        last_word = self.cues.last_word_before(end)
        latest_medial = np.minimum(end - _LEAST_ROOM + _POLISHING_ROOM, last_word - FRAME_STEP)
        latest = np.where(self.is_initial(t0), self.starts[stretch] + _LATEST_OPENING, latest_medial)
        if self.anchors is None:
            made["late"] = np.clip(latest, np.minimum(t0, made["late"]), made["late"])
        return made

    def phrase_costs(self, times: Array, penalty: float) -> Array:
        """Return what a phrase command costs at each time, whether or not one is allowed there."""
        stretch = self.stretch(times)
        start = self.starts[stretch]
        mistiming = (start - times - PHRASE_LEAD) / _LEAD_SD
        bonus = np.where(self._opens[stretch], _OPENING_BONUS, _RESUMING_BONUS)
        initial = mistiming**2 / 2 - bonus
        length = self.ends[stretch] - start
        medial = (
            penalty + np.interp(length, _STRETCH_LENGTHS, _MEDIAL_COSTS) + self.cues.boundary_costs(times)
        )
        shortfall = np.maximum(_USUAL_ROOM - self._room(times), 0) / (_USUAL_ROOM - _LEAST_ROOM)
        return np.where(self.is_initial(times), initial, medial) + _CRAMPED_COST * shortfall

    def onset_costs(self, times: Array, penalty: float) -> Array:
        unheard = np.minimum(np.maximum(self.lead(times) / _UNHEARD_RISE, 0), 1)
        return penalty + _UNHEARD_COST * unheard + self.cues.onset_costs(times)


def find_phrasing(utterance: Utterance, frames: Frames, settings: Settings) -> Phrasing:
    guide = find_guide(utterance, frames, settings)
    cues = find_cues(utterance, frames, guide, settings)
    return Phrasing(guide.starts, guide.ends, guide.anchors, guide.note, guide.labelled, cues)


# ------------------------------------------------------------------------------------------------------------
# What commands cost before any frame is seen: the search's prior on their number and their times.

PHRASE_IN_ACCENT_COST = 5.0  # a phrase seldom starts while an accent command is on
ACCENT_COST_A_SECOND = 2.5  # 1/s; without it, a long accent command could stand in for a phrase command

_USUAL_PHRASE_SPACING = 1.0  # s; phrases are seldom shorter
_CROWDING_COST = 4.0  # for two phrase commands at one time; it falls to 0 at the usual spacing
# For an accent command that starts as the last one ends; else one is cut up to fit noise.
_TOUCHING_COST = 4.0
_USUAL_ACCENT_GAP = 0.12  # s, or a short syllable; that cost falls to 0 at this gap
_SECOND_OPENING_COST = 30.0  # two phrase commands before one stretch cannot both earn its bonus


def crowding_cost(spacing: Array) -> Array:
    """Return what a phrase command costs for coming only `spacing` seconds after the last."""
    return _CROWDING_COST * np.maximum(1 - spacing / _USUAL_PHRASE_SPACING, 0)


def touching_cost(gap: Array) -> Array:
    """Return what an accent command costs for starting only `gap` seconds after the last one ends."""
    return _TOUCHING_COST * np.maximum(1 - gap / _USUAL_ACCENT_GAP, 0)


class Prices:
    """What the search charges for commands, apart from their fit and their sizes."""

    def __init__(self, guide: Phrasing, penalty: float) -> None:
        self._guide, self._penalty = guide, penalty
        self._of_known_phrases: dict[bytes, float] = {}  # most moves leave the phrase commands as they are

    def __call__(self, commands: Commands) -> float:
        t0 = commands.phrases["t0"]
        t1, t2 = commands.accents["t1"], commands.accents["t2"]
        phrase_in_accent = (t0[:, None] > t1) & (t0[:, None] < t2)
        of_accents = self._guide.onset_costs(t1, self._penalty) + ACCENT_COST_A_SECOND * (t2 - t1)
        return float(
            self._of_phrases(t0)
            + PHRASE_IN_ACCENT_COST * np.count_nonzero(phrase_in_accent)
            + of_accents.sum()
            + touching_cost(t1[1:] - t2[:-1]).sum()
        )

    def _of_phrases(self, t0: Array) -> float:
        key = t0.tobytes()
        if key not in self._of_known_phrases:
            opened = self._guide.stretch(t0[self._guide.is_initial(t0)]).tolist()
            self._of_known_phrases[key] = (
                self._guide.phrase_costs(t0, self._penalty).sum()
                + _SECOND_OPENING_COST * (len(opened) - len(set(opened)))
                + crowding_cost(t0[1:] - t0[:-1]).sum()
            )
        return self._of_known_phrases[key]
