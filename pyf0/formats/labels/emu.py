"""EMU's NAME_annot.json: levels of segments, of events, and of items that get their times through links."""

from __future__ import annotations

import json
import math
from typing import Any

from ...core.errors import Pyf0Error
from ...core.tiers import Interval, Tier
from .common import Context, tier_of, without_overlaps

ENDING = "_annot.json"

Span = tuple[float, float]


def is_emu(head: str) -> bool:
    return head.startswith("{") and '"annotates"' in head and '"sampleRate"' in head


def _spans(content: Any) -> dict[int, Span]:
    """In seconds. A segment's `sampleDur` leaves its last sample out; an item spans the segments below it."""
    rate = float(content["sampleRate"])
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


def _finite(number: str) -> float:
    if not math.isfinite(float(number)):
        raise ValueError(number)
    return float(number)


def _tiers(content: Any, context: Context) -> list[Tier]:
    spans = _spans(content)
    tiers: list[Tier] = []
    for level in content["levels"]:
        timed = [item for item in level["items"] if item["id"] in spans]
        if lost := len(level["items"]) - len(timed):
            context.note(
                f'{lost} item(s) of level "{level["name"]}" are linked to no segment, and were left out.'
            )
        attributes: dict[str, list[Interval]] = {}
        for item in timed:
            for label in item["labels"]:
                interval = Interval(*spans[item["id"]], str(label["value"]))
                attributes.setdefault(str(label["name"]), []).append(interval)
        for name, intervals in attributes.items():
            is_item = level["type"] == "ITEM"
            tiers.append(without_overlaps(name, intervals, context) if is_item else tier_of(name, intervals))
    return tiers


def parse(text: str, context: Context) -> list[Tier]:
    try:
        return _tiers(json.loads(text, parse_float=_finite, parse_constant=_finite), context)
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise Pyf0Error(
            "This is not a whole EMU annotation, with a sampleRate and levels of items. Save it again from EMU."
        ) from None
