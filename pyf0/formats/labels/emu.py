"""Labels of EMU, in its _annot.json files and in the older xlabel files."""

from __future__ import annotations

import re
from typing import Any

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from .common import (
    POINT_TIERS,
    Context,
    numbered,
    phones_unless_words,
    reading_json,
    seconds,
    tier_of,
    without_overlaps,
)

# EMU's NAME_annot.json: levels of segments, of events, and of items that get their times through links.

ENDING = "_annot.json"

Span = tuple[float, float]


def is_emu(head: str) -> bool:
    return head.startswith("{") and '"annotates"' in head and '"sampleRate"' in head


def _spans(content: Any) -> dict[int, Span]:
    """In seconds. A segment's `sampleDur` leaves its last sample out; an item spans the segments below it."""
    rate = seconds(content["sampleRate"])
    items = [item for level in content["levels"] for item in level["items"]]
    spans = {
        item["id"]: (item["sampleStart"] / rate, (item["sampleStart"] + item["sampleDur"] + 1) / rate)
        for item in items
        if "sampleStart" in item
    }
    events = {item["id"]: (item["samplePoint"] / rate,) * 2 for item in items if "samplePoint" in item}
    parents: dict[int, list[int]] = {}
    for link in content.get("links") or []:
        if link["fromID"] not in spans:
            parents.setdefault(link["toID"], []).append(link["fromID"])
    waiting = list(spans)
    while waiting:
        child = waiting.pop()
        for parent in parents.get(child, []):
            start, end = spans.get(parent, spans[child])
            wider = (min(start, spans[child][0]), max(end, spans[child][1]))
            if spans.get(parent) != wider:
                spans[parent] = wider
                waiting.append(parent)
    return spans | events


def _tiers(content: Any, context: Context) -> list[Tier]:
    spans = _spans(content)
    tiers: list[Tier] = []
    for level in content["levels"]:
        timed = [item for item in level["items"] if item["id"] in spans]
        lost = len(level["items"]) - len(timed)
        if lost and timed:
            context.note(
                f'{lost} item(s) of level "{level["name"]}" are linked to no segment, and were left out.'
            )
        if lost and not timed:
            fault = f'Tier "{level["name"]}" has no times. In EMU, link its items to segments.'
            tiers.append(IntervalTier(str(level["name"]), (), fault))
        attributes: dict[str, list[Interval]] = {}
        for item in timed:
            start, end = map(seconds, spans[item["id"]])
            for label in item["labels"]:
                interval = Interval(start, end, str(label["value"]))
                attributes.setdefault(str(label["name"]), []).append(interval)
        for name, intervals in attributes.items():
            is_item = level["type"] == "ITEM"
            tiers.append(without_overlaps(name, intervals, context) if is_item else tier_of(name, intervals))
    return tiers


def parse(text: str, context: Context) -> list[Tier]:
    problem = (
        "This is not a whole EMU annotation, with a sampleRate and levels of items. Save it again from EMU."
    )
    with reading_json(text, problem) as content:
        return _tiers(content, context)


# The labels of ESPS/xwaves, Festival and the old EMU: a header up to "#", then END COLOUR LABEL.


def is_xlabel(head: str) -> bool:
    """Whether this is xlabel: it has a header up to #, or else the same colour number on every line."""
    lines = [line.split() for _, line in numbered(head)]
    colours = {cells[1] if len(cells) > 1 else "" for cells in lines[:-1]}
    return ["#"] in lines or (len(lines) > 2 and len(colours) == 1 and colours.pop().isdecimal())


def parse_xlabel(text: str, context: Context) -> list[Tier]:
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
