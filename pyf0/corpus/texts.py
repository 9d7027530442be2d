"""Finding each recording's text: in the table of conditions, in a list of sentences, or beside the sound."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..core.errors import Pyf0Error, blaming, describe, warn
from ..core.options import Settings
from ..core.spelling import spelt
from ..core.tiers import fold
from ..fitting.aligning import TEXT_TIERS, plain_texts_among, read_passages
from ..formats.siblings import annotation_among, siblings_of, with_suffixes
from ..formats.texts import SUBTITLE_SUFFIXES, Passage, item_key, read_sentences
from ..segments.alignment.options import SENTENCES
from .job import Job
from .own_files import OwnFiles

_PART = re.compile(r"[^_\-. ]+")  # of a file's name


class Text(NamedTuple):
    """What was said in a recording, and the file that says so. With a `fault` it could not be read."""

    source: str
    passages: Sequence[Passage] = ()
    notes: Sequence[str] = ()
    fault: str = ""


def _condition(job: Job, name: str) -> str:
    return next((level for own, level in job.conditions.items() if fold(own) == name), "")


def tells_text(conditions: Mapping[str, str]) -> bool:
    """Return whether a recording's conditions give its text, or its item in a list."""
    return any(fold(name) in ("text", "item") for name in conditions)


def _listed_parts(name: str, sentences: dict[str, str]) -> list[str]:
    """Return the items that are in a name. Those that span the most of its parts win: ma_tone3 over ma."""
    if item_key(name) in sentences:
        return [item_key(name)]
    parts = list(_PART.finditer(name))
    for count in range(len(parts), 0, -1):
        runs = zip(parts, parts[count - 1 :], strict=False)
        keys = {item_key(name[first.start() : last.end()]) for first, last in runs}
        if items := sorted(keys & set(sentences)):
            return items
    return []


def _listed_sentence(job: Job, sentences: dict[str, str]) -> str:
    """Return the sentence of the recording's item, which is a condition, its name or a part of its name."""
    item = item_key(_condition(job, "item"))
    if item in sentences:
        return sentences[item]
    items = _listed_parts(job.source.stem, sentences)
    if item:  # the list may tell the forms of an item apart, as ma_tone3 does for ma
        items = [each for each in items if item in _PART.findall(each)]
    if len(items) != 1:
        problem = (
            f"Its item could be {' or '.join(items)}" if items else "The list of sentences lacks its item"
        )
        example = spelt("condition_pattern", "{speaker}_{item}")
        raise Pyf0Error(
            f"{problem}. Check the list, or say which part of the name is the item, as {example}."
        )
    return sentences[items[0]]


def _letters(passages: Sequence[Passage]) -> str:
    return re.sub(r"\W", "", fold("".join(passage.text for passage in passages)))


def _text_in_files(job: Job, settings: Settings, own: OwnFiles) -> Text | None:
    """Return the plain text, unless it only repeats one with times, as Whisper's does."""

    def read(path: Path) -> Text:
        notes: list[str] = []
        return Text(str(path.absolute()), read_passages(path, settings, notes, job.source.stem), notes)

    files = [path for path in siblings_of(job.recording) if not own.is_result(path)]
    labels = list(job.labels) if job.are_labels_named else annotation_among(files, job.recording)
    if labels and (settings.get(TEXT_TIERS.name) or job.are_labels_named):
        return read(labels[0])
    by_hand = [path for path in labels if path.suffix.lower() != ".json"]
    timed = [*by_hand, *with_suffixes(files, SUBTITLE_SUFFIXES), *labels]
    plain = plain_texts_among(files)
    if not plain:
        return read(timed[0]) if timed else None
    text = read(plain[0])
    for path in timed:
        with suppress(Pyf0Error):
            with_times = read(path)
            is_by_utterance = any(len(passage.text.split()) > 1 for passage in with_times.passages)
            if is_by_utterance and _letters(with_times.passages) == _letters(text.passages):
                return with_times
    return text


def find_texts(jobs: Sequence[Job], settings: Settings) -> dict[str, Text]:
    """Return the texts by the jobs' names, for those that have one. The jobs must have their conditions."""
    listed, notes, own = settings.get(SENTENCES.name), list[str](), OwnFiles()
    sentences = read_sentences(Path(listed), settings.get("encoding"), notes) if listed else {}
    warn(dict.fromkeys(notes), listed or "")

    def text_of(job: Job) -> Text | None:
        if said := _condition(job, "text"):
            return Text(str(settings.get("conditions") or "conditions"), [Passage(said)])
        if listed:
            with blaming(job.source):
                return Text(str(listed), [Passage(_listed_sentence(job, sentences))])
        return _text_in_files(job, settings, own)

    texts = {}
    for job in jobs:
        try:
            if text := text_of(job):
                texts[job.name] = text
        except (Pyf0Error, OSError) as error:
            texts[job.name] = Text("", fault=describe(error))
    return texts
