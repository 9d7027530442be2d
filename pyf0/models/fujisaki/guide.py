"""Where commands may lie: what the pauses, and a word or phrase tier if there is one, allow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.options import Settings
from ...core.tiers import Interval, IntervalTier
from ...core.units import Array
from ...core.utterance import Utterance
from ...prepare.frames import Frames
from ...prepare.pauses import PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS, grouped, spoken, voiced_stretches
from .equations import ACCENT, PHRASE

# A phrase command comes some 200 ms before the phrase that it starts, and an accent command leads its rise.
PHRASE_LEAD = 0.2
_EARLIEST_PHRASE = 0.45
_ACCENT_LEAD = 0.2
_ACCENT_LAG = 0.1
_SILENT_PAUSE = 0.25
_LABELLED_PAUSE = 0.12
_PHRASE_REACH = 0.3
# The first phrase after a pause starts from the baseline, and so takes a larger command.
_INITIAL_SIZE, _MEDIAL_SIZE = 0.4, 0.25


@dataclass(frozen=True, eq=False)
class Guide:
    """`starts` and `ends` bound the stretches of speech. Phrase commands lie before the `anchors`, if any."""

    starts: Array
    ends: Array
    anchors: Array | None = None
    note: str = ""

    def _stretch(self, times: Array) -> Array:
        """The stretch that each time is in or before."""
        return np.minimum(np.searchsorted(self.ends, times - 1e-7), self.ends.size - 1)

    def lead(self, times: Array) -> Array:
        """Time left until the next stretch starts; negative inside one."""
        return self.starts[self._stretch(times)] - times

    def is_initial(self, times: Array) -> Array:
        return self.lead(times) > -0.0501

    def allows_phrase(self, times: Array) -> Array:
        if self.anchors is None:
            return (self.lead(times) <= _EARLIEST_PHRASE + 1e-7) & (times < self.ends[-1] - 0.1501)
        ahead = self._anchor(times) - times
        return (ahead >= -1e-7) & (ahead <= _EARLIEST_PHRASE + 1e-7)

    def _anchor(self, times: Array) -> Array:
        assert self.anchors is not None
        return self.anchors[np.minimum(np.searchsorted(self.anchors, times - 1e-7), self.anchors.size - 1)]

    def allows_onset(self, times: Array) -> Array:
        return (self.lead(times) <= _ACCENT_LEAD + 1e-7) & (times < self.ends[-1] - 0.0501)

    def must_be_off(self, times: Array) -> Array:
        """No accent command runs through a pause."""
        mark = np.zeros(times.size, bool)
        first_after = np.searchsorted(times, self.ends + 1e-7)
        mark[first_after[first_after < times.size]] = True
        return mark

    def phrases(self, t0: Array, ap: Array) -> Array:
        made = np.zeros(t0.size, PHRASE)
        made["t0"], made["ap"] = t0, ap
        made["usual"] = np.where(self.is_initial(t0), _INITIAL_SIZE, _MEDIAL_SIZE)
        made["early"] = np.maximum(
            t0 - _PHRASE_REACH, self.starts[self._stretch(t0)] - _EARLIEST_PHRASE - 0.1
        )
        made["late"] = np.minimum(t0 + _PHRASE_REACH, self.ends[-1] - 0.1)
        if self.anchors is not None:
            made["early"], made["late"] = self._anchor(t0) - _EARLIEST_PHRASE, self._anchor(t0)
        made["early"] = np.minimum(made["early"], made["late"])
        return made

    def accents(self, t1: Array, t2: Array, aa: Array) -> Array:
        made = np.zeros(t1.size, ACCENT)
        made["t1"], made["t2"], made["aa"] = t1, t2, aa
        stretch = self._stretch(t1)
        made["early1"] = made["early2"] = self.starts[stretch] - _ACCENT_LEAD
        made["late1"], made["late2"] = self.ends[stretch] - 0.02, self.ends[stretch] + _ACCENT_LAG
        return made


def guide_of_intervals(frames: Frames, intervals: list[Interval], anchored: bool, note: str = "") -> Guide:
    groups = grouped(intervals, _LABELLED_PAUSE)
    starts = frames.local(np.array([group[0].start for group in groups]))
    ends = frames.local(np.array([group[-1].end for group in groups]))
    anchors = frames.local(np.array([interval.start for interval in intervals])) if anchored else None
    return Guide(starts, ends, anchors, note)


def guide_of_voicing(frames: Frames, note: str = "") -> Guide:
    starts, ends = np.array(voiced_stretches(frames.times, _SILENT_PAUSE)).T
    return Guide(starts, ends, note=note)


def find_guide(utterance: Utterance, frames: Frames, settings: Settings) -> Guide:
    """Pauses from the chosen tier, else from a tier with a usual name, else from the voicing."""
    chosen = settings["tier"] is not None
    if chosen:
        tier = utterance.tiers_for("--tier").find_as(settings["tier"], IntervalTier)
    else:
        tiers = utterance.annotation.tiers if utterance.annotation else ()
        usual = (*WORD_TIERS, *SYLLABLE_TIERS, *PHONE_TIERS)
        named = [
            t
            for name in usual
            for t in tiers
            if isinstance(t, IntervalTier) and t.name.strip().lower() == name
        ]
        if not named:
            return guide_of_voicing(frames)
        tier = named[0]
    first, last = frames.origin + frames.times[[0, -1]]
    intervals = [part for part in spoken(tier, settings["pauses"]) if part.end > first and part.start < last]
    if intervals:
        used = "pauses and the places of phrase commands" if chosen else "pauses"
        guide = guide_of_intervals(frames, intervals, chosen, f'Tier "{tier.name}" gave the {used}.')
        inside = (guide.lead(frames.times) <= 0) & (frames.times <= guide.ends[-1])
        if inside.mean() > 0.8:
            return guide
    return guide_of_voicing(
        frames, f'Tier "{tier.name}" leaves much of the speech unlabelled and was not used.'
    )
