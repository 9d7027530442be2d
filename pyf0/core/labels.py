"""Parameters as labels that people can read and retype: `ka2 | height=92.1 slope=-3 rate=40`."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .errors import Pyf0Error, suggest
from .tiers import Annotation, Interval, IntervalTier, Point, PointTier, Tier, fold, usable

Row = dict[str, Any]

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_ROOM = 0.001


def parse_number(text: str) -> float | None:
    """Return a finite number with a decimal point or comma, else None."""
    text = text.strip().replace("\u2212", "-")
    value = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan
    return value if math.isfinite(value) else None


@dataclass(frozen=True)
class Field:
    """One value in a label: a number within limits, or one of `choices`."""

    name: str
    required: bool = True
    low: float = -1e9
    high: float = 1e9
    choices: tuple[str, ...] = ()

    def check(self, value: object) -> float | str:
        if self.choices:
            by_fold = {fold(choice): choice for choice in self.choices}
            if fold(str(value)) not in by_fold:
                raise Pyf0Error(f'"{value}" is no known {self.name}. Choose from: {", ".join(self.choices)}.')
            return by_fold[fold(str(value))]
        number = value if type(value) is float and math.isfinite(value) else parse_number(str(value))
        if number is None:
            raise Pyf0Error(f'{self.name} is "{value}", which is not a number. Write it like 0.25 or 0,25.')
        if not self.low <= number <= self.high:
            raise Pyf0Error(f"{self.name} is {number:g}. Give a value from {self.low:g} to {self.high:g}.")
        return number


def check_fields(row: Mapping[str, Any], fields: Sequence[Field]) -> Row:
    missing = [field.name for field in fields if field.required and field.name not in row]
    if missing:
        raise Pyf0Error(f"{missing[0]} is missing. Add {missing[0]}=VALUE.")
    return {field.name: field.check(row[field.name]) for field in fields if field.name in row}


def _holds_values(text: str, fields: Sequence[Field]) -> bool:
    """Return whether text has a whole set of values, as it has once Praat has joined two of our intervals."""
    needed = [field for field in fields if field.required] or fields[:1]
    patterns = (
        rf"{re.escape(field.name)}\s*=\s*" + ("" if field.choices else r"[-+−.,\d]") for field in needed
    )
    return bool(needed) and all(re.search(pattern, text) for pattern in patterns)


def write_label(row: Mapping[str, Any], fields: Sequence[Field], bare: bool = False) -> str:
    """Return the label for a text and its values.

    With `bare` the first field stands without its name, as other programs expect.

    The user's text comes first, and is put in quotes if it could be taken for a set of values.
    """
    words = []
    for field in fields:
        if field.name in row:
            value = row[field.name]
            text = value if field.choices else f"{round(value, 4) + 0.0:.6g}"
            words.append(text if bare and field is fields[0] else f"{field.name}={text}")
    own = str(row.get("label") or "")
    if _holds_values(own, fields):
        own = '"' + own.replace('"', '""') + '"'
    return (f"{own} | " if own else "") + " ".join(words)


def _users_text(text: str, fields: Sequence[Field], may_be_joined: bool) -> str:
    text = text.removesuffix(" ")
    if not _holds_values(text, fields):
        return text
    if len(text) > 1 and text[0] == text[-1] == '"' and '"' not in text[1:-1].replace('""', ""):
        return text[1:-1].replace('""', '"')
    if may_be_joined:
        raise Pyf0Error('It holds two sets of values. Delete one, or put your own text in "quotes".')
    return text


def read_label(label: str, fields: Sequence[Field], may_be_joined: bool = True) -> Row:
    """Return the values in a label. A word without a name belongs to the first field."""
    text, bar, values = label.rpartition("|")
    text = _users_text(text, fields, may_be_joined)
    by_name = {field.name: field for field in fields}
    row: Row = {}
    for word in re.sub(" ?= ?", "=", " ".join(values.split())).split():
        name, equals, value = word.rstrip(",;").rpartition("=")
        name = name.lower() if equals else fields[0].name
        if name not in by_name:
            raise Pyf0Error(f'"{name}" is no value of this tier. {suggest(name, by_name)}')
        if name in row:
            raise Pyf0Error(f'"{word}" is one too many. Write each value once, as {fields[0].name}=VALUE.')
        row[name] = value
    return check_fields(row, fields) | ({"label": text} if bar else {})


def read_label_at(tier: Tier, time: float, label: str, fields: Sequence[Field]) -> Row:
    try:
        return read_label(label, fields, may_be_joined=isinstance(tier, IntervalTier))
    except Pyf0Error as error:
        raise Pyf0Error(f'Tier "{tier.name}" at {time:.3f} s, label "{label}": {error}') from None


@dataclass(frozen=True)
class Layout:
    """How the list `parameters[key]` lies on a tier.

    `times` names one time (a point tier) or two (an interval tier). A TextGrid cannot hold a time outside
    its domain, so such a mark stands at the edge and its label gives the rest as `shift` or `end_shift`.
    Intervals that overlap go on further tiers, NAME-2 and so on.
    """

    key: str
    tier: str
    times: tuple[str, ...]
    fields: tuple[Field, ...]
    labelled: bool = False
    bare: bool = False
    called: str = ""  # what people call the rows, if not by the key
    abutting: bool = False  # intervals never overlap, and an edit moves a shared boundary for both

    @property
    def noun(self) -> str:
        return self.called or self.key.replace("_", " ")

    @property
    def kind(self) -> str:
        """What a table calls one row."""
        return self.noun.replace(" ", "_").removesuffix("s")

    @property
    def _label_fields(self) -> tuple[Field, ...]:
        return (*self.fields, *(Field(name, required=False) for name in self._shifts))

    @property
    def _shifts(self) -> tuple[str, ...]:
        return ("shift", "end_shift")[: len(self.times)]

    def owns(self, name: str) -> bool:
        return re.fullmatch(re.escape(fold(self.tier)) + r"(-\d+)?", fold(name)) is not None

    def check(self, rows: object) -> list[Row]:
        """Return rows from a file or a program, checked and in order of time."""
        if not isinstance(rows, (list, tuple)) or not all(isinstance(row, Mapping) for row in rows):
            raise Pyf0Error(f'"{self.key}" must be a list of entries with {", ".join(self.times)}.')
        checked, fields = [], [*map(Field, self.times), *self.fields]
        for number, row in enumerate(rows, 1):
            try:
                values = {**row, **check_fields(row, fields)}
                if len(self.times) == 2 and values[self.times[0]] >= values[self.times[1]]:
                    raise Pyf0Error(f"{self.times[0]} is not before {self.times[1]}. Swap them.")
            except Pyf0Error as error:
                raise Pyf0Error(f"Entry {number} of {self.called or self.key}: {error}") from None
            checked.append(values | ({"label": str(row.get("label", ""))} if self.labelled else {}))
        return sorted(checked, key=lambda row: row[self.times[0]])

    def _label(self, row: Row, placed: Sequence[float]) -> str:
        moved = zip(self._shifts, self.times, placed, strict=True)
        shifts = {shift: row[time] - at for shift, time, at in moved if row[time] != at}
        return write_label(row | shifts, self._label_fields, self.bare)

    def write(self, rows: Sequence[Row], start: float, end: float) -> list[Tier]:
        if len(self.times) == 1:
            places = _distinct([row[self.times[0]] for row in rows], start, end)
            points = (Point(at, self._label(row, [at])) for row, at in zip(rows, places, strict=True))
            return [PointTier(self.tier, tuple(points))]
        lanes: list[list[Interval]] = [[]]
        for row in rows:
            first, last = (row[time] for time in self.times)
            first = start if first < start else end - _ROOM if first >= end else first
            last = end if last > end else start + _ROOM if last <= start else last
            lane = next((lane for lane in lanes if not lane or lane[-1].end <= first + 1e-9), None)
            if lane is None:
                lanes.append(lane := [])
            lane.append(Interval(first, last, self._label(row, [first, last])))
        return [
            IntervalTier(self.tier + f"-{number}" * (number > 1), tuple(lane))
            for number, lane in enumerate(lanes, 1)
        ]

    def read(self, annotation: Annotation) -> list[Row]:
        first = annotation.find(self.tier)
        rows = []
        for tier in [first, *(usable(t) for t in annotation.tiers if t is not first and self.owns(t.name))]:
            if isinstance(tier, PointTier) != (len(self.times) == 1):
                wanted = "a point" if len(self.times) == 1 else "an interval"
                raise Pyf0Error(f'Tier "{tier.name}" is of the wrong kind. Make it {wanted} tier.')
            marks = (
                tier.points if isinstance(tier, PointTier) else [i for i in tier.intervals if i.label.strip()]
            )
            for mark in marks:
                row = read_label_at(tier, mark[0], mark.label, self._label_fields)
                places = zip(self.times, self._shifts, mark[:-1], strict=True)
                times = {time: at + row.pop(shift, 0.0) for time, shift, at in places}
                label = row.pop("label", "")
                rows.append(times | ({"label": label} if self.labelled else {}) | row)
        return rows


def _distinct(times: Sequence[float], start: float, end: float) -> list[float]:
    """Return ordered times moved as little as possible to differ and to lie in the domain."""
    places = [min(max(time, start), end) for time in times]
    for index in range(1, len(places)):
        if places[index] <= places[index - 1]:
            places[index] = places[index - 1] + _ROOM
    limit = end
    for index in reversed(range(len(places))):
        if places[index] <= limit:
            break
        places[index], limit = limit, limit - _ROOM
    return places
