"""Where commands may lie: what the pauses, and a word or phrase tier if there is one, allow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.options import Settings
from ...core.spelling import spelt
from ...core.tier_names import PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS
from ...core.tiers import Interval, IntervalTier
from ...core.units import Array
from ...core.utterance import Utterance
from ...segments.pauses import grouped, spoken, voiced_stretches
from ...tracking.frames import Frames
from .equations import ACCENT, PHRASE

PHRASE_LEAD = 0.2  # s; a phrase command comes about this long before the phrase that it starts
EARLIEST_PHRASE = 0.45  # s before its phrase; the response of an earlier one peaks before anything is heard
_ACCENT_LEAD = 0.2  # s; an accent command leads its rise, so it may start this long before speech
_ACCENT_LAG = 0.1  # s that it may last after speech, where no frame shows its end
_SILENT_PAUSE = 0.25  # s without voicing; a shorter gap may be voiceless consonants
_LABELLED_PAUSE = 0.12  # s; a tier tells pauses from consonants, so shorter ones count
# The first phrase after a pause starts from the baseline, and so takes a larger Ap.
_INITIAL_AP, _MEDIAL_AP = 0.4, 0.25
_LEAST_LABELLED = 0.8  # share of the frames; a tier that covers no more would put pauses inside speech

# Limits on new commands, in s. The last digit keeps each off the 10 ms frames, where rounding would decide.
_LATEST_INITIAL = 0.0501  # into a stretch; a phrase command until then still starts it
_LAST_PHRASE = 0.1501  # before the end of speech; too little of a later one's response is heard
_LAST_ONSET = 0.0501  # likewise, for the quicker accent response

# Polishing has a little more room, in s.
_PHRASE_REACH = 0.3  # how far a phrase command may move
_EXTRA_PHRASE_LEAD = 0.1  # beyond EARLIEST_PHRASE
_LAST_POLISHED_PHRASE = 0.1  # before the end of speech
_LAST_POLISHED_ONSET = 0.02  # before the end of its stretch

_TIME_SLACK = 1e-7  # s; a time that stands at a limit is inside it, however its last digit falls


def _next_or_last(marks: Array, times: Array) -> Array:
    """Return the index of the first mark at or after each time, or else of the last mark."""
    return marks[:-1].searchsorted(times - _TIME_SLACK)


@dataclass(frozen=True, eq=False)
class Guide:
    """`starts` and `ends` bound the stretches of speech. Phrase commands lie before the `anchors`, if any."""

    starts: Array
    ends: Array
    anchors: Array | None = None
    note: str = ""
    labelled: bool = False  # the pauses come from a tier, so none is a run of voiceless consonants

    def stretch(self, times: Array) -> Array:
        """Return the stretch that each time is in or before."""
        return _next_or_last(self.ends, times)

    def lead(self, times: Array) -> Array:
        """Return time left until the next stretch starts; negative inside one."""
        return self.starts[self.stretch(times)] - times

    def is_initial(self, times: Array) -> Array:
        """Return whether a phrase command at each time would be the first of its stretch."""
        return self.lead(times) > -_LATEST_INITIAL

    def usual_ap(self, times: Array) -> Array:
        return np.where(self.is_initial(times), _INITIAL_AP, _MEDIAL_AP)

    def allows_phrase(self, times: Array) -> Array:
        if self.anchors is None:
            near_speech = self.lead(times) <= EARLIEST_PHRASE + _TIME_SLACK
            return near_speech & (times < self.ends[-1] - _LAST_PHRASE)
        ahead = self.next_anchor(times) - times
        return (ahead >= -_TIME_SLACK) & (ahead <= EARLIEST_PHRASE + _TIME_SLACK)

    def next_anchor(self, times: Array) -> Array:
        assert self.anchors is not None
        return self.anchors[_next_or_last(self.anchors, times)]

    def allows_onset(self, times: Array) -> Array:
        near_speech = self.lead(times) <= _ACCENT_LEAD + _TIME_SLACK
        return near_speech & (times < self.ends[-1] - _LAST_ONSET)

    def onset_costs(self, times: Array, penalty: float) -> Array:
        """Return what an accent command costs that starts at each time."""
        return np.full(times.size, penalty)

    def must_be_off(self, times: Array) -> Array:
        """Return whether an accent command must be off at each time, since none runs through a pause."""
        mark = np.zeros(times.size, bool)
        first_after = np.searchsorted(times, self.ends + _TIME_SLACK)
        mark[first_after[first_after < times.size]] = True
        return mark

    def phrases(self, t0: Array, ap: Array) -> Array:
        """Return phrase commands, with their usual sizes and the limits of their times."""
        if self.anchors is None:
            speech_start = self.starts[self.stretch(t0)]
            early = np.maximum(t0 - _PHRASE_REACH, speech_start - EARLIEST_PHRASE - _EXTRA_PHRASE_LEAD)
            late = np.minimum(t0 + _PHRASE_REACH, self.ends[-1] - _LAST_POLISHED_PHRASE)
        else:
            late = self.next_anchor(t0)
            early = late - EARLIEST_PHRASE
        made = np.zeros(t0.size, PHRASE)
        made["t0"], made["ap"] = t0, ap
        made["early"], made["late"] = np.minimum(early, late), late
        made["usual"] = self.usual_ap(t0)
        return made

    def accents(self, t1: Array, t2: Array, aa: Array) -> Array:
        """Return accent commands, each kept to the stretch of speech in which it starts."""
        made = np.zeros(t1.size, ACCENT)
        made["t1"], made["t2"], made["aa"] = t1, t2, aa
        stretch = self.stretch(t1)
        made["early1"] = made["early2"] = self.starts[stretch] - _ACCENT_LEAD
        made["late1"] = self.ends[stretch] - _LAST_POLISHED_ONSET
        made["late2"] = self.ends[stretch] + _ACCENT_LAG
        return made


def guide_of_intervals(frames: Frames, intervals: list[Interval], anchored: bool, note: str = "") -> Guide:
    groups = grouped(intervals, _LABELLED_PAUSE)
    starts = frames.local(np.array([group[0].start for group in groups]))
    ends = frames.local(np.array([group[-1].end for group in groups]))
    anchors = frames.local(np.array([interval.start for interval in intervals])) if anchored else None
    return Guide(starts, ends, anchors, note, labelled=True)


def guide_of_voicing(frames: Frames, note: str = "") -> Guide:
    starts, ends = np.array(voiced_stretches(frames.times, _SILENT_PAUSE)).T
    return Guide(starts, ends, note=note)


def _tier_with_usual_name(utterance: Utterance) -> IntervalTier | None:
    annotation = utterance.annotation
    tiers = annotation.all_usual(WORD_TIERS, SYLLABLE_TIERS, PHONE_TIERS) if annotation else []
    return next((tier for tier in tiers if isinstance(tier, IntervalTier)), None)


def _ambiguity_note(utterance: Utterance) -> str:
    """Return why no tier was used, if that is because several would do."""
    annotation = utterance.annotation
    for names in (WORD_TIERS, SYLLABLE_TIERS, PHONE_TIERS):
        for rivals in annotation.rivals(names) if annotation else []:
            listed = " and ".join(f'"{tier.name}"' for tier in rivals)
            return (
                f"Tiers {listed} fit equally, so the voicing gave the pauses. "
                f"Choose one with {spelt('within')} or {spelt('tier')}."
            )
    return ""


def find_guide(utterance: Utterance, frames: Frames, settings: Settings) -> Guide:
    """Take the pauses from the chosen tier, else from a tier with a usual name, else from the voicing."""
    chosen = settings["tier"] is not None
    tier: IntervalTier | None
    if chosen:
        tier = utterance.tiers_for(spelt("tier")).find_as(settings["tier"], IntervalTier)
    else:
        tier = _tier_with_usual_name(utterance)
    if tier is None:
        return guide_of_voicing(frames, _ambiguity_note(utterance))

    first, last = frames.origin + frames.times[[0, -1]]
    intervals = [
        part
        for part in spoken(tier, settings["pauses"], utterance.contour)
        if part.end > first and part.start < last
    ]
    if intervals:
        used = "pauses and the places of phrase commands" if chosen else "pauses"
        guide = guide_of_intervals(
            frames, intervals, anchored=chosen, note=f'Tier "{tier.name}" gave the {used}.'
        )
        inside = (guide.lead(frames.times) <= 0) & (frames.times <= guide.ends[-1])
        if inside.mean() > _LEAST_LABELLED:
            return guide
    note = f'Tier "{tier.name}" leaves much of the speech unlabelled and was not used.'
    return guide_of_voicing(frames, note)
