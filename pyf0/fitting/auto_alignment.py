"""Aligning a recording unasked, where it has a text and no labels, and the pronunciations are known."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.aligned import AlignedLabels
from ..core.errors import blaming
from ..core.findings import Finding
from ..core.options import Option, Settings
from ..core.unused import unused_notes
from ..formats.siblings import SOUND_SUFFIXES, annotation_beside, siblings_of, with_suffixes
from ..segments.alignment.options import DICTIONARY, LETTERS, PRONUNCIATION_OPTIONS
from ..segments.languages import find_language
from .inputs import Recording, as_path, load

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
    if path and may_align and not annotation_beside(path):
        from ..formats.texts import SUBTITLE_SUFFIXES
        from .aligning import align_recording, plain_texts_among, read_passages

        files = siblings_of(path)
        if texts := [*plain_texts_among(files), *with_suffixes(files, SUBTITLE_SUFFIXES)]:
            notes: list[str] = []
            passages = read_passages(texts[0], settings, notes, path.stem)
            with blaming(path):
                made = align_recording(path, passages, settings, notes)
            recording = load(source, made.labels(), pitch, settings)
            recording = as_aligned(recording, AlignedLabels("unchecked", pronounced_by(settings)))
            return _noted(recording, notes, made.findings())
    return _noted(load(source, textgrid, pitch, settings), nothing_aligned_notes(for_aligning, settings))


def _noted(recording: Recording, notes: Sequence[str], findings: Sequence[Finding] = ()) -> Recording:
    old = recording.utterance
    new = [note for note in notes if note not in old.notes]
    return replace(
        recording, utterance=replace(old, notes=(*old.notes, *new), findings=(*old.findings, *findings))
    )
