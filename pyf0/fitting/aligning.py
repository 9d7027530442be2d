"""Aligning one recording: from a sound and its text to tiers, and what is in doubt about them."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple
from unicodedata import normalize

from ..core.aligned import WRONG_TEXT
from ..core.errors import Pyf0Error, blaming
from ..core.findings import Finding, Span, found, joined_spans
from ..core.labels import Row
from ..core.lists import first_few
from ..core.options import Option, Settings
from ..core.tiers import Annotation, Tier
from ..formats.files import read_text
from ..formats.labels import aligner_of, holds_labels, is_whispers
from ..formats.siblings import annotation_among, holds_all_tiers, siblings_of, with_suffixes
from ..formats.texts import (
    PLAIN_SUFFIXES,
    SUBTITLE_SUFFIXES,
    Passage,
    parse_subtitles,
    passages_in,
    run_together,
)
from ..segments.alignment.options import PRONUNCIATION_OPTIONS
from ..segments.alignment.pronunciations import Lexicon
from ..segments.alignment.transcript import Word
from ..segments.alignment.written_words import is_noise
from .inputs import as_path, read_annotation, read_mono
from .text_labels import are_only_text

if TYPE_CHECKING:
    from ..praat.mono import Mono
    from ..segments.alignment.aligner import Utterance
    from ..segments.alignment.search import AlignedWord, Alignment

TEXT_TIERS = Option(
    "text_tiers", list, None, "the tiers that hold what was said, one for each speaker; found by default"
)
ALIGNING_OPTIONS = (*PRONUNCIATION_OPTIONS, TEXT_TIERS)

_MARGIN = 0.25  # s; by which an utterance may reach beyond its marked times, into a pause
_ROUNDING = 0.001  # s; of joined spans


class Spoken(NamedTuple):
    """A passage whose words have been looked up."""

    words: Sequence[Word]
    span: Span | None
    speaker: str


def is_plain_text(path: Path) -> bool:
    return path.suffix.lower() in PLAIN_SUFFIXES and not holds_labels(path) and not holds_all_tiers(path)


def plain_texts_among(files: Sequence[Path]) -> list[Path]:
    return sorted(filter(is_plain_text, files), key=lambda path: path.suffix.lower() != ".txt")


def read_passages(path: Path, settings: Settings, notes: list[str], stem: str = "") -> list[Passage]:
    """Return what was said, from a plain text, subtitles or any file of labels."""
    encoding = settings.get("encoding")
    with blaming(path):
        if path.suffix.lower() in SUBTITLE_SUFFIXES:
            return run_together(parse_subtitles(read_text(path, encoding, notes)))
        if is_plain_text(path):
            return [Passage(read_text(path, encoding, notes) if path.stat().st_size else "")]
        # What Whisper's times lack matters only where they serve as labels.
        annotation = read_annotation(path, [] if is_whispers(path) else notes, encoding, stem)
        passages = passages_in(annotation, settings.get(TEXT_TIERS.name))
        return run_together(passages) if aligner_of(path) else passages


def passages_beside(sound: Path, settings: Settings, notes: list[str]) -> list[Passage]:
    """Return what the utterances, plain text or subtitles beside the sound's file say, if there are any."""
    files = siblings_of(sound)
    labels = annotation_among(files, sound)
    timed = labels if are_only_text(labels, settings) else []
    by_hand = [path for path in timed if not is_whispers(path)]
    texts = [*by_hand, *plain_texts_among(files), *with_suffixes(files, SUBTITLE_SUFFIXES), *timed]
    return read_passages(texts[0], settings, notes, sound.stem) if texts else []


def looked_up(passages: Sequence[Passage], lexicon: Lexicon) -> list[Spoken]:
    """Return the passages that have words, with their pronunciations."""
    spoken = [
        Spoken(lexicon.words(normalize("NFC", text)), span, speaker) for text, span, speaker in passages
    ]
    words = [word for part in spoken for word in part.words]
    if not words:
        raise Pyf0Error("The text is empty. Write down what was said.")
    if not any(word.pronunciations for word in words):
        raise Pyf0Error(
            f"No word of the text has a pronunciation: {first_few([word.text for word in words])}. "
            "Check the language, or add them to the dictionary."
        )
    return [part for part in spoken if part.words]


def read_speech(source: Any, settings: Settings, notes: list[str]) -> Mono:
    """Return the sound that is to be aligned."""
    sound = read_mono(source, settings.get("channel"), notes)
    if sound.overview.highs.max() == sound.overview.lows.min():
        with blaming(as_path(source) or ""):
            raise Pyf0Error("The sound is silent. Check the recording and its channel.")
    return sound


