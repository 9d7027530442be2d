"""One recording's tones and targets while a person checks them. Each edit makes a new ToneWork."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.options import Settings
from ..core.tiers import Point, Tier
from ..core.tone_tiers import DELETED, added_tier, drafts_name, mark_key, with_checked_drafts
from ..corpus.corrected_tones import CheckedTones, Drafts
from .marking import Drafter, Marked, drafter_of, mark_recording
from .placed_targets import SAME_TARGET
from .reading import Heard
from .recordings import tones_drafted_in
from .schemes import time_of
from .speech import AUTOMATIC, Speech, Tone
from .target import Target
from .targets import find_targets
from .tier_edits import with_label, with_tone
from .tone_marks import labels_on_offer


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

    def _marked_again(self, heard: Heard, checked: CheckedTones) -> ToneWork:
        drafter = same_drafts(self.marked.written.drafts, self.settings)
        marked = mark_recording(heard, checked, drafter, self.settings)
        return replace(self, heard=heard, checked=checked, marked=marked)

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
        new = {id(self.tier): tier}
        if (
            automatic := written.drafts.automatic
            if written.drafts
            else added_tier(grid, drafts_name(lexical))
        ):
            drafts = tones_drafted_in(self.speech, automatic, self.settings, lexical) or ()
            times = {draft.time for draft in drafts if (draft.kind, draft.syllable) == (kind, syllable)}
            new[id(automatic)] = with_checked_drafts(automatic, times)
            if written.drafts:
                written = written._replace(drafts=written.drafts._replace(automatic=new[id(automatic)]))
        grid = replace(grid, tiers=tuple(new.get(id(own), own) for own in grid.tiers))
        checked = replace(self.checked.after(written, grid), placed=self.checked.placed)
        return self._marked_again(self.heard, checked)

    def relabelled(self, index: int, label: str) -> ToneWork:
        """Give a tone this label as the user's. Its own label confirms it, and "" deletes it."""
        tone = self.tones[index]
        tier = self.tier if label == tone.label else with_label(self.tier, self.speech, tone, label)
        return self._with_tier(tier, tone.kind, tone.syllable)

    def added(self, kind: str, syllable: int, label: str) -> tuple[ToneWork, int]:
        """Add a tone, and return its index too. An end tone goes to the end of the syllable's word."""
        syllable = self.speech.script.syllable_of(kind, time_of(self.speech, kind, syllable))
        if self._index_of(kind, syllable) is not None:
            raise Pyf0Error("There is such a tone here already. Click it to change it.")
        tone = Tone(kind, time_of(self.speech, kind, syllable), label, syllable)
        work = self._with_tier(with_tone(self.tier, self.speech, tone), kind, syllable)
        if (index := work._index_of(kind, syllable)) is None:
            raise Pyf0Error(
                f'There is no room for it on tier "{self.tier.name}". Add it in Praat\'s own editor.'
            )
        return work, index

    def _index_of(self, kind: str, syllable: int) -> int | None:
        found = (at for at, tone in enumerate(self.tones) if (tone.kind, tone.syllable) == (kind, syllable))
        return next(found, None)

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
        if target.source == AUTOMATIC or target.time is None:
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
