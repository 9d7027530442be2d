"""The rows of a study's tables of means and differences."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ..core.labels import Row
from ..core.units import Floats, to_hertz
from .estimates import Mean, difference, means_by_condition
from .study import Study, Token

Condition = tuple[str, ...]
MOST_LEVELS = 12  # a factor with more, such as the item, is not compared pair by pair


def _natural(condition: Condition) -> list[list[Any]]:
    """Return a key for sorting, by which 2 comes before 10."""
    pieces = (re.split(r"([0-9]{1,18})", level) for level in condition)
    return [[int(piece) if place % 2 else piece for place, piece in enumerate(own)] for own in pieces]


def _pairs(by: Sequence[str], conditions: Iterable[Condition]) -> Iterator[tuple[int, Condition, Condition]]:
    """Yield each two conditions that differ in one factor: its place, the later and the earlier."""
    conditions = list(conditions)
    for place, factor in enumerate(by):
        if factor == "speaker" or len({condition[place] for condition in conditions}) > MOST_LEVELS:
            continue
        alike = defaultdict(list)
        for condition in conditions:
            alike[condition[:place] + condition[place + 1 :]].append(condition)
        for own in alike.values():
            yield from ((place, later, earlier) for earlier, later in combinations(own, 2))


def _rows(shared: Row, columns: Mapping[str, Any]) -> list[Row]:
    """Return a row for each entry of the columns, of which some may be single values."""
    lists = [column.tolist() for column in np.broadcast_arrays(*columns.values())]
    return [shared | dict(zip(columns, cells, strict=True)) for cells in zip(*lists, strict=True)]


class Grouping:
    """Some tokens by the conditions of a study."""

    def __init__(self, study: Study, tokens: Sequence[Token]) -> None:
        self.by, self.tokens = study.by, tokens
        self.conditions = [study.condition_of(token) for token in tokens]
        self.order = sorted(dict.fromkeys(self.conditions), key=_natural)

    def means(self, values: Floats) -> dict[Condition, Mean]:
        speakers, files = [token.speaker for token in self.tokens], [token.file for token in self.tokens]
        found = means_by_condition(values, self.conditions, speakers, files)
        return {condition: found[condition] for condition in self.order if condition in found}

    def cells(self, condition: Condition) -> Row:
        return dict(zip(self.by, condition, strict=True))

    def differences(self, means: Mapping[Condition, Mean], what: Row, ending: str = "") -> list[Row]:
        """Return a row for each two conditions that differ in one factor, with the columns of `what`."""
        rows = []
        for place, later, earlier in _pairs(self.by, means):
            found = difference(means[later], means[earlier])
            low, high = found.limits
            columns = what | {f"difference{ending}": found.value, f"low{ending}": low, f"high{ending}": high}
            columns |= {"paired": found.is_paired, "n_speakers": found.n_speakers}
            columns |= {"n_measured": means[later].n_measured, "n_versus": means[earlier].n_measured}
            columns["interval_over"] = means[later].over if found.is_paired else "speakers"
            rows += _rows(self.cells(later) | {"factor": self.by[place], "versus": earlier[place]}, columns)
        return rows


def _with_limits(mean: Mean, ending: str = "") -> dict[str, Floats]:
    low, high = mean.limits
    return {f"mean{ending}": mean.value, f"low{ending}": low, f"high{ending}": high}


def contour_means(study: Study, left_out: Sequence[Token]) -> tuple[list[Row], list[Row]]:
    """Return the rows of means.tsv and differences.tsv. Only measured points count."""
    grouping = Grouping(study, study.tokens)
    st, norm, z = (
        grouping.means(np.where(study.measured, scale, np.nan)) for scale in (study.st, study.norm, study.z)
    )
    n_tokens = Counter(grouping.conditions)
    n_flagged = Counter(study.condition_of(token) for token in study.tokens if token.flags)
    n_left_out = Counter(map(study.condition_of, left_out))
    rows = []
    for condition, mean in st.items():
        in_st = _with_limits(mean, "_st")
        columns: Row = {"position": study.positions, **in_st}
        columns |= {"n_speakers": mean.n_speakers, "n_tokens": n_tokens[condition]}
        columns |= {"n_measured": mean.n_measured, "n_unvoiced": n_tokens[condition] - mean.n_measured}
        columns |= {"n_flagged": n_flagged[condition], "n_left_out": n_left_out[condition]}
        columns |= {name.replace("_st", "_hz"): to_hertz(values) for name, values in in_st.items()}
        columns |= _with_limits(norm[condition], "_norm") | _with_limits(z[condition], "_z")
        columns |= {"unadjusted_st": mean.unadjusted, "interval_over": mean.over}
        rows += _rows(grouping.cells(condition), columns)
    return rows, grouping.differences(st, {"position": study.positions}, "_st")


def value_means(
    grouping: Grouping, values: Sequence[Mapping[Any, float]], key_columns: Sequence[str]
) -> tuple[list[Row], list[Row]]:
    """Return the means and differences of single values. Each token's keys fill the `key_columns`."""
    keys: dict[Hashable, None] = dict.fromkeys(key for own in values for key in own)
    mean_rows, difference_rows = [], []
    for key in keys:
        assert isinstance(key, tuple)
        what = dict(zip(key_columns, key, strict=True))
        means = grouping.means(np.array([[own.get(key, np.nan)] for own in values], float))
        for condition, mean in means.items():
            counts = {"n_speakers": mean.n_speakers, "n_tokens": mean.n_measured, "interval_over": mean.over}
            mean_rows += _rows(grouping.cells(condition) | what, _with_limits(mean) | counts)
        difference_rows += grouping.differences(means, what)
    return mean_rows, difference_rows
