"""Where the default search expects commands: what is known of phrases, and what the user's tiers add.

A phrase command can mimic any slow rise, so the contour alone would put one under every final rise. But a
phrase starts after a pause or at a boundary, and lasts long enough for its F0 to decline again.
Costs are negative log probabilities, as in `prices`.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...core.options import Settings
from ...core.units import FRAME_STEP, Array
from ...core.utterance import Utterance
from ...tracking.frames import Frames
from .cues import Cues, find_cues
from .guide import PHRASE_LEAD, Guide, find_guide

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
        """The time left for a phrase that starts at each time. After a sure pause, any length will do."""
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
        """Phrase commands, with limits that keep polishing from undoing these rules."""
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
        """What a phrase command costs at each time, whether or not one is allowed there."""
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
