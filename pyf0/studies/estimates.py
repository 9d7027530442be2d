"""Means by condition and their differences, with 95% intervals that respect speakers.

Values come as a matrix with a row for each token, and NaN where nothing was measured. A speaker's tokens are
averaged first, so that each speaker counts once. A plain mean would then jump wherever a high or a low voice is
missing, so means are levelled (`levelling`): for tokens within a speaker, and for speakers. With nothing
missing that is the plain mean, and the interval, a jackknife over speakers, is Student's.
Conditions that only one speaker has produced get an interval over recordings.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from ..core.units import Array, Floats
from ..runtime.progress import steps
from .levelling import GappedTable, divided, levelled_mean, plain_mean, row_levels

_CONFIDENCE = 0.95
_MOST_REFITS = 200  # more speakers than this are left out in groups, so that time stays linear
_FEWEST_FILES = 3  # in the usual condition, for recordings and not tokens to be the observations
_REFITS_AT_ONCE = 20  # each takes memory for every position of every condition


@dataclass(frozen=True, eq=False)
class Statistic:
    """A value for each column, with its standard error and degrees of freedom."""

    value: Floats
    error: Floats
    freedom: Floats

    @property
    def limits(self) -> tuple[Floats, Floats]:
        from scipy.special import stdtrit

        freedom = np.where(self.freedom > 0, self.freedom, np.nan)
        half = stdtrit(freedom, (1 + _CONFIDENCE) / 2) * self.error
        return self.value - half, self.value + half


@dataclass(frozen=True, eq=False)
class Mean(Statistic):
    """One condition's mean. `over` names the observations, and `of_speakers` has each speaker's own.

    For one speaker, `shifts` says how far the mean moves when each observation is left out.
    """

    over: str
    of_speakers: dict[str, Floats]
    shifts: dict[Hashable, Floats]
    n_measured: Array

    @property
    def n_speakers(self) -> Array:
        return np.isfinite(list(self.of_speakers.values())).sum(axis=0)

    @property
    def unadjusted(self) -> Floats:
        return plain_mean(np.array(list(self.of_speakers.values())))


@dataclass(frozen=True, eq=False)
class Difference(Statistic):
    is_paired: bool
    n_speakers: Array


def _jackknife_error(shifts: Floats, n: Array | int) -> Floats:
    return np.sqrt(np.nansum(shifts**2, axis=0) * divided(np.asarray(n - 1.0), np.asarray(n)))


def _of_one_speaker(values: Floats, speaker: str, units: Sequence[Hashable], over: str) -> Mean:
    """Return the mean of the tokens, with a jackknife over `units` that needs no refitting."""
    present, levels = np.isfinite(values), row_levels(values)
    mean = plain_mean(values - levels)
    numbers = {unit: number for number, unit in enumerate(dict.fromkeys(units))}
    places = np.array([numbers[unit] for unit in units])

    def summed(matrix: Array) -> Floats:
        sums = np.zeros((len(numbers), matrix.shape[1]))
        np.add.at(sums, places, matrix)
        return sums

    counts, sizes = summed(present), summed(np.ones_like(levels))
    shifts = divided(summed(levels), len(values) - sizes)
    shifts = shifts + divided(summed(np.nan_to_num(values - levels - mean)), present.sum(axis=0) - counts)
    return Mean(
        mean,
        _jackknife_error(shifts, len(numbers)),
        (counts > 0).sum(axis=0) - 1.0,
        over,
        {speaker: mean},
        dict(zip(numbers, shifts, strict=True)),
        present.sum(axis=0),
    )


def _table_of(means: Sequence[dict[str, Floats]], speakers: Sequence[str]) -> GappedTable:
    """Return a row for each speaker, with the conditions side by side. It is sparse, since few may have each item."""
    from scipy.sparse import csr_matrix

    row_of = {speaker: row for row, speaker in enumerate(speakers)}
    rows, places = np.array([(row_of[name], place) for place, own in enumerate(means) for name in own]).T
    cells = np.array([mean for own in means for mean in own.values()])
    width = cells.shape[1]
    cell, position = np.nonzero(np.isfinite(cells))
    where, shape = (rows[cell], places[cell] * width + position), (len(speakers), len(means) * width)
    return GappedTable(
        csr_matrix((cells[cell, position], where), shape), csr_matrix((np.ones(cell.size), where), shape)
    )


def _of_speakers(values: Floats, members: Sequence[dict[str, list[int]]]) -> list[Mean]:
    """Return the means of conditions that share speakers. `members` has each one's tokens, by speaker."""
    own = [{speaker: levelled_mean(values[rows]) for speaker, rows in each.items()} for each in members]
    speakers = sorted({speaker for each in members for speaker in each})
    table = _table_of(own, speakers)
    mean = table.means(np.ones((len(speakers), 1)))[0]
    n_groups = min(len(speakers), _MOST_REFITS)
    groups = np.random.default_rng(0).permutation(len(speakers)) % n_groups
    kept = (groups[:, np.newaxis] != np.arange(n_groups)).astype(float)
    batches = np.array_split(kept, math.ceil(n_groups / _REFITS_AT_ONCE), axis=1)
    shifts = np.vstack([table.means(batch) for batch in steps(batches, "Intervals")]) - mean
    freedom = np.minimum(table.present.T @ np.ones(len(speakers)), n_groups) - 1.0
    parts = (np.split(whole, len(members)) for whole in (mean, _jackknife_error(shifts, n_groups), freedom))
    counts = (np.isfinite(values[np.concatenate(list(each.values()))]).sum(axis=0) for each in members)
    return [
        Mean(value, error, degrees, "speakers", of_speakers, {}, count)
        for value, error, degrees, of_speakers, count in zip(*parts, own, counts, strict=True)
    ]