def _with_margin(span: Span, speech: Sequence[Span]) -> Span:
    """Widen a span into the pauses around it, at most half way to anyone's `speech`, which is in order."""
    start, end = span
    place = bisect_right(speech, ((start + end) / 2, math.inf)) - 1
    before = speech[place - 1][1] if place > 0 else -math.inf
    after = speech[place + 1][0] if place + 1 < len(speech) else math.inf
    if start - speech[place][0] < _ROUNDING:
        start = max(start - _MARGIN, (before + start) / 2)
    if speech[place][1] - end < _ROUNDING:
        end = min(end + _MARGIN, (end + after) / 2)
    return start, end


def utterances_of(sound: Mono, spoken: Sequence[Spoken], speaker: str = "") -> list[Utterance]:
    """Return what the aligner needs for each passage. `speaker` is that of the whole recording."""
    from ..segments.alignment.aligner import Utterance
    from ..segments.alignment.features import features_of

    for part in spoken:
        if part.span and (part.span[0] >= sound.xmax or part.span[1] <= sound.xmin):
            raise Pyf0Error(
                f"The text has an utterance at {part.span[0]:.2f} s, and the sound runs from {sound.xmin:.2f} to "
                f"{sound.xmax:.2f} s. Give ones that belong together."
            )
    features, speech = features_of(sound), joined_spans(part.span for part in spoken if part.span)
    return [
        Utterance(features, words, voice or speaker, span and _with_margin(span, speech))
        for words, span, voice in spoken
    ]


class Aligned(NamedTuple):
    """A recording's passages, each with its alignment."""

    spoken: Sequence[Spoken]
    alignments: Sequence[Alignment]
    start: float
    end: float

    @property
    def words(self) -> list[AlignedWord]:
        return [word for alignment in self.alignments for word in alignment.words]

    @property
    def confidence(self) -> float:
        return round(fmean(word.confidence for word in self.words), 3)

    def labels(self) -> Annotation:
        """Return the tiers. Those of several speakers are named like "A - words"."""
        from ..segments.alignment.tiers import tiers_of

        speakers = dict.fromkeys(part.speaker for part in self.spoken)
        tiers: list[Tier] = []
        for speaker in speakers:
            own = [
                one for part, one in zip(self.spoken, self.alignments, strict=True) if part.speaker == speaker
            ]
            prefix = f"{speaker or 'unknown'} - " if len(speakers) > 1 else ""
            tiers += [
                replace(tier, name=prefix + tier.name) for tier in tiers_of(own, self.start, self.end).tiers
            ]
        return Annotation(tuple(tiers), self.start, self.end)

    def findings(self) -> list[Finding]:
        wrong = [one for one in self.alignments if one.wrong_text]
        if 2 * sum(len(one.words) for one in wrong) > len(self.words):
            return [
                Finding(WRONG_TEXT, "The text does not seem to be what was said. Listen, and correct it.")
            ]
        unread = [(word.edges[0], word.edges[-1]) for word in self.words if not word.is_read]
        unknown = dict.fromkeys(
            w.text for part in self.spoken for w in part.words if not (w.pronunciations or is_noise(w.text))
        )
        lacking = f"These have no pronunciation, and so no phones: {first_few(list(unknown))}."
        return [
            *found("wrong_utterance", "The text does not fit from {times}.", (one.span for one in wrong)),
            *found("unread_words", "Words of the text were not heard, from {times}.", unread, gap=0.5),
            *[Finding("unknown_words", lacking)] * bool(unknown),
        ]

    def word_rows(self) -> list[Row]:
        has_voices = len({part.speaker for part in self.spoken}) > 1
        return [
            ({"voice": part.speaker} if has_voices else {})
            | {
                "word": word.text,
                "start": round(word.edges[0], 4),
                "end": round(word.edges[-1], 4),
                "confidence": round(word.confidence, 3),
                "phones": " ".join(word.pronunciation.phones) if word.pronunciation else "",
                "flag": "unread" if not word.is_read else "" if word.pronunciation else "unknown",
            }
            for part, alignment in zip(self.spoken, self.alignments, strict=True)
            for word in alignment.words
        ]

    def heading(self, name: str) -> str:
        return f"{name}: {len(self.words)} word(s), with a mean confidence of {self.confidence:.2f}."


def align_recording(
    source: Any, text: str | Sequence[Passage], settings: Settings, notes: list[str]
) -> Aligned:
    """Align a text to a sound, with models that are adapted to that sound alone."""
    from ..segments.alignment.aligner import align_together

    spoken = looked_up([Passage(text)] if isinstance(text, str) else text, Lexicon.of(settings))
    sound = read_speech(source, settings, notes)
    aligned = Aligned(spoken, align_together(utterances_of(sound, spoken)), sound.xmin, sound.xmax)
    notes += [finding.note for finding in aligned.findings()]
    return aligned
