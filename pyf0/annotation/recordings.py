"""The tones of one recording, with who gave each, from its tiers."""

from __future__ import annotations

from collections import Counter

from ..core.options import Settings
from ..core.tiers import Annotation, Interval, IntervalTier, Point, PointTier, Tier, shown
from ..core.tone_tiers import (
    added_tier,
    checked_drafts,
    draft_point,
    drafts_name,
    intonation_tier,
    lexical_tier,
    placed_targets,
    point_tier,
    read_drafts,
)
from ..learn.examples import syllable_labels
from ..learn.tones import split_tones
from .speech import AUTOMATIC, LEXICAL, USER, Speech, Tone

__all__ = ["drafted_tiers", "known_syllables", "placed_targets", "tier_in", "tones_drafted_in", "tones_of"]


def tier_in(annotation: Annotation, settings: Settings, lexical: str | None = None) -> Tier | None:
    """Return the tier of intonation, or that of `lexical` labels, if the recording has one."""
    if lexical:
        return lexical_tier(annotation, lexical)
    return intonation_tier(annotation, settings.get("tones_tier"))


def _read(speech: Speech, tier: Tier, settings: Settings, lexical: str | None) -> list[Tone]:
    if not lexical:
        return speech.tones_from(split_tones(tier, settings["pauses"]))
    alone = Annotation((tier,), 0, 0)
    syllables = speech.script.syllables
    labels = syllable_labels(alone, syllables, [tier.name])
    return [Tone(LEXICAL, syllables[i].middle, label, i) for i, (label,) in enumerate(labels) if label]


def _drafts(speech: Speech, settings: Settings, lexical: str | None) -> list[Tone] | None:
    """Return the drafts. Those that a person has judged count as theirs."""
    automatic = added_tier(speech.reading.annotation, drafts_name(lexical))
    drafts, checked = tones_drafted_in(speech, automatic, settings, lexical), checked_drafts(automatic)
    return drafts and [draft._replace(source=USER) if draft.time in checked else draft for draft in drafts]


def tones_drafted_in(
    speech: Speech, automatic: Tier | None, settings: Settings, lexical: str | None
) -> list[Tone] | None:
    """Return the tones that a tier of drafts repeats, or None if it is no such tier."""
    drafts = read_drafts(automatic)
    if drafts is None:
        return None
    if lexical:
        return [
            Tone(
                LEXICAL, time, shown(label), speech.script.syllable_of("accent", time), AUTOMATIC, confidence
            )
            for (time, label), confidence in drafts
        ]
    confidences = {point.time: confidence for point, confidence in drafts}
    tones = _read(speech, PointTier("", tuple(point for point, _ in drafts)), settings, None)
    return [tone._replace(source=AUTOMATIC, confidence=confidences[tone.time]) for tone in tones]


def _key(tone: Tone) -> tuple[int, str]:
    return tone.syllable, tone.label


def tones_of(speech: Speech, settings: Settings, lexical: str | None = None) -> list[Tone] | None:
    """Return the tones of the recording's tier, or None if it has none. `lexical` names a tier of syllables' labels.

    A tone is automatic as long as its syllable has an unchecked draft with the same label.
    """
    tier = tier_in(speech.reading.annotation, settings, lexical)
    if tier is None:
        return None
    drafts = _drafts(speech, settings, lexical) or ()
    confidences = {_key(draft): draft.confidence for draft in drafts if draft.source == AUTOMATIC}
    return [
        tone._replace(source=AUTOMATIC, confidence=confidences[_key(tone)])
        if _key(tone) in confidences
        else tone
        for tone in _read(speech, tier, settings, lexical)
    ]


def known_syllables(
    speech: Speech, tones: list[Tone], settings: Settings, lexical: str | None = None
) -> frozenset[int] | None:
    """Return the syllables where the user confirmed, changed, added or deleted a tone, or None if all are theirs."""
    drafts = _drafts(speech, settings, lexical)
    if drafts is None:
        return None
    before, now = Counter(map(_key, drafts)), Counter(map(_key, tones))
    checked = (draft.syllable for draft in drafts if draft.source == USER)
    return frozenset(syllable for syllable, _ in (before - now) + (now - before)).union(checked)


def drafted_tiers(speech: Speech, drafts: list[Tone], is_lexical: bool) -> tuple[Tier, PointTier]:
    """Return the tier of these drafts, and the one that repeats them with their confidence. Neither has a name."""
    repeated = point_tier("", (draft_point(tone.time, tone.label, tone.confidence or 0) for tone in drafts))
    if not is_lexical:
        return point_tier("", (Point(tone.time, tone.label) for tone in drafts)), repeated
    labels = {tone.syllable: tone.label for tone in drafts}
    parts = (Interval(each.start, each.end, labels.get(i, "")) for i, each in enumerate(speech.syllables))
    return IntervalTier("", tuple(parts)), repeated
