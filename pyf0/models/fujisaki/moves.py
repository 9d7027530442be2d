"""Adding, dropping, splitting and merging commands, for as long as that pays its penalty.

Every candidate is first scored on the linearised problem, in a few array operations that let all the other
parameters readjust. Only the promising ones are then polished in earnest.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ...core.units import Array
from ...prepare.frames import Frames
from .equations import Commands, phrase_response, step_response
from .guide import Guide
from .polish import LEAST_PHRASE_SPACING, Columns, Criteria, Polished, polish, polish_measured

_GRID = 0.03
_LONGEST_NEW_ACCENT = 0.6

# A change, and what it is expected to gain in fit.
Move = tuple[float, Commands]


class Linearised:
    """A polished fit, and what a new column or a constraint would do to its cost."""

    def __init__(self, fit: Polished, frames: Frames, criteria: Criteria, guide: Guide) -> None:
        self.commands, self.frames, self.criteria, self.guide = fit.commands, frames, criteria, guide
        self.at, self.x = Columns(len(fit.commands.phrases), len(fit.commands.accents)), fit.solution.x
        curvature, _, self.weighted = fit.problem.normal_equations(fit.solution)
        self.covariance = np.linalg.inv(curvature)
        self.weights, self.residual = fit.problem.effective_weights(fit.solution), fit.solution.residual
        grid = np.arange(frames.times[0] - 0.3, frames.times[-1] + _GRID / 2, _GRID)
        self.grid = grid[(grid >= criteria.window[0]) & (grid <= criteria.window[1])]

    def _project(self, columns: Array) -> tuple[Array, Array, Array]:
        """Each column's match with the residual, and two factors of what the present parameters explain of it."""
        shared = columns @ self.weighted
        return columns @ (self.weights * self.residual), shared, shared @ self.covariance

    def _sizes(self, columns: Array, sd: float) -> tuple[Array, Array]:
        """The best size of each column alone, and its gain."""
        match, shared, explained = self._project(columns)
        size = match / (columns**2 @ self.weights - (shared * explained).sum(axis=1) + 1 / sd**2)
        return size, size * match / 2

    def _steps(self, times: Array) -> Array:
        return step_response(self.frames.times - times[:, None], self.commands.beta, self.commands.gamma)

    def loss(self, contrast: Array) -> float:
        """The cost of forcing `contrast @ x` to zero."""
        return float((contrast @ self.x) ** 2 / (contrast @ self.covariance @ contrast) / 2)

    def contrast(self, plus: int, minus: int | None = None) -> Array:
        vector = np.zeros(self.x.size)
        vector[plus] = 1
        if minus is not None:
            vector[minus] = -1
        return vector

    def drop_phrases(self) -> Iterator[Move]:
        for index in range(len(self.commands.phrases)):
            rest = np.delete(self.commands.phrases, index)
            yield -self.loss(self.contrast(self.at.ap.start + index)), self.commands.having(phrases=rest)

    def drop_accents(self) -> Iterator[Move]:
        for index in range(len(self.commands.accents)):
            rest = np.delete(self.commands.accents, index)
            yield -self.loss(self.contrast(self.at.aa.start + index)), self.commands.having(accents=rest)

    def merge_loss(self, index: int) -> float:
        size, edge = self.at.aa.start + index, self.at.edges.start + 2 * index + 1
        return self.loss(self.contrast(size, size + 1)) + self.loss(self.contrast(edge, edge + 1))

    def merges(self) -> Iterator[Move]:
        accents = self.commands.accents
        for index in np.flatnonzero(
            (accents["t1"][1:] - accents["t2"][:-1] < 0.12) & (accents["t2"][1:] <= accents["late2"][:-1])
        ):
            yield (
                -self.merge_loss(int(index)),
                self.commands.having(accents=merged(accents, np.array([index]))),
            )

    def add_phrase(self) -> Iterator[Move]:
        phrases = self.commands.phrases
        clear = (np.abs(self.grid[:, None] - phrases["t0"]) > 1.5 * LEAST_PHRASE_SPACING).all(axis=1)
        times = self.grid[clear & self.guide.allows_phrase(self.grid)]
        size, gain = self._sizes(
            phrase_response(self.frames.times - times[:, None], self.commands.alpha), 0.3
        )
        for best in _best(gain, size > self.criteria.least_phrase):
            new = self.guide.phrases(times[[best]], size[[best]])
            yield gain[best], self.commands.having(phrases=np.append(phrases, new))

    def add_accent(self) -> Iterator[Move]:
        accents, steps = self.commands.accents, self._steps(self.grid)
        match, shared, explained = self._project(steps)
        gram = (steps * self.weights) @ steps.T - shared @ explained.T
        lengths = np.arange(
            np.ceil(self.criteria.least_duration / _GRID) + 1, _LONGEST_NEW_ACCENT / _GRID
        ).astype(int)
        on = np.flatnonzero(self.guide.allows_onset(self.grid))
        on, off = np.repeat(on, lengths.size), (on[:, None] + lengths).ravel()
        on, off = on[off < self.grid.size], off[off < self.grid.size]
        free = np.searchsorted(accents["t2"], self.grid[on]) == np.searchsorted(accents["t1"], self.grid[off])
        size = (match[on] - match[off]) / (gram[on, on] + gram[off, off] - 2 * gram[on, off] + 1 / 0.3**2)
        gain = size * (match[on] - match[off]) / 2
        for best in _best(gain, free & (size > self.criteria.least_accent)):
            new = self.guide.accents(self.grid[on[[best]]], self.grid[off[[best]]], size[[best]])
            if new["t1"][0] + self.criteria.least_duration <= new["late2"][0]:
                yield gain[best], self.commands.having(accents=np.append(accents, new))

    def splits(self) -> Iterator[Move]:
        accents, margin = self.commands.accents, self.criteria.least_duration + _GRID
        cuts, owners = np.nonzero(
            (self.grid[:, None] > accents["t1"] + margin) & (self.grid[:, None] < accents["t2"] - margin)
        )
        times = self.grid[cuts]
        cut = self._steps(times)
        change, change_gain = self._sizes(cut - self._steps(accents["t2"][owners]), 0.3)
        dip, dip_gain = self._sizes(self._steps(times + _GRID) - self._steps(times - _GRID), 0.3)
        gain = change_gain + dip_gain * (dip > 0)
        for best in _best(gain, gain > 0):
            halves = np.repeat(accents[[owners[best]]], 2)
            gap = _GRID / 2 * (dip[best] > 0)
            halves["t2"][0], halves["t1"][1] = times[best] - gap, times[best] + gap
            halves["aa"] += change[best] * np.array([-0.5, 0.5])
            yield (
                gain[best],
                self.commands.having(accents=np.append(np.delete(accents, owners[best]), halves)),
            )


