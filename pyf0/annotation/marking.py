"""Annotating one recording: the user's tones or else drafts, their targets, and the TextGrid that shows them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..core.errors import Pyf0Error
from ..core.labels import Row
from ..core.options import Settings
from ..core.spelling import spelt
from ..core.tiers import Annotation, Point, Tier
from ..core.tone_tiers import (
    DELETED,
    FOUND_TARGETS,
    TARGETS,
    TONES,
    drafts_name,
    free_name,
    mark_key,
    point_tier,
    without_found_targets,
)
from ..corpus.corrected_tones import CheckedTones, Drafts, Written
from ..corpus.corrections import ACCEPTED, EDITED, REJECTED, UNCHECKED
from ..corpus.readings import Reading
from ..segments.syllables import unused_building_note
from .measures import tone_rows
from .reading import Heard
from .recordings import drafted_tiers, known_syllables, tier_in, tones_of
from .speech import AUTOMATIC, USER, Speech, Tone
from .target import FOUND, MISSING, Target
from .targets import find_targets, target_tier

Drafter = Callable[[Speech], Drafts]
_BROUGHT = (
    "Automatic labels came with the TextGrids, from an earlier run of pyf0 [say how they were drafted]."
)
_UNUSED = "It now has your own tones, so your corrections of its drafts had no effect."


class Labelled(NamedTuple):
    """A recording with its tones. `grid` has its tiers, and `drafts` are set if pyf0 added the tier of tones.

    `known` has the syllables that a person has judged; None is all.
    """

    speech: Speech
    grid: Annotation
    tones: list[Tone]
    drafts: Drafts | None
    known: frozenset[int] | None
    tier: Tier | None = None


class Marked(NamedTuple):
    """All that annotating one recording gives."""

    labelled: Labelled
    grid: Annotation
    written: Written
    targets: list[Target]
    summary: Row

    @property
    def rows(self) -> list[Row]:
        """Each tone's measures. They are taken when asked for, since the editor has no use for them."""
        return tone_rows(self.labelled.speech, self.labelled.tones, self.targets)


def _adding(annotation: Annotation, tiers: Sequence[Tier]) -> Annotation:
    return replace(annotation, tiers=(*annotation.tiers, *tiers))


def drafter_of(draft: Callable[[Speech], list[Tone]] | None, lexical: str | None, method: str) -> Drafter:
    """Return a function that makes the tiers of these drafts. There is no `draft` for labels without lessons."""

    def drafter(speech: Speech) -> Drafts:
        if draft is None:
            raise Pyf0Error(
                f'It has no labels of yours on a tier "{lexical}", and they can only be learnt. '
                f"Give a folder of labelled recordings with {spelt('learn_from')}."
            )
        return Drafts(*drafted_tiers(speech, draft(speech), bool(lexical)), method)

    return drafter


def _has_own_tones(heard: Heard, grid: Annotation, settings: Settings) -> bool:
    """Return whether there is a tier to measure. The aligner's lexical tones are only the dictionary's."""
    is_aligners = settings["labels"] and heard.reading.summary.get("alignment") == UNCHECKED
    return tier_in(grid, settings, settings["labels"]) is not None and not is_aligners


def label_recording(
    heard: Heard,
    checked: CheckedTones,
    drafter: Drafter | None,
    settings: Settings,
    speech: Speech | None = None,
) -> Labelled:
    """Return a recording with the user's tones, else their corrected drafts, else new ones if there is a `drafter`.

    `speech` saves reading its syllables again.
    """
    lexical = settings["labels"]
    grid = checked.applied(without_found_targets(heard.reading.annotation))
    speech, drafts = speech or heard.speech(grid, settings), None
    if not _has_own_tones(heard, grid, settings):
        drafts = checked.drafts.get(lexical or "") or (drafter(speech) if drafter else None)
        if drafts is None:
            return Labelled(speech, grid, [], None, frozenset())
        name, repeating = free_name(grid, lexical or TONES), free_name(grid, drafts_name(lexical))
        drafts = Drafts(
            replace(drafts.labels, name=name), replace(drafts.automatic, name=repeating), drafts.method
        )
    labelled = replace(speech, reading=heard.reading_with(_adding(grid, drafts[:2] if drafts else ())))
    tones = tones_of(labelled, settings, lexical) or []
    known = known_syllables(labelled, tones, settings, lexical)
    tier = drafts.labels if drafts else tier_in(grid, settings, lexical)
    if checked.verdicts.get(lexical or "") == ACCEPTED:
        tones = [tone._replace(source=USER, confidence=None) for tone in tones]
        return Labelled(speech, _adding(grid, drafts[:1] if drafts else ()), tones, drafts, None, tier)
    return Labelled(speech, _adding(grid, drafts[:2] if drafts else ()), tones, drafts, known, tier)


