"""One table that holds many tokens: a long one with a row for each point, or a wide one with a column for each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..core.errors import Pyf0Error
from ..core.labels import parse_number
from ..core.lists import first_few, group_by
from ..core.options import Settings
from ..core.spelling import spelt
from ..core.units import Array
from .f0 import units
from .f0.columns import F0_WORDS, TIME_WORDS, VOICING_WORDS, listing, named_column, voiced_rows
from .f0.frames import F0Table, frames_of_rows
from .f0.source import F0File
from .tables import split_rows

# What a column is for, by its heading in lower case, without marks and units. The earlier headings are preferred.
_HEADINGS = {
    "token": "token tokenid uid uniqueid contour contourid curve trajectory traj id",
    "file": "filename file recording soundfile sound wav",
    "speaker": "speaker speakerid subject subjectid subj participant participantid talker spk spkr",
    "label": "label intervallabel text word syllable char segment",
    "start": "start starttime segstart tmin xmin begin onset",
    "end": "end endtime segend tmax xmax offset",
    "duration": "duration dur",
    "point": "stepnumber point pointnumber timepoint measurementno index normtime timenorm normalizedtime "
    "normalisedtime percent step",
    "intensity": "intensity",
}
_UNIT = re.compile(r"[\W_](s|sec|ms|msec|db)[)\]]?$")
_NUMBERED = re.compile(r"(.{0,60}?)(\d{1,6}(?:\.\d{1,20})?)(\D*)")
_PLAIN_SERIES = {"", "x", "v", "p", "pt", "point", "t", "time", "timepoint", "step"}
_SUMMING_UP = ("total", "sum", "average")
_FEWEST_POINTS = 3
_FEWEST_PLAIN_POINTS = 5  # columns such as X1, whose headings do not say that they are F0
_MOST_TITLE_ROWS = 5
_LONGEST_TOKEN = 30.0  # s; a usual token that is longer was timed in milliseconds


@dataclass(frozen=True, eq=False)
class TableToken:
    """One token's points, with NaN in `hz` where it is unvoiced. `db` is empty if the table has no intensity.

    `cells` has the columns that describe whole tokens, by heading. Unless `is_timed`, the times count the points.
    """

    cells: dict[str, str]
    times: Array
    hz: Array
    db: Array
    start: float
    end: float
    is_timed: bool


def _bare(heading: str) -> str:
    return re.sub(r"[\W_]+", "", _UNIT.sub("", heading.lower()))


def heading_for(purpose: str, headings: Sequence[str]) -> str | None:
    """Return the heading of the column that gives the file, the speaker, the label or the like."""
    bare = {_bare(heading): heading for heading in reversed(headings)}
    return next((bare[name] for name in _HEADINGS[purpose].split() if name in bare), None)


def _column_for(purpose: str, table: F0Table) -> int | None:
    heading = heading_for(purpose, table.headings)
    return None if heading is None else table.headings.index(heading)


def _names_f0(heading: str) -> bool:
    words = units.words_of(heading)
    is_f0 = bool(words & F0_WORDS - {"hz"}) or "f0" in heading.lower() or words == {"hz"}
    return is_f0 and not words & (VOICING_WORDS | {"time"})


def _only(names: Sequence[str], option: str) -> str:
    if len(names) > 1:
        listed = first_few(f'"{name}"' for name in names)
        raise Pyf0Error(f"Columns {listed} could each be meant. Name one with {spelt(option)}.")
    return names[0]


# A wide table is made long, so that there is one way to read the points.


def _series(headings: Sequence[str]) -> dict[str, dict[int, float]]:
    """Return each run of numbered headings that may hold F0, such as f0_1 to f0_10: the numbers, by column."""
    found: dict[str, dict[int, float]] = {}
    for column, heading in enumerate(headings):
        if match := _NUMBERED.fullmatch(re.sub(r"(?i)f0", "fo", heading)):
            stem = heading[: match.start(2)] + match[3]
            found.setdefault(stem.strip(" _.-%"), {})[column] = float(match[2])
    named = {stem: own for stem, own in found.items() if _names_f0(stem) and len(own) >= _FEWEST_POINTS}
    if named or any(map(_names_f0, headings)) or all(parse_number(cell) is not None for cell in headings):
        return named
    return {
        stem: own
        for stem, own in found.items()
        if stem.lower() in _PLAIN_SERIES and len(own) >= _FEWEST_PLAIN_POINTS and _is_even([*own.values()])
    }


def _is_unit(cell: str) -> bool:
    return _bare(cell) in ("s", "ms", "hz", "st")


def _is_even(numbers: Sequence[float]) -> bool:
    steps = np.diff(numbers)
    return bool(steps.min() > 0 and np.ptp(steps) < 0.2 * steps.min())


def _lengthened(source: F0File, chosen: str | None) -> tuple[F0Table, list[Array]] | None:
    """Return a wide table as a long one, with the rows of each token; or None if it is not wide."""
    rows = split_rows(source.text)
    first = next((n for n, (_, cells) in enumerate(rows[:_MOST_TITLE_ROWS]) if _series(cells)), None)
    if first is None or len(rows) < first + 3:
        return None
    headings, rows = rows[first][1], rows[first + 1 :]
    if all(len(cells) == len(headings) + 1 for _, cells in rows):  # R writes row names without a heading
        headings = ["", *headings]
    for line, cells in rows:
        if any(cells[len(headings) :]):
            raise Pyf0Error(f"Line {line} has more cells than there are headings. Mend that line.")
    if rows[-1][1][0].lower() in _SUMMING_UP and rows[-1][1][0] != rows[-2][1][0]:
        raise Pyf0Error(f'Line {rows[-1][0]}, "{rows[-1][1][0]}", would count as a token. Delete that line.')
    if all(parse_number(cell) is None for cell in rows[0][1]) and any(map(_is_unit, rows[0][1])):
        raise Pyf0Error(f"Line {rows[0][0]} holds units. Put them in the headings, as in duration_ms.")
    series = _series(headings)
    stem = _only([stem for stem in series if stem == chosen] or list(series), "f0_column")
    others = [n for n in range(len(headings)) if not any(n in own for own in series.values())]
    wide = frames_of_rows(headings, rows)
    points = [
        (line, [str(number), wide.columns[column][row], *(wide.columns[n][row] for n in others)])
        for row, line in enumerate(wide.lines)
        for column, number in sorted(series[stem].items(), key=lambda pair: pair[1])
    ]
    table = frames_of_rows(["stepnumber", stem, *(headings[n] for n in others)], points)
    return replace(table, f0=1), np.split(np.arange(len(points)), len(rows))


# Which rows of a long table make one token.


def _grouped(table: F0Table, columns: Sequence[int]) -> list[Array]:
    groups = group_by(range(len(table.lines)), lambda row: tuple(table.columns[n][row] for n in columns))
    return [np.array(rows) for rows in groups.values()]


def _recurs(table: F0Table, column: int | None) -> bool:
    """Whether a column may describe tokens, unlike a row number or a measurement."""
    return column is not None and 2 * len(set(table.columns[column])) <= len(table.lines)


def _token_rows(table: F0Table, order: Array, of_points: set[int | None]) -> list[Array]:
    """Return each token's rows. `order` is the time or number of each row's point."""
    found = {purpose: _column_for(purpose, table) for purpose in ("token", "start", "file", "speaker")}
    naming = {purpose: n for purpose, n in found.items() if n is not None and _recurs(table, n)}
    is_named = bool(naming.keys() & {"token", "start"})
    has_files = "file" in naming and len(set(table.columns[naming["file"]])) > 1
    if (np.diff(order) > 0).all() and not is_named and not has_files:
        return []

    def are_tokens(groups: list[Array]) -> bool:
        return all(np.unique(order[rows]).size == rows.size for rows in groups)

    groups = _grouped(table, list(naming.values()))
    if is_named and are_tokens(groups):
        return groups
    # A token ends where time starts again, or under another label.
    label = _column_for("label", table)
    labels = np.array(table.columns[label] if label is not None else [""] * order.size)
    runs = [
        run
        for rows in groups
        for run in np.split(
            rows, np.flatnonzero((np.diff(order[rows]) <= 0) | (labels[rows][1:] != labels[rows][:-1])) + 1
        )
    ]
    describing = [n for n in range(len(table.columns)) if n not in of_points and _recurs(table, n)]
    if not any(len(set(table.columns[n])) > 1 for n in describing):
        return []  # one recording, whatever is wrong with its times
    cells = _grouped(table, describing)
    if np.median([run.size for run in runs]) >= _FEWEST_POINTS and not (is_named and are_tokens(cells)):
        return runs
    # The rows are in another order, such as all first points and then all second ones.
    if not are_tokens(cells) or np.median([rows.size for rows in cells]) < _FEWEST_POINTS:
        raise Pyf0Error('It is unclear which rows make one token. Name each in a column headed "token".')
    return cells


def _check_strays(table: F0Table, groups: Sequence[Array]) -> None:
    """Refuse a mistyped cell, which would part a row from its token or spoil a whole column."""
    for purpose in ("token", "file", "speaker", "label", "start", "end", "duration"):
        if (column := _column_for(purpose, table)) is None:
            continue
        cells = table.columns[column]
        is_timing = purpose in ("start", "end", "duration")
        mixed = [rows for rows in groups if not _is_constant(cells, [rows])]
        strays = []
        if is_timing and 2 * len(mixed) < len(groups):
            strays = [min(group_by(rows.tolist(), cells.__getitem__).values(), key=len)[0] for rows in mixed]
        strays += [rows[0] for rows in groups if rows.size == 1 and _differs_only_in(table, rows[0], column)]
        if strays:
            raise Pyf0Error(
                f"Line {table.lines[strays[0]]}: Column {table.name(column)} differs from the rest of its token. "
                "Mend that cell."
            )


def _differs_only_in(table: F0Table, row: int, column: int) -> bool:
    """Whether a row would belong to the named token of a row next to it, but for this column."""
    found = (_column_for(purpose, table) for purpose in ("token", "start", "end"))
    naming = [table.columns[n] for n in found if n is not None and n != column]
    cells = table.columns[column]
    return bool(naming) and any(
        cells[other] != cells[row] and all(own[other] == own[row] for own in naming)
        for other in (row - 1, row + 1)
        if 0 <= other < len(cells)
    )


def _time_column(table: F0Table, chosen: str | None) -> int | None:
    if chosen is not None:
        return named_column(table, chosen, "time_column")
    if table.has("step", "stepnumber"):  # Contour Clustering's time since the start
        return table.find("step")
    taken = {_column_for(purpose, table) for purpose in ("start", "end", "duration", "point")}
    names = [
        heading
        for n, heading in enumerate(table.headings)
        if n not in taken and units.words_of(heading) & TIME_WORDS - {"ms", "msec", "sec", "seconds"}
    ]
    return table.headings.index(_only(names, "time_column")) if names else None


def _f0_column(table: F0Table, chosen: str | None, groups: Sequence[Array]) -> int:
    if chosen is not None:
        return named_column(table, chosen, "f0_column")
    names = [
        heading
        for heading, column in zip(table.headings, table.columns, strict=True)
        if _names_f0(heading) and not _is_constant(column, groups)
    ] or list(filter(_names_f0, table.headings))
    if not names:
        raise Pyf0Error(f"None of its columns ({listing(table)}) is headed F0. Give {spelt('f0_column')}.")
    return table.headings.index(_only(names, "f0_column"))


def _is_constant(column: Sequence[str] | Array, groups: Sequence[Array]) -> bool:
    return all(column[row] == column[rows[0]] for rows in groups for row in rows.tolist())


# The times of the points.


def _seconds(table: F0Table, column: int, values: Array, lengths: Array, settings: Settings) -> Array:
    """Return a column's values in s. `lengths` are the tokens' durations in the column's own unit."""
    unit = settings["time_unit"] or units.time_unit_in(table.heading(column))
    if unit is None and np.median(lengths) > _LONGEST_TOKEN:
        raise Pyf0Error(
            f"By column {table.name(column)} a token lasts about {np.median(lengths):g}, which looks like "
            f"milliseconds. Give {spelt('time_unit', 'ms')} or {spelt('time_unit', 's')}."
        )
    return values / 1000 if unit == "ms" else values


