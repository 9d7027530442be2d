"""What the readers of label files share: lines of times, their unit, and a name for the tier."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple, TypeVar

from ...core import tier_names
from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ...core.lists import first_few
from ...core.spelling import spelt
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier, fold, shown
from ...core.units import SAME_TIME

TIER_OF_SUFFIX = {
    **dict.fromkeys([".lab", ".phones", ".phn", ".rec", ".segs"], "phones"),
    **dict.fromkeys([".words", ".wrd", ".word"], "words"),
    **dict.fromkeys([".tones", ".ton", ".tone"], "tones"),
    **dict.fromkeys([".breaks", ".brk"], "breaks"),
    ".syl": "syllable",
    ".misc": "misc",
}
POINT_TIERS = ("tones", "breaks", "misc")
_TIER_OF_WORD = {
    **dict.fromkeys(["phones", "phone", "phonemes", "phn"], "phones"),
    **dict.fromkeys(["words", "word", "wrd"], "words"),
    **dict.fromkeys(["syllables", "syllable", "syll", "syl"], "syllable"),
    **dict.fromkeys(["tones", "tobi"], "tones"),
    "breaks": "breaks",
}
# As in utt.words.ctm and utt_labels.txt.
TIER_IN_STEM = re.compile(rf"(?:^|[._ -])({'|'.join(_TIER_OF_WORD)}|labels?)$", re.IGNORECASE)
PAUSES = ("sp", "sil", "pau")
_LETTER = re.compile(r"[^\W\d_ʰ-˿]")  # without the raised ones, as of kʰ
_TONE = re.compile(r"[LH]\*|[LH]-?%|[LH]-$")
_LONGEST_USUAL_PHONE = 0.16  # s; the median of a tier of phones stays below this even in slow speech
_LEAST_SINGLE_LETTERS = 0.3  # share of the labels; syllables and words are seldom one letter

Lines = list[tuple[int, str]]
Entry = TypeVar("Entry")


@dataclass(frozen=True)
class Context:
    """A label file and its recording. `rate` is asked only by formats that count samples."""

    path: Path
    stem: str
    notes: list[str]
    encoding: str | None = None
    duration: float | None = None
    rate: Callable[[], float | None] = lambda: None

    def note(self, text: str) -> None:
        self.notes.append(f"{self.path.name}: {text}")

    @property
    def stated_tier(self) -> str | None:
        """The tier that the file's name gives, unless that word is part of the recording's name."""
        found = TIER_IN_STEM.search(self.path.stem) if fold(self.path.stem) != fold(self.stem) else None
        by_stem = _TIER_OF_WORD.get(found[1].lower()) if found else None
        return by_stem or TIER_OF_SUFFIX.get(self.path.suffix.lower())


class TimedRow(NamedTuple):
    start: float
    end: float
    text: str


def numbered(text: str) -> Lines:
    return [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]


def timed_rows(lines: Lines) -> list[TimedRow]:
    """Lines of a start, an end and the rest. A line of two times alone is a pause."""
    rows = []
    for number, line in lines:
        first, second, text = [*line.split(None, 2), "", ""][:3]
        start, end = parse_number(first), parse_number(second)
        if start is None or end is None:
            raise Pyf0Error(
                f"Line {number}: expected a start, an end and a label. "
                "Mend that line or, if the file has no times, align it first."
            )
        rows.append(TimedRow(start, end, text))
    return rows


def seconds(number: str | float) -> float:
    """Return a time from JSON, which also allows NaN and Infinity."""
    if not math.isfinite(float(number)):
        raise ValueError(number)
    return float(number)


@contextmanager
def reading_json(text: str, problem: str) -> Iterator[Any]:
    """Give the content of a JSON text. If that is not of the shape that the block expects, raise `problem`."""
    try:
        yield json.loads(text)
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise Pyf0Error(problem) from None


def entry_for(entries: Sequence[tuple[str, Entry]], context: Context) -> Entry:
    """The part of an MLF or CTM that belongs to the recording."""
    stem = context.stem
    found = [entry for name, entry in entries if name == stem]
    found = found or [entry for name, entry in entries if fold(name) == fold(stem)]
    if not found and len(entries) == 1 and fold(stem) in ("", fold(context.path.stem)):
        return entries[0][1]
    if len(found) != 1:
        names = first_few(name for name, _ in entries)
        raise Pyf0Error(
            f'It has {len(found)} entries for "{stem}". Name each sound like one entry ({names}).'
        )
    return found[0]


def name_by_content(intervals: Sequence[Interval], otherwise: str) -> str:
    """Name a tier by its labels, for formats that do not say what they label."""
    labelled = [part for part in intervals if part.label.strip()]
    if not labelled:
        return otherwise
    if sum(bool(_TONE.search(shown(part.label))) for part in labelled) > len(labelled) / 2:
        return tier_names.TONE_TIERS[0]
    letters = [len(_LETTER.findall(shown(part.label))) for part in labelled]
    are_short = median(letters) <= 2 and sum(n <= 1 for n in letters) >= _LEAST_SINGLE_LETTERS * len(letters)
    are_brief = 0 < median(part.duration for part in labelled) <= _LONGEST_USUAL_PHONE
    is_script = any(re.search("[\u2e80-\ud7ff]", part.label) for part in labelled)  # a letter is a syllable
    return "phones" if are_short and are_brief and not is_script else otherwise


def phones_unless_words(intervals: Sequence[Interval], context: Context) -> IntervalTier:
    """Make a tier of phones, or of words if the labels are too long, as HVite writes by default."""
    labelled = [part for part in intervals if part.label.strip()]
    is_words = (
        bool(labelled)
        and median(part.duration for part in labelled) > _LONGEST_USUAL_PHONE
        and 2 * sum(_is_long(part.label) for part in labelled) > len(labelled)
    )
    if is_words:
        context.note(
            f'The labels are too long for phones, and became tier "words". If they are syllables, give {spelt("tier")}.'
        )
    return IntervalTier("words" if is_words else "phones", tuple(intervals))


def _is_long(label: str) -> bool:
    return len(_LETTER.findall(shown(label))) > 2 and fold(label) not in PAUSES


def tier_of(name: str, intervals: Sequence[Interval]) -> Tier:
    """A point tier if no label has a length."""
    if intervals and all(part.start == part.end for part in intervals):
        return PointTier(name, tuple(Point(part.start, part.label) for part in intervals))
    return IntervalTier(name, tuple(intervals))


def without_overlaps(name: str, intervals: Sequence[Interval], context: Context) -> IntervalTier:
    """Make a tier in which a phone that two words or syllables share goes to the second."""
    parted = sorted(intervals)
    times = []
    for index, following in enumerate(parted[1:]):
        part = parted[index]
        if part.start < following.start < part.end - SAME_TIME and part.end <= following.end:
            parted[index] = part._replace(end=following.start)
            times.append(following.start)
        elif part.start == following.start and part.start < part.end < following.end:
            parted[index + 1] = following._replace(start=part.end)
            times.append(part.end)
    if times:
        listed = first_few(f"{time:.3f} s" for time in times)
        context.note(f'{len(times)} overlap(s) on tier "{name}" were parted, as at {listed}.')
    return IntervalTier(name, tuple(parted))
