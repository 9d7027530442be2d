"""The Montreal Forced Aligner's JSON and CSV. Its TextGrids need no reader of their own."""

from __future__ import annotations

import re
from typing import Any

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier, fold
from ..sheets import Sheet, SheetLine, readings_of
from .common import Context, reading_json, seconds

_COLUMNS = ("begin", "end", "label", "type")
_JSON_TIERS = re.compile(r'"tiers"\s*:\s*\{')


def is_json(head: str) -> bool:
    return head.startswith("{") and bool(_JSON_TIERS.search(head)) and '"entries"' in head


def is_csv(head: str) -> bool:
    return any(set(_COLUMNS) <= set(re.findall(r"\w+", line.lower())) for line in head.split("\n")[:5])


def _tier(name: str, entries: Any) -> Tier:
    try:
        if entries and all(len(entry) == 2 for entry in entries):
            return PointTier(name, tuple(Point(seconds(time), str(label)) for time, label in entries))
        intervals = tuple(Interval(seconds(start), seconds(end), str(label)) for start, end, label in entries)
    except (ValueError, TypeError):
        return IntervalTier(name, (), f'Tier "{name}": an entry lacks its start, end or label. Mend it.')
    return IntervalTier(name, intervals)


def parse_json(text: str, context: Context) -> list[Tier]:
    problem = "This is not a whole alignment, with tiers of entries. Run the Montreal aligner again."
    with reading_json(text, problem) as content:
        return [_tier(name, tier["entries"]) for name, tier in content["tiers"].items()]


def _rows(sheet: Sheet) -> list[tuple[int, dict[str, str]]]:
    """Return the numbered rows under the aligner's header, or none if the sheet lacks it."""

    def is_header(line: SheetLine) -> bool:
        return set(_COLUMNS) <= set(map(fold, line.cells))

    header = next(filter(is_header, sheet.lines), None)
    if header is None:
        return []
    if sheet.fault:
        raise Pyf0Error(sheet.fault)
    return [
        (line.number, {fold(heading): line.cell(column) for column, heading in enumerate(header.cells)})
        for line in sheet.lines
        if line.number > header.number and not is_header(line)
    ]


def parse_csv(text: str, context: Context) -> list[Tier]:
    rows = next(filter(None, map(_rows, readings_of(context.path, context.encoding, []))), None)
    if rows is None:
        raise Pyf0Error("It has no rows under Begin, End, Label and Type. Run the Montreal aligner again.")
    has_speakers = len({row.get("speaker") for _, row in rows} - {""}) > 1
    tiers: dict[str, list[Interval]] = {}
    faults: dict[str, str] = {}
    for number, row in rows:
        problem = f"Line {number}: expected a start, an end, a label and a type. Mend that line."
        if not row["type"]:
            raise Pyf0Error(problem)
        name = f"{row['speaker']} - {fold(row['type'])}" if has_speakers else fold(row["type"])
        intervals = tiers.setdefault(name, [])
        start, end = parse_number(row["begin"]), parse_number(row["end"])
        if start is None or end is None:
            faults.setdefault(name, f'Tier "{name}": {problem}')
        else:
            intervals.append(Interval(start, end, row["label"]))
    return [IntervalTier(name, tuple(parts), faults.get(name, "")) for name, parts in tiers.items()]
