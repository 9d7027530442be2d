"""Adding, dropping, splitting and merging commands, for as long as that pays its penalty.

1. Polish the commands.
2. List the moves, each with the gain in fit that the linearised problem foresees (`Linearised`).
3. Polish the most promising few in earnest, and make the first that lowers the cost.
4. Go back to 2, until no move does.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.units import Array
from ...tracking.frames import Frames
from .criteria import LEAST_PHRASE_SPACING, Criteria
from .equations import Commands, phrase_response, step_response
from .guide import Guide
from .polish import Polished, polish_measured

GRID_STEP = 0.03  # s between the times tried for a new command; polishing does the rest
_GRID_LEAD = 0.3  # s before the first frame, since commands come before their responses
_NEW_SIZE_SD = 0.3  # Ap or Aa; the prior on a new command, about as wide as a usual one is large


class _Gathered(NamedTuple):
    """For each step that has frames: their mean time, and sums over them."""

    times: Array
    weights: Array
    weighted_residual: Array
    weighted_jacobian: Array


class Linearised:
    """Foresees what a change of commands would do to a polished fit's cost, without polishing again.

    Near its optimum the fit is a linear regression. So the formulas for adding a regressor and for constraining
    coefficients apply, and they allow for all the other parameters readjusting.

    A new command is judged on the frames gathered to the grid's steps, which is close enough for a forecast.
    A shape is a row with its response at each step that has frames.
    """

    def __init__(self, fit: Polished, frames: Frames, criteria: Criteria, guide: Guide) -> None:
        self.commands = fit.commands
        self.criteria = criteria
        self.guide = guide
        self.columns = fit.problem.columns
        grid = np.arange(frames.times[0] - _GRID_LEAD, frames.times[-1] + GRID_STEP / 2, GRID_STEP)
        earliest, latest = criteria.window
        self.grid = grid[(grid >= earliest) & (grid <= latest)]

        self._fit, self._frames = fit, frames
        curvature, _ = fit.problem.normal_equations(fit.solution)
        self._covariance = np.linalg.inv(curvature)

    @cached_property
    def _gathered(self) -> _Gathered:
        times, solution = self._frames.times, self._fit.solution
        steps = np.rint((times - times[0]) / GRID_STEP)
        firsts = np.append(0, (steps[1:] != steps[:-1]).nonzero()[0] + 1)
        weights = self._fit.problem.effective_weights(solution)
        weighted = weights * np.vstack([np.ones(times.size), times, solution.residual, solution.jacobian().T])
        sums = np.add.reduceat(weighted, firsts, axis=1)
        return _Gathered(sums[1] / sums[0], sums[0], sums[2], sums[3:].T)

    def _project(self, shapes: Array) -> tuple[Array, Array, Array]:
        """Return each shape's match with the residual, its overlap with each parameter, and how those would
        mimic it.
        """
        overlap = shapes @ self._gathered.weighted_jacobian
        return shapes @ self._gathered.weighted_residual, overlap, overlap @ self._covariance

    def adding_phrases(self, t0: Array) -> tuple[Array, Array]:
        """Return the best size of each of these phrase commands if it alone were added, and its gain."""
        shapes = phrase_response(self._gathered.times - t0[:, None], self.commands.alpha)
        match, overlap, mimicry = self._project(shapes)
        new_energy = shapes**2 @ self._gathered.weights - np.einsum("sp,sp->s", overlap, mimicry)
        return _size_and_gain(match, new_energy)

    @cached_property
    def _steps(self) -> tuple[Array, Array]:
        """For a step response at each time of the grid: its match, and the products of what cannot be mimicked."""
        lags = self._gathered.times - self.grid[:, None]
        steps = step_response(lags, self.commands.beta, self.commands.gamma)
        match, overlap, mimicry = self._project(steps)
        steps *= np.sqrt(self._gathered.weights)
        return match, steps @ steps.T - overlap @ mimicry.T

    def adding_accents(self, onsets: Array, offsets: Array) -> tuple[Array, Array]:
        """Return the best size and the gain of accent commands between these indices of the grid."""
        match, products = self._steps
        energies = products.diagonal()
        new_energy = energies[onsets] + energies[offsets] - 2 * products[onsets, offsets]
        return _size_and_gain(match[onsets] - match[offsets], new_energy)

    def dropping_losses(self, sizes: slice) -> Array:
        """Return the cost of doing without each of the commands whose sizes are in these columns."""
        return self._fit.solution.x[sizes] ** 2 / self._covariance.diagonal()[sizes] / 2

    def merging_losses(self, firsts: Array) -> Array:
        """Return the cost of giving each of these accent commands and the next one size, and no gap between them."""
        sizes = self.columns.aa.start + firsts
        offsets = self.columns.edges.start + 2 * firsts + 1
        return self._equalling_losses(sizes) + self._equalling_losses(offsets)

    def _equalling_losses(self, columns: Array) -> Array:
        """Return the cost of forcing each of these parameters to the value of the next."""
        values, variances = self._fit.solution.x, self._covariance.diagonal()
        variance = variances[columns] + variances[columns + 1] - 2 * self._covariance[columns, columns + 1]
        return (values[columns] - values[columns + 1]) ** 2 / variance / 2


def _size_and_gain(match: Array, new_energy: Array) -> tuple[Array, Array]:
    """Return each new command's best size and its gain.

    `new_energy` is the part of a shape's weighted squares that the present parameters cannot mimic.
    """
    size = match / (new_energy + 1 / _NEW_SIZE_SD**2)
    return size, size * match / 2


# ------------------------------------------------------------------------------------------------------------
# The moves, and choosing among them.

_LONGEST_NEW_ACCENT = 0.6  # s; limits the candidates, and polishing may still lengthen one
_WIDEST_MERGED_GAP = 0.12  # s; over a longer gap F0 falls too far for one command
_NEW_PHRASE_CLEARANCE = 1.5 * LEAST_PHRASE_SPACING  # s from the others, which leaves it room to move

_SPARE_ROUNDS = 4  # beyond one for each command; a limit on time, since the moves mostly run out first
_TRIALS_A_ROUND = 3  # polishing is the slow part
# The rest are costs. No move saves more in price than about this many penalties and this much besides.
_MOST_PENALTIES_SAVED, _MOST_ELSE_SAVED = 3, 6
_LEAST_PROMISE = -1.0  # the forecast is rough, so a move that seems to lose a little is still tried
_LEAST_GAIN = 0.05  # a smaller one means nothing
_PRICE_DRIFT = 1.0  # about what a price can fall by while polishing moves the commands
_TRIAL_TOLERANCE = 0.008  # for each command; enough to compare sets of them
_FINAL_TOLERANCE = 0.0005  # the result is polished more closely


class Move(NamedTuple):
    gain: float  # foreseen, in fit alone
    commands: Commands  # after the move


MoveKind = Callable[[Linearised], Iterator[Move]]
Price = Callable[[Commands], float]


def _worth_pricing(losses: Array, fit: Linearised) -> list[int]:
    """Return the indices of the losses that a lower price might make up for."""
    most_saved = _MOST_PENALTIES_SAVED * fit.criteria.penalty + _MOST_ELSE_SAVED
    return np.flatnonzero(losses < most_saved).tolist()


def drop_phrases(fit: Linearised) -> Iterator[Move]:
    losses = fit.dropping_losses(fit.columns.ap)
    for index in _worth_pricing(losses, fit):
        yield Move(-losses[index], fit.commands.having(phrases=np.delete(fit.commands.phrases, index)))


def drop_accents(fit: Linearised) -> Iterator[Move]:
    losses = fit.dropping_losses(fit.columns.aa)
    for index in _worth_pricing(losses, fit):
        yield Move(-losses[index], fit.commands.having(accents=np.delete(fit.commands.accents, index)))


def merge_accents(fit: Linearised) -> Iterator[Move]:
    accents = fit.commands.accents
    earlier, later = accents[:-1], accents[1:]
    are_close = later["t1"] - earlier["t2"] < _WIDEST_MERGED_GAP
    no_pause_between = later["t2"] <= earlier["late2"]
    firsts = np.flatnonzero(are_close & no_pause_between)
    losses = fit.merging_losses(firsts)
    for index in _worth_pricing(losses, fit):
        yield Move(-losses[index], fit.commands.having(accents=merged(accents, firsts[[index]])))


def add_phrase(fit: Linearised) -> Iterator[Move]:
    """Propose the best new phrase command, if there is one."""
    phrases = fit.commands.phrases
    distances = np.abs(fit.grid[:, None] - phrases["t0"])
    is_clear = (distances > _NEW_PHRASE_CLEARANCE).all(axis=1)
    t0 = fit.grid[is_clear & fit.guide.allows_phrase(fit.grid)]
    ap, gains = fit.adding_phrases(t0)
    best = _best(gains, allowed=ap > fit.criteria.least_phrase)
    if best is None:
        return
    new = fit.guide.phrases(t0[[best]], ap[[best]])
    yield Move(gains[best], fit.commands.having(phrases=np.append(phrases, new)))


def add_accent(fit: Linearised) -> Iterator[Move]:
    """Propose the best new accent command, if there is one."""
    accents = fit.commands.accents
    onsets, offsets = _possible_accents(fit)
    t1, t2 = fit.grid[onsets], fit.grid[offsets]
    ended_before = np.searchsorted(accents["t2"], t1)
    begun_before_end = np.searchsorted(accents["t1"], t2)
    overlaps_none = ended_before == begun_before_end
    aa, gains = fit.adding_accents(onsets, offsets)
    place_costs = fit.guide.onset_costs(fit.grid, fit.criteria.penalty)[onsets]
    best = _best(gains - place_costs, allowed=overlaps_none & (aa > fit.criteria.least_accent))
    if best is None:
        return
    new = fit.guide.accents(t1[[best]], t2[[best]], aa[[best]])
    has_room = t1[best] + fit.criteria.least_duration <= new["late2"][0]
    if has_room:
        yield Move(gains[best], fit.commands.having(accents=np.append(accents, new)))


def _possible_accents(fit: Linearised) -> tuple[Array, Array]:
    """Return every allowed onset with every duration, as the indices of onset and offset in the grid."""
    shortest = np.ceil(fit.criteria.least_duration / GRID_STEP) + 1
    durations = np.arange(shortest, _LONGEST_NEW_ACCENT / GRID_STEP).astype(int)
    allowed = np.flatnonzero(fit.guide.allows_onset(fit.grid))
    onsets = np.repeat(allowed, durations.size)
    offsets = (allowed[:, None] + durations).ravel()
    on_grid = offsets < fit.grid.size
    return onsets[on_grid], offsets[on_grid]


def split_accent(fit: Linearised) -> Iterator[Move]:
    """Propose the best cut through an accent command. It gains by a change of size there, and by a dip."""
    accents = fit.commands.accents
    margin = fit.criteria.least_duration + GRID_STEP
    grid = fit.grid[:, None]
    well_inside = (grid > accents["t1"] + margin) & (grid < accents["t2"] - margin)
    places, owners = np.nonzero(well_inside)
    cuts = fit.grid[places]

    # Rounding an offset to the grid does no harm, since the forecast lets it readjust.
    last = fit.grid.size - 1
    ends = np.minimum(fit.grid.searchsorted(accents["t2"][owners] - GRID_STEP / 2), last)
    changes, change_gains = fit.adding_accents(places, ends)
    bumps, dip_gains = fit.adding_accents(np.maximum(places - 1, 0), np.minimum(places + 1, last))
    dips = bumps < 0
    gains = change_gains + np.where(dips, dip_gains, 0.0)
    best = _best(gains, allowed=gains > 0)
    if best is None:
        return

    halves = np.repeat(accents[[owners[best]]], 2)
    half_gap = GRID_STEP / 2 if dips[best] else 0.0
    halves["t2"][0] = cuts[best] - half_gap
    halves["t1"][1] = cuts[best] + half_gap
    halves["aa"][0] -= changes[best] / 2
    halves["aa"][1] += changes[best] / 2
    others = np.delete(accents, owners[best])
    yield Move(gains[best], fit.commands.having(accents=np.append(others, halves)))


def _best(gains: Array, allowed: Array) -> int | None:
    if not allowed.any():
        return None
    return int(np.argmax(np.where(allowed, gains, -np.inf)))


def merged(accents: Array, firsts: Array) -> Array:
    """Return the accents with each of `firsts` joined to the one after it."""
    joined = accents.copy()
    for name in ("t2", "early2", "late2"):
        joined[name][firsts] = accents[name][firsts + 1]
    joined["aa"][firsts] = (accents["aa"][firsts] + accents["aa"][firsts + 1]) / 2
    return np.delete(joined, firsts + 1)


ALL_MOVES = (drop_phrases, drop_accents, merge_accents, add_phrase, add_accent, split_accent)


def improve(
    commands: Commands,
    frames: Frames,
    criteria: Criteria,
    guide: Guide,
    price: Price,
    kinds: Sequence[MoveKind] = ALL_MOVES,
) -> Commands:
    """Make the moves that lower the cost of the fit plus the `price` of its commands."""
    best = polish_measured(commands, frames, criteria, _TRIAL_TOLERANCE)
    paid = price(best.commands)
    for _ in range(len(commands) + _SPARE_ROUNDS):
        cost_to_beat = best.solution.cost + paid - _LEAST_GAIN
        linearised = Linearised(best, frames, criteria, guide)
        moves = (move for kind in kinds for move in kind(linearised))
        for changed, asked in _most_promising(moves, paid, price):
            to_beat = cost_to_beat - asked + _PRICE_DRIFT
            trial = polish_measured(changed, frames, criteria, _TRIAL_TOLERANCE, to_beat)
            trial_price = price(trial.commands)
            if trial.solution.cost + trial_price < cost_to_beat:
                best, paid = trial, trial_price
                break
        else:
            break  # no move paid
    return polish_measured(best.commands, frames, criteria, _FINAL_TOLERANCE).commands


def _most_promising(moves: Iterable[Move], paid: float, price: Price) -> list[tuple[Commands, float]]:
    """Return the few changes worth polishing, best first, with their prices.

    `paid` is that of the commands as they are.
    """
    candidates = []
    for gain, changed in moves:
        asked = price(changed)
        candidates.append((gain + paid - asked, changed, asked))
    candidates.sort(key=lambda candidate: -candidate[0])
    return [
        (changed, asked)
        for promise, changed, asked in candidates[:_TRIALS_A_ROUND]
        if promise > _LEAST_PROMISE
    ]
