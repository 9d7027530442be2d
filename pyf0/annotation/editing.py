"""One recording's tones and targets while a person checks them. Each edit makes a new ToneWork."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.options import Settings, resolve
from ..core.tiers import Point, Tier
from ..core.tone_tiers import (
    DELETED,
    added_tier,
    drafted_lexical_name,
    drafts_name,
    mark_key,
    placed_targets,
    with_checked_drafts,
    without_found_targets,
)
from ..core.utterance import Utterance
from ..corpus.corrected_tones import CheckedTones, Drafts
from ..corpus.readings import reading_of
from .marking import Drafter, Marked, drafter_of, mark_recording
from .options import ANNOTATE_OPTIONS
from .placed_targets import SAME_TARGET
from .reading import Heard, with_syllables
from .recordings import tier_in, tones_drafted_in
from .schemes import time_of
from .speech import END_TONE, EVEN_CHANCE, INITIAL_TONE, PitchRange, Speech, Tone
from .target import Target
from .targets import find_targets
from .tier_edits import with_label, with_tone
from .tone_marks import labels_on_offer, likeliest_inventory


def same_drafts(drafts: Drafts | None, settings: Settings) -> Drafter:
    """Return a drafter that gives what was drafted before, so that nothing has to be learnt again."""
    lexical = settings["labels"]

    def draft(speech: Speech) -> list[Tone]:
        return tones_drafted_in(speech, drafts and drafts.automatic, settings, lexical) or []

    return drafter_of(draft, lexical, drafts.method if drafts else "")


@dataclass(frozen=True, eq=False)
class ToneWork:
    """`marked` follows from the rest. `offered` has the labels to choose from, by kind of tone."""

    heard: Heard
    checked: CheckedTones
    settings: Settings
    marked: Marked
    offered: dict[str, list[str]]
    is_edited: bool = False

    @classmethod
    def of(
        cls,
        heard: Heard,
        checked: CheckedTones,
        drafts: Drafts | None,
        settings: Settings,
        learnt: Sequence[str] = (),
    ) -> ToneWork:
        """`learnt` are the labels of the user's own scheme, if it is known."""
        marked = mark_recording(heard, checked, same_drafts(drafts, settings), settings)
        return cls(heard, checked, settings, marked, labels_on_offer(settings, learnt, marked.labelled.tones))

    @classmethod
    def in_tiers(cls, utterance: Utterance) -> ToneWork | None:
        """Return the work on a recording in memory, or None if its tiers have no tones."""
        annotation = utterance.whole_annotation or utterance.annotation
        lexical = annotation and drafted_lexical_name(annotation)
        settings = resolve(ANNOTATE_OPTIONS, {"labels": lexical or None})
        if not annotation or not (tier := tier_in(annotation, settings, lexical or None)):
            return None
        if not lexical:
            settings = {**settings, "inventory": likeliest_inventory(tier)}
        annotation, _ = with_syllables(utterance, settings)
        # What was done to the targets earlier counts as done here, so that it can be taken back.
        plain = without_found_targets(annotation)
        checked = CheckedTones(placed=tuple(placed_targets(annotation)) if plain != annotation else ())
        return cls.of(Heard(reading_of(utterance, plain, settings["octave_repair"])), checked, None, settings)

    @property
    def speech(self) -> Speech:
        return self.marked.labelled.speech

    @property
    def tones(self) -> list[Tone]:
        return self.marked.labelled.tones

    @property
    def targets(self) -> list[Target]:
        return self.marked.targets

    @property
    def tier(self) -> Tier:
        """The tier of tones: points or, for lexical tones and some users' own, intervals."""
        assert self.marked.labelled.tier is not None
        return self.marked.labelled.tier

    @property
    def verdict(self) -> str:
        """Accepted, rejected or empty."""
        return self.checked.verdicts.get(self.marked.written.scheme, "")

    @property
    def doubts(self) -> list[tuple[int | None, int | None]]:
        """The automatic tones as (index, None) and the doubtful targets as (None, index), the least sure first."""
        chances: dict[tuple[int | None, int | None], float] = {
            (at, None): tone.confidence or 0 for at, tone in enumerate(self.tones) if tone.is_automatic
        }
        places = {own.time: at for at, own in enumerate(self.targets) if own.is_automatic and own.is_doubtful}
        chances |= {(None, at): EVEN_CHANCE for at in places.values()}
        return sorted(chances, key=chances.__getitem__)

    def _bearer(self, kind: str, syllable: int) -> int:
        """Return the syllable that would bear a tone added here. An end tone goes to the end of its word."""
        return (
            self.speech.script.syllable_of(kind, time_of(self.speech, kind, syllable))
            if kind == END_TONE
            else syllable
        )

    def free_kinds(self, syllable: int) -> list[str]:
        """Return the kinds of tone that can be added on a syllable. An initial tone starts a word."""
        starts_word = syllable == 0 or self.speech.syllables[syllable - 1].ends_word
        kinds = [
            kind for kind, labels in self.offered.items() if labels and (starts_word or kind != INITIAL_TONE)
        ]
        return [kind for kind in kinds if self.index_of(kind, self._bearer(kind, syllable)) is None]

    def _speech_for(self, heard: Heard) -> Speech | None:
        """Return the speech as far as an edit leaves it. Lexical labels may lie on a tier that it was read from."""
        if self.settings["labels"]:
            return None
        if heard is self.heard:
            return self.speech
        voice = heard.voice or PitchRange.of([heard.reading.contour.hz])
        reading = replace(heard.reading, annotation=self.speech.reading.annotation)
        return replace(self.speech, reading=reading, voice=voice)

    def _marked_again(self, heard: Heard, checked: CheckedTones) -> ToneWork:
        drafter = same_drafts(self.marked.written.drafts, self.settings)
        marked = mark_recording(heard, checked, drafter, self.settings, self._speech_for(heard))
        return replace(self, heard=heard, checked=checked, marked=marked, is_edited=True)

    def with_track(self, track: Contour) -> ToneWork:
        """Return the same tones with their targets on a corrected F0."""
        reading = self.heard.reading.with_track(track, self.settings["octave_repair"])
        return self._marked_again(self.heard._replace(reading=reading), self.checked)

    def with_verdict(self, verdict: str) -> ToneWork:
        checked = self.checked.after(self.marked.written, self.marked.grid, verdict)
        return self._marked_again(self.heard, replace(checked, placed=self.checked.placed))

    def _with_tier(self, tier: Tier, kind: str, syllable: int) -> ToneWork:
        """Return the work with this tier of tones, in which a person has judged one kind on one syllable."""
        grid, written, lexical = self.marked.grid, self.marked.written, self.settings["labels"]
        new = {self.tier: tier}
        if (
            automatic := written.drafts.automatic
            if written.drafts
            else added_tier(grid, drafts_name(lexical))
        ):
            drafts = tones_drafted_in(self.speech, automatic, self.settings, lexical) or ()
            times = {draft.time for draft in drafts if (draft.kind, draft.syllable) == (kind, syllable)}
            new[automatic] = with_checked_drafts(automatic, times)
            if written.drafts:
                written = written._replace(drafts=written.drafts._replace(automatic=new[automatic]))
        grid = replace(grid, tiers=tuple(new.get(own, own) for own in grid.tiers))
        checked = replace(self.checked.after(written, grid), placed=self.checked.placed)
        return self._marked_again(self.heard, checked)

    def relabelled(self, index: int, label: str) -> ToneWork:
        """Give a tone this label as the user's. Its own label confirms it, and "" deletes it."""
        tone = self.tones[index]
        tier = self.tier if label == tone.label else with_label(self.tier, self.speech, tone, label)
        return self._with_tier(tier, tone.kind, tone.syllable)

    def added(self, kind: str, syllable: int, label: str) -> tuple[ToneWork, int]:
        """Add a tone of one of the syllable's `free_kinds`, and return its index too."""
        syllable = self._bearer(kind, syllable)
        tone = Tone(kind, time_of(self.speech, kind, syllable), label, syllable)
        work = self._with_tier(with_tone(self.tier, self.speech, tone), kind, syllable)
        if (index := work.index_of(kind, syllable, label)) is None:
            raise Pyf0Error(
                f'There is no room for it on tier "{self.tier.name}". Add it in Praat\'s own editor.'
            )
        return work, index

    def index_of(self, kind: str, syllable: int, label: str | None = None) -> int | None:
        """Return a syllable's first tone of this kind, and with this label if one is given."""
        own = (at for at, tone in enumerate(self.tones) if (tone.kind, tone.syllable) == (kind, syllable))
        return next((at for at in own if label in (None, self.tones[at].label)), None)

    def _found(self, index: int) -> Target | None:
        """Return what pyf0 finds for a target. The user's further points come after all of these."""
        found = find_targets(self.speech, self.tones)
        return found[index] if index < len(found) and found[index].time is not None else None

    def _without_changes(self, index: int, found: Target | None) -> list[Point]:
        """Return the user's points without those that bear on this target."""
        target, placed = self.targets[index], list(self.checked.placed)
        if found and found.time is not None:
            gone = DELETED + found.letter
            placed = [own for own in placed if own.label != gone or abs(own.time - found.time) > SAME_TARGET]
        if target.is_automatic or target.time is None:
            return placed
        others = [own for own in placed if mark_key(own) != mark_key(Point(target.time, target.letter))]
        # One that the input's tiers have can only be cancelled.
        return others if others != placed else [*placed, Point(target.time, DELETED + target.letter)]

    def _with_placed(self, placed: Sequence[Point]) -> ToneWork:
        return self._marked_again(self.heard, replace(self.checked, placed=tuple(sorted(placed))))

    def target_given_back(self, index: int) -> ToneWork:
        return self._with_placed(self._without_changes(index, self._found(index)))

    def target_placed(self, index: int, time: float | None) -> ToneWork:
        """Put a target at this time as the user's. Its own time confirms it, and None removes it."""
        target, found = self.targets[index], self._found(index)
        placed = self._without_changes(index, found)
        if found and found.time is not None and found.time != time:
            placed.append(Point(found.time, DELETED + found.letter))
        if time is None:
            return self._with_placed(placed)
        work = self._with_placed([*placed, Point(time, target.letter)])
        if not any((own.time, own.tone) == (time, target.tone) for own in work.targets):
            raise Pyf0Error(f"That is too far away for this {target.letter}. Click nearer to its tone.")
        return work
