"""A recording's accents and boundary tones in a study: the role of each, and which token it belongs to."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..annotation.measures import tone_rows
from ..annotation.speech import ACCENT, END_TONE, INITIAL_TONE, Speech, Tone
from ..annotation.targets import find_targets
from ..core.labels import Row
from ..core.options import Option
from ..core.tiers import Interval, IntervalTier, PointTier, Tier
from ..core.tone_tiers import placed_targets
from ..learn.transcription import TRANSCRIPTION_OPTIONS

ROLE = "tone_role"  # a column, and a condition that can be compared by
NUCLEAR, PRENUCLEAR, BOUNDARY, INITIAL = "nuclear", "prenuclear", "boundary", "initial"
_ROLES_OF_CHOICE = {
    "accents": (NUCLEAR, PRENUCLEAR),
    NUCLEAR: (NUCLEAR,),
    PRENUCLEAR: (PRENUCLEAR,),
    "boundaries": (BOUNDARY, INITIAL),
    "all": (NUCLEAR, PRENUCLEAR, BOUNDARY, INITIAL),
}
TONES = Option(
    "tones",
    str,
    None,
    "only these tones and their tokens: accents of both kinds together, nuclear (the last of each phrase), "
    "prenuclear, boundaries, or all",
    choices=tuple(_ROLES_OF_CHOICE),
    label="Tones",
)
TONE_OPTIONS = (TONES, *(own for own in TRANSCRIPTION_OPTIONS if own.name in ("tones_tier", "stress_tier")))
TARGETS = ("l", "h")  # as they begin the names of columns
_PHRASE_PAUSE = 0.2  # s; where no tone ends a phrase, a pause this long does
_SAME_POINT = 1e-4  # s


class PlacedTone(NamedTuple):
    """A tone with its row of measures, which has its role too."""

    tone: Tone
    row: Row


def roles_of(speech: Speech, tones: Sequence[Tone]) -> list[str]:
    """Return each tone's role. An accent is nuclear if no other follows it in its phrase."""
    ends = sorted(tone.syllable for tone in tones if tone.kind == END_TONE)
    ends = ends or [index for index, own in enumerate(speech.syllables) if own.pause >= _PHRASE_PAUSE]
    last_accents = {bisect_left(ends, tone.syllable): tone for tone in tones if tone.kind == ACCENT}
    nuclear, edges = set(last_accents.values()), {END_TONE: BOUNDARY, INITIAL_TONE: INITIAL}
    return [edges.get(tone.kind, NUCLEAR if tone in nuclear else PRENUCLEAR) for tone in tones]


class Accents:
    """The tones of one recording that a study has `chosen`, measured as `annotate` measures them."""

    def __init__(self, speech: Speech, tier: Tier | None, tones: Sequence[Tone], chosen: str | None) -> None:
        self.speech, self.tier, self.chosen = speech, tier, chosen
        targets = find_targets(speech, tones, placed_targets(speech.reading.annotation)) if tones else []
        rows = tone_rows(speech, tones, targets) if tones else []
        self.tones = [
            PlacedTone(tone, row | {ROLE: role})
            for tone, row, role in zip(tones, rows, roles_of(speech, tones), strict=True)
            if role in _ROLES_OF_CHOICE[chosen or "all"]
        ]
        self._by_time = sorted(self.tones, key=lambda each: each.tone.time)
        self._by_syllable = sorted(self.tones, key=lambda each: each.tone.syllable)

    def at(self, start: float, end: float) -> list[PlacedTone]:
        """Return the tones whose points lie from `start` to `end`."""
        first, stop = (
            bisect_left(self._by_time, time, key=lambda each: each.tone.time)
            for time in (start - _SAME_POINT, end + _SAME_POINT)
        )
        return self._by_time[first:stop]

    def narrowed(self, tier: IntervalTier | PointTier | None) -> IntervalTier | PointTier | None:
        """Return the tokens' tier. If it is that of the tones, it has only the points of the chosen ones."""
        if not self.chosen or not isinstance(tier, PointTier) or tier != self.tier:
            return tier
        return replace(tier, points=tuple(own for own in tier.points if self.at(own.time, own.time)))

    def syllables_in(self, part: Interval) -> range:
        """Return the syllables that have the middle of their vowel in an interval."""
        vowels = self.speech.script.vowels
        return range(bisect_left(vowels, part.start), bisect_left(vowels, part.end))

    def on(self, syllables: range) -> list[PlacedTone]:
        first, stop = (
            bisect_left(self._by_syllable, index, key=lambda each: each.tone.syllable)
            for index in (syllables.start, syllables.stop)
        )
        return self._by_syllable[first:stop]
