"""HTK label and master label files, and Festival's and ESPS's xlabel files."""

from __future__ import annotations

import re
from pathlib import PurePosixPath

from ..core.errors import Pyf0Error
from ..core.labels import parse_number
from ..core.tiers import Interval, IntervalTier, Point, PointTier, Tier, fold

TIER_OF_SUFFIX = {
    ".lab": "phones",
    ".phones": "phones",
    ".words": "words",
    ".wrd": "words",
    ".tones": "tones",
    ".ton": "tones",
    ".breaks": "breaks",
    ".brk": "breaks",
    ".syl": "syllable",
    ".misc": "misc",
}
_POINT_TIERS = ("tones", "breaks", "misc")
_HTK_TICKS = 1e7

Lines = list[tuple[int, str]]


def has_timed_labels(head: str) -> bool:
    """Aligners also keep plain transcripts in .lab files."""
    return bool(re.search(r"^\s*#\s*$|^\s*[\d.]+[ \t]+[\d.]+[ \t]+\S", head, re.MULTILINE))


def _numbered(text: str) -> Lines:
    return [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]


def _xlabel(lines: Lines, name: str) -> Tier:
    points = []
    for number, line in lines:
        time, _, label = [*line.split(None, 2), "", ""][:3]
        seconds = parse_number(time)
        if seconds is None:
            raise Pyf0Error(f"Line {number}: expected a time, a colour number and a label. Mend that line.")
        points.append(Point(seconds, label.split(";")[0].strip()))
    if name in _POINT_TIERS:
        return PointTier(name, tuple(points))
    starts = [0.0, *(point.time for point in points)]
    return IntervalTier(
        name, tuple(Interval(start, *point) for start, point in zip(starts, points, strict=False))
    )


def _htk(lines: Lines, name: str) -> list[Tier]:
    rows = []
    for number, line in lines:
        cells = line.split()
        start, end = (parse_number(cell) for cell in [*cells, ""][:2])
        if start is None or end is None or len(cells) < 3:
            raise Pyf0Error(f"Line {number}: expected a start, an end and a label. Mend that line.")
        rows.append((start, end, cells[2:]))
    whole = all(start.is_integer() and end.is_integer() for start, end, _ in rows)
    if whole and rows and rows[-1][1] - rows[0][0] < 5e4 * len(rows):
        raise Pyf0Error(
            "The times are too small for HTK's units of 100 ns. Write them in those, or in seconds."
        )
    ticks = _HTK_TICKS if whole else 1.0
    phones: list[Interval] = []
    words: list[Interval] = []
    for start, end, cells in rows:
        context = re.fullmatch(r"\S+?-(\S+?)\+\S+", cells[0])
        phones.append(Interval(start / ticks, end / ticks, context[1] if context else cells[0]))
        word = [cell for cell in cells[1:] if parse_number(cell) is None]
        if word:
            words.append(phones[-1]._replace(label=word[0]))
        elif words and cells[0] not in ("sp", "sil"):
            words[-1] = words[-1]._replace(end=end / ticks)
    return [IntervalTier(name, tuple(phones)), *([IntervalTier("words", tuple(words))] if words else [])]


def parse_labels(text: str, suffix: str) -> list[Tier]:
    """An xlabel file (a header that ends in "#", then end times) or an HTK file (start and end times)."""
    name = TIER_OF_SUFFIX.get(suffix.lower(), "phones")
    lines = _numbered(text)
    header_end = next((index for index, (_, line) in enumerate(lines) if line == "#"), None)
    return _htk(lines, name) if header_end is None else [_xlabel(lines[header_end + 1 :], name)]


def parse_mlf(text: str, stem: str) -> list[Tier]:
    """The entry for the recording `stem` in an HTK master label file."""
    entries: list[tuple[str, Lines]] = []
    for number, line in _numbered(text):
        if line.startswith('"'):
            entries.append((PurePosixPath(line.strip('"').replace("\\", "/")).stem, []))
        elif entries and line != ".":
            entries[-1][1].append((number, line))
    found = [lines for name, lines in entries if name == stem or (not stem and len(entries) == 1)]
    found = found or [lines for name, lines in entries if fold(name) == fold(stem)]
    if len(found) != 1:
        names = ", ".join(name for name, _ in entries[:5])
        raise Pyf0Error(
            f'It has {len(found)} entries for "{stem}". Name each sound like one entry ({names}, ...).'
        )
    return _htk(found[0], "phones")
