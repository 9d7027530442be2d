"""What was said in a recording: a plain text, subtitles, the utterances in tiers, or a list of sentences."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from ..core.errors import Pyf0Error, blaming
from ..core.findings import Span
from ..core.spelling import spelt
from ..core.tier_names import PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS, is_called, is_called_loosely, words_of
from ..core.tiers import Annotation, IntervalTier, fold, shown
from .files import head_of, read_text
from .sheets import Sheet, is_workbook, readings_of

PLAIN_SUFFIXES = (".txt", ".lab")
SUBTITLE_SUFFIXES = (".srt", ".vtt")
TEXT_HEADINGS = ("text", "sentence", "transcript", "transcription")

_CLEAR_PAUSE = 0.5  # s
_MOST_TITLE_LINES = 8
_TIME = r"(?:(\d+):)?(\d+):(\d+(?:[.,]\d+)?)"
_CUE = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}")
_VTT_BLOCK = re.compile(r"(NOTE|STYLE|REGION)(\s|$)")
_VOICE = re.compile(r"<v(?:\.\S+)?\s+([^>]+)>")
_DIARIZED = re.compile(r"^\[(SPEAKER_\d+)\]:")  # by WhisperX
_MARKUP = re.compile(r"<[^>]*>|\{\\[^}]*\}")
_NUMBERED = re.compile(r"\(?(\w*\d\w*)[.):]?\s+(.+)|([^\s.]+)\t\s*(.+)")
_UTTERANCE_WORDS = {
    *("utterance", "utterances", "utt", "sentence", "sentences", "transcript", "transcription", "text", "tx"),
    *("ortho", "orthography", "ipu", "ipus", "trn", "turn", "turns"),
}
_NOT_SPOKEN = {
    *("translation", "trans", "ft", "gloss", "glosses", "ge", "note", "notes", "nt", "comment", "comments"),
    *("misc", "ref", "tones", "tone", "stress", "breaks", "condition", "context", "model", "english", "free"),
}


class Passage(NamedTuple):
    """Words that were said in one stretch, in seconds. With no `span`, they fill the recording."""

    text: str
    span: Span | None = None
    speaker: str = ""


def holds_sentences(path: Path) -> bool:
    """Return whether a file is running text, or a table with a column of it."""
    try:
        head = head_of(path)
    except OSError:
        return False
    if path.suffix.lower() not in PLAIN_SUFFIXES:
        return not set(TEXT_HEADINGS).isdisjoint(words_of(head.partition("\n")[0]))
    is_ruled = head.count("\t") > head.count(" ") + len(head.splitlines())
    return not is_ruled and sum(map(str.isalpha, head)) > 4 * sum(map(str.isdigit, head))


def _seconds(hours: str | None, minutes: str, seconds: str) -> float:
    return 3600 * float(hours or 0) + 60 * float(minutes) + float(seconds.replace(",", "."))


def _names_a_cue(lines: Sequence[str], place: int) -> bool:
    """Return whether a line is the number or name above a cue's times. People add and drop blank lines."""
    is_number, is_after_blank = lines[place].strip().isdecimal(), not lines[place - 1].strip()
    below = lines[place + 1 : place + 2 + (is_number and is_after_blank)]
    return (is_number or is_after_blank) and any(map(_CUE.match, below))


def parse_subtitles(text: str) -> list[Passage]:
    """Return the cues of an SRT or WebVTT file."""
    cues: list[tuple[Span, list[str]]] = []
    lines, is_in_cue = text.splitlines(), False
    for number, line in enumerate(lines, 1):
        if times := _CUE.match(line):
            span = (_seconds(*times.groups()[:3]), _seconds(*times.groups()[3:]))
            if span[1] < span[0]:
                raise Pyf0Error(f"Line {number}: the subtitle ends before it starts. Correct its times.")
            cues.append((span, []))
            is_in_cue = True
        elif "-->" in line:
            raise Pyf0Error(f"Line {number}: write the times like 00:01:02,500 --> 00:01:04,000.")
        elif _VTT_BLOCK.match(line) and not lines[number - 2].strip():
            is_in_cue = False
        elif is_in_cue and line.strip() and not _names_a_cue(lines, number - 1):
            cues[-1][1].append(line)
    cues.sort(key=lambda cue: cue[0])
    return [_passage(" ".join(said), span) for span, said in cues if said]