def _spans(table: F0Table, groups: Sequence[Array], settings: Settings) -> tuple[Array | None, Array | None]:
    """Return each token's start and duration, as far as the table gives them."""
    firsts = [rows[0] for rows in groups]
    given = {
        purpose: (n, table.numbers(n, are_times=True)[firsts])
        for purpose in ("start", "end", "duration")
        if (n := _column_for(purpose, table)) is not None
        and _is_constant(table.columns[n], groups)
        and any(parse_number(cell) is not None for cell in table.columns[n])  # an onset may be a consonant
    }
    column, starts = given.get("start", (0, None))
    if starts is not None and "end" in given:
        column, lengths = given["end"][0], given["end"][1] - starts
    elif "duration" in given:
        column, lengths = given["duration"]
    else:
        return None, None
    for row in np.array(firsts)[~(np.isfinite(lengths) & (lengths > 0))][:1]:
        raise Pyf0Error(f"Line {table.lines[row]}: The token does not end after its start. Mend that line.")
    if starts is not None:
        starts = _seconds(table, given["start"][0], starts, lengths, settings)
    return starts, _seconds(table, column, lengths, lengths, settings)


def _is_normalised(table: F0Table, time: int, order: Array, groups: Sequence[Array]) -> bool:
    """Whether a column of "times" only counts the points, or runs to 1 or 100 in every token."""
    if units.time_unit_in(table.heading(time)):
        return False
    is_count = (order % 1 == 0).all() and np.median(np.diff(np.unique(order))) == 1
    is_count = is_count and np.median([units.usual_step(order[rows]) for rows in groups]) == 1
    ends = np.median([order[rows[-1]] for rows in groups])
    return bool(is_count or (ends == order.max() and ends in (1, 100)))


