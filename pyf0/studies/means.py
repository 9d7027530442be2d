"""The rows of a study's tables of means, differences and effects."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations, product
from typing import Any

import numpy as np

from ..core.labels import Row
from ..core.lists import group_by
from ..core.units import Floats, to_hertz
from .design import MOST_LEVELS, Condition, Design
from .estimates import Estimates, Statistic
from .study import Study, Token

_MOST_CELLS = 100  # in one model, whose time grows with their cube
_CELLS_OF_A_PART = 30
_EMPTY_CELLS = "not every combination of the factors occurs"


def _is_compared(design: Design, factor: str) -> bool:
    return factor != "speaker" and 0 < design.factors[factor].max() < MOST_LEVELS


def _pairs(design: Design) -> Iterator[tuple[Row, int, int]]:
    """Yield each two cells that differ in one factor: the columns that name them, the later and the earlier."""
    for place, factor in enumerate(design.factors):
        if not _is_compared(design, factor):
            continue
        alike = defaultdict(list)
        for cell, condition in enumerate(design.conditions):
            alike[condition[:place] + condition[place + 1 :]].append(cell)
        for earlier, later in (pair for own in alike.values() for pair in combinations(own, 2)):
            names = {"factor": factor, "versus": design.conditions[earlier][place]}
            yield _names(design, later) | names, later, earlier


def _names(design: Design, cell: int) -> Row:
    return dict(zip(design.factors, design.conditions[cell], strict=True))


def _rows(shared: Row, columns: Mapping[str, Any]) -> list[Row]:
    """Return a row for each entry of the columns, of which some may be single values."""
    lists = [column.tolist() for column in np.broadcast_arrays(*columns.values())]
    return [shared | dict(zip(columns, cells, strict=True)) for cells in zip(*lists, strict=True)]


class Grouping:
    """Some tokens by the conditions of a study. `parts` has the places and design of the tokens of each model.

    There is one model, unless a factor that is never compared, such as the word, makes very many cells.
    """

    def __init__(self, study: Study, tokens: Sequence[Token]) -> None:
        design = Design.of(tokens, study.by)
        self.parts = [(np.arange(len(tokens)), design)]
        n_levels = [own.max() + 1 for own in design.factors.values()]
        if len(design.conditions) > _MOST_CELLS and max(n_levels) > MOST_LEVELS:
            widest = int(np.argmax(n_levels))
            levels = list(dict.fromkeys(condition[widest] for condition in design.conditions))
            n_parts = max(
                min(len(design.conditions) // _CELLS_OF_A_PART, len(levels) // (MOST_LEVELS + 1)), 1
            )
            part_of = {level: place * n_parts // len(levels) for place, level in enumerate(levels)}
            of_tokens = np.array([part_of[condition[widest]] for condition in design.conditions])[
                design.cells
            ]
            places = (np.flatnonzero(of_tokens == part) for part in range(n_parts))
            self.parts = [
                (own, Design.of([tokens[place] for place in own.tolist()], study.by)) for own in places
            ]


def _with_limits(found: Statistic, name: str, ending: str = "") -> dict[str, Floats]:
    low, high = found.limits
    return {f"{name}{ending}": found.value, f"low{ending}": low, f"high{ending}": high}


def _differences(scales: Mapping[str, Estimates], what: Row) -> list[Row]:
    """Return the rows for each two cells that differ in one factor. The keys of `scales` end the columns' names."""
    rows, main = [], next(iter(scales.values()))
    for names, later, earlier in _pairs(main.design):
        found = {ending: own.difference(later, earlier) for ending, own in scales.items()}
        columns = dict(what)
        for ending, difference in found.items():
            columns |= _with_limits(difference, "difference", ending)
        is_paired, n_speakers = main.pairing(later, earlier)
        columns |= {"paired": is_paired, "n_speakers": n_speakers}
        columns |= {"n_measured": main.n_measured[later], "n_versus": main.n_measured[earlier]}
        columns["interval_over"] = main.design.over if is_paired else "speakers"
        rows += _rows(names, columns | {"why_na": next(iter(found.values())).reason})
    return rows