def _passage(cue: str, span: Span) -> Passage:
    speaker = _VOICE.search(cue) or _DIARIZED.match(cue)
    said = html.unescape(_MARKUP.sub("", _DIARIZED.sub("", cue)))
    return Passage(" ".join(said.split()), span, speaker[1].strip() if speaker else "")


def run_together(passages: Sequence[Passage]) -> list[Passage]:
    """Join a speaker's passages that no clear pause parts. The times of subtitles often lie within a word."""
    joined: list[Passage] = []
    for text, span, speaker in sorted(passages, key=lambda passage: passage.speaker):
        last = joined[-1] if joined and joined[-1].speaker == speaker else None
        if last and last.span and span and span[0] - last.span[1] < _CLEAR_PAUSE:
            joined[-1] = Passage(f"{last.text} {text}", (last.span[0], max(last.span[1], span[1])), speaker)
        else:
            joined.append(Passage(text, span, speaker))
    return joined


def _labels(tier: IntervalTier) -> list[str]:
    return [label for part in tier.intervals if (label := shown(part.label))]


def _has_sentences(tier: IntervalTier) -> bool:
    """Return whether most labels hold several words, or several characters of a script without spaces."""
    labels = _labels(tier)
    several = [" " in label or len(re.findall("[\u0e00-\u0eff\u3040-\u9fff]", label)) > 4 for label in labels]
    return 2 * sum(several) >= len(labels)


def spoken_tiers(annotation: Annotation) -> list[IntervalTier]:
    """Return the tiers that hold what was said, one for each speaker."""
    tiers = [
        tier
        for tier in annotation.tiers
        if isinstance(tier, IntervalTier)
        and _labels(tier)
        and _NOT_SPOKEN.isdisjoint(words_of(tier.name))
        and not any(is_called(tier.name, name) for name in (*PHONE_TIERS, *SYLLABLE_TIERS))
    ]
    of_words = [tier for tier in tiers if any(is_called(tier.name, name) for name in WORD_TIERS)]
    named = [tier for tier in tiers if not _UTTERANCE_WORDS.isdisjoint(words_of(tier.name))]
    others = [tier for tier in tiers if tier not in of_words]
    # A listener's tier may hold nothing but "yes" and "mhm", so one tier of sentences speaks for the others.
    of_speakers = others if any(map(_has_sentences, others)) else []
    chosen = named or of_speakers or of_words or (tiers if len(tiers) == 1 else [])
    for place, tier in enumerate(chosen):
        if twin := next((other for other in chosen[:place] if _spans(other) == _spans(tier)), None):
            raise Pyf0Error(
                f'Tier "{twin.name}" or "{tier.name}" could be what was said. Name one with {spelt("text_tiers")}.'
            )
    return chosen


def holds_only_utterances(annotation: Annotation, are_tiers_speakers: bool) -> bool:
    """Return whether tiers say what was said, and none says where its words, syllables or phones lie."""
    tiers = [tier for tier in annotation.tiers if isinstance(tier, IntervalTier) and _labels(tier)]
    names = [tier.name for tier in annotation.tiers]
    for tier in tiers:
        for usual in (PHONE_TIERS, SYLLABLE_TIERS, WORD_TIERS):
            is_of_units = is_called_loosely(tier.name, usual, names) or any(
                is_called(tier.name, n) for n in usual
            )
            if is_of_units and not (usual is WORD_TIERS and _has_sentences(tier)):
                return False
    # Elsewhere, labels with spaces in a tier of any name could be syllables or conditions.
    return any(
        _has_sentences(tier) and (are_tiers_speakers or not _UTTERANCE_WORDS.isdisjoint(words_of(tier.name)))
        for tier in spoken_tiers(annotation)
    )