def _linked(members: Sequence[dict[str, list[int]]]) -> list[list[int]]:
    """Return the places of the conditions, in groups that share no speaker with each other."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    first_with: dict[str, int] = {}
    links = [(place, first_with.setdefault(name, place)) for place, own in enumerate(members) for name in own]
    if not links:
        return []
    graph = coo_matrix((np.ones(len(links)), tuple(np.transpose(links))), (len(members), len(members)))
    groups = defaultdict(list)
    for place, group in enumerate(connected_components(graph, directed=False)[1].tolist()):
        groups[group].append(place)
    return list(groups.values())


def means_by_condition(
    values: Floats, conditions: Sequence[Hashable], speakers: Sequence[str], files: Sequence[str]
) -> dict[Hashable, Mean]:
    """Return the mean of each condition that has a value. The lists have an entry for each row of `values`."""
    members: dict[Hashable, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row in np.flatnonzero(np.isfinite(values).any(axis=1)).tolist():
        members[conditions[row]][speakers[row]].append(row)
    names, means = list(members), dict[Hashable, Mean]()
    for places in _linked(list(members.values())):
        linked = {names[place]: members[names[place]] for place in places}
        speaker, *others = {speaker for each in linked.values() for speaker in each}
        if others:
            means |= zip(linked, _of_speakers(values, list(linked.values())), strict=True)
            continue
        n_files = median(len({files[row] for row in each[speaker]}) for each in linked.values())
        over = "files" if n_files >= _FEWEST_FILES else "tokens"
        for name, each in linked.items():
            rows = each[speaker]
            units = [files[row] if over == "files" else row for row in rows]
            means[name] = _of_one_speaker(values[rows], speaker, units, over)
    return means


def _welch(first: Mean, second: Mean) -> tuple[Floats, Floats]:
    variance = first.error**2 + second.error**2
    weights = sum(divided(each.error**4, each.freedom) for each in (first, second))
    least = np.minimum(first.freedom, second.freedom)
    return np.sqrt(variance), np.where(variance > 0, divided(variance**2, np.asarray(weights)), least)


def difference(first: Mean, second: Mean) -> Difference:
    """Return the first less the second: within the speakers who have both, or else between the groups, after Welch."""
    shared = [speaker for speaker in first.of_speakers if speaker in second.of_speakers]
    value = first.value - second.value
    if not shared:
        error, freedom = _welch(first, second)
        # One voice's recordings say nothing about how voices differ.
        has_groups = first.over == second.over == "speakers"
        return Difference(value, error, freedom * has_groups, False, first.n_speakers + second.n_speakers)
    within = np.array([first.of_speakers[speaker] - second.of_speakers[speaker] for speaker in shared])
    n = np.isfinite(within).sum(axis=0)
    if first.over == "speakers":
        value = plain_mean(within)
        error = np.sqrt(divided(np.nansum((within - value) ** 2, axis=0), n * (n - 1)))
        return Difference(value, error, n - 1.0, True, n)
    if first.shifts.keys().isdisjoint(second.shifts):
        return Difference(value, *_welch(first, second), True, n)
    units = dict.fromkeys([*first.shifts, *second.shifts])
    shifts = np.array([first.shifts.get(unit, 0.0) - second.shifts.get(unit, 0.0) for unit in units])
    freedom = np.minimum(first.freedom, second.freedom)
    return Difference(value, _jackknife_error(shifts, len(units)), freedom, True, n)
