"""Aligning a recording unasked, where it has a text and no labels, and the pronunciations are known."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.aligned import AlignedLabels
from ..core.errors import blaming
from ..core.findings import Finding
from ..core.options import Option, Settings
from ..core.tiers import Annotation
from ..core.unused import unused_notes
from ..formats.siblings import SOUND_SUFFIXES, annotation_beside
from ..segments.alignment.options import DICTIONARY, LETTERS, PRONUNCIATION_OPTIONS
from ..segments.languages import find_language
from .annotations import WithAligned
from .inputs import Recording, as_path, load
from .text_labels import are_only_text, kept_beside_aligned

ONLY_FOR_ALIGNING = (DICTIONARY, LETTERS)  # a language also serves to build syllables


def aligning_beyond(options: Sequence[Option]) -> list[Option]:
    """Return the aligner's options that are not among these."""
    names = {option.name for option in options}
    return [option for option in PRONUNCIATION_OPTIONS if option.name not in names]


def with_aligning(options: Sequence[Option]) -> list[Option]:
    return [*options, *aligning_beyond(options)]


def asks_to_align(settings: Settings) -> bool:
    return any(settings.get(option.name) for option in PRONUNCIATION_OPTIONS)


def nothing_aligned_notes(options: Sequence[Option], settings: Settings) -> list[str]:
    return unused_notes(options, settings, "where there are labels already, or no text to align")


def pronounced_by(settings: Settings) -> str:
    """Return what gave the pronunciations, in words for a methods section."""
    sources = [
        f'the {kind} "{Path(settings[option.name]).name}"'
        for option, kind in ((DICTIONARY, "dictionary"), (LETTERS, "table of letters"))
        if settings.get(option.name)
    ]
    language = find_language(settings["language"]) if settings.get("language") else None
    if language and language.codes[0] != "ipa":
        sources.append(f"the rules for {language.names[0]}")
    return " and ".join(sources) or "the IPA of the text"


def as_aligned(recording: Recording, aligned: AlignedLabels) -> Recording:
    utterance = recording.utterance
    return replace(
        recording, utterance=replace(utterance, aligned=aligned, notes=(aligned.note, *utterance.notes))
    )


def load_or_align(
    source: Any,
    textgrid: Any,
    pitch: Any,
    settings: Settings,
    for_aligning: Sequence[Option] = ONLY_FOR_ALIGNING,
) -> Recording:
    """Do as `load` does, but align a sound's text if it has no labels. Options `for_aligning` have no other use."""
    path = as_path(source)
    may_align = (
        asks_to_align(settings) and textgrid is None and path and path.suffix.lower() in SOUND_SUFFIXES
    )
    if path and may_align:
        beside = annotation_beside(path)

        def load_with(made: Annotation) -> Recording:
            return load(source, WithAligned([*kept_beside_aligned(beside), made]), pitch, settings)

        if (not beside or are_only_text(beside, settings)) and (
            aligned := load_aligned(path, path, settings, load_with)
        ):
            return aligned
    return noted(load(source, textgrid, pitch, settings), nothing_aligned_notes(for_aligning, settings))


def load_aligned(
    sound: Path, file: Path, settings: Settings, load_with: Callable[[Annotation], Recording]
) -> Recording | None:
    """Align the sound to the text beside `file`, and load it with those labels. Return None if there is no text."""
    from .aligning import align_recording, passages_beside

    notes: list[str] = []
    if not (passages := passages_beside(file, settings, notes)):
        return None
    with blaming(sound):
        made = align_recording(sound, passages, settings, notes)
    recording = as_aligned(load_with(made.labels()), AlignedLabels("unchecked", pronounced_by(settings)))
    return noted(recording, notes, made.findings())


def noted(recording: Recording, notes: Sequence[str], findings: Sequence[Finding] = ()) -> Recording:
    old = recording.utterance
    new = [note for note in notes if note not in old.notes]
    return replace(
        recording, utterance=replace(old, notes=(*old.notes, *new), findings=(*old.findings, *findings))
    )