def _spans(tier: IntervalTier) -> list[Span]:
    return [(part.start, part.end) for part in tier.intervals if shown(part.label)]


def passages_in(annotation: Annotation, names: Sequence[str] | None = None) -> list[Passage]:
    """Return the utterances in the tiers of these `names`, or else in those that hold what was said."""
    tiers = [annotation.find_as(name, IntervalTier) for name in names] if names else spoken_tiers(annotation)
    if not tiers:
        raise Pyf0Error(
            f"No tier seems to hold what was said. Name one with {spelt('text_tiers')}. "
            f"The tiers are: {annotation.listing()}."
        )
    return [
        Passage(label, span, _speaker_of(tier, tiers))
        for tier in tiers
        for label, span in zip(_labels(tier), _spans(tier), strict=True)
    ]


def _speaker_of(tier: IntervalTier, tiers: Sequence[IntervalTier]) -> str:
    """Return A for the tiers "A", "A - utterances" and "text@A", and "" for an only speaker."""

    def short(name: str) -> str:
        parts = re.split(" - |@", name)
        return " ".join(p for p in parts if fold(p) not in (*_UTTERANCE_WORDS, *WORD_TIERS)) or name

    if len(tiers) == 1:
        return ""
    names, own = [short(each.name) for each in tiers], short(tier.name)
    return own if own and names.count(own) == 1 else f"{own} {tiers.index(tier) + 1}".strip()


def item_key(item: str) -> str:
    """Return one spelling for the items 7 and 007."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"^(\d+)[.,]0*$", r"\1", fold(normalize("NFKC", item))))


def _headed_rows(sheet: Sheet) -> list[tuple[str, str]]:
    """Return the items and sentences under a header, which may have a title above it."""
    for place, header in enumerate(sheet.lines[:_MOST_TITLE_LINES]):
        headings = list(map(fold, header.cells))
        text = next((headings.index(name) for name in TEXT_HEADINGS if name in headings), None)
        others = [column for column, heading in enumerate(headings) if heading and column != text]
        is_in_words = all(" " not in cell for line in sheet.lines for cell in line.cells)
        if text is None or not others or (is_in_words and "item" not in headings and len(others) > 1):
            continue
        if sheet.fault:
            raise Pyf0Error(sheet.fault)
        item, lines = headings.index("item") if "item" in headings else others[0], sheet.lines[place + 1 :]
        for line in lines:
            if any(line.cells[len(headings) :]):
                raise Pyf0Error(
                    f"Line {line.number} has more cells than the header. Put its sentence in quotes."
                )
        return [(line.cell(item), line.cell(text)) for line in lines if line.cell(item)]
    return []


def _listed_rows(text: str) -> list[tuple[str, str]]:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    matches = list(filter(None, map(_NUMBERED.fullmatch, lines)))
    if 2 * len(matches) <= len(lines):
        return [(str(number), line) for number, line in enumerate(lines, 1)]
    # Above the first item there may be a title. Further down, a line could be half of a sentence.
    for line in lines[lines.index(matches[0][0]) :]:
        if not _NUMBERED.fullmatch(line):
            raise Pyf0Error(
                f'"{line}" has no item before it. Give each sentence one line, like "7. Go home."'
            )
    return [(match[1] or match[3], match[2] or match[4]) for match in matches]


def read_sentences(path: Path, encoding: str | None, notes: list[str]) -> dict[str, str]:
    """Return the sentences by `item_key`, from a table with the columns item and text, or from a list."""
    with blaming(path):
        rows = next(filter(None, map(_headed_rows, readings_of(path, encoding, notes))), None)
        if rows is None and (is_workbook(path) or path.suffix.lower() == ".csv"):
            raise Pyf0Error("It has no sentences. Give it the header item,text, and a row for each item.")
        sentences: dict[str, str] = {}
        for item, text in rows or _listed_rows(read_text(path, encoding, notes)):
            if sentences.setdefault(item_key(item), text) != text:
                raise Pyf0Error(f'Item "{item}" has two different sentences. Give each an item of its own.')
        return sentences
