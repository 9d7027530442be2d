"""Audacity's exported labels: START, END and LABEL in seconds, with tabs between them."""

from __future__ import annotations

import re
from itertools import pairwise

from ...core.labels import parse_number
from ...core.tiers import Interval, Tier
from ..repair import TINY_OVERLAP
from .common import Context, Lines, name_by_content, numbered, phones_unless_words, tier_of, timed_rows

_LINE = re.compile(r"\d+([.,]\d+)?\t\d+[.,]\d+(\t.*)?")


def _label_lines(text: str) -> Lines:
    """A line that starts with a backslash gives the frequencies of the label before it."""
    return [line for line in numbered(text) if not line[1].startswith("\\")]


def _first_lines(head: str) -> Lines:
    lines = _label_lines(head)
    return lines[:-1] or lines  # the last may be cut short


def is_audacity(head: str) -> bool:
    """In a table of time and F0, the second number lies beyond the next row's first, or is zero."""
    lines = _first_lines(head)
    if not lines or not all(_LINE.fullmatch(line) and len(line) < 2000 for _, line in lines):
        return False
    if any(parse_number(cell) is None for _, line in lines for cell in line.split("\t")[:2]):
        return False
    rows = timed_rows(lines)
    overlaps = sum(row.end > following.start + TINY_OVERLAP for row, following in pairwise(rows))
    return all(row.start <= row.end for row in rows) and 2 * overlaps < len(rows)


def has_text(head: str) -> bool:
    """Three columns of numbers are more likely measurements, unless the third counts the labels."""
    labels = [row.text for row in timed_rows(_first_lines(head))]
    is_counted = labels == [str(number) for number in range(1, len(labels) + 1)]
    return is_counted or any(label and parse_number(label.split()[0]) is None for label in labels)


def _tracks(labels: list[Interval]) -> list[list[Interval]]:
    """Audacity writes its label tracks one after the other, and lets points and regions share a track."""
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
