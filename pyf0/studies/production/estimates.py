"""Means by condition and their differences, with 95% intervals that respect speakers.

Values come as a matrix with a row for each token, and NaN where nothing was measured. A speaker's tokens are
averaged first, so that each speaker counts once. A plain mean would then jump wherever a high or a low voice is
missing, so means are the column effects of `value = row's level + column`, by least squares: for tokens within a
speaker, and for speakers. With nothing missing that is the plain mean, and the interval, a jackknife over
speakers, is Student's. Conditions that only one speaker has produced get an interval over recordings.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from ...core.units import Array, Floats

_CONFIDENCE = 0.95
_MOST_REFITS = 200  # more speakers than this are left out in groups, so that time stays linear
_FEWEST_FILES = 3  # in the usual condition, for recordings and not tokens to be the observations
_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Estimate:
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
class Mean(Estimate):
    """One condition's. `over` names the observations, and `of_speakers` has each speaker's own mean.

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
        return _mean(np.array(list(self.of_speakers.values())))


@dataclass(frozen=True, eq=False)
class Difference(Estimate):
    is_paired: bool
    n_speakers: Array


def _divided(top: Array, bottom: Array) -> Floats:
    shape = np.broadcast(top, bottom).shape
    return np.divide(top, bottom, out=np.full(shape, np.nan), where=bottom > 0)


def _mean(values: Floats) -> Floats:
    return _divided(np.nansum(values, axis=0), np.isfinite(values).sum(axis=0))


def _row_levels(values: Floats) -> Floats:
    """As a column. The least-squares solution of least norm, so the levels of comparable rows sum to zero."""
    from scipy.sparse.linalg import LinearOperator, lsqr

    present = np.isfinite(values)
    centred = np.where(present, values - _mean(values), 0.0)
    if (present == present[0]).all():
        return centred.sum(axis=1, keepdims=True) / max(present[0].sum(), 1)
    counts = np.maximum(present.sum(axis=0), 1)

    def centre(matrix: Floats) -> Floats:
        own = present * matrix
        return present * (own - own.sum(axis=0) / counts)

    operator = LinearOperator(
        (values.size, len(values)),
        matvec=lambda levels: centre(levels.reshape(-1, 1)).ravel(),
        rmatvec=lambda cells: centre(cells.reshape(values.shape)).sum(axis=1),
        dtype=float,
    )
    solution = lsqr(operator, centred.ravel(), atol=_TOLERANCE, btol=_TOLERANCE, iter_lim=1000)[0]
    return solution.reshape(-1, 1)


def levelled_mean(values: Floats) -> Floats:
    """Each column's mean, as it would be if no row were missing from it."""
    if np.isfinite(values).all():
        return values.mean(axis=0)
    return _mean(values - _row_levels(values))


def _jackknife_error(shifts: Floats, n: Array | int) -> Floats:
    return np.sqrt(np.nansum(shifts**2, axis=0) * _divided(np.asarray(n - 1.0), np.asarray(n)))


def _of_one_speaker(values: Floats, speaker: str, units: Sequence[Hashable], over: str) -> Mean:
    """The mean of the tokens, with a jackknife over `units` that needs no refitting."""
    present, levels = np.isfinite(values), _row_levels(values)
    mean = _mean(values - levels)
    numbers = {unit: number for number, unit in enumerate(dict.fromkeys(units))}
    places = np.array([numbers[unit] for unit in units])

    def summed(matrix: Array) -> Floats:
        sums = np.zeros((len(numbers), matrix.shape[1]))
        np.add.at(sums, places, matrix)
        return sums

    counts, sizes = summed(present), summed(np.ones_like(levels))
    shifts = _divided(summed(levels), len(values) - sizes)
    shifts = shifts + _divided(summed(np.nan_to_num(values - levels - mean)), present.sum(axis=0) - counts)
    return Mean(
        mean,
        _jackknife_error(shifts, len(numbers)),
        (counts > 0).sum(axis=0) - 1.0,
        over,
        {speaker: mean},
        dict(zip(numbers, shifts, strict=True)),
        present.sum(axis=0),
    )


def _of_speakers(values: Floats, members: Sequence[dict[str, list[int]]]) -> list[Mean]:
    """For conditions that share speakers. `members` has each condition's tokens, by speaker."""
    own = [{speaker: levelled_mean(values[rows]) for speaker, rows in each.items()} for each in members]
    speakers = sorted({speaker for each in members for speaker in each})
    absent = np.full(values.shape[1], np.nan)
    cells = np.array([np.concatenate([each.get(speaker, absent) for each in own]) for speaker in speakers])
    mean = levelled_mean(cells)
    n_groups = min(len(speakers), _MOST_REFITS)
    groups = np.random.default_rng(0).permutation(len(speakers)) % n_groups
    shifts = np.array([levelled_mean(cells[groups != group]) - mean for group in range(n_groups)])
    freedom = np.minimum(np.isfinite(cells).sum(axis=0), n_groups) - 1.0
    parts = (np.split(whole, len(members)) for whole in (mean, _jackknife_error(shifts, n_groups), freedom))
    counts = (np.isfinite(values[np.concatenate(list(each.values()))]).sum(axis=0) for each in members)
    return [
        Mean(value, error, degrees, "speakers", of_speakers, {}, count)
        for value, error, degrees, of_speakers, count in zip(*parts, own, counts, strict=True)
    ]


def _linked(members: Sequence[dict[str, list[int]]]) -> list[list[int]]:
    """The places of the conditions, in groups that share no speaker with each other."""
    groups: list[tuple[set[str], list[int]]] = []
    for place, own in enumerate(members):
        met = [group for group in groups if not group[0].isdisjoint(own)]
        groups = [group for group in groups if group[0].isdisjoint(own)]
        places = [each for _, some in met for each in some]
        groups.append((set(own).union(*(speakers for speakers, _ in met)), [*places, place]))
    return [places for _, places in groups]


def means_by_condition(
    values: Floats, conditions: Sequence[Hashable], speakers: Sequence[str], files: Sequence[str]
) -> dict[Hashable, Mean]:
    """The last three have an entry for each row of `values`. A condition without any value gets no mean."""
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
    weights = sum(_divided(each.error**4, each.freedom) for each in (first, second))
    least = np.minimum(first.freedom, second.freedom)
    return np.sqrt(variance), np.where(variance > 0, _divided(variance**2, np.asarray(weights)), least)


def difference(first: Mean, second: Mean) -> Difference:
    """The first less the second: within the speakers who have both, or else between the groups, after Welch."""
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
        value = _mean(within)
        error = np.sqrt(_divided(np.nansum((within - value) ** 2, axis=0), n * (n - 1)))
        return Difference(value, error, n - 1.0, True, n)
    if first.shifts.keys().isdisjoint(second.shifts):
        return Difference(value, *_welch(first, second), True, n)
    units = dict.fromkeys([*first.shifts, *second.shifts])
    shifts = np.array([first.shifts.get(unit, 0.0) - second.shifts.get(unit, 0.0) for unit in units])
    freedom = np.minimum(first.freedom, second.freedom)
    return Difference(value, _jackknife_error(shifts, len(units)), freedom, True, n)
