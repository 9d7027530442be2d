"""Praat's text files (long, short and chronological), read without trusting their declared counts.

The libraries lose intervals or labels silently on files that aligners really write, hence this reader.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..core.contour import Contour
from ..core.errors import Pyf0Error
from ..core.results import columns_of
from ..core.samples import blocks
from ..core.tiers import Annotation, Interval, IntervalTier, Point, PointTier, Tier
from ..core.units import Array
from .tables import plain_cell

_POINTS_A_BLOCK = 10_000

# No part may match the same text in two ways, or a long run of it takes quadratic time.
_TOKEN = re.compile(
    # What the long form puts before a value is passed over in the same match.
    r'[\s=]*(?:[a-z][^\s="]*[\s=]*|\[\d{0,9}\]:\s+){0,4}(?:'
    r'"(?P<text>[^"]*(?:""[^"]*)*)"(?=\s|$)'
    r'|"(?P<loose>[^\n]*)"[^\S\n]*(?=\n|$)'
    r"|![^\n]*|\[[^\]\n]{0,40}\]"
    r"|(?P<number>[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?)(?=\s|$)"
    r'|(?P<broken>"|[-+\d]\S*)'
    r'|[^\s="]+|[\s=]|\Z)'
)
_PITCH_TIER_HEAD = re.compile(r'(?:File type = )?"ooTextFile[ a-z]*"\s+(?:Object class = )?"PitchTier"\s')
_PITCH_TIER_NAMES = re.compile(r"points \[\d+\]:\s+number =|value =|xmin =|xmax =|points: size =")
_LARGEST_COUNT = 1e15  # beyond this a float no longer holds every whole number
_CUT_SHORT = "The file ends too early. Copy or save it again."


class _Tokens:
    """The numbers and quoted texts of a Praat file, in order."""

    def __init__(self, text: str, notes: list[str]) -> None:
        self.text = text.replace("\u2212", "-") if '"PitchTier"' in text[:100] else text
        self.items: list[tuple[float | str, int]] = []
        self.at = 0
        self._counted = (0, 1)  # an offset and its line, so that many notes do not each count from the top
        for match in _TOKEN.finditer(self.text):
            kind = match.lastgroup
            if kind is None:
                continue
            typed, offset = match[kind], match.start(kind)
            if kind == "number":
                self.items.append((self._number(typed, offset), offset))
            elif kind == "text":
                self.items.append((typed.replace('""', '"'), offset))
            elif kind == "loose":
                notes.append(f"Line {self.line(offset)}: a quote that was not doubled was kept in its label.")
                self.items.append((typed, offset))
            elif "\n" not in self.text[offset:].strip():
                raise Pyf0Error(_CUT_SHORT)
            else:
                raise Pyf0Error(f"Line {self.line(offset)}: cannot read {typed[:30]}. Mend that line.")

    def _number(self, typed: str, offset: int) -> float:
        value = float(typed.replace(",", ".")) + 0.0
        if not math.isfinite(value):
            raise Pyf0Error(
                f"Line {self.line(offset)}: the number {typed[:30]} is too large. Mend that line."
            )
        return value

    def line(self, offset: int) -> int:
        start, line = self._counted if offset >= self._counted[0] else (0, 1)
        self._counted = (offset, line + self.text.count("\n", start, offset))
        return self._counted[1]

    @property
    def done(self) -> bool:
        return self.at >= len(self.items)

    def next_is(self, kind: type) -> bool:
        return not self.done and isinstance(self.items[self.at][0], kind)

    def take(self, kind: type) -> Any:
        try:
            value, offset = self.items[self.at]
        except IndexError:
            raise Pyf0Error(_CUT_SHORT) from None
        if not isinstance(value, kind):
            wanted = "a number" if kind is float else "a text in quotes"
            raise Pyf0Error(
                f"Line {self.line(offset)}: expected {wanted} before {value!r:.60}. Mend that line."
            )
        self.at += 1
        return value

    def count(self) -> int:
        """A declared count. Nothing is ever set aside for it, so it may be wrong."""
        value = self.take(float)
        if abs(value) > _LARGEST_COUNT:
            line = self.line(self.items[self.at - 1][1])
            raise Pyf0Error(f"Line {line}: {value:g} cannot be a count. Mend that line.")
        return int(value)


def object_class(head: str) -> str | None:
    """The class of the Praat object in a file that starts with this text, if it is one."""
    if "Praat chronological TextGrid" in head[:200]:
        return "TextGrid"
    match = re.search(r'ooTextFile[^"]*"[^"]*"(\w+)|^ooBinaryFile.([A-Za-z]+)', head[:400], re.DOTALL)
    return (match[1] or match[2]) if match else None


def _mark(tokens: _Tokens, kind: str) -> Interval | Point:
    if kind == "IntervalTier":
        return Interval(tokens.take(float), tokens.take(float), tokens.take(str))
    if kind not in ("TextTier", "PointTier"):
        raise Pyf0Error(f'A tier is of the unknown class "{kind}". Open the file in Praat and save it again.')
    return Point(tokens.take(float), tokens.take(str))


def _tier(kind: str, name: str, marks: list[Any]) -> Tier:
    return IntervalTier(name, tuple(marks)) if kind == "IntervalTier" else PointTier(name, tuple(marks))


def _chronological(tokens: _Tokens) -> Annotation:
    start, end, count = tokens.take(float), tokens.take(float), tokens.count()
    heads = [
        (tokens.take(str), tokens.take(str), tokens.take(float), tokens.take(float)) for _ in range(count)
    ]
    marks: list[list[Any]] = [[] for _ in heads]
    while not tokens.done:
        number = tokens.count()
        if not 1 <= number <= count:
            raise Pyf0Error(
                f"An entry belongs to tier {number}, but there are {count} tiers. Mend that entry."
            )
        marks[number - 1].append(_mark(tokens, heads[number - 1][0]))
    for (kind, _, _, tier_end), found in zip(heads, marks, strict=True):
        if kind == "IntervalTier" and (not found or found[-1].end < tier_end - 0.01):
            raise Pyf0Error(_CUT_SHORT)
    return Annotation(
        tuple(_tier(h[0], h[1], found) for h, found in zip(heads, marks, strict=True)), start, end
    )


def parse_textgrid(text: str, notes: list[str]) -> Annotation:
    """The tiers as they stand in the file; `repair` makes them sound."""
    tokens = _Tokens(text, notes)
    if tokens.take(str).startswith("Praat chronological"):
        return _chronological(tokens)
    tokens.take(str)
    start, end = tokens.take(float), tokens.take(float)
    declared_tiers = 0 if "<absent>" in text[:300] else tokens.count()
    tiers = []
    while not tokens.done:
        kind, name = tokens.take(str), tokens.take(str)
        _, tier_end, declared = tokens.take(float), tokens.take(float), tokens.count()
        marks: list[Any] = []
        while tokens.next_is(float):
            marks.append(_mark(tokens, kind))
        if len(marks) != declared:
            reaches_end = kind == "IntervalTier" and bool(marks) and marks[-1].end >= tier_end - 0.01
            if tokens.done and len(marks) < declared and not reaches_end:
                raise Pyf0Error(_CUT_SHORT)
            notes.append(f'Tier "{name}" declares {declared} entries but holds {len(marks)}; all were read.')
        tiers.append(_tier(kind, name, marks))
    if len(tiers) != declared_tiers:
        notes.append(f"The TextGrid declares {declared_tiers} tiers but holds {len(tiers)}; all were read.")
    return Annotation(tuple(tiers), start, end)


def _tidy_points(text: str) -> tuple[Array, Array, float, float] | None:
    """The points all at once, if the file is just as Praat writes it: nothing but numbers, counted and in order."""
    head = _PITCH_TIER_HEAD.match(text)
    if not head or not text.isascii() or "_" in text:  # Python would read 1_0 as ten
        return None
    body = text[head.end() :]
    words = (_PITCH_TIER_NAMES.sub(" ", body) if "=" in body else body).split()
    with suppress(ValueError):
        numbers = np.fromiter(map(float, words), float, len(words)) + 0.0
        start, end, declared = numbers[:3].tolist()
        times, values = numbers[3:].reshape(-1, 2).T
        if np.isfinite(numbers).all() and times.size == declared and (times[1:] > times[:-1]).all():
            return times, values, start, end
    return None


def pitch_tier_points(text: str, notes: list[str]) -> tuple[Array, Array, float, float]:
    """Times, values, start and end, as they stand in the file."""
    if tidy := _tidy_points(text):
        return tidy
    tokens = _Tokens(text, notes)
    tokens.take(str), tokens.take(str)
    start, end, declared = tokens.take(float), tokens.take(float), tokens.count()
    points = []
    while not tokens.done:
        points.append((tokens.take(float), tokens.take(float)))
    if len(points) < declared:
        raise Pyf0Error(f"It declares {declared} points but holds {len(points)}. {_CUT_SHORT}")
    if len(points) > declared:
        notes.append(f"The PitchTier declares {declared} points but holds {len(points)}; all were read.")
    times, values = np.array(sorted(points)).reshape(-1, 2).T
    return times, values, start, end


def quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _file(kind: str, lines: Iterable[str]) -> str:
    return "\n".join(['File type = "ooTextFile"', f'Object class = "{kind}"', "", *lines, ""])


def format_textgrid(annotation: Annotation) -> str:
    """The long text form, which other programs read best."""
    domain = [f"xmin = {float(annotation.start)!r}", f"xmax = {float(annotation.end)!r}"]
    lines = [*domain, "tiers? <exists>", f"size = {len(annotation.tiers)}", "item []:"]
    for number, tier in enumerate(annotation.tiers, 1):
        marks: Sequence[Any]
        if isinstance(tier, IntervalTier):
            kind, word, keys = "IntervalTier", "intervals", ["xmin", "xmax", "text"]
            marks = tier.filled(annotation.start, annotation.end)
        else:
            kind, word, keys, marks = "TextTier", "points", ["number", "mark"], tier.points
        body = [f'class = "{kind}"', f"name = {quote(tier.name)}", *domain, f"{word}: size = {len(marks)}"]
        for index, (*times, label) in enumerate(marks, 1):
            values = [*(repr(float(time)) for time in times), quote(str(label))]
            body += [f"{word} [{index}]:", *(f"    {k} = {v}" for k, v in zip(keys, values, strict=True))]
        lines += [f"    item [{number}]:", *(f"        {line}" for line in body)]
    return _file("TextGrid", lines)


def format_real_tier(kind: str, times: Array, values: Array, start: float, end: float) -> str:
    """A PitchTier or DurationTier in the short text form."""

    def lines_of(part: slice) -> str:
        points = zip(times[part].tolist(), values[part].tolist(), strict=True)
        return "\n".join(f"{time!r}\n{value:.10g}" for time, value in points)

    # In blocks, since hours of separate numbers and lines take eight times the memory of their text.
    texts = map(lines_of, blocks(len(times), _POINTS_A_BLOCK))
    return _file(kind, [repr(float(start)), repr(float(end)), str(len(times)), *texts])


def format_pitch_tier(contour: Contour) -> str:
    voiced = contour.only_voiced()
    return format_real_tier("PitchTier", voiced.times, voiced.hz, contour.start, contour.end)


def format_pitch(contour: Contour, rival_hz: Array, rival_strength: Array) -> str:
    """A Pitch object whose path is this evenly spaced track. The rivals have a row a frame, NaN where none."""
    confidence = contour.voiced if contour.confidence is None else contour.confidence
    ceiling = max(600.0, 1.3 * float(contour.hz[contour.voiced].max(initial=0)))
    lines = [repr(float(contour.start)), repr(float(contour.end)), str(contour.times.size)]
    lines += [
        f"{contour.step:.12g}",
        repr(float(contour.times[0])),
        repr(ceiling),
        str(rival_hz.shape[1] + 2),
    ]
    frames = zip(contour.hz, confidence, rival_hz.tolist(), rival_strength.tolist(), strict=True)
    for hz, sureness, rivals, strengths in frames:
        # Praat's path goes through the first candidate, and 0 Hz is the unvoiced one.
        chosen = [f"{hz:.10g} {sureness:.2f}"] if hz > 0 else []
        others = [f"{f:.3f} {s:.2f}" for f, s in zip(rivals, strengths, strict=True) if f < ceiling]
        candidates = [*chosen, "0 0", *others]
        lines.append(f"{0.9 if chosen else 0.1} {len(candidates)} {' '.join(candidates)}")
    return _file("Pitch 1", lines)


def format_table(rows: Sequence[Mapping[str, Any]]) -> str:
    """A Table object, in which any text survives."""
    columns = columns_of(rows) or ["empty"]
    lines = [str(len(columns)), *map(quote, columns), str(len(rows))]
    for row in rows:
        cells = (plain_cell(row.get(column), missing="--undefined--") for column in columns)
        lines.append(f"{len(columns)} {' '.join(map(quote, cells))}")
    return _file("Table", lines)
