"""A study's design, as its tokens show it: who said which item in which cell, and what varies within each."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..core.units import Array, Floats
from .study import Token

Condition = tuple[str, ...]
Terms = dict[tuple[str, ...], Array]  # for some factors, the level of each set of repetitions
MOST_LEVELS = 12  # a factor with more, such as the item, is not compared pair by pair
_FEWEST_FILES = 3  # in the usual cell, for recordings and not tokens to be the observations
_FEW = 0.25  # a smaller share of the speakers, or of a speaker's tokens, is an exception to the design
_SWEEPS = 30  # of taking out one kind of effect after another; a balanced design needs one
_SETTLED = 1e-6  # st; a sweep that moves nothing further is the last


def divided(top: Array, bottom: Array) -> Floats:
    """Divide, with NaN where there is nothing to divide by."""
    shape = np.broadcast(top, bottom).shape
    return np.divide(top, bottom, out=np.full(shape, np.nan), where=bottom > 0)


def numbered(names: Iterable[Hashable]) -> Array:
    """Return a number for each name, from 0 in the order in which they first occur."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(name, len(numbers)) for name in names], int)


def crossed(first: Array, *others: Array) -> Array:
    """Return a number, from 0, for each combination of these numbers that occurs."""
    joint = np.unique(first, return_inverse=True)[1]
    for other in others:
        joint = np.unique(joint * (other.max() + 1) + other, return_inverse=True)[1]
    return joint


def firsts(groups: Array) -> Array:
    """Return the place of each group's first member."""
    return np.unique(groups, return_index=True)[1]


def levels_within(groups: Array, levels: Array) -> Array:
    """Return how many different levels each group has."""
    return np.bincount(groups[firsts(crossed(groups, levels))])


def group_sums(values: Array, groups: Array, n_groups: int = 0) -> Floats:
    """Return the sum of each group's rows."""
    from scipy.sparse import csr_matrix

    shape = (n_groups or groups.max() + 1, groups.size)
    return np.asarray(csr_matrix((np.ones(groups.size), (groups, np.arange(groups.size))), shape) @ values)


def group_means(values: Floats, groups: Array, n_groups: int = 0) -> Floats:
    """Return the plain mean of each group's rows, over what was measured."""
    measured = np.isfinite(values)
    sums = group_sums(np.where(measured, values, 0.0), groups, n_groups)
    return divided(sums, group_sums(measured, groups, n_groups))


def _natural(condition: Condition) -> list[list[Any]]:
    """Return a key for sorting, by which 2 comes before 10."""
    pieces = (re.split(r"([0-9]{1,18})", level) for level in condition)
    return [[int(piece) if place % 2 else piece for place, piece in enumerate(own)] for own in pieces]


def _varies_within(groups: Array, levels: Array) -> bool:
    """Say whether the groups have several levels as a rule, and not by exception."""
    has_several = levels_within(groups, levels) > 1
    is_one_of_many = has_several.sum() == 1 and has_several.size > 2
    return bool(has_several.mean() >= _FEW and not is_one_of_many)


def _items(columns: Mapping[str, Sequence[str]], by: Sequence[str], cells: Array) -> Array | None:
    """Return each token's item: the condition of that name, or else its text, unless that is a factor."""
    name = next((name for name in columns if name.casefold() == "item"), "label")
    if name in by or name not in columns:
        return None
    items = numbered(columns[name])
    if "speaker" in by and len(by) > 1:
        # Each speaker is described apart, so a gap in one's word is not filled from the others' tokens of it.
        items = crossed(numbered(columns["speaker"]), items)
    is_the_cell = name == "label" and np.median(levels_within(cells, items)) < 2
    return None if is_the_cell or items.max() + 1 in (1, items.size) else items


def _is_crossed(levels: Array, cells: Array, samples: Sequence[Array]) -> bool:
    """Say whether every cell has every level, and the levels are more than names for speakers or items."""
    n_levels = levels.max() + 1
    if not 1 < n_levels <= MOST_LEVELS or (levels_within(cells, levels) < n_levels).any():
        return False
    return all(own.max() == 0 or levels_within(levels, own).min() > 1 for own in samples)


def _independent(others: Mapping[str, Array], cells: Array) -> dict[str, Array]:
    """Return the conditions that say something which the cells and the earlier ones do not."""
    kept, columns = {}, np.empty((cells.size, 0))
    for name, levels in others.items():
        marks = np.eye(levels.max() + 1)[levels, 1:]
        wider = np.hstack([columns, marks - group_means(marks, cells)[cells]])
        if np.linalg.matrix_rank(wider) == wider.shape[1]:
            kept[name], columns = levels, wider
    return kept