def _best(gain: Array, allowed: Array) -> list[int]:
    return [int(np.argmax(np.where(allowed, gain, -np.inf)))] if allowed.any() else []


def merged(accents: Array, firsts: Array) -> Array:
    """The accents with each of `firsts` joined to the one after it."""
    joined = accents.copy()
    for name in ("t2", "early2", "late2"):
        joined[name][firsts] = accents[name][firsts + 1]
    joined["aa"][firsts] = (accents["aa"][firsts] + accents["aa"][firsts + 1]) / 2
    return np.delete(joined, firsts + 1)


def all_moves(fit: Linearised) -> Iterator[Move]:
    for moves in (fit.drop_phrases, fit.drop_accents, fit.merges, fit.add_phrase, fit.add_accent, fit.splits):
        yield from moves()


def _disputes(ours: Commands, theirs: Commands) -> list[tuple[float, float]]:
    """The stretches in which two analyses have different commands."""
    spans: list[tuple[float, float]] = []
    for one, other in ((ours, theirs), (theirs, ours)):
        t0, t1, t2 = one.phrases["t0"], one.accents["t1"], one.accents["t2"]
        lone = ~(np.abs(t0[:, None] - other.phrases["t0"]) < 0.1).any(axis=1)
        spans += zip(t0[lone], t0[lone] + 0.3, strict=True)
        apart = np.maximum(
            np.abs(t1[:, None] - other.accents["t1"]), np.abs(t2[:, None] - other.accents["t2"])
        )
        lone = ~(apart < 0.07).any(axis=1)
        spans += zip(t1[lone], t2[lone], strict=True)
    joined: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if joined and start < joined[-1][1] + 0.15:
            start, earlier_end = joined.pop()
            end = max(end, earlier_end)
        joined.append((start, end))
    return joined


def borrow(
    commands: Commands,
    rival: Commands,
    frames: Frames,
    criteria: Criteria,
    price: Callable[[Commands], float],
) -> Commands:
    """Take over a rival analysis in each disputed stretch where it does better."""

    def spliced(ours: Array, theirs: Array, time: str, start: float, end: float) -> Array:
        def inside(rows: Array) -> Array:
            return (rows[time] >= start - 1e-6) & (rows[time] < end - 1e-6)

        return np.append(ours[~inside(ours)], theirs[inside(theirs)])

    def total(trial: Commands) -> float:
        return polish(trial, frames, criteria, tolerance=0.3).solution.cost + price(trial)

    first, last = frames.times[0] - 1.0, frames.times[-1]
    rival = rival.having(
        *(
            rows[(rows[t] > first) & (rows[t] < last)]
            for rows, t in ((rival.phrases, "t0"), (rival.accents, "t1"))
        )
    )
    low, high = criteria.window
    disputes = [(start, end) for start, end in _disputes(commands, rival) if low <= start and end <= high]
    least = total(commands) if disputes else 0.0
    for span in disputes:
        trial = commands.having(
            spliced(commands.phrases, rival.phrases, "t0", *span),
            spliced(commands.accents, rival.accents, "t1", *span),
        )
        if (cost := total(trial)) < least:
            commands, least = trial, cost
    return commands


def improve(
    commands: Commands,
    frames: Frames,
    criteria: Criteria,
    guide: Guide,
    price: Callable[[Commands], float],
    moves: Callable[[Linearised], Iterator[Move]] = all_moves,
) -> Commands:
    """Make the moves that lower the cost of the fit plus the `price` of its commands."""
    best = polish_measured(commands, frames, criteria)
    for _ in range(len(commands) + 4):
        paid = price(best.commands)
        offers = [
            (gain + paid - price(changed), changed)
            for gain, changed in moves(Linearised(best, frames, criteria, guide))
            if gain > -3 * criteria.penalty - 6
        ]
        offers.sort(key=lambda offer: -offer[0])
        for hope, changed in offers[:3]:
            trial = polish_measured(changed, frames, criteria, tolerance=0.05) if hope > -1.0 else best
            if trial.solution.cost + price(trial.commands) < best.solution.cost + paid - 0.05:
                best = trial
                break
        else:
            break
    return polish_measured(best.commands, frames, criteria, tolerance=0.005).commands