def _target_tiers(grid: Annotation, targets: Sequence[Target], placed: Sequence[Point]) -> tuple[Tier, Tier]:
    """Return the tier of targets, and the one that repeats those that were found, even if they were deleted."""
    own = [point for point in placed if not point.label.startswith(DELETED)]
    deleted = [
        Point(time, label.removeprefix(DELETED)) for time, label in placed if label.startswith(DELETED)
    ]
    keys = set(map(mark_key, own))
    automatic = target_tier([target for target in targets if target.source != USER])
    found = [point for point in automatic.points if mark_key(point) not in keys]
    # A point of the user's stays even if no tone has a use for it now.
    shown = point_tier(free_name(grid, TARGETS), [*found, *own])
    found = [point for point in shown.points if mark_key(point) not in keys]
    return shown, point_tier(free_name(grid, FOUND_TARGETS), [*found, *deleted])


def _review(heard: Heard, checked: CheckedTones, scheme: str) -> str:
    is_edited = checked.has_edits(scheme)
    return REJECTED if heard.is_rejected else checked.verdicts.get(scheme, EDITED if is_edited else UNCHECKED)


def _summary(reading: Reading, labelled: Labelled, targets: Sequence[Target], notes: Sequence[str]) -> Row:
    confidences = [tone.confidence or 0 for tone in labelled.tones if tone.source == AUTOMATIC]
    is_drafted = bool(confidences) or (labelled.known is not None and not labelled.known)
    is_mixed = len(confidences) < len(labelled.tones) or bool(labelled.known)
    notes = [reading.summary.get("notes", ""), *notes]
    return (
        {
            "tones": f"partly {AUTOMATIC}" if is_drafted and is_mixed else AUTOMATIC if is_drafted else USER,
            "n_tones": len(labelled.tones),
            "n_automatic": len(confidences),
            "least_confidence": min(confidences, default=None),
            "n_doubtful_targets": sum(target.state != FOUND and target.source != USER for target in targets),
            "n_placed_targets": sum(target.source == USER and target.state != MISSING for target in targets),
        }
        | reading.summary
        | {"notes": " ".join(dict.fromkeys(filter(None, notes)))}
        | {
            "drafted_by": labelled.drafts.method
            if labelled.drafts
            else _BROUGHT * (labelled.known is not None)
        }
    )


def mark_recording(
    heard: Heard, checked: CheckedTones, drafter: Drafter, settings: Settings, speech: Speech | None = None
) -> Marked:
    """Find a recording's tones and targets. `speech` saves reading its syllables again."""
    reading, scheme = heard.reading, settings["labels"] or ""
    labelled = label_recording(heard, checked, drafter, settings, speech)
    speech, grid, tones = labelled.speech, labelled.grid, labelled.tones
    placed = checked.all_placed(reading.annotation)
    targets = [] if scheme else find_targets(speech, tones, placed)
    of_targets = () if scheme else _target_tiers(grid, targets, placed)
    inputs = without_found_targets(reading.annotation)
    further = checked.applied(inputs).tiers[len(inputs.tiers) :]
    written = Written(scheme, inputs, further, labelled.drafts, of_targets, reading.contour)
    # The language also chooses the drafts' labels, so it is never given in vain.
    idle = unused_building_note(settings).strip()
    notes = [
        unused_building_note({**settings, "language": None}).strip() if note == idle else note
        for note in speech.script.notes
    ]
    notes += [_UNUSED] if scheme in checked.drafts and not labelled.drafts else []
    if labelled.drafts and (name := labelled.drafts.labels.name) != (scheme or TONES):
        notes.append(f'The automatic labels are on tier "{name}", since it has a tier "{scheme or TONES}".')
    summary = _summary(reading, labelled, targets, notes) | {
        "review": _review(heard, checked, scheme),
        "fit_review": reading.summary.get("review"),
    }
    times = [target.time for target in targets if target.time is not None]
    grid = _adding(grid, of_targets).covering(min(times, default=grid.start), max(times, default=grid.end))
    return Marked(labelled, grid, written, targets, summary)
