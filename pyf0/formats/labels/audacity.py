"""Audacity's exported labels: START, END and LABEL in seconds, with tabs between them."""

from __future__ import annotations

import re
from itertools import pairwise

from ...core.labels import parse_number
from ...core.tiers import Interval, Tier
from ..repair import TINY_OVERLAP
from .common import (
    Context,
    Lines,
    TimedRow,
    name_by_content,
    numbered,
    phones_unless_words,
    tier_of,
    timed_rows,
)

_LINE = re.compile(r"\d[\d.,eE+-]*\t\d+[.,][\deE+-]+(\t.*)?")
_SURELY_WHOLE = 1000  # characters; the last line of a longer head may be cut short


def _label_lines(text: str) -> Lines:
    """Return the numbered lines, without those after a backslash, which give a label's frequencies."""
    return [line for line in numbered(text) if not line[1].startswith("\\")]


def _first_rows(head: str) -> list[TimedRow]:
    """Return the first labels, or none unless most lines are labels. `parse` names a few damaged ones."""
    lines = _label_lines(head)
    lines = lines[:-1] if len(head) > _SURELY_WHOLE and len(lines) > 1 else lines
    good = [
        (number, line)
        for number, line in lines
        if _LINE.fullmatch(line) and None not in map(parse_number, line.split("\t")[:2])
    ]
    return timed_rows(good) if 2 * len(good) > len(lines) else []


def is_audacity(head: str) -> bool:
    """Whether these lines are labels. In a table of time and F0, the second number would overlap the next row."""
    rows = _first_rows(head)
    overlaps = sum(row.end > following.start + TINY_OVERLAP for row, following in pairwise(rows))
    return all(row.start <= row.end for row in rows) and 2 * overlaps < len(rows)


def has_text(head: str) -> bool:
    """Whether the labels are text or a count. Other numbers in a third column are more likely measurements."""
    labels = [row.text for row in _first_rows(head)]
    is_counted = labels == [str(number) for number in range(1, len(labels) + 1)]
    return is_counted or any(label and parse_number(label.split()[0]) is None for label in labels)


def _tracks(labels: list[Interval]) -> list[list[Interval]]:
    """Part labels into tiers. Audacity writes its tracks one after the other, with points and regions mixed."""
    tracks: list[list[Interval]] = []
    for label in labels:
        if not tracks or label.start < tracks[-1][-1].start:
            tracks.append([])
        tracks[-1].append(label)
    lanes: list[list[Interval]] = []
    for track in tracks:
        regions: list[list[Interval]] = []
        for label in (label for label in track if label.duration):
            lane = next((lane for lane in regions if lane[-1].end <= label.start + TINY_OVERLAP), None)
            if lane is None:
                regions.append(lane := [])
            lane.append(label)
        lanes += [*regions, [label for label in track if not label.duration]]
    return [lane for lane in lanes if lane]


def parse(text: str, context: Context) -> list[Tier]:
    tracks = _tracks([Interval(*row) for row in timed_rows(_label_lines(text))])
    if context.stated_tier == "phones" and len(tracks) == 1 and tracks[0][0].duration:
        return [phones_unless_words(tracks[0], context)]
    if context.stated_tier and len(tracks) == 1:
        return [tier_of(context.stated_tier, tracks[0])]
    names: list[str] = []
    for number, track in enumerate(tracks, 1):
        name = name_by_content(track, "labels")
        names.append(f"{name}-{number}" if name in names else name)
    listed = ", ".join(f'"{name}"' for name in names)
    context.note(f"Audacity's labels were read as tier(s) {listed}.")
    return list(map(tier_of, names, tracks))