@dataclass(frozen=True, eq=False)
class Design:
    """Each array has a number for each token, from 0.

    `cells` are places in `conditions`, the combinations of the `by` factors in their natural order. `factors` has
    the levels of each `by` factor, and `others` those of the other conditions that are crossed with the cells.
    `units` are the independent observations, which `over` names: speakers, or where no cell has several, files
    or tokens. `items` is None if there are none. `within_speakers` (that is, units) and `within_items` name the
    factors and other conditions that vary within them.

    `odd_speakers` has, for a factor that parts the speakers into groups, those who stand in several. They are a
    unit in each, but where they have only a few stray tokens, `counts` is false for those.
    """

    conditions: list[Condition]
    cells: Array
    factors: dict[str, Array]
    others: dict[str, Array]
    speakers: Array
    units: Array
    over: str
    items: Array | None
    within_speakers: tuple[str, ...]
    within_items: tuple[str, ...]
    odd_speakers: dict[str, list[str]]
    counts: Array

    @classmethod
    def of(cls, tokens: Sequence[Token], by: Sequence[str]) -> Design:
        rows = [token.cells for token in tokens]
        columns = {name: [row[name] for row in rows] for name in rows[0] if name != "token"}
        if "label" not in by:
            columns["label"] = [token.word or token.label for token in tokens]  # which may be the item
        return cls.of_columns(columns, by)

    @classmethod
    def of_columns(cls, columns: Mapping[str, Sequence[str]], by: Sequence[str]) -> Design:
        """Return the design of a table with the columns speaker and file, any conditions, and perhaps label."""
        speakers, files = numbered(columns["speaker"]), numbered(columns["file"])
        of_tokens = [tuple(columns[name][row] for name in by) for row in range(speakers.size)]
        conditions = sorted(dict.fromkeys(of_tokens), key=_natural)
        cells = numbered([*conditions, *of_tokens])[len(conditions) :]
        factors = {name: numbered(columns[name]) for name in by}
        items = _items(columns, by, cells)

        units, over, counts, odd_speakers = speakers, "speakers", np.ones(cells.size, bool), {}
        for name, levels in factors.items():
            is_odd = levels_within(speakers, levels) > 1
            if is_odd.any() and levels.max() < MOST_LEVELS and not _varies_within(speakers, levels):
                odd_speakers[name] = [columns["speaker"][row] for row in firsts(speakers)[is_odd]]
                parts = crossed(speakers, levels)
                counts &= np.bincount(parts)[parts] > _FEW * np.bincount(speakers)[speakers]
                units = crossed(units, levels)
        if levels_within(cells, speakers).max() == 1:
            has_files = np.median(levels_within(cells, files)) >= _FEWEST_FILES
            units, over = (
                (crossed(speakers, files), "files") if has_files else (np.arange(cells.size), "tokens")
            )

        samples = [speakers] if items is None else [speakers, items]
        declared = {
            name: numbered(column)
            for name, column in columns.items()
            if name not in by and name.casefold() not in ("speaker", "file", "label", "item")
        }
        others = _independent(
            {name: levels for name, levels in declared.items() if _is_crossed(levels, cells, samples)}, cells
        )

        def within(groups: Array | None) -> tuple[str, ...]:
            named = (factors | others).items()
            return tuple(name for name, own in named if groups is not None and _varies_within(groups, own))

        return cls(
            conditions, cells, factors, others, speakers, units, over, items,
            within(units), within(items), odd_speakers, counts,
        )  # fmt: skip

    @property
    def repetitions(self) -> Array:
        """The same number for tokens that agree in unit, item and all conditions."""
        items = [] if self.items is None else [self.items]
        return crossed(self.units, self.cells, *items, *self.others.values())

    def random_terms(self) -> tuple[Terms, Terms]:
        """Return the terms of the units and of the items: their own level, and one for all that varies in them."""
        of_items = {} if self.items is None else self._terms(self.items, self.within_items)
        return self._terms(self.units, self.within_speakers), of_items

    def _terms(self, members: Array, within: Sequence[str]) -> Terms:
        rows, levels = firsts(self.repetitions), self.factors | self.others
        factors = [name for name in within if name in self.factors and levels[name].max() < MOST_LEVELS]
        sets = [names for size in range(len(factors) + 1) for names in combinations(factors, size)]
        terms: Terms = {}
        for names in [*sets, *((name,) for name in within if name in self.others)]:
            term = crossed(members[rows], *(levels[name][rows] for name in names))
            is_residual = term.max() + 1 == rows.size
            if not is_residual and not any(np.array_equal(term, earlier) for earlier in terms.values()):
                terms[names] = term
        return terms

    def counted(self, values: Floats) -> Floats:
        """Return the values, which have a row for each token, with NaN for the stray tokens."""
        return np.where(self.counts[:, np.newaxis], values, np.nan)


class UnitCurves(NamedTuple):
    """A row for each unit, with NaN where it has no value. If paired, the rows of the two belong together."""

    first: Floats
    second: Floats
    is_paired: bool
    first_units: Array
    second_units: Array

    @property
    def differences(self) -> Floats:
        return self.first - self.second


def without_items_and_others(values: Floats, design: Design) -> Floats:
    """Take out the effects of items and other conditions, as least squares finds them within speakers' cells."""
    nuisances = [*design.others.values(), *([] if design.items is None else [design.items])]
    if not nuisances:
        return values
    own_cells = crossed(design.speakers, design.cells)
    for _ in range(_SWEEPS):
        before = values
        for levels in nuisances:
            residuals = values - group_means(values, own_cells)[own_cells]
            values = values - group_means(residuals, levels)[levels]
        if not (np.abs(values - before) > _SETTLED).any():
            break
    return values


def unit_curves(values: Floats, design: Design, first: Condition, second: Condition) -> UnitCurves:
    """Return each unit's mean curve in two conditions, allowing for items and other conditions.

    `values` has a row for each token, with NaN where nothing was measured. Items that occur in only one of the
    conditions cannot be told from it here: see `Design.within_items`.
    """
    adjusted = without_items_and_others(design.counted(values), design)
    curves = []
    for condition in (first, second):
        is_own = design.cells == design.conditions.index(condition)
        curves.append(group_means(adjusted[is_own], design.units[is_own], design.units.max() + 1))
    has_first, has_second = (np.isfinite(own).any(axis=1) for own in curves)
    differing = [name for name, one, other in zip(design.factors, first, second, strict=True) if one != other]
    has_both = has_first & has_second
    if has_both.sum() > 1 and set(differing) <= set(design.within_speakers):
        return UnitCurves(curves[0][has_both], curves[1][has_both], True, *[np.flatnonzero(has_both)] * 2)
    return UnitCurves(
        curves[0][has_first],
        curves[1][has_second],
        False,
        np.flatnonzero(has_first),
        np.flatnonzero(has_second),
    )