def _contour_rows(
    scales: Mapping[str, Estimates], study: Study, tokens: Sequence[Token], n_left_out: Counter[Condition]
) -> Iterator[Row]:
    st = scales["_st"]
    design, plain = st.design, st.plain_means()
    n_tokens = np.bincount(design.cells, design.counts).astype(int)
    n_strays = np.bincount(design.cells) - n_tokens
    n_flagged = np.bincount(design.cells, design.counts & [bool(token.flags) for token in tokens]).astype(int)
    for cell, condition in enumerate(design.conditions):
        if not st.n_measured[cell].any():
            continue
        mean = st.mean(cell)
        in_st = _with_limits(mean, "mean", "_st")
        columns: Row = {"position": study.positions, **in_st}
        columns |= {"n_speakers": st.n_speakers[cell], "n_tokens": n_tokens[cell]}
        columns |= {"n_measured": st.n_measured[cell], "n_unvoiced": n_tokens[cell] - st.n_measured[cell]}
        columns |= {"n_flagged": n_flagged[cell], "n_left_out": n_left_out[condition] + n_strays[cell]}
        columns |= {name.replace("_st", "_hz"): to_hertz(values) for name, values in in_st.items()}
        for ending in ("_norm", "_z"):
            columns |= _with_limits(scales[ending].mean(cell), "mean", ending)
        columns |= {"unadjusted_st": plain[cell], "interval_over": design.over, "why_na": mean.reason}
        yield from _rows(_names(design, cell), columns)


def contour_means(study: Study, left_out: Sequence[Token]) -> tuple[list[Row], list[Row]]:
    """Return the rows of means.tsv and differences.tsv. Only measured points count."""
    n_left_out = Counter(map(study.condition_of, left_out))
    means, differences = list[Row](), list[Row]()
    for places, design in Grouping(study, study.tokens).parts:
        scales = {
            ending: Estimates(np.where(study.measured[places], values[places], np.nan), design)
            for ending, values in (("_st", study.st), ("_norm", study.norm), ("_z", study.z))
        }
        means += _contour_rows(scales, study, [study.tokens[place] for place in places], n_left_out)
        differences += _differences(scales, {"position": study.positions})
    return means, differences


def _effects(estimates: Estimates, what: Row) -> Iterator[Row]:
    """Yield the tests of main effects and interactions, each averaged equally over the other factors (type III)."""
    from scipy.special import fdtrc

    design = estimates.design
    levels = [list(dict.fromkeys(own)) for own in zip(*design.conditions, strict=True)]
    is_complete = np.prod([float(len(own)) for own in levels]) == len(design.conditions)
    factors = [name for name in design.factors if _is_compared(design, name)]
    for names in (own for size in range(len(factors)) for own in combinations(factors, size + 1)):
        columns = {"F": np.nan, "df1": np.nan, "df2": np.nan, "p": np.nan, "why_na": _EMPTY_CELLS}
        if is_complete:
            margins = [
                np.eye(len(own))[1:] - np.eye(len(own))[0] if name in names else np.ones((1, len(own)))
                for name, own in zip(design.factors, levels, strict=True)
            ]
            places = {condition: place for place, condition in enumerate(product(*levels))}
            contrasts = reduce(np.kron, margins)[:, [places[condition] for condition in design.conditions]]
            f, freedom, reason = estimates.f_test(contrasts)
            n = len(contrasts)
            columns = {"F": f, "df1": n, "df2": freedom, "p": fdtrc(n, freedom, f), "why_na": reason}
        yield from _rows({}, what | {"effect": ":".join(names)} | columns)


def value_means(
    grouping: Grouping, values: Sequence[Mapping[Any, float]], key_columns: Sequence[str]
) -> tuple[list[Row], list[Row], list[Row]]:
    """Return the means, differences and effects of single values. Each token's keys fill the `key_columns`."""
    keys = list(dict.fromkeys(key for own in values for key in own))
    matrix = np.array([[own.get(key, np.nan) for key in keys] for own in values], float)
    what = {name: np.array([key[place] for key in keys], object) for place, name in enumerate(key_columns)}
    means, differences, effects = list[Row](), list[Row](), list[Row]()
    for places, design in grouping.parts if keys else ():
        estimates = Estimates(matrix[places], design)
        for cell in range(len(design.conditions)):
            mean = estimates.mean(cell)
            columns = what | _with_limits(mean, "mean")
            columns |= {"n_speakers": estimates.n_speakers[cell], "n_tokens": estimates.n_measured[cell]}
            means += _rows(
                _names(design, cell), columns | {"interval_over": design.over, "why_na": mean.reason}
            )
        differences += _differences({"": estimates}, what)
        if len(grouping.parts) == 1:
            effects += _effects(estimates, what)

    def by_key(rows: Sequence[Row]) -> list[Row]:
        groups = group_by(rows, lambda row: tuple(row[name] for name in key_columns))
        return [row for key in keys for row in groups.get(key, ())]

    return (
        by_key([row for row in means if row["n_tokens"]]),
        by_key([row for row in differences if row["n_measured"] and row["n_versus"]]),
        by_key(effects),
    )
