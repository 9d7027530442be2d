"""The labels of ESPS/xwaves, Festival and the old EMU: a header up to "#", then END COLOUR LABEL."""

from __future__ import annotations

import re

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from .common import POINT_TIERS, Context, numbered, phones_unless_words


def is_xlabel(head: str) -> bool:
    """Where the header was cut off, the one colour number tells these lines from a start and an end."""
    lines = [line.split() for _, line in numbered(head)]
    colours = {cells[1] if len(cells) > 1 else "" for cells in lines[:-1]}
    return ["#"] in lines or (len(lines) > 2 and len(colours) == 1 and colours.pop().isdecimal())


def parse(text: str, context: Context) -> list[Tier]:
    lines = numbered(text)
    first = next((index + 1 for index, (_, line) in enumerate(lines) if line == "#"), 0)
    declared = re.search(r"^separator[ \t]+(\S)", "\n".join(line for _, line in lines[:first]), re.MULTILINE)
    points = []
    for number, line in lines[first:]:
        time, colour, fields = [*line.split(None, 2), "", ""][:3]
        seconds = parse_number(time)
        if seconds is None:
            raise Pyf0Error(f"Line {number}: expected a time, a colour number and a label. Mend that line.")
        if parse_number(colour) is None:  # some scripts leave the colour out
            fields = f"{colour} {fields}"
        points.append(Point(seconds, fields.split(declared[1] if declared else ";")[0].strip()))
    name = context.stated_tier or "phones"
    if name in POINT_TIERS:
        return [PointTier(name, tuple(points))]
    starts = [0.0, *(point.time for point in points)]
    # EMU marks the start of the first segment with H#.
    labels = ["" if index == 0 and point.label == "H#" else point.label for index, point in enumerate(points)]
    intervals = tuple(map(Interval, starts, starts[1:], labels))
    return [phones_unless_words(intervals, context) if name == "phones" else IntervalTier(name, intervals)]