def _timed(
    table: F0Table, time: int | None, order: Array, groups: Sequence[Array], settings: Settings
) -> list[tuple[Array, float, float, bool]]:
    """Return each token's times, start and end, and whether they are seconds."""
    starts, lengths = _spans(table, groups, settings)
    if time is not None and (settings["time_unit"] or not _is_normalised(table, time, order, groups)):
        seconds = _seconds(table, time, order, np.array([np.ptp(order[rows]) for rows in groups]), settings)
        times = [seconds[rows] for rows in groups]
        if starts is None or lengths is None:
            return [(own, own[0], own[-1], True) for own in times]
        # The times run from each token's start if that puts them nearer to its middle.
        middles = np.array([own.mean() for own in times]) - lengths / 2
        if np.abs(middles).sum() < np.abs(middles - starts).sum():
            times = [start + own for own, start in zip(times, starts, strict=True)]
        return [
            (own, min(start, own[0]), max(start + length, own[-1]), True)
            for own, start, length in zip(times, starts, lengths, strict=True)
        ]
    # A point's place is among all the table's points, so that rows which were left out still take their time.
    shares = (order - order.min()) / (np.ptp(order) or 1)
    if step := settings["frame_step"]:
        seconds = step * np.unique(order, return_inverse=True)[1]
        return [(seconds[rows], 0.0, seconds[rows[-1]], True) for rows in groups]
    if lengths is None:
        return [(order[rows], order.min(), order.max(), False) for rows in groups]
    return [
        (start + length * shares[rows], start, start + length, True)
        for rows, start, length in zip(
            groups, 0 * lengths if starts is None else starts, lengths, strict=True
        )
    ]


