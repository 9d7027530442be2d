"""Reading a study's recordings as `annotate` reads them, and giving each token its tones and its vowel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ..annotation.corpus import CHOICES
from ..annotation.recordings import tones_of
from ..annotation.speech import ACCENT, PitchRange, Speech
from ..core.errors import Pyf0Error
from ..core.options import Settings, pick
from ..core.tiers import PointTier, Tier, shown
from ..core.tone_tiers import intonation_tier, labelled_marks
from ..corpus.corrections import REJECTED
from ..corpus.job import Job
from ..corpus.readings import Reading
from ..corpus.record import Record
from ..corpus.runs import Run
from ..learn.transcription import TRANSCRIPTION_OPTIONS
from .accents import ROLE, TONES, Accents, PlacedTone
from .cutting import WHOLE_FILE, token_tier
from .study import Token
from .vowel_time import FROM_VOWEL, vowel_of


def _has_tone_marks(tier: Tier | None) -> bool:
    """Return whether a tier has accents or boundary tones, and not lexical tones or bare targets."""
    return tier is not None and any(set(shown(mark.label)) & set("*%") for mark in labelled_marks(tier))


class ToneReader:
    """Finds the tones of a study's recordings. `records` are the folders in which they may have been annotated."""

    def __init__(
        self, run: Run, speakers: Sequence[str] | None, records: Sequence[Record], settings: Settings
    ) -> None:
        self.run, self.speakers, self.settings = run, speakers, settings
        annotated = [own["progress"][CHOICES]["settings"] for own in records if CHOICES in own["progress"]]
        # The study's own `tier` and `labels` choose its tokens, which need not be the syllables.
        given = {
            option.name: settings[option.name]
            for option in TRANSCRIPTION_OPTIONS
            if option.name not in ("tier", "labels")
            and settings.get(option.name, option.default) != option.default
        }
        self.tier_settings = pick(TRANSCRIPTION_OPTIONS, {**(annotated[0] if annotated else {}), **given})
        self.is_needed = bool(
            settings[TONES.name] or settings[FROM_VOWEL.name] or ROLE in (settings["by"] or ())
        )

    @cached_property
    def _voices(self) -> dict[str, PitchRange]:
        """The range of each recording's speaker, if the speakers are known."""
        speaker_of = dict(zip((job.name for job in self.run.jobs), self.speakers or (), strict=False))
        tracks = defaultdict(list)
        for job in self.run.jobs:
            if job.name in speaker_of and job.name not in self.run.errors and not job.has_wrong_text:
                reading = Reading.of(self.run.stored_tables(job))
                if reading.summary["review"] != REJECTED:
                    tracks[speaker_of[job.name]].append(reading.contour.hz)
        ranges = {speaker: PitchRange.of(own) for speaker, own in tracks.items()}
        return {name: ranges[speaker] for name, speaker in speaker_of.items() if speaker in ranges}

    def _tier(self, reading: Reading) -> Tier | None:
        named, of_tokens = self.tier_settings["tones_tier"], token_tier(reading, self.settings)
        if not named and isinstance(of_tokens, PointTier) and _has_tone_marks(of_tokens):
            return of_tokens
        tier = intonation_tier(reading.annotation, named)
        return tier if named or _has_tone_marks(tier) else None

    def accents_of(self, job: Job, reading: Reading, notes: list[str]) -> Accents | None:
        """Return a recording's chosen tones. Unless the study needs them, what keeps them from it is only noted."""
        try:
            tier = self._tier(reading)
            if tier is None and not self.settings[FROM_VOWEL.name]:
                return None
            number = reading.annotation.tiers.index(tier) + 1 if tier else 0
            own = self.tier_settings | {"tones_tier": str(number) if tier else None}
            speech = Speech.of(reading, own, self._voices.get(job.name) if tier else None)
        except Pyf0Error as error:
            if self.is_needed:
                raise
            notes.append(f"{job.name}: {error}")
            return None
        tones = (tones_of(speech, own) or []) if tier else []
        return Accents(speech, tier, tones, self._choice(reading, tier))

    def _choice(self, reading: Reading, tier: Tier | None) -> str | None:
        """Return the tones that count. As tokens, those are the accents, unless labels or conditions sort them."""
        settings, by = self.settings, self.settings["by"] or ()
        if settings[TONES.name] or not isinstance(tier, PointTier) or token_tier(reading, settings) != tier:
            return settings[TONES.name]
        return None if settings["labels"] or {"label", ROLE} & set(by) else "accents"


def _tones_of_parts(
    token: Token, accents: Accents, are_points: bool, settings: Settings
) -> list[list[PlacedTone]]:
    if are_points and token.is_around_point:
        return [accents.at(token.parts[0].middle, token.parts[0].middle)]
    if are_points and settings["across"] == WHOLE_FILE:
        return [accents.at(part.start, part.end) for part in token.parts]
    return [accents.on(accents.syllables_in(part)) for part in token.parts]


def _role(tones: Sequence[PlacedTone]) -> str:
    """Return the role of a token's last accent, or else of its last tone."""
    telling = [each for each in tones if each.tone.kind == ACCENT] or tones
    return str(telling[-1].row[ROLE]) if telling else ""


def with_accents(tokens: Sequence[Token], accents: Accents | None, settings: Settings) -> list[Token]:
    """Give one recording's tokens their tones and vowels. If some tones are chosen, only their tokens remain."""
    if accents is None:
        return [] if settings[TONES.name] else [_with_role(token, (), settings) for token in tokens]
    speech, kept = accents.speech, []
    are_points = isinstance(accents.tier, PointTier) and token_tier(speech.reading, settings) == accents.tier
    for token in tokens:
        of_parts = _tones_of_parts(token, accents, are_points, settings)
        tones = [each for own in of_parts for each in own]
        if settings[TONES.name] and not tones:
            continue
        rows = tuple(tuple(each.row for each in own) for own in of_parts)
        token = _with_role(replace(token, tones=rows if accents.tier else ()), tones, settings)
        if are_points:
            token = replace(token, word=" ".join(each.row["word"] or each.row["syllable"] for each in tones))
        if settings[FROM_VOWEL.name]:
            held = [index for part in token.parts for index in accents.syllables_in(part)]
            if token.is_around_point:
                middle = token.parts[0].middle
                held = [
                    tones[0].tone.syllable
                    if are_points and tones
                    else speech.script.syllable_of(ACCENT, middle)
                ]
            token = replace(token, vowel=vowel_of(token, speech, held, tones, settings["around"]))
        kept.append(token)
    return kept


def _with_role(token: Token, tones: Sequence[PlacedTone], settings: Settings) -> Token:
    is_asked = ROLE in (settings["by"] or ())
    return replace(token, conditions=token.conditions | {ROLE: _role(tones)}) if is_asked else token