def _long(source: F0File, settings: Settings) -> tuple[F0Table, int | None, Array, list[Array]] | None:
    """Return a long table, its column of times, the order of its points and each token's rows."""
    try:
        table = source.table
    except Pyf0Error:
        return None  # reading it as one recording says why
    if not any(_recurs(table, n) and len(set(column)) > 1 for n, column in enumerate(table.columns)):
        return None  # nothing tells tokens apart
    time, point = _time_column(table, settings["time_column"]), _column_for("point", table)
    ordering = time if time is not None else point
    if ordering is None:
        return None
    order = table.numbers(ordering, are_times=True)
    for row in np.flatnonzero(~np.isfinite(order))[:1]:
        raise Pyf0Error(f"Line {table.lines[row]} has no time. Mend that line.")
    of_points = {time, point, *(n for n, heading in enumerate(table.headings) if _names_f0(heading))}
    groups = [rows[np.argsort(order[rows])] for rows in _token_rows(table, order, of_points)]
    if len(groups) < 2:
        return None
    _check_strays(table, groups)
    return table, time, order, groups


def read_token_table(path: Path, settings: Settings, notes: list[str]) -> list[TableToken]:
    """Return the tokens of a table, or none if it is the F0 of one recording."""
    source = F0File(path, settings["encoding"])
    if wide := _lengthened(source, settings["f0_column"]):
        (table, groups), time, f0 = wide, None, 1
        order = table.numbers(0)
    elif long := _long(source, settings):
        table, time, order, groups = long
        f0 = _f0_column(table, settings["f0_column"], groups)
    else:
        return []
    constant = [n for n, column in enumerate(table.columns) if n != f0 and _is_constant(column, groups)]
    varying = [n for n in range(len(table.columns)) if n not in (time, f0, *constant)]
    values = table.numbers(f0)
    values = np.where(voiced_rows(table, varying, values, settings, notes), values, np.nan)
    unit = settings["f0_unit"] or units.f0_unit_of(values, units.f0_unit_in(table.heading(f0)), notes)
    hz = units.checked_hertz(order, values, unit, notes)
    intensity = _column_for("intensity", table)
    db = None if intensity is None else table.numbers_if_any(intensity)
    timing = {_column_for(purpose, table) for purpose in ("start", "end", "duration")}
    measured = {n for n in (*timing, intensity) if n is not None and table.numbers_if_any(n) is not None}
    describing = {
        table.headings[n]: table.columns[n] for n in constant if table.headings[n] and n not in measured
    }
    return [
        TableToken(
            {heading: str(column[rows[0]]) for heading, column in describing.items()},
            times,
            hz[rows],
            np.empty(0) if db is None else db[rows],
            float(start),
            float(end),
            is_timed,
        )
        for rows, (times, start, end, is_timed) in zip(
            groups, _timed(table, time, order, groups, settings), strict=True
        )
    ]
